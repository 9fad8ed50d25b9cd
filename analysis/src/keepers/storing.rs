//! Tells the keepers that may leave nodes in a structure from those that only use one up, or make an empty one.

use super::Guard;
use super::drops::is_drop;
use super::writers::{may_name, typed};
use crate::collections::CollectVec;
use crate::source::{Def, Kind};
use crate::typing::body::{Callee, Expr, ExprKind};
use crate::typing::slots::slots;
use crate::typing::{Head, Ty, Types};

/// The levels of constructors without arguments that are looked into.
const HELPERS: usize = 3;

/// Whether a value of this type, in the function's signature, may take, change or hide a tree that no type shows: as a
/// callback does, or a `Box<dyn Any>`.
fn may_carry<'a>(types: &Types<'a>, guard: Guard<'a>, def: Def<'a>, ty: Ty<'a>) -> bool {
    let (has_trees, predicates) = (|ty: &Ty<'a>| ty.any(&mut |part| types.holds_trees(part)), types.predicates(def));
    let carries = |part: Ty<'a>| match part.head {
        Head::Pointer => part.args().iter().any(has_trees),
        Head::Foreign(foreign) => foreign.name.starts_with("dyn") || foreign.name.starts_with("impl"),
        Head::Param(..) | Head::Assoc(_) => (predicates.iter())
            .filter(|it| it.args.iter().any(|argument| argument.any(&mut |it| it == part)))
            .any(|it| it.def.is_some_and(|it| !it.is_library()) || it.args.iter().any(has_trees)),
        _ => false,
    };
    let is_own = |part: Ty<'a>| part.def() == Some(guard.def);
    types.may_lead_by(ty, &|ty| types.all_fields(ty), &is_own, &carries)
}

/// Whether a static may hold a structure, which a keeper can then reach without a parameter.
fn may_be_static<'a>(types: &Types<'a>, guard: Guard<'a>) -> bool {
    let holds_one = |def: &Def<'a>| match def.kind {
        Kind::Static => types.holds_trees(types.signature(*def).output),
        Kind::Invocation => def.mentions("static") && def.mentions(guard.def.name()),
        _ => false,
    };
    types.source.modules().into_iter().any(|module| types.source.members(module).iter().any(holds_one))
}

/// Whether a keeper may call one of the marked functions, perhaps on a structure that it has changed.
pub fn may_call_any<'a>(types: &Types<'a>, def: Def<'a>, marked: &[Def<'a>]) -> bool {
    let calls = |callee: &Def<'a>| match typed(types, def) {
        Some(_) => may_name(types, def, *callee),
        None => def.tokens().windows(3).any(|it| it == ["self", ".", callee.name()]),
    };
    marked.iter().any(|callee| def.mentions(callee.name()) && calls(callee))
}

/// Whether a keeper may leave nodes in a structure.
pub fn may_store<'a>(types: &Types<'a>, guard: Guard<'a>, def: Def<'a>) -> bool {
    let signature = types.signature(def);
    if is_drop(types, def) && signature.inputs[0].referent().def() == Some(guard.def) {
        return false;
    }
    let (given, body) = (signature.inputs.iter().map(|&input| slots(types, input)).collect_vec(), types.body(def).ok());
    let is_lent = given.iter().any(|it| !it.sealed.is_empty() || it.trees.iter().any(|tree| tree.loan.is_some()));
    if is_lent || may_carry(types, guard, def, signature.output) {
        return true;
    }
    if given.iter().any(|it| !it.trees.is_empty()) {
        let parameters = body.iter().flat_map(|body| {
            let closures = body.functions.iter().skip(1);
            closures.flat_map(|it| &it.parameters).map(|it| body.solved(types, it.ty))
        });
        return types.holds_trees(signature.output)
            || may_be_static(types, guard)
            || { parameters }.any(|ty| types.lends_tree(ty))
            || signature.inputs.iter().any(|&input| may_carry(types, guard, def, input));
    }
    may_meet_nodes(types, def, HELPERS)
}

/// Whether the type's `Default` is sure to make no node.
pub fn is_empty_by_default<'a>(types: &Types<'a>, ty: Ty<'a>) -> bool {
    let is_written = |part: Ty<'a>| match part.head {
        Head::Adt(def) => !types.always_derives(def, "Default"),
        head => !matches!(head, Head::Tuple | Head::Array(_)),
    };
    let ends =
        |part: Ty<'a>| !types.holds_trees(part) || part.is("Option") || (Types::is_enum(part) && !is_written(part));
    !types.may_lead_by(ty, &|ty| types.all_fields(ty), &ends, &is_written)
}

/// Whether a function that is given no tree may build a node or get one, itself or through this many levels of helpers.
fn may_meet_nodes<'a>(types: &Types<'a>, def: Def<'a>, depth: usize) -> bool {
    types.body(def).ok().is_none_or(|body| {
        let has_trees = |expr: &Expr<'a>| types.holds_trees(body.solved(types, expr.ty));
        let meets_nodes = |expr: &Expr<'a>| match &*expr.kind {
            ExprKind::Build(_, fields, _) => {
                !fields.is_empty() && types.role(body.solved(types, expr.ty)).is_some_and(|it| it.is_node)
            }
            ExprKind::Call(Callee::Def { def, .. }, _) if def.is_library() => {
                has_trees(expr) && !(def.name == "default" && is_empty_by_default(types, body.solved(types, expr.ty)))
            }
            ExprKind::Call(Callee::Def { def, .. }, values) if values.is_empty() && has_trees(expr) => {
                let is_open = def.owner().is_some_and(|owner| owner.kind == Kind::Trait);
                is_open || depth == 0 || may_meet_nodes(types, *def, depth - 1)
            }
            ExprKind::Call(_, values) => values.iter().chain([expr]).any(has_trees),
            kind => matches!(kind, ExprKind::Field(..)) && has_trees(expr),
        };
        body.functions.iter().any(|function| function.value.any(&meets_nodes))
    })
}
