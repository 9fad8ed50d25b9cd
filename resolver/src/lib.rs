//! The name and type resolution behind the `amortised` crate. It has no stable interface: depend on `amortised`.
//!
//! [`source`] reads the crate, and [`typing`] gives its bodies types.

extern crate proc_macro;

pub mod source;
pub mod typing;

use amortised_prover::{collections, language, limits, rational};
