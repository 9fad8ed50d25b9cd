//! Returning from a loop's function.
//!
//! A state that leaves a loop stays in the loop's function until no loan points into what the cursors borrowed. Then
//! it returns the cursors' final values and its cells. The states that return at one point of the program make one
//! *way out*, and the caller branches on the way that was taken.

use super::boundary::{Flattened, Loan, Received};
use super::emit::Emitter;
use super::evaluate::States;
use super::shape::Shape;
use super::store::Store;
use super::value::{CellId, Location, State, Value};
use super::{Interruption, Lowering};
use crate::collections::{CollectVec, PushAll, SortedMap};
use crate::flow::Program;
use crate::language::{Expr, FunctionId, Key, Var};
use crate::limits::Limit;
use crate::source::Site;
use crate::typing::Head;
use std::rc::Rc;

/// A loop's function, for as long as states may be inside it.
pub struct Open<'a> {
    /// What the cursors point to, inside the function.
    pub loans: Vec<Loan<'a>>,
    /// The trees that it returns besides those.
    pub slots: usize,
    /// None while its rounds are being evaluated.
    pub caller: Option<Caller<'a>>,
}

/// The caller of a loop's function, just after the call.
pub struct Caller<'a> {
    pub state: State<'a>,
    /// The cells into which the cursors' final values have come back.
    pub lent: Vec<CellId>,
    /// Each parameter that no round changes, with the caller's tree for it.
    pub constants: Vec<(Var, Var)>,
    pub trees: Vec<Var>,
    /// Which way out was taken, and the keys that go with it.
    pub way: Var,
    pub keys: Var,
    pub ways: usize,
}

#[derive(Default)]
pub struct Loops<'a>(SortedMap<FunctionId, Open<'a>>);

/// The states of one way out, and the shapes of their cells.
struct Way<'a> {
    states: States<'a>,
    cells: Vec<CellId>,
    shapes: Vec<Shape<'a>>,
}

impl<'a> Loops<'a> {
    pub fn open(&mut self, function: FunctionId, open: Open<'a>) {
        self.0.insert(function, open);
    }

    fn targets(&self, function: FunctionId) -> Vec<CellId> {
        self.0[&function].loans.iter().filter_map(|loan| Some(loan.target.as_ref()?.cell)).collect_vec()
    }

    /// The cells that the cursors of a loop point into, with those of the loops that the state has entered since.
    pub fn targets_since(&self, state: &State<'a>, function: FunctionId) -> Vec<CellId> {
        state.loops.iter().skip_while(|&&other| other != function).flat_map(|&other| self.targets(other)).collect_vec()
    }

    /// Returns from each loop's function that the states have no more need of.
    pub fn close(
        &mut self,
        program: &Program<'_, 'a>,
        out: &mut Emitter<'a>,
        states: States<'a>,
        site: Site<'a>,
    ) -> Lowering<'a, States<'a>> {
        let has_ended = |state: &State| state.loops.last().is_some_and(|function| self.0[function].caller.is_some());
        if !states.iter().any(has_ended) {
            return Ok(states);
        }
        let (mut open, mut ways) = (Vec::new(), Vec::<Way>::new());
        for mut state in states {
            let targets = if has_ended(&state) { self.targets(state.function) } else { Vec::new() };
            let points_in = |loan: &Location<'a>| targets.contains(&loan.cell);
            let loans = state.cells.iter().flat_map(|cell| cell.value.loans());
            if !has_ended(&state) || { loans }.any(|loan| points_in(&loan) && program.types.holds_trees(loan.ty)) {
                open.push(state);
                continue;
            }
            // A loan to a key in a cursor's tree need not keep the function open.
            let (cells, store) = (
                state.cells.iter().map(|cell| cell.id).collect_vec(),
                &mut Store { program, out, state: &mut state, site },
            );
            cells.into_iter().try_for_each(|cell| store.release_in(cell, &points_in))?;
            let way = self.way(store)?;
            let joined = ways
                .iter_mut()
                .filter(|other| other.states[0].function == way.states[0].function && other.cells == way.cells)
                .find_map(|other| {
                    let shapes =
                        other.shapes.iter().zip(&way.shapes).map(|(a, b)| a.join(b, program)).collect::<Option<_>>()?;
                    Some((other, shapes))
                });
            match joined {
                Some((other, shapes)) => {
                    other.shapes = shapes;
                    other.states.push_all(way.states);
                }
                None => ways.push(way),
            }
        }
        let resumed = ways.into_iter().map(|way| self.take(program, out, way, site)).collect::<Lowering<_>>()?;
        open.push_all(self.close(program, out, resumed, site)?);
        Ok(open)
    }

    /// Takes the store's state.
    fn way(&self, store: &mut Store<'_, 'a>) -> Lowering<'a, Way<'a>> {
        let targets = self.targets(store.state.function);
        let cells = store.state.cells.iter().filter(|cell| !targets.contains(&cell.id)).cloned().collect_vec();
        let shapes =
            cells.iter().map(|cell| Shape::of_value(store, &cell.value, cell.ty, false)).collect::<Lowering<_>>()?;
        Ok(Way {
            states: vec![std::mem::take(store.state)],
            cells: cells.iter().map(|cell| cell.id).collect_vec(),
            shapes,
        })
    }

    /// Emits the returns of a way out, and gives the state in which the caller goes on.
    fn take(
        &mut self,
        program: &Program<'_, 'a>,
        out: &mut Emitter<'a>,
        Way { mut states, cells, shapes }: Way<'a>,
        site: Site<'a>,
    ) -> Lowering<'a, State<'a>> {
        let too_many = || Interruption::Refused(site.limit(Limit::Trees));
        let Some(Open { loans, slots, caller: Some(caller) }) = self.0.get_mut(&states[0].function) else {
            return Err(too_many());
        };
        let mut flattened = Vec::new();
        for state in &mut states {
            let (store, mut own) = (&mut Store { program, out, state, site }, Flattened::default());
            cells
                .iter()
                .zip(&shapes)
                .try_for_each(|(&cell, shape)| own.add(store, Some(&store.state.value(cell)), shape))?;
            flattened.push(own);
        }

        // A tree that no round changes stays the caller's own. Each of the others takes a slot.
        let constant = |tree: usize| {
            caller.constants.iter().find(|constant| flattened.iter().all(|own| own.trees[tree] == constant.0))
        };
        let kept = (0..flattened[0].trees.len()).map(|tree| constant(tree).map(|constant| constant.1)).collect_vec();
        let mut free = caller.trees.iter().copied();
        let trees = kept
            .iter()
            .map(|kept| kept.or_else(|| free.next()))
            .collect::<Option<Vec<_>>>()
            .filter(|_| caller.ways < 63)
            .ok_or_else(too_many)?;
        for (state, own) in states.iter_mut().zip(flattened) {
            let (store, mut all) = (&mut Store { program, out, state, site }, Flattened::default());
            all.add_finals(store, loans)?;
            let (filled, leaf) = (all.trees.len(), store.out.leaf(store.state));
            all.trees
                .push_all(own.trees.into_iter().zip(&kept).filter(|(_, kept)| kept.is_none()).map(|(tree, _)| tree));
            all.trees.resize(filled + *slots, leaf);
            all.keys.push_all([Key::Tag(caller.ways), Key::Record(own.keys)]);
            all.give_back(store);
        }

        let (key, yes, no, mut state) =
            (Key::Var(caller.way), 1 << caller.ways, u64::MAX << (caller.ways + 1), caller.state.clone());
        caller.state = out.fork(&mut state, |then, otherwise| Expr::If { key, yes, no, then, otherwise, site: None });
        caller.ways += 1;
        out.finish(&caller.state, Expr::Absurd);
        let finals = caller.lent.iter().map(|&cell| (cell, state.value(cell))).collect_vec();
        state.raise_wall();
        state.cells = states.swap_remove(0).cells;
        state.cells.retain(|cell| cells.contains(&cell.id));

        let (store, mut received) = (&mut Store { program, out, state: &mut state, site }, Received::default());
        let values = shapes.iter().map(|shape| received.value(store, shape, "")).collect::<Lowering<Vec<_>>>()?;
        let trees: SortedMap<_, _> = received.tree_vars().into_iter().zip(trees).collect();
        let keys: SortedMap<_, _> = received
            .key_vars()
            .into_iter()
            .zip(0..)
            .map(|(var, index)| (var, Key::Var(caller.keys).field(index)))
            .collect();
        for (cell, mut value) in state.cells.iter_mut().zip(values) {
            substitute(&mut value, &trees, &keys, &finals);
            cell.value = Rc::new(value);
        }
        Ok(state)
    }

    /// A round may repeat its loop from inside an inner loop that shares its cursor. What the recursive call gave then
    /// travels out through the inner function.
    pub fn leave_inner(
        &mut self,
        store: &mut Store<'_, 'a>,
        function: FunctionId,
        (trees, keys): (Vec<Var>, Vec<Var>),
    ) -> Lowering<'a, (Vec<Var>, Vec<Key>)> {
        let (types, carrier) = (store.program.types, store.out.new_cell());
        let (tree, key) = (types.standard("Tree", vec![types.unit()]), types.unit());
        let ty = types.ty(Head::Tuple, [vec![tree; trees.len()], vec![key; keys.len()]].concat());
        let fields = trees.into_iter().map(Value::Tree).chain(keys.into_iter().map(|key| Value::Key(Key::Var(key))));
        store.state.define(carrier, ty, Value::Data(ty, 0, fields.collect_vec()));
        while store.state.function != function {
            let targets = self.targets_since(store.state, function);
            store.state.cells.retain(|cell| cell.id == carrier || targets.contains(&cell.id));
            let way = self.way(store)?;
            *store.state = self.take(store.program, store.out, way, store.site)?;
        }
        let (mut trees, mut keys) = (Vec::new(), Vec::new());
        store.state.consume(carrier).any(&mut |part| {
            match part {
                Value::Tree(tree) => trees.push(*tree),
                Value::Key(key) => keys.push(key.clone()),
                _ => {}
            }
            false
        });
        Ok((trees, keys))
    }
}

/// Puts the caller's variables into a value that was just received, and the cursors' final values in place of their tokens.
fn substitute<'a>(
    value: &mut Value<'a>,
    trees: &SortedMap<Var, Var>,
    keys: &SortedMap<Var, Key>,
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
        Value::Tree(tree) => *tree = trees.get(tree).copied().unwrap_or(*tree),
        Value::Key(key) => rename(key),
        Value::Data(_, _, fields) => fields.iter_mut().for_each(|field| substitute(field, trees, keys, finals)),
        Value::Choice(_, tag, variants) => {
            rename(tag);
            variants.iter_mut().flatten().flatten().for_each(|field| substitute(field, trees, keys, finals));
        }
        Value::Lent(id) => {
            if let Some((_, last)) = finals.iter().find(|last| last.0 == *id) {
                *value = Value::clone(last);
            }
        }
        _ => {}
    }
}
