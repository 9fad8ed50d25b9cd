//! Lowers the marked functions of one annotated item, and every function that they reach.

use super::boundary::{Cast, Poured, outgoing};
use super::mould::Mould;
use super::summary::Imported;
use super::value::State;
use super::{At, Claim, Interruption, Learned, Library, Lowerer, Probes, Step, Work};
use crate::language::{Function, FunctionId, Program, simplify};
use crate::limits::{self, Limit};
use crate::source::survey::Survey;
use crate::source::{Source, unsupported};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

/// A function to lower because it carries the attribute.
pub struct Marked {
    pub routine: usize,
    pub assumed: bool,
}

/// Why a function has no body in the program.
pub enum Refusal {
    Error(syn::Error),
    Limit(Limit),
    IllTyped,
}

pub struct Lowered<'a> {
    pub program: Program,
    /// The core function of each of the source's functions that was not just inlined.
    pub ids: BTreeMap<usize, FunctionId>,
    pub refusals: BTreeMap<usize, Refusal>,
    pub sites: Vec<At<'a>>,
    /// For each function that was evaluated, what rustc must confirm.
    pub claims: BTreeMap<usize, Vec<Claim<'a>>>,
    pub surveys: HashMap<usize, Rc<Survey<'a>>>,
    pub probes: Probes,
}

/// Fails with the path of a separately annotated function whose summary is not among those `given`.
pub fn lower<'a>(
    source: &'a Source<'a>,
    library: &'a Library,
    marked: &[Marked],
    given: &'a [(String, String)],
) -> Result<Lowered<'a>, Box<syn::Path>> {
    let (program, ids, surveys, sites, claims, probes, work) = Default::default();
    let (types, imports, learned) = (&source.types, Imported::new(given), Learned::default());
    let mut lowerer = Lowerer {
        source,
        types,
        library,
        program,
        ids,
        imports,
        surveys,
        sites,
        claims,
        probes,
        learned,
        work,
        pending: Vec::new(),
    };
    for marked in marked {
        lowerer.function_of(marked.routine);
    }
    let assumed: BTreeSet<_> = marked.iter().filter(|marked| marked.assumed).map(|marked| marked.routine).collect();
    let mut refusals = BTreeMap::new();
    let mut next = 0;
    while let Some(&routine) = lowerer.pending.get(next) {
        next += 1;
        lowerer.work.evaluations = 0;
        let refusal = loop {
            lowerer.work = Work { evaluations: lowerer.work.evaluations, ..Work::default() };
            match lowerer.function(routine) {
                Ok(()) => break None,
                Err(Interruption::Restart) => {}
                Err(Interruption::Needs(path)) if !assumed.contains(&routine) => return Err(path),
                Err(Interruption::Needs(_) | Interruption::IllTyped) => break Some(Refusal::IllTyped),
                Err(Interruption::Refused(error)) => break Some(Refusal::Error(error)),
                Err(Interruption::Limit(limit)) => break Some(Refusal::Limit(limit)),
            }
        };
        refusals.extend(refusal.map(|refusal| (routine, refusal)));
    }
    let Lowerer { program, ids, sites, claims, surveys, probes, .. } = lowerer;
    Ok(Lowered { program, ids, refusals, sites, claims, surveys, probes })
}

impl<'a> Lowerer<'a> {
    /// The core function for one of the source's, which is lowered in its turn.
    pub(super) fn function_of(&mut self, routine: usize) -> FunctionId {
        if !self.ids.contains_key(&routine) {
            let id = self.new_function();
            self.ids.insert(routine, id);
            self.pending.push(routine);
        }
        self.ids[&routine]
    }

    fn function(&mut self, index: usize) -> Step<()> {
        let (routine, id) = (&self.source.routines[index], self.ids[&index]);
        let at: At = &routine.signature.ident;
        let (mut state, mut parameters, mut results) = (State::default(), Cast::default(), Cast::default());
        self.begin(&mut state, id);
        let mut arguments = Vec::new();
        for (position, (pattern, ty)) in self.parameters(index).into_iter().enumerate() {
            arguments.push(self.cast(
                &mut state,
                &Mould::of_type(self.types, &ty),
                &Self::parameter_name(pattern, position),
                &mut parameters,
            ));
        }
        let result = Mould::of_type(self.types, &outgoing(self.types, &routine.result));
        self.cast(&mut state.clone(), &result, "", &mut results);
        self.collect(&mut state.clone(), &parameters.loans, &mut results, at)?;
        let header = Function {
            name: routine.name.clone(),
            site: self.site(at),
            trees: parameters.trees,
            keys: parameters.keys,
            results: results.forms(),
            names: self.work.names.clone(),
            ..Function::default()
        };
        self.program.functions[id] = header.clone();
        if header.trees.len().max(header.results.len()) > limits::TREES {
            return Err(Interruption::Limit(Limit::Trees));
        }
        self.draft(id).header = header;
        self.survey(index).refusal.clone().map_or(Ok(()), |refusal| Err(Interruption::Refused(refusal)))?;

        state.branch = self.site(super::conditions::last_in(routine.body));
        let outs = self.inline(state, index, arguments, at)?;
        // The caller's changes through a returned `&mut` are no part of this function.
        let outs = self.map(outs, |this, state, value| this.coerce_outgoing(state, value, at))?;
        for (mut state, value) in self.close_unless_lent(outs, at)? {
            let (mut out, at) = (Poured::default(), state.branch.map_or(at, |site| self.sites[site]));
            if state.function != id {
                return self.refuse(at, super::store::LENT);
            }
            self.pour(&mut state, Some(&value), &result, &mut out, at)?;
            self.repay(&mut state, &parameters.loans, &mut out, at)?;
            self.emit_return(&state, out);
        }
        self.install(id, at)
    }

    /// Turns the `&mut`s in a result into what the result's mould takes: a view of a tree, or an unknown key.
    fn coerce_outgoing(
        &mut self,
        state: &mut State<'a>,
        mut value: super::value::Value<'a>,
        at: At<'a>,
    ) -> Step<super::value::Value<'a>> {
        value.rewrite(&mut |part| match part {
            super::value::Value::Mut(place) if self.holds_trees(state, part) => {
                self.borrow(state, place, false, at).map(Some)
            }
            super::value::Value::Mut(_) => {
                self.escape(state, part, at).map(|()| Some(self.unknown(crate::source::types::Kind::Plain)))
            }
            _ => Ok(None),
        })?;
        Ok(value)
    }

    /// Moves the drafts of a function and its loops into the program.
    fn install(&mut self, id: FunctionId, at: At<'a>) -> Step<()> {
        let (mut own, mut finished) = (vec![id], Vec::new());
        while let Some(draft) = own.get(finished.len()).and_then(|next| self.work.drafts.remove(next)) {
            let body = draft.body.into_iter().collect::<Option<_>>();
            let mut function =
                Function { body: body.unwrap_or_default(), names: self.work.names.clone(), ..draft.header };
            if function.body.is_empty() || !function.is_closed() {
                return Err(Interruption::Refused(unsupported(
                    at,
                    "a loop's cursor that is in use in the middle of an expression; bind the loop's value with `let` first",
                )));
            }
            for callee in function.callees().filter(|callee| self.work.drafts.contains_key(callee)) {
                own.extend((!own.contains(&callee)).then_some(callee));
            }
            finished.push(function);
        }
        own.iter().zip(finished).for_each(|(&id, function)| self.program.functions[id] = function);
        simplify::trim_loops(&mut self.program, &own);
        Ok(())
    }
}
