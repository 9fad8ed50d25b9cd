//! In a compound assignment, rustc evaluates the right side first if both are numbers, and otherwise the left. The typed
//! body has the right side first, so wherever that may be wrong, it must make no difference.

use super::{Checker, unwrapped};
use crate::collections::CollectVec;
use crate::typing::body::{Callee, Expr, ExprKind};

/// Whether the expression has no block, assignment or macro in it.
pub(super) fn is_plain(expr: &syn::Expr) -> bool {
    use syn::Expr as E;
    match unwrapped(expr) {
        E::Path(_) | E::Lit(_) => true,
        E::Field(syn::ExprField { base: expr, .. })
        | E::Unary(syn::ExprUnary { expr, .. })
        | E::Cast(syn::ExprCast { expr, .. }) => is_plain(expr),
        E::Index(syn::ExprIndex { expr: left, index: right, .. }) | E::Binary(syn::ExprBinary { left, right, .. }) => {
            is_plain(left) && is_plain(right)
        }
        E::Call(call) => is_plain(&call.func) && call.args.iter().all(is_plain),
        E::MethodCall(call) => is_plain(&call.receiver) && call.args.iter().all(is_plain),
        _ => false,
    }
}

/// Whether the analysis follows what this step does with the values that it reads.
fn steers(expr: &Expr) -> bool {
    use ExprKind as E;
    match &*expr.kind {
        E::Element(_, index) => !matches!(*index.kind, E::Number(_)),
        E::Call(Callee::Def { def, .. }, _) => !def.is_library(),
        E::Call(Callee::Value { .. }, _) | E::Closure(_) => true,
        kind => matches!(kind, E::If(..) | E::Match(..) | E::Loop(_) | E::Both(..)),
    }
}

/// The parts of a place other than the chain that leads to it, which stays borrowed while the right side runs.
fn beside_chain<'e, 'a>(mut place: &'e Expr<'a>) -> Vec<&'e Expr<'a>> {
    let mut beside = Vec::new();
    loop {
        let is_link = place.is_place() || matches!(*place.kind, ExprKind::Borrow(..) | ExprKind::Lend(_));
        let is_call = matches!(*place.kind, ExprKind::Call(..) | ExprKind::Convert(_)) && !steers(place);
        match place.parts().1.split_first() {
            Some((&next, rest)) if is_link || is_call => {
                beside.extend_from_slice(rest);
                place = next;
            }
            _ => return beside.into_iter().chain((!is_link).then_some(place)).collect_vec(),
        }
    }
}

impl<'a> Checker<'_, 'a> {
    /// Whether one side may change what the other goes by. The right side's value counts if it `is_followed`.
    pub(super) fn order_matters(&self, left: &Expr<'a>, right: &Expr<'a>, is_followed: bool) -> bool {
        let assigns = |expr: &Expr<'a>| matches!(*expr.kind, ExprKind::Assign(..) | ExprKind::Closure(_));
        let changes = |expr: &Expr<'a>| match &*expr.kind {
            ExprKind::Borrow(true, _) | ExprKind::Lend(_) => true,
            ExprKind::Call(_, values) => values.iter().any(|it| self.types.lends(self.resolve(it.ty), &|_| true)),
            _ => assigns(expr),
        };
        let (right_changes, left_changes) = (right.any(&changes), beside_chain(left).iter().any(|it| it.any(&changes)));
        let redirects = |expr: &Expr<'a>| matches!(&*expr.kind, ExprKind::Assign(place, _) if self.types.lends(self.resolve(place.ty), &|_| true));
        let is_indirect = |expr: &Expr<'a>| matches!(*expr.kind, ExprKind::Deref(_));
        (left_changes && (is_followed || right_changes || right.any(&steers)))
            || (right_changes && left.any(&steers))
            || (right.any(&redirects) && left.any(&is_indirect))
    }
}
