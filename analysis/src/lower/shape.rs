//! A shape says how a value crosses into or out of a core function, as so many trees and keys.
//!
//! A function's shapes come from its types. A loop's come from the values that reach its head, joined until they
//! cover them all, so that it keeps what every round has in common.

use super::Lowering;
use super::store::Store;
use super::value::Value;
use crate::collections::CollectVec;
use crate::flow::Program;
use crate::language::Form;
use crate::limits;
use crate::typing::trees::Layout;
use crate::typing::{Head, Ty, Types};

#[derive(Clone, PartialEq)]
pub enum Shape<'a> {
    Key(Ty<'a>),
    Tree(Ty<'a>, Form),
    /// One variant, with the form of the whole if that is a tree.
    Data(Ty<'a>, Option<Form>, usize, Vec<Shape<'a>>),
    /// A tag, and the fields of every variant that may occur. The absent variants' trees are leaves.
    Choice(Ty<'a>, Vec<Option<Vec<Shape<'a>>>>),
    /// A `&mut` to this type: its target goes in, and comes out again.
    Loan(Ty<'a>, Box<Shape<'a>>),
    /// Always this value, which holds no core variable.
    Fixed(Value<'a>),
}

/// What a `&mut` becomes.
#[derive(Clone, Copy, PartialEq)]
pub enum Loans {
    Tracked,
    /// Only those to trees are tracked. One to a key is released.
    OfTrees,
    /// Behind a `&`, or in a result: it is a view of its target.
    Frozen,
}

/// A type without its references and pointers, and whether any was a `&`.
fn peel<'a>(mut ty: Ty<'a>, mut is_shared: bool, through_loans: bool) -> (Ty<'a>, bool) {
    while let Some(target) = ty.pointee().filter(|_| ty.head != Head::Ref(true) || is_shared || through_loans) {
        (is_shared, ty) = (is_shared || matches!(ty.head, Head::Ref(_)), target);
    }
    (ty, is_shared)
}

fn form<'a>(types: &Types<'a>, ty: Ty<'a>, is_shared: bool) -> Option<Form> {
    types.form(ty).map(|form| Form { stores: form.stores && (!is_shared || types.is_shared_family(form)), ..form })
}

impl<'a> Shape<'a> {
    pub fn of_type(program: &Program<'_, 'a>, ty: Ty<'a>, loans: Loans) -> Self {
        Self::of_part(program, ty, (loans, false), &mut { limits::TYPE_PARTS })
    }

    fn of_part(program: &Program<'_, 'a>, ty: Ty<'a>, (loans, is_shared): (Loans, bool), budget: &mut usize) -> Self {
        let types = program.types;
        let (ty, is_shared) = peel(ty, is_shared, loans == Loans::Frozen && types.holds_trees(ty));
        *budget = budget.saturating_sub(if ty.has_params || ty.size > limits::BRACKETS { 4 } else { 1 });
        match (program.layout(ty), form(types, ty, is_shared)) {
            (_, Some(form)) => Self::Tree(ty, form),
            _ if *budget == 0 => Self::Key(ty),
            (Layout::Loan, _) if loans == Loans::Tracked || (loans == Loans::OfTrees && program.carries_trees(ty)) => {
                Self::Loan(ty.args[0], Box::new(Self::of_part(program, ty.args[0], (Loans::OfTrees, false), budget)))
            }
            (Layout::Fields, _) => Self::of_fields(program, ty, (loans, is_shared), budget),
            _ => Self::Key(ty),
        }
    }

    fn of_fields(program: &Program<'_, 'a>, ty: Ty<'a>, (loans, is_shared): (Loans, bool), budget: &mut usize) -> Self {
        let has_drop = || {
            ty.def().is_some_and(|def| !def.is_library())
                && program.types.lends(ty, &|_| true)
                && program.types.has_drop(ty)
        };
        let loans = if loans == Loans::Tracked && has_drop() { Loans::OfTrees } else { loans };
        let mut variants = program.all_fields(ty).iter().map(|fields| {
            fields.iter().map(|&it| Self::of_part(program, it, (loans, is_shared), budget)).collect_vec()
        });
        match Types::is_enum(ty) {
            true => Self::Choice(ty, variants.map(Some).collect_vec()),
            false => Self::Data(ty, form(program.types, ty, is_shared), 0, variants.next().unwrap_or_default()),
        }
    }

    /// The narrowest shape of a value. Its loans are cursors if it is `moving`, and otherwise stay as they are.
    pub fn of_value(store: &mut Store<'_, 'a>, value: &Value<'a>, ty: Ty<'a>, moving: bool) -> Lowering<'a, Self> {
        Self::narrowest(store, value, (ty, false), moving).map(|shape| shape.folded(store.program.types, true))
    }

    fn narrowest(
        store: &mut Store<'_, 'a>,
        value: &Value<'a>,
        (ty, is_shared): (Ty<'a>, bool),
        moving: bool,
    ) -> Lowering<'a, Self> {
        let (program, (ty, is_shared)) = (store.program, peel(ty, is_shared, !matches!(value, Value::Key(_))));
        let mut all = |own: Ty<'a>, variant: usize, fields: &[Value<'a>]| {
            let declared = program.fields(if own.head == ty.head { ty } else { own }, variant);
            fields
                .iter()
                .zip(declared)
                .map(|(field, &ty)| Self::narrowest(store, field, (ty, is_shared), moving))
                .collect::<Lowering<Vec<_>>>()
        };
        let own = |own: Ty<'a>| if own.head == ty.head { ty } else { own };
        Ok(match value {
            Value::Key(_) => Self::Key(ty),
            &Value::Data(of, variant, ref fields) => {
                Self::Data(own(of), form(program.types, own(of), is_shared), variant, all(of, variant, fields)?)
            }
            Value::Choice(of, _, variants) => {
                let variants = variants
                    .iter()
                    .enumerate()
                    .map(|(variant, fields)| fields.as_ref().map(|it| all(*of, variant, it)).transpose());
                Self::Choice(own(*of), variants.collect::<Lowering<_>>()?)
            }
            Value::Tree(tree) => match (form(program.types, ty, is_shared), program.types.empty_and_full(ty).0) {
                (Some(form), Some(empty)) if store.state.parts(*tree) == Some(None) => Self::Data(
                    ty,
                    Some(form),
                    empty,
                    program.fields(ty, empty).iter().map(|&it| Self::Key(it)).collect_vec(),
                ),
                (Some(form), _) => Self::Tree(ty, form),
                (None, _) => return store.unusable(&Value::Key(crate::language::Key::Tag(0)), ty),
            },
            Value::Loan(target) if moving => {
                let inner = store.load(target)?;
                Self::Loan(target.ty, Box::new(Self::of_value(store, &inner, target.ty, false)?))
            }
            _ => Self::Fixed(value.clone()),
        })
    }

    /// The shape in which the target of a `&mut` comes out, which was `before` going in. The loans in it must stay,
    /// and a node that goes in by its parts comes out by its parts.
    pub fn afterwards(&self, program: &Program<'_, 'a>, ty: Ty<'a>, before: Option<&Value<'a>>) -> Option<Self> {
        let shape = match *self {
            Self::Data(node, Some(_), ..) if !Types::is_enum(node) => {
                Self::of_fields(program, node, (Loans::OfTrees, peel(ty, false, false).1), &mut { limits::TYPE_PARTS })
            }
            _ => Self::of_type(program, ty, Loans::OfTrees),
        };
        shape.pinned(before)
    }

    fn pinned(self, value: Option<&Value<'a>>) -> Option<Self> {
        match (self, value) {
            (shape, _) if !shape.any(&|part| matches!(part, Self::Loan(..))) => Some(shape),
            (Self::Loan(..), Some(loan @ Value::Loan(_))) => Some(Self::Fixed(loan.clone())),
            (Self::Data(ty, form, variant, shapes), Some(Value::Data(_, _, fields))) => Some(Self::Data(
                ty,
                form,
                variant,
                shapes
                    .into_iter()
                    .zip(fields)
                    .map(|(shape, field)| shape.pinned(Some(field)))
                    .collect::<Option<_>>()?,
            )),
            _ => None,
        }
    }

    pub fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Data(.., fields) => fields.iter().any(|field| field.any(test)),
                Self::Choice(_, variants) => variants.iter().flatten().flatten().any(|field| field.any(test)),
                Self::Loan(_, inner) => inner.any(test),
                _ => false,
            }
    }

    /// Whether a `&mut` to a tree lies behind another.
    pub fn has_nested_loans(&self) -> bool {
        self.any(&|part| matches!(part, Self::Loan(_, inner) if inner.any(&|part| matches!(part, Self::Loan(..)))))
    }

    /// Whether a part is missing, so that the whole is no tree.
    fn has_gap(&self) -> bool {
        self.any(&|part| matches!(part, Self::Fixed(Value::Moved | Value::Lent(_))))
    }

    /// Makes each node one tree again, unless it has a gap or, at the `top`, a child that is always a leaf.
    fn folded(self, types: &Types<'a>, top: bool) -> Self {
        let fold = |fields: Vec<Self>, top| fields.into_iter().map(|field| field.folded(types, top)).collect_vec();
        match self {
            Self::Data(ty, form, variant, fields) => {
                let is_node = types.role(ty).is_some_and(|role| role.is_node && role.full == variant);
                let data = Self::Data(ty, form, variant, fold(fields, top && !is_node));
                let is_leaf = |child: &Self| matches!(*child, Self::Data(ty, Some(_), variant, _) if Some(variant) == types.empty_and_full(ty).0);
                match form.filter(|_| is_node && !data.has_gap() && !(top && data.any(&is_leaf))) {
                    Some(form) => Self::Tree(ty, form),
                    None => data,
                }
            }
            Self::Choice(ty, variants) => {
                Self::Choice(ty, variants.into_iter().map(|fields| Some(fold(fields?, top))).collect_vec())
            }
            other => other,
        }
    }

    fn variant(&self, wanted: usize) -> Option<&[Self]> {
        match self {
            Self::Data(_, _, variant, fields) if *variant == wanted => Some(fields),
            Self::Choice(_, variants) => variants.get(wanted)?.as_deref(),
            _ => None,
        }
    }

    /// A shape for the values of both, if there is one.
    pub fn join(&self, other: &Self, program: &Program<'_, 'a>) -> Option<Self> {
        self.joined(other, program).map(|shape| shape.folded(program.types, true))
    }

    fn joined(&self, other: &Self, program: &Program<'_, 'a>) -> Option<Self> {
        let types = program.types;
        let all =
            |a: &[Self], b: &[Self]| a.iter().zip(b).map(|(a, b)| a.joined(b, program)).collect::<Option<Vec<_>>>();
        let is_plain = |shape: &Self| {
            !shape.any(&|part| {
                matches!(part, Self::Tree(..) | Self::Loan(..) | Self::Fixed(_) | Self::Data(_, Some(_), ..))
            })
        };
        // What is partly moved cannot be used whole again, but what a cursor has borrowed comes back.
        let is_lent = |shape: &Self| shape.any(&|part| matches!(part, Self::Fixed(Value::Lent(_))));
        let lost = || (!is_lent(self) && !is_lent(other)).then_some(Self::Fixed(Value::Moved));
        Some(match (self, other) {
            _ if self == other => self.clone(),
            (Self::Fixed(Value::Moved), _) | (_, Self::Fixed(Value::Moved)) => Self::Fixed(Value::Moved),
            (Self::Loan(ty, a), Self::Loan(_, b)) => Self::Loan(*ty, Box::new(a.join(b, program)?)),
            (Self::Data(ty, form, variant, a), Self::Data(same, _, too, b))
                if (ty.head, variant) == (same.head, too) =>
            {
                Self::Data(*ty, *form, *variant, all(a, b)?)
            }
            (&Self::Tree(ty, form), gapped) | (gapped, &Self::Tree(ty, form)) if gapped.has_gap() => {
                match Types::is_enum(ty) {
                    true => lost()?,
                    false => Self::of_fields(program, ty, (Loans::OfTrees, !form.stores), &mut { limits::TYPE_PARTS })
                        .joined(gapped, program)?,
                }
            }
            (Self::Data(_, Some(_), ..), Self::Data(..)) if self.has_gap() || other.has_gap() => lost()?,
            (&(Self::Tree(ty, form) | Self::Data(ty, Some(form), ..)), Self::Tree(..) | Self::Data(_, Some(_), ..)) => {
                Self::Tree(ty, form)
            }
            (Self::Data(ty, ..) | Self::Choice(ty, _), Self::Data(same, ..) | Self::Choice(same, _))
                if ty.head == same.head && !types.is_flag(*ty) && types.all_fields(*ty).len() <= 64 =>
            {
                let variants = (0..types.all_fields(*ty).len()).map(|variant| {
                    match (self.variant(variant), other.variant(variant)) {
                        (Some(a), Some(b)) => all(a, b).map(Some),
                        (a, b) => Some(a.or(b).map(<[Self]>::to_vec)),
                    }
                });
                Self::Choice(*ty, variants.collect::<Option<_>>()?)
            }
            (Self::Key(ty) | Self::Data(ty, ..) | Self::Choice(ty, _), _) if is_plain(self) && is_plain(other) => {
                Self::Key(*ty)
            }
            _ => return None,
        })
    }
}
