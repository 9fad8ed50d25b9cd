//! Gives each marked function of an annotated item its verdict: a bound, or a failure.

mod goal;

pub use goal::{Bound, Goal, Scopes};

use crate::check::checker::{self, Proof};
use crate::language::{Expr, FunctionId, Program, Settled, Site, Step};
use crate::limits::Limit;
use crate::lower::summary::Summary;
use crate::lower::{Library, Lowered, Marked, Refusal, lower};
use crate::potential::{Basis, Signature};
use crate::prove::{Attempt, Blame, Effort, Halt, Prover};
use crate::refute::{Counterexample, refute};
use crate::report;
use crate::solve::Solver;
use crate::source::{Arguments, Source};

pub struct Request<'a> {
    pub source: &'a Source<'a>,
    pub library: &'a Library,
    /// The arguments on the module.
    pub defaults: &'a Arguments,
    /// The summaries of separately annotated functions, by their paths.
    pub summaries: &'a [(String, String)],
    pub solver: Solver,
    /// A number that no other annotated item has.
    pub identity: u64,
}

pub struct Analysis<'a> {
    pub lowered: Lowered<'a>,
    pub verdicts: Vec<Verdict>,
    pub errors: Vec<syn::Error>,
    /// Whether a function was given up as ill-typed, for rustc to say why.
    pub ill_typed: bool,
}

pub struct Verdict {
    pub goal: Goal,
    pub bound: Option<Bound>,
    pub proof: Option<Proof>,
    pub explanation: Option<String>,
    /// For a free function that others can call. It is empty if only its own module knows its types.
    pub summary: Option<String>,
    pub effort: Effort,
}

pub enum Failure {
    /// With no counterexample, the bound may yet be true.
    Unproved {
        counterexample: Option<Box<Counterexample>>,
        blame: Option<Box<Blame>>,
        nearest: Option<Signature>,
    },
    /// `pot = "?"` fails on purpose.
    Hole(Signature),
    MixedCosts {
        site: Site,
        callee: FunctionId,
    },
    Halted(Halt),
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

/// Fails with the path of a separately annotated function whose summary must be fetched first.
pub fn analyse<'a>(request: &Request<'a>) -> Result<Analysis<'a>, Box<syn::Path>> {
    let source = request.source;
    let mut errors = Vec::new();
    let marked = (0..source.routines.len()).filter(|&routine| source.routines[routine].mark().is_some());
    let mut goals: Vec<_> = marked.map(|routine| Goal::read(source, routine, request.defaults, &mut errors)).collect();
    let marked: Vec<_> =
        goals.iter().map(|goal| Marked { routine: goal.routine, assumed: goal.arguments.assume }).collect();
    let mut lowered = lower(source, request.library, &marked, request.summaries)?;
    for (id, function) in
        lowered.program.functions.iter_mut().enumerate().filter(|(_, function)| function.identity == 0)
    {
        function.identity = request.identity.wrapping_add(id as u64).max(1);
    }
    for goal in &mut goals {
        goal.attach(source, &mut lowered, &mut errors);
    }
    let ill_typed = report_refusals(source, &lowered, &goals, &mut errors);

    let program = &lowered.program;
    let mut prover = Prover::new(program, request.solver);
    prover.explained = goals.iter().filter(|goal| goal.arguments.explain).map(|goal| goal.id).collect();
    let mut verdicts = Vec::new();
    let outcomes = decide(&mut prover, program, &goals);
    for (goal, outcome) in goals.into_iter().zip(outcomes) {
        let effort = prover.efforts.get(&goal.id).copied().unwrap_or_default();
        let mut verdict = Verdict { goal, bound: None, proof: None, explanation: None, summary: None, effort };
        let (goal, routine) = (&verdict.goal, &source.routines[verdict.goal.routine]);
        let wording = report::Wording { program, sites: &lowered.sites, routine, goal };
        match outcome {
            Some(Ok((proof, shares_potential))) => {
                let claim = proof.certificate().claim.clone();
                if goal.arguments.has_hole() {
                    errors.extend(wording.failure(&Failure::Hole(claim.clone())));
                }
                let derivation = prover.derivation(goal.id).ok().filter(|_| goal.arguments.explain);
                verdict.explanation = derivation.map(|derivation| wording.explanation(derivation, &proof));
                verdict.bound = Some(Bound::new(program, goal, claim, shares_potential));
                verdict.proof = Some(proof);
            }
            Some(Err(failure)) => errors.extend(wording.failure(&failure)),
            None => {
                verdict.bound = goal
                    .stated
                    .clone()
                    .filter(|_| goal.arguments.assume)
                    .map(|claim| Bound::new(program, goal, claim, true))
            }
        }
        if routine.owner.is_none() && routine.parent.is_none() {
            let summary =
                Summary::new(program, verdict.goal.id, routine, |function| settle(&mut prover, program, function));
            verdict.summary = Some(summary.map(|summary| summary.text()).unwrap_or_default());
        }
        verdicts.push(verdict);
    }
    Ok(Analysis { lowered, verdicts, errors, ill_typed })
}

/// Reports each function that could not be lowered, unless only assumed functions reach it.
fn report_refusals(source: &Source, lowered: &Lowered, goals: &[Goal], errors: &mut Vec<syn::Error>) -> bool {
    let program = &lowered.program;
    let proved = goals.iter().filter(|goal| !goal.arguments.assume && !lowered.refusals.is_empty());
    let needed: Vec<_> = proved.flat_map(|goal| program.reached(goal.id).into_iter().chain([goal.id])).collect();
    let mut ill_typed = false;
    for (routine, refusal) in &lowered.refusals {
        let id = lowered.ids[routine];
        match refusal {
            _ if program.functions[id].assumed || !needed.contains(&id) => {}
            Refusal::Error(error) => errors.push(error.clone()),
            Refusal::Limit(limit) => errors.push(report::limit(*limit, &source.routines[*routine].signature.ident)),
            Refusal::IllTyped => ill_typed = true,
        }
    }
    ill_typed
}

/// A proof and whether it keeps its module's potential, or a failure. A function has neither if it is assumed,
/// or if an error has been reported for it or for a function that it calls.
type Outcome = Option<Result<(Proof, bool), Failure>>;

fn decide(prover: &mut Prover, program: &Program, goals: &[Goal]) -> Vec<Outcome> {
    let mut outcomes = Vec::new();
    let mut together = Vec::new();
    for (index, goal) in goals.iter().enumerate() {
        let involved: Vec<_> = program.reached(goal.id).into_iter().chain([goal.id]).collect();
        let broken = involved
            .iter()
            .map(|&f| &program.functions[f])
            .any(|f| f.body.is_empty() && !f.assumed && f.settled.is_none());
        let mixed = mixed_costs(program, goal.id, &involved);

        let outcome = match (&goal.stated, &goal.result) {
            _ if broken || goal.arguments.assume => None,
            _ if mixed.is_some() => mixed.map(Err),
            (Some(claim), _) => Some(check(prover, program, goal.id, claim).map(|proof| (proof, true))),
            (None, Some(result)) => {
                let inferred = prover.infer_pot(goal.id, result);
                Some(
                    inferred
                        .map_err(Failure::from)
                        .and_then(|proof| proof.map(|proof| (proof, true)).ok_or_else(|| no_bound(prover, goal))),
                )
            }
            (None, None) => {
                together.push(index);
                None
            }
        };
        outcomes.push(outcome);
    }
    let stated: Vec<_> = goals.iter().filter(|goal| goal.stated.is_some()).map(|goal| goal.id).collect();
    let inferred = prover.infer_together(&together.iter().map(|&index| goals[index].id).collect::<Vec<_>>(), &stated);
    for (index, inferred) in together.into_iter().zip(inferred) {
        let outcome = match inferred {
            Ok(Some(inferred)) => Ok((inferred.proof, inferred.shares_potential)),
            Ok(None) => Err(no_bound(prover, &goals[index])),
            Err(halt) => Err(halt.into()),
        };
        outcomes[index] = Some(outcome);
    }
    outcomes
}

fn mixed_costs(program: &Program, root: FunctionId, involved: &[FunctionId]) -> Option<Failure> {
    let own =
        involved.iter().map(|&function| &program.functions[function]).filter(|function| function.settled.is_none());
    own.flat_map(|function| &function.body).find_map(|expr| match *expr {
        Expr::Let { step: Step::Call { function: callee, .. }, site, .. } => {
            let differs =
                program.functions[callee].cost.is_some_and(|model| Some(model) != program.functions[root].cost);
            differs.then_some(Failure::MixedCosts { site, callee })
        }
        _ => None,
    })
}

fn no_bound(prover: &mut Prover, goal: &Goal) -> Failure {
    let blame = prover.blame(goal.id, &goal.result.clone().unwrap_or_default()).ok().flatten().map(Box::new);
    let nearest = goal.result.as_ref().and_then(|_| prover.infer(goal.id).ok()?);
    Failure::Unproved { counterexample: None, blame, nearest: nearest.map(|proof| proof.certificate().claim.clone()) }
}

fn check(prover: &mut Prover, program: &Program, root: FunctionId, claim: &Signature) -> Result<Proof, Failure> {
    for attempt in [Attempt::Inductive, Attempt::Strengthened] {
        if let Some(proof) = prover.check(root, claim, attempt)? {
            return Ok(proof);
        }
    }
    // A counterexample spares the dearest attempts.
    let counterexample = refute(program, root, claim).map(Box::new);
    for attempt in [Attempt::Reopened, Attempt::Weighted].into_iter().filter(|_| counterexample.is_none()) {
        match prover.check(root, claim, attempt) {
            Ok(Some(proof)) => return Ok(proof),
            Ok(None) | Err(Halt::Limit(Limit::Solver | Limit::Numbers)) => {}
            Err(halt) => return Err(halt.into()),
        }
    }
    let blame = prover.blame(root, &claim.result).ok().flatten().map(Box::new);
    Err(Failure::Unproved { counterexample, blame, nearest: nearest(prover, root, claim) })
}

/// A bound that can be proved: one that hands back the stated result if that is no worse than linear terms, or
/// else the inferred one.
fn nearest(prover: &mut Prover, root: FunctionId, claim: &Signature) -> Option<Signature> {
    let found = |proof: Result<Option<Proof>, Halt>| Some(proof.ok()??.certificate().claim.clone());
    let keeping = if claim.result.0.is_empty() { None } else { found(prover.infer_pot(root, &claim.result)) };
    let logarithmic = |found: &Signature| {
        let greatest = |side: &crate::potential::Potential, like: &Basis| {
            let alike = side.0.iter().filter(|term| std::mem::discriminant(&term.0) == std::mem::discriminant(like));
            alike.fold(crate::rational::Rational::ZERO, |most, term| most.max(term.1))
        };
        Basis::rank(0).iter().all(|part| greatest(&found.pot, part) <= greatest(&found.result, part))
    };
    match keeping {
        Some(keeping) if logarithmic(&keeping) => Some(keeping),
        keeping => found(prover.infer(root)).or(keeping),
    }
}

/// What callers in other items may use of a function with a stated bound.
fn settle(prover: &mut Prover, program: &Program, function: FunctionId) -> Option<Settled> {
    let inner = &program.functions[function];
    if inner.body.is_empty() && !inner.assumed {
        return None;
    }
    let derivation = prover.derivation(function).ok();
    let checked = derivation.filter(|derivation| checker::check_sizes(derivation, vec![function]).is_ok());
    let sizes = checked.map(|derivation| derivation.sizes[&function].clone()).unwrap_or_default();
    Some(Settled { sizes, tosses_coins: program.tosses_coins(function), assumptions: program.assumptions(function) })
}
