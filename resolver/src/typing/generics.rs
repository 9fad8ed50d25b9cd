//! What a definition declares: its generic parameters, their bounds, its signature and its fields.

use super::written::Reader;
use super::{Head, Memo, Ty, Types};
use crate::collections::{CollectVec, PushAll};
use crate::source::walk::Node;
use crate::source::{Def, Kind, Syntax, name};
use std::rc::Rc;
use syn::{FnArg, GenericParam, Item, ReturnType, TraitItem, TypeParamBound, WherePredicate};

/// `args[0]: Trait<args[1..], bindings>`.
#[derive(Clone, PartialEq)]
pub struct Predicate<'a> {
    /// None for a trait that is not read.
    pub def: Option<Def<'a>>,
    pub args: Vec<Ty<'a>>,
    pub bindings: Vec<(String, Ty<'a>)>,
}

#[derive(Clone)]
pub struct Signature<'a> {
    pub inputs: Rc<[Ty<'a>]>,
    pub output: Ty<'a>,
}

/// An owner's parameters come first, a trait's starting with `Self`. Each `impl Trait` parameter comes last.
#[derive(Clone, Copy)]
pub(super) enum Parameter<'a> {
    OfTrait,
    Written(&'a GenericParam),
    Anonymous(&'a syn::TypeImplTrait),
}

/// A field's name, its syntax and its type.
type Field<'a> = (String, &'a syn::Field, Ty<'a>);

#[derive(Default)]
pub(super) struct Known<'a> {
    parameters: Memo<'a, Rc<[(String, Parameter<'a>)]>>,
    predicates: Memo<'a, Rc<[Predicate<'a>]>>,
    signatures: Memo<'a, Option<Signature<'a>>>,
    declared: Memo<'a, Option<Ty<'a>>>,
    implemented: Memo<'a, Option<Predicate<'a>>>,
    variants: Memo<'a, Rc<[Def<'a>]>>,
    fields: Memo<'a, Rc<[Field<'a>]>>,
    pub derives: Memo<'a, Rc<[String]>>,
}

fn add_anonymous<'a>(node: Node<'a>, all: &mut Vec<(String, Parameter<'a>)>) {
    if let Node::Type(syn::Type::ImplTrait(ty)) = node {
        all.push(("impl".to_owned(), Parameter::Anonymous(ty)));
    }
    node.parts(&mut |part| add_anonymous(part, all));
}

impl<'a> Predicate<'a> {
    pub fn map(&self, mut change: impl FnMut(Ty<'a>) -> Ty<'a>) -> Self {
        let mut changed = self.clone();
        for ty in &mut changed.args {
            *ty = change(*ty);
        }
        for (_, ty) in &mut changed.bindings {
            *ty = change(*ty);
        }
        changed
    }
}

/// Each bound that a definition writes, with the type that it is written on, or else its parameter's name.
pub(super) fn written_bounds<'a>(def: Def<'a>) -> Vec<(Result<&'a syn::Type, String>, &'a TypeParamBound)> {
    let mut bounds = Vec::new();
    if let Syntax::Item(Item::Trait(item)) = def.syntax() {
        bounds.push_all(item.supertraits.iter().map(|bound| (Err("Self".to_owned()), bound)));
    }
    for generics in def.generics().into_iter() {
        for parameter in generics.type_params() {
            bounds.push_all(parameter.bounds.iter().map(|bound| (Err(name(&parameter.ident)), bound)));
        }
        for predicate in generics.where_clause.iter().flat_map(|clause| &clause.predicates) {
            if let WherePredicate::Type(predicate) = predicate {
                bounds.push_all(predicate.bounds.iter().map(|bound| (Ok(&predicate.bounded_ty), bound)));
            }
        }
    }
    bounds
}

impl<'a> Types<'a> {
    pub(super) fn parameters(&self, def: Def<'a>) -> Rc<[(String, Parameter<'a>)]> {
        self.generics.parameters.get(def, Rc::default, || {
            let outer = def.owner().or(def.parent.filter(|_| def.kind == Kind::Variant));
            let mut all = outer.map(|outer| self.parameters(outer).to_vec()).unwrap_or_default();
            all.push_all((def.kind == Kind::Trait).then(|| ("Self".to_owned(), Parameter::OfTrait)));
            for parameter in def.generics().into_iter().flat_map(|generics| &generics.params) {
                if let GenericParam::Type(syn::TypeParam { ident, .. })
                | GenericParam::Const(syn::ConstParam { ident, .. }) = parameter
                {
                    all.push((name(ident), Parameter::Written(parameter)));
                }
            }
            if let Some(function) = def.function() {
                for input in function.signature.inputs.iter() {
                    add_anonymous(Node::Parameter(input), &mut all);
                }
            }
            all.into()
        })
    }

    /// A definition's generic parameters, as its own arguments.
    pub fn identity(&self, def: Def<'a>) -> Vec<Ty<'a>> {
        (0..self.parameters(def).len()).map(|index| self.plain(Head::Param(def, index))).collect_vec()
    }

    /// The bounds that hold inside a definition, with those that they imply.
    pub fn predicates(&self, def: Def<'a>) -> Rc<[Predicate<'a>]> {
        self.generics.predicates.get(def, Rc::default, || {
            let (identity, mut all) = (self.identity(def), Vec::new());
            if let Some(owner) = def.owner() {
                all.push_all(self.predicates(owner).iter().map(|it| it.map(|ty| self.substitute(ty, &identity))));
            }
            all.push_all((def.kind == Kind::Trait).then(|| Predicate {
                def: Some(def),
                args: identity.clone(),
                bindings: Vec::new(),
            }));
            let (mut reader, parameters) = (Reader::of(self, def), self.parameters(def));
            let mut bounds = Vec::new();
            for (subject, bound) in written_bounds(def) {
                let named =
                    |name| parameters.iter().rposition(|parameter| parameter.0 == name).map(|index| identity[index]);
                bounds.push_all(subject.map_or_else(named, |ty| Some(reader.read(ty))).map(|subject| (subject, bound)));
            }
            for (&ty, (_, parameter)) in identity.iter().zip(&*parameters) {
                if let Parameter::Anonymous(anonymous) = parameter {
                    bounds.push_all(anonymous.bounds.iter().map(|bound| (ty, bound)));
                }
            }
            for (subject, bound) in bounds {
                if let Some(predicate) = reader.bound(subject, bound) {
                    self.elaborate(predicate, &mut all);
                }
            }
            all.into()
        })
    }

    /// Adds a predicate and its supertraits, each of which may own one of its bindings.
    pub(super) fn elaborate(&self, predicate: Predicate<'a>, all: &mut Vec<Predicate<'a>>) {
        let implied = predicate.def.map(|def| self.predicates(def)).unwrap_or_default();
        let implied = implied.iter().skip(1).filter(|it| matches!(it.args[0].head, Head::Param(_, 0)));
        let implied = implied.map(|it| it.map(|ty| self.substitute(ty, &predicate.args))).collect_vec();
        for mut next in [Predicate { bindings: Vec::new(), ..predicate.clone() }].into_iter().chain(implied) {
            next.bindings.push_all(predicate.bindings.iter().cloned());
            match all.iter_mut().find(|known| known.def.is_some() && known.def == next.def && known.args == next.args) {
                Some(known) => known.bindings.push_all(next.bindings),
                None => all.push(next),
            }
        }
    }

    /// The bounds that a trait puts on one of its associated types.
    pub fn bounds_of_associated(&self, ty: Ty<'a>) -> Vec<Predicate<'a>> {
        let (Head::Assoc(def), mut all) = (ty.head, Vec::new()) else { return Vec::new() };
        if let Syntax::Declaration(TraitItem::Type(declared)) = def.syntax() {
            let own = self.ty(ty.head, self.identity(def));
            for predicate in declared.bounds.iter().filter_map(|bound| Reader::of(self, def).bound(own, bound)) {
                self.elaborate(predicate.map(|part| self.substitute(part, ty.args())), &mut all);
            }
        }
        all
    }

    /// Of a function, a constructor or a constant, in terms of its own parameters.
    pub fn signature(&self, def: Def<'a>) -> Signature<'a> {
        let read = || {
            let mut reader = Reader::of(self, def);
            let Some(function) = def.function() else {
                let (adt, identity) =
                    (def.parent.filter(|_| def.kind == Kind::Variant).unwrap_or(def), self.identity(def));
                return match def.constant() {
                    Some((ty, _)) => Some(Signature { inputs: Rc::default(), output: reader.read(ty) }),
                    None if def.fields().is_none() => None,
                    None => Some(Signature {
                        inputs: self
                            .declared_fields(def)
                            .iter()
                            .map(|field| self.substitute(field.2, &identity))
                            .collect_vec()
                            .into(),
                        output: self.ty(Head::Adt(adt), identity),
                    }),
                };
            };
            let input =
                |(FnArg::Receiver(syn::Receiver { ty, .. }) | FnArg::Typed(syn::PatType { ty, .. })): &'a FnArg| {
                    reader.read(ty)
                };
            let inputs = function.signature.inputs.iter().map(input).collect_vec().into();
            let output =
                if let ReturnType::Type(_, ty) = &function.signature.output { reader.read(ty) } else { self.unit() };
            Some(Signature { inputs, output })
        };
        let unread = || Signature {
            inputs: Rc::default(),
            output: self.unknown(format!("`{}`, which could not be parsed", def.name)),
        };
        self.generics.signatures.get(def, || None, read).unwrap_or_else(unread)
    }

    /// A function's signature with its associated types worked out.
    pub fn own_signature(&self, def: Def<'a>) -> Signature<'a> {
        self.callable(self.ty(Head::Function(def), self.identity(def))).unwrap_or_else(|| self.signature(def))
    }

    /// What an alias stands for, or the type that an impl is for.
    pub fn declared(&self, def: Def<'a>) -> Ty<'a> {
        let written = def.aliased().or(def.implementation().map(|item| &*item.self_ty));
        let read = self.generics.declared.get(def, || None, || Some(Reader::of(self, def).read(written?)));
        read.unwrap_or_else(|| self.unknown(format!("`{}`, which is endless or could not be parsed", def.name)))
    }

    /// The trait that an impl is of.
    pub fn implemented(&self, def: Def<'a>) -> Option<Predicate<'a>> {
        let read = || Reader::of(self, def).predicate(self.declared(def), &def.implementation()?.trait_.as_ref()?.1);
        self.generics.implemented.get(def, || None, read)
    }

    /// A struct is its own only variant.
    pub fn variants(&self, def: Def<'a>) -> Rc<[Def<'a>]> {
        self.generics.variants.get(def, Rc::default, || match def.kind {
            Kind::Enum => {
                self.source.members(def).iter().copied().filter(|&it| self.source.is_enabled(it)).collect_vec().into()
            }
            _ => [def].into(),
        })
    }

    /// The fields of a struct or a variant that are compiled, in terms of the type's parameters.
    pub fn declared_fields(&self, variant: Def<'a>) -> Rc<[Field<'a>]> {
        self.generics.fields.get(variant, Rc::default, || {
            let adt = variant.parent.filter(|_| variant.kind == Kind::Variant).unwrap_or(variant);
            let fields =
                variant.fields().into_iter().flatten().filter(|field| self.source.conditions.allow(&field.attrs));
            let mut reader = Reader::of(self, adt);
            let read = |(index, field): (usize, &'a syn::Field)| {
                (field.ident.as_ref().map_or(index.to_string(), name), field, reader.read(&field.ty))
            };
            fields.enumerate().map(read).collect_vec().into()
        })
    }

    /// For each variant of a struct, an enum, a tuple or an array of trees, the types of its fields.
    pub fn all_fields(&self, ty: Ty<'a>) -> &'a [Vec<Ty<'a>>] {
        if let Some(known) = ty.0.fields.get() {
            return known;
        }
        let of_variant = |&variant: &Def<'a>| {
            self.declared_fields(variant).iter().map(|field| self.instantiate(field.2, ty.args())).collect_vec()
        };
        let fields = match ty.head {
            Head::Adt(def) => self.variants(def).iter().map(of_variant).collect_vec(),
            Head::Tuple => vec![ty.args().to_vec()],
            Head::Array(Some(length @ ..=crate::limits::TREES)) => vec![vec![ty.args[0]; length]],
            _ => Vec::new(),
        };
        ty.0.fields.get_or_init(|| fields)
    }

    pub fn fields(&self, ty: Ty<'a>, variant: usize) -> &'a [Ty<'a>] {
        self.all_fields(ty).get(variant).map_or(&[], Vec::as_slice)
    }

    pub fn field_name(&self, ty: Ty<'a>, variant: usize, field: usize) -> String {
        let declared = ty
            .def()
            .and_then(|def| Some(self.declared_fields(*self.variants(def).get(variant)?).get(field)?.0.clone()));
        declared.unwrap_or_else(|| field.to_string())
    }

    pub fn is_enum(ty: Ty) -> bool {
        ty.def().is_some_and(|def| def.kind == Kind::Enum)
    }

    /// Whether the type is an enum without fields, whose value is its tag.
    pub fn is_flag(&self, ty: Ty<'a>) -> bool {
        Self::is_enum(ty)
            && (1..=64).contains(&self.all_fields(ty).len())
            && self.all_fields(ty).iter().all(Vec::is_empty)
    }
}
