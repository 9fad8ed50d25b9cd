//! The analysis behind the `amortised` crate. It has no stable interface: depend on `amortised`.
//!
//! Data flows one way: [`source`] reads an annotated item, and [`lower`] turns it into the prover's core
//! [`language`]. [`verdict`] drives the prover, and [`report`] puts the outcome in words.

pub mod lower;
pub mod report;
pub mod source;
pub mod verdict;

pub use amortised_prover::{annotation, check, language, limits, linear, potential, prove, rational, refute, solve};
