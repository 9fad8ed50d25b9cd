//! Joins ways that differ in their costs or their trees, so that what follows is lowered once.
//!
//! Nothing is lost here: each way hands over its own trees and keys, and the prover chooses whether to follow it.

use super::boundary::{Flattened, Received};
use super::emit::Emitter;
use super::join::{self, FOR_FLAGS};
use super::likeness::Likeness;
use super::shape::Shape;
use super::store::Store;
use super::value::{State, Value};
use crate::collections::{CollectVec, PushAll};
use crate::flow::Program;
use crate::language::lift::Cut;
use crate::language::{Expr, Var};
use crate::source::Site;
use crate::typing::Ty;
use std::rc::Rc;

/// The most ways that go on without a cut.
const UNCUT: usize = 6;

pub struct Meeting<'m, 'a> {
    pub program: &'m Program<'m, 'a>,
    pub out: &'m mut Emitter<'a>,
    pub site: Site<'a>,
}

impl<'a> Meeting<'_, 'a> {
    /// Joins the ways whose trees are alike. If many are left, joins all that it can, at a cut.
    pub fn join(&mut self, mut states: Vec<State<'a>>) -> Vec<State<'a>> {
        for (loosely, most) in [(false, 1), (true, FOR_FLAGS)] {
            if states.len() <= most {
                return self.cut(states);
            }
            let likeness = Likeness { program: self.program, out: self.out };
            let groups = join::groups(states, most, |a, b| likeness.of_states(a, b, loosely));
            states = groups.into_iter().flat_map(|group| self.meet(group, most, false)).collect_vec();
        }
        self.cut(states)
    }

    fn cut(&mut self, states: Vec<State<'a>>) -> Vec<State<'a>> {
        // A path holds one way through each side of a coin, so their numbers multiply twice over.
        let most = if states.iter().any(|state| state.has_tossed) { UNCUT / 2 } else { UNCUT };
        if states.len() <= most {
            return states;
        }
        let loans = |state: &State<'a>| state.cells.iter().map(|cell| (cell.id, cell.value.loans())).collect_vec();
        let states = states.into_iter().map(|state| ((state.function, loans(&state)), state)).collect_vec();
        let groups = join::groups(states, most, |a, b| a.0 == b.0).into_iter();
        groups.flat_map(|group| self.meet(group.into_iter().map(|it| it.1).collect_vec(), 1, true)).collect_vec()
    }

    fn store<'s>(&'s mut self, state: &'s mut State<'a>) -> Store<'s, 'a> {
        Store { program: self.program, out: self.out, state, site: self.site }
    }

    /// Joins a group that is larger than `most`, or leaves it as it was.
    fn meet(&mut self, group: Vec<State<'a>>, most: usize, is_cut: bool) -> Vec<State<'a>> {
        if group.len() <= most {
            return group;
        }
        let length = self.out.draft(group[0].function).body.len();
        self.jump_to_block(group.clone(), is_cut).map(|joined| vec![joined]).unwrap_or_else(|| {
            self.out.draft(group[0].function).undo(length, group.iter().map(|state| state.hole));
            group
        })
    }

    fn jump_to_block(&mut self, mut group: Vec<State<'a>>, is_cut: bool) -> Option<State<'a>> {
        let top = self.out.draft(group[0].function).common_ancestor(&group, if is_cut { 0 } else { group[0].wall })?;
        let (mut joined, mut received) = (join::common(&group), Received::default());
        let mut given = group.iter().map(|_| Flattened::default()).collect_vec();
        for index in 0..joined.cells.len() {
            let cells = group.iter().map(|state| state.cells[index].value.clone()).collect_vec();
            if cells.iter().all(|value| Rc::ptr_eq(value, &cells[0])) {
                continue;
            }
            let (values, mut originals) = (cells.iter().map(|value| &**value).collect_vec(), Vec::new());
            let shape = self.shape(&mut group, &values, joined.cells[index].ty, (!is_cut).then_some(&mut originals))?;
            for ((state, value), given) in group.iter_mut().zip(values).zip(&mut given) {
                given.add(&mut self.store(state), Some(value), &shape).ok()?;
            }
            let first = received.trees.len();
            joined.cells[index].value = Rc::new(received.value(&mut self.store(&mut joined), &shape, "tree").ok()?);
            received.trees[first..]
                .iter()
                .zip(originals)
                .for_each(|(tree, original)| self.out.copy_of(tree.0, original));
        }

        for (index, &(tree, _)) in received.trees.iter().enumerate() {
            if group.iter().zip(&given).all(|(state, given)| self.out.is_node(state, given.trees[index])) {
                self.out.nodes.insert(tree, ());
            }
        }
        let label = self.out.var("");
        for (state, Flattened { trees, keys, .. }) in group.iter().zip(given) {
            self.out.finish(state, Expr::Jump { label, trees, keys });
        }
        let (trees, keys) = (received.tree_vars(), received.key_vars());
        let block = |body, next| Expr::Block { label, is_free: false, trees, keys, body, next };
        joined.hole = self.out.draft(joined.function).wrap(top, block);
        if is_cut || !received.trees.is_empty() || group.iter().any(|state| state.anchor != joined.anchor) {
            joined.anchor = joined.hole;
        }
        if is_cut {
            let mut nodes = Vec::new();
            for cell in &joined.cells {
                cell.value.any(&mut |part| {
                    nodes.push_all(if let &Value::Tree(tree) = part { Some(tree) } else { None });
                    false
                });
            }
            nodes.retain(|&tree| self.out.is_node(&joined, tree));
            joined.start_afresh();
            let site = self.out.site(self.site);
            self.out.draft(joined.function).cuts.push(Cut { label, site, nodes });
        }
        Some(joined)
    }

    /// A shape in which only what differs between the values crosses. If they are alike, `originals` gets a tree of
    /// the same shape for each one that crosses.
    fn shape(
        &mut self,
        group: &mut [State<'a>],
        values: &[&Value<'a>],
        ty: Ty<'a>,
        mut originals: Option<&mut Vec<Var>>,
    ) -> Option<Shape<'a>> {
        let (program, types) = (self.program, self.program.types);
        if values.iter().all(|value| *value == values[0]) {
            return Some(Shape::Fixed(values[0].clone()));
        }
        if let Some((of, variant, columns)) = Value::columns(values) {
            let mut shapes = Vec::new();
            // At a cut, a node whose children differ crosses whole.
            let only_keys_differ = |column: &Vec<&Value<'a>>| column.iter().all(|it| it.is_plain() || *it == column[0]);
            if originals.is_some() || types.form(of).is_none() || columns.iter().all(only_keys_differ) {
                for (column, &ty) in columns.iter().zip(program.fields(of, variant)) {
                    shapes.push(self.shape(group, column, ty, originals.as_deref_mut())?);
                }
                return Some(Shape::Data(of, types.form(of), variant, shapes));
            }
        }
        if values.iter().all(|value| value.is_plain()) && !program.carries_trees(ty) {
            return Some(Shape::Key(ty.referent()));
        }
        if let Some(originals) = originals {
            let likeness = Likeness { program, out: self.out };
            originals.push(group.iter().zip(values).find_map(|(state, value)| likeness.original(state, value))?);
            return Some(Shape::of_type(program, ty, super::shape::Loans::Frozen))
                .filter(|it| matches!(it, Shape::Tree(..)));
        }
        let mut shapes = group
            .iter_mut()
            .zip(values)
            .map(|(state, value)| Shape::of_value(&mut self.store(state), value, ty, false).ok());
        let first = shapes.next()??;
        shapes.try_fold(first, |joined, shape| joined.join(&shape?, program))
    }
}
