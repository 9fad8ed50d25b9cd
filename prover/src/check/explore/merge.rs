//! Merges runs that leave a block with trees of the same shapes.
//!
//! The merged run has the greater cost and knows only what both know, so it covers every run that either covers. A
//! subtree that only one of them took apart is whole again.

use super::run::{BLURRED, Run, UNBOUND};
use crate::check::path::{Action, Event, Shape};
use crate::check::symbols::{Symbol, Symbols};
use crate::collections::{CollectVec, PushAll};
use crate::language::ExprId;
use crate::rational::Rational;

/// When runs that leave a block with trees of the same shapes go on as one.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Merge {
    #[default]
    Never,
    IfKeysAgree,
    Always,
}

/// A run at a jump, with what it hands over.
pub struct Arrival {
    pub run: Run,
    pub trees: Vec<usize>,
    pub keys: Vec<Symbol>,
}

/// One run's passage through a block.
pub struct Meeting {
    pub block: ExprId,
    /// The number of other runs that were pending.
    pub pending: usize,
    /// The run as it entered, if arrivals are merged.
    pub entry: Option<Run>,
    pub arrivals: Vec<Arrival>,
}

impl Meeting {
    /// Keeps an arrival until the others have come. Gives it back if it has called, walked or tossed a coin in the block.
    pub fn admit(&mut self, arrival: Arrival, merge: Merge, symbols: &mut Symbols) -> Option<Arrival> {
        let is_local = |event: &Event| {
            matches!(event.action, Action::Match(_) | Action::Branch(_) | Action::Count | Action::Tick(_))
        };
        let entry = self.entry.as_ref().filter(|entry| arrival.run.events[entry.events.len()..].iter().all(is_local));
        let Some(entry) = entry else { return Some(arrival) };
        for earlier in &mut self.arrivals {
            if (merge == Merge::Always || earlier.run.thread.learned.agrees(&arrival.run.thread.learned, symbols))
                && let Some(merged) = Merger::new(entry, [earlier, &arrival], symbols).finish()
            {
                *earlier = merged;
                return None;
            }
        }
        self.arrivals.push(arrival);
        None
    }
}

struct Merger<'a> {
    sides: [&'a Arrival; 2],
    symbols: &'a mut Symbols,
    run: Run,
    /// The number of events before the block.
    before: usize,
    /// What each tree of the merged run is on each side.
    images: Vec<[usize; 2]>,
}

impl<'a> Merger<'a> {
    /// Starts from the entry, and takes apart the trees that both sides took apart.
    fn new(entry: &Run, sides: [&'a Arrival; 2], symbols: &'a mut Symbols) -> Self {
        let images = (0..entry.shapes.len()).map(|tree| [tree; 2]).collect_vec();
        let mut this = Self { sides, symbols, run: entry.clone(), before: entry.events.len(), images };
        let mut tree = 0;
        while let Some(&images) = this.images.get(tree) {
            if this.run.shapes[tree] == Shape::Unknown {
                this.run.payloads[tree] = this.payload(images, UNBOUND);
                match this.shapes(images) {
                    [Shape::Leaf, Shape::Leaf] => this.run.shapes[tree] = Shape::Leaf,
                    [Shape::Node(a, b), Shape::Node(c, d)] => {
                        let [left, right] = [[a, c], [b, d]].map(|child| this.add(Shape::Unknown, UNBOUND, child));
                        this.run.shapes[tree] = Shape::Node(left, right);
                        this.run.payloads[tree] = this.node_payload(images);
                    }
                    _ => {}
                }
            }
            tree += 1;
        }
        this
    }

    fn shapes(&self, images: [usize; 2]) -> [Shape; 2] {
        [0, 1].map(|side| self.sides[side].run.shapes[images[side]])
    }

    fn payload(&self, images: [usize; 2], otherwise: Symbol) -> Symbol {
        if (0..2).any(|side| self.sides[side].run.payloads[images[side]] == BLURRED) { BLURRED } else { otherwise }
    }

    fn node_payload(&mut self, images: [usize; 2]) -> Symbol {
        let [a, b] = [0, 1].map(|side| self.sides[side].run.payloads[images[side]]);
        let either = self.symbols.either(a, b);
        self.payload(images, either)
    }

    fn add(&mut self, shape: Shape, payload: Symbol, images: [usize; 2]) -> usize {
        self.images.push(images);
        self.run.add(shape, payload, self.sides[0].run.origins[images[0]])
    }

    /// A tree of the merged run that has the shape of the given one on each side.
    fn tree(&mut self, trees: [usize; 2]) -> Option<usize> {
        if let Some(known) = self.images.iter().position(|&images| images == trees) {
            return Some(known);
        }
        match self.shapes(trees) {
            [Shape::Leaf, Shape::Leaf] => Some(self.add(Shape::Leaf, UNBOUND, trees)),
            [Shape::Node(a, b), Shape::Node(c, d)] => {
                let (shape, payload) = (Shape::Node(self.tree([a, c])?, self.tree([b, d])?), self.node_payload(trees));
                Some(self.add(shape, payload, trees))
            }
            shapes => {
                let fits = |&tree: &usize| {
                    let same =
                        |side: usize| is_like(&self.sides[side].run.shapes, self.images[tree][side], trees[side]);
                    self.run.shapes[tree] == Shape::Unknown && same(0) && same(1)
                };
                let whole = (0..self.images.len()).find(fits)?;
                if (0..2).any(|side| shapes[side] != Shape::Leaf && trees[side] != self.images[whole][side]) {
                    self.run.payloads[whole] = BLURRED;
                }
                Some(whole)
            }
        }
    }

    fn finish(mut self) -> Option<Arrival> {
        let ([a, b], taken_apart) = (self.sides, self.images.len());
        let trees = a.trees.iter().zip(&b.trees).map(|(&a, &b)| self.tree([a, b])).collect::<Option<_>>()?;
        let keys = a.keys.iter().zip(&b.keys).map(|(&a, &b)| self.symbols.either(a, b)).collect_vec();
        let thread = &mut self.run.thread;
        thread.learned = a.run.thread.learned.common(&b.run.thread.learned, self.symbols);
        thread.rekeyed = a.run.thread.rekeyed || b.run.thread.rekeyed;
        thread.unrolled = a.run.thread.unrolled || b.run.thread.unrolled;

        let events = self.sides.map(|side| &side.run.events[self.before..]);
        let shared = events[0].iter().zip(events[1]).take_while(|(a, b)| (&a.action, a.site) == (&b.action, b.site));
        let shared = shared.count();
        for (index, event) in events[0].iter().enumerate() {
            match event.action {
                Action::Branch(_) if index < shared => self.run.events.push(event.clone()),
                Action::Match(image) => {
                    let tree = self.images[..taken_apart].iter().position(|images| images[0] == image);
                    let tree = tree.filter(|&tree| self.run.shapes[tree] != Shape::Unknown);
                    self.run.events.push_all(tree.map(|tree| Event { action: Action::Match(tree), ..event.clone() }));
                }
                _ => {}
            }
        }
        // Calls and ticks are weighed apart, since one cost model leaves out the calls.
        let calls = |action: &Action| (*action == Action::Count).then_some(Rational::ONE);
        let ticks = |action: &Action| if let Action::Tick(amount) = action { Some(*amount) } else { None };
        for cost in [calls, ticks] {
            let total = |events: &[Event]| {
                events.iter().filter_map(|event| cost(&event.action)).fold(Rational::ZERO, |sum, cost| sum + cost)
            };
            let excess = Some(total(events[1]) - total(events[0])).filter(|excess| excess.is_defined())?;
            let dearer = events[usize::from(excess.is_positive())];
            self.run.events.push_all(dearer.iter().filter(|event| cost(&event.action).is_some()).cloned());
        }
        Some(Arrival { run: self.run, trees, keys })
    }
}

/// Whether two trees of one run have the same shape, whatever its unknown trees are.
fn is_like(shapes: &[Shape], a: usize, b: usize) -> bool {
    let mut pending = vec![(a, b)];
    // Sharing can make a tree far larger than its run.
    for _ in 0..4 * shapes.len() {
        let Some((a, b)) = pending.pop() else { return true };
        match (shapes[a], shapes[b]) {
            _ if a == b => {}
            (Shape::Leaf, Shape::Leaf) => {}
            (Shape::Node(a, b), Shape::Node(c, d)) => pending.push_all([(a, c), (b, d)]),
            _ => return false,
        }
    }
    false
}
