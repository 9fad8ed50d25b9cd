//! Reads written types. A macro sees names, so each name that is trusted here is noted, for rustc to confirm.

use super::names::Imports;
use super::survey::Words;
use super::types::{BOOL, DefId, Kind, OPTION, ORDERING, RESULT, TREE, TUPLE, Ty, Types};
use super::{Routine, name};
use crate::limits;
use std::rc::Rc;
use syn::visit::Visit;
use syn::{
    FnArg, GenericArgument, Generics, PathArguments, ReturnType, Type, TypeParamBound, TypePath, WherePredicate,
};

const INTEGERS: [&str; 13] =
    ["u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize", "char"];

const YIELDS: &str =
    "trees from an iterator, a callback or a conversion, whose sizes are unknown; pass each tree as a parameter";

pub fn is_primitive(name: &str) -> bool {
    INTEGERS.contains(&name) || ["bool", "str", "f32", "f64"].contains(&name)
}

/// Whether a bound compares with another type, which even an `Ord` type may leave unordered.
fn is_mixed_order(bound: &TypeParamBound) -> bool {
    matches!(bound, TypeParamBound::Trait(t) if t.path.segments.last().is_some_and(|last| last.ident == "PartialOrd" && !last.arguments.is_none()))
}

/// A written type whose name was taken on trust.
#[derive(Clone)]
pub struct Mention<'a> {
    pub trusted: Trusted,
    pub written: &'a TypePath,
    pub generics: Vec<&'a Generics>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Trusted {
    Tree,
    /// The type of this name in the standard library.
    Std(&'static str),
    /// Not a tree under another name.
    Key,
}

pub(super) struct Reader<'r, 'a> {
    types: &'r Types<'a>,
    imports: &'r Imports<'a>,
    generics: Vec<&'a Generics>,
    pub self_type: Option<Ty>,
    /// The arguments of the alias that is being expanded.
    bound: Vec<(String, Ty)>,
    budget: usize,
    depth: usize,
    pub mentions: Vec<Mention<'a>>,
    /// The user's definitions that were met, and those that were met just behind a pointer.
    pub met: Vec<DefId>,
    pub pointed: Vec<DefId>,
    /// Whether a `Box` was met.
    pub boxed: bool,
}

pub(super) fn bounds(generics: &Generics) -> impl Iterator<Item = (String, &TypeParamBound)> {
    let inline = generics.type_params().map(|parameter| (name(&parameter.ident), &parameter.bounds));
    let clauses =
        generics.where_clause.iter().flat_map(|clause| &clause.predicates).filter_map(|predicate| match predicate {
            WherePredicate::Type(syn::PredicateType { bounded_ty: Type::Path(ty), bounds, .. }) => {
                Some((name(ty.path.get_ident()?), bounds))
            }
            _ => None,
        });
    inline.chain(clauses).flat_map(|(name, bounds)| bounds.iter().map(move |bound| (name.clone(), bound)))
}

fn returns_ordering(output: &ReturnType) -> bool {
    matches!(output, ReturnType::Type(_, ty) if matches!(&**ty, Type::Path(ty) if ty.path.segments.last().is_some_and(|last| last.ident == "Ordering")))
}

/// What a bound says of a key. A function bound that is no comparator's says `Plain`.
pub(super) fn bound_kind(bound: &TypeParamBound) -> Option<Kind> {
    let TypeParamBound::Trait(bound) = bound else { return None };
    let last = bound.path.segments.last()?;
    match &last.arguments {
        PathArguments::Parenthesized(f) if last.ident == "Fn" && returns_ordering(&f.output) => Some(Kind::Comparator),
        PathArguments::Parenthesized(_) => Some(Kind::Plain),
        _ => (last.ident == "Ord").then_some(Kind::Ordered),
    }
}

fn container(name: &str) -> String {
    let advice = "own each child in a `Box` or an `Rc`";
    match name {
        "RefCell" | "Cell" | "Mutex" | "RwLock" | "UnsafeCell" | "OnceCell" => {
            format!("a tree in a `{name}`, which can change behind a shared reference; {advice}")
        }
        "NonNull" | "AtomicPtr" => format!("a raw pointer (`{name}`) to a tree; {advice}"),
        "Weak" => format!("a `Weak` pointer to a tree; {advice}"),
        _ => format!("trees in a `{name}`; a node has one or two children, each in a field of its own"),
    }
}

impl<'a> Types<'a> {
    pub(super) fn reader<'r>(&'r self, imports: &'r Imports<'a>, generics: Vec<&'a Generics>) -> Reader<'r, 'a> {
        let (bound, mentions, met, pointed) = Default::default();
        let budget = limits::TYPE_PARTS;
        Reader {
            types: self,
            imports,
            generics,
            self_type: None,
            bound,
            budget,
            depth: 0,
            mentions,
            met,
            pointed,
            boxed: false,
        }
    }

    pub(super) fn read_signature(&self, routine: &mut Routine<'a>, imports: &Imports<'a>) {
        let mut reader = self.reader(imports, routine.generics());
        routine.self_type = routine.owner.map(|owner| reader.read(&owner.self_ty));
        reader.self_type = routine.self_type.clone();
        for input in &routine.signature.inputs {
            let (FnArg::Receiver(syn::Receiver { ty, .. }) | FnArg::Typed(syn::PatType { ty, .. })) = input;
            routine.parameters.push(reader.read(ty));
        }
        if let ReturnType::Type(_, ty) = &routine.signature.output {
            routine.result = reader.read(ty);
        }
        routine.mentions = reader.mentions;
    }

    /// A type written in a function's body.
    pub fn read_in(&self, routine: &Routine<'a>, imports: &Imports<'a>, ty: &'a Type) -> Ty {
        let mut reader = self.reader(imports, routine.generics());
        reader.self_type = routine.self_type.clone();
        reader.read(ty)
    }

    /// The type that the module defines under this name.
    pub fn own(&self, imports: &Imports<'a>, name: &str) -> Option<Ty> {
        match self.by_name.get(name) {
            Some(&def) => Some(self.defs[def].sealed.clone().map_or_else(|| Ty::named(def, Vec::new()), Ty::Sealed)),
            None => self.aliases.get(name).map(|aliases| self.reader(imports, Vec::new()).alias(aliases, Vec::new())),
        }
    }
}

impl<'a> Reader<'_, 'a> {
    pub fn read(&mut self, ty: &'a Type) -> Ty {
        if self.budget == 0 || self.depth > limits::BRACKETS {
            return Ty::sealed(format!("a type of more than {} parts, or an endless alias", limits::TYPE_PARTS));
        }
        self.budget -= 1;
        self.depth += 1;
        let read = match ty {
            Type::Paren(syn::TypeParen { elem, .. }) | Type::Group(syn::TypeGroup { elem, .. }) => self.read(elem),
            Type::Reference(ty) if ty.mutability.is_some() => Ty::Mut(Rc::new(self.read(&ty.elem))),
            Type::Reference(ty) => Ty::Shared(Rc::new(self.read(&ty.elem))),
            Type::Tuple(ty) => Ty::named(TUPLE, ty.elems.iter().map(|element| self.read(element)).collect()),
            Type::Ptr(ty) => {
                self.foreign([&*ty.elem], || "a raw pointer to a tree; own each child in a `Box` or an `Rc`".into())
            }
            Type::Array(syn::TypeArray { elem, .. }) | Type::Slice(syn::TypeSlice { elem, .. }) => {
                self.foreign([&**elem], || "trees in an array or slice; give each child a field of its own".into())
            }
            Type::BareFn(ty) if returns_ordering(&ty.output) => Ty::Key(Kind::Comparator),
            Type::ImplTrait(syn::TypeImplTrait { bounds, .. })
            | Type::TraitObject(syn::TypeTraitObject { bounds, .. })
                if bounds.iter().any(|bound| self.yields_trees(bound)) =>
            {
                Ty::sealed(YIELDS)
            }
            Type::ImplTrait(syn::TypeImplTrait { bounds, .. })
            | Type::TraitObject(syn::TypeTraitObject { bounds, .. }) => Ty::Key(
                bounds
                    .iter()
                    .find_map(bound_kind)
                    .filter(|_| !bounds.iter().any(is_mixed_order))
                    .unwrap_or(Kind::Plain),
            ),
            Type::Path(ty) if ty.qself.is_none() => self.path(ty),
            Type::Macro(_) => Ty::sealed("a type written by a macro; write it out"),
            _ => Ty::KEY,
        };
        self.depth -= 1;
        read
    }

    fn foreign(&mut self, parts: impl IntoIterator<Item = &'a Type>, reason: impl Fn() -> String) -> Ty {
        let parts: Vec<_> = parts.into_iter().map(|part| self.read(part)).collect();
        if parts.iter().any(|part| self.types.holds_trees(part)) { Ty::sealed(reason()) } else { Ty::KEY }
    }

    /// Whether a bound makes its type an iterator over trees, or a function that returns one.
    fn yields_trees(&self, bound: &TypeParamBound) -> bool {
        let TypeParamBound::Trait(bound) = bound else { return false };
        let mut words = Words::default();
        match bound.path.segments.last().map(|last| &last.arguments) {
            Some(PathArguments::Parenthesized(function)) => words.visit_return_type(&function.output),
            Some(PathArguments::AngleBracketed(angled)) => words.visit_angle_bracketed_generic_arguments(angled),
            _ => {}
        }
        words
            .0
            .iter()
            .any(|word| self.types.by_name.get(word).map_or(word == "Tree", |&def| self.types.defs[def].holds_trees))
    }

    fn trust(&mut self, trusted: Trusted, written: &'a TypePath) {
        self.mentions.push(Mention { trusted, written, generics: self.generics.clone() });
    }

    fn parameter(&self, name: &str) -> Option<Ty> {
        if let Some((_, ty)) = self.bound.iter().find(|bound| bound.0 == name) {
            return Some(ty.clone());
        }
        self.generics.iter().flat_map(|generics| generics.type_params()).find(|parameter| parameter.ident == name)?;
        let stated = self.generics.iter().flat_map(|generics| bounds(generics)).filter(|bound| bound.0 == name);
        if self
            .generics
            .iter()
            .flat_map(|generics| bounds(generics))
            .any(|bound| bound.0 == name && is_mixed_order(bound.1))
        {
            return Some(Ty::KEY);
        }
        if self
            .generics
            .iter()
            .flat_map(|generics| bounds(generics))
            .any(|bound| bound.0 == name && self.yields_trees(bound.1))
        {
            return Some(Ty::sealed(YIELDS));
        }
        let elsewhere = self.types.comparators.iter().any(|other| other == name).then_some(Kind::Comparator);
        Some(Ty::Key(stated.filter_map(|bound| bound_kind(bound.1)).chain(elsewhere).next().unwrap_or(Kind::Plain)))
    }

    fn alias(&mut self, aliases: &[&'a syn::ItemType], arguments: Vec<Ty>) -> Ty {
        let [alias] = aliases else { return Ty::sealed("a type alias with several definitions under `#[cfg]`") };
        let parameters = alias.generics.type_params().map(|parameter| name(&parameter.ident));
        let bound = std::mem::replace(&mut self.bound, parameters.zip(arguments).collect());
        let generics = std::mem::replace(&mut self.generics, vec![&alias.generics]);
        let ty = self.read(&alias.ty);
        (self.bound, self.generics) = (bound, generics);
        ty
    }

    fn path(&mut self, ty: &'a TypePath) -> Ty {
        let Some(last) = ty.path.segments.last() else { return Ty::KEY };
        let mut written = Vec::new();
        if let PathArguments::AngleBracketed(angled) = &last.arguments {
            written.extend(
                angled.args.iter().filter_map(|a| if let GenericArgument::Type(ty) = a { Some(ty) } else { None }),
            );
        }
        let first = name(&ty.path.segments[0].ident);
        if let Some(known) =
            if first == "Self" { self.self_type.clone().or(Some(Ty::KEY)) } else { self.parameter(&first) }
        {
            self.met.extend(known.def());
            return if ty.path.segments.len() == 1 { known } else { Ty::KEY };
        }
        let segments = self.imports.expand(&ty.path);
        let simple = segments[segments.len() - 1].as_str();
        let types = self.types;
        let of_trees =
            || format!("a `{simple}` whose keys or generic arguments are trees; give each tree a field of its own");
        if segments.len() == 1 {
            if let Some(aliases) = types.aliases.get(simple) {
                let arguments = written.into_iter().map(|argument| self.read(argument)).collect();
                return self.alias(aliases, arguments);
            }
            if let Some(&def) = types.by_name.get(simple) {
                self.met.push(def);
                return match (self.foreign(written, of_trees), &types.defs[def]) {
                    (sealed @ Ty::Sealed(_), _) => sealed,
                    (_, own) if own.holds_trees => {
                        own.sealed.clone().map_or_else(|| Ty::named(def, Vec::new()), Ty::Sealed)
                    }
                    _ if types.is_fieldless(def) && types.defs[def].sealed.is_none() => Ty::Key(Kind::Enum(def)),
                    _ => Ty::KEY,
                };
            }
        }
        match (simple, &written[..]) {
            ("Tree", _) => match self.foreign(written, of_trees) {
                sealed @ Ty::Sealed(_) => sealed,
                _ => {
                    self.trust(Trusted::Tree, ty);
                    self.met.push(TREE);
                    Ty::named(TREE, Vec::new())
                }
            },
            ("Box", &[inner]) => self.pointer("Box", ty, inner),
            ("Rc", &[inner]) => self.pointer("Rc", ty, inner),
            ("Arc", &[inner]) => self.pointer("Arc", ty, inner),
            ("Option", [_]) | ("Result", [_, _]) => {
                let arguments: Vec<_> = written.into_iter().map(|argument| self.read(argument)).collect();
                let (def, std) = if simple == "Option" { (OPTION, "Option") } else { (RESULT, "Result") };
                self.trust(Trusted::Std(std), ty);
                let sealed = arguments.iter().find(|argument| matches!(argument, Ty::Sealed(_))).cloned();
                sealed.unwrap_or_else(|| Ty::named(def, arguments))
            }
            ("PhantomData", _) => Ty::KEY,
            ("bool", []) => Ty::Key(Kind::Enum(BOOL)),
            ("Ordering", []) => Ty::Key(Kind::Enum(ORDERING)),
            ("str" | "String", []) => Ty::Key(Kind::Ordered),
            ("f32" | "f64", []) => Ty::KEY,
            (_, []) if INTEGERS.contains(&simple) => Ty::Key(Kind::Integer),
            _ => {
                let foreign = self.foreign(written, || container(simple));
                if foreign == Ty::KEY {
                    self.trust(Trusted::Key, ty);
                }
                foreign
            }
        }
    }

    fn pointer(&mut self, std: &'static str, written: &'a TypePath, inner: &'a Type) -> Ty {
        self.boxed |= std == "Box";
        match self.read(inner) {
            Ty::Key(Kind::Comparator) => Ty::Key(Kind::Comparator),
            inner if !self.types.holds_trees(&inner) => Ty::KEY,
            Ty::Named(OPTION, _) | Ty::Shared(_) | Ty::Mut(_) => {
                Ty::sealed(format!("a `{std}` around an `Option` or a reference; write `Option<{std}<Node>>`"))
            }
            inner
                if std != "Box"
                    && self.self_type.as_ref().and_then(|own| self.types.form(own)).map(|own| own.family)
                        != self.types.form(&inner).map(|form| form.family)
                    && self.types.form(&inner).is_some_and(|form| !self.types.shares(form.family)) =>
            {
                Ty::sealed(super::types::SHARED_BOXES)
            }
            inner => {
                self.trust(Trusted::Std(std), written);
                self.pointed.extend(inner.def());
                inner
            }
        }
    }
}
