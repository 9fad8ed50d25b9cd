//! The type system behind the `amortised` crate. It has no stable interface: depend on `amortised`.
//!
//! For a program in the core [`language`], [`prove`] searches for signatures that [`check`] accepts, with a back
//! end from [`solve`], and [`refute`] looks for a run that breaks a bound. [`balance`] adds what follows from a tree's
//! invariant. Nothing here knows Rust's syntax. [`collections`] serves the later crates too.

pub mod annotation;
pub mod balance;
pub mod check;
pub mod collections;
pub mod language;
pub mod limits;
pub mod linear;
pub mod potential;
pub mod prove;
pub mod rational;
pub mod refute;
pub mod solve;
