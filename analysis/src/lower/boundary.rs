//! Crossing into or out of a core function: flattening a value by its shape into trees and keys, and making a value
//! of new variables on the other side.

use super::shape::Shape;
use super::store::{Store, is_view};
use super::trees::{build, unfold};
use super::value::{Location, Value};
use super::{Interruption, Lowering};
use crate::collections::{CollectVec, PushAll};
use crate::language::{Expr, Form, FunctionId, Key, KeyParameter, Step, Var};
use crate::limits::{self, Limit};
use crate::typing::Ty;

/// A `&mut` that crosses, and the shape in which its target comes back. One in an absent variant has no target.
#[derive(Clone)]
pub struct Loan<'a> {
    pub target: Option<Location<'a>>,
    shape: Shape<'a>,
    /// It is inside a variant, so its tree may come back as a leaf.
    is_optional: bool,
}

/// What is handed over.
#[derive(Default)]
pub struct Flattened<'a> {
    pub trees: Vec<Var>,
    pub keys: Vec<Key>,
    pub loans: Vec<Loan<'a>>,
    is_optional: bool,
    /// The value is in a variant that may be absent, where a tree is a leaf whatever its type says.
    may_be_padding: bool,
}

/// The variables that receive it.
#[derive(Clone, Default)]
pub struct Received<'a> {
    pub trees: Vec<(Var, Form)>,
    pub keys: Vec<KeyParameter>,
    pub loans: Vec<Loan<'a>>,
    is_optional: bool,
}

const NESTED: &str = "a `&mut` to a tree behind another `&mut`, which a function that is not inlined points elsewhere or keeps in an enum; pass the inner one";

fn loan<'a>(
    store: &Store<'_, 'a>,
    target: Option<Location<'a>>,
    (ty, inner): (Ty<'a>, &Shape<'a>),
    before: Option<&Value<'a>>,
    is_optional: bool,
) -> Lowering<'a, Loan<'a>> {
    inner
        .afterwards(store.program, ty, before)
        .map_or_else(|| store.refuse(NESTED), |shape| Ok(Loan { target, shape, is_optional }))
}

impl<'a> Received<'a> {
    pub fn tree_vars(&self) -> Vec<Var> {
        self.trees.iter().map(|tree| tree.0).collect_vec()
    }

    pub fn key_vars(&self) -> Vec<Var> {
        self.keys.iter().map(|key| key.var).collect_vec()
    }

    pub fn forms(&self) -> Vec<Form> {
        self.trees.iter().map(|tree| tree.1).collect_vec()
    }

    pub fn key(&mut self, store: &mut Store<'_, 'a>, name: &str, variants: usize) -> Key {
        self.keys.push(KeyParameter { var: store.out.var(name), variants });
        Key::Var(self.keys[self.keys.len() - 1].var)
    }

    pub fn value(&mut self, store: &mut Store<'_, 'a>, shape: &Shape<'a>, name: &str) -> Lowering<'a, Value<'a>> {
        let types = store.program.types;
        Ok(match shape {
            &Shape::Key(ty) => {
                Value::Key(self.key(store, name, if types.is_flag(ty) { types.all_fields(ty).len() } else { 0 }))
            }
            &Shape::Tree(_, form) => {
                let (tree, nonempty) = (store.out.var(name), form.nonempty && !self.is_optional);
                self.trees.push((tree, Form { nonempty, ..form }));
                store.out.nodes.add_all(nonempty.then_some(tree));
                Value::Tree(tree)
            }
            &Shape::Data(ty, _, variant, ref fields) => {
                Value::Data(ty, variant, self.fields(store, (ty, variant), fields, name)?)
            }
            Shape::Choice(ty, variants) => {
                let (tag, outer) =
                    (self.key(store, name, variants.len()), std::mem::replace(&mut self.is_optional, true));
                let variants = variants.iter().enumerate().map(|(variant, it)| {
                    it.as_ref().map(|it| self.fields(store, (*ty, variant), it, name)).transpose()
                });
                let variants = variants.collect::<Lowering<_>>()?;
                self.is_optional = outer;
                Value::Choice(*ty, tag, variants)
            }
            &Shape::Loan(ty, ref inner) => {
                let (position, target) = (self.loans.len(), Location::whole(store.out.new_cell(), ty));
                let value = self.value(store, inner, name)?;
                self.loans
                    .insert(position, loan(store, Some(target.clone()), (ty, inner), Some(&value), self.is_optional)?);
                store.state.define(target.cell, ty, value);
                Value::loan(target)
            }
            Shape::Fixed(value) => value.clone(),
        })
    }

    fn fields(
        &mut self,
        store: &mut Store<'_, 'a>,
        (ty, variant): (Ty<'a>, usize),
        shapes: &[Shape<'a>],
        name: &str,
    ) -> Lowering<'a, Vec<Value<'a>>> {
        let (types, is_bare) = (store.program.types, shapes.len() == 1 && ty.def().is_none_or(|def| def.is_library()));
        let named =
            |field| if is_bare { name.to_owned() } else { format!("{name}.{}", types.field_name(ty, variant, field)) };
        shapes.iter().enumerate().map(|(field, shape)| self.value(store, shape, &named(field))).collect()
    }

    /// The final values of a call's loans, which follow its other results.
    pub fn finals(
        &mut self,
        store: &mut Store<'_, 'a>,
        loans: &[Loan<'a>],
    ) -> Lowering<'a, Vec<(Location<'a>, Value<'a>)>> {
        let mut finals: Vec<(Location, _)> = Vec::new();
        for loan in loans {
            if loan.target.as_ref().is_some_and(|target| finals.iter().any(|other| other.0.overlaps(target))) {
                return store.refuse("two cursors, one of which points into the other's tree; keep only the inner one");
            }
            self.is_optional = loan.is_optional;
            let value = self.value(store, &loan.shape, "result")?;
            finals.push_all(loan.target.clone().map(|target| (target, value)));
        }
        self.is_optional = false;
        Ok(finals)
    }
}

impl<'a> Flattened<'a> {
    /// Without a value, this adds the padding for an absent variant.
    pub fn add(&mut self, store: &mut Store<'_, 'a>, value: Option<&Value<'a>>, shape: &Shape<'a>) -> Lowering<'a, ()> {
        match (shape, value) {
            (Shape::Key(_), None) => self.keys.push(Key::Tag(0)),
            (&Shape::Key(ty), Some(value)) => {
                let key = store.key(value)?;
                // The other side could not know that a view may change.
                self.keys.push(if is_view(&key) && ty.def().is_some() {
                    store.out.copy(store.state, key)
                } else {
                    key
                });
            }
            (Shape::Tree(..), None) => self.trees.push(store.out.leaf(store.state)),
            (&Shape::Tree(ty, _), Some(value)) => self.trees.push(build(store, value, ty)?),
            (&Shape::Data(ty, _, variant, ref shapes), _) => self.add_fields(store, value, (ty, variant), shapes)?,
            (&Shape::Choice(ty, ref variants), _) => self.add_choice(store, value, ty, variants)?,
            (&Shape::Loan(ty, ref inner), _) => {
                let (target, before) = match value {
                    Some(Value::Loan(target)) => (Some(Location::clone(target)), Some(store.load(target)?)),
                    Some(Value::Key(_)) => (None, Some(store.out.unknown())),
                    Some(other) => return store.unusable(other, ty),
                    None => (None, None),
                };
                self.loans.push(loan(store, target, (ty, inner), before.as_ref(), self.is_optional)?);
                self.add(store, before.as_ref(), inner)?;
            }
            (Shape::Fixed(fixed), Some(value)) if value != fixed && *fixed != Value::Moved => {
                return if value.has_loans() {
                    store.refuse(NESTED)
                } else {
                    store.unusable(value, store.program.types.unit())
                };
            }
            (Shape::Fixed(_), _) => {}
        }
        Ok(())
    }

    fn add_fields(
        &mut self,
        store: &mut Store<'_, 'a>,
        value: Option<&Value<'a>>,
        (ty, variant): (Ty<'a>, usize),
        shapes: &[Shape<'a>],
    ) -> Lowering<'a, ()> {
        if self.may_be_padding && matches!(value, Some(Value::Tree(_))) {
            return store.refuse("an enum that is partly moved in one branch only; move the whole variant out of it");
        }
        let fields = value.map(|value| unfold(store, value, ty, variant)).transpose()?;
        if fields.as_ref().is_some_and(|fields| fields.len() != shapes.len()) {
            return store.unusable(&Value::Moved, ty);
        }
        shapes
            .iter()
            .enumerate()
            .try_for_each(|(index, shape)| self.add(store, fields.as_ref().map(|fields| &fields[index]), shape))
    }

    fn add_choice(
        &mut self,
        store: &mut Store<'_, 'a>,
        value: Option<&Value<'a>>,
        ty: Ty<'a>,
        variants: &[Option<Vec<Shape<'a>>>],
    ) -> Lowering<'a, ()> {
        self.keys.push(match value {
            None => Key::Tag(0),
            Some(Value::Data(_, variant, _)) => Key::Tag(*variant),
            Some(Value::Choice(_, tag, _)) => tag.clone(),
            Some(Value::Key(key)) if is_view(key) => store.out.copy(store.state, key.field(0)),
            Some(Value::Key(key)) => key.field(0),
            Some(other) => return store.unusable(other, ty),
        });
        let outer = (std::mem::replace(&mut self.is_optional, true), self.may_be_padding);
        self.may_be_padding |= matches!(value, Some(Value::Choice(..)));
        for (variant, shapes) in variants.iter().enumerate() {
            let present = value.filter(|value| match value {
                Value::Data(_, own, _) => *own == variant,
                Value::Choice(_, _, own) => own.get(variant).is_some_and(Option::is_some),
                _ => true,
            });
            shapes.iter().try_for_each(|shapes| self.add_fields(store, present, (ty, variant), shapes))?;
        }
        (self.is_optional, self.may_be_padding) = outer;
        Ok(())
    }

    /// Adds the final values of a function's loans, which follow its other results.
    pub fn add_finals(&mut self, store: &mut Store<'_, 'a>, loans: &[Loan<'a>]) -> Lowering<'a, ()> {
        let types = store.program.types;
        for target in loans.iter().filter_map(|loan| loan.target.as_ref()) {
            store.release_in(target.cell, &|inner| !types.holds_trees(inner.ty))?;
        }
        for loan in loans {
            let value = loan.target.as_ref().map(|target| store.load(target)).transpose()?;
            self.add(store, value.as_ref(), &loan.shape)?;
        }
        Ok(())
    }

    /// Emits a call whose other results are `received`, and puts the final values of its loans in their places.
    pub fn call(
        self,
        store: &mut Store<'_, 'a>,
        function: FunctionId,
        received: &Received<'a>,
        finals: Vec<(Location<'a>, Value<'a>)>,
    ) -> Lowering<'a, ()> {
        if self.trees.len() > limits::TREES {
            return Err(Interruption::Refused(store.site.limit(Limit::Trees)));
        }
        let (to_trees, to_keys) = (received.tree_vars(), received.key_vars());
        store.out.emit(
            store.state,
            Step::Call { function, trees: self.trees, keys: self.keys, to_trees, to_keys },
            Some(store.site),
        );
        finals.into_iter().try_for_each(|(target, value)| store.put(&target, value))
    }

    pub fn give_back(self, store: &mut Store<'_, 'a>) {
        store.out.finish(store.state, Expr::Return { trees: self.trees, keys: self.keys, site: store.state.branch });
    }
}
