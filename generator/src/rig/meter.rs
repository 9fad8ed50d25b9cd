//! The meter counts the cost of one run, and unwinds once it passes the potential or runs out of fuel.

use super::potential::Measure;
use std::cell::Cell;

/// Steps in one run, free ones included.
const FUEL: u32 = 50_000;
/// More than rounding can add to a potential.
pub const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Meter {
    pub cost: f64,
    pub potential: f64,
    /// The cost of a call or a round.
    pub price: f64,
    /// Whether the bound takes the cycle for a tree.
    pub counts_laps: bool,
}

const IDLE: Meter = Meter { cost: 0.0, potential: f64::INFINITY, price: 0.0, counts_laps: false };

thread_local! {
    static METER: Cell<Meter> = const { Cell::new(IDLE) };
    static STEPS: Cell<u32> = const { Cell::new(0) };
}

pub fn start(meter: Meter) {
    METER.set(meter);
}

/// Gives the last reading, and the steps that the run took.
pub fn stop() -> (Meter, u32) {
    (METER.replace(IDLE), STEPS.take())
}

fn abandon() -> ! {
    std::panic::resume_unwind(Box::new(()))
}

/// Burns fuel at no cost.
pub fn spin() {
    if STEPS.replace(STEPS.get() + 1) > FUEL {
        abandon();
    }
}

pub fn spend(amount: f64) {
    let mut meter = METER.get();
    meter.cost += amount;
    METER.set(meter);
    if meter.cost > meter.potential + TOLERANCE {
        abandon();
    }
    spin();
}

/// A call, or a finished round of a loop.
pub fn step() {
    spend(METER.get().price);
}

/// A clone of a boxed tree costs its size, which is 1 for an empty one.
pub fn copy(tree: Measure) {
    spend(tree.leaves);
}

/// A step around a cycle. If the bound takes the cycle for a key, this is work on keys, which is assumed to return.
pub fn lap() {
    if METER.get().counts_laps { step() } else { abandon() }
}
