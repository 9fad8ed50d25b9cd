//! The methods of integers that have a meaning here, and the patterns that compare with constants.

use super::paths::Value;
use super::{Checked, Checker, node};
use crate::source::names::{Namespace, SCALARS};
use crate::source::{Kind, Site, name};
use crate::typing::body::{Callee, Expr, ExprKind, PatternKind};
use crate::typing::infer::Fit;
use crate::typing::{Head, Ty};
use syn::Pat;

/// Each with its number of arguments.
const METHODS: [(&str, usize); 8] = [
    ("abs", 0),
    ("unsigned_abs", 0),
    ("signum", 0),
    ("abs_diff", 1),
    ("saturating_add", 1),
    ("saturating_sub", 1),
    ("wrapping_add", 1),
    ("wrapping_sub", 1),
];

/// A comparison's method, and the constant on its right.
type Test<'a> = (&'static str, Expr<'a>);

impl<'a> Checker<'_, 'a> {
    pub(super) fn integer_method(&self, receiver: Ty<'a>, call: &syn::ExprMethodCall) -> Option<&'static str> {
        let is_integer = receiver.referent().is_integer() || self.table.is_integer(receiver.referent());
        METHODS.iter().find(|it| is_integer && call.method == it.0 && call.args.len() == it.1).map(|it| it.0)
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
            _ if !matches!(method, "abs_diff" | "unsigned_abs") => own,
            Head::Scalar(name) if name.starts_with(['i', 'u']) => {
                let unsigned = SCALARS.iter().find(|it| it.strip_prefix('u') == Some(&name[1..]));
                self.types.plain(Head::Scalar(unsigned.unwrap_or(&name)))
            }
            _ => self.table.fresh_integer(self.types),
        };
        Ok(node(ExprKind::Call(Callee::Arithmetic(method), operands), ty, site))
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
                        Some(syn::Expr::Path(end)) if is_extreme(&end.path, method, self.resolve(ty)) => {}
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
