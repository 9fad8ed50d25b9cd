//! Macro calls. The crate's own are expanded, the library's are written out here, and any other could hide a call.

use super::{Checked, Checker, node, unwrapped};
use crate::collections::{CollectVec, PushAll};
use crate::limits;
use crate::rational::Rational;
use crate::source::macros::Invocation;
use crate::source::names::{Origin, Resolved};
use crate::source::{Def, Kind, Site, captured, name};
use crate::typing::Ty;
use crate::typing::body::{Expr, ExprKind, Unresolved};
use crate::typing::claims::Claim;
use syn::{BinOp, Lit};

/// A literal, or one divided by another.
fn fraction(expr: &syn::Expr) -> Option<Rational> {
    let number = |expr: &syn::Expr| {
        let digits = match unwrapped(expr) {
            syn::Expr::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => number.base10_digits(),
            syn::Expr::Lit(syn::ExprLit { lit: Lit::Float(number), .. }) => number.base10_digits(),
            _ => return None,
        };
        Rational::from_decimal(digits).filter(|_| digits.bytes().filter(u8::is_ascii_digit).count() <= limits::DIGITS)
    };
    match expr {
        syn::Expr::Binary(syn::ExprBinary { left, op: BinOp::Div(_), right, .. }) => {
            Some(number(left)? / number(right)?)
        }
        expr => number(expr),
    }
    .filter(|amount| amount.is_nonnegative())
}

/// A format's argument, without its `name =`. Any other assignment is one that runs.
fn labelled(argument: &syn::Expr) -> (Option<String>, &syn::Expr) {
    if let syn::Expr::Assign(assign) = argument
        && let syn::Expr::Path(syn::ExprPath { qself: None, path, attrs }) = &*assign.left
        && let (Some(label), []) = (path.get_ident(), &attrs[..])
    {
        return (Some(name(label)), &assign.right);
    }
    (None, argument)
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn rules(&self, mac: &'a syn::Macro) -> Option<Def<'a>> {
        let local = mac.path.get_ident().and_then(|ident| self.variables.rules(&name(ident)));
        local.or_else(|| match self.types.source.find_macro(self.scope, &mac.path) {
            Resolved::Def { def, guessed, .. } if def.kind == Kind::Rules => {
                if guessed {
                    self.types.claims.add(self.scope, Claim::Path(&mac.path, def));
                }
                Some(def)
            }
            _ => None,
        })
    }

    /// The variables that a statement's macro declares stay in scope.
    pub(super) fn statement_macro(&mut self, mac: &'a syn::Macro) -> Checked<'a> {
        let (word, site) = (name(&mac.path.segments[mac.path.segments.len() - 1].ident), self.site(mac));
        self.expansion(mac, None, site)?.ok_or_else(|| {
            site.unsupported(format!(
                "the macro `{word}!`, which could hide a call; write its code out, or move it to a function on keys"
            ))
        })
    }

    pub(super) fn invocation(&mut self, mac: &'a syn::Macro, expected: Option<Ty<'a>>) -> Checked<'a> {
        let height = self.variables.height();
        let value = self.expansion(mac, expected, self.site(mac))?.map_or_else(|| self.statement_macro(mac), Ok);
        self.variables.leave(height);
        value
    }

    fn expansion(
        &mut self,
        mac: &'a syn::Macro,
        expected: Option<Ty<'a>>,
        site: Site<'a>,
    ) -> Checked<'a, Option<Expr<'a>>> {
        let (source, Some(rules)) = (self.types.source, self.rules(mac)) else { return Ok(None) };
        if rules.is_library() {
            return match rules.name() {
                "cfg" => Ok(Some(node(ExprKind::Unknown, self.types.boolean(), site))),
                "concat" | "stringify" | "line" | "file" => {
                    Ok(Some(node(ExprKind::Unknown, self.types.unnamed(Origin::Std), site)))
                }
                "thread_local" | "amortised" => Ok(None),
                word => source
                    .arguments(mac, rules)
                    .map(|invocation| self.standard_macro(word, invocation, site))
                    .transpose(),
            };
        }
        if self.depth >= limits::DEPTH {
            return Err(site.limit(limits::Limit::Nesting));
        }
        let Some((syn::Expr::Block(block), stamp)) = source.expand_statements(rules, mac) else { return Ok(None) };
        if block.block.stmts.iter().any(|stmt| matches!(stmt, syn::Stmt::Item(_))) {
            return Err(site.unsupported(
                "a macro that defines items in a body, where they could change what a name means; write them out",
            ));
        }
        self.variables.stamp(rules, stamp);
        let outer = self.expanding.replace(site);
        self.depth += 4;
        let value = self.statements(&block.block, None, expected);
        (self.depth, self.expanding) = (self.depth - 4, outer);
        // The braces around an expansion are not the user's, so a place stays a place.
        let value = value?;
        Ok(Some(match *value.kind {
            ExprKind::Block(None, statements, Some(tail))
                if block.block.stmts.len() == 1 && statements.is_empty() && tail.is_place() =>
            {
                tail
            }
            kind => node(kind, value.ty, value.site),
        }))
    }

    fn standard_macro(&mut self, word: &str, invocation: &'a Invocation, site: Site<'a>) -> Checked<'a> {
        let (types, arguments, unit) = (self.types, &invocation.arguments[..], self.types.unit());
        let amount = |default: Rational| match arguments {
            [] => Some(default),
            [amount] => fraction(amount),
            _ => None,
        };
        let (setup, condition, failure) = match (word.trim_start_matches("debug_"), arguments, &invocation.pattern) {
            ("tick", ..) => {
                let problem = "this amount; write a literal of at most 9 digits, as in `tick!(3)` or `tick!(1/2)`";
                return Ok(node(
                    ExprKind::Tick(amount(Rational::ONE).ok_or_else(|| site.unsupported(problem))?),
                    unit,
                    site,
                ));
            }
            ("coin", ..) => {
                let problem = "this probability; write a literal from 0 to 1 of at most 9 digits, as in `coin!(1/3)`";
                let probability = amount(Rational::HALF)
                    .filter(|&it| it <= Rational::ONE)
                    .ok_or_else(|| site.unsupported(problem))?;
                return Ok(node(ExprKind::Coin(probability), types.boolean(), site));
            }
            ("matches", [place], Some((pattern, guard))) => {
                let (place, height) = (self.expr(place, None)?, self.variables.height());
                let pattern = self.pattern(pattern, place.ty)?;
                let guard = guard.as_ref().map(|guard| self.condition(guard)).transpose()?;
                self.variables.leave(height);
                let other = crate::typing::body::Pattern {
                    kind: Box::new(crate::typing::body::PatternKind::Wild),
                    ty: place.ty,
                    site,
                };
                let arms = [(pattern, guard, true), (other, None, false)].map(|(pattern, guard, truth)| {
                    crate::typing::body::Arm { pattern, guard, value: self.truth(truth, site) }
                });
                return Ok(node(ExprKind::Match(place, arms.into()), types.boolean(), site));
            }
            ("vec", ..) => {
                return self.foreign_call(Unresolved::default(), Vec::new(), arguments.iter().collect_vec(), site);
            }
            ("panic" | "unreachable" | "unimplemented" | "todo", ..) => return self.panic(Vec::new(), arguments, site),
            ("write" | "writeln", [writer, rest @ ..], _) => {
                let writer = self.expr(writer, None)?;
                let (ty, call) =
                    (writer.ty, Unresolved { name: "write_fmt".to_owned(), is_method: true, ..Unresolved::default() });
                return self.format(call, vec![node(ExprKind::Lend(writer), ty, site)], rest, site);
            }
            ("assert", [condition, message @ ..], _) => {
                (Vec::new(), self.condition(condition)?, self.panic(Vec::new(), message, site)?)
            }
            (test @ ("assert_eq" | "assert_ne"), [left, right, message @ ..], _) => {
                let (mut setup, mut operands) = (Vec::new(), Vec::new());
                for operand in [left, right] {
                    let value = self.expr(operand, None).map(|place| self.borrow(false, place))?;
                    let (variable, operand) = self.temporary(value.ty, site);
                    setup.push(node(ExprKind::Let(variable, Some(value), None), unit, site));
                    operands.push(operand);
                }
                let condition =
                    self.compare(if test == "assert_eq" { "eq" } else { "ne" }, operands[0](), operands[1](), site)?;
                (setup, condition, self.panic(operands.iter().map(|operand| operand()).collect_vec(), message, site)?)
            }
            ("matches" | "assert" | "assert_eq" | "assert_ne" | "write" | "writeln", ..) => {
                return Err(site.ill_typed("a macro call with too few arguments"));
            }
            _ => return self.format(Unresolved::default(), Vec::new(), arguments, site),
        };
        let test = node(ExprKind::If(vec![(condition, self.unit(site))], Some(failure)), unit, site);
        let assertion = node(ExprKind::Block(None, setup, Some(test)), unit, site);
        if !word.starts_with("debug_") {
            return Ok(assertion);
        }
        // It runs in some profiles only.
        Ok(node(ExprKind::If(vec![(node(ExprKind::Unknown, types.boolean(), site), assertion)], None), unit, site))
    }

    fn panic(&mut self, shown: Vec<Expr<'a>>, message: &'a [syn::Expr], site: Site<'a>) -> Checked<'a> {
        let formatted = self.format(Unresolved::default(), shown, message, site)?;
        Ok(node(
            ExprKind::Block(None, vec![formatted], Some(node(ExprKind::Abort, self.never(), site))),
            self.never(),
            site,
        ))
    }

    /// Gives a macro's arguments, and the variables that its format string captures, to code that is not analysed.
    fn format(
        &mut self,
        call: Unresolved<'a>,
        mut values: Vec<Expr<'a>>,
        arguments: &'a [syn::Expr],
        site: Site<'a>,
    ) -> Checked<'a> {
        let (mut words, mut named) = (Vec::new(), Vec::new());
        for argument in arguments {
            if let syn::Expr::Lit(syn::ExprLit { lit: Lit::Str(format), .. }) = unwrapped(argument) {
                words.push_all(captured(&format.value()));
                continue;
            }
            let (label, value) = labelled(argument);
            named.push_all(label);
            values.push(self.expr(value, None).map(|place| self.borrow(false, place))?);
        }
        for local in words.iter().filter(|word| !named.contains(word)).flat_map(|word| self.variables.captured(word)) {
            values.push(self.borrow(false, node(ExprKind::Local(local), self.body.locals[local].ty, site)));
        }
        self.foreign_call(call, values, Vec::new(), site)
    }
}
