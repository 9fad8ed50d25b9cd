//! The search for a proof: which signatures to try, and in what order.

mod blame;
mod claim;
mod infer;
mod routes;
mod shorten;
pub mod stored;
mod template;
mod tighten;

pub use blame::Blame;
pub use infer::Inferred;

use crate::check::checker::{self, Flaw, Proof};
use crate::check::derivation::Derivation;
use crate::check::knowledge::Extras;
use crate::check::route::Route;
use crate::check::system::{System, Template};
use crate::collections::{CollectVec, PushAll, SortedMap};
use crate::language::{Expr, FunctionId, Program};
use crate::limits::{self, Limit};
use crate::potential::{Basis, Signature};
use crate::rational::Rational;
use crate::solve::{Affine, Solver};
use std::time::{Duration, Instant};
use template::Reprove;

/// The ways to prove a stated bound, cheapest first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Attempt {
    /// As its own induction hypothesis.
    Inductive,
    /// Through an inferred, stronger signature.
    Strengthened,
    /// The same, with stronger signatures also for the callees in its module that state a bound.
    Reopened,
    /// As `Strengthened`, with the weighted facts. If that fails too, with flanks in the internal signatures.
    Weighted,
    /// As the first two, on every path, if those were too many so far.
    Exhaustive,
}

/// Why a search ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    Limit(Limit),
    /// The checker rejected what the solver found.
    Rejected(Flaw),
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

pub type Outcome<T> = Result<Option<T>, Halt>;

/// The outcome of an attempt that the search can do without, if it is too large. A solver that gives up still halts it.
pub fn optional<T>(outcome: Outcome<T>) -> Outcome<T> {
    if matches!(outcome, Err(Halt::Limit(limit)) if limit != Limit::Undecided) { Ok(None) } else { outcome }
}

/// The size of the largest system behind a function's bound, and the time for all of them. The benchmark shows it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    pub paths: usize,
    pub unknowns: usize,
    pub time: Duration,
    /// The unknowns of all systems solved.
    solved: usize,
}

pub struct Prover<'p> {
    program: &'p Program,
    solver: Solver,
    derivations: SortedMap<Route, Derivation<'p>>,
    /// The finest route that has not yet been too large for each function.
    routes: SortedMap<FunctionId, Route>,
    pub efforts: SortedMap<FunctionId, Effort>,
}

impl<'p> Prover<'p> {
    pub fn new(program: &'p Program, solver: Solver) -> Self {
        let (derivations, routes, efforts) = Default::default();
        Self { program, solver, derivations, routes, efforts }
    }

    /// Tries to prove `claim` of `root`.
    pub fn check(&mut self, root: FunctionId, claim: &Signature, attempt: Attempt) -> Result<Option<Proof>, Halt> {
        match attempt {
            Attempt::Inductive | Attempt::Strengthened => self
                .routed(root, |prover| prover.check_by(root, claim, attempt))
                .or_else(|halt| self.check_linearly(root, claim, halt)),
            Attempt::Reopened => self.timed(root, |prover| prover.check_by(root, claim, attempt)),
            Attempt::Weighted => self.timed(root, |prover| match prover.check_by(root, claim, attempt) {
                failed @ (Ok(None) | Err(Halt::Limit(_))) => {
                    prover.check_with_flanks(root, claim)?.map_or(failed, |proof| Ok(Some(proof)))
                }
                outcome => outcome,
            }),
            Attempt::Exhaustive => self.exhaustively(root, |prover| {
                let inductive = prover.check_by(root, claim, Attempt::Inductive)?;
                inductive.map_or_else(|| prover.check_by(root, claim, Attempt::Strengthened), |proof| Ok(Some(proof)))
            }),
        }
    }

    fn timed<T>(&mut self, root: FunctionId, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let outcome = work(self);
        self.efforts.get_or_default(root).time += start.elapsed();
        outcome
    }

    fn check_by(&mut self, root: FunctionId, claim: &Signature, attempt: Attempt) -> Result<Option<Proof>, Halt> {
        let derivation = self.derivation(root)?;
        let template = match attempt {
            Attempt::Inductive => template::direct(derivation, root, claim),
            Attempt::Reopened if !template::can_reopen_callee(derivation, root) => return Ok(None),
            Attempt::Reopened => template::strengthened(derivation, root, claim, Reprove::Module),
            _ => template::strengthened(derivation, root, claim, Reprove::Recursion),
        };
        let (weighted, is_extra) =
            (attempt == Attempt::Weighted, matches!(attempt, Attempt::Reopened | Attempt::Weighted));
        match self.system(template, attempt != Attempt::Inductive, weighted) {
            Ok(mut system) => self.attempt(&mut system, &[]),
            Err(limit) if !is_extra => Err(limit.into()),
            _ => Ok(None),
        }
    }

    /// Checks without logarithms, once those have met a limit. That limit stands if a claim with logarithms fails here.
    fn check_linearly(&mut self, root: FunctionId, claim: &Signature, halt: Halt) -> Result<Option<Proof>, Halt> {
        let proof =
            self.linearly(root, halt, |prover| match prover.check_by(root, claim, Attempt::Strengthened)? {
                None => prover.check_with_flanks(root, claim),
                proof => Ok(proof),
            })?;
        let is_linear = claim.pot.0.iter().chain(&claim.result.0).all(|it| matches!(it.0, Basis::Size(_) | Basis::One));
        if proof.is_some() || is_linear { Ok(proof) } else { Err(halt) }
    }

    fn check_with_flanks(&mut self, root: FunctionId, claim: &Signature) -> Result<Option<Proof>, Halt> {
        for reprove in [Reprove::Recursion, Reprove::Module] {
            let derivation = self.derivation(root)?;
            if reprove == Reprove::Recursion || template::can_reopen_callee(derivation, root) {
                let template = template::strengthened(derivation, root, claim, reprove);
                if let Some(proof) = self.with_flanks(template, &[])? {
                    return Ok(Some(proof));
                }
            }
        }
        Ok(None)
    }

    /// Does work with a budget of its own, so that it leaves enough to find the blame, and does not count its size.
    fn aside<T>(&mut self, root: FunctionId, work: impl FnOnce(&mut Self) -> T) -> T {
        let (before, start) = (self.efforts.remove(&root).unwrap_or_default(), Instant::now());
        let outcome = work(self);
        self.efforts.insert(root, Effort { time: before.time + start.elapsed(), ..before });
        outcome
    }

    /// The last resort.
    fn with_flanks(&mut self, mut template: Template, objectives: &[Affine]) -> Result<Option<Proof>, Halt> {
        if template.lemmas.is_empty() {
            return Ok(None);
        }
        let root = template.root.function();
        template::add_flanks(self.program, &mut template);
        optional(self.aside(root, |prover| {
            let mut system = prover.system(template, true, false)?;
            prover.attempt(&mut system, objectives)
        }))
    }

    fn extras(&self, root: FunctionId, linear: bool, weighted: bool) -> Extras {
        let mut weights = (1..16).filter(|_| weighted).map(|sixteenths| Rational::new(sixteenths, 16)).collect_vec();
        for function in self.program.involved(root) {
            for expr in &function.body {
                if let Expr::Coin { probability, .. } = *expr
                    && !weights.contains(&probability)
                {
                    weights.push_all([probability, Rational::ONE - probability]);
                }
            }
        }
        weights.retain(|&weight| weight != Rational::HALF);
        Extras { linear, weights }
    }

    fn system(&mut self, template: Template, linear: bool, weighted: bool) -> Result<System, Limit> {
        let root = template.root.function();
        let extras = self.extras(root, linear, weighted);
        let system = System::new(self.derivation(root)?, template, &extras)?;
        let effort = self.efforts.get_or_default(root);
        effort.paths = effort.paths.max(system.obligations.len());
        effort.unknowns = effort.unknowns.max(system.template.problem.unknowns);
        Ok(system)
    }

    /// Takes a system's size from the budget of its root.
    fn charge(&mut self, system: &System) -> Result<(), Limit> {
        let effort = self.efforts.get_or_default(system.template.root.function());
        effort.solved += system.size();
        if effort.solved > limits::ALL_UNKNOWNS { Err(Limit::Solver) } else { Ok(()) }
    }

    fn solve(&mut self, system: &System, objectives: &[Affine]) -> Result<Option<Vec<Rational>>, Limit> {
        self.charge(system)?;
        self.solver.solve(&system.template.problem, objectives)
    }

    fn attempt(&mut self, system: &mut System, objectives: &[Affine]) -> Result<Option<Proof>, Halt> {
        let Some(values) = self.solve(system, objectives)? else { return Ok(None) };
        self.certify(system, objectives, values)
    }

    /// Hands a solution to the checker.
    fn certify(&mut self, system: &mut System, objectives: &[Affine], mut values: Vec<Rational>) -> Outcome<Proof> {
        let root = system.template.root.function();
        if !objectives.is_empty() {
            values = shorten::shorten(system, objectives, values);
        }
        let mut certificate = system.certificate(&values);
        let counts = certificate.signatures.values().chain([&certificate.claim]).any(|it| !it.marks().is_empty());
        if counts && !checker::can_count(self.derivation(root)?, root) {
            return Ok(None);
        }
        if !objectives.is_empty() {
            shorten::round_up(&mut certificate.claim.pot);
        }
        let derivation = self.derivation(root)?;
        checker::check(derivation, certificate)
            .map(Some)
            .map_err(|flaw| if flaw == Flaw::Overflow { Limit::Numbers.into() } else { Halt::Rejected(flaw) })
    }
}
