//! Rust types, as far as costs can tell them apart.
//!
//! `Box`, `Rc` and `Arc` are erased: an owned value is the same wherever it lives. A type that holds no tree is
//! a key. A *family* is a set of mutually recursive definitions that spells one kind of tree.

use super::Mention;
use crate::language::Form;
use crate::language::encode::encode;
use std::collections::HashMap;
use std::rc::Rc;

pub type DefId = usize;

pub const BOOL: DefId = 0;
pub const ORDERING: DefId = 1;
pub const OPTION: DefId = 2;
pub const RESULT: DefId = 3;
/// The enum `Tree` with `Leaf` and `Node`, defined outside the annotated item.
pub const TREE: DefId = 4;
/// A tuple of any length.
pub const TUPLE: DefId = 5;
/// The first definition of the user's.
pub const OWN: DefId = 6;

pub const SHARED_BOXES: &str = "an `Rc` or `Arc` around a tree of `Box`es; borrow the tree, or make every link an `Rc`";

#[derive(Clone, Debug, PartialEq)]
pub enum Ty {
    Key(Kind),
    /// Only `Option`, `Result` and tuples have arguments: the user's generic types take keys alone.
    Named(DefId, Rc<Vec<Ty>>),
    Shared(Rc<Ty>),
    Mut(Rc<Ty>),
    /// Holds trees in a way that is not supported, for this reason.
    Sealed(Rc<String>),
}

/// What is known of a key's type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Plain,
    /// A part of a plain key. It may be reached through any `Deref`, so its tag is never remembered.
    View,
    /// Implements `Ord`.
    Ordered,
    Integer,
    /// An enum without fields, held by value.
    Enum(DefId),
    /// An `Fn` that returns an `Ordering`.
    Comparator,
}

encode!(
    enum Ty {
        Key(a),
        Named(a, b),
        Shared(a),
        Mut(a),
        Sealed(a),
    }
);
encode!(
    enum Kind {
        Plain,
        View,
        Ordered,
        Integer,
        Enum(a),
        Comparator,
    }
);

#[derive(Clone, Default)]
pub struct Def<'a> {
    pub name: String,
    pub item: Option<&'a syn::Item>,
    pub is_enum: bool,
    pub variants: Vec<Variant>,
    pub derives: Vec<String>,
    /// Traits that the module implements for it by hand.
    pub implements: Vec<String>,
    /// It is recursive, or leads to a definition that is.
    pub holds_trees: bool,
    pub behind_pointer: bool,
    pub role: Option<Role>,
    pub sealed: Option<Rc<String>>,
    pub mentions: Vec<Mention<'a>>,
}

#[derive(Clone, Default)]
pub struct Variant {
    pub name: String,
    /// Positional fields are named by their number.
    pub fields: Vec<(String, Ty)>,
    /// For each field, whether it is reached through an `Rc`, an `Arc` or a `&` alone.
    pub shares: Vec<bool>,
    pub is_default: bool,
}

/// The part that a definition plays in its family.
#[derive(Clone)]
pub struct Role {
    /// The family's node.
    pub family: DefId,
    /// The variant that leads on, its fields that do (left first), and the variant that ends a tree.
    pub full: usize,
    pub children: Vec<usize>,
    pub empty: Option<usize>,
    /// Cloning copies pointers, not nodes.
    pub shared: bool,
}

#[derive(Default)]
pub struct Types<'a> {
    pub defs: Vec<Def<'a>>,
    pub(super) by_name: HashMap<String, DefId>,
    pub(super) aliases: HashMap<String, Vec<&'a syn::ItemType>>,
    /// The generic parameters that every bound in the module makes comparators.
    pub(super) comparators: Vec<String>,
}

impl Ty {
    pub const KEY: Self = Self::Key(Kind::Plain);

    pub fn named(def: DefId, arguments: Vec<Self>) -> Self {
        Self::Named(def, Rc::new(arguments))
    }

    pub fn unit() -> Self {
        Self::named(TUPLE, Vec::new())
    }

    pub fn sealed(reason: impl Into<String>) -> Self {
        Self::Sealed(Rc::new(reason.into()))
    }

    /// The type behind any references.
    pub fn referent(&self) -> &Self {
        match self {
            Self::Shared(inner) | Self::Mut(inner) => inner.referent(),
            _ => self,
        }
    }

    pub fn def(&self) -> Option<DefId> {
        match *self.referent() {
            Self::Named(def, _) | Self::Key(Kind::Enum(def)) => Some(def),
            _ => None,
        }
    }

    pub fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Named(_, arguments) => arguments.iter().any(|argument| argument.any(test)),
                Self::Shared(inner) | Self::Mut(inner) => inner.any(test),
                Self::Key(_) | Self::Sealed(_) => false,
            }
    }
}

impl<'a> Types<'a> {
    pub(super) fn builtin() -> Self {
        let enumeration = |name: &str, variants: Vec<(&str, Vec<Ty>)>| {
            let variants = variants.into_iter().enumerate().map(|(index, (name, fields))| Variant {
                name: name.to_owned(),
                shares: vec![false; fields.len()],
                fields: fields.into_iter().enumerate().map(|(field, ty)| (field.to_string(), ty)).collect(),
                is_default: index == 0,
            });
            let derives = ["Clone", "PartialEq", "Default"].map(String::from).into();
            Def { name: name.to_owned(), is_enum: true, variants: variants.collect(), derives, ..Def::default() }
        };
        let tree = Ty::named(TREE, Vec::new());
        let mut defs = vec![
            enumeration("bool", vec![("false", vec![]), ("true", vec![])]),
            enumeration("Ordering", vec![("Less", vec![]), ("Equal", vec![]), ("Greater", vec![])]),
            enumeration("Option", vec![("None", vec![]), ("Some", vec![Ty::KEY])]),
            enumeration("Result", vec![("Ok", vec![Ty::KEY]), ("Err", vec![Ty::KEY])]),
            enumeration("Tree", vec![("Leaf", vec![]), ("Node", vec![tree.clone(), Ty::KEY, tree])]),
            Def { is_enum: false, ..enumeration("tuple", vec![("", vec![])]) },
        ];
        defs[TREE].holds_trees = true;
        defs[TREE].role = Some(Role { family: TREE, full: 1, children: vec![0, 2], empty: Some(0), shared: false });
        Self { defs, ..Self::default() }
    }

    pub fn is_fieldless(&self, def: DefId) -> bool {
        let def = &self.defs[def];
        def.is_enum
            && (1..=64).contains(&def.variants.len())
            && def.variants.iter().all(|variant| variant.fields.is_empty())
    }

    pub fn derives(&self, def: DefId, name: &str) -> bool {
        self.defs[def].derives.iter().any(|derived| derived == name)
    }

    pub fn implements(&self, def: DefId, name: &str) -> bool {
        self.defs[def].implements.iter().any(|implemented| implemented == name)
    }

    pub fn fields(&self, def: DefId, arguments: &[Ty], variant: usize) -> Vec<Ty> {
        match def {
            OPTION => arguments.iter().take(variant).cloned().collect(),
            RESULT => arguments.get(variant).into_iter().cloned().collect(),
            TUPLE => arguments.to_vec(),
            _ => self.defs[def].variants[variant].fields.iter().map(|field| field.1.clone()).collect(),
        }
    }

    pub fn field_name(&self, def: DefId, variant: usize, field: usize) -> String {
        self.defs[def].variants[variant].fields.get(field).map_or_else(|| field.to_string(), |field| field.0.clone())
    }

    pub fn field_index(&self, def: DefId, variant: usize, name: &str) -> Option<usize> {
        match def {
            TUPLE => name.parse().ok(),
            _ => self.defs[def].variants[variant].fields.iter().position(|field| field.0 == name),
        }
    }

    pub fn holds_trees(&self, ty: &Ty) -> bool {
        ty.any(&|part| match part {
            Ty::Named(def, _) => self.defs[*def].holds_trees,
            part => matches!(part, Ty::Sealed(_)),
        })
    }

    /// The form of the tree that a value of this type is, if it is exactly one.
    pub fn form(&self, ty: &Ty) -> Option<Form> {
        match ty {
            Ty::Shared(inner) => self.form(inner).map(|form| Form { stores: self.shares(form.family), ..form }),
            Ty::Named(OPTION, inner) => {
                self.form(inner.first()?).filter(|form| form.nonempty).map(|form| Form { nonempty: false, ..form })
            }
            &Ty::Named(def, _) => {
                let role = self.defs[def].role.as_ref()?;
                if role.family == def {
                    let list = role.children.len() == 1;
                    return Some(Form { nonempty: role.empty.is_none(), list, stores: true, family: def });
                }
                let inner = self.form(&self.defs[def].variants[role.full].fields[role.children[0]].1)?;
                (inner.nonempty || role.empty.is_none())
                    .then_some(Form { nonempty: inner.nonempty && role.empty.is_none(), ..inner })
            }
            Ty::Key(_) | Ty::Mut(_) | Ty::Sealed(_) => None,
        }
    }

    /// Whether a value of the definition may hold a `&mut`.
    pub fn borrows_mutably(&self, def: DefId) -> bool {
        let has_lifetime = |generics: &syn::Generics| generics.lifetimes().next().is_some();
        let lends = |ty: &Ty| {
            ty.any(&|part| {
                matches!(part, Ty::Mut(_))
                    || matches!(part, &Ty::Named(inner @ OWN.., _) if inner != def && self.defs[inner].role.is_none())
            })
        };
        matches!(self.defs[def].item, Some(syn::Item::Struct(syn::ItemStruct { generics, .. }) | syn::Item::Enum(syn::ItemEnum { generics, .. })) if has_lifetime(generics))
            && self.defs[def].variants.iter().flat_map(|variant| &variant.fields).any(|field| lends(&field.1))
    }

    pub fn shares(&self, family: DefId) -> bool {
        self.defs[family].role.as_ref().is_some_and(|role| role.shared)
    }

    /// The variant that says a tree is a leaf, and the one that says it is not, for `Option` or a family's enum.
    pub fn empty_and_full(&self, def: DefId) -> (Option<usize>, usize) {
        self.defs[def].role.as_ref().map_or((Some(0), 1), |role| (role.empty, role.full))
    }
}
