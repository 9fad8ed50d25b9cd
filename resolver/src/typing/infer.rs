//! Inference variables, and unification.

use super::ty::{FLOAT, INTEGER};
use super::{Head, Ty, Types};
use crate::collections::CollectVec;
use crate::source::names::Origin;

/// How well two types agree, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Exact,
    /// A foreign type may or may not be the other.
    Possible,
    /// Neither holds a tree, and they differ unless one is an alias that is not known.
    Unlikely,
    None,
}

#[derive(Default)]
pub struct Table<'a> {
    values: Vec<Option<Ty<'a>>>,
    is_integer: Vec<bool>,
    trail: Vec<usize>,
    /// The types with closures or functions in them that were taken for foreign ones.
    pub hidden: Vec<Ty<'a>>,
}

#[derive(Clone, Copy)]
pub struct Mark {
    trail: usize,
    hidden: usize,
    vars: usize,
}

impl<'a> Table<'a> {
    pub fn fresh(&mut self, types: &Types<'a>) -> Ty<'a> {
        self.values.push(None);
        self.is_integer.push(false);
        types.plain(Head::Var(self.values.len() - 1))
    }

    pub fn fresh_integer(&mut self, types: &Types<'a>) -> Ty<'a> {
        let var = self.fresh(types);
        self.is_integer[self.values.len() - 1] = true;
        var
    }

    pub fn fresh_all(&mut self, types: &Types<'a>, count: usize) -> Vec<Ty<'a>> {
        (0..count).map(|_| self.fresh(types)).collect_vec()
    }

    pub fn is_integer(&self, ty: Ty<'a>) -> bool {
        let ty = self.shallow(ty);
        ty.is_integer() || matches!(ty.head, Head::Var(var) if self.is_integer.get(var) == Some(&true))
    }

    /// Whether nothing at all is known of the type.
    pub fn is_open(&self, ty: Ty<'a>) -> bool {
        self.shallow(ty).is_var() && !self.is_integer(ty)
    }

    pub fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), hidden: self.hidden.len(), vars: self.values.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        while self.trail.len() > mark.trail
            && let Some(var) = self.trail.pop()
        {
            self.values[var] = None;
        }
        self.hidden.truncate(mark.hidden);
    }

    /// Whether a variable that is older than the mark has been given a value since.
    pub fn has_decided(&self, mark: Mark) -> bool {
        self.trail[mark.trail..].iter().any(|&var| var < mark.vars)
    }

    pub fn shallow(&self, mut ty: Ty<'a>) -> Ty<'a> {
        while let Head::Var(var) = ty.head
            && let Some(&Some(value)) = self.values.get(var)
        {
            ty = value;
        }
        ty
    }

    pub fn resolve(&self, types: &Types<'a>, ty: Ty<'a>) -> Ty<'a> {
        let ty = self.shallow(ty);
        if !ty.has_vars || ty.is_var() {
            return ty;
        }
        types.map_args(ty, &|argument| self.resolve(types, argument))
    }

    fn bind(&mut self, var: usize, ty: Ty<'a>) {
        self.values[var] = Some(ty);
        self.trail.push(var);
    }

    /// Outside code has a say in this type, so what is still open in it will never be known.
    pub fn give_up(&mut self, types: &Types<'a>, ty: Ty<'a>, origin: Origin) {
        let ty = self.shallow(ty);
        match ty.head {
            Head::Var(var) if self.is_open(ty) && var < self.values.len() => self.bind(var, types.unnamed(origin)),
            _ if ty.has_vars => ty.args().iter().for_each(|&argument| self.give_up(types, argument, origin)),
            _ => {}
        }
    }

    /// The value of each variable, once nothing more can be learned.
    pub fn solution(mut self, types: &Types<'a>) -> Vec<Ty<'a>> {
        for var in 0..self.values.len() {
            let fallback =
                if self.is_integer[var] { types.plain(Head::Scalar(INTEGER)) } else { types.unnamed(Origin::Unseen) };
            self.values[var].get_or_insert(fallback);
        }
        self.values.iter().flatten().map(|&value| self.resolve(types, value)).collect_vec()
    }

    /// Unifies, unless the fit is worse than `least`.
    pub fn attempt(&mut self, types: &Types<'a>, a: Ty<'a>, b: Ty<'a>, least: Fit) -> Option<Fit> {
        let (mark, fit) = (self.mark(), self.unify(types, a, b));
        if fit > least {
            self.undo(mark);
        }
        (fit <= least).then_some(fit)
    }

    pub fn unify_all(&mut self, types: &Types<'a>, a: &[Ty<'a>], b: &[Ty<'a>]) -> Fit {
        let (mut fit, mut at) = (if a.len() == b.len() { Fit::Exact } else { Fit::None }, 0);
        while at < a.len() && !matches!(fit, Fit::None) {
            fit = fit.max(self.unify(types, a[at], b[at]));
            at += 1;
        }
        fit
    }

    pub fn unify(&mut self, types: &Types<'a>, a: Ty<'a>, b: Ty<'a>) -> Fit {
        let (a, b) = (self.shallow(a), self.shallow(b));
        if a == b {
            return if a.has_unnamed { Fit::Possible } else { Fit::Exact };
        }
        let age = |ty: Ty<'a>| if let Head::Var(var) = ty.head { Some((self.is_open(ty), var)) } else { None };
        let (a, b) = if age(a) < age(b) { (b, a) } else { (a, b) };
        match (a.head, b.head) {
            (Head::Var(var), _) if var >= self.values.len() => Fit::None,
            (Head::Var(var), _) if self.is_open(a) || (self.is_integer(b) && b.head != Head::Scalar(INTEGER)) => {
                if self.resolve(types, b).any(&mut |part| part == a) {
                    return Fit::None;
                }
                self.bind(var, b);
                Fit::Exact
            }
            (Head::Foreign(first), Head::Foreign(second))
                if first.name == second.name && !first.name.is_empty() && a.args.len() == b.args.len() =>
            {
                match self.unify_all(types, a.args(), b.args()) {
                    Fit::None => self.blur(types, a, b).max(Fit::Unlikely),
                    fit => fit,
                }
            }
            (Head::Foreign(_), _) | (_, Head::Foreign(_)) => self.blur(types, a, b),
            (Head::Array(first), Head::Array(second)) if first == second || first.is_none() || second.is_none() => self
                .unify(types, a.args[0], b.args[0])
                .max(if first.and(second).is_some() { Fit::Exact } else { Fit::Possible }),
            (first, second) if first == second => self.unify_all(types, a.args(), b.args()),
            (Head::Scalar(INTEGER), _) | (_, Head::Scalar(INTEGER)) if self.is_integer(a) && self.is_integer(b) => {
                Fit::Possible
            }
            (Head::Scalar(FLOAT), Head::Scalar("f32" | "f64")) | (Head::Scalar("f32" | "f64"), Head::Scalar(FLOAT)) => {
                Fit::Possible
            }
            (Head::Assoc(_), _) | (_, Head::Assoc(_)) => self.blur(types, a, b).max(Fit::Unlikely),
            _ => Fit::None,
        }
    }

    fn blur(&mut self, types: &Types<'a>, a: Ty<'a>, b: Ty<'a>) -> Fit {
        let (a, b) = (self.resolve(types, a), self.resolve(types, b));
        if types.holds_trees(a) || types.holds_trees(b) {
            return Fit::None;
        }
        let origin = types.derived(Origin::Std, &[a, b]).foreign().map_or(Origin::Std, |foreign| foreign.origin);
        let is_definite =
            |ty: Ty<'a>| ty.foreign().is_none_or(|foreign| !foreign.name.is_empty() && foreign.origin == Origin::Std);
        for ty in [a, b] {
            self.give_up(types, ty, origin);
            if ty.any(&mut |part| {
                matches!(part.head, Head::Closure(..) | Head::Function(_) | Head::Imported(_) | Head::Adt(_))
            }) {
                self.hidden.push(ty);
            }
        }
        if is_definite(a) && is_definite(b) { Fit::Unlikely } else { Fit::Possible }
    }
}
