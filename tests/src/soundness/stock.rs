//! Trees that have an invariant, built from its classes and not by any operation.

use amortised_analysis::balance::invariant::{Class, Classes, Content, Field, Invariant, LEAF, Tilt};
use amortised_analysis::language::interpret::{self, Heap, TreeId, Value};
use fastrand::Rng;

const TRIES: usize = 1_500;
const MOST_LEAVES: f64 = 300.0;

/// A class, as its bit, and a level.
type Standing = (Classes, i64);

pub struct Stock {
    pub heap: Heap,
    /// The smallest first.
    trees: Vec<(TreeId, Standing)>,
}

/// The level of a node of this class, if it may have these children.
fn level(class: &Class, [left, right]: [Standing; 2]) -> Option<i64> {
    let is_level = match class.tilt {
        Tilt::Exactly(tilt) => left.1 == right.1 + tilt,
        Tilt::NotNegative => left.1 >= right.1,
        Tilt::NotPositive => left.1 <= right.1,
    };
    let below = [left.1, right.1].into_iter().zip(class.base).filter(|it| it.1).map(|it| it.0).sum::<i64>();
    (is_level && class.children[0] & left.0 != 0 && class.children[1] & right.0 != 0).then_some(class.step + below)
}

/// The place and value of each field that a class fixes.
fn contents<'a>(class: &'a Class, fields: &'a [Field], level: i64) -> impl Iterator<Item = (usize, Value)> + 'a {
    class.contents.iter().zip(fields).filter_map(move |(content, field)| {
        let number = match *content {
            Content::Any => return None,
            Content::Fixed(number) => number,
            Content::Level(offset) => level + offset,
        };
        let [place] = field.path[..] else { panic!("a field inside another") };
        Some((place, if field.is_tag { Value::Tag(number as usize) } else { Value::Number(number) }))
    })
}

/// Each way in which a tree has the invariant.
pub fn standing(invariant: &Invariant, heap: &Heap, tree: TreeId) -> Vec<Standing> {
    let Some((left, payload, right)) = heap.parts(tree) else { return vec![(LEAF, 0)] };
    let Value::Record(payload) = payload else { return Vec::new() };
    let (lefts, rights, mut found) = (standing(invariant, heap, left), standing(invariant, heap, right), Vec::new());
    for (index, class) in invariant.classes.iter().enumerate() {
        for level in lefts.iter().flat_map(|&left| rights.iter().flat_map(move |&right| level(class, [left, right]))) {
            let fits = contents(class, &invariant.fields, level).all(|(place, value)| payload[place] == value);
            found.extend(Some((1 << index, level)).filter(|it| fits && !found.contains(it)));
        }
    }
    found
}

impl Stock {
    pub fn key(rng: &mut Rng) -> Value {
        Value::Number(rng.i64(0..12))
    }

    /// Nodes get the fields of `payload`, with other keys.
    pub fn new(invariant: &Invariant, payload: &[Value], rng: &mut Rng) -> Self {
        let (mut heap, mut trees) = (Heap::default(), vec![(interpret::LEAF, (LEAF, 0))]);
        for _ in 0..TRIES {
            let index = rng.usize(..invariant.classes.len());
            let class = &invariant.classes[index];
            // The newest trees make deep ones, and the oldest make thin ones.
            let (recent, side) = (rng.usize(1..=trees.len()), rng.usize(..2));
            let first = trees[trees.len() - 1 - rng.usize(..recent)];
            let pair = |other: (TreeId, Standing)| if side == 0 { [first, other] } else { [other, first] };
            let fitting = trees.iter().map(|&other| pair(other)).filter_map(|[left, right]| {
                let is_small = heap.measure(left.0).size + heap.measure(right.0).size <= MOST_LEAVES;
                Some((left.0, right.0, level(class, [left.1, right.1]).filter(|_| is_small)?))
            });
            let Some((left, right, level)) = { fitting }.nth(rng.usize(..=recent.ilog2() as usize)) else { continue };
            let rekeyed = |value: &Value| if let Value::Number(_) = value { Self::key(rng) } else { value.clone() };
            let mut fields = Vec::from_iter(payload.iter().map(rekeyed));
            contents(class, &invariant.fields, level).for_each(|(place, value)| fields[place] = value);
            trees.push((heap.node(left, Value::Record(fields.into()), right), (1 << index, level)));
        }
        trees.sort_by_key(|tree| heap.measure(tree.0).size as u64);
        Self { heap, trees }
    }

    /// A small tree more often than a large one.
    pub fn pick(&self, rng: &mut Rng) -> TreeId {
        let among = (self.trees.len() >> rng.u8(..8)).max(1);
        self.trees[rng.usize(..among)].0
    }
}
