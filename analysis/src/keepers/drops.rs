//! Lowering runs no `Drop`, so none may look at a structure that a keeper is in the middle of changing.
//!
//! All code that can see it then is in the keeper's flow form, where each call is resolved and each type is concrete.

use super::Guard;
use super::writers::any;
use crate::collections::{CollectVec, PushAll, Set};
use crate::flow::body::{Callee, Rvalue, Statement};
use crate::flow::{Program, definition};
use crate::limits;
use crate::source::{Def, Kind};
use crate::typing::body::{Body, Expr, ExprKind};
use crate::typing::claims::Claim;
use crate::typing::{Head, Ty, Types};

/// Whether a function is one of the crate's impls of `Drop::drop`.
pub fn is_drop<'a>(types: &Types<'a>, def: Def<'a>) -> bool {
    !def.is_library()
        && def.owner().and_then(|owner| types.implemented(owner)?.def) == Some(types.source.standard("Drop"))
}

/// Whether a `Drop` for one of the crate's types is in sight, if only in the words of a macro's call.
fn has_drop<'a>(types: &Types<'a>, ty: Ty<'a>) -> bool {
    let names = |it: Def<'a>, def: Def<'a>| types.source.aliases(def.name()).iter().any(|name| it.mentions(name));
    let is_in_call = |&it: &Def<'a>| it.kind == Kind::Invocation && ty.def().is_some_and(|def| names(it, def));
    types.has_drop(ty) || types.drops().iter().any(is_in_call)
}

/// Whether none is. Then rustc is to confirm that the code which is not read has none either.
pub fn claim_no_drop<'a>(types: &Types<'a>, ty: Ty<'a>) -> bool {
    let has_none = !has_drop(types, ty);
    if let Some(def) = ty.def().filter(|_| has_none) {
        types.claims.add(types.source.own(), Claim::Lacks(def, "Drop"));
    }
    has_none
}

pub struct Drops<'t, 'a> {
    pub program: &'t Program<'t, 'a>,
    pub guard: Guard<'a>,
    /// Whether the structure's own `Drop` may let other code see it.
    pub is_shown: bool,
}

impl<'a> Drops<'_, 'a> {
    /// Whether a keeper has a node in sight, and may drop a value whose `Drop` looks at the structure.
    pub fn may_show(&self, keeper: Def<'a>) -> bool {
        let (mut met, mut dropped) = (vec![self.program.generic(keeper)], Vec::new());
        for next in 0.. {
            let Some(&instance) = met.get(next) else { break };
            if next > limits::INSTANCES {
                return true;
            }
            // A keeper that reaches a function without a body is an obstacle already.
            let Ok(body) = self.program.body(instance) else { continue };
            let mut callees = Vec::new();
            body.visit(&mut |statement| match statement {
                Statement::Assign(place, value, _) => {
                    dropped.push(place.ty);
                    callees.push_all(if let Rvalue::Function(instance) = value { Some(*instance) } else { None });
                }
                Statement::Call(_, Callee::Free(instance) | Callee::Counted(instance), ..) => callees.push(*instance),
                _ => {}
            });
            dropped.push_all(body.locals.iter().map(|local| local.ty));
            for callee in callees.into_iter().filter(|&callee| definition(callee).is_some()) {
                met.push_all((!met.contains(&callee)).then_some(callee));
            }
        }
        let own = met.into_iter().filter_map(definition).filter(|def| !def.is_library()).collect_vec();
        let mut asked = Set::default();
        dropped.into_iter().any(|ty| asked.is_new(ty) && self.looks(ty))
            && own.into_iter().any(|def| self.sees_a_node(def))
    }

    fn sees_a_node(&self, def: Def<'a>) -> bool {
        let types = self.program.types;
        let may_be_node = |body: &Body<'a>, expr: &Expr<'a>| {
            let ty = body.solved(types, expr.ty);
            match &*expr.kind {
                ExprKind::Build(_, fields, _) => !fields.is_empty() && types.role(ty).is_some_and(|role| role.is_node),
                ExprKind::Block(..) | ExprKind::Branch(_) => false,
                _ => types.holds_trees(ty),
            }
        };
        any(types, def, &may_be_node, &|_, _| false)
    }

    /// Whether dropping a value of the type may look at a structure, or run a closure.
    fn looks(&self, ty: Ty<'a>) -> bool {
        let (types, is_guard) = (self.program.types, |ty: Ty<'a>| ty.def() == Some(self.guard.def));
        let is_borrowed =
            |ty: Ty<'a>| matches!(ty.head, Head::Ref(_) | Head::Closure(..) | Head::Function(_) | Head::Pointer);
        let is_seen = |ty: Ty<'a>| {
            is_guard(ty) || matches!(ty.head, Head::Closure(..) | Head::Unknown(_)) || types.callable(ty).is_some()
        };
        let looks = |part: Ty<'a>| match part.def() {
            _ if is_guard(part) => self.is_shown,
            Some(def) if !def.is_library() && self.program.may_lead_to(part, &|_| false, &is_seen) => {
                !claim_no_drop(types, part)
            }
            _ => false,
        };
        self.program.may_lead_to(ty, &is_borrowed, &looks)
    }
}
