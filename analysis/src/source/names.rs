//! What a path in an expression or a pattern means.

use super::survey::foreign_attribute;
use super::types::{DefId, OPTION, ORDERING, OWN, RESULT, TREE, Ty};
use super::{Source, name};
use std::collections::HashMap;
use syn::{Expr, Fields, ImplItem, Item, ItemUse, Path, UseTree};

/// The `use` declarations of a module or of a function's body.
#[derive(Default)]
pub struct Imports<'a> {
    pub declarations: Vec<&'a ItemUse>,
    names: HashMap<String, Vec<String>>,
    globs: Vec<Vec<String>>,
    /// The constants and statics defined beside them.
    constants: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Meaning {
    /// A struct or an enum's variant. `trusted` if only its name says so.
    Variant {
        def: DefId,
        variant: usize,
        trusted: bool,
    },
    Routine(usize),
    /// An associated item that the module does not write out, such as a derived `default`.
    Associated(Ty, String),
    /// Something from outside, by its path with the visible imports applied.
    Foreign(Vec<String>),
    /// Defined under `#[cfg]`, or several times.
    Ambiguous,
}

const UNKNOWN: &str = "?";

impl<'a> Imports<'a> {
    pub fn new(items: impl Iterator<Item = &'a Item>) -> Self {
        let mut imports = Self::default();
        for item in items {
            match item {
                Item::Use(declaration) => {
                    let conditional = declaration.attrs.iter().any(|attribute| attribute.path().is_ident("cfg"));
                    imports.declarations.push(declaration);
                    imports.add(&declaration.tree, Vec::new(), conditional);
                }
                Item::Const(syn::ItemConst { ident, .. }) | Item::Static(syn::ItemStatic { ident, .. }) => {
                    imports.constants.push(name(ident))
                }
                _ => {}
            }
        }
        imports
    }

    fn add(&mut self, tree: &UseTree, mut prefix: Vec<String>, conditional: bool) {
        let (ident, rename) = match tree {
            UseTree::Path(path) => {
                prefix.extend((!prefix.is_empty() || path.ident != "self").then(|| name(&path.ident)));
                return self.add(&path.tree, prefix, conditional);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add(tree, prefix.clone(), conditional));
            }
            UseTree::Glob(_) => return self.globs.extend((!conditional).then_some(prefix)),
            UseTree::Name(used) => (&used.ident, None),
            UseTree::Rename(used) => (&used.ident, Some(name(&used.rename))),
        };
        prefix.extend((ident != "self").then(|| name(ident)));
        if let Some(bound) = rename.or_else(|| prefix.last().cloned()) {
            // Under `#[cfg]` only the name itself is left to go by, and rustc confirms what that is taken for.
            self.names.insert(bound.clone(), if conditional { vec![UNKNOWN.to_owned(), bound] } else { prefix });
        }
    }

    fn apply(&self, segments: &mut Vec<String>) -> bool {
        let Some(target) = self.names.get(&segments[0]) else { return false };
        segments.splice(..1, target.clone());
        true
    }

    pub fn binds(&self, name: &str) -> bool {
        self.names.contains_key(name) || self.constants.iter().any(|constant| constant == name)
    }

    /// Whether every glob is of an enum's variants. Any other could bring any name.
    pub fn has_known_globs(&self) -> bool {
        self.globs.iter().all(|glob| glob.last().is_some_and(|last| last.starts_with(char::is_uppercase)))
    }

    /// The path's segments, with its first replaced by what it imports.
    pub fn expand(&self, path: &Path) -> Vec<String> {
        let mut segments = segments(path);
        if segments.len() > 1 && segments[0] == "self" {
            segments.remove(0);
        }
        self.apply(&mut segments);
        segments
    }
}

fn segments(path: &Path) -> Vec<String> {
    path.leading_colon.map(|_| String::new()).into_iter().chain(path.segments.iter().map(|s| name(&s.ident))).collect()
}

impl<'a> Source<'a> {
    /// `within` is the function whose body has the path. A `braced` path is followed by `{ fields }`.
    pub fn resolve(&self, within: Option<usize>, path: &Path, braced: bool) -> Meaning {
        let mut segments = segments(path);
        let Some(routine) = within else { return foreign(segments) };
        if segments[0] == "Self" {
            return match (&self.routines[routine].self_type, &segments[1..]) {
                (Some(ty), []) => self.member(ty, "", braced),
                (Some(ty), [member]) => self.member(ty, member, braced),
                _ => Meaning::Foreign(segments),
            };
        }
        if self.routines[routine]
            .generics()
            .iter()
            .flat_map(|generics| generics.type_params())
            .any(|p| p.ident == segments[0])
        {
            segments[0] = "Self".to_owned();
            return Meaning::Foreign(segments);
        }
        let mut scopes: Vec<_> =
            std::iter::successors(Some(routine), |&scope| self.routines[scope].parent).map(Some).collect();
        if segments[0] == "self" && self.is_module {
            segments.remove(0);
            scopes.clear();
        }
        scopes.push(None);
        for scope in scopes {
            let imports = scope.map_or(&self.imports, |scope| &self.routines[scope].imports);
            if let [single] = &segments[..] {
                let free =
                    |&index: &usize| self.routines[index].owner.is_none() && self.routines[index].parent == scope;
                match self.named(single).filter(free).collect::<Vec<_>>()[..] {
                    [] => {}
                    _ if braced => {}
                    [index] => return Meaning::Routine(index),
                    _ => return Meaning::Ambiguous,
                }
                if imports.constants.contains(single) {
                    return Meaning::Foreign(vec![UNKNOWN.to_owned()]);
                }
                if let (None, Some(meaning)) = (scope, self.own_struct(single, braced)) {
                    return meaning;
                }
            }
            if !segments.is_empty() && !imports.apply(&mut segments) && segments.len() == 1 {
                let owners = imports
                    .globs
                    .iter()
                    .filter(|glob| glob.len() == 1)
                    .filter_map(|glob| self.types.own(&self.imports, &glob[0]));
                let mut found = owners.map(|ty| self.member(&ty, &segments[0], braced));
                if let Some(variant) = found.find(|meaning| matches!(meaning, Meaning::Variant { .. })) {
                    return variant;
                }
            }
        }
        let own = match &segments[..] {
            [single] => self.own_struct(single, braced),
            [owner, member] => self.types.own(&self.imports, owner).map(|ty| self.member(&ty, member, braced)),
            _ => None,
        };
        own.unwrap_or_else(|| foreign(segments))
    }

    fn own_struct(&self, name: &str, braced: bool) -> Option<Meaning> {
        let meaning = self.member(&self.types.own(&self.imports, name)?, "", braced);
        (braced || matches!(meaning, Meaning::Variant { .. })).then_some(meaning)
    }

    /// A variant or an associated function of a type. A struct's only variant is named "".
    pub fn member(&self, ty: &Ty, member: &str, braced: bool) -> Meaning {
        if let Some(def) = ty.def() {
            let own = &self.types.defs[def];
            let has_names = matches!(own.item, Some(Item::Struct(syn::ItemStruct { fields: Fields::Named(_), .. })));
            if let Some(variant) =
                own.variants.iter().position(|variant| variant.name == member).filter(|_| braced || !has_names)
            {
                return Meaning::Variant { def, variant, trusted: false };
            }
        }
        let fits = |&index: &usize| match (&self.routines[index].self_type, ty) {
            (Some(own), _) if ty.def().is_some() && own.def().is_some() => own.def() == ty.def(),
            // The module's types that hold no trees all read as keys, so their names tell them apart.
            (Some(Ty::Key(_)), Ty::Named(def, _)) => self.owner_is(index, &self.types.defs[*def].name),
            (own, _) => own.as_ref() == Some(ty),
        };
        let found: Vec<_> = self.named(member).filter(fits).collect();
        let inherent: Vec<_> = found.iter().copied().filter(|&index| self.is_inherent(index)).collect();
        match (&found[..], &inherent[..]) {
            ([], _) => Meaning::Associated(ty.clone(), member.to_owned()),
            (_, &[index]) => Meaning::Routine(index),
            (&[index], _) if ty.def().is_none_or(|def| def >= OWN) => Meaning::Routine(index),
            _ => Meaning::Ambiguous,
        }
    }

    /// The value of an inherent constant that is written with constructors alone, and a function beside it.
    pub fn constant(&self, ty: &Ty, member: &str) -> Option<(usize, &'a Expr)> {
        fn is_data(expr: &Expr) -> bool {
            let is_constructor = |path: &syn::ExprPath| {
                path.path.segments.last().is_some_and(|last| {
                    let name = name(&last.ident);
                    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase)
                })
            };
            match expr {
                Expr::Path(path) => is_constructor(path),
                Expr::Call(call) => is_data(&call.func) && call.args.iter().all(is_data),
                Expr::Struct(literal) => {
                    literal.rest.is_none()
                        && literal.fields.iter().all(|field| field.attrs.is_empty() && is_data(&field.expr))
                }
                expr => matches!(expr, Expr::Lit(_)),
            }
        }
        let beside = |&index: &usize| {
            self.is_inherent(index)
                && self.routines[index].self_type.as_ref() == Some(ty)
                && self.routines[index].imports.declarations.is_empty()
        };
        let found = (0..self.routines.len()).filter(beside).flat_map(|index| {
            let items = self.routines[index].owner.into_iter().flat_map(|owner| &owner.items);
            items.filter_map(
                move |item| if let ImplItem::Const(constant) = item { Some((index, constant)) } else { None },
            )
        });
        let found: Vec<_> = found.filter(|(_, constant)| constant.ident == member).collect();
        let &(index, constant) =
            found.first().filter(|first| found.iter().all(|other| std::ptr::eq(other.1, first.1)))?;
        (foreign_attribute(&constant.attrs, false).is_none() && is_data(&constant.expr))
            .then_some((index, &constant.expr))
    }

    /// The module's functions that a foreign path might reach all the same: through the crate, or through a trait.
    pub fn roundabout(&self, segments: &[String]) -> Vec<usize> {
        let [first, .., last] = segments else { return Vec::new() };
        let qualifier = &segments[segments.len() - 2];
        let leaves = self.is_module && segments.len() > 2 && (first == "crate" || first == "super");
        let by_trait = |index: usize| {
            let implemented = self.routines[index].owner.and_then(|owner| owner.trait_.as_ref()?.1.segments.last());
            implemented.is_some_and(|implemented| implemented.ident == qualifier)
                && self.routines[index].self_type.as_ref().and_then(Ty::def).is_some_and(|def| def < OWN)
        };
        self.named(last).filter(|&index| leaves || by_trait(index)).collect()
    }

    fn owner_is(&self, routine: usize, type_name: &str) -> bool {
        let owner = self.routines[routine].owner.map(|owner| &*owner.self_ty);
        matches!(owner, Some(syn::Type::Path(ty)) if ty.path.segments.last().is_some_and(|last| last.ident == type_name))
    }

    pub fn is_inherent(&self, routine: usize) -> bool {
        self.routines[routine].owner.is_some_and(|owner| owner.trait_.is_none())
    }
}

fn foreign(segments: Vec<String>) -> Meaning {
    let Some((last, qualifier)) = segments.split_last() else { return Meaning::Ambiguous };
    let (def, variant, owner) = match last.as_str() {
        "None" => (OPTION, 0, "Option"),
        "Some" => (OPTION, 1, "Option"),
        "Ok" => (RESULT, 0, "Result"),
        "Err" => (RESULT, 1, "Result"),
        "Less" => (ORDERING, 0, "Ordering"),
        "Equal" => (ORDERING, 1, "Ordering"),
        "Greater" => (ORDERING, 2, "Ordering"),
        "Leaf" => (TREE, 0, "Tree"),
        "Node" => (TREE, 1, "Tree"),
        _ => return Meaning::Foreign(segments),
    };
    match qualifier.last() {
        Some(other) if other != owner && other.starts_with(char::is_uppercase) => Meaning::Foreign(segments),
        _ => Meaning::Variant { def, variant, trusted: true },
    }
}
