//! Puts outcomes in words. A failure is data elsewhere, and gets its wording here.

pub mod balance;
mod causes;
mod docs;
mod drawing;
mod explain;
mod paths;
mod places;

pub use docs::documentation;

use crate::annotation::{self, Mistake, MistakeKind};
use crate::check::checker::Proof;
use crate::check::derivation::{Derivation, Subject};
use crate::check::path::Action;
use crate::collections::{PushAll, Set};
use crate::language::{self, CostModel, Program, Role};
use crate::limits::{self, Limit};
use crate::lower::Functions;
use crate::potential::Signature;
use crate::prove::{Blame, Halt};
use crate::source::{Problem, Site};
use crate::verdict::{Analysis, Failure, Fault, Goal, Scopes, Verdict};
use syn::{Error, LitStr};

/// What it takes to speak about one marked function.
struct Wording<'w, 'a> {
    program: &'w Program,
    functions: &'w Functions<'a>,
    goal: &'w Goal<'a>,
}

#[derive(Default)]
pub struct Errors {
    pub certain: Vec<Error>,
    /// Why no bound was proved, if another error is expected to say it better: rustc's, or another attribute's.
    pub deferred: Option<String>,
}

pub fn errors<'a>(analysis: &Analysis<'a>, own: Site<'a>) -> Errors {
    let (functions, mut errors) = (&analysis.functions, Errors::default());
    for fault in &analysis.faults {
        match fault {
            Fault::Syntax(error) => errors.certain.push(error.clone()),
            Fault::Mistake(literal, found) => errors.certain.push(mistake(literal, found)),
            Fault::Elsewhere(def) => errors.deferred = Some(format!("a call of `{}`, which has no bound", def.name)),
            Fault::Refused(refusal) => {
                let message = match &refusal.problem {
                    Problem::Unsupported(problem) => format!("not supported: {problem}"),
                    Problem::Limit(exceeded) => limit(*exceeded),
                    Problem::Needs(_) => "not supported: a function whose code cannot be read".to_owned(),
                    Problem::IllTyped(problem) => {
                        let at = paths::quoted(refusal.site.syntax);
                        errors.deferred =
                            Some(format!("code that the analysis takes to be ill-typed ({problem}, at {at})"));
                        continue;
                    }
                };
                errors.certain.push(places::error(functions, refusal.site, own, message));
            }
        }
    }
    for verdict in &analysis.verdicts {
        let wording = Wording { program: functions.program(), functions, goal: &verdict.goal };
        errors.certain.push_all(verdict.failure.iter().flat_map(|failure| wording.failure(failure)));
    }
    let unproved = analysis.verdicts.iter().find(|verdict| verdict.bound.is_none() && errors.certain.is_empty());
    errors.deferred =
        errors.deferred.or(unproved.map(|it| format!("a callee of `{}` that has no bound", it.goal.def.name)));
    let mut seen = Set::default();
    errors.certain.retain(|error| seen.is_new((error.to_string(), format!("{:?}", error.span()))));
    errors
}

pub fn explanation<'a>(functions: &Functions<'a>, goal: &Goal<'a>, derivation: &Derivation, proof: &Proof) -> String {
    Wording { program: functions.program(), functions, goal }.explanation(derivation, proof)
}

/// What `explain` prints for a function that asks for it.
pub fn explained(verdict: &Verdict) -> Option<String> {
    let by_balance = || {
        let bound = verdict.bound.as_ref().filter(|_| verdict.goal.arguments.explain)?;
        let (name, claim) = (&verdict.goal.def.name, pasteable(&bound.signature, &verdict.goal.scopes));
        Some(format!("derivation for `{name}`: {claim}\n\n{}\n", balance::derivation(bound.premise.as_ref()?)))
    };
    verdict.explanation.clone().or_else(by_balance)
}

/// Stable Rust cannot underline a part of a string, so the message does.
fn mistake(literal: &LitStr, mistake: &Mistake) -> Error {
    const MARGIN: usize = 40;
    let heading = match mistake.kind {
        MistakeKind::Invalid => "invalid annotation",
        MistakeKind::Unsupported => "not supported",
        MistakeKind::Limit => "analysis limit",
    };
    let (from, width) = (mistake.at.start.saturating_sub(MARGIN), mistake.at.len().clamp(1, MARGIN));
    let text = literal.value();
    let shown: String =
        text.chars().skip(from).take(3 * MARGIN).map(|c| if c.is_control() { ' ' } else { c }).collect();
    let pointer = format!("{}{}", " ".repeat(mistake.at.start - from), "^".repeat(width));
    Error::new(literal.span(), format!("{heading}: {}\n  {shown}\n  {pointer}", mistake.problem))
}

pub fn limit(limit: Limit) -> String {
    let split = "state bounds on the functions that it calls, or move a part into a function with a bound of its own";
    let problem = match limit {
        Limit::Nesting => {
            "the code nests too deeply; flatten it with `let`, or move a part into a function of its own".to_owned()
        }
        Limit::Lowering => format!("too many ways through this function, or rounds of a `for`; {split}"),
        Limit::Values => format!("more than {} variables, or parts of one value; {split}", limits::VALUE_PARTS),
        Limit::Trees => format!("more than {} trees go into or out of one function or loop; pass fewer", limits::TREES),
        Limit::Paths => format!("more than {} paths through one function; {split}", limits::PATHS),
        Limit::Terms => format!("one path has too many trees or logarithms; {split}"),
        Limit::Solver => format!("the linear system is too large; {split}"),
        Limit::Undecided => format!("the solver gave up before it found a proof, or that there is none; {split}"),
        Limit::Numbers => "the proof's numbers grow too long; use shorter coefficients".to_owned(),
    };
    format!("analysis limit: {problem}")
}

/// A signature as attribute arguments.
pub fn pasteable(signature: &Signature, scopes: &Scopes) -> String {
    let pot = format!("pot = \"{}\"", annotation::print(&signature.pot, &scopes.going_in));
    if signature.result.0.is_empty() {
        pot
    } else {
        format!("{pot}, result = \"{}\"", annotation::print(&signature.result, &scopes.coming_out))
    }
}

impl Wording<'_, '_> {
    fn error(&self, site: language::Site, message: String) -> Error {
        let own = Site::of(self.goal.def);
        places::error(self.functions, site.map_or(own, |site| self.functions.sites()[site]), own, message)
    }

    fn failure(&self, failure: &Failure) -> Vec<Error> {
        let (name, arguments) = (&self.goal.def.name, &self.goal.arguments);
        let on_annotation = |message: String| match arguments.pot.as_ref().or(arguments.result.as_ref()) {
            Some(text) => Error::new(text.span(), message),
            None => self.error(None, message),
        };
        match failure {
            Failure::Hole(found) => {
                let note = match (&found.premise, &found.doubt) {
                    (Some(premise), _) => format!("\nnote: it rests on this: {}", balance::invariant(premise)),
                    (_, Some(doubt)) => format!("\nnote: it is linear because {}", balance::doubt(doubt)),
                    _ if found.is_limited => format!("\nnote: it is linear because {}", docs::LIMITED),
                    _ => self.causes(&found.claim),
                };
                vec![on_annotation(format!("inferred bound: {}{note}", pasteable(&found.claim, &self.goal.scopes)))]
            }
            Failure::Doubted(doubt) => {
                vec![on_annotation(format!("{}: {}", self.heading(false), balance::doubt(doubt)))]
            }
            Failure::Unbalanced { disproof, nearest } => {
                let mut lines = disproof.as_deref().map(balance::disproof).unwrap_or_default();
                lines.push(self.advice(nearest.as_ref()));
                lines.push_all(nearest.as_ref().is_none_or(causes::is_linear).then(|| self.repeated_walk()).flatten());
                vec![on_annotation(format!("{}\n{}", self.heading(disproof.is_some()), lines.join("\n")))]
            }
            Failure::Halted(Halt::Limit(exceeded)) => vec![self.error(None, limit(*exceeded))],
            Failure::Halted(Halt::Rejected(flaw)) => {
                vec![on_annotation(format!(
                    "could not prove this bound: the checker rejected the solver's answer ({flaw:?}), which is a defect of `amortised`"
                ))]
            }
            Failure::MixedCosts { site, callee } => {
                let callee = &self.program.functions[*callee];
                let (theirs, ours) =
                    if callee.cost == Some(CostModel::Ticks) { ("ticks", "calls") } else { ("calls", "ticks") };
                let message = format!(
                    "not supported: mixing cost models: `{name}` counts {ours} but `{}` counts {theirs}; give both the same `cost`",
                    callee.name
                );
                vec![self.error(*site, message)]
            }
            Failure::Repeated(callee) => {
                let callee = &self.program.functions[*callee];
                let what =
                    if callee.role == Role::Loop { "an inner loop".to_owned() } else { format!("`{}`", callee.name) };
                vec![on_annotation(format!(
                    "could not prove any bound for `{name}`\nhelp: {what} has a bound, but what it costs in all here has no logarithmic or linear one, and no bound of the form n log n or n² is on offer; mark the function that does one step"
                ))]
            }
            Failure::Unproved { counterexample, blame, nearest } => {
                let heading = self.heading(counterexample.is_some());
                let mut lines = counterexample.as_ref().map(|found| self.counterexample(found)).unwrap_or_default();
                lines.push(self.advice(nearest.as_ref()));
                let mut errors = vec![on_annotation(format!("{heading}\n{}", lines.join("\n")))];
                errors.push_all(blame.iter().map(|blame| self.blame(&heading, blame)));
                errors
            }
        }
    }

    fn heading(&self, is_refuted: bool) -> String {
        let verdict = match self.goal.stated {
            _ if is_refuted => "bound does not hold for",
            Some(_) => "could not prove the bound of",
            None => "could not prove any bound for",
        };
        format!("{verdict} `{}`", self.goal.def.name)
    }

    fn advice(&self, nearest: Option<&Signature>) -> String {
        let Some(nearest) = nearest else {
            return "help: no logarithmic or linear bound was found, and none like n log n or n² is on offer; check that every loop and recursion works on a smaller tree".to_owned();
        };
        let lead = if causes::is_linear(nearest) {
            "no logarithmic bound was found, only a linear one"
        } else {
            "the nearest bound that can be proved is"
        };
        format!("help: {lead}: {}{}", pasteable(nearest, &self.goal.scopes), self.causes(nearest))
    }

    fn blame(&self, heading: &str, blame: &Blame) -> Error {
        let function = &self.program.functions[blame.subject.function()];
        let events = &blame.path.events;
        let coin = events.iter().find(|event| matches!(event.action, Action::Coin(_))).and_then(|event| event.site);
        let exit = coin.or_else(|| events.iter().rev().find_map(|event| event.site));
        let (at, part) = match blame.subject {
            Subject::Body(_) if function.role == Role::Loop => (function.site, "this loop".to_owned()),
            Subject::Body(_) if function.role == Role::Join => (exit.or(function.site), "this branch".to_owned()),
            Subject::Body(id) if id != self.goal.id && exit.is_some() => {
                (exit, format!("this branch of `{}`", function.name))
            }
            Subject::Body(id) if id != self.goal.id => (None, format!("a branch of `{}`", function.name)),
            _ => (exit, "this branch".to_owned()),
        };
        let names = self.tree_names(&blame.path);
        let mut message = format!("{heading}: {part} cannot pay");
        let route = self.route(&blame.path, &names);
        if !route.is_empty() {
            message += &format!("\n{}", paths::listed("path:", &route));
        }
        if !blame.unpaid.0.is_empty() {
            message += &format!("\nunpaid: {}", annotation::print(&blame.unpaid, &names));
        }
        self.error(at, message)
    }
}
