//! Lists the paths through a function, by running it on unknown trees and keys.
//!
//! Every run of the function follows one of them. A call has two outcomes: it returns, or it does not. With
//! the second, a bound also covers every prefix of a run.

mod lookahead;
mod merge;
mod run;

pub use merge::Merge;

use super::path::{Action, Forest, Path, Shape};
use super::symbols::{Symbol, Symbols, Term};
use crate::collections::{CollectVec, OrderBy, PushAll, Set};
use crate::language::{Expr, ExprId, FunctionId, Key, Program, Role, Site, Step};
use crate::limits::{self, Limit};
use crate::rational::Rational;
use merge::{Arrival, Meeting};
use run::{BLURRED, Frame, Run, Thread, UNBOUND};
use std::rc::Rc;

/// How to treat calls, coins and blocks.
pub struct Strategy<'a> {
    /// Whether to run through a callee's body instead of using a signature.
    pub inline: &'a dyn Fn(FunctionId) -> bool,
    /// Whether a call may scale this callee's signature.
    pub scale: &'a dyn Fn(FunctionId) -> bool,
    /// Whether one path holds both sides of a coin, as expected costs need, or one side, as sizes do.
    pub pair_coins: bool,
    pub merge: Merge,
    /// The fields of a payload whose tags a path must know. Ways that are merged cannot tell.
    pub flags: &'a [usize],
    /// The most paths to list.
    pub most: usize,
}

pub fn paths(program: &Program, root: FunctionId, strategy: &Strategy) -> Result<Vec<Path>, Limit> {
    let function = &program.functions[root];
    let mut run = Run::new(Frame { function: root, at: 0, values: vec![UNBOUND; function.names.len()] });
    for &(var, form) in &function.trees {
        let tree = run.bind(var, Shape::Unknown, UNBOUND);
        run.nonempty.push_all(form.nonempty.then_some(tree));
    }
    // Every prefix of a run is covered, the empty one too: `pot` is at least 0.
    let mut unstarted = run.clone();
    unstarted.record(Action::Abort, function.site);
    let mut explorer = Explorer { program, root, strategy, symbols: Symbols::default(), steps: 0 };
    let mut paths = Vec::new();
    for run in explorer.finish(run)?.into_iter().chain([unstarted]) {
        let forest = Forest::new(run.shapes, 4 * limits::PATH_TREES as i64).ok_or(Limit::Terms)?;
        let Run { events, nonempty, origins, flags, .. } = run;
        let forest = Forest { flags, ..forest };
        paths.push(Path { arguments: function.trees.len(), events, forest, nonempty, origins });
    }
    paths.order_by(|path| path.returned().is_none());
    Ok(paths)
}

struct Explorer<'a> {
    program: &'a Program,
    root: FunctionId,
    strategy: &'a Strategy<'a>,
    symbols: Symbols,
    steps: usize,
}

/// The runs are taken depth first, so every run through a block has left it when `pending` is as short again as it was.
#[derive(Default)]
struct Agenda {
    pending: Vec<Run>,
    finished: Vec<Run>,
    /// The blocks that some pending run is inside, outermost first.
    meetings: Vec<Meeting>,
    merge: Merge,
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
    /// The runs to their ends, without those that only repeat another's inequality.
    fn finish(&mut self, run: Run) -> Result<Vec<Run>, Limit> {
        let mut agenda = Agenda { pending: vec![run], merge: self.strategy.merge, ..Agenda::default() };
        let (mut seen, mut distinct) = (Set::default(), Vec::new());
        loop {
            while let Some(meeting) = agenda.meetings.pop_if(|meeting| meeting.pending == agenda.pending.len()) {
                meeting.arrivals.into_iter().rev().for_each(|arrival| self.leave(meeting.block, arrival, &mut agenda));
            }
            let Some(run) = agenda.pending.pop() else { return Ok(distinct) };
            self.steps += 1 + run.thread.frame.values.len() / 1024;
            if self.steps > limits::STEPS_PER_PATH * self.strategy.most || distinct.len() > self.strategy.most {
                return Err(Limit::Paths);
            }
            if run.shapes.len() > limits::PATH_TREES {
                return Err(Limit::Terms);
            }
            self.advance(run, &mut agenda);
            for mut run in agenda.finished.drain(..) {
                run.refold();
                run.read_flags(self.strategy.flags, &mut self.symbols);
                if seen.is_new(run.essence()) {
                    distinct.push(run);
                }
            }
        }
    }

    /// Goes on after a block, with the trees and keys of a jump.
    fn leave(&self, block: ExprId, Arrival { mut run, trees, keys }: Arrival, agenda: &mut Agenda) {
        let frame = &mut run.thread.frame;
        if let Expr::Block { trees: to_trees, keys: to_keys, next, .. } =
            &self.program.functions[frame.function].body[block]
        {
            let given = to_trees.iter().zip(trees).chain(to_keys.iter().zip(keys));
            given.for_each(|(&var, value)| frame.values[var] = value);
            agenda.go(run, *next);
        }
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
        keys.iter().map(|key| self.key(frame, key)).collect_vec()
    }

    fn advance(&mut self, mut run: Run, agenda: &mut Agenda) {
        let program = self.program;
        let frame = &mut run.thread.frame;
        match &program.functions[frame.function].body[frame.at] {
            Expr::Let { step: step @ Step::Call { .. }, next, site } => self.call(run, step, *next, *site, agenda),
            Expr::Let { step, next, site } => {
                self.step(&mut run, step, *site);
                agenda.go(run, *next);
            }
            &Expr::Match { tree, leaf, left, key, right, node, site } => {
                let tree = frame.values[tree];
                match run.shapes[tree] {
                    Shape::Leaf => agenda.go(run, leaf),
                    Shape::Node(l, r) => {
                        let is_blurred = run.thread.rekeyed || run.payloads[tree] == BLURRED;
                        let payload = if is_blurred { self.symbols.fresh() } else { run.payloads[tree] };
                        (frame.values[left], frame.values[key], frame.values[right]) = (l, payload, r);
                        agenda.go(run, node);
                    }
                    Shape::Unknown => {
                        run.record(Action::Match(tree), site);
                        let mut empty = run.clone();
                        empty.shapes[tree] = Shape::Leaf;
                        let (below, payload) = (run.payloads[tree], self.symbols.fresh());
                        let [left, right] = [left, right].map(|var| run.bind(var, Shape::Unknown, below));
                        run.shapes[tree] = Shape::Node(left, right);
                        run.payloads[tree] = if below == BLURRED { BLURRED } else { payload };
                        run.thread.frame.values[key] = payload;
                        agenda.go(run, node);
                        agenda.go(empty, leaf);
                    }
                }
            }
            &Expr::If { ref key, yes, no, then, otherwise, site } => {
                let key = self.key(frame, key);
                let mut sides = vec![(false, no, otherwise), (true, yes, then)];
                sides.retain(|side| run.thread.learned.allows(&self.symbols, key, side.1));
                for (mut run, (taken, tags, target)) in std::iter::repeat_n(run, sides.len()).zip(sides) {
                    run.thread.learned.assume(&self.symbols, key, tags);
                    run.record(Action::Branch(taken), site);
                    agenda.go(run, target);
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
            &Expr::Block { is_free: true, body, next, .. } => {
                agenda.go(run.clone(), next);
                agenda.go(run, body);
            }
            &Expr::Block { label, body, .. } => {
                frame.values[label] = agenda.meetings.len();
                let (block, entry) = (frame.at, (agenda.merge != Merge::Never).then(|| run.clone()));
                agenda.meetings.push(Meeting { block, pending: agenda.pending.len(), entry, arrivals: Vec::new() });
                agenda.go(run, body);
            }
            Expr::Jump { label, .. } if frame.values[*label] == UNBOUND => {}
            Expr::Jump { label, trees, keys } => {
                let (meeting, keys) = (&mut agenda.meetings[frame.values[*label]], self.keys(frame, keys));
                let arrival = Arrival { trees: run.trees(trees), keys, run };
                // It may be compared with each run that waits there.
                self.steps += 2 * meeting.arrivals.len();
                if let Some(arrival) = meeting.admit(arrival, agenda.merge, &mut self.symbols) {
                    self.leave(meeting.block, arrival, agenda);
                }
            }
            Expr::Absurd => {}
            Expr::Abort { site } => agenda.end(run, Action::Abort, *site),
            Expr::Return { trees, keys, site } => {
                let keys = self.keys(frame, keys);
                let trees = run.trees(trees);
                let Some(mut caller) = run.thread.callers.pop().map(Rc::unwrap_or_clone) else {
                    return agenda.end(run, Action::Return(trees), *site);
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
    }

    fn step(&mut self, run: &mut Run, step: &Step, site: Site) {
        let Thread { frame, learned, .. } = &mut run.thread;
        match step {
            Step::Leaf { to } => drop(run.bind(*to, Shape::Leaf, UNBOUND)),
            Step::Node { to, left, key, right } => {
                let (shape, payload) = (Shape::Node(frame.values[*left], frame.values[*right]), self.key(frame, key));
                run.bind(*to, shape, payload);
            }
            Step::Compare { to, by, left, right, total } => {
                let by = by.as_ref().map(|by| self.key(frame, by));
                let keys = [self.key(frame, left), self.key(frame, right)];
                frame.values[*to] = learned.compare(&mut self.symbols, by, keys, *total);
            }
            Step::Forget => learned.forget_comparisons(),
            Step::Count => run.record(Action::Count, site),
            Step::Tick(amount) => run.record(Action::Tick(*amount), site),
            Step::Rekey { to, from } => {
                frame.values[*to] = frame.values[*from];
                run.thread.rekeyed = true;
            }
            Step::Walk(tree) => {
                let action = Action::Walk(frame.values[*tree]);
                run.record(action, site);
            }
            Step::Compute { .. } | Step::Copy { .. } | Step::Call { .. } => {}
        }
    }

    fn call(&mut self, mut run: Run, call: &Step, next: ExprId, site: Site, agenda: &mut Agenda) {
        let &Step::Call { function: callee, ref trees, ref keys, ref to_trees, ref to_keys } = call else { return };
        let function = &self.program.functions[callee];
        let (arguments, keys) = (run.trees(trees), self.keys(&mut run.thread.frame, keys));
        let marks = keys.iter().copied().filter(|&key| callee == self.root && self.is_mark(key)).collect_vec();
        if marks.iter().any(|&mark| self.split_on(&run, mark, agenda)) {
            return;
        }
        if function.role == Role::Function {
            run.record(Action::Count, site);
        }
        let inline = (self.strategy.inline)(callee);
        let may_unroll = callee == self.root && !run.thread.unrolled && self.sees_a_comparison(&run, &arguments, &keys);
        let is_bare = |&tree: &usize| matches!(run.shapes[tree], Shape::Node(l, r) if run.shapes[l] == Shape::Leaf || run.shapes[r] == Shape::Leaf);
        let may_end = callee == self.root
            && (!marks.is_empty()
                || keys.iter().any(|&key| self.symbols.is_tag(key))
                || (function.role == Role::Loop && arguments.iter().any(is_bare)));
        if inline || may_unroll || may_end {
            let mut values = vec![UNBOUND; function.names.len()];
            function.trees.iter().zip(&arguments).for_each(|(&(var, _), &tree)| values[var] = tree);
            function.keys.iter().zip(keys).for_each(|(parameter, key)| values[parameter.var] = key);
            let mut inside = run.clone();
            let caller = std::mem::replace(&mut inside.thread.frame, Frame { function: callee, at: 0, values });
            // A join that is called last takes its caller's place, so that its own return is the one to blame.
            let is_last = matches!(&self.program.functions[caller.function].body[next], Expr::Return { trees, keys, .. }
                if trees == to_trees && keys.iter().cloned().eq(to_keys.iter().map(|&var| Key::Var(var))));
            if function.role != Role::Join || !is_last {
                inside.thread.callers.push(Rc::new(caller));
            }
            let whole = inline || (may_end && self.ends_at_once(&inside));
            inside.thread.unrolled |= !whole;
            if whole || (may_unroll && self.repeats_a_comparison(&inside)) {
                return agenda.pending.push(inside);
            }
        }

        let typed = function.trees.iter().zip(&arguments).filter(|(parameter, _)| parameter.1.nonempty);
        run.nonempty.push_all(typed.map(|(_, &tree)| tree));
        run.thread.learned.forget_comparisons();
        let scale = (self.strategy.scale)(callee).then_some((run.thread.frame.function, run.thread.frame.at));
        agenda.end(run.clone(), Action::Call { callee, scale, arguments: arguments.clone(), results: None }, site);
        let results = to_trees.iter().map(|&var| run.bind(var, Shape::Unknown, UNBOUND)).collect_vec();
        run.nonempty
            .push_all(function.results.iter().zip(&results).filter(|(form, _)| form.nonempty).map(|(_, &tree)| tree));
        run.record(Action::Call { callee, scale, arguments, results: Some(results) }, site);
        agenda.go(run, next);
    }
}
