//! Lowering: from Rust to the core language.
//!
//! Bodies are evaluated over a store of places, in Rust's order. Ownership makes them pure: a place holds a
//! symbolic value, a `&mut` is the path to a place, looking inside an unknown tree emits a `match`, and a `&mut`
//! parameter is an extra result. Evaluating an expression in one state gives a state and a value for each way
//! through it. Whatever is not understood, and could touch a tree, is refused.

mod blocks;
mod boundary;
mod builtins;
mod calls;
mod clones;
mod closing;
mod closures;
mod coercion;
mod conditions;
mod draft;
mod exits;
mod expressions;
mod foreign;
mod inlining;
mod keys;
mod library;
mod loops;
mod macros;
mod merge;
mod methods;
mod mould;
mod patterns;
mod ranges;
mod store;
pub mod summary;
mod trees;
mod unit;
mod value;

pub use boundary::outgoing;
pub use library::Library;
pub use unit::{Lowered, Marked, Refusal, lower};

use crate::language::{FunctionId, Program, Site, Var};
use crate::limits::Limit;
use crate::source::survey::Survey;
use crate::source::types::{DefId, Ty, Types};
use crate::source::{Source, unsupported};
use draft::Draft;
use quote::ToTokens;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;
use value::{CellId, State, Value};

/// Syntax to underline.
pub type At<'a> = &'a dyn ToTokens;

/// The states that an evaluation ends in normally, each with its outcome.
type Outs<'a, T = Value<'a>> = Vec<(State<'a>, T)>;
type Step<T> = Result<T, Interruption>;

enum Interruption {
    Refused(syn::Error),
    Limit(Limit),
    /// The code cannot be well typed, and rustc will say why.
    IllTyped,
    /// Something was learned that changes code already lowered.
    Restart,
    /// The summary of this separately annotated function is needed.
    Needs(Box<syn::Path>),
}

/// A name whose meaning was assumed, for rustc to confirm.
#[derive(Clone)]
pub enum Claim<'a> {
    Variant(&'a syn::Path, DefId, usize),
    /// The path names this function, in whose path `__w` is `amortised`'s witness module.
    Function(&'a syn::Path, &'static str),
    /// The path names this function of `amortised::Tree`.
    TreeFunction(&'a syn::Path, &'static str),
    Macro(&'a syn::Path),
    /// The function that was taken for work on keys has no bound of its own.
    Unannotated(&'a syn::Path),
    /// A capitalised name in a pattern is a constant, and binds nothing.
    Constant(&'a syn::Ident),
    /// No impl outside the module gives this definition this trait.
    Lacks(DefId, &'static str),
    /// No method from outside the module comes before this one of its own.
    Method(usize),
    /// The tree is `amortised::Tree`, and this is its own method or trait.
    OwnTree(At<'a>, &'static str),
    /// This is `Option`'s own method, which takes `&mut self` or `&self`.
    OptionMethod(&'a syn::Ident, bool),
}

/// The places where an instrumented build must count, by their addresses.
#[derive(Default)]
pub struct Probes {
    /// Calls that the proof counts.
    pub calls: BTreeMap<usize, Callee>,
    /// Function names that are passed to a method of `Option`, with their numbers of arguments.
    pub names: BTreeMap<usize, (Callee, usize)>,
    /// The bodies of counted loops.
    pub rounds: BTreeSet<usize>,
    /// Clones with the type cloned, and calls of `size`.
    pub walks: BTreeMap<usize, Option<Ty>>,
    /// The functions that are counted when called.
    pub routines: BTreeSet<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Callee {
    Own,
    Elsewhere,
    /// A `const fn` cannot count its own calls.
    Const,
}

/// What one pass over a function found out for the next.
#[derive(Default)]
struct Learned {
    recursive: BTreeSet<usize>,
    /// Calls that get no tree, but whose result is used as one.
    tree_makers: BTreeSet<usize>,
    /// Loops and clones that were taken to be free.
    free: BTreeSet<usize>,
}

/// The body of a function or closure that is being evaluated.
struct Context<'a> {
    /// The function whose source this is. The library of `Option`'s methods has none.
    routine: Option<usize>,
    is_closure: bool,
    captured: Vec<(Rc<str>, CellId)>,
    result: Ty,
    /// The user's call that errors in the library are put on.
    origin: Option<At<'a>>,
    targets: Vec<exits::Target>,
    ahead: Vec<blocks::Ahead<'a>>,
}

struct Lowerer<'a> {
    source: &'a Source<'a>,
    types: &'a Types<'a>,
    library: &'a Library,
    program: Program,
    ids: BTreeMap<usize, FunctionId>,
    imports: summary::Imported<'a>,
    surveys: HashMap<usize, Rc<Survey<'a>>>,
    sites: Vec<At<'a>>,
    claims: BTreeMap<usize, Vec<Claim<'a>>>,
    probes: Probes,
    learned: Learned,
    /// The functions that get a core function, in the order in which they were met.
    pending: Vec<usize>,
    work: Work<'a>,
}

/// The state of one pass over one function, its loops and inlined helpers included.
#[derive(Default)]
struct Work<'a> {
    drafts: BTreeMap<FunctionId, Draft>,
    contexts: Vec<Context<'a>>,
    exits: Vec<exits::Exit<'a>>,
    loops: BTreeMap<FunctionId, loops::Loop<'a>>,
    names: Vec<String>,
    /// The results of calls that may turn out to make trees.
    doubtful: BTreeMap<Var, usize>,
    /// Counts the times that a tree was tested or changed or a cost arose, and the writes to keys in trees.
    touches: usize,
    payload_writes: usize,
    evaluations: usize,
    depth: usize,
    serial: usize,
}

impl<'a> Lowerer<'a> {
    fn context(&self) -> &Context<'a> {
        &self.work.contexts[self.work.contexts.len() - 1]
    }

    fn context_mut(&mut self) -> &mut Context<'a> {
        let innermost = self.work.contexts.len() - 1;
        &mut self.work.contexts[innermost]
    }

    fn refuse<T>(&self, at: At, problem: impl std::fmt::Display) -> Step<T> {
        let origin = self.work.contexts.last().and_then(|context| context.origin);
        Err(Interruption::Refused(unsupported(origin.unwrap_or(at), problem)))
    }

    fn site(&mut self, at: At<'a>) -> Site {
        self.sites.push(self.work.contexts.last().and_then(|context| context.origin).unwrap_or(at));
        Some(self.sites.len() - 1)
    }

    fn claim(&mut self, claim: Claim<'a>) {
        self.claim_in(self.context().routine, claim);
    }

    fn claim_in(&mut self, routine: Option<usize>, claim: Claim<'a>) {
        if let Some(routine) = routine {
            self.claims.entry(routine).or_default().push(claim);
        }
    }

    fn survey(&mut self, routine: usize) -> Rc<Survey<'a>> {
        self.surveys.entry(routine).or_insert_with(|| Rc::new(self.source.survey(routine))).clone()
    }

    /// Goes on from each of `outs`.
    fn each<T, U>(
        &mut self,
        outs: Outs<'a, T>,
        mut next: impl FnMut(&mut Self, State<'a>, T) -> Step<Outs<'a, U>>,
    ) -> Step<Outs<'a, U>> {
        let mut all = Vec::new();
        for (state, outcome) in outs {
            all.append(&mut next(self, state, outcome)?);
        }
        Ok(all)
    }

    /// Goes on from each of `outs`, without branching.
    fn map<T, U>(
        &mut self,
        outs: Outs<'a, T>,
        mut next: impl FnMut(&mut Self, &mut State<'a>, T) -> Step<U>,
    ) -> Step<Outs<'a, U>> {
        outs.into_iter()
            .map(|(mut state, outcome)| next(self, &mut state, outcome).map(|outcome| (state, outcome)))
            .collect()
    }
}
