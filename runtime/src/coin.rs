//! A coin is the one source of randomness whose probabilities a proof knows.
//!
//! The generator is SplitMix64: a toss scrambles the next position of a counter.

/// Is `true` with probability 1/2, or with the given one. A function that tosses coins has an expected bound.
///
/// The probability is a literal or a fraction of two literals. Tosses are pseudo-random and unfit for secrets; see
/// [`seed`](crate::seed).
///
/// ```
/// use amortised::coin;
///
/// let heads = [coin!(), coin!(1 / 3), coin!(0.25), coin!(1)];
/// assert!(heads[3]);
/// ```
///
/// A probability outside `0..=1` or a zero denominator does not compile:
///
/// ```compile_fail,E0080
/// amortised::coin!(3 / 2);
/// ```
///
/// ```compile_fail,E0080
/// amortised::coin!(-0.5);
/// ```
///
/// ```compile_fail,E0080
/// amortised::coin!(0 / 0);
/// ```
#[macro_export]
macro_rules! coin {
    (@ours) => {
        $crate::__private::Ours
    };
    () => {
        $crate::__private::expansion::toss(0.5)
    };
    ($probability:literal) => {
        $crate::coin!($probability / 1)
    };
    ($numerator:literal / $denominator:literal) => {
        $crate::__private::expansion::toss({
            const PROBABILITY: ::core::primitive::f64 = $crate::__private::expansion::probability(
                $numerator as ::core::primitive::f64,
                $denominator as ::core::primitive::f64,
            );
            PROBABILITY
        })
    };
    ($($other:tt)*) => {
        ::core::compile_error!("not supported: a coin takes literals, as in `coin!(1/3)` or `coin!(0.25)`")
    };
}

/// Restarts the tosses of [`coin!`]: one seed always gives the same ones.
///
/// A program starts as if it had called `seed(0)`. An expected bound assumes that the inputs do not depend on the
/// tosses to come, so pass an unpredictable seed where an adversary chooses them.
///
/// With the `instrument` feature each thread has its own generator, and this seeds the caller's. Without it, all
/// threads share one.
///
/// ```
/// use amortised::{coin, seed};
///
/// let tosses = || [(); 20].map(|()| coin!());
/// seed(7);
/// let first = tosses();
/// seed(7);
/// assert_eq!(tosses(), first);
/// ```
pub fn seed(seed: u64) {
    #[cfg(feature = "instrument")]
    crate::instrument::evidence::note_seed(seed);
    position::set(scramble(seed) as usize);
}

/// Checks the literals of a `coin!`, at compile time.
pub const fn probability(numerator: f64, denominator: f64) -> f64 {
    assert!(denominator > 0.0, "invalid annotation: the denominator of a probability must be positive");
    assert!(0.0 <= numerator && numerator <= denominator, "invalid annotation: a probability lies between 0 and 1");
    numerator / denominator
}

/// Is `true` with the given probability.
#[inline]
pub fn toss(probability: f64) -> bool {
    const BITS: u32 = f64::MANTISSA_DIGITS;
    let draw = scramble(position::advance().wrapping_add(1) as u64) >> (u64::BITS - BITS);
    (draw as f64) < probability * (1u64 << BITS) as f64
}

#[inline]
fn scramble(position: u64) -> u64 {
    let z = position.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

#[cfg(feature = "instrument")]
mod position {
    use std::cell::Cell;

    thread_local!(static POSITION: Cell<usize> = const { Cell::new(0) });

    pub fn set(position: usize) {
        POSITION.set(position);
    }

    #[inline]
    pub fn advance() -> usize {
        POSITION.replace(POSITION.get().wrapping_add(1))
    }
}

#[cfg(not(feature = "instrument"))]
mod position {
    // Many `no_std` targets have no `AtomicU64`.
    use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    static POSITION: AtomicUsize = AtomicUsize::new(0);

    pub fn set(position: usize) {
        POSITION.store(position, Relaxed);
    }

    #[inline]
    pub fn advance() -> usize {
        POSITION.fetch_add(1, Relaxed)
    }
}
