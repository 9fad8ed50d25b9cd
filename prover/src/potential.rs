//! Potentials and annotated signatures (the paper's section 4).
//!
//! An annotation gives each basic potential function a coefficient. The paper's rank is split in three:
//! `rk(t) = rk_left(t) + rk_right(t) + |t|`.

use crate::collections::distinct;
use crate::linear::Linear;
use crate::rational::Rational;

/// A basic potential function over numbered trees.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Basis {
    RankLeft(usize),
    RankRight(usize),
    /// Of a tree, or of a [`Flank`] by its number.
    Size(usize),
    Count(Count),
    Log(Linear),
    One,
}

/// A tag in one field of a node's payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mark {
    pub field: usize,
    pub tag: usize,
}

/// The number of a tree's nodes that have a mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count {
    pub tree: usize,
    pub mark: Mark,
    /// Only the root is counted. This occurs only on a path.
    pub is_root: bool,
}

impl Basis {
    /// The three parts of `rk(tree)`.
    pub fn rank(tree: usize) -> [Self; 3] {
        [Self::RankLeft(tree), Self::RankRight(tree), Self::Size(tree)]
    }

    pub fn flank(&self) -> Option<Flank> {
        if let Self::Size(number) = *self { Flank::numbered(number) } else { None }
    }

    /// The tree, if this is a part of its rank.
    pub fn ranked(&self) -> Option<usize> {
        match *self {
            Self::RankLeft(tree) | Self::RankRight(tree) | Self::Size(tree) => Some(tree),
            Self::Count(_) | Self::Log(_) | Self::One => None,
        }
    }

    pub fn count(tree: usize, mark: Mark) -> Self {
        Self::Count(Count { tree, mark, is_root: false })
    }

    pub fn mark(&self) -> Option<Mark> {
        if let Self::Count(count) = self { Some(count.mark) } else { None }
    }

    /// The tree, if this is a sum over its nodes.
    pub fn tree(&self) -> Option<usize> {
        if let Self::Count(count) = self { Some(count.tree) } else { self.ranked() }
    }

    /// The same sum over another tree.
    pub fn moved(&self, tree: usize) -> Self {
        match self {
            Self::RankLeft(_) => Self::RankLeft(tree),
            Self::RankRight(_) => Self::RankRight(tree),
            Self::Size(_) => Self::Size(tree),
            Self::Count(count) => Self::Count(Count { tree, ..*count }),
            Self::Log(_) | Self::One => self.clone(),
        }
    }
}

/// What is left of a tree without the nodes of one spine. Like any tree, its size is its nodes plus 1.
///
/// A rotation that lengthens the spine shrinks the flank. Flanks occur only in internal signatures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flank {
    pub tree: usize,
    /// Whether the spine is the left one.
    pub off_left: bool,
}

impl Flank {
    /// Flanks are numbered from here on, far above the trees of any path.
    pub const FIRST: usize = 1 << 16;

    pub fn both(tree: usize) -> [Self; 2] {
        [false, true].map(|off_left| Self { tree, off_left })
    }

    pub fn number(self) -> usize {
        Self::FIRST + 2 * self.tree + usize::from(self.off_left)
    }

    pub fn numbered(number: usize) -> Option<Self> {
        number.checked_sub(Self::FIRST).map(|index| Self { tree: index / 2, off_left: index % 2 == 1 })
    }
}

/// A sparse annotation, sorted by basis. While it is being inferred, `C` is an expression over unknowns.
#[derive(Clone, Debug, PartialEq)]
pub struct Potential<C = Rational>(pub Vec<(Basis, C)>);

impl<C> Default for Potential<C> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

/// The claim `pot(arguments) >= cost + result(results)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Signature<C = Rational> {
    pub pot: Potential<C>,
    pub result: Potential<C>,
}

impl<C> Signature<C> {
    /// The marks that it counts.
    pub fn marks(&self) -> Vec<Mark> {
        let marks = self.pot.0.iter().chain(&self.result.0).filter_map(|term| term.0.mark());
        distinct(marks)
    }
}

/// All that a potential can see of a tree's shape.
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    pub size: f64,
    pub rank_left: f64,
    pub rank_right: f64,
}

impl Potential {
    pub fn add(&mut self, basis: Basis, coefficient: Rational) {
        match self.0.binary_search_by(|(other, _)| other.cmp(&basis)) {
            Ok(at) => {
                self.0[at].1 += coefficient;
                if self.0[at].1.is_zero() {
                    self.0.remove(at);
                }
            }
            Err(at) if !coefficient.is_zero() => self.0.insert(at, (basis, coefficient)),
            Err(_) => {}
        }
    }

    pub fn get(&self, basis: &Basis) -> Rational {
        self.0.iter().find(|(other, _)| other == basis).map_or(Rational::ZERO, |term| term.1)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.0.iter().cloned().chain(other.0.iter().map(|(basis, c)| (basis.clone(), -*c))).collect()
    }

    pub fn value(&self, trees: &[Measure], count: &dyn Fn(Count) -> f64) -> f64 {
        let basic = |basis: &Basis| match basis {
            Basis::RankLeft(tree) => trees[*tree].rank_left,
            Basis::RankRight(tree) => trees[*tree].rank_right,
            Basis::Size(tree) => trees[*tree].size,
            Basis::Count(counted) => count(*counted),
            Basis::Log(form) => {
                let sizes: f64 = form.terms.iter().map(|&(tree, factor)| factor as f64 * trees[tree].size).sum();
                (sizes + form.constant as f64).max(1.0).log2()
            }
            Basis::One => 1.0,
        };
        self.0.iter().fold(0.0, |sum, (basis, coefficient)| sum + coefficient.to_f64() * basic(basis))
    }
}

impl FromIterator<(Basis, Rational)> for Potential {
    fn from_iter<I: IntoIterator<Item = (Basis, Rational)>>(terms: I) -> Self {
        let mut potential = Self::default();
        terms.into_iter().for_each(|(basis, coefficient)| potential.add(basis, coefficient));
        potential
    }
}
