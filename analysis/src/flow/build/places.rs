//! Expressions as places.

use super::Builder;
use super::calls::Call;
use crate::collections::CollectVec;
use crate::flow::body::{LocalId, Place, Projection, Rvalue, Statement, Test};
use crate::flow::hashed;
use crate::source::names::Origin;
use crate::source::{Def, Site};
use crate::typing::body::{Expr, ExprKind};
use crate::typing::{Head, Ty};

impl<'a> Builder<'_, 'a> {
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
            // An `Index` that the crate wrote may change a key through a `Cell`.
            self.foreign(nothing, base.ty.def().is_none_or(Def::is_library), vec![index], site);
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

    /// A place that its user may take by `&` or by `&mut`. One that is reached through a `&` is only a copy.
    pub(super) fn lent_place(&mut self, expr: &Expr<'a>) -> Place<'a> {
        let mut is_mutable = self.may_change(expr);
        for at in expr.bases() {
            if let (ExprKind::Overloaded(base, index), true) = (&*at.kind, is_mutable) {
                let (base, index) = (self.ty(base.ty), index.as_ref().map(|index| self.ty(index.ty)));
                let is_plain = |it: &(Def<'a>, Vec<Ty<'a>>)| {
                    it.0.is_library() || (index.is_none() && self.names_a_field(it.0, &it.1))
                };
                match [false, true].map(|mutable| self.overload(base, index, mutable)) {
                    [Some(_), None] if self.resolve_overload(base, index, true).is_none() => is_mutable = false,
                    both if both.iter().flatten().all(is_plain) => {}
                    _ => self.refuse(at.site.unsupported(
                        "a `Deref` or `Index` whose `Mut` twin may be the one that runs; borrow the place with `&` or `&mut` first",
                    )),
                }
            }
        }
        self.place(expr, is_mutable)
    }

    fn resolve_overload(&self, base: Ty<'a>, index: Option<Ty<'a>>, mutable: bool) -> Option<(Def<'a>, Vec<Ty<'a>>)> {
        let (owner, method) = match (index, mutable) {
            (None, false) => ("Deref", "deref"),
            (None, true) => ("DerefMut", "deref_mut"),
            (Some(_), false) => ("Index", "index"),
            (Some(_), true) => ("IndexMut", "index_mut"),
        };
        self.types
            .resolve(self.types.standard_member(owner, method), &[base].into_iter().chain(index).collect_vec())
            .ok()
    }

    /// The method behind an overloaded `*` or `[]`, if it is followed.
    fn overload(&self, base: Ty<'a>, index: Option<Ty<'a>>, mutable: bool) -> Option<(Def<'a>, Vec<Ty<'a>>)> {
        self.resolve_overload(base, index, mutable).filter(|(def, args)| {
            def.is_library() || self.program.is_counted(self.types.ty(Head::Function(*def), args.clone()))
        })
    }

    /// A `Deref` that only names a field is that field.
    fn names_a_field(&self, def: Def<'a>, args: &[Ty<'a>]) -> bool {
        let body = || self.program.body(self.types.ty(Head::Function(def), args.to_vec()));
        !self.types.source.is_marked(def)
            && body().is_ok_and(|it| !it.facts.touches && !it.facts.has_loop && it.facts.refusal.is_none())
    }

    /// `*place` or `place[index]` through a trait. On a key that is a part of it, unless the impl costs.
    fn overloaded(
        &mut self,
        base: Place<'a>,
        index: Option<LocalId>,
        mutable: bool,
        ty: Ty<'a>,
        site: Site<'a>,
    ) -> Place<'a> {
        let types = self.types;
        let Some((def, args)) = self.overload(base.ty, index.map(|index| self.locals[index].ty), mutable) else {
            return self.part(&base, index.is_none().then_some("*"), index, ty, site);
        };
        let receiver = self.value(
            types.reference(mutable, base.ty),
            if mutable { Rvalue::Borrow(base) } else { Rvalue::Share(base) },
            site,
        );
        let result = self.temporary(types.reference(mutable, ty));
        let call =
            Call { result, arguments: [receiver].into_iter().chain(index).collect_vec(), site, is_written: false };
        if index.is_none() && self.names_a_field(def, &args) {
            self.inline(call, types.ty(Head::Function(def), args));
        } else {
            self.call_resolved(call, def, args, "");
        }
        Self::target(self.whole(result), ty)
    }
}
