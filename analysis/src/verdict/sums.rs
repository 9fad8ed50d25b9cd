//! Amortised bounds add up over a run only if every keeper pays for the potential that they store.

use super::Goal;
use super::bound::stored;
use super::payload::Payload;
use crate::collections::{CollectVec, PushAll};
use crate::flow;
use crate::keepers::{Exposure, Guard, Inside, is_empty_by_default, may_call_any, may_store};
use crate::language::{Form, Program};
use crate::potential::{Mark, Potential, Signature};
use crate::prove::stored::{Stored, greater, part};
use crate::source::{Def, Kind};
use crate::typing::Types;
use crate::typing::slots::{Slot, slots};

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

/// A tree that a goal hands back, and that can store potential.
struct Store<'a> {
    tree: usize,
    structure: Structure<'a>,
    place: usize,
    /// There is none if the goal has no bound.
    potential: Option<Potential>,
}

fn stores<'a>(types: &Types<'a>, program: &Program, goal: &Goal<'a>, bound: Option<&Signature>) -> Vec<Store<'a>> {
    let results = goal.scopes.results.iter().zip(&program.functions[goal.id].results).enumerate();
    let store = |(tree, ((_, slot), form)): (usize, (&(_, Slot<'a>), &Form))| Store {
        tree,
        structure: structure(types, slot),
        place: form.place,
        potential: bound.map(|bound| part(&bound.result, tree)),
    };
    results.filter(|it| it.1.1.stores).map(store).collect_vec()
}

/// What may store potential beside the functions that are `analysed` together, and those of them that lend a tree to
/// code that does not pay.
fn beside<'a>(types: &Types<'a>, guard: Guard<'a>, is_shared: bool, analysed: &[Def<'a>]) -> Strangers {
    types.claims.tentatively(|| {
        let (inside, mut strangers) = (Inside::new(types, guard), Strangers::default());
        for def in inside.keepers(&[]).into_iter().map(|keeper| keeper.def) {
            if analysed.contains(&def) {
                strangers.unpaid.push_all(guard.is_lent_by(types, def).then(|| def.name.clone()));
            } else if !matches!(def.kind, Kind::Function | Kind::Const)
                || may_store(types, guard, def)
                || may_call_any(types, def, analysed)
            {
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
        let is_filled =
            guard.is_wrapper && types.derives(guard.def, "Default") && !is_empty_by_default(types, guard.ty(types));
        strangers.unmarked.push_all(is_filled.then(|| "default".to_owned()));
        strangers.unmarked.push_all(guard.unread_attribute(types).map(|attribute| format!("#[{attribute}]")));
        (strangers, false)
    })
}

/// The type of a bare node, if any code can change a field of it that the potential counts.
fn public_mark<'a>(types: &Types<'a>, slot: &Slot<'a>, potential: &Potential) -> Option<String> {
    let marks = potential.0.iter().filter_map(|term| term.0.mark());
    let field =
        |mark: Mark| Some(Payload::of_tree(&flow::Program::new(types), slot.ty).find(&[mark.field])?.route[0].field);
    let fields = Some(marks.filter_map(field).collect_vec()).filter(|fields| !fields.is_empty())?;
    let guard = Guard::of(types, slot).filter(|guard| !guard.is_wrapper)?;
    matches!(guard.exposure(types, &fields)?, Exposure::Public(_)).then(|| guard.def.name.clone())
}

fn add_new(names: &mut Vec<String>, more: impl IntoIterator<Item = String>) {
    more.into_iter().for_each(|name| names.push_all((!names.contains(&name)).then_some(name)));
}

/// The goals that are analysed together.
struct Ledger<'l, 'a> {
    types: &'l Types<'a>,
    analysed: Vec<Def<'a>>,
    stores: Vec<Vec<Store<'a>>>,
    known: Vec<(Guard<'a>, Strangers)>,
}

impl<'a> Ledger<'_, 'a> {
    /// Adds the goals that hand back a tree of the slot's structure with a `wrong` potential for its place, and whatever
    /// else can change such a tree. The potential may be `by_place`.
    fn charge(
        &mut self,
        to: &mut Strangers,
        slot: &Slot<'a>,
        by_place: bool,
        wrong: &dyn Fn(usize, &Potential) -> bool,
    ) {
        let (types, structure) = (self.types, structure(self.types, slot));
        let is_wrong = |it: &Store<'a>| {
            it.structure == structure && it.potential.as_ref().is_some_and(|kept| wrong(it.place, kept))
        };
        let unpaid = self.analysed.iter().zip(&self.stores).filter(|it| it.1.iter().any(is_wrong));
        add_new(&mut to.unpaid, unpaid.map(|it| it.0.name.clone()));
        let is_shared = types.is_shared_family(slot.form);
        to.is_shared |= is_shared;
        let Some(guard) = structure.0 else {
            return add_new(&mut to.public, slot.holder().map(|def| def.name.clone()));
        };
        // A struct further out can move a whole wrapper to a place with another potential.
        let outer = if by_place { guard.around(types, slot) } else { Vec::new() };
        let holder = slot
            .holder()
            .or(guard.is_public.then_some(guard.def))
            .filter(|_| !guard.is_wrapper && (guard.is_public || by_place));
        let public = outer.iter().filter(|it| it.is_public).map(|it| it.def).chain(holder);
        add_new(&mut to.public, public.map(|def| def.name.clone()));
        for guard in [guard].into_iter().chain(outer.into_iter().filter(|it| !it.is_public)) {
            let is_new = self.known.iter().all(|it| it.0 != guard);
            self.known.push_all(is_new.then(|| (guard, beside(types, guard, is_shared, &self.analysed))));
            for (_, found) in self.known.iter().filter(|it| it.0 == guard) {
                add_new(&mut to.unmarked, found.unmarked.clone());
                add_new(&mut to.unpaid, found.unpaid.clone());
                to.has_unread_code |= found.has_unread_code;
            }
        }
    }

    /// The functions that hand out the bare trees of a structure, perhaps taken from a wrapper, and are not analysed.
    fn suppliers(&self, wanted: Structure<'a>) -> Vec<String> {
        let (types, Some(guard)) = (self.types, wanted.0.filter(|guard| !guard.is_wrapper)) else { return Vec::new() };
        let supplies = |def: &Def<'a>| {
            let is_given = |slot: &Slot<'a>| slot.form.stores && structure(types, slot) == wanted;
            def.kind == Kind::Function
                && !self.analysed.contains(def)
                && types.source.is_enabled(*def)
                && slots(types, types.signature(*def).output).trees.iter().any(is_given)
        };
        types.source.code_in(guard.boundary).into_iter().filter(supplies).map(|def| def.name.clone()).collect_vec()
    }

    fn strangers(&mut self, program: &Program, index: usize, goal: &Goal<'a>, bound: &Signature) -> Strangers {
        let (function, mut strangers) = (&program.functions[goal.id], Strangers::default());
        for (tree, structure) in self.stores[index].iter().map(|it| (it.tree, it.structure)).collect_vec() {
            let trees =
                self.stores[index].iter().filter(|it| it.structure == structure).map(|it| it.tree).collect_vec();
            let kept = Stored::most(function, bound, &trees);
            if trees[0] == tree && !kept.is_nothing() {
                let slot = &goal.scopes.results[tree].1;
                let places = trees.iter().map(|&tree| function.results[tree].place).collect_vec();
                // The places of another struct are that one's affair.
                let is_own = |place: usize| place == 0 || !kept.differs_by_place() || places.contains(&place);
                let differs = |place, other: &Potential| is_own(place) && *other != kept.at(place);
                self.charge(&mut strangers, slot, kept.differs_by_place(), &differs);
            }
        }
        // An argument may bring its potential from another structure.
        let brought = stored(program, goal, bound);
        for (tree, ((_, slot), (_, form))) in goal.scopes.arguments.iter().zip(&function.trees).enumerate() {
            let needed = part(&brought, tree);
            if !needed.0.is_empty() {
                let is_short =
                    |place, other: &Potential| place == form.place && greater(other.clone(), &needed) != *other;
                self.charge(&mut strangers, slot, form.place != 0, &is_short);
                add_new(&mut strangers.public, public_mark(self.types, slot, &needed));
                let structure = structure(self.types, slot);
                if self.stores[index].iter().all(|it| it.structure != structure) {
                    add_new(&mut strangers.unmarked, self.suppliers(structure));
                }
            }
        }
        strangers
    }
}

/// For each of these goals, with its bound if it has one.
pub(super) fn strangers<'a>(
    types: &Types<'a>,
    program: &Program,
    goals: &[(&Goal<'a>, Option<&Signature>)],
) -> Vec<Strangers> {
    let stores = goals.iter().map(|goal| stores(types, program, goal.0, goal.1)).collect_vec();
    let analysed = goals.iter().map(|goal| goal.0.def).collect_vec();
    let mut ledger = Ledger { types, analysed, stores, known: Vec::new() };
    let of_goal = |(index, &(goal, bound)): (usize, &(&Goal<'a>, Option<&Signature>))| {
        bound.map(|bound| ledger.strangers(program, index, goal, bound)).unwrap_or_default()
    };
    goals.iter().enumerate().map(of_goal).collect_vec()
}
