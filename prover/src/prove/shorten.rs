//! Makes the numbers of an inferred bound short, at a loss of about a thousandth.

use super::claim::GROWTH;
use crate::check::system::System;
use crate::collections::CollectVec;
use crate::potential::{Basis, Potential};
use crate::rational::Rational;
use crate::solve::Affine;

/// A number is short if it has so small a denominator, or three decimals.
const SIXTEENTHS: i128 = 16;
const THOUSANDTHS: i128 = 1_000;

fn is_short(number: Rational) -> bool {
    number.denominator() <= SIXTEENTHS || THOUSANDTHS % number.denominator() == 0
}

/// More potential going in never spoils a proof.
pub fn round_up(pot: &mut Potential) {
    for (basis, coefficient) in &mut pot.0 {
        match basis {
            Basis::One if coefficient.denominator() > SIXTEENTHS => *coefficient = coefficient.round_up(SIXTEENTHS),
            Basis::Log(_) if !is_short(*coefficient) => {
                *coefficient = coefficient.round_up(THOUSANDTHS).min(coefficient.round_up(SIXTEENTHS));
            }
            _ => {}
        }
    }
    pot.0.retain(|term| !term.1.is_zero());
}

/// Fixes the long coefficients of a claim one at a time at a short number nearby, and solves for the rest again.
/// The last logarithm and the constant need only be rounded up.
pub fn shorten(system: &mut System, objectives: &[Affine], mut values: Vec<Rational>) -> Vec<Rational> {
    let (claim, problem) = (&system.template.claim, &mut system.template.problem);
    let logarithms = || claim.pot.0.iter().filter(|term| matches!(term.0, Basis::Log(_))).map(|term| &term.1);
    let is_weighted = system.weighted > 0;
    let kept = claim.result.0.iter().filter(|_| is_weighted).map(|term| (&term.1, false));
    for (coefficient, is_logarithm) in kept.chain(logarithms().map(|coefficient| (coefficient, true))) {
        let value = coefficient.value(&values);
        let long = logarithms().filter(|coefficient| !is_short(coefficient.value(&values))).count();
        if is_short(value) || (is_logarithm && long == 1) {
            continue;
        }
        let growth = |values: &[Rational]| -> Vec<_> {
            objectives[..GROWTH].iter().map(|objective| objective.value(values).round_up(THOUSANDTHS)).collect_vec()
        };
        let (rows, least) = (problem.rows.len(), growth(&values));
        let mut best: Option<(Rational, Vec<Rational>)> = None;
        for short in [SIXTEENTHS, THOUSANDTHS].into_iter().flat_map(|n| [value.round_up(n), value.round_down(n)]) {
            problem.fix(coefficient, short);
            let found = problem.solve_quickly(objectives);
            problem.rows.truncate(rows);
            best = found
                .filter(|it| best.as_ref().is_none_or(|best| growth(it) < growth(&best.1)))
                .map(|it| (short, it))
                .or(best);
            if best.as_ref().is_some_and(|best| growth(&best.1) <= least) {
                break;
            }
        }
        if let Some((short, found)) = best {
            problem.fix(coefficient, short);
            values = found;
        }
    }
    values
}
