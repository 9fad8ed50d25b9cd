//! Recovers the exact vertex that a floating-point solution stands for.

use super::{Affine, Problem};
use crate::rational::Rational;

/// Exact values close to `floats` that meet every row.
pub fn vertex(problem: &Problem, floats: &[f64]) -> Option<Vec<Rational>> {
    let feasible = |values: &Vec<Rational>| {
        values.iter().all(|value| value.is_nonnegative())
            && problem.rows.iter().all(|row| row.value(values).is_nonnegative())
    };
    let short = floats.iter().map(|&float| short_fraction(float)).collect::<Option<_>>().filter(feasible);
    short.or_else(|| [1e-9, 1e-7, 1e-12].into_iter().map(|noise| eliminate(problem, floats, noise)).find(feasible))
}

/// The fraction with a small denominator that `float` is a rounding of, by continued fractions.
fn short_fraction(float: f64) -> Option<Rational> {
    let (mut rest, mut previous, mut current) = (float.max(0.0), (0i128, 1i128), (1i128, 0i128));
    while current.1 <= 1 << 12 && rest < 1e15 {
        let whole = rest as i128;
        (previous, current) = (current, (whole * current.0 + previous.0, whole * current.1 + previous.1));
        if (current.0 as f64 / current.1 as f64 - float).abs() < 1e-11 {
            return Some(Rational::new(current.0, current.1));
        }
        rest = 1.0 / rest.fract();
    }
    None
}

/// Solves the rows that `floats` meets with equality, for the unknowns that it does not leave at 0.
fn eliminate(problem: &Problem, floats: &[f64], noise: f64) -> Vec<Rational> {
    let slack = |row: &Affine| {
        row.terms.iter().fold(row.constant.to_f64(), |sum, (x, weight)| sum + weight.to_f64() * floats[*x])
    };
    let mut equations: Vec<Affine> = problem.rows.iter().filter(|row| slack(row) < noise).cloned().collect();
    equations.iter_mut().for_each(|row| row.terms.retain(|term| floats[term.0] > noise));
    let mut solved = Vec::new();
    loop {
        equations.retain(|row| !row.terms.is_empty());
        let Some(shortest) = (0..equations.len()).min_by_key(|&row| equations[row].terms.len()) else { break };
        let mut pivot = equations.swap_remove(shortest);
        let Some((unknown, weight)) = pivot.terms.pop() else { break };
        for row in &mut equations {
            if let Ok(at) = row.terms.binary_search_by_key(&unknown, |term| term.0) {
                let factor = -row.terms.remove(at).1 / weight;
                row.add(factor, &pivot);
            }
        }
        solved.push((unknown, weight, pivot));
    }
    let rounded =
        |&float: &f64| short_fraction(float).unwrap_or(Rational::new((float * 1e9).round() as i128, 1_000_000_000));
    let mut values: Vec<_> =
        floats.iter().map(|float| if *float > noise { rounded(float) } else { Rational::ZERO }).collect();
    for (unknown, weight, rest) in solved.into_iter().rev() {
        values[unknown] = -rest.value(&values) / weight;
    }
    values
}
