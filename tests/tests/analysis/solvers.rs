//! The search in floating point against exact arithmetic, and what happens when z3 cannot answer.

use crate::common::SOLVER;
use amortised_analysis::rational::Rational;
use amortised_analysis::solve::{Affine, Part, Problem};
use fastrand::Rng;

const SHARED: usize = 3;

/// Three parts with two unknowns each, over three that they share.
fn problem(rng: &mut Rng) -> (Problem, Vec<Affine>) {
    let mut problem = Problem::default();
    let objectives = (0..SHARED).map(|_| problem.unknown()).collect();
    for _ in 0..3 {
        let (first, own) = (problem.rows.len(), problem.unknowns..problem.unknowns + 2);
        problem.unknowns = own.end;
        for _ in 0..3 {
            let mut row = Affine::from(Rational::new(rng.i128(-4..3), 2));
            (0..SHARED).chain(own.clone()).for_each(|at| row.add_unknown(at, Rational::new(rng.i128(-3..4), 3)));
            problem.rows.push(row);
        }
        problem.parts.push(Part { rows: first..problem.rows.len(), own });
    }
    (problem, objectives)
}

#[test]
fn a_solution_meets_every_row_and_is_the_exact_one() {
    let (mut rng, mut verdicts) = (Rng::with_seed(5), [0; 2]);
    for _ in 0..300 {
        let (problem, objectives) = problem(&mut rng);
        let found = SOLVER.solve(&problem, &objectives).unwrap();
        assert!(found.iter().all(|values| problem.rows.iter().all(|row| row.value(values).is_nonnegative())));
        verdicts[usize::from(found.is_some())] += 1;
        #[cfg(feature = "z3")]
        {
            let exact = amortised_analysis::solve::Solver::Z3.solve_exactly(&problem, &objectives).unwrap().unwrap();
            let shared = |values: Option<Vec<Rational>>| values.map(|values| values[..SHARED].to_vec());
            assert_eq!(shared(found), shared(exact), "{problem:?}");
        }
    }
    assert!(verdicts.iter().all(|&count| count > 40), "{verdicts:?}");
}

#[cfg(feature = "z3")]
mod z3 {
    use super::*;
    use amortised_analysis::limits::Limit;
    use amortised_analysis::solve::Solver;

    /// Dense rows that all unknowns at 1 meet, and that are too much for z3.
    fn hard() -> (Problem, Vec<Affine>) {
        let (mut rng, mut problem) = (Rng::with_seed(6), Problem::default());
        let objectives: Vec<_> = (0..50).map(|_| problem.unknown()).collect();
        for _ in 0..100 {
            let mut row = Affine::default();
            (0..problem.unknowns).for_each(|at| row.add_unknown(at, rng.i64(-9..10).into()));
            row.constant = -row.value(&vec![Rational::ONE; problem.unknowns]);
            problem.rows.push(row);
        }
        (problem, objectives)
    }

    #[test]
    fn giving_up_is_not_taken_for_no_solution() {
        let (problem, objectives) = hard();
        assert_eq!(Solver::Z3.solve_exactly(&problem, &objectives), Some(Err(Limit::Undecided)));
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn the_interrupt_signal_is_never_caught() {
        const SIGINT: u64 = 1 << 1;
        let is_caught = || {
            let status = std::fs::read_to_string("/proc/self/status").unwrap();
            let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
            u64::from_str_radix(mask.trim(), 16).unwrap() & SIGINT != 0
        };
        let (problem, objectives) = hard();
        let solver = std::thread::spawn(move || Solver::Z3.solve_exactly(&problem, &objectives));
        while !solver.is_finished() {
            assert!(!is_caught());
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
    }
}
