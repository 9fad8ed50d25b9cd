//! Exact rational numbers.
//!
//! Overflow neither wraps nor panics. It gives an undefined number, which spreads through arithmetic and is
//! not ordered against any other, so no check can pass on it.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

/// A fraction in lowest terms, or undefined.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rational {
    numerator: i128,
    denominator: i128,
}

pub fn gcd(a: i128, b: i128) -> i128 {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b != 0 {
        (a, b) = (b, if (a | b) >> 64 == 0 { (a as u64 % b as u64) as u128 } else { a % b });
    }
    i128::try_from(a).unwrap_or(1)
}

impl Rational {
    pub const ZERO: Self = Self { numerator: 0, denominator: 1 };
    pub const ONE: Self = Self { numerator: 1, denominator: 1 };
    pub const HALF: Self = Self { numerator: 1, denominator: 2 };
    pub const UNDEFINED: Self = Self { numerator: 0, denominator: 0 };

    pub fn new(numerator: i128, denominator: i128) -> Self {
        if denominator == 0 || numerator == i128::MIN || denominator == i128::MIN {
            return Self::UNDEFINED;
        }
        if denominator == 1 {
            return Self { numerator, denominator };
        }
        let divisor = gcd(numerator, denominator) * denominator.signum();
        Self { numerator: numerator / divisor, denominator: denominator / divisor }
    }

    /// Whether this is a whole number so small that a product of two cannot overflow. Most are.
    #[inline(always)]
    fn is_small(self) -> bool {
        self.denominator == 1 && self.numerator == self.numerator as i32 as i128
    }

    fn checked(numerator: Option<i128>, denominator: Option<i128>) -> Self {
        match (numerator, denominator) {
            (Some(numerator), Some(denominator)) => Self::new(numerator, denominator),
            _ => Self::UNDEFINED,
        }
    }

    /// Reads `12` or `1.25`.
    pub fn from_decimal(text: &str) -> Option<Self> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let numerator = format!("{whole}{fraction}").parse().ok()?;
        Some(Self::new(numerator, 10i128.checked_pow(fraction.len().try_into().ok()?)?))
    }

    pub fn numerator(self) -> i128 {
        self.numerator
    }

    pub fn denominator(self) -> i128 {
        self.denominator
    }

    pub fn is_defined(self) -> bool {
        self.denominator != 0
    }

    pub fn is_zero(self) -> bool {
        self.numerator == 0 && self.denominator != 0
    }

    pub fn is_positive(self) -> bool {
        self.numerator > 0
    }

    pub fn is_nonnegative(self) -> bool {
        self.numerator >= 0 && self.denominator != 0
    }

    pub fn abs(self) -> Self {
        Self { numerator: self.numerator.abs(), ..self }
    }

    pub fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    pub fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    /// The greatest multiple of `1/parts` that is not above this number.
    pub fn round_down(self, parts: i128) -> Self {
        if self.is_small() && parts > 0 {
            return self;
        }
        Self::checked(
            self.numerator.checked_mul(parts).and_then(|n| n.checked_div_euclid(self.denominator)),
            Some(parts),
        )
    }

    pub fn round_up(self, parts: i128) -> Self {
        -(-self).round_down(parts)
    }

    pub fn to_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }
}

impl From<i64> for Rational {
    fn from(whole: i64) -> Self {
        Self { numerator: whole as i128, denominator: 1 }
    }
}

impl Add for Rational {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        if self.is_small() && other.is_small() {
            return Self { numerator: self.numerator + other.numerator, denominator: 1 };
        }
        if self.numerator == 0 && self.denominator == 1 {
            return other;
        }
        if self.denominator == other.denominator {
            return Self::checked(self.numerator.checked_add(other.numerator), Some(self.denominator));
        }
        let common = gcd(self.denominator, other.denominator);
        let (mine, theirs) = (self.denominator / common, other.denominator / common);
        let numerator = match (self.numerator.checked_mul(theirs), other.numerator.checked_mul(mine)) {
            (Some(a), Some(b)) => a.checked_add(b),
            _ => None,
        };
        Self::checked(numerator, self.denominator.checked_mul(theirs))
    }
}

impl AddAssign for Rational {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Rational {
    type Output = Self;
    fn neg(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }
}

impl Sub for Rational {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Rational {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        if self.is_small() && other.is_small() {
            return Self { numerator: (self.numerator as i64 * other.numerator as i64) as i128, denominator: 1 };
        }
        if self.numerator == 1 && self.denominator == 1 {
            return other;
        }
        Self::checked(self.numerator.checked_mul(other.numerator), self.denominator.checked_mul(other.denominator))
    }
}

impl Div for Rational {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        self.mul(Self::new(other.denominator, other.numerator))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let difference = *self - *other;
        difference.is_defined().then(|| difference.numerator.cmp(&0))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.denominator {
            1 => write!(f, "{}", self.numerator),
            100 | 125 | 200 | 250 | 500 | 1000 => write!(f, "{}", self.to_f64()),
            denominator => write!(f, "{}/{denominator}", self.numerator),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::Rational;

    #[test]
    fn overflow_passes_no_check() {
        let huge = Rational::new(i128::MAX, 1);
        for lost in [huge + huge, huge * huge, huge / Rational::ZERO, (huge + huge) * Rational::ZERO] {
            assert!(!lost.is_nonnegative() && !lost.is_zero());
            assert!(!(lost + Rational::ONE).is_defined() && !(Rational::ONE / lost).is_defined());
            assert_eq!(lost.partial_cmp(&Rational::ZERO), None);
        }
    }

    #[test]
    fn rounding_goes_the_stated_way() {
        assert_eq!(Rational::new(-1, 3).round_down(4), Rational::new(-1, 2));
        assert_eq!(Rational::new(-1, 3).round_up(4), Rational::new(-1, 4));
    }
}
