//! One structure: its keepers lowered with their numbers, and the invariant that they are found to keep.

use super::members::Members;
use super::premise::{Cause, Doubt, Premise};
use crate::balance::Operation;
use crate::balance::contracts::{self, Contracts};
use crate::balance::guess::{self, Guess, Intent, Keys, Workshop};
use crate::balance::invariant::Invariant;
use crate::collections::{CollectVec, PushAll};
use crate::flow::Program;
use crate::keepers::{Exposure, Guard, Inside, Keeper};
use crate::lower::Functions;
use crate::source::{Def, Kind};
use crate::typing::Types;
use crate::typing::slots::Slot;
use crate::verdict::decide::is_broken;
use crate::verdict::payload::Payload;
use crate::verdict::{Goal, Scopes, goal};

/// What a structure is, for the purposes of one function.
#[derive(Clone, Copy, PartialEq)]
pub struct Subject<'a> {
    pub guard: Guard<'a>,
    pub family: usize,
    pub is_assumed: bool,
    /// Whether the arguments of marked helpers are checked at each call. Otherwise those are run through like unmarked
    /// ones, and their own bounds do not rest on the invariant.
    pub checks_helpers: bool,
}

pub struct Structure<'a> {
    pub functions: Functions<'a>,
    /// The keepers and the marked functions that could be lowered, each with its operation.
    pub members: Vec<Def<'a>>,
    pub operations: Vec<Operation>,
    /// The marked functions that a keeper runs in a way that their contracts do not see, perhaps in the middle of a repair.
    pub bypassed: Vec<Def<'a>>,
    pub grower: usize,
    pub contracts: Contracts,
    pub premise: Premise,
}

/// An invariant that is proved, with its contracts and the operation that grew its trees.
type Settled = Result<(Premise, Contracts, usize), Doubt>;

impl Structure<'_> {
    pub fn premise_of(&self, member: usize) -> Premise {
        Premise { trees: self.operations[member].going_in.clone(), ..self.premise.clone() }
    }
}

impl<'a> Subject<'a> {
    pub fn of(program: &Program<'_, 'a>, goal: &Goal<'a>) -> Option<Self> {
        let subject = |(_, slot): &(_, Slot<'a>)| {
            let payload = Payload::of(program, Some(slot.form.family).filter(|&it| it != 0 && !slot.form.list)?);
            // A node whose only field is a number holds its key there.
            let may_store = payload.stored.len()
                > usize::from(payload.keys == 1 && !payload.stored.iter().any(|it| it.field.is_tag));
            let guard = Guard::of(program.types, may_store.then_some(slot)?)?;
            let is_assumed = goal.arguments.assume_balanced;
            Some(Self { guard, family: slot.form.family, is_assumed, checks_helpers: false })
        };
        goal.scopes.arguments.iter().find_map(subject)
    }

    pub fn is_of(self, program: &Program<'_, 'a>, goal: &Goal<'a>) -> bool {
        Self::of(program, goal) == Some(Self { checks_helpers: false, ..self })
    }

    fn operation(self, types: &Types<'a>, scopes: &Scopes<'a>, function: usize, is_bare: bool) -> Operation {
        let kept = |slot: &Slot<'a>, is_protected: bool| slot.form.family == self.family && (is_bare || is_protected);
        Operation {
            function,
            going_in: scopes.arguments.iter().map(|it| kept(&it.1, self.guard.protects(types, &it.1))).collect_vec(),
            coming_out: scopes.results.iter().map(|it| kept(&it.1, self.guard.may_protect(&it.1))).collect_vec(),
        }
    }

    /// Adds to the `clients` each keeper that cannot be analysed.
    fn members(
        self,
        program: &Program<'_, 'a>,
        inside: &Inside<'_, 'a>,
        clients: &mut Vec<Def<'a>>,
        asking: &[Def<'a>],
    ) -> Members<'a> {
        let types = program.types;
        let is_marked = |&def: &Def<'a>| {
            let is_related = || Self::of(program, &Goal::read(types, def)).is_some_and(|it| it.guard == self.guard);
            def.may_have_attributes() && def.text().contains("amortised") && types.source.is_goal(def) && is_related()
        };
        let marked = inside.items.iter().copied().filter(is_marked).collect_vec();
        let bare = ["Clone", "Default"].map(|derive| self.guard.behind_derive(types, derive));
        let is_unclear = bare[0]
            .is_none()
            .then(|| Cause::Exposed(Exposure::Attribute("derive(Clone)".into(), self.guard.def.name.clone())));
        let bare = bare.into_iter().flatten().flatten().collect_vec();
        loop {
            let keepers = inside.keepers(clients);
            let mut roots: Vec<Def<'a>> = Vec::new();
            for def in keepers.iter().map(|it| it.def).chain(bare.iter().chain(&marked).chain(asking).copied()) {
                let is_lowerable = def.function().is_some() || def.kind == Kind::Const;
                roots.push_all((is_lowerable && !roots.contains(&def)).then_some(def));
            }
            let mut functions = Functions::lower(program, &roots);
            goal::attach_all(program, &mut functions, &mut Vec::new());
            let (mut defs, mut operations) = (Vec::new(), Vec::new());
            for (lowered, &def) in functions.lowered.iter().zip(&roots) {
                let header = &functions.program().functions[lowered.id];
                let scopes = Scopes::new(types, def).ok().filter(|it| {
                    (it.arguments.len(), it.results.len()) == (header.trees.len(), header.results.len())
                        && functions.program().involved(lowered.id).all(|function| !function.body.is_empty())
                        && !is_broken(functions.program(), lowered.id)
                        && functions.involved(lowered.id).flat_map(|it| &it.altered).all(|&it| it == self.family)
                });
                defs.push_all(scopes.as_ref().map(|_| def));
                operations
                    .push_all(scopes.map(|scopes| self.operation(types, &scopes, lowered.id, bare.contains(&def))));
            }
            let is_new = |it: &&Keeper<'a>| {
                !defs.contains(&it.def) && !clients.contains(&it.def) && (!it.may_break || inside.calls_hidden(it.def))
            };
            let unread = keepers.iter().filter(is_new).map(|it| it.def).collect_vec();
            if !unread.is_empty() {
                clients.push_all(unread);
                continue;
            }
            let keepers = keepers.iter().map(|it| it.def).chain(bare.iter().copied()).collect_vec();
            let lender = keepers.iter().find(|&&def| self.guard.is_lent_by(types, def));
            let lender = lender.map(|def| Exposure::Lends(def.name.clone()));
            let unread = || keepers.iter().find(|def| !defs.contains(def)).map(|def| Cause::Unread(def.name.clone()));
            let exposure = inside.exposure.clone().or_else(|| inside.dropper(program, &keepers));
            let obstacle = exposure.or(lender).map(Cause::Exposed).or_else(unread).or(is_unclear);
            let through = if self.checks_helpers { Vec::new() } else { contracts::marked_helpers(functions.program()) };
            let payload = Payload::of(program, self.family);
            return Members { functions, payload, defs, operations, keepers, through, obstacle };
        }
    }

    /// Nothing is found if no operation grows balanced trees. `asking` are functions that will want bounds.
    pub fn examine(self, program: &Program<'_, 'a>, asking: &[Def<'a>]) -> Option<Result<Structure<'a>, Doubt>> {
        let (inside, mut clients) = (Inside::new(program.types, self.guard), Vec::new());
        loop {
            let members = self.members(program, &inside, &mut clients, asking);
            let Some(found) = self.guess(program, &members) else {
                // What grows the tree may be hidden behind a keeper that builds a whole one, as `main` or a `build` does.
                let callers = members.keepers.iter().filter(|&&it| inside.calls_hidden(it) && !clients.contains(&it));
                let callers = callers.copied().collect_vec();
                if callers.is_empty() {
                    let unread = members.obstacle.filter(|it| matches!(it, Cause::Unread(_)));
                    return unread.map(|cause| Err(Doubt { premise: None, cause, is_faint: true }));
                }
                clients.push_all(callers);
                continue;
            };
            return Some(found?.map(|proved| members.into_structure(self, proved)));
        }
    }

    /// What came of the runs, if an operation grows trees.
    fn guess(self, program: &Program<'_, 'a>, members: &Members<'a>) -> Option<Option<Settled>> {
        let fields = members.payload.fields();
        // How often the runs branched on an unknown key, if they grew a tree, and what came of them.
        let attempt = |keys: Keys| {
            let mut workshop = Workshop::new(members.functions.program(), &members.operations, keys);
            let guess = guess::by_growth(&mut workshop, &members.operations, self.family, &fields)?;
            let found = self.conclude(program, members, &mut workshop, guess);
            Some((workshop.forks, found))
        };
        let (forks, mut found) = attempt(Keys::Given).or_else(|| attempt(Keys::Unknown))?;
        // Runs that branch at will may not be those of the Rust code, whose tests of keys agree with each other.
        let is_final = |found: &Settled| {
            !matches!(found, Err(Doubt { cause: Cause::Unkept(_), .. } | Doubt { is_faint: true, .. }))
        };
        if forks > 0 && !found.as_ref().is_some_and(is_final) {
            found = attempt(Keys::Supposed).and_then(|it| it.1).or(found);
        }
        Some(found)
    }

    /// Proves a guess. Where it says nothing of what shapes the trees, the fault is sought in the grower.
    fn conclude(
        self,
        program: &Program<'_, 'a>,
        members: &Members<'a>,
        workshop: &mut Workshop,
        guess: Guess,
    ) -> Option<Settled> {
        let (grower, payload) = (&members.operations[guess.grower], &members.payload);
        let settled = (!guess.invariants.is_empty()).then(|| self.settle(program, members, workshop, &guess));
        workshop.refuel();
        let is_chain = guess.trees.iter().all(|&tree| workshop.is_chain(tree));
        let is_beside_the_point = match &settled {
            Some(Err(Doubt { premise: Some(premise), cause: Cause::Broken { .. } | Cause::Unkept(_), .. })) => {
                let fields = &premise.invariant.fields;
                is_chain || !(0..fields.len()).any(|field| workshop.steers(grower, &guess.trees, fields, field))
            }
            settled => settled.is_none(),
        };
        if !is_beside_the_point {
            return settled;
        }
        let fields = payload.fields();
        let (keeper, name) =
            (members.defs[guess.grower].name.clone(), |at: usize| payload.stored[at].name(program.types));
        let doubt = |cause| Err(Doubt { premise: None, cause, is_faint: true });
        let seeming = match guess::intent(workshop, &members.operations, &guess, self.family, &fields) {
            None => None,
            Some(Intent::Constant(field, value)) => Some(doubt(Cause::Constant(keeper, name(field), value))),
            Some(Intent::Unfollowed(field)) => Some(doubt(Cause::Unfollowed(keeper, name(field)))),
            Some(Intent::Invariant(invariant)) => {
                match self.settle(program, members, workshop, &Guess { invariants: vec![invariant], ..guess }) {
                    // Only a run can show that it was meant, and is not kept.
                    Err(Doubt { cause: Cause::Unkept(_) | Cause::Limit { .. }, .. }) => None,
                    settled => Some(settled.map_err(|doubt| Doubt { is_faint: true, ..doubt })),
                }
            }
        };
        seeming.or(settled.filter(|_| !is_chain))
    }

    fn settle(
        self,
        program: &Program<'_, 'a>,
        members: &Members<'a>,
        workshop: &mut Workshop,
        guess: &Guess,
    ) -> Settled {
        let (types, payload) = (program.types, &members.payload);
        let premise = |invariant: &Invariant| {
            let stored = invariant.fields.iter().filter_map(|field| payload.find(&field.path));
            let names = stored.map(|stored| (stored.name(types), stored.variants(types))).collect_vec();
            Premise { invariant: invariant.clone(), names, trees: Vec::new(), is_assumed: self.is_assumed }
        };
        let exposure = |invariant: &Invariant| {
            let marks = invariant.fields.iter().filter_map(|field| Some(payload.find(&field.path)?.route[0].field));
            let exposure = self.guard.exposure(types, &marks.collect_vec()).map(Cause::Exposed);
            exposure.or(members.obstacle.clone()).filter(|_| !self.is_assumed)
        };
        let doubt =
            |invariant, cause| Err(Doubt { premise: Some(Box::new(premise(invariant))), cause, is_faint: false });
        if let Some(cause) = exposure(&guess.invariants[0]) {
            return doubt(&guess.invariants[0], cause);
        }
        match members.prove(self, program, workshop, guess) {
            Ok((invariant, contracts)) => match exposure(&invariant) {
                Some(cause) => doubt(&invariant, cause),
                None => Ok((premise(&invariant), contracts, guess.grower)),
            },
            Err((invariant, cause)) => doubt(invariant, cause),
        }
    }
}
