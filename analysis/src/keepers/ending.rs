//! The end of a structure: a `Drop`, or a method that uses it up, may take it apart if no other code sees it then. Such
//! code often keeps nodes in a `Vec` and has no types, so its words decide.

use super::text::Scanner;
use super::tokens::body;
use crate::source::{Def, Kind, Source, captured};
use crate::typing::{Head, Method, Ty};

impl<'a> Scanner<'_, 'a> {
    /// The guard's `Drop` and the methods that it calls on `self`, unless other code may see the structure then.
    pub fn droppers(&self) -> Option<Vec<Def<'a>>> {
        let (types, mut droppers) = (self.types, Vec::new());
        let mut is_shown = |it: Def<'a>| match (it.kind, self.guard.is_wrapper) {
            (Kind::Invocation, _) => self.may_name_guard(it),
            (_, true) => {
                let drop = types.source.member(it, "drop", |kind| kind == Kind::Function);
                self.is_in_own_impl(it) && !drop.is_some_and(|drop| self.hides_self(drop, &mut droppers))
            }
            (_, false) => {
                self.is_in_own_impl(it)
                    || types.role(types.declared(it)).is_some_and(|role| role.node == self.guard.def)
            }
        };
        let is_shown = types.drops().into_iter().any(&mut is_shown);
        (!is_shown).then_some(droppers)
    }

    fn is_drop(&self, def: Def<'a>) -> bool {
        super::drops::is_drop(self.types, def) && self.is_in_own_impl(def)
    }

    /// Whether its `self` is surely the guard, or a reference to it.
    fn is_own_method(&self, def: Def<'a>) -> bool {
        let is_guard =
            |&ty: &Ty<'a>| if let Head::Ref(_) = ty.head { ty.args[0] } else { ty }.def() == Some(self.guard.def);
        def.function().is_some_and(|it| it.signature.receiver().is_some())
            && self.types.signature(def).inputs.first().is_some_and(is_guard)
    }

    fn may_be_guard(&self, ty: Ty<'a>) -> bool {
        ty.def()
            .map_or(matches!(ty.head, Head::Assoc(_) | Head::Unknown(_) | Head::Foreign(_)), |it| it == self.guard.def)
    }

    /// Whether a wrapper's method is the last to see `self`, and shows only its fields to other code.
    pub fn uses_up_self(&self, def: Def<'a>) -> bool {
        let is_by_value = || self.types.signature(def).inputs[0].pointee().is_none();
        self.guard.is_wrapper
            && self.is_own_method(def)
            && !self.types.lends_tree(self.guard.ty(self.types))
            && ((is_by_value() && !self.is_shown_when_dropped) || self.is_drop(def))
            && self.methods_on_self(def).is_some_and(|methods| methods.is_empty())
    }

    /// The methods that a body calls on `self`, if otherwise it names only its fields.
    fn methods_on_self(&self, def: Def<'a>) -> Option<Vec<&'a str>> {
        let tokens = def.tokens();
        let body = body(&tokens);
        let (declared, mut methods) = (self.types.declared_fields(self.guard.def), Vec::new());
        let may_capture = |token: &&str| {
            let is_escaped = ["\\x", "\\u", "\\\n", "\\\r"].iter().any(|it| token.contains(it));
            token.contains('"') && (is_escaped || captured(token).iter().any(|word| word == "self"))
        };
        (!body.iter().any(may_capture) && !self.has_other_words(def)).then_some(())?;
        // rustc looks behind a `Deref` for a field that is private here.
        let is_visible =
            |field: &syn::Field| Source::can_see(def, self.types.source.reach(self.guard.def, Some(&field.vis)));
        for at in (0..body.len()).filter(|&at| body[at] == "self") {
            match body[at + 1..] {
                [".", method, "(", ..] | [".", method, ":", ":", ..] => methods.push(method),
                [".", "await", ..] => return None,
                [".", field, ..]
                    if self.is_own_method(def) && declared.iter().any(|it| it.0 == field && is_visible(it.1)) => {}
                _ => return None,
            }
        }
        Some(methods)
    }

    /// Whether the guard or a reference to it has a trait whose provided methods are not listed, and may come before its
    /// own on `&self`.
    fn has_unlisted_methods(&self) -> bool {
        let types = self.types;
        let takes_more = |&def: &Def<'a>| {
            def.function().is_some_and(|it| it.signature.receiver().is_some())
                && types.signature(def).inputs.first().is_some_and(|it| it.head != Head::Ref(false))
        };
        let has_one = |owner: Def<'a>| {
            let Some(header) = types.implemented(owner).filter(|it| it.def.is_none_or(|it| !types.lists_methods(it)))
            else {
                return false;
            };
            let subject = types.instantiate(header.args[0], &[]);
            std::iter::successors(Some(subject), |it| it.pointee()).any(|it| self.may_be_guard(it))
                && (subject.pointee().is_some() || types.source.members(owner).iter().any(takes_more))
        };
        types.outside_impls().any(has_one)
    }

    /// The guard's method that `self.name(…)` surely runs in the caller's body.
    fn callee(&self, caller: Def<'a>, name: &str) -> Option<Def<'a>> {
        let (types, source) = (self.types, self.types.source);
        let receiver = |def: Def<'a>| types.signature(def).inputs.first().copied();
        let Method { def, is_sure } = types.method_on(caller, receiver(caller)?, name)?;
        // rustc looks first among the type's own methods that take the receiver as it is.
        let is_first = is_sure && def.owner()?.name.is_empty() && receiver(def)?.head == receiver(caller)?.head;
        let is_of_trait = |it: &Def<'a>| it.owner().is_some_and(|owner| owner.kind == Kind::Trait);
        let may_have_rival = || {
            self.has_unlisted_methods()
                || (source.members(caller).iter().any(|it| it.kind == Kind::Block)
                    && source.named(name).iter().any(is_of_trait))
                || (!is_sure && types.may_implement("Deref", &|header| self.may_be_guard(header[0])))
        };
        (self.is_own_method(def) && (is_first || !may_have_rival())).then_some(def)
    }

    /// Whether a method passes `self` only to the guard's unmarked methods, which do the same, and itself writes to
    /// no other structure.
    fn hides_self(&self, def: Def<'a>, seen: &mut Vec<Def<'a>>) -> bool {
        if seen.contains(&def) {
            return true;
        }
        seen.push(def);
        let is_hiding = |method: &str| self.callee(def, method).is_some_and(|callee| self.hides_self(callee, seen));
        !self.types.source.is_marked(def)
            && !self.may_write_beside(def, &|| true, &|_, _, _| false)
            && self.methods_on_self(def).is_some_and(|methods| methods.into_iter().all(is_hiding))
    }
}
