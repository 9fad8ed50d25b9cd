//! A path: one way through a function, from its arguments to a return, an abort or a call that never returns.
//!
//! Trees are numbered along the path, the arguments first. Where the path meets a coin it holds one way
//! through each side, so its events carry the probability of their side as a weight.

use crate::collections::{CollectVec, PushAll, SortedMap};
use crate::language::{CostModel, ExprId, FunctionId, Site, Tags};
use crate::linear::Linear;
use crate::potential::{Basis, Count, Flank, Mark, Potential, Signature};
use crate::rational::Rational;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Unknown,
    Leaf,
    Node(usize, usize),
}

/// A call in the program. Each may scale its callee's stated signature by a factor of its own.
pub type CallSite = (FunctionId, ExprId);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Match(usize),
    Branch(bool),
    Coin(bool),
    Count,
    Tick(Rational),
    Walk(usize),
    /// `results` is `None` if the call never returns.
    Call {
        callee: FunctionId,
        scale: Option<CallSite>,
        arguments: Vec<usize>,
        results: Option<Vec<usize>>,
    },
    Return(Vec<usize>),
    Abort,
}

#[derive(Clone, Debug)]
pub struct Event {
    pub action: Action,
    pub weight: Rational,
    pub site: Site,
}

#[derive(Clone, Debug)]
pub struct Path {
    pub arguments: usize,
    pub events: Vec<Event>,
    pub forest: Forest,
    /// The trees that have a node by their Rust type.
    pub nonempty: Vec<usize>,
    /// For each tree, the function and variable that first named it.
    pub origins: Vec<(FunctionId, usize)>,
}

/// The shapes of a path's trees, and their sizes in terms of those whose shape is unknown.
#[derive(Clone, Debug)]
pub struct Forest {
    pub shapes: Vec<Shape>,
    pub sizes: Vec<Linear>,
    pub flags: Vec<Flag>,
}

/// What a path knows of one field in one node's payload.
#[derive(Clone, Copy, Debug)]
pub struct Flag {
    pub node: usize,
    pub field: usize,
    pub possible: Tags,
    /// The first node that has the very same key there.
    pub first: usize,
}

/// One summand of a path's inequality: `factor * coefficient * basis`, times the scale of a call site.
pub struct Posting<'a, C> {
    pub basis: Basis,
    pub factor: Rational,
    /// The coefficient in a signature, or none for a cost.
    pub coefficient: Option<&'a C>,
    pub scale: Option<CallSite>,
}

impl Posting<'_, Rational> {
    pub fn amount(&self, scales: &SortedMap<CallSite, Rational>) -> Rational {
        let amount = if let Some(&coefficient) = self.coefficient { self.factor * coefficient } else { self.factor };
        if let Some(&scale) = self.scale.and_then(|site| scales.get(&site)) { amount * scale } else { amount }
    }
}

impl Forest {
    /// Fails if sharing makes a tree, written out, larger than `most` leaves.
    pub fn new(shapes: Vec<Shape>, most: i64) -> Option<Self> {
        // A form with no terms and no constant is no tree's size, and stands for one that is not known yet.
        fn fill(tree: usize, shapes: &[Shape], sizes: &mut [Linear], most: i64) -> Option<()> {
            if sizes[tree].constant == 0 && sizes[tree].terms.is_empty() {
                sizes[tree] = match shapes[tree] {
                    Shape::Unknown => Linear::size(tree),
                    Shape::Leaf => Linear::constant(1),
                    Shape::Node(left, right) => {
                        fill(left, shapes, sizes, most)?;
                        fill(right, shapes, sizes, most)?;
                        let sum = sizes[left].plus(1, &sizes[right]);
                        (sum.value(|_| 1) <= most).then_some(sum)?
                    }
                };
            }
            Some(())
        }
        let mut sizes = Vec::new();
        sizes.resize_with(shapes.len(), Linear::default);
        for tree in 0..shapes.len() {
            fill(tree, &shapes, &mut sizes, most)?;
        }
        Some(Self { shapes, sizes, flags: Vec::new() })
    }

    /// Rewrites a basic potential of `trees` as a sum over the unknown trees. These are the equations of the
    /// rules (leaf), (node), (match) and (share).
    pub fn expand(&self, basis: &Basis, trees: &[usize], out: &mut dyn FnMut(Basis, i64)) {
        match basis {
            Basis::RankLeft(tree) => self.rank(trees[*tree], true, out),
            Basis::RankRight(tree) => self.rank(trees[*tree], false, out),
            Basis::Size(tree) => match basis.flank() {
                Some(flank) => self.flank(Flank { tree: trees[flank.tree], ..flank }, out),
                None => self.size(trees[*tree], out),
            },
            Basis::Count(count) => self.count(trees[count.tree], count.mark, out),
            Basis::Log(form) => logarithm(form.substitute(|tree| &self.sizes[trees[tree]]), out),
            Basis::One => out(Basis::One, 1),
        }
    }

    fn size(&self, tree: usize, out: &mut dyn FnMut(Basis, i64)) {
        let size = &self.sizes[tree];
        for &(part, times) in &size.terms {
            out(Basis::Size(part), times);
        }
        out(Basis::One, size.constant);
    }

    fn count(&self, tree: usize, mark: Mark, out: &mut dyn FnMut(Basis, i64)) {
        match self.shapes[tree] {
            Shape::Unknown => out(Basis::count(tree, mark), 1),
            Shape::Leaf => {}
            Shape::Node(left, right) => {
                match self.flags.iter().find(|flag| (flag.node, flag.field) == (tree, mark.field)) {
                    Some(flag) if flag.possible >> mark.tag & 1 == 0 => {}
                    Some(flag) if flag.possible == 1 << mark.tag => out(Basis::One, 1),
                    flag => out(Basis::Count(Count { tree: flag.map_or(tree, |it| it.first), mark, is_root: true }), 1),
                }
                [left, right].into_iter().for_each(|child| self.count(child, mark, out));
            }
        }
    }

    fn flank(&self, flank: Flank, out: &mut dyn FnMut(Basis, i64)) {
        match self.shapes[flank.tree] {
            Shape::Unknown => out(Basis::Size(flank.number()), 1),
            Shape::Leaf => out(Basis::One, 1),
            Shape::Node(left, right) => {
                let (on, off) = if flank.off_left { (left, right) } else { (right, left) };
                self.size(off, out);
                out(Basis::One, -1);
                self.flank(Flank { tree: on, ..flank }, out);
            }
        }
    }

    fn rank(&self, tree: usize, on_left: bool, out: &mut dyn FnMut(Basis, i64)) {
        match self.shapes[tree] {
            Shape::Unknown => out(if on_left { Basis::RankLeft(tree) } else { Basis::RankRight(tree) }, 1),
            Shape::Leaf => {}
            Shape::Node(left, right) => {
                logarithm(self.sizes[if on_left { left } else { right }].clone(), out);
                self.rank(left, on_left, out);
                self.rank(right, on_left, out);
            }
        }
    }
}

fn logarithm(form: Linear, out: &mut dyn FnMut(Basis, i64)) {
    if !form.terms.is_empty() || form.constant != 1 {
        out(Basis::Log(form), 1);
    }
}

impl Path {
    pub fn calls(&self) -> impl Iterator<Item = FunctionId> {
        self.events.iter().filter_map(|event| match event.action {
            Action::Call { callee, .. } => Some(callee),
            _ => None,
        })
    }

    pub fn returned(&self) -> Option<&[usize]> {
        match &self.events.last()?.action {
            Action::Return(trees) => Some(trees),
            _ => None,
        }
    }

    /// The size facts that hold on this path, given those of each callee over its arguments and results.
    pub fn constraints<'a>(&self, facts: impl Fn(FunctionId) -> &'a [Linear]) -> Vec<Linear> {
        let sizes = &self.forest.sizes;
        let typed = self.nonempty.iter().filter(|&&tree| !matches!(self.forest.shapes[tree], Shape::Node(..)));
        let mut constraints = typed.map(|&tree| sizes[tree].shifted(-2)).collect_vec();
        for event in &self.events {
            if let Action::Call { callee, arguments, results: Some(results), .. } = &event.action {
                let trees = [&arguments[..], results].concat();
                constraints.push_all(facts(*callee).iter().map(|fact| fact.substitute(|tree| &sizes[trees[tree]])));
            }
        }
        constraints
    }

    /// Lists the summands of what is left at the end of this path, which (w) must show to be at least 0.
    /// The path starts with `own.pot`. By (app) a call pays its callee's `pot` and receives its `result`.
    pub fn post<'a, C>(
        &self,
        model: CostModel,
        own: &'a Signature<C>,
        callees: impl Fn(FunctionId) -> &'a Signature<C>,
        mut out: impl FnMut(Posting<'a, C>),
    ) {
        let forest = &self.forest;
        let mut enter = |potential: Option<&'a Potential<C>>, cost: Basis, trees: &[usize], weight: Rational, scale| {
            let mut term = |basis: &Basis, coefficient| {
                forest.expand(basis, trees, &mut |basis, times| {
                    let factor = if times == 1 { weight } else { weight * times.into() };
                    out(Posting { basis, factor, coefficient, scale });
                });
            };
            match potential {
                Some(potential) => potential.0.iter().for_each(|(basis, coefficient)| term(basis, Some(coefficient))),
                None => term(&cost, None),
            }
        };
        enter(Some(&own.pot), Basis::One, &(0..self.arguments).collect_vec(), Rational::ONE, None);
        for Event { action, weight, .. } in &self.events {
            match action {
                Action::Count if model == CostModel::Calls => enter(None, Basis::One, &[], -*weight, None),
                Action::Tick(amount) => enter(None, Basis::One, &[], -*weight * *amount, None),
                Action::Walk(tree) => enter(None, Basis::Size(0), &[*tree], -*weight, None),
                Action::Call { callee, scale, arguments, results } => {
                    let signature = callees(*callee);
                    enter(Some(&signature.pot), Basis::One, arguments, -*weight, *scale);
                    if let Some(results) = results {
                        enter(Some(&signature.result), Basis::One, results, *weight, *scale);
                    }
                }
                Action::Return(trees) => enter(Some(&own.result), Basis::One, trees, -*weight, None),
                Action::Count | Action::Match(_) | Action::Branch(_) | Action::Coin(_) | Action::Abort => {}
            }
        }
    }
}
