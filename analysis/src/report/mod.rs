//! Puts outcomes in words. A failure is data elsewhere, and gets its wording here.

mod docs;
mod drawing;
mod explain;
mod paths;

pub use docs::documentation;

use crate::annotation::{self, Mistake, MistakeKind};
use crate::check::derivation::Subject;
use crate::check::path::Action;
use crate::language::{CostModel, Program, Site};
use crate::limits::{self, Limit};
use crate::lower::At;
use crate::potential::{Basis, Signature};
use crate::prove::{Blame, Halt};
use crate::source::Routine;
use crate::verdict::{Failure, Goal, Scopes};
use syn::{Error, LitStr};

/// What it takes to speak about one marked function.
pub struct Wording<'w, 'a> {
    pub program: &'w Program,
    pub sites: &'w [At<'a>],
    pub routine: &'w Routine<'a>,
    pub goal: &'w Goal,
}

/// Stable Rust cannot underline a part of a string, so the message does.
pub fn mistake(literal: &LitStr, mistake: &Mistake) -> Error {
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

pub fn limit(limit: Limit, at: At) -> Error {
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
        Limit::Numbers => "the proof's numbers grow too long; use shorter coefficients".to_owned(),
    };
    Error::new_spanned(at, format!("analysis limit: {problem}"))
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

impl<'a> Wording<'_, 'a> {
    fn at(&self, site: Site) -> At<'a> {
        site.map_or(&self.routine.signature.ident, |site| self.sites[site])
    }

    pub fn failure(&self, failure: &Failure) -> Vec<Error> {
        let (name, arguments) = (&self.routine.name, &self.goal.arguments);
        let on_annotation = |message: String| match arguments.pot.as_ref().or(arguments.result.as_ref()) {
            Some(text) => Error::new(text.span(), message),
            None => Error::new_spanned(self.at(None), message),
        };
        match failure {
            Failure::Hole(signature) => {
                vec![on_annotation(format!("inferred bound: {}", pasteable(signature, &self.goal.scopes)))]
            }
            Failure::Halted(Halt::Limit(exceeded)) => vec![limit(*exceeded, self.at(None))],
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
                vec![Error::new_spanned(self.at(*site), message)]
            }
            Failure::Unproved { counterexample, blame, nearest } => {
                let (heading, mut lines) = match counterexample {
                    Some(found) => (format!("bound does not hold for `{name}`"), self.counterexample(found)),
                    None if self.goal.stated.is_some() => {
                        (format!("could not prove the bound of `{name}`"), Vec::new())
                    }
                    None => (format!("could not prove any bound for `{name}`"), Vec::new()),
                };
                lines.push(self.advice(nearest.as_ref()));
                let mut errors = vec![on_annotation(format!("{heading}\n{}", lines.join("\n")))];
                errors.extend(blame.iter().map(|blame| self.blame(&heading, blame)));
                errors
            }
        }
    }

    fn advice(&self, nearest: Option<&Signature>) -> String {
        let Some(nearest) = nearest else {
            return "help: no logarithmic or linear bound was found; check that every loop and recursion works on a smaller tree".to_owned();
        };
        let has =
            |side: &crate::potential::Potential, test: fn(&Basis) -> bool| side.0.iter().any(|term| test(&term.0));
        let linear = has(&nearest.pot, |basis| matches!(basis, Basis::Size(_)))
            && !has(&nearest.result, |basis| basis.ranked().is_some());
        let lead = if linear {
            "no logarithmic bound was found, only a linear one"
        } else {
            "the nearest bound that can be proved is"
        };
        format!("help: {lead}: {}", pasteable(nearest, &self.goal.scopes))
    }

    fn blame(&self, heading: &str, blame: &Blame) -> Error {
        let function = &self.program.functions[blame.subject.function()];
        let events = &blame.path.events;
        let coin = events.iter().find(|event| matches!(event.action, Action::Coin(_))).and_then(|event| event.site);
        let exit = coin.or_else(|| events.iter().rev().find_map(|event| event.site));
        let (at, part) = match blame.subject {
            Subject::Body(_) if function.is_loop => (function.site, "this loop".to_owned()),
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
        Error::new_spanned(self.at(at), message)
    }
}
