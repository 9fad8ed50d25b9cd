//! The trees that go into a function and come out: how annotations name them, and where they are.

use super::payload::Payload;
use crate::annotation::{Named, Scope};
use crate::collections::{CollectVec, OrderBy, PushAll};
use crate::flow::{Program, hashed};
use crate::limits::Limit;
use crate::source::names::Origin;
use crate::source::{Def, Kind, Refusal, Site, name};
use crate::typing::slots::{self, Access, Slot};
use crate::typing::{Head, Ty, Types};
use syn::{FnArg, Pat};

#[derive(Default)]
pub struct Scopes<'a> {
    pub going_in: Scope,
    pub coming_out: Scope,
    /// Each tree's parameter, or none for the returned value, and its place within that.
    pub arguments: Vec<(Option<usize>, Slot<'a>)>,
    pub results: Vec<(Option<usize>, Slot<'a>)>,
}

/// The names that lead to a tree in a parameter. A tuple pattern's variables stand for its elements.
fn within(pattern: Option<&Pat>, index: usize, mut path: Vec<String>) -> Vec<String> {
    let root = match pattern {
        None => "self".to_owned(),
        Some(Pat::Ident(binder)) => name(&binder.ident),
        Some(Pat::Tuple(tuple)) if !tuple.elems.iter().any(|element| matches!(element, Pat::Rest(_))) => {
            match path.first().and_then(|first| tuple.elems.get(first.parse().ok()?)) {
                Some(element @ Pat::Ident(_)) => return within(Some(element), index, path.split_off(1)),
                _ => format!("arg{index}"),
            }
        }
        Some(_) => format!("arg{index}"),
    };
    path.insert(0, root);
    path
}

fn inputs(def: Def<'_>) -> Vec<&FnArg> {
    def.function().into_iter().flat_map(|function| &function.signature.inputs).collect_vec()
}

impl<'a> Scopes<'a> {
    pub(super) fn new(types: &Types<'a>, def: Def<'a>) -> Result<Self, Refusal<'a>> {
        let (signature, inputs, mut scopes) = (types.own_signature(def), inputs(def), Self::default());
        scopes.coming_out.outgoing = true;
        let parameters = signature.inputs.iter().enumerate().map(|(index, &ty)| (Some(index), ty));
        for (parameter, ty) in [(None, signature.output)].into_iter().chain(parameters) {
            let named = |route: &[Access<'a>]| match parameter.map(|index| (index, inputs[index])) {
                None => [vec!["result".to_owned()], slots::path(types, route)].concat(),
                Some((index, FnArg::Receiver(_))) => within(None, index, slots::path(types, route)),
                Some((index, FnArg::Typed(typed))) => within(Some(&typed.pat), index, slots::path(types, route)),
            };
            let found = slots::slots(types, ty);
            if found.is_cut_short() {
                return Err(Site::of(def).limit(Limit::Values));
            }
            let sealed = found.sealed.iter().map(|(route, reason)| (named(route), reason.to_string())).collect_vec();
            scopes.going_in.sealed.push_all(sealed.clone());
            scopes.coming_out.sealed.push_all(sealed);
            let tree = |slot: &Slot<'a>| {
                let marks = Payload::of_tree(&Program::new(types), slot.ty).marks(types);
                Named { path: named(&slot.route), nonempty: slot.form.nonempty, marks }
            };
            let mut outgoing = found.trees.clone();
            if parameter.is_some() {
                scopes.going_in.trees.push_all(found.trees.iter().map(tree));
                scopes.arguments.push_all(found.trees.into_iter().map(|slot| (parameter, slot)));
                outgoing.retain(|slot| slot.loan.is_some());
                outgoing.order_by(|slot| slot.loan);
            }
            scopes.coming_out.trees.push_all(outgoing.iter().map(tree));
            scopes.results.push_all(outgoing.into_iter().map(|slot| (parameter, slot)));
        }
        Ok(scopes)
    }

    /// The crate's own types that these trees have: each one's node, or for a `Tree` the type that holds it.
    pub(super) fn kinds(&self, types: &Types<'a>) -> Vec<Def<'a>> {
        let kind = |(_, slot): &(_, Slot<'a>)| match slot.form.family {
            0 => slot.holder(),
            family => Some(types.family(family)),
        };
        self.arguments.iter().chain(&self.results).filter_map(kind).collect_vec()
    }
}

/// A number for the innermost field on a tree's route whose struct has several trees, and for the tree's position in any
/// tuple or array there; or else 0.
pub(super) fn place<'a>(types: &Types<'a>, slot: &Slot<'a>) -> usize {
    let is_shared = |access: &Access<'a>| {
        access.ty.def().is_some_and(|def| def.kind == Kind::Struct) && slots::slots(types, access.ty).trees.len() > 1
    };
    let Some(last) = slot.route.iter().rposition(is_shared) else { return 0 };
    let inner = slot.route[last + 1..].iter().filter(|it| matches!(it.ty.head, Head::Tuple | Head::Array(_)));
    let fields = [&slot.route[last]].into_iter().chain(inner).map(|it| it.field).collect_vec();
    slot.route[last].ty.def().map_or(0, |def| hashed(&format!("{} {fields:?}", def.id)))
}

/// Whether the type is a table of records that hold numbers, which may be indices into it.
fn is_arena<'a>(types: &Types<'a>, ty: Ty<'a>) -> bool {
    let is_index = |field: Ty<'a>| match field.head {
        Head::Scalar(name) => ["usize", "u32", "u16"].contains(&name),
        _ => (field.is("Option") || matches!(field.head, Head::Array(_))) && field.any(&mut |part| part.is_integer()),
    };
    let is_record = |element: Ty<'a>| {
        let is_own = element.def().is_some_and(|def| !def.is_library());
        let indices = types.all_fields(element).iter().flatten().filter(|&&field| is_index(field)).count();
        indices >= if is_own { 1 } else { 2 }
    };
    ty.any(&mut |part| {
        part.foreign().is_some() && part.args().iter().any(|element| element.any(&mut |it| is_record(it)))
    })
}

/// Why a function without a tree in its signature may still be one over trees that are not understood.
pub(super) fn hidden_trees<'a>(types: &Types<'a>, def: Def<'a>) -> Option<Refusal<'a>> {
    let hidden = |ty: Ty<'a>| {
        let fields = types.all_fields(ty.referent().peeled()).iter().flatten();
        let is_own = |part: Ty<'a>| part.def().is_some_and(|def| !def.is_library()) && !types.is_flag(part);
        let is_unseen = |part: Ty<'a>| part.foreign().is_some_and(|it| it.origin > Origin::Std);
        types.sealed(ty).or_else(|| types.why_no_tree(ty)).or_else(|| {
            if [&ty].into_iter().chain(fields).any(|&part| is_arena(types, part)) {
                return Some("nodes in an arena, linked by indices, which have no shape that ownership shows; own each child in a `Box`");
            }
            ty.any(&mut |part| is_own(part) || is_unseen(part)).then_some(
                "a function with no tree in its signature; a tree is a recursive type of this crate that owns its children, or `amortised::Tree`",
            )
        })
    };
    let signature = types.own_signature(def);
    let refuse = |(syntax, &ty): (&'a FnArg, _)| Some(Site { syntax, within: def }.unsupported(hidden(ty)?));
    let returned = || Some(Site::of(def).unsupported(types.why_no_tree(signature.output)?));
    inputs(def).into_iter().zip(&*signature.inputs).find_map(refuse).or_else(returned)
}
