//! The witness for each kind of claim.

use super::{at, generic_function, mentions};
use amortised_analysis::collections::PushAll;
use amortised_analysis::source::{Def, Kind};
use amortised_analysis::typing::claims::Claim;
use amortised_analysis::typing::outside::bare;
use amortised_analysis::typing::{Head, Types};
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::{Generics, Ident, Path, TypePath};

/// That a path names this type of the library, if a witness can name that too.
fn of_standard_type(path: &Path, name: &str) -> TokenStream {
    let arguments = match name {
        "Box" | "Rc" | "Arc" | "Option" => quote!(<()>),
        "Result" => quote!(<(), ()>),
        "Ordering" => quote!(),
        _ => return TokenStream::new(),
    };
    let name = format_ident!("{name}");
    quote_spanned!(at(path)=> __w::same(&__w::any::<#path #arguments>(), &__w::any::<__w::#name #arguments>());)
}

/// That a written type is this one of the library's, or else no tree.
pub(super) fn of_type(written: &TypePath, def: Option<Def>, generics: &[&Generics]) -> TokenStream {
    let (path, span, parameter) = (bare(&written.path), at(written), quote!(__tree: &#written));
    let body = match def {
        Some(def) if def.name != "Tree" => return of_standard_type(&path, def.name()),
        Some(_) => quote_spanned! {span=>
            match __tree {
                #path::Leaf => {}
                #path::Node(__left, _, __right) => {
                    __w::same(__left, &__w::boxed(__tree));
                    __w::same(__right, &__w::boxed(__tree));
                }
            }
        },
        None => quote_spanned! {span=>
            use __w::OfKey as _;
            __w::key(__w::Probe(__tree).kind());
        },
    };
    generic_function(generics, def.is_some(), parameter, body)
}

/// A witness that may use `__tree`, a reference to the item's `Tree`.
pub(super) fn of_claim(claim: Claim) -> TokenStream {
    match claim {
        Claim::Path(path, def) if def.is_library() => match def.kind {
            Kind::Variant => of_variant(&bare(path), def),
            Kind::Function => of_function(&bare(path), def),
            Kind::Rules => of_macro(path, def.name()),
            _ => TokenStream::new(),
        },
        Claim::OwnTree(tokens, method) => {
            let span = at(tokens);
            let receivers = [
                quote!(__w::like(__tree)),
                quote!(__w::boxed(__tree)),
                quote!((&__w::boxed(__tree))),
                quote!((&mut __w::boxed(__tree))),
            ];
            let unique = ["is_leaf", "size", "dispose"]
                .contains(&method)
                .then(|| unrivalled(&Ident::new(method, span), &receivers));
            quote_spanned!(span=> __w::own_tree(__tree); #unique)
        }
        Claim::Constant(name) => quote!({ use #name as _; }),
        // `@` refuses a constant.
        Claim::Variable(name) => quote!({ let #name @ _ = (); }),
        _ => TokenStream::new(),
    }
}

fn of_function(path: &Path, def: Def) -> TokenStream {
    let (span, name) = (at(path), format_ident!("{}", def.name));
    let Some(owner) = def.owner() else {
        let has_twin = def.module().name == "mem";
        return if has_twin {
            quote_spanned!(span=> __w::same(&#path::<()>, &__w::mem::#name::<()>);)
        } else {
            TokenStream::new()
        };
    };
    let mut prefix = path.clone();
    prefix.segments.pop();
    prefix.segments.pop_punct();
    match prefix.segments.last().map(|last| last.ident.to_string()) {
        _ if owner.kind == Kind::Impl && def.module().name == "amortised" && def.name == "node" => {
            quote_spanned!(span=> __w::own_tree(__tree); __w::same(&#path(__w::any(), __w::any(), __w::any()), __tree);)
        }
        Some(last) if last == "Tree" => {
            quote_spanned!(span=> __w::own_tree(__tree); __w::same(&#prefix::Leaf, __tree);)
        }
        Some(last) => of_standard_type(&prefix, &last),
        None => TokenStream::new(),
    }
}

fn of_macro(path: &Path, name: &str) -> TokenStream {
    let home = match name {
        "tick" | "coin" => return quote_spanned!(at(path)=> let __w::Ours = #path!(@ours);),
        _ if !path.is_ident(name) => return TokenStream::new(),
        // `core` and `std` each have a `panic!`, so only its divergence is confirmed.
        "panic" => return quote_spanned!(at(path)=> let _ = || -> __w::Ours { #path!(""); };),
        "vec" | "format" => quote!(::amortised::__private::witness),
        _ if name.contains("print") || name == "thread_local" => quote!(::std),
        _ => quote!(::core),
    };
    // Importing a name that a glob also brings is an error unless both are the same macro.
    quote!({ mod __standard { pub(super) use #home::#path; } use __standard::*; use #path as _; })
}

fn of_variant(path: &Path, variant: Def) -> TokenStream {
    let span = at(path);
    match variant.name() {
        // No constant can hold a `Box`, so one of this type is a leaf.
        "Leaf" => quote_spanned!(span=> __w::same(&#path, __tree);),
        // Only a constructor can be a pattern with fields, and only `Node` is one of this type.
        "Node" => quote_spanned!(span=> if let #path(..) = __tree {}),
        "None" => {
            quote_spanned!(span=> match (#path, __w::any::<__w::Option<()>>()) { (__w::Option::Some(()), _) | (_, #path | __w::Option::Some(())) => {} })
        }
        "Some" => quote_spanned!(span=> __w::same(&#path, &__w::Option::<()>::Some);),
        "Ok" => quote_spanned!(span=> __w::same(&#path, &__w::Result::<(), ()>::Ok);),
        "Err" => quote_spanned!(span=> __w::same(&#path, &__w::Result::<(), ()>::Err);),
        name @ ("Less" | "Equal" | "Greater") => {
            let others = ["Less", "Equal", "Greater"]
                .into_iter()
                .filter(|other| *other != name)
                .map(|other| format_ident!("{other}"));
            quote_spanned!(span=> match #path { #path #(| __w::Ordering::#others)* => {} })
        }
        _ => TokenStream::new(),
    }
}

/// A trait method that takes one of these receivers by value would be chosen before the method that the proof
/// assumed. Offering a second one makes that an ambiguity.
fn unrivalled(method: &Ident, receivers: &[TokenStream]) -> TokenStream {
    quote!({
        trait Amortised: ::core::marker::Sized { fn #method(self) {} }
        impl<__T> Amortised for __T {}
        #(#receivers.#method();)*
    })
}

/// A witness about a value `__node` of a struct or an enum.
fn of_node(def: Def, body: TokenStream) -> TokenStream {
    let Some(generics) = def.generics() else { return TokenStream::new() };
    let (name, (_, arguments, _)) = (def.ident(), generics.split_for_impl());
    generic_function(&[generics], true, quote!(__node: &#name #arguments), body)
}

pub(super) fn of_lack(def: Def, name: &str) -> TokenStream {
    let lacks = format_ident!("has_no_unseen_{}", name.to_lowercase());
    of_node(def, quote_spanned!(at(def.ident())=> __w::#lacks(__node);))
}

/// No impl that was not read supplies a method that rustc would take before this one.
pub(super) fn of_method<'a>(types: &Types<'a>, method: Def<'a>) -> TokenStream {
    let (Some(owner), Some(function)) = (method.owner().and_then(Def::implementation), method.function()) else {
        return TokenStream::new();
    };
    let (ty, name, declared) =
        (&owner.self_ty, &function.signature.ident, types.declared(method.owner().unwrap_or(method)));
    let (Some(_), Some(&first)) = (declared.referent().def(), types.signature(method).inputs.first()) else {
        return TokenStream::new();
    };
    let mut receivers = Vec::new();
    if matches!(first.head, Head::Ref(_)) && declared.referent() == declared {
        receivers.push(quote!(__w::like(__own)));
    }
    if types.role(declared).is_some_and(|role| role.is_node) && owner.trait_.is_none() {
        receivers.push_all([quote!(__w::boxed(__own)), quote!((&__w::boxed(__own))), quote!((&mut __w::boxed(__own)))]);
    }
    let mut body = unrivalled(name, &receivers);
    let is_generic =
        function.signature.generics.type_params().next().is_some() || mentions(&function.signature.inputs, "impl");
    if let (Some((_, path, _)), false) = (&owner.trait_, is_generic)
        && !mentions(path, "Self")
    {
        body.extend(quote_spanned!(at(name)=> __w::same(&<#ty>::#name, &<#ty as #path>::#name);));
    }
    generic_function(&[&owner.generics], false, quote!(__own: &#ty), body)
}

/// No trait in scope takes over `Option`'s methods on the links of a struct.
pub(super) fn of_links<'a>(types: &Types<'a>, def: Def<'a>, methods: &[(&Ident, bool)]) -> TokenStream {
    let fields = types.declared_fields(def);
    let Some(link) = fields.iter().find(|field| field.2.is("Option") && types.holds_trees(field.2)) else {
        return TokenStream::new();
    };
    let link = crate::unit::member(&link.0);
    let receivers = [quote!(__w::like(&__node.#link)), quote!((&__node.#link))];
    let checks = methods.iter().map(|&(method, mutably)| unrivalled(method, &receivers[..1 + usize::from(mutably)]));
    of_node(def, quote!(#(#checks)*))
}
