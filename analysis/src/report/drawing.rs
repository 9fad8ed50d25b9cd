//! A counterexample: its trees, drawn if they are small and in words if not, and its figures.

use super::Wording;
use crate::collections::{CollectVec, PushAll};
use crate::language::interpret::{Heap, TreeId, Value};
use crate::refute::Counterexample;
use crate::refute::inputs::{self, Order, Outline};

/// The largest random tree that is drawn. Regular shapes are clearer in words.
const DRAWN: usize = 20;

/// A small tree, with its root on top and each node in a column of its own.
fn draw(tree: TreeId, heap: &Heap) -> Vec<String> {
    fn place(tree: TreeId, heap: &Heap, depth: usize, next: &mut usize, rows: &mut Vec<Vec<char>>) -> Option<usize> {
        let (left, key, right) = heap.parts(tree)?;
        let left = place(left, heap, depth + 1, next, rows);
        let label = inputs::key_in(key).map_or("?".to_owned(), |key| key.to_string());
        let (start, end) = (*next, *next + label.len());
        *next = end + 1;
        let right = place(right, heap, depth + 1, next, rows);
        rows.resize(rows.len().max(depth + 1), Vec::new());
        let row = &mut rows[depth];
        row.resize(right.map_or(end, |column| column + 1), ' ');
        for (corner, line, symbol) in
            left.map(|c| (c, c..start, '┌')).into_iter().chain(right.map(|c| (c, end..c, '┐')))
        {
            row[line].fill('─');
            row[corner] = symbol;
        }
        row.splice(start..end, label.chars());
        Some(start)
    }
    let mut rows = Vec::new();
    place(tree, heap, 0, &mut 0, &mut rows);
    rows.into_iter().map(String::from_iter).collect_vec()
}

pub(super) fn figure(number: f64) -> String {
    format!("{number:.3}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

impl Wording<'_, '_> {
    pub(super) fn counterexample(&self, found: &Counterexample) -> Vec<String> {
        let function = &self.program.functions[self.goal.id];
        let mut heap = Heap::default();
        let trees = inputs::plant(&found.trees, found.order, &mut heap);
        let mut lines = Vec::new();
        for (index, (sample, tree)) in found.trees.iter().zip(trees).enumerate() {
            let (name, nodes) = (self.goal.scopes.going_in.name(index), sample.nodes());
            let shape = match sample.outline {
                _ if function.trees[index].1.list => "list",
                Some(Outline::LeftSpine) => "left spine",
                Some(Outline::RightSpine) => "right spine",
                Some(Outline::Zigzag) => "zigzag",
                Some(Outline::Balanced) => "balanced tree",
                Some(Outline::Fork { left: true }) => "root over two left spines,",
                Some(Outline::Fork { left: false }) => "root over two right spines,",
                _ => "random tree",
            };
            let order = match found.order {
                Order::SearchTree => "from left to right",
                Order::MinHeap => "from the root down",
                Order::MaxHeap => "up to the root",
            };
            let most = if matches!(sample.outline, Some(Outline::Random(_))) { DRAWN } else { inputs::EXHAUSTIVE };
            let drawing = if nodes > most { Vec::new() } else { draw(tree, &heap) };
            match &drawing[..] {
                _ if nodes == 0 => lines.push(format!("  {name} = a leaf")),
                [] => lines.push(format!(
                    "  {name} = {shape} of {nodes} nodes, with keys that count {order}, starting at {}",
                    index + 1
                )),
                [only] => lines.push(format!("  {name} = one node, with key {only}")),
                rows => lines.push_all(rows.iter().enumerate().map(|(row, text)| match row {
                    0 => format!("  {name} = {text}"),
                    _ => format!("  {}   {text}", " ".repeat(name.chars().count())),
                })),
            }
        }
        let named = self.goal.scopes.going_in.trees.iter().flat_map(|tree| &tree.marks);
        let marked =
            { named }.find(|it| found.trees.iter().any(|sample| sample.mark == Some(it.1) && sample.nodes() > 0));
        lines.push_all(marked.map(|mark| format!("  every node has `{}`", mark.0)));
        let keys = function.keys.iter().zip(&found.keys).filter_map(|(parameter, key)| match key {
            Value::Number(number) => Some(format!("{} = {number}", function.names[parameter.var])),
            Value::Tag(tag) => Some(format!("{} = its variant number {tag}", function.names[parameter.var])),
            _ => None,
        });
        let keys = keys.take(6).collect_vec();
        lines.push_all((!keys.is_empty()).then(|| format!("  {}", keys.join(", "))));

        let outcome = found.outcome;
        let mean = if self.program.tosses_coins(self.goal.id) { "expected " } else { "" };
        let least = if outcome.exact { "" } else { "at least " };
        lines.push(format!(
            "potential before {} < {mean}cost {least}{} + {mean}potential after {least}{}",
            figure(found.before),
            figure(outcome.cost),
            figure(outcome.after)
        ));
        lines
    }
}
