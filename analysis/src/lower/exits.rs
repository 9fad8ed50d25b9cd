//! Early exits: `return`, `break`, `continue` and `?`. Their states wait in a list until their target collects them.

use super::value::{State, Value};
use super::{Interruption, Lowerer, Outs, Step};
use crate::source::name;
use crate::source::types::{Kind, OPTION, RESULT};
use syn::Expr;

/// A loop or a labelled block that is being evaluated.
pub struct Target {
    pub id: usize,
    pub label: Option<String>,
    pub is_loop: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Jump {
    /// From the body at this depth of inlining.
    Return(usize),
    Break(usize),
    Continue(usize),
}

pub struct Exit<'a> {
    pub jump: Jump,
    pub state: State<'a>,
    pub value: Value<'a>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn catch(&mut self, jump: Jump) -> Outs<'a> {
        self.work.exits.extract_if(.., |exit| exit.jump == jump).map(|exit| (exit.state, exit.value)).collect()
    }

    pub(super) fn jump(&mut self, mut state: State<'a>, expr: &'a Expr) -> Step<Outs<'a>> {
        let target = |label: &Option<syn::Lifetime>| {
            let label = label.as_ref().map(|label| name(&label.ident));
            let found = self
                .context()
                .targets
                .iter()
                .rev()
                .find(|target| if label.is_some() { target.label == label } else { target.is_loop });
            found.map(|target| target.id).ok_or(Interruption::IllTyped)
        };
        let (jump, operand) = match expr {
            Expr::Break(exit) => (Jump::Break(target(&exit.label)?), exit.expr.as_deref()),
            Expr::Continue(exit) => (Jump::Continue(target(&exit.label)?), None),
            Expr::Return(exit) => (Jump::Return(self.work.contexts.len()), exit.expr.as_deref()),
            _ => return Err(Interruption::IllTyped),
        };
        self.enter_branch(&mut state, expr);
        let outs = self.eval_all(state, operand)?.into_iter();
        self.work.exits.extend(outs.map(|(state, mut values)| Exit {
            jump,
            state,
            value: values.pop().unwrap_or(Value::UNIT),
        }));
        Ok(Vec::new())
    }

    pub(super) fn question_mark(&mut self, state: State<'a>, attempt: &'a syn::ExprTry) -> Step<Outs<'a>> {
        let outs = self.eval(state, &attempt.expr)?;
        self.each(outs, |this, mut state, value| {
            let def = value.def().or(this.context().result.def()).filter(|def| [OPTION, RESULT].contains(def));
            let good = usize::from(def != Some(RESULT));
            let [goes_on, returns] = this.test_variant(state.clone(), &value, def.unwrap_or(OPTION), good, attempt)?;
            if let Some(returning) = returns {
                state = returning;
                let value = match def {
                    Some(OPTION) => Value::option(None),
                    // The error goes through `From`, which is not analysed.
                    Some(_) => {
                        let error = this.fields_of(&mut state, &value, RESULT, 1, 1, attempt)?;
                        Value::Data(RESULT, 1, vec![this.opaque(&mut state, &error, attempt)?])
                    }
                    None => this.unknown(Kind::Plain),
                };
                this.enter_branch(&mut state, attempt);
                this.work.exits.push(Exit { jump: Jump::Return(this.work.contexts.len()), state, value });
            }
            let outs = Vec::from_iter(goes_on.map(|state| (state, ())));
            this.map(outs, |this, state, ()| {
                Ok(this.fields_of(state, &value, def.unwrap_or(OPTION), good, 1, attempt)?.remove(0))
            })
        })
    }
}
