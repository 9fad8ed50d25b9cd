//! Inference: the same system with an unknown claim, and a least solution.
//!
//! Every tree going in and coming out stores the same potential, which makes the rest of `pot` an amortised
//! bound. The objectives leave one claim, so every solver finds the same.

use super::template::{self, Ranks, add_rank, signed};
use super::{Halt, Prover};
use crate::check::checker::Proof;
use crate::check::logarithm::log2;
use crate::check::system::{Template, known};
use crate::language::{Form, Function, FunctionId};
use crate::limits::Limit;
use crate::potential::{Basis, Potential, Signature};
use crate::rational::Rational;
use crate::solve::{Affine, Problem};

/// The coefficients of `rk_left`, `rk_right` and the size.
type Stored = [Rational; 3];
const NOTHING: Stored = [Rational::ZERO; 3];

#[derive(Clone, Copy)]
pub(super) enum Store<'a> {
    Known(Stored),
    Rank,
    Halves,
    /// `pot` has any ranks that it needs, and this result is handed back.
    Spent(&'a Potential),
}

pub struct Inferred {
    pub proof: Proof,
    /// False if the function has to do without the potential that the others in its module store.
    pub shares_potential: bool,
}

type Outcome<T> = Result<Option<T>, Halt>;

/// The node type in which the function can store potential. One that hands no tree back stores none.
fn family(function: &Function) -> Option<usize> {
    function.results.iter().find(|form| form.stores).map(|form| form.family)
}

/// What a signature keeps in the first tree that it hands back.
fn stored(function: &Function, signature: &Signature) -> Stored {
    let kept = function.results.iter().position(|form| form.stores);
    kept.map_or(NOTHING, |tree| Basis::rank(tree).map(|basis| signature.result.get(&basis)))
}

/// Shortens the logarithms' coefficients and the constant. More potential going in never spoils a proof.
pub(super) fn round_up(pot: &mut Potential) {
    for (_, coefficient) in pot.0.iter_mut().filter(|(basis, c)| basis.ranked().is_none() && c.denominator() > 16) {
        *coefficient = coefficient.round_up(16);
    }
    pot.0.retain(|term| !term.1.is_zero());
}

impl Prover<'_> {
    /// The least `pot` for one function that hands back `result`.
    pub fn infer_pot(&mut self, root: FunctionId, result: &Potential) -> Outcome<Proof> {
        if let Some(proof) = self.least(root, Store::Spent(result), true)? {
            return Ok(Some(proof));
        }
        self.timed(root, |prover| {
            let (template, objectives) = prover.unknown_claim(root, Store::Spent(result), true)?;
            prover.with_flanks(template, &objectives)
        })
    }

    /// The least bound of one function, whatever the others store.
    pub fn infer(&mut self, root: FunctionId) -> Outcome<Proof> {
        match self.logarithmic(root)? {
            Some(proof) => Ok(Some(proof)),
            None => self.linear(root),
        }
    }

    /// Bounds for functions that are proved together. `stated` are the module's functions that state theirs.
    pub fn infer_together(&mut self, roots: &[FunctionId], stated: &[FunctionId]) -> Vec<Outcome<Inferred>> {
        let functions = &self.program.functions;
        let alone: Vec<_> = roots.iter().map(|&root| self.logarithmic(root)).collect();
        let mut kept: Vec<Option<Proof>> = vec![None; roots.len()];
        let mut expected = vec![false; roots.len()];
        let mut families: Vec<_> = roots.iter().filter_map(|&root| family(&functions[root])).collect();
        families.sort_unstable();
        families.dedup();
        for shared in families {
            let belongs = |function: FunctionId| family(&functions[function]) == Some(shared);
            let members: Vec<_> = (0..roots.len()).filter(|&member| belongs(roots[member])).collect();
            let own = |member: usize| alone[member].as_ref().ok()?.as_ref();
            let potential = |member| Some(stored(&functions[roots[member]], &own(member)?.certificate().claim));
            let declared = stated.iter().filter(|&&f| belongs(f));
            let declared = declared.filter_map(|&f| Some(stored(&functions[f], functions[f].stated.as_ref()?)));
            let mut best = None;
            for candidate in candidates(declared.collect(), members.iter().filter_map(|&m| potential(m)).collect()) {
                let keeping = |&member: &usize| match own(member) {
                    Some(proof) if potential(member) == Some(candidate) => Some(proof.clone()),
                    own => self.least(roots[member], Store::Known(candidate), own.is_none()).ok()?,
                };
                let proofs: Vec<_> = members.iter().map(keeping).collect();
                let missing =
                    members.iter().zip(&proofs).filter(|(m, proof)| own(**m).is_some() && proof.is_none()).count();
                if best.as_ref().is_none_or(|(fewest, _)| missing < *fewest) {
                    best = Some((missing, proofs));
                }
                if missing == 0 {
                    break;
                }
            }
            for (&member, proof) in members.iter().zip(best.into_iter().flat_map(|best| best.1)) {
                (kept[member], expected[member]) = (proof, true);
            }
        }

        let settle = |(member, (alone, kept)): (usize, (Outcome<Proof>, Option<Proof>))| {
            let shares_potential = kept.is_some() || !expected[member];
            let proof = match kept.map_or(alone, |proof| Ok(Some(proof)))? {
                Some(proof) => Some(proof),
                None => self.linear(roots[member])?,
            };
            Ok(proof.map(|proof| Inferred { proof, shares_potential }))
        };
        alone.into_iter().zip(kept).enumerate().map(settle).collect()
    }

    fn logarithmic(&mut self, root: FunctionId) -> Outcome<Proof> {
        let stages = if family(&self.program.functions[root]).is_some() { 3 } else { 1 };
        for store in [Store::Known(NOTHING), Store::Rank, Store::Halves].into_iter().take(stages) {
            if let Some(proof) = self.least(root, store, false)? {
                return Ok(Some(proof));
            }
        }
        Ok(None)
    }

    fn linear(&mut self, root: FunctionId) -> Outcome<Proof> {
        match self.least(root, Store::Known(NOTHING), true)? {
            Some(proof) => Ok(Some(proof)),
            None => self.infer_pot(root, &Potential::default()),
        }
    }

    fn least(&mut self, root: FunctionId, store: Store, linear: bool) -> Outcome<Proof> {
        self.timed(root, |prover| {
            let (template, objectives) = prover.unknown_claim(root, store, linear)?;
            let system = prover.system(template, linear, false)?;
            prover.attempt(&system, &objectives)
        })
    }

    /// A claim with unknown coefficients, and the objectives that choose among its solutions.
    pub(super) fn unknown_claim(
        &mut self,
        root: FunctionId,
        store: Store,
        linear: bool,
    ) -> Result<(Template, Vec<Affine>), Limit> {
        let function = &self.program.functions[root];
        let derivation = self.derivation(root)?;
        let mut problem = Problem::default();
        let (kept, ranks): ([Affine; 3], _) = match store {
            Store::Known(NOTHING) => (Default::default(), if linear { Ranks::Size } else { Ranks::None }),
            Store::Known(parts) if !linear && parts == [parts[0]; 3] => (parts.map(Affine::from), Ranks::Whole),
            Store::Known(parts) => (parts.map(Affine::from), Ranks::Parts),
            Store::Rank => (Ranks::Whole.unknowns(&mut problem), Ranks::Whole),
            Store::Halves => ([problem.unknown(), problem.unknown(), Affine::default()], Ranks::Parts),
            Store::Spent(_) => (Default::default(), Ranks::Parts),
        };
        let (mut pot, mut result) = (Potential::default(), Potential::default());
        let keeps = |form: &Form| form.stores && family(function) == Some(form.family);
        for tree in (0..function.results.len()).filter(|&tree| keeps(&function.results[tree])) {
            add_rank(&mut result, tree, &kept);
        }
        if let Store::Spent(stated) = store {
            result = known(stated);
        }

        // In order: spent ranks, sizes, logarithms, those of several trees, the bound at the least sizes, the constant.
        let [mut spent, mut sizes, mut logarithms, mut mixed, mut at_least]: [Affine; 5] = Default::default();
        let mut ties = Vec::new();
        for (tree, (_, form)) in function.trees.iter().enumerate() {
            if keeps(form) {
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
        let constant = if linear { signed(&mut problem) } else { problem.unknown() };
        at_least.add(Rational::ONE, &constant);
        pot.0.push((Basis::One, constant.clone()));

        let mut objectives = vec![spent, sizes, logarithms, mixed];
        objectives.extend(several.then_some(at_least));
        objectives.push(constant);
        objectives.extend(kept.into_iter().take(2));
        objectives.extend(ties.into_iter().rev());
        objectives.dedup();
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

/// The potentials that a module might store: a stated one, the greatest that its functions need alone, or one of those.
fn candidates(declared: Vec<Stored>, needed: Vec<Stored>) -> Vec<Stored> {
    let greatest = needed.iter().fold(NOTHING, |a, b| [0, 1, 2].map(|part| a[part].max(b[part])));
    let mut candidates = Vec::new();
    for candidate in declared.into_iter().take(2).chain([greatest]).chain(needed) {
        if candidate != NOTHING && !candidates.contains(&candidate) && candidates.len() < 4 {
            candidates.push(candidate);
        }
    }
    candidates
}
