//! The methods of integers that have a meaning here, and the patterns that compare with constants.

use super::paths::Value;
use super::{Checked, Checker, node, unwrapped};
use crate::source::names::{Namespace, Origin, SCALARS};
use crate::source::{Def, Kind, Site, name};
use crate::typing::body::{Callee, Expr, ExprKind, PatternKind, Unresolved};
use crate::typing::infer::Fit;
use crate::typing::{Head, Ty};
use syn::Pat;

/// Each with its number of arguments.
const METHODS: [(&str, usize); 12] = [
    ("abs", 0),
    ("unsigned_abs", 0),
    ("signum", 0),
    ("is_positive", 0),
    ("is_negative", 0),
    ("abs_diff", 1),
    ("checked_add", 1),
    ("checked_sub", 1),
    ("saturating_add", 1),
    ("saturating_sub", 1),
    ("wrapping_add", 1),
    ("wrapping_sub", 1),
];

/// A comparison's method, and the constant on its right.
type Test<'a> = (&'static str, Expr<'a>);

impl<'a> Checker<'_, 'a> {
    pub(super) fn is_integer(&self, ty: Ty<'a>) -> bool {
        let ty = self.resolve(ty).referent();
        ty.is_integer() || self.table.is_integer(ty)
    }

    pub(super) fn integer_method(&self, receiver: Ty<'a>, name: &str, arguments: usize) -> Option<&'static str> {
        let method = METHODS.iter().find(|it| **it == (name, arguments) && self.is_integer(receiver))?;
        let is_unsigned = matches!(self.resolve(receiver).referent().head, Head::Scalar(it) if it.starts_with('u'));
        // The methods without an argument belong to signed types.
        (!((is_unsigned && arguments == 0) || self.has_rival(name))).then_some(method.0)
    }

    /// Whether one of the crate's traits has a method of this name, which may come before the standard one.
    pub(super) fn has_rival(&self, name: &str) -> bool {
        let is_in_trait = |def: &Def<'a>| def.owner().is_some_and(|owner| owner.kind == Kind::Trait);
        self.types.source.named(name).iter().any(|def| !def.is_library() && is_in_trait(def))
    }

    pub(super) fn call_on_integer(
        &mut self,
        method: &'static str,
        receiver: Expr<'a>,
        argument: Option<&'a syn::Expr>,
        site: Site<'a>,
    ) -> Checked<'a> {
        let (own, mut operands) = (self.resolve(receiver.ty).referent(), vec![self.borrow(false, receiver)]);
        if let Some(argument) = argument {
            operands.push(self.coerced(argument, own)?);
        }
        let ty = match self.resolve(own).head {
            _ if method.starts_with("is_") => self.types.boolean(),
            _ if method.starts_with("checked_") => self.types.standard("Option", vec![own]),
            _ if !matches!(method, "abs_diff" | "unsigned_abs") => own,
            Head::Scalar(name) if name.starts_with(['i', 'u']) => {
                let unsigned = SCALARS.iter().find(|it| it.strip_prefix('u') == Some(&name[1..]));
                self.types.plain(Head::Scalar(unsigned.unwrap_or(&name)))
            }
            _ => self.table.fresh_integer(self.types),
        };
        Ok(node(ExprKind::Call(Callee::Arithmetic(method), operands), ty, site))
    }

    /// A call like `i32::abs(x)` or `u8::try_from(x)`.
    pub(super) fn call_by_path(
        &mut self,
        path: &syn::ExprPath,
        callee: &Unresolved<'a>,
        written: &[&'a syn::Expr],
        site: Site<'a>,
    ) -> Option<Checked<'a>> {
        // Otherwise the type that it mentions is an argument, or the function is some trait's.
        let is_subject = path.path.segments.iter().all(|segment| segment.arguments.is_none())
            && path.qself.as_ref().is_none_or(|it| it.as_token.is_none());
        is_subject.then_some(())?;
        let (&[subject], &[first, ref rest @ ..]) = (&callee.mentions[..], written) else { return None };
        if subject.is_integer() && callee.name == "try_from" && rest.is_empty() {
            let ty = self.types.standard("Result", vec![subject, self.types.unnamed(Origin::Std)]);
            return Some(self.expr(first, None).and_then(|value| match self.is_integer(value.ty) {
                true => Ok(node(ExprKind::Call(Callee::Arithmetic("try_from"), vec![value]), ty, site)),
                false => {
                    let callee = Unresolved { name: callee.name.clone(), mentions: vec![subject], ..*callee };
                    self.foreign_call(callee, vec![value], Vec::new(), site)
                }
            }));
        }
        let method = self.integer_method(subject, &callee.name, rest.len())?;
        Some(
            self.coerced(first, subject)
                .and_then(|first| self.call_on_integer(method, first, rest.first().copied(), site)),
        )
    }

    /// A call like `(-1..=1).contains(&x)`.
    pub(super) fn range_test(&mut self, call: &'a syn::ExprMethodCall, site: Site<'a>) -> Option<Checked<'a>> {
        fn is_integer(end: &syn::Expr) -> bool {
            match unwrapped(end) {
                syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Neg(_), expr, .. }) => is_integer(expr),
                end => {
                    matches!(end, syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }) if !number.suffix().starts_with('f'))
                }
            }
        }
        let syn::Expr::Range(syn::ExprRange { start: Some(start), end: Some(end), limits, .. }) =
            unwrapped(&call.receiver)
        else {
            return None;
        };
        let is_test = call.method == "contains" && call.args.len() == 1 && (is_integer(start) || is_integer(end));
        (is_test && !self.has_rival("contains")).then(|| {
            let ty = self.table.fresh_integer(self.types);
            let mut operands = vec![self.coerced(start, ty)?, self.coerced(end, ty)?];
            operands.push(self.coerced(&call.args[0], self.types.reference(false, ty))?);
            let name = if matches!(limits, syn::RangeLimits::Closed(_)) { "..=" } else { ".." };
            Ok(node(ExprKind::Call(Callee::Arithmetic(name), operands), self.types.boolean(), site))
        })
    }

    /// A range or a constant as comparisons, if its ends are known.
    pub(super) fn compared(&mut self, pattern: &'a Pat, ty: Ty<'a>) -> Option<PatternKind<'a>> {
        let mut tests = Vec::new();
        match pattern {
            Pat::Range(range) => {
                let last = if matches!(range.limits, syn::RangeLimits::Closed(_)) { "le" } else { "lt" };
                for (method, end) in [("ge", &range.start), (last, &range.end)] {
                    match end.as_deref() {
                        Some(syn::Expr::Lit(end)) => tests.push((method, self.literal(&end.lit, self.site(end)))),
                        Some(syn::Expr::Path(end))
                            if is_extreme(&end.path, method, self.resolve(ty)) && !self.is_own(&end.path) => {}
                        Some(syn::Expr::Path(end)) if end.qself.is_none() => {
                            tests.push(self.constant(method, &end.path)?)
                        }
                        Some(_) => return None,
                        None => {}
                    }
                }
            }
            Pat::Ident(constant) => tests.push(self.constant("eq", self.types.source.path_of(constant.ident.clone()))?),
            Pat::Path(path) if path.qself.is_none() => tests.push(self.constant("eq", &path.path)?),
            _ => return None,
        }
        let fits = |test: &Test<'a>| self.table.attempt(self.types, test.1.ty, ty, Fit::Exact).is_some();
        tests.iter().all(fits).then_some(PatternKind::Compared(tests))
    }

    /// Whether the crate defines anything by the path's first name.
    fn is_own(&self, path: &syn::Path) -> bool {
        path.segments
            .first()
            .is_some_and(|it| self.types.source.named(&name(&it.ident)).iter().any(|def| !def.is_library()))
    }

    fn constant(&mut self, method: &'static str, path: &'a syn::Path) -> Option<Test<'a>> {
        let site = self.site(path);
        match self.value(None, path, Namespace::Value, site).ok()? {
            value @ Value::Def(def, _) if def.kind == Kind::Const => {
                Some((method, self.use_value(value, path, site).ok()?))
            }
            _ => None,
        }
    }
}

/// Whether the end of a range is written like `i8::MIN`, and so excludes nothing.
fn is_extreme(path: &syn::Path, method: &str, ty: Ty) -> bool {
    let words = [0, 1].map(|index| path.segments.get(index).map(|segment| name(&segment.ident)).unwrap_or_default());
    matches!(ty.head, Head::Scalar(own) if own == words[0])
        && path.segments.len() == 2
        && matches!((method, &*words[1]), ("ge", "MIN") | ("le", "MAX"))
}
