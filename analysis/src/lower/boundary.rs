//! Crossing into or out of a core function: pouring a value through its mould into trees and keys, and
//! casting a value from fresh variables on the other side.

use super::mould::Mould;
use super::value::{Cell, Place, State, Value};
use super::{At, Interruption, Lowerer, Step};
use crate::language::{self, Expr, Form, FunctionId, Key, KeyParameter, Var};
use crate::limits::{self, Limit};
use crate::source::types::{Kind, OWN, TREE, Ty};
use std::rc::Rc;

/// The place behind a `&mut` that crosses, and the mould in which its final value comes back.
/// A `&mut` in an absent variant has no place.
pub type Loan<'a> = (Option<Place>, Mould<'a>);

#[derive(Default)]
pub struct Poured<'a> {
    pub trees: Vec<Var>,
    pub keys: Vec<Key>,
    pub loans: Vec<Loan<'a>>,
}

#[derive(Clone, Default)]
pub struct Cast<'a> {
    pub trees: Vec<(Var, Form)>,
    pub keys: Vec<KeyParameter>,
    pub loans: Vec<Loan<'a>>,
    /// Inside a variant that may be absent, and behind a `&`.
    optional: bool,
    shared: bool,
}

impl<'a> Cast<'a> {
    pub fn tree_vars(&self) -> Vec<Var> {
        self.trees.iter().map(|tree| tree.0).collect()
    }

    pub fn key_vars(&self) -> Vec<Var> {
        self.keys.iter().map(|key| key.var).collect()
    }

    pub fn forms(&self) -> Vec<Form> {
        self.trees.iter().map(|tree| tree.1).collect()
    }
}

/// A result's type as its caller sees it: a `&mut` that comes out can only be read, or points to a key.
pub fn outgoing(types: &crate::source::types::Types, ty: &Ty) -> Ty {
    match ty {
        Ty::Mut(inner) if types.holds_trees(inner) => Ty::Shared(Rc::new(outgoing(types, inner))),
        Ty::Mut(_) => Ty::KEY,
        Ty::Named(def, arguments) => {
            Ty::named(*def, arguments.iter().map(|argument| outgoing(types, argument)).collect())
        }
        _ => ty.clone(),
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn cast(
        &mut self,
        state: &mut State<'a>,
        mould: &Mould<'a>,
        name: &str,
        cast: &mut Cast<'a>,
    ) -> Value<'a> {
        let types = self.types;
        let key = |this: &mut Self, cast: &mut Cast, variants| {
            let var = this.var();
            this.work.names[var] = name.to_owned();
            cast.keys.push(KeyParameter { var, variants });
            Key::Var(var)
        };
        let all = |this: &mut Self,
                   state: &mut State<'a>,
                   cast: &mut Cast<'a>,
                   def,
                   variant,
                   fields: &[Mould<'a>]|
         -> Vec<_> {
            let named = |field| {
                if fields.len() == 1 && def < OWN {
                    name.to_owned()
                } else {
                    format!("{name}.{}", types.field_name(def, variant, field))
                }
            };
            fields.iter().enumerate().map(|(field, mould)| this.cast(state, mould, &named(field), cast)).collect()
        };
        match mould {
            &Mould::Key(kind) => {
                let variants = if let Kind::Enum(def) = kind { types.defs[def].variants.len() } else { 0 };
                Value::Key(key(self, cast, variants), kind)
            }
            Mould::Tree(ty) => {
                let (var, form) = (self.var(), types.form(ty).unwrap_or_default());
                self.work.names[var] = name.to_owned();
                let stores = form.stores && (!cast.shared || types.shares(form.family));
                cast.trees.push((var, Form { nonempty: form.nonempty && !cast.optional, stores, ..form }));
                Self::tree_value(var, ty)
            }
            Mould::Data(def, variant, fields) => {
                Value::Data(*def, *variant, all(self, state, cast, *def, *variant, fields))
            }
            Mould::Choice(def, variants) => {
                let tag = key(self, cast, variants.len());
                let outer = std::mem::replace(&mut cast.optional, true);
                let variants = variants
                    .iter()
                    .enumerate()
                    .map(|(v, fields)| Some(all(self, state, cast, *def, v, fields.as_ref()?)))
                    .collect();
                cast.optional = outer;
                Value::Choice(*def, tag, variants)
            }
            Mould::Shared(inner) => {
                let outer = std::mem::replace(&mut cast.shared, true);
                let value = self.cast(state, inner, name, cast);
                cast.shared = outer;
                value.shared()
            }
            Mould::Mut(inner, ty) => {
                let target = self.cast(state, inner, name, cast);
                let cell =
                    Cell { of_trees: ty.as_ref().is_some_and(|ty| types.holds_trees(ty)), ..self.new_cell(target) };
                let place = Place::whole(cell.id);
                state.borrowed.push(cell);
                cast.loans.push((Some(place.clone()), self.loan_mould(inner, ty.as_ref(), cast.optional)));
                Value::Mut(place)
            }
            Mould::Fixed(value) => value.clone(),
        }
    }

    /// A loan that may be absent comes back inside a variant, so that its tree may be a leaf.
    fn loan_mould(&self, inner: &Mould<'a>, ty: Option<&Ty>, optional: bool) -> Mould<'a> {
        let mould = match inner {
            // The inner `&mut` is a loan of its own, and this one must still hold it at the end.
            _ if ty.is_some_and(|ty| ty.any(&|part| matches!(part, Ty::Mut(_)))) => Mould::Fixed(Value::Sealed(
                Rc::new("a `&mut` to a value that holds another `&mut`; pass the inner one".into()),
            )),
            _ => inner.afterwards(self.types, ty),
        };
        if optional { Mould::Choice(crate::source::types::TUPLE, vec![Some(vec![mould])]) } else { mould }
    }

    /// Without a value, this pours the padding for an absent variant.
    pub(super) fn pour(
        &mut self,
        state: &mut State<'a>,
        value: Option<&Value<'a>>,
        mould: &Mould<'a>,
        out: &mut Poured<'a>,
        at: At<'a>,
    ) -> Step<()> {
        self.pour_in(state, value, mould, out, false, at)
    }

    fn pour_in(
        &mut self,
        state: &mut State<'a>,
        value: Option<&Value<'a>>,
        mould: &Mould<'a>,
        out: &mut Poured<'a>,
        optional: bool,
        at: At<'a>,
    ) -> Step<()> {
        match (mould, value) {
            (Mould::Key(_), None) => out.keys.push(Key::Tag(0)),
            (Mould::Key(_), Some(value)) => out.keys.push(self.key_of(state, value, at)?),
            (Mould::Tree(_), None) => out.trees.push(self.leaf(state, at)),
            (Mould::Tree(ty), Some(Value::Default)) => {
                let default = self.default_of(ty, at)?;
                out.trees.push(self.build(state, &default, at)?);
            }
            (Mould::Tree(_), Some(value)) => out.trees.push(self.build(state, value, at)?),
            (Mould::Shared(inner), _) => {
                let behind = value.map(|value| self.referent(state, value, at)).transpose()?;
                self.pour_in(state, behind.as_ref(), inner, out, optional, at)?;
            }
            (Mould::Mut(inner, ty), _) => {
                let (place, target) = match value {
                    Some(Value::Mut(place)) => {
                        self.peel(state, place.clone(), at).map(|(place, target, _)| (Some(place), Some(target)))?
                    }
                    Some(key @ Value::Key(..)) => {
                        self.escape(state, key, at)?;
                        self.emit(state, language::Step::Forget, at);
                        (None, Some(self.unknown(Kind::Plain)))
                    }
                    Some(other) => return self.unusable(other, at),
                    None => (None, None),
                };
                self.pour_in(state, target.as_ref(), inner, out, optional, at)?;
                out.loans.push((place, self.loan_mould(inner, ty.as_ref(), optional)));
            }
            (Mould::Fixed(Value::Sealed(reason)), Some(value))
                if !matches!(self.referent(state, value, at)?, Value::Sealed(_)) =>
            {
                if self.holds_trees(state, value) || !value.targets().is_empty() {
                    return self.refuse(at, reason);
                }
                self.escape(state, value, at)?;
            }
            (Mould::Fixed(fixed), Some(value))
                if value != fixed && !matches!(fixed, Value::Moved | Value::Sealed(_)) =>
            {
                return self.unusable(value, at);
            }
            (Mould::Fixed(_), _) => {}
            (&Mould::Data(def, ..), Some(value @ (Value::Tree(..) | Value::Choice(..))))
                if self.types.defs[def].is_enum =>
            {
                let known = self.mould_of(state, value, false, at)?;
                let (Mould::Data(_, variant, _), true) =
                    (mould, matches!((&known, mould), (Mould::Data(_, a, _), Mould::Data(_, b, _)) if a == b))
                else {
                    return self.refuse(at, "a cursor to a place whose type is not clear; start it at a tree, or give the place a value first");
                };
                let unfolded = self.unfold(state, value, *variant, at)?;
                self.pour_in(state, Some(&unfolded), mould, out, optional, at)?;
            }
            (Mould::Data(def, variant, moulds), _) => {
                let fields =
                    value.map(|value| self.fields_of(state, value, *def, *variant, moulds.len(), at)).transpose()?;
                for (index, mould) in moulds.iter().enumerate() {
                    self.pour_in(state, fields.as_ref().map(|fields| &fields[index]), mould, out, optional, at)?;
                }
            }
            (Mould::Choice(def, variants), _) => {
                let (tag, only) = match value {
                    None => (Key::Tag(0), Some(usize::MAX)),
                    Some(Value::Data(_, variant, _)) => (Key::Tag(*variant), Some(*variant)),
                    Some(Value::Choice(_, tag, _)) => (tag.clone(), None),
                    Some(Value::Key(..) | Value::Default) => (Key::Var(self.var()), None),
                    Some(other) => return self.unusable(other, at),
                };
                out.keys.push(tag);
                for (variant, moulds) in variants.iter().enumerate() {
                    let possible = !matches!(value, Some(Value::Choice(_, _, given)) if given.get(variant).is_none_or(Option::is_none));
                    let present = value.filter(|_| possible && only.is_none_or(|only| only == variant));
                    if let Some(moulds) = moulds {
                        let fields = present
                            .map(|value| self.fields_of(state, value, *def, variant, moulds.len(), at))
                            .transpose()?;
                        let present = fields.map(|fields| Value::Data(*def, variant, fields));
                        self.pour_in(
                            state,
                            present.as_ref(),
                            &Mould::Data(*def, variant, moulds.clone()),
                            out,
                            true,
                            at,
                        )?;
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn fields_of(
        &mut self,
        state: &mut State<'a>,
        value: &Value<'a>,
        def: usize,
        variant: usize,
        count: usize,
        at: At<'a>,
    ) -> Step<Vec<Value<'a>>> {
        match value {
            Value::Data(found, which, fields) if (*found, *which, fields.len()) == (def, variant, count) => {
                Ok(fields.clone())
            }
            Value::Tree(..) | Value::Choice(..) if value.def() == Some(def) => {
                let unfolded = self.unfold(state, value, variant, at)?;
                self.fields_of(state, &unfolded, def, variant, count, at)
            }
            Value::Key(key, _) if self.types.defs[def].holds_trees => self.not_a_tree(key, at),
            Value::Key(key, _) => {
                let doubt = if let Key::Var(var) = key { self.work.doubtful.get(var).copied() } else { None };
                let fields: Vec<_> = (0..count).map(|_| self.var()).collect();
                self.work.doubtful.extend(fields.iter().filter_map(|&field| Some((field, doubt?))));
                Ok(fields.into_iter().map(|field| Value::Key(Key::Var(field), Kind::Plain)).collect())
            }
            Value::Default if def >= OWN || def == TREE => {
                let default = self.default_of(&Ty::named(def, Vec::new()), at)?;
                self.fields_of(state, &default, def, variant, count, at)
            }
            Value::Default => Ok(vec![Value::Default; count]),
            _ => self.unusable(value, at),
        }
    }

    /// Pours the final values of a function's loans, which follow its other results.
    pub(super) fn repay(
        &mut self,
        state: &mut State<'a>,
        loans: &[Loan<'a>],
        out: &mut Poured<'a>,
        at: At<'a>,
    ) -> Step<()> {
        for (place, mould) in loans {
            let value = place.as_ref().map(|place| self.read(state, place, at)).transpose()?;
            let optional = matches!(mould, Mould::Choice(crate::source::types::TUPLE, _));
            let value = value
                .map(|value| if optional { Value::Data(crate::source::types::TUPLE, 0, vec![value]) } else { value });
            self.pour(state, value.as_ref(), mould, out, at)?;
        }
        Ok(())
    }

    /// Casts the final values of a call's loans, and puts them in their places.
    pub(super) fn collect(
        &mut self,
        state: &mut State<'a>,
        loans: &[Loan<'a>],
        cast: &mut Cast<'a>,
        at: At<'a>,
    ) -> Step<Vec<(Place, Value<'a>)>> {
        let mut finals = Vec::new();
        for (index, (place, mould)) in loans.iter().enumerate() {
            let overlapping = |other: &Loan| place.as_ref().zip(other.0.as_ref()).is_some_and(|(a, b)| a.overlaps(b));
            if loans[..index].iter().any(overlapping) {
                return self
                    .refuse(at, "two cursors, one of which points into the other's tree; keep only the inner one");
            }
            let value = match self.cast(state, mould, "result", cast) {
                Value::Choice(crate::source::types::TUPLE, _, mut only) => only.remove(0).unwrap_or_default().remove(0),
                value => value,
            };
            finals.extend(place.clone().map(|place| (place, value)));
        }
        Ok(finals)
    }

    /// Emits a call whose results are `cast`, and then puts the final values of its loans in their places.
    pub(super) fn emit_call(
        &mut self,
        state: &mut State<'a>,
        function: FunctionId,
        given: Poured<'a>,
        cast: &Cast<'a>,
        finals: Vec<(Place, Value<'a>)>,
        at: At<'a>,
    ) -> Step<()> {
        if given.trees.len() > limits::TREES {
            return Err(Interruption::Limit(Limit::Trees));
        }
        let (to_trees, to_keys) = (cast.tree_vars(), cast.key_vars());
        self.emit(
            state,
            language::Step::Call { function, trees: given.trees, keys: given.keys, to_trees, to_keys },
            at,
        );
        finals.into_iter().try_for_each(|(place, value)| self.store(state, &place, value, at))
    }

    pub(super) fn emit_return(&mut self, state: &State<'a>, out: Poured<'a>) {
        self.finish(state, Expr::Return { trees: out.trees, keys: out.keys, site: state.branch });
    }
}
