//! A structure's *keepers*: the functions through which code outside its privacy boundary can make or change one.
//!
//! A *writer* builds the [`Guard`] or changes one of its fields. Any other function only gets such values from those
//! that it calls. So it is enough to analyse the writers that can be called from outside, and the functions that call
//! the other writers.

mod drops;
mod ending;
mod guard;
mod storing;
mod text;
mod tokens;
mod untyped;
mod writers;

pub use guard::{Exposure, Guard};
pub use storing::{is_empty_by_default, may_call_any, may_store};

use crate::collections::{CollectVec, OrderBy, PushAll};
use crate::flow::Program;
use crate::source::{Def, Kind, Source};
use crate::typing::{Head, Types};
use drops::Drops;
use syn::Visibility;
use text::Scanner;

pub struct Keeper<'a> {
    pub def: Def<'a>,
    /// If not, it need not be analysed itself: it only calls writers, or empties a structure.
    pub may_break: bool,
}

/// The code within a guard's boundary.
pub struct Inside<'t, 'a> {
    types: &'t Types<'a>,
    guard: Guard<'a>,
    /// Functions, constants, statics, and macro calls that cannot be expanded.
    pub items: Vec<Def<'a>>,
    writers: Vec<Def<'a>>,
    /// The writers that do more than read a wrapper's links, or take them away.
    breakers: Vec<Def<'a>>,
    /// The items that only inside code can call, and that are writers or call one another's, each with its callers.
    hidden: Vec<(Def<'a>, Vec<Def<'a>>)>,
    pub exposure: Option<Exposure>,
    is_shown_when_dropped: bool,
}

/// Tests may forge what they like.
fn is_test<'a>(types: &Types<'a>, def: Def<'a>) -> bool {
    let marks = |it: &syn::Attribute| matches!(&it.meta, syn::Meta::List(list) if list.path.is_ident("cfg") && list.tokens.to_string() == "test");
    let is_around_own = |it: &Def| types.source.own().ancestors().any(|around| around.id == it.id);
    def.ancestors()
        .take_while(|it| !is_around_own(it))
        .any(|it| it.attributes().iter().any(marks) || types.source.is_test(it))
}

impl<'t, 'a> Inside<'t, 'a> {
    pub fn new(types: &'t Types<'a>, guard: Guard<'a>) -> Self {
        let (items, mut scanner) = (types.source.code_in(guard.boundary), Scanner::new(types, guard));
        let (writers, breakers, hidden, exposure, is_shown_when_dropped) = Default::default();
        let mut inside = Self { types, guard, items, writers, breakers, hidden, exposure, is_shown_when_dropped };
        let suspects = inside
            .items
            .iter()
            .copied()
            .filter(|&def| scanner.has_a_word(def) && inside.is_compiled(def))
            .collect_vec();
        let droppers = scanner.droppers();
        drops::claim_no_drop(types, guard.ty(types));
        scanner.is_shown_when_dropped = droppers.is_none();
        inside.find_writers(&scanner, &suspects);
        if droppers.is_some_and(|droppers| inside.may_wrap(&droppers)) {
            scanner.is_shown_when_dropped = true;
            inside.find_writers(&scanner, &suspects);
        }
        inside.is_shown_when_dropped = scanner.is_shown_when_dropped;
        let is_unsafe = |&def: &Def<'a>| scanner.is_unsafe(def) && inside.is_compiled(def);
        inside.exposure = (inside.items.iter().copied().find(is_unsafe).map(|def| Exposure::Unsafe(def.name.clone())))
            .or_else(|| suspects.iter().find_map(|&def| untyped::exposure(types, guard, def)))
            .or_else(|| inside.has_unlisted_code(&suspects).then_some(Exposure::Unseen));
        inside
    }

    fn is_compiled(&self, def: Def<'a>) -> bool {
        self.types.source.is_enabled(def) && !is_test(self.types, def)
    }

    fn find_writers(&mut self, scanner: &Scanner<'_, 'a>, suspects: &[Def<'a>]) {
        let (types, guard) = (self.types, self.guard);
        // Words decide only where there are no types, and whether anyone sees what is done to `self`.
        let is_writer = |&def: &Def<'a>| match writers::typed(types, def) {
            Some(_) => writers::may_write(types, guard, def, scanner.uses_up_self(def)),
            None => scanner.may_write(def),
        };
        (self.writers, self.hidden) = (suspects.iter().copied().filter(is_writer).collect_vec(), Vec::new());
        self.breakers = self.writers.iter().copied().filter(|&def| !scanner.only_empties(def)).collect_vec();
        let (mut met, mut next) = (self.writers.clone(), 0);
        while let Some(&def) = met.get(next) {
            next += 1;
            let callers = if self.is_entry(def) { Vec::new() } else { self.callers(def) };
            // What nothing is seen to call may be called in a way that is not seen.
            if !callers.is_empty() {
                met.push_all(callers.iter().copied().filter(|it| !met.contains(it)).collect_vec());
                self.hidden.push((def, callers));
            }
        }
    }

    /// Whether a structure that is being dropped may have its trees put into another. Only a hidden function could do
    /// that unchecked, and not one of the `droppers` that takes nothing but `self` and numbers, and lends nothing.
    fn may_wrap(&self, droppers: &[Def<'a>]) -> bool {
        let is_closed = |def: Def<'a>| {
            let signature = self.types.signature(def);
            signature.inputs.iter().skip(1).all(|input| matches!(input.head, Head::Scalar(_)))
                && !self.types.lends(signature.output, &|_| true)
        };
        let mut called = self.hidden.iter().filter(|it| it.1.iter().any(|caller| droppers.contains(caller)));
        called.any(|it| !droppers.contains(&it.0) || !is_closed(it.0))
    }

    /// Whether code that is none of the items may write, or call a hidden function.
    fn has_unlisted_code(&self, suspects: &[Def<'a>]) -> bool {
        let source = self.types.source;
        let is_involved = |def: Def<'a>| {
            let mut names = self.hidden.iter().flat_map(|hidden| source.aliases(hidden.0.name()));
            suspects.contains(&def) || names.any(|name| text::may_say(source, def, &name))
        };
        source.has_unknown_code(self.guard.boundary, &|def| self.is_compiled(def))
            || self.items.iter().any(|&def| source.hides_code(def) && is_involved(def) && self.is_compiled(def))
    }

    /// The first of these keepers that may drop a structure in the middle of a repair, where a `Drop` looks at it.
    pub fn dropper(&self, program: &Program<'_, 'a>, keepers: &[Def<'a>]) -> Option<Exposure> {
        let is_hidden = |it: Def<'a>| it.kind == Kind::Impl && self.types.declared(it).def() == Some(self.guard.def);
        let may_look = self.is_shown_when_dropped || !self.types.drops().into_iter().all(is_hidden);
        (may_look || self.types.source.has_unread_parts()).then_some(())?;
        let drops = Drops { program, guard: self.guard, is_shown: self.is_shown_when_dropped };
        let dropper = keepers.iter().find(|&&def| def.kind == Kind::Function && drops.may_show(def))?;
        Some(Exposure::Drops(dropper.name.clone()))
    }

    /// The other items that may name a function.
    fn callers(&self, callee: Def<'a>) -> Vec<Def<'a>> {
        let (source, names) = (self.types.source, self.types.source.aliases(callee.name()));
        let calls = |&def: &Def<'a>| {
            def != callee
                && names.iter().any(|name| text::may_say(source, def, name))
                && self.is_compiled(def)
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
            // `write!` calls a `write_fmt` without its name.
            _ if def.kind != Kind::Function || ["main", "write_fmt"].contains(&def.name()) || def.is_unparsed() => true,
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

    /// Whether it calls a writer that only inside code can call, directly or not.
    pub fn calls_hidden(&self, def: Def<'a>) -> bool {
        self.hidden.iter().any(|it| it.1.contains(&def))
    }

    /// The keepers, if the hidden functions that these `clients` call must each keep the structure by themselves. A client
    /// is then no keeper, unless it may break the structure.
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
            let may_break = self.breakers.contains(&def);
            if may_break || (!clients.contains(&def) && (has_trees(def) || self.writers.contains(&def))) {
                keepers.push(Keeper { def, may_break });
            }
            if clients.contains(&def) || keepers.last().is_none_or(|it| it.def != def) {
                pending.push_all(self.hidden.iter().filter(|it| it.1.contains(&def)).map(|it| it.0));
            }
        }
        let place = |keeper: &Keeper<'a>| self.items.iter().position(|&item| item == keeper.def);
        keepers.order_by(place);
        keepers
    }
}
