//! Expressions as values.

use super::Builder;
use super::calls::Call;
use crate::collections::{CollectVec, sorted_by};
use crate::flow::body::{Callee, Cost, LocalId, Place, Projection, Rvalue, Statement, Stop, Test};
use crate::source::names::Origin;
use crate::source::{Site, Syntax};
use crate::typing::body::{self as typed, Expr, ExprKind};
use crate::typing::{Head, Ty};

impl<'a> Builder<'_, 'a> {
    pub(super) fn operand(&mut self, expr: &Expr<'a>) -> LocalId {
        let local = self.temporary(self.ty(expr.ty));
        self.into(local, expr);
        local
    }

    /// A use by value of a place whose type, before the generic arguments are put in, is `generic`.
    pub(super) fn taken(&self, place: Place<'a>, generic: Ty<'a>) -> Rvalue<'a> {
        match place.ty.head {
            // rustc may reborrow a `&mut` variable where it looks moved.
            Head::Ref(true) if place.path.is_empty() && generic.head == Head::Ref(true) => {
                Rvalue::Borrow(place.then(Projection::Deref(place.ty.args[0]), place.ty.args[0]))
            }
            _ if self.program.is_copy(generic) => Rvalue::Copy(place),
            _ => Rvalue::Move(place),
        }
    }

    /// Evaluates an expression, and assigns its value to a local.
    pub(super) fn into(&mut self, result: LocalId, expr: &Expr<'a>) {
        let site = expr.site;
        let value = match &*expr.kind {
            _ if expr.is_place() => {
                let place = if self.ty(expr.ty).head == Head::Ref(true) {
                    self.lent_place(expr)
                } else {
                    self.place(expr, false)
                };
                self.taken(place, self.generic(expr.ty))
            }
            ExprKind::Number(number) => self.literal(*number, self.ty(expr.ty)),
            ExprKind::Unknown => {
                self.name_function(self.ty(expr.ty), site);
                Rvalue::Unknown
            }
            ExprKind::Constant(parameter) => match self.ty(*parameter).head {
                Head::Const(truth) if self.ty(expr.ty).is("bool") => Rvalue::Build(truth as usize, Vec::new()),
                Head::Const(number) => self.literal(number, self.ty(expr.ty)),
                _ => Rvalue::Unknown,
            },
            ExprKind::Borrow(true, place) => Rvalue::Borrow(self.place(place, true)),
            ExprKind::Borrow(false, place) | ExprKind::Lend(place) => Rvalue::Share(self.place(place, false)),
            ExprKind::Build(variant, fields, base) => return self.build(result, expr, *variant, fields, base.as_ref()),
            ExprKind::Closure(number) => return self.closure(result, *number, self.ty(expr.ty), site),
            ExprKind::Convert(value) | ExprKind::Cast(value) | ExprKind::Reify(value) | ExprKind::Not(value) => {
                return self.conversion(result, expr, value);
            }
            ExprKind::Call(callee, arguments) => return self.call(result, callee, arguments, site),
            ExprKind::Assign(target, value) => {
                let (value, target) = match &*value.kind {
                    ExprKind::Call(typed::Callee::Update(name), right)
                        if self.program.follows_numbers || self.ty(target.ty).is("bool") =>
                    {
                        self.update(target, name, &right[0], site)
                    }
                    _ => (self.operand(value), self.place(target, true)),
                };
                self.facts.touches |= self.types.holds_trees(target.ty);
                self.push(Statement::Assign(target, Rvalue::Move(self.whole(value)), site));
                Rvalue::Build(0, Vec::new())
            }
            ExprKind::Tick(amount) => {
                self.facts.touches = true;
                self.push(Statement::Spend(Cost::Tick(*amount), site));
                Rvalue::Build(0, Vec::new())
            }
            ExprKind::Coin(probability) => {
                let side = |truth: bool| {
                    move |this: &mut Self| this.assign(result, Rvalue::Build(truth.into(), Vec::new()), site)
                };
                return self.switch(Test::Coin(*probability), site, side(true), side(false));
            }
            ExprKind::Abort => return self.push(Statement::Stop(Stop::Abort(site))),
            _ => return self.control(result, expr),
        };
        self.assign(result, value, site);
    }

    /// The new value in a compound assignment to a number, and its place.
    fn update(&mut self, target: &Expr<'a>, name: &str, right: &Expr<'a>, site: Site<'a>) -> (LocalId, Place<'a>) {
        let (right, place) = (self.operand(right), self.place(target, true));
        let (left, result) = (self.value(place.ty, Rvalue::Copy(place.clone()), site), self.temporary(place.ty));
        if !self.compute(&Call { result, arguments: vec![left, right], site, is_written: false }, name) {
            self.assign(result, Rvalue::Unknown, site);
        }
        (result, place)
    }

    fn build(
        &mut self,
        result: LocalId,
        expr: &Expr<'a>,
        variant: usize,
        given: &[(usize, Expr<'a>)],
        base: Option<&Expr<'a>>,
    ) {
        let (ty, site) = (self.ty(expr.ty), expr.site);
        let mut fields = given.iter().map(|(index, value)| (*index, self.operand(value))).collect_vec();
        if matches!(ty.head, Head::Array(_)) && !self.types.holds_trees(ty) {
            return self.foreign(result, true, fields.into_iter().map(|field| field.1).collect_vec(), site);
        }
        if let Some(base) = base {
            let (generic, base) = (self.generic(expr.ty), self.place(base, false));
            for (index, &field) in self
                .types
                .fields(ty, variant)
                .iter()
                .enumerate()
                .filter(|(index, _)| given.iter().all(|it| it.0 != *index))
            {
                let value = self.taken(
                    base.then(Projection::Field(ty, variant, index), field),
                    self.types.fields(generic, variant)[index],
                );
                fields.push((index, self.value(field, value, site)));
            }
        }
        let fields = sorted_by(&fields, Ord::cmp);
        if self.types.all_fields(ty).get(variant).is_none_or(|declared| declared.len() != fields.len()) {
            let problem = self.types.sealed(ty).map(|reason| site.unsupported(reason));
            return self.refuse(problem.unwrap_or_else(|| site.ill_typed("a value with fields missing")));
        }
        if let Some(def) = ty.def().filter(|def| {
            !def.is_library()
                && self.types.source.has_unread_parts()
                && self.types.lends(ty, &|_| true)
                && !self.types.has_drop(ty)
        }) {
            self.types.claims.add(site.within, crate::typing::claims::Claim::Lacks(def, "Drop"));
        }
        let own = Place { ty, ..self.whole(result) };
        self.push(Statement::Assign(
            own,
            Rvalue::Build(variant, fields.into_iter().map(|field| field.1).collect_vec()),
            site,
        ));
    }

    fn conversion(&mut self, result: LocalId, expr: &Expr<'a>, value: &Expr<'a>) {
        let (types, from, site) = (self.types, self.ty(value.ty), expr.site);
        let has_own_numbers =
            |it: &crate::source::Def| matches!(it.syntax(), Syntax::Variant(variant) if variant.discriminant.is_some());
        let callee = match *expr.kind {
            ExprKind::Not(_) => Callee::Not,
            ExprKind::Cast(_)
                if types.is_flag(from)
                    && from.def().is_some_and(|def| !types.variants(def).iter().any(has_own_numbers)) =>
            {
                Callee::Discriminant
            }
            ExprKind::Reify(_) if types.callable(from).is_some_and(|signature| types.has_trees(&signature)) => {
                self.operand(value);
                return self.assign(result, Rvalue::Function(from), site);
            }
            ExprKind::Convert(_) => Callee::Convert,
            _ => Callee::Foreign { pure: true },
        };
        let argument = self.handed_over(value);
        if let Err(refusal) = self.program.may_escape(from, site) {
            return self.refuse(refusal);
        }
        let call = Call { result, arguments: vec![argument], site, is_written: false };
        if !(matches!(*expr.kind, ExprKind::Cast(_)) && self.compute(&call, "as")) {
            self.emit(call, callee);
        }
    }

    /// Outside code may have changed the place.
    pub(super) fn havoc(&mut self, place: Place<'a>, site: Site<'a>) {
        let (loan, nothing) = (
            self.value(self.types.reference(true, place.ty), Rvalue::Borrow(place), site),
            self.temporary(self.types.unit()),
        );
        self.push(Statement::Call(nothing, Callee::Foreign { pure: true }, vec![loan], site));
    }

    /// A value for outside code. A foreign one may be a `&mut`, which is then reborrowed.
    pub(super) fn handed_over(&mut self, expr: &Expr<'a>) -> LocalId {
        let ty = self.ty(expr.ty);
        if !expr.is_place()
            || !ty.foreign().is_some_and(|it| it.name.is_empty() || it.origin > Origin::Std)
            || !self.may_change(expr)
        {
            return self.operand(expr);
        }
        let place = self.lent_place(expr);
        let value = self.value(ty, Rvalue::Copy(place.clone()), expr.site);
        self.havoc(place, expr.site);
        value
    }
}
