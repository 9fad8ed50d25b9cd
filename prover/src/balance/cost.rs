//! Bounds the cost of a function by the levels of its arguments, and so by logarithms.
//!
//! Each contract gets a potential: a constant, plus a multiple of how far each piece's level is above its floor. A way
//! pays its own cost and the potentials of its calls. By Farkas' lemma each piece that it passes on draws its multiple
//! from the pieces that came in, by as much as their levels are known to be higher.

use super::contracts::{Contract, Contracts};
use crate::collections::{CollectVec, PushAll, SortedMap};
use crate::language::{CostModel, FunctionId};
use crate::limits::{self, Limit};
use crate::linear::Linear;
use crate::potential::{Basis, Potential};
use crate::rational::Rational;
use crate::solve::{Affine, Part, Problem, Solver};
use std::rc::Rc;

/// A call that a way makes.
#[derive(PartialEq)]
pub struct Descent {
    pub contract: usize,
    /// For each of its pieces, the most by which the level exceeds that of each piece of the caller, and then 0.
    pub rises: Vec<Vec<Option<i64>>>,
}

/// What a way spends up to some point.
pub struct Spending {
    pub calls: i64,
    pub ticks: Rational,
    /// The least level of each piece that came in.
    pub least: Vec<i64>,
    pub descents: Vec<Rc<Descent>>,
}

impl Spending {
    /// Whether any potential that pays for this pays for the other.
    pub fn covers(&self, other: &Self) -> bool {
        self.calls >= other.calls
            && self.least.iter().zip(&other.least).all(|(own, other)| own <= other)
            && self.descents == other.descents
            && (self.ticks - other.ticks).is_nonnegative()
    }
}

/// A contract's potential, as a multiple of each level plus a constant.
struct Unknowns {
    multiples: Vec<Affine>,
    constant: Affine,
}

impl Unknowns {
    fn new(contract: &Contract, problem: &mut Problem) -> Self {
        let (mut constant, multiples) =
            (problem.unknown(), contract.pieces.iter().map(|_| problem.unknown()).collect_vec());
        contract.pieces.iter().zip(&multiples).for_each(|(piece, multiple)| constant.add((-piece.1).into(), multiple));
        Self { multiples, constant }
    }
}

/// The least `pot` of this form for every call of the function that the operations can make, if there is one.
pub fn bound(
    contracts: &Contracts,
    (function, arguments): (FunctionId, usize),
    model: CostModel,
    solver: Solver,
) -> Result<Option<Potential>, Limit> {
    let (mut problem, mut unknowns) = (Problem::default(), SortedMap::new());
    let (constant, totals) = (problem.unknown(), (0..arguments).map(|_| problem.unknown()).collect_vec());
    let roots = (0..contracts.all.len()).filter(|&it| contracts.all[it].function == function).collect_vec();
    let mut pending = roots.clone();
    while let Some(next) = pending.pop() {
        let Some(spending) = &contracts.all[next].spending else { return Ok(None) };
        unknowns.get_or_insert_with(next, || {
            pending.push_all(spending.iter().flat_map(|way| &way.descents).map(|descent| descent.contract));
            Unknowns::new(&contracts.all[next], &mut problem)
        });
    }
    for root in &roots {
        let mut rows = totals.iter().chain([&constant]).cloned().collect_vec();
        let own = &unknowns[root];
        let contract = &contracts.all[*root];
        for ((piece, classes), multiple) in contract.pieces.iter().zip(contract.classes()).zip(&own.multiples) {
            rows[piece.0].add(-Rational::ONE, multiple);
            rows[arguments].add(i64::from(classes & !contracts.ample == 0).into(), multiple);
        }
        rows[arguments].add(-Rational::ONE, &own.constant);
        problem.rows.push_all(rows);
    }
    for &(contract, ref own) in &unknowns {
        for way in contracts.all[contract].spending.iter().flatten() {
            pay(&mut problem, way, model, own, &unknowns);
        }
    }
    if problem.unknowns > limits::UNKNOWNS {
        return Err(Limit::Solver);
    }

    let mut sum = Affine::default();
    totals.iter().for_each(|total| sum.add(Rational::ONE, total));
    let objectives = [sum, constant.clone()].into_iter().chain(totals.iter().skip(1).cloned()).collect_vec();
    let Some(values) = solver.solve(&problem, &objectives)?.filter(|_| !roots.is_empty()) else { return Ok(None) };
    // The solver is not trusted.
    let checked = values.iter().copied().chain(problem.rows.iter().map(|row| row.value(&values)));
    if !{ checked }.all(Rational::is_nonnegative) {
        return Err(Limit::Numbers);
    }
    let logarithm = |(tree, total): (usize, &Affine)| {
        (Basis::Log(Linear::size(tree)), (total.value(&values) * contracts.rate).round_up(1_000))
    };
    let constant = (Basis::One, constant.value(&values).round_up(16));
    Ok(Some(totals.iter().enumerate().map(logarithm).chain([constant]).collect()))
}

fn pay(problem: &mut Problem, way: &Spending, model: CostModel, own: &Unknowns, all: &SortedMap<usize, Unknowns>) {
    let (rows, first) = (problem.rows.len(), problem.unknowns);
    let (mut left, mut spare) = (own.multiples.clone(), own.constant.clone());
    spare.constant += -way.ticks - Rational::from(if model == CostModel::Calls { way.calls } else { 0 });
    for descent in &way.descents {
        let callee = &all[&descent.contract];
        spare.add(-Rational::ONE, &callee.constant);
        for (multiple, rises) in callee.multiples.iter().zip(&descent.rises) {
            let mut drawn = Affine::default();
            drawn.add(-Rational::ONE, multiple);
            for (source, rise) in rises.iter().enumerate().filter_map(|(source, rise)| Some((source, (*rise)?))) {
                let share = problem.unknown();
                drawn.add(Rational::ONE, &share);
                spare.add((-rise).into(), &share);
                left.get_mut(source).into_iter().for_each(|left| left.add(-Rational::ONE, &share));
            }
            problem.rows.push(drawn);
        }
    }
    left.iter().zip(&way.least).for_each(|(left, &least)| spare.add(least.into(), left));
    problem.rows.push_all(left.into_iter().chain([spare]).filter(|row| !row.is_nonnegative()));
    problem.parts.push(Part { rows: rows..problem.rows.len(), own: first..problem.unknowns });
}
