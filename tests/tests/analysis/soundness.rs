//! A quick run of the random test, and checks on its generator and its oracle.

use crate::common::{SOLVER, SPLAY, core, module, potential};
use amortised_analysis::language::Role;
use amortised_analysis::language::{CostModel, Expr, Step};
use amortised_analysis::potential::Signature;
use amortised_analysis::solve::Solver;
use amortised_tests::soundness::trees::Input;
use amortised_tests::soundness::{Tally, claims, interpreted, oracle, search, subject};
use std::collections::HashSet;
use std::mem::discriminant;

#[test]
fn no_run_breaks_a_proved_bound() {
    let mut tally = Tally::default();
    // The size facts of the last seed need many eliminations.
    (0..300).chain([17_876]).for_each(|seed| tally.trial(seed, SOLVER));
    assert!(tally.defects.is_empty(), "{}", tally.defects.join("\n"));
    assert!(tally.provable > 200 && tally.logarithmic > 50 && tally.unproved > 100, "{tally}");
    assert!(tally.complete * 10 > tally.inputs * 9, "{tally}");
}

#[test]
fn solvers_answer_alike_on_random_programs() {
    for seed in 1_000..1_040 {
        let (program, root, rng) = subject(seed);
        let answers = |solver| search(&program, root, solver, &mut rng.clone()).log;
        assert_eq!(answers(SOLVER), answers(Solver::ALL[Solver::ALL.len() - 1]), "seed {seed}\n{program}");
    }
}

#[test]
fn programs_use_every_construct() {
    let (mut exprs, mut steps, mut features) = (HashSet::new(), HashSet::new(), [false; 8]);
    for seed in (1..200).step_by(2) {
        let (program, ..) = subject(seed);
        for (id, function) in program.functions.iter().enumerate() {
            assert!(function.clone().is_closed(), "{program}");
            for expr in &function.body {
                exprs.insert(discriminant(expr));
                if let Expr::Let { step, .. } = expr {
                    steps.insert(discriminant::<Step>(step));
                }
            }
            let mutual = function.callees().any(|callee| callee != id && program.reaches(callee, id));
            let costs = [CostModel::Calls, CostModel::Ticks].map(|model| function.cost == Some(model));
            let has = [
                mutual,
                costs[0],
                costs[1],
                function.role == Role::Loop,
                function.role == Role::Join,
                function.body.iter().any(|expr| matches!(expr, Expr::Block { is_free: false, .. })),
                function.trees.len() > 2,
                function.results.len() > 1,
            ];
            features = std::array::from_fn(|feature| features[feature] || has[feature]);
        }
    }
    // The trials of stored fields have the remaining step, `Compute`.
    assert_eq!((exprs.len(), steps.len(), features), (9, 10, [true; 8]));
}

#[test]
fn small_inputs_are_all_the_trees_up_to_seven_leaves() {
    let distinct = |count| Input::small(count).iter().map(Input::text).collect::<HashSet<_>>().len();
    // Sums of the Catalan numbers, and of their convolutions.
    assert_eq!([1, 2, 3].map(distinct), [1 + 1 + 2 + 5 + 14 + 42 + 132, 196, 1 + 3 + 9 + 28 + 90]);
}

#[test]
fn the_interpreter_finds_no_run_that_the_oracle_misses() {
    let (mut compared, mut equal) = (0, 0);
    for seed in 0..100 {
        let (program, root, mut rng) = subject(seed);
        let function = &program.functions[root];
        let claim = Signature { pot: Default::default(), result: claims::potential(&mut rng, &function.results, 3) };
        for input in Input::small(function.trees.len()).iter().step_by(13) {
            if function.trees.iter().zip(input.sums()).any(|(tree, sums)| tree.1.nonempty && sums.leaves < 2.0) {
                continue;
            }
            let outcomes = oracle::run(&program, root, &input.forest, &input.trees, 1_000);
            let gap = outcomes.worst(&claim.result) - interpreted(&program, root, &claim, input, &mut rng);
            assert!(!outcomes.complete || gap > -1e-9, "seed {seed} on {}\n{program}", input.text());
            (compared, equal) = (compared + 1, equal + usize::from(gap.abs() < 1e-9));
        }
    }
    assert!(equal * 2 > compared, "{equal} of {compared}");
}

fn worst_cost(text: &str, name: &str, shape: &str) -> f64 {
    let (program, root) = core(text, name);
    let input = Input::small(1).iter().find(|input| input.text() == shape).expect("a small tree");
    oracle::run(&program, root, &input.forest, &input.trees, 10_000).worst(&potential("0", &[]))
}

#[test]
fn the_oracle_takes_the_worst_keys_and_averages_coins() {
    assert_eq!(worst_cost(SPLAY, "splay", "((((((..).).).).).)"), 2.0);
    let text = module(
        "#[amortised] fn f(t: Tree<u8>, a: u8, b: u8) {
            if coin!(1/4) { tick!(8); if a < b { tick!(4); } }
            if b <= a { tick!(2); }
        }",
    );
    assert_eq!(worst_cost(&text, "f", "."), 0.25 * 12.0 + 0.75 * 2.0);
}
