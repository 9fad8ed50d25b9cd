//! Lists the paths through a function, by running it on unknown trees and keys.
//!
//! Every run of the function follows one of them. A call has two outcomes: it returns, or it does not. With
//! the second, a bound also covers every prefix of a run.

mod lookahead;

use super::path::{Action, Event, Forest, Path, Shape};
use super::symbols::{Learned, Symbol, Symbols, Term};
use crate::language::{Expr, ExprId, FunctionId, Key, Program, Site, Step, Var};
use crate::limits::{self, Limit};
use crate::rational::Rational;
use std::collections::HashSet;

const UNBOUND: usize = usize::MAX;

/// How to treat calls and coins.
pub struct Strategy<'a> {
    /// Whether to run through a callee's body instead of using a signature.
    pub inline: &'a dyn Fn(FunctionId) -> bool,
    /// Whether a call may scale this callee's signature.
    pub scale: &'a dyn Fn(FunctionId) -> bool,
    /// Whether one path holds both sides of a coin, as expected costs need, or one side, as sizes do.
    pub pair_coins: bool,
}

#[derive(Clone)]
struct Frame {
    function: FunctionId,
    at: ExprId,
    /// The tree or symbol in each variable.
    values: Vec<usize>,
}

/// The part of a run that belongs to one side of each coin.
#[derive(Clone)]
struct Thread {
    frame: Frame,
    callers: Vec<Frame>,
    weight: Rational,
    learned: Learned,
    unrolled: bool,
    /// A tree may stand for its clone, so a node's keys are unknown each time that it is looked at.
    rekeyed: bool,
}

#[derive(Clone)]
struct Run {
    thread: Thread,
    /// The other sides of the coins so far, to be run when this one ends.
    waiting: Vec<(Thread, Site)>,
    shapes: Vec<Shape>,
    payloads: Vec<Symbol>,
    origins: Vec<(FunctionId, Var)>,
    nonempty: Vec<usize>,
    events: Vec<Event>,
}

pub fn paths(program: &Program, root: FunctionId, strategy: &Strategy) -> Result<Vec<Path>, Limit> {
    let function = &program.functions[root];
    let frame = Frame { function: root, at: 0, values: vec![UNBOUND; function.names.len()] };
    let thread = Thread {
        frame,
        callers: Vec::new(),
        weight: Rational::ONE,
        learned: Learned::default(),
        unrolled: false,
        rekeyed: false,
    };
    let mut run = Run {
        thread,
        waiting: Vec::new(),
        shapes: Vec::new(),
        payloads: Vec::new(),
        origins: Vec::new(),
        nonempty: Vec::new(),
        events: Vec::new(),
    };
    for &(var, form) in &function.trees {
        let tree = run.bind(var, Shape::Unknown);
        run.nonempty.extend(form.nonempty.then_some(tree));
    }
    let mut explorer = Explorer { program, root, strategy, symbols: Symbols::default(), steps: 0 };
    let mut seen = HashSet::new();
    let mut paths = Vec::new();
    // Every prefix of a run is covered, the empty one too: `pot` is at least 0.
    let mut unstarted = run.clone();
    unstarted.record(Action::Abort, function.site);
    for mut run in explorer.finish(run)?.into_iter().chain([unstarted]) {
        run.refold();
        let costly =
            run.events.iter().filter(|e| !matches!(e.action, Action::Match(_) | Action::Branch(_) | Action::Coin(_)));
        let essence: Vec<_> = costly.map(|event| (event.action.clone(), event.weight)).collect();
        if seen.insert((essence, run.shapes.clone(), run.nonempty.clone())) {
            let forest = Forest::new(run.shapes, 4 * limits::PATH_TREES as i64).ok_or(Limit::Terms)?;
            let Run { events, nonempty, origins, .. } = run;
            paths.push(Path { arguments: function.trees.len(), events, forest, nonempty, origins });
        }
    }
    paths.sort_by_key(|path| path.returned().is_none());
    Ok(paths)
}

impl Run {
    fn bind(&mut self, var: Var, shape: Shape) -> usize {
        self.thread.frame.values[var] = self.shapes.len();
        self.shapes.push(shape);
        self.payloads.push(UNBOUND);
        self.origins.push((self.thread.frame.function, var));
        self.shapes.len() - 1
    }

    /// A tree that was only tested for being a leaf, and then passed to a call whole, is one unknown again.
    fn refold(&mut self) {
        let (mut passed, mut used) = (Vec::new(), Vec::new());
        for event in &self.events {
            match &event.action {
                Action::Call { arguments, .. } => passed.extend(arguments),
                Action::Return(trees) => used.extend(trees),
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

    fn record(&mut self, action: Action, site: Site) {
        self.events.push(Event { action, weight: self.thread.weight, site });
    }

    fn trees(&self, vars: &[Var]) -> Vec<usize> {
        vars.iter().map(|&var| self.thread.frame.values[var]).collect()
    }
}

struct Explorer<'a> {
    program: &'a Program,
    root: FunctionId,
    strategy: &'a Strategy<'a>,
    symbols: Symbols,
    steps: usize,
}

#[derive(Default)]
struct Agenda {
    pending: Vec<Run>,
    finished: Vec<Run>,
}

impl Agenda {
    fn go(&mut self, mut run: Run, to: ExprId) {
        run.thread.frame.at = to;
        self.pending.push(run);
    }

    fn end(&mut self, mut run: Run, action: Action, site: Site) {
        run.record(action, site);
        (run.thread.frame.values, run.thread.callers) = Default::default();
        let Some((thread, site)) = run.waiting.pop() else { return self.finished.push(run) };
        run.thread = thread;
        run.record(Action::Coin(false), site);
        self.pending.push(run);
    }
}

impl Explorer<'_> {
    fn finish(&mut self, run: Run) -> Result<Vec<Run>, Limit> {
        let mut agenda = Agenda { pending: vec![run], finished: Vec::new() };
        while let Some(run) = agenda.pending.pop() {
            self.steps += 1 + run.thread.frame.values.len() / 256;
            if self.steps > limits::PATH_STEPS || agenda.finished.len() > limits::PATHS {
                return Err(Limit::Paths);
            }
            if run.shapes.len() > limits::PATH_TREES {
                return Err(Limit::Terms);
            }
            self.advance(run, &mut agenda)?;
        }
        Ok(agenda.finished)
    }

    fn key(&mut self, frame: &mut Frame, key: &Key) -> Symbol {
        let term = match key {
            Key::Var(var) => {
                if frame.values[*var] == UNBOUND {
                    frame.values[*var] = self.symbols.fresh();
                }
                return frame.values[*var];
            }
            Key::Number(number) => Term::Number(*number),
            Key::Tag(tag) => Term::Tag(*tag),
            Key::Record(fields) => Term::Record(self.keys(frame, fields)),
            Key::Field(key, index) => Term::Field(self.key(frame, key), *index),
            Key::Is(key, yes, no) => Term::Is(self.key(frame, key), *yes, *no),
        };
        self.symbols.intern(term)
    }

    fn keys(&mut self, frame: &mut Frame, keys: &[Key]) -> Vec<Symbol> {
        keys.iter().map(|key| self.key(frame, key)).collect()
    }

    fn advance(&mut self, mut run: Run, agenda: &mut Agenda) -> Result<(), Limit> {
        let program = self.program;
        let frame = &mut run.thread.frame;
        match &program.functions[frame.function].body[frame.at] {
            Expr::Let { step: step @ Step::Call { .. }, next, site } => self.call(run, step, *next, *site, agenda)?,
            Expr::Let { step, next, site } => {
                self.step(&mut run, step, *site);
                agenda.go(run, *next);
            }
            &Expr::Match { tree, leaf, left, key, right, node, site } => {
                let tree = frame.values[tree];
                match run.shapes[tree] {
                    Shape::Leaf => agenda.go(run, leaf),
                    Shape::Node(l, r) => {
                        let payload = if run.thread.rekeyed { self.symbols.fresh() } else { run.payloads[tree] };
                        (frame.values[left], frame.values[key], frame.values[right]) = (l, payload, r);
                        agenda.go(run, node);
                    }
                    Shape::Unknown => {
                        run.record(Action::Match(tree), site);
                        let mut empty = run.clone();
                        empty.shapes[tree] = Shape::Leaf;
                        run.shapes[tree] = Shape::Node(run.bind(left, Shape::Unknown), run.bind(right, Shape::Unknown));
                        run.payloads[tree] = self.symbols.fresh();
                        run.thread.frame.values[key] = run.payloads[tree];
                        agenda.go(run, node);
                        agenda.go(empty, leaf);
                    }
                }
            }
            &Expr::If { ref key, yes, no, then, otherwise, site } => {
                let key = self.key(frame, key);
                for (taken, tags, target) in [(false, no, otherwise), (true, yes, then)] {
                    if run.thread.learned.allows(&self.symbols, key, tags) {
                        let mut run = run.clone();
                        run.thread.learned.assume(&self.symbols, key, tags);
                        run.record(Action::Branch(taken), site);
                        agenda.go(run, target);
                    }
                }
            }
            &Expr::Coin { probability, heads, tails, site } => {
                let mut other = run.thread.clone();
                other.frame.at = tails;
                other.weight = other.weight * (Rational::ONE - probability);
                run.thread.weight = run.thread.weight * probability;
                if self.strategy.pair_coins {
                    run.waiting.push((other, site));
                } else {
                    agenda.pending.push(Run { thread: other, ..run.clone() });
                }
                run.record(Action::Coin(true), site);
                agenda.go(run, heads);
            }
            // A jump has no cost behind it, so going on from the block's start covers every run that jumps.
            &Expr::Block { body, next, .. } => {
                agenda.go(run.clone(), next);
                agenda.go(run, body);
            }
            Expr::Jump { .. } | Expr::Absurd => {}
            Expr::Abort { site } => agenda.end(run, Action::Abort, *site),
            Expr::Return { trees, keys, site } => {
                let keys = self.keys(frame, keys);
                let trees = run.trees(trees);
                let Some(mut caller) = run.thread.callers.pop() else {
                    agenda.end(run, Action::Return(trees), *site);
                    return Ok(());
                };
                if let Expr::Let { step: Step::Call { to_trees, to_keys, .. }, next, .. } =
                    &program.functions[caller.function].body[caller.at]
                {
                    let results = to_trees.iter().zip(trees).chain(to_keys.iter().zip(keys));
                    results.for_each(|(&var, value)| caller.values[var] = value);
                    run.thread.frame = caller;
                    agenda.go(run, *next);
                }
            }
        }
        Ok(())
    }

    fn step(&mut self, run: &mut Run, step: &Step, site: Site) {
        let Thread { frame, learned, .. } = &mut run.thread;
        match step {
            Step::Leaf { to } => drop(run.bind(*to, Shape::Leaf)),
            Step::Node { to, left, key, right } => {
                let (shape, payload) = (Shape::Node(frame.values[*left], frame.values[*right]), self.key(frame, key));
                let tree = run.bind(*to, shape);
                run.payloads[tree] = payload;
            }
            Step::Compare { to, by, left, right, total } => {
                let by = by.as_ref().map(|by| self.key(frame, by));
                let keys = [self.key(frame, left), self.key(frame, right)];
                frame.values[*to] = learned.compare(&mut self.symbols, by, keys, *total);
            }
            Step::Forget => learned.forget_comparisons(),
            Step::Count => run.record(Action::Count, site),
            Step::Tick(amount) => run.record(Action::Tick(*amount), site),
            Step::Rekey => run.thread.rekeyed = true,
            Step::Walk(tree) => {
                let action = Action::Walk(frame.values[*tree]);
                run.record(action, site);
            }
            Step::Copy { .. } | Step::Call { .. } => {}
        }
    }

    fn call(&mut self, mut run: Run, call: &Step, next: ExprId, site: Site, agenda: &mut Agenda) -> Result<(), Limit> {
        let &Step::Call { function: callee, ref trees, ref keys, ref to_trees, .. } = call else { return Ok(()) };
        let function = &self.program.functions[callee];
        let arguments = run.trees(trees);
        if !function.is_loop {
            run.record(Action::Count, site);
        }
        let inline = (self.strategy.inline)(callee);
        let may_unroll = callee == self.root && !run.thread.unrolled && run.thread.learned.has_comparisons();
        let is_bare = |&tree: &usize| matches!(run.shapes[tree], Shape::Node(l, r) if run.shapes[l] == Shape::Leaf || run.shapes[r] == Shape::Leaf);
        let may_end = callee == self.root
            && (keys.iter().any(|key| matches!(key, Key::Tag(_)))
                || (function.is_loop && arguments.iter().any(is_bare)));
        if inline || may_unroll || may_end {
            let mut values = vec![UNBOUND; function.names.len()];
            let keys = self.keys(&mut run.thread.frame, keys);
            function.trees.iter().zip(&arguments).for_each(|(&(var, _), &tree)| values[var] = tree);
            function.keys.iter().zip(keys).for_each(|(parameter, key)| values[parameter.var] = key);
            let mut inside = run.clone();
            let caller = std::mem::replace(&mut inside.thread.frame, Frame { function: callee, at: 0, values });
            inside.thread.callers.push(caller);
            let whole = inline || (may_end && self.ends_at_once(&inside));
            inside.thread.unrolled |= !whole;
            if whole || (may_unroll && self.repeats_a_comparison(&inside)) {
                agenda.pending.push(inside);
                return Ok(());
            }
        }

        let typed = function.trees.iter().zip(&arguments).filter(|(parameter, _)| parameter.1.nonempty);
        run.nonempty.extend(typed.map(|(_, &tree)| tree));
        run.thread.learned.forget_comparisons();
        let scale = (self.strategy.scale)(callee).then_some((run.thread.frame.function, run.thread.frame.at));
        agenda.end(run.clone(), Action::Call { callee, scale, arguments: arguments.clone(), results: None }, site);
        let results: Vec<_> = to_trees.iter().map(|&var| run.bind(var, Shape::Unknown)).collect();
        run.nonempty
            .extend(function.results.iter().zip(&results).filter(|(form, _)| form.nonempty).map(|(_, &tree)| tree));
        run.record(Action::Call { callee, scale, arguments, results: Some(results) }, site);
        agenda.go(run, next);
        Ok(())
    }
}
