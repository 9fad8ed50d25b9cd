//! Trait selection: which impl or bound makes a predicate hold.

use super::infer::{Fit, Table};
use super::{Head, Predicate, Signature, Ty, Types};
use crate::collections::{CollectVec, PushAll};
use crate::source::names::Origin;
use crate::source::{Def, Kind};
use std::rc::Rc;

#[derive(Clone)]
pub enum Selected<'a> {
    /// With the impl's generic arguments.
    Impl(Def<'a>, Vec<Ty<'a>>),
    Bound(Predicate<'a>),
    /// By a derive, or by the language.
    Derived,
    /// It holds in one of several ways.
    Several,
    /// An impl that was not read may apply.
    Unknown,
    None,
}

const DERIVABLE: [&str; 9] = ["Clone", "Copy", "PartialEq", "Eq", "PartialOrd", "Ord", "Debug", "Hash", "Default"];
/// The traits for which the library lists every impl on its own types.
const LISTED: [&str; 12] = [
    "Iterator",
    "Deref",
    "DerefMut",
    "Drop",
    "AsRef",
    "AsMut",
    "Borrow",
    "BorrowMut",
    "ToOwned",
    "ToString",
    "Read",
    "BufRead",
];
/// The library's traits that have more methods in `std`.
const ABRIDGED: [&str; 2] = ["Read", "BufRead"];
pub(super) const DEPTH: usize = 12;

pub(super) fn is_call_trait(def: Def) -> bool {
    def.is_library() && matches!(def.name(), "Fn" | "FnMut" | "FnOnce")
}

impl<'a> Types<'a> {
    pub fn derives(&self, def: Def<'a>, name: &str) -> bool {
        self.generics
            .derives
            .get(def, Rc::default, || self.source.derives(def).into())
            .iter()
            .any(|derived| derived == name)
    }

    /// Whether each method that the trait provides is listed, if only as one that is not analysed.
    pub fn lists_methods(&self, of_trait: Def<'a>) -> bool {
        !(of_trait.is_library() && ABRIDGED.contains(&of_trait.name()))
    }

    /// Every impl of a trait, compiled or not.
    pub(super) fn impls(&self, wanted: Def<'a>) -> Rc<[Def<'a>]> {
        self.impls.get(wanted, Rc::default, || {
            let named =
                self.source.aliases(wanted.name()).into_iter().flat_map(|name| self.source.named(&name).to_vec());
            named
                .filter(|&def| {
                    def.kind == Kind::Impl
                        && (def.is_unparsed() || self.implemented(def).is_some_and(|it| it.def == Some(wanted)))
                })
                .collect_vec()
                .into()
        })
    }

    /// For types without inference variables.
    pub fn select(&self, def: Def<'a>, args: &[Ty<'a>]) -> Selected<'a> {
        let mut table = Table::default();
        match self.select_in(&mut table, def, args, 0) {
            Selected::Impl(found, args) => {
                for &argument in args.iter() {
                    table.give_up(self, argument, Origin::Unseen);
                }
                Selected::Impl(found, args.iter().map(|&argument| table.resolve(self, argument)).collect_vec())
            }
            other => other,
        }
    }

    /// Whether the type surely has a trait of the library whose arguments, if any, are the type itself.
    pub fn has(&self, ty: Ty<'a>, name: &str) -> bool {
        let def = self.source.standard(name);
        matches!(
            self.select(def, &vec![ty; self.parameters(def).len()]),
            Selected::Impl(..) | Selected::Bound(_) | Selected::Derived
        )
    }

    /// Whether every instance of a type has its trait by a derive. A written impl may cover the arguments that lack it,
    /// for the type or for a `Box` of it.
    pub fn always_derives(&self, def: Def<'a>, name: &str) -> bool {
        let covers = |header: &[Ty<'a>]| {
            std::iter::successors(Some(header[0]), |it| it.pointee()).any(|it| it.def() == Some(def))
        };
        self.derives(def, name) && (self.parameters(def).is_empty() || !self.may_implement(name, &covers))
    }

    /// A `Drop` covers every instance of its type, so its bounds need not be known to hold.
    pub fn has_drop(&self, ty: Ty<'a>) -> bool {
        ty.def().is_some() && (self.has(ty, "Drop") || self.may_implement("Drop", &|header| header[0].head == ty.head))
    }

    /// Whether the crate may have written an impl of a trait of the library whose header passes the test, whatever its bounds.
    pub fn may_implement(&self, name: &str, test: &dyn Fn(&[Ty<'a>]) -> bool) -> bool {
        let passes = |it: Def<'a>| it.is_unparsed() || self.implemented(it).is_some_and(|header| test(&header.args));
        self.impls(self.source.standard(name))
            .iter()
            .any(|&it| !it.is_library() && passes(it) && self.source.is_enabled(it))
    }

    /// The crate's impls of `Drop` that are compiled, and the macro calls that cannot be expanded and define a `drop`.
    pub fn drops(&self) -> Vec<Def<'a>> {
        let (impls, named) = (self.impls(self.source.standard("Drop")), self.source.named("drop"));
        let all = impls.iter().chain(named.iter().filter(|it| it.kind == Kind::Invocation)).copied();
        all.filter(|&it| !it.is_library() && self.source.is_enabled(it)).collect_vec()
    }

    fn bounds_about(&self, args: &[Ty<'a>]) -> Vec<Predicate<'a>> {
        let mut owners = Vec::new();
        for argument in args.iter().filter(|argument| argument.has_params) {
            argument.any(&mut |part| {
                owners.push_all(if let Head::Param(owner, _) = part.head {
                    Some(owner).filter(|it| !owners.contains(it))
                } else {
                    None
                });
                false
            });
        }
        owners
            .iter()
            .flat_map(|&owner| self.predicates(owner).to_vec())
            .chain(self.bounds_of_associated(args[0]))
            .collect_vec()
    }

    /// If there is just one way, and no other can exist, the table learns from it.
    pub(super) fn select_in(&self, table: &mut Table<'a>, def: Def<'a>, args: &[Ty<'a>], depth: usize) -> Selected<'a> {
        let args = args.iter().map(|&argument| table.resolve(self, argument)).collect_vec();
        if depth > DEPTH || args.is_empty() || table.is_open(args[0]) {
            return Selected::Unknown;
        }
        let (mark, subject) = (table.mark(), args[0]);
        let mut bounds = self.bounds_about(&args);
        bounds.retain(|bound| {
            let fits = bound.def == Some(def)
                && bound.args[0].head == subject.head
                && table.unify_all(self, &bound.args, &args) <= Fit::Possible;
            table.undo(mark);
            fits
        });
        match &bounds[..] {
            [] => {}
            [only] => {
                table.unify_all(self, &only.args, &args);
                return Selected::Bound(only.clone());
            }
            _ => return Selected::Several,
        }

        let mut found = self.impls(def).to_vec();
        if found.iter().any(|candidate| candidate.is_unparsed()) {
            return Selected::Unknown;
        }
        found.retain(|&candidate| {
            let fits = self.apply(table, candidate, &args, depth).is_some() && self.source.is_enabled(candidate);
            table.undo(mark);
            fits
        });
        let built_in = self.built_in(table, def, &args, depth, found.is_empty());
        let (&[only], Selected::None | Selected::Unknown) = (&found[..], &built_in) else {
            return if found.is_empty() {
                built_in
            } else if subject.foreign().is_some() {
                Selected::Unknown
            } else {
                Selected::Several
            };
        };
        let Some((fit, own, is_sure)) = self.apply(table, only, &args, depth) else { return Selected::Unknown };
        let is_closed = !def.is_library()
            || subject.def().is_some_and(|it| !it.is_library())
            || args.iter().any(|&it| self.holds_trees(it));
        let is_evident = fit == Fit::Exact && (!table.has_decided(mark) || def.is_library() && args.len() == 1);
        let is_only = is_closed && (self.source.is_located() || only.is_library()) && subject.foreign().is_none();
        if (is_evident && (is_sure || is_closed || def.name == "Into")) || is_only {
            return Selected::Impl(only, own);
        }
        table.undo(mark);
        Selected::Unknown
    }

    /// Fits an impl's header to the arguments. Gives the impl's own arguments, and whether its bounds surely hold.
    fn apply(
        &self,
        table: &mut Table<'a>,
        candidate: Def<'a>,
        args: &[Ty<'a>],
        depth: usize,
    ) -> Option<(Fit, Vec<Ty<'a>>, bool)> {
        let header = self.implemented(candidate)?.args;
        let is_rigid = |ty: Ty<'a>| matches!(ty.head, Head::Adt(_) | Head::Ref(_) | Head::Tuple);
        if is_rigid(header[0]) && is_rigid(args[0]) && header[0].head != args[0].head {
            return None;
        }
        let own = table.fresh_all(self, self.parameters(candidate).len());
        let header = header.iter().map(|&ty| self.instantiate(ty, &own)).collect_vec();
        let fit = Some(table.unify_all(self, &header, args)).filter(|&fit| fit <= Fit::Possible)?;
        Some((fit, own.clone(), self.meets_bounds(table, candidate, &own, depth)?))
    }

    /// None if a bound of the definition fails for these arguments, and otherwise whether all surely hold.
    pub(super) fn meets_bounds(
        &self,
        table: &mut Table<'a>,
        def: Def<'a>,
        args: &[Ty<'a>],
        depth: usize,
    ) -> Option<bool> {
        let mut is_sure = true;
        for predicate in self.predicates(def).iter().map(|it| it.map(|ty| self.substitute(ty, args))) {
            let Some(required) = predicate.def else {
                is_sure = false;
                continue;
            };
            let (predicate, mark) = (predicate.map(|ty| self.normalise_in(table, ty, depth + 1)), table.mark());
            match self.select_in(table, required, &predicate.args, depth + 1) {
                Selected::None
                    if !required.is_library() || !self.source.has_unread_parts() || required.name != "From" =>
                {
                    return None;
                }
                Selected::None | Selected::Unknown => is_sure = false,
                _ => {}
            }
            if predicate.bindings.is_empty() {
                table.undo(mark);
            }
            for (name, ty) in &predicate.bindings {
                let member = self.source.member(required, name, |kind| kind == Kind::Alias);
                if let Some(found) = member.and_then(|member| self.project(table, member, &predicate.args, depth + 1)) {
                    table.attempt(self, found, *ty, Fit::Unlikely)?;
                }
            }
        }
        Some(is_sure)
    }

    /// Whether each bound of the definition holds by what was read. Selection also takes an impl that is the only one
    /// which could apply, and that is right only if the bound is known to hold.
    pub(super) fn proves_bounds(&self, table: &mut Table<'a>, def: Def<'a>, args: &[Ty<'a>], depth: usize) -> bool {
        self.predicates(def).iter().all(|predicate| {
            let mark = table.mark();
            let predicate = predicate.map(|ty| self.normalise_in(table, self.substitute(ty, args), depth + 1));
            let given = predicate.args.iter().map(|&it| table.resolve(self, it)).collect_vec();
            let has = |test: fn(Ty<'a>) -> bool| given.iter().any(|it| it.any(&mut |part| test(part)));
            let is_proved =
                predicate.def.is_some_and(|required| match self.select_in(table, required, &given, depth + 1) {
                    Selected::Bound(_) => true,
                    Selected::Derived => is_call_trait(required) || !has(|part| part.foreign().is_some()),
                    Selected::Impl(found, own) => {
                        let is_approximate = required.is_library() && required.name == "TryInto";
                        predicate.bindings.is_empty()
                            && !is_approximate
                            && !has(Ty::is_unnamed)
                            && self.proves_bounds(table, found, &own, depth + 1)
                    }
                    _ => false,
                });
            table.undo(mark);
            is_proved
        })
    }

    /// The signature with which a closure, a function or a pointer can be called.
    pub fn callable(&self, ty: Ty<'a>) -> Option<Signature<'a>> {
        let declared = match ty.head {
            Head::Closure(..) => return self.callable(ty.args[0]),
            Head::Pointer => {
                return ty.args().split_last().map(|(&output, inputs)| Signature { inputs: inputs.into(), output });
            }
            Head::Function(def) => self.signature(def),
            Head::Imported(function) => self.interface(function)?.signature,
            _ => return None,
        };
        let inputs = declared.inputs.iter().map(|&input| self.instantiate(input, ty.args())).collect_vec().into();
        Some(Signature { inputs, output: self.instantiate(declared.output, ty.args()) })
    }

    /// What derives and the language provide. The table learns from it if there is no other way.
    fn built_in(
        &self,
        table: &mut Table<'a>,
        def: Def<'a>,
        args: &[Ty<'a>],
        depth: usize,
        learn: bool,
    ) -> Selected<'a> {
        let (subject, name) = (args[0], def.name());
        let is_open = matches!(subject.head, Head::Foreign(_) | Head::Unknown(_) | Head::Assoc(_));
        if !def.is_library() {
            return if is_open { Selected::Unknown } else { Selected::None };
        }
        let mut all = |parts: &[Ty<'a>]| {
            let (mark, mut result) = (table.mark(), Selected::Derived);
            if args.len() == 2 && table.attempt(self, subject, args[1], Fit::Possible).is_none() {
                return if subject.def().is_some_and(|it| !it.is_library()) {
                    Selected::None
                } else {
                    Selected::Unknown
                };
            }
            for &part in parts {
                match self.select_in(table, def, &vec![part; args.len()], depth + 1) {
                    Selected::None => result = Selected::None,
                    Selected::Unknown if self.holds_trees(part) && matches!(result, Selected::Derived) => {
                        result = Selected::Unknown
                    }
                    _ => {}
                }
            }
            if !learn || matches!(result, Selected::None) {
                table.undo(mark);
            }
            result
        };
        let is_derivable =
            DERIVABLE.contains(&name) || (name == "Display" && subject.def().is_none_or(Def::is_library));
        match subject.head {
            _ if is_open => Selected::Unknown,
            _ if is_call_trait(def) => match (self.callable(subject), subject.pointee()) {
                (Some(signature), _) => {
                    table.attempt(self, self.ty(Head::Tuple, signature.inputs.to_vec()), args[1], Fit::Unlikely);
                    Selected::Derived
                }
                (None, Some(inner)) => match self.select_in(table, def, &[inner, args[1]], depth + 1) {
                    Selected::Bound(_) => Selected::Derived,
                    other => other,
                },
                (None, None) => Selected::None,
            },
            Head::Param(owner, _)
                if self.predicates(owner).iter().any(|it| it.def.is_none() && it.args[0] == subject)
                    && !self.holds_trees(subject) =>
            {
                Selected::Unknown
            }
            Head::Param(..) => Selected::None,
            Head::Adt(adt) if self.derives(adt, name) && !is_derivable => Selected::Unknown,
            Head::Adt(adt) if self.derives(adt, name) => {
                let is_unbounded = subject.is("PhantomData") || (name == "Default" && adt.kind == Kind::Enum);
                all(if is_unbounded { &[] } else { subject.args() })
            }
            Head::Adt(adt) if !adt.is_library() || is_derivable => Selected::None,
            Head::Ref(mutable) if name == "Copy" && !mutable => Selected::Derived,
            Head::Ref(_) if matches!(name, "Clone" | "Copy") => Selected::None,
            Head::Ref(_) if name == "Default" => Selected::Unknown,
            Head::Ref(_) | Head::Tuple | Head::Array(_) if is_derivable => all(subject.args()),
            Head::Scalar(float) if float.contains('f') && matches!(name, "Ord" | "Eq" | "Hash") => Selected::None,
            Head::Scalar(_) | Head::Var(_) | Head::Function(_) | Head::Pointer if is_derivable => all(&[]),
            Head::Closure(..) if !matches!(name, "Clone" | "Copy") => Selected::None,
            Head::Array(_) => Selected::Unknown,
            Head::Ref(_) | Head::Adt(_)
                if name.ends_with("Iterator") && name != "IntoIterator" && name != "Iterator" =>
            {
                match subject.pointee() {
                    Some(inner) if subject.head != Head::Ref(false) => self.select_in(table, def, &[inner], depth + 1),
                    _ => Selected::None,
                }
            }
            // Many pointers to outside types can be read from.
            _ if matches!(name, "Read" | "BufRead")
                && subject.pointee().is_some()
                && subject.peeled().foreign().is_some() =>
            {
                Selected::Unknown
            }
            _ if LISTED.contains(&name) || (self.holds_trees(subject) && !matches!(name, "IntoIterator" | "From")) => {
                Selected::None
            }
            _ => Selected::Unknown,
        }
    }

    /// The types that a value may give by a bound. A function gives its result, and not its parameters.
    pub(super) fn given_by(&self, predicate: &Predicate<'a>) -> Vec<Ty<'a>> {
        let args = predicate.args.iter().skip(1).filter(|_| !predicate.def.is_some_and(is_call_trait));
        predicate.bindings.iter().map(|binding| &binding.1).chain(args).copied().collect_vec()
    }

    /// The function that a call of `def` runs, with its generic arguments. Gives the selection if there is none.
    pub fn resolve(&self, def: Def<'a>, args: &[Ty<'a>]) -> Result<(Def<'a>, Vec<Ty<'a>>), Selected<'a>> {
        let Some(owner) = def.owner().filter(|owner| owner.kind == Kind::Trait) else {
            return Ok((def, args.to_vec()));
        };
        let (of_trait, own) = args.split_at(self.parameters(owner).len().min(args.len()));
        match self.select(owner, of_trait) {
            Selected::Impl(found, of_impl) => {
                let members = self.source.member(found, def.name(), |kind| kind == def.kind);
                let is_provided = def.function().is_some_and(|it| it.body.is_some())
                    || def.constant().is_some_and(|it| it.1.is_some());
                match members {
                    Some(member) => Ok((member, [&of_impl, own].concat())),
                    None if is_provided && !self.source.may_hide(found, def.name()) => Ok((def, args.to_vec())),
                    None => Err(Selected::Unknown),
                }
            }
            other => Err(other),
        }
    }
}
