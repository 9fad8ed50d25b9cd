//! Macros and files of the crate that its modules' own items do not show.

use super::names::Resolved;
use super::unlisted::{declares_file, macro_paths};
use super::{Def, Kind, Source, is_name, macro_calls};
use crate::collections::CollectVec;

fn has_file(def: Def) -> bool {
    def.mentions("mod") && declares_file(&def.tokens())
}

impl<'a> Source<'a> {
    /// Whether a macro's call among items may declare a module with a file of its own.
    pub(super) fn may_declare_file(&self, invocation: Def<'a>) -> bool {
        let search = || has_file(invocation) || self.called_rules(invocation).into_iter().any(has_file);
        *self.index.found.declares_file.borrow_mut().entry(invocation).or_insert_with(search)
    }

    /// Whether a module's item may bring in a file that is none of the [`Self::modules`].
    pub fn has_other_files(&self) -> bool {
        let brings_one =
            |&def: &Def<'a>| def.kind == Kind::Invocation && (def.name == "include" || self.may_declare_file(def));
        self.modules().into_iter().any(|module| self.members(module).iter().any(brings_one))
    }

    /// The items by which the crate may have a macro that is none of its modules' own `macro_rules!`.
    pub(super) fn stray_macros(&self) -> &[Def<'a>] {
        let count = |def: Def<'a>, word: &str| {
            if def.mentions(word) { def.tokens().iter().filter(|it| **it == word).count() } else { 0 }
        };
        let is_stray = |&def: &Def<'a>| match def.kind {
            Kind::Module => false,
            Kind::Use => count(def, "include") > 0,
            Kind::Rules => count(def, "macro_rules") > 1 || count(def, "include") > 0,
            Kind::Invocation => ["macro_rules", "include"].iter().any(|word| self.may_define(def, word)),
            // A module in a body has a file only by its `path`.
            _ => count(def, "macro_export") > 0 || (def.mentions("path") && has_file(def)),
        };
        let items = || self.modules().into_iter().flat_map(|module| self.members(module)).copied();
        self.index.found.stray_macros.get_or_init(|| items().filter(is_stray).collect_vec())
    }

    /// The crate's macros that it may call, directly or not.
    pub(super) fn called_rules(&self, def: Def<'a>) -> Vec<Def<'a>> {
        self.all_rules().into_iter().filter(|rules| self.may_define(def, rules.name())).collect_vec()
    }

    /// Whether it calls a macro of the crate's whose words are not known, itself or through other macros.
    pub(super) fn may_call_unseen_macro(&self, def: Def<'a>) -> bool {
        let is_unknown =
            |name: &str| self.is_unlisted_macro(name) || (self.named(name).is_empty() && self.may_be_redefined(name));
        let is_expanded = def.kind == Kind::Invocation && self.expansion(def).is_some();
        // The items that a call expands to are judged by themselves.
        [def].into_iter().chain(self.called_rules(def)).flat_map(macro_calls).any(is_unknown)
            || (!is_expanded && self.names_unseen_macro(def))
    }

    /// The same for its own words: a call that may mean another macro than the one in sight, or a name that is handed on.
    fn names_unseen_macro(&self, def: Def<'a>) -> bool {
        let is_unseen = |path: Vec<&str>| self.may_be_redefined(path[path.len() - 1]) || self.is_lost(def, &path);
        self.placed_tokens(def)
            .into_iter()
            .any(|(word, is_given)| is_given && is_name(word) && self.is_unlisted_macro(word))
            || macro_paths(def).into_iter().any(is_unseen)
    }

    /// Whether a name may mean one of the crate's macros whose words are not listed under it: one that an expansion or
    /// an included file defines, or one that is spelt otherwise.
    fn is_unlisted_macro(&self, name: &str) -> bool {
        let listed = self.all_rules();
        let is_unlisted = |it: &Def<'a>| {
            it.kind == Kind::Rules
                && !it.is_library()
                && !listed.contains(it)
                && it.parent.is_some_and(|it| it.kind != Kind::Block)
        };
        let may_be_respelt = || listed.iter().any(|it| !it.name.is_ascii()) && listed.iter().all(|it| it.name != name);
        self.named(name).iter().any(is_unlisted) || (!name.is_ascii() && may_be_respelt())
    }

    /// Whether one of the [`Self::stray_macros`] may define a macro of this name, or of one that is renamed to it.
    fn may_be_redefined(&self, name: &str) -> bool {
        let strays = self.stray_macros();
        let defines = |stray: &Def<'a>| {
            let uses = || stray.tokens().windows(2).filter(|it| it[0] == name && it[1] != "!").count();
            stray.mentions(name) && uses() > usize::from(stray.kind == Kind::Rules && stray.name == name)
        };
        strays.iter().any(defines) || (!strays.is_empty() && self.named(name).iter().any(|it| it.kind == Kind::Use))
    }

    /// Whether a macro is not found, and so may be a stray. Where the crate cannot be read, it may be anything.
    fn is_lost(&self, from: Def<'a>, path: &[&str]) -> bool {
        let is_found = |path: syn::Path| matches!(self.find_macro(from, &path), Resolved::Def { .. });
        let is_renamed = || self.named(path[path.len() - 1]).iter().any(|it| it.kind == Kind::Use);
        (!self.stray_macros().is_empty() || !self.is_located())
            && !syn::parse_str(&path.join("::")).is_ok_and(is_found)
            && !is_renamed()
    }
}
