//! Linear programs over unknowns that are at least 0.
//!
//! A [`search`] in floating point finds the least solution, or a few rows that rule out all. The solution is then made
//! exact. Where there is z3, it confirms that the rows conflict, and solves whatever round-off has left in doubt.

mod corner;
mod line;
mod rationalise;
mod search;
mod tableau;
#[cfg(feature = "z3")]
mod z3;

use crate::collections::CollectVec;
use crate::limits::{self, Limit};
use crate::rational::Rational;
use search::{Found, search};
use std::ops::Range;

/// A coefficient with a larger denominator is long, and `1 / MARGIN` is the margin for it.
const SHORT: i128 = 1 << 10;
const MARGIN: i128 = 1 << 18;

pub type Unknown = usize;

/// A rational constant plus a weighted sum of unknowns, sorted, with no weight 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Affine {
    pub terms: Vec<(Unknown, Rational)>,
    pub constant: Rational,
}

/// Each row must be at least 0.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub unknowns: usize,
    pub rows: Vec<Affine>,
    /// In the order of their rows.
    pub parts: Vec<Part>,
}

/// Some rows, and the unknowns that occur in no others. An unknown that is no part's own is *shared*.
#[derive(Clone, Debug)]
pub struct Part {
    pub rows: Range<usize>,
    pub own: Range<Unknown>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Solver {
    #[cfg(feature = "z3")]
    Z3,
    #[cfg(feature = "simplex")]
    Simplex,
}

impl Default for Affine {
    fn default() -> Self {
        Rational::ZERO.into()
    }
}

impl From<Rational> for Affine {
    fn from(constant: Rational) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl Affine {
    pub fn add_unknown(&mut self, unknown: Unknown, weight: Rational) {
        let terms = self.terms.as_mut_slice();
        let mut at = terms.len();
        while at > 0 && terms[at - 1].0 >= unknown {
            at -= 1;
        }
        if at < terms.len() && terms[at].0 == unknown {
            terms[at].1 += weight;
            if terms[at].1.is_zero() {
                self.terms.remove(at);
            }
        } else if !weight.is_zero() {
            self.terms.insert(at, (unknown, weight));
        }
    }

    pub fn add(&mut self, factor: Rational, other: &Self) {
        if !other.constant.is_zero() {
            self.constant += factor * other.constant;
        }
        for &(unknown, weight) in &other.terms {
            self.add_unknown(unknown, factor * weight);
        }
    }

    pub fn value(&self, values: &[Rational]) -> Rational {
        let used = self.terms.iter().filter(|term| !values[term.0].is_zero());
        used.fold(self.constant, |sum, &(unknown, weight)| sum + weight * values[unknown])
    }

    pub fn estimate(&self, values: &[f64]) -> f64 {
        self.terms
            .iter()
            .fold(self.constant.to_f64(), |sum, (unknown, weight)| sum + weight.to_f64() * values[*unknown])
    }

    fn is_defined(&self) -> bool {
        self.constant.is_defined() && self.terms.iter().all(|term| term.1.is_defined())
    }

    /// Whether this is at least 0 whatever the unknowns are.
    pub fn is_nonnegative(&self) -> bool {
        self.constant.is_nonnegative() && self.terms.iter().all(|term| term.1.is_positive())
    }
}

impl Problem {
    pub fn unknown(&mut self) -> Affine {
        self.unknowns += 1;
        Affine { terms: vec![(self.unknowns - 1, Rational::ONE)], constant: Rational::ZERO }
    }

    /// Adds the rows that give a sum this value.
    pub fn fix(&mut self, sum: &Affine, value: Rational) {
        for sign in [Rational::ONE, -Rational::ONE] {
            self.rows.push((-sign * value).into());
            self.rows.last_mut().into_iter().for_each(|row| row.add(sign, sum));
        }
    }

    /// The least solution, if the search alone finds it. Its failure shows nothing.
    pub fn solve_quickly(&self, objectives: &[Affine]) -> Option<Vec<Rational>> {
        let Found::Point(values) = search(self, objectives) else { return None };
        self.exact(objectives, &values)
    }

    /// Makes a solution exact. Rows with long coefficients may meet at so small an angle that round-off hides their
    /// vertex. A solution that keeps a margin from those rows can be rounded instead.
    fn exact(&self, objectives: &[Affine], values: &[f64]) -> Option<Vec<Rational>> {
        rationalise::vertex(self, values).or_else(|| {
            let mut narrower = self.clone();
            let terms = narrower.rows.iter_mut().flat_map(|row| &mut row.terms);
            terms.filter(|term| term.1.denominator() > SHORT).for_each(|term| term.1 += -Rational::new(1, MARGIN));
            let Found::Point(values) = search(&narrower, objectives) else { return None };
            rationalise::vertex(self, &values)
        })
    }

    /// Keeps the first rows only.
    pub fn truncate(&mut self, rows: usize) {
        self.rows.truncate(rows);
        self.parts.iter_mut().for_each(|part| part.rows = part.rows.start.min(rows)..part.rows.end.min(rows));
    }

    /// The least solution in floating point, which is enough to choose what to prove.
    pub fn estimate(&self, objectives: &[Affine]) -> Option<Vec<f64>> {
        if let Found::Point(values) = search(self, objectives) { Some(values) } else { None }
    }
}

impl Solver {
    /// The solvers in this build, the preferred one first. Whoever asks for `simplex` gets it.
    pub const ALL: &[Self] = &[
        #[cfg(feature = "simplex")]
        Self::Simplex,
        #[cfg(feature = "z3")]
        Self::Z3,
    ];

    /// Finds values that meet every row, if there are any, minimising the objectives in their order. These are over
    /// shared unknowns, and each unknown's first weight in them is positive.
    pub fn solve(self, problem: &Problem, objectives: &[Affine]) -> Result<Option<Vec<Rational>>, Limit> {
        if !problem.rows.iter().all(Affine::is_defined) {
            return Err(Limit::Numbers);
        }
        match search(problem, objectives) {
            Found::Point(values) => {
                if let Some(values) = problem.exact(objectives, &values) {
                    return Ok(Some(values));
                }
            }
            Found::Conflict(rows) if self.confirms(problem, &rows)? => return Ok(None),
            Found::Conflict(_) | Found::Nothing => {}
        }
        if problem.unknowns > limits::EXACT_UNKNOWNS {
            return Err(Limit::Solver);
        }
        self.solve_exactly(problem, objectives).unwrap_or(Err(Limit::Undecided))
    }

    /// Whether these rows have no solution, as far as this solver can tell.
    fn confirms(self, problem: &Problem, rows: &[usize]) -> Result<bool, Limit> {
        let rows = rows.iter().map(|&row| problem.rows[row].clone()).collect_vec();
        let answer = self.solve_exactly(&Problem { rows, ..Problem::default() }, &[]);
        Ok(answer.transpose()?.flatten().is_none())
    }

    /// The answer of exact arithmetic alone, if this solver has that.
    #[cfg_attr(not(feature = "z3"), expect(unused_variables))]
    pub fn solve_exactly(
        self,
        problem: &Problem,
        objectives: &[Affine],
    ) -> Option<Result<Option<Vec<Rational>>, Limit>> {
        match self {
            #[cfg(feature = "z3")]
            Self::Z3 => Some(z3::solve(problem, objectives)),
            #[cfg(feature = "simplex")]
            Self::Simplex => None,
        }
    }
}
