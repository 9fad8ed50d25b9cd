//! Which function a method call or a path like `Type::name` means, by rustc's order of candidates.

use super::claims::Claim;
use super::infer::{Fit, Table};
use super::{Head, Selected, Ty, Types};
use crate::collections::{CollectVec, PushAll};
use crate::limits;
use crate::source::{Def, Kind, Source};

pub(super) struct Probe<'p, 'a> {
    pub types: &'p Types<'a>,
    pub table: &'p mut Table<'a>,
    pub scope: Def<'a>,
    pub name: &'p str,
}

pub(super) enum Pick<'a, T> {
    /// With the generic arguments of its impl or trait.
    Found(Def<'a>, Vec<Ty<'a>>, T),
    /// Something that is not read could be meant.
    Unknown,
    Ambiguous,
}

/// How surely a candidate applies.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Certainty {
    /// A method that is not read may come first.
    Unknown,
    /// It rests on a bound or a type that is not known. If the code compiles and no other candidate fits, it applies.
    Likely,
    Sure,
}

/// How a receiver is adjusted: so many dereferences, and then a `&` or, if true, a `&mut`.
pub(super) type Adjustment = (usize, Option<bool>);

impl<'a> Types<'a> {
    /// What one `*` gives, and whether that takes a `Deref` of the crate's or of a bound.
    pub(super) fn dereference(&self, table: &mut Table<'a>, ty: Ty<'a>) -> Option<(Ty<'a>, bool)> {
        let ty = table.shallow(ty);
        if let Some(target) = ty.pointee() {
            return Some((table.shallow(target), false));
        }
        let is_candidate =
            matches!(ty.head, Head::Param(..) | Head::Assoc(_)) || ty.def().is_some_and(|def| !def.is_library());
        let found = is_candidate.then(|| self.select_in(table, self.source.standard("Deref"), &[ty], 0))?;
        let is_derived = ty.def().is_some_and(|def| self.derives(def, "Deref"));
        if !matches!(found, Selected::Impl(..) | Selected::Bound(_)) && !is_derived {
            return None;
        }
        Some((self.project(table, self.standard_member("Deref", "Target"), &[ty], 0)?, true))
    }
}

/// The function that a method call runs.
pub struct Method<'a> {
    pub def: Def<'a>,
    /// Its impl applies whatever the types are that typing does not know.
    pub is_sure: bool,
}

impl<'a> Types<'a> {
    /// What `receiver.name(…)` calls in this scope, where `receiver` is a reference, if that is a written method of what
    /// it points to, and the arguments have no say in it.
    pub fn method_on(&self, scope: Def<'a>, receiver: Ty<'a>, name: &str) -> Option<Method<'a>> {
        let table = &mut Table::default();
        let Pick::Found(def, args, (..=1, _)) = (Probe { types: self, table, scope, name }).method(receiver) else {
            return None;
        };
        let (owner, args) = match def.owner()? {
            owner if owner.kind == Kind::Impl => (owner, args),
            owner => match self.select_in(table, owner, &args, 0) {
                Selected::Impl(found, own) => (found, own),
                _ => return None,
            },
        };
        let def = self.source.member(owner, name, |kind| kind == Kind::Function).filter(|_| !owner.is_library())?;
        if self.source.has_unread_parts() {
            self.claims.add(scope, Claim::Method(def));
        }
        Some(Method { def, is_sure: Probe { types: self, table, scope, name }.is_firm(Some((owner, args)), receiver) })
    }
}

impl<'a> Probe<'_, 'a> {
    /// Those that may fit this type or one behind it. The others are not even parsed.
    fn candidates(&mut self, ty: Ty<'a>) -> Option<Vec<Def<'a>>> {
        let (types, mark, mut subjects) = (self.types, self.table.mark(), Vec::new());
        let mut step = Some(ty);
        for _ in 0..limits::BRACKETS {
            let Some(ty) = step.map(|ty| self.table.resolve(types, ty)) else { break };
            subjects.push(ty);
            step = types.dereference(self.table, ty).map(|next| next.0);
        }
        self.table.undo(mark);
        let may_fit = |name: &str| {
            subjects.iter().any(|it| {
                it.any(&mut |part| part.def().map_or(part.is_var() || part.is_unnamed(), |def| def.name == name))
            })
        };
        let mut named = types.source.named(self.name).to_vec();
        named.retain(|&def| types.source.plain_subject(def).is_none_or(may_fit));
        let is_unread = |def: Def<'a>| def.kind == Kind::Invocation || (def.owner().is_some() && def.is_unparsed());
        let is_hidden = named.iter().any(|&def| is_unread(def) && self.types.source.is_enabled(def));
        let is_own = |owner: Def<'a>| {
            owner.kind == Kind::Trait || self.types.implemented(owner).is_none_or(|it| it.def.is_none())
        };
        let is_candidate =
            |def: &Def<'a>| matches!(def.kind, Kind::Function | Kind::Const) && def.owner().is_some_and(is_own);
        (!is_hidden).then(|| named.iter().copied().filter(is_candidate).collect_vec())
    }

    /// Fits a type of the candidate to `given`. Gives its rank, lowest first, and how surely it applies.
    fn fit(&mut self, candidate: Def<'a>, declared: Ty<'a>, given: Ty<'a>) -> Option<(usize, Certainty, Vec<Ty<'a>>)> {
        let (types, source, owner) = (self.types, self.types.source, candidate.owner()?);
        let is_rigid = |ty: Ty<'a>| matches!(ty.head, Head::Adt(_) | Head::Ref(_));
        if is_rigid(declared) && is_rigid(given) && declared.head != given.head {
            return None;
        }
        let args = self.table.fresh_all(types, types.parameters(owner).len());
        self.table.attempt(types, types.instantiate(declared, &args), given, Fit::Possible)?;
        let mut chosen = Some((owner, args.clone()));
        let subject = self.table.resolve(
            types,
            if owner.kind == Kind::Trait { args[0] } else { types.substitute(types.declared(owner), &args) },
        );
        let is_firm;
        let (rank, is_sure) = match owner.kind {
            Kind::Trait => {
                let mark = self.table.mark();
                let selected = types.select_in(self.table, owner, &args, 0);
                chosen = if let Selected::Impl(found, own) = &selected { Some((*found, own.clone())) } else { None };
                is_firm = self.is_firm(chosen, given);
                self.table.undo(mark);
                match (selected, source.has_in_scope(self.scope, owner)) {
                    (Selected::None, _) => return None,
                    (Selected::Bound(_), _) if matches!(subject.head, Head::Param(..)) => (0, true),
                    (_, Some(false)) => (3, true),
                    (Selected::Unknown, _) => (2, self.table.is_open(subject)),
                    (_, Some(true)) => (1, true),
                    (_, None) => (2, true),
                }
            }
            _ => {
                types.meets_bounds(self.table, owner, &args, 0)?;
                is_firm = self.is_firm(chosen, given);
                let is_inherent = owner.name.is_empty();
                if is_inherent && !Source::can_see(self.scope, source.reach(candidate, candidate.visibility())) {
                    return None;
                }
                (if is_inherent { 0 } else { 2 }, true)
            }
        };
        // A foreign type has methods of its own, and a number has some that the library does not list.
        let has_own = subject.referent().foreign().is_some()
            || (!candidate.is_library()
                && !types.holds_trees(subject)
                && (matches!(subject.referent().head, Head::Scalar(_) | Head::Array(_))
                    || self.table.is_integer(subject.referent())));
        let certainty = match is_firm {
            _ if !is_sure || has_own => Certainty::Unknown,
            true => Certainty::Sure,
            false => Certainty::Likely,
        };
        source.is_enabled(candidate).then_some((rank, certainty, args))
    }

    /// Whether one of the crate's impls applies whatever the types are that typing does not know.
    fn is_firm(&mut self, chosen: Option<(Def<'a>, Vec<Ty<'a>>)>, given: Ty<'a>) -> bool {
        let (types, Some((owner, args))) = (self.types, chosen.filter(|it| !it.0.is_library())) else { return true };
        let header = types.declared(owner);
        let is_specific = header.referent().args().iter().any(|it| !matches!(it.head, Head::Param(..)));
        let is_vague = given.any(&mut |part| part.is_unnamed() || (part.is_var() && is_specific));
        !(is_specific && is_vague)
            && types.meets_bounds(self.table, owner, &args, 0) == Some(true)
            && types.proves_bounds(self.table, owner, &args, 0)
    }

    /// Whether the type has a trait that is not read, whose provided methods would come before those behind its `Deref`.
    fn has_unread_methods(&self, ty: Ty<'a>) -> bool {
        let (types, has_receiver) =
            (self.types, |def: &Def<'a>| def.function().is_some_and(|it| it.signature.receiver().is_some()));
        let is_unread = |owner: Def<'a>| {
            types.implemented(owner).is_some_and(|it| it.def.is_none() && it.args[0].referent().head == ty.head)
        };
        types.outside_impls().any(|owner| is_unread(owner) && types.source.members(owner).iter().any(has_receiver))
    }

    /// The best of the candidates for one type. Those of traits that are out of scope are a `last_resort`.
    fn best(
        &mut self,
        candidates: &[(Def<'a>, Ty<'a>)],
        given: Ty<'a>,
        last_resort: bool,
    ) -> Option<Pick<'a, Certainty>> {
        let (mark, mut found) = (self.table.mark(), Vec::new());
        for &(candidate, declared) in candidates {
            let fit = self.fit(candidate, declared, given).filter(|fit| last_resort || fit.0 < 3);
            found.push_all(fit.map(|(rank, certainty, _)| (rank, certainty, candidate, declared)));
            self.table.undo(mark);
        }
        let (least, has_rivals) = (found.iter().map(|found| found.0).min()?, found.len() > 1);
        found.retain(|found| found.0 == least);
        Some(match found[..] {
            [(_, Certainty::Likely, ..)] if has_rivals => Pick::Unknown,
            [(_, certainty, only, declared)] if certainty > Certainty::Unknown => {
                Pick::Found(only, self.fit(only, declared, given)?.2, certainty)
            }
            _ if found.iter().any(|found| found.1 == Certainty::Unknown) => Pick::Unknown,
            _ => Pick::Ambiguous,
        })
    }

    /// Whether a candidate fits a receiver that rustc would try after this adjustment.
    fn has_later_rival(&mut self, candidates: &[(Def<'a>, Ty<'a>)], mut ty: Ty<'a>, autoref: Option<bool>) -> bool {
        let (types, mark, mut receivers) = (self.types, self.table.mark(), Vec::new());
        for _ in 0..limits::BRACKETS {
            receivers.push_all([ty, types.reference(false, ty), types.reference(true, ty)]);
            let Some(next) = types.dereference(self.table, ty) else { break };
            ty = self.table.resolve(types, next.0);
        }
        let tried = receivers[autoref.map_or(0, |mutable| 1 + usize::from(mutable))];
        let later = receivers.into_iter().skip_while(|&it| it != tried).filter(|&it| it != tried);
        let found = { later }
            .any(|receiver| matches!(self.best(candidates, receiver, false), Some(Pick::Found(..) | Pick::Ambiguous)));
        self.table.undo(mark);
        found
    }

    pub fn method(&mut self, receiver: Ty<'a>) -> Pick<'a, Adjustment> {
        let types = self.types;
        let Some(candidates) = self.candidates(receiver) else { return Pick::Unknown };
        let with_receiver = |def: Def<'a>| {
            def.function()?.signature.receiver().and_then(|_| Some((def, *types.signature(def).inputs.first()?)))
        };
        let candidates = candidates.into_iter().filter_map(with_receiver).collect_vec();
        for last_resort in [false, true] {
            let mut step = Some(receiver);
            for derefs in 0..limits::BRACKETS {
                let Some(ty) = step.map(|ty| self.table.resolve(types, ty)) else { break };
                if ty.referent().foreign().is_some() || self.table.is_open(ty.referent()) {
                    return Pick::Unknown;
                }
                for autoref in [None, Some(false), Some(true)] {
                    match self.best(
                        &candidates,
                        autoref.map_or(ty, |mutable| types.reference(mutable, ty)),
                        last_resort,
                    ) {
                        Some(Pick::Found(.., Certainty::Likely)) if self.has_later_rival(&candidates, ty, autoref) => {
                            return Pick::Unknown;
                        }
                        Some(Pick::Found(def, args, _)) => return Pick::Found(def, args, (derefs, autoref)),
                        Some(Pick::Ambiguous) => return Pick::Ambiguous,
                        Some(Pick::Unknown) => return Pick::Unknown,
                        None => {}
                    }
                }
                step = match types.dereference(self.table, ty) {
                    Some((_, true)) if self.has_unread_methods(ty) => return Pick::Unknown,
                    next => next.map(|next| next.0),
                };
            }
            // In a crate that was read whole, a method that is not in scope here is one of a trait from outside.
            if types.source.is_located() {
                break;
            }
        }
        Pick::Unknown
    }

    pub fn associated(&mut self, subject: Ty<'a>) -> Pick<'a, ()> {
        let types = self.types;
        let Some(candidates) = self.candidates(subject).filter(|_| subject.foreign().is_none()) else {
            return Pick::Unknown;
        };
        let with_subject = |def: Def<'a>| {
            let owner = def.owner()?;
            Some((
                def,
                if owner.kind == Kind::Trait { types.plain(Head::Param(owner, 0)) } else { types.declared(owner) },
            ))
        };
        let candidates = candidates.into_iter().filter_map(with_subject).collect_vec();
        match self.best(&candidates, subject, !types.source.is_located()) {
            Some(Pick::Found(def, args, _)) => Pick::Found(def, args, ()),
            Some(Pick::Ambiguous) => Pick::Ambiguous,
            _ => self.standard_trait_of(subject, &candidates).unwrap_or(Pick::Unknown),
        }
    }

    /// `Box::as_ref` is the standard trait's, though the impl waits for the type's arguments.
    fn standard_trait_of(&mut self, subject: Ty<'a>, candidates: &[(Def<'a>, Ty<'a>)]) -> Option<Pick<'a, ()>> {
        let mark = self.table.mark();
        let mut fitting = candidates.iter().filter(|(candidate, declared)| {
            let fits = self.fit(*candidate, *declared, subject).is_some_and(|fit| fit.0 < 3);
            self.table.undo(mark);
            fits
        });
        let (&(only, declared), None) = (fitting.next()?, fitting.next()) else { return None };
        let is_standard = only.is_library() && subject.has_vars && subject.def().is_some_and(Def::is_library);
        is_standard.then(|| Some(Pick::Found(only, self.fit(only, declared, subject)?.2, ())))?
    }
}
