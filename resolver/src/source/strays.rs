//! Macros and files of the crate that its modules' own items do not show.

use super::names::Resolved;
use super::unlisted::macro_paths;
use super::{Def, Kind, Source, is_name, macro_calls};
use crate::collections::CollectVec;

/// Whether it has a `mod name;`, or is a macro that writes one.
fn declares_file(def: Def) -> bool {
    let declares = |tokens: &[&str], at: usize| matches!(tokens[at..], ["mod", _, ";", ..] | ["mod", "$", _, ";", ..]);
    let tokens = if def.mentions("mod") { def.tokens() } else { Vec::new() };
    (0..tokens.len()).any(|at| declares(&tokens, at))
}

impl<'a> Source<'a> {
    /// Whether a macro's call among items may declare a module with a file of its own.
    pub(super) fn may_declare_file(&self, invocation: Def<'a>) -> bool {
        let is_called = |rules: Def<'a>| declares_file(rules) && self.may_define(invocation, rules.name());
        declares_file(invocation) || self.all_rules().into_iter().any(is_called)
    }

    /// Whether a module's item may bring in a file that is none of the [`Self::modules`].
    pub fn has_other_files(&self) -> bool {
        let brings_one =
            |&def: &Def<'a>| def.kind == Kind::Invocation && (def.name == "include" || self.may_declare_file(def));
        self.modules().into_iter().any(|module| self.members(module).iter().any(brings_one))
    }

    /// The items by which the crate may have a macro that is none of its modules' own `macro_rules!`.
    pub(super) fn stray_macros(&self) -> Vec<Def<'a>> {
        let count = |def: Def<'a>, word: &str| {
            if def.mentions(word) { def.tokens().iter().filter(|it| **it == word).count() } else { 0 }
        };
        let is_stray = |&def: &Def<'a>| match def.kind {
            Kind::Module => false,
            _ if def.is_disguised() => true,
            Kind::Use => count(def, "include") > 0,
            Kind::Rules => count(def, "macro_rules") > 1 || count(def, "include") > 0,
            Kind::Invocation => ["macro_rules", "include"].iter().any(|word| self.may_define(def, word)),
            // A module in a body has a file only by its `path`.
            _ => count(def, "macro_export") > 0 || (def.mentions("path") && declares_file(def)),
        };
        self.modules().into_iter().flat_map(|module| self.members(module)).copied().filter(is_stray).collect_vec()
    }

    /// The crate's macros that it may call, directly or not.
    pub(super) fn called_rules(&self, def: Def<'a>) -> Vec<Def<'a>> {
        self.all_rules().into_iter().filter(|rules| self.may_define(def, rules.name())).collect_vec()
    }

    /// Whether it calls a macro of the crate's whose words are not known, itself or through other macros.
    pub(super) fn may_call_unseen_macro(&self, def: Def<'a>, strays: &[Def<'a>]) -> bool {
        let called = self.called_rules(def);
        let mut names = [def].iter().chain(&called).flat_map(|&it| macro_calls(it)).collect_vec();
        let is_unseen =
            |path: Vec<&str>| self.may_be_redefined(path[path.len() - 1], strays) || self.is_lost(def, &path, strays);
        let is_of_stray = |name: &&str| self.named(name).is_empty() && self.may_be_redefined(name, strays);
        if names.iter().any(is_of_stray) {
            return true;
        }
        // The items that a call expands to are judged by themselves.
        let is_expanded = def.kind == Kind::Invocation && self.expansion(def).is_some();
        if !is_expanded {
            names.extend(self.placed_tokens(def).into_iter().filter(|it| it.1 && is_name(it.0)).map(|it| it.0));
        }
        called.iter().any(|rules| rules.is_disguised())
            || names.into_iter().any(|name| self.is_unlisted_macro(name))
            || (!is_expanded && macro_paths(def).into_iter().any(is_unseen))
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

    /// Whether one of the `strays` may define a macro of this name, or of one that is renamed to it.
    fn may_be_redefined(&self, name: &str, strays: &[Def<'a>]) -> bool {
        let defines = |stray: &Def<'a>| {
            let uses = || stray.tokens().windows(2).filter(|it| it[0] == name && it[1] != "!").count();
            stray.mentions(name) && uses() > usize::from(stray.kind == Kind::Rules && stray.name == name)
        };
        strays.iter().any(defines) || (!strays.is_empty() && self.named(name).iter().any(|it| it.kind == Kind::Use))
    }

    /// Whether a macro is not found, and so may be one of the `strays`'. Where the crate cannot be read, it may be anything.
    fn is_lost(&self, from: Def<'a>, path: &[&str], strays: &[Def<'a>]) -> bool {
        let is_found = |path: syn::Path| matches!(self.find_macro(from, &path), Resolved::Def { .. });
        let is_renamed = || self.named(path[path.len() - 1]).iter().any(|it| it.kind == Kind::Use);
        (!strays.is_empty() || !self.is_located())
            && !syn::parse_str(&path.join("::")).is_ok_and(is_found)
            && !is_renamed()
    }
}
