//! The crate as a dependency: from each source, in each edition, and without the `instrument` feature.

mod anywhere;
mod editor;
mod lints;
mod output;
mod shipping;
mod sources;
mod unchanged;

use amortised_tests::both_ways::SOLVER;
use amortised_tests::user::{Crate, checkout, dependency};

const SPLAY: &str = include_str!("../../fixtures/splay.rs");

fn by_path(features: &str) -> String {
    dependency(&format!("path = {:?}", checkout().join("runtime")), features)
}

fn library(name: &str, source: &str) -> Crate {
    let user = Crate::new(name, "2024", &by_path(SOLVER));
    user.write("src/lib.rs", source);
    user
}
