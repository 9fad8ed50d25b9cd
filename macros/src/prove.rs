//! Runs the analysis on the annotated item, and gathers what is to be emitted.

#[cfg(feature = "instrument")]
use crate::instrument::Plan;
use crate::lints::Lints;
use crate::relay::{self, Task, Work};
use crate::unit::{self, Change};
use crate::witness;
use amortised_analysis::collections::{CollectVec, Map, PushAll};
use amortised_analysis::flow::Program;
use amortised_analysis::report;
use amortised_analysis::solve::Solver;
use amortised_analysis::source::files::Files;
use amortised_analysis::source::{Def, Kind, Parsed, Site, Source, Storage, Syntax, address, unsupported};
use amortised_analysis::typing::{Arenas, Types};
use amortised_analysis::verdict::{Analysis, Inferred, Request, analyse};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use std::sync::LazyLock;
use syn::{Error, Item, parse_quote};

pub const INSTRUMENT: bool = cfg!(feature = "instrument");
const UNSEEN_METHOD: &str = "a method whose `impl` cannot be read, as in a doctest or a macro; write `#[amortised]` on an \
                             inline module around the `impl` and its types too";

/// One rustc process compiles one crate, so its attributes share what they read and infer.
static FILES: LazyLock<Files> =
    LazyLock::new(|| Files::of_command(std::env::args_os().map(|it| it.to_string_lossy().into_owned()).collect_vec()));
static INFERRED: LazyLock<Inferred> = LazyLock::new(Inferred::default);

/// What the analysis leaves to be emitted, with no borrow of the item.
#[derive(Default)]
pub struct Output {
    /// By the addresses of the marked functions' bodies.
    pub changes: Map<usize, Change>,
    pub beside: TokenStream,
    #[cfg(feature = "instrument")]
    pub plan: Option<Plan>,
    /// The callee whose summary has been asked for.
    pub waiting: Option<Box<syn::Path>>,
    pub is_method: bool,
    pub lints: Lints,
    /// The item's functions wait for the summary too, since their instrumented form depends on it.
    pub is_deferred: bool,
}

pub fn body(def: Def) -> usize {
    def.function().and_then(|function| function.body).map_or(0, address)
}

pub fn prove(work: &Work, item: &Item, parsed: &Parsed) -> Output {
    let (storage, arenas) = (Storage::default(), Arenas::default());
    let source = Source::new(parsed, &storage, &FILES, Syntax::Item(item), work.position.as_ref());
    let own = source.own();
    let marked = source.goals();
    let mut changes = Map::default();
    for &def in &marked {
        let marks = source.marks(def).iter().map(|mark| mark.path().to_token_stream().to_string()).collect_vec();
        changes.insert(body(def), Change { marks, added: Vec::new() });
    }
    let needs_impl = || {
        own.function().is_some_and(|it| {
            it.signature.receiver().is_some() || it.signature.to_token_stream().to_string().contains("Self")
        })
    };
    let is_method = own.owner().is_some() || (!source.is_located() && needs_impl());
    let mut output = Output { changes, is_method, lints: Lints { forbidden: source.forbidden() }, ..Output::default() };
    let obstacle = match source.rewriter(own).filter(|_| own.kind != Kind::Function && !marked.is_empty()) {
        Some(name) => Some(format!(
            "the attribute `{name}`, which may rewrite this item after its proof; put it above `#[amortised]`"
        )),
        None => (is_method && !source.is_located()).then(|| UNSEEN_METHOD.to_owned()),
    };
    let given = match obstacle.map_or_else(|| work.read_summaries(), Err) {
        Ok(given) => given,
        Err(_) if matches!(work.task, Task::Docs(_)) => return Output { beside: "".into_token_stream(), ..output },
        Err(problem) => return Output { beside: unsupported(own.ident(), problem).into_compile_error(), ..output },
    };

    let types = Types::new(&source, &arenas, &given.0);
    let program = Program::new(&types);
    let request = Request {
        program: &program,
        solver: Solver::ALL[0],
        identity: work.identity,
        inferred: &INFERRED,
        explain: report::explanation,
    };
    let is_deferred = INSTRUMENT && own.kind != Kind::Function;
    let analysis = match (analyse(&request), work.task) {
        (Ok(analysis), _) => analysis,
        (Err(callee), Task::Whole) if !is_deferred => {
            // The item comes out now, so that it is there even if the callee has no macro.
            for (index, &def) in marked.iter().enumerate() {
                let docs = work.ask(Task::Docs(index), &callee);
                output
                    .changes
                    .entry(body(def))
                    .or_insert_with(Change::default)
                    .added
                    .push(parse_quote!(#[cfg_attr(doc, doc = "", doc = #docs)]));
            }
            return Output { beside: work.ask(Task::Proof, &callee), waiting: Some(callee), ..output };
        }
        (Err(callee), task) => {
            return Output { beside: work.ask(task, &callee), waiting: Some(callee), is_deferred, ..output };
        }
    };

    for (index, verdict) in analysis.verdicts.iter().enumerate() {
        let def = verdict.goal.def;
        let docs = verdict.bound.as_ref().map(|bound| format!(" {}", report::documentation(&verdict.goal, bound)));
        if work.task == Task::Docs(index) {
            return Output { beside: docs.unwrap_or_default().into_token_stream(), ..output };
        }
        if let Some(docs) = docs {
            output.changes.entry(body(def)).or_insert_with(Change::default).added.push_all([doc(""), doc(&docs)]);
        }
    }
    let errors = report::errors(&analysis, Site::of(own));
    let is_sound = errors.certain.is_empty() && errors.deferred.is_none();
    // Instrumenting reads helpers that no proof needs, whose claims must not get witnesses.
    if work.task != Task::Body {
        for text in analysis.verdicts.iter().filter_map(report::explained) {
            eprintln!("{text}");
        }
        let marks = if own.kind == Kind::Function { Vec::new() } else { source.marks(own) };
        output.beside = compile_errors(&[unit::mistakes(&marks), errors.certain].concat());
        output.beside.extend(errors.deferred.as_deref().map(witness::unless_rustc_objects));
        output
            .beside
            .extend((is_sound && !marked.is_empty()).then(|| witness::witnesses(&types, &analysis, &output.lints)));
        output.beside.extend((own.kind == Kind::Module && marked.is_empty()).then(|| witness::no_mark(own)));
        output.beside.extend(summaries(work, &analysis, &output.lints));
    }
    #[cfg(feature = "instrument")]
    if is_sound {
        output.plan = Some(Plan::new(&program, &analysis, given.1, &output.lints));
    }
    output
}

pub fn compile_errors(errors: &[Error]) -> TokenStream {
    let mut tokens = TokenStream::new();
    for error in errors {
        tokens.extend(error.to_compile_error());
    }
    tokens
}

/// Built by hand, since parsing a long literal is slow.
fn doc(text: &str) -> syn::Attribute {
    let (path, value) = (syn::Ident::new("doc", Span::call_site()).into(), syn::Expr::Verbatim(text.to_token_stream()));
    let meta = syn::MetaNameValue { path, eq_token: Default::default(), value }.into();
    syn::Attribute {
        pound_token: Default::default(),
        style: syn::AttrStyle::Outer,
        bracket_token: Default::default(),
        meta,
    }
}

fn summaries(work: &Work, analysis: &Analysis, lints: &Lints) -> TokenStream {
    let mut macros = TokenStream::new();
    for (index, verdict) in analysis.verdicts.iter().enumerate() {
        if let (Syntax::Item(Item::Fn(function)), Some(summary)) = (verdict.goal.def.syntax(), &verdict.summary) {
            let conditions = function.attrs.iter().filter(|attribute| attribute.path().is_ident("cfg")).collect_vec();
            let identity = work.identity.wrapping_add(index as u64);
            macros.extend(relay::publish(&function.sig.ident, &function.vis, &conditions, identity, summary, lints));
        }
    }
    macros
}
