//! Merges the ways through a body that cost the same and leave the trees alike.
//!
//! Ways that differ in nothing that a later branch could use are merged at once. Those that differ in a flag, or
//! in what they know, are kept apart while they are few.

use super::value::{State, Value};
use super::{Lowerer, Outs};
use crate::language::{Expr, ExprId, Key, Step};
use crate::source::types::{Kind, Types};
use std::rc::Rc;

/// The most ways that are kept apart for their flags and comparisons, and for the shapes that they know.
const FOR_FLAGS: usize = 4;
const FOR_SHAPES: usize = 12;

/// Whether two values can be merged. Unless `loosely`, they may differ only in keys that are no flags.
fn alike(a: &Value, b: &Value, loosely: bool, types: &Types) -> bool {
    let is_key = |value: &Value| {
        !value.any(&mut |part| match part {
            Value::Data(def, ..) | Value::Choice(def, ..) => types.defs[*def].holds_trees,
            part => !matches!(part, Value::Key(..) | Value::Shared(_)),
        })
    };
    match (a, b) {
        (Value::Data(def, variant, a), Value::Data(same, too, b))
            if (def, variant, a.len()) == (same, too, b.len()) =>
        {
            a.iter().zip(b).all(|(a, b)| alike(a, b, loosely, types))
        }
        (Value::Shared(a), Value::Shared(b)) => alike(a, b, loosely, types),
        (Value::Key(_, Kind::Enum(_)), _) | (_, Value::Key(_, Kind::Enum(_))) if !loosely => a == b,
        (Value::Key(..), Value::Key(..)) => true,
        _ => a == b || (loosely && is_key(a) && is_key(b)),
    }
}

fn can_merge<'a>(
    (a, x): &(State<'a>, Value<'a>),
    (b, y): &(State<'a>, Value<'a>),
    loosely: bool,
    types: &Types,
) -> bool {
    let same_cells = || {
        a.all_cells()
            .zip(b.all_cells())
            .all(|(a, b)| a.id == b.id && (Rc::ptr_eq(&a.value, &b.value) || alike(&a.value, &b.value, loosely, types)))
    };
    (a.function, a.anchor, a.cells.len(), a.borrowed.len()) == (b.function, b.anchor, b.cells.len(), b.borrowed.len())
        && alike(x, y, loosely, types)
        && same_cells()
}

/// The keys that differ between the ways: for each way its own, and the variables that stand for them afterwards.
struct Joined {
    given: Vec<Vec<Key>>,
    vars: Vec<usize>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn merge(&mut self, mut outs: Outs<'a>) -> Outs<'a> {
        for (loosely, by_shapes, most) in [(false, false, 1), (true, true, FOR_FLAGS), (true, false, FOR_SHAPES)] {
            if outs.len() <= most {
                break;
            }
            let mut groups: Vec<Outs<'a>> = Vec::new();
            for out in outs {
                let fits = |group: &&mut Outs<'a>| {
                    can_merge(&group[0], &out, loosely, self.types) && (!by_shapes || group[0].0.shapes == out.0.shapes)
                };
                match groups.iter_mut().rev().take(32).find(fits) {
                    Some(group) => group.push(out),
                    None => groups.push(vec![out]),
                }
            }
            outs = groups
                .into_iter()
                .flat_map(|group| if group.len() > most { self.join(group, !loosely) } else { group })
                .collect();
        }
        outs
    }

    pub(super) fn merge_states(&mut self, states: Vec<State<'a>>) -> Vec<State<'a>> {
        self.merge(states.into_iter().map(|state| (state, Value::UNIT)).collect())
            .into_iter()
            .map(|out| out.0)
            .collect()
    }

    /// Makes the ways jump to one block. If `losslessly`, only when there is no other way through it.
    fn join(&mut self, group: Outs<'a>, losslessly: bool) -> Outs<'a> {
        let function = group[0].0.function;
        let draft = self.draft(function);
        let ancestors = |hole: ExprId| {
            let mut line: Vec<_> = std::iter::successors(Some(hole), |&at| {
                (at != group[0].0.anchor && at != 0).then(|| draft.parents[at])
            })
            .collect();
            line.reverse();
            line
        };
        let lines: Vec<_> = group.iter().map(|out| ancestors(out.0.hole)).collect();
        let common = (0..)
            .take_while(|&depth| {
                lines.iter().all(|line| line.get(depth).is_some_and(|at| Some(at) == lines[0].get(depth)))
            })
            .count();
        let Some(&top) = common.checked_sub(1).map(|depth| &lines[0][depth]) else { return group };

        let (mut pending, mut ends, mut forgets) = (vec![top], 0, false);
        while let Some(at) = pending.pop() {
            match &draft.body[at] {
                None | Some(Expr::Return { .. } | Expr::Abort { .. }) => ends += 1,
                Some(expr) => {
                    forgets |= matches!(expr, Expr::Let { step: Step::Forget, .. });
                    pending.extend(expr.successors());
                }
            }
        }
        if losslessly && ends != group.len() {
            return group;
        }

        let mut joined = Joined { given: vec![Vec::new(); group.len()], vars: Vec::new() };
        let mut merged = group[0].0.clone();
        let cells: Vec<Vec<_>> = group.iter().map(|out| out.0.all_cells().map(|cell| &*cell.value).collect()).collect();
        for (index, cell) in merged.all_cells_mut().enumerate() {
            let values: Vec<_> = cells.iter().map(|cells| cells[index]).collect();
            if values.iter().any(|value| !std::ptr::eq(*value, values[0])) {
                cell.value = Rc::new(self.blend(&values, &mut joined));
            }
        }
        let value = self.blend(&group.iter().map(|out| &out.1).collect::<Vec<_>>(), &mut joined);
        for (state, _) in &group {
            merged.shapes.truncate(merged.shapes.iter().zip(&state.shapes).take_while(|(a, b)| a == b).count());
            merged.tags.truncate(merged.tags.iter().zip(&state.tags).take_while(|(a, b)| a == b).count());
        }

        let label = self.var();
        for ((state, _), keys) in group.iter().zip(joined.given) {
            self.finish(state, Expr::Jump { label, keys });
        }
        let draft = self.draft(function);
        let (body, next) = (draft.hole(top), draft.hole(top));
        draft.body[body] = draft.body[top].replace(Expr::Block { label, keys: joined.vars, body, next });
        for child in draft.body[body].iter().flat_map(Expr::successors) {
            draft.parents[child] = body;
        }
        merged.hole = next;
        if forgets {
            self.emit(&mut merged, Step::Forget, &"");
        }
        vec![(merged, value)]
    }

    fn blend(&mut self, values: &[&Value<'a>], joined: &mut Joined) -> Value<'a> {
        let first = values[0];
        if values.iter().all(|value| *value == first) {
            return first.clone();
        }
        let parts = |value: &&'_ Value<'a>| match (first, value) {
            (Value::Data(def, variant, a), Value::Data(same, too, b))
                if (def, variant, a.len()) == (same, too, b.len()) =>
            {
                Some(b.clone())
            }
            (Value::Shared(_), Value::Shared(inner)) => Some(vec![Value::clone(inner)]),
            _ => None,
        };
        if let Some(parts) = values.iter().map(parts).collect::<Option<Vec<_>>>() {
            let column = |field: usize| parts.iter().map(|parts| &parts[field]).collect::<Vec<_>>();
            let mut fields: Vec<_> = (0..parts[0].len()).map(|field| self.blend(&column(field), joined)).collect();
            return match first {
                Value::Data(def, variant, _) => Value::Data(*def, *variant, fields),
                _ => fields.remove(0).shared(),
            };
        }
        let kind = |value: &Value| match value {
            Value::Key(_, kind) => *kind,
            value => value.def().filter(|&def| self.types.is_fieldless(def)).map_or(Kind::Plain, Kind::Enum),
        };
        let same = values.iter().all(|value| kind(value) == kind(first));
        let kind = if same { kind(first) } else { Kind::Plain };
        for (value, given) in values.iter().zip(&mut joined.given) {
            given.push(match value {
                Value::Key(key, _) => key.clone(),
                Value::Data(_, variant, fields) if fields.is_empty() => Key::Tag(*variant),
                _ => Key::Var(self.var()),
            });
        }
        joined.vars.push(self.var());
        Value::Key(Key::Var(joined.vars[joined.vars.len() - 1]), kind)
    }
}
