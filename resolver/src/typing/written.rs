//! Reads written types and bounds.

use super::claims::Claim;
use super::generics::{Parameter, written_bounds};
use super::infer::Table;
use super::{Head, Predicate, Ty, Types};
use crate::collections::CollectVec;
use crate::limits;
use crate::source::names::{Namespace, Origin, Resolved, SCALARS};
use crate::source::{Def, Kind, name};
use syn::{Expr, GenericArgument, GenericParam, Lit, PathArguments, PathSegment, ReturnType, Type, TypeParamBound};

pub(super) struct Reader<'r, 'a> {
    types: &'r Types<'a>,
    /// The item whose generic parameters are in scope.
    owner: Def<'a>,
    scope: Def<'a>,
    /// In a body, what is left out is inferred.
    table: Option<&'r mut Table<'a>>,
    depth: usize,
}

impl<'r, 'a> Reader<'r, 'a> {
    pub fn of(types: &'r Types<'a>, owner: Def<'a>) -> Self {
        Self { types, owner, scope: owner, table: None, depth: 0 }
    }

    pub fn in_body(types: &'r Types<'a>, owner: Def<'a>, scope: Def<'a>, table: &'r mut Table<'a>) -> Self {
        Self { types, owner, scope, table: Some(table), depth: 0 }
    }

    fn left_out(&mut self) -> Ty<'a> {
        self.table.as_mut().map_or_else(|| self.types.unnamed(Origin::Std), |table| table.fresh(self.types))
    }

    pub fn read(&mut self, ty: &'a Type) -> Ty<'a> {
        let types = self.types;
        if self.depth > limits::BRACKETS {
            return types.unknown("a type that nests too deeply");
        }
        self.depth += 1;
        let read = match ty {
            Type::Paren(syn::TypeParen { elem, .. }) | Type::Group(syn::TypeGroup { elem, .. }) => self.read(elem),
            Type::Reference(ty) => types.reference(ty.mutability.is_some(), self.read(&ty.elem)),
            Type::Tuple(ty) => types.ty(Head::Tuple, ty.elems.iter().map(|element| self.read(element)).collect_vec()),
            Type::Array(ty) => {
                let length =
                    if let Head::Const(length) = self.constant(&ty.len).head { length.try_into().ok() } else { None };
                types.ty(Head::Array(length), vec![self.read(&ty.elem)])
            }
            Type::Slice(ty) => types.named("[]", Origin::Std, vec![self.read(&ty.elem)]),
            Type::Ptr(ty) => types.named("*", Origin::Std, vec![self.read(&ty.elem)]),
            Type::Never(_) => types.plain(Head::Never),
            Type::Infer(_) => self.left_out(),
            Type::BareFn(ty) => {
                let mut parts = ty.inputs.iter().map(|input| self.read(&input.ty)).collect_vec();
                parts.push(self.output(&ty.output));
                types.ty(Head::Pointer, parts)
            }
            Type::ImplTrait(anonymous) => {
                let is_this = |it: &(String, Parameter)| matches!(it.1, Parameter::Anonymous(other) if std::ptr::eq(other, anonymous));
                match types.parameters(self.owner).iter().position(is_this) {
                    Some(index) => types.plain(Head::Param(self.owner, index)),
                    None => self.hidden("impl", &anonymous.bounds),
                }
            }
            Type::TraitObject(object) => self.hidden("dyn", &object.bounds),
            Type::Path(path) => self.named(path),
            Type::Macro(call) => {
                let expansion = match types.source.find_macro(self.scope, &call.mac.path) {
                    Resolved::Def { def, .. } if self.scope.kind != Kind::Block => {
                        types.source.expand_type(def, &call.mac)
                    }
                    _ => None,
                };
                expansion.map_or_else(|| types.unknown("a type written by a macro; write it out"), |ty| self.read(ty))
            }
            _ => types.unknown("this kind of type"),
        };
        self.depth -= 1;
        read
    }

    fn output(&mut self, output: &'a ReturnType) -> Ty<'a> {
        if let ReturnType::Type(_, ty) = output { self.read(ty) } else { self.types.unit() }
    }

    /// A `dyn` or an `impl` type. Its arguments are what its traits may give, and a comparator is named `dyn Fn`.
    fn hidden(&mut self, keyword: &str, bounds: impl IntoIterator<Item = &'a TypeParamBound>) -> Ty<'a> {
        let (types, mut all) = (self.types, Vec::new());
        for bound in bounds {
            self.bound(types.unnamed(Origin::Std), bound).into_iter().for_each(|it| types.elaborate(it, &mut all));
        }
        let is_pure = all.iter().any(|it| it.def == Some(types.source.standard("Fn")));
        let name = if is_pure && keyword == "dyn" { "dyn Fn" } else { keyword };
        types.named(name, Origin::Extern, all.iter().flat_map(|predicate| types.given_by(predicate)).collect_vec())
    }

    fn constant(&mut self, value: &'a Expr) -> Ty<'a> {
        let number = match value {
            Expr::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => number.base10_parse().ok(),
            Expr::Lit(syn::ExprLit { lit: Lit::Bool(truth), .. }) => Some(truth.value.into()),
            Expr::Group(group) => return self.constant(&group.expr),
            _ => None,
        };
        number.map_or_else(|| self.types.unnamed(Origin::Std), |number| self.types.plain(Head::Const(number)))
    }

    pub fn written_arguments(&mut self, arguments: impl IntoIterator<Item = &'a GenericArgument>) -> Vec<Ty<'a>> {
        let read = |argument: &'a GenericArgument| match argument {
            GenericArgument::Type(ty) => Some(self.read(ty)),
            GenericArgument::Const(value) => Some(self.constant(value)),
            _ => None,
        };
        arguments.into_iter().filter_map(read).collect_vec()
    }

    pub fn of_segment(&mut self, segment: &'a PathSegment) -> Vec<Ty<'a>> {
        match &segment.arguments {
            PathArguments::AngleBracketed(angled) => self.written_arguments(&angled.args),
            PathArguments::Parenthesized(function) => {
                vec![self.types.ty(Head::Tuple, function.inputs.iter().map(|input| self.read(input)).collect_vec())]
            }
            PathArguments::None => Vec::new(),
        }
    }

    /// Fills up the arguments of a definition, with their defaults unless they are to be inferred.
    pub fn complete(&mut self, def: Def<'a>, mut args: Vec<Ty<'a>>, inferred: bool) -> Vec<Ty<'a>> {
        let parameters = self.types.parameters(def);
        args.truncate(parameters.len());
        for (_, parameter) in &parameters[args.len()..] {
            args.push(match parameter {
                Parameter::Written(GenericParam::Type(syn::TypeParam { default: Some(default), .. })) if !inferred => {
                    let default = Reader { depth: self.depth + 1, ..Reader::of(self.types, def) }.read(default);
                    self.types.substitute(default, &args)
                }
                _ => self.left_out(),
            });
        }
        args
    }

    pub fn bound(&mut self, subject: Ty<'a>, bound: &'a TypeParamBound) -> Option<Predicate<'a>> {
        match bound {
            TypeParamBound::Trait(syn::TraitBound { modifier: syn::TraitBoundModifier::None, path, .. }) => {
                self.predicate(subject, path)
            }
            _ => None,
        }
    }

    pub fn predicate(&mut self, subject: Ty<'a>, path: &'a syn::Path) -> Option<Predicate<'a>> {
        let resolved = self.types.source.resolve(self.scope, path, Namespace::Type);
        Some(self.applied(subject, &resolved, path.segments.last()?, false))
    }

    pub fn applied(
        &mut self,
        subject: Ty<'a>,
        resolved: &Resolved<'a>,
        segment: &'a PathSegment,
        inferred: bool,
    ) -> Predicate<'a> {
        let def = if let Resolved::Def { def, .. } = *resolved {
            Some(def).filter(|def| def.kind == Kind::Trait)
        } else {
            None
        };
        let mut args = [vec![subject], self.of_segment(segment)].concat();
        if let Some(def) = def {
            args = self.complete(def, args, inferred && segment.arguments.is_none());
        }
        let mut bindings = Vec::new();
        match &segment.arguments {
            PathArguments::Parenthesized(function) => {
                bindings.push(("Output".to_owned(), self.output(&function.output)))
            }
            PathArguments::AngleBracketed(angled) => {
                for argument in &angled.args {
                    match argument {
                        GenericArgument::AssocType(binding) => {
                            bindings.push((name(&binding.ident), self.read(&binding.ty)))
                        }
                        GenericArgument::Constraint(bound) => {
                            bindings.push((String::new(), self.hidden("impl", &bound.bounds)))
                        }
                        _ => {}
                    }
                }
            }
            PathArguments::None => {}
        }
        Predicate { def, args, bindings }
    }

    /// A generic parameter or `Self`.
    pub fn parameter(&self, word: &str) -> Option<Ty<'a>> {
        let types = self.types;
        if let Some(index) = types.parameters(self.owner).iter().rposition(|parameter| parameter.0 == word) {
            return Some(types.plain(Head::Param(self.owner, index)));
        }
        let holder = self.owner.owner().unwrap_or(self.owner);
        match holder.kind {
            Kind::Impl if word == "Self" => Some(types.substitute(types.declared(holder), &types.identity(self.owner))),
            Kind::Struct | Kind::Enum if word == "Self" => Some(types.ty(Head::Adt(holder), types.identity(holder))),
            _ => None,
        }
    }

    /// The trait in `<T as Trait>::name`.
    pub fn qualifier(&mut self, subject: Ty<'a>, path: &'a syn::Path, length: usize, inferred: bool) -> Predicate<'a> {
        let written = path.segments.iter().take(length).map(|segment| name(&segment.ident));
        let segments = path.leading_colon.map(|_| String::new()).into_iter().chain(written).collect_vec();
        let resolved = self.types.source.resolve_segments(self.scope, &segments, Namespace::Type);
        self.applied(subject, &resolved, &path.segments[length - 1], inferred)
    }

    fn named(&mut self, written: &'a syn::TypePath) -> Ty<'a> {
        let (types, path) = (self.types, &written.path);
        let (mut ty, passed) = match (&written.qself, self.parameter(&name(&path.segments[0].ident))) {
            (Some(qself), _) if qself.position > 0 && qself.position < path.segments.len() => {
                let subject = self.read(&qself.ty);
                let predicate = self.qualifier(subject, path, qself.position, false);
                let member = name(&path.segments[qself.position].ident);
                (self.in_trait(&predicate, &member).unwrap_or_else(|| self.unread_member(subject)), qself.position + 1)
            }
            (Some(qself), _) => (self.read(&qself.ty), 0),
            (None, Some(parameter)) if path.leading_colon.is_none() => (parameter, 1),
            (None, _) => match types.source.resolve(self.scope, path, Namespace::Type) {
                Resolved::Def { def, rest, guessed } => {
                    if guessed && rest == 0 {
                        types.claims.add(self.scope, Claim::Type(written, def));
                    }
                    let passed = path.segments.len().saturating_sub(rest).max(1);
                    (self.definition(def, &path.segments[passed - 1], false), passed)
                }
                Resolved::Outside(origin, resolved) => {
                    if origin != Origin::Std {
                        types.claims.add(self.scope, Claim::Key(written));
                    }
                    return self.foreign(origin, &resolved, path);
                }
                // A constant that is given as a generic argument reads like a type.
                Resolved::Missing if types.source.resolve(self.scope, path, Namespace::Value) != Resolved::Missing => {
                    return types.unnamed(Origin::Std);
                }
                Resolved::Missing => {
                    return types.unknown(format!("the type `{}`, which was not found", name(&path.segments[0].ident)));
                }
            },
        };
        for segment in path.segments.iter().skip(passed) {
            ty = self.associated(ty, &name(&segment.ident));
        }
        ty
    }

    pub fn foreign(&mut self, origin: Origin, resolved: &[String], path: &'a syn::Path) -> Ty<'a> {
        let (types, last) = (self.types, resolved.last().map_or("", String::as_str));
        if let Some(scalar) = SCALARS.iter().find(|name| **name == last && origin == Origin::Std) {
            return types.plain(Head::Scalar(scalar));
        }
        let is_own = |def: &Def<'a>| !def.is_library() && matches!(def.kind, Kind::Struct | Kind::Enum | Kind::Alias);
        let may_be_own =
            origin == Origin::Unseen && resolved.len() > 2 && resolved[resolved.len() - 2] == types.source.own().name;
        if may_be_own && types.source.named(last).iter().any(is_own) {
            return types.unknown(format!("a path that may lead back to this module's `{last}`; write its plain name"));
        }
        let args = path.segments.iter().flat_map(|segment| self.of_segment(segment)).collect_vec();
        // The C types are aliases of numbers.
        types.named(last, if last.starts_with("c_") { origin.max(Origin::Extern) } else { origin }, args)
    }

    /// A struct, an enum or an alias, with the arguments of this segment.
    pub fn definition(&mut self, def: Def<'a>, segment: &'a PathSegment, inferred: bool) -> Ty<'a> {
        let (types, written) = (self.types, self.of_segment(segment));
        let args = self.complete(def, written, inferred && segment.arguments.is_none());
        match (def.kind, types.source.rewriter(def)) {
            (_, Some(attribute))
                if def.kind == Kind::Alias || types.mentions_trees(types.ty(Head::Adt(def), args.clone())) =>
            {
                types.unknown(format!(
                    "`{}` is defined under an attribute macro, `{attribute}`, which may change it",
                    def.name
                ))
            }
            (Kind::Struct | Kind::Enum, None) if def.generics().is_some() => types.ty(Head::Adt(def), args),
            (Kind::Alias, _) => types.substitute(types.declared(def), &args),
            (Kind::Union | Kind::Trait, _) | (_, Some(_)) => types.named(def.name(), Origin::Extern, args),
            _ => types.unknown(format!("`{}`, which could not be parsed", def.name)),
        }
    }

    fn unread_member(&self, subject: Ty<'a>) -> Ty<'a> {
        self.types.named("::", Origin::Extern, vec![subject])
    }

    fn in_trait(&self, predicate: &Predicate<'a>, member: &str) -> Option<Ty<'a>> {
        let mut all = Vec::new();
        let own = |it: &Predicate<'a>| {
            Some(self.types.ty(
                Head::Assoc(self.types.source.member(it.def?, member, |kind| kind == Kind::Alias)?),
                it.args.clone(),
            ))
        };
        own(predicate).or_else(|| {
            self.types.elaborate(predicate.clone(), &mut all);
            all.iter().find_map(own)
        })
    }

    /// `T::Name`. Bounds are read from their syntax, since they may be what is being read.
    pub fn associated(&mut self, subject: Ty<'a>, member: &str) -> Ty<'a> {
        let (types, identity) = (self.types, self.types.identity(self.owner));
        let holders = [Some(self.owner), self.owner.owner()].into_iter().flatten();
        for holder in holders.filter(|_| self.depth < limits::BRACKETS) {
            let own = match holder.kind {
                Kind::Impl => types.implemented(holder),
                Kind::Trait => {
                    Some(Predicate { def: Some(holder), args: types.identity(holder), bindings: Vec::new() })
                }
                _ => None,
            };
            let own = own.map(|it| it.map(|ty| types.substitute(ty, &identity))).filter(|it| it.args[0] == subject);
            if let Some(found) = own.as_ref().and_then(|own| self.in_trait(own, member)) {
                return found;
            }
            if let (Some(_), Some(alias)) = (own, types.source.member(holder, member, |kind| kind == Kind::Alias)) {
                return types.substitute(types.declared(alias), &identity);
            }
            for (written, bound) in written_bounds(holder) {
                let word = written
                    .map_or_else(Some, |ty| if let Type::Path(ty) = ty { ty.path.get_ident().map(name) } else { None });
                let (TypeParamBound::Trait(bound), true) =
                    (bound, word.and_then(|word| self.parameter(&word)) == Some(subject))
                else {
                    continue;
                };
                let Resolved::Def { def, .. } = types.source.resolve(holder, &bound.path, Namespace::Type) else {
                    continue;
                };
                let bare = Predicate {
                    def: Some(def),
                    args: vec![subject; types.parameters(def).len()],
                    bindings: Vec::new(),
                };
                if def.kind == Kind::Trait && self.in_trait(&bare, member).is_some() {
                    self.depth += limits::BRACKETS / 4;
                    let found = self.predicate(subject, &bound.path).and_then(|it| self.in_trait(&it, member));
                    self.depth -= limits::BRACKETS / 4;
                    return found.unwrap_or_else(|| self.unread_member(subject));
                }
            }
        }
        self.unread_member(subject)
    }
}
