//! Macro calls: which macro each means, the expansions of the crate's own, and the arguments of the library's.

use super::lexer::words;
use super::names::{Namespace, Resolved};
use super::{Def, Kind, Map, Source, Syntax, address, is_word, name, rules, too_deep};
use crate::collections::{CollectVec, PushAll};
use crate::limits;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use std::rc::Rc;
use syn::parse::{ParseStream, Parser};
use syn::{Expr, Item, Macro, Pat, Token};

/// The arguments of one of the library's macros.
pub struct Invocation {
    pub arguments: Vec<Expr>,
    /// The pattern and guard of `matches!`.
    pub pattern: Option<(Pat, Option<Expr>)>,
    /// The `;` of `vec![x; n]`.
    repeat: bool,
}

#[derive(Default)]
pub(super) struct Expansions<'a> {
    items: Map<Def<'a>, Option<&'a [Def<'a>]>>,
    arguments: Map<usize, &'a Invocation>,
    /// The words in the definitions of the crate's macros of each name, and in those that they call.
    vocabulary: Map<String, Vec<&'a str>>,
    all_rules: Option<Vec<Def<'a>>>,
    spellings: Option<Rc<[(&'a str, Def<'a>)]>>,
    count: usize,
    /// The files that have been included.
    files: usize,
    tokens: usize,
}

impl Invocation {
    fn parse(is_matches: bool, input: ParseStream) -> syn::Result<Self> {
        let mut invocation = Self { arguments: Vec::new(), pattern: None, repeat: false };
        while !input.is_empty() {
            if is_matches && invocation.arguments.len() == 1 {
                let pattern = Pat::parse_multi_with_leading_vert(input)?;
                let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
                invocation.pattern = Some((pattern, guard));
            } else {
                invocation.arguments.push(input.parse()?);
            }
            if input.parse::<Option<Token![;]>>()?.is_some() {
                invocation.repeat = true;
            } else if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(invocation)
    }

    pub fn expressions_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.arguments.iter_mut().chain(self.pattern.iter_mut().flat_map(|pattern| &mut pattern.1))
    }
}

impl ToTokens for Invocation {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let arguments = &self.arguments;
        tokens.extend(if self.repeat { quote!(#(#arguments);*) } else { quote!(#(#arguments),*) });
        if let Some((pattern, guard)) = &self.pattern {
            let guard = guard.iter();
            tokens.extend(quote!(, #pattern #(if #guard)*));
        }
    }
}

/// The parsed arguments of an analysis's macro calls, by the address of each call.
#[derive(Default)]
pub struct Invocations(Map<usize, usize>);

impl super::Parsed {
    /// Gives up the arguments, so that probes can go into the very syntax that was analysed.
    pub fn invocations(&mut self, places: &Invocations) -> Vec<(usize, &mut Invocation)> {
        self.invocations.iter_mut().filter_map(|it| Some((*places.0.get(&address(it))?, it))).collect_vec()
    }
}

/// The names that a format string may capture.
pub fn captured(format: &str) -> Vec<String> {
    let format = format.replace("{{", "");
    let holes = format.split('{').skip(1).filter_map(|rest| rest.split('}').next());
    holes.flat_map(|hole| hole.split(|c: char| !c.is_alphanumeric() && c != '_')).map(str::to_owned).collect_vec()
}

fn count(tokens: TokenStream) -> usize {
    let size = |token| if let proc_macro2::TokenTree::Group(group) = token { count(group.stream()) + 1 } else { 1 };
    tokens.into_iter().map(size).sum()
}

impl<'a> Source<'a> {
    pub fn invocations(&self) -> Invocations {
        let mut places = Map::default();
        for &(call, parsed) in self.expansions.borrow().arguments.iter() {
            places.insert(address(parsed), call);
        }
        Invocations(places)
    }

    pub fn arguments(&self, mac: &Macro, known: Def<'a>) -> Option<&'a Invocation> {
        if let Some(&parsed) = self.expansions.borrow().arguments.get(&address(mac)) {
            return Some(parsed);
        }
        let parse = |input: ParseStream| Invocation::parse(known.name == "matches", input);
        let parsed = &*self.parsed.invocations.alloc(parse.parse2(mac.tokens.clone()).ok()?);
        self.expansions.borrow_mut().arguments.insert(address(mac), parsed);
        Some(parsed)
    }

    /// The macro that a call in the definition `from` means, apart from those that its own body defines.
    pub fn find_macro(&self, from: Def<'a>, path: &syn::Path) -> Resolved<'a> {
        let textual = path
            .get_ident()
            .and_then(|ident| self.textual(from.ancestors().find(|it| it.kind != Kind::Block)?, &name(ident)));
        match textual
            .map(|def| Resolved::Def { def, rest: 0, guessed: false })
            .unwrap_or_else(|| self.resolve(from, path, Namespace::Macro))
        {
            Resolved::Def { def, rest, guessed } if def.is_library() => {
                Resolved::Def { def, rest, guessed: guessed || !self.is_located() }
            }
            other => other,
        }
    }

    /// The last macro of this name that is defined above a definition.
    pub(super) fn textual(&self, from: Def<'a>, name: &str) -> Option<Def<'a>> {
        if from.is_library() || !self.all_rules().iter().any(|rules| rules.name == name) {
            return None;
        }
        from.ancestors().find_map(|def| self.last_rules(def.parent?, def.position, name))
    }

    fn last_rules(&self, scope: Def<'a>, before: usize, name: &str) -> Option<Def<'a>> {
        let leaks = |module: Def<'a>| {
            let attributes = [module.attributes(), self.inner_attributes(module)];
            attributes.iter().any(|them| {
                !self
                    .conditions
                    .in_force(them, &|path| is_word(path, "macro_use") || is_word(path, "macro_escape"))
                    .is_empty()
            })
        };
        self.members(scope).iter().take(before).rev().find_map(|&member| match member.kind {
            Kind::Rules if member.name == name && self.is_enabled(member) => Some(member),
            Kind::Module if leaks(member) => self.last_rules(member, usize::MAX, name),
            _ => None,
        })
    }

    /// The macros that are defined in modules, and in the blocks around the annotated item.
    pub(super) fn all_rules(&self) -> Vec<Def<'a>> {
        if let Some(known) = &self.expansions.borrow().all_rules {
            return known.clone();
        }
        let scopes = self.modules().into_iter().chain(self.own().ancestors().filter(|def| def.kind == Kind::Block));
        let all = scopes.flat_map(|scope| self.members(scope)).copied().chain(self.within(self.own()));
        let all = all.filter(|def| def.kind == Kind::Rules).collect_vec();
        self.expansions.borrow_mut().all_rules = Some(all.clone());
        all
    }

    pub(super) fn exported(&self, name: &str) -> Option<Def<'a>> {
        let is_exported = |rules: &Def<'a>| rules.attributes().iter().any(|it| is_word(it.path(), "macro_export"));
        self.all_rules().into_iter().find(|rules| rules.name == name && is_exported(rules) && self.is_enabled(*rules))
    }

    /// Those macros, each under its own name and under every other that a module imports it as.
    pub(super) fn spellings(&self) -> Rc<[(&'a str, Def<'a>)]> {
        if let Some(known) = &self.expansions.borrow().spellings {
            return known.clone();
        }
        let mut all = self.all_rules().into_iter().map(|rules| (rules.name(), rules)).collect_vec();
        let modules = if all.is_empty() { Vec::new() } else { self.modules() };
        let imports = modules.into_iter().flat_map(|it| self.members(it)).filter(|def| def.kind == Kind::Use);
        let words = imports.flat_map(|import| words(import.text())).collect_vec();
        for next in 0.. {
            let Some(&(name, rules)) = all.get(next) else { break };
            for renaming in words.windows(3).filter(|it| it[..2] == [name, "as"]) {
                all.push_all(Some((renaming[2], rules)).filter(|it| !all.contains(it)));
            }
        }
        self.expansions.borrow_mut().spellings.insert(all.into()).clone()
    }

    /// Whether the word is in a definition's text, or in that of a macro that it may call.
    pub fn may_define(&self, def: Def<'a>, word: &str) -> bool {
        def.mentions(word) || (def.kind == Kind::Invocation && def.name == "include") || self.may_call_with(def, word)
    }

    /// Whether it may call one of the crate's macros that has the word.
    pub(super) fn may_call_with(&self, def: Def<'a>, word: &str) -> bool {
        let calls = |&(name, _): &(&'a str, Def<'a>)| def.mentions(name) && self.vocabulary_has(name, word);
        !def.is_library() && def.text().contains('!') && self.spellings().iter().any(calls)
    }

    pub(super) fn vocabulary_has(&self, name: &'a str, word: &str) -> bool {
        if self.expansions.borrow().vocabulary.get(name).is_none() {
            let (mut all, mut vocabulary) = (self.spellings().to_vec(), vec![name]);
            while let Some(next) = all.iter().position(|it| vocabulary.contains(&it.0)) {
                vocabulary.push_all(all.swap_remove(next).1.tokens());
            }
            self.expansions.borrow_mut().vocabulary.insert(name.to_owned(), vocabulary);
        }
        self.expansions.borrow().vocabulary.get(name).is_some_and(|words| words.contains(&word))
    }

    /// The tokens of a call's expansion, and their stamp.
    fn expand(&self, rules: Def<'a>, mac: &Macro) -> Option<(TokenStream, usize)> {
        let mut expansions = self.expansions.borrow_mut();
        expansions.count += 1;
        let definition = rules.syntax().invocation().filter(|_| expansions.tokens < limits::EXPANDED_TOKENS)?;
        let tokens = rules::expand(definition.tokens.clone(), mac, expansions.count)?;
        expansions.tokens += 1 + count(tokens.clone());
        (!too_deep(tokens.clone())).then_some((tokens, expansions.count))
    }

    /// The expansion as a block, and the suffix of the names that the macro wrote.
    pub fn expand_statements(&self, rules: Def<'a>, mac: &Macro) -> Option<(&'a Expr, String)> {
        let (tokens, stamp) = self.expand(rules, mac)?;
        Some((self.parsed.keep(syn::parse2(quote!({ #tokens })).ok()?), format!("{}{stamp}", rules::STAMP)))
    }

    pub fn expand_pattern(&self, rules: Def<'a>, mac: &Macro) -> Option<&'a Pat> {
        Some(self.parsed.keep(Pat::parse_multi_with_leading_vert.parse2(self.expand(rules, mac)?.0).ok()?))
    }

    pub fn expand_type(&self, rules: Def<'a>, mac: &Macro) -> Option<&'a syn::Type> {
        Some(self.parsed.keep(syn::parse2(self.expand(rules, mac)?.0).ok()?))
    }

    pub(super) fn rules_of(&self, invocation: Def<'a>) -> Option<Def<'a>> {
        match self.find_macro(invocation, &invocation.syntax().invocation()?.path) {
            Resolved::Def { def, .. } if def.kind == Kind::Rules => Some(def),
            _ => None,
        }
    }

    /// The definitions that a macro call among items stands for.
    pub(super) fn expansion(&self, invocation: Def<'a>) -> Option<&'a [Def<'a>]> {
        if let Some(&known) = self.expansions.borrow().items.get(&invocation) {
            return known;
        }
        // Finding the macro may look through this very call.
        self.expansions.borrow_mut().items.insert(invocation, Some(&[]));
        let found = if self.is_enabled(invocation) { self.define_expansion(invocation) } else { Some(&[][..]) };
        self.expansions.borrow_mut().items.insert(invocation, found);
        found
    }

    /// The items of the file that an `include!` names by a literal, unless it may declare modules, whose files are then
    /// sought elsewhere.
    fn included(&self, invocation: Def<'a>) -> Option<&'a [Def<'a>]> {
        let (mac, scope) = (invocation.syntax().invocation()?, invocation.parent?);
        let (path, own_file) = (mac.parse_body::<syn::LitStr>().ok()?.value(), invocation.place()?.0);
        self.expansions.borrow_mut().files += 1;
        (mac.path.is_ident("include") && self.expansions.borrow().files <= limits::INCLUDES).then_some(())?;
        let root = self
            .open(&own_file.parent()?.join(path))
            .filter(|&it| !it.mentions("mod") && !self.may_call_with(it, "mod"))?;
        let (file, stub) = root.0.text?;
        let defs = stub.members.iter().map(|stub| self.define(scope, invocation.position, Ok((file, stub))));
        Some(self.storage.lists.alloc_extend(defs.collect_vec()))
    }

    fn define_expansion(&self, invocation: Def<'a>) -> Option<&'a [Def<'a>]> {
        if invocation.name == "include" && self.rules_of(invocation).is_none() {
            let is_redefined = self.stray_macros().iter().any(|it| it.name != "include" && it.mentions("include"));
            return self.included(invocation).filter(|_| !is_redefined);
        }
        let (tokens, _) = self.expand(self.rules_of(invocation)?, invocation.syntax().invocation()?)?;
        let scope = invocation.parent?;
        let wrapped = match scope.kind {
            Kind::Impl => quote!(impl X { #tokens }),
            Kind::Trait => quote!(trait X { #tokens }),
            _ => quote!(mod x { #tokens }),
        };
        let written: Vec<_> = match self.parsed.keep(syn::parse2(wrapped).ok()?) {
            Item::Impl(owner) => owner.items.iter().map(Syntax::Member).collect_vec(),
            Item::Trait(owner) => owner.items.iter().map(Syntax::Declaration).collect_vec(),
            Item::Mod(module) => module.content.iter().flat_map(|content| &content.1).map(Syntax::Item).collect_vec(),
            _ => return None,
        };
        let define =
            |it| self.storage.define(self.parsed, (Some(scope), invocation.position), super::Home::Crate, Err(it));
        let defs = written.into_iter().map(define).collect_vec();
        Some(self.storage.lists.alloc_extend(defs))
    }
}
