//! Signatures with unknown coefficients.
//!
//! A claim is what users see. The signatures of loops, of recursive helpers, and of the recursive calls behind
//! a claim that is not inductive are internal: each tree has coefficients of its own, and results have logarithms.

use crate::check::derivation::{Derivation, Subject};
use crate::check::route::Route;
use crate::check::sizes::{is_growth, subsets};
use crate::check::system::{Template, known};
use crate::collections::{CollectVec, PushAll, SortedMap};
use crate::language::{Function, FunctionId, Program};
use crate::linear::Linear;
use crate::potential::{Basis, Flank, Mark, Potential, Signature};
use crate::rational::Rational;
use crate::solve::{Affine, Problem};

/// The parts of the rank that internal signatures have. They are seldom of use unless the claim brings them in.
#[derive(Clone, Copy, PartialEq)]
pub enum Ranks {
    None,
    Size,
    Whole,
    Parts,
}

impl Ranks {
    fn of(pot: &Potential) -> Self {
        let ranked = || pot.0.iter().filter_map(|(basis, coefficient)| Some((basis.ranked()?, basis, coefficient)));
        if ranked().next().is_none() {
            Self::None
        } else if ranked().all(|(_, basis, _)| matches!(basis, Basis::Size(_))) {
            Self::Size
        } else if ranked().all(|(tree, _, &c)| Basis::rank(tree).iter().all(|part| pot.get(part) == c)) {
            Self::Whole
        } else {
            Self::Parts
        }
    }

    /// The coefficients of `rk_left`, `rk_right` and the size.
    pub fn unknowns(self, problem: &mut Problem) -> [Affine; 3] {
        match self {
            Self::None => Default::default(),
            Self::Size => [Affine::default(), Affine::default(), problem.unknown()],
            Self::Whole => {
                let whole = problem.unknown();
                [whole.clone(), whole.clone(), whole]
            }
            Self::Parts => [(); 3].map(|()| problem.unknown()),
        }
    }
}

pub fn add_rank(potential: &mut Potential<Affine>, tree: usize, parts: &[Affine; 3]) {
    potential.0.push_all(Basis::rank(tree).into_iter().zip(parts.clone()).filter(|term| term.1 != Affine::default()));
}

/// An unknown of either sign.
fn signed(problem: &mut Problem) -> Affine {
    let mut difference = problem.unknown();
    difference.add(-Rational::ONE, &problem.unknown());
    difference
}

/// The arguments of the logarithms in a function's `pot`: sums of its arguments, and what bounds its results.
pub fn logarithms(derivation: &Derivation, function: FunctionId) -> Vec<Linear> {
    let trees = &derivation.program.functions[function].trees;
    if derivation.route == Route::Linear {
        return Vec::new();
    }
    let mut forms = subsets(0..trees.len());
    forms.reverse();
    for fact in derivation.sizes[&function].iter().filter(|fact| !is_growth(fact)) {
        let (going_in, out): (Vec<_>, Vec<_>) = fact.terms.iter().partition(|term| term.0 < trees.len());
        let bound = Linear { terms: going_in, constant: fact.constant };
        let least = bound.value(|tree| 1 + i64::from(trees[tree].1.nonempty));
        if out.iter().all(|term| term.1 < 0) && !bound.terms.is_empty() && least >= 1 && !forms.contains(&bound) {
            forms.push(bound);
        }
    }
    forms
}

fn internal(
    derivation: &Derivation,
    id: FunctionId,
    (ranks, marks): (Ranks, &[Mark]),
    problem: &mut Problem,
) -> Signature<Affine> {
    let function = &derivation.program.functions[id];
    let (arguments, results) = (function.trees.len(), function.results.len());
    let facts = &derivation.sizes[&id];
    // A result whose size is known exactly needs no logarithm: one in `pot` would cancel it.
    let exact = |out: &Linear| {
        let about_it = |fact: &&Linear| {
            let mentioned = fact.terms.iter().filter(|term| term.0 >= arguments).map(|term| term.0 - arguments);
            mentioned.eq(out.terms.iter().map(|term| term.0))
        };
        facts.iter().filter(about_it).any(|fact| facts.contains(&fact.times(-1)))
    };
    let is_linear = derivation.route == Route::Linear;
    let ranks = if is_linear && ranks != Ranks::None { Ranks::Size } else { ranks };
    let is_needed = |out: &Linear| !is_linear && [1, results].contains(&out.terms.len()) && !exact(out);
    let outgoing = subsets(0..results).into_iter().filter(is_needed);
    let mut side = |trees: usize, mut forms: Vec<Linear>, stated: Option<&Potential>| {
        for (basis, _) in stated.iter().flat_map(|stated| &stated.0) {
            match basis {
                Basis::Log(form) if !forms.contains(form) => forms.push(form.clone()),
                _ => {}
            }
        }
        let mut potential =
            Potential(forms.into_iter().map(|form| (Basis::Log(form), problem.unknown())).collect_vec());
        (0..trees).for_each(|tree| add_rank(&mut potential, tree, &ranks.unknowns(problem)));
        let counts = (0..trees).flat_map(|tree| marks.iter().map(move |&mark| Basis::count(tree, mark)));
        potential.0.push_all(counts.map(|count| (count, problem.unknown())));
        potential
    };
    let mut pot = side(arguments, logarithms(derivation, id), function.stated.as_ref().map(|stated| &stated.pot));
    let mut result = side(results, outgoing.collect_vec(), function.stated.as_ref().map(|stated| &stated.result));
    pot.0.push((Basis::One, signed(problem)));
    result.0.push((Basis::One, problem.unknown()));
    Signature { pot, result }
}

/// The functions that get an internal signature although they state a bound. If the root does, that
/// signature must imply the claim.
#[derive(Clone, Copy, PartialEq)]
pub enum Reprove {
    Nothing,
    Recursion,
    Module,
}

fn can_reopen(derivation: &Derivation, function: FunctionId) -> bool {
    let function = &derivation.program.functions[function];
    function.stated.is_some() && !function.assumed && function.settled.is_none()
}

/// Whether `Reprove::Module` would reopen more than `Reprove::Recursion`.
pub fn can_reopen_callee(derivation: &Derivation, root: FunctionId) -> bool {
    derivation.program.reached(root).into_iter().any(|f| can_reopen(derivation, f) && !derivation.calls(f, root))
}

/// Completes a claim with a signature for each function that its proof calls.
pub fn complete(
    derivation: &Derivation,
    root: FunctionId,
    claim: Signature<Affine>,
    problem: Problem,
    ranks: Ranks,
    reprove: Reprove,
) -> Template {
    let subject = if reprove != Reprove::Nothing && derivation.is_recursive(root) {
        Subject::Entry(root)
    } else {
        Subject::Body(root)
    };
    let marks = claim.marks();
    let mut template = Template { root: subject, claim, signatures: SortedMap::new(), lemmas: Vec::new(), problem };
    let mut pending = vec![subject];
    while let Some(subject) = pending.pop() {
        for callee in derivation.paths(subject).iter().flat_map(|path| path.calls()) {
            let function = &derivation.program.functions[callee];
            let reopened = can_reopen(derivation, callee)
                && (reprove == Reprove::Module || (reprove == Reprove::Recursion && derivation.calls(callee, root)));
            template.signatures.get_or_insert_with(callee, || match &function.stated {
                Some(stated) if !reopened => fixed(stated),
                _ => {
                    template.lemmas.push(callee);
                    pending.push(Subject::Body(callee));
                    internal(derivation, callee, (ranks, &marks), &mut template.problem)
                }
            });
        }
    }
    template
}

/// Lets each tree of each internal signature store potential in its flanks. A function that only reads cannot hand a flank
/// back, so it may ask for a spine instead, which is a size less a flank.
pub fn add_flanks(program: &Program, template: &mut Template) {
    for (id, signature) in template.signatures.iter_mut().filter(|(id, _)| template.lemmas.contains(id)) {
        let Function { trees, results, .. } = &program.functions[*id];
        let flanks = |count| (0..count).flat_map(Flank::both).map(|flank| Basis::Size(flank.number()));
        let only_reads = results.iter().all(|form| !form.stores);
        let coefficient = if only_reads { signed } else { Problem::unknown };
        signature.pot.0.push_all(flanks(trees.len()).map(|flank| (flank, coefficient(&mut template.problem))));
        signature.result.0.push_all(flanks(results.len()).map(|flank| (flank, template.problem.unknown())));
    }
}

fn fixed(signature: &Signature) -> Signature<Affine> {
    Signature { pot: known(&signature.pot), result: known(&signature.result) }
}

/// A stated claim as its own induction hypothesis.
pub fn direct(derivation: &Derivation, root: FunctionId, claim: &Signature) -> Template {
    complete(derivation, root, fixed(claim), Problem::default(), Ranks::of(&claim.pot), Reprove::Nothing)
}

/// A stated claim with every term and unknown that inference has, so that an inferred bound is proved when pasted.
pub fn strengthened(derivation: &Derivation, root: FunctionId, claim: &Signature, reprove: Reprove) -> Template {
    let mut padded = fixed(claim);
    padded.pot.0.push_all(logarithms(derivation, root).into_iter().map(|form| (Basis::Log(form), Affine::default())));
    let function = &derivation.program.functions[root];
    for (side, trees) in [(&mut padded.pot, function.trees.len()), (&mut padded.result, function.results.len())] {
        side.0.push_all((0..trees).flat_map(Basis::rank).map(|basis| (basis, Affine::default())));
    }
    complete(derivation, root, padded, Problem::default(), Ranks::Parts, reprove)
}
