//! Reads the nodes of a tree that has been made, and checks it against an invariant.

use crate::balance::invariant::{self, Class, Classes, Content, Field, Invariant};
use crate::collections::CollectVec;
use crate::language::interpret::{Heap, TreeId, Value};

/// What is wrong with a node whose children are right.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    /// Its children have these levels.
    Tilt([i64; 2]),
    /// This field has a wrong value, or one that is not known.
    Content { field: usize, found: Option<i64>, wanted: i64 },
    /// It has this class, and its child on this side has one that it may not have, or is a leaf.
    Child { side: usize, class: usize, child: Option<usize> },
}

/// What a payload holds in each field, if that is there and known.
pub fn contents<'v>(payload: &'v Value, fields: &[Field]) -> Vec<Option<i64>> {
    let mut found: Vec<Option<i64>> = Vec::new();
    for field in fields {
        let part =
            |value: &'v Value, &index: &usize| if let Value::Record(parts) = value { parts.get(index) } else { None };
        found.push(match (field.path.iter().try_fold(payload, part), field.is_tag) {
            _ if field.within.is_some_and(|(outer, tag)| found[outer] != Some(tag)) => None,
            (Some(&Value::Number(number)), false) => Some(number),
            (Some(&Value::Tag(tag)), true) => Some(tag as i64),
            _ => None,
        });
    }
    found
}

/// The first flaw, and the sides that lead from the root to its node.
pub fn flaw(invariant: &Invariant, heap: &Heap, tree: TreeId) -> Option<(Flaw, Vec<usize>)> {
    classify(invariant, heap, tree).err()
}

fn classify(invariant: &Invariant, heap: &Heap, tree: TreeId) -> Result<(Classes, i64), (Flaw, Vec<usize>)> {
    let Some((left, payload, right)) = heap.parts(tree) else { return Ok((invariant::LEAF, 0)) };
    let below = |side: usize, child| classify(invariant, heap, child).map_err(|it| (it.0, [vec![side], it.1].concat()));
    let children = [below(0, left)?, below(1, right)?];
    let (levels, contents) = (children.map(|child| child.1), contents(payload, &invariant.fields));
    let wrong_content = |class: &Class| {
        class.contents.iter().zip(&contents).enumerate().find_map(|(field, (content, &found))| {
            let wanted = match *content {
                Content::Any => return None,
                Content::Fixed(value) => value,
                Content::Level(offset) => class.level(levels) + offset,
            };
            (found != Some(wanted)).then_some(Flaw::Content { field, found, wanted })
        })
    };
    let (mut flaw, mut fewest) = (Flaw::Tilt(levels), usize::MAX);
    for (index, class) in invariant.classes.iter().enumerate().filter(|it| it.1.tilt.allows(levels[0] - levels[1])) {
        let wrong_sides = (0..2).filter(|&side| children[side].0 & class.children[side] == 0).collect_vec();
        match (wrong_content(class), wrong_sides.first()) {
            (None, None) => return Ok((1 << index, class.level(levels))),
            (None, Some(&side)) if wrong_sides.len() <= fewest => {
                fewest = wrong_sides.len();
                flaw = Flaw::Child { side, class: index, child: invariant::members(children[side].0).next() }
            }
            (Some(wrong), _) if matches!(flaw, Flaw::Tilt(_)) => flaw = wrong,
            _ => {}
        }
    }
    Err((flaw, Vec::new()))
}

impl Invariant {
    /// A tree's shape and contents, in preorder.
    pub fn look(&self, heap: &Heap, tree: TreeId) -> Vec<Option<i64>> {
        let Some((left, payload, right)) = heap.parts(tree) else { return vec![None] };
        [vec![Some(0)], contents(payload, &self.fields), self.look(heap, left), self.look(heap, right)].concat()
    }
}
