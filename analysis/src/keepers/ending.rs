//! The end of a structure: a `Drop`, or a method that uses it up, may take it apart if no other code sees it then. Such
//! code often keeps nodes in a `Vec` and has no types, so its words decide.

use super::text::Scanner;
use super::tokens::body;
use crate::collections::CollectVec;
use crate::source::{Def, Kind, Source};
use crate::typing::Head;

/// Whether a trait of the library has methods that it does not list, and applies only to the types that implement it.
fn is_open(of_trait: Def) -> bool {
    of_trait.is_library()
        && (of_trait.name.ends_with("Iterator") && of_trait.name != "IntoIterator" || of_trait.name.ends_with("Read"))
}

impl<'a> Scanner<'_, 'a> {
    /// The guard's `Drop` and the methods that it calls on `self`, unless other code may see the structure then.
    pub fn droppers(&self) -> Option<Vec<Def<'a>>> {
        let (types, mut droppers) = (self.types, Vec::new());
        let is_of_link = |def: Def<'a>| {
            let role = def.owner().and_then(|owner| types.role(types.declared(owner)));
            role.is_some_and(|role| role.node == self.guard.def)
        };
        let is_shown = types.source.named("drop").iter().any(|&def| match self.guard.is_wrapper {
            true => self.is_drop(def) && !self.hides_self(def, &mut droppers),
            false => self.is_drop(def) || (super::is_drop(types, def) && is_of_link(def)),
        });
        (!is_shown).then_some(droppers)
    }

    fn is_drop(&self, def: Def<'a>) -> bool {
        super::is_drop(self.types, def) && self.is_in_own_impl(def)
    }

    /// Whether a wrapper's method is the last to see `self`, and shows only its fields to other code.
    pub fn uses_up_self(&self, def: Def<'a>) -> bool {
        if def.function().is_none() {
            return false;
        }
        let is_by_value = self.types.signature(def).inputs.first().is_some_and(|it| it.def() == Some(self.guard.def));
        self.guard.is_wrapper
            && !self.types.lends_tree(self.guard.ty(self.types))
            && ((is_by_value && !self.is_shown_when_dropped) || self.is_drop(def))
            && self.methods_on_self(def).is_some_and(|methods| methods.is_empty())
    }

    /// The methods that a body calls on `self`, if otherwise it names only its fields.
    fn methods_on_self(&self, def: Def<'a>) -> Option<Vec<&'a str>> {
        let tokens = def.tokens();
        let body = body(&tokens);
        let (declared, mut methods) = (self.types.declared_fields(self.guard.def), Vec::new());
        let may_capture =
            |token: &&str| token.contains('"') && ["{self", "\\x", "\\u", "\\\n"].iter().any(|it| token.contains(it));
        (!body.iter().any(may_capture) && !self.has_other_words(def)).then_some(())?;
        // rustc looks behind a `Deref` for a field that is private here.
        let is_visible =
            |field: &syn::Field| Source::can_see(def, self.types.source.reach(self.guard.def, Some(&field.vis)));
        for at in (0..body.len()).filter(|&at| body[at] == "self") {
            match body[at + 1..] {
                [".", method, "(", ..] | [".", method, ":", ":", ..] => methods.push(method),
                [".", field, ..] if declared.iter().any(|it| it.0 == field && is_visible(it.1)) => {}
                _ => return None,
            }
        }
        Some(methods)
    }

    /// Whether the guard has a trait that may provide methods on `&mut self` which are not listed.
    fn has_unlisted_methods(&self) -> bool {
        let types = self.types;
        let takes_more = |&def: &Def<'a>| {
            def.kind == Kind::Function
                && types.signature(def).inputs.first().is_some_and(|it| it.head != Head::Ref(false))
        };
        let has_one = |owner: Def<'a>| {
            types
                .implemented(owner)
                .is_some_and(|it| it.args[0].referent().def() == Some(self.guard.def) && it.def.is_none_or(is_open))
        };
        let named = ["Iterator", "Read"].iter().flat_map(|name| types.source.named(name).to_vec());
        let mut impls = types.outside_impls().chain(named.filter(|def| def.kind == Kind::Impl && !def.is_library()));
        impls.any(|owner| has_one(owner) && types.source.members(owner).iter().any(takes_more))
    }

    /// Whether a method passes `self` only to the guard's unmarked methods, which do the same, and itself writes to
    /// no other structure.
    fn hides_self(&self, def: Def<'a>, seen: &mut Vec<Def<'a>>) -> bool {
        if seen.contains(&def) {
            return true;
        }
        seen.push(def);
        let source = self.types.source;
        let receiver = |def: Def<'a>| {
            def.function()?.signature.receiver().and_then(|_| Some(self.types.signature(def).inputs.first()?.head))
        };
        // rustc looks behind a `Deref` for a method whose `impl` does not apply.
        let header = |def: Def<'a>| {
            let it = def.owner()?.implementation()?;
            let (generics, bounds, ty) = (&it.generics, &it.generics.where_clause, &it.self_ty);
            Some((def.module(), quote::quote!(#generics #ty #bounds).to_string()))
        };
        let has_deref = || self.types.may_implement("Deref", &|header| header[0].def() == Some(self.guard.def));
        let applies = |it: Def<'a>| header(it).is_some_and(|own| Some(own) == header(def)) || !has_deref();
        let is_hiding = |method: &str| {
            let is_own = |it: &Def<'a>| it.kind == Kind::Function && !it.is_library() && self.is_in_own_impl(*it);
            let own =
                source.named(method).iter().copied().filter(|it| is_own(it) && source.is_enabled(*it)).collect_vec();
            let is_at_hand = |it: Def<'a>| match it.owner().and_then(|owner| self.types.implemented(owner)) {
                Some(implemented) => implemented.def.is_some_and(|it| source.has_in_scope(def, it) == Some(true)),
                None => Source::can_see(def, source.reach(it, it.visibility())),
            };
            let of_traits = source.named(method).iter().filter_map(|it| it.owner()).collect_vec();
            let of_traits = of_traits.into_iter().filter(|it| it.kind == Kind::Trait && !is_open(*it)).collect_vec();
            // A trait's method on `&mut self` comes before the type's own on `&self`.
            let is_chosen = |it: Def<'a>| {
                receiver(it) == receiver(def)
                    || (receiver(it) == Some(Head::Ref(false)) && of_traits.is_empty() && !self.has_unlisted_methods())
            };
            !own.is_empty()
                && of_traits.iter().all(|it| it.is_library())
                && own.into_iter().all(|it| is_at_hand(it) && applies(it) && is_chosen(it) && self.hides_self(it, seen))
        };
        !source.is_marked(def)
            && !self.may_write_beside(def, &|| true, &|_, _, _| false)
            && self.methods_on_self(def).is_some_and(|methods| methods.into_iter().all(is_hiding))
    }
}
