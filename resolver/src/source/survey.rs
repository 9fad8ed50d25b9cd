//! Searches over the whole crate.

use super::lexer::words;
use super::{Def, Kind, Map, Source};
use crate::collections::{CollectVec, PushAll, sorted_by};
use std::cell::RefCell;
use std::rc::Rc;

/// What searches have found.
#[derive(Default)]
pub(super) struct Found<'a> {
    /// For the name of each struct and enum, whether it can mean nothing but a struct or an enum of that name.
    plain_names: std::cell::OnceCell<Map<&'a str, bool>>,
    has_unread_parts: std::cell::OnceCell<bool>,
    pub stray_macros: std::cell::OnceCell<Vec<Def<'a>>>,
    /// For each macro call, whether it may declare a module with a file of its own.
    pub declares_file: RefCell<Map<Def<'a>, bool>>,
    searches: RefCell<Map<String, Rc<[Def<'a>]>>>,
}

impl<'a> Source<'a> {
    /// Visits each definition that could have this word and apply to the whole crate: the members of modules, impls
    /// and traits, and those of the bodies that hold impls or marks.
    fn survey(&self, word: &str, visit: &mut dyn FnMut(Def<'a>)) {
        let mut pending = vec![self.root()];
        while let Some(scope) = pending.pop() {
            for def in self.expanded_for(scope, word) {
                visit(def);
                let is_entered = match def.kind {
                    Kind::Module | Kind::Block => true,
                    Kind::Impl | Kind::Trait => def.0.text.is_none() || self.may_define(def, word),
                    Kind::Function | Kind::Const | Kind::Static => {
                        def.0.text.is_none()
                            || ((word == "amortised" || def.has_inner_impl()) && self.may_define(def, word))
                    }
                    _ => false,
                };
                pending.push_all(is_entered.then_some(def));
            }
        }
    }

    /// Every definition of the crate and the library that has this name, every impl of a trait of this name, and
    /// each macro call that may define the name but cannot be expanded. Some may not be compiled.
    pub fn named(&self, name: &str) -> Rc<[Def<'a>]> {
        if let Some(known) = self.index.found.searches.borrow().get(name) {
            return known.clone();
        }
        let mut found = Vec::new();
        self.survey(name, &mut |def| {
            let is_named = match def.kind {
                Kind::Use => def.text().contains("as") && def.mentions(name),
                Kind::Invocation => Self::defines_visibly(def, name),
                _ => def.name == name,
            };
            found.push_all(is_named.then_some(def));
        });
        let mut found = sorted_by(&found, |a, b| a.id.cmp(&b.id));
        found.append(&mut self.all_standard(name));
        let found: Rc<[_]> = found.into();
        self.index.found.searches.borrow_mut().insert(name.to_owned(), found.clone());
        found
    }

    /// Whether a macro call that cannot be expanded has the name after a keyword that defines one.
    pub(super) fn defines_visibly(invocation: Def<'a>, name: &str) -> bool {
        const DEFINING: [&str; 11] =
            ["fn", "struct", "enum", "type", "const", "static", "ref", "mod", "trait", "as", "impl"];
        words(invocation.text()).windows(2).any(|pair| pair[1] == name && DEFINING.contains(&pair[0]))
    }

    /// The name of the type that a member's inherent impl is for, where that is sure without parsing either.
    pub fn plain_subject(&self, member: Def<'a>) -> Option<&'a str> {
        let owner = member.owner().filter(|owner| owner.parent.is_some_and(|it| it.kind == Kind::Module))?;
        let subject = owner.0.text.filter(|_| owner.home() == super::Home::Crate)?.1.subject.as_deref()?;
        let names = self.index.found.plain_names.get_or_init(|| {
            let (mut names, modules) =
                (Map::default(), if self.has_other_files() { Vec::new() } else { self.modules() });
            for &def in modules.into_iter().flat_map(|module| self.members(module)) {
                match def.kind {
                    Kind::Struct | Kind::Enum => _ = names.entry(def.name()).or_insert(true),
                    Kind::Alias => names.insert(def.name(), false),
                    Kind::Use if !def.mentions("as") => {}
                    Kind::Use | Kind::Rules | Kind::Invocation => {
                        words(def.text()).into_iter().for_each(|word| names.insert(word, false))
                    }
                    _ => {}
                }
            }
            names
        });
        (names.get(subject) == Some(&true)).then_some(subject)
    }

    /// Every module of the crate, from the outside in.
    pub fn modules(&self) -> Vec<Def<'a>> {
        let mut modules = vec![self.root()];
        for next in 0.. {
            let Some(&module) = modules.get(next) else { break };
            modules.push_all(self.members(module).iter().copied().filter(|member| member.kind == Kind::Module));
        }
        modules
    }

    /// As [`Self::all_with_calls`], less the calls that can be expanded.
    fn all_in(&self, module: Def<'a>) -> Vec<Def<'a>> {
        let mut all = self.all_with_calls(module);
        all.retain(|&def| def.kind != Kind::Invocation || self.expansion(def).is_none());
        all
    }

    /// Every definition within a module at any depth, with what macro calls define. Some may not be compiled.
    pub(super) fn all_with_calls(&self, module: Def<'a>) -> Vec<Def<'a>> {
        let (mut all, mut pending) = (Vec::new(), vec![module]);
        while let Some(def) = pending.pop() {
            let expansion = (def.kind == Kind::Invocation).then(|| self.expansion(def)).flatten();
            let has_items = match def.kind {
                Kind::Function | Kind::Const | Kind::Static => {
                    const DEFINING: [&str; 4] = ["fn", "const", "static", "type"];
                    DEFINING.iter().map(|word| def.text().matches(word).count()).sum::<usize>() > 1
                        && words(def.text()).iter().filter(|word| DEFINING.contains(word)).count() > 1
                }
                kind => matches!(kind, Kind::Module | Kind::Unseen | Kind::Impl | Kind::Trait | Kind::Block),
            };
            all.push(def);
            pending
                .push_all(expansion.unwrap_or(if has_items { self.members(def) } else { &[] }).iter().rev().copied());
        }
        all
    }

    /// Everything within a module that may hold code which runs.
    pub fn code_in(&self, module: Def<'a>) -> Vec<Def<'a>> {
        let has_code = |&def: &Def<'a>| match def.kind {
            Kind::Function | Kind::Const | Kind::Static | Kind::Invocation => true,
            Kind::Block => false,
            // An array's length, a const argument or a discriminant can hold an impl.
            _ => self.hides_code(def),
        };
        self.all_in(module).into_iter().filter(has_code).collect_vec()
    }

    /// The crate's impls, with those in bodies and those that its macros write. Some may not be compiled.
    pub fn impls(&self) -> Vec<Def<'a>> {
        let mut all = Vec::new();
        self.survey("impl", &mut |def| all.push_all((def.kind == Kind::Impl).then_some(def)));
        all
    }

    /// The crate's `type` items.
    pub fn aliases_of_types(&self) -> Vec<Def<'a>> {
        self.all_in(self.root()).into_iter().filter(|def| def.kind == Kind::Alias).collect_vec()
    }

    /// Whether code beside the annotated item can name the definition by its bare name.
    pub fn is_at_hand(&self, def: Def<'a>) -> bool {
        let own = self.own();
        def.parent == Some(if own.kind == Kind::Module { own } else { own.module() })
    }

    /// Whether the word stands anywhere in the crate.
    pub fn mentions(&self, word: &str) -> bool {
        let has = |module: &Def<'a>| self.file_of(*module).is_some_and(|file| file.mentions(word));
        self.modules().iter().any(has) || if self.is_located() { self.root() } else { self.own() }.mentions(word)
    }

    /// Whether code that was not read could add to the crate's impls.
    pub fn has_unread_parts(&self) -> bool {
        let unread = |def: &Def<'a>| match def.kind {
            Kind::Invocation => self.rules_of(*def).is_none(),
            // Only typing expands a macro's call in a body.
            Kind::Function | Kind::Const | Kind::Static => self.may_call_with(*def, "impl"),
            _ => Self::is_in_own_file(*def) && self.file_of(*def).is_none(),
        };
        let search = || self.modules().into_iter().any(|module| self.members(module).iter().any(unread));
        *self
            .index
            .found
            .has_unread_parts
            .get_or_init(|| !self.is_located() || search() || !self.stray_macros().is_empty())
    }
}
