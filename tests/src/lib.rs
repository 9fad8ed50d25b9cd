//! What the tests and the benchmark share.

pub mod driver;
pub mod user;
