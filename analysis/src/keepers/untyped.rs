//! A value whose type was not worked out is taken for a key. Code within the boundary must not treat one as a structure.

use super::writers::{any, typed};
use super::{Exposure, Guard};
use crate::source::Def;
use crate::source::names::Origin;
use crate::typing::body::{Body, Callee, Expr, ExprKind};
use crate::typing::{Head, Ty, Types};

fn any_in_closure<'a>(types: &Types<'a>, def: Def<'a>, test: &dyn Fn(&ExprKind<'a>) -> bool) -> bool {
    let Some(body) = typed(types, def) else { return false };
    body.functions.iter().skip(1).any(|closure| closure.value.any(&|expr| test(&expr.kind)))
}

/// Whether the value, or what it may point to, is of a type that is unknown, or whose definition is not read.
fn is_unknown<'a>(types: &Types<'a>, body: &Body<'a>, expr: &Expr<'a>) -> bool {
    body.solved(types, expr.ty)
        .any(&mut |part| part.foreign().is_some_and(|it| it.name.is_empty() || it.origin == Origin::Unseen))
}

/// Whether a value of the type, which is not followed, may lead to any other by a `Deref` of the crate's or of a bound.
fn may_lead_on<'a>(types: &Types<'a>, body: &Body<'a>, expr: &Expr<'a>) -> bool {
    let is_open = |part: Ty<'a>| match part.head {
        Head::Adt(def) => !def.is_library(),
        Head::Foreign(foreign) => foreign.name.starts_with("dyn") || foreign.name.starts_with("impl"),
        head => matches!(head, Head::Param(..) | Head::Assoc(_)),
    };
    let ty = body.solved(types, expr.ty);
    ty.referent().def().is_none_or(Def::is_library) && ty.any(&mut |part| is_open(part))
}

/// How an item may change a field of the guard in such a value.
pub fn exposure<'a>(types: &Types<'a>, guard: Guard<'a>, def: Def<'a>) -> Option<Exposure> {
    let field = |name: &str| types.declared_fields(guard.def).iter().find(|it| it.0 == name).map(|it| it.2);
    if any_in_closure(types, def, &|kind| matches!(kind, ExprKind::Part(_, Ok(name)) if field(name).is_some())) {
        return Some(Exposure::Closure(def.name.clone()));
    }
    let is_guarded = |name: &str| field(name).is_some_and(|ty| guard.depends_on(types, ty));
    let changes = |body: &Body<'a>, expr: &Expr<'a>| {
        let place = match &*expr.kind {
            ExprKind::Assign(place, _) | ExprKind::Borrow(true, place) | ExprKind::Lend(place) => place,
            ExprKind::Match(place, _) | ExprKind::Test(_, place) | ExprKind::Let(_, Some(place), _) => place,
            _ => return false,
        };
        place.bases().any(|it| match &*it.kind {
            ExprKind::Part(base, Ok(name)) => {
                is_guarded(name) && (is_unknown(types, body, base) || may_lead_on(types, body, base))
            }
            _ => false,
        })
    };
    (typed(types, def).is_some() && any(types, def, &changes, &|_, _| false))
        .then(|| Exposure::Untyped(def.name.clone()))
}

/// Whether a function may call a method on such a value.
pub fn may_call<'a>(types: &Types<'a>, caller: Def<'a>, callee: Def<'a>) -> bool {
    let is_named =
        |kind: &ExprKind<'a>| matches!(kind, ExprKind::Call(Callee::Foreign(it), _) if it.name == callee.name);
    let is_on_unknown = |body: &Body<'a>, expr: &Expr<'a>| {
        is_named(&expr.kind)
            && expr.parts().1.first().is_some_and(|receiver| {
                is_unknown(types, body, receiver)
                    || (may_lead_on(types, body, receiver) && types.source.mentions("DerefMut"))
            })
    };
    let is_method = callee.function().is_some_and(|it| it.signature.receiver().is_some());
    any_in_closure(types, caller, &is_named)
        || (is_method && typed(types, caller).is_some() && any(types, caller, &is_on_unknown, &|_, _| false))
}
