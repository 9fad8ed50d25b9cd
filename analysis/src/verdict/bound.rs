//! The bound that a marked function ends with.

use super::balance::{Doubt, Premise};
use super::sums::Strangers;
use super::{Goal, Scopes};
use crate::collections::CollectVec;
use crate::language::Program;
use crate::potential::{Potential, Signature};

/// What a search gave. It borrows nothing, so that one attribute can leave it for another.
#[derive(Clone)]
pub struct Found {
    pub claim: Signature,
    pub shares_potential: bool,
    /// The invariant that it rests on.
    pub premise: Option<Premise>,
    /// Why it is linear, although runs suggest an invariant.
    pub doubt: Option<Doubt>,
    /// It is linear, and the search for a logarithmic one ended at a limit.
    pub is_limited: bool,
    pub strangers: Strangers,
}

impl Found {
    pub(super) fn new(claim: Signature) -> Self {
        Self {
            claim,
            shares_potential: true,
            premise: None,
            doubt: None,
            is_limited: false,
            strangers: Strangers::default(),
        }
    }
}

pub struct Bound {
    pub signature: Signature,
    /// The part of `pot` that `result` hands back.
    pub stored: Potential,
    pub expected: bool,
    /// The other functions that it rests on that are assumed, or else assume balance.
    pub assumptions: Vec<(String, bool)>,
    is_unproved: bool,
    pub shares_potential: bool,
    pub premise: Option<Premise>,
    pub doubt: Option<Doubt>,
    pub is_limited: bool,
    pub strangers: Strangers,
}

/// The part of a signature's `pot` that its `result` hands back.
pub(super) fn stored(program: &Program, goal: &Goal, signature: &Signature) -> Potential {
    let (function, Scopes { going_in, coming_out, .. }) = (&program.functions[goal.id], &goal.scopes);
    let owned = |forms: &mut dyn Iterator<Item = bool>| {
        forms.enumerate().filter(|form| form.1).map(|form| form.0).collect_vec()
    };
    let arguments = owned(&mut function.trees.iter().map(|tree| tree.1.stores));
    let results = owned(&mut function.results.iter().map(|form| form.stores));
    let mut stored = Potential::default();
    for (position, &tree) in arguments.iter().enumerate() {
        // A tree lives on under its own name, or in its position, or else in all the results.
        let heirs = match results.iter().find(|&&result| coming_out.trees[result].path == going_in.trees[tree].path) {
            Some(same) => std::slice::from_ref(same),
            None if results.len() == arguments.len() => &results[position..=position],
            None => &results,
        };
        for (basis, given) in signature.pot.0.iter().filter(|term| term.0.tree() == Some(tree)) {
            let kept = heirs.iter().map(|&heir| signature.result.get(&basis.moved(heir))).reduce(|a, b| a.min(b));
            kept.into_iter().for_each(|kept| stored.add(basis.clone(), kept.min(*given)));
        }
    }
    stored
}

impl Bound {
    pub(super) fn new(program: &Program, goal: &Goal, found: Found) -> Self {
        let Found { claim: signature, shares_potential, premise, doubt, is_limited, strangers } = found;
        let (function, stored) = (&program.functions[goal.id], stored(program, goal, &signature));
        Self {
            signature,
            stored,
            expected: program.tosses_coins(goal.id),
            assumptions: program.assumptions_below(goal.id),
            is_unproved: function.assumed,
            shares_potential,
            premise,
            doubt,
            is_limited,
            strangers,
        }
    }

    /// Whether it rests on anything that was not proved.
    pub fn is_assumed(&self) -> bool {
        self.is_unproved
            || !self.assumptions.is_empty()
            || self.premise.as_ref().is_some_and(|premise| premise.is_assumed)
    }

    /// What is left of `pot` besides the stored potential.
    pub fn allowance(&self) -> Potential {
        self.signature.pot.minus(&self.stored)
    }
}
