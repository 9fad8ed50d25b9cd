//! Drives the prover for each goal, from the cheapest attempt to the dearest.

use super::balance::{Balance, Disproof, Doubt};
use super::{Found, Goal, Request};
use crate::check::checker::{self, Proof};
use crate::check::route::Route;
use crate::collections::{CollectVec, PushAll};
use crate::language::{Expr, FunctionId, Program, Role, Settled, Site, Step};
use crate::limits::Limit;
use crate::potential::{Basis, Potential, Signature};
use crate::prove::{self, Attempt, Blame, Halt, Prover, optional};
use crate::refute::{Counterexample, refute};

pub enum Failure {
    /// With no counterexample, the bound may yet be true.
    Unproved {
        counterexample: Option<Box<Counterexample>>,
        blame: Option<Box<Blame>>,
        nearest: Option<Signature>,
    },
    /// The structure has an invariant, and that does not give the bound.
    Unbalanced {
        disproof: Option<Box<Disproof>>,
        nearest: Option<Signature>,
    },
    /// An invariant might give the bound, but is not kept.
    Doubted(Box<Doubt>),
    /// This callee has a bound of its own, and its calls have none together.
    Repeated(FunctionId),
    /// `pot = "?"` fails on purpose.
    Hole(Box<Found>),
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

/// A bound with its proof, unless it rests on an invariant.
type Decided = Result<(Found, Option<Proof>), Failure>;
/// A function has none if it is assumed, or if an error has been reported for it or for a function that it calls.
pub(super) type Outcome = Option<Decided>;

pub(super) struct Decider<'d, 'p, 'a> {
    prover: &'d mut Prover<'p>,
    program: &'d Program,
    goals: &'d [&'d Goal<'a>],
    balance: Balance<'d, 'a>,
}

fn plain(proof: Proof, shares_potential: bool) -> (Found, Option<Proof>) {
    (Found { shares_potential, ..Found::new(proof.certificate().claim.clone()) }, Some(proof))
}

impl<'d, 'p, 'a> Decider<'d, 'p, 'a> {
    pub fn new(
        request: &Request<'d, 'a>,
        prover: &'d mut Prover<'p>,
        program: &'d Program,
        goals: &'d [&'d Goal<'a>],
    ) -> Self {
        Self { prover, program, goals, balance: Balance::new(request, program, goals) }
    }

    /// `wanted` says of each goal whether its outcome is needed. The others only lend their potential.
    pub fn decide(&mut self, wanted: &dyn Fn(&Goal) -> bool) -> Vec<Outcome> {
        let (program, goals, mut outcomes, mut together) = (self.program, self.goals, Vec::new(), Vec::new());
        for (index, goal) in goals.iter().enumerate() {
            let mixed = mixed_costs(program, goal.id);
            outcomes.push(match (&goal.stated, &goal.result) {
                _ if is_broken(program, goal.id) || goal.arguments.assume => None,
                _ if mixed.is_some() => mixed.map(Err),
                (None, None) => {
                    let balanced = self.balance.is_likely(goal).then(|| self.by_balance(goal)).flatten();
                    together.push_all(balanced.is_none().then_some(index));
                    balanced
                }
                _ if !wanted(goal) => None,
                (Some(claim), _) => Some(self.check(goal, claim)),
                (None, Some(result)) => {
                    let inferred = self.prover.infer_pot(goal.id, result).map(|it| it.map(|proof| plain(proof, true)));
                    self.inferred(goal, inferred, true)
                }
            });
        }
        let stated = goals.iter().filter(|goal| goal.stated.is_some()).map(|goal| goal.id).collect_vec();
        let roots = together.iter().map(|&index| goals[index].id).collect_vec();
        for (index, inferred) in together.into_iter().zip(self.prover.infer_together(&roots, &stated)) {
            let inferred = inferred.map(|it| it.map(|it| plain(it.proof, it.shares_potential)));
            outcomes[index] = self.inferred(goals[index], inferred, wanted(goals[index]));
        }
        outcomes
    }

    fn by_balance(&mut self, goal: &Goal<'a>) -> Outcome {
        let (claim, premise) = self.balance.infer(goal, &goal.result.clone().unwrap_or_default())?;
        Some(Ok((Found { premise: Some(premise), ..Found::new(claim) }, None)))
    }

    /// Where the usual inference gave no logarithmic bound, an invariant may.
    fn inferred(
        &mut self,
        goal: &Goal<'a>,
        inferred: prove::Outcome<(Found, Option<Proof>)>,
        is_wanted: bool,
    ) -> Outcome {
        let is_good = matches!(&inferred, Ok(Some((found, _))) if is_logarithmic(&found.claim));
        let standing = (!is_good && self.balance.recurses(goal)).then(|| self.balance.standing(goal)).flatten();
        if let Some(balanced) = matches!(standing, Some(Ok(()))).then(|| self.by_balance(goal)).flatten() {
            return Some(balanced);
        }
        match (inferred, standing.and_then(Result::err)) {
            (Ok(Some((found, proof))), doubt) => {
                let is_limited = !is_good && proof.as_ref().is_some_and(|proof| proof.route() == Route::Linear);
                Some(Ok((Found { doubt: doubt.map(|it| *it), is_limited, ..found }, proof)))
            }
            _ if !is_wanted => None,
            (_, Some(doubt)) => Some(Err(Failure::Doubted(doubt))),
            (Ok(None), _) => Some(Err(no_bound(self.prover, self.program, goal))),
            (Err(halt), _) => Some(Err(halt.into())),
        }
    }

    fn check(&mut self, goal: &Goal<'a>, claim: &Signature) -> Decided {
        let is_likely = self.balance.is_likely(goal);
        let balanced = |balance: &mut Balance<'d, 'a>, is_due: bool| {
            let premise = is_due.then(|| balance.check(goal, claim))??;
            Some((Found { premise: Some(premise), ..Found::new(claim.clone()) }, None))
        };
        if let Some(decided) = balanced(&mut self.balance, is_likely) {
            return Ok(decided);
        }
        let failure = match check(self.prover, self.program, goal.id, claim) {
            Ok(proof) => return Ok(plain(proof, true)),
            Err(failure) => failure,
        };
        balanced(&mut self.balance, !is_likely).ok_or_else(|| match (self.balance.standing(goal), failure) {
            (Some(Err(doubt)), failure) if self.balance.recurses(goal) && explains(&doubt, claim, &failure) => {
                Failure::Doubted(doubt)
            }
            (Some(Ok(())), failure) => {
                let plain = if let Failure::Unproved { nearest, .. } = failure { nearest } else { None };
                let nearest = self.balance.infer(goal, &claim.result).map(|found| found.0).or(plain);
                Failure::Unbalanced { disproof: self.balance.disprove(goal, claim).map(Box::new), nearest }
            }
            (_, failure) => failure,
        })
    }
}

/// What a field only seems to be for explains no failure that another logarithmic bound would mend.
fn explains(doubt: &Doubt, claim: &Signature, failure: &Failure) -> bool {
    let is_near = matches!(failure, Failure::Unproved { nearest: Some(nearest), .. } if is_logarithmic(nearest));
    !doubt.is_faint || (is_logarithmic(claim) && !is_near && matches!(failure, Failure::Unproved { .. }))
}

/// Whether a bound hands back as much of each part of the rank as it takes.
pub(super) fn is_logarithmic(bound: &Signature) -> bool {
    let greatest = |side: &Potential, like: &Basis| {
        let alike = side.0.iter().filter(|term| std::mem::discriminant(&term.0) == std::mem::discriminant(like));
        alike.fold(crate::rational::Rational::ZERO, |most, term| most.max(term.1))
    };
    Basis::rank(0).iter().all(|part| greatest(&bound.pot, part) <= greatest(&bound.result, part))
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
    let mut too_large = None;
    for attempt in [Attempt::Inductive, Attempt::Strengthened] {
        match prover.check(root, claim, attempt) {
            Ok(Some(proof)) => return Ok(proof),
            Ok(None) => continue,
            Err(halt @ Halt::Limit(Limit::Paths)) => {
                return prover.check(root, claim, Attempt::Exhaustive)?.ok_or(halt.into());
            }
            Err(halt @ Halt::Limit(Limit::Solver)) => too_large = Some(halt),
            Err(halt) => return Err(halt.into()),
        }
        break;
    }
    // A counterexample spares the dearest attempts, and says more than a limit.
    let counterexample = refute(program, root, claim).map(Box::new);
    if let (Some(halt), None) = (too_large, &counterexample) {
        return Err(halt.into());
    }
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
    Ok(match keeping {
        Some(keeping) if is_logarithmic(&keeping) => Some(keeping),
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
