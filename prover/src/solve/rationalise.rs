//! Recovers the exact vertex that a floating-point solution stands for.

use super::{Affine, Problem};
use crate::collections::{CollectVec, OrderBy};
use crate::rational::Rational;

/// The sizes below which a float is taken for 0, in the order in which they are tried.
const NOISES: [f64; 3] = [1e-9, 1e-7, 1e-12];
/// A free unknown becomes a multiple of `1 / GRID`.
const GRID: i128 = 1 << 32;

/// Exact values close to `floats` that meet every row.
pub fn vertex(problem: &Problem, floats: &[f64]) -> Option<Vec<Rational>> {
    let meets = |values: &Vec<Rational>| {
        values.iter().all(|value| value.is_nonnegative())
            && problem.rows.iter().all(|row| row.value(values).is_nonnegative())
    };
    let solved = |noise: f64| {
        let tight = problem.rows.iter().filter(|row| row.estimate(floats) < 10.0 * noise);
        let over_used = |row: &Affine| Affine {
            terms: row.terms.iter().copied().filter(|term| floats[term.0] > noise).collect_vec(),
            constant: row.constant,
        };
        Some(eliminate(tight.map(over_used).collect_vec(), floats, noise)).filter(meets)
    };
    let guess: Option<Vec<_>> = floats.iter().map(|&float| short_fraction(float)).collect();
    guess.filter(meets).or_else(|| NOISES.into_iter().find_map(solved))
}

/// The fraction with a small denominator that `float` is a rounding of, by continued fractions.
fn short_fraction(float: f64) -> Option<Rational> {
    if float < 1e-10 {
        return Some(Rational::ZERO);
    }
    let (mut rest, mut previous, mut current) = (float, (0i128, 1i128), (1i128, 0i128));
    while current.1 <= 1 << 12 && rest < 1e15 {
        let whole = rest as i128;
        (previous, current) = (current, (whole * current.0 + previous.0, whole * current.1 + previous.1));
        if (current.0 as f64 / current.1 as f64 - float).abs() < 1e-11 * (1.0 + float) {
            return Some(Rational::new(current.0, current.1));
        }
        rest = 1.0 / rest.fract();
    }
    None
}

/// Solves the equations. The unknowns that they leave free are rounded.
fn eliminate(mut equations: Vec<Affine>, floats: &[f64], noise: f64) -> Vec<Rational> {
    // Each unknown has at most one equation that ends with it. A part's own unknowns come last in its rows, so parts
    // meet only in the shared ones.
    let mut ending: Vec<Option<Affine>> = vec![None; floats.len()];
    equations.order_by(|row| row.terms.len());
    for mut row in equations {
        while let Some(&(unknown, weight)) = row.terms.last().filter(|last| last.1.is_defined()) {
            match &ending[unknown] {
                Some(other) => row.add(-weight / other.terms[other.terms.len() - 1].1, other),
                None => ending[unknown] = Some(std::mem::take(&mut row)),
            }
        }
    }
    let rounded = |&float: &f64| match float > noise {
        true => short_fraction(float).unwrap_or_else(|| Rational::new((float * GRID as f64).round() as i128, GRID)),
        false => Rational::ZERO,
    };
    let mut values = floats.iter().map(rounded).collect_vec();
    for mut row in ending.into_iter().flatten() {
        row.terms.pop().into_iter().for_each(|(unknown, weight)| values[unknown] = -row.value(&values) / weight);
    }
    values
}
