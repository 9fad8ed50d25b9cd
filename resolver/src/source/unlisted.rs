//! Code that no list of definitions shows, found by its words: items in unusual places, and files that are brought in.

use super::{Def, Kind, Source};
use crate::collections::CollectVec;

/// The words that may stand before a `!` and a bracket, and are no macro.
const KEYWORDS: [&str; 7] = ["if", "while", "return", "match", "in", "break", "mut"];

/// Whether one of a definition's tokens is a name or a keyword.
pub fn is_name(token: &str) -> bool {
    token.starts_with(|it: char| !it.is_ascii() || it.is_alphabetic() || it == '_') && !token.contains('"')
}

/// Whether a word before a `!` and a bracket calls a macro.
fn is_macro_name(def: Def, word: &str) -> bool {
    is_name(word) && (!KEYWORDS.contains(&word) || def.text().contains(&format!("r#{word}")))
}

fn is_owner(def: Def) -> bool {
    matches!(def.kind, Kind::Impl | Kind::Trait)
}

/// A definition's tokens, but only the heading of an impl or a trait.
fn own_tokens(def: Def<'_>) -> Vec<&str> {
    let (mut tokens, mut depth) = (def.tokens(), 0);
    let opens_last = |token: &&str| {
        depth += i32::from(*token == "}") - i32::from(*token == "{");
        depth == 0
    };
    let members = is_owner(def).then(|| tokens.iter().rposition(opens_last)).flatten();
    tokens.truncate(members.unwrap_or(tokens.len()));
    tokens
}

/// The paths of the macros that a definition calls.
pub(super) fn macro_paths(def: Def<'_>) -> Vec<Vec<&str>> {
    let tokens = if def.text().contains('!') { own_tokens(def) } else { Vec::new() };
    let is_call = |&at: &usize| matches!(tokens[at..], [name, "!", "(" | "[" | "{", ..] if is_macro_name(def, name));
    let path = |last: usize| {
        let before =
            |&at: &usize| matches!(tokens[..at], [.., name, ":", ":"] if is_macro_name(def, name)).then(|| at - 3);
        let backwards = std::iter::successors(Some(last), before).collect_vec();
        backwards.into_iter().rev().map(|at| tokens[at]).collect_vec()
    };
    (0..tokens.len()).filter(is_call).map(path).collect_vec()
}

/// Their last names.
pub fn macro_calls(def: Def<'_>) -> Vec<&str> {
    macro_paths(def).into_iter().filter_map(|mut path| path.pop()).collect_vec()
}

/// The keywords of the items that have code.
const DEFINING: [&str; 3] = ["fn", "const", "static"];

/// The tokens after which `impl` starts an item, and no type.
pub(super) const BEFORE_IMPL: [&str; 5] = ["{", "}", ";", "]", "unsafe"];

/// The number of times that `impl` may start an item among these tokens, other than at their start.
fn impls_in(placed: &[(&str, bool)]) -> usize {
    let starts_one = |pair: &&[(&str, bool)]| {
        pair[1].0 == "impl"
            && (BEFORE_IMPL.contains(&pair[0].0) || (pair[1].1 && !matches!(pair[0].0, ":" | ">" | "&")))
    };
    placed.windows(2).skip_while(|pair| pair[1].0 != "{" && pair[1].0 != "!").filter(starts_one).count()
}

/// Whether the tokens have a `mod name;`, or are a macro's that writes one.
pub(super) fn declares_file(tokens: &[&str]) -> bool {
    (0..tokens.len()).any(|at| matches!(tokens[at..], ["mod", _, ";", ..] | ["mod", "$", _, ";", ..]))
}

fn is_macro(def: Def) -> bool {
    matches!(def.kind, Kind::Rules | Kind::Invocation)
}

impl<'a> Source<'a> {
    /// Each token of a definition, with whether a macro of the crate's may put it anywhere. Where one is in sight, any
    /// call may be of that one under another name.
    pub(super) fn placed_tokens(&self, def: Def<'a>) -> Vec<(&'a str, bool)> {
        let (tokens, mut depth) = (own_tokens(def), 0);
        let has_own = tokens.contains(&"macro_rules") || self.spellings().iter().any(|it| tokens.contains(&it.0));
        let is_call = |at: usize| match tokens[..at] {
            [.., "macro_rules", "!", _] => true,
            [.., name, "!"] => has_own && is_macro_name(def, name),
            _ => false,
        };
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

    /// The same for the definitions that are listed in it.
    fn listed_code(&self, def: Def<'a>) -> usize {
        let count = |&member: &Def<'a>| match member.kind {
            Kind::Block => self.listed_code(member),
            Kind::Impl | Kind::Trait => self.with_code(member) + self.listed_code(member),
            Kind::Rules | Kind::Variant => 0,
            _ => self.with_code(member),
        };
        self.members(def).iter().map(count).sum()
    }

    /// Whether a macro that it names may write this word.
    fn expands_to(&self, def: Def<'a>, word: &str) -> bool {
        let names = |tokens: Vec<&str>| {
            self.spellings().iter().any(|it| tokens.contains(&it.0) && self.vocabulary_has(it.0, word))
        };
        self.may_call_with(def, word) && names(own_tokens(def))
    }

    /// Whether an item with code may be defined in it that is none of its members: in a macro's call, a type or a heading.
    pub fn hides_code(&self, def: Def<'a>) -> bool {
        if matches!(def.kind, Kind::Module | Kind::Unseen | Kind::Use) || is_macro(def) {
            return false;
        }
        let own = usize::from(matches!(def.kind, Kind::Function | Kind::Const | Kind::Static));
        let may_be_written = DEFINING.iter().map(|word| def.text().matches(word).count()).sum::<usize>() > own;
        let is_unlisted = |found: usize| found > own && (is_owner(def) || found > own + self.listed_code(def));
        (may_be_written && is_unlisted(self.with_code(def))) || DEFINING.iter().any(|word| self.expands_to(def, word))
    }

    /// Whether an impl may stand in it that no search finds. That may take a call or add a `Drop`, whatever it names.
    fn hides_impl(&self, def: Def<'a>) -> bool {
        let listed = || self.within(def).into_iter().skip(1).filter(|it| it.kind == Kind::Impl).count();
        let is_written = || match self.placed_tokens(def) {
            placed if is_owner(def) => impls_in(&placed) > 0,
            placed => impls_in(&placed) > listed(),
        };
        let writes_one = |rules: Def<'a>| impls_in(&rules.tokens().into_iter().map(|it| (it, false)).collect_vec()) > 0;
        (def.mentions("impl") && is_written())
            || (self.expands_to(def, "impl") && self.called_rules(def).into_iter().any(writes_one))
    }

    /// Whether it may bring in a file, which is then not read.
    fn may_bring_in_file(&self, def: Def<'a>) -> bool {
        const WORDS: [&str; 2] = ["mod", "include"];
        let calls_by_name =
            |it: Def<'a>| it.tokens().windows(3).any(|it| matches!(it, ["$", _, "!"] | [_, "+" | "*", "!"]));
        let takes_names = || calls_by_name(def) || self.called_rules(def).into_iter().any(calls_by_name);
        let is_written = || {
            let tokens = own_tokens(def);
            declares_file(&tokens)
                || tokens.windows(2).any(|it| matches!(it, ["include", "!" | "as"]))
                || self
                    .placed_tokens(def)
                    .iter()
                    .any(|(word, is_given)| *is_given && (*word == "mod" || (*word == "include" && takes_names())))
        };
        (WORDS.iter().any(|word| def.mentions(word)) && is_written())
            || WORDS.iter().any(|word| self.expands_to(def, word))
    }

    /// Whether a module may have code whose words are not known, or an impl that is not listed, in those of its definitions that count.
    pub fn has_unknown_code(&self, module: Def<'a>, counts: &dyn Fn(Def<'a>) -> bool) -> bool {
        let has_some = |def: Def<'a>| match def.kind {
            Kind::Module => Self::is_in_own_file(def) && self.file_of(def).is_none(),
            Kind::Unseen | Kind::Block | Kind::Rules | Kind::Use | Kind::Variant => false,
            // What a call expands to is among the definitions itself, but for the values in the library's macros.
            Kind::Invocation if self.expansion(def).is_some() => {
                (def.name != "include" && self.may_call_unseen_macro(def))
                    || (self.rules_of(def).is_some_and(Def::is_library) && self.hides_impl(def))
            }
            _ => {
                self.may_bring_in_file(def)
                    || (def.kind != Kind::Invocation && self.hides_impl(def))
                    || (def.text().contains('!') && self.may_call_unseen_macro(def))
            }
        };
        self.all_with_calls(module).into_iter().any(|def| has_some(def) && counts(def))
    }
}
