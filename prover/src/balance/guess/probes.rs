//! Small experiments that tell what part a field plays in a structure.

use super::fit::sample;
use super::inspect::contents;
use super::runs::{Workshop, scattered};
use crate::balance::Operation;
use crate::balance::invariant::Field;
use crate::collections::{CollectVec, distinct};
use crate::language::interpret::{self, Heap, TreeId, Value};
use std::cmp::Ordering;

fn with(payload: &Value, path: &[usize], value: Value) -> Value {
    match (payload, path) {
        (_, []) => value,
        (Value::Record(parts), [index, rest @ ..]) if *index < parts.len() => {
            let mut parts = parts.to_vec();
            parts[*index] = with(&parts[*index], rest, value);
            Value::Record(parts.into())
        }
        _ => payload.clone(),
    }
}

/// A copy of the tree with arbitrary small values in the field.
fn scrambled(heap: &mut Heap, tree: TreeId, field: &Field, count: &mut i64) -> TreeId {
    let Some((left, payload, right)) = heap.parts(tree) else { return tree };
    *count += 1;
    let drawn = scattered(*count);
    let value = if field.is_tag { Value::Tag(drawn as usize % 2) } else { Value::Number(drawn % 4 - 1) };
    let payload = with(payload, &field.path, value);
    let [left, right] = [left, right].map(|child| scrambled(heap, child, field, count));
    heap.node(left, payload, right)
}

fn is_same_shape(heap: &Heap, a: TreeId, b: TreeId) -> bool {
    match (heap.parts(a), heap.parts(b)) {
        (Some(a), Some(b)) => is_same_shape(heap, a.0, b.0) && is_same_shape(heap, a.2, b.2),
        (a, b) => a.is_none() && b.is_none(),
    }
}

impl Workshop<'_> {
    /// Whether no node has two children, which suits many invariants and suggests none.
    pub fn is_chain(&self, tree: TreeId) -> bool {
        self.heap
            .parts(tree)
            .is_none_or(|(left, _, right)| left.min(right) == interpret::LEAF && self.is_chain(left.max(right)))
    }

    /// What a field holds in a tree of one node, unless that depends on the key.
    pub(super) fn start(&mut self, grower: &Operation, fields: &[Field], field: usize) -> Option<i64> {
        let [a, b] = [2, 5].map(|key| {
            let tree = self.singleton(grower, key)?;
            contents(self.heap.parts(tree)?.1, fields)[field]
        });
        a.filter(|_| a == b)
    }

    /// Whether a field is no key, and other values in it change the shape that the grower gives to one of these trees.
    pub fn steers(&mut self, grower: &Operation, trees: &[TreeId], fields: &[Field], field: usize) -> bool {
        let mut count = 0;
        self.start(grower, fields, field).is_some()
            && trees.iter().filter(|&&tree| tree != interpret::LEAF).take(24).any(|&tree| {
                let (key, other) = (scattered(count) % 8, scrambled(&mut self.heap, tree, &fields[field], &mut count));
                match [tree, other].map(|tree| self.grow(grower, tree, key)) {
                    [Some(a), Some(b)] => !is_same_shape(&self.heap, a, b),
                    [a, b] => a.is_some() != b.is_some(),
                }
            })
    }

    /// Whether each node's key is before its children's, or each after, as in a heap.
    pub(super) fn is_heap(&self, tree: TreeId, key: usize) -> bool {
        let (mut pending, mut orders) = (vec![tree], Vec::new());
        let key_of = |tree: TreeId| match self.heap.parts(tree)?.1 {
            Value::Record(parts) => parts.get(key)?.leading(),
            _ => None,
        };
        while let Some(parent) = pending.pop() {
            let children = self.heap.parts(parent).into_iter().flat_map(|it| [it.0, it.2]);
            for child in children.filter(|&child| child != interpret::LEAF) {
                orders.push(key_of(parent).zip(key_of(child)).map(|(above, below)| above.cmp(&below)));
                pending.push(child);
            }
        }
        orders.iter().all(|order| order.is_some_and(Ordering::is_ne) && *order == orders[0])
    }

    /// The places in a payload that the grower fills from its key.
    pub(super) fn keys(&mut self, grower: &Operation) -> Vec<usize> {
        let [a, b] = [2, 5].map(|key| self.singleton(grower, key).and_then(|it| Some(self.heap.parts(it)?.1.clone())));
        let (Some(Value::Record(a)), Some(Value::Record(b))) = (a, b) else { return Vec::new() };
        (0..a.len().min(b.len())).filter(|&at| a[at].leading() != b[at].leading()).collect_vec()
    }

    /// Whether an operation gives a field another value somewhere in this tree, given a key that the tree has.
    pub(super) fn changes(&mut self, operation: &Operation, tree: TreeId, fields: &[Field], field: usize) -> bool {
        let values = |heap: &Heap, tree| distinct(sample(heap, &[tree], fields).iter().map(|it| it.contents[field]));
        (0..4).any(|step| {
            let made = self.apply(operation, tree, scattered(step)).filter(|&made| made != interpret::LEAF);
            made.is_some_and(|made| values(&self.heap, made) != values(&self.heap, tree))
        })
    }
}
