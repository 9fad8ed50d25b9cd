//! The meter holds the cost that this thread has run up in its innermost scope: a recorded call, a helper called from
//! outside, or a `measure`.
//!
//! Steps (calls and rounds) are kept apart from ticks (and walks), because a helper does not know its cost model.
//! Analysed code announces each call that its proof counts; any other call comes from outside.

use std::cell::Cell;

/// The next call is announced, and every call in this scope is.
const NEXT: u8 = 1;
const EVERY: u8 = 2;

struct Meter {
    /// `NEXT`, `EVERY`, both or neither.
    announced: Cell<u8>,
    steps: Cell<u64>,
    ticks: Cell<f64>,
    /// Whether the innermost scope is a call.
    in_call: Cell<bool>,
    /// Whether a call that ends now belongs to a `measure`.
    measuring: Cell<bool>,
    /// Whether the next call repeats the innermost one.
    repeating: Cell<bool>,
}

thread_local! {
    static METER: Meter = const {
        Meter {
            announced: Cell::new(0),
            steps: Cell::new(0),
            ticks: Cell::new(0.0),
            in_call: Cell::new(false),
            measuring: Cell::new(false),
            repeating: Cell::new(false),
        }
    };
}

/// What a scope has run up.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub steps: u64,
    pub ticks: f64,
}

impl Reading {
    #[inline]
    pub fn cost(self, counts_calls: bool) -> f64 {
        // A signed integer converts in one instruction.
        if counts_calls { self.ticks + self.steps as i64 as f64 } else { self.ticks }
    }
}

/// An open scope, holding the state of the one around it.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    outer: Reading,
    in_call: bool,
    measuring: bool,
    announced: bool,
    every: u8,
}

impl Scope {
    #[inline]
    pub fn of_call(announced: bool) -> Self {
        METER.with(|meter| {
            let from_key_code = meter.in_call.get() && !announced;
            Self::open(meter, announced, true, meter.measuring.get() && !from_key_code)
        })
    }

    pub fn of_measure() -> Self {
        METER.with(|meter| Self::open(meter, false, false, true))
    }

    #[inline]
    fn open(meter: &Meter, announced: bool, in_call: bool, measuring: bool) -> Self {
        Self {
            outer: Reading { steps: meter.steps.replace(0), ticks: meter.ticks.replace(0.0) },
            in_call: meter.in_call.replace(in_call),
            measuring: meter.measuring.replace(measuring),
            announced,
            every: meter.announced.replace(0) & EVERY,
        }
    }

    /// Whether this scope lies directly in a `measure`.
    #[inline]
    pub fn is_in_measure(&self) -> bool {
        self.measuring && !self.in_call
    }

    /// Returns to the outer scope. An announced call passes its reading on as it is. Any other scope passes on its
    /// `price` to a measure directly around it, and nothing to a call, for which it is key code.
    #[inline]
    pub fn close(self, price: impl FnOnce(Reading) -> f64) -> Reading {
        let own = reading();
        let mut outer = self.outer;
        if self.announced {
            outer.steps += own.steps;
            outer.ticks += own.ticks;
        } else if self.is_in_measure() {
            outer.ticks += price(own);
        }
        METER.with(|meter| {
            // A panic may have come between an announcement and its call.
            meter.announced.set(self.every);
            meter.steps.set(outer.steps);
            meter.ticks.set(outer.ticks);
            meter.in_call.set(self.in_call);
            meter.measuring.set(self.measuring);
        });
        own
    }
}

#[inline]
pub(super) fn reading() -> Reading {
    METER.with(|meter| Reading { steps: meter.steps.get(), ticks: meter.ticks.get() })
}

#[inline]
pub(super) fn is_measuring() -> bool {
    METER.with(|meter| meter.measuring.get())
}

/// Says whether the next call repeats the innermost one, and gives what was said before.
#[inline]
pub(super) fn set_repeating(repeating: bool) -> bool {
    METER.with(|meter| meter.repeating.replace(repeating))
}

/// Takes the announcement, if there is one, and counts the call that it announced.
#[inline]
pub(super) fn arrive() -> bool {
    METER.with(|meter| {
        let announced = meter.announced.replace(meter.announced.get() & EVERY) != 0;
        meter.steps.set(meter.steps.get() + u64::from(announced));
        announced
    })
}

#[inline]
pub(crate) fn spend(ticks: f64) {
    METER.with(|meter| meter.ticks.set(meter.ticks.get() + ticks));
}

/// Says that the next `enter` or `helper` is a call that the proof counts.
#[inline]
pub fn announce() {
    METER.with(|meter| meter.announced.set(meter.announced.get() | NEXT));
}

/// Announces every call in the innermost scope. An assumed function whose body was not understood cannot tell
/// its own calls from those of key code.
pub fn announce_all() {
    METER.with(|meter| meter.announced.set(EVERY));
}

/// Announces a call once its last argument has been evaluated.
#[inline]
pub fn announcing<T>(last_argument: T) -> T {
    announce();
    last_argument
}

/// Sequences an announcement and a call without a block, which would end the life of temporaries. A bare `()` as an
/// argument would draw a lint.
#[inline]
pub fn then<T, const N: usize>(_: [(); N], value: T) -> T {
    value
}

/// Checks that an announced call has reached an annotated function.
#[inline]
#[track_caller]
pub fn arrived<T>(value: T, callee: &'static str) -> T {
    if METER.with(|meter| meter.announced.replace(meter.announced.get() & EVERY)) & NEXT != 0 {
        shadowed(callee);
    }
    value
}

#[cold]
#[track_caller]
fn shadowed(callee: &str) {
    let message = format!(
        "not supported: `{callee}` is a plain function that shadows the annotated one which the proof relied on; \
         rename it, or call the annotated one by its path"
    );
    if std::thread::panicking() { super::warn(message) } else { panic!("{message}") }
}

/// Counts one run of a loop body, or one call of a `const fn`.
#[inline]
pub fn round() {
    METER.with(|meter| meter.steps.set(meter.steps.get() + 1));
}

/// Counts a call of a function that has no probes, once its last argument has been evaluated.
#[inline]
pub fn counting<T>(last_argument: T) -> T {
    round();
    last_argument
}

/// Counts a walk of a whole tree, in both cost models.
#[inline]
pub fn walked(leaves: usize) -> usize {
    spend(leaves as f64);
    leaves
}

/// Counts a walk of the tree in `value`.
#[inline]
pub fn walking<T>(value: T, leaves: impl FnOnce(&T) -> usize) -> T {
    walked(leaves(&value));
    value
}
