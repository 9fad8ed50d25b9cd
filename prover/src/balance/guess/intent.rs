//! What a growing operation seems to aim at, where it misses too often for any invariant to fit its trees.
//!
//! Only a field that decides their shape is taken for a sign of balance.

use super::fit::{Node, View, sample, trimmed};
use super::inspect::contents;
use super::runs::{Workshop, scattered};
use crate::balance::Operation;
use crate::balance::invariant::{Class, Content, Field, Invariant, LEAF, Level, Tilt};
use crate::collections::{CollectVec, PushAll, distinct};
use crate::language::interpret::{self, Heap, TreeId, Value};

/// Of the nodes with a child, one in so many must be as an invariant says.
const SHARE: usize = 3;

/// Each field is given by its place in the list.
pub enum Intent {
    Invariant(Invariant),
    /// The field has this value in every node.
    Constant(usize, i64),
    /// The field gets values that are not followed.
    Unfollowed(usize),
}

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
    fn start(&mut self, grower: &Operation, fields: &[Field], field: usize) -> Option<i64> {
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
}

/// The invariant of this level that the first nodes suggest, and how many nodes with a child are as it says.
fn likeness(view: &View, fields: &[Field], field: usize, start: i64) -> (Vec<Class>, usize) {
    let content = |node: usize| view.nodes[node].contents[field];
    let class = |tilt: Tilt, step: i64, held: Content, children| {
        let contents = (0..fields.len()).map(|at| if at == field { held } else { Content::Any }).collect_vec();
        let lean = if let Tilt::Exactly(tilt) = tilt { tilt } else { 0 };
        Class { contents, base: view.base(lean), step, tilt, children: [children | LEAF; 2] }
    };
    let stored = Content::Level(start - 1);
    let classes = match view.level {
        Level::Marked(_, counted) => {
            let other = (0..view.nodes.len()).filter_map(content).find(|&it| it != counted).unwrap_or(counted);
            let flat = Tilt::Exactly(0);
            vec![class(flat, 1, Content::Fixed(counted), 0b11), class(flat, 0, Content::Fixed(other), 0b01)]
        }
        Level::Height => {
            let first = |tilt: i64| content(view.tilts.iter().position(|&it| it == tilt)?);
            let marks = [-1, 0, 1].map(first);
            let is_mark = fields[field].is_tag || distinct(marks.into_iter().flatten()).len() == 3;
            let held = |mark: Option<i64>| mark.filter(|_| is_mark).map_or(stored, Content::Fixed);
            (-1..=1).zip(marks).map(|(tilt, mark)| class(Tilt::Exactly(tilt), 1, held(mark), 0b111)).collect_vec()
        }
        Level::Spine(0) => vec![class(Tilt::NotPositive, 1, stored, 1)],
        Level::Spine(_) | Level::Size => vec![class(Tilt::NotNegative, 1, stored, 1)],
    };
    let agrees = |&node: &usize| {
        classes.iter().any(|class| match class.contents[field] {
            Content::Level(offset) => content(node) == Some(view.levels[node] + offset),
            held => content(node).map(Content::Fixed) == Some(held) && class.tilt.allows(view.tilts[node]),
        })
    };
    let agreeing = inner(view.nodes).filter(agrees).count();
    (classes, agreeing)
}

fn inner(nodes: &[Node]) -> impl Iterator<Item = usize> {
    (0..nodes.len()).filter(|&node| nodes[node].children != [None; 2])
}

/// `trees` are those that the grower has made.
pub fn intent(
    workshop: &mut Workshop,
    (grower, trees): (&Operation, &[TreeId]),
    family: usize,
    fields: &[Field],
) -> Option<Intent> {
    let nodes = sample(&workshop.heap, trees, fields);
    (0..fields.len()).filter(|&field| fields[field].within.is_none()).find_map(|field| {
        let start = workshop.start(grower, fields, field)?;
        let values = distinct(nodes.iter().map(|node| node.contents[field]));
        if values.contains(&None) {
            return (workshop.forks > 0 && !fields[field].is_tag).then_some(Intent::Unfollowed(field));
        }
        workshop.steers(grower, trees, fields, field).then_some(())?;
        let mut levels = vec![Level::Height];
        match values[..] {
            // A flag that never changes more likely stands for work that is put off, such as a reversal.
            [_] => return (!fields[field].is_tag).then_some(Intent::Constant(field, start)),
            [Some(a), Some(b)] => levels = [a, b].map(|value| Level::Marked(field, value)).into(),
            _ if fields[field].is_tag => {}
            _ => levels.push_all([Level::Spine(1), Level::Spine(0), Level::Size]),
        }
        let like = |level: Level| (level, likeness(&View::new(&nodes, fields, level), fields, field, start));
        let (level, (classes, agreeing)) = levels.into_iter().rev().map(like).max_by_key(|it| it.1.1)?;
        // A size that is right everywhere serves many trees that lean to no side.
        let all = inner(&nodes).count();
        (agreeing * SHARE >= all && !(level == Level::Size && agreeing == all))
            .then(|| Intent::Invariant(trimmed(Invariant { family, level, fields: fields.to_vec(), classes })))
    })
}
