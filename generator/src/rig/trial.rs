//! A trial runs one twin on many inputs, in search of one with `pot < cost + result`.

use super::meter::{self, Meter, TOLERANCE};
use super::potential::{Measure, evaluate};
use super::shape::{Dice, Shape};
use std::panic::{AssertUnwindSafe, catch_unwind};

const RUNS: u64 = 400;
/// Steps after which a trial starts no more runs. A loop that is free may use up the fuel of each.
const STEPS: u32 = 400_000;
const STACK: usize = 256 << 20;

pub struct Trial {
    pub seed: u64,
    pub pot: &'static str,
    pub result: &'static str,
    pub counts_calls: bool,
    pub twin: fn(&mut Run),
}

/// One call of a twin, which draws its arguments from here and reports its trees.
pub struct Run<'a> {
    trial: &'a Trial,
    dice: Dice,
    arguments: Vec<String>,
    before: Vec<(&'static str, Measure)>,
    after: Vec<(&'static str, Measure)>,
}

impl Run<'_> {
    fn note<T: std::fmt::Display>(&mut self, name: &str, value: T) -> T {
        self.arguments.push(format!("{name} = {value}"));
        value
    }

    pub fn shape(&mut self, name: &str, is_list: bool) -> Shape {
        let shape = Shape::random(&mut self.dice, is_list);
        self.note(name, shape)
    }

    pub fn flag(&mut self, name: &str) -> bool {
        let flag = self.dice.below(2) == 0;
        self.note(name, flag)
    }

    pub fn key(&mut self, name: &str) -> u32 {
        let key = self.dice.key();
        self.note(name, key)
    }

    pub fn before(&mut self, path: &'static str, tree: Measure) {
        self.before.push((path, tree));
    }

    pub fn after(&mut self, path: &'static str, tree: Measure) {
        self.after.push((path, tree));
    }

    pub fn start(&mut self) {
        let price = f64::from(self.trial.counts_calls);
        let potential = evaluate(self.trial.pot, &self.before).unwrap_or(f64::NAN);
        // The outer call is its caller's cost.
        meter::start(Meter { cost: -price, potential, price, counts_laps: self.trial.pot.contains("ring") });
    }
}

/// Prints one line for each trial: its seed, then `held`, `violated` or `unreadable`, then the details.
pub fn try_all(trials: &'static [Trial]) {
    std::panic::set_hook(Box::new(|_| {}));
    let work = move || {
        for trial in trials {
            let mut steps = 0;
            let runs = (0..RUNS).map_while(|number| (steps < STEPS).then(|| failure(trial, number, &mut steps)));
            let failure = runs.flatten().next();
            println!("{} {}", trial.seed, failure.as_deref().unwrap_or("held on every input"));
        }
    };
    std::thread::Builder::new().stack_size(STACK).spawn(work).expect("a thread").join().expect("the trials");
}

fn failure(trial: &Trial, number: u64, steps: &mut u32) -> Option<String> {
    let dice = Dice(trial.seed.wrapping_mul(RUNS).wrapping_add(number));
    let mut run = Run { trial, dice, arguments: Vec::new(), before: Vec::new(), after: Vec::new() };
    let returned = catch_unwind(AssertUnwindSafe(|| (trial.twin)(&mut run))).is_ok();
    let (Meter { cost, potential, .. }, taken) = meter::stop();
    *steps += taken;
    // A run that panics or is cut short hands nothing back, but its cost so far is covered.
    let result = if returned { evaluate(trial.result, &run.after) } else { Some(0.0) };
    let Some(result) = result.filter(|_| !potential.is_nan()) else {
        return Some(format!("unreadable bound: pot = {:?}, result = {:?}", trial.pot, trial.result));
    };
    (cost + result > potential + TOLERANCE).then(|| {
        let (arguments, least) = (run.arguments.join(", "), if returned { "" } else { "at least " });
        format!("violated with {arguments}: pot {potential:.3} < cost {least}{cost} + result {result:.3}")
    })
}
