//! Amortised bounds add up over a run only if every keeper pays for the potential that they store.

use super::Goal;
use crate::collections::{CollectVec, PushAll};
use crate::keepers::{Exposure, Guard, Inside, is_drop};
use crate::language::Program;
use crate::potential::Signature;
use crate::prove::stored::Stored;
use crate::source::{Def, Kind};
use crate::typing::body::{Callee, Expr, ExprKind};
use crate::typing::slots::{Slot, slots};
use crate::typing::{Head, Ty, Types};

/// The levels of constructors without arguments that are looked into.
const HELPERS: usize = 3;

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

/// Whether a value of this type, in the function's signature, may take, change or hide a tree that no type shows: as a
/// callback does, or a `Box<dyn Any>`.
fn may_carry<'a>(types: &Types<'a>, guard: Guard<'a>, def: Def<'a>, ty: Ty<'a>) -> bool {
    let (has_trees, predicates) = (|ty: &Ty<'a>| ty.any(&mut |part| types.holds_trees(part)), types.predicates(def));
    let carries = |part: Ty<'a>| match part.head {
        Head::Pointer => part.args().iter().any(has_trees),
        Head::Foreign(foreign) => foreign.name.starts_with("dyn") || foreign.name.starts_with("impl"),
        Head::Param(..) | Head::Assoc(_) => (predicates.iter().filter(|it| it.args[0] == part))
            .any(|it| it.def.is_some_and(|it| !it.is_library()) || it.args.iter().any(has_trees)),
        _ => false,
    };
    let is_own = |part: Ty<'a>| part.def() == Some(guard.def);
    types.may_lead_by(ty, &|ty| types.all_fields(ty), &is_own, &carries)
}

/// Whether a keeper may leave nodes in a structure. One that only uses a structure up, or makes an empty one, does not.
fn may_store<'a>(types: &Types<'a>, guard: Guard<'a>, def: Def<'a>) -> bool {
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
            || { parameters }.any(|ty| types.lends_tree(ty))
            || signature.inputs.iter().any(|&input| may_carry(types, guard, def, input));
    }
    may_meet_nodes(types, def, HELPERS)
}

/// Whether a function that is given no tree may build a node or get one, itself or through this many levels of helpers.
fn may_meet_nodes<'a>(types: &Types<'a>, def: Def<'a>, depth: usize) -> bool {
    types.body(def).ok().is_none_or(|body| {
        let has_trees = |expr: &Expr<'a>| types.holds_trees(body.solved(types, expr.ty));
        let meets_nodes = |expr: &Expr<'a>| match &*expr.kind {
            ExprKind::Build(_, fields, _) => {
                !fields.is_empty() && types.role(body.solved(types, expr.ty)).is_some_and(|it| it.is_node)
            }
            ExprKind::Call(Callee::Def { def, .. }, _) if def.is_library() => false,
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

/// What may store potential beside the functions that are `analysed` together, and those of them that lend a tree to
/// code that does not pay.
fn beside<'a>(types: &Types<'a>, guard: Guard<'a>, is_shared: bool, analysed: &[Def<'a>]) -> Strangers {
    types.claims.tentatively(|| {
        let (inside, mut strangers) = (Inside::new(types, guard), Strangers::default());
        for def in inside.keepers(&[]).into_iter().map(|keeper| keeper.def) {
            if analysed.contains(&def) {
                strangers.unpaid.push_all(guard.is_lent_by(types, def).then(|| def.name.clone()));
            } else if !matches!(def.kind, Kind::Function | Kind::Const) || may_store(types, guard, def) {
                strangers.unmarked.push(def.name.clone());
            }
        }
        if let Some(Exposure::Unsafe(name) | Exposure::Closure(name) | Exposure::Untyped(name)) = inside.exposure {
            strangers.unmarked.push(name);
        }
        let is_copied = types.derives(guard.def, "Clone") && (guard.is_wrapper || !is_shared);
        strangers.unmarked.push_all(is_copied.then(|| "clone".to_owned()));
        (strangers, false)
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
    let mut known: Vec<(Guard<'a>, Strangers)> = Vec::new();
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
            let is_shared = types.is_shared_family(goals[index].0.scopes.results[tree].1.form);
            strangers.is_shared |= is_shared;
            let Some(guard) = structure.0 else { continue };
            let find = || (guard, beside(types, guard, is_shared, &analysed));
            known.push_all(known.iter().all(|it| it.0 != guard).then(find));
            for (_, found) in known.iter().filter(|it| it.0 == guard) {
                add_new(&mut strangers.unmarked, found.unmarked.clone());
                add_new(&mut strangers.unpaid, found.unpaid.clone());
            }
            let public = public(guard, &goals[index].0.scopes.results[tree].1, &stored);
            add_new(&mut strangers.public, public.map(|def| def.name.clone()));
        }
        strangers
    };
    (0..goals.len()).map(of_goal).collect_vec()
}
