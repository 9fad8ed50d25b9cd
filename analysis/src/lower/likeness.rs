//! Whether two ways hold trees of the same shapes, whatever they did to the keys.
//!
//! This only chooses what to join. The prover decides on its own whether it may merge the ways.

use super::emit::Emitter;
use super::value::{State, Value};
use crate::flow::Program;
use crate::language::{Key, Var};
use crate::typing::{Ty, Types};
use std::rc::Rc;

pub struct Likeness<'l, 'a> {
    pub program: &'l Program<'l, 'a>,
    pub out: &'l Emitter<'a>,
}

/// A value whose type is one tree, as the core sees it.
enum View<'v, 'a> {
    Var(Var),
    Leaf,
    Node(Vec<&'v Value<'a>>),
}

impl<'a> Likeness<'_, 'a> {
    /// Unless `loosely`, the ways must also agree in their flags and known numbers.
    pub fn of_states(&self, a: &State<'a>, b: &State<'a>, loosely: bool) -> bool {
        (a.function, a.wall) == (b.function, b.wall)
            && a.has_cells_of(b)
            && a.cells.iter().zip(&b.cells).all(|(x, y)| {
                Rc::ptr_eq(&x.value, &y.value) || self.of_values([a, b], [&x.value, &y.value], x.ty, loosely)
            })
    }

    fn of_values(&self, states: [&State<'a>; 2], values: [&Value<'a>; 2], ty: Ty<'a>, loosely: bool) -> bool {
        match values {
            [Value::Data(of, variant, a), Value::Data(same, too, b)] if (of.head, variant) == (same.head, too) => {
                let mut fields = a.iter().zip(b).zip(self.program.fields(*of, *variant));
                fields.all(|((a, b), &ty)| self.of_values(states, [a, b], ty, loosely))
            }
            [a, b] if a == b => true,
            [a, b] if a.is_plain() && b.is_plain() && !self.program.carries_trees(ty) => match values {
                [Value::Key(Key::Number(_)), Value::Key(Key::Number(_))] => loosely,
                _ => loosely || !Types::is_enum(ty.peeled()),
            },
            [a, b] => [(a, states[0], b, states[1]), (b, states[1], a, states[0])]
                .into_iter()
                .any(|(a, own, b, other)| self.original(own, a).is_some_and(|tree| self.is_like(other, b, tree))),
        }
    }

    /// The oldest tree that is known to have the value's shape.
    pub fn original(&self, state: &State<'a>, value: &Value<'a>) -> Option<Var> {
        let tree = match self.view(value)? {
            View::Var(tree) => tree,
            View::Leaf => return None,
            View::Node(_) => state.matched.iter().find(|matched| self.is_like(state, value, matched.0))?.0,
        };
        Some(self.out.original(tree))
    }

    fn is_like(&self, state: &State<'a>, value: &Value<'a>, tree: Var) -> bool {
        let tree = self.out.original(tree);
        let mut known = state.matched.iter().filter(|matched| self.out.original(matched.0) == tree);
        match self.view(value) {
            Some(View::Var(own)) => self.out.original(own) == tree,
            Some(View::Leaf) => known.any(|matched| matched.1.is_none()),
            Some(View::Node(children)) => known.filter_map(|matched| matched.1).any(|(left, _, right)| {
                children.iter().zip([left, right]).all(|(child, part)| self.is_like(state, child, part))
            }),
            None => false,
        }
    }

    fn view<'v>(&self, value: &'v Value<'a>) -> Option<View<'v, 'a>> {
        let types = self.program.types;
        let (ty, variant, fields) = match value {
            Value::Tree(tree) => return Some(View::Var(*tree)),
            Value::Data(ty, variant, fields) if types.form(*ty).is_some() => (*ty, *variant, fields),
            _ => return None,
        };
        let child = |path: &Vec<usize>| {
            path.iter().try_fold(
                value,
                |part, &index| if let Value::Data(.., fields) = part { fields.get(index) } else { None },
            )
        };
        match types.role(ty) {
            _ if variant != types.empty_and_full(ty).1 => Some(View::Leaf),
            Some(role) if role.is_node => Some(View::Node(role.children.iter().map(child).collect::<Option<_>>()?)),
            role => self.view(fields.get(role.map_or(0, |role| role.children[0][0]))?),
        }
    }
}
