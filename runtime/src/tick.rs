//! A tick is a cost that the programmer states.

/// Costs 1, or the given amount, in the proof and in an instrumented run.
///
/// The amount is a literal or a fraction of two literals. Without the `instrument` feature this does nothing.
///
/// ```
/// use amortised::tick;
///
/// tick!();
/// tick!(3);
/// tick!(1 / 2);
/// tick!(0.5);
/// ```
///
/// A negative amount or a zero denominator does not compile:
///
/// ```compile_fail,E0080
/// amortised::tick!(-1);
/// ```
///
/// ```compile_fail,E0080
/// amortised::tick!(1 / 0);
/// ```
#[macro_export]
macro_rules! tick {
    (@ours) => {
        $crate::__private::Ours
    };
    () => {
        $crate::__private::expansion::spend(1.0)
    };
    ($amount:literal) => {
        $crate::tick!($amount / 1)
    };
    ($numerator:literal / $denominator:literal) => {
        $crate::__private::expansion::spend({
            const AMOUNT: ::core::primitive::f64 = $crate::__private::expansion::amount(
                $numerator as ::core::primitive::f64,
                $denominator as ::core::primitive::f64,
            );
            AMOUNT
        })
    };
    ($($other:tt)*) => {
        ::core::compile_error!("not supported: a tick takes literals, as in `tick!(3)`, `tick!(1/2)` or `tick!(0.5)`")
    };
}

/// Checks the literals of a `tick!`, at compile time.
pub const fn amount(numerator: f64, denominator: f64) -> f64 {
    assert!(denominator > 0.0, "invalid annotation: the denominator of a tick must be positive");
    assert!(numerator >= 0.0, "invalid annotation: a tick cannot be negative");
    numerator / denominator
}

/// Adds to the cost of the running call.
#[cfg(feature = "instrument")]
#[inline]
pub fn spend(amount: f64) {
    crate::instrument::meter::spend(amount);
}

/// Does nothing, since nothing is counted.
#[cfg(not(feature = "instrument"))]
#[inline(always)]
pub fn spend(_amount: f64) {}
