//! Decides for the checker whether size facts imply another, by Fourier–Motzkin elimination.

use crate::collections::{CollectVec, SortedMap, distinct};
use crate::limits;
use crate::linear::Linear;
use crate::rational::gcd;

/// Whether `goal >= 0` for all whole sizes, each at least 1, that make every fact at least 0.
/// A `true` is certain. Too much work gives `false`.
pub fn entails(facts: &[Linear], goal: &Linear) -> bool {
    eliminate(facts, goal, &mut 0)
}

/// The same, adding to `work` the rows that it looks at and combines.
pub fn eliminate(facts: &[Linear], goal: &Linear, work: &mut usize) -> bool {
    *work += facts.len();
    let evident = |form: &Linear| form.terms.iter().all(|term| term.1 >= 0) && form.value(|_| 1) >= 0;
    if evident(goal) || facts.iter().any(|fact| evident(&goal.plus(-1, fact))) {
        return true;
    }
    let mut rows: Vec<Linear> = facts.iter().cloned().chain([goal.times(-1).shifted(-1)]).collect_vec();
    let mut trees = distinct(rows.iter().flat_map(|row| row.terms.iter().map(|term| term.0)));
    loop {
        // With no positive weight a row is largest where all sizes are 1.
        if rows.iter().any(|row| row.terms.iter().all(|term| term.1 < 0) && row.value(|_| 1) < 0) {
            return true;
        }
        let weight = |row: &Linear, tree: usize| row.terms.iter().find(|term| term.0 == tree).map_or(0, |term| term.1);
        let count = |tree: usize, sign: i64| rows.iter().filter(|row| weight(row, tree).signum() == sign).count();
        let Some(tree) = trees.iter().copied().min_by_key(|&tree| count(tree, 1) * count(tree, -1)) else {
            return false;
        };
        *work += rows.len() * trees.len() + count(tree, 1) * count(tree, -1);
        trees.retain(|&other| other != tree);
        rows.push(Linear::size(tree).shifted(-1));
        // Of the rows that differ only in their constants, the least says all.
        let mut next = SortedMap::new();
        let keep = |next: &mut SortedMap<_, i64>, Linear { terms, constant }| {
            let least = next.get_or_insert_with(terms, || constant);
            *least = constant.min(*least);
        };
        rows.iter().filter(|row| weight(row, tree) == 0).for_each(|row| keep(&mut next, row.clone()));
        for lower in rows.iter().filter(|row| weight(row, tree) > 0) {
            for upper in rows.iter().filter(|row| weight(row, tree) < 0) {
                match combine(lower, -weight(upper, tree), upper, weight(lower, tree)) {
                    Some(row) if !evident(&row) => keep(&mut next, row),
                    _ => {}
                }
            }
            if next.len() > limits::GENERATORS {
                return false;
            }
        }
        rows = next.into_iter().map(|(terms, constant)| Linear { terms, constant }).collect_vec();
    }
}

/// `p * a + q * b` in lowest terms, unless its numbers might overflow. Leaving a row out only proves less.
fn combine(a: &Linear, p: i64, b: &Linear, q: i64) -> Option<Linear> {
    let fits = |form: &Linear, factor: i64| {
        let numbers = form.terms.iter().map(|term| term.1).chain([form.constant]);
        numbers.map(|number| i128::from(number) * i128::from(factor)).all(|product| product.abs() < 1 << 52)
    };
    if !fits(a, p) || !fits(b, q) {
        return None;
    }
    let mut sum = a.times(p).plus(q, b);
    let divisor = sum.terms.iter().fold(0, |divisor, term| gcd(divisor, term.1.into())).max(1) as i64;
    sum.terms.iter_mut().for_each(|term| term.1 /= divisor);
    sum.constant = sum.constant.div_euclid(divisor);
    Some(sum)
}
