//! Makes trees by running a structure's operations in the interpreter.

use crate::balance::Operation;
use crate::collections::{CollectVec, PushAll, Set, distinct};
use crate::language::interpret::{Heap, LEAF, Run, Stop, TreeId, Value};
use crate::language::{Function, FunctionId, Program};
use crate::limits;
use std::collections::VecDeque;

/// The keys of the largest tree that is grown.
const KEYS: i64 = 36;
/// The room between the first keys of a short run, in which later ones fall.
const ROOM: i64 = 1 << 12;
const STEPS: usize = 20_000;
/// The runs of one call that are followed to their end, in search of one that grows the tree.
const RETURNS: usize = 16;

/// What a run knows of its keys.
#[derive(Clone, Copy, PartialEq)]
pub enum Keys {
    /// Each key argument is one number.
    Given,
    /// Besides, a key that is made in an unknown way is taken to be in that number's order.
    Supposed,
    /// Nothing, so a test of the arguments, such as one that guards an insertion, may go either way.
    Unknown,
}

pub struct Workshop<'p> {
    program: &'p Program,
    pub heap: Heap,
    pub fuel: usize,
    keys: Keys,
    /// How often runs have branched on an unknown key.
    pub forks: usize,
    /// An operation that makes a tree of one node from nothing.
    seed: Option<Operation>,
}

/// A tree, and the calls that made it, each with its key.
#[derive(Clone, Default)]
pub struct Made {
    pub tree: TreeId,
    pub calls: Vec<(FunctionId, i64)>,
    /// They took a branch that the Rust code may not take.
    pub is_guessed: bool,
}

/// The keys from 1 to 37, in an order that looks random.
pub fn scattered(step: i64) -> i64 {
    (0..5).fold(1, |power, _| power * (step * 11 + 7) % 37) + 1
}

/// Each key argument is this number, or a tag that depends on it.
fn arguments(function: &Function, key: i64) -> Vec<Value> {
    let value = |variants: usize| if variants == 0 { Value::Number(key) } else { Value::Tag(key as usize % variants) };
    function.keys.iter().map(|parameter| value(parameter.variants)).collect_vec()
}

impl<'p> Workshop<'p> {
    pub fn new(program: &'p Program, operations: &[Operation], keys: Keys) -> Self {
        let (heap, fuel) = (Heap::default(), limits::GUESS_STEPS);
        let mut workshop = Self { program, heap, fuel, keys, forks: 0, seed: None };
        let mut is_seed = |it: &&Operation| workshop.grow(it, LEAF, 1).is_some();
        workshop.seed = operations.iter().find(&mut is_seed).cloned();
        workshop
    }

    pub fn refuel(&mut self) {
        self.fuel = limits::GUESS_STEPS;
    }

    fn nodes(&self, tree: TreeId) -> i64 {
        self.heap.measure(tree).size as i64 - 1
    }

    /// A call on this tree, with a new node for each further tree of the structure.
    pub fn call(&mut self, operation: &Operation, tree: TreeId, key: i64) -> Option<(Run<'p>, Vec<TreeId>)> {
        let (function, mut first) = (&self.program.functions[operation.function], Some(tree));
        let mut trees = Vec::new();
        for (&(_, form), &is_kept) in function.trees.iter().zip(&operation.going_in) {
            let seed = self.seed.clone().filter(|_| is_kept && first.is_none() && tree != LEAF);
            let other = seed.and_then(|seed| self.grow(&seed, LEAF, key));
            trees.push(first.take_if(|_| is_kept).or(other).unwrap_or(LEAF));
            (!form.nonempty || trees.last() != Some(&LEAF)).then_some(())?;
        }
        let blank = if self.keys == Keys::Supposed { Value::Supposed(key) } else { Value::Unknown };
        let keys = if self.keys == Keys::Unknown { Vec::new() } else { arguments(function, key) };
        Some((Run::supposing(self.program, operation.function, &trees, &keys, blank), trees))
    }

    /// The largest tree that the operation hands back. Where the run could go either way, it takes one that returns.
    pub fn apply(&mut self, operation: &Operation, tree: TreeId, key: i64) -> Option<TreeId> {
        self.seek(operation, tree, key, false)
    }

    /// A tree with one more node that the operation hands back.
    pub fn grow(&mut self, operation: &Operation, tree: TreeId, key: i64) -> Option<TreeId> {
        self.seek(operation, tree, key, true).filter(|&made| self.nodes(made) == self.nodes(tree) + 1)
    }

    /// A tree of one node, from the grower or from nothing.
    pub fn singleton(&mut self, grower: &Operation, key: i64) -> Option<TreeId> {
        self.growth(grower, &mut [key].into_iter()).get(1).map(|made| made.tree)
    }

    /// Follows runs until one returns, with one more node if the operation is `to_grow`. If none does that, the first
    /// that returns is taken. The key decides in which order the sides of each fork are tried.
    fn seek(&mut self, operation: &Operation, tree: TreeId, key: i64, to_grow: bool) -> Option<TreeId> {
        operation.coming_out.contains(&true).then_some(())?;
        let (mut pending, mut fuel) = (vec![self.call(operation, tree, key)?.0], STEPS.min(self.fuel));
        self.fuel -= fuel;
        let (mut found, mut drawn, mut returns) = (None, key as u64 ^ (self.nodes(tree) as u64) << 32, 0);
        while let Some(mut run) = pending.pop().filter(|_| returns < RETURNS) {
            match run.resume(&mut self.heap, &mut fuel) {
                Stop::Returned(trees) => {
                    let kept = trees.into_iter().zip(&operation.coming_out).filter(|it| *it.1);
                    let largest = kept.map(|it| it.0).max_by_key(|&tree| self.nodes(tree));
                    if !to_grow || largest.is_some_and(|it| self.nodes(it) == self.nodes(tree) + 1) {
                        found = largest;
                        break;
                    }
                    (found, returns) = (found.or(largest), returns + 1);
                }
                Stop::Fork(_) => {
                    drawn = (drawn ^ drawn >> 29).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                    pending.push_all([drawn >> 63 == 0, drawn >> 63 == 1].map(|first| {
                        let mut side = run.clone();
                        side.settle(first);
                        side
                    }));
                    (self.forks, fuel) = (self.forks + 1, fuel.saturating_sub(32));
                }
                _ => {}
            }
        }
        self.fuel = (self.fuel + fuel).saturating_sub(16);
        found
    }

    fn then(&mut self, made: &Made, operation: &Operation, key: i64, to_grow: bool) -> Option<Made> {
        let (forks, tree) = (self.forks, self.seek(operation, made.tree, key, to_grow)?);
        let is_guessed = made.is_guessed || self.keys != Keys::Given || self.forks > forks;
        Some(Made { tree, calls: [&made.calls[..], &[(operation.function, key)]].concat(), is_guessed })
    }

    /// The trees on the way, when an operation is given these keys in turn, for as long as it makes them larger.
    fn growth(&mut self, operation: &Operation, keys: &mut dyn Iterator<Item = i64>) -> Vec<Made> {
        let mut all = vec![Made::default()];
        for key in keys {
            let (last, seed) = (&all[all.len() - 1], self.seed.clone().filter(|_| all.len() == 1));
            let next = self.then(last, operation, key, true).filter(|it| it.tree != LEAF);
            let next = next.or_else(|| self.then(last, &seed?, key, true));
            let Some(next) = next.filter(|it| self.nodes(it.tree) == self.nodes(last.tree) + 1) else { break };
            all.push(next);
        }
        all
    }

    /// The trees that an operation grows from keys in several orders, the largest last, unless it does not grow them.
    pub fn grown(&mut self, operation: &Operation) -> Option<Vec<TreeId>> {
        operation.going_in.contains(&true).then_some(())?;
        let rising = self.growth(operation, &mut (1..=6));
        (rising.len() == 7).then_some(())?;
        let others =
            [self.growth(operation, &mut (1..=6).rev()), self.growth(operation, &mut (0..KEYS).map(scattered))];
        Some(rising.iter().chain(others.iter().flatten()).map(|made| made.tree).collect_vec())
    }

    /// The first tree that passes the test, among those that the grower and one other operation can make. Short runs
    /// come first, one for each shape and `look`. Their keys keep their order, and are not yet small.
    pub fn search(
        &mut self,
        [grower, other]: [&Operation; 2],
        look: &dyn Fn(&Heap, TreeId) -> Vec<Option<i64>>,
        test: &mut dyn FnMut(&mut Self, &Made) -> bool,
    ) -> Option<Made> {
        self.refuel();
        let start = self.growth(grower, &mut [64 * ROOM].into_iter());
        let (mut pending, mut seen) = (VecDeque::from(start), Set::default());
        while let Some(made) = pending.pop_front().filter(|_| self.fuel > limits::GUESS_STEPS / 2) {
            if test(self, &made) {
                return Some(made);
            }
            for operation in [grower, other].into_iter().take(1 + usize::from(grower.function != other.function)) {
                for key in made.keys() {
                    let next = self.then(&made, operation, key, operation.function == grower.function);
                    pending.extend(next.filter(|next| seen.is_new(look(&self.heap, next.tree))));
                }
            }
        }
        if let Some(found) = pending.into_iter().find(|made| test(self, made)) {
            return Some(found);
        }
        let orders: [&dyn Fn(i64) -> i64; 3] = [&scattered, &|step| step + 1, &|step| KEYS - step];
        for order in orders {
            for mut made in self.growth(grower, &mut (0..KEYS).map(|step| order(step) * ROOM)) {
                for step in 0..8 {
                    if test(self, &made) {
                        return Some(made);
                    }
                    let key = made.calls.get(step * 5 % made.calls.len().max(1)).map_or(ROOM, |call| call.1);
                    made = self.then(&made, other, key, false).unwrap_or(made);
                }
            }
        }
        None
    }
}

impl Made {
    /// Its keys, one between each two, and one beyond each end.
    pub fn keys(&self) -> Vec<i64> {
        let used = distinct(self.calls.iter().map(|call| call.1));
        let (Some(first), Some(last)) = (used.first(), used.last()) else { return vec![64 * ROOM] };
        let between = used.windows(2).map(|pair| i64::midpoint(pair[0], pair[1]));
        [last + ROOM, first - ROOM].into_iter().chain(between).chain(used.iter().copied()).collect_vec()
    }
}
