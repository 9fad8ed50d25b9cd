//! What is known of an annotated item before any body is evaluated: its functions, types, imports and macros.

mod arguments;
mod families;
pub mod macros;
pub mod names;
mod reader;
pub mod slots;
pub mod survey;
pub mod types;

pub use arguments::{Arguments, is_attribute};
pub use reader::{Mention, Trusted, is_primitive};

use macros::Macros;
use names::Imports;
use quote::ToTokens;
use std::collections::HashMap;
use syn::ext::IdentExt;
use syn::visit::Visit;
use syn::{Attribute, Block, Generics, Ident, ImplItem, Item, ItemFn, ItemImpl, Signature, Stmt, TraitItem};
use types::{Ty, Types};

/// Syntax by its address, which stays the same from analysis to instrumentation.
pub fn address<T>(syntax: &T) -> usize {
    std::ptr::from_ref(syntax).addr()
}

pub fn name(ident: &Ident) -> String {
    ident.unraw().to_string()
}

pub fn unsupported(at: &dyn ToTokens, problem: impl std::fmt::Display) -> syn::Error {
    syn::Error::new_spanned(at, format!("not supported: {problem}"))
}

/// A function or method with a body.
pub struct Routine<'a> {
    pub name: String,
    pub attributes: &'a [Attribute],
    pub signature: &'a Signature,
    pub body: &'a Block,
    pub owner: Option<&'a ItemImpl>,
    /// The function in whose body it is defined.
    pub parent: Option<usize>,
    pub imports: Imports<'a>,
    pub self_type: Option<Ty>,
    pub parameters: Vec<Ty>,
    pub result: Ty,
    /// The names in its signature that the proof takes on trust.
    pub mentions: Vec<Mention<'a>>,
}

pub struct Source<'a> {
    pub items: &'a [Item],
    pub is_module: bool,
    pub types: Types<'a>,
    pub imports: Imports<'a>,
    pub routines: Vec<Routine<'a>>,
    by_name: HashMap<String, Vec<usize>>,
    pub macros: Macros,
}

impl<'a> Routine<'a> {
    pub fn generics(&self) -> Vec<&'a Generics> {
        self.owner.map(|owner| &owner.generics).into_iter().chain([&self.signature.generics]).collect()
    }

    pub fn mark(&self) -> Option<&'a Attribute> {
        self.attributes.iter().find(|attribute| is_attribute(attribute))
    }
}

impl<'a> Source<'a> {
    /// `items` are the contents of a module, or one free function.
    pub fn new(items: &'a [Item], is_module: bool) -> Self {
        let imports = Imports::new(items.iter());
        let types = Types::read(items, &imports);
        let macros = Macros::parse(items);
        let mut source =
            Self { items, is_module, types, imports, routines: Vec::new(), by_name: HashMap::new(), macros };
        for item in items {
            match item {
                Item::Fn(function) => source.add_function(function, None),
                Item::Impl(owner) => source.add_methods(owner),
                _ => {}
            }
        }
        source
    }

    fn add_function(&mut self, function: &'a ItemFn, parent: Option<usize>) {
        self.add(&function.attrs, &function.sig, &function.block, None, parent);
    }

    fn add_methods(&mut self, owner: &'a ItemImpl) {
        for item in &owner.items {
            if let ImplItem::Fn(method) = item {
                self.add(&method.attrs, &method.sig, &method.block, Some(owner), None);
            }
        }
    }

    fn add(
        &mut self,
        attributes: &'a [Attribute],
        signature: &'a Signature,
        body: &'a Block,
        owner: Option<&'a ItemImpl>,
        parent: Option<usize>,
    ) {
        let nested =
            || body.stmts.iter().filter_map(|stmt| if let Stmt::Item(item) = stmt { Some(item) } else { None });
        let mut routine = Routine {
            name: name(&signature.ident),
            attributes,
            signature,
            body,
            owner,
            parent,
            imports: Imports::new(nested()),
            self_type: None,
            parameters: Vec::new(),
            result: Ty::unit(),
            mentions: Vec::new(),
        };
        self.types.read_signature(&mut routine, &self.imports);
        let index = self.routines.len();
        self.by_name.entry(routine.name.clone()).or_default().push(index);
        self.routines.push(routine);
        for item in nested() {
            if let Item::Fn(function) = item {
                self.add_function(function, Some(index));
            }
        }
    }

    pub fn named(&self, name: &str) -> impl Iterator<Item = usize> + use<'_> {
        self.by_name.get(name).into_iter().flatten().copied()
    }

    /// Whether the function gets or gives a tree.
    pub fn has_trees(&self, routine: usize) -> bool {
        let routine = &self.routines[routine];
        routine.parameters.iter().chain([&routine.result]).any(|ty| self.types.holds_trees(ty))
    }

    /// Whether the trait is used as a bound or after `dyn`, so that its methods may be called where a type's own are not.
    pub fn is_bound(&self, name: &Ident) -> bool {
        struct Search<'n>(&'n Ident, bool);
        impl Visit<'_> for Search<'_> {
            fn visit_trait_bound(&mut self, bound: &syn::TraitBound) {
                self.1 |= bound.path.segments.last().is_some_and(|last| last.ident == *self.0);
            }
        }
        let mut search = Search(name, false);
        self.items.iter().for_each(|item| search.visit_item(item));
        search.1
    }

    /// Whether a trait of the module has a method of this name with a default body.
    pub fn has_default_method(&self, method: &str) -> bool {
        let traits = self.items.iter().filter_map(|item| if let Item::Trait(item) = item { Some(item) } else { None });
        traits
            .flat_map(|item| &item.items)
            .any(|item| matches!(item, TraitItem::Fn(f) if f.default.is_some() && f.sig.ident == method))
    }
}
