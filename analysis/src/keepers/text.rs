//! Rules out writers by their words alone: quickly those that do not name the guard, and with more care those that
//! `typing` refuses.

use super::Guard;
use super::tokens::{body, is_handed_over, is_in_braces, is_in_type, opening, past_arguments};
use crate::collections::{CollectVec, PushAll, Set};
use crate::source::names::Resolved;
use crate::source::{Def, Kind, Source, macro_calls, may_be_respelt, name};
use crate::typing::{Head, Ty, Types};
use proc_macro2::Span;
use std::ops::RangeInclusive;
use syn::{FnArg, Pat};

/// The methods of `Option` that only look.
const LOOKS: [&str; 4] = ["as_ref", "as_deref", "is_some", "is_none"];

type Use<'u, 'a> = &'u dyn Fn(&[&str], RangeInclusive<usize>, Ty<'a>) -> bool;

pub struct Scanner<'t, 'a> {
    pub(super) types: &'t Types<'a>,
    pub(super) guard: Guard<'a>,
    /// The names of the guard's type, and those by which a value can be built or taken apart.
    names: Vec<String>,
    constructors: Vec<String>,
    /// The fields that matter, with their types.
    fields: Vec<(String, Ty<'a>)>,
    /// Whether the guard's own `Drop` may let other code see the structure.
    pub is_shown_when_dropped: bool,
}

fn has(words: &[String], token: &str) -> bool {
    words.iter().any(|word| word == token)
}

/// The outermost body that it stands in.
fn body_around(def: Def) -> Option<Def> {
    def.ancestors().skip(1).filter(|around| matches!(around.kind, Kind::Function | Kind::Const | Kind::Static)).last()
}

/// Whether it may call a macro that a body around it defines or imports.
fn may_call_local_macro(def: Def) -> bool {
    def.text().contains('!') && body_around(def).is_some()
}

/// Whether a body around it may give this word another name.
fn may_rename<'a>(source: &Source<'a>, def: Def<'a>, word: &str) -> bool {
    let has_all =
        |words: &[&str]| body_around(def).is_some_and(|it| words.iter().all(|word| source.may_define(it, word)));
    has_all(&[word, "type"]) || has_all(&[word, "use", "as"])
}

pub fn may_say<'a>(source: &Source<'a>, def: Def<'a>, word: &str) -> bool {
    source.may_define(def, word) || may_call_local_macro(def) || may_rename(source, def, word)
}

impl<'t, 'a> Scanner<'t, 'a> {
    pub fn new(types: &'t Types<'a>, guard: Guard<'a>) -> Self {
        let source = types.source;
        let mut names = source.aliases(guard.def.name());
        let aliases = source.aliases_of_types();
        for next in 0.. {
            let Some(name) = names.get(next).cloned() else { break };
            let is_new = |alias: &&Def<'a>| {
                let may_be_guard = |ty: Ty<'a>| {
                    ty.def() == Some(guard.def)
                        || matches!(ty.head, Head::Assoc(_) | Head::Param(..) | Head::Unknown(_))
                };
                (source.may_define(**alias, &name) || alias.mentions("as"))
                    && !has(&names, alias.name())
                    && may_be_guard(types.declared(**alias))
            };
            let new = aliases.iter().filter(is_new).flat_map(|alias| source.aliases(alias.name())).collect_vec();
            names.push_all(new);
        }
        let constructors = match guard.def.kind {
            Kind::Enum => source.aliases(types.variants(guard.def)[types.empty_and_full(guard.ty(types)).1].name()),
            _ => names.clone(),
        };
        let fields = types
            .declared_fields(guard.def)
            .iter()
            .filter(|it| guard.depends_on(types, it.2))
            .map(|it| (it.0.clone(), it.2))
            .collect_vec();
        Self { types, guard, names, constructors, fields, is_shown_when_dropped: false }
    }

    pub(super) fn may_name_guard(&self, def: Def<'a>) -> bool {
        self.names.iter().any(|name| self.types.source.may_define(def, name))
    }

    pub(super) fn is_in_own_impl(&self, def: Def<'a>) -> bool {
        let owner = def.ancestors().find(|around| around.kind == Kind::Impl);
        owner.is_some_and(|owner| {
            let subject = || self.types.instantiate(self.types.declared(owner), &[]);
            if self.may_name_guard(owner) || owner.mentions("as") {
                return subject().def().is_none_or(|it| it == self.guard.def);
            }
            // An alias may lead to the guard without its name. No other word shows that `Self(…)` builds it.
            self.fields.iter().any(|field| field.0.starts_with(|it: char| it.is_ascii_digit()))
                && (subject().def() == Some(self.guard.def)
                    || matches!(subject().head, Head::Assoc(_) | Head::Unknown(_)))
        })
    }

    fn words(&self) -> impl Iterator<Item = &String> {
        self.constructors.iter().chain(self.fields.iter().map(|field| &field.0))
    }

    /// Without one, it can neither build the guard nor reach a field of it.
    pub fn has_a_word(&self, def: Def<'a>) -> bool {
        self.words().any(|word| may_say(self.types.source, def, word))
            || (self.types.source.may_define(def, "Self") && self.is_in_own_impl(def))
    }

    pub fn is_unsafe(&self, def: Def<'a>) -> bool {
        def.mentions("unsafe")
            && def.tokens().contains(&"unsafe")
            && (self.has_a_word(def)
                || (def.kind == Kind::Function && self.types.has_trees(&self.types.signature(def))))
    }

    pub fn may_write(&self, def: Def<'a>) -> bool {
        self.may_write_beside(def, &|| self.uses_up_self(def), &|_, _, _| false)
    }

    /// Whether it names a wrapper's links, and only to print them or to take them away, which leaves no tree behind.
    pub fn only_empties(&self, def: Def<'a>) -> bool {
        let is_seen = std::cell::Cell::new(false);
        let is_standard = |name: &str| self.is_standard_macro(def, name);
        let empties = |body: &[&str], place: RangeInclusive<usize>, ty: Ty<'a>| {
            let is_taken = ty.is("Option") && body[place.end() + 1..].starts_with(&[".", "take", "(", ")"]);
            let empties = is_taken || is_handed_over(body, place, &is_standard);
            is_seen.set(is_seen.get() || empties);
            empties
        };
        self.guard.is_wrapper
            && !self.types.lends_tree(self.guard.ty(self.types))
            && !self.may_write_beside(def, &|| false, &empties)
            && is_seen.get()
    }

    /// Whether it may write, apart from the fields of `self` if that is `excused`, and from the uses of a field that are
    /// `harmless`: by the body's tokens, those of the place, and the field's type.
    pub(super) fn may_write_beside(
        &self,
        def: Def<'a>,
        is_excused: &dyn Fn() -> bool,
        is_harmless: Use<'_, 'a>,
    ) -> bool {
        if !self.has_a_word(def) {
            return false;
        }
        let (tokens, is_own) = (def.tokens(), self.guard.def.kind == Kind::Struct && self.is_in_own_impl(def));
        let Some(function) = def.function().filter(|_| !self.has_other_words(def)) else { return true };
        let (body, inputs) = (body(&tokens), &self.types.signature(def).inputs);
        let follows = |at: usize, wanted: &[&str]| body[at + 1..].starts_with(wanted);
        // The parameters through which nothing can be changed that anyone will see.
        let mut harmless = (is_own && is_excused()).then(|| "self".to_owned()).into_iter().collect_vec();
        let mut parameters = Set::default();
        for (parameter, input) in function.signature.inputs.iter().zip(inputs.iter()) {
            let word = match parameter {
                FnArg::Receiver(_) => "self".to_owned(),
                FnArg::Typed(typed) => match &*typed.pat {
                    // It may not be compiled, and another may have its name.
                    Pat::Ident(plain) if plain.subpat.is_none() && !typed.attrs.is_empty() => continue,
                    Pat::Ident(plain) if plain.subpat.is_none() => name(&plain.ident),
                    Pat::Wild(_) => continue,
                    _ => return true,
                },
            };
            // Hygiene lets a macro give two parameters one spelling.
            if !parameters.is_new(word.clone()) {
                return true;
            }
            let may_be_rebound = word != "self"
                && ((1..body.len())
                    .any(|at| body[at] == word && (!follows(at, &["."]) || body[..at].ends_with(&[":", ":"])))
                    || may_be_respelt(def.text(), &word)
                    || body.windows(3).any(|it| it == [":", ":", "*"] || matches!(it, ["{" | ",", "*", "," | "}"])));
            harmless.push_all((input.head == Head::Ref(false) && !may_be_rebound).then_some(word));
        }
        let builds = |at: usize| {
            let is_constructor = has(&self.constructors, body[at]) || (is_own && body[at] == "Self");
            let is_field = self.fields.iter().any(|field| field.0 == body[at]);
            let is_bare = (is_constructor && !follows(at, &[":", ":"])) || (is_field && body[at - 1] != ".");
            (is_constructor && self.may_construct(def, body, at))
                || (is_field && is_in_braces(body, at))
                || (is_bare && self.is_in_other_macro(def, body, at))
        };
        let changes = |at: usize| {
            let field = self.fields.iter().find(|field| field.0 == body[at]).filter(|_| body[at - 1] == ".");
            field.is_some_and(|field| {
                let start =
                    at - 2 * body[..at].rchunks(2).take_while(|pair| pair.last() == Some(&".")).count().min(at / 2);
                let is_borrowed =
                    body[..start].ends_with(&["&"]) && !matches!(body.get(at + 1), Some(&("." | "[" | "?")));
                let is_looked_at = field.1.is("Option") && LOOKS.iter().any(|look| follows(at, &[".", look, "("]));
                !(follows(at, &["("])
                    || is_borrowed
                    || is_looked_at
                    || (at == start + 2 && has(&harmless, body[start]))
                    || is_harmless(body, start..=at, field.1))
            })
        };
        (1..body.len()).any(|at| builds(at) || changes(at))
    }

    /// Whether a constructor's name at this place may be the constructor, and not just a type.
    fn may_construct(&self, def: Def<'a>, body: &[&str], at: usize) -> bool {
        let after = &body[at + 1..];
        let has_names = matches!(self.guard.def.fields(), Some(syn::Fields::Named(_)));
        match after {
            [":", ":", "<", ..] => !matches!(past_arguments(&after[2..]), Some([":", ":", ..])),
            [":", ":", ..] => false,
            _ if has_names => after.first() == Some(&"{"),
            _ if def.text().contains("r#let") => true,
            _ => !is_in_type(body, at),
        }
    }

    /// Whether the token is handed to another crate's macro, which may make anything of it.
    fn is_in_other_macro(&self, def: Def<'a>, body: &[&str], at: usize) -> bool {
        std::iter::successors(opening(body, at), |&open| opening(body, open)).any(|open| match body[..open] {
            [.., before, name, "!"] if macro_calls(def).contains(&name) => {
                before == ":" || !self.is_standard_macro(def, name)
            }
            _ => false,
        })
    }

    fn is_standard_macro(&self, def: Def<'a>, name: &str) -> bool {
        let found = self.types.source.find_macro(def, &syn::Ident::new(name, Span::call_site()).into());
        matches!(found, Resolved::Def { def: found, .. } if found.is_library()) && !def.mentions("use")
    }

    /// Whether its words may mislead: one of the crate's macros may write a part of it, the guard may have another name
    /// there, or rustc may read its letters otherwise.
    pub(super) fn has_other_words(&self, def: Def<'a>) -> bool {
        let (source, tokens) = (self.types.source, def.tokens());
        let is_own = |name: &str| {
            source.named(name).iter().any(|it| !it.is_library() && it.kind != Kind::Function)
                || tokens.windows(2).any(|pair| matches!(pair[0], "as" | "!") && pair[1] == name)
        };
        may_call_local_macro(def)
            || macro_calls(def).into_iter().any(is_own)
            || self.constructors.iter().any(|name| may_rename(source, def, name))
            || self.words().any(|word| may_be_respelt(def.text(), word))
    }
}
