//! Amortised bounds add up over a run only if every keeper pays for the potential that they store.

use super::Goal;
use crate::collections::{CollectVec, PushAll};
use crate::keepers::{Exposure, Guard, Inside, may_store};
use crate::language::Program;
use crate::potential::Signature;
use crate::prove::stored::Stored;
use crate::source::{Def, Kind};
use crate::typing::Types;
use crate::typing::slots::Slot;

/// The keepers that a function's amortised bound does not add up with.
#[derive(Clone, Default)]
pub struct Strangers {
    /// These store another potential, or none.
    pub unpaid: Vec<String>,
    pub unmarked: Vec<String>,
    /// Any code can change the trees of these types.
    pub public: Vec<String>,
    /// Code that can reach the trees cannot be read.
    pub has_unread_code: bool,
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
        match inside.exposure {
            Some(Exposure::Unsafe(name) | Exposure::Closure(name) | Exposure::Untyped(name)) => {
                strangers.unmarked.push(name)
            }
            exposure => strangers.has_unread_code = exposure.is_some(),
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
            let slot = &goals[index].0.scopes.results[tree].1;
            // A struct further out can move a whole wrapper to a place with another potential.
            let outer = if stored.differs_by_place() { guard.around(types, slot) } else { Vec::new() };
            let open = outer.iter().filter(|it| it.is_public).map(|it| it.def).chain(public(guard, slot, &stored));
            add_new(&mut strangers.public, open.map(|def| def.name.clone()));
            for guard in [guard].into_iter().chain(outer.into_iter().filter(|it| !it.is_public)) {
                let find = || (guard, beside(types, guard, is_shared, &analysed));
                known.push_all(known.iter().all(|it| it.0 != guard).then(find));
                for (_, found) in known.iter().filter(|it| it.0 == guard) {
                    add_new(&mut strangers.unmarked, found.unmarked.clone());
                    add_new(&mut strangers.unpaid, found.unpaid.clone());
                    strangers.has_unread_code |= found.has_unread_code;
                }
            }
        }
        strangers
    };
    (0..goals.len()).map(of_goal).collect_vec()
}
