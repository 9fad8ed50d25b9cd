//! Fitting a value to the type that is declared for it.

use super::boundary::{Cast, Poured, outgoing};
use super::mould::Mould;
use super::value::{State, Value};
use super::{At, Lowerer, Step};
use crate::source::types::{Kind, Ty};

impl<'a> Lowerer<'a> {
    /// Fits a value to a declared type: makes Rust's coercions, and notices a key that should be a tree.
    pub(super) fn coerce(&mut self, state: &mut State<'a>, value: Value<'a>, ty: &Ty, at: At<'a>) -> Step<Value<'a>> {
        let is_reference = |ty: &Ty| matches!(ty, Ty::Shared(_) | Ty::Mut(_));
        Ok(match (ty, value) {
            (Ty::Named(..), Value::Sealed(reason)) => return self.refuse(at, reason),
            (_, value @ (Value::Moved | Value::Lent(_) | Value::Sealed(_))) => value,
            (_, Value::Default) => self.default_of(ty, at)?,
            // An inlined helper sees the closure itself, and so what trees it gives.
            (Ty::Sealed(_), value @ (Value::Closure(..) | Value::Name(..))) => value,
            (Ty::Sealed(reason), value) => {
                self.pour(state, Some(&value), &Mould::of_type(self.types, ty), &mut Poured::default(), at)?;
                Value::Sealed(reason.clone())
            }
            (_, Value::Key(key, _)) if self.types.holds_trees(ty) => return self.not_a_tree(&key, at),
            (&Ty::Key(kind), Value::Key(key, Kind::Plain)) => Value::Key(key, kind),
            (Ty::Named(..), Value::Key(..)) => {
                self.cast(state, &Mould::of_type(self.types, &outgoing(self.types, ty)), "", &mut Cast::default())
            }
            (Ty::Shared(inner), value @ (Value::Shared(_) | Value::Mut(_))) if !is_reference(inner) => {
                let behind = self.referent(state, &value, at)?;
                match (behind, &**inner) {
                    // A key of another type than the declared one has come through a `Deref`.
                    (Value::Key(key, Kind::Plain | Kind::Ordered), Ty::Key(Kind::Integer | Kind::Enum(_))) => {
                        Value::Key(key.field(super::store::hashed("*")), Kind::View)
                    }
                    (behind, inner) if self.types.holds_trees(inner) => self.coerce(state, behind, inner, at)?,
                    (behind, _) => behind,
                }
                .shared()
            }
            (Ty::Mut(inner), Value::Mut(place)) if self.types.holds_trees(inner) && !is_reference(inner) => {
                let (place, target, _) = self.peel(state, place, at)?;
                self.coerce(state, target, inner, at)?;
                Value::Mut(place)
            }
            (Ty::Named(def, _), value) if value.def().is_some_and(|found| found != *def) => {
                return self.refuse(at, "a conversion between types that hold trees, as by `Deref`; name the field");
            }
            (Ty::Named(def, arguments), Value::Data(_, variant, fields)) if !arguments.is_empty() => {
                let types = self.types.fields(*def, arguments, variant).into_iter().chain(std::iter::repeat(Ty::KEY));
                let fields = fields.into_iter().zip(types).map(|(field, ty)| self.coerce(state, field, &ty, at));
                Value::Data(*def, variant, fields.collect::<Step<_>>()?)
            }
            (_, value) => value,
        })
    }

    /// A plain key is also the type of what has no declared type, or a generic one.
    pub(super) fn coerce_declared(
        &mut self,
        state: &mut State<'a>,
        value: Value<'a>,
        ty: &Ty,
        at: At<'a>,
    ) -> Step<Value<'a>> {
        if *ty == Ty::KEY { Ok(value) } else { self.coerce(state, value, ty, at) }
    }
}
