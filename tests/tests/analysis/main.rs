//! Tests of the analysis, run in this process.

mod annotations;
mod certificates;
mod common;
mod gallery;
mod least;
mod limits;
mod linear;
mod logarithms;
mod lowering;
mod paper;
mod sabotage;
mod scale;
mod sizes;
mod solvers;
mod soundness;
