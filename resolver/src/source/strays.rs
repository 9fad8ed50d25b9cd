//! Macros and files of the crate that its modules' own items do not show.

use super::names::Resolved;
use super::unlisted::{is_macro_name, macro_paths};
use super::{Def, Kind, Source, is_name, macro_calls};
use crate::collections::CollectVec;

/// Whether it has a `mod name;`, or is a macro that writes one.
fn declares_file(def: Def) -> bool {
    let declares = |tokens: &[&str], at: usize| matches!(tokens[at..], ["mod", _, ";", ..] | ["mod", "$", _, ";", ..]);
    let tokens = if def.mentions("mod") { def.tokens() } else { Vec::new() };
    (0..tokens.len()).any(|at| declares(&tokens, at))
}

/// Whether a macro may be called in it by a name that a rule or an import fills in.
fn may_disguise_call(def: Def) -> bool {
    let tokens = def.tokens();
    let is_odd = |at: usize| match (&tokens[..at], &tokens[at + 1..]) {
        (_, ["=", ..]) => false,
        ([.., "$", _] | [.., "+" | "*" | "?"], _) | (_, ["," | ")" | "]" | "}", ..]) => true,
        ([.., "macro_rules"], _) => false,
        ([.., name], ["$", ..]) => is_macro_name(def, name),
        _ => false,
    };
    let is_imported = |name: &&str| tokens.windows(2).any(|it| it[0] == *name && matches!(it[1], ";" | "," | "}"));
    (0..tokens.len()).any(|at| tokens[at] == "!" && is_odd(at))
        || (tokens.contains(&"use") && macro_calls(def).iter().any(is_imported))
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
            // What a body defines is seen outside only if it is exported, there or in a file.
            _ => {
                count(def, "macro_export") > 0
                    || (count(def, "macro_rules") > 0 && self.may_call_with(def, "macro_export"))
                    || (def.mentions("path") && declares_file(def))
                    || (def.mentions("include") && macro_calls(def).contains(&"include"))
                    || self.may_call_with(def, "path")
            }
        };
        self.modules().into_iter().flat_map(|module| self.members(module)).copied().filter(is_stray).collect_vec()
    }

    /// Whether it calls a macro of the crate's whose words are not known, itself or through other macros.
    pub(super) fn may_call_unseen_macro(&self, def: Def<'a>, strays: &[Def<'a>]) -> bool {
        let called = self.all_rules().into_iter().filter(|rules| self.may_define(def, rules.name())).collect_vec();
        let is_expanded = def.kind == Kind::Invocation && self.expansion(def).is_some();
        let is_macro = |name: &str| is_name(name) && self.named(name).iter().any(|it| it.kind == Kind::Rules);
        let mut given = self.placed_tokens(def).into_iter().filter(|it| it.1 && !is_expanded && is_macro(it.0));
        let mut paths = [def].into_iter().chain(called.iter().copied()).flat_map(macro_paths);
        called.iter().any(|rules| rules.is_disguised())
            || (!strays.is_empty() && [def].iter().chain(&called).any(|&it| may_disguise_call(it)))
            || paths.any(|path| self.may_be_redefined(path[path.len() - 1], strays) || self.is_lost(def, &path, strays))
            || given.any(|it| self.may_be_redefined(it.0, strays))
    }

    /// Whether a macro's name may mean one whose rules are not among those of the crate's modules.
    fn may_be_redefined(&self, name: &str, strays: &[Def<'a>]) -> bool {
        let (listed, named) = (self.all_rules(), self.named(name));
        let is_unlisted = |it: &Def<'a>| {
            it.kind == Kind::Rules
                && !it.is_library()
                && !listed.contains(it)
                && it.parent.is_some_and(|it| it.kind != Kind::Block)
        };
        let defines = |stray: &Def<'a>| {
            let uses = || stray.tokens().windows(2).filter(|it| it[0] == name && it[1] != "!").count();
            stray.mentions(name) && uses() > usize::from(stray.kind == Kind::Rules && stray.name == name)
        };
        named.iter().any(is_unlisted)
            || (named.iter().any(|it| it.kind == Kind::Use) && (!strays.is_empty() || self.has_other_files()))
            || (!name.is_ascii() && self.spellings().iter().all(|it| it.0 != name))
            || strays.iter().any(defines)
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
