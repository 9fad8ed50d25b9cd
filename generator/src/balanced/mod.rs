//! Random balanced trees, whose logarithmic bounds rest on an invariant that a hazard may break.
//!
//! `avl`, `red_black` and `leftist` write a structure in some `style`. `program` adds a `fault` or an `extra`, `judge`
//! runs the twin against the inferred bounds, and `report` says what was found.

mod avl;
mod extra;
mod fault;
pub mod judge;
mod leftist;
pub mod program;
mod red_black;
pub mod report;
mod search;
mod style;
