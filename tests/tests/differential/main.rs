//! Lowering, tested against rustc. Each file holds small annotated functions and a table of them.
//!
//! That a file compiles shows that their bounds are proved. Its table then checks, on random arguments, that the
//! compiled function and the interpreter on its lowered form agree on trees and cost, that the bound covers each run,
//! and that a bound just below the tightest run is refused.

#[macro_use]
mod harness;
#[macro_use]
mod values;

mod builtins;
mod cursors;
mod free;
mod gallery;
mod joins;
mod library;
mod loops;
mod methods;
mod places;
mod sequences;
mod shared;
mod types;
