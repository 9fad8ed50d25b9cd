//! Tests of the analysis, run in this process.

mod annotations;
mod certificates;
mod common;
mod gallery;
mod limits;
mod linear;
mod logarithms;
mod lowering;
mod paper;
mod sabotage;
mod sizes;
mod soundness;
