//! Moulds: how a value crosses into or out of a core function, as so many trees and keys.
//!
//! A function's moulds come from its types. A loop has no signature, so its moulds come from the values that
//! reach its head, joined until they cover them all.

use super::value::{Place, Projection, State, Value};
use super::{At, Lowerer, Step};
use crate::source::types::{DefId, Kind, OPTION, OWN, TREE, Ty, Types};
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub enum Mould<'a> {
    Key(Kind),
    Tree(Ty),
    Data(DefId, usize, Vec<Mould<'a>>),
    /// A tag, and the fields of every variant that may occur. The absent variants' trees are leaves.
    Choice(DefId, Vec<Option<Vec<Mould<'a>>>>),
    Shared(Box<Mould<'a>>),
    /// A `&mut`: what it points to going in, and the type of that, if it is known, for coming out.
    Mut(Box<Mould<'a>>, Option<Ty>),
    /// Always this value, which holds no core variable.
    Fixed(Value<'a>),
}

const ABSENT: Mould = Mould::Fixed(Value::Moved);

impl<'a> Mould<'a> {
    pub fn of_type(types: &Types, ty: &Ty) -> Self {
        match ty {
            Ty::Key(kind) => Self::Key(*kind),
            Ty::Sealed(reason) => Self::Fixed(Value::Sealed(reason.clone())),
            Ty::Shared(inner) => {
                Self::Shared(Box::new(Self::of_type(types, if let Ty::Mut(inner) = &**inner { inner } else { inner })))
            }
            Ty::Mut(inner) => Self::Mut(Box::new(Self::of_type(types, inner)), Some(Ty::clone(inner))),
            _ if types.form(ty).is_some() => Self::Tree(ty.clone()),
            Ty::Named(def, arguments) => Self::one_level(types, *def, arguments),
        }
    }

    fn one_level(types: &Types, def: DefId, arguments: &[Ty]) -> Self {
        let fields =
            |variant| types.fields(def, arguments, variant).iter().map(|ty| Self::of_type(types, ty)).collect();
        match types.defs[def].is_enum {
            true => {
                Self::Choice(def, (0..types.defs[def].variants.len()).map(|variant| Some(fields(variant))).collect())
            }
            false => Self::Data(def, 0, fields(0)),
        }
    }

    /// The mould of a `&mut`'s final value. A node that goes in by its parts comes out by its parts.
    pub fn afterwards(&self, types: &Types, ty: Option<&Ty>) -> Self {
        match (self, ty) {
            (&Self::Data(def, ..), _) if def >= OWN && !types.defs[def].is_enum && types.defs[def].holds_trees => {
                Self::one_level(types, def, &[])
            }
            (_, Some(ty)) => Self::of_type(types, ty),
            (_, None) => self.clone(),
        }
    }

    fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Data(_, _, fields) => fields.iter().any(|field| field.any(test)),
                Self::Choice(_, variants) => variants.iter().flatten().flatten().any(|field| field.any(test)),
                Self::Shared(inner) | Self::Mut(inner, _) => inner.any(test),
                _ => false,
            }
    }

    /// Whether a part is missing, so that the whole is no tree.
    fn has_gap(&self) -> bool {
        self.any(&|part| matches!(part, Self::Fixed(Value::Moved | Value::Lent(_))))
    }

    /// The type of the values in this mould, unless it is an `Option` that is always `None`.
    pub fn ty(&self, types: &Types) -> Option<Ty> {
        Some(match self {
            Self::Key(kind) => Ty::Key(*kind),
            Self::Tree(ty) => ty.clone(),
            Self::Shared(inner) => Ty::Shared(Rc::new(inner.ty(types)?)),
            Self::Mut(inner, ty) => Ty::Mut(Rc::new(ty.clone().or_else(|| inner.ty(types))?)),
            &Self::Data(def, ..) | &Self::Choice(def, _) if types.defs[def].holds_trees => Ty::named(def, Vec::new()),
            &Self::Data(def, ..) if types.is_fieldless(def) => Ty::Key(Kind::Enum(def)),
            Self::Data(OPTION, 0, _) | Self::Fixed(_) => return None,
            Self::Data(def, ..) | Self::Choice(def, _) if *def >= OWN => Ty::KEY,
            Self::Data(def, _, fields) if *def != crate::source::types::RESULT => {
                Ty::named(*def, fields.iter().map(|field| field.ty(types)).collect::<Option<_>>()?)
            }
            Self::Data(..) => return None,
            Self::Choice(def, variants) => {
                let fields = variants.iter().map(Option::as_ref).collect::<Option<Vec<_>>>()?;
                Ty::named(*def, fields.into_iter().flatten().map(|field| field.ty(types)).collect::<Option<_>>()?)
            }
        })
    }

    /// Makes a node one tree again, unless it has a gap or, at the top, a child that is always a leaf.
    fn tidy(self, types: &Types, top: bool) -> Self {
        let Self::Data(def, variant, fields) = self else { return self };
        let role = types.defs[def].role.as_ref().filter(|role| role.family == def && role.full == variant);
        let tidied = Self::Data(
            def,
            variant,
            fields.into_iter().map(|field| field.tidy(types, top && role.is_none())).collect(),
        );
        let is_leaf = |child: &Self| matches!(child, Self::Data(def, variant, _) if Some(*variant) == types.empty_and_full(*def).0);
        match (role, &tidied) {
            (Some(role), Self::Data(_, _, fields))
                if !(tidied.has_gap() || top && role.children.iter().any(|&c| is_leaf(&fields[c]))) =>
            {
                Self::Tree(Ty::named(def, Vec::new()))
            }
            _ => tidied,
        }
    }

    fn is_key_like(&self, types: &Types) -> bool {
        !self.any(&|part| match part {
            Self::Data(def, ..) | Self::Choice(def, _) => types.defs[*def].holds_trees,
            Self::Fixed(value) => {
                !matches!(value, Value::Mut(_) | Value::Closure(..) | Value::Name(..) | Value::Default)
            }
            part => matches!(part, Self::Tree(_)),
        })
    }

    /// A mould for the values of both, if there is one.
    pub fn join(&self, other: &Self, types: &Types) -> Option<Self> {
        let all = |a: &[Self], b: &[Self]| {
            (a.len() == b.len()).then(|| a.iter().zip(b).map(|(a, b)| a.join(b, types)).collect::<Option<Vec<_>>>())?
        };
        let as_tree = |mould: &Self| mould.ty(types).filter(|ty| !mould.has_gap() && types.form(ty).is_some());
        let joined =
            match (self, other) {
                _ if self == other => self.clone(),
                (Self::Fixed(Value::Moved), _) | (_, Self::Fixed(Value::Moved)) => ABSENT,
                (Self::Shared(a), Self::Shared(b)) => Self::Shared(Box::new(a.join(b, types)?)),
                (Self::Mut(a, ty), Self::Mut(b, other)) => {
                    Self::Mut(Box::new(a.join(b, types)?), ty.clone().or(other.clone()))
                }
                (Self::Shared(a), Self::Mut(b, _)) | (Self::Mut(b, _), Self::Shared(a)) => {
                    Self::Shared(Box::new(a.join(b, types)?))
                }
                (Self::Data(def, variant, a), Self::Data(same, too, b)) if (def, variant) == (same, too) => {
                    Self::Data(*def, *variant, all(a, b)?)
                }
                (Self::Tree(Ty::Named(def, arguments)), gapped) | (gapped, Self::Tree(Ty::Named(def, arguments)))
                    if gapped.has_gap() =>
                {
                    match Self::one_level(types, *def, arguments) {
                        parts @ Self::Data(..) => parts.join(gapped, types)?,
                        _ => ABSENT,
                    }
                }
                (Self::Tree(ty), Self::Tree(_) | Self::Data(..)) | (Self::Data(..), Self::Tree(ty)) => {
                    Self::Tree(ty.clone())
                }
                (
                    Self::Data(def, ..) | Self::Key(Kind::Enum(def)),
                    Self::Data(same, ..) | Self::Key(Kind::Enum(same)),
                ) if def == same && types.is_fieldless(*def) => Self::Key(Kind::Enum(*def)),
                (Self::Data(def, ..) | Self::Choice(def, _), Self::Data(same, ..) | Self::Choice(same, _))
                    if def == same =>
                {
                    if let Some(ty) =
                        as_tree(self).or_else(|| as_tree(other)).filter(|_| !self.has_gap() && !other.has_gap())
                    {
                        return Some(Self::Tree(ty));
                    }
                    if *def == TREE || types.defs[*def].role.is_some() {
                        return Some(ABSENT);
                    }
                    let variants = (0..types.defs[*def].variants.len()).map(|variant| {
                        match (self.variant(variant), other.variant(variant)) {
                            (Some(a), Some(b)) => all(a, b).map(Some),
                            (a, b) => Some(a.or(b).map(<[Self]>::to_vec)),
                        }
                    });
                    Self::Choice(*def, variants.collect::<Option<_>>()?)
                }
                (Self::Key(Kind::Integer), Self::Key(Kind::Plain))
                | (Self::Key(Kind::Plain), Self::Key(Kind::Integer)) => Self::Key(Kind::Plain),
                _ if self.is_key_like(types) && other.is_key_like(types) => Self::Key(Kind::Plain),
                _ => return None,
            };
        Some(joined.tidy(types, true))
    }

    fn variant(&self, wanted: usize) -> Option<&[Self]> {
        match self {
            Self::Data(_, variant, fields) if *variant == wanted => Some(fields),
            Self::Choice(_, variants) => variants[wanted].as_deref(),
            _ => None,
        }
    }
}

impl<'a> Lowerer<'a> {
    /// The narrowest mould of a value. Its `&mut`s are cursors if it is `moving`, and otherwise stay as they are.
    pub(super) fn mould_of(
        &mut self,
        state: &mut State<'a>,
        value: &Value<'a>,
        moving: bool,
        at: At<'a>,
    ) -> Step<Mould<'a>> {
        let mut all = |this: &mut Self, fields: &[Value<'a>]| {
            fields.iter().map(|f| this.mould_of(state, f, moving, at)).collect::<Step<Vec<_>>>()
        };
        let mould = match value {
            Value::Key(_, kind) => Mould::Key(*kind),
            Value::Data(def, variant, fields) => Mould::Data(*def, *variant, all(self, fields)?),
            Value::Choice(def, _, variants) => Mould::Choice(
                *def,
                variants.iter().map(|fields| fields.as_ref().map(|f| all(self, f)).transpose()).collect::<Step<_>>()?,
            ),
            Value::Tree(tree, ty) => match ty.def().and_then(|def| self.types.empty_and_full(def).0) {
                Some(empty) if state.shape(*tree) == Some(None) => {
                    let leaf = self.unfold(state, value, empty, at)?;
                    self.mould_of(state, &leaf, moving, at)?
                }
                _ => Mould::Tree(ty.clone()),
            },
            Value::Shared(inner) => Mould::Shared(Box::new(self.mould_of(state, inner, moving, at)?)),
            Value::Mut(place) if moving => {
                let target = self.read(state, place, at)?;
                let mould = self.mould_of(state, &target, false, at)?;
                let ty = self.declared_type(state, place, at)?.or_else(|| mould.ty(self.types));
                Mould::Mut(Box::new(mould), ty)
            }
            _ => Mould::Fixed(value.clone()),
        };
        Ok(mould.tidy(self.types, true))
    }

    /// The type of a place that lies within one of the definitions that hold trees.
    pub(super) fn declared_type(&mut self, state: &mut State<'a>, place: &Place, at: At<'a>) -> Step<Option<Ty>> {
        for length in (0..=place.path.len()).rev() {
            let (outer, inner) = place.path.split_at(length);
            let ty = match self.read(state, &Place { cell: place.cell, path: outer.to_vec() }, at)? {
                Value::Tree(_, ty) => ty,
                Value::Data(def, ..) | Value::Choice(def, ..) if self.types.defs[def].holds_trees => {
                    Ty::named(def, Vec::new())
                }
                _ => continue,
            };
            return Ok((!inner.iter().any(|projection| matches!(projection, Projection::Part(_))))
                .then(|| self.type_at(ty, inner)));
        }
        Ok(None)
    }
}
