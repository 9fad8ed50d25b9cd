//! Generated code that finds the trees in a value, and the children of a node, whatever the user's types.

use amortised_analysis::source::slots::{Access, Slot};
use amortised_analysis::source::types::{DefId, OPTION, RESULT, TREE, TUPLE, Ty, Types};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{GenericParam, Item, PathArguments, TypePath};

pub struct Accessors<'a> {
    pub types: &'a Types<'a>,
    /// How `Tree` is written in the item, if it is.
    pub tree: Option<&'a TypePath>,
}

impl Accessors<'_> {
    /// A definition's path, and its type with every argument left to inference.
    fn written(&self, def: DefId, fields: usize) -> (TokenStream, TokenStream) {
        let generic = |path: TokenStream, count: usize| {
            let holes = (0..count).map(|_| quote!(_));
            (path.clone(), quote!(#path<#(#holes),*>))
        };
        match (def, self.types.defs[def].item, self.tree) {
            (
                _,
                Some(
                    Item::Struct(syn::ItemStruct { ident, generics, .. })
                    | Item::Enum(syn::ItemEnum { ident, generics, .. }),
                ),
                _,
            ) => generic(
                quote!(self::#ident),
                generics.params.iter().filter(|p| !matches!(p, GenericParam::Lifetime(_))).count(),
            ),
            (TREE, _, Some(written)) => {
                let path = amortised_analysis::lower::summary::macro_path(&written.path);
                let arguments = written.path.segments.last().map(|last| &last.arguments);
                let Some(PathArguments::AngleBracketed(angled)) = arguments else { return generic(quote!(#path), 0) };
                generic(
                    quote!(#path),
                    angled.args.iter().filter(|a| !matches!(a, syn::GenericArgument::Lifetime(_))).count(),
                )
            }
            (TREE, ..) => generic(quote!(::amortised::Tree), 1),
            (OPTION, ..) => generic(quote!(::core::option::Option), 1),
            (RESULT, ..) => generic(quote!(::core::result::Result), 2),
            _ => {
                let holes = (0..fields).map(|_| quote!(_));
                (quote!(), quote!((#(#holes,)*)))
            }
        }
    }

    /// Looks at the reference `__part` as this definition, through any pointers, and goes on with `then` if it is
    /// this variant. The fields are bound to the given names. Otherwise the value is `otherwise`.
    fn open(
        &self,
        def: DefId,
        variant: usize,
        count: usize,
        fields: &[(usize, TokenStream)],
        then: &TokenStream,
        otherwise: &TokenStream,
    ) -> TokenStream {
        let ((path, ty), own) = (self.written(def, count), &self.types.defs[def]);
        let pattern = if def == TUPLE {
            let elements = (0..count)
                .map(|index| fields.iter().find(|field| field.0 == index).map_or(quote!(_), |field| field.1.clone()));
            quote!((#(#elements,)*))
        } else {
            let variant_name = own.is_enum.then(|| format_ident!("r#{}", own.variants[variant].name)).into_iter();
            let bindings = fields.iter().map(|(field, binding)| {
                let name = self.types.field_name(def, variant, *field);
                let member: syn::Member =
                    name.parse::<usize>().map_or_else(|_| format_ident!("r#{name}").into(), Into::into);
                quote!(#member: #binding)
            });
            quote!(#path #(::#variant_name)* { #(#bindings,)* .. })
        };
        quote!({ let __part: &#ty = __part; match __part { #pattern => #then, _ => #otherwise } })
    }

    fn step(&self, access: &Access, then: &TokenStream) -> TokenStream {
        self.open(
            access.def,
            access.variant,
            access.fields,
            &[(access.field, quote!(__part))],
            then,
            &quote!(::core::option::Option::None),
        )
    }

    /// The root node of the tree `__part`, which has this type, as an `Option` of a reference.
    fn root(&self, ty: &Ty) -> TokenStream {
        let Ty::Named(def, arguments) = ty.referent() else { return quote!(::core::option::Option::None) };
        let (role, variant) = (self.types.defs[*def].role.as_ref(), self.types.empty_and_full(*def).1);
        if role.is_some_and(|role| role.family == *def) {
            return self.open(
                *def,
                variant,
                0,
                &[],
                &quote!(::core::option::Option::Some(__part)),
                &quote!(::core::option::Option::None),
            );
        }
        let field = role.map_or(0, |role| role.children[0]);
        self.step(
            &Access { def: *def, variant, field, fields: 0 },
            &self.root(&self.types.fields(*def, arguments, variant)[field]),
        )
    }

    /// The arguments of the runtime's walks for the tree at `slot` in the reference `whole`: its root, and a closure
    /// from a node to its children.
    pub fn tree(&self, whole: &TokenStream, slot: &Slot) -> TokenStream {
        let root = slot.route.iter().rev().fold(self.root(&slot.ty), |inner, access| self.step(access, &inner));
        let family = slot.form.family;
        let (variant, none) = (self.types.empty_and_full(family).1, quote!(::core::option::Option::None));
        let fields = self.types.fields(family, &[], variant);
        let children = self.types.defs[family].role.iter().flat_map(|role| &role.children).copied();
        let bindings: Vec<_> = children.zip([quote!(__left), quote!(__right)]).collect();
        let roots = bindings.iter().map(|(field, binding)| {
            let root = self.root(&fields[*field]);
            quote!({ let __part = #binding; #root })
        });
        let roots = roots.chain([none.clone()]).take(2);
        let children = self.open(family, variant, 0, &bindings, &quote!([#(#roots),*]), &quote!([#none, #none]));
        quote!({ let __part = #whole; #root }, |__part| #children)
    }
}
