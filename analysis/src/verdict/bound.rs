//! The bound that a marked function ends with.

use super::{Goal, Scopes};
use crate::language::Program;
use crate::potential::{Basis, Potential, Signature};

pub struct Bound {
    pub signature: Signature,
    /// The part of `pot` that `result` hands back.
    pub stored: Potential,
    pub expected: bool,
    /// The assumed functions that it rests on, this one included.
    pub assumptions: Vec<String>,
    pub shares_potential: bool,
}

impl Bound {
    pub(super) fn new(program: &Program, goal: &Goal, signature: Signature, shares_potential: bool) -> Self {
        let (function, Scopes { going_in, coming_out, .. }) = (&program.functions[goal.id], &goal.scopes);
        let owned = |forms: &mut dyn Iterator<Item = bool>| {
            forms.enumerate().filter(|form| form.1).map(|form| form.0).collect::<Vec<_>>()
        };
        let arguments = owned(&mut function.trees.iter().map(|tree| tree.1.stores));
        let results = owned(&mut function.results.iter().map(|form| form.stores));
        let mut stored = Potential::default();
        for (position, &tree) in arguments.iter().enumerate() {
            // A tree lives on under its own name, or in its position, or else in all the results.
            let heirs = match results.iter().find(|&&result| coming_out.trees[result].path == going_in.trees[tree].path)
            {
                Some(same) => std::slice::from_ref(same),
                None if results.len() == arguments.len() => &results[position..=position],
                None => &results,
            };
            for (part, basis) in Basis::rank(tree).into_iter().enumerate() {
                let kept =
                    heirs.iter().map(|&heir| signature.result.get(&Basis::rank(heir)[part])).reduce(|a, b| a.min(b));
                kept.into_iter().for_each(|kept| stored.add(basis.clone(), kept.min(signature.pot.get(&basis))));
            }
        }
        Self {
            signature,
            stored,
            expected: program.tosses_coins(goal.id),
            assumptions: program.assumptions(goal.id),
            shares_potential,
        }
    }

    /// What is left of `pot` besides the stored potential.
    pub fn allowance(&self) -> Potential {
        self.signature.pot.minus(&self.stored)
    }
}
