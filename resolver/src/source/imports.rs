//! `use` declarations and `extern crate`, as flat lists.

use super::{Def, Map, Syntax, name};
use crate::collections::PushAll;
use std::cell::RefCell;
use std::rc::Rc;
use syn::{Item, UseTree};

pub(super) struct Import {
    /// A path from the root of the crates starts with an empty segment.
    pub path: Vec<String>,
    /// The name that it binds: none for a glob, and `_Trait` for `Trait as _`.
    pub binds: Option<String>,
    /// It ends in `self`, or is an `extern crate`, and so brings no value or macro.
    pub is_type: bool,
}

#[derive(Default)]
pub(super) struct Imports<'a> {
    flattened: RefCell<Map<Def<'a>, Rc<[Import]>>>,
    /// The lookups under way, since globs may form a cycle.
    pub active: RefCell<Vec<(Def<'a>, String, super::names::Namespace)>>,
    pub known: RefCell<Map<(Def<'a>, String, super::names::Namespace), Option<super::names::Binding<'a>>>>,
}

impl<'a> Imports<'a> {
    pub fn of(&self, declaration: Def<'a>) -> Rc<[Import]> {
        let flatten = || {
            let mut imports = Vec::new();
            match declaration.syntax() {
                Syntax::Item(Item::Use(item)) => {
                    add(&item.tree, item.leading_colon.map_or_else(Vec::new, |_| vec![String::new()]), &mut imports);
                }
                Syntax::Item(Item::ExternCrate(item)) => imports.push(Import {
                    path: if item.ident == "self" {
                        vec!["crate".to_owned()]
                    } else {
                        vec![String::new(), name(&item.ident)]
                    },
                    binds: Some(name(item.rename.as_ref().map_or(&item.ident, |rename| &rename.1))),
                    is_type: true,
                }),
                _ => {}
            }
            imports.into()
        };
        self.flattened.borrow_mut().entry(declaration).or_insert_with(flatten).clone()
    }
}

fn add(tree: &UseTree, mut path: Vec<String>, imports: &mut Vec<Import>) {
    let (ident, rename) = match tree {
        UseTree::Path(inner) => {
            path.push(name(&inner.ident));
            return add(&inner.tree, path, imports);
        }
        UseTree::Group(group) => return group.items.iter().for_each(|tree| add(tree, path.clone(), imports)),
        UseTree::Glob(_) => return imports.push(Import { path, binds: None, is_type: false }),
        UseTree::Name(used) => (&used.ident, None),
        UseTree::Rename(used) => (&used.ident, Some(name(&used.rename))),
    };
    let is_type = ident == "self" && !path.is_empty();
    path.push_all((!is_type).then(|| name(ident)));
    let last = path.last().cloned().unwrap_or_default();
    let binds = rename.map_or(last.clone(), |rename| if rename == "_" { format!("_{last}") } else { rename });
    imports.push(Import { path, binds: Some(binds), is_type });
}
