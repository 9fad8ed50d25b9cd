//! Loops. A loop is a recursive function over the whole store, with a signature to be inferred.
//!
//! A *cursor* is a variable whose `&mut` points elsewhere after a round. What it points to is a `&mut` parameter
//! of that function, and leaves a [`Value::Lent`] behind. The function goes on past the loop while the cursor
//! lives: see [`super::closing`].

use super::blocks::Ahead;
use super::boundary::{Cast, Loan, Poured};
use super::conditions::last_in;
use super::exits::{Jump, Target};
use super::mould::Mould;
use super::value::{Cell, CellId, Place, State, Value};
use super::{Interruption, Lowerer, Outs, Step};
use crate::language::{self, ExprId, Form, FunctionId, Var};
use crate::limits::{self, Limit};
use crate::source::survey::Words;
use crate::source::types::Kind;
use crate::source::{address, name};
use std::rc::Rc;
use syn::{Block, Expr};

/// The most passes over a body to find its moulds.
const PASSES: usize = 24;

/// A loop's function, for as long as states may be inside it.
pub struct Loop<'a> {
    /// True while its rounds are being evaluated.
    pub running: bool,
    /// What the cursors point to, inside the function.
    pub loans: Vec<Loan<'a>>,
    /// The trees that it returns besides those.
    pub slots: usize,
    /// Each parameter that no round changes, with the caller's tree for it.
    pub constants: Vec<(Var, Var)>,
    pub caller: Option<Caller<'a>>,
}

/// The caller of a loop's function, just after the call.
pub struct Caller<'a> {
    pub state: State<'a>,
    /// The cells into which the cursors' final values have come back.
    pub lent: Vec<CellId>,
    pub trees: Vec<Var>,
    /// Which way out was taken, and the keys that go with it.
    pub way: Var,
    pub keys: Var,
    pub ways: usize,
}

/// One evaluation of a loop's body from its head.
struct Pass<'a> {
    parameters: Cast<'a>,
    repeats: Vec<State<'a>>,
    breaks: Outs<'a>,
    counts: Vec<(FunctionId, ExprId)>,
}

fn parts(expr: &Expr) -> Option<(Option<&syn::Label>, &Block)> {
    match expr {
        Expr::Loop(syn::ExprLoop { label, body, .. })
        | Expr::While(syn::ExprWhile { label, body, .. })
        | Expr::ForLoop(syn::ExprForLoop { label, body, .. }) => Some((label.as_ref(), body)),
        _ => None,
    }
}

/// The cells that a loop's moulds describe, in their order: all but those that hold what its cursors point to.
fn outer_cells<'s, 'a>(state: &'s State<'a>, lent: &'s [CellId]) -> impl Iterator<Item = &'s Cell<'a>> {
    state.all_cells().filter(|cell| !lent.contains(&cell.id))
}

impl<'a> Lowerer<'a> {
    pub(super) fn looping(&mut self, state: State<'a>, expr: &'a Expr) -> Step<Outs<'a>> {
        let (label, body) = parts(expr).ok_or(Interruption::IllTyped)?;
        let (mark, branch, id) = (state.cells.len(), state.branch, self.serial());
        let starts = match expr {
            Expr::ForLoop(each) if !self.probes.rounds.contains(&address(body)) => {
                let iterators = self.eval(state, &each.expr)?;
                self.map(iterators, |this, state, iterator| match this.holds_trees(state, &iterator) {
                    true => {
                        this.refuse_sealed(state, &[iterator], &each.expr)?;
                        this.refuse(&each.expr, "a `for` loop over a tree; write a recursive function or a `while let`")
                    }
                    false => this.opaque(state, [&iterator], &each.expr),
                })?
            }
            _ => vec![(state, Value::UNIT)],
        };
        self.context_mut().targets.push(Target {
            id,
            label: label.map(|label| name(&label.name.ident)),
            is_loop: true,
        });
        let outs = self.each(starts, |this, state, _| {
            this.context_mut().ahead.push(Ahead::Rounds(expr, state.cells.len()));
            let outs = match expr {
                Expr::ForLoop(each) if this.probes.rounds.contains(&address(body)) => this.unroll(state, each, id),
                _ => this.recursion(state, expr, body, id),
            };
            this.context_mut().ahead.pop();
            outs
        })?;
        self.context_mut().targets.pop();
        Ok(self.conclude(outs, mark, branch))
    }

    fn recursion(&mut self, mut entry: State<'a>, expr: &'a Expr, body: &'a Block, id: usize) -> Step<Outs<'a>> {
        self.bury(&mut entry, |cell| !cell.value.targets().is_empty());
        let (function, exits) = (self.new_function(), self.work.exits.len());
        let before = (self.work.touches, self.work.payload_writes);
        let mut cursors: Vec<CellId> = Vec::new();
        let mut moulds = self.moulds(&mut entry, &cursors, &[], expr)?;
        let mut lent = Vec::new();
        for _ in 0..PASSES {
            self.work.exits.truncate(exits);
            let mut pass = self.pass(&entry, &lent, &moulds, function, (expr, body), id)?;
            let cells: Vec<CellId> = outer_cells(&entry, &lent).map(|cell| cell.id).collect();
            let (mut wider, mut moved) = (moulds.clone(), Vec::new());
            for state in &mut pass.repeats {
                for (mould, &cell) in wider.iter_mut().zip(&cells) {
                    let value = self.read(state, &Place::whole(cell), expr)?;
                    let found = self.mould_of(state, &value, cursors.contains(&cell), expr)?;
                    let is_cursor = !cursors.contains(&cell)
                        && *mould != Mould::Fixed(Value::Moved)
                        && found != Mould::Fixed(Value::Moved);
                    if is_cursor && entry.cell(cell).is_some_and(|before| before.value.targets() != value.targets()) {
                        moved.push(cell);
                    } else if let Some(joined) = mould.join(&found, self.types) {
                        *mould = joined;
                    } else if moved.is_empty() {
                        return self.refuse(body, "a loop that leaves a variable in states too different to follow; declare it inside the loop");
                    }
                }
            }
            if !moved.is_empty() {
                for cell in moved {
                    if !cursors.contains(&cell) {
                        cursors.push(cell);
                        self.lend(&mut entry, cell, &mut lent, expr)?;
                    }
                }
                moulds = self.moulds(&mut entry, &cursors, &lent, expr)?;
            } else if wider != moulds {
                moulds = wider;
            } else {
                let counted =
                    self.settle_count(body, &pass, before.0 != self.work.touches, matches!(expr, Expr::ForLoop(_)))?;
                let only_keys = !counted
                    && cursors.is_empty()
                    && before.1 == self.work.payload_writes
                    && exits == self.work.exits.len();
                if !counted && pass.breaks.is_empty() && exits == self.work.exits.len() {
                    return self.refuse(expr, "a loop that never ends; give it a `break`");
                }
                if only_keys
                    && pass
                        .breaks
                        .iter()
                        .all(|(state, value)| *value == Value::UNIT && self.initialises_nothing(&entry, state))
                {
                    let cells: Vec<_> =
                        Words::of(expr).0.iter().filter_map(|word| self.variable(&entry, word)).collect();
                    self.blur(&mut entry, cells, expr)?;
                    self.emit(&mut entry, language::Step::Forget, expr);
                    return Ok(vec![(entry, Value::UNIT)]);
                }
                return self.tie(entry, lent, &moulds, function, pass, expr);
            }
        }
        Err(Interruption::Limit(Limit::Lowering))
    }

    /// Whether a way out of a loop has no variable newly filled, and none emptied, that a blur would miss.
    fn initialises_nothing(&self, entry: &State<'a>, exit: &State<'a>) -> bool {
        entry.all_cells().all(|cell| {
            exit.cell(cell.id).is_some_and(|after| {
                (*after.value == Value::Moved) == (*cell.value == Value::Moved)
                    && after.value.targets() == cell.value.targets()
            })
        })
    }

    fn moulds(
        &mut self,
        entry: &mut State<'a>,
        cursors: &[CellId],
        lent: &[CellId],
        at: &'a Expr,
    ) -> Step<Vec<Mould<'a>>> {
        let cells: Vec<_> = outer_cells(entry, lent).cloned().collect();
        cells.iter().map(|cell| self.mould_of(entry, &cell.value, cursors.contains(&cell.id), at)).collect()
    }

    /// Moves what a cursor points to into a cell of its own, and leaves a token in its place.
    fn lend(&mut self, entry: &mut State<'a>, cursor: CellId, lent: &mut Vec<CellId>, at: &'a Expr) -> Step<()> {
        let mut value = self.read(entry, &Place::whole(cursor), at)?;
        value.rewrite(&mut |part| {
            let Value::Mut(place) = part else { return Ok(None) };
            let (place, target, _) = self.peel(entry, place.clone(), at)?;
            let cell = self.new_cell(target);
            let id = cell.id;
            self.store(entry, &place, Value::Lent(id), at)?;
            entry.borrowed.push(cell);
            lent.push(id);
            Ok(Some(Value::Mut(Place::whole(id))))
        })?;
        self.store(entry, &Place::whole(cursor), value, at)
    }

    /// Evaluates one round, from a store that is as general as the moulds.
    fn pass(
        &mut self,
        entry: &State<'a>,
        lent: &[CellId],
        moulds: &[Mould<'a>],
        function: FunctionId,
        (expr, body): (&'a Expr, &'a Block),
        id: usize,
    ) -> Step<Pass<'a>> {
        let (mut head, mut parameters) = (entry.clone(), Cast::default());
        head.borrowed.retain(|cell| !lent.contains(&cell.id));
        self.begin(&mut head, function);
        for (cell, mould) in outer_cells(entry, lent).zip(moulds) {
            let owner = entry
                .cells
                .iter()
                .find(|other| other.value.targets().first().is_some_and(|target| target.cell == cell.id));
            let name = cell.name.as_deref().or(owner.and_then(|owner| owner.name.as_deref())).unwrap_or("tree");
            let value = Rc::new(self.cast(&mut head, mould, name, &mut parameters));
            head.all_cells_mut()
                .rev()
                .filter(|other| other.id == cell.id)
                .take(1)
                .for_each(|cell| cell.value = value.clone());
        }
        self.draft(function).header.trees = parameters.trees.clone();
        head.loops.push(function);
        let slots = limits::TREES * head.loops.len();
        self.work.loops.insert(
            function,
            Loop { running: true, loans: parameters.loans.clone(), slots, constants: Vec::new(), caller: None },
        );

        let mark = head.cells.len();
        let (rounds, ends) = match expr {
            Expr::While(repeat) => self.condition(head, &repeat.cond)?,
            Expr::ForLoop(each) => {
                let (end, element) = (self.either_way(&mut head, &each.expr), self.unknown(Kind::Plain));
                self.emit(&mut head, language::Step::Forget, expr);
                (self.destructure(head, &each.pat, element)?, vec![end])
            }
            _ => (vec![head], Vec::new()),
        };
        let (mut repeats, mut counts) = (Vec::new(), Vec::new());
        for mut state in rounds {
            counts.push((state.function, state.hole));
            self.emit(&mut state, language::Step::Count, expr);
            self.enter_branch(&mut state, last_in(body));
            repeats.extend(self.block(state, body)?);
        }
        repeats.extend(self.catch(Jump::Continue(id)));
        let mut breaks: Outs =
            ends.into_iter().map(|state| (state, Value::UNIT)).chain(self.catch(Jump::Break(id))).collect();
        repeats.iter_mut().chain(&mut breaks).for_each(|(state, value)| state.leave(mark, true, value));
        let repeats = self.close_loops(repeats, expr)?.into_iter().map(|(state, _)| state).collect();
        Ok(Pass { parameters, repeats, breaks, counts })
    }

    /// Decides whether the loop's rounds cost. Every evaluation of one loop must agree, since one probe counts for all.
    fn settle_count(&mut self, body: &'a Block, pass: &Pass<'a>, touched: bool, is_for: bool) -> Step<bool> {
        let key = address(body);
        if touched && self.probes.rounds.insert(key) && (self.learned.free.remove(&key) || is_for) {
            return Err(Interruption::Restart);
        }
        if self.probes.rounds.contains(&key) {
            self.work.touches += 1;
            return Ok(true);
        }
        self.learned.free.insert(key);
        for &(function, at) in &pass.counts {
            if let Some(language::Expr::Let { step, .. }) = &mut self.draft(function).body[at] {
                *step = language::Step::Forget;
            }
        }
        Ok(false)
    }

    /// Calls the loop's function with the store. Returns the arguments, and the results after the cursors'.
    fn call_loop(
        &mut self,
        state: &mut State<'a>,
        function: FunctionId,
        cells: &[CellId],
        moulds: &[Mould<'a>],
        at: &'a Expr,
    ) -> Step<(Vec<Var>, Vec<Option<Place>>, Cast<'a>)> {
        let (mut given, mut cast) = (Poured::default(), Cast::default());
        for (&cell, mould) in cells.iter().zip(moulds) {
            let value = self.read(state, &Place::whole(cell), at)?;
            self.pour(state, Some(&value), mould, &mut given, at)?;
        }
        let finals = self.collect(state, &given.loans, &mut cast, at)?;
        let slots: Vec<_> = (0..self.work.loops[&function].slots).map(|_| (self.var(), Form::default())).collect();
        slots.iter().for_each(|slot| self.work.names[slot.0] = "result".to_owned());
        cast.trees.extend(slots);
        for _ in 0..2 {
            self.cast(state, &Mould::Key(Kind::Plain), "", &mut cast);
        }
        let (arguments, places) = (given.trees.clone(), given.loans.iter().map(|loan| loan.0.clone()).collect());
        self.emit_call(state, function, given, &cast, finals, at)?;
        Ok((arguments, places, cast))
    }

    /// Emits the first call and the recursive ones.
    fn tie(
        &mut self,
        mut entry: State<'a>,
        lent: Vec<CellId>,
        moulds: &[Mould<'a>],
        function: FunctionId,
        pass: Pass<'a>,
        at: &'a Expr,
    ) -> Step<Outs<'a>> {
        let cells: Vec<_> = outer_cells(&entry, &lent).map(|cell| cell.id).collect();
        let (loans, slots) = (pass.parameters.loans.clone(), self.work.loops[&function].slots);
        let extras = |cast: &Cast<'a>| {
            (cast.tree_vars().split_off(cast.trees.len() - slots), cast.key_vars().split_off(cast.keys.len() - 2))
        };
        let (arguments, _, results) = self.call_loop(&mut entry, function, &cells, moulds, at)?;
        let mut constants: Vec<_> = pass.parameters.tree_vars().into_iter().zip(arguments).map(Some).collect();
        let site = self.site(at);
        let header = &mut self.draft(function).header;
        (header.name, header.site, header.is_loop) = ("loop".to_owned(), site, true);
        (header.keys, header.results) = (pass.parameters.keys.clone(), results.forms());

        for mut state in pass.repeats {
            let (arguments, places, cast) = self.call_loop(&mut state, function, &cells, moulds, at)?;
            let inner: Vec<_> = state
                .loops
                .iter()
                .skip_while(|&&other| other != function)
                .flat_map(|other| &self.work.loops[other].loans)
                .collect();
            if !places
                .iter()
                .flatten()
                .all(|place| inner.iter().any(|loan| loan.0.as_ref().is_some_and(|own| own.cell == place.cell)))
            {
                return self.refuse(
                    at,
                    "a cursor that moves anywhere but down from where it was; start a new loop for the other tree",
                );
            }
            for (constant, argument) in constants.iter_mut().zip(arguments) {
                *constant = constant.filter(|constant| constant.0 == argument);
            }
            let (trees, keys) = extras(&cast);
            let (mut state, trees, keys) = self.leave_inner_loops(state, function, trees, keys, at)?;
            let mut out = Poured::default();
            self.repay(&mut state, &loans, &mut out, at)?;
            out.trees.extend(trees);
            out.keys.extend(keys);
            self.emit_return(&state, out);
        }

        let (trees, keys) = extras(&results);
        self.finish(&entry, language::Expr::Absurd);
        let caller = Caller { state: entry, lent, trees, way: keys[0], keys: keys[1], ways: 0 };
        let constants = constants.into_iter().flatten().collect();
        self.work.loops.insert(function, Loop { running: false, loans, slots, constants, caller: Some(caller) });
        self.close_unless_lent(pass.breaks, at)
    }
}
