//! Finds the path at which a failed proof fails, and what it leaves unpaid.
//!
//! The culprit is the first path that cannot be paid along with those before it. That does not depend on the solver.

use super::claim::Store;
use super::{Halt, Prover, template};
use crate::check::derivation::Subject;
use crate::check::path::Path;
use crate::check::system::evaluate;
use crate::collections::CollectVec;
use crate::language::FunctionId;
use crate::potential::{Basis, Potential};
use crate::rational::Rational;
use crate::solve::Affine;

pub struct Blame {
    pub subject: Subject,
    pub path: Path,
    /// Over the path's trees.
    pub unpaid: Potential,
}

impl Prover<'_> {
    /// Blames a path for the failure of the stated bound, or of inference if there is none.
    pub fn blame(&mut self, root: FunctionId, result: &Potential) -> Result<Option<Blame>, Halt> {
        let stated = &self.program.functions[root].stated;
        let template = match stated {
            Some(claim) => template::direct(self.derivation(root)?, root, claim),
            None => self.unknown_claim(root, Store::Spent(result), true, false)?.0,
        };
        let mut system = self.system(template, true, false)?;
        let (mut paid, mut unpaid) = (0, system.obligations.len());
        while paid < unpaid {
            let middle = (paid + unpaid) / 2;
            let mut prefix = system.template.problem.clone();
            prefix.truncate(system.obligations[middle].rows_end);
            if prefix.estimate(&[]).is_some() { paid = middle + 1 } else { unpaid = middle }
        }
        if paid == system.obligations.len() {
            return Ok(None);
        }

        // Let the culprit borrow any term, and see how little it can get by with.
        let mut culprit = system.obligations.swap_remove(paid);
        system.truncate(paid, paid.checked_sub(1).map_or(0, |last| system.obligations[last].rows_end));
        let mut totals: [Affine; 4] = Default::default();
        let mut loans = Potential::default();
        for (basis, coefficient) in culprit.balance.iter_mut().filter(|(_, coefficient)| !coefficient.is_nonnegative())
        {
            let loan = system.template.problem.unknown();
            coefficient.add(Rational::ONE, &loan);
            let kind = match basis {
                Basis::RankLeft(_) | Basis::RankRight(_) => 0,
                Basis::Size(_) | Basis::Count(_) => 1,
                Basis::Log(_) => 2,
                Basis::One => 3,
            };
            totals[kind].add(Rational::ONE, &loan);
            loans.0.push((basis.clone(), loan));
        }
        let extras = self.extras(root, false, false);
        let derivation = self.derivation(root)?;
        let (subject, path) = (culprit.subject, derivation.paths(culprit.subject)[culprit.path].clone());
        let cone = &derivation.cones(subject)?[culprit.path];
        system.weaken(&mut culprit, cone, &extras)?;
        // Uneven weights break the remaining ties in one more step, toward the later terms being paid.
        let mut uneven = Affine::default();
        for (index, (_, loan)) in (1i64..).zip(&loans.0) {
            uneven.add((index * index).into(), loan);
        }
        let objectives = totals.into_iter().chain([uneven]).collect_vec();
        let values = self.solve(&system, &objectives)?;
        Ok(Some(Blame { subject, path, unpaid: values.map(|values| evaluate(&loans, &values)).unwrap_or_default() }))
    }
}
