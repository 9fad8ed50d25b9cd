//! Operators. On numbers they are arithmetic, and on other types they are calls of their traits' methods.

use super::order::is_plain;
use super::{Checked, Checker, node};
use crate::source::Site;
use crate::source::names::Origin;
use crate::typing::body::{Callee, Expr, ExprKind, Unresolved};
use crate::typing::infer::Fit;
use crate::typing::{Head, Ty};
use syn::{BinOp, UnOp};

/// The trait of an arithmetic operator, and whether the operator assigns.
fn arithmetic(operator: &BinOp) -> (&'static str, bool) {
    macro_rules! table {
        ($($plain:ident $assigning:ident),*) => {
            match operator {
                $(BinOp::$plain(_) => (stringify!($plain), false), BinOp::$assigning(_) => (stringify!($plain), true),)*
                _ => ("Add", false),
            }
        };
    }
    table!(Add AddAssign, Sub SubAssign, Mul MulAssign, Div DivAssign, Rem RemAssign, BitAnd BitAndAssign, BitOr BitOrAssign,
        BitXor BitXorAssign, Shl ShlAssign, Shr ShrAssign)
}

impl<'a> Checker<'_, 'a> {
    fn is_number(&self, ty: Ty<'a>) -> bool {
        let ty = self.resolve(ty).referent();
        matches!(ty.head, Head::Scalar(_)) || self.table.is_integer(ty) || ty.is("bool")
    }

    /// Whether an operator with these operands could be one of the crate's.
    fn may_be_overloaded(&self, operands: &[Ty<'a>]) -> bool {
        let is_own = |ty: Ty<'a>| {
            matches!(ty.head, Head::Param(..))
                || ty.def().is_some_and(|def| !def.is_library())
                || self.types.holds_trees(ty)
        };
        operands.iter().any(|&ty| is_own(self.resolve(ty).referent()))
            && self.resolve(operands[0]).referent().foreign().is_none()
    }

    pub(super) fn unary(&mut self, unary: &'a syn::ExprUnary, site: Site<'a>) -> Checked<'a> {
        let operand = self.expr(&unary.expr, None)?;
        let ty = self.known(operand.ty).map(|ty| self.resolve(ty))?;
        let method = if matches!(unary.op, UnOp::Not(_)) { ("Not", "not") } else { ("Neg", "neg") };
        match ty.referent() {
            truth if truth.is("bool") => Ok(node(ExprKind::Not(operand), truth, site)),
            number if self.is_number(number) => {
                Ok(node(ExprKind::Call(Callee::Arithmetic(method.0), vec![operand]), number, site))
            }
            _ if self.may_be_overloaded(&[ty]) => self.call_trait(method, vec![ty], vec![operand], site),
            _ => self.foreign_operator(method.1, vec![operand], site),
        }
    }

    fn foreign_operator(&mut self, method: &str, operands: Vec<Expr<'a>>, site: Site<'a>) -> Checked<'a> {
        let has_trees = operands.iter().any(|it| self.types.holds_trees(self.resolve(it.ty)));
        self.foreign_call(
            Unresolved {
                name: if has_trees { String::new() } else { method.to_owned() },
                is_method: !has_trees,
                ..Unresolved::default()
            },
            operands,
            Vec::new(),
            site,
        )
    }

    pub(super) fn binary(&mut self, binary: &'a syn::ExprBinary, site: Site<'a>) -> Checked<'a> {
        let comparison = match binary.op {
            BinOp::And(_) | BinOp::Or(_) => {
                let (left, right) = (self.condition(&binary.left)?, self.condition(&binary.right)?);
                return Ok(node(
                    ExprKind::Both(matches!(binary.op, BinOp::And(_)), left, right),
                    self.types.boolean(),
                    site,
                ));
            }
            BinOp::Lt(_) => "lt",
            BinOp::Le(_) => "le",
            BinOp::Gt(_) => "gt",
            BinOp::Ge(_) => "ge",
            BinOp::Eq(_) => "eq",
            BinOp::Ne(_) => "ne",
            _ => return self.arithmetic(binary, site),
        };
        let (left, right) = (self.expr(&binary.left, None)?, self.expr(&binary.right, None)?);
        self.compare(comparison, left, right, site)
    }

    /// Compares two places. The references in front of them do not matter.
    pub(super) fn compare(
        &mut self,
        method: &'static str,
        left: Expr<'a>,
        right: Expr<'a>,
        site: Site<'a>,
    ) -> Checked<'a> {
        self.solve()?;
        let (types, a, b) = (self.types, self.resolve(left.ty).referent(), self.resolve(right.ty).referent());
        let is_standard = |this: &Self, ty: Ty<'a>| this.is_number(ty) || ty.def().is_some_and(|def| def.is_library());
        if a.head == b.head || (is_standard(self, a) && b.is_var()) || (is_standard(self, b) && a.is_var()) {
            self.table.attempt(types, a, b, Fit::Possible);
        } else if self.table.is_open(b) {
            self.require(if matches!(method, "eq" | "ne") { "PartialEq" } else { "PartialOrd" }, vec![a, b], site);
        }
        let ordering = types.standard("Ordering", Vec::new());
        let ty = match method {
            "cmp" => ordering,
            "partial_cmp" => types.standard("Option", vec![ordering]),
            _ => types.boolean(),
        };
        Ok(node(
            ExprKind::Call(Callee::Compare(method), vec![self.borrow(false, left), self.borrow(false, right)]),
            ty,
            site,
        ))
    }

    fn arithmetic(&mut self, binary: &'a syn::ExprBinary, site: Site<'a>) -> Checked<'a> {
        let (types, (owner, assigns)) = (self.types, arithmetic(&binary.op));
        let (left, right) = (self.expr(&binary.left, None)?, self.expr(&binary.right, None)?);
        self.solve()?;
        let (a, b) = (self.resolve(left.ty), self.resolve(right.ty));
        let method = format!("{}{}", owner.to_lowercase(), if assigns { "_assign" } else { "" });
        let unordered = |this: &Self| {
            Err(this.site(&binary.left).unsupported("a compound assignment in which one side may change what the other reads, since their order depends on types; bind that part with `let` first"))
        };
        if self.is_number(a) && self.is_number(b) {
            if !owner.starts_with("Sh") {
                self.table.attempt(types, a.referent(), b.referent(), Fit::Exact);
            }
            if !assigns {
                return Ok(node(ExprKind::Call(Callee::Arithmetic(owner), vec![left, right]), a.referent(), site));
            }
            if b.referent() != b && self.order_matters(&left, &right, true) {
                return unordered(self);
            }
            let value = node(ExprKind::Call(Callee::Update(owner), vec![right]), a, site);
            return Ok(node(ExprKind::Assign(left, value), types.unit(), site));
        }
        if self.may_be_overloaded(&[a, b]) {
            let (owner, left) =
                if assigns { (format!("{owner}Assign"), self.borrow(true, left)) } else { (owner.to_owned(), left) };
            return self.call_trait((&owner, &method), vec![a, b], vec![left, right], site);
        }
        if !assigns {
            return self.foreign_operator(&method, vec![left, right], site);
        }
        if !is_plain(&binary.left) || self.order_matters(&left, &right, false) {
            return unordered(self);
        }
        self.table.give_up(types, a, Origin::Unseen);
        let left = self.borrow(true, left);
        Ok(Expr { ty: types.unit(), ..self.foreign_operator(&method, vec![right, left], site)? })
    }
}
