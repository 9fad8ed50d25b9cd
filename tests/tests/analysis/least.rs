//! No bound that grows more slowly than an inferred one is proved when stated.

use crate::common::{SOLVER, errors};
use amortised_analysis::language::{FunctionId, Program};
use amortised_analysis::potential::Basis;
use amortised_analysis::prove::{Attempt, Prover};
use amortised_analysis::rational::Rational;
use amortised_tests::driver::File;
use amortised_tests::soundness::{claims, subject};

const WEIGHTED: &str = include_str!("../../fixtures/weighted.rs");

/// Says whether the function has a bound with logarithms, and checks that none has a hundredth less of each.
fn is_least(program: &Program, root: FunctionId) -> bool {
    let Ok(Some(proof)) = Prover::new(program, SOLVER).infer(root) else { return false };
    let inferred = &proof.certificate().claim;
    let mut claim = inferred.clone();
    let logarithms = claim.pot.0.iter_mut().filter(|term| matches!(term.0, Basis::Log(_)));
    if logarithms.map(|term| term.1 = term.1 * Rational::new(99, 100)).count() == 0 {
        return false;
    }
    claim.pot.add(Basis::One, 20.into());
    let mut program = program.clone();
    program.functions[root].stated = Some(claim.clone());
    for attempt in [Attempt::Inductive, Attempt::Strengthened, Attempt::Weighted] {
        let is_proved = matches!(Prover::new(&program, SOLVER).check(root, &claim, attempt), Ok(Some(_)));
        assert!(!is_proved, "{} is not least:\n{program}", claims::text(&program.functions[root], inferred));
    }
    true
}

#[test]
fn inferred_bounds_of_random_programs_are_least() {
    let logarithmic = (0..400).map(subject).filter(|(program, root, _)| is_least(program, *root)).count();
    assert!(logarithmic > 10, "{logarithmic}");
}

#[test]
fn the_weighted_facts_serve_inference() {
    let bare = WEIGHTED.replace(r#"(pot = "0.655 rk_right(heap) + 1.441 log|heap|", result = "0.655 rk_right")"#, "");
    let bound = File::analyse(&bare, SOLVER).function("pop").1.bound.clone().unwrap();
    assert_eq!(bound, r#"pot = "0.655 rk_right(heap) + 1.441 log|heap|", result = "0.655 rk_right""#);
}

#[test]
fn the_nearest_bound_is_the_least_for_the_stated_result() {
    let errors = errors(&WEIGHTED.replace("(heap) + 1.441", "(heap) + 1.2"));
    assert!(errors.contains(r#"can be proved is: pot = "0.655 rk_right(heap) + 1.441 log|heap|""#), "{errors}");
}
