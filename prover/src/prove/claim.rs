//! A claim with unknown coefficients, and the order in which they are made small.
//!
//! Every tree going in and coming out stores the same potential, which makes the rest of `pot` an amortised
//! bound. The objectives leave one claim, so every solver finds the same.

use super::Prover;
use super::template::{self, Ranks, add_rank};
use crate::check::logarithm::log2;
use crate::check::system::{Template, known};
use crate::language::{Form, Function, FunctionId};
use crate::limits::Limit;
use crate::potential::{Basis, Potential, Signature};
use crate::rational::Rational;
use crate::solve::{Affine, Problem};

/// The coefficients of `rk_left`, `rk_right` and the size.
pub type Stored = [Rational; 3];
pub const NOTHING: Stored = [Rational::ZERO; 3];
/// So many of the first objectives say how fast a bound grows.
pub const GROWTH: usize = 3;

#[derive(Clone, Copy)]
pub enum Store<'a> {
    Known(Stored),
    Rank,
    Halves,
    Parts,
    /// `pot` has any ranks that it needs, and this result is handed back.
    Spent(&'a Potential),
}

/// The node type in which the function can store potential. One that hands no tree back stores none.
pub fn family(function: &Function) -> Option<usize> {
    function.results.iter().find(|form| form.stores).map(|form| form.family)
}

/// Whether a tree of the function holds the stored potential.
pub fn keeps(function: &Function, form: &Form) -> bool {
    form.stores && family(function) == Some(form.family)
}

/// What a signature keeps in the first tree that it hands back.
pub fn stored(function: &Function, signature: &Signature) -> Stored {
    let kept = function.results.iter().position(|form| form.stores);
    kept.map_or(NOTHING, |tree| Basis::rank(tree).map(|basis| signature.result.get(&basis)))
}

impl Prover<'_> {
    /// The claim and the objectives that choose among its solutions. If `tight`, the internal signatures have every
    /// part of the rank, as those behind a stated bound do.
    pub(super) fn unknown_claim(
        &mut self,
        root: FunctionId,
        store: Store,
        linear: bool,
        tight: bool,
    ) -> Result<(Template, Vec<Affine>), Limit> {
        let function = &self.program.functions[root];
        let derivation = self.derivation(root)?;
        let mut problem = Problem::default();
        let (kept, ranks): ([Affine; 3], _) = match store {
            Store::Known(NOTHING) => (Default::default(), if linear { Ranks::Size } else { Ranks::None }),
            Store::Known(parts) if !linear && !tight && parts == [parts[0]; 3] => {
                (parts.map(Affine::from), Ranks::Whole)
            }
            Store::Known(parts) => (parts.map(Affine::from), Ranks::Parts),
            Store::Rank => (Ranks::Whole.unknowns(&mut problem), Ranks::Whole),
            Store::Halves => ([problem.unknown(), problem.unknown(), Affine::default()], Ranks::Parts),
            Store::Parts => (Ranks::Parts.unknowns(&mut problem), Ranks::Parts),
            Store::Spent(_) => (Default::default(), Ranks::Parts),
        };
        let (mut pot, mut result) = (Potential::default(), Potential::default());
        for tree in (0..function.results.len()).filter(|&tree| keeps(function, &function.results[tree])) {
            add_rank(&mut result, tree, &kept);
        }
        if let Store::Spent(stated) = store {
            result = known(stated);
        }

        // In order: spent ranks, sizes, logarithms, those of several trees, the bound at the least sizes, the constant.
        let [mut spent, mut sizes, mut logarithms, mut mixed, mut at_least]: [Affine; 5] = Default::default();
        let mut ties = Vec::new();
        for (tree, (_, form)) in function.trees.iter().enumerate() {
            if keeps(function, form) {
                add_rank(&mut pot, tree, &kept);
            }
            if linear {
                let parts =
                    if matches!(store, Store::Spent(_)) { Ranks::Parts } else { Ranks::Size }.unknowns(&mut problem);
                parts[..2].iter().for_each(|part| spent.add(Rational::ONE, part));
                sizes.add(Rational::ONE, &parts[2]);
                add_rank(&mut pot, tree, &parts);
                ties.extend(parts.into_iter().filter(|_| function.trees.len() > 1 || matches!(store, Store::Spent(_))));
            }
        }
        let forms = template::logarithms(derivation, root);
        let several = forms.len() > 1;
        for (index, form) in forms.into_iter().enumerate() {
            let coefficient = problem.unknown();
            let least = form.value(|tree| 1 + i64::from(function.trees[tree].1.nonempty));
            logarithms.add(Rational::ONE, &coefficient);
            mixed.add((form.terms.len() as i64 - 1).into(), &coefficient);
            at_least.add(log2(least.unsigned_abs()).1.round_up(16), &coefficient);
            ties.extend((index > 0).then(|| coefficient.clone()));
            pot.0.push((Basis::Log(form), coefficient));
        }
        // `pot` is at least 0 at the least sizes, so its constant is an unknown less the other terms there.
        let mut constant = problem.unknown();
        for (basis, coefficient) in pot.0.iter().filter(|_| linear) {
            let least = |tree: usize| 1 + i64::from(function.trees[tree].1.nonempty);
            match basis {
                Basis::Size(tree) => constant.add((-least(*tree)).into(), coefficient),
                Basis::Log(form) => constant.add(-log2(form.value(least).unsigned_abs()).1.round_up(16), coefficient),
                _ => {}
            }
        }
        at_least.add(Rational::ONE, &constant);
        pot.0.push((Basis::One, constant.clone()));

        let mut objectives = vec![spent, sizes, logarithms, mixed];
        objectives.extend(several.then_some(at_least));
        objectives.push(constant);
        objectives.extend(kept.into_iter().take(2));
        objectives.extend(ties.into_iter().rev());
        Ok((
            template::complete(
                derivation,
                root,
                Signature { pot, result },
                problem,
                ranks,
                template::Reprove::Recursion,
            ),
            objectives,
        ))
    }
}
