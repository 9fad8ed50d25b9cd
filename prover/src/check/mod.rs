//! The paper's type system (its section 5), applied one path at a time.
//!
//! [`explore`] lists a function's [`path`]s. Along a path every rule but (w) is an exact substitution, which
//! leaves one inequality. [`sizes`] finds the cost-free signatures, [`knowledge`] the [`fact`]s about logarithms,
//! and [`system`] turns it all into a linear program by Farkas' lemma. Whatever a solver makes of that,
//! only [`checker`] can call it a proof.

pub mod checker;
pub mod cone;
pub mod derivation;
pub(crate) mod entail;
pub mod explore;
pub mod fact;
pub mod knowledge;
pub mod logarithm;
pub mod path;
pub mod route;
pub mod sizes;
mod symbols;
pub mod system;
