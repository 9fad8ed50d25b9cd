//! Asks the analysis for bounds on one program, in each way that it has of finding or checking them.

use super::claims::{potential, text, tighten};
use super::generate::pick;
use amortised_analysis::check::checker::{Proof, check_sizes};
use amortised_analysis::check::route::Route;
use amortised_analysis::language::{FunctionId, Program, Settled};
use amortised_analysis::potential::Signature;
use amortised_analysis::prove::{Attempt, Halt, Prover};
use amortised_analysis::solve::Solver;
use fastrand::Rng;

const ATTEMPTS: [Attempt; 4] = [Attempt::Inductive, Attempt::Strengthened, Attempt::Weighted, Attempt::Exhaustive];
/// Random programs are too small to be pushed off the exact route.
const ROUTES: [Route; 7] =
    [Route::Exact, Route::Exact, Route::Modular, Route::Agreeing, Route::Merged, Route::Cut, Route::Linear];
const VARIANTS: usize = 2;

#[derive(Debug, Default, PartialEq)]
pub struct Findings {
    pub proved: Vec<(FunctionId, Signature)>,
    pub unproved: usize,
    pub limits: usize,
    pub defects: Vec<String>,
    /// Each question and its answer, in order.
    pub log: Vec<String>,
}

pub fn search(program: &Program, root: FunctionId, solver: Solver, rng: &mut Rng) -> Findings {
    let route = pick(rng, &ROUTES);
    let mut search = Search { program: program.clone(), solver, route, findings: Findings::default() };
    let (callees, function) = (program.reached(root), &program.functions[root]);
    let marked = |id: &FunctionId| *id != root && program.functions[*id].cost.is_some();
    let (partners, helpers): (Vec<_>, Vec<_>) =
        callees.into_iter().filter(marked).partition(|&id| program.reaches(id, root));
    for helper in helpers {
        if rng.bool() {
            search.state(helper, rng.bool());
        }
    }

    let stated = search.program.clone();
    let mut prover = search.prover(&stated);
    let inferred = match rng.u8(..3) {
        0 => prover.infer_pot(root, &potential(rng, &function.results, 2)),
        _ => prover.infer(root),
    };
    let Some(claim) = search.keep(root, inferred) else { return search.findings };
    let limits = search.findings.limits;
    // The analysis infers on the linear route only bounds that hand nothing back.
    let is_offered = route != Route::Linear || claim.result.0.is_empty();
    if rng.u8(..4) == 0
        && is_offered
        && !search.holds(&[(root, claim.clone())], &ATTEMPTS)
        && search.findings.limits == limits
    {
        search.findings.defects.push(format!("inferred, but not proved when stated: {}", text(function, &claim)));
    }

    // Stated bounds on mutually recursive functions rest on each other, so they hold only if all are proved.
    let mut group = Vec::new();
    for partner in partners {
        if rng.bool() {
            group.extend(search.keep(partner, prover.infer(partner)).map(|claim| (partner, claim)));
        }
    }
    for _ in 0..VARIANTS {
        let claims = [&group[..], &[(root, tighten(rng, function, &claim))]].concat();
        let attempts = if rng.u8(..4) == 0 { &ATTEMPTS[..] } else { &ATTEMPTS[..2] };
        if search.holds(&claims, attempts) {
            search.findings.proved.extend(claims);
        } else {
            search.findings.unproved += 1;
        }
    }
    let mut findings = search.findings;
    let all = std::mem::take(&mut findings.proved);
    findings.proved.extend((0..all.len()).filter(|&at| !all[..at].contains(&all[at])).map(|at| all[at].clone()));
    findings
}

struct Search {
    program: Program,
    solver: Solver,
    route: Route,
    findings: Findings,
}

impl Search {
    fn prover<'p>(&self, program: &'p Program) -> Prover<'p> {
        let mut prover = Prover::new(program, self.solver);
        (0..program.functions.len()).for_each(|function| prover.take_route(function, self.route));
        prover
    }

    fn answer(&mut self, question: &str, outcome: Result<Option<Proof>, Halt>) -> Option<Signature> {
        let outcome = outcome.map(|proof| proof.map(|proof| proof.certificate().claim.clone()));
        self.findings.log.push(format!("{question}: {outcome:?}"));
        match outcome {
            Err(Halt::Limit(_)) => self.findings.limits += 1,
            Err(Halt::Rejected(flaw)) => self.findings.defects.push(format!("rejected ({flaw:?}): {question}")),
            Ok(_) => {}
        }
        outcome.ok()?
    }

    fn keep(&mut self, function: FunctionId, inferred: Result<Option<Proof>, Halt>) -> Option<Signature> {
        let claim = self.answer(&format!("infer {}", self.program.functions[function].name), inferred)?;
        self.findings.proved.push((function, claim.clone()));
        Some(claim)
    }

    /// States a helper's inferred bound on it, as in its own module or, once `settled`, in another item.
    fn state(&mut self, helper: FunctionId, settled: bool) {
        let program = self.program.clone();
        let mut prover = self.prover(&program);
        let Some(claim) = self.keep(helper, prover.infer(helper)) else { return };
        self.program.functions[helper].stated = Some(claim);
        let alone = program.reached(helper).iter().all(|&id| id == helper || !program.reaches(id, helper));
        if let Ok(derivation) = prover.derivation(helper)
            && settled
            && alone
            && check_sizes(derivation, vec![helper]).is_ok()
        {
            let (sizes, tosses_coins) = (derivation.sizes[&helper].clone(), program.tosses_coins(helper));
            self.program.functions[helper].settled = Some(Settled { sizes, tosses_coins, assumptions: Vec::new() });
        }
    }

    /// Whether each claim is proved by some attempt when all are stated.
    fn holds(&mut self, claims: &[(FunctionId, Signature)], attempts: &[Attempt]) -> bool {
        let mut program = self.program.clone();
        claims.iter().for_each(|(function, claim)| program.functions[*function].stated = Some(claim.clone()));
        let mut prover = self.prover(&program);
        claims.iter().all(|(function, claim)| {
            let question = text(&program.functions[*function], claim);
            attempts.iter().any(|&attempt| {
                self.answer(&format!("{attempt:?} {question}"), prover.check(*function, claim, attempt)).is_some()
            })
        })
    }
}
