//! Evaluating a body in place: that of a helper, a closure or a row of the library.

use super::calls::Parameter;
use super::exits::Jump;
use super::value::{State, Value};
use super::{At, Context, Interruption, Lowerer, Outs, Step};
use crate::source::name;
use syn::{FnArg, Pat};

impl<'a> Lowerer<'a> {
    pub(super) fn parameters(&self, routine: usize) -> Vec<Parameter<'a>> {
        let routine = &self.source.routines[routine];
        let patterns = routine
            .signature
            .inputs
            .iter()
            .map(|input| if let FnArg::Typed(typed) = input { Some(&*typed.pat) } else { None });
        patterns.zip(routine.parameters.iter().cloned()).collect()
    }

    pub(super) fn inline(
        &mut self,
        state: State<'a>,
        routine: usize,
        arguments: Vec<Value<'a>>,
        at: At<'a>,
    ) -> Step<Outs<'a>> {
        let callee = &self.source.routines[routine];
        self.claims.entry(routine).or_default();
        let context = Context::new(Some(routine), callee.result.clone());
        self.activate(state, context, self.parameters(routine), arguments, at, |this, state| {
            this.block(state, callee.body)
        })
    }

    /// Evaluates a body in a context of its own, and collects its returns.
    pub(super) fn activate(
        &mut self,
        mut state: State<'a>,
        context: Context<'a>,
        parameters: Vec<Parameter<'a>>,
        arguments: Vec<Value<'a>>,
        at: At<'a>,
        body: impl Fn(&mut Self, State<'a>) -> Step<Outs<'a>>,
    ) -> Step<Outs<'a>> {
        if parameters.len() != arguments.len() {
            return Err(Interruption::IllTyped);
        }
        let (mark, loops, branch, result) =
            (state.cells.len(), state.loops.len(), state.branch, context.result.clone());
        let coerced = arguments
            .into_iter()
            .zip(&parameters)
            .map(|(argument, (_, ty))| self.coerce_declared(&mut state, argument, ty, at));
        let arguments = coerced.collect::<Step<Vec<_>>>()?;
        let receiver = context.routine.and_then(|routine| self.source.routines[routine].signature.receiver());
        self.work.contexts.push(context);
        let mut states = vec![state];
        for ((pattern, _), argument) in parameters.into_iter().zip(arguments) {
            for mut state in std::mem::take(&mut states) {
                match (pattern, receiver) {
                    (Some(pattern), _) => states.extend(self.destructure(state, pattern, argument.clone())?),
                    (None, Some(receiver)) => {
                        let mutable = receiver.mutability.is_some() && receiver.reference.is_none();
                        self.declare(&mut state, receiver, "self".into(), mutable, argument.clone());
                        states.push(state);
                    }
                    (None, None) => return Err(Interruption::IllTyped),
                }
            }
        }
        let mut outs =
            self.each(states.into_iter().map(|state| (state, ())).collect(), |this, state, ()| body(this, state))?;
        outs.extend(self.catch(Jump::Return(self.work.contexts.len())));
        self.work.contexts.pop();
        let outs = self.map(outs, |this, state, value| {
            let value = this.coerce_declared(state, value, &result, at)?;
            state.leave(mark, true, &value);
            Ok(value)
        })?;
        let outs = if outs.iter().any(|(state, _)| state.loops.len() > loops) {
            self.close_unless_lent(outs, at)?
        } else {
            outs
        };
        Ok(if self.work.contexts.is_empty() { outs } else { self.conclude(outs, mark, branch) })
    }

    pub(super) fn parameter_name(pattern: Option<&Pat>, index: usize) -> String {
        match pattern {
            None => "self".to_owned(),
            Some(Pat::Ident(binder)) => name(&binder.ident),
            Some(_) => format!("arg{index}"),
        }
    }
}
