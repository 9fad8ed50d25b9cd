//! From the attribute to the item, its documentation, its errors, its witnesses and its summaries.

use crate::audit;
use crate::instrument::{self, Plan};
use crate::relay::{self, Task, Work};
use crate::unit::{Unit, with_visible_brackets, without_marks};
use crate::witness;
use amortised_analysis::limits::Limit;
use amortised_analysis::lower::Library;
use amortised_analysis::report;
use amortised_analysis::solve::Solver;
use amortised_analysis::source::survey::too_deep;
use amortised_analysis::source::{Arguments, Source, address};
use amortised_analysis::verdict::{Analysis, Request, analyse};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use std::collections::BTreeMap;
use syn::{Attribute, Error, Expr, Item, Stmt, parse_quote};

const INSTRUMENT: bool = cfg!(feature = "instrument");
const NO_SOLVER: &str =
    "not supported: `amortised` has no solver; enable its feature `z3`, which needs libz3, or `simplex`";

const DEFECT: &str = "not supported: the analysis failed on this item, which is a defect of `amortised`";

pub fn attribute(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let beside = |error: TokenStream| [without_marks(item.clone(), 2), error].into_iter().collect();
    if too_deep(item.clone()) {
        return beside(report::limit(Limit::Nesting, &quote!(amortised)).into_compile_error());
    }
    let item = with_visible_brackets(item.clone()).unwrap_or_else(|| item.clone());
    let work = Work {
        task: Task::Whole,
        identity: relay::identity(),
        summaries: Vec::new(),
        item: quote!(#[amortised(#arguments)] #item),
    };
    match syn::parse2(work.item.clone()).map(Unit::new) {
        Err(_) => beside(witness::unless_rustc_objects("this syntax")),
        Ok(Err(error)) => beside(error.into_compile_error()),
        Ok(Ok(mut unit)) => {
            let contents = expand(&work, &mut unit);
            Unit::wrap(unit.module, contents)
        }
    }
}

pub fn resume(input: TokenStream) -> TokenStream {
    if let Some(error) = relay::uncounted(input.clone()) {
        return error.into_compile_error();
    }
    let resumed =
        syn::parse2::<Work>(input).and_then(|work| Ok(expand(&work, &mut Unit::new(syn::parse2(work.item.clone())?)?)));
    resumed.unwrap_or_else(Error::into_compile_error)
}

/// What the analysis leaves to be emitted, with no borrow of the item.
#[derive(Default)]
struct Output {
    /// The attributes that functions get, by the addresses of their bodies.
    attributes: BTreeMap<usize, Vec<Attribute>>,
    beside: TokenStream,
    plan: Option<Plan>,
    /// The callee whose summary has been asked for.
    waiting: Option<Box<syn::Path>>,
}

/// The items that a callee's path may need in order to resolve.
fn resolves_names(item: &Item) -> bool {
    matches!(item, Item::Use(_) | Item::ExternCrate(_) | Item::Macro(_) | Item::Mod(_))
}

/// A defect in the analysis must not take the item with it.
fn expand(work: &Work, unit: &mut Unit) -> TokenStream {
    let proved = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| prove(work, unit)));
    let output = proved.unwrap_or_else(|_| Output {
        beside: Error::new(Span::call_site(), DEFECT).into_compile_error(),
        ..Output::default()
    });
    let Output { attributes, mut beside, plan, waiting } = output;
    if matches!(work.task, Task::Proof | Task::Docs(_)) || (work.task == Task::Body && waiting.is_some()) {
        return beside;
    }
    let stray = unit.unmark(&attributes);
    let is_audited = plan.as_ref().is_some_and(Plan::audits);
    plan.into_iter().for_each(|plan| plan.apply(&mut unit.items));
    match (&mut unit.items[..], &waiting) {
        ([Item::Fn(function)], _) if work.task == Task::Body => {
            return if is_audited {
                function.block.to_token_stream()
            } else {
                audit::unaudited(&mut function.sig, &function.block)
            };
        }
        ([Item::Fn(function)], Some(callee))
            if INSTRUMENT && unit.module.is_none() && function.sig.constness.is_none() =>
        {
            function.attrs.push(instrument::allowances());
            audit::take_patterns(&mut function.sig);
            function.block.stmts = vec![Stmt::Expr(Expr::Verbatim(work.ask(Task::Body, callee)), None)];
        }
        _ => {}
    }
    // An instrumented module depends on the analysis, so its functions wait with it.
    let (first, waits) = (work.summaries.is_empty(), waiting.is_some() && defers(unit));
    let items = unit.items.iter().filter(|item| if resolves_names(item) { first } else { !waits });
    beside.extend(stray.into_iter().filter(|_| first).map(Error::into_compile_error));
    quote!(#(#items)* #beside)
}

fn defers(unit: &Unit) -> bool {
    INSTRUMENT && unit.module.is_some()
}

fn prove(work: &Work, unit: &Unit) -> Output {
    let source = Source::new(&unit.items, unit.module.is_some());
    let marked = || source.routines.iter().enumerate().filter(|(_, routine)| routine.mark().is_some());
    let mut output = Output::default();
    let Some(&solver) = Solver::ALL.first() else {
        return Output { beside: Error::new(Span::call_site(), NO_SOLVER).into_compile_error(), ..output };
    };
    let (library, fallback) = (Library::new(&unit.items, &source.macros), Arguments::default());
    let defaults = unit.defaults.as_ref().unwrap_or(&fallback);
    let request = Request {
        source: &source,
        library: &library,
        defaults,
        summaries: &work.summaries,
        solver,
        identity: work.identity,
    };
    let analysis = match (analyse(&request), work.task) {
        (Ok(analysis), _) => analysis,
        (Err(callee), Task::Whole) if !defers(unit) => {
            // The item comes out now, so that it is there even if the callee has no macro.
            for (index, routine) in marked() {
                let docs = work.ask(Task::Docs(index), &callee);
                output
                    .attributes
                    .insert(address(routine.body), vec![parse_quote!(#[cfg_attr(doc, doc = "", doc = #docs)])]);
            }
            return Output { beside: work.ask(Task::Proof, &callee), waiting: Some(callee), ..output };
        }
        (Err(callee), task) => return Output { beside: work.ask(task, &callee), waiting: Some(callee), ..output },
    };

    for verdict in &analysis.verdicts {
        let routine = &source.routines[verdict.goal.routine];
        let docs = verdict
            .bound
            .as_ref()
            .map(|bound| format!(" {}", report::documentation(&verdict.goal, bound, &routine.name)));
        if work.task == Task::Docs(verdict.goal.routine) {
            return Output { beside: docs.unwrap_or_default().into_token_stream(), ..output };
        }
        output.attributes.extend(
            docs.map(|docs| (address(routine.body), vec![parse_quote!(#[doc = ""]), parse_quote!(#[doc = #docs])])),
        );
    }
    if work.task != Task::Body {
        analysis
            .verdicts
            .iter()
            .flat_map(|verdict| &verdict.explanation)
            .for_each(|explanation| eprintln!("{explanation}"));
        output.beside = beside(work, unit, &source, &analysis);
    }
    let plan = (INSTRUMENT && analysis.errors.is_empty()).then(|| Plan::new(&source, &analysis));
    drop(analysis);
    output.plan = plan.map(|plan| plan.with_macros(source.macros));
    output
}

fn beside(work: &Work, unit: &Unit, source: &Source, analysis: &Analysis) -> TokenStream {
    let mut beside: TokenStream =
        unit.defaults.as_ref().err().into_iter().chain(&analysis.errors).map(Error::to_compile_error).collect();
    if analysis.ill_typed {
        beside.extend(witness::unless_rustc_objects("code that the analysis takes to be ill-typed"));
    } else if analysis.errors.is_empty() {
        beside.extend(witness::witnesses(source, analysis));
    }
    let functions =
        unit.items.iter().filter_map(|item| if let Item::Fn(function) = item { Some(function) } else { None });
    let functions: BTreeMap<_, _> = functions.map(|function| (address(&*function.block), function)).collect();
    for verdict in &analysis.verdicts {
        let function = functions.get(&address(source.routines[verdict.goal.routine].body));
        if let (Some(function), Some(summary)) = (function, &verdict.summary) {
            let conditions: Vec<_> =
                function.attrs.iter().filter(|attribute| attribute.path().is_ident("cfg")).collect();
            let identity = work.identity.wrapping_add(verdict.goal.routine as u64);
            beside.extend(relay::publish(&function.sig.ident, &function.vis, &conditions, identity, summary));
        }
    }
    beside
}
