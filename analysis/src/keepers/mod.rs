//! A structure's *keepers*: the functions through which code outside its privacy boundary can make or change one.
//!
//! A *writer* builds the [`Guard`] or changes one of its fields. Any other function only gets such values from those
//! that it calls. So it is enough to analyse the writers that can be called from outside, and the functions that call
//! the other writers.

mod drops;
mod guard;
mod text;
mod untyped;
mod writers;

pub use drops::is_drop;
pub use guard::{Exposure, Guard};

use crate::collections::{CollectVec, OrderBy, PushAll};
use crate::source::{Def, Kind, Source};
use crate::typing::Types;
use crate::typing::claims::Claim;
use drops::Drops;
use syn::Visibility;
use text::Scanner;

pub struct Keeper<'a> {
    pub def: Def<'a>,
    pub is_writer: bool,
}

/// The code within a guard's boundary.
pub struct Inside<'t, 'a> {
    types: &'t Types<'a>,
    guard: Guard<'a>,
    /// Functions, constants, statics, and macro calls that cannot be expanded.
    pub items: Vec<Def<'a>>,
    writers: Vec<Def<'a>>,
    /// The items that only inside code can call, and that are writers or call one another's, each with its callers.
    hidden: Vec<(Def<'a>, Vec<Def<'a>>)>,
    pub exposure: Option<Exposure>,
}

/// Tests may forge what they like.
fn is_test(types: &Types, def: Def) -> bool {
    let marks = |attribute: &syn::Attribute| match &attribute.meta {
        syn::Meta::List(list) => list.path.is_ident("cfg") && list.tokens.to_string() == "test",
        meta => meta.path().is_ident("test"),
    };
    let is_around_own = |it: &Def| types.source.own().ancestors().any(|around| around.id == it.id);
    def.ancestors().take_while(|it| !is_around_own(it)).any(|it| it.attributes().iter().any(marks))
}

impl<'t, 'a> Inside<'t, 'a> {
    pub fn new(types: &'t Types<'a>, guard: Guard<'a>) -> Self {
        let (items, scanner) = (types.source.code_in(guard.boundary), Scanner::new(types, guard));
        let is_compiled = |def: Def<'a>| types.source.is_enabled(def) && !is_test(types, def);
        let suspects = items.iter().copied().filter(|&def| scanner.has_a_word(def) && is_compiled(def)).collect_vec();
        // Words decide only where there are no types, and whether anyone sees what is done to `self`.
        let is_writer = |&def: &Def<'a>| {
            writers::may_write(types, guard, def)
                && (scanner.may_write(def) || (writers::typed(types, def).is_some() && !scanner.uses_up_self(def)))
        };
        let writers = suspects.iter().copied().filter(is_writer).collect_vec();
        let is_unsafe = |&def: &Def<'a>| scanner.is_unsafe(def) && is_compiled(def);
        let exposure = items
            .iter()
            .copied()
            .find(is_unsafe)
            .map(|def| Exposure::Unsafe(def.name.clone()))
            .or_else(|| suspects.iter().find_map(|&def| untyped::exposure(types, guard, def)));
        let is_unread = |&def: &Def<'a>| {
            (text::may_bring_in_file(types.source, def) || text::may_call_unseen_macro(types.source, def))
                && is_compiled(def)
        };
        let exposure = exposure.or_else(|| items.iter().any(is_unread).then_some(Exposure::Unseen));
        let mut inside = Self { types, guard, items, writers, hidden: Vec::new(), exposure };
        let (mut met, mut next) = (inside.writers.clone(), 0);
        while let Some(&def) = met.get(next) {
            next += 1;
            let callers = if inside.is_entry(def) { Vec::new() } else { inside.callers(def) };
            // What nothing is seen to call may be called in a way that is not seen.
            if !callers.is_empty() {
                met.push_all(callers.iter().copied().filter(|it| !met.contains(it)).collect_vec());
                inside.hidden.push((def, callers));
            }
        }
        if types.source.named("drop").iter().any(|def| !def.is_library()) {
            let drops = Drops { types, guard, is_shown: scanner.is_shown_when_dropped };
            let dropper = met.into_iter().find(|&def| drops.may_show(def));
            inside.exposure = inside.exposure.take().or(dropper.map(|def| Exposure::Drops(def.name.clone())));
        }
        if !types.source.is_located() && !types.has_drop(guard.ty(types)) {
            types.claims.add(types.source.own(), Claim::Lacks(guard.def, "Drop"));
        }
        inside
    }

    /// The other items that may name a function.
    fn callers(&self, callee: Def<'a>) -> Vec<Def<'a>> {
        let (source, names) = (self.types.source, self.types.source.aliases(callee.name()));
        let calls = |&def: &Def<'a>| {
            def != callee
                && names.iter().any(|name| text::may_say(source, def, name))
                && source.is_enabled(def)
                && !is_test(self.types, def)
                && writers::may_name(self.types, def, callee)
        };
        self.items.iter().copied().filter(calls).collect_vec()
    }

    fn is_visible_outside(&self, def: Def<'a>) -> bool {
        def.is_library()
            || matches!(def.visibility(), None | Some(Visibility::Public(_)))
            || !Source::can_see(self.types.source.reach(def, def.visibility()), self.guard.boundary)
    }

    /// Whether outside code may run it.
    fn is_entry(&self, def: Def<'a>) -> bool {
        match def.owner() {
            _ if def.kind != Kind::Function || def.name == "main" || def.is_unparsed() => true,
            Some(owner) if owner.kind == Kind::Trait => self.is_visible_outside(owner),
            Some(owner) => match self.types.implemented(owner) {
                Some(implemented) => implemented.def.is_none_or(|it| self.is_visible_outside(it)),
                None => {
                    self.is_visible_outside(def)
                        && self.types.declared(owner).def().is_none_or(|it| self.is_visible_outside(it))
                }
            },
            None => self.is_visible_outside(def),
        }
    }

    /// The keepers, if these `clients` are not to be analysed. They must be no writers.
    pub fn keepers(&self, clients: &[Def<'a>]) -> Vec<Keeper<'a>> {
        let mut pending = self.writers.iter().chain(self.hidden.iter().flat_map(|it| &it.1)).copied().collect_vec();
        pending.retain(|def| self.hidden.iter().all(|hidden| hidden.0 != *def));
        let has_trees = |def: Def<'a>| def.kind == Kind::Function && self.types.has_trees(&self.types.signature(def));
        // To its caller, a function with no tree in its signature is work on keys.
        let is_called_unseen = |(hidden, callers): &&(Def<'a>, Vec<Def<'a>>)| {
            !has_trees(*hidden) || callers.iter().any(|&caller| untyped::may_call(self.types, caller, *hidden))
        };
        pending.push_all(self.hidden.iter().filter(is_called_unseen).map(|it| it.0));
        let (mut keepers, mut seen) = (Vec::new(), Vec::new());
        while let Some(def) = pending.pop() {
            if seen.contains(&def) {
                continue;
            }
            seen.push(def);
            let is_writer = self.writers.contains(&def);
            if is_writer || (!clients.contains(&def) && has_trees(def)) {
                keepers.push(Keeper { def, is_writer });
            } else {
                pending.push_all(self.hidden.iter().filter(|it| it.1.contains(&def)).map(|it| it.0));
            }
        }
        let place = |keeper: &Keeper<'a>| self.items.iter().position(|&item| item == keeper.def);
        keepers.order_by(place);
        keepers
    }
}
