//! Amortised bounds add up over a run only if every keeper pays for the potential that they store.

use super::Goal;
use crate::collections::{CollectVec, PushAll};
use crate::keepers::{Guard, Inside, is_drop};
use crate::language::Program;
use crate::potential::{Potential, Signature};
use crate::prove::stored::{Stored, family, keeps};
use crate::source::{Def, Kind};
use crate::typing::Types;
use crate::typing::body::{Callee, ExprKind};
use crate::typing::slots::slots;

/// The keepers that a function's amortised bound does not add up with.
#[derive(Clone, Default)]
pub struct Strangers {
    /// These store another potential, or none.
    pub unpaid: Vec<String>,
    pub unmarked: Vec<String>,
}

/// The guard and the family of some trees.
type Structure<'a> = (Option<Guard<'a>>, usize);

/// The trees in which a goal can store potential.
fn structure<'a>(types: &Types<'a>, program: &Program, goal: &Goal<'a>) -> Option<Structure<'a>> {
    let function = &program.functions[goal.id];
    let (_, slot) = goal.scopes.results.get(function.results.iter().position(|form| keeps(function, form))?)?;
    Some((Guard::of(types, slot), family(function)?))
}

/// Whether a keeper hands back a tree that it was given, or one with nodes.
fn may_store<'a>(types: &Types<'a>, def: Def<'a>) -> bool {
    let (signature, mut pending) = (types.signature(def), Vec::new());
    let gets = |is_lent: bool| {
        signature.inputs.iter().any(|&input| {
            let found = slots(types, input);
            found.trees.iter().any(|it| !is_lent || it.loan.is_some())
                || (!found.sealed.is_empty() && (!is_lent || types.lends_tree(input)))
        })
    };
    if is_drop(types, def) || !(gets(true) || types.holds_trees(signature.output)) {
        return false;
    }
    let Some(body) = types.body(def).ok().filter(|_| !gets(false)) else { return true };
    pending.push_all(body.functions.iter().map(|function| &function.value));
    while let Some(expr) = pending.pop() {
        let ty = body.solved(types, expr.ty);
        match &*expr.kind {
            ExprKind::Build(_, fields, _) if !fields.is_empty() && types.role(ty).is_some_and(|it| it.is_node) => {
                return true;
            }
            ExprKind::Call(Callee::Def { def, .. }, _) if !def.is_library() && types.holds_trees(ty) => return true,
            _ => pending.push_all(expr.parts().1),
        }
    }
    false
}

/// The keepers that may store potential, and that are not among those `analysed` together.
fn unmarked<'a>(types: &Types<'a>, guard: Guard<'a>, analysed: &[Def<'a>]) -> Vec<String> {
    types.claims.tentatively(|| {
        let keepers = Inside::new(types, guard).keepers(&[]).into_iter().map(|keeper| keeper.def);
        let unmarked =
            keepers.filter(|&def| def.kind == Kind::Function && !analysed.contains(&def) && may_store(types, def));
        (unmarked.map(|def| def.name.clone()).collect_vec(), false)
    })
}

/// Whether a bound hands back just this potential with each of the structure's trees.
fn pays<'a>(
    types: &Types<'a>,
    program: &Program,
    (goal, bound): (&Goal<'a>, &Signature),
    structure: Structure<'a>,
    stored: &Stored,
) -> bool {
    goal.scopes.results.iter().zip(&program.functions[goal.id].results).enumerate().all(|(tree, ((_, slot), form))| {
        let terms = bound.result.0.iter().filter(|term| term.0.tree() == Some(tree));
        let kept: Potential = terms.map(|(basis, coefficient)| (basis.moved(0), *coefficient)).collect();
        !form.stores || (Guard::of(types, slot), form.family) != structure || kept == stored.at(form.place)
    })
}

/// For each of these goals, with its bound if it has one.
pub(super) fn strangers<'a>(
    types: &Types<'a>,
    program: &Program,
    goals: &[(&Goal<'a>, Option<&Signature>)],
) -> Vec<Strangers> {
    let structures = goals.iter().map(|goal| structure(types, program, goal.0)).collect_vec();
    let analysed = goals.iter().map(|goal| goal.0.def).collect_vec();
    let mut known: Vec<(Guard<'a>, Vec<String>)> = Vec::new();
    let of_goal = |(&(goal, signature), structure): (&(&Goal<'a>, Option<&Signature>), &Option<_>)| {
        let stored = Some(Stored::of(&program.functions[goal.id], signature?)).filter(|it| !it.is_nothing())?;
        let structure: Structure<'a> = (*structure)?;
        let unpaid = goals
            .iter()
            .filter(|(other, bound)| bound.is_some_and(|it| !pays(types, program, (other, it), structure, &stored)));
        let unmarked = structure.0.map(|guard: Guard<'a>| {
            known.push_all(known.iter().all(|it| it.0 != guard).then(|| (guard, unmarked(types, guard, &analysed))));
            known.iter().filter(|it| it.0 == guard).flat_map(|it| it.1.clone()).collect_vec()
        });
        Some(Strangers {
            unpaid: unpaid.map(|it| it.0.def.name.clone()).collect_vec(),
            unmarked: unmarked.unwrap_or_default(),
        })
    };
    goals.iter().zip(&structures).map(of_goal).map(Option::unwrap_or_default).collect_vec()
}
