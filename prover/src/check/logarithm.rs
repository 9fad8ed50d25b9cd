//! Rational bounds on binary logarithms and on the binary entropy, in integer arithmetic.

use crate::rational::Rational;
use std::cell::RefCell;
use std::thread::LocalKey;

/// Binary digits kept of a logarithm.
const DIGITS: u32 = 20;
/// Logarithms and entropies that are remembered, since many facts ask for the same.
const KEPT: usize = 32;

type Known<K, V> = LocalKey<RefCell<Vec<(K, V)>>>;

fn remembered<K: Copy + PartialEq, V: Copy>(known: &'static Known<K, V>, key: K, compute: fn(K) -> V) -> V {
    known.with_borrow_mut(|known| {
        known.iter().find(|known| known.0 == key).map(|known| known.1).unwrap_or_else(|| {
            known.truncate(KEPT);
            known.push((key, compute(key)));
            known[known.len() - 1].1
        })
    })
}

/// A lower and an upper bound on `log2(n)`, for `n >= 1`. They are equal for a power of two.
pub fn log2(n: u64) -> (Rational, Rational) {
    if n.is_power_of_two() {
        let whole = i64::from(n.ilog2()).into();
        return (whole, whole);
    }
    thread_local! {
        static KNOWN: RefCell<Vec<(u64, (Rational, Rational))>> = const { RefCell::new(Vec::new()) };
    }
    remembered(&KNOWN, n, computed_log2)
}

fn computed_log2(n: u64) -> (Rational, Rational) {
    let whole = n.ilog2();
    // Squaring a mantissa in [1, 2) doubles its logarithm, and so brings out the next binary digit.
    let digits = |up: bool| {
        let shift = |x: u128, by: u32| if up { x.div_ceil(1 << by) } else { x >> by };
        let mut mantissa = shift(u128::from(n) << 60, whole);
        let mut log = i128::from(whole);
        for _ in 0..DIGITS {
            mantissa = shift(mantissa * mantissa, 60);
            let digit = mantissa >= 2 << 60;
            mantissa = shift(mantissa, digit.into());
            log = 2 * log + i128::from(digit);
        }
        Rational::new(log + i128::from(up), 1 << DIGITS)
    };
    (digits(false), digits(true))
}

/// A lower bound on `H(p) = -p log p - (1-p) log(1-p)`, for `0 < p < 1`.
pub fn entropy(p: Rational) -> Rational {
    if p == Rational::HALF {
        return Rational::ONE;
    }
    thread_local! {
        static KNOWN: RefCell<Vec<(Rational, Rational)>> = const { RefCell::new(Vec::new()) };
    }
    remembered(&KNOWN, p, computed_entropy)
}

fn computed_entropy(p: Rational) -> Rational {
    let (Ok(part), Ok(whole)) = (u64::try_from(p.numerator()), u64::try_from(p.denominator())) else {
        return Rational::UNDEFINED;
    };
    if part == 0 || part >= whole {
        return Rational::UNDEFINED;
    }
    (log2(whole).0 - p * log2(part).1 - (Rational::ONE - p) * log2(whole - part).1).round_down(1 << 16)
}
