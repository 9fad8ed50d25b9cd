//! Short ways to state and prove a bound.

use amortised_analysis::annotation::{Scope, parse};
use amortised_analysis::check::checker::Certificate;
use amortised_analysis::language::{FunctionId, Program};
use amortised_analysis::potential::{Potential, Signature};
use amortised_analysis::prove::{Attempt, Prover};
use amortised_analysis::solve::Solver;
use amortised_tests::driver::File;

pub const SOLVER: Solver = Solver::Simplex;
pub const SPLAY: &str = include_str!("../../fixtures/splay.rs");

/// A file with these items in an annotated module.
pub fn module(items: &str) -> String {
    let imports = "use amortised::Tree::{self, Leaf, Node}; use amortised::{coin, tick};";
    format!("#[amortised::amortised] mod proved {{ {imports} {items} }}")
}

/// The core program of a function in a file that has no error.
pub fn core(text: &str, name: &str) -> (Program, FunctionId) {
    let file = File::analyse(text, SOLVER);
    assert_eq!(file.errors(), "");
    let (unit, function) = file.function(name);
    (unit.program.clone(), function.id)
}

/// The errors of a file, once every solver has given the same bounds and messages.
pub fn errors(text: &str) -> String {
    agreed_errors(text, |solver| File::analyse(text, solver))
}

/// The same for any analysis. `text` is shown if the solvers differ.
pub fn agreed_errors(text: &str, analyse: impl Fn(Solver) -> File) -> String {
    let mut files = Solver::ALL.iter().map(|&solver| analyse(solver));
    let first = files.next().expect("a solver");
    files.for_each(|other| assert_eq!(transcript(&first), transcript(&other), "{text}"));
    first.errors()
}

pub fn transcript(file: &File) -> String {
    let functions = file.units.iter().flat_map(|unit| &unit.functions);
    let bounds = functions.map(|function| format!("{:?} {:?}\n", function.bound, function.documentation));
    bounds.chain([file.errors()]).collect()
}

pub fn assert_refused(errors: &str) {
    assert!(errors.starts_with("bound does not hold") || errors.starts_with("could not prove"), "got {errors:?}");
    assert!(!errors.contains("defect"), "{errors}");
}

pub fn potential(text: &str, trees: &[&str]) -> Potential {
    parse(text, &Scope::of(trees)).expect("a potential")
}

/// Both sides call their trees `a`, `b` and `c`.
pub fn signature(pot: &str, result: &str) -> Signature {
    Signature { pot: potential(pot, &["a", "b", "c"]), result: potential(result, &["a", "b", "c"]) }
}

pub fn certificate(program: &Program, root: FunctionId, claim: &Signature, attempt: Attempt) -> Option<Certificate> {
    let proof = Prover::new(program, SOLVER).check(root, claim, attempt).expect("an answer");
    proof.map(|proof| proof.certificate().clone())
}
