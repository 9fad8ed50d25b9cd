//! Random Rust programs, whose proved bounds are compared with their counted costs.
//!
//! `program` writes them, `toolchain` runs rustc with the real macro, `judge` takes a batch from source to verdicts,
//! `rig` runs inside the twins, and `report` and `ledger` say what was found. `balanced` is a second family of
//! programs.

pub mod balanced;
pub mod judge;
pub mod ledger;
pub mod program;
pub mod report;
pub mod rig;
pub mod toolchain;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;
