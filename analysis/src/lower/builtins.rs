//! The functions from outside whose meaning is known.

use super::calls::CallSite;
use super::value::{Place, State, Value};
use super::{At, Claim, Interruption, Lowerer, Outs, Step};
use crate::language::Key;
use crate::source::names::Meaning;
use crate::source::types::{Kind, OPTION, ORDERING, RESULT, TREE, Ty};

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    /// `Box::new` and the like: pointers are erased.
    Identity,
    Drop,
    Swap,
    Replace,
    Take,
    Node,
    Default,
    Share,
    MakeMut,
    TryUnwrap,
    Unknown,
    Compare,
    /// A method, called through its type or trait.
    Method,
}

/// A path's last two segments, what it does, and its twin in `amortised`'s witness module.
type Builtin = (&'static str, &'static str, Operation, &'static str);

const BUILTINS: &[Builtin] = &[
    ("Box", "new", Operation::Identity, "__w::Box::<()>::new"),
    ("Rc", "new", Operation::Identity, "__w::Rc::<()>::new"),
    ("Arc", "new", Operation::Identity, "__w::Arc::<()>::new"),
    ("Rc", "clone", Operation::Share, "__w::Rc::<()>::clone"),
    ("Arc", "clone", Operation::Share, "__w::Arc::<()>::clone"),
    ("Rc", "make_mut", Operation::MakeMut, "__w::Rc::<()>::make_mut"),
    ("Arc", "make_mut", Operation::MakeMut, "__w::Arc::<()>::make_mut"),
    ("Rc", "unwrap_or_clone", Operation::MakeMut, "__w::Rc::<()>::unwrap_or_clone"),
    ("Arc", "unwrap_or_clone", Operation::MakeMut, "__w::Arc::<()>::unwrap_or_clone"),
    ("Rc", "try_unwrap", Operation::TryUnwrap, "__w::Rc::<()>::try_unwrap"),
    ("Arc", "try_unwrap", Operation::TryUnwrap, "__w::Arc::<()>::try_unwrap"),
    ("Rc", "ptr_eq", Operation::Unknown, "__w::Rc::<()>::ptr_eq"),
    ("Arc", "ptr_eq", Operation::Unknown, "__w::Arc::<()>::ptr_eq"),
    ("mem", "swap", Operation::Swap, "__w::mem::swap::<()>"),
    ("mem", "replace", Operation::Replace, "__w::mem::replace::<()>"),
    ("mem", "take", Operation::Take, "__w::mem::take::<()>"),
    ("mem", "drop", Operation::Drop, "__w::mem::drop::<()>"),
    ("mem", "forget", Operation::Drop, "__w::mem::forget::<()>"),
    ("Default", "default", Operation::Default, "<() as ::core::default::Default>::default"),
    ("Ord", "cmp", Operation::Compare, ""),
    ("Tree", "node", Operation::Node, ""),
];

impl<'a> Lowerer<'a> {
    /// The built-in that a path names. On keys alone, most are just work on keys.
    pub(super) fn builtin(
        &mut self,
        state: &mut State<'a>,
        segments: &[String],
        arguments: &[Value<'a>],
        at: At<'a>,
    ) -> Step<Option<Builtin>> {
        let Some((last, qualifier)) = segments.split_last() else { return Ok(None) };
        let owner = qualifier.last().filter(|owner| *owner != "?").map(String::as_str);
        let trees = arguments.iter().any(|argument| self.holds_trees(state, argument));
        if trees
            && matches!(owner, Some("Option" | "Tree" | "Box" | "Clone"))
            && !["new", "node"].contains(&last.as_str())
        {
            return Ok(Some(("", "", Operation::Method, "")));
        }
        let on_places = !arguments.is_empty() && matches!(arguments[0], Value::Mut(_));
        let mut structured = trees;
        for argument in arguments {
            structured |= !matches!(self.referent(state, argument, at)?, Value::Key(..));
        }
        let applies = |&&(known, name, operation, _): &&Builtin| {
            name == last
                && match operation {
                    Operation::Swap | Operation::Replace | Operation::Take => {
                        on_places && owner.map_or(structured, |owner| owner == known)
                    }
                    Operation::Drop => trees && owner.map_or(name == "drop", |owner| owner == known),
                    Operation::Default | Operation::Compare | Operation::Node => owner == Some(known),
                    _ => trees && owner == Some(known),
                }
        };
        let tree_default =
            (owner == Some("Tree") && last == "default").then_some(("Tree", "default", Operation::Node, ""));
        Ok(BUILTINS.iter().find(applies).copied().or(tree_default))
    }

    pub(super) fn apply_builtin(
        &mut self,
        mut state: State<'a>,
        builtin: Builtin,
        (path, within): (&'a syn::ExprPath, Option<usize>),
        arguments: Vec<Value<'a>>,
        site: CallSite<'a>,
    ) -> Step<Outs<'a>> {
        let (at, (_, name, operation, twin)) = (site.at, builtin);
        let claim = match operation {
            Operation::Node => Some(Claim::TreeFunction(&path.path, name)),
            _ => (!twin.is_empty()).then_some(Claim::Function(&path.path, twin)),
        };
        claim.into_iter().for_each(|claim| self.claim_in(within, claim));
        self.refuse_sealed(&mut state, &arguments, at)?;
        if let (Some(Value::Mut(first)), true) =
            (arguments.first(), path.path.segments.iter().any(|part| !part.arguments.is_none()))
            && self.peel_mut(&mut state, first, at)? != *first
        {
            return self.refuse(path, "generic arguments that may dereference a `&mut &mut`; leave them out");
        }
        let shares_boxes = |value: &Value| {
            value.def().is_some_and(|def| self.types.defs[def].role.as_ref().is_some_and(|role| !role.shared))
        };
        if operation == Operation::Identity && builtin.0 != "Box" && arguments.iter().any(shares_boxes) {
            return self.refuse(at, crate::source::types::SHARED_BOXES);
        }
        let value = match (operation, &arguments[..]) {
            (Operation::Identity, [Value::Mut(_) | Value::Shared(_)]) => {
                return self.refuse(at, "a pointer around a reference to a tree; use the reference");
            }
            (Operation::Identity, [value]) if value.def() == Some(OPTION) => {
                return self.refuse(at, "a pointer around an `Option`; write `Option<Box<Node>>`");
            }
            (Operation::Identity, [value]) => value.clone(),
            (Operation::Drop, [_]) => Value::UNIT,
            (Operation::Swap, [Value::Mut(a), Value::Mut(b)]) => {
                let (a, b) = self.same_level(&mut state, a, b, at)?;
                let (first, second) = (self.read(&mut state, &a, at)?, self.read(&mut state, &b, at)?);
                self.write(&mut state, &a, second, at)?;
                self.write(&mut state, &b, first, at).map(|()| Value::UNIT)?
            }
            (Operation::Replace, [Value::Mut(place), new]) => self.replace(&mut state, place, new.clone(), at)?,
            (Operation::Take, [Value::Mut(place)]) => return self.take_default(state, place, site),
            (Operation::Swap, _) => self.opaque(&mut state, &arguments, at)?,
            (Operation::Node, []) => Value::Data(TREE, 0, Vec::new()),
            (Operation::Node, _) => self.construct(&mut state, TREE, 1, arguments, at)?,
            (Operation::Default, []) => Value::Default,
            (Operation::Share, [pointer]) => self.referent(&mut state, pointer, at)?,
            (Operation::MakeMut, [pointer]) => {
                let node = self.referent(&mut state, pointer, at)?;
                if !node.def().is_some_and(|def| self.types.shares(def) && self.types.derives(def, "Clone")) {
                    return self.refuse(
                        at,
                        "a hidden clone that is not a derived one of an `Rc` node; clone the parts yourself",
                    );
                }
                let copy = self.duplicate(&mut state, &node, true, at)?;
                match pointer {
                    Value::Mut(place) => self.write(&mut state, place, copy, at).map(|()| pointer.clone())?,
                    _ => copy,
                }
            }
            (Operation::TryUnwrap, [pointer]) => {
                Value::Choice(RESULT, Key::Var(self.var()), vec![Some(vec![pointer.clone()]); 2])
            }
            (Operation::Unknown, _) => self.unknown(Kind::Plain),
            (Operation::Compare, [left, right]) => {
                Value::Key(self.compare(&mut state, None, left, right, true, at)?, Kind::Enum(ORDERING))
            }
            (Operation::Method, [receiver, rest @ ..]) => {
                let (place, method) = (
                    self.temporary(&mut state, receiver.clone()),
                    &path.path.segments[path.path.segments.len() - 1].ident,
                );
                return self.call_method(state, place, method, super::methods::Operands::Values(rest.to_vec()), site);
            }
            _ => return Err(Interruption::IllTyped),
        };
        Ok(vec![(state, value)])
    }

    /// Makes the coercion that gives both arguments of `mem::swap` one type.
    fn same_level(&mut self, state: &mut State<'a>, a: &Place, b: &Place, at: At<'a>) -> Step<(Place, Place)> {
        Ok(match (self.read(state, a, at)?, self.read(state, b, at)?) {
            (Value::Mut(_), Value::Mut(_)) => (a.clone(), b.clone()),
            _ => (self.peel_mut(state, a, at)?, self.peel_mut(state, b, at)?),
        })
    }

    pub(super) fn peel_mut(&mut self, state: &mut State<'a>, place: &Place, at: At<'a>) -> Step<Place> {
        match self.read(state, place, at)? {
            Value::Mut(_) => Ok(self.peel(state, place.clone(), at)?.0),
            _ => Ok(place.clone()),
        }
    }

    fn replace(&mut self, state: &mut State<'a>, place: &Place, new: Value<'a>, at: At<'a>) -> Step<Value<'a>> {
        let place = if matches!(new, Value::Mut(_)) { place.clone() } else { self.peel_mut(state, place, at)? };
        let old = self.read(state, &place, at)?;
        self.write(state, &place, new, at).map(|()| old)
    }

    fn take_default(&mut self, mut state: State<'a>, place: &Place, site: CallSite<'a>) -> Step<Outs<'a>> {
        let old = self.peel(&mut state, place.clone(), site.at)?.1;
        let defaults = match old.def() {
            Some(OPTION) => vec![(state, Value::option(None))],
            Some(def) if self.types.defs[def].holds_trees => {
                let ty = Ty::named(def, Vec::new());
                match self.source.member(&ty, "default", false) {
                    Meaning::Routine(default) if !self.source.is_inherent(default) => {
                        self.invoke(state, default, Vec::new(), site)?
                    }
                    _ => vec![(state, self.default_of(&ty, site.at)?)],
                }
            }
            _ => {
                self.havoc(&mut state, place, site.at)?;
                return Ok(vec![(state, old)]);
            }
        };
        self.map(defaults, |this, state, default| this.replace(state, place, default, site.at))
    }

    /// An associated function that the module does not write out.
    pub(super) fn associated(
        &mut self,
        mut state: State<'a>,
        ty: &Ty,
        member: &str,
        arguments: Vec<Value<'a>>,
        site: CallSite<'a>,
    ) -> Step<Outs<'a>> {
        let value = match (ty, member, &arguments[..]) {
            (Ty::Sealed(reason), ..) => return self.refuse(site.at, reason),
            _ if !self.types.holds_trees(ty) => self.opaque(&mut state, &arguments, site.at)?,
            (_, "default", []) => self.default_of(ty, site.at)?,
            (_, "clone", [original]) => return self.clone_of(state, original, site),
            (_, "node", [_, _, _]) if ty.def() == Some(TREE) => {
                self.claim(Claim::OwnTree(site.at, "node"));
                self.construct(&mut state, TREE, 1, arguments, site.at)?
            }
            _ => return self.refuse(
                site.at,
                format!(
                    "`{member}`, which is not written out in the annotated module; define it in an `impl` block there"
                ),
            ),
        };
        Ok(vec![(state, value)])
    }
}
