//! Gives each marked function of an annotated item its verdict: a bound, or a failure.

pub mod balance;
mod bound;
mod decide;
mod goal;
pub mod payload;
mod peers;
mod scopes;
mod sums;

pub use bound::{Bound, Found};
pub use decide::Failure;
pub use goal::Goal;
pub use peers::Inferred;
pub use scopes::Scopes;

use crate::annotation::Mistake;
use crate::check::checker::Proof;
use crate::check::derivation::Derivation;
use crate::collections::{CollectVec, OrderBy, PushAll};
use crate::flow::{self, definition};
use crate::language::{FunctionId, Program};
use crate::lower::{Functions, summary};
use crate::prove::{Effort, Prover};
use crate::solve::Solver;
use crate::source::{Def, Home, Problem, Refusal, Site};
use decide::{Decider, Outcome};

pub struct Request<'r, 'a> {
    pub program: &'r flow::Program<'r, 'a>,
    pub solver: Solver,
    /// A number that no other annotated item has.
    pub identity: u64,
    pub inferred: &'r Inferred,
    /// Puts a proof in words, while its derivation is at hand.
    pub explain: fn(&Functions<'a>, &Goal<'a>, &Derivation, &Proof) -> String,
}

pub struct Analysis<'a> {
    pub functions: Functions<'a>,
    pub verdicts: Vec<Verdict<'a>>,
    pub faults: Vec<Fault<'a>>,
}

pub struct Verdict<'a> {
    pub goal: Goal<'a>,
    pub bound: Option<Bound>,
    pub failure: Option<Failure>,
    pub explanation: Option<String>,
    /// For a free function that others can call. It is empty if only its own crate knows its types.
    pub summary: Option<String>,
    pub effort: Effort,
}

/// What keeps a function from the prover.
#[derive(Clone)]
pub enum Fault<'a> {
    Syntax(syn::Error),
    Mistake(syn::LitStr, Mistake),
    Refused(Refusal<'a>),
    /// This marked function is reached, and its own attribute says what is wrong with it.
    Elsewhere(Def<'a>),
}

/// Fails with the path of a function of another crate whose summary must be fetched first.
pub fn analyse<'a>(request: &Request<'_, 'a>) -> Result<Analysis<'a>, Box<syn::Path>> {
    let (flow, types, source) = (request.program, request.program.types, request.program.types.source);
    let mut goals = source.goals().into_iter().map(|def| Goal::read(types, def)).collect_vec();
    let own = goals.len();
    let alone = goals.first().filter(|goal| goal.def == source.own() && goal.has_peers());
    let known = alone.filter(|goal| !goal.arguments.explain).and_then(|goal| request.inferred.bounds.get(goal.def));
    if alone.is_some() && known.is_none() {
        goals.push_all(peers::peers(types, &goals[0]));
    }
    let roots = goals.iter().map(|goal| goal.def).collect_vec();
    let mut functions = Functions::lower(flow, &roots);
    goal::attach_all(flow, &mut functions, &mut goals);
    for (id, function) in functions.program_mut().functions.iter_mut().enumerate().filter(|it| it.1.identity == 0) {
        function.identity = request.identity.wrapping_add(id as u64).max(1);
    }
    let faults = faults(&mut functions, &goals, own)?;
    goals.truncate(roots.len());

    let program = functions.program();
    let mut prover = Prover::new(program, request.solver);
    let outcomes = outcomes(request, &mut prover, program, (&goals, own), known.flatten());
    let mut verdicts = Vec::new();
    for (goal, outcome) in goals.into_iter().zip(outcomes).take(own) {
        let (found, proof, failure) = match outcome {
            Some(Ok((found, proof))) => (Some(found), proof, None),
            Some(Err(failure)) => (None, None, Some(failure)),
            None => (None, None, None),
        };
        let explain = |proof: Proof| (request.explain)(&functions, &goal, prover.derivation_by(proof.route()), &proof);
        let explanation = proof.filter(|_| goal.arguments.explain).map(explain);
        let hole = || Some(Failure::Hole(Box::new(found.clone().filter(|_| goal.arguments.has_hole())?)));
        let failure = failure.or_else(hole);
        let is_free = goal.def.owner().is_none() && (goal.def == source.own() || goal.def.parent == Some(source.own()));
        let summary = is_free.then(|| {
            let seeds = functions.seed(goal.id).is_some();
            let interface = types.write_interface(goal.def).filter(|_| !seeds);
            let settle = |function| decide::settle(&mut prover, program, function);
            interface.map(|interface| interface + &summary::write(program, goal.id, settle)).unwrap_or_default()
        });
        let bound = found.map(|found| Bound::new(program, &goal, found));
        let effort = prover.efforts.get(&goal.id).copied().unwrap_or_default();
        verdicts.push(Verdict { goal, bound, failure, explanation, summary, effort });
    }
    Ok(Analysis { functions, verdicts, faults })
}

/// The outcomes of the first `own` goals and of their peers, which are left for the peers' own attributes. `known` is
/// what a peer has left for the first.
fn outcomes<'a>(
    request: &Request<'_, 'a>,
    prover: &mut Prover,
    program: &Program,
    (goals, own): (&[Goal<'a>], usize),
    known: Option<Found>,
) -> Vec<Outcome> {
    // Peers are inferred in the order of their files, whichever of them expands first.
    let is_known = |index: usize| index == 0 && known.is_some() && goals[0].is_open();
    let mut order = (0..goals.len()).filter(|&index| !is_known(index)).collect_vec();
    if goals.len() > own {
        order.order_by(|&index| goals[index].def.place());
    }
    let ordered = order.iter().map(|&index| &goals[index]).collect_vec();
    let decided = Decider::new(request, prover, program, &ordered).decide(&|goal| goal.def.home() == Home::Own);
    let mut outcomes: Vec<Outcome> = goals.iter().map(|_| None).collect_vec();
    order.into_iter().zip(decided).for_each(|(index, outcome)| outcomes[index] = outcome);
    for (index, (goal, outcome)) in goals.iter().zip(&mut outcomes).enumerate().filter(|it| it.1.1.is_none()) {
        let stated = goal.stated.clone().filter(|_| goal.arguments.assume || index >= own).map(Found::new);
        let left = || known.clone().filter(|_| is_known(index) && !decide::is_broken(program, goal.id));
        *outcome = stated.or_else(left).map(|found| Ok((found, None)));
    }

    let bounds = goals
        .iter()
        .zip(&outcomes)
        .map(|(goal, it)| (goal, it.as_ref().and_then(|it| Some(&it.as_ref().ok()?.0.claim))));
    let strangers = match known {
        Some(known) => vec![known.strangers],
        None => sums::strangers(request.program.types, program, &bounds.collect_vec()),
    };
    for (index, (outcome, strangers)) in outcomes.iter_mut().zip(strangers).enumerate() {
        let found = outcome.as_mut().and_then(|it| Some(&mut it.as_mut().ok()?.0));
        let found = found.map(|found| {
            found.strangers = strangers;
            found.clone()
        });
        if index >= own && goals[index].has_peers() {
            request.inferred.bounds.insert(goals[index].def, found);
        }
    }
    outcomes
}

/// What is wrong with the first `own` goals and with all that they reach, unless only through assumed functions.
fn faults<'a>(functions: &mut Functions<'a>, goals: &[Goal<'a>], own: usize) -> Result<Vec<Fault<'a>>, Box<syn::Path>> {
    let mut faults = goals[..own].iter().filter_map(|goal| goal.fault.clone()).collect_vec();
    let proved = || goals[..own].iter().filter(|goal| !goal.arguments.assume && goal.fault.is_none());
    let program = functions.program();
    let needed: Vec<FunctionId> =
        proved().flat_map(|goal| program.reached(goal.id).into_iter().chain([goal.id])).collect_vec();
    for lowered in functions.lowered.iter().filter(|it| needed.contains(&it.id) && !program.functions[it.id].assumed) {
        let goal =
            goals.iter().position(|goal| goal.id == lowered.id && Some(goal.def) == definition(lowered.instance));
        match (goal.filter(|&goal| goals[goal].fault.is_some()), &lowered.refusal) {
            (Some(goal), _) => faults.push_all((goal >= own).then(|| Fault::Elsewhere(goals[goal].def))),
            (_, Some(Refusal { problem: Problem::Needs(path), .. })) => return Err(path.clone()),
            (_, Some(refusal)) => faults.push(match goal.filter(|&goal| goal >= own) {
                Some(goal) => Fault::Elsewhere(goals[goal].def),
                None => Fault::Refused(refusal.clone()),
            }),
            _ => {}
        }
    }
    let seeded = |goal: &Goal<'a>| Some((goal.id, functions.seed(goal.id).filter(|_| program.tosses_coins(goal.id))?));
    for (id, site) in
        Vec::<(FunctionId, Site)>::from_iter(goals.iter().filter(|goal| !goal.arguments.assume).filter_map(seeded))
    {
        let problem = "`seed` in a function that tosses coins, whose expected cost rests on their being fair; seed before the call";
        faults.push_all(needed.contains(&id).then(|| Fault::Refused(site.unsupported(problem))));
        functions.program_mut().functions[id].body.clear();
    }
    Ok(faults)
}
