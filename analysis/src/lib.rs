//! The analysis behind the `amortised` crate. It has no stable interface: depend on `amortised`.
//!
//! Data flows one way: [`source`] reads an annotated item, [`lower`] turns it into the core [`language`],
//! [`prove`] searches for signatures that [`check`] accepts, with a back end from [`solve`], and [`refute`] looks for
//! a run that breaks a bound. [`verdict`] drives them, and [`report`] puts the outcome in words.

pub mod annotation;
pub mod check;
pub mod language;
pub mod limits;
pub mod linear;
pub mod lower;
pub mod potential;
pub mod prove;
pub mod rational;
pub mod refute;
pub mod report;
pub mod solve;
pub mod source;
pub mod verdict;
