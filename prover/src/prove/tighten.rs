//! Makes an inferred bound as low as one that is stated could be.

use super::claim::{GROWTH, Store};
use super::stored::{Stored, keeps};
use super::{Halt, Outcome, Prover, optional};
use crate::check::checker::Proof;
use crate::collections::CollectVec;
use crate::limits;
use crate::potential::Basis;
use crate::rational::Rational;
use crate::solve::Affine;

impl Prover<'_> {
    /// The ranks, the sizes and the logarithms that a bound spends. If it hands back a stated result, all of `pot`'s.
    fn growth(&self, proof: &Proof, store: Store) -> [Rational; GROWTH] {
        let (function, claim) = (&self.program.functions[proof.function()], &proof.certificate().claim);
        let (mut totals, stored) = ([Rational::ZERO; GROWTH], Stored::of(function, claim));
        for (basis, coefficient) in &claim.pot.0 {
            let form = basis.tree().map(|tree| function.trees[tree].1);
            let kept = form.filter(|form| !matches!(store, Store::Spent(_)) && keeps(function, form));
            let spent = *coefficient - kept.map_or(Rational::ZERO, |form| stored.at(form.place).get(&basis.moved(0)));
            match basis {
                Basis::RankLeft(_) | Basis::RankRight(_) => totals[0] += spent,
                Basis::Size(_) | Basis::Count(_) => totals[1] += spent,
                Basis::Log(_) => totals[2] += spent,
                Basis::One => {}
            }
        }
        totals
    }

    /// Tightens bounds that store the same. If they are `free` to store something else, they do so when that lowers the
    /// greatest bound and raises none.
    pub(super) fn tighten_all(&mut self, proofs: &mut [&mut Proof], is_free: bool) -> Result<(), Halt> {
        let functions = &self.program.functions;
        let potential = |proof: &Proof| Stored::of(&functions[proof.function()], &proof.certificate().claim);
        for proof in proofs.iter_mut() {
            self.tightened(proof, Store::Known(&potential(proof)))?.into_iter().for_each(|lower| **proof = lower);
        }
        let growths = proofs.iter().map(|proof| self.growth(proof, Store::Parts)).collect_vec();
        let greatest = (0..proofs.len()).reduce(|a, b| if growths[b] > growths[a] { b } else { a });
        let Some(greatest) = greatest.filter(|&at| is_free && !potential(proofs[at]).is_nothing()) else {
            return Ok(());
        };
        let Some(lower) = self.tightened(proofs[greatest], Store::Parts)? else { return Ok(()) };
        let stored = potential(&lower);
        let (store, mut others) = (Store::Known(&stored), Vec::new());
        for (index, proof) in proofs.iter().enumerate() {
            let other = if index == greatest { Some(lower.clone()) } else { self.tight(proof, store, None)? };
            let Some(other) = other.filter(|other| self.growth(other, store) <= growths[index]) else { return Ok(()) };
            others.push(other);
        }
        proofs.iter_mut().zip(others).for_each(|(proof, other)| **proof = other);
        Ok(())
    }

    /// A bound that grows more slowly than this one, if there is one. Only logarithms gain by the weighted facts.
    pub(super) fn tightened(&mut self, proof: &Proof, store: Store) -> Outcome<Proof> {
        let growth = self.growth(proof, store);
        if growth[2].is_zero() || !proof.certificate().claim.marks().is_empty() {
            return Ok(None);
        }
        Ok(self.tight(proof, store, Some(growth))?.filter(|lower| self.growth(lower, store) < growth))
    }

    /// The least bound of the same kind as `like` with all facts, unless it is plain that it does not grow more slowly
    /// than `to_beat`.
    fn tight(&mut self, like: &Proof, store: Store, to_beat: Option<[Rational; GROWTH]>) -> Outcome<Proof> {
        let (root, growth) = (like.function(), self.growth(like, store));
        let linear = matches!(store, Store::Spent(_)) || !growth[1].is_zero();
        optional(self.aside(root, |prover| {
            let (template, objectives) = prover.unknown_claim(root, store, linear, true)?;
            let mut system = prover.system(template, linear, true)?;
            if system.template.problem.unknowns > limits::WEIGHTED_UNKNOWNS {
                return Ok(None);
            }
            let Some(values) = system.template.problem.estimate(&objectives[..GROWTH]) else { return Ok(None) };
            let gain = |(objective, old): (&Affine, Rational)| old.to_f64() - objective.estimate(&values);
            let mut gains = objectives.iter().zip(to_beat.into_iter().flatten()).map(gain);
            if to_beat.is_some() && gains.find(|gain| gain.abs() > 1e-3).is_none_or(|gain| gain < 0.0) {
                return Ok(None);
            }
            let Some(values) = system.template.problem.solve_quickly(&objectives) else { return Ok(None) };
            prover.certify(&mut system, &objectives, values)
        }))
    }
}
