//! Looks for a run that breaks a stated bound: small trees exhaustively, then larger ones of telling shapes.
//!
//! A run counts only if it could really happen. Where the interpreter cannot tell which way work on keys goes,
//! the bound must break both ways. At a coin the two sides are averaged. Whatever is cut short counts for
//! what it has cost so far, which is less than the truth.

pub mod inputs;

use crate::collections::CollectVec;
use crate::language::interpret::{Heap, Run, Stop, TreeId, Value};
use crate::language::{FunctionId, Program, Site};
use crate::limits;
use crate::potential::{Mark, Potential, Signature};
use inputs::{Order, Outline, Sample};

/// Interpreter steps for one input, and forks along one run.
const RUN_STEPS: usize = 30_000;
const FORKS: usize = 24;

pub struct Counterexample {
    pub trees: Vec<Sample>,
    pub order: Order,
    pub keys: Vec<Value>,
    pub before: f64,
    pub outcome: Outcome,
}

/// Lower bounds on the expected cost of a run, and on the potential after it.
#[derive(Clone, Copy)]
pub struct Outcome {
    pub cost: f64,
    pub after: f64,
    /// False if the run was cut short or forked.
    pub exact: bool,
    pub exit: Site,
}

/// Follows a run through all its forks. `None` means that its arguments are impossible.
pub fn outcome(mut run: Run, result: &Potential, heap: &mut Heap, fuel: &mut usize, forks: usize) -> Option<Outcome> {
    let stop = run.resume(heap, fuel);
    let so_far = Outcome { cost: run.cost, after: 0.0, exact: stop == Stop::Aborted, exit: run.exit };
    match stop {
        Stop::Impossible => None,
        Stop::Returned(trees) => {
            let after = heap.value(result, &trees);
            Some(Outcome { after, exact: true, ..so_far })
        }
        Stop::Fork(probability) if forks > 0 => {
            *fuel = fuel.saturating_sub(8);
            let mut other = run.clone();
            run.choose(true);
            other.choose(false);
            let mut share = *fuel / 2;
            *fuel -= share;
            let first = outcome(run, result, heap, &mut share, forks - 1);
            *fuel += share;
            let (first, second) = (first?, outcome(other, result, heap, fuel, forks - 1)?);
            let mut least = if first.cost + first.after <= second.cost + second.after { first } else { second };
            if let Some(p) = probability {
                least.cost = p * first.cost + (1.0 - p) * second.cost;
                least.after = p * first.after + (1.0 - p) * second.after;
            }
            Some(Outcome { exact: first.exact && second.exact && probability.is_some(), ..least })
        }
        Stop::Fork(_) | Stop::Aborted | Stop::OutOfFuel => Some(so_far),
    }
}

/// The potential before a run on these trees, and its outcome, if that is more than the claim allows.
pub fn excess(
    run: Run,
    trees: &[TreeId],
    claim: &Signature,
    heap: &mut Heap,
    fuel: &mut usize,
) -> Option<(f64, Outcome)> {
    let (before, mut share) = (heap.value(&claim.pot, trees), RUN_STEPS.min(*fuel));
    *fuel -= share;
    let outcome = heap.scratch(|heap| outcome(run, &claim.result, heap, &mut share, FORKS));
    *fuel = (*fuel + share).saturating_sub(10);
    Some((before, outcome?)).filter(|(_, outcome)| outcome.cost + outcome.after > before + 1e-9 * (1.0 + before.abs()))
}

pub fn refute(program: &Program, root: FunctionId, claim: &Signature) -> Option<Counterexample> {
    let Some(field) = claim.marks().first().map(|mark| mark.field) else {
        return search(Search { program, root, claim, mark: None, fuel: 0 }, limits::REFUTATION_STEPS);
    };
    // A count needs nodes whose marks are known.
    let marks = program.functions[root].marks.iter().filter(|mark| mark.field == field).collect_vec();
    let with = |&mark: &&Mark| {
        search(Search { program, root, claim, mark: Some(*mark), fuel: 0 }, limits::REFUTATION_STEPS / marks.len())
    };
    marks.iter().filter(|_| claim.marks().iter().all(|mark| mark.field == field)).find_map(with)
}

fn search(mut search: Search, steps: usize) -> Option<Counterexample> {
    search.fuel = steps / 3;
    let forms = search.program.functions[search.root].trees.iter().map(|tree| tree.1).collect_vec();
    for nodes in 0..=inputs::EXHAUSTIVE {
        if let Some(found) = inputs::exhaustive(&forms, nodes).into_iter().find_map(|trees| search.on(trees, true)) {
            return Some(found);
        }
    }
    search.fuel += steps / 3 * 2;
    let mut passed = 0;
    for nodes in [8, 12, 20, 32, 64, 128, 250] {
        for outlines in Outline::mixes(&forms) {
            let mut sized =
                |nodes| search.on(outlines.iter().map(|outline| outline.sample(nodes)).collect_vec(), false);
            let Some(mut found) = sized(nodes) else { continue };
            let mut broken = nodes;
            while passed + 1 < broken {
                let middle = (passed + broken) / 2;
                match sized(middle) {
                    Some(smaller) => (found, broken) = (smaller, middle),
                    None => passed = middle,
                }
            }
            return Some(found);
        }
        passed = nodes;
    }
    None
}

struct Search<'a> {
    program: &'a Program,
    root: FunctionId,
    claim: &'a Signature,
    mark: Option<Mark>,
    fuel: usize,
}

impl Search<'_> {
    /// Tries these shapes with each order of keys, and with each key argument or a few.
    fn on(&mut self, mut samples: Vec<Sample>, every_key: bool) -> Option<Counterexample> {
        samples.iter_mut().for_each(|sample| sample.mark = self.mark);
        let function = &self.program.functions[self.root];
        let nodes: usize = samples.iter().map(Sample::nodes).sum();
        if function.trees.iter().zip(&samples).any(|(tree, sample)| tree.1.nonempty && sample.nodes() == 0) {
            return None;
        }
        for order in Order::ALL {
            self.fuel = self.fuel.checked_sub(nodes + 10)?;
            let mut heap = Heap::default();
            let trees = inputs::plant(&samples, order, &mut heap);
            for keys in inputs::keys(&function.keys, &trees, &heap, every_key) {
                (self.fuel > 0).then_some(())?;
                let run = Run::new(self.program, self.root, &trees, &keys);
                if let Some((before, outcome)) = excess(run, &trees, self.claim, &mut heap, &mut self.fuel) {
                    return Some(Counterexample { trees: samples, order, keys, before, outcome });
                }
            }
        }
        None
    }
}
