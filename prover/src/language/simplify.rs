//! Trims the signatures of loops.
//!
//! Lowering hands a loop every tree in scope and takes every tree back. Most only pass through, and each one
//! that is left would add unknowns to the loop's signature.

use super::{Expr, FunctionId, Program, Role, Step, Var};
use crate::collections::{CollectVec, Map, Set};

/// `functions` holds one function of the user's and all its loops.
pub fn trim_loops(program: &mut Program, functions: &[FunctionId]) {
    let loops = functions.iter().copied().filter(|&f| program.functions[f].role == Role::Loop).collect_vec();
    if loops.is_empty() {
        return;
    }
    for &function in loops.iter().rev() {
        forward_results(program, function, functions);
    }
    drop_unused(program, functions);
}

fn calls(expr: &mut Expr, callee: FunctionId) -> Option<(&mut Vec<Var>, &mut Vec<Var>)> {
    match expr {
        Expr::Let { step: Step::Call { function, trees, to_trees, .. }, .. } if *function == callee => {
            Some((trees, to_trees))
        }
        _ => None,
    }
}

/// Makes callers use their own argument for each result that is always just that.
fn forward_results(program: &mut Program, id: FunctionId, callers: &[FunctionId]) {
    let function = &program.functions[id];
    let mut recursive = Map::default();
    let mut returns = Vec::new();
    for expr in &function.body {
        match expr {
            Expr::Let { step: Step::Call { function, trees, to_trees, .. }, .. } if *function == id => {
                recursive.extend(to_trees.iter().enumerate().map(|(result, &var)| (var, (result, trees))));
            }
            Expr::Return { trees, .. } => returns.push(trees),
            _ => {}
        }
    }
    // By induction on the rounds, a recursive call already hands its argument back.
    let always = |result: usize, parameter: usize| {
        let source = |var: Var| match recursive.get(&var) {
            Some(&(index, arguments)) if index == result => arguments[parameter],
            _ => var,
        };
        returns.iter().all(|trees| source(trees[result]) == function.trees[parameter].0)
    };
    let sources = (0..function.results.len()).map(|r| (0..function.trees.len()).find(|&p| always(r, p))).collect_vec();

    for &caller in callers {
        let body = &mut program.functions[caller].body;
        let mut renamed = Map::default();
        for (arguments, results) in body.iter_mut().filter_map(|expr| calls(expr, id)) {
            renamed.extend(
                results.iter().zip(&sources).filter_map(|(&result, &source)| Some((result, arguments[source?]))),
            );
        }
        for var in body.iter_mut().flat_map(Expr::tree_uses) {
            while let Some(&source) = renamed.get(var) {
                *var = source;
            }
        }
    }
}

/// Removes the parameters and results of loops, the trees of blocks, and the nodes, on which nothing depends.
fn drop_unused(program: &mut Program, functions: &[FunctionId]) {
    let mut live: Set<(FunctionId, Var)> = Set::default();
    let mut wanted: Set<(FunctionId, usize)> = Set::default();
    let trimmed = |f: FunctionId| functions.contains(&f) && program.functions[f].role == Role::Loop;
    let mut blocks = Map::default();
    for &f in functions {
        for expr in &program.functions[f].body {
            if let Expr::Block { label, trees, .. } = expr {
                blocks.insert((f, *label), trees.clone());
            }
        }
    }
    loop {
        let before = live.len() + wanted.len();
        for &f in functions {
            for expr in program.functions[f].body.iter().rev() {
                let used: Vec<Var> = match expr {
                    Expr::Let { step: Step::Node { to, left, right, .. }, .. } if live.contains(&(f, *to)) => {
                        vec![*left, *right]
                    }
                    Expr::Let { step: Step::Rekey { to, from }, .. } if live.contains(&(f, *to)) => vec![*from],
                    Expr::Let { step: Step::Walk(tree), .. } | Expr::Match { tree, .. } => vec![*tree],
                    Expr::Let { step: Step::Call { function: g, trees, to_trees, .. }, .. } if trimmed(*g) => {
                        wanted.add_all(
                            (0..to_trees.len()).filter(|&r| live.contains(&(f, to_trees[r]))).map(|r| (*g, r)),
                        );
                        let parameters = program.functions[*g].trees.iter().zip(trees);
                        parameters.filter(|(p, _)| live.contains(&(*g, p.0))).map(|(_, &tree)| tree).collect_vec()
                    }
                    Expr::Jump { label, trees, .. } => {
                        let bound = blocks[&(f, *label)].iter().zip(trees);
                        bound.filter(|(to, _)| live.contains(&(f, **to))).map(|(_, &tree)| tree).collect_vec()
                    }
                    Expr::Return { trees, .. } if trimmed(f) => {
                        (0..trees.len()).filter(|&r| wanted.contains(&(f, r))).map(|r| trees[r]).collect_vec()
                    }
                    Expr::Let { step: Step::Call { trees, .. }, .. } | Expr::Return { trees, .. } => trees.clone(),
                    _ => continue,
                };
                live.add_all(used.into_iter().map(|var| (f, var)));
            }
        }
        if live.len() + wanted.len() == before {
            break;
        }
    }

    fn keep<T>(items: &mut Vec<T>, kept: &[bool]) {
        let mut kept = kept.iter();
        items.retain(|_| kept.next() == Some(&true));
    }
    for &f in functions {
        let function = &mut program.functions[f];
        for at in (0..function.body.len()).rev() {
            while let Expr::Let {
                step: Step::Node { to, .. } | Step::Leaf { to } | Step::Rekey { to, .. }, next, ..
            } = function.body[at]
                && !live.contains(&(f, to))
            {
                function.body[at] = std::mem::replace(&mut function.body[next], Expr::Absurd);
            }
        }
        for expr in &mut function.body {
            if let Expr::Block { label, trees, .. } | Expr::Jump { label, trees, .. } = expr {
                keep(trees, &blocks[&(f, *label)].iter().map(|&to| live.contains(&(f, to))).collect_vec());
            }
        }
        if function.role != Role::Loop {
            continue;
        }
        let parameters = function.trees.iter().map(|tree| live.contains(&(f, tree.0))).collect_vec();
        let results = (0..function.results.len()).map(|result| wanted.contains(&(f, result))).collect_vec();
        keep(&mut function.trees, &parameters);
        keep(&mut function.results, &results);
        for expr in &mut function.body {
            if let Expr::Return { trees, .. } = expr {
                keep(trees, &results);
            }
        }
        for &caller in functions {
            for (trees, to_trees) in program.functions[caller].body.iter_mut().filter_map(|expr| calls(expr, f)) {
                keep(trees, &parameters);
                keep(to_trees, &results);
            }
        }
    }
}
