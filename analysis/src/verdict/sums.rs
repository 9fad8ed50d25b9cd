//! Amortised bounds add up over a run only if every keeper pays for the potential that they store.

use super::Goal;
use crate::collections::{CollectVec, PushAll};
use crate::keepers::{Guard, Inside, is_drop};
use crate::language::Program;
use crate::potential::Signature;
use crate::prove::stored::Stored;
use crate::source::{Def, Kind};
use crate::typing::Types;
use crate::typing::body::{Callee, Expr, ExprKind};
use crate::typing::slots::{Slot, slots};

/// The keepers that a function's amortised bound does not add up with.
#[derive(Clone, Default)]
pub struct Strangers {
    /// These store another potential, or none.
    pub unpaid: Vec<String>,
    pub unmarked: Vec<String>,
    /// Any code can change the trees of these types.
    pub public: Vec<String>,
    /// A tree that stores potential may be shared, and an old version of it used again.
    pub is_shared: bool,
}

/// The guard and the family of some trees.
type Structure<'a> = (Option<Guard<'a>>, usize);

fn structure<'a>(types: &Types<'a>, slot: &Slot<'a>) -> Structure<'a> {
    (Guard::of(types, slot).or_else(|| Guard::of_wrapper(types, slot)), slot.form.family)
}

/// The results of a goal that can store potential, each with its structure.
fn stores<'a>(types: &Types<'a>, program: &Program, goal: &Goal<'a>) -> Vec<(usize, Structure<'a>)> {
    let results = goal.scopes.results.iter().zip(&program.functions[goal.id].results).enumerate();
    results.filter(|it| it.1.1.stores).map(|(tree, ((_, slot), _))| (tree, structure(types, slot))).collect_vec()
}

/// Whether a keeper may leave nodes in a structure. One that only uses a structure up, or makes an empty one, does not.
fn may_store<'a>(types: &Types<'a>, guard: Guard<'a>, def: Def<'a>) -> bool {
    let signature = types.signature(def);
    if is_drop(types, def) && signature.inputs[0].referent().def() == Some(guard.def) {
        return false;
    }
    let (given, body) = (signature.inputs.iter().map(|&input| slots(types, input)).collect_vec(), types.body(def).ok());
    if given.iter().any(|it| !it.sealed.is_empty() || it.trees.iter().any(|tree| tree.loan.is_some())) {
        return true;
    }
    if given.iter().any(|it| !it.trees.is_empty()) {
        let parameters = body.iter().flat_map(|body| {
            let closures = body.functions.iter().skip(1);
            closures.flat_map(|it| &it.parameters).map(|it| body.solved(types, it.ty))
        });
        return types.holds_trees(signature.output) || { parameters }.any(|ty| types.lends_tree(ty));
    }
    body.is_none_or(|body| {
        let has_trees = |expr: &Expr<'a>| types.holds_trees(body.solved(types, expr.ty));
        let meets_nodes = |expr: &Expr<'a>| match &*expr.kind {
            ExprKind::Build(_, fields, _) => {
                !fields.is_empty() && types.role(body.solved(types, expr.ty)).is_some_and(|it| it.is_node)
            }
            ExprKind::Call(Callee::Def { def, .. }, _) if def.is_library() => false,
            ExprKind::Call(_, values) => values.iter().chain([expr]).any(has_trees),
            kind => matches!(kind, ExprKind::Field(..)) && has_trees(expr),
        };
        body.functions.iter().any(|function| function.value.any(&meets_nodes))
    })
}

/// The keepers that may store potential, and that are not among those `analysed` together.
fn unmarked<'a>(types: &Types<'a>, guard: Guard<'a>, analysed: &[Def<'a>]) -> Vec<String> {
    types.claims.tentatively(|| {
        let keepers = Inside::new(types, guard).keepers(&[]).into_iter().map(|keeper| keeper.def);
        let unmarked = keepers
            .filter(|&def| def.kind == Kind::Function && !analysed.contains(&def) && may_store(types, guard, def));
        let derived = (guard.is_wrapper && types.derives(guard.def, "Clone")).then(|| "clone".to_owned());
        (unmarked.map(|def| def.name.clone()).chain(derived).collect_vec(), false)
    })
}

/// The type through which any code can change what a tree stores.
fn public<'a>(guard: Guard<'a>, slot: &Slot<'a>, stored: &Stored) -> Option<Def<'a>> {
    let wrapper = slot.route.iter().rev().find_map(|access| access.ty.def().filter(|def| !def.is_library()));
    wrapper.filter(|_| !guard.is_wrapper && (guard.is_public || stored.differs_by_place()))
}

fn add_new(names: &mut Vec<String>, more: impl IntoIterator<Item = String>) {
    more.into_iter().for_each(|name| names.push_all((!names.contains(&name)).then_some(name)));
}

/// For each of these goals, with its bound if it has one.
pub(super) fn strangers<'a>(
    types: &Types<'a>,
    program: &Program,
    goals: &[(&Goal<'a>, Option<&Signature>)],
) -> Vec<Strangers> {
    let all = goals.iter().map(|goal| stores(types, program, goal.0)).collect_vec();
    let analysed = goals.iter().map(|goal| goal.0.def).collect_vec();
    let kept = |index: usize, trees: &[usize]| {
        Some(Stored::among(&program.functions[goals[index].0.id], goals[index].1?, trees))
    };
    let mut known: Vec<(Guard<'a>, Vec<String>)> = Vec::new();
    let of_goal = |index: usize| {
        let mut strangers = Strangers::default();
        for &(tree, structure) in &all[index] {
            let trees = all[index].iter().filter(|it| it.1 == structure).map(|it| it.0).collect_vec();
            let Some(stored) = kept(index, &trees).filter(|it| trees[0] == tree && !it.is_nothing()) else { continue };
            let is_unpaid = |other: &usize| {
                let place = |tree: usize| program.functions[goals[*other].0.id].results[tree].place;
                let differs = |tree: usize| kept(*other, &[tree]).is_some_and(|it| it.at(0) != stored.at(place(tree)));
                all[*other].iter().any(|it| it.1 == structure && differs(it.0))
            };
            add_new(&mut strangers.unpaid, (0..goals.len()).filter(is_unpaid).map(|it| analysed[it].name.clone()));
            strangers.is_shared |= types.is_shared_family(goals[index].0.scopes.results[tree].1.form);
            let Some(guard) = structure.0 else { continue };
            known.push_all(known.iter().all(|it| it.0 != guard).then(|| (guard, unmarked(types, guard, &analysed))));
            add_new(&mut strangers.unmarked, known.iter().filter(|it| it.0 == guard).flat_map(|it| it.1.clone()));
            let public = public(guard, &goals[index].0.scopes.results[tree].1, &stored);
            add_new(&mut strangers.public, public.map(|def| def.name.clone()));
        }
        strangers
    };
    (0..goals.len()).map(of_goal).collect_vec()
}
