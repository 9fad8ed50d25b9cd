//! Proves that operations keep an invariant.
//!
//! A *contract* is a function with a pattern of arguments, and the patterns that it can return. Loops, and functions
//! that are recursive or marked, have contracts. The others are run through, as are marked helpers on request.

use super::Operation;
use super::cost::Spending;
use super::invariant::{Classes, Invariant};
use super::pattern::Pattern;
use super::tabulation::{Manner, tabulate};
use crate::collections::{CollectVec, PushAll, Set, distinct};
use crate::language::{Expr, FunctionId, Key, Program, Step};
use crate::limits;
use crate::rational::Rational;

/// Why an invariant was not proved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Breach {
    /// The operation at this place in the list may leave a tree without it.
    Unkept(usize),
    /// The work on the operation at this place passed the limit.
    Limit(usize),
    /// It does not bound the level by a logarithm.
    Loose,
}

pub struct Contract {
    pub function: FunctionId,
    pub(super) arguments: Pattern,
    /// For each piece of the arguments, its argument and the least that its level can be.
    pub pieces: Vec<(usize, i64)>,
    /// Those that a later one covers are taken out.
    pub(super) outcomes: Vec<Option<Pattern>>,
    /// Its arguments and outcomes say nothing of levels.
    pub(super) is_loose: bool,
    /// The results that may lack the invariant, one bit each.
    pub(super) broken: u64,
    /// What each way spends. There is no list if a whole tree is walked.
    pub spending: Option<Vec<Spending>>,
}

pub struct Contracts {
    pub all: Vec<Contract>,
    /// See [`Invariant::rate`].
    pub rate: Rational,
    /// See [`Invariant::ample`].
    pub ample: Classes,
    /// For each function, whether every call of it goes through a contract.
    pub has_contracts: Vec<bool>,
}

impl Contract {
    /// The classes that each piece of the arguments may have.
    pub fn classes(&self) -> impl Iterator<Item = Classes> {
        self.arguments.pieces()
    }
}

/// The marked functions that reach no recursion, and that another function calls.
pub fn marked_helpers(program: &Program) -> Vec<FunctionId> {
    let callees = distinct(program.functions.iter().flat_map(|function| function.callees()));
    callees.into_iter().filter(|&id| program.functions[id].cost.is_some() && !program.recurses(id)).collect_vec()
}

/// Whether a recursive function, once it has called itself, compares a key that it was given or hands one on.
fn compares_after_call(program: &Program, id: FunctionId) -> bool {
    let (function, mut seen) = (&program.functions[id], Set::default());
    let is_given = |key: &Key| {
        let whole =
            std::iter::successors(Some(key), |it| if let Key::Field(whole, _) = it { Some(whole) } else { None });
        whole.last().is_some_and(|whole| function.keys.iter().any(|it| *whole == Key::Var(it.var)))
    };
    let is_own_call = |it: &&Expr| matches!(it, Expr::Let { step: Step::Call { function, .. }, .. } if *function == id);
    let mut pending = function.body.iter().filter(is_own_call).flat_map(Expr::successors).collect_vec();
    while let Some(expr) = pending.pop().map(|at| &function.body[at]) {
        match expr {
            Expr::Let { step: Step::Compare { left, right, .. }, .. } if is_given(left) || is_given(right) => {
                return true;
            }
            Expr::Let { step: Step::Call { function, keys, .. }, .. }
                if *function != id && keys.iter().any(is_given) =>
            {
                return true;
            }
            _ => pending.push_all(expr.successors().into_iter().filter(|&at| seen.is_new(at))),
        }
    }
    false
}

/// Proves that each operation, given trees with the invariant, hands back only such trees. The functions in `through`
/// get no contracts unless they are recursive, so their callers learn all about their results.
pub fn prove(
    program: &Program,
    invariant: &Invariant,
    operations: &[Operation],
    through: &[FunctionId],
) -> Result<Contracts, Breach> {
    let attempt = |loose: &[FunctionId], budget| {
        let manner = Manner { through, loose, has_orders: false, budget };
        match tabulate(program, invariant, operations, manner) {
            Err(Breach::Unkept(at)) if (0..program.functions.len()).any(|id| compares_after_call(program, id)) => {
                let manner = Manner { has_orders: true, budget: budget / 2, ..manner };
                tabulate(program, invariant, operations, manner)
                    .map_err(|breach| if let Breach::Unkept(_) = breach { breach } else { Breach::Unkept(at) })
            }
            outcome => outcome,
        }
    };
    // A function that calls itself twice, such as a union, may meet trees of any two levels.
    let calls_twice = |&id: &FunctionId| {
        program.is_recursive(id) && program.called_before_recursion(id).into_iter().any(|it| program.reaches(it, id))
    };
    let branching = (0..program.functions.len()).filter(calls_twice).collect_vec();
    if !branching.is_empty() {
        match attempt(&[], limits::BALANCE_STEPS / 8) {
            Err(Breach::Limit(_)) => {}
            outcome => return outcome,
        }
        if let Ok(contracts) = attempt(&branching, limits::BALANCE_STEPS / 2) {
            return Ok(contracts);
        }
    }
    attempt(&[], limits::BALANCE_STEPS)
}
