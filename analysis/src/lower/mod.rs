//! The fourth stage: from flow form to the core language.
//!
//! Bodies are evaluated over symbolic cells. Ownership makes them pure: a `&mut` is a loan, which is the path to a
//! cell; looking inside an unknown tree emits a `match`; and a `&mut` parameter is an extra result. A loan crosses a
//! join, a loop or a call as a loan, or its target is made unknown, or it is refused.

mod boundary;
mod branches;
mod calls;
mod clones;
mod draft;
mod emit;
mod evaluate;
mod join;
mod likeness;
mod loops;
mod meet;
mod shape;
mod store;
pub mod summary;
mod trees;
mod value;
mod ways;

use crate::collections::Map;
use crate::flow::body::Instance;
use crate::flow::{Program, definition};
use crate::language::encode::Encode;
use crate::language::{self, Function, FunctionId};
use crate::limits::{self, Limit};
use crate::source::{Def, Refusal, Site};
use crate::typing::{Head, Signature, Types};
use boundary::{Flattened, Received};
use evaluate::Evaluator;
use shape::{Loans, Shape};
use std::mem::take;
use value::{CellId, State, Value};

enum Interruption<'a> {
    Refused(Refusal<'a>),
    /// A function that was being inlined turned out to be recursive.
    Restart,
}

type Lowering<'a, T> = Result<T, Interruption<'a>>;

/// An instance that has a core function of its own.
pub struct Lowered<'a> {
    pub instance: Instance<'a>,
    pub id: FunctionId,
    /// Why the core function has no body.
    pub refusal: Option<Refusal<'a>>,
    /// Where it calls `seed`.
    pub seed: Option<Site<'a>>,
    /// The marked functions that it runs other than by a call of their own core functions.
    pub bypassed: Vec<Def<'a>>,
    /// The families in which a clone may have changed a node's fields.
    pub altered: Vec<usize>,
}

/// The core program of some functions, and of all that they reach.
#[derive(Default)]
pub struct Functions<'a> {
    out: emit::Emitter<'a>,
    /// In the order in which they were met.
    pub lowered: Vec<Lowered<'a>>,
    /// The first call of each function, which leads an error in it back to the annotated item.
    pub callers: Map<Def<'a>, Site<'a>>,
    recursive: Vec<Instance<'a>>,
    /// The helpers that took too long to inline once to do so again.
    large: Vec<Instance<'a>>,
    imported: summary::Imported,
    /// Of the function that is being lowered.
    seed: Option<Site<'a>>,
    bypassed: Vec<Def<'a>>,
}

impl<'a> Functions<'a> {
    pub fn lower(program: &Program<'_, 'a>, roots: &[Def<'a>]) -> Self {
        let mut functions = Self::default();
        roots.iter().for_each(|&root| _ = functions.of(program.generic(root)));
        for next in 0.. {
            let Some(&Lowered { instance, id, .. }) = functions.lowered.get(next) else { break };
            let (def, mut steps) = (definition(instance).unwrap_or(program.types.source.own()), 0);
            let refusal = loop {
                functions.out.reset();
                let (frames, exits, loops) = Default::default();
                let mut evaluator = Evaluator {
                    program,
                    functions: &mut functions,
                    frames,
                    exits,
                    loops,
                    site: Site::of(def),
                    steps,
                    nesting: 0,
                };
                match if next < limits::INSTANCES {
                    function(&mut evaluator, instance, id)
                } else {
                    Err(evaluator.limit(Limit::Nesting))
                } {
                    Ok(()) => break None,
                    Err(Interruption::Restart) => steps = evaluator.steps,
                    Err(Interruption::Refused(refusal)) => break Some(refusal),
                }
            };
            functions.out.program.functions[id].name = def.name.clone();
            let (bypassed, altered) = (take(&mut functions.bypassed), take(&mut functions.out.altered));
            functions.lowered[next] = Lowered { instance, id, refusal, seed: functions.seed.take(), bypassed, altered };
        }
        functions
    }

    pub fn program(&self) -> &language::Program {
        &self.out.program
    }

    pub fn program_mut(&mut self) -> &mut language::Program {
        &mut self.out.program
    }

    pub fn sites(&self) -> &[Site<'a>] {
        &self.out.sites
    }

    /// Where a function, or one that it reaches, calls `seed`.
    pub fn seed(&self, root: FunctionId) -> Option<Site<'a>> {
        self.involved(root).find_map(|lowered| lowered.seed)
    }

    /// A function and those that it reaches.
    pub fn involved(&self, root: FunctionId) -> impl Iterator<Item = &Lowered<'a>> {
        let reached = self.program().reached(root);
        self.lowered.iter().filter(move |lowered| lowered.id == root || reached.contains(&lowered.id))
    }

    /// The core function of an instance, which is lowered in its turn.
    fn of(&mut self, instance: Instance<'a>) -> FunctionId {
        self.lowered.iter().find(|known| known.instance == instance).map(|known| known.id).unwrap_or_else(|| {
            let id = self.out.new_function();
            self.lowered.push(Lowered {
                instance,
                id,
                refusal: None,
                seed: None,
                bypassed: Vec::new(),
                altered: Vec::new(),
            });
            id
        })
    }

    fn note_call(&mut self, callee: Def<'a>, site: Site<'a>) {
        if site.within != callee {
            self.callers.entry(callee).or_insert(site);
        }
    }

    fn import(
        &mut self,
        types: &Types<'a>,
        instance: Instance<'a>,
        site: Site<'a>,
    ) -> Result<(FunctionId, Signature<'a>), Refusal<'a>> {
        let interface = if let Head::Imported(function) = instance.head { types.interface(function) } else { None };
        let imported = interface.and_then(|mut it| {
            Some((self.imported.add(&mut self.out.program, Encode::read(&mut it.rest)?)?, it.signature))
        });
        imported.ok_or_else(|| {
            site.unsupported(
                "a function whose summary could not be read; use one version of `amortised` for both crates",
            )
        })
    }
}

fn function<'a>(evaluator: &mut Evaluator<'_, 'a>, instance: Instance<'a>, id: FunctionId) -> Lowering<'a, ()> {
    let (program, types, site) = (evaluator.program, evaluator.program.types, evaluator.site);
    let (body, signature) =
        (program.body(instance), types.callable(instance).unwrap_or_else(|| types.signature(site.within)));
    let (mut state, mut parameters, mut results) = (State::default(), Received::default(), Received::default());
    evaluator.functions.out.begin(&mut state, id);
    let (store, mut arguments) = (&mut evaluator.store(&mut state), Vec::new());
    for (index, &input) in signature.inputs.iter().enumerate() {
        let name = body
            .as_ref()
            .ok()
            .map(|body| body.locals[body.parameters[index]].name.clone())
            .filter(|name| !name.is_empty());
        arguments.push(parameters.value(
            store,
            &Shape::of_type(program, input, Loans::Tracked),
            &name.unwrap_or(format!("arg{index}")),
        )?);
    }
    let result = Shape::of_type(program, signature.output, Loans::Frozen);
    results.value(store, &result, "")?;
    results.finals(store, &parameters.loans)?;
    let (trees, keys, names) = (parameters.trees, parameters.keys, store.out.names.clone());
    let header =
        Function { site: store.out.site(site), trees, keys, results: results.forms(), names, ..Function::default() };
    store.out.program.functions[id] = header.clone();
    if header.trees.len().max(header.results.len()) > limits::TREES {
        return Err(evaluator.limit(Limit::Trees));
    }
    store.out.draft(id).header = header;

    let body = body.map_err(Interruption::Refused)?;
    let returned = CellId { depth: 1, local: body.result };
    let mut ends = Vec::new();
    for (mut state, mut value) in calls::inline(evaluator, vec![(arguments, state)], instance)? {
        // The caller's changes through a returned `&mut` are no part of this function.
        let store = &mut evaluator.store(&mut state);
        store.release(&mut value, &|target| !types.holds_trees(target.ty))?;
        let value = store.freeze(value, 0)?;
        state.define(returned, signature.output, value);
        state.sweep();
        ends.push(state);
    }
    for mut state in evaluator.close_loops(ends)? {
        let (value, store, mut flattened): (Value, _, _) =
            (state.consume(returned), &mut evaluator.store(&mut state), Flattened::default());
        if store.state.function != id {
            return store.refuse(store::LENT);
        }
        flattened.add(store, Some(&value), &result)?;
        flattened.add_finals(store, &parameters.loans)?;
        flattened.give_back(store);
    }
    let incomplete = || {
        Interruption::Refused(site.unsupported(
            "a loop's cursor that is in use in the middle of an expression; bind the loop's value with `let` first",
        ))
    };
    evaluator.functions.out.install(id).ok_or_else(incomplete)
}
