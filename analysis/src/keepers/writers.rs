//! Rules out writers and callers by their typed bodies. A body that has no types may be either.

use super::Guard;
use crate::collections::{CollectVec, PushAll};
use crate::source::{Def, Kind};
use crate::typing::body::{Body, Callee, Expr, ExprKind, Pattern, PatternKind};
use crate::typing::{Head, Ty, Types};
use std::rc::Rc;

pub fn typed<'a>(types: &Types<'a>, def: Def<'a>) -> Option<Rc<Body<'a>>> {
    let has_body = def.function().is_some_and(|it| it.body.is_some()) || def.kind == Kind::Const;
    has_body.then(|| types.body(def).ok()).flatten()
}

/// Whether any expression or any whole pattern of an item passes the test, or might.
pub fn any<'a>(
    types: &Types<'a>,
    def: Def<'a>,
    test: &dyn Fn(&Body<'a>, &Expr<'a>) -> bool,
    test_pattern: &dyn Fn(&Body<'a>, &Pattern<'a>) -> bool,
) -> bool {
    let Some(body) = typed(types, def) else { return true };
    let mut pending = body.functions.iter().map(|function| &function.value).collect_vec();
    while let Some(expr) = pending.pop() {
        let (patterns, parts) = expr.parts();
        if test(&body, expr) || patterns.iter().any(|pattern| test_pattern(&body, pattern)) {
            return true;
        }
        pending.push_all(parts);
    }
    body.functions.iter().flat_map(|function| &function.parameters).any(|pattern| test_pattern(&body, pattern))
}

/// What it does to its own `self` does not count if that `is_excused`.
pub fn may_write<'a>(types: &Types<'a>, guard: Guard<'a>, def: Def<'a>, is_excused: bool) -> bool {
    let is_guard = |body: &Body<'a>, ty: Ty<'a>| body.solved(types, ty).def() == Some(guard.def);
    let is_in_guard = |body: &Body<'a>, place: &Expr<'a>| {
        let is_shared = |ty| body.solved(types, ty).head == Head::Ref(false);
        let is_self = |base: &Expr<'a>| match &*base.kind {
            ExprKind::Deref(pointer) => matches!(*pointer.kind, ExprKind::Local(0)),
            kind => matches!(kind, ExprKind::Local(0)),
        };
        let counts = |base: &Expr<'a>| is_guard(body, base.ty) && !(is_excused && is_self(base));
        place.bases().any(|it| matches!(&*it.kind, ExprKind::Field(base, _) if counts(base)))
            && !place.bases().any(|it| matches!(&*it.kind, ExprKind::Deref(pointer) if is_shared(pointer.ty)))
    };
    let writes = |body: &Body<'a>, expr: &Expr<'a>| match &*expr.kind {
        ExprKind::Build(_, fields, base) => is_guard(body, expr.ty) && (base.is_some() || !fields.is_empty()),
        ExprKind::Assign(place, _) | ExprKind::Borrow(true, place) | ExprKind::Lend(place) => is_in_guard(body, place),
        ExprKind::Match(place, _) | ExprKind::Test(_, place) | ExprKind::Let(_, Some(place), _) => {
            is_in_guard(body, place) && expr.parts().0.iter().any(|pattern| pattern.borrows_mutably())
        }
        _ => match body.solved(types, expr.ty).head {
            Head::Function(made) => made == guard.def || (made.kind == Kind::Variant && made.parent == Some(guard.def)),
            _ => false,
        },
    };
    fn borrows<'a>(pattern: &Pattern<'a>, is_guard: &dyn Fn(Ty<'a>) -> bool) -> bool {
        (matches!(*pattern.kind, PatternKind::Variant(..)) && is_guard(pattern.ty) && pattern.borrows_mutably())
            || pattern.children().iter().any(|child| borrows(child, is_guard))
    }
    any(types, def, &writes, &|body, pattern| borrows(pattern, &|ty| is_guard(body, ty)))
}

/// A trait's method stands for each that has its name.
pub fn may_name<'a>(types: &Types<'a>, caller: Def<'a>, callee: Def<'a>) -> bool {
    let is_it = |def: Def<'a>| {
        def == callee || (def.name == callee.name && def.owner().is_some_and(|it| it.kind == Kind::Trait))
    };
    let names = |body: &Body<'a>, expr: &Expr<'a>| match (&*expr.kind, body.solved(types, expr.ty).head) {
        (ExprKind::Call(Callee::Foreign(unresolved), _), _) => unresolved.name == callee.name,
        (&ExprKind::Call(Callee::Def { def, .. }, _), _) | (_, Head::Function(def)) => is_it(def),
        _ => false,
    };
    any(types, caller, &names, &|_, _| false)
}
