//! Generated code that finds the trees in a value, and the children of a node, whatever the user's types.

use crate::unit::member;
use amortised_analysis::source::{Def, Home, Kind, Source};
use amortised_analysis::typing::claims::Claim;
use amortised_analysis::typing::outside::bare;
use amortised_analysis::typing::slots::{Access, Slot};
use amortised_analysis::typing::{Head, Ty, Types};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{GenericArgument, PathArguments};

/// Generated code, or the type that the annotated item cannot look into.
pub type Code<'a> = Result<TokenStream, Def<'a>>;

pub struct Accessors<'t, 'a>(pub &'t Types<'a>);

impl<'a> Accessors<'_, 'a> {
    fn sees(&self, holder: Def<'a>, visibility: Option<&syn::Visibility>) -> bool {
        let source = self.0.source;
        let is_opened = holder.kind != Kind::Module && source.is_marked(holder);
        is_opened || Source::can_see(source.own(), source.reach(holder, visibility))
    }

    /// How the annotated item can name one of the crate's definitions.
    fn path(&self, def: Def<'a>) -> Option<TokenStream> {
        let (own, Some(parent)) = (self.0.source.own(), def.parent) else { return Some(quote!(crate)) };
        let name = format_ident!("r#{}", def.name);
        match parent.kind {
            _ if def == own.module() => Some(quote!(self)),
            Kind::Block | Kind::Unseen => {
                Some(quote!(#name)).filter(|_| parent.home() != Home::Own || def.kind != Kind::Module)
            }
            Kind::Module if self.sees(def, def.visibility()) => self.path(parent).map(|parent| quote!(#parent::#name)),
            _ => None,
        }
    }

    /// A definition's path, and the number of its generic arguments.
    fn written(&self, def: Def<'a>) -> Option<(TokenStream, usize)> {
        let guessed = |(scope, claim): (Def<'a>, Claim<'a>)| match claim {
            Claim::Type(written, found) if found == def && scope.home() == Home::Own => Some(&written.path),
            _ => None,
        };
        Some(match def.name() {
            _ if !def.is_library() => (self.path(def)?, self.0.identity(def).len()),
            "Option" => (quote!(::core::option::Option), 1),
            "Ordering" => (quote!(::core::cmp::Ordering), 0),
            "Result" => (quote!(::core::result::Result), 2),
            "Tree" => {
                self.0.claims.all().into_iter().find_map(guessed).map_or((quote!(::amortised::Tree), 1), |written| {
                    let path = bare(written);
                    let Some(PathArguments::AngleBracketed(angled)) =
                        written.segments.last().map(|last| &last.arguments)
                    else {
                        return (quote!(#path), 0);
                    };
                    (quote!(#path), angled.args.iter().filter(|it| !matches!(it, GenericArgument::Lifetime(_))).count())
                })
            }
            _ => return None,
        })
    }

    /// Looks at the reference `__part` as this type, through any pointers. If it is this variant, `then` gives the
    /// value, with `__part` bound to the field if one is named. Otherwise the value is `None`.
    fn open(&self, ty: Ty<'a>, variant: usize, field: Option<usize>, then: &TokenStream) -> Code<'a> {
        let elements =
            (0..self.0.fields(ty, 0).len()).map(|index| if Some(index) == field { quote!(__part) } else { quote!(_) });
        let holes = |count: usize| vec![quote!(_); count];
        let (written, pattern) = match ty.head {
            Head::Adt(def) => {
                let ((path, count), chosen) = (self.written(def).ok_or(def)?, self.0.variants(def)[variant]);
                let field = field.map(|field| self.0.declared_fields(chosen)[field].clone());
                if field.as_ref().is_some_and(|field| chosen == def && !self.sees(def, Some(&field.1.vis))) {
                    return Err(def);
                }
                let (holes, binding) = (holes(count), field.iter().map(|field| member(&field.0)));
                let name = (chosen != def).then(|| format_ident!("r#{}", chosen.name)).into_iter();
                (quote!(#path<#(#holes),*>), quote!(#path #(::#name)* { #(#binding: __part,)* .. }))
            }
            Head::Array(length) => (quote!([_; #length]), quote!([#(#elements),*])),
            _ => {
                let holes = holes(ty.args.len());
                (quote!((#(#holes,)*)), quote!((#(#elements,)*)))
            }
        };
        Ok(
            quote!({ let __part: &#written = __part; match __part { #pattern => #then, _ => ::core::option::Option::None } }),
        )
    }

    /// The root node of the tree that lies along these fields of `__part`, as an `Option` of a reference.
    fn descend(&self, ty: Ty<'a>, variant: usize, fields: &[usize]) -> Code<'a> {
        let ty = std::iter::successors(Some(ty), |ty| ty.pointee()).last().unwrap_or(ty);
        if let Some((&field, rest)) = fields.split_first() {
            return self.open(ty, variant, Some(field), &self.descend(self.0.fields(ty, variant)[field], 0, rest)?);
        }
        match self.0.role(ty) {
            Some(role) if role.is_node => self.open(ty, role.full, None, &quote!(::core::option::Option::Some(__part))),
            Some(role) => self.descend(ty, role.full, &role.children[0]),
            None => self.descend(ty, 1, &[0]),
        }
    }

    /// The number or the tag of type `ty` along this route from `__part`, as an `Option` of an `i64`.
    pub fn number(&self, route: &[Access<'a>], ty: Ty<'a>) -> Code<'a> {
        let mut value = quote!(::core::option::Option::Some(*__part as i64));
        if Types::is_enum(ty) && !ty.is("bool") {
            let is = |tag: usize| self.open(ty, tag, None, &quote!(::core::option::Option::Some(#tag as i64)));
            let tags = (0..self.0.all_fields(ty).len()).map(is).collect::<Result<Vec<_>, _>>()?;
            value = quote!(::core::option::Option::None #(.or(#tags))*);
        }
        self.along(route, value)
    }

    fn along(&self, route: &[Access<'a>], then: TokenStream) -> Code<'a> {
        route
            .iter()
            .rev()
            .try_fold(then, |inner, access| self.open(access.ty, access.variant, Some(access.field), &inner))
    }

    /// The arguments of the runtime's walks for the tree at `slot` in the reference `whole`: its root, and a closure
    /// from a node to its children.
    pub fn tree(&self, whole: &TokenStream, slot: &Slot<'a>) -> Code<'a> {
        let root = self.along(&slot.route, self.descend(slot.ty, 0, &[])?)?;
        let family = self.0.family(slot.form.family);
        let node = self.0.ty(Head::Adt(family), self.0.identity(family));
        let node = self.0.role(node).and_then(|role| role.tuple).unwrap_or(node);
        let role = self.0.role(node).ok_or(family)?;
        let mut children =
            role.children.iter().map(|way| self.descend(node, role.full, way)).collect::<Result<Vec<_>, _>>()?;
        children.resize(2, quote!(::core::option::Option::None));
        Ok(quote!({ let __part = #whole; #root }, |__part| [#(#children),*]))
    }
}
