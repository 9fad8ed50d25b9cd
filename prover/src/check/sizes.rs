//! Cost-free signatures, as size facts.
//!
//! The paper's cost-free signature `log|t| -> log|result|` says that `|result| <= |t|`. Such facts lift mixed
//! terms across a call, as (let:tree:cf) does, and they rule out paths. The candidates compare a sum of results
//! with a sum of arguments, from above and from below. Their constants start at the base cases and are
//! loosened until they are inductive, and one that keeps moving is dropped. A result that is left with no
//! upper bound is then compared with multiples of the arguments.

use super::cone::Cone;
use super::path::{Path, Shape};
use crate::collections::{CollectVec, PushAll, SortedMap};
use crate::language::{Function, FunctionId};
use crate::limits::Limit;
use crate::linear::Linear;

/// Each function's size facts, over its arguments and then its results.
pub type SizeFacts = SortedMap<FunctionId, Vec<Linear>>;

const LOOSENINGS: u8 = 2;
/// The factors by which a result may outgrow the arguments.
const GROWTH: [i64; 4] = [2, 3, 4, 8];

/// Whether a fact bounds a result by a multiple of an argument.
pub fn is_growth(fact: &Linear) -> bool {
    fact.terms.iter().any(|term| term.1 > 1)
}

pub fn cone(path: &Path, facts: &SizeFacts) -> Result<Cone, Limit> {
    let shapes = &path.forest.shapes;
    let unknown = (0..shapes.len()).filter(|&tree| shapes[tree] == Shape::Unknown).collect_vec();
    let given = |facts: &SizeFacts| Cone::new(shapes.len(), &unknown, &path.constraints(|callee| &facts[&callee]));
    // Factors multiply along a chain of calls. Where they pass a limit, the other facts may do.
    given(facts).or_else(|_| {
        let plain = |callee| facts[&callee].iter().filter(|fact| !is_growth(fact)).cloned().collect_vec();
        given(&path.calls().map(|callee| (callee, plain(callee))).collect())
    })
}

/// The whole range, then its other non-empty subsets if they are few, or else its members.
pub fn subsets(trees: std::ops::Range<usize>) -> Vec<Linear> {
    let (start, count) = (trees.start, trees.len());
    if count > 3 {
        return [Linear::sum(trees.clone())].into_iter().chain(trees.map(Linear::size)).collect_vec();
    }
    (1..1 << count)
        .rev()
        .map(|set| Linear::sum(trees.clone().filter(|tree| set >> (tree - start) & 1 == 1)))
        .collect_vec()
}

struct Candidate {
    /// It has no constant, so that its value on a ray is how fast it grows.
    form: Linear,
    /// The least value seen on a path.
    least: i64,
    loosened: u8,
}

impl Candidate {
    fn new(form: Linear) -> Self {
        Self { form, least: i64::MAX, loosened: 0 }
    }
}

fn candidates(function: &Function) -> Vec<Candidate> {
    let (arguments, results) = (function.trees.len(), function.results.len());
    let mut forms = Vec::new();
    for out in subsets(arguments..arguments + results) {
        for going_in in subsets(0..arguments).into_iter().chain([Linear::default()]) {
            forms.push_all([going_in.plus(-1, &out), out.plus(-1, &going_in)]);
        }
    }
    forms.into_iter().map(Candidate::new).collect_vec()
}

/// Upper bounds for the results that have none: a multiple of some arguments, with or without the others.
fn growth(function: &Function, known: &[Linear]) -> Vec<Candidate> {
    let (arguments, results) = (function.trees.len(), function.results.len());
    let bounded = |tree| known.iter().any(|fact| fact.terms.is_empty() || fact.terms.contains(&(tree, -1)));
    let mut forms = Vec::new();
    for out in subsets(arguments..arguments + results).iter().filter(|out| !out.terms.iter().all(|t| bounded(t.0))) {
        for factor in GROWTH {
            for grown in subsets(0..arguments) {
                let (alone, others) = (grown.times(factor).plus(-1, out), Linear::sum(0..arguments).plus(-1, &grown));
                forms.push_all([alone.clone(), alone.plus(1, &others)]);
            }
        }
    }
    forms.dedup();
    forms.into_iter().map(Candidate::new).collect_vec()
}

type Member<'a> = (FunctionId, &'a Function, &'a [Path]);

/// Adds the facts of a group of mutually recursive functions. Those of their other callees are there already.
pub fn infer(group: &[Member], facts: &mut SizeFacts) -> Result<(), Limit> {
    make_inductive(group, group.iter().map(|(_, function, _)| candidates(function)).collect_vec(), facts)?;
    let mut guesses = group.iter().map(|(id, function, _)| growth(function, &facts[id])).collect_vec();
    if guesses.iter().all(Vec::is_empty) {
        return Ok(());
    }
    let plain = group.iter().map(|(id, ..)| (*id, facts[id].clone())).collect_vec();
    for (guesses, (_, known)) in guesses.iter_mut().zip(&plain) {
        let proved =
            |fact: &Linear| Candidate { least: -fact.constant, ..Candidate::new(fact.shifted(-fact.constant)) };
        guesses.splice(..0, known.iter().map(proved));
    }
    if make_inductive(group, guesses, facts).is_err() {
        facts.extend(plain);
    }
    Ok(())
}

fn make_inductive(group: &[Member], mut guesses: Vec<Vec<Candidate>>, facts: &mut SizeFacts) -> Result<(), Limit> {
    facts.extend(group.iter().map(|&(id, ..)| (id, vec![Linear::constant(-1)])));
    let recursive = |path: &Path| path.calls().any(|callee| group.iter().any(|member| member.0 == callee));
    for round in 0.. {
        let mut changed = false;
        for (&(id, function, paths), guesses) in group.iter().zip(&mut guesses) {
            let before = guesses.iter().map(|guess| guess.least).collect_vec();
            let mut returns = facts[&id] != [Linear::constant(-1)];
            for path in paths.iter().filter(|path| round == 0 || recursive(path)) {
                let Some(results) = path.returned() else { continue };
                let cone = cone(path, facts)?;
                if !cone.is_empty() {
                    returns = true;
                    loosen(guesses, &cone, path, results);
                }
            }
            for (guess, before) in guesses.iter_mut().zip(before) {
                guess.loosened += u8::from(before != i64::MAX && guess.least != before);
            }
            guesses.retain(|guess| guess.least != i64::MIN && guess.loosened <= LOOSENINGS);
            if returns {
                let strongest = essential(guesses, function)?;
                changed |= facts.insert(id, strongest.clone()) != Some(strongest);
            }
        }
        if !changed {
            break;
        }
    }
    Ok(())
}

fn loosen(guesses: &mut [Candidate], cone: &Cone, path: &Path, results: &[usize]) {
    let trees = (0..path.arguments).chain(results.iter().copied());
    let sizes = trees.map(|tree| cone.values(&path.forest.sizes[tree])).collect_vec();
    for guess in guesses.iter_mut().filter(|guess| guess.least != i64::MIN) {
        let values = (0..cone.generators.len()).map(|generator| guess.form.value(|tree| sizes[tree][generator]));
        guess.least = guess.least.min(cone.least(values).unwrap_or(i64::MIN));
    }
}

/// The guesses that earlier ones do not imply.
fn essential(guesses: &[Candidate], function: &Function) -> Result<Vec<Linear>, Limit> {
    let count = function.trees.len() + function.results.len();
    let mut cone = Cone::new(count, &(0..count).collect_vec(), &[])?;
    let mut facts = Vec::new();
    for guess in guesses.iter().filter(|guess| guess.least.abs() < 1 << 12) {
        let fact = guess.form.shifted(-guess.least);
        if cone.cut(&fact)? {
            facts.push(fact);
        }
    }
    Ok(facts)
}
