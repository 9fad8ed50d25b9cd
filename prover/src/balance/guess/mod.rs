//! Finds an invariant by experiment, and short runs that break one. Nothing here is trusted.

mod fit;
mod inspect;
mod runs;

pub use inspect::{Flaw, flaw};
pub use runs::{Made, Workshop};

use super::Operation;
use super::invariant::{Field, Invariant};

/// What the trees of one growing operation suggest.
pub struct Guess {
    /// By its place in the list.
    pub grower: usize,
    /// The likeliest first.
    pub invariants: Vec<Invariant>,
}

/// Fits invariants to the first operation that grows balanced trees.
pub fn by_growth(workshop: &mut Workshop, operations: &[Operation], family: usize, fields: &[Field]) -> Option<Guess> {
    (0..operations.len()).find_map(|grower| {
        let trees = workshop.grown(&operations[grower])?;
        let invariants = fit::fit(&workshop.heap, &trees, family, fields);
        (!invariants.is_empty()).then_some(Guess { grower, invariants })
    })
}

/// Fits invariants to what all the operations make of the grower's trees.
pub fn by_all(workshop: &mut Workshop, operations: &[Operation], guess: &Guess) -> Vec<Invariant> {
    let mut trees = workshop.grown(&operations[guess.grower]).unwrap_or_default();
    let largest = trees.last().copied();
    for (operation, mut tree) in operations.iter().filter_map(|operation| Some((operation, largest?))) {
        for step in 0..24 {
            tree = workshop.apply(operation, tree, runs::scattered(step)).unwrap_or(tree);
            trees.push(tree);
        }
    }
    fit::fit(&workshop.heap, &trees, guess.invariants[0].family, &guess.invariants[0].fields)
}
