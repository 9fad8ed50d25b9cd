//! Coercions and dereferences, and the refusal for two types that do not agree.

use super::{Checked, Checker, node};
use crate::collections::PushAll;
use crate::limits;
use crate::source::names::Origin;
use crate::source::{Refusal, Site};
use crate::typing::body::{Callee, Expr, ExprKind};
use crate::typing::infer::Fit;
use crate::typing::outside::{ESCAPES, MAKES_TREES};
use crate::typing::{Head, Ty};

const BEHIND_TRAIT: &str = "a tree behind `impl` or `dyn`, where a method could be any; write the tree's own type";

/// The first parts of two types whose heads differ.
fn difference<'a>(a: Ty<'a>, b: Ty<'a>, matters: &dyn Fn(Ty<'a>) -> bool) -> Option<(Ty<'a>, Ty<'a>)> {
    match a.head == b.head {
        true => a.args().iter().zip(b.args()).find_map(|(&a, &b)| difference(a, b, matters)),
        false => (!a.is_var() && !b.is_var() && (matters(a) || matters(b))).then_some((a, b)),
    }
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn conflict(&self, found: Ty<'a>, wanted: Ty<'a>, site: Site<'a>) -> Refusal<'a> {
        let (types, found, wanted) = (self.types, self.resolve(found), self.resolve(wanted));
        let (a, b) = difference(found, wanted, &|ty| types.holds_trees(ty)).unwrap_or((found, wanted));
        let (a, b) = if a.referent().foreign().or(b.referent().foreign()).is_some() {
            (a.referent(), b.referent())
        } else {
            (a, b)
        };
        let is_outside = |ty: Ty<'a>| matches!(ty.head, Head::Foreign(_) | Head::Unknown(_));
        match (
            a.foreign(),
            b.foreign(),
            [a, b].into_iter().filter(|&ty| is_outside(ty)).find_map(|ty| types.sealed(ty)),
        ) {
            (.., Some(reason)) => site.unsupported(reason),
            (Some(crate::typing::Foreign { source: Some(function), .. }), ..)
            | (_, Some(crate::typing::Foreign { source: Some(function), .. }), _) => {
                types.outside.needs(function, site)
            }
            (Some(_), ..) => site.unsupported(types.sealed(b).unwrap_or(MAKES_TREES)),
            (_, Some(foreign), _) if foreign.name.starts_with("dyn") || foreign.name == "impl" => {
                site.unsupported(BEHIND_TRAIT)
            }
            (_, Some(_), _) => site.unsupported(ESCAPES),
            _ => site.ill_typed(format!("a value of the type `{found}` where `{wanted}` is expected")),
        }
    }

    pub(super) fn unify(&mut self, found: Ty<'a>, wanted: Ty<'a>, site: Site<'a>) -> Checked<'a, Fit> {
        let fit = self.table.attempt(self.types, found, wanted, Fit::Unlikely);
        self.note_hidden(site);
        fit.ok_or_else(|| self.conflict(found, wanted, site))
    }

    pub(super) fn note_hidden(&mut self, site: Site<'a>) {
        if !self.table.hidden.is_empty() {
            self.body.hidden.push_all(std::mem::take(&mut self.table.hidden).iter().map(|&ty| (ty, site)));
        }
    }

    /// One `*`. Gives the place back if its type has none.
    pub(super) fn dereference(&mut self, place: Expr<'a>) -> Checked<'a, Result<Expr<'a>, Expr<'a>>> {
        let (ty, site) = (self.known(place.ty)?, place.site);
        Ok(match self.types.dereference(&mut self.table, ty) {
            Some((target, false)) => Ok(node(ExprKind::Deref(place), target, site)),
            Some((target, true)) => Ok(node(ExprKind::Overloaded(place, None), target, site)),
            None => Err(place),
        })
    }

    pub(super) fn dereference_times(&mut self, mut place: Expr<'a>, count: usize) -> Checked<'a> {
        for _ in 0..count {
            place = self.dereference(place)?.unwrap_or_else(|place| place);
        }
        Ok(place)
    }

    pub(super) fn coerced(&mut self, expr: &'a syn::Expr, target: Ty<'a>) -> Checked<'a> {
        let value = self.expr(expr, Some(target))?;
        self.coerce(value, target)
    }

    pub(super) fn coerce(&mut self, value: Expr<'a>, target: Ty<'a>) -> Checked<'a> {
        match self.try_coerce(value, target)? {
            Ok(coerced) => Ok(coerced),
            Err(value) => Err(self.conflict(value.ty, target, value.site)),
        }
    }

    /// Whether the value comes from a function of `std` that is given numbers at most, like `Vec::new()`.
    fn is_empty_collection(&self, value: &Expr<'a>) -> bool {
        let ExprKind::Call(Callee::Foreign(call), arguments) = &*value.kind else { return false };
        let is_number = |argument: &Expr<'a>| {
            self.table.is_integer(self.table.shallow(argument.ty)) || self.resolve(argument.ty).is_integer()
        };
        value.ty.is_unnamed()
            && !call.is_method
            && call.origin.is_none_or(|it| it == Origin::Std)
            && arguments.iter().all(is_number)
    }

    /// Gives the value back if it cannot be coerced.
    pub(super) fn try_coerce(&mut self, value: Expr<'a>, target: Ty<'a>) -> Checked<'a, Result<Expr<'a>, Expr<'a>>> {
        if self.table.is_open(value.ty) || self.table.is_open(target) {
            self.solve()?;
        }
        let (types, site) = (self.types, value.site);
        let (from, to) = (self.table.shallow(value.ty), self.table.shallow(target));
        let (value, fit) = match (from.head, to.head) {
            (Head::Never, _) => return Ok(Ok(value)),
            // Nothing can look into this collection, and it was made from no tree.
            (Head::Foreign(_), Head::Foreign(_))
                if types.holds_trees(self.resolve(to)) && self.is_empty_collection(&value) =>
            {
                return Ok(Ok(node(
                    ExprKind::Block(None, vec![value], Some(node(ExprKind::Unknown, to, site))),
                    to,
                    site,
                )));
            }
            (Head::Ref(have), Head::Ref(want)) if have || !want => {
                let Some((derefs, fit)) = self.steps_to(from.args[0], to.args[0]) else { return Ok(Err(value)) };
                if !have && derefs == 0 {
                    (value, fit)
                } else {
                    let place = self.dereference_times(value, derefs + 1)?;
                    (self.borrow(want, place), fit)
                }
            }
            (Head::Function(_) | Head::Closure(..) | Head::Imported(_), Head::Pointer) => {
                let Some(signature) = types.callable(self.resolve(from)) else { return Ok(Err(value)) };
                let pointer = types.ty(Head::Pointer, [&signature.inputs[..], &[signature.output]].concat());
                self.unify(pointer, to, site)?;
                return Ok(Ok(node(ExprKind::Reify(value), to, site)));
            }
            _ => match self.table.attempt(types, from, to, Fit::Unlikely) {
                Some(fit) => (value, fit),
                None => return Ok(Err(value)),
            },
        };
        self.note_hidden(site);
        // Only a pointer can be coerced, and a foreign type may be one.
        let may_coerce =
            |ty: Ty<'a>| ty.pointee().is_some() || matches!(ty.head, Head::Foreign(_) | Head::Pointer | Head::Assoc(_));
        let is_converted =
            fit != Fit::Exact && !self.table.is_open(to) && may_coerce(to) && !types.holds_trees(self.resolve(from));
        Ok(Ok(if is_converted && !to.is_var() { node(ExprKind::Convert(value), to, site) } else { value }))
    }

    /// How often a reference's target is dereferenced to become the wanted one, and how sure that is.
    fn steps_to(&mut self, from: Ty<'a>, wanted: Ty<'a>) -> Option<(usize, Fit)> {
        let (types, mut ty) = (self.types, from);
        // A `dyn` may be made of any step, and rustc takes the first.
        for derefs in 0..limits::BRACKETS {
            if let Some(fit) = self.table.attempt(types, ty, wanted, Fit::Possible) {
                return Some((derefs, fit));
            }
            match types.dereference(&mut self.table, ty) {
                Some((next, _)) => ty = next,
                None => return self.table.attempt(types, ty, wanted, Fit::Unlikely).map(|fit| (derefs, fit)),
            }
        }
        None
    }

    /// Brings the value of one more branch to the type of the earlier ones, or them to its type.
    pub(super) fn join(
        &mut self,
        earlier: &mut Vec<Expr<'a>>,
        joined: &mut Ty<'a>,
        next: Expr<'a>,
        is_expected: bool,
    ) -> Checked<'a, ()> {
        let (so_far, own) = (self.resolve(*joined), self.resolve(next.ty));
        let next = match self.try_coerce(next, *joined)? {
            // It is not known which of the two rustc coerces to the other.
            Ok(next)
                if !is_expected
                    && matches!(*next.kind, ExprKind::Convert(_))
                    && !so_far.is_unnamed()
                    && !so_far.is_var() =>
            {
                *joined = self.types.derived(Origin::Std, &[so_far, own]);
                next
            }
            Ok(next) => {
                earlier.push(next);
                return Ok(());
            }
            Err(next) => {
                let as_pointer = |it: crate::typing::Signature<'a>| {
                    self.types.ty(Head::Pointer, [&it.inputs[..], &[it.output]].concat())
                };
                *joined = self.types.callable(own).map_or(own, as_pointer);
                next
            }
        };
        let site = next.site;
        for value in std::mem::take(earlier).into_iter().chain([next]) {
            earlier.push(self.try_coerce(value, *joined)?.map_err(|_| self.conflict(own, so_far, site))?);
        }
        Ok(())
    }
}
