//! Linear forms `a₁|x₁| + … + aₙ|xₙ| + b` over the sizes of numbered trees.
//!
//! They are the arguments of the paper's logarithms. As a size fact, a form stands for `form >= 0`.

use std::cmp::Ordering;

/// Coefficients are sorted by tree, and none is zero. The limits on annotations and paths keep them far
/// below overflow.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    pub terms: Vec<(usize, i64)>,
    pub constant: i64,
}

/// By the terms, and then by the constant. The derived order is the same, and slow when unoptimised.
impl Ord for Linear {
    fn cmp(&self, other: &Self) -> Ordering {
        let (mut own, mut others) = (self.terms.as_slice(), other.terms.as_slice());
        while let ([a, own_rest @ ..], [b, other_rest @ ..]) = (own, others) {
            if a.0 != b.0 || a.1 != b.1 {
                return if a.0 < b.0 || (a.0 == b.0 && a.1 < b.1) { Ordering::Less } else { Ordering::Greater };
            }
            (own, others) = (own_rest, other_rest);
        }
        if own.len() == others.len() { self.constant.cmp(&other.constant) } else { own.len().cmp(&others.len()) }
    }
}

impl PartialOrd for Linear {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Linear {
    pub fn constant(constant: i64) -> Self {
        Self { terms: Vec::new(), constant }
    }

    pub fn size(tree: usize) -> Self {
        Self { terms: vec![(tree, 1)], constant: 0 }
    }

    pub fn sum(trees: impl IntoIterator<Item = usize>) -> Self {
        trees.into_iter().fold(Self::default(), |sum, tree| sum.plus(1, &Self::size(tree)))
    }

    /// `self + factor * other`
    pub fn plus(&self, factor: i64, other: &Self) -> Self {
        let (a, b) = (&*self.terms, &*other.terms);
        let mut terms = Vec::with_capacity(a.len() + b.len());
        let (mut i, mut j) = (0, 0);
        while i < a.len() || j < b.len() {
            let tree = if j == b.len() || (i < a.len() && a[i].0 < b[j].0) { a[i].0 } else { b[j].0 };
            let mut coefficient = 0;
            if i < a.len() && a[i].0 == tree {
                coefficient += a[i].1;
                i += 1;
            }
            if j < b.len() && b[j].0 == tree {
                coefficient += factor * b[j].1;
                j += 1;
            }
            if coefficient != 0 {
                terms.push((tree, coefficient));
            }
        }
        Self { terms, constant: self.constant + factor * other.constant }
    }

    pub fn times(&self, factor: i64) -> Self {
        Self::default().plus(factor, self)
    }

    pub fn shifted(&self, by: i64) -> Self {
        Self { terms: self.terms.clone(), constant: self.constant + by }
    }

    pub fn substitute<'a>(&self, size: impl Fn(usize) -> &'a Linear) -> Self {
        self.terms.iter().fold(Self::constant(self.constant), |sum, &(tree, factor)| sum.plus(factor, size(tree)))
    }

    pub fn value(&self, size: impl Fn(usize) -> i64) -> i64 {
        let (mut sum, mut terms) = (self.constant, self.terms.as_slice());
        while let [(tree, factor), rest @ ..] = terms {
            (sum, terms) = (sum + *factor * size(*tree), rest);
        }
        sum
    }
}
