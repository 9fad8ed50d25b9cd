//! The z3 back end. The problem goes over as SMT-LIB text, which z3 reads faster than unoptimised Rust can
//! build its terms.

use super::{Affine, Problem};
use crate::limits::{self, Limit};
use crate::rational::Rational;
use std::fmt::Write;
use z3::ast::Real;
use z3::{Model, Optimize, Params, SatResult};

pub fn solve(problem: &Problem, objectives: &[&Affine]) -> Result<Option<Vec<Rational>>, Limit> {
    let mut text = String::new();
    for unknown in 0..problem.unknowns {
        let _ = write!(text, "(declare-const x{unknown} Real)(assert (>= x{unknown} 0.0))");
    }
    for row in &problem.rows {
        text += "(assert (>= ";
        sum(&mut text, row);
        number(&mut text, -row.constant);
        text += "))";
    }
    for objective in objectives {
        text += "(minimize ";
        sum(&mut text, objective);
        text += ")";
    }
    let mut parameters = Params::new();
    parameters.set_u32("rlimit", limits::SOLVER_WORK);
    let optimiser = Optimize::new();
    optimiser.set_params(&parameters);
    optimiser.from_string(text);
    match optimiser.check(&[]) {
        SatResult::Unsat => Ok(None),
        SatResult::Unknown => Err(Limit::Solver),
        SatResult::Sat => {
            let model = optimiser.get_model().ok_or(Limit::Solver)?;
            (0..problem.unknowns)
                .map(|unknown| value(&model, unknown))
                .collect::<Option<_>>()
                .map(Some)
                .ok_or(Limit::Numbers)
        }
    }
}

fn value(model: &Model, unknown: usize) -> Option<Rational> {
    let value = model.eval(&Real::new_const(format!("x{unknown}")), true)?;
    if let Some((numerator, denominator)) = value.as_rational() {
        return Some(Rational::new(numerator.into(), denominator.into()));
    }
    let text = value.to_string();
    let mut numbers =
        text.split(['(', '/', ' ', '\n', ')']).filter(|word| !word.is_empty()).map(Rational::from_decimal);
    Some(numbers.next()?? / numbers.next().unwrap_or(Some(Rational::ONE))?)
}

fn sum(text: &mut String, row: &Affine) {
    *text += "(+ 0.0";
    for &(unknown, weight) in &row.terms {
        *text += " (*";
        number(text, weight);
        let _ = write!(text, " x{unknown})");
    }
    *text += ")";
}

fn number(text: &mut String, value: Rational) {
    let _ = match (value.numerator(), value.denominator()) {
        (numerator, 1) => write!(text, " {numerator}.0"),
        (numerator, denominator) => write!(text, " (/ {numerator}.0 {denominator}.0)"),
    };
}
