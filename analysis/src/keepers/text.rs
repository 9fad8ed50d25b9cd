//! Rules out writers by their words alone. That is quick, and works for code that `typing` refuses.

use super::Guard;
use crate::collections::{CollectVec, PushAll};
use crate::source::{Def, Kind};
use crate::typing::{Head, Ty, Types};

/// The methods of `Option` that only look.
const LOOKS: [&str; 4] = ["as_ref", "as_deref", "is_some", "is_none"];

pub struct Scanner<'t, 'a> {
    types: &'t Types<'a>,
    guard: Guard<'a>,
    /// The names of the guard's type, and those by which a value can be built or taken apart.
    names: Vec<String>,
    constructors: Vec<String>,
    /// The fields that matter, with their types.
    fields: Vec<(String, Ty<'a>)>,
}

fn has(words: &[String], token: &str) -> bool {
    words.iter().any(|word| word == token)
}

impl<'t, 'a> Scanner<'t, 'a> {
    pub fn new(types: &'t Types<'a>, guard: Guard<'a>) -> Self {
        let source = types.source;
        let mut names = source.aliases(guard.def.name());
        let aliases = source.aliases_of_types();
        for next in 0.. {
            let Some(name) = names.get(next).cloned() else { break };
            let is_new = |alias: &&Def<'a>| {
                alias.mentions(&name) && !has(&names, alias.name()) && types.declared(**alias).def() == Some(guard.def)
            };
            let new = aliases.iter().filter(is_new).flat_map(|alias| source.aliases(alias.name())).collect_vec();
            names.push_all(new);
        }
        let constructors = match guard.def.kind {
            Kind::Enum => source.aliases(types.variants(guard.def)[types.empty_and_full(guard.ty(types)).1].name()),
            _ => names.clone(),
        };
        let matters = |ty: Ty<'a>| {
            types.holds_trees(ty) || !(guard.is_wrapper || matches!(ty.head, Head::Param(..) | Head::Foreign(_)))
        };
        let fields = types
            .declared_fields(guard.def)
            .iter()
            .filter(|it| matters(it.2))
            .map(|it| (it.0.clone(), it.2))
            .collect_vec();
        Self { types, guard, names, constructors, fields }
    }

    fn is_in_own_impl(&self, def: Def<'a>) -> bool {
        let owner = def.ancestors().find(|around| around.kind == Kind::Impl);
        owner.is_some_and(|owner| {
            self.names.iter().any(|name| self.types.source.may_define(owner, name))
                && self.types.declared(owner).def().is_none_or(|it| it == self.guard.def)
        })
    }

    fn has_a_word(&self, def: Def<'a>) -> bool {
        let mut words = self.constructors.iter().chain(self.fields.iter().map(|field| &field.0));
        words.any(|word| self.types.source.may_define(def, word))
            || (self.types.source.may_define(def, "Self") && self.is_in_own_impl(def))
    }

    pub fn is_unsafe(&self, def: Def<'a>) -> bool {
        def.mentions("unsafe")
            && def.tokens().contains(&"unsafe")
            && (self.has_a_word(def)
                || (def.kind == Kind::Function && self.types.has_trees(&self.types.signature(def))))
    }

    pub fn may_write(&self, def: Def<'a>) -> bool {
        if !self.has_a_word(def) {
            return false;
        }
        let (tokens, is_own) = (def.tokens(), self.guard.def.kind == Kind::Struct && self.is_in_own_impl(def));
        let Some(function) = def.function().filter(|_| !self.calls_own_macro(&tokens)) else { return true };
        let body = &tokens[tokens.iter().position(|token| *token == "{").unwrap_or(tokens.len())..];
        let follows = |at: usize, wanted: &[&str]| body[at + 1..].starts_with(wanted);
        let builds = |at: usize| {
            (has(&self.constructors, body[at]) || (is_own && body[at] == "Self"))
                && (!follows(at, &[":", ":"]) || follows(at, &[":", ":", "<"]))
        };
        let first = function.signature.receiver().and(self.types.signature(def).inputs.first().copied());
        let is_self_safe =
            first.is_some_and(|it| it.head == Head::Ref(false)) || (is_own && self.uses_up_self(def, body));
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
                    || (is_self_safe && at == start + 2 && body[start] == "self"))
            })
        };
        (1..body.len()).any(|at| builds(at) || changes(at))
    }

    fn calls_own_macro(&self, tokens: &[&str]) -> bool {
        let is_own =
            |name: &str| self.types.source.named(name).iter().any(|it| !it.is_library() && it.kind != Kind::Function);
        tokens.windows(3).any(|it| it[1] == "!" && matches!(it[2], "(" | "[" | "{") && is_own(it[0]))
    }

    /// Whether a wrapper's method is the last to see `self`, and shows only its fields to other code.
    fn uses_up_self(&self, def: Def<'a>, body: &[&str]) -> bool {
        let (signature, declared) = (self.types.signature(def), self.types.declared_fields(self.guard.def));
        let is_drop = || {
            let implemented = def.owner().and_then(|owner| self.types.implemented(owner)?.def);
            implemented == Some(self.types.source.standard("Drop"))
        };
        let names_a_field = |at: usize| match body[at + 1..] {
            [".", field, after, ..] => after != "(" && declared.iter().any(|it| it.0 == field),
            _ => false,
        };
        self.guard.is_wrapper
            && !self.types.lends_tree(self.guard.ty(self.types))
            && signature.inputs.first().is_some_and(|first| first.def() == Some(self.guard.def) || is_drop())
            && (0..body.len()).all(|at| body[at] != "self" || names_a_field(at))
    }
}
