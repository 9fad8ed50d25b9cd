//! The oracle's trees and potentials, and the arguments on which bounds are tried.

use amortised_analysis::language::interpret::{Heap, TreeId, Value};
use amortised_analysis::potential::{Basis, Potential};
use fastrand::Rng;
use std::sync::OnceLock;

/// Every choice of arguments with up to this many leaves in all is tried.
pub const LEAVES: usize = 7;

/// The leaves of a tree, and the sums of `log|left|` and of `log|right|` over its nodes.
#[derive(Clone, Copy, Debug)]
pub struct Sums {
    pub leaves: f64,
    lefts: f64,
    rights: f64,
}

impl Sums {
    pub fn value(potential: &Potential, trees: &[Self]) -> f64 {
        let basic = |basis: &Basis| match basis {
            Basis::RankLeft(tree) => trees[*tree].lefts,
            Basis::RankRight(tree) => trees[*tree].rights,
            Basis::Size(tree) => trees[*tree].leaves,
            Basis::Log(form) => {
                let sizes = form.terms.iter().map(|&(tree, weight)| weight as f64 * trees[tree].leaves);
                let argument = sizes.sum::<f64>() + form.constant as f64;
                assert!(argument >= 1.0, "a logarithm of {argument}");
                argument.log2()
            }
            Basis::Count(_) => unimplemented!("the oracle's keys have no marks"),
            Basis::One => 1.0,
        };
        potential.0.iter().map(|(basis, coefficient)| coefficient.to_f64() * basic(basis)).sum()
    }
}

/// Numbered trees. A node comes after its children.
#[derive(Clone)]
pub struct Forest(Vec<(usize, usize, Sums)>);

impl Default for Forest {
    fn default() -> Self {
        Self(vec![(0, 0, Sums { leaves: 1.0, lefts: 0.0, rights: 0.0 })])
    }
}

impl Forest {
    pub const LEAF: usize = 0;

    pub fn node(&mut self, left: usize, right: usize) -> usize {
        let (l, r) = (self.sums(left), self.sums(right));
        let (lefts, rights) = (l.lefts + r.lefts + l.leaves.log2(), l.rights + r.rights + r.leaves.log2());
        self.0.push((left, right, Sums { leaves: l.leaves + r.leaves, lefts, rights }));
        self.0.len() - 1
    }

    pub fn children(&self, tree: usize) -> Option<(usize, usize)> {
        (tree != Self::LEAF).then(|| (self.0[tree].0, self.0[tree].1))
    }

    pub fn sums(&self, tree: usize) -> Sums {
        self.0[tree].2
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    /// `split` says how many of a node's leaves go to the left.
    fn grow(&mut self, leaves: usize, split: &mut impl FnMut(usize) -> usize) -> usize {
        if leaves == 1 {
            return Self::LEAF;
        }
        let on_left = split(leaves);
        let (left, right) = (self.grow(on_left, split), self.grow(leaves - on_left, split));
        self.node(left, right)
    }

    fn text(&self, tree: usize) -> String {
        self.children(tree).map_or(".".to_owned(), |(left, right)| format!("({}{})", self.text(left), self.text(right)))
    }
}

/// The tree arguments of one run.
#[derive(Default)]
pub struct Input {
    pub forest: Forest,
    pub trees: Vec<usize>,
}

impl Input {
    /// Every choice of `count` trees with up to [`LEAVES`] leaves in all.
    pub fn small(count: usize) -> &'static [Self] {
        static INPUTS: [OnceLock<Vec<Input>>; LEAVES + 1] = [const { OnceLock::new() }; LEAVES + 1];
        INPUTS[count].get_or_init(|| {
            let mut choices = vec![(0, Vec::new())];
            for _ in 0..count {
                let mut longer = Vec::new();
                for (used, trees) in choices {
                    for leaves in 1..=LEAVES - used {
                        let extended = |shape| (used + leaves, [trees.clone(), vec![(leaves, shape)]].concat());
                        longer.extend(shapes(leaves).into_iter().map(extended));
                    }
                }
                choices = longer;
            }
            choices.sort();
            let plant = |(_, trees): (usize, Vec<(usize, Vec<usize>)>)| {
                let mut forest = Forest::default();
                let grow = |(leaves, mut shape): (usize, Vec<usize>)| forest.grow(leaves, &mut |_| shape.remove(0));
                Self { trees: trees.into_iter().map(grow).collect(), forest }
            };
            choices.into_iter().map(plant).collect()
        })
    }

    /// Spines, zigzags, and balanced, lopsided and random trees, of up to 200 leaves.
    pub fn large(count: usize, rng: &mut Rng) -> Self {
        let mut input = Self::default();
        for _ in 0..count {
            let most = [3, 16, 60, 200][rng.usize(..4)];
            let (leaves, style) = (rng.usize(most / 2..=most), rng.u8(..7));
            input.trees.push(input.forest.grow(leaves, &mut |leaves| match style {
                0 => 1,
                1 => leaves - 1,
                2 => [1, leaves - 1][leaves % 2],
                3 => leaves / 2,
                4 => leaves.div_ceil(3),
                5 => [1, leaves - 1, leaves / 2][rng.usize(..3)],
                _ => rng.usize(1..leaves),
            }));
        }
        input
    }

    pub fn sums(&self) -> Vec<Sums> {
        self.trees.iter().map(|&tree| self.forest.sums(tree)).collect()
    }

    /// The same trees for the analysis's interpreter, with random keys.
    pub fn plant(&self, rng: &mut Rng) -> (Heap, Vec<TreeId>) {
        let (mut heap, mut ids) = (Heap::default(), vec![amortised_analysis::language::interpret::LEAF]);
        for &(left, right, _) in &self.forest.0[1..] {
            ids.push(heap.node(ids[left], Value::Number(rng.i64(0..8)), ids[right]));
        }
        (heap, self.trees.iter().map(|&tree| ids[tree]).collect())
    }

    pub fn text(&self) -> String {
        self.trees.iter().map(|&tree| self.forest.text(tree)).collect::<Vec<_>>().join(", ")
    }
}

/// Each tree with this many leaves, as the leaves to the left of each node, in preorder.
fn shapes(leaves: usize) -> Vec<Vec<usize>> {
    let mut all = Vec::from_iter((leaves == 1).then(Vec::new));
    for on_left in 1..leaves {
        for left in shapes(on_left) {
            all.extend(shapes(leaves - on_left).into_iter().map(|right| [vec![on_left], left.clone(), right].concat()));
        }
    }
    all
}
