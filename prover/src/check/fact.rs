//! Expert knowledge about logarithms (the paper's section 7).
//!
//! Each fact is a sum of basic potentials that is at least 0 wherever its side condition on sizes holds,
//! given that the argument of each of its logarithms is at least 1.

use super::logarithm::{entropy, log2};
use crate::collections::{CollectVec, PushAll};
use crate::linear::Linear;
use crate::potential::{Basis, Count, Flank};
use crate::rational::Rational;

/// Logarithms of constants are rounded to this many parts, to keep inferred constants short.
const PARTS: i128 = 1 << 10;

/// `T` is the argument of a logarithm.
#[derive(Clone, Debug, PartialEq)]
pub enum Fact<T = Linear> {
    /// `small <= 2^shift large` gives `log small <= log large + shift`. With no shift this is monotonicity.
    Ratio {
        small: T,
        large: T,
        shift: i8,
    },
    /// `a + b <= whole` gives `p log a + (1-p) log b + H(p) <= log whole`. For `p = 1/2` this is the paper's
    /// lemma `log a + log b + 2 <= 2 log(a + b)`.
    Split {
        a: T,
        b: T,
        whole: T,
        p: Rational,
    },
    AtLeast {
        form: T,
        least: u64,
    },
    AtMost {
        form: T,
        most: u64,
    },
    /// `log form <= form - 1`, since the form is a whole number.
    BelowSize {
        form: T,
    },
    /// `|flank| <= |tree|`, and by 1 less if the tree has a root, which is on both spines.
    Flank {
        flank: Flank,
        has_root: bool,
    },
    /// A count is at most the number of nodes that it looks at.
    Count(Count),
}

impl<T> Fact<T> {
    pub fn is_weighted(&self) -> bool {
        matches!(self, Self::Split { p, .. } if *p != Rational::HALF)
    }

    pub fn map<U>(&self, f: impl Fn(&T) -> U) -> Fact<U> {
        match self {
            Self::Ratio { small, large, shift } => Fact::Ratio { small: f(small), large: f(large), shift: *shift },
            Self::Split { a, b, whole, p } => Fact::Split { a: f(a), b: f(b), whole: f(whole), p: *p },
            Self::AtLeast { form, least } => Fact::AtLeast { form: f(form), least: *least },
            Self::AtMost { form, most } => Fact::AtMost { form: f(form), most: *most },
            Self::BelowSize { form } => Fact::BelowSize { form: f(form) },
            &Self::Flank { flank, has_root } => Fact::Flank { flank, has_root },
            &Self::Count(count) => Fact::Count(count),
        }
    }

    /// The fact's logarithms with their coefficients, and its constant. The last three kinds also have sizes or counts.
    pub fn logarithms(&self) -> (Vec<(&T, Rational)>, Rational) {
        let one = Rational::ONE;
        match self {
            Self::Ratio { small, large, shift } => (vec![(large, one), (small, -one)], i64::from(*shift).into()),
            Self::Split { a, b, whole, p } => (vec![(whole, one), (a, -*p), (b, *p - one)], -entropy(*p)),
            Self::AtLeast { form, least } => (vec![(form, one)], -log2((*least).max(1)).0.round_down(PARTS)),
            Self::AtMost { form, most } => (vec![(form, -one)], log2((*most).max(1)).1.round_up(PARTS)),
            Self::BelowSize { form } => (vec![(form, -one)], -one),
            Self::Flank { has_root, .. } => (Vec::new(), (-i64::from(*has_root)).into()),
            Self::Count(count) => (Vec::new(), if count.is_root { one } else { -one }),
        }
    }
}

impl Fact {
    /// The form that must be at least 0 for the fact to hold.
    pub fn condition(&self) -> Linear {
        let whole = |number: u64| i64::try_from(number).unwrap_or(i64::MAX).min(1 << 60);
        match self {
            Self::Ratio { shift, .. } if shift.unsigned_abs() > 10 => Linear::constant(-1),
            Self::Ratio { small, large, shift } => large.times(1 << shift.max(&0)).plus(-(1 << -shift.min(&0)), small),
            Self::Split { a, b, whole, .. } => whole.plus(-1, a).plus(-1, b),
            Self::AtLeast { least, .. } if *least >= 1 << 60 => Linear::constant(-1),
            Self::AtLeast { form, least } => form.shifted(-whole(*least)),
            Self::AtMost { form, most } => form.times(-1).shifted(whole(*most)),
            Self::BelowSize { .. } | Self::Count(_) => Linear::default(),
            Self::Flank { flank, .. } if flank.tree >= Flank::FIRST => Linear::constant(-1),
            Self::Flank { flank, has_root } => Linear::size(flank.tree).shifted(-1 - i64::from(*has_root)),
        }
    }

    /// The sum that is then at least 0.
    pub fn terms(&self) -> Vec<(Basis, Rational)> {
        let (logarithms, constant) = self.logarithms();
        let mut terms = logarithms.into_iter().map(|(form, c)| (Basis::Log(form.clone()), c)).collect_vec();
        terms.push((Basis::One, constant));
        if let Self::BelowSize { form } = self {
            terms.push_all(form.terms.iter().map(|&(tree, weight)| (Basis::Size(tree), weight.into())));
            terms.push((Basis::One, form.constant.into()));
        }
        if let Self::Flank { flank, .. } = self {
            terms.push_all([(Basis::Size(flank.tree), Rational::ONE), (Basis::Size(flank.number()), -Rational::ONE)]);
        }
        if let &Self::Count(count) = self {
            terms.push((Basis::Count(count), -Rational::ONE));
            terms.push_all((!count.is_root).then_some((Basis::Size(count.tree), Rational::ONE)));
        }
        terms
    }
}
