//! The rational constants in the facts about logarithms, verified in whole numbers.

use amortised_analysis::check::fact::Fact;
use amortised_analysis::check::logarithm::{entropy, log2};
use amortised_analysis::linear::Linear;
use amortised_analysis::potential::Potential;
use amortised_analysis::rational::Rational;
use amortised_tests::soundness::trees::{Input, Sums};
use fastrand::Rng;

/// `digits * 2^(32 * dropped)`, with the least digit first. Products keep eight digits and round in one direction,
/// which bounds powers of millions of bits.
#[derive(Clone)]
struct Big {
    digits: Vec<u32>,
    dropped: i128,
}

impl Big {
    fn times(&self, other: &Self, up: bool) -> Self {
        let mut digits = vec![0; self.digits.len() + other.digits.len() + 1];
        let add = |digits: &mut [u32], mut carry: u64| {
            for digit in digits {
                carry += u64::from(*digit);
                (*digit, carry) = (carry as u32, carry >> 32);
            }
        };
        for (i, &a) in self.digits.iter().enumerate() {
            for (j, &b) in other.digits.iter().enumerate() {
                add(&mut digits[i + j..], u64::from(a) * u64::from(b));
            }
        }
        let cut = digits.iter().rposition(|&digit| digit != 0).unwrap().saturating_sub(7);
        let inexact = digits.drain(..cut).any(|digit| digit != 0);
        add(&mut digits, u64::from(up && inexact));
        digits.truncate(digits.iter().rposition(|&digit| digit != 0).unwrap() + 1);
        Self { digits, dropped: self.dropped + other.dropped + cut as i128 }
    }

    fn power(base: u64, exponent: i128, up: bool) -> Self {
        let base = Self { digits: vec![base as u32, (base >> 32) as u32], dropped: 0 };
        (0..=exponent.max(1).ilog2()).rev().fold(Self { digits: vec![1], dropped: 0 }, |power, bit| {
            let square = power.times(&power, up);
            if exponent >> bit & 1 == 1 { square.times(&base, up) } else { square }
        })
    }

    /// A key that orders numbers by their value.
    fn order(&self) -> (i128, Vec<u32>) {
        let mut digits: Vec<_> = self.digits.iter().rev().copied().collect();
        digits.resize(10, 0);
        (self.dropped + self.digits.len() as i128, digits)
    }
}

/// Whether one product of powers is certainly at most another.
fn at_most(small: &[(u64, i128)], large: &[(u64, i128)]) -> bool {
    let product = |powers: &[(u64, i128)], up| {
        powers.iter().map(|&(base, exponent)| Big::power(base, exponent, up)).reduce(|a, b| a.times(&b, up)).unwrap()
    };
    product(small, true).order() <= product(large, false).order()
}

#[test]
fn powers_compare_as_they_should() {
    for (a, b) in (1..12u64).flat_map(|a| (1..12u64).map(move |b| (a, b))) {
        for (m, n) in [(0, 0), (3, 5), (19, 12), (36, 35)] {
            assert_eq!(at_most(&[(a, m.into())], &[(b, n.into())]), u128::from(a).pow(m) <= u128::from(b).pow(n));
        }
    }
    // 301994/190537 is a convergent of log 3, from above.
    assert!(at_most(&[(3, 190_537)], &[(2, 301_994)]) && !at_most(&[(2, 301_994)], &[(3, 190_537)]));
}

#[test]
fn log2_is_bounded_on_both_sides() {
    let mut rng = Rng::with_seed(1);
    let near_powers = (1..64).flat_map(|bit| [(1 << bit) - 1, 1 << bit, (1 << bit) + 1]);
    let random = (0..100).map(|_| rng.u64(1 << 50..) >> rng.u32(..50));
    for n in (1..300).chain(near_powers).chain(random).chain([u64::MAX]) {
        let (low, high) = log2(n);
        assert!(at_most(&[(2, low.numerator())], &[(n, low.denominator())]), "{low} <= log {n}");
        assert!(at_most(&[(n, high.denominator())], &[(2, high.numerator())]), "log {n} <= {high}");
        assert!(high - low <= Rational::new(1, 1 << 18));
        assert_eq!(low == high, n.is_power_of_two());
    }
}

/// `h <= H(k/n)` says that `2^(h n) k^k (n-k)^(n-k) <= n^n`.
fn is_below_entropy(h: Rational, k: u64, n: u64) -> bool {
    let own = |base: u64| (base, i128::from(base) * h.denominator());
    at_most(&[(2, h.numerator() * i128::from(n)), own(k), own(n - k)], &[own(n)])
}

#[test]
fn entropy_is_rounded_down_by_little() {
    let coins = [(1, 3), (2, 3), (1, 5), (3, 7), (1, 10), (9, 10), (49, 100), (1, 1_000), (123_456_789, 999_999_998)];
    for (k, n) in (1..16).map(|k| (k, 16)).chain(coins) {
        let h = entropy(Rational::new(k.into(), n.into()));
        assert!(is_below_entropy(h, k, n), "H({k}/{n}) >= {h}");
        assert!(!is_below_entropy(h + Rational::new(1, 1 << 15), k, n), "H({k}/{n}) is far above {h}");
    }
    for (k, n) in [(0, 1), (1, 1), (3, 2), (-1, 2)] {
        assert!(!entropy(Rational::new(k, n)).is_defined());
    }
}

#[test]
fn each_fact_holds_wherever_its_side_condition_does() {
    let (mut rng, mut applied) = (Rng::with_seed(2), [0; 5]);
    for round in 0..2_000 {
        let mut form =
            || Linear::size(0).times(rng.i64(1..3)).plus(rng.i64(0..3), &Linear::size(1)).shifted(rng.i64(0..3));
        let (a, b, c) = (form(), form(), form());
        let fact = match round % 5 {
            0 => Fact::Ratio { small: a, large: b, shift: rng.i8(-2..3) },
            1 => Fact::Split { whole: a.plus(1, &c), a, b, p: Rational::new(rng.i128(1..16), 16) },
            2 => Fact::AtLeast { form: a, least: rng.u64(0..12) },
            3 => Fact::AtMost { form: a, most: rng.u64(0..12) },
            _ => Fact::BelowSize { form: a },
        };
        let sum = Potential(fact.terms());
        for sums in Input::small(2).iter().step_by(7).map(Input::sums) {
            if fact.condition().value(|tree| sums[tree].leaves as i64) >= 0 {
                assert!(Sums::value(&sum, &sums) > -1e-12, "{fact:?} on {sums:?}");
                applied[round % 5] += 1;
            }
        }
    }
    assert!(applied.iter().all(|&count| count > 500), "{applied:?}");
}
