//! Inference: the same system with an unknown claim, and a least solution.
//!
//! The simplest kind of bound that has a proof is found with the plain facts, and is then tightened.

use super::claim::Store;
use super::stored::{Stored, family, keeps, places};
use super::{Outcome, Prover};
use crate::check::checker::Proof;
use crate::check::route::Route;
use crate::collections::{CollectVec, PushAll, distinct};
use crate::language::FunctionId;
use crate::potential::{Basis, Potential};

/// The most marks that are tried as a count.
const MARKS: usize = 6;

pub struct Inferred {
    pub proof: Proof,
    /// False if the function has to do without the potential that the others in its module store.
    pub shares_potential: bool,
}

impl Prover<'_> {
    /// The least `pot` for one function that hands back `result`.
    pub fn infer_pot(&mut self, root: FunctionId, result: &Potential) -> Outcome<Proof> {
        if let Some(proof) = self.least(root, Store::Spent(result), true)? {
            return Ok(Some(self.tightened(&proof, Store::Spent(result))?.unwrap_or(proof)));
        }
        self.timed(root, |prover| {
            let (template, objectives) = prover.unknown_claim(root, Store::Spent(result), true, false)?;
            prover.with_flanks(template, &objectives)
        })
    }

    /// The least bound of one function, whatever the others store.
    pub fn infer(&mut self, root: FunctionId) -> Outcome<Proof> {
        let inferred = self.infer_together(&[root], &[]).pop().transpose()?;
        Ok(inferred.flatten().map(|inferred| inferred.proof))
    }

    /// Bounds for functions that are proved together. `stated` are the module's functions that state theirs.
    pub fn infer_together(&mut self, roots: &[FunctionId], stated: &[FunctionId]) -> Vec<Outcome<Inferred>> {
        let functions = &self.program.functions;
        let mut found = roots.iter().map(|&root| self.logarithmic(root)).collect_vec();
        let mut shares = vec![true; roots.len()];
        for shared in distinct(roots.iter().map(|&root| family(&functions[root]))) {
            let belongs = |function: FunctionId| family(&functions[function]) == shared;
            let members = (0..roots.len()).filter(|&member| belongs(roots[member])).collect_vec();
            let declared = stated.iter().filter(|&&f| belongs(f));
            let declared =
                declared.filter_map(|&f| Some(Stored::of(&functions[f], functions[f].stated.as_ref()?))).collect_vec();
            let alone = members.iter().map(|&m| (roots[m], found[m].clone().ok().flatten())).collect_vec();
            match self.share(&alone, &declared) {
                Ok(outcomes) => {
                    for (&member, (proof, does_share)) in members.iter().zip(outcomes) {
                        shares[member] = does_share;
                        proof.into_iter().for_each(|proof| found[member] = Ok(Some(proof)));
                    }
                }
                Err(halt) => members.iter().for_each(|&member| found[member] = Err(halt)),
            }
        }
        let settle = |((found, shares_potential), &root): ((Outcome<Proof>, bool), &FunctionId)| {
            let proof = found.and_then(|found| found.map_or_else(|| self.linear(root), |proof| Ok(Some(proof))));
            let proof =
                proof.or_else(|halt| self.linearly(root, halt, |prover| prover.linear(root))?.map(Some).ok_or(halt))?;
            Ok(proof.map(|proof| Inferred { proof, shares_potential }))
        };
        found.into_iter().zip(shares).zip(roots).map(settle).collect_vec()
    }

    /// For functions over one node type and their bounds alone: their bounds together, and whether each stores the
    /// same as the others.
    fn share(
        &mut self,
        members: &[(FunctionId, Option<Proof>)],
        declared: &[Stored],
    ) -> Result<Vec<(Option<Proof>, bool)>, super::Halt> {
        let functions = &self.program.functions;
        let potential = |proof: &Proof| Stored::of(&functions[proof.function()], &proof.certificate().claim);
        let needed = members.iter().filter_map(|member| member.1.as_ref().map(potential)).collect_vec();
        let mut best: Option<(usize, Vec<Option<Proof>>, Stored)> = None;
        for candidate in candidates(declared, needed) {
            let (mut missing, mut proofs) = (0, Vec::new());
            for (root, alone) in members {
                let proof = match alone {
                    Some(proof) if candidate.is_kept_by(&functions[*root], &proof.certificate().claim) => {
                        Some(proof.clone())
                    }
                    _ => self.paying(*root, &candidate, alone.is_some(), declared.contains(&candidate))?,
                };
                missing += usize::from(alone.is_some() && proof.is_none());
                proofs.push(proof);
            }
            if best.as_ref().is_none_or(|(fewest, ..)| missing < *fewest) {
                best = Some((missing, proofs, candidate));
            }
            if missing == 0 {
                break;
            }
        }
        let mut outcomes = members.iter().map(|member| (member.1.clone(), best.is_none())).collect_vec();
        let has_logarithms = |it: &Proof| {
            it.certificate()
                .claim
                .pot
                .0
                .iter()
                .any(|term| matches!(term.0, Basis::Log(_) | Basis::RankLeft(_) | Basis::RankRight(_)))
        };
        let are_constant = !members.iter().filter_map(|member| member.1.as_ref()).any(has_logarithms);
        if let Some((_, proofs, stored)) = best {
            for ((outcome, proof), (root, alone)) in outcomes.iter_mut().zip(proofs).zip(members) {
                // Constants that add up are worth one linear bound. A logarithm is not given up for another's sake.
                let is_due = proof.is_none() && alone.is_some() && are_constant && !declared.contains(&stored);
                let proof = if is_due { self.paying(*root, &stored, false, false)? } else { proof };
                proof.into_iter().for_each(|proof| *outcome = (Some(proof), true));
            }
        }
        let is_free = declared.iter().all(Stored::is_nothing) && outcomes.iter().all(|outcome| outcome.1);
        self.tighten_all(&mut outcomes.iter_mut().filter_map(|outcome| outcome.0.as_mut()).collect_vec(), is_free)?;
        Ok(outcomes)
    }

    /// A bound that keeps this potential. A stated one is paid for even where that turns a logarithmic bound linear.
    fn paying(&mut self, root: FunctionId, stored: &Stored, is_logarithmic: bool, is_stated: bool) -> Outcome<Proof> {
        match super::optional(self.least(root, Store::Known(stored), !is_logarithmic))? {
            None if is_logarithmic && is_stated => super::optional(self.least(root, Store::Known(stored), true)),
            proof => Ok(proof),
        }
    }

    fn logarithmic(&mut self, root: FunctionId) -> Outcome<Proof> {
        let (function, nothing) = (&self.program.functions[root], Stored::default());
        let mut stores = vec![Store::Known(&nothing)];
        if family(function).is_some() {
            // A list's rank would make each push pay a logarithm, where its size asks for a constant.
            let is_list = function.results.iter().any(|form| keeps(function, form) && form.list);
            stores.push_all(is_list.then_some(Store::Sizes));
            stores.push_all([Store::Rank, Store::Halves]);
            stores.push_all((!is_list && places(function).len() > 1).then_some(Store::Sizes));
            stores.push_all(function.marks.iter().take(MARKS).map(|&mark| Store::Count(mark)));
        }
        for store in stores {
            if store.counts() && !matches!(self.route(root), Route::Exact | Route::Counting) {
                break;
            }
            if let Some(proof) = self.least(root, store, false)? {
                return Ok(Some(proof));
            }
        }
        // A route that was left for its unknowns, and not for its paths, is worth one large system.
        let is_merged = self.route(root) > Route::Modular && self.route(root) != Route::Counting;
        if family(function).is_none() || !is_merged || self.derivation_by(Route::Exact).prepare(root).is_err() {
            return Ok(None);
        }
        let proof = self.detour(root, Route::Exhaustive, |prover| prover.least_on_route(root, Store::Rank, false))?;
        proof.iter().for_each(|_| self.take_route(root, Route::Exhaustive));
        Ok(proof)
    }

    fn linear(&mut self, root: FunctionId) -> Outcome<Proof> {
        match self.least(root, Store::Known(&Stored::default()), true)? {
            Some(proof) => Ok(Some(proof)),
            None => self.infer_pot(root, &Potential::default()),
        }
    }

    fn least(&mut self, root: FunctionId, store: Store, linear: bool) -> Outcome<Proof> {
        let work = |prover: &mut Self| prover.least_on_route(root, store, linear);
        if store.counts() { self.detour(root, Route::Counting, work) } else { self.routed(root, work) }
    }

    fn least_on_route(&mut self, root: FunctionId, store: Store, linear: bool) -> Outcome<Proof> {
        let (template, objectives) = self.unknown_claim(root, store, linear, false)?;
        let mut system = self.system(template, linear, false)?;
        self.attempt(&mut system, &objectives)
    }
}

/// The potentials that a module might store: a stated one, the greatest that its functions need alone, or one of those.
fn candidates(declared: &[Stored], needed: Vec<Stored>) -> Vec<Stored> {
    let greatest = needed.iter().fold(Stored::default(), |a, b| a.max(b));
    let mut candidates = Vec::new();
    for candidate in declared.iter().filter(|it| !it.is_nothing()).take(2).cloned().chain([greatest]).chain(needed) {
        if !candidate.is_nothing() && !candidates.contains(&candidate) && candidates.len() < 4 {
            candidates.push(candidate);
        }
    }
    candidates
}
