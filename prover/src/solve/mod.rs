//! Linear programs over unknowns that are at least 0, and the back ends that solve them.

#[cfg(feature = "simplex")]
mod rationalise;
#[cfg(feature = "simplex")]
mod simplex;
#[cfg(feature = "z3")]
mod z3;

use crate::limits::{self, Limit};
use crate::rational::Rational;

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
        let mut at = self.terms.len();
        while at > 0 && self.terms[at - 1].0 >= unknown {
            at -= 1;
        }
        if at < self.terms.len() && self.terms[at].0 == unknown {
            self.terms[at].1 += weight;
            if self.terms[at].1.is_zero() {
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
}

impl Solver {
    /// The solvers in this build, the preferred one first. Whoever asks for `simplex` gets it.
    pub const ALL: &[Self] = &[
        #[cfg(feature = "simplex")]
        Self::Simplex,
        #[cfg(feature = "z3")]
        Self::Z3,
    ];

    /// Finds values that meet every row, if there are any, minimising the objectives in their order.
    pub fn solve(self, problem: &Problem, objectives: &[Affine]) -> Result<Option<Vec<Rational>>, Limit> {
        if problem.unknowns > limits::UNKNOWNS {
            return Err(Limit::Solver);
        }
        let defined = |row: &Affine| row.constant.is_defined() && row.terms.iter().all(|term| term.1.is_defined());
        if !problem.rows.iter().all(defined) {
            return Err(Limit::Numbers);
        }
        let hopeless =
            |row: &Affine| !row.constant.is_nonnegative() && !row.terms.iter().any(|term| term.1.is_positive());
        if problem.rows.iter().any(hopeless) {
            return Ok(None);
        }
        let objectives: Vec<_> = objectives.iter().filter(|objective| !objective.terms.is_empty()).collect();
        if objectives.iter().all(|objective| objective.terms.iter().all(|term| term.1.is_positive()))
            && problem.rows.iter().all(|row| row.constant.is_nonnegative())
        {
            return Ok(Some(vec![Rational::ZERO; problem.unknowns]));
        }
        match self {
            #[cfg(feature = "z3")]
            Self::Z3 => z3::solve(problem, &objectives),
            #[cfg(feature = "simplex")]
            Self::Simplex => simplex::solve(problem, &objectives),
        }
    }
}
