//! `for` loops over ranges with literal ends.

use super::exits::Jump;
use super::expressions::unwrapped;
use super::value::{State, Value};
use super::{Interruption, Lowerer, Outs, Step};
use crate::language::{self, Key};
use crate::limits::Limit;
use crate::source::types::Kind;
use syn::{Expr, RangeLimits};

/// The most rounds that are written out.
const UNROLLED: i128 = 1_024;

/// The values of a range with literal ends, unless there are too many to list.
fn literal_range(expr: &Expr) -> Option<Option<Vec<i64>>> {
    let end = |end: &Option<Box<Expr>>| match unwrapped(end.as_ref()?) {
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }) => number.base10_parse::<i64>().ok(),
        _ => None,
    };
    match unwrapped(expr) {
        Expr::Range(range) => {
            let (first, last) =
                (end(&range.start)?, end(&range.end)? - i64::from(matches!(range.limits, RangeLimits::HalfOpen(_))));
            Some((i128::from(last) - i128::from(first) < UNROLLED).then(|| (first..=last).collect()))
        }
        Expr::MethodCall(call) if call.method == "rev" && matches!(unwrapped(&call.receiver), Expr::Range(_)) => {
            Some(literal_range(&call.receiver)?.map(|values| values.into_iter().rev().collect()))
        }
        _ => None,
    }
}

impl<'a> Lowerer<'a> {
    /// A `for` that touches a tree runs over a literal range, and each of its rounds is written out.
    pub(super) fn unroll(&mut self, state: State<'a>, each: &'a syn::ExprForLoop, id: usize) -> Step<Outs<'a>> {
        let Some(values) = literal_range(&each.expr) else {
            return self.refuse(&each.expr, "a `for` loop that touches a tree, unless over a range with literal ends; its number of rounds is unknown");
        };
        let (mark, branch) = (state.cells.len(), state.branch);
        let mut outs = vec![(state, Value::UNIT)];
        for value in values.ok_or(Interruption::Limit(Limit::Lowering))? {
            outs = self.each(outs, |this, mut state, _| {
                this.charge(&mut state, language::Step::Count, &each.for_token);
                let states = this.destructure(state, &each.pat, Value::Key(Key::Number(value), Kind::Integer))?;
                this.each(states.into_iter().map(|state| (state, ())).collect(), |this, state, ()| {
                    this.block(state, &each.body)
                })
            })?;
            outs.extend(self.catch(Jump::Continue(id)));
            outs = self.conclude(outs, mark, branch);
        }
        outs.extend(self.catch(Jump::Break(id)));
        Ok(outs)
    }
}
