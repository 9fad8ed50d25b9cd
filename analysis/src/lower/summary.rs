//! A summary: what the attribute on a function tells callers that cannot read its source.
//!
//! It holds the function's types, and its core program with those of its callees. A stated bound is used as it
//! stands. A function without one is treated like a helper. The bodies also let refutation run through the call.

use crate::collections::{PushAll, SortedMap};
use crate::language::encode::Encode;
use crate::language::{Expr, Function, FunctionId, Program, Settled, Step};

/// Beyond this many core expressions, the bodies that proofs do not need are left out.
const BODIES: usize = 1_500;

fn renumber(function: &mut Function, id: impl Fn(FunctionId) -> FunctionId) {
    function.site = None;
    for expr in &mut function.body {
        expr.site_mut().into_iter().for_each(|site| *site = None);
        if let Expr::Let { step: Step::Call { function, .. }, .. } = expr {
            *function = id(*function);
        }
    }
}

/// The text that follows a function's interface. `settle` gives what callers may use of a function with a stated bound.
pub fn write(program: &Program, root: FunctionId, mut settle: impl FnMut(FunctionId) -> Option<Settled>) -> String {
    let (mut order, mut functions, mut size, mut text) = (vec![root], Vec::new(), 0, String::new());
    while let Some(&id) = order.get(functions.len()) {
        let mut function = program.functions[id].clone();
        if function.stated.is_some() && function.settled.is_none() {
            function.settled = settle(id);
        }
        size += function.body.len();
        if size > BODIES && function.settled.is_some() {
            function.body.clear();
        }
        for callee in function.callees() {
            order.push_all((!order.contains(&callee)).then_some(callee));
        }
        renumber(&mut function, |callee| order.iter().position(|&other| other == callee).unwrap_or(0));
        functions.push(function);
    }
    Program { functions }.write(&mut text);
    text
}

/// The functions that summaries have brought, by their identities.
#[derive(Default)]
pub struct Imported(SortedMap<u64, FunctionId>);

impl Imported {
    /// Adds a summary's functions to the program, and gives the first, which it is about.
    pub fn add(&mut self, program: &mut Program, summary: Program) -> Option<FunctionId> {
        let mut ids = Vec::new();
        for function in &summary.functions {
            let id = *self.0.get_or_insert_with(function.identity, || program.functions.len());
            ids.push((id, id == program.functions.len()));
            program.functions.push_all((id == program.functions.len()).then(Function::default));
        }
        for (mut function, &(id, _)) in summary.functions.into_iter().zip(&ids).filter(|(_, id)| id.1) {
            renumber(&mut function, |callee| ids[callee].0);
            program.functions[id] = function;
        }
        ids.first().map(|first| first.0)
    }
}
