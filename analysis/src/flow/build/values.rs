//! Expressions as values and as places.

use super::Builder;
use super::calls::Call;
use crate::collections::{CollectVec, sorted_by};
use crate::flow::body::{Callee, Cost, LocalId, Place, Projection, Rvalue, Statement, Stop, Test};
use crate::flow::hashed;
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
                let place = self.place(expr, false);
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
                    ExprKind::Call(typed::Callee::Update(name), right) if self.program.follows_numbers => {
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
                && !self.types.has(ty, "Drop")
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

    /// Whether outside code could change the place, if it were given the choice of `&` and `&mut`.
    pub(super) fn may_change(&self, place: &Expr<'a>) -> bool {
        let may_lend = |ty: Ty<'a>| {
            ty.foreign().is_some_and(|it| it.name.is_empty() || it.origin > Origin::Std) || self.program.may_lend(ty)
        };
        let (mut at, mut is_lent) = (place, may_lend(self.ty(place.ty)));
        loop {
            at = match &*at.kind {
                ExprKind::Local(local) => return is_lent || self.typed.locals[*local].mutable,
                ExprKind::Deref(base)
                    if self.ty(base.ty).head == Head::Ref(false) || self.ty(base.ty).is_shared_pointer() =>
                {
                    return false;
                }
                ExprKind::Deref(base) | ExprKind::Part(base, _) | ExprKind::Overloaded(base, _) => {
                    is_lent |= may_lend(self.ty(base.ty));
                    base
                }
                ExprKind::Field(base, _) | ExprKind::Element(base, _) => base,
                _ => return true,
            };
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
        let place = self.place(expr, false);
        let value = self.value(ty, Rvalue::Copy(place.clone()), expr.site);
        self.havoc(place, expr.site);
        value
    }

    /// The target of a place that is a reference or a pointer.
    pub(super) fn target(place: Place<'a>, ty: Ty<'a>) -> Place<'a> {
        if place.ty.head == Head::Ref(true) { place.then(Projection::Deref(ty), ty) } else { Place { ty, ..place } }
    }

    /// The place that an expression names, or a temporary with its value.
    pub(super) fn place(&mut self, expr: &Expr<'a>, mutable: bool) -> Place<'a> {
        let (ty, site) = (self.ty(expr.ty), expr.site);
        match &*expr.kind {
            ExprKind::Local(local) => self.whole(*local),
            ExprKind::Field(base, index) => {
                let base = self.place(base, mutable);
                base.then(Projection::Field(base.ty, 0, *index), ty)
            }
            ExprKind::Deref(base) => {
                let is_shared = self.ty(base.ty).head == Head::Ref(false);
                Self::target(self.place(base, mutable && !is_shared), ty)
            }
            ExprKind::Part(base, part) => {
                let base = self.place(base, mutable);
                let index = part.as_ref().err().map(|index| self.handed_over(index));
                self.part(&base, part.as_deref().ok(), index, ty, site)
            }
            ExprKind::Element(base, index) => {
                let base = self.place(base, mutable);
                self.element(&base, index, mutable, site)
            }
            ExprKind::Overloaded(base, index) => {
                let (base, index) = (self.place(base, mutable), index.as_ref().map(|index| self.operand(index)));
                self.overloaded(base, index, mutable, ty, site)
            }
            _ => {
                let local = self.operand(expr);
                self.whole(local)
            }
        }
    }

    pub(super) fn part(
        &mut self,
        base: &Place<'a>,
        name: Option<&str>,
        index: Option<LocalId>,
        ty: Ty<'a>,
        site: Site<'a>,
    ) -> Place<'a> {
        if let Some(index) = index {
            let nothing = self.temporary(self.types.unit());
            self.foreign(nothing, true, vec![index], site);
        }
        if self.types.holds_trees(base.ty)
            || self.types.holds_trees(ty)
            || (ty.foreign().is_some() && self.types.yields_trees(base.ty))
        {
            self.refuse(
                site.unsupported(
                    self.types
                        .sealed(base.ty)
                        .unwrap_or("an overloaded `Deref` or `Index` on a tree that could not be read; name the field"),
                ),
            );
        }
        base.then(Projection::Part(base.ty, name.map(hashed)), ty)
    }

    /// An element of an array of trees is one of its fields, which a branch on the index chooses.
    fn element(&mut self, array: &Place<'a>, index: &Expr<'a>, mutable: bool, site: Site<'a>) -> Place<'a> {
        let (ty, length) = (array.ty.args[0], self.types.fields(array.ty, 0).len());
        let field = |index| array.then(Projection::Field(array.ty, 0, index), ty);
        match *index.kind {
            _ if length == 0 => {
                self.refuse(site.unsupported(self.types.sealed(array.ty).unwrap_or("an empty array")));
                return field(0);
            }
            ExprKind::Number(index) if (index as usize) < length => return field(index as usize),
            _ => {}
        }
        let (index, pointer, chosen) =
            (self.operand(index), self.temporary(self.types.reference(mutable, ty)), self.label());
        self.block(chosen, |this| {
            let choose = |this: &mut Self, position| {
                this.assign(
                    pointer,
                    if mutable { Rvalue::Borrow(field(position)) } else { Rvalue::Share(field(position)) },
                    site,
                );
                this.push(Statement::Exit(chosen));
            };
            (0..length - 1).for_each(|position| {
                let test = match this.program.follows_numbers {
                    true => Test::Equals(this.whole(index), position as i64),
                    false => Test::Index(this.whole(index), position),
                };
                this.switch(test, site, |this| choose(this, position), |_| {})
            });
            choose(this, length - 1);
        });
        Self::target(self.whole(pointer), ty)
    }
}
