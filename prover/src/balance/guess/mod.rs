//! Finds an invariant by experiment, and short runs that break one. Nothing here is trusted.

mod fit;
mod inspect;
mod intent;
mod probes;
mod runs;

pub use inspect::{Flaw, flaw};
pub use intent::{Intent, intent};
pub use runs::{Keys, Made, Workshop};

use super::Operation;
use super::invariant::{Field, Invariant};
use crate::language::interpret::TreeId;

/// What the trees of one growing operation suggest.
pub struct Guess {
    /// By its place in the list.
    pub grower: usize,
    /// The largest is last.
    pub trees: Vec<TreeId>,
    /// The likeliest first. There may be none.
    pub invariants: Vec<Invariant>,
}

/// Fits invariants to an operation that grows trees: one whose trees are balanced if there is any, and then the one
/// that branches least on what is not known.
pub fn by_growth(workshop: &mut Workshop, operations: &[Operation], family: usize, fields: &[Field]) -> Option<Guess> {
    let mut best: Option<((bool, usize), Guess)> = None;
    for (grower, operation) in operations.iter().enumerate() {
        let before = workshop.forks;
        let Some(trees) = workshop.grown(operation) else { continue };
        let invariants = fit::fit(&workshop.heap, &trees, family, fields);
        let rank = (invariants.is_empty(), workshop.forks - before);
        if best.as_ref().is_none_or(|known| rank < known.0) {
            best = Some((rank, Guess { grower, trees, invariants }));
        }
        if rank == (false, 0) {
            break;
        }
    }
    best.map(|best| best.1)
}

/// Fits invariants to what all the operations make of the grower's trees.
pub fn by_all(workshop: &mut Workshop, operations: &[Operation], guess: &Guess) -> Vec<Invariant> {
    let (mut trees, Some(first), Some(&largest)) = (guess.trees.clone(), guess.invariants.first(), guess.trees.last())
    else {
        return Vec::new();
    };
    for operation in operations {
        let mut tree = largest;
        for step in 0..24 {
            tree = workshop.apply(operation, tree, runs::scattered(step)).unwrap_or(tree);
            trees.push(tree);
        }
    }
    fit::fit(&workshop.heap, &trees, first.family, &first.fields)
}
