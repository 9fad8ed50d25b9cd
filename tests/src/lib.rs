//! What the tests and the benchmark share.

pub use amortised_analysis::driver;

pub mod both_ways;
pub mod scale;
pub mod soundness;
pub mod user;

/// The examples in the docs are compiled and run as this crate's doctests. A doctest cannot read its crate, so those
/// that need to are marked `ignore`, and `tests/docs.rs` builds them with cargo.
#[cfg(doctest)]
mod docs {
    #[doc = include_str!("../../README.md")]
    struct Readme;
    #[doc = include_str!("../../docs/tutorial.md")]
    struct Tutorial;
    #[doc = include_str!("../../docs/annotations.md")]
    struct Annotations;
}
