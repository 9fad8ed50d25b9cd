//! Which calls cost, what may be handed to code that is not analysed, and which generic arguments matter.

use super::Program;
use super::body::Instance;
use crate::collections::{CollectVec, PushAll};
use crate::source::names::Origin;
use crate::source::{Def, Kind, Problem, Refusal, Site};
use crate::typing::body::Unresolved;
use crate::typing::outside::ESCAPES;
use crate::typing::{Head, Predicate, Selected, Ty};

pub(super) const RELEASED: &str =
    "handed to code that is not analysed, such as an iterator; write a loop or a recursive function";

impl<'a> Program<'_, 'a> {
    /// A function that neither gets nor gives a tree is work on keys, unless it is marked or reaches a cost.
    pub fn is_counted(&self, instance: Instance<'a>) -> bool {
        let types = self.types;
        match instance.head {
            Head::Function(def) if def.is_library() || def.kind != Kind::Function => false,
            Head::Function(def) => {
                types.callable(instance).is_some_and(|signature| types.has_trees(&signature))
                    || types.source.is_marked(def)
                    || Some(types.effects(def)).is_some_and(|effects| effects.spends || effects.calls_analysed)
                    || instance
                        .args()
                        .iter()
                        .any(|&it| !types.holds_trees(it) && self.may_escape(it, Site::of(def)).is_err())
            }
            head => matches!(head, Head::Imported(_)),
        }
    }

    /// Checks that outside code can reach no tree and no cost through a value of this type.
    pub fn may_escape(&self, ty: Ty<'a>, site: Site<'a>) -> Result<(), Refusal<'a>> {
        let types = self.types;
        if types.holds_trees(ty) {
            return Err(site.unsupported(types.sealed(ty).unwrap_or(ESCAPES)));
        }
        if types.yields_trees(ty) {
            return Err(site.unsupported(format!("a value that gives trees by one of its traits, {RELEASED}")));
        }
        if let Some(costly) = types.costly_impl(ty, |_| true) {
            return Err(site.unsupported(format!("a value whose `{}` has a cost, {RELEASED}", costly.name)));
        }
        let mut refusal = None;
        ty.any(&mut |part| {
            refusal = self.callable_may_escape(part, site).err();
            refusal.is_some()
        });
        refusal.map_or(Ok(()), Err)
    }

    fn callable_may_escape(&self, ty: Ty<'a>, site: Site<'a>) -> Result<(), Refusal<'a>> {
        let types = self.types;
        let has_trees = || types.callable(ty).is_some_and(|signature| types.has_trees(&signature));
        let problem = match ty.head {
            Head::Closure(..) => {
                let facts = self.body(ty)?.facts.clone();
                match facts.refusal {
                    Some(Refusal { problem: Problem::Needs(_), .. }) => "a closure that passes a tree to a function,",
                    Some(refusal) => return Err(refusal),
                    None if facts.seeds => "a closure that calls `seed`,",
                    None if facts.touches || has_trees() => "a closure that touches a tree or has a cost,",
                    None => return Ok(()),
                }
            }
            Head::Function(def) if def.fields().is_some() && has_trees() => "a tree's constructor",
            Head::Function(def) => {
                let (found, args) = types.resolve(def, ty.args()).unwrap_or((def, ty.args().to_vec()));
                if !has_trees() && !self.is_counted(types.ty(Head::Function(found), args)) && !self.seeds(found) {
                    let is_unknown = found == def
                        && def.owner().is_some_and(|owner| owner.kind == Kind::Trait && !owner.is_library());
                    let call = Unresolved {
                        name: if is_unknown { def.name.clone() } else { String::new() },
                        ..Unresolved::default()
                    };
                    return self.is_surely_foreign(&call, None, site);
                }
                "an analysed function"
            }
            Head::Imported(_) => "an analysed function",
            _ => return Ok(()),
        };
        Err(site.unsupported(format!("{problem} {RELEASED}")))
    }

    pub(super) fn seeds(&self, def: Def<'a>) -> bool {
        if def.is_library() { def.name == "seed" } else { self.types.effects(def).seeds }
    }

    /// Checks that a call which was not resolved can be of no function that costs.
    pub(super) fn is_surely_foreign(
        &self,
        call: &Unresolved<'a>,
        receiver: Option<Ty<'a>>,
        site: Site<'a>,
    ) -> Result<(), Refusal<'a>> {
        let (types, name) = (self.types, &call.name);
        let subjects =
            receiver.filter(|_| call.is_method).into_iter().chain(call.mentions.iter().copied()).collect_vec();
        let any = |test: &dyn Fn(Ty<'a>) -> bool| subjects.iter().any(|subject| subject.any(&mut |part| test(part)));
        let origin = receiver.filter(|_| call.is_method).and_then(|it| it.referent().foreign());
        if ["size", "rank"].contains(&name.as_str())
            && origin.is_some_and(|it| it.name.is_empty() && it.origin > Origin::Std)
        {
            return Err(site.unsupported(format!(
                "`{name}` of a value whose type is not known, and may be a tree; give the value a type with `let`"
            )));
        }
        let may_be_tree = origin.is_some_and(|it| it.origin == Origin::Unseen);
        let may_be_own = any(&|part| {
            part.def().is_some_and(|def| !def.is_library())
                || part.foreign().is_some_and(|it| it.name.is_empty() || it.origin > Origin::Std)
        });
        let is_opaque = std::cell::LazyCell::new(|| any(&|part| types.is_opaque(part)));
        let may_be_meant = |&def: &Def<'a>| {
            let Some((owner, function)) = def.owner().filter(|_| !def.is_library()).zip(def.function()) else {
                return def.owner().is_some() && def.kind == Kind::Function && def.is_unparsed();
            };
            let is_nominal =
                owner.kind == Kind::Impl && types.declared(owner).referent().def().is_some_and(|it| !it.is_library());
            let gets_tree = types.signature(def).inputs.iter().any(|&input| types.holds_trees(input));
            let is_of_tree = owner.kind == Kind::Impl && types.holds_trees(types.declared(owner));
            let of_trait =
                if owner.kind == Kind::Trait { Some(owner) } else { types.implemented(owner).and_then(|it| it.def) };
            (function.signature.receiver().is_some() || !call.is_method)
                && (may_be_tree
                    || (of_trait.is_some_and(|it| !it.is_library()) && *is_opaque)
                    || (!gets_tree && !is_of_tree && (may_be_own || !is_nominal)))
                && function.body.is_some()
                && (self.is_counted(self.generic(def)) || self.seeds(def))
                && types.source.is_enabled(def)
        };
        match name.is_empty() || !types.source.named(name).iter().any(may_be_meant) {
            true => Ok(()),
            false => Err(site.unsupported(format!(
                "`{name}` may be a method with a cost here, since the type is not known; give the value a type with `let`, or write `Type::{name}(…)`"
            ))),
        }
    }

    /// Whether a value of the type is an `Fn` that returns an `Ordering`, and so answers the same each time.
    pub(super) fn is_comparator(&self, ty: Ty<'a>) -> bool {
        let types = self.types;
        match ty.head {
            Head::Pointer => ty.args[ty.args.len() - 1].is("Ordering"),
            Head::Foreign(foreign) => {
                foreign.name == "dyn Fn" && ty.args.first().is_some_and(|output| output.is("Ordering"))
            }
            Head::Param(owner, _) => types.predicates(owner).iter().any(|it| {
                it.def == Some(types.source.standard("Fn"))
                    && it.args[0] == ty
                    && it.bindings.iter().any(|binding| binding.1.is("Ordering"))
            }),
            _ => false,
        }
    }

    /// Whether one of a trait's associated types, or one of theirs, is more than a key for these arguments.
    fn has_costly_members(&self, owner: Def<'a>, args: &[Ty<'a>], depth: usize) -> bool {
        let types = self.types;
        let is_costly = |&member: &Def<'a>| {
            let projection = types.ty(Head::Assoc(member), args.to_vec());
            let found = types.instantiate(projection, &[]);
            let deeper = |bound: &Predicate<'a>| {
                bound.def.is_some_and(|it| !it.is_library() || self.has_costly_members(it, &bound.args, depth + 1))
            };
            !matches!(found.head, Head::Assoc(_) | Head::Param(..))
                && (self.may_escape(found, Site::of(member)).is_err()
                    || (found.def().is_some()
                        && (depth > 3 || types.bounds_of_associated(projection).iter().any(deeper))))
        };
        types.source.members(owner).iter().filter(|it| it.kind == Kind::Alias).any(is_costly)
    }

    /// The instance with its own parameter for each argument that is just a key, so that its callers share one proof.
    /// A closure that is no comparator is kept if `keeps_closures`.
    pub fn erased(&self, instance: Instance<'a>, keeps_closures: bool) -> Instance<'a> {
        let (types, Head::Function(def)) = (self.types, instance.head) else { return instance };
        let (predicates, is_marked) = (types.predicates(def), types.source.is_marked(def));
        let has_trees = |owner: Def<'a>| {
            types
                .source
                .members(owner)
                .iter()
                .any(|&it| it.kind != Kind::Alias && types.has_trees(&types.signature(it)))
        };
        let projections_matter = |own: Ty<'a>| {
            let bounds = predicates.iter().filter(|it| it.args.iter().any(|part| part.any(&mut |part| part == own)));
            { bounds }.any(|bound| {
                bound.def.is_some_and(|owner| {
                    self.has_costly_members(owner, &types.substitute_all(&bound.args, instance.args()), 0)
                })
            })
        };
        let erase = |(&argument, own): (&Ty<'a>, Ty<'a>)| {
            let bounds = predicates.iter().filter(|it| it.args.iter().any(|part| part.any(&mut |part| part == own)));
            let is_chosen =
                { bounds }.filter_map(|it| it.def).any(|owner| !owner.is_library() && (!is_marked || has_trees(owner)));
            let is_code = argument.any(&mut |part| matches!(part.head, Head::Closure(..) | Head::Function(_)));
            let matters = (is_chosen && !matches!(argument.head, Head::Param(..) | Head::Foreign(_)))
                || (matches!(argument.head, Head::Const(_)) && !is_marked)
                || (is_code && keeps_closures && !self.is_comparator(own))
                || types.holds_trees(own)
                || projections_matter(own)
                || self.may_escape(argument, Site::of(def)).is_err();
            if argument == own || !matters { own } else { argument }
        };
        types.ty(instance.head, instance.args().iter().zip(types.identity(def)).map(erase).collect_vec())
    }

    /// Every type that a clone of this one clones, or none if there are too many.
    fn cloned_types(&self, ty: Ty<'a>) -> Option<Vec<Ty<'a>>> {
        let (mut all, mut pending) = (Vec::new(), vec![ty]);
        while let Some(ty) = pending.pop() {
            if !all.contains(&ty) && ty.head != Head::Ref(false) && !ty.is_shared_pointer() {
                all.push(Some(ty).filter(|_| all.len() < crate::limits::VALUE_PARTS)?);
                let elements = if let Head::Array(_) = ty.head { ty.args() } else { &[] };
                pending.push_all(
                    ty.pointee().into_iter().chain(self.all_fields(ty).iter().flatten().chain(elements).copied()),
                );
            }
        }
        Some(all)
    }

    /// Whether the type's own `clone` only clones each field.
    pub fn has_derived_clone(&self, ty: Ty<'a>) -> bool {
        match ty.head {
            Head::Adt(def) => def.is_library() || self.types.always_derives(def, "Clone"),
            head => matches!(head, Head::Tuple | Head::Array(_) | Head::Scalar(_) | Head::Function(_) | Head::Pointer),
        }
    }

    /// Whether a clone of the type is surely the same value.
    pub fn clones_faithfully(&self, ty: Ty<'a>) -> bool {
        self.cloned_types(ty).is_some_and(|all| all.into_iter().all(|part| self.has_derived_clone(part)))
    }

    /// Whether a clone of the type runs a `Clone` that the crate wrote.
    pub(super) fn runs_written_clone(&self, ty: Ty<'a>) -> bool {
        self.cloned_types(ty)
            .is_none_or(|all| all.into_iter().any(|part| part.def().is_some() && !self.has_derived_clone(part)))
    }

    /// The first part of the type that holds trees and whose clone is not understood.
    pub(super) fn unknown_clone(&self, ty: Ty<'a>) -> Option<Ty<'a>> {
        let is_unknown = |&part: &Ty<'a>| {
            let has_inner_trees = self.types.role(part).is_some_and(|role| {
                let is_other = |&inner: &Ty<'a>| {
                    self.types
                        .role(inner)
                        .is_some_and(|it| it.node != role.node || (inner.head == part.head && inner != part))
                };
                (part.def().is_some() && part.args().iter().any(|&it| self.types.holds_trees(it)))
                    || self.cloned_types(part).is_none_or(|all| all.iter().any(is_other))
            });
            self.carries_trees(part)
                && (!self.has_derived_clone(part) || has_inner_trees || self.types.sealed(part).is_some())
        };
        self.cloned_types(ty).map_or(Some(ty), |all| all.into_iter().find(is_unknown))
    }

    /// Whether using a value of the type leaves it where it is. That is safe to assume of a foreign one.
    pub(super) fn is_copy(&self, ty: Ty<'a>) -> bool {
        if let Some(&known) = self.copies.borrow().get(&ty) {
            return known;
        }
        let is_copy = match ty.head {
            Head::Ref(mutable) => !mutable,
            Head::Tuple | Head::Array(_) => ty.args().iter().all(|&part| self.is_copy(part)),
            Head::Adt(_) if ty.is("PhantomData") => true,
            Head::Adt(def) if def.is_library() => {
                self.types.derives(def, "Copy") && ty.args().iter().all(|&part| self.is_copy(part))
            }
            Head::Adt(_) | Head::Param(..) => {
                !matches!(self.types.select(self.types.source.standard("Copy"), &[ty]), Selected::None)
            }
            _ => true,
        };
        self.copies.borrow_mut().insert(ty, is_copy);
        is_copy
    }

    pub fn has_closures(&self) -> bool {
        !self.captures.borrow().is_empty()
    }

    /// Whether a value of the type may hold a `&mut`, also among the captures of a closure.
    pub(super) fn may_lend(&self, ty: Ty<'a>) -> bool {
        let captures = |closure: Ty<'a>| self.captures.borrow().get(&closure).copied();
        self.types.lends(ty, &|_| true)
            || (ty.head != Head::Ref(false)
                && ty.any(&mut |part| {
                    matches!(part.head, Head::Closure(..)) && captures(part).is_none_or(|held| self.may_lend(held))
                }))
    }
}
