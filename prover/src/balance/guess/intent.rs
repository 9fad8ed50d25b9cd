//! What a growing operation seems to aim at, where it misses too often for any invariant to fit its trees.
//!
//! Only a field that decides their shape is taken for a sign of balance.

use super::Guess;
use super::fit::{Node, View, sample, trimmed};
use super::runs::Workshop;
use crate::balance::Operation;
use crate::balance::invariant::{Class, Content, Field, Invariant, LEAF, Level, Tilt};
use crate::collections::{CollectVec, distinct};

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

/// An invariant that the first nodes suggest.
struct Likeness {
    level: Level,
    classes: Vec<Class>,
    /// How many nodes with a child hold what it says.
    agreeing: usize,
    /// How many come before the first that is wrong in any way.
    leading: usize,
}

impl Likeness {
    fn into_intent(self, family: usize, fields: &[Field]) -> Intent {
        Intent::Invariant(trimmed(Invariant {
            family,
            level: self.level,
            fields: fields.to_vec(),
            classes: self.classes,
        }))
    }
}

fn likeness(view: &View, fields: &[Field], field: usize, start: i64) -> Likeness {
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
            let values = distinct((0..view.nodes.len()).filter_map(content));
            // A balance factor stays near its start even when it is wrong, and a height does not.
            let is_factor = distinct(marks.into_iter().flatten()).len() == 3
                && !(values.last().is_some_and(|most| most - start > 2) && values[0] >= start - 1);
            let is_mark = fields[field].is_tag || is_factor;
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
    let is_right = |node: &usize| agrees(node) && classes.iter().any(|class| class.tilt.allows(view.tilts[*node]));
    let (agreeing, leading) =
        (inner(view.nodes).filter(agrees).count(), inner(view.nodes).take_while(is_right).count());
    Likeness { level: view.level, classes, agreeing, leading }
}

fn inner(nodes: &[Node]) -> impl Iterator<Item = usize> {
    (0..nodes.len()).filter(|&node| nodes[node].children != [None; 2])
}

/// Whether a field counts the nodes below, or those on one side. That serves many trees that keep no balance by it.
fn is_count(nodes: &[Node], fields: &[Field], field: usize, start: i64) -> bool {
    let sizes = View::new(nodes, fields, Level::Size).levels;
    [[1, 1], [1, 0], [0, 1]].into_iter().any(|weights: [i64; 2]| {
        nodes.iter().all(|node| {
            let [left, right] = node.children.map(|child| child.map_or(0, |child| sizes[child]));
            node.contents[field] == Some(start + weights[0] * left + weights[1] * right)
        })
    })
}

pub fn intent(
    workshop: &mut Workshop,
    operations: &[Operation],
    guess: &Guess,
    family: usize,
    fields: &[Field],
) -> Option<Intent> {
    let (grower, largest) = (&operations[guess.grower], *guess.trees.last()?);
    let nodes = sample(&workshop.heap, &guess.trees, fields);
    (0..fields.len()).filter(|&field| fields[field].within.is_none()).find_map(|field| {
        let start = workshop.start(grower, fields, field)?;
        // In a chain, every level counts the nodes.
        (workshop.is_chain(largest) || !is_count(&nodes, fields, field, start)).then_some(())?;
        workshop.steers(grower, &guess.trees, fields, field).then_some(())?;
        let (values, is_tag) = (distinct(nodes.iter().map(|node| node.contents[field])), fields[field].is_tag);
        let mut levels = match values[..] {
            // A flag that never changes more likely stands for work that is put off, such as a reversal.
            [_] | [None, ..] if is_tag => return None,
            [None, ..] => return Some(Intent::Unfollowed(field)),
            [_] => {
                let is_kept = !operations.iter().any(|it| workshop.changes(it, largest, fields, field));
                return is_kept.then_some(Intent::Constant(field, start));
            }
            [Some(a), Some(b)] => [a, b].map(|value| Level::Marked(field, value)).into(),
            _ if is_tag => vec![Level::Height],
            _ => vec![Level::Height, Level::Spine(1), Level::Spine(0), Level::Size],
        };
        let like = |level: Level, start: i64| likeness(&View::new(&nodes, fields, level), fields, field, start);
        let all = inner(&nodes).count();
        // Only a search tree needs both sides short.
        let is_heap = workshop.keys(grower).into_iter().any(|key| workshop.is_heap(largest, key));
        levels.retain(|level| !is_heap || matches!(level, Level::Spine(_) | Level::Size));
        let likenesses = levels.iter().rev().map(|&level| like(level, start)).collect_vec();
        let most = likenesses.iter().map(|it| it.agreeing).max()?;
        if most * SHARE < all {
            // A new node may start one off from what the others count.
            let mut shifted = levels.iter().flat_map(|&level| [start - 1, start + 1].map(|start| like(level, start)));
            return shifted.find(|it| it.agreeing * 2 > all).map(|it| it.into_intent(family, fields));
        }
        // Once a fault has struck, later nodes may agree with anything.
        let best = likenesses.into_iter().max_by_key(|it| (it.leading, it.agreeing))?;
        (most == all || like(Level::Height, start).agreeing < all).then(|| best.into_intent(family, fields))
    })
}
