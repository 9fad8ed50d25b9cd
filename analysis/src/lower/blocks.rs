//! Blocks and statements, and which variables the code ahead can still use.

use super::conditions::last_of;
use super::exits::Target;
use super::value::{Cell, State, Value};
use super::{Lowerer, Outs, Step};
use crate::source::name;
use crate::source::survey::{Words, has_foreign_bound};
use crate::source::types::Ty;
use std::rc::Rc;
use syn::visit::Visit;
use syn::{Block, Expr, Local, Pat, Stmt};

/// Code that may still run after the current statement.
pub enum Ahead<'a> {
    Statements(&'a [Stmt]),
    /// The later rounds of a loop, which see this many of the cells.
    Rounds(&'a Expr, usize),
}

/// Whether nothing more of the statement runs after one of its blocks. Those blocks then say what lies ahead.
fn ends_in_blocks(stmt: &Stmt) -> bool {
    let expr = match stmt {
        Stmt::Expr(expr, _) => expr,
        Stmt::Local(Local { init: Some(init), .. }) => &init.expr,
        _ => return false,
    };
    matches!(expr, Expr::Block(_) | Expr::If(_) | Expr::Match(_) | Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_))
}

impl<'a> Lowerer<'a> {
    pub(super) fn labelled_block(&mut self, state: State<'a>, block: &'a syn::ExprBlock) -> Step<Outs<'a>> {
        let Some(label) = &block.label else { return self.block(state, &block.block) };
        let (mark, branch, id) = (state.cells.len(), state.branch, self.serial());
        self.context_mut().targets.push(Target { id, label: Some(name(&label.name.ident)), is_loop: false });
        let outs = self.block(state, &block.block);
        self.context_mut().targets.pop();
        let outs = outs?.into_iter().chain(self.catch(super::exits::Jump::Break(id))).collect();
        Ok(self.conclude(outs, mark, branch))
    }

    pub(super) fn block(&mut self, state: State<'a>, block: &'a Block) -> Step<Outs<'a>> {
        let mark = state.cells.len();
        let mut outs = vec![(state, Value::UNIT)];
        self.context_mut().ahead.push(Ahead::Statements(&block.stmts));
        for (index, stmt) in block.stmts.iter().enumerate() {
            self.look_ahead(&block.stmts[index..]);
            outs = self.close_loops(outs, stmt)?;
            self.look_ahead(&block.stmts[index + usize::from(ends_in_blocks(stmt))..]);
            let is_tail = index + 1 == block.stmts.len();
            outs = self.each(outs, |this, state, _| this.statement(state, stmt, is_tail))?;
            outs = self.merge(outs);
        }
        self.context_mut().ahead.pop();
        outs.iter_mut().for_each(|(state, value)| state.leave(mark, true, value));
        Ok(outs)
    }

    fn look_ahead(&mut self, stmts: &'a [Stmt]) {
        self.context_mut().ahead.pop();
        self.context_mut().ahead.push(Ahead::Statements(stmts));
    }

    fn statement(&mut self, state: State<'a>, stmt: &'a Stmt, is_tail: bool) -> Step<Outs<'a>> {
        let mark = state.cells.len();
        let (mut outs, keeps_value) = match stmt {
            Stmt::Item(_) => (vec![(state, Value::UNIT)], false),
            Stmt::Local(local) => {
                (self.binding(state, local)?.into_iter().map(|state| (state, Value::UNIT)).collect(), false)
            }
            Stmt::Expr(expr, semicolon) => (self.eval(state, expr)?, is_tail && semicolon.is_none()),
            Stmt::Macro(invocation) => {
                (self.invocation(state, &invocation.mac)?, is_tail && invocation.semi_token.is_none())
            }
        };
        for (state, value) in &mut outs {
            if !keeps_value {
                *value = Value::UNIT;
            }
            state.leave(mark, false, value);
        }
        Ok(outs)
    }

    fn binding(&mut self, mut state: State<'a>, local: &'a Local) -> Step<Vec<State<'a>>> {
        let (pattern, ty) = match (&local.pat, self.context().routine) {
            (Pat::Type(typed), Some(routine)) => (&*typed.pat, self.written_type(routine, &typed.ty)),
            (pattern, _) => (pattern, Ty::KEY),
        };
        let Some(init) = &local.init else {
            let mut binders = Binders::default();
            binders.visit_pat(pattern);
            for binder in binders.0 {
                self.declare(&mut state, binder, name(&binder.ident).into(), binder.mutability.is_some(), Value::Moved);
            }
            return Ok(vec![state]);
        };
        let mut bound = Vec::new();
        for (mut state, mut place) in self.place(state, &init.expr)? {
            let is_temporary = place.path.is_empty()
                && state.cells.last().is_some_and(|last| last.id == place.cell && last.name.is_none());
            if matches!(local.pat, Pat::Type(_))
                && (is_temporary || matches!(pattern, Pat::Ident(binder) if binder.by_ref.is_none()))
            {
                let value = self.take(&mut state, &place, &init.expr)?;
                if self.holds_trees(&state, &value) && has_foreign_bound(|bounds| bounds.visit_pat(&local.pat)) {
                    return self.refuse(&local.pat, super::calls::BEHIND_TRAIT);
                }
                let value = self.coerce_declared(&mut state, value, &ty, &init.expr)?;
                place = self.temporary(&mut state, value);
            }
            let Some((_, diverge)) = &init.diverge else {
                bound.extend(self.bind_irrefutable(state, pattern, &place)?);
                continue;
            };
            let (yes, no) = self.arm(state, &place, pattern, None)?;
            bound.extend(yes);
            for mut state in no {
                self.enter_branch(&mut state, last_of(diverge));
                // rustc has checked that this block diverges, so a way out of it ended in a call that never returns.
                for (state, _) in self.eval(state, diverge)? {
                    self.finish(&state, crate::language::Expr::Abort { site: state.branch });
                }
            }
        }
        Ok(bound)
    }

    /// Empties the variables that pass the test and that no code ahead mentions. A mistake here is safe:
    /// using an emptied variable is refused.
    pub(super) fn bury(&mut self, state: &mut State<'a>, test: impl Fn(&Cell<'a>) -> bool) {
        let depth = self.work.contexts.len();
        for index in 0..state.cells.len() {
            let cell = &state.cells[index];
            let Some(name) = cell.name.as_deref().filter(|_| cell.id.1 == depth && test(cell)) else { continue };
            let mut words = Words::default();
            for ahead in &self.context().ahead {
                match *ahead {
                    Ahead::Statements(stmts) => stmts.iter().for_each(|stmt| words.visit_stmt(stmt)),
                    Ahead::Rounds(expr, seen) if index < seen => words.visit_expr(expr),
                    Ahead::Rounds(..) => {}
                }
            }
            let captured = |value: &Value| matches!(value, Value::Closure(_, captures) if captures.cells.iter().any(|c| c.1 == cell.id));
            if !words.0.contains(name) && !state.cells.iter().any(|other| captured(&other.value)) {
                state.cells[index].value = Rc::new(Value::Moved);
            }
        }
    }
}

#[derive(Default)]
struct Binders<'a>(Vec<&'a syn::PatIdent>);

impl<'a> Visit<'a> for Binders<'a> {
    fn visit_pat_ident(&mut self, binder: &'a syn::PatIdent) {
        self.0.push(binder);
    }
}
