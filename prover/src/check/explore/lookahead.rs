//! Decides when to run through a recursive call instead of using its signature. Either is sound.

use super::{Agenda, BLURRED, Explorer, Frame, Run, UNBOUND};
use crate::check::path::Shape;
use crate::check::symbols::Symbol;
use crate::collections::PushAll;
use crate::language::{Expr, FALSE, Role, Step, TRUE};

const LOOKAHEAD: usize = 48;

impl Explorer<'_> {
    /// Shows `watch` each expression that a callee may reach before it calls or returns, until it says stop.
    /// Says whether all were shown.
    fn look_into(&mut self, entry: &Run, mut watch: impl FnMut(&mut Self, &mut Frame, &Expr) -> bool) -> bool {
        let depth = entry.thread.callers.len();
        let (mut agenda, mut shown) = (Agenda { pending: vec![entry.clone()], ..Agenda::default() }, 0);
        while shown < LOOKAHEAD {
            let Some(mut run) = agenda.pending.pop() else { return true };
            let expr = &self.program.functions[run.thread.frame.function].body[run.thread.frame.at];
            let is_join = match expr {
                Expr::Let { step: Step::Call { function, .. }, .. } => {
                    self.program.functions[*function].role == Role::Join && (self.strategy.inline)(*function)
                }
                Expr::Block { is_free, .. } => !is_free,
                Expr::Jump { label, .. } => run.thread.frame.values[*label] != UNBOUND,
                _ => false,
            };
            shown += usize::from(!is_join);
            if run.thread.callers.len() < depth {
                continue;
            }
            if !is_join && watch(self, &mut run.thread.frame, expr) {
                break;
            }
            if is_join || !matches!(expr, Expr::Let { step: Step::Call { .. }, .. }) {
                self.advance(run, &mut agenda);
            }
        }
        false
    }

    /// Whether a flag or a leaf makes a recursive call return with no further call, as `done` ends `while !done`.
    pub(super) fn ends_at_once(&mut self, entry: &Run) -> bool {
        self.look_into(entry, |_, _, expr| matches!(expr, Expr::Let { step: Step::Call { .. }, .. }))
    }

    /// Whether a key may be a mark that is counted, or its negation. A counter hands one on as its carry.
    pub(super) fn is_mark(&self, key: Symbol) -> bool {
        !self.strategy.flags.is_empty()
            && self.symbols.field_of(key).is_some_and(|it| self.strategy.flags.contains(&it))
    }

    /// Takes the run's step again for a key that is false, one that is true, and any other, unless it is known which.
    pub(super) fn split_on(&self, run: &Run, key: Symbol, agenda: &mut Agenda) -> bool {
        let mut cases = vec![FALSE, TRUE, !(FALSE | TRUE)];
        cases.retain(|&tags| run.thread.learned.allows(&self.symbols, key, tags));
        for &tags in cases.iter().filter(|_| cases.len() > 1) {
            let mut run = run.clone();
            run.thread.learned.assume(&self.symbols, key, tags);
            agenda.pending.push(run);
        }
        cases.len() > 1
    }

    /// Whether a callee with these arguments is given an answer, or both sides of a comparison that has been made.
    pub(super) fn sees_a_comparison(&self, run: &Run, trees: &[usize], keys: &[Symbol]) -> bool {
        let (mut given, mut trees) = (keys.to_vec(), trees.to_vec());
        let mut seen = vec![false; run.shapes.len()];
        while let Some(tree) = trees.pop() {
            if let (Shape::Node(left, right), false) = (run.shapes[tree], std::mem::replace(&mut seen[tree], true)) {
                given.push_all((run.payloads[tree] != BLURRED).then_some(run.payloads[tree]));
                trees.push_all([left, right]);
            }
        }
        run.thread.learned.is_within(&self.symbols, given)
    }

    /// Whether a recursive call soon compares two keys that its caller has compared, or tests such an answer again. Then two rounds are taken
    /// as one step, so that the answer is known in the second.
    pub(super) fn repeats_a_comparison(&mut self, entry: &Run) -> bool {
        let mut repeats = false;
        self.look_into(entry, |this, frame, expr| {
            if let Expr::Let { step: Step::Compare { by, left, right, .. }, .. } = expr {
                let by = by.as_ref().map(|by| this.key(frame, by));
                repeats = entry.thread.learned.has_compared(by, [this.key(frame, left), this.key(frame, right)]);
            } else if let Expr::If { key, .. } = expr {
                let key = this.key(frame, key);
                repeats = entry.thread.learned.has_tested_answer(&this.symbols, key);
            }
            repeats
        });
        repeats
    }
}
