//! A claim with unknown coefficients, and the order in which they are made small.
//!
//! The trees going in and coming out store the same potential, which makes the rest of `pot` an amortised
//! bound. The objectives leave one claim, so every solver finds the same.

use super::Prover;
use super::stored::{Stored, keeps, places};
use super::template::{self, Ranks, add_rank};
use crate::check::logarithm::log2;
use crate::check::system::{Template, known};
use crate::collections::{CollectVec, PushAll};
use crate::language::{Form, FunctionId};
use crate::limits::Limit;
use crate::potential::{Basis, Mark, Potential, Signature};
use crate::rational::Rational;
use crate::solve::{Affine, Problem};

/// So many of the first objectives say how fast a bound grows.
pub const GROWTH: usize = 3;

#[derive(Clone, Copy)]
pub enum Store<'a> {
    Known(&'a Stored),
    Rank,
    Halves,
    Parts,
    /// A multiple of the size, which may differ between the fields of a struct.
    Sizes,
    Count(Mark),
    /// `pot` has any ranks that it needs, and this result is handed back.
    Spent(&'a Potential),
}

impl Store<'_> {
    pub fn counts(self) -> bool {
        match self {
            Self::Known(stored) => stored.bases().any(|basis| basis.mark().is_some()),
            Self::Spent(result) => result.0.iter().any(|term| term.0.mark().is_some()),
            _ => matches!(self, Self::Count(_)),
        }
    }

    /// What a tree at each of these places stores, as a potential of tree 0.
    fn potentials(self, places: &[usize], problem: &mut Problem) -> Vec<Potential<Affine>> {
        let mut common = Potential::default();
        match self {
            Self::Known(stored) => return places.iter().map(|&place| known(&stored.at(place))).collect_vec(),
            Self::Sizes => {
                return places.iter().map(|_| Potential(vec![(Basis::Size(0), problem.unknown())])).collect_vec();
            }
            Self::Rank => add_rank(&mut common, 0, &Ranks::Whole.unknowns(problem)),
            Self::Halves => add_rank(&mut common, 0, &[problem.unknown(), problem.unknown(), Affine::default()]),
            Self::Parts => add_rank(&mut common, 0, &Ranks::Parts.unknowns(problem)),
            Self::Count(mark) => common.0.push((Basis::count(0, mark), problem.unknown())),
            Self::Spent(_) => {}
        }
        vec![common; places.len()]
    }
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
        let ranks = match store {
            Store::Known(stored) if stored.is_nothing() && !linear => Ranks::None,
            Store::Known(stored) if stored.is_rank() && !linear && !tight => Ranks::Whole,
            Store::Known(stored) if stored.is_nothing() => Ranks::Size,
            Store::Sizes | Store::Count(_) => Ranks::Size,
            Store::Rank => Ranks::Whole,
            _ => Ranks::Parts,
        };
        let places = places(function);
        let kept = store.potentials(&places, &mut problem);
        let held = |(tree, form): (usize, &Form)| {
            let place = places.iter().position(|&place| place == form.place).filter(|_| keeps(function, form));
            let own = place
                .or_else(|| (keeps(function, form) && !matches!(store, Store::Known(_) | Store::Sizes)).then_some(0));
            let terms = match store {
                Store::Known(stored) if keeps(function, form) => known(&stored.at(form.place)).0,
                _ => own.map(|own| kept[own].0.clone()).unwrap_or_default(),
            };
            terms.into_iter().map(move |(basis, coefficient)| (basis.moved(tree), coefficient))
        };
        let (mut pot, mut result) = (Potential::default(), Potential::default());
        result.0.push_all(function.results.iter().enumerate().flat_map(held));
        if let Store::Spent(stated) = store {
            result = known(stated);
        }

        // In order: spent ranks, sizes, logarithms, those of several trees, the bound at the least sizes, the constant.
        let [mut spent, mut sizes, mut logarithms, mut mixed, mut at_least]: [Affine; 5] = Default::default();
        let mut ties = Vec::new();
        for (tree, (_, form)) in function.trees.iter().enumerate() {
            pot.0.push_all(held((tree, form)));
            // A count that is handed back may come from those that go in.
            for mark in result.0.iter().filter_map(|term| term.0.mark()).filter(|_| matches!(store, Store::Spent(_))) {
                ties.push(problem.unknown());
                pot.0.push((Basis::count(tree, mark), ties[ties.len() - 1].clone()));
            }
            if linear {
                let parts =
                    if matches!(store, Store::Spent(_)) { Ranks::Parts } else { Ranks::Size }.unknowns(&mut problem);
                parts[..2].iter().for_each(|part| spent.add(Rational::ONE, part));
                sizes.add(Rational::ONE, &parts[2]);
                add_rank(&mut pot, tree, &parts);
                ties.push_all(
                    parts.into_iter().filter(|_| function.trees.len() > 1 || matches!(store, Store::Spent(_))),
                );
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
            ties.push_all((index > 0).then(|| coefficient.clone()));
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
        objectives.push_all(several.then_some(at_least));
        objectives.push(constant);
        objectives.push_all(kept.into_iter().flat_map(|it| it.0).map(|term| term.1).filter(|it| !it.terms.is_empty()));
        objectives.push_all(ties.into_iter().rev());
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
