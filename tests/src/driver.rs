//! Runs the analysis on Rust source in this process, as the attribute would.

use amortised_analysis::language::{FunctionId, Program};
use amortised_analysis::lower::Library;
use amortised_analysis::potential::Signature;
use amortised_analysis::prove::Effort;
use amortised_analysis::report;
use amortised_analysis::solve::Solver;
use amortised_analysis::source::{Arguments, Source, is_attribute};
use amortised_analysis::verdict::{Request, analyse};
use quote::ToTokens;
use std::time::{Duration, Instant};
use syn::Item;

/// The outcome for one annotated free function or module.
pub struct Unit {
    pub name: String,
    pub program: Program,
    pub functions: Vec<Function>,
    pub errors: Vec<String>,
    pub time: Duration,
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
    pub effort: Effort,
    summary: Option<String>,
}

/// Every annotated top-level item of a file. A call of another item finds it by the last segment of its path.
pub struct File {
    pub units: Vec<Unit>,
}

impl File {
    /// Panics if the text is not Rust.
    pub fn analyse(text: &str, solver: Solver) -> Self {
        let marked = |item: &Item| match item {
            Item::Fn(syn::ItemFn { attrs, .. }) | Item::Mod(syn::ItemMod { attrs, .. }) => {
                attrs.iter().any(is_attribute)
            }
            _ => false,
        };
        let mut waiting: Vec<_> =
            syn::parse_file(text).expect("Rust source").items.into_iter().filter(marked).collect();
        let mut file = Self { units: Vec::new() };
        loop {
            let before = waiting.len();
            waiting.retain(|item| file.unit(item, solver, false).map(|unit| file.units.push(unit)).is_none());
            if waiting.len() == before {
                break;
            }
        }
        let stuck: Vec<_> = waiting.iter().filter_map(|item| file.unit(item, solver, true)).collect();
        file.units.extend(stuck);
        file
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
    fn unit(&self, item: &Item, solver: Solver, last: bool) -> Option<Unit> {
        let start = Instant::now();
        let (name, items, defaults) = match item {
            Item::Mod(module) => {
                let defaults =
                    Arguments::parse_for_module(module.attrs.iter().find(|attribute| is_attribute(attribute))?);
                (module.ident.to_string(), &module.content.as_ref()?.1[..], defaults.unwrap_or_default())
            }
            Item::Fn(function) => (function.sig.ident.to_string(), std::slice::from_ref(item), Arguments::default()),
            _ => return None,
        };
        let mut unit =
            Unit { name, program: Program::default(), functions: Vec::new(), errors: Vec::new(), time: Duration::ZERO };
        let source = Source::new(items, matches!(item, Item::Mod(_)));
        let (library, identity) = (Library::new(items, &source.macros), (self.units.len() as u64 + 1) << 32);
        let mut summaries = Vec::new();
        loop {
            let request = Request {
                source: &source,
                library: &library,
                defaults: &defaults,
                summaries: &summaries,
                solver,
                identity,
            };
            let callee = match analyse(&request) {
                Err(callee) => callee,
                Ok(analysis) => {
                    unit.errors.extend(analysis.errors.iter().map(ToString::to_string));
                    unit.errors.extend(analysis.ill_typed.then(|| "not supported: ill-typed code".to_owned()));
                    unit.functions.extend(analysis.verdicts.into_iter().map(|verdict| {
                        let (name, bound) =
                            (source.routines[verdict.goal.routine].name.clone(), verdict.bound.as_ref());
                        Function {
                            id: verdict.goal.id,
                            signature: bound.map(|bound| bound.signature.clone()),
                            bound: bound.map(|bound| report::pasteable(&bound.signature, &verdict.goal.scopes)),
                            documentation: bound.map(|bound| report::documentation(&verdict.goal, bound, &name)),
                            explanation: verdict.explanation,
                            effort: verdict.effort,
                            summary: verdict.summary,
                            name,
                        }
                    }));
                    return Some(Unit { program: analysis.lowered.program, time: start.elapsed(), ..unit });
                }
            };
            let name = callee.segments.last()?.ident.to_string();
            match self.find(&name).and_then(|(_, function)| function.summary.clone()) {
                Some(summary) => summaries.push((callee.to_token_stream().to_string(), summary)),
                None => return last.then(|| Unit { errors: vec![format!("cannot find macro `{name}`")], ..unit }),
            }
        }
    }
}
