//! Gives each marked function of an annotated item its verdict: a bound, or a failure.

pub mod balance;
mod bound;
mod decide;
mod goal;
mod peers;
mod scopes;

pub use bound::{Bound, Found};
pub use decide::Failure;
pub use goal::Goal;
pub use peers::Inferred;
pub use scopes::Scopes;

use crate::annotation::Mistake;
use crate::check::checker::Proof;
use crate::check::derivation::Derivation;
use crate::flow::{self, definition};
use crate::language::FunctionId;
use crate::lower::{Functions, summary};
use crate::prove::{Effort, Prover};
use crate::solve::Solver;
use crate::source::{Def, Home, Problem, Refusal, Site};
use decide::Decider;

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
    let mut goals: Vec<_> = source.goals().into_iter().map(|def| Goal::read(types, def)).collect();
    let own = goals.len();
    let is_alone = own > 0 && goals[0].def == source.own() && goals[0].is_open();
    let known = goals
        .first()
        .filter(|goal| is_alone && !goal.arguments.explain)
        .and_then(|goal| request.inferred.get(goal.def));
    if is_alone && known.is_none() {
        goals.extend(peers::peers(types, &goals[0]));
    }
    let known = known.flatten();
    let roots: Vec<_> = goals.iter().map(|goal| goal.def).collect();
    let mut functions = Functions::lower(flow, &roots);
    goal::attach_all(flow, &mut functions, &mut goals);
    for (id, function) in functions.program_mut().functions.iter_mut().enumerate().filter(|it| it.1.identity == 0) {
        function.identity = request.identity.wrapping_add(id as u64).max(1);
    }
    let faults = faults(&mut functions, &goals, own)?;

    // Peers are inferred in the order of their files, whichever of them expands first.
    let mut order: Vec<_> = (0..roots.len()).filter(|&index| index > 0 || known.is_none()).collect();
    if roots.len() > own {
        order.sort_by_key(|&index| goals[index].def.place());
    }
    let program = functions.program();
    let mut prover = Prover::new(program, request.solver);
    let ordered: Vec<_> = order.iter().map(|&index| &goals[index]).collect();
    let mut outcomes: Vec<_> = roots.iter().map(|_| None).collect();
    let decided = Decider::new(request, &mut prover, program, &ordered).decide(&|goal| goal.def.home() == Home::Own);
    for (index, outcome) in order.into_iter().zip(decided) {
        if index >= own && goals[index].is_open() {
            request
                .inferred
                .insert(goals[index].def, outcome.as_ref().and_then(|it| Some(it.as_ref().ok()?.0.clone())));
        }
        outcomes[index] = outcome;
    }

    let mut verdicts = Vec::new();
    for (index, (goal, outcome)) in goals.into_iter().zip(outcomes).take(own).enumerate() {
        let (mut failure, mut explanation) = (None, None);
        let found = match outcome {
            Some(Ok((found, proof))) => {
                let explain =
                    |proof: Proof| (request.explain)(&functions, &goal, prover.derivation_by(proof.route()), &proof);
                explanation = proof.filter(|_| goal.arguments.explain).map(explain);
                Some(found)
            }
            Some(Err(found)) => {
                failure = Some(found);
                None
            }
            None if goal.arguments.assume => goal.stated.clone().map(Found::new),
            None => known.clone().filter(|_| index == 0 && !decide::is_broken(program, goal.id)),
        };
        failure = failure.or(found.clone().filter(|_| goal.arguments.has_hole()).map(Box::new).map(Failure::Hole));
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

/// What is wrong with the first `own` goals and with all that they reach, unless only through assumed functions.
fn faults<'a>(functions: &mut Functions<'a>, goals: &[Goal<'a>], own: usize) -> Result<Vec<Fault<'a>>, Box<syn::Path>> {
    let mut faults: Vec<_> = goals[..own].iter().filter_map(|goal| goal.fault.clone()).collect();
    let proved = || goals[..own].iter().filter(|goal| !goal.arguments.assume && goal.fault.is_none());
    let program = functions.program();
    let needed: Vec<FunctionId> =
        proved().flat_map(|goal| program.reached(goal.id).into_iter().chain([goal.id])).collect();
    for lowered in functions.lowered.iter().filter(|it| needed.contains(&it.id) && !program.functions[it.id].assumed) {
        let goal =
            goals.iter().position(|goal| goal.id == lowered.id && Some(goal.def) == definition(lowered.instance));
        match (goal.filter(|&goal| goals[goal].fault.is_some()), &lowered.refusal) {
            (Some(goal), _) => faults.extend((goal >= own).then(|| Fault::Elsewhere(goals[goal].def))),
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
        faults.extend(needed.contains(&id).then(|| Fault::Refused(site.unsupported(problem))));
        functions.program_mut().functions[id].body.clear();
    }
    Ok(faults)
}
