#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "instrument"), no_std)]
#![deny(unsafe_code)]
#![warn(missing_docs)]

extern crate alloc;

mod coin;
#[cfg(feature = "instrument")]
mod instrument;
mod shape;
mod tick;
mod tree;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use amortised_macros::amortised;
pub use coin::seed;
#[cfg(feature = "instrument")]
pub use instrument::{measure::measure, report::Report};
pub use tree::Tree;
