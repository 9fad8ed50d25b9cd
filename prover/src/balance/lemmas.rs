//! Programs in which a bound that the levels gave is stated, so that the usual prover can go on from it.

use crate::collections::CollectVec;
use crate::language::{Expr, Function, FunctionId, Program, Role, Step};
use crate::potential::{Potential, Signature};

fn state(function: &mut Function, pot: Potential) {
    (function.stated, function.assumed) = (Some(Signature { pot, result: Potential::default() }), true);
}

/// A program whose first function is like this one, and is known to cost at most `pot`.
pub fn for_itself(like: &Function, pot: Potential) -> Program {
    let (arguments, results) = (like.trees.len(), like.results.len());
    let header = Function {
        trees: like.trees.iter().map(|tree| tree.1).enumerate().collect_vec(),
        results: like.results.clone(),
        names: vec![String::new(); arguments + results],
        cost: like.cost,
        ..Function::default()
    };
    // A loop's call is free.
    let mut known = Function { role: Role::Loop, ..header.clone() };
    state(&mut known, pot);
    let (trees, to_trees) = ((0..arguments).collect_vec(), (arguments..arguments + results).collect_vec());
    let end = Expr::Return { trees: to_trees.clone(), keys: Vec::new(), site: None };
    let step = Step::Call { function: 1, trees, keys: Vec::new(), to_trees, to_keys: Vec::new() };
    Program { functions: vec![Function { body: vec![Expr::Let { step, next: 1, site: None }, end], ..header }, known] }
}

/// The program in which the first callees of `root` that have a `pot` state it, if there are any.
pub fn for_callees(
    program: &Program,
    root: FunctionId,
    pot: &dyn Fn(FunctionId) -> Option<Potential>,
) -> Option<Program> {
    let (mut changed, mut seen) = (None, vec![root]);
    let mut pending = vec![root];
    while let Some(caller) = pending.pop() {
        for callee in program.functions[caller].callees() {
            if seen.contains(&callee) {
                continue;
            }
            seen.push(callee);
            match pot(callee) {
                Some(pot) => state(&mut changed.get_or_insert_with(|| program.clone()).functions[callee], pot),
                None => pending.push(callee),
            }
        }
    }
    changed
}
