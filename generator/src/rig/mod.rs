//! The rig is what a twin links against: counters, inputs, and the check of a bound.
//!
//! It is also compiled as a crate of its own, so it uses only `std`.

mod meter;
mod potential;
mod sequence;
mod shape;
mod trial;

pub use meter::{copy, lap, spend, spin, step};
pub use potential::{Measure, evaluate};
pub use sequence::{Operation, Structure, try_sequences};
pub use shape::Shape;
pub use trial::{Run, Trial, try_all};
