//! Lowering runs no `Drop`, so none may look at a structure that a keeper is in the middle of changing.

use super::Guard;
use super::writers::{any, typed};
use crate::collections::{CollectVec, PushAll};
use crate::source::{Def, Kind};
use crate::typing::body::{Body, Callee, Expr, ExprKind};
use crate::typing::slots::{Slot, slots};
use crate::typing::{Head, Ty, Types};
use std::cell::RefCell;

/// Whether a function is one of the crate's impls of `Drop::drop`.
pub fn is_drop<'a>(types: &Types<'a>, def: Def<'a>) -> bool {
    !def.is_library()
        && def.owner().and_then(|owner| types.implemented(owner)?.def) == Some(types.source.standard("Drop"))
}

pub struct Drops<'t, 'a> {
    pub types: &'t Types<'a>,
    pub guard: Guard<'a>,
    /// Whether the structure's own `Drop` may let other code see it.
    pub is_shown: bool,
}

impl<'a> Drops<'_, 'a> {
    /// Whether a function has a node in sight, and may drop a structure that is looked at then.
    pub fn may_show(&self, def: Def<'a>) -> bool {
        let types = self.types;
        let may_be_node = |body: &Body<'a>, expr: &Expr<'a>| {
            let ty = body.solved(types, expr.ty);
            match &*expr.kind {
                ExprKind::Build(_, fields, _) => !fields.is_empty() && types.role(ty).is_some_and(|role| role.is_node),
                ExprKind::Block(..) | ExprKind::Branch(_) => false,
                _ => types.holds_trees(ty),
            }
        };
        // A keeper that has no types is an obstacle already.
        def.kind == Kind::Function
            && typed(types, def).is_some()
            && any(types, def, &may_be_node, &|_, _| false)
            && self.may_drop(def)
    }

    fn has_own_drop(&self, ty: Ty<'a>) -> bool {
        ty.def().is_some_and(|it| !it.is_library() && it != self.guard.def) && self.types.has_drop(ty)
    }

    /// Whether dropping a value of the type may look at a structure, or run a closure.
    fn looks(&self, ty: Ty<'a>) -> bool {
        let is_seen = |slot: &Slot<'a>| {
            let mut holders = slot.route.iter().map(|it| it.ty).take_while(|it| it.def() != Some(self.guard.def));
            self.guard.may_protect(slot) && (self.is_shown || holders.any(|it| self.has_own_drop(it)))
        };
        let has_code =
            |ty: Ty<'a>| ty.any(&mut |it| matches!(it.head, Head::Closure(..)) || self.types.callable(it).is_some());
        let runs_code = |part: Ty<'a>| {
            self.has_own_drop(part) && self.types.all_fields(part).iter().flatten().any(|&it| has_code(it))
        };
        !matches!(ty.head, Head::Ref(_))
            && (slots(self.types, ty).trees.iter().any(is_seen) || ty.any(&mut |part| runs_code(part)))
    }

    /// Whether the function, or one to which it hands a structure or a closure, owns or overwrites such a value.
    fn may_drop(&self, def: Def<'a>) -> bool {
        let (types, met) = (self.types, RefCell::new(vec![def]));
        let is_structure = |ty: Ty<'a>| slots(types, ty).trees.iter().any(|slot| self.guard.may_protect(slot));
        // Only a function that has a body, and that knows a structure for one, can be followed.
        let follow = |def: Def<'a>, args: &[Ty<'a>]| {
            let (callee, args) = types.resolve(def, args).unwrap_or((def, args.to_vec()));
            // The library's `into` leads on to the crate's `from`.
            let sources =
                if callee.is_library() && callee.name().ends_with("into") { &["from", "try_from"][..] } else { &[] };
            for callee in sources.iter().flat_map(|name| types.source.named(name).to_vec()).chain([callee]) {
                let is_new = callee.kind == Kind::Function && !callee.is_library() && !met.borrow().contains(&callee);
                met.borrow_mut().push_all(is_new.then_some(callee));
            }
            args.iter().any(|&it| is_structure(it) && (!callee.is_library() || self.looks(it.referent())))
        };
        let drops = |body: &Body<'a>, expr: &Expr<'a>| {
            let solved = |ty: Ty<'a>| body.solved(types, ty);
            let is_handed = |value: &Expr<'a>| {
                is_structure(solved(value.ty)) || matches!(solved(value.ty).head, Head::Closure(..) | Head::Function(_))
            };
            let is_lost = match (&*expr.kind, solved(expr.ty).head) {
                (ExprKind::Call(Callee::Def { def, args, .. }, values), _) if values.iter().any(is_handed) => {
                    follow(*def, &args.iter().map(|&it| solved(it)).collect_vec())
                }
                (ExprKind::Call(Callee::Foreign(_), values), _) => values
                    .iter()
                    .any(|it| solved(it.ty).head == Head::Ref(true) && self.looks(solved(it.ty).referent())),
                (ExprKind::Unknown, Head::Function(def)) => follow(def, solved(expr.ty).args()),
                _ => false,
            };
            is_lost
                || match &*expr.kind {
                    ExprKind::Assign(place, _) => self.looks(solved(place.ty)),
                    _ => !expr.is_place() && self.looks(solved(expr.ty)),
                }
        };
        let next = |at: usize| met.borrow().get(at).copied();
        (0..)
            .map_while(next)
            .any(|def| any(types, def, &drops, &|body, pattern| self.looks(body.solved(types, pattern.ty))))
    }
}
