//! Joins the ways through a body that cost the same and leave the trees alike.
//!
//! Ways that differ in nothing that a later branch could use are joined at once. Those that differ in a flag, or in
//! what they know, are kept apart while they are few.

use super::emit::Emitter;
use super::store::Store;
use super::value::{State, Value};
use crate::collections::{CollectVec, PushAll};
use crate::flow::Program;
use crate::language::{Expr, Key, Step};
use crate::source::Site;
use crate::typing::{Ty, Types};
use std::rc::Rc;

/// The most ways that are kept apart for their flags and comparisons, and for the trees that they have matched.
pub const FOR_FLAGS: usize = 4;
const FOR_MATCHES: usize = 12;

/// Whether two values can be joined. Unless `loosely`, they may differ only in keys that are no flags.
fn are_alike<'a>(program: &Program<'_, 'a>, a: &Value<'a>, b: &Value<'a>, ty: Ty<'a>, loosely: bool) -> bool {
    match (a, b) {
        (Value::Data(of, variant, a), Value::Data(same, too, b)) if (of.head, variant) == (same.head, too) => a
            .iter()
            .zip(b)
            .zip(program.fields(*of, *variant))
            .all(|((a, b), &ty)| are_alike(program, a, b, ty, loosely)),
        _ if a == b => true,
        (Value::Key(_), Value::Key(_)) if !Types::is_enum(ty.peeled()) => true,
        _ => loosely && a.is_plain() && b.is_plain() && !program.carries_trees(ty),
    }
}

fn can_join<'a>(program: &Program<'_, 'a>, a: &State<'a>, b: &State<'a>, loosely: bool) -> bool {
    (a.function, a.anchor) == (b.function, b.anchor)
        && a.has_cells_of(b)
        && a.cells
            .iter()
            .zip(&b.cells)
            .all(|(a, b)| Rc::ptr_eq(&a.value, &b.value) || are_alike(program, &a.value, &b.value, a.ty, loosely))
}

pub fn join<'a>(
    program: &Program<'_, 'a>,
    out: &mut Emitter<'a>,
    mut states: Vec<State<'a>>,
    site: Site<'a>,
) -> Vec<State<'a>> {
    for (loosely, by_matches, most) in [(false, false, 1), (true, true, FOR_FLAGS), (true, false, FOR_MATCHES)] {
        if states.len() <= most {
            continue;
        }
        let groups =
            groups(states, most, |a, b| can_join(program, a, b, loosely) && (!by_matches || a.matched == b.matched));
        let joined = |group: Vec<State<'a>>| {
            if group.len() > most { join_group(program, out, group, !loosely, site) } else { group }
        };
        states = groups.into_iter().flat_map(joined).collect_vec();
    }
    states
}

/// Groups the states that fit with one another, if there are more than `most`.
pub fn groups<S>(states: Vec<S>, most: usize, fits: impl Fn(&S, &S) -> bool) -> Vec<Vec<S>> {
    let (is_crowded, mut groups) = (states.len() > most, Vec::<Vec<S>>::new());
    for state in states {
        match groups.iter_mut().rev().take(32).find(|group| is_crowded && fits(&group[0], &state)) {
            Some(group) => group.push(state),
            None => groups.push(vec![state]),
        }
    }
    groups
}

/// The first state, knowing only what all the group knows.
pub fn common<'a>(group: &[State<'a>]) -> State<'a> {
    let mut joined = group[0].clone();
    for state in group {
        joined.matched.truncate(joined.matched.iter().zip(&state.matched).take_while(|(a, b)| a == b).count());
        joined.tags.truncate(joined.tags.iter().zip(&state.tags).take_while(|(a, b)| a == b).count());
    }
    joined
}

/// Makes the ways jump to one block. If `losslessly`, only when there is no other way through it.
fn join_group<'a>(
    program: &Program<'_, 'a>,
    out: &mut Emitter<'a>,
    group: Vec<State<'a>>,
    losslessly: bool,
    site: Site<'a>,
) -> Vec<State<'a>> {
    let draft = out.draft(group[0].function);
    let Some(top) = draft.common_ancestor(&group, group[0].anchor) else { return group };
    let (mut pending, mut ends, mut forgets) = (vec![top], 0, false);
    while let Some(at) = pending.pop() {
        match &draft.body[at] {
            None | Some(Expr::Return { .. } | Expr::Abort { .. }) => ends += 1,
            Some(expr) => {
                forgets |= matches!(expr, Expr::Let { step: Step::Forget, .. });
                pending.push_all(expr.successors());
            }
        }
    }
    if losslessly && ends != group.len() {
        return group;
    }

    let (mut joined, mut keys) =
        (common(&group), Differences { given: vec![Vec::new(); group.len()], vars: Vec::new() });
    for (index, cell) in joined.cells.iter_mut().enumerate() {
        let values = group.iter().map(|state| &*state.cells[index].value).collect_vec();
        if values.iter().any(|value| !std::ptr::eq(*value, values[0])) {
            cell.value = Rc::new(keys.blend(&mut Store { program, out, state: &mut State::default(), site }, &values));
        }
    }

    let label = out.var("");
    group
        .iter()
        .zip(keys.given)
        .for_each(|(state, keys)| out.finish(state, Expr::Jump { label, trees: Vec::new(), keys }));
    let block = |body, next| Expr::Block { label, is_free: true, trees: Vec::new(), keys: keys.vars, body, next };
    joined.hole = out.draft(joined.function).wrap(top, block);
    if forgets {
        out.emit(&mut joined, Step::Forget, None);
    }
    vec![joined]
}

/// The keys that differ between the ways: for each way its own, and the variables that stand for them afterwards.
struct Differences {
    given: Vec<Vec<Key>>,
    vars: Vec<usize>,
}

impl Differences {
    /// The values are plain where they differ, so making keys of them touches no state.
    fn blend<'a>(&mut self, store: &mut Store<'_, 'a>, values: &[&Value<'a>]) -> Value<'a> {
        if values.iter().all(|value| *value == values[0]) {
            return values[0].clone();
        }
        if let Some((ty, variant, columns)) = Value::columns(values) {
            return Value::Data(ty, variant, columns.iter().map(|column| self.blend(store, column)).collect_vec());
        }
        for (value, given) in values.iter().zip(&mut self.given) {
            given.push(store.key(value).unwrap_or_else(|_| Key::Var(store.out.var(""))));
        }
        self.vars.push(store.out.var(""));
        Value::Key(Key::Var(self.vars[self.vars.len() - 1]))
    }
}
