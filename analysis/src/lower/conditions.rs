//! Branches: conditions, `if` and `match`.

use super::expressions::unwrapped;
use super::value::{Place, State, Value};
use super::{At, Lowerer, Outs, Step};
use crate::language::{self, FALSE, Key, TRUE};
use crate::source::types::{BOOL, Kind};
use syn::{BinOp, Expr, Pat, Stmt, UnOp};

/// The states in which a condition holds, and those in which it does not.
pub type Sides<'a> = (Vec<State<'a>>, Vec<State<'a>>);

/// The part of a branch to underline: its last statement, if it is a block.
pub fn last_of(expr: &Expr) -> At<'_> {
    match expr {
        Expr::Block(block) => last_in(&block.block),
        expr => expr,
    }
}

pub fn last_in(block: &syn::Block) -> At<'_> {
    match block.stmts.last() {
        Some(Stmt::Expr(expr, _)) => last_of(expr),
        Some(stmt) => stmt,
        None => block,
    }
}

impl<'a> Lowerer<'a> {
    /// Notes the branch that a failed proof would point at. Helpers' branches say less than their callers'.
    pub(super) fn enter_branch(&mut self, state: &mut State<'a>, at: At<'a>) {
        if self.work.contexts.len() == 1 {
            state.branch = self.site(at);
        }
    }

    /// The variables of a `let` in the condition are in scope in the states where it holds.
    pub(super) fn condition(&mut self, state: State<'a>, expr: &'a Expr) -> Step<Sides<'a>> {
        let expr = unwrapped(expr);
        let mark = state.cells.len();
        let (mut yes, mut no) = self.nested(|this| match expr {
            Expr::Binary(binary @ syn::ExprBinary { op: BinOp::And(_) | BinOp::Or(_), .. }) => {
                let (mut yes, mut no) = this.condition(state, &binary.left)?;
                for state in std::mem::take(if matches!(binary.op, BinOp::And(_)) { &mut yes } else { &mut no }) {
                    let (then, otherwise) = this.condition(state, &binary.right)?;
                    yes.extend(then);
                    no.extend(otherwise);
                }
                Ok((yes, no))
            }
            Expr::Unary(syn::ExprUnary { op: UnOp::Not(_), expr: inner, .. }) if matches!(unwrapped(inner), Expr::Binary(b) if matches!(b.op, BinOp::And(_) | BinOp::Or(_))) => {
                this.condition(state, inner).map(|(yes, no)| (no, yes))
            }
            Expr::Let(binding) => {
                let places = this.place(state, &binding.expr)?;
                this.sides(places, |this, state, place| this.arm(state, &place, &binding.pat, None))
            }
            _ => {
                let values = this.eval(state, expr)?;
                this.sides(values, |this, state, value| this.truth(state, &value, expr))
            }
        })?;
        yes.iter_mut().for_each(|state| state.leave(mark, false, &Value::UNIT));
        no.iter_mut().for_each(|state| state.leave(mark, true, &Value::UNIT));
        Ok((self.merge_states(yes), self.merge_states(no)))
    }

    pub(super) fn sides<T>(
        &mut self,
        outs: Outs<'a, T>,
        mut test: impl FnMut(&mut Self, State<'a>, T) -> Step<Sides<'a>>,
    ) -> Step<Sides<'a>> {
        let mut all = Sides::default();
        for (state, outcome) in outs {
            let (yes, no) = test(self, state, outcome)?;
            all.0.extend(yes);
            all.1.extend(no);
        }
        Ok(all)
    }

    pub(super) fn truth(&mut self, mut state: State<'a>, value: &Value<'a>, at: At<'a>) -> Step<Sides<'a>> {
        let [yes, no] = match value {
            Value::Key(Key::Is(key, yes, no), Kind::Enum(BOOL)) => self.test_tag(state, key, *yes, *no, at),
            Value::Key(key, kind) if *kind != Kind::View => self.test_tag(state, key, TRUE, FALSE, at),
            Value::Data(BOOL, ..) => self.test_variant(state, value, BOOL, 1, at)?,
            _ => {
                self.escape(&mut state, value, at)?;
                let other = self.either_way(&mut state, at);
                [Some(state), Some(other)]
            }
        };
        Ok((Vec::from_iter(yes), Vec::from_iter(no)))
    }

    pub(super) fn condition_value(&mut self, state: State<'a>, expr: &'a Expr) -> Step<Outs<'a>> {
        let sides = self.condition(state, expr)?;
        Ok(self.booleans(sides))
    }

    pub(super) fn booleans(&mut self, (yes, no): Sides<'a>) -> Outs<'a> {
        let valued =
            |states: Vec<State<'a>>, truth| states.into_iter().map(move |state| (state, Value::boolean(truth)));
        self.merge(valued(yes, true).chain(valued(no, false)).collect())
    }

    /// Ends a construct that began with `mark` cells: its variables go, and its ways merge where they can.
    pub(super) fn conclude(&mut self, mut outs: Outs<'a>, mark: usize, branch: language::Site) -> Outs<'a> {
        outs.iter_mut().for_each(|(state, value)| state.leave(mark, true, value));
        let ways = outs.len();
        let mut outs = self.merge(outs);
        if let ([(state, _)], 2..) = (&mut outs[..], ways) {
            state.branch = branch;
        }
        outs
    }

    /// A chain of `else if`s is a loop here, so that its length costs no stack.
    pub(super) fn if_else(&mut self, state: State<'a>, first: &'a syn::ExprIf) -> Step<Outs<'a>> {
        let (mark, outer) = (state.cells.len(), state.branch);
        let (mut link, mut undecided, mut outs) = (first, vec![state], Vec::new());
        let last = loop {
            let (yes, no) = self
                .sides(undecided.into_iter().map(|state| (state, ())).collect(), |this, state, ()| {
                    this.condition(state, &link.cond)
                })?;
            for mut state in yes {
                self.enter_branch(&mut state, last_in(&link.then_branch));
                outs.extend(self.block(state, &link.then_branch)?);
            }
            undecided = self.merge_states(no);
            match link.else_branch.as_ref().map(|branch| &*branch.1) {
                Some(Expr::If(next)) => link = next,
                last => break last,
            }
        };
        for mut state in undecided {
            last.into_iter().for_each(|last| self.enter_branch(&mut state, last_of(last)));
            outs.extend(
                last.map_or_else(|| Ok(vec![(state.clone(), Value::UNIT)]), |last| self.eval(state.clone(), last))?,
            );
        }
        Ok(self.conclude(outs, mark, outer))
    }

    pub(super) fn matching(&mut self, state: State<'a>, matching: &'a syn::ExprMatch) -> Step<Outs<'a>> {
        let (mark, outer) = (state.cells.len(), state.branch);
        let places = self.place(state, &matching.expr)?;
        let outs = self.each(places, |this, state, place| {
            let (mut unmatched, mut outs) = (vec![(state, ())], Vec::new());
            for arm in &matching.arms {
                let guard = arm.guard.as_ref().map(|guard| &*guard.1);
                let (yes, no) = this.sides(unmatched, |this, state, ()| this.arm(state, &place, &arm.pat, guard))?;
                for mut state in this.merge_states(yes) {
                    this.enter_branch(&mut state, last_of(&arm.body));
                    outs.extend(this.eval(state, &arm.body)?);
                }
                unmatched = this.merge_states(no).into_iter().map(|state| (state, ())).collect();
            }
            // rustc has checked that the arms are exhaustive.
            unmatched.iter().for_each(|(state, ())| this.finish(state, language::Expr::Absurd));
            Ok(outs)
        })?;
        Ok(self.conclude(outs, mark, outer))
    }

    /// Tries a pattern and its guard. Where both hold, the pattern's variables are in scope.
    pub(super) fn arm(
        &mut self,
        state: State<'a>,
        place: &Place,
        pattern: &'a Pat,
        guard: Option<&'a Expr>,
    ) -> Step<Sides<'a>> {
        let mark = state.cells.len();
        let (mut yes, mut no) = Sides::default();
        // If the guard fails, Rust goes on to the next alternative of an or-pattern.
        let alternatives = match (guard, super::patterns::alternatives(pattern)) {
            (None, _) => vec![Vec::new()],
            (_, Some(alternatives)) => alternatives,
            (_, None) => {
                return self.refuse(pattern, "a guard on a pattern with this many alternatives; split the arm");
            }
        };
        no.push(state);
        for chosen in alternatives {
            for state in std::mem::take(&mut no) {
                for (mut state, bindings) in self.test(state, pattern, place, &chosen, true, &mut no)? {
                    let Some(guard) = guard else {
                        self.bind(&mut state, &bindings, false)?;
                        yes.push(state);
                        continue;
                    };
                    self.bind(&mut state, &bindings, true)?;
                    let (held, mut failed) = self.condition(state, guard)?;
                    failed.iter_mut().for_each(|state| state.leave(mark, true, &Value::UNIT));
                    no.extend(failed);
                    for mut state in held {
                        // The variables of an `if let` guard stay, in front of the pattern's.
                        let of_guard = state.cells.split_off(mark + bindings.len());
                        state.cells.truncate(mark);
                        self.bind(&mut state, &bindings, false)?;
                        state.cells.extend(of_guard);
                        yes.push(state);
                    }
                }
            }
        }
        Ok((yes, no))
    }
}
