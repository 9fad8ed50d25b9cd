//! The proof that a structure's functions keep an invariant, or the run that shows which does not.

use super::premise::{Calls, Cause, Premise};
use super::structure::{Structure, Subject};
use crate::balance::Operation;
use crate::balance::contracts::{self, Breach, Contracts};
use crate::balance::guess::{self, Guess, Made, Workshop};
use crate::balance::invariant::Invariant;
use crate::collections::{CollectVec, PushAll, distinct};
use crate::flow::{Program, definition};
use crate::language::FunctionId;
use crate::lower::Functions;
use crate::source::Def;
use crate::verdict::payload::Payload;

/// The functions of a structure, before anything is known of its balance.
pub struct Members<'a> {
    pub functions: Functions<'a>,
    pub payload: Payload<'a>,
    pub defs: Vec<Def<'a>>,
    pub operations: Vec<Operation>,
    pub keepers: Vec<Def<'a>>,
    /// The marked helpers that are run through.
    pub through: Vec<FunctionId>,
    pub obstacle: Option<Cause>,
}

impl<'a> Members<'a> {
    pub fn into_structure(
        self,
        subject: Subject<'a>,
        (premise, contracts, grower): (Premise, Contracts, usize),
    ) -> Structure<'a> {
        let mut bypassed = if subject.is_assumed { Vec::new() } else { self.bypassed() };
        let Self { functions, defs, operations, through, .. } = self;
        bypassed.push_all(defs.iter().zip(&operations).filter(|it| through.contains(&it.1.function)).map(|it| *it.0));
        Structure { functions, members: defs, operations, bypassed, grower, contracts, premise }
    }

    fn bypassed(&self) -> Vec<Def<'a>> {
        let keepers = self.defs.iter().zip(&self.operations).filter(|it| self.keepers.contains(it.0));
        keepers.flat_map(|it| self.functions.involved(it.1.function)).flat_map(|it| it.bypassed.clone()).collect_vec()
    }

    /// Tries each guess. If all fail, the one that got furthest takes the blame to a keeper.
    pub fn prove<'g>(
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
            let (flaw, grower) =
                (guess::flaw(invariant, &workshop.heap, made.tree)?, self.defs[guess.grower].name.clone());
            Some(Cause::Broken {
                calls: calls(&self.functions, &made, None).0,
                grower,
                flaw: Box::new(flaw),
                is_guessed: made.is_guessed,
                is_marked: made.calls.last().is_some_and(|call| {
                    (0..self.defs.len()).any(|index| self.operations[index].function == call.0 && is_marked(&index))
                }),
            })
        });
        Err((
            invariant,
            broken.unwrap_or(if let Breach::Limit(_) = breach {
                Cause::Limit { name, is_keeper: self.keepers.contains(&self.defs[suspect]) }
            } else {
                Cause::Unkept(name)
            }),
        ))
    }
}

/// Whether a function has a parameter beside its structure. The structure's own keys, such as a length, do not count.
pub fn takes_key(functions: &Functions, id: FunctionId) -> bool {
    let def = functions.lowered.iter().find(|it| it.id == id).and_then(|it| definition(it.instance));
    let parameters = def.and_then(Def::function).map_or(0, |it| it.signature.inputs.len());
    parameters > usize::from(!functions.program().functions[id].trees.is_empty())
}

/// The calls that made a tree, and one more key, with the keys counted from 1 in their order.
pub fn calls(functions: &Functions, made: &Made, key: Option<i64>) -> (Calls, Option<i64>) {
    let function = |id: usize| &functions.program().functions[id];
    let used = |&(id, key): &(usize, i64)| takes_key(functions, id).then_some(key);
    let keys = distinct(made.calls.iter().filter_map(used).chain(key));
    let small = |key: i64| keys.partition_point(|&other| other <= key) as i64;
    let named = |call: &(usize, i64)| (function(call.0).name.clone(), used(call).map(small));
    (made.calls.iter().map(named).collect_vec(), key.map(small))
}
