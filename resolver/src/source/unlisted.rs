//! Code that no list of definitions shows, found by its words: items in unusual places, files that a body brings in,
//! and macros whose rules are not among the crate's items.

use super::{Def, Kind, Source};
use crate::collections::CollectVec;

/// The words that may stand before a `!` and a bracket, and are no macro.
const KEYWORDS: [&str; 7] = ["if", "while", "return", "match", "in", "break", "mut"];

/// Whether one of a definition's tokens is a name or a keyword.
pub fn is_name(token: &str) -> bool {
    token.starts_with(|it: char| !it.is_ascii() || it.is_alphabetic() || it == '_') && !token.contains('"')
}

/// The names of the macros that a definition calls.
pub fn macro_calls(def: Def<'_>) -> Vec<&str> {
    let tokens = if def.text().contains('!') { def.tokens() } else { Vec::new() };
    let is_keyword = |word: &str| KEYWORDS.contains(&word) && !def.text().contains(&format!("r#{word}"));
    let is_name = |word: &str| is_name(word) && !is_keyword(word);
    let calls = tokens.windows(3).filter(|it| it[1] == "!" && matches!(it[2], "(" | "[" | "{") && is_name(it[0]));
    calls.map(|call| call[0]).collect_vec()
}

/// The keywords of the items that have code.
const DEFINING: [&str; 3] = ["fn", "const", "static"];

/// Whether it has a `mod name;`, or is a macro that writes one.
fn declares_file(def: Def) -> bool {
    let declares = |tokens: &[&str], at: usize| matches!(tokens[at..], ["mod", _, ";", ..] | ["mod", "$", _, ";", ..]);
    let tokens = if def.mentions("mod") { def.tokens() } else { Vec::new() };
    (0..tokens.len()).any(|at| declares(&tokens, at))
}

fn is_macro(def: Def) -> bool {
    matches!(def.kind, Kind::Rules | Kind::Invocation)
}

impl<'a> Source<'a> {
    /// A definition's tokens, each with whether it is given to one of the crate's macros, which may put it anywhere.
    fn placed_tokens(&self, def: Def<'a>) -> Vec<(&'a str, bool)> {
        let (tokens, spellings, mut depth) = (def.tokens(), self.spellings(), 0);
        let is_call = |at: usize| matches!(tokens[..at], [.., name, "!"] if spellings.iter().any(|it| it.0 == name));
        let place = |at: usize| {
            match tokens[at] {
                "(" | "[" | "{" if depth > 0 || is_call(at) => depth += 1,
                ")" | "]" | "}" if depth > 0 => depth -= 1,
                _ => {}
            }
            (tokens[at], depth > 0)
        };
        (0..tokens.len()).map(place).collect_vec()
    }

    /// The number of functions, constants and statics that a definition may have, itself included.
    fn with_code(&self, def: Def<'a>) -> usize {
        let placed = self.placed_tokens(def);
        let tokens = placed.iter().map(|it| it.0).collect_vec();
        let defines = |&at: &usize| match tokens[at..] {
            [word, ..] if placed[at].1 => DEFINING.contains(&word),
            ["fn", name, ..] => name != "(",
            // Not a const parameter, and not the `*const` of a path.
            ["const", _, ":", ..] => !matches!(tokens[..at].last(), Some(&("<" | "," | "*"))),
            ["static", _, ":", ..] | ["static", "mut", _, ":", ..] => true,
            _ => false,
        };
        (0..tokens.len()).filter(defines).count()
    }

    /// Whether a macro that it calls, other than among the members of an impl or a trait, may write this word.
    fn expands_to(&self, def: Def<'a>, word: &str) -> bool {
        let in_members =
            |name: &str| self.members(def).iter().flat_map(|&it| macro_calls(it)).filter(|it| *it == name).count();
        let (calls, is_owner) = (macro_calls(def), matches!(def.kind, Kind::Impl | Kind::Trait));
        let is_own = |name: &str| !is_owner || calls.iter().filter(|it| **it == name).count() > in_members(name);
        calls.iter().any(|name| self.vocabulary_has(name, word) && is_own(name))
    }

    /// Whether an item with code may be defined in it that is none of its members: in a macro's call, a type or a heading.
    pub fn hides_code(&self, def: Def<'a>) -> bool {
        if matches!(def.kind, Kind::Module | Kind::Unseen) || is_macro(def) {
            return false;
        }
        let own = usize::from(matches!(def.kind, Kind::Function | Kind::Const | Kind::Static));
        let members = || self.members(def).iter().copied().filter(|it| it.kind != Kind::Variant);
        let is_unlisted = || {
            self.with_code(def) > own + members().map(|it| self.with_code(it)).sum::<usize>()
                || members().any(|member| member.kind == Kind::Block && self.hides_code(member))
        };
        let may_be_written = DEFINING.iter().map(|word| def.text().matches(word).count()).sum::<usize>() > own;
        (may_be_written && self.with_code(def) > own && is_unlisted())
            || DEFINING.iter().any(|word| self.expands_to(def, word))
    }

    /// Whether a body or a macro's call may bring in a file, which is then not read.
    pub fn may_bring_in_file(&self, def: Def<'a>) -> bool {
        const WORDS: [&str; 2] = ["mod", "include"];
        let is_written = || {
            def.tokens().windows(3).any(|it| matches!(it, ["mod", _, ";"] | ["include", "!" | "as", _]))
                || self.placed_tokens(def).iter().any(|(word, is_given)| *is_given && WORDS.contains(word))
        };
        (WORDS.iter().any(|word| def.mentions(word)) && is_written())
            || WORDS.iter().any(|word| self.expands_to(def, word))
    }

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
    pub fn stray_macros(&self) -> Vec<Def<'a>> {
        let count = |def: Def<'a>, word: &str| {
            if def.mentions(word) { def.tokens().iter().filter(|it| **it == word).count() } else { 0 }
        };
        let is_stray = |&def: &Def<'a>| match def.kind {
            Kind::Module => false,
            Kind::Use => count(def, "include") > 0,
            Kind::Rules => count(def, "macro_rules") > 1 || count(def, "include") > 0,
            Kind::Invocation => ["macro_rules", "include"].iter().any(|word| self.may_define(def, word)),
            // A module in a body has a file only by its `path`.
            _ => count(def, "macro_export") > 0 || (def.mentions("path") && declares_file(def)),
        };
        self.modules().into_iter().flat_map(|module| self.members(module)).copied().filter(is_stray).collect_vec()
    }

    /// Whether it calls a macro of the crate's whose words are not known, itself or through other macros. One that is
    /// not found may be one of the `strays`', and where the crate cannot be read, may be anything.
    pub fn may_call_unseen_macro(&self, def: Def<'a>, strays: &[Def<'a>]) -> bool {
        let (listed, may_be_stray) = (self.all_rules(), !strays.is_empty() || !self.is_located());
        let is_unseen = |name: &str| {
            let named = self.named(name);
            let has = |kind: Kind| named.iter().any(|it| it.kind == kind);
            let is_unlisted = |it: &Def<'a>| {
                it.kind == Kind::Rules
                    && !it.is_library()
                    && !listed.contains(it)
                    && it.parent.is_some_and(|it| it.kind != Kind::Block)
            };
            let defines = |stray: &Def<'a>| {
                stray.mentions(name) && stray.tokens().windows(2).any(|it| it[0] == name && it[1] != "!")
            };
            named.iter().any(is_unlisted)
                || (has(Kind::Use) && (!strays.is_empty() || self.has_other_files()))
                || (may_be_stray && !has(Kind::Rules) && !has(Kind::Use))
                || strays.iter().any(defines)
        };
        let called = listed.iter().copied().filter(|rules| self.may_define(def, rules.name()));
        let is_given = |it: (&str, bool)| {
            it.1 && is_name(it.0) && self.named(it.0).iter().any(|it| it.kind == Kind::Rules) && is_unseen(it.0)
        };
        [def].into_iter().chain(called).flat_map(macro_calls).any(is_unseen)
            || self.placed_tokens(def).into_iter().any(is_given)
    }
}
