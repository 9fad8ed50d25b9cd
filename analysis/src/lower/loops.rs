//! Loops. A loop is a recursive function over the live cells, with a signature to be inferred.
//!
//! A *cursor* is a cell whose loan to a tree points elsewhere after a round. Its target is a `&mut` parameter of that
//! function, and leaves a [`Value::Lent`] behind. The function goes on past the loop while the cursor lives: see
//! [`super::ways`].

use super::Lowering;
use super::boundary::{Flattened, Received};
use super::evaluate::{Evaluator, States};
use super::shape::Shape;
use super::store::Store;
use super::value::{Cell, CellId, Location, State, Value};
use super::ways::{Caller, Open};
use crate::collections::{CollectVec, PushAll};
use crate::flow::body::Loop;
use crate::language::{Expr, Form, FunctionId, Role, Step, Var};
use crate::limits::{self, Limit};
use std::rc::Rc;

/// The most passes over a body to find its shapes.
const PASSES: usize = 24;

/// What is known so far of the states at a loop's head.
struct Head<'a> {
    function: FunctionId,
    /// The state before the first round.
    entry: State<'a>,
    cursors: Vec<CellId>,
    /// The cells that hold what the cursors point to before the first round.
    lent: Vec<CellId>,
    /// The cells whose loans to keys change from round to round, and so are not followed.
    released: Vec<CellId>,
    /// Every other cell, with a shape that covers its values.
    shapes: Vec<(Cell<'a>, Shape<'a>)>,
}

/// One evaluation of a loop's body from its head.
struct Pass<'a> {
    start: State<'a>,
    parameters: Received<'a>,
    repeats: States<'a>,
    breaks: States<'a>,
}

pub fn evaluate<'a>(
    evaluator: &mut Evaluator<'_, 'a>,
    entry: State<'a>,
    repeat: &Loop<'a>,
) -> Lowering<'a, States<'a>> {
    let (function, exits) = (evaluator.functions.out.new_function(), evaluator.exits.len());
    let (cursors, lent, released, shapes) = Default::default();
    let mut head = Head { function, entry, cursors, lent, released, shapes };
    evaluator.site = repeat.site;
    head.start_over(evaluator)?;
    for _ in 0..PASSES {
        evaluator.exits.truncate(exits);
        let mut pass = head.pass(evaluator, repeat)?;
        evaluator.site = repeat.site;
        if head.widen(evaluator, &mut pass.repeats)? {
            continue;
        }
        if !repeat.is_counted && exits == evaluator.exits.len() {
            if pass.breaks.is_empty() {
                return evaluator.store(&mut head.entry).refuse("a loop that never ends; give it a `break`");
            }
            if let Some(after) = head.skip(evaluator, &pass) {
                return Ok(vec![after]);
            }
        }
        return head.tie(evaluator, pass);
    }
    Err(evaluator.limit(Limit::Lowering))
}

/// The value after a loop that changes only keys: what it was `before`, with a new key for each part that changes.
fn after_rounds<'a>(
    store: &mut Store<'_, 'a>,
    before: &Value<'a>,
    at_head: &Value<'a>,
    ends: &[&Value<'a>],
) -> Option<Value<'a>> {
    if ends.iter().all(|end| *end == at_head) {
        return Some(before.clone());
    }
    if let (Value::Data(ty, variant, before), Value::Data(_, _, at_head)) = (before, at_head) {
        let rows = ends.iter().map(|end| {
            if let Value::Data(_, own, fields) = end { Some(fields).filter(|_| own == variant) } else { None }
        });
        if let Some(rows) = rows.collect::<Option<Vec<_>>>() {
            let field = |index: usize| {
                after_rounds(store, &before[index], &at_head[index], &rows.iter().map(|row| &row[index]).collect_vec())
            };
            return Some(Value::Data(*ty, *variant, (0..before.len()).map(field).collect::<Option<_>>()?));
        }
    }
    let is_key = |value: &&Value<'a>| {
        **value == Value::Moved || (value.is_plain() && !value.any(&mut |part| matches!(part, Value::Data(ty, ..) | Value::Choice(ty, ..) if store.program.carries_trees(*ty))))
    };
    ends.iter().chain([&at_head]).all(is_key).then(|| store.out.unknown())
}

impl<'a> Head<'a> {
    fn start_over(&mut self, evaluator: &mut Evaluator<'_, 'a>) -> Lowering<'a, ()> {
        self.entry.sweep();
        let cells = self.entry.cells.iter().filter(|cell| !self.lent.contains(&cell.id)).cloned().collect_vec();
        let store = &mut evaluator.store(&mut self.entry);
        let shape = |cell: Cell<'a>| {
            Shape::of_value(store, &cell.value, cell.ty, self.cursors.contains(&cell.id)).map(|shape| (cell, shape))
        };
        self.shapes = cells.into_iter().map(shape).collect::<Lowering<_>>()?;
        Ok(())
    }

    /// Evaluates one round, from cells that are as general as the shapes.
    fn pass(&self, evaluator: &mut Evaluator<'_, 'a>, repeat: &Loop<'a>) -> Lowering<'a, Pass<'a>> {
        let (mut start, mut parameters) = (self.entry.clone(), Received::default());
        start.cells.retain(|cell| !self.lent.contains(&cell.id));
        evaluator.functions.out.begin(&mut start, self.function);
        for (cell, shape) in &self.shapes {
            let holder =
                self.entry.cells.iter().find(|other| {
                    cell.id.depth == 0 && other.value.loans().first().is_some_and(|it| it.cell == cell.id)
                });
            let id = holder.unwrap_or(cell).id;
            let name = evaluator
                .frames
                .get(id.depth.wrapping_sub(1))
                .and_then(|frame| frame.locals.get(id.local))
                .map(|local| local.name.clone());
            let value = parameters.value(
                &mut evaluator.store(&mut start),
                shape,
                name.as_deref().filter(|name| !name.is_empty()).unwrap_or("tree"),
            )?;
            start.cell_mut(cell.id).into_iter().for_each(|cell| cell.value = Rc::new(value.clone()));
        }
        evaluator.functions.out.draft(self.function).header.trees = parameters.trees.clone();
        start.loops.push(self.function);
        evaluator.loops.open(
            self.function,
            Open { loans: parameters.loans.clone(), slots: limits::TREES * start.loops.len(), caller: None },
        );
        let repeats = evaluator.run(vec![start.clone()], &repeat.body)?;
        Ok(Pass { start, parameters, repeats, breaks: evaluator.catch(repeat.label) })
    }

    /// Makes the head cover the states that repeat. Says whether it had to change.
    fn widen(&mut self, evaluator: &mut Evaluator<'_, 'a>, repeats: &mut [State<'a>]) -> Lowering<'a, bool> {
        let types = evaluator.program.types;
        let is_key = |target: &Location<'a>| !types.holds_trees(target.ty);
        let (mut moved, mut has_changed) = (Vec::new(), false);
        for state in repeats.iter_mut() {
            self.released.iter().try_for_each(|&cell| evaluator.store(state).release_in(cell, &is_key))?;
            for (cell, _) in self
                .shapes
                .iter()
                .filter(|(cell, shape)| *shape != Shape::Fixed(Value::Moved) && !self.cursors.contains(&cell.id))
            {
                let (before, now) = (cell.value.loans(), state.value(cell.id));
                if *now != Value::Moved && before != now.loans() {
                    moved.push((cell.id, before.iter().chain(&now.loans()).any(|target| is_key(target))));
                }
            }
        }
        // Releasing a loan to a key may be all that it takes, so that comes first.
        let has_keys = moved.iter().any(|moved| moved.1 && !self.released.contains(&moved.0));
        for &(cell, is_key_loan) in &moved {
            if has_keys && is_key_loan && !self.released.contains(&cell) {
                self.released.push(cell);
                evaluator.store(&mut self.entry).release_in(cell, &is_key)?;
            } else if !has_keys && !self.cursors.contains(&cell) {
                self.lend(evaluator, cell)?;
            }
        }
        if !moved.is_empty() {
            return self.start_over(evaluator).map(|()| true);
        }
        for state in repeats {
            let store = &mut evaluator.store(state);
            for (cell, shape) in &mut self.shapes {
                let found =
                    Shape::of_value(store, &store.state.value(cell.id), cell.ty, self.cursors.contains(&cell.id))?;
                let Some(joined) = shape.join(&found, store.program) else {
                    return store.refuse(
                        "a loop that leaves a variable in states too different to follow; declare it inside the loop",
                    );
                };
                has_changed |= joined != *shape;
                *shape = joined;
            }
        }
        Ok(has_changed)
    }

    /// Moves what a cursor points to into a cell of its own, and leaves a token in its place.
    fn lend(&mut self, evaluator: &mut Evaluator<'_, 'a>, cursor: CellId) -> Lowering<'a, ()> {
        let (mut value, store) = (Value::clone(&self.entry.value(cursor)), &mut evaluator.store(&mut self.entry));
        self.cursors.push(cursor);
        value.rewrite(&mut |part| {
            let Value::Loan(target) = part else { return Ok(None) };
            let (cell, value) = (store.out.new_cell(), store.load(target)?);
            store.put(target, Value::Lent(cell))?;
            store.state.define(cell, target.ty, value);
            self.lent.push(cell);
            Ok(Some(Value::loan(Location::whole(cell, target.ty))))
        })?;
        store.state.cell_mut(cursor).into_iter().for_each(|cell| cell.value = Rc::new(value.clone()));
        Ok(())
    }

    /// A loop that costs nothing and changes only keys needs no function.
    fn skip(&self, evaluator: &mut Evaluator<'_, 'a>, pass: &Pass<'a>) -> Option<State<'a>> {
        let ends = pass.breaks.iter().chain(&pass.repeats).collect_vec();
        let (mut after, ids) =
            (self.entry.clone(), |state: &State| state.cells.iter().map(|cell| cell.id).collect_vec());
        if !self.cursors.is_empty()
            || ends.iter().any(|end| end.function != self.function)
            || pass.breaks.iter().any(|end| ids(end) != ids(ends[0]))
        {
            return None;
        }
        let (store, mut cells) = (&mut evaluator.store(&mut after), ends[0].cells.clone());
        for cell in &mut cells {
            let values = ends.iter().filter_map(|end| Some(&*end.cell(cell.id)?.value)).collect_vec();
            cell.value = Rc::new(after_rounds(store, &self.entry.value(cell.id), &pass.start.value(cell.id), &values)?);
        }
        store.state.cells = cells;
        store.out.emit(store.state, Step::Forget, None);
        Some(after)
    }

    /// Calls the loop's function. Gives the arguments, the cursors' targets, and the results that follow theirs.
    fn call(
        &self,
        store: &mut Store<'_, 'a>,
        slots: usize,
    ) -> Lowering<'a, (Vec<Var>, Vec<Location<'a>>, Received<'a>)> {
        let (mut given, mut received) = (Flattened::default(), Received::default());
        for (cell, shape) in &self.shapes {
            given.add(store, Some(&store.state.value(cell.id)), shape)?;
        }
        let finals = received.finals(store, &given.loans)?;
        received.trees.push_all((0..slots).map(|_| (store.out.var("result"), Form::default())));
        received.key(store, "", 0);
        received.key(store, "", 0);
        let (arguments, targets) = (given.trees.clone(), finals.iter().map(|last| last.0.clone()).collect_vec());
        given.call(store, self.function, &received, finals)?;
        Ok((arguments, targets, received))
    }

    /// Emits the first call and the recursive ones.
    fn tie(mut self, evaluator: &mut Evaluator<'_, 'a>, pass: Pass<'a>) -> Lowering<'a, States<'a>> {
        let (function, slots, mut entry) =
            (self.function, limits::TREES * pass.start.loops.len(), std::mem::take(&mut self.entry));
        let extras = |all: &Received<'a>| {
            (all.tree_vars().split_off(all.trees.len() - slots), all.key_vars().split_off(all.keys.len() - 2))
        };
        let (arguments, _, results) = self.call(&mut evaluator.store(&mut entry), slots)?;
        let mut constants = pass.parameters.tree_vars().into_iter().zip(arguments).map(Some).collect_vec();
        let site = evaluator.functions.out.site(evaluator.site);
        let header = &mut evaluator.functions.out.draft(function).header;
        (header.name, header.site, header.role) = ("loop".to_owned(), site, Role::Loop);
        (header.keys, header.results) = (pass.parameters.keys.clone(), results.forms());

        for mut state in pass.repeats {
            let (arguments, targets, received) = self.call(&mut evaluator.store(&mut state), slots)?;
            let inner = evaluator.loops.targets_since(&state, function);
            if !targets.iter().all(|target| inner.contains(&target.cell)) {
                return evaluator.store(&mut state).refuse(
                    "a cursor that moves anywhere but down from where it was; start a new loop for the other tree",
                );
            }
            constants
                .iter_mut()
                .zip(arguments)
                .for_each(|(constant, argument)| *constant = constant.filter(|it| it.0 == argument));
            let mut store = Store {
                program: evaluator.program,
                out: &mut evaluator.functions.out,
                state: &mut state,
                site: evaluator.site,
            };
            let (trees, keys) = evaluator.loops.leave_inner(&mut store, function, extras(&received))?;
            let mut returned = Flattened::default();
            returned.add_finals(&mut store, &pass.parameters.loans)?;
            returned.trees.push_all(trees);
            returned.keys.push_all(keys);
            returned.give_back(&mut store);
        }

        let (trees, keys) = extras(&results);
        evaluator.functions.out.finish(&entry, Expr::Absurd);
        let constants = constants.into_iter().flatten().collect_vec();
        let caller = Caller { state: entry, lent: self.lent, constants, trees, way: keys[0], keys: keys[1], ways: 0 };
        evaluator.loops.open(function, Open { loans: pass.parameters.loans, slots, caller: Some(caller) });
        evaluator.close_loops(pass.breaks)
    }
}
