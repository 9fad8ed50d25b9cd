//! The trees and keys that refutation tries.

use crate::collections::{CollectVec, PushAll};
use crate::language::interpret::{Heap, LEAF, TreeId, Value};
use crate::language::{Form, KeyParameter};
use crate::potential::Mark;

/// Every shape with up to this many nodes, in all arguments together, is tried.
pub const EXHAUSTIVE: usize = 6;
/// Tuples of shapes of one size, and tuples of key arguments for one tuple of trees.
const MOST_SHAPES: usize = 2_000;
const MOST_KEYS: usize = 64;
/// The fields of a node, from its mark on, that are given values.
const FIELDS: usize = 8;

/// The shape of a tree: the number of nodes to the left of each node, in preorder.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    pub outline: Option<Outline>,
    lefts: Vec<usize>,
    /// Each node has this mark.
    pub mark: Option<Mark>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outline {
    LeftSpine,
    RightSpine,
    Zigzag,
    Balanced,
    /// A root whose children are both left spines, or both right spines.
    Fork {
        left: bool,
    },
    Random(u64),
    /// So many nodes, whatever the size of the other arguments.
    Small(usize),
}

/// How the keys 1, 2, 3, … are laid out. Several trees take turns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    SearchTree,
    MinHeap,
    MaxHeap,
}

impl Order {
    pub const ALL: [Self; 3] = [Self::SearchTree, Self::MinHeap, Self::MaxHeap];
}

impl Sample {
    pub fn nodes(&self) -> usize {
        self.lefts.len()
    }

    /// All shapes with this many nodes.
    pub fn all(nodes: usize, list: bool) -> Vec<Self> {
        let mut samples = (nodes == 0).then(Self::default).into_iter().collect_vec();
        for on_left in (0..nodes).rev().take(if list { 1 } else { nodes }) {
            let rights = Self::all(nodes - 1 - on_left, list);
            for left in Self::all(on_left, list) {
                let join = |right: &Self| Self {
                    outline: None,
                    mark: None,
                    lefts: [&[on_left], &*left.lefts, &*right.lefts].concat(),
                };
                samples.push_all(rights.iter().map(join));
            }
        }
        samples
    }
}

impl Outline {
    /// Outlines for all arguments: the same for each, or one for one argument and at most a node for the rest.
    pub fn mixes(forms: &[Form]) -> Vec<Vec<Self>> {
        let mut mixes: Vec<Vec<Self>> = Vec::new();
        let regular = [
            Self::LeftSpine,
            Self::RightSpine,
            Self::Zigzag,
            Self::Balanced,
            Self::Fork { left: true },
            Self::Fork { left: false },
        ];
        for outline in regular.into_iter().chain([1, 2].map(Self::Random)) {
            for only in
                [None].into_iter().chain((0..forms.len().min(3)).flat_map(|tree| [Some((tree, 0)), Some((tree, 1))]))
            {
                let choose = |(tree, form): (usize, &Form)| match only {
                    Some((only, nodes)) if only != tree => Self::Small(nodes.max(form.nonempty.into())),
                    _ if form.list => Self::LeftSpine,
                    _ => outline,
                };
                let mix = forms.iter().enumerate().map(choose).collect_vec();
                if !mixes.contains(&mix) {
                    mixes.push(mix);
                }
            }
        }
        mixes
    }

    pub fn sample(self, nodes: usize) -> Sample {
        let mut state = if let Self::Random(seed) = self { seed } else { 0 };
        let mut lefts = Vec::new();
        let mut pending = vec![if let Self::Small(nodes) = self { nodes } else { nodes }];
        while let Some(nodes) = pending.pop() {
            let Some(below) = nodes.checked_sub(1) else { continue };
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            let on_left = match self {
                Self::LeftSpine => below,
                Self::RightSpine | Self::Small(_) => 0,
                Self::Zigzag => below * (1 - lefts.len() % 2),
                Self::Fork { left } if !lefts.is_empty() => below * usize::from(left),
                Self::Balanced | Self::Fork { .. } => below / 2,
                Self::Random(_) => (state >> 33) as usize % nodes,
            };
            lefts.push(on_left);
            pending.push_all([below - on_left, on_left]);
        }
        Sample { outline: Some(self), lefts, mark: None }
    }
}

/// The tuples of shapes with `nodes` nodes in all.
pub fn exhaustive(forms: &[Form], nodes: usize) -> Vec<Vec<Sample>> {
    let mut tuples = vec![(nodes, Vec::new())];
    for (index, form) in forms.iter().enumerate() {
        let shapes = (0..=nodes).flat_map(|nodes| Sample::all(nodes, form.list)).collect_vec();
        let last = index + 1 == forms.len();
        let extended = tuples.iter().flat_map(|(left, tuple): &(usize, Vec<Sample>)| {
            let fitting =
                shapes.iter().filter(move |shape| if last { shape.nodes() == *left } else { shape.nodes() <= *left });
            fitting.map(move |shape| (left - shape.nodes(), [&tuple[..], std::slice::from_ref(shape)].concat()))
        });
        tuples = extended.take(MOST_SHAPES).collect_vec();
    }
    tuples.into_iter().filter(|tuple| tuple.0 == 0).map(|tuple| tuple.1).collect_vec()
}

/// Builds the trees. Small search trees get even keys, so that a search can miss between any two.
pub fn plant(samples: &[Sample], order: Order, heap: &mut Heap) -> Vec<TreeId> {
    fn grow(
        lefts: &[usize],
        before: usize,
        preorder: usize,
        key: &dyn Fn(usize, usize) -> Value,
        heap: &mut Heap,
    ) -> TreeId {
        let Some((&on_left, rest)) = lefts.split_first() else { return LEAF };
        let left = grow(&rest[..on_left], before, preorder + 1, key, heap);
        let right = grow(&rest[on_left..], before + on_left + 1, preorder + on_left + 1, key, heap);
        heap.node(left, key(before + on_left, preorder), right)
    }
    let planted = samples.iter().enumerate().map(|(tree, sample)| {
        let key = |inorder: usize, preorder: usize| {
            let (place, gap) = match order {
                Order::SearchTree => (inorder, if sample.outline.is_none() { 2 } else { 1 }),
                Order::MinHeap => (preorder, 1),
                Order::MaxHeap => (sample.nodes() - 1 - preorder, 1),
            };
            let key = Value::Number((gap * (place * samples.len() + tree + 1)) as i64);
            let field = |mark: Mark, field| if field == mark.field { Value::Tag(mark.tag) } else { key.clone() };
            sample
                .mark
                .map_or(key.clone(), |mark| Value::Record((0..mark.field + FIELDS).map(|at| field(mark, at)).collect()))
        };
        grow(&sample.lefts, 0, 0, &key, heap)
    });
    planted.collect_vec()
}

/// The key of a node that was planted.
pub fn key_in(payload: &Value) -> Option<i64> {
    match payload {
        Value::Number(key) => Some(*key),
        Value::Record(fields) => key_in(fields.last()?),
        _ => None,
    }
}

/// Tuples of key arguments: every key near the trees' own, or the extremes, the middle and the deepest.
pub fn keys(parameters: &[KeyParameter], trees: &[TreeId], heap: &Heap, every: bool) -> Vec<Vec<Value>> {
    let (mut greatest, mut deepest) = (0, (0, 0));
    let mut pending = trees.iter().filter(|_| !parameters.is_empty()).map(|&tree| (tree, 0)).collect_vec();
    while let Some((tree, depth)) = pending.pop() {
        if let Some((left, payload, right)) = heap.parts(tree) {
            let key = key_in(payload).unwrap_or(0);
            (greatest, deepest) = (greatest.max(key), deepest.max((depth, key)));
            pending.push_all([(left, depth + 1), (right, depth + 1)]);
        }
    }
    let numbers = if every { (0..=greatest + 1).collect_vec() } else { vec![0, greatest + 1, deepest.1, greatest / 2] };
    let mut tuples = Vec::new();
    // All numbers are equal in the first tuples, so that the first to matter is not starved by the others.
    for vary in [false, true] {
        for &number in &numbers {
            let mut partial = vec![Vec::new()];
            for (index, parameter) in parameters.iter().enumerate() {
                let choices: Vec<_> = match parameter.variants {
                    0 if vary && index > 0 => vec![Value::Number(0), Value::Number(greatest + 1)],
                    0 => vec![Value::Number(number)],
                    variants => (0..variants).map(Value::Tag).collect_vec(),
                };
                let longer = partial
                    .iter()
                    .flat_map(|tuple| choices.iter().map(|key| [&tuple[..], std::slice::from_ref(key)].concat()));
                partial = longer.take(MOST_KEYS).collect_vec();
            }
            tuples.push_all(partial);
        }
        if parameters.len() < 2 {
            break;
        }
    }
    tuples.dedup();
    tuples.truncate(MOST_KEYS);
    tuples
}
