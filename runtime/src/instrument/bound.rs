//! A bound says that `pot(arguments) >= cost + result(what comes out)`, where a potential is a sum of terms.

use crate::shape::Measure;
use std::fmt;

/// A basic potential. Each `usize` indexes the measured trees.
#[derive(Clone, Copy, Debug)]
pub enum Basis {
    /// The constant 1.
    One,
    /// `rk_left(t)`.
    RankLeft(usize),
    /// `rk_right(t)`.
    RankRight(usize),
    /// `|t|`.
    Size(usize),
    /// `count(t, …)`, which has a measure of its own.
    Count(usize),
    /// The logarithm of a weighted sum of sizes plus a constant.
    Log(&'static [(usize, f64)], f64),
}

/// A basic potential with its coefficient.
#[derive(Clone, Copy, Debug)]
pub struct Term(pub f64, pub Basis);

/// The bound of a marked function, with `pot = stored + allowance`.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    /// The function's module path and name.
    pub name: &'static str,
    /// `pot`, as in an annotation.
    pub pot_text: &'static str,
    /// `result`, as in an annotation.
    pub result_text: &'static str,
    /// False for `cost = "ticks"`.
    pub counts_calls: bool,
    /// Whether the function tosses coins, so that the bound holds on average.
    pub expected: bool,
    /// Whether the function or one that it calls is `assume`d, or assumes balance.
    pub assumed: bool,
    /// What it would take for the counts to be whole. It is empty if they are.
    pub missing: &'static str,
    /// The part of `pot` that earlier calls have paid for.
    pub stored: &'static [Term],
    /// The part of `pot` that bounds the amortised cost.
    pub allowance: &'static [Term],
    /// The potential handed back.
    pub result: &'static [Term],
}

impl Basis {
    fn value(self, trees: &[Measure]) -> f64 {
        match self {
            Self::One => 1.0,
            Self::RankLeft(tree) => trees[tree].rk_left,
            Self::RankRight(tree) => trees[tree].rk_right,
            Self::Size(tree) => trees[tree].leaves as f64,
            Self::Count(measure) => trees[measure].marked as f64,
            Self::Log(weights, constant) => {
                let sizes: f64 = weights.iter().map(|&(tree, weight)| weight * trees[tree].leaves as f64).sum();
                (sizes + constant).max(1.0).log2()
            }
        }
    }
}

pub(super) fn potential(terms: &[Term], trees: &[Measure]) -> f64 {
    terms.iter().fold(0.0, |sum, Term(coefficient, basis)| sum + coefficient * basis.value(trees))
}

/// Writes the arguments of the attribute that states this bound.
impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "pot = \"{}\"", self.pot_text)?;
        if !self.result.is_empty() {
            write!(f, ", result = \"{}\"", self.result_text)?;
        }
        if !self.counts_calls {
            f.write_str(", cost = \"ticks\"")?;
        }
        Ok(())
    }
}

impl Bound {
    /// How far the bound can be relied on, in words.
    pub(super) fn standing(&self) -> &'static str {
        match (self.assumed, self.expected) {
            (false, false) => "proved",
            (false, true) => "proved in expectation",
            (true, false) => "assumed",
            (true, true) => "assumed in expectation",
        }
    }
}
