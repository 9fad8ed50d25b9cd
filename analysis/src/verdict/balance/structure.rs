//! One structure: its keepers lowered with their numbers, and the invariant that they are found to keep.

use super::premise::{Calls, Cause, Doubt, Premise};
use crate::balance::Operation;
use crate::balance::contracts::{self, Breach, Contracts};
use crate::balance::guess::{self, Guess, Made, Workshop};
use crate::balance::invariant::Invariant;
use crate::collections::{CollectVec, PushAll, distinct};
use crate::flow::Program;
use crate::keepers::{Exposure, Guard, Inside};
use crate::language::FunctionId;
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

/// The functions of a structure, before anything is known of its balance.
struct Members<'a> {
    functions: Functions<'a>,
    defs: Vec<Def<'a>>,
    operations: Vec<Operation>,
    keepers: Vec<Def<'a>>,
    /// The marked helpers that are run through.
    through: Vec<FunctionId>,
    obstacle: Option<Cause>,
}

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

    fn members(self, program: &Program<'_, 'a>, asking: &[Def<'a>]) -> Members<'a> {
        let (types, mut clients) = (program.types, Vec::new());
        let inside = Inside::new(types, self.guard);
        let is_marked = |&def: &Def<'a>| {
            let is_related = || Self::of(program, &Goal::read(types, def)).is_some_and(|it| it.guard == self.guard);
            def.may_have_attributes() && def.text().contains("amortised") && types.source.is_goal(def) && is_related()
        };
        let marked = inside.items.iter().copied().filter(is_marked).collect_vec();
        let bare = ["Clone", "Default"].map(|derive| self.guard.behind_derive(types, derive));
        let is_unclear =
            bare[0].is_none().then(|| Cause::Exposed(Exposure::Derive("Clone".into(), self.guard.def.name.clone())));
        let bare = bare.into_iter().flatten().flatten().collect_vec();
        loop {
            let keepers = inside.keepers(&clients);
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
            let before = clients.len();
            clients.push_all(keepers.iter().filter(|it| !it.may_break && !defs.contains(&it.def)).map(|it| it.def));
            if clients.len() > before {
                continue;
            }
            let keepers = keepers.iter().map(|it| it.def).chain(bare.iter().copied()).collect_vec();
            let lends = |def: &&Def<'a>| {
                let is_part = |target: crate::typing::Ty<'a>| {
                    types.holds_trees(target) && !(self.guard.is_wrapper && target.def() == Some(self.guard.def))
                };
                def.kind == Kind::Function && types.lends(types.signature(**def).output, &is_part)
            };
            let lender = keepers.iter().find(lends).map(|def| Exposure::Lends(def.name.clone()));
            let unread = || keepers.iter().find(|def| !defs.contains(def)).map(|def| Cause::Unread(def.name.clone()));
            let exposure = inside.exposure.clone().or_else(|| inside.dropper(program, &keepers));
            let obstacle = exposure.or(lender).map(Cause::Exposed).or_else(unread).or(is_unclear);
            let through = if self.checks_helpers { Vec::new() } else { contracts::marked_helpers(functions.program()) };
            return Members { functions, defs, operations, keepers, through, obstacle };
        }
    }

    /// Nothing is found if no operation grows balanced trees. `asking` are functions that will want bounds.
    pub fn examine(self, program: &Program<'_, 'a>, asking: &[Def<'a>]) -> Option<Result<Structure<'a>, Doubt>> {
        let members = self.members(program, asking);
        let mut workshop = Workshop::new(members.functions.program(), &members.operations, false);
        let mut found = self.settle(program, &members, &mut workshop);
        // Runs that branch at will on a key that was made in an unknown way may grow only some of the trees.
        let is_final = |found: &Result<_, Doubt>| !matches!(found, Err(Doubt { cause: Cause::Unkept(_), .. }));
        if workshop.forks > 0 && !found.as_ref().is_some_and(is_final) {
            let mut workshop = Workshop::new(members.functions.program(), &members.operations, true);
            found = self.settle(program, &members, &mut workshop).or(found);
        }
        Some(found?.map(|(premise, contracts, grower)| {
            let mut bypassed = if self.is_assumed { Vec::new() } else { members.bypassed() };
            let Members { functions, defs, operations, through, .. } = members;
            bypassed
                .push_all(defs.iter().zip(&operations).filter(|it| through.contains(&it.1.function)).map(|it| *it.0));
            Structure { functions, members: defs, operations, bypassed, grower, contracts, premise }
        }))
    }

    /// Guesses an invariant and proves it. Gives the operation that grew its trees too.
    fn settle(
        self,
        program: &Program<'_, 'a>,
        members: &Members<'a>,
        workshop: &mut Workshop,
    ) -> Option<Result<(Premise, Contracts, usize), Doubt>> {
        let (types, payload) = (program.types, Payload::of(program, self.family));
        let fields = payload.stored.iter().map(|stored| stored.field.clone()).collect_vec();
        let guess = guess::by_growth(workshop, &members.operations, self.family, &fields)?;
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
        let doubt = |invariant, cause| Some(Err(Doubt { premise: premise(invariant), cause }));
        if let Some(cause) = exposure(&guess.invariants[0]) {
            return doubt(&guess.invariants[0], cause);
        }
        match members.prove(self, program, workshop, &guess) {
            Ok((invariant, _)) if exposure(&invariant).is_some() => doubt(&invariant, exposure(&invariant)?),
            Ok((invariant, contracts)) => Some(Ok((premise(&invariant), contracts, guess.grower))),
            Err((invariant, cause)) => doubt(invariant, cause),
        }
    }
}

impl<'a> Members<'a> {
    fn bypassed(&self) -> Vec<Def<'a>> {
        let keepers = self.defs.iter().zip(&self.operations).filter(|it| self.keepers.contains(it.0));
        keepers.flat_map(|it| self.functions.involved(it.1.function)).flat_map(|it| it.bypassed.clone()).collect_vec()
    }

    /// Tries each guess. If all fail, the one that got furthest takes the blame to a keeper.
    fn prove<'g>(
        &self,
        subject: Subject<'a>,
        program: &Program<'_, 'a>,
        workshop: &mut Workshop,
        guess: &'g Guess,
    ) -> Result<(Invariant, Contracts), (&'g Invariant, Cause)> {
        let is_marked = |index: &usize| program.types.source.is_marked(self.defs[*index]);
        let is_due = |index: usize| {
            self.keepers.contains(&self.defs[index]) || !self.through.contains(&self.operations[index].function)
        };
        let others = (0..self.defs.len()).filter(|&index| index != guess.grower && is_due(index));
        let order =
            [guess.grower].into_iter().chain(others).filter(|it| !subject.is_assumed || is_marked(it)).collect_vec();
        let obliged = |&index: &usize| {
            let (operation, is_keeper) = (self.operations[index].clone(), self.keepers.contains(&self.defs[index]));
            Operation {
                coming_out: operation.coming_out.iter().map(|kept| *kept && is_keeper).collect_vec(),
                ..operation
            }
        };
        let operations = order.iter().map(obliged).collect_vec();
        let prove = |invariant: &Invariant| {
            let prove = |through| contracts::prove(self.functions.program(), invariant, &operations, through);
            match prove(&self.through) {
                Err(Breach::Limit(_)) if !self.through.is_empty() => prove(&[]),
                outcome => outcome,
            }
        };
        let mut furthest = None;
        for invariant in &guess.invariants {
            match prove(invariant) {
                Ok(contracts) => return Ok((invariant.clone(), contracts)),
                Err(Breach::Unkept(at) | Breach::Limit(at)) if furthest.is_some_and(|(known, _, _)| known >= at) => {}
                Err(breach @ (Breach::Unkept(at) | Breach::Limit(at))) => furthest = Some((at, breach, invariant)),
                Err(Breach::Loose) => {}
            }
        }
        let (at, breach, invariant) = furthest.unwrap_or((0, Breach::Loose, &guess.invariants[0]));
        let suspect = order.get(at).copied().unwrap_or(guess.grower);
        let mut wider =
            guess::by_all(workshop, &self.operations, guess).into_iter().filter(|it| !guess.invariants.contains(it));
        if let Some(found) = wider.find_map(|wider| Some((wider.clone(), prove(&wider).ok()?))) {
            return Ok(found);
        }

        let (name, pair) = (self.defs[suspect].name.clone(), [guess.grower, suspect].map(|it| &self.operations[it]));
        let is_flawed =
            &mut |workshop: &mut Workshop, made: &Made| guess::flaw(invariant, &workshop.heap, made.tree).is_some();
        let run = workshop.search(pair, &|heap, tree| invariant.look(heap, tree), is_flawed);
        let broken = run.and_then(|made| {
            let ((flaw, path), grower) =
                (guess::flaw(invariant, &workshop.heap, made.tree)?, self.defs[guess.grower].name.clone());
            Some(Cause::Broken {
                calls: calls(&self.functions, &made, None).0,
                grower,
                flaw,
                path,
                is_guessed: made.is_guessed,
            })
        });
        Err((
            invariant,
            broken.unwrap_or(if let Breach::Limit(_) = breach { Cause::Limit(name) } else { Cause::Unkept(name) }),
        ))
    }
}

/// The calls that made a tree, and one more key, with the keys counted from 1 in their order.
pub fn calls(functions: &Functions, made: &Made, key: Option<i64>) -> (Calls, Option<i64>) {
    let function = |id: usize| &functions.program().functions[id];
    let used =
        |&(id, key): &(usize, i64)| (!function(id).keys.is_empty() || function(id).trees.len() > 1).then_some(key);
    let keys = distinct(made.calls.iter().filter_map(used).chain(key));
    let small = |key: i64| keys.partition_point(|&other| other <= key) as i64;
    let named = |call: &(usize, i64)| (function(call.0).name.clone(), used(call).map(small));
    (made.calls.iter().map(named).collect_vec(), key.map(small))
}
