//! What each definition holds: its members, its file, and what its macro calls define.

use super::def::Function;
use super::outline::File;
use super::survey::Found;
use super::walk::Node;
use super::{Def, Kind, Map, Source, Syntax, address, is_word};
use crate::collections::{CollectVec, PushAll};
use crate::limits;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use syn::{Attribute, Item, Stmt};

#[derive(Default)]
pub(super) struct Index<'a> {
    /// For each module in a file of its own, a definition that stands for that file.
    files: RefCell<Map<Def<'a>, Option<Def<'a>>>>,
    blocks: RefCell<Map<usize, Def<'a>>>,
    pub found: Found<'a>,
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
        let is_in_reach =
            module.ancestors().count() < limits::BRACKETS && self.index.files.borrow().len() < limits::FILES;
        let is_around = |path: &PathBuf| module.ancestors().any(|it| it.place().is_some_and(|place| place.0 == path));
        let mut candidates = self.candidates(module).filter(|_| is_in_reach).into_iter().flatten();
        let file = candidates.find_map(|path| self.open(&path).filter(|_| !is_around(&path)));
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

    /// The paths that a module's file may have: `name.rs` comes before `name/mod.rs`.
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
        let is_flat = || self.candidates(module).is_some_and(|it| it[0] == *path);
        let owns_folder = module.parent.is_none() || explicit.is_some() || !is_flat();
        Some((folder.clone(), if owns_folder { folder } else { folder.join(module.name()) }))
    }

    /// The members of a scope. Each macro call that could define this name gives way to what it defines, or stays if it
    /// cannot be expanded. The other calls are left out.
    pub(super) fn expanded_for(&self, scope: Def<'a>, name: &str) -> Vec<Def<'a>> {
        let (mut found, mut pending) = (Vec::new(), vec![self.members(scope)]);
        while let Some(members) = pending.pop() {
            for &member in members {
                match member.kind {
                    Kind::Invocation if !self.may_define(member, name) && !self.may_declare_file(member) => {}
                    Kind::Invocation => match self.expansion(member) {
                        Some(expansion) => pending.push(expansion),
                        None => found.push_all(self.may_define(member, name).then_some(member)),
                    },
                    _ => found.push(member),
                }
            }
        }
        found
    }

    /// Those of them that have the name, or may hold or import it.
    pub(super) fn members_for(&self, scope: Def<'a>, name: &str) -> Vec<Def<'a>> {
        let mut members = self.expanded_for(scope, name);
        members.retain(|it| {
            it.name == name
                || matches!(
                    it.kind,
                    Kind::Invocation | Kind::Use | Kind::Impl | Kind::Module | Kind::Trait | Kind::Block
                )
        });
        members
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
