//! Trees that keep their balance by a stored height, rank or colour.
//!
//! [`guess`] runs a structure's operations and fits an [`invariant`] to the trees that they make. Nothing there is
//! trusted. [`contracts`] then runs the operations on all trees that have the invariant, and [`cost`] bounds what they
//! spend by the levels of their arguments, and so by logarithms.

pub mod contracts;
pub mod cost;
mod forest;
pub mod guess;
pub mod invariant;
mod keys;
pub mod lemmas;
mod levels;
mod orders;
mod pattern;
mod tabulation;
mod walk;

use crate::language::FunctionId;

/// A function that is called from outside, and which of its trees belong to the structure.
#[derive(Clone)]
pub struct Operation {
    pub function: FunctionId,
    pub going_in: Vec<bool>,
    pub coming_out: Vec<bool>,
}
