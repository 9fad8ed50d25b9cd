//! Random potentials, and claims that ask a little more than a proved one.

use super::generate::{fraction, pick};
use amortised_analysis::annotation::{Scope, print};
use amortised_analysis::language::{Form, Function};
use amortised_analysis::linear::Linear;
use amortised_analysis::potential::{Basis, Potential, Signature};
use amortised_analysis::rational::Rational;
use fastrand::Rng;

const AMOUNTS: &[(i128, i128)] = &[(1, 1), (1, 2), (1, 2), (1, 4), (1, 16), (1, 100), (2, 1), (3, 2)];

/// A sum of up to `terms` terms that an annotation could state of these trees.
pub fn potential(rng: &mut Rng, trees: &[Form], terms: usize) -> Potential {
    let mut potential = Potential::default();
    for _ in 0..rng.usize(1..=terms) {
        let (amount, tree) = (fraction(rng, AMOUNTS), rng.usize(..trees.len().max(1)));
        let bases = match rng.u8(..8) {
            _ if trees.is_empty() => vec![Basis::One],
            0 => vec![Basis::One],
            1 => Basis::rank(tree).to_vec(),
            2 | 3 => vec![pick(rng, &Basis::rank(tree))],
            _ => vec![Basis::Log(argument(rng, trees))],
        };
        bases.into_iter().for_each(|basis| potential.add(basis, amount));
    }
    potential
}

fn argument(rng: &mut Rng, trees: &[Form]) -> Linear {
    let mut form = Linear::default();
    for _ in 0..rng.usize(1..=trees.len()) {
        form = form.plus(pick(rng, &[1, 1, 1, 1, 2, 3]), &Linear::size(rng.usize(..trees.len())));
    }
    let least = form.value(|tree| 1 + i64::from(trees[tree].nonempty));
    form.shifted(pick(rng, &[0, 0, 0, 1, 2, -1, -2]).max(1 - least))
}

/// Takes from `pot`, trades one of its terms for another, or adds to `result`.
pub fn tighten(rng: &mut Rng, function: &Function, claim: &Signature) -> Signature {
    let Signature { mut pot, mut result } = claim.clone();
    let arguments: Vec<_> = function.trees.iter().map(|tree| tree.1).collect();
    let (basis, coefficient) = if pot.0.is_empty() { (Basis::One, Rational::ZERO) } else { pick(rng, &pot.0) };
    match rng.u8(..6) {
        0 => pot.add(Basis::One, -fraction(rng, AMOUNTS)),
        1 => potential(rng, &function.results, 1).0.into_iter().for_each(|(basis, amount)| result.add(basis, amount)),
        kind => {
            pot.add(basis, -coefficient.abs() * fraction(rng, &[(1, 1), (1, 2), (1, 8), (1, 32)]));
            if kind >= 3 {
                let other = potential(rng, &arguments, 2);
                other.0.into_iter().for_each(|(basis, amount)| pot.add(basis, amount));
            }
        }
    }
    Signature { pot, result }
}

/// The arguments are called `t0`, `t1`, … and the results `r0`, `r1`, …
pub fn text(function: &Function, claim: &Signature) -> String {
    let scope = |letter: char, count: usize| Scope::of((0..count).map(|tree| format!("{letter}{tree}")));
    let pot = print(&claim.pot, &scope('t', function.trees.len()));
    format!("{}: {pot} -> {}", function.name, print(&claim.result, &scope('r', function.results.len())))
}
