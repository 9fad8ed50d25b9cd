//! Returning from a loop's function.
//!
//! A state that leaves a loop stays in the loop's function until nothing points into what the cursors borrowed.
//! Then it returns the cursors' final values and its store. The states that return at one point of the program
//! make one *way out*, and the caller branches on the way that was taken.

use super::boundary::{Cast, Poured};
use super::mould::Mould;
use super::value::{CellId, Place, State, Value};
use super::{At, Interruption, Lowerer, Outs, Step};
use crate::language::{Expr, FunctionId, Key, Var};
use crate::limits::Limit;
use crate::source::types::{Kind, TREE, TUPLE, Ty};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The states of one way out, and the moulds of their cells and then of their value.
struct Way<'a> {
    outs: Outs<'a>,
    cells: Vec<CellId>,
    moulds: Vec<Mould<'a>>,
}

impl<'a> Lowerer<'a> {
    fn cursor_cells(&self, function: FunctionId) -> Vec<CellId> {
        self.work.loops[&function].loans.iter().filter_map(|loan| Some(loan.0.as_ref()?.cell)).collect()
    }

    /// Within a statement, whose rest may still name any variable.
    pub(super) fn close_unless_lent(&mut self, outs: Outs<'a>, at: At<'a>) -> Step<Outs<'a>> {
        self.close(outs, false, at)
    }

    /// Between statements, where the code ahead is known.
    pub(super) fn close_loops(&mut self, outs: Outs<'a>, at: At<'a>) -> Step<Outs<'a>> {
        self.close(outs, true, at)
    }

    fn close(&mut self, outs: Outs<'a>, bury: bool, at: At<'a>) -> Step<Outs<'a>> {
        if outs.iter().all(|(state, _)| state.loops.is_empty()) {
            return Ok(outs);
        }
        let (mut open, mut ways) = (Vec::new(), Vec::<Way>::new());
        for (mut state, mut value) in outs {
            let Some(&function) = state.loops.last().filter(|function| !self.work.loops[function].running) else {
                open.push((state, value));
                continue;
            };
            let cursors = self.cursor_cells(function);
            let points_in = |value: &Value| value.targets().iter().any(|target| cursors.contains(&target.cell));
            if bury {
                self.bury(&mut state, |cell| points_in(&cell.value));
            }
            self.release_keys(&mut state, &mut value, &cursors, at)?;
            if points_in(&value) || state.all_cells().any(|cell| points_in(&cell.value)) {
                open.push((state, value));
                continue;
            }
            let way = self.way(state, value, at)?;
            let same = |other: &Way<'a>| other.outs[0].0.function == function && other.cells == way.cells;
            let join = |other: &Way<'a>| {
                other.moulds.iter().zip(&way.moulds).map(|(a, b)| a.join(b, self.types)).collect::<Option<Vec<_>>>()
            };
            match ways
                .iter()
                .enumerate()
                .filter(|(_, other)| same(other))
                .find_map(|(index, other)| Some((index, join(other)?)))
            {
                Some((index, moulds)) => {
                    ways[index].moulds = moulds;
                    ways[index].outs.extend(way.outs);
                }
                None => ways.push(way),
            }
        }
        let resumed = ways.into_iter().map(|way| self.take_way(way, at)).collect::<Step<Vec<_>>>()?;
        open.extend(self.close(resumed, bury, at)?);
        Ok(open)
    }

    /// A `&mut` to a key inside a cursor's tree need not keep the loop's function open: the key becomes unknown.
    fn release_keys(
        &mut self,
        state: &mut State<'a>,
        value: &mut Value<'a>,
        cursors: &[CellId],
        at: At<'a>,
    ) -> Step<()> {
        let release = |this: &mut Self, state: &mut State<'a>, value: &mut Value<'a>| {
            value.rewrite(&mut |part| match part {
                Value::Mut(place)
                    if cursors.contains(&place.cell) && !place.path.is_empty() && !this.holds_trees(state, part) =>
                {
                    this.escape(state, part, at).map(|()| Some(this.unknown(Kind::Plain)))
                }
                _ => Ok(None),
            })
        };
        release(self, state, value)?;
        for index in 0..state.cells.len() {
            if !state.cells[index].value.targets().is_empty() {
                let mut value = Value::clone(&state.cells[index].value);
                release(self, state, &mut value)?;
                state.cells[index].value = Rc::new(value);
            }
        }
        Ok(())
    }

    fn way(&mut self, mut state: State<'a>, value: Value<'a>, at: At<'a>) -> Step<Way<'a>> {
        let cursors = self.cursor_cells(state.function);
        let cells: Vec<_> = state.all_cells().filter(|cell| !cursors.contains(&cell.id)).cloned().collect();
        let values = cells.iter().map(|cell| &*cell.value).chain([&value]);
        let moulds = values.map(|value| self.mould_of(&mut state, value, false, at)).collect::<Step<_>>()?;
        Ok(Way { outs: vec![(state, value)], cells: cells.iter().map(|cell| cell.id).collect(), moulds })
    }

    /// Emits the returns of a way out, and gives the state in which the caller goes on.
    fn take_way(&mut self, Way { mut outs, cells, moulds }: Way<'a>, at: At<'a>) -> Step<(State<'a>, Value<'a>)> {
        let function = outs[0].0.function;
        let mut poured = Vec::new();
        for (state, value) in &mut outs {
            let mut out = Poured::default();
            for (index, mould) in moulds.iter().enumerate() {
                let part = cells
                    .get(index)
                    .map_or_else(|| Ok(value.clone()), |&cell| self.read(state, &Place::whole(cell), at))?;
                self.pour(state, Some(&part), mould, &mut out, at)?;
            }
            poured.push(out);
        }
        let Some(mut caller) = self.work.loops.get_mut(&function).and_then(|own| own.caller.take()) else {
            return Err(Interruption::IllTyped);
        };
        let own = &self.work.loops[&function];
        let (loans, slots) = (own.loans.clone(), own.slots);

        // A tree that no round changes stays the caller's own. Each of the others takes a slot.
        let constant =
            |tree: usize| own.constants.iter().find(|constant| poured.iter().all(|out| out.trees[tree] == constant.0));
        let kept: Vec<Option<Var>> =
            (0..poured[0].trees.len()).map(|tree| constant(tree).map(|constant| constant.1)).collect();
        let mut free = caller.trees.iter().copied();
        let trees = kept.iter().map(|kept| kept.or_else(|| free.next())).collect::<Option<Vec<_>>>();
        let (Some(trees), 0..63) = (trees, caller.ways) else { return Err(Interruption::Limit(Limit::Trees)) };
        for ((state, _), out) in outs.iter_mut().zip(poured) {
            let mut all = Poured::default();
            self.repay(state, &loans, &mut all, at)?;
            let (filled, leaf) = (all.trees.len(), self.leaf(state, at));
            all.trees.extend(out.trees.into_iter().zip(&kept).filter(|(_, kept)| kept.is_none()).map(|(tree, _)| tree));
            all.trees.resize(filled + slots, leaf);
            all.keys.extend([Key::Tag(caller.ways), Key::Record(out.keys)]);
            self.emit_return(state, all);
        }

        let (key, yes, no) = (Key::Var(caller.way), 1 << caller.ways, u64::MAX << (caller.ways + 1));
        let mut state = caller.state.clone();
        caller.state = self.fork(&mut state, |then, otherwise| Expr::If { key, yes, no, then, otherwise, site: None });
        caller.ways += 1;
        self.finish(&caller.state, Expr::Absurd);
        let finals: Vec<_> = caller.lent.iter().filter_map(|&id| Some((id, state.cell(id)?.value.clone()))).collect();
        let (inside, cursors) = (outs.swap_remove(0).0, self.cursor_cells(function));
        (state.anchor, state.cells, state.borrowed) = (state.hole, inside.cells, inside.borrowed);
        state.borrowed.retain(|cell| !cursors.contains(&cell.id));

        let mut cast = Cast::default();
        let mut values: Vec<_> = moulds.iter().map(|mould| self.cast(&mut state, mould, "", &mut cast)).collect();
        let trees: BTreeMap<_, _> = cast.tree_vars().into_iter().zip(trees).collect();
        let keys: BTreeMap<_, _> = cast
            .key_vars()
            .into_iter()
            .zip(0..)
            .map(|(var, index)| (var, Key::Var(caller.keys).field(index)))
            .collect();
        values.iter_mut().for_each(|value| substitute(value, &trees, &keys, &finals));
        let value = values.pop().unwrap_or(Value::UNIT);
        state.all_cells_mut().zip(values).for_each(|(cell, value)| cell.value = Rc::new(value));
        self.work.loops.entry(function).and_modify(|own| own.caller = Some(caller));
        Ok((state, value))
    }

    /// A round may repeat its loop from inside an inner loop that shares its cursor. What the recursive call
    /// gave then travels out through the inner function.
    pub(super) fn leave_inner_loops(
        &mut self,
        mut state: State<'a>,
        function: FunctionId,
        trees: Vec<Var>,
        keys: Vec<Var>,
        at: At<'a>,
    ) -> Step<(State<'a>, Vec<Var>, Vec<Key>)> {
        let trees = trees.into_iter().map(|tree| Value::Tree(tree, Ty::named(TREE, Vec::new())));
        let mut results = Value::Data(
            TUPLE,
            0,
            trees.chain(keys.into_iter().map(|key| Value::Key(Key::Var(key), Kind::Plain))).collect(),
        );
        while state.function != function {
            let cursors: Vec<_> = state
                .loops
                .iter()
                .skip_while(|&&other| other != function)
                .flat_map(|&other| self.cursor_cells(other))
                .collect();
            state
                .all_cells_mut()
                .filter(|cell| !cursors.contains(&cell.id))
                .for_each(|cell| cell.value = Rc::new(Value::Moved));
            let way = self.way(state, results, at)?;
            (state, results) = self.take_way(way, at)?;
        }
        let (mut trees, mut keys) = (Vec::new(), Vec::new());
        results.any(&mut |part| {
            match part {
                Value::Tree(tree, _) => trees.push(*tree),
                Value::Key(key, _) => keys.push(key.clone()),
                _ => {}
            }
            false
        });
        Ok((state, trees, keys))
    }
}

/// Puts the caller's variables into a value that was just cast, and the cursors' final values in place of their tokens.
fn substitute<'a>(
    value: &mut Value<'a>,
    trees: &BTreeMap<Var, Var>,
    keys: &BTreeMap<Var, Key>,
    finals: &[(CellId, Rc<Value<'a>>)],
) {
    let rename = |key: &mut Key| {
        if let Key::Var(var) = key
            && let Some(outer) = keys.get(var)
        {
            *key = outer.clone();
        }
    };
    match value {
        Value::Tree(tree, _) => *tree = trees.get(tree).copied().unwrap_or(*tree),
        Value::Key(key, _) => rename(key),
        Value::Data(_, _, fields) => fields.iter_mut().for_each(|field| substitute(field, trees, keys, finals)),
        Value::Choice(_, tag, variants) => {
            rename(tag);
            variants.iter_mut().flatten().flatten().for_each(|field| substitute(field, trees, keys, finals));
        }
        Value::Shared(inner) => substitute(Rc::make_mut(inner), trees, keys, finals),
        Value::Lent(id) => {
            if let Some((_, last)) = finals.iter().find(|last| last.0 == *id) {
                *value = Value::clone(last);
            }
        }
        _ => {}
    }
}
