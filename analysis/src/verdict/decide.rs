//! Drives the prover for each goal, from the cheapest attempt to the dearest.

use super::Goal;
use crate::check::checker::{self, Proof};
use crate::language::{Expr, FunctionId, Program, Role, Settled, Site, Step};
use crate::limits::Limit;
use crate::potential::{Basis, Signature};
use crate::prove::{Attempt, Blame, Halt, Prover, optional};
use crate::refute::{Counterexample, refute};

pub enum Failure {
    /// With no counterexample, the bound may yet be true.
    Unproved {
        counterexample: Option<Box<Counterexample>>,
        blame: Option<Box<Blame>>,
        nearest: Option<Signature>,
    },
    /// This callee has a bound of its own, and its calls have none together.
    Repeated(FunctionId),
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

/// A proof and whether it keeps the shared potential, or a failure. A function has neither if it is assumed,
/// or if an error has been reported for it or for a function that it calls.
pub(super) type Outcome = Option<Result<(Proof, bool), Failure>>;

/// `wanted` says of each goal whether its outcome is needed. The others only lend their potential.
pub(super) fn decide(
    prover: &mut Prover,
    program: &Program,
    goals: &[&Goal],
    wanted: impl Fn(&Goal) -> bool,
) -> Vec<Outcome> {
    let mut outcomes = Vec::new();
    let mut together = Vec::new();
    for (index, goal) in goals.iter().enumerate() {
        let mixed = mixed_costs(program, goal.id);
        let outcome =
            match (&goal.stated, &goal.result) {
                _ if is_broken(program, goal.id) || goal.arguments.assume => None,
                _ if mixed.is_some() => mixed.map(Err),
                (None, None) => {
                    together.push(index);
                    None
                }
                _ if !wanted(goal) => None,
                (Some(claim), _) => Some(check(prover, program, goal.id, claim).map(|proof| (proof, true))),
                (None, Some(result)) => {
                    let inferred = prover.infer_pot(goal.id, result).map_err(Failure::from);
                    Some(inferred.and_then(|proof| {
                        proof.map(|proof| (proof, true)).ok_or_else(|| no_bound(prover, program, goal))
                    }))
                }
            };
        outcomes.push(outcome);
    }
    let stated: Vec<_> = goals.iter().filter(|goal| goal.stated.is_some()).map(|goal| goal.id).collect();
    let inferred = prover.infer_together(&together.iter().map(|&index| goals[index].id).collect::<Vec<_>>(), &stated);
    for (index, inferred) in together.into_iter().zip(inferred) {
        outcomes[index] = match inferred {
            Ok(Some(inferred)) => Some(Ok((inferred.proof, inferred.shares_potential))),
            _ if !wanted(goals[index]) => None,
            Ok(None) => Some(Err(no_bound(prover, program, goals[index]))),
            Err(halt) => Some(Err(halt.into())),
        };
    }
    outcomes
}

/// Whether the function, or one that it reaches, has neither a body nor a bound to stand for it.
pub(super) fn is_broken(program: &Program, root: FunctionId) -> bool {
    program.involved(root).any(|it| it.body.is_empty() && !it.assumed && it.settled.is_none())
}

fn mixed_costs(program: &Program, root: FunctionId) -> Option<Failure> {
    let own = program.involved(root).filter(|function| function.settled.is_none());
    own.flat_map(|function| &function.body).find_map(|expr| match *expr {
        Expr::Let { step: Step::Call { function: callee, .. }, site, .. } => {
            let differs =
                program.functions[callee].cost.is_some_and(|model| Some(model) != program.functions[root].cost);
            differs.then_some(Failure::MixedCosts { site, callee })
        }
        _ => None,
    })
}

fn no_bound(prover: &mut Prover, program: &Program, goal: &Goal) -> Failure {
    let blame = prover.blame(goal.id, &goal.result.clone().unwrap_or_default()).ok().flatten().map(Box::new);
    match goal.result.as_ref().map_or(Ok(None), |_| optional(prover.infer(goal.id))) {
        Ok(nearest) => {
            unproved(prover, program, goal.id, None, blame, nearest.map(|it| it.certificate().claim.clone()))
        }
        Err(halt) => halt.into(),
    }
}

/// A callee that has a bound by itself is not to blame for a caller that has none.
fn unproved(
    prover: &mut Prover,
    program: &Program,
    root: FunctionId,
    counterexample: Option<Box<Counterexample>>,
    blame: Option<Box<Blame>>,
    nearest: Option<Signature>,
) -> Failure {
    let callee = blame
        .as_ref()
        .map(|blame| blame.subject.function())
        .filter(|&callee| callee != root && program.functions[callee].role != Role::Join);
    match callee
        .filter(|&callee| counterexample.is_none() && nearest.is_none() && matches!(prover.infer(callee), Ok(Some(_))))
    {
        Some(callee) => Failure::Repeated(callee),
        None => Failure::Unproved { counterexample, blame, nearest },
    }
}

fn check(prover: &mut Prover, program: &Program, root: FunctionId, claim: &Signature) -> Result<Proof, Failure> {
    for attempt in [Attempt::Inductive, Attempt::Strengthened] {
        match prover.check(root, claim, attempt) {
            Ok(Some(proof)) => return Ok(proof),
            Ok(None) => {}
            Err(halt @ Halt::Limit(Limit::Paths)) => {
                return prover.check(root, claim, Attempt::Exhaustive)?.ok_or(halt.into());
            }
            Err(halt) => return Err(halt.into()),
        }
    }
    // A counterexample spares the dearest attempts.
    let counterexample = refute(program, root, claim).map(Box::new);
    for attempt in
        [Attempt::Reopened, Attempt::Weighted, Attempt::Exhaustive].into_iter().filter(|_| counterexample.is_none())
    {
        match prover.check(root, claim, attempt) {
            Ok(Some(proof)) => return Ok(proof),
            Ok(None) | Err(Halt::Limit(Limit::Solver | Limit::Numbers)) => {}
            Err(halt) => return Err(halt.into()),
        }
    }
    let blame = prover.blame(root, &claim.result).ok().flatten().map(Box::new);
    let nearest =
        nearest(prover, root, claim).or_else(|halt| if counterexample.is_some() { Ok(None) } else { Err(halt) })?;
    Err(unproved(prover, program, root, counterexample, blame, nearest))
}

/// A bound that can be proved: one that hands back the stated result if that is no worse than linear terms, or
/// else the inferred one.
fn nearest(prover: &mut Prover, root: FunctionId, claim: &Signature) -> Result<Option<Signature>, Halt> {
    let found = |proof| Ok::<_, Halt>(optional(proof)?.map(|proof: Proof| proof.certificate().claim.clone()));
    let keeping = if claim.result.0.is_empty() { None } else { found(prover.infer_pot(root, &claim.result))? };
    let logarithmic = |found: &Signature| {
        let greatest = |side: &crate::potential::Potential, like: &Basis| {
            let alike = side.0.iter().filter(|term| std::mem::discriminant(&term.0) == std::mem::discriminant(like));
            alike.fold(crate::rational::Rational::ZERO, |most, term| most.max(term.1))
        };
        Basis::rank(0).iter().all(|part| greatest(&found.pot, part) <= greatest(&found.result, part))
    };
    Ok(match keeping {
        Some(keeping) if logarithmic(&keeping) => Some(keeping),
        keeping => found(prover.infer(root))?.or(keeping),
    })
}

/// What callers in other items may use of a function with a stated bound.
pub(super) fn settle(prover: &mut Prover, program: &Program, function: FunctionId) -> Option<Settled> {
    let inner = &program.functions[function];
    if inner.body.is_empty() && !inner.assumed {
        return None;
    }
    let derivation = prover.derivation(function).ok();
    let checked = derivation.filter(|derivation| checker::check_sizes(derivation, vec![function]).is_ok());
    let sizes = checked.map(|derivation| derivation.sizes[&function].clone()).unwrap_or_default();
    Some(Settled { sizes, tosses_coins: program.tosses_coins(function), assumptions: program.assumptions(function) })
}
