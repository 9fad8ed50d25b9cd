//! The known macros: costs, coins, assertions, panics and formatting.

use super::conditions::Sides;
use super::expressions::unwrapped;
use super::value::{Place, State, Value};
use super::{At, Claim, Interruption, Lowerer, Outs, Step};
use crate::language::{self, EQUAL, GREATER, LESS, UNORDERED};
use crate::limits;
use crate::rational::Rational;
use crate::source::macros::{Invocation, Known};
use crate::source::survey::Words;
use syn::{BinOp, Expr, Lit};

/// A literal, or one divided by another.
fn fraction(expr: &Expr) -> Option<Rational> {
    let number = |expr: &Expr| {
        let digits = match unwrapped(expr) {
            Expr::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => number.base10_digits(),
            Expr::Lit(syn::ExprLit { lit: Lit::Float(number), .. }) => number.base10_digits(),
            _ => return None,
        };
        Rational::from_decimal(digits).filter(|_| digits.bytes().filter(u8::is_ascii_digit).count() <= limits::DIGITS)
    };
    match expr {
        Expr::Binary(syn::ExprBinary { left, op: BinOp::Div(_), right, .. }) => Some(number(left)? / number(right)?),
        expr => number(expr),
    }
    .filter(|amount| amount.is_nonnegative())
}

impl<'a> Lowerer<'a> {
    pub(super) fn abort(&mut self, state: &State<'a>, at: At<'a>) -> Outs<'a> {
        let site = self.site(at);
        self.finish(state, language::Expr::Abort { site });
        Vec::new()
    }

    pub(super) fn invocation(&mut self, mut state: State<'a>, mac: &'a syn::Macro) -> Step<Outs<'a>> {
        let Some(Invocation { known, arguments, pattern, .. }) = self.source.macros.get(mac) else {
            return self.refuse(mac, "this macro");
        };
        self.claim(Claim::Macro(&mac.path));
        let amount = |default: Rational| match &arguments[..] {
            [] => Some(default),
            [amount] => fraction(amount),
            _ => None,
        };
        let mut outs = Vec::new();
        if let Known::Assert { debug: true } | Known::AssertEqual { debug: true, .. } = known {
            outs.push((self.either_way(&mut state, mac), Value::UNIT));
        }
        let ((held, failed), message): (Sides, _) = match (*known, &arguments[..], pattern) {
            (Known::Tick, ..) => {
                let Some(amount) = amount(Rational::ONE) else {
                    return self.refuse(
                        mac,
                        "this amount; write a literal of at most 9 digits, as in `tick!(3)` or `tick!(1/2)`",
                    );
                };
                self.charge(&mut state, language::Step::Tick(amount), mac);
                return Ok(vec![(state, Value::UNIT)]);
            }
            (Known::Coin, ..) => match amount(Rational::HALF) {
                Some(probability) if probability <= Rational::ONE => return Ok(self.toss(state, probability, mac)),
                _ => {
                    return self.refuse(
                        mac,
                        "this probability; write a literal from 0 to 1 of at most 9 digits, as in `coin!(1/3)`",
                    );
                }
            },
            (Known::Matches, [scrutinee], Some((pattern, guard))) => {
                let mark = state.cells.len();
                let places = self.place(state, scrutinee)?;
                let (mut yes, mut no) =
                    self.sides(places, |this, state, place| this.arm(state, &place, pattern, guard.as_ref()))?;
                yes.iter_mut().chain(&mut no).for_each(|state| state.leave(mark, true, &Value::UNIT));
                return Ok(self.booleans((yes, no)));
            }
            (Known::KeyWork, ..) => return self.format(state, arguments, mac),
            (Known::Panic, ..) => ((Vec::new(), vec![state]), &arguments[..]),
            (Known::Assert { .. }, [condition, message @ ..], _) => (self.condition(state, condition)?, message),
            (Known::AssertEqual { equal, .. }, [left, right, message @ ..], _) => {
                let operands = self.borrow_all(state, [left, right])?;
                let tests = self.each(operands, |this, mut state, operands| {
                    // A failed assertion formats both sides.
                    operands.iter().try_for_each(|operand| this.escape(&mut state, operand, mac))?;
                    this.relation(
                        state,
                        &operands[0],
                        &operands[1],
                        if equal { EQUAL } else { LESS | GREATER | UNORDERED },
                        mac,
                    )
                })?;
                (self.sides(tests, |this, state, truth| this.truth(state, &truth, mac))?, message)
            }
            _ => return Err(Interruption::IllTyped),
        };
        for state in failed {
            for (state, _) in self.format(state, message, mac)? {
                self.abort(&state, mac);
            }
        }
        outs.extend(held.into_iter().map(|state| (state, Value::UNIT)));
        Ok(outs)
    }

    fn toss(&mut self, mut state: State<'a>, probability: Rational, at: At<'a>) -> Outs<'a> {
        self.work.touches += 1;
        if probability.is_zero() || probability == Rational::ONE {
            return vec![(state, Value::boolean(probability.is_positive()))];
        }
        let site = self.site(at);
        let mut tails = self.fork(&mut state, |heads, tails| language::Expr::Coin { probability, heads, tails, site });
        (state.anchor, tails.anchor) = (state.hole, tails.hole);
        vec![(state, Value::boolean(true)), (tails, Value::boolean(false))]
    }

    /// Gives a macro's arguments, and the variables that its format string captures, to code that is not analysed.
    fn format(&mut self, state: State<'a>, arguments: &'a [Expr], mac: &'a syn::Macro) -> Step<Outs<'a>> {
        let mut captured = Words::default();
        let mut outs = vec![(state, Value::UNIT)];
        for (index, argument) in arguments.iter().enumerate() {
            let argument = match unwrapped(argument) {
                Expr::Assign(named) if mac.path.segments.last().is_some_and(|last| last.ident != "vec") => &named.right,
                Expr::Lit(syn::ExprLit { lit: Lit::Str(format), .. }) => {
                    captured.captured_by(&format.value());
                    continue;
                }
                argument => argument,
            };
            let written_to =
                index == 0 && mac.path.segments.last().is_some_and(|last| last.ident.to_string().starts_with("write"));
            outs = self.each(outs, |this, state, _| {
                let places = this.place(state, argument)?;
                this.map(places, |this, state, place| {
                    let value = if written_to {
                        this.borrow(state, &place, true, argument)?
                    } else {
                        this.read(state, &place, argument)?
                    };
                    this.escape(state, &value, argument).map(|()| Value::UNIT)
                })
            })?;
        }
        self.map(outs, |this, state, _| {
            let cells: Vec<_> = captured.0.iter().filter_map(|word| this.variable(state, word)).collect();
            let values = cells
                .into_iter()
                .map(|cell| this.borrow(state, &Place::whole(cell), false, mac))
                .collect::<Step<Vec<_>>>()?;
            this.opaque(state, &values, mac)
        })
    }
}
