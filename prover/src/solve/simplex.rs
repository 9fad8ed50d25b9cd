//! The pure-Rust back end: `microlp`'s floating-point simplex, with each optimum made exact before the next
//! objective is taken up.

use super::rationalise::vertex;
use super::{Affine, Problem};
use crate::limits::Limit;
use crate::rational::Rational;
use microlp::{ComparisonOp, Error, OptimizationDirection};

/// Round-off can keep `microlp` from showing that a system has no solution. With bounded unknowns it can.
const RETRY_BELOW: f64 = 1e6;

pub fn solve(problem: &Problem, objectives: &[&Affine]) -> Result<Option<Vec<Rational>>, Limit> {
    let mut problem = problem.clone();
    let nothing = Affine::default();
    let mut best: Option<Vec<Rational>> = None;
    for &objective in objectives.iter().chain(objectives.is_empty().then_some(&&nothing)) {
        let at_floor =
            |values: &&Vec<Rational>| objective.is_nonnegative() && objective.value(values) == objective.constant;
        let values = match best.as_ref().filter(at_floor) {
            Some(values) => values.clone(),
            None => match minimise(&problem, objective, f64::INFINITY)? {
                Some(floats) => match vertex(&problem, &floats) {
                    Some(values) => values,
                    // Within the tolerance of floats, a system that just fails looks solved.
                    None if best.is_none() => return Ok(None),
                    None => return Err(Limit::Numbers),
                },
                None if best.is_none() => return Ok(None),
                None => return Err(Limit::Numbers),
            },
        };
        let mut no_worse = Affine::from(objective.value(&values));
        no_worse.add(-Rational::ONE, objective);
        problem.rows.push(no_worse);
        best = Some(values);
    }
    Ok(best)
}

fn minimise(problem: &Problem, objective: &Affine, most: f64) -> Result<Option<Vec<f64>>, Limit> {
    let mut costs = vec![0.0; problem.unknowns];
    objective.terms.iter().for_each(|&(unknown, weight)| costs[unknown] = weight.to_f64());
    let mut program = microlp::Problem::new(OptimizationDirection::Minimize);
    let variables: Vec<_> = costs.into_iter().map(|cost| program.add_var(cost, (0.0, most))).collect();
    for row in problem.rows.iter().filter(|row| !row.terms.is_empty()) {
        let terms = row.terms.iter().map(|&(unknown, weight)| (variables[unknown], weight.to_f64()));
        program.add_constraint(terms, ComparisonOp::Ge, -row.constant.to_f64());
    }
    match program.solve().map(microlp::SolveOutcome::into_solution) {
        Ok(Ok(solution)) => Ok(Some(variables.into_iter().map(|variable| solution.var_value(variable)).collect())),
        Err(Error::Infeasible) => Ok(None),
        _ if most == f64::INFINITY => minimise(problem, objective, RETRY_BELOW),
        _ => Err(Limit::Solver),
    }
}
