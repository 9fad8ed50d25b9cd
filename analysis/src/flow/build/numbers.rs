//! Arithmetic, casts and comparisons of optional numbers, for a program that follows numbers.

use super::Builder;
use super::calls::Call;
use crate::collections::CollectVec;
use crate::flow::body::{Callee, LocalId, Rvalue, Statement, Test};
use crate::language::Operator::{self, Add, And, Div, Max, Min, Mul, Or, Rem, Select, Sub, Xor};
use crate::source::{Def, Site, Syntax};
use crate::typing::{Head, Ty};

/// The values that a type of this name surely has, and those that it may have, as far as an `i64` goes. Only a
/// type that holds every size of a tree reaches `i64::MAX`.
fn ranges(name: &str) -> [(i128, i128); 2] {
    let of = |bits: u32| match name.starts_with('u') {
        true => (0, (1 << bits.min(64)) - 1),
        false => (-(1 << (bits.min(65) - 1)), (1 << (bits.min(65) - 1)) - 1),
    };
    match name[1..].parse() {
        Ok(128) => [of(128), (if name == "u128" { 0 } else { i128::MIN }, i128::MAX)],
        Ok(bits) => [of(bits); 2],
        _ if name.ends_with("size") => [of(16), of(64)],
        _ => [(0, 127), (i128::MIN, i128::MAX)],
    }
}

fn range(ty: Ty) -> Option<[(i128, i128); 2]> {
    if let (Head::Scalar(name), true) = (ty.head, ty.is_integer()) { Some(ranges(name)) } else { None }
}

fn fit((least, most): (i128, i128), is_cast: bool) -> Operator {
    let most = if most >= u64::MAX.into() { i64::MAX } else { most.min((i64::MAX - 1).into()) as i64 };
    Operator::Fit { least: least.max(i64::MIN.into()) as i64, most, is_cast }
}

/// The number of each variant, if all that are written are literals that cannot wrap in any `repr`.
fn discriminants(variants: &[Def]) -> Option<Vec<i64>> {
    fn literal(expr: &syn::Expr) -> Option<i64> {
        match expr {
            syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }) => {
                number.base10_parse::<i8>().ok().map(i64::from)
            }
            syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Neg(_), expr, .. }) => literal(expr)?.checked_neg(),
            _ => None,
        }
    }
    let mut numbers: Vec<i64> = Vec::new();
    for variant in variants {
        let Syntax::Variant(variant) = variant.syntax() else { return None };
        let next = || numbers.last().map_or(Some(0), |last| last.checked_add(1));
        numbers.push(variant.discriminant.as_ref().map_or_else(next, |written| literal(&written.1))?);
    }
    Some(numbers)
}

/// The steps of one operation, whose results all have one type.
struct Steps<'s, 'b, 'a> {
    builder: &'s mut Builder<'b, 'a>,
    ty: Ty<'a>,
    site: Site<'a>,
}

impl<'a> Steps<'_, '_, 'a> {
    fn apply(&mut self, operator: Operator, operands: &[LocalId]) -> LocalId {
        let (call, site) = (self.call(operands), self.site);
        self.builder.push(Statement::Call(call.result, Callee::Compute(operator), call.arguments, site));
        call.result
    }

    fn call(&mut self, operands: &[LocalId]) -> Call<'a> {
        let (mut arguments, result) = (Vec::new(), self.builder.temporary(self.ty));
        for &operand in operands {
            let place = self.builder.whole(operand);
            arguments.push(self.builder.value(place.ty.referent(), Rvalue::Share(place), self.site));
        }
        Call { result, arguments, site: self.site, is_written: false }
    }

    fn compare(&mut self, a: LocalId, method: &str, b: LocalId) -> LocalId {
        let call = self.call(&[a, b]);
        self.builder.compare(call.clone(), method);
        call.result
    }

    /// The first or the second variant of the result, with this field. It may also be the other one.
    fn maybe(&mut self, variant: usize, value: LocalId) -> LocalId {
        let (result, site) = (self.builder.temporary(self.ty), self.site);
        let other = self
            .builder
            .types
            .fields(self.ty, 1 - variant)
            .iter()
            .map(|&ty| self.builder.value(ty, Rvalue::Unknown, site));
        let other = Rvalue::Build(1 - variant, other.collect_vec());
        let succeeds =
            |builder: &mut Builder<'_, 'a>| builder.assign(result, Rvalue::Build(variant, vec![value]), site);
        self.builder.switch(Test::Unknown, site, succeeds, |builder| builder.assign(result, other, site));
        result
    }

    fn test(&mut self, name: &str, operands: &[LocalId]) -> Option<LocalId> {
        match (name, operands) {
            ("is_positive" | "is_negative", &[value]) => {
                let zero = self.builder.value(self.builder.locals[value].ty.referent(), Rvalue::Number(0), self.site);
                Some(self.compare(value, if name == "is_positive" { "gt" } else { "lt" }, zero))
            }
            (".." | "..=", &[start, end, value]) => {
                let both = [
                    self.compare(start, "le", value),
                    self.compare(value, if name == ".." { "lt" } else { "le" }, end),
                ];
                self.on_truths("BitAnd", both[0], both[1])
            }
            (_, &[a, b]) => self.on_truths(name, a, b),
            _ => None,
        }
    }

    fn number(&mut self, number: i64) -> LocalId {
        self.builder.value(self.ty, Rvalue::Number(number), self.site)
    }

    fn truth(&mut self, truth: bool) -> LocalId {
        self.builder.value(self.ty, Rvalue::Build(truth.into(), Vec::new()), self.site)
    }

    fn distance(&mut self, a: LocalId, b: LocalId) -> LocalId {
        let both = [self.apply(Sub, &[a, b]), self.apply(Sub, &[b, a])];
        self.apply(Max, &both)
    }

    fn clamp(&mut self, value: LocalId, least: LocalId, most: LocalId) -> LocalId {
        let raised = self.apply(Max, &[value, least]);
        self.apply(Min, &[raised, most])
    }

    fn on_truths(&mut self, name: &str, a: LocalId, b: LocalId) -> Option<LocalId> {
        let [no, yes] = [false, true].map(|truth| self.truth(truth));
        let choices = match name {
            "BitAnd" => [no, b],
            "BitOr" => [b, yes],
            "BitXor" => [b, self.apply(Select, &[b, yes, no])],
            _ => return None,
        };
        Some(self.apply(Select, &[a, choices[0], choices[1]]))
    }

    fn on_integers(&mut self, name: &str, operands: &[LocalId]) -> Option<LocalId> {
        let [mut surely, at_most] = range(self.ty)?;
        let (zero, a) = (self.number(0), operands[0]);
        let exact = match (name, &operands[1..]) {
            ("max", _) => return Some(self.apply(Max, operands)),
            ("min", _) => return Some(self.apply(Min, operands)),
            ("clamp", &[least, most]) => return Some(self.clamp(a, least, most)),
            ("signum", _) => {
                let ends = [-1, 1].map(|end| self.number(end));
                return Some(self.clamp(a, ends[0], ends[1]));
            }
            ("Add" | "checked_add" | "saturating_add" | "wrapping_add", _) => self.apply(Add, operands),
            ("saturating_sub", _) if at_most.0 == 0 => {
                let difference = self.apply(Sub, operands);
                return Some(self.apply(Max, &[difference, zero]));
            }
            ("Sub" | "checked_sub" | "saturating_sub" | "wrapping_sub", _) => self.apply(Sub, operands),
            ("Neg", _) => {
                surely.0 = surely.0.min(-128);
                self.apply(Sub, &[zero, a])
            }
            ("abs" | "unsigned_abs", _) => self.distance(a, zero),
            ("abs_diff", &[b]) => self.distance(a, b),
            ("Mul", _) => self.apply(Mul, operands),
            ("Div", _) => self.apply(Div, operands),
            ("Rem", _) => self.apply(Rem, operands),
            ("BitAnd", _) => self.apply(And, operands),
            ("BitOr", _) => self.apply(Or, operands),
            ("BitXor", _) => self.apply(Xor, operands),
            _ => return None,
        };
        let is_meant_to_overflow = name.starts_with("saturating_") || name.starts_with("wrapping_");
        Some(self.apply(fit(surely, is_meant_to_overflow), &[exact]))
    }

    fn cast(&mut self, value: LocalId, from: Ty) -> Option<LocalId> {
        let [surely, at_most] = range(self.ty)?;
        if let Some([_, given]) = range(from) {
            let is_same = from.to_string() == self.ty.to_string() && at_most.0 != i128::MIN;
            let is_kept = is_same || (surely.0 <= given.0 && given.1 <= surely.1);
            return Some(if is_kept { value } else { self.apply(fit(surely, true), &[value]) });
        }
        let mut operands = vec![value];
        for number in discriminants(&self.builder.types.variants(self.builder.variants_of_flag(value)?))? {
            operands.push(self.number(number));
        }
        let chosen = self.apply(Select, &operands);
        Some(self.apply(fit(surely, true), &[chosen]))
    }
}

impl<'a> Builder<'_, 'a> {
    pub(super) fn literal(&self, number: i64, ty: Ty<'a>) -> Rvalue<'a> {
        if self.fits(number, ty) { Rvalue::Number(number) } else { Rvalue::Unknown }
    }

    /// A literal that is too large for its type wraps, where the lint against that is allowed.
    pub(super) fn fits(&self, number: i64, ty: Ty<'a>) -> bool {
        range(ty).is_none_or(|[surely, at_most]| {
            let is_unnamed = at_most.0 == i128::MIN && surely.0 == 0;
            let (least, most) = if is_unnamed && self.program.follows_numbers { (-128, surely.1) } else { at_most };
            (least..=most).contains(&number.into())
        })
    }

    fn variants_of_flag(&self, local: LocalId) -> Option<Def<'a>> {
        Some(self.locals[local].ty).filter(|&ty| self.types.is_flag(ty))?.def()
    }

    fn logic(&mut self, call: &Call<'a>, name: &str) -> bool {
        let operator = [("BitAnd", And), ("BitOr", Or), ("BitXor", Xor)].into_iter().find(|it| it.0 == name);
        let is_on_truths = call.arguments.iter().all(|&it| self.locals[it].ty.is("bool"));
        operator.filter(|_| is_on_truths).map(|it| self.emit(call.clone(), Callee::Logic(it.1))).is_some()
    }

    /// Builds an operation by the name of its trait or its method, if its result is followed. `as` is a cast.
    pub(super) fn compute(&mut self, call: &Call<'a>, name: &str) -> bool {
        let (ty, site, operands) = (self.locals[call.result].ty, call.site, &call.arguments[..]);
        let Some(first) = operands.first().filter(|_| self.program.follows_numbers) else {
            return self.logic(call, name);
        };
        let (from, mut steps) = (self.locals[*first].ty.referent(), Steps { builder: self, ty, site });
        let value = match operands {
            &[value] if name == "as" => steps.cast(value, from),
            _ if ty.is("bool") => steps.test(name, operands),
            _ if ty.is("Option") || ty.is("Result") => {
                steps.ty = ty.args[0];
                let value =
                    if name == "try_from" { steps.cast(operands[0], from) } else { steps.on_integers(name, operands) };
                steps.ty = ty;
                value.map(|value| steps.maybe(usize::from(ty.is("Option")), value))
            }
            _ if from.is_integer() => steps.on_integers(name, operands),
            _ => None,
        };
        value.map(|value| self.assign(call.result, Rvalue::Share(self.whole(value)), site)).is_some()
    }

    /// Builds a call of a method of one of the library's traits, if that is arithmetic or compares optional numbers.
    pub(super) fn compute_by_trait(&mut self, call: &Call<'a>, owner: &str, name: &str) -> bool {
        let Some(&first) = call.arguments.first().filter(|_| self.program.follows_numbers) else { return false };
        let (types, subject) = (self.types, self.locals[first].ty.referent());
        let is_optional = subject.is("Option")
            && call.arguments.iter().all(|&it| self.locals[it].ty.referent() == subject)
            && (subject.args[0].is_integer() || (matches!(name, "eq" | "ne") && types.is_flag(subject.args[0])));
        match (owner, name) {
            (_, "eq" | "ne" | "lt" | "le" | "gt" | "ge" | "cmp" | "max" | "min") if is_optional => {
                let function = types.source.standard(&format!("options_{name}"));
                self.inline(call.clone(), types.ty(Head::Function(function), subject.args().to_vec()));
                true
            }
            ("Ord", "max" | "min" | "clamp") => subject.is_integer() && self.compute(call, name),
            ("From" | "Into", _) => (subject.is_integer() || subject.is("bool")) && self.compute(call, "as"),
            _ => false,
        }
    }
}
