//! The analysis behind the `amortised` crate. It has no stable interface: depend on `amortised`.
//!
//! Data flows one way: [`source`] reads the crate, [`typing`] gives its bodies types, [`flow`] takes their sugar away,
//! and [`lower`] turns them into the prover's core [`language`]. [`verdict`] drives the prover, and [`report`] puts the
//! outcome in words. [`keepers`] lists the functions that a structure's invariant depends on.

#[cfg(feature = "driver")]
pub mod driver;
pub mod flow;
pub mod keepers;
pub mod lower;
pub mod report;
pub mod verdict;

pub use amortised_prover::{
    annotation, balance, check, collections, language, limits, linear, potential, prove, rational, refute, solve,
};
pub use amortised_resolver::{source, typing};
