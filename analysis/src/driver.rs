//! Runs the analysis on Rust source in this process, as the attribute would.

use crate::flow;
use crate::language::{FunctionId, Program};
use crate::potential::Signature;
use crate::prove::Effort;
use crate::report;
use crate::solve::Solver;
use crate::source::files::Files;
use crate::source::{Parsed, Position, Site, Source, Storage, Syntax, is_attribute};
use crate::typing::{Arenas, Types};
use crate::verdict::balance::Cause;
use crate::verdict::{Failure, Inferred, Request, analyse};
use quote::ToTokens;
use std::time::{Duration, Instant};
use syn::spanned::Spanned;
use syn::{Attribute, ImplItem, Item};

const ROOT: &str = "lib.rs";

/// The outcome for one annotated free function or module.
#[derive(Default)]
pub struct Unit {
    pub name: String,
    /// The file and the line of its attribute.
    pub place: (String, usize),
    pub program: Program,
    pub functions: Vec<Function>,
    pub errors: Vec<String>,
    pub time: Duration,
    /// What each stage prints, if that was asked for.
    pub stages: Vec<(&'static str, String)>,
}

/// The outcome for one marked function.
pub struct Function {
    pub name: String,
    pub id: FunctionId,
    /// What was proved or assumed.
    pub signature: Option<Signature>,
    /// The same as attribute arguments, and as documentation.
    pub bound: Option<String>,
    pub documentation: Option<String>,
    pub explanation: Option<String>,
    /// The invariant that the bound rests on, in words.
    pub invariant: Option<String>,
    /// What keeps it from resting on one, and whether a run shows a keeper to break that.
    pub obstacle: Option<(String, bool)>,
    pub is_stated: bool,
    pub effort: Effort,
    summary: Option<String>,
}

/// Every annotated item of a crate.
pub struct File {
    pub units: Vec<Unit>,
    /// The part of their time that went into invariants.
    pub searching: Duration,
}

/// How much the analysis sees, and whether it keeps what its stages print.
#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Each item stands alone, as in a doctest, and finds a callee's summary by the last segment of its path.
    pub unseen: bool,
    pub stages: bool,
}

/// Each item that rustc would expand, and where its attribute is.
fn annotated(items: Vec<Item>, file: &str, found: &mut Vec<(Item, Position)>) {
    let position = |attributes: &[Attribute]| {
        let start = attributes.iter().find(|attribute| is_attribute(attribute))?.span().start();
        Some(Position { file: file.into(), line: start.line, column: start.column + 1 })
    };
    for item in items {
        let own = match &item {
            Item::Fn(syn::ItemFn { attrs, .. })
            | Item::Mod(syn::ItemMod { attrs, .. })
            | Item::Impl(syn::ItemImpl { attrs, .. }) => position(attrs),
            _ => None,
        };
        match (own, item) {
            (Some(position), item) => found.push((item, position)),
            (_, Item::Mod(module)) => annotated(module.content.map(|it| it.1).unwrap_or_default(), file, found),
            (_, Item::Impl(owner)) => {
                let method = |member| {
                    if let ImplItem::Fn(method) = member { syn::parse2(method.into_token_stream()).ok() } else { None }
                };
                annotated(owner.items.into_iter().filter_map(method).collect(), file, found);
            }
            (_, Item::Trait(owner)) => {
                let method = |member: syn::TraitItem| syn::parse2(member.into_token_stream()).ok();
                annotated(owner.items.into_iter().filter_map(method).collect(), file, found);
            }
            _ => {}
        }
    }
}

impl File {
    /// A crate of one file, which may use `Tree`, its variants and the macros without importing them. Panics if the
    /// text is not Rust.
    pub fn analyse(text: &str, solver: Solver) -> Self {
        Self::of_crate(&[(ROOT, &format!("{text}\nuse amortised::{{Tree::*, *}};"))], solver, Options::default())
    }

    /// A crate of these paths and texts, the first of which is its root.
    pub fn of_crate(texts: &[(&str, &str)], solver: Solver, options: Options) -> Self {
        let files = Files::of_texts(if options.unseen { &[] } else { texts });
        Self::of_files(&files, texts, (solver, options), &mut |_| true).expect("Rust source")
    }

    /// The annotated items in these texts of a crate. Each is offered to `is_wanted` just before its analysis.
    pub fn of_files(
        files: &Files,
        texts: &[(&str, &str)],
        (solver, options): (Solver, Options),
        is_wanted: &mut dyn FnMut(&Position) -> bool,
    ) -> Result<Self, String> {
        let (mut waiting, inferred) = (Vec::new(), Inferred::default());
        for (path, text) in texts {
            let parsed = syn::parse_file(text).map_err(|it| format!("{path}:{}: {it}", it.span().start().line))?;
            annotated(parsed.items, path, &mut waiting);
        }
        let mut file = Self { units: Vec::new(), searching: Duration::ZERO };
        loop {
            let before = waiting.len();
            waiting.retain(|item| {
                is_wanted(&item.1)
                    && file
                        .unit(item, (files, &inferred), (solver, options), false)
                        .map(|unit| file.units.push(unit))
                        .is_none()
            });
            if waiting.len() == before {
                break;
            }
        }
        let stuck: Vec<_> =
            waiting.iter().filter_map(|item| file.unit(item, (files, &inferred), (solver, options), true)).collect();
        file.units.extend(stuck);
        Ok(Self { searching: inferred.searching(), ..file })
    }

    /// The marked function of this name, and its unit.
    pub fn function(&self, name: &str) -> (&Unit, &Function) {
        self.find(name).unwrap_or_else(|| panic!("no marked function `{name}`"))
    }

    fn find(&self, name: &str) -> Option<(&Unit, &Function)> {
        self.units.iter().find_map(|unit| Some((unit, unit.functions.iter().find(|function| function.name == name)?)))
    }

    /// All error messages, one after another.
    pub fn errors(&self) -> String {
        self.units.iter().flat_map(|unit| unit.errors.clone()).collect::<Vec<_>>().join("\n")
    }

    /// Gives nothing if a callee has no summary yet, unless this is the `last` try.
    fn unit(
        &self,
        (item, position): &(Item, Position),
        (files, inferred): (&Files, &Inferred),
        (solver, options): (Solver, Options),
        last: bool,
    ) -> Option<Unit> {
        let (start, mut summaries) = (Instant::now(), Vec::new());
        loop {
            let known = summaries.clone();
            let (parsed, storage, arenas) = (Parsed::default(), Storage::default(), Arenas::default());
            let source = Source::new(&parsed, &storage, files, Syntax::Item(item), Some(position));
            let types = Types::new(&source, &arenas, &known);
            let program = flow::Program::new(&types);
            let identity = (self.units.len() as u64 + 1) << 32;
            let analysis =
                analyse(&Request { program: &program, solver, identity, inferred, explain: report::explanation });
            let place = (position.file.display().to_string(), position.line);
            let mut unit = Unit { name: source.own().name.clone(), place, time: start.elapsed(), ..Unit::default() };
            let analysis = match analysis {
                Ok(analysis) => analysis,
                Err(callee) => {
                    let name = callee.segments.last()?.ident.to_string();
                    match self.find(&name).and_then(|(_, function)| function.summary.clone()) {
                        Some(summary) => summaries.push((callee.to_token_stream().to_string(), summary)),
                        None => {
                            return last.then(|| Unit { errors: vec![format!("cannot find macro `{name}`")], ..unit });
                        }
                    }
                    continue;
                }
            };
            let errors = report::errors(&analysis, Site::of(source.own()));
            unit.errors.extend(errors.certain.iter().map(ToString::to_string));
            unit.errors.extend(errors.deferred.map(|what| format!("not supported: {what}")));
            if options.stages {
                let bodies = program.bodies();
                let mut defs: Vec<_> = bodies
                    .iter()
                    .filter_map(|body| flow::definition(body.instance))
                    .filter(|def| !def.is_library())
                    .collect();
                defs.dedup();
                let typed = defs.iter().filter_map(|&def| Some(types.body(def).ok()?.print(&types))).collect();
                let flows =
                    bodies.iter().filter(|body| flow::definition(body.instance).is_some_and(|def| !def.is_library()));
                let (flows, core) =
                    (flows.map(ToString::to_string).collect(), analysis.functions.program().to_string());
                unit.stages = vec![("source", source.to_string()), ("typing", typed), ("flow", flows), ("lower", core)];
            }
            unit.functions.extend(analysis.verdicts.into_iter().map(|verdict| {
                let (name, bound) = (verdict.goal.def.name.clone(), verdict.bound.as_ref());
                let doubt = match &verdict.failure {
                    Some(Failure::Doubted(doubt)) => Some(&**doubt),
                    _ => bound.and_then(|bound| bound.doubt.as_ref()),
                };
                Function {
                    invariant: bound.and_then(|bound| bound.premise.as_ref()).map(report::balance::invariant),
                    obstacle: doubt.map(|it| {
                        (report::balance::obstacle(it), matches!(it.cause, Cause::Broken { .. }) && !it.is_faint)
                    }),
                    is_stated: verdict.goal.makes_a_claim(),
                    id: verdict.goal.id,
                    signature: bound.map(|bound| bound.signature.clone()),
                    bound: bound.map(|bound| report::pasteable(&bound.signature, &verdict.goal.scopes)),
                    documentation: bound.map(|bound| report::documentation(&verdict.goal, bound)),
                    explanation: report::explained(&verdict),
                    effort: verdict.effort,
                    summary: verdict.summary,
                    name,
                }
            }));
            return Some(Unit { program: analysis.functions.program().clone(), ..unit });
        }
    }
}
