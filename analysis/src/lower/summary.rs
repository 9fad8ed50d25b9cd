//! A summary: what the macro call on one function tells the macro calls on its callers.
//!
//! It holds the function's types, and its core program with those of its callees. A stated bound is used as it
//! stands. A function without one is treated like a helper in the same module. The bodies also let refutation
//! run through the call.

use super::{Claim, Interruption, Lowerer, Step};
use crate::language::encode::{Encode, encode};
use crate::language::{self, Expr, FunctionId, Program};
use crate::source::Routine;
use crate::source::types::{Kind, OWN, Ty};
use quote::ToTokens;
use std::collections::BTreeMap;

/// Beyond this many core expressions, the bodies that proofs do not need are left out.
const BODIES: usize = 1_500;

pub struct Summary {
    /// The function itself comes first.
    pub program: Program,
    pub interface: Interface,
}

#[derive(Clone)]
pub struct Interface {
    pub parameters: Vec<Ty>,
    pub result: Ty,
    pub is_const: bool,
}

encode!(struct Summary { program, interface });
encode!(struct Interface { parameters, result, is_const });

/// The summaries that have been fetched, by the path of the call, and the functions that they brought.
#[derive(Default)]
pub struct Imported<'a> {
    pub given: &'a [(String, String)],
    by_path: BTreeMap<String, (FunctionId, Interface)>,
    by_identity: BTreeMap<u64, FunctionId>,
}

impl<'a> Imported<'a> {
    pub fn new(given: &'a [(String, String)]) -> Self {
        Self { given, ..Self::default() }
    }
}

/// A callee's path without generic arguments, which also names the macro that holds its summary.
pub fn macro_path(path: &syn::Path) -> syn::Path {
    let mut path = path.clone();
    path.segments.iter_mut().for_each(|segment| segment.arguments = syn::PathArguments::None);
    path
}

fn renumber(function: &mut language::Function, id: impl Fn(FunctionId) -> FunctionId) {
    function.site = None;
    for expr in &mut function.body {
        expr.site_mut().into_iter().for_each(|site| *site = None);
        if let Expr::Let { step: language::Step::Call { function, .. }, .. } = expr {
            *function = id(*function);
        }
    }
}

impl Summary {
    /// `settle` gives what callers may use of a function with a stated bound. Types that only the function's
    /// own module knows cannot be summarised.
    pub fn new(
        program: &Program,
        root: FunctionId,
        routine: &Routine,
        mut settle: impl FnMut(FunctionId) -> Option<language::Settled>,
    ) -> Option<Self> {
        let private = |ty: &Ty| ty.any(&|part| matches!(part, Ty::Named(OWN.., _) | Ty::Key(Kind::Enum(OWN..))));
        if routine.parameters.iter().chain([&routine.result]).any(private) {
            return None;
        }
        let (mut order, mut functions, mut size) = (vec![root], Vec::new(), 0);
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
                order.extend((!order.contains(&callee)).then_some(callee));
            }
            renumber(&mut function, |callee| order.iter().position(|&other| other == callee).unwrap_or(0));
            functions.push(function);
        }
        let interface = Interface {
            parameters: routine.parameters.clone(),
            result: routine.result.clone(),
            is_const: routine.signature.constness.is_some(),
        };
        Some(Self { program: Program { functions }, interface })
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        self.write(&mut text);
        text
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn import(&mut self, written: &'a syn::Path) -> Step<(FunctionId, Interface)> {
        // An earlier pass may have taken this call for work on keys.
        for claims in self.claims.values_mut() {
            claims.retain(|claim| !matches!(claim, Claim::Unannotated(path) if std::ptr::eq(*path, written)));
        }
        let path = macro_path(written);
        let key = path.to_token_stream().to_string();
        let local =
            |routine: usize| self.source.routines[routine].imports.binds(&crate::source::name(&path.segments[0].ident));
        if self.context().routine.is_some_and(local) {
            return self.refuse(
                written,
                "a call of an annotated function that is imported inside the body; move the `use` out of the function",
            );
        }
        if let Some(known) = self.imports.by_path.get(&key) {
            return Ok(known.clone());
        }
        let Some((_, text)) = self.imports.given.iter().find(|given| given.0 == key) else {
            return Err(Interruption::Needs(Box::new(path)));
        };
        let Some(summary) =
            Summary::read(&mut text.split_ascii_whitespace()).filter(|summary| !summary.program.functions.is_empty())
        else {
            return self.refuse(
                written,
                "a function over the types of another annotated module; put both functions in one module",
            );
        };
        if self.lends_tree(&summary.interface.result) {
            return self.refuse(
                written,
                "a `&mut` into a tree from a separately annotated function; put both functions in one annotated module",
            );
        }
        let mut ids = Vec::new();
        for function in &summary.program.functions {
            let known = self.imports.by_identity.get(&function.identity).copied();
            let id = known.unwrap_or_else(|| self.new_function());
            self.imports.by_identity.insert(function.identity, id);
            ids.push((id, known.is_none()));
        }
        for (mut function, &(id, is_new)) in summary.program.functions.into_iter().zip(&ids) {
            if is_new {
                renumber(&mut function, |callee| ids[callee].0);
                self.program.functions[id] = function;
            }
        }
        let known = (ids[0].0, summary.interface);
        self.imports.by_path.insert(key, known.clone());
        Ok(known)
    }
}
