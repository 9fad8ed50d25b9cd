//! A sequence is a run of operations on one structure, from empty. Each marked call is compared with its bound.

use super::meter::{self, TOLERANCE};
use super::potential::{Measure, evaluate};
use super::shape::Dice;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Every sequence of up to this many changes is run, with as many keys.
const SHORT: u32 = 4;
/// The changes in one phase of a long sequence: enough for a size to outgrow a byte.
const LONG: u32 = 300;

pub trait Structure {
    fn measure(&self) -> Measure;
    fn call(&mut self, operation: &str, key: u32);
}

pub struct Operation {
    pub name: &'static str,
    /// Its `pot` and `result`.
    pub bound: Option<(&'static str, &'static str)>,
    pub only_looks: bool,
}

/// An operation's index, and a key.
type Call = (usize, u32);

struct Search<'a> {
    new: fn() -> Box<dyn Structure>,
    operations: &'a [Operation],
    /// For each operation, `held` or its first failure. There is none before its first call.
    findings: Vec<Option<String>>,
}

/// Prints a line for each operation with a bound: its name, then `held`, `violated` or `unreadable`, then the details.
/// The first operation must add a key.
pub fn try_sequences(seed: u64, new: fn() -> Box<dyn Structure>, operations: &[Operation]) {
    std::panic::set_hook(Box::new(|_| {}));
    let changes: Vec<_> = (0..operations.len()).filter(|&at| !operations[at].only_looks).collect();
    let mut search = Search { new, operations, findings: vec![None; operations.len()] };
    short(&changes).chain(long(&changes, Dice(seed))).for_each(|calls| search.run(&calls));
    for (operation, finding) in operations.iter().zip(search.findings).filter(|it| it.0.bound.is_some()) {
        println!("{} {}", operation.name, finding.as_deref().unwrap_or("was never called"));
    }
}

/// The shorter ones are their prefixes.
fn short(changes: &[usize]) -> impl Iterator<Item = Vec<Call>> {
    let calls: Vec<_> = changes.iter().flat_map(|&change| (1..=SHORT).map(move |key| (change, key))).collect();
    let base = calls.len();
    (0..base.pow(SHORT)).map(move |number| (0..SHORT).map(|place| calls[number / base.pow(place) % base]).collect())
}

/// For each order of keys and each change: growth and then that change alone, and two mixtures of it with growth.
fn long(changes: &[usize], mut dice: Dice) -> Vec<Vec<Call>> {
    let orders: [fn(u32, &mut Dice) -> u32; 6] = [
        |step, _| 1 + step,
        |step, _| 2 * LONG - step,
        |step, _| if step % 2 == 0 { 1 + step } else { 4 * LONG - step },
        |step, _| if step % 2 == 0 { 2 * LONG + step } else { 2 * LONG - step },
        |_, dice| 1 + dice.below(4 * LONG),
        |_, _| 77,
    ];
    let mut sequences = Vec::new();
    for order in orders {
        sequences.push((0..2 * LONG).map(|step| (0, order(step, &mut dice))).collect());
        for &change in &changes[1..] {
            let phased = |step| (if step < LONG { 0 } else { change }, order(step, &mut dice));
            sequences.push((0..2 * LONG).map(phased).collect());
            for percent in [25, 85] {
                let mixed = |step| (if dice.below(100) < percent { change } else { 0 }, order(step, &mut dice));
                sequences.push((0..LONG).map(mixed).collect());
            }
        }
    }
    sequences
}

impl Search<'_> {
    /// After each change, looks for its key and for both extremes. A panic, as on overflow, ends the sequence.
    fn run(&mut self, calls: &[Call]) {
        let mut tree = (self.new)();
        let mut size = tree.measure();
        for (done, &(change, key)) in calls.iter().enumerate() {
            let Some(after) = self.call(&mut *tree, size, (change, key), &calls[..done]) else { return };
            size = after;
            for look in (0..self.operations.len()).filter(|&at| self.operations[at].only_looks) {
                for key in [0, key, u32::MAX] {
                    self.call(&mut *tree, size, (look, key), &calls[..=done]);
                }
            }
        }
    }

    /// Gives the tree's new measure, unless the call panics.
    fn call(&mut self, tree: &mut dyn Structure, before: Measure, call: Call, past: &[Call]) -> Option<Measure> {
        let Operation { name, bound, only_looks } = self.operations[call.0];
        let returned = catch_unwind(AssertUnwindSafe(|| tree.call(name, call.1))).is_ok();
        let cost = meter::stop().0.cost;
        let after = returned.then(|| if only_looks { before } else { tree.measure() });
        let is_open = self.findings[call.0].as_ref().is_none_or(|finding| finding == "held");
        if let Some((pot, result)) = bound.filter(|_| is_open) {
            let value = |text, tree| evaluate(text, &[("self.root", tree)]);
            let finding = match (value(pot, before), after.map_or(Some(0.0), |after| value(result, after))) {
                (Some(pot), Some(result)) if cost + result <= pot + TOLERANCE => "held".to_owned(),
                (Some(pot), Some(result)) => format!(
                    "violated with key {} on {} nodes, after {}: pot {pot:.3} < cost {cost} + result {result:.3}",
                    call.1,
                    before.leaves - 1.0,
                    self.describe(past)
                ),
                _ => format!("unreadable bound: pot = {pot:?}, result = {result:?}"),
            };
            self.findings[call.0] = Some(finding);
        }
        after
    }

    /// As in `[insert 2, 7; pop 1]`.
    fn describe(&self, calls: &[Call]) -> String {
        let same = |calls: &[Call]| {
            let keys: Vec<_> = calls.iter().map(|call| call.1.to_string()).collect();
            format!("{} {}", self.operations[calls[0].0].name, keys.join(", "))
        };
        format!("[{}]", calls.chunk_by(|a, b| a.0 == b.0).map(same).collect::<Vec<_>>().join("; "))
    }
}
