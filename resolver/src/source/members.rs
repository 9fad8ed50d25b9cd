//! What each definition holds, and searches for a name over the whole crate.

use super::def::Function;
use super::lexer::{Lexer, words};
use super::outline::File;
use super::walk::Node;
use super::{Def, Kind, Map, Source, Syntax, address, is_word};
use crate::collections::{CollectVec, PushAll, sorted_by};
use crate::limits;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use syn::{Attribute, Item, Stmt};

#[derive(Default)]
pub(super) struct Index<'a> {
    /// For each module in a file of its own, a definition that stands for that file.
    files: RefCell<Map<Def<'a>, Option<Def<'a>>>>,
    blocks: RefCell<Map<usize, Def<'a>>>,
    /// For the name of each struct and enum, whether it can mean nothing but a struct or an enum of that name.
    plain_names: std::cell::OnceCell<Map<&'a str, bool>>,
    has_unread_parts: std::cell::OnceCell<bool>,
    searches: RefCell<Map<String, Rc<[Def<'a>]>>>,
}

/// Whether a body may hold an impl, which applies to the whole crate wherever it stands.
fn may_hold_impls(body: Def) -> bool {
    if !body.mentions("impl") {
        return false;
    }
    let text = body.text();
    let ends_statement = |at: usize| {
        text[..at].trim_end().ends_with(['{', '}', ';', ']', '/'])
            || text[..at].trim_end_matches([' ', '\t']).ends_with('\n')
    };
    text.match_indices("impl").any(|(at, _)| ends_statement(at) && Lexer::new(text, at..text.len()).is("impl"))
}

impl<'a> Source<'a> {
    /// The members as written, whether or not they are compiled. Those of a function are its blocks with items.
    pub fn members(&self, def: Def<'a>) -> &'a [Def<'a>] {
        if let Some(known) = def.members.get() {
            return known;
        }
        let members = self.storage.lists.alloc_extend(self.list(def));
        def.members.set(Some(members));
        members
    }

    fn list(&self, def: Def<'a>) -> Vec<Def<'a>> {
        let of_text = |(file, stub): (&'a File, &'a super::Stub)| {
            stub.members.iter().enumerate().map(|(at, stub)| self.define(def, at, Ok((file, stub)))).collect_vec()
        };
        if let Some(file) = self.file_of(def) {
            return file.0.text.map(of_text).unwrap_or_default();
        }
        if let (Some(text), Kind::Module | Kind::Impl | Kind::Trait, false) =
            (def.0.text, def.kind, def.home() == super::Home::Own)
        {
            return of_text(text);
        }
        let written: Vec<_> = match def.syntax() {
            Syntax::Item(Item::Mod(module)) => {
                module.content.iter().flat_map(|it| &it.1).map(Syntax::Item).collect_vec()
            }
            Syntax::Item(Item::Impl(owner)) => owner.items.iter().map(Syntax::Member).collect_vec(),
            Syntax::Item(Item::Trait(owner)) => owner.items.iter().map(Syntax::Declaration).collect_vec(),
            Syntax::Item(Item::Enum(owner)) => owner.variants.iter().map(Syntax::Variant).collect_vec(),
            Syntax::Block(block) => {
                let item = |stmt: &'a Stmt| if let Stmt::Item(item) = stmt { Some(Syntax::Item(item)) } else { None };
                block.stmts.iter().filter_map(item).collect_vec()
            }
            _ => Vec::new(),
        };
        let mut members = written.into_iter().enumerate().map(|(at, it)| self.define(def, at, Err(it))).collect_vec();
        let mut blocks = Vec::new();
        let mut search = |node| blocks_with_items(node, &mut blocks);
        match (def.syntax(), def.function(), def.constant()) {
            (Syntax::Block(block), ..) => Node::Block(block).parts(&mut search),
            (_, Some(Function { body: Some(body), .. }), _) => search(Node::Block(body)),
            (.., Some((_, Some(value)))) => search(Node::Expr(value)),
            _ => {}
        }
        members.push_all(blocks.into_iter().map(|block| self.scope(def, block)));
        members
    }

    /// The scope of the names in a block that stands in `outer`.
    pub fn scope(&self, outer: Def<'a>, block: &'a syn::Block) -> Def<'a> {
        if !has_items(block) {
            return outer;
        }
        let define = || self.define(outer, usize::MAX, Err(Syntax::Block(block)));
        *self.index.blocks.borrow_mut().entry(address(block)).or_insert_with(define)
    }

    pub(super) fn is_in_own_file(def: Def<'a>) -> bool {
        def.kind == Kind::Module
            && match def.0.text {
                Some((_, stub)) => def.parent.is_some() && stub.header == stub.range,
                None => matches!(def.syntax(), Syntax::Item(Item::Mod(module)) if module.content.is_none()),
            }
    }

    /// Stands for the file of a `mod name;`.
    pub(super) fn file_of(&self, module: Def<'a>) -> Option<Def<'a>> {
        if !Self::is_in_own_file(module) {
            return None;
        }
        if let Some(&known) = self.index.files.borrow().get(&module) {
            return known;
        }
        let candidates = self.candidates(module).filter(|_| module.ancestors().count() < limits::BRACKETS);
        let file = candidates.into_iter().flatten().find_map(|path| self.open(&path));
        self.index.files.borrow_mut().insert(module, file);
        file
    }

    pub(super) fn open(&self, path: &Path) -> Option<Def<'a>> {
        let file: &'a File = self.parsed.keep::<Arc<File>>(self.files.read(path)?);
        Some(self.storage.define(self.parsed, (None, 0), super::Home::Crate, Ok((file, &file.root))))
    }

    pub(super) fn inner_attributes(&self, module: Def<'a>) -> &'a [Attribute] {
        self.file_of(module).map_or(&[], Def::attributes)
    }

    fn path_attribute(&self, module: Def<'a>) -> Option<String> {
        match self.conditions.in_force(module.attributes(), &|path| is_word(path, "path")).first()? {
            syn::Meta::NameValue(syn::MetaNameValue {
                value: syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(path), .. }),
                ..
            }) => Some(path.value()),
            _ => None,
        }
    }

    fn candidates(&self, module: Def<'a>) -> Option<Vec<PathBuf>> {
        let (for_paths, for_names) = self.folders(module.parent?.module())?;
        Some(match self.path_attribute(module) {
            Some(path) => vec![for_paths.join(path)],
            None => vec![for_names.join(format!("{}.rs", module.name)), for_names.join(module.name()).join("mod.rs")],
        })
    }

    /// Where a module's children are: those with `#[path]`, and those without.
    fn folders(&self, module: Def<'a>) -> Option<(PathBuf, PathBuf)> {
        let explicit = module.parent.and_then(|_| self.path_attribute(module));
        if let (Some(parent), false) = (module.parent, Self::is_in_own_file(module)) {
            let (for_paths, for_names) = self.folders(parent.module())?;
            let folder = explicit.map_or_else(|| for_names.join(module.name()), |path| for_paths.join(path));
            return Some((folder.clone(), folder));
        }
        let path = &self.file_of(module).unwrap_or(module).0.text?.0.path;
        let folder = path.parent()?.to_owned();
        let owns_folder = module.parent.is_none() || explicit.is_some() || path.ends_with("mod.rs");
        Some((folder.clone(), if owns_folder { folder } else { folder.join(module.name()) }))
    }

    /// The members of a scope, with what its macro calls define if they could define this name.
    pub(super) fn members_for(&self, scope: Def<'a>, name: &str) -> Vec<Def<'a>> {
        let (mut found, mut pending) = (Vec::new(), vec![self.members(scope)]);
        while let Some(members) = pending.pop() {
            for &member in members {
                match member.kind {
                    Kind::Invocation if !self.may_define(member, name) => {}
                    Kind::Invocation => match self.expansion(member) {
                        Some(expansion) => pending.push(expansion),
                        None => found.push(member),
                    },
                    Kind::Use | Kind::Impl | Kind::Module | Kind::Trait | Kind::Block => found.push(member),
                    _ => found.push_all((member.name == name).then_some(member)),
                }
            }
        }
        found
    }

    /// The compiled member of an impl, a trait or an enum that has this name.
    pub fn member(&self, owner: Def<'a>, name: &str, test: impl Fn(Kind) -> bool) -> Option<Def<'a>> {
        let fits = |member: &Def<'a>| member.name == name && test(member.kind) && self.is_enabled(*member);
        self.members_for(owner, name).into_iter().find(fits)
    }

    /// Whether an impl has a macro call that cannot be expanded, and so may have a member of this name.
    pub fn may_hide(&self, owner: Def<'a>, name: &str) -> bool {
        let is_unread = |def: &Def<'a>| def.kind == Kind::Invocation && self.rules_of(*def).is_none();
        self.members(owner).iter().any(is_unread)
            || self.members_for(owner, name).iter().any(|def| def.kind == Kind::Invocation)
    }

    /// Every definition of the crate and the library that has this name, every impl of a trait of this name, and
    /// each macro call that may define the name but cannot be expanded. Some may not be compiled.
    pub fn named(&self, name: &str) -> Rc<[Def<'a>]> {
        if let Some(known) = self.index.searches.borrow().get(name) {
            return known.clone();
        }
        let (mut found, mut pending) = (Vec::new(), vec![self.root()]);
        while let Some(scope) = pending.pop() {
            let holds = |def: &Def<'a>| def.kind != Kind::Invocation || Self::defines_visibly(*def, name);
            for member in self.members_for(scope, name).into_iter().filter(holds) {
                match member.kind {
                    Kind::Use if !member.text().contains("as") || !member.mentions(name) => {}
                    Kind::Use | Kind::Invocation => found.push(member),
                    _ => found.push_all((member.name == name).then_some(member)),
                }
                let is_whole = member.0.text.is_some() && !Self::is_in_own_file(member) && member.kind != Kind::Module;
                if matches!(member.kind, Kind::Module | Kind::Impl | Kind::Trait | Kind::Block)
                    && (!is_whole || self.may_define(member, name))
                {
                    pending.push(member);
                }
            }
            for &def in self.members(scope) {
                if matches!(def.kind, Kind::Function | Kind::Const | Kind::Static)
                    && (def.0.text.is_none() || ((name == "amortised" || may_hold_impls(def)) && def.mentions(name)))
                {
                    pending.push(def);
                }
            }
        }
        let mut found = sorted_by(&found, |a, b| a.id.cmp(&b.id));
        found.append(&mut self.all_standard(name));
        let found: Rc<[_]> = found.into();
        self.index.searches.borrow_mut().insert(name.to_owned(), found.clone());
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
        let names = self.index.plain_names.get_or_init(|| {
            let mut names = Map::default();
            for &def in self.modules().into_iter().flat_map(|module| self.members(module)) {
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

    /// Every definition within a module at any depth, with what macro calls define. A call that cannot be expanded
    /// stands for itself. Some may not be compiled.
    fn all_in(&self, module: Def<'a>) -> Vec<Def<'a>> {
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
            all.push_all(expansion.is_none().then_some(def));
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
        let (mut all, mut pending) = (Vec::new(), vec![self.root()]);
        while let Some(def) = pending.pop() {
            all.push_all((def.kind == Kind::Impl).then_some(def));
            pending.extend_from_slice(match def.kind {
                Kind::Module | Kind::Unseen | Kind::Block => self.members(def),
                Kind::Invocation if self.may_define(def, "impl") => self.expansion(def).unwrap_or_default(),
                Kind::Invocation | Kind::Rules => &[],
                _ if def.has_inner_impl() => self.members(def),
                _ => &[],
            });
        }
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
            _ => Self::is_in_own_file(*def) && self.file_of(*def).is_none(),
        };
        let search = || self.modules().into_iter().any(|module| self.members(module).iter().any(unread));
        *self.index.has_unread_parts.get_or_init(|| !self.is_located() || search())
    }

    /// The definition and all that it holds, apart from inner modules.
    pub fn within(&self, def: Def<'a>) -> Vec<Def<'a>> {
        let mut all = vec![def];
        for &member in self.members(def) {
            if member.kind != Kind::Module {
                all.append(&mut self.within(member));
            }
        }
        all
    }
}

fn has_items(block: &syn::Block) -> bool {
    block.stmts.iter().any(|stmt| matches!(stmt, Stmt::Item(_)))
}

/// The outermost blocks that hold items.
fn blocks_with_items<'a>(node: Node<'a>, found: &mut Vec<&'a syn::Block>) {
    match node {
        Node::Item(_) => {}
        Node::Block(block) if has_items(block) => found.push(block),
        _ => node.parts(&mut |part| blocks_with_items(part, found)),
    }
}
