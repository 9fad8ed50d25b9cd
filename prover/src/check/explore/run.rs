//! A run on unknown trees and keys, as far as it has come.

use crate::check::path::{Action, Event, Flag, Shape};
use crate::check::symbols::{Learned, Symbol, Symbols, Term};
use crate::collections::{CollectVec, PushAll};
use crate::language::{ExprId, FunctionId, Site, Var};
use crate::rational::Rational;
use std::rc::Rc;

pub const UNBOUND: usize = usize::MAX;
/// The payload of a tree that stands for several with its shape. Its keys, and those below it, are unknown each time
/// that they are looked at.
pub const BLURRED: Symbol = usize::MAX - 1;

#[derive(Clone)]
pub struct Frame {
    pub function: FunctionId,
    pub at: ExprId,
    /// The tree, symbol or open block in each variable.
    pub values: Vec<usize>,
}

/// The part of a run that belongs to one side of each coin.
#[derive(Clone)]
pub struct Thread {
    pub frame: Frame,
    pub callers: Vec<Rc<Frame>>,
    pub weight: Rational,
    pub learned: Learned,
    pub unrolled: bool,
    /// A tree may stand for its clone, so a node's keys are unknown each time that it is looked at.
    pub rekeyed: bool,
}

#[derive(Clone)]
pub struct Run {
    pub thread: Thread,
    /// The other sides of the coins so far, to be run when this one ends.
    pub waiting: Vec<(Thread, Site)>,
    pub shapes: Vec<Shape>,
    pub payloads: Vec<Symbol>,
    pub origins: Vec<(FunctionId, Var)>,
    pub nonempty: Vec<usize>,
    pub events: Vec<Event>,
    pub flags: Vec<Flag>,
}

impl Run {
    pub fn new(frame: Frame) -> Self {
        let (callers, learned, unrolled, rekeyed) = Default::default();
        let thread = Thread { frame, callers, weight: Rational::ONE, learned, unrolled, rekeyed };
        let (waiting, shapes, payloads, origins, nonempty, events, flags) = Default::default();
        Self { thread, waiting, shapes, payloads, origins, nonempty, events, flags }
    }

    pub fn add(&mut self, shape: Shape, payload: Symbol, origin: (FunctionId, Var)) -> usize {
        self.shapes.push(shape);
        self.payloads.push(payload);
        self.origins.push(origin);
        self.shapes.len() - 1
    }

    pub fn bind(&mut self, var: Var, shape: Shape, payload: Symbol) -> usize {
        self.thread.frame.values[var] = self.shapes.len();
        self.add(shape, payload, (self.thread.frame.function, var))
    }

    /// A tree that was only tested for being a leaf, and then passed to a call whole, is one unknown again.
    pub fn refold(&mut self) {
        let (mut passed, mut used) = (Vec::new(), Vec::new());
        for event in &self.events {
            match &event.action {
                Action::Call { arguments, .. } => passed.push_all(arguments),
                Action::Return(trees) => used.push_all(trees),
                Action::Walk(tree) => used.push(tree),
                _ => {}
            }
        }
        for &&tree in &passed {
            let Shape::Node(left, right) = self.shapes[tree] else { continue };
            let parents = |part| {
                self.shapes.iter().filter(move |shape| matches!(**shape, Shape::Node(l, r) if l == part || r == part))
            };
            let idle = |part| {
                self.shapes[part] == Shape::Unknown
                    && !(passed.contains(&&part) || used.contains(&&part) || self.nonempty.contains(&part))
                    && parents(part).count() == 1
            };
            if self.events.iter().any(|event| event.action == Action::Match(tree)) && idle(left) && idle(right) {
                (self.shapes[tree], self.shapes[left], self.shapes[right]) = (Shape::Unknown, Shape::Leaf, Shape::Leaf);
                self.nonempty.push(tree);
            }
        }
    }

    /// Notes what a finished run knows of these fields in each node.
    pub fn read_flags(&mut self, fields: &[usize], symbols: &mut Symbols) {
        for &field in fields {
            let mut keys = Vec::new();
            for node in (0..self.shapes.len()).filter(|&it| matches!(self.shapes[it], Shape::Node(..))) {
                let key = symbols.intern(Term::Field(self.payloads[node], field));
                keys.push((key, node));
                let first = keys.iter().find(|it| it.0 == key).map_or(node, |it| it.1);
                self.flags.push(Flag { node, field, possible: self.thread.learned.tags_of(symbols, key), first });
            }
        }
    }

    /// All that the run's inequality depends on, as numbers, which hash quickly.
    pub fn essence(&self) -> Vec<i128> {
        let (mut words, mut calls) = (Vec::new(), 0);
        let list = |words: &mut Vec<i128>, kind: i128, items: &[usize]| {
            words.push_all([kind, items.len() as i128]);
            items.iter().for_each(|&item| words.push(item as i128));
        };
        for Event { action, weight, .. } in &self.events {
            match action {
                Action::Match(_) | Action::Branch(_) | Action::Coin(_) => continue,
                Action::Count if *weight == Rational::ONE => {
                    calls += 1;
                    continue;
                }
                Action::Count => words.push(0),
                Action::Abort => words.push(1),
                Action::Tick(amount) => words.push_all([2, amount.numerator(), amount.denominator()]),
                Action::Walk(tree) => list(&mut words, 3, &[*tree]),
                Action::Return(trees) => list(&mut words, 4, trees),
                Action::Call { callee, scale, arguments, results } => {
                    list(&mut words, 5, &scale.map_or(vec![*callee], |site| vec![*callee, site.0, site.1]));
                    list(&mut words, 6, arguments);
                    results.iter().for_each(|results| list(&mut words, 7, results));
                    words.push(8);
                }
            }
            words.push_all([weight.numerator(), weight.denominator()]);
        }
        list(&mut words, 9, &self.nonempty);
        words.push(calls);
        self.flags.iter().for_each(|flag| words.push_all([flag.possible as i128, flag.first as i128]));
        for shape in &self.shapes {
            match *shape {
                Shape::Unknown => words.push(-1),
                Shape::Leaf => words.push(-2),
                Shape::Node(left, right) => words.push_all([left as i128, right as i128]),
            }
        }
        words
    }

    pub fn record(&mut self, action: Action, site: Site) {
        self.events.push(Event { action, weight: self.thread.weight, site });
    }

    pub fn trees(&self, vars: &[Var]) -> Vec<usize> {
        vars.iter().map(|&var| self.thread.frame.values[var]).collect_vec()
    }
}
