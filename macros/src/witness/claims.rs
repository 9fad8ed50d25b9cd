//! The witness for each kind of trusted name.

use super::{at, generic_function, mentions_self};
use amortised_analysis::lower::Claim;
use amortised_analysis::lower::summary::macro_path as bare;
use amortised_analysis::source::types::{DefId, OPTION, ORDERING, TREE, Ty};
use amortised_analysis::source::{Mention, Source, Trusted};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::visit::Visit;
use syn::{Ident, Item, Path, parse_quote};

pub(super) fn of_type(mention: &Mention) -> TokenStream {
    let (written, path, span) = (mention.written, bare(&mention.written.path), at(mention.written));
    let parameter = quote!(__tree: &#written);
    match mention.trusted {
        Trusted::Tree => generic_function(
            &mention.generics,
            true,
            parameter,
            quote_spanned! {span=>
                match __tree {
                    #path::Leaf => {}
                    #path::Node(__left, _, __right) => {
                        __w::same(__left, &__w::boxed(__tree));
                        __w::same(__right, &__w::boxed(__tree));
                    }
                }
            },
        ),
        Trusted::Std(name) => {
            let (name, arguments) =
                (format_ident!("{name}"), if name == "Result" { quote!((), ()) } else { quote!(()) });
            quote_spanned!(span=> __w::same(&__w::any::<#path<#arguments>>(), &__w::any::<__w::#name<#arguments>>());)
        }
        Trusted::Key => generic_function(
            &mention.generics,
            false,
            parameter,
            quote_spanned! {span=>
                use __w::OfKey as _;
                __w::key(__w::Probe(__tree).kind());
            },
        ),
    }
}

/// Claims with the same subject need one witness.
pub(super) fn subject(claim: &Claim) -> String {
    match claim {
        Claim::Variant(path, ..) | Claim::Function(path, _) | Claim::TreeFunction(path, _) => {
            bare(path).to_token_stream().to_string()
        }
        Claim::Macro(path) => format!("{}!", path.to_token_stream()),
        Claim::OwnTree(_, method) => format!(".{method}"),
        Claim::Unannotated(path) => format!("{}()", bare(path).to_token_stream()),
        Claim::Constant(name) => name.to_string(),
        Claim::OptionMethod(..) | Claim::Lacks(..) | Claim::Method(_) => String::new(),
    }
}

pub(super) fn of_claim(claim: &Claim) -> TokenStream {
    match *claim {
        Claim::Variant(path, def, variant) => of_variant(&bare(path), def, variant),
        Claim::Function(path, twin) => {
            let (path, span) = (bare(path), at(path));
            let twin: syn::Expr = syn::parse_str(twin).unwrap_or_else(|_| parse_quote!(()));
            quote_spanned!(span=> __w::same(&#path, &#twin);)
        }
        Claim::TreeFunction(path, name) => {
            let (path, span) = (bare(path), at(path));
            let arguments = (0..if name == "node" { 3 } else { 0 }).map(|_| quote!(__w::any()));
            quote_spanned!(span=> __w::own_tree(__tree); __w::same(&#path(#(#arguments),*), __tree);)
        }
        Claim::Macro(path) if path.segments.last().is_some_and(|last| last.ident == "tick" || last.ident == "coin") => {
            quote_spanned!(at(path)=> let __w::Ours = #path!(@ours);)
        }
        // `core` and `std` each have a `panic!`, so only its divergence is confirmed.
        Claim::Macro(path) if path.is_ident("panic") => {
            quote_spanned!(at(path)=> let _ = || -> __w::Ours { #path!(""); };)
        }
        // Importing a name that a glob also brings is an error unless both are the same macro.
        Claim::Macro(path) => path.get_ident().map_or_else(TokenStream::new, |name| {
            let home = match &*name.to_string() {
                "vec" | "format" => quote!(::amortised::__private::witness),
                name if name.contains("print") => quote!(::std),
                _ => quote!(::core),
            };
            quote!({ mod __standard { pub(super) use #home::#name; } use __standard::*; use #name as _; })
        }),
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
        Claim::Unannotated(path) => crate::relay::deny_annotated(&bare(path)),
        Claim::Constant(name) => quote!({ use #name as _; }),
        Claim::OptionMethod(..) | Claim::Lacks(..) | Claim::Method(_) => TokenStream::new(),
    }
}

fn of_variant(path: &Path, def: DefId, variant: usize) -> TokenStream {
    let span = at(path);
    match (def, variant) {
        // No constant can hold a `Box`, so one of this type is a leaf.
        (TREE, 0) => quote_spanned!(span=> __w::same(&#path, __tree);),
        // Only a constructor can be a pattern with fields, and only `Node` is one of this type.
        (TREE, _) => quote_spanned!(span=> if let #path(..) = __tree {}),
        (OPTION, 0) => {
            quote_spanned!(span=> match (#path, __w::any::<__w::Option<()>>()) { (__w::Option::Some(()), _) | (_, #path | __w::Option::Some(())) => {} })
        }
        (OPTION, _) => quote_spanned!(span=> __w::same(&#path, &__w::Option::<()>::Some);),
        (ORDERING, _) => {
            let others = ["Less", "Equal", "Greater"]
                .into_iter()
                .enumerate()
                .filter(|other| other.0 != variant)
                .map(|other| format_ident!("{}", other.1));
            quote_spanned!(span=> match #path { #path #(| __w::Ordering::#others)* => {} })
        }
        (_, 0) => quote_spanned!(span=> __w::same(&#path, &__w::Result::<(), ()>::Ok);),
        (_, _) => quote_spanned!(span=> __w::same(&#path, &__w::Result::<(), ()>::Err);),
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

pub(super) fn of_lack(source: &Source, def: DefId, name: &str) -> TokenStream {
    let Some(Item::Struct(syn::ItemStruct { ident, generics, .. }) | Item::Enum(syn::ItemEnum { ident, generics, .. })) =
        source.types.defs[def].item
    else {
        return TokenStream::new();
    };
    let (lacks, (_, arguments, _)) = (format_ident!("has_no_{name}_outside_the_module"), generics.split_for_impl());
    generic_function(
        &[generics],
        true,
        quote!(__node: &#ident #arguments),
        quote_spanned!(at(ident)=> __w::#lacks(__node);),
    )
}

/// No impl outside the module supplies a method that rustc would take before this one.
pub(super) fn of_method(source: &Source, method: usize) -> TokenStream {
    let routine = &source.routines[method];
    let (Some(owner), Some(def)) = (routine.owner, routine.self_type.as_ref().and_then(Ty::def)) else {
        return TokenStream::new();
    };
    let (ty, name) = (&owner.self_ty, &routine.signature.ident);
    let mut receivers = Vec::new();
    if routine.parameters[0].referent() != &routine.parameters[0]
        && routine.self_type.as_ref().is_some_and(|own| own.referent() == own)
    {
        receivers.push(quote!(__w::like(__own)));
    }
    if source.types.defs[def].behind_pointer && owner.trait_.is_none() {
        receivers.extend([quote!(__w::boxed(__own)), quote!((&__w::boxed(__own))), quote!((&mut __w::boxed(__own)))]);
    }
    let mut body = unrivalled(name, &receivers);
    let is_generic = routine.signature.generics.type_params().next().is_some()
        || routine.signature.inputs.to_token_stream().to_string().contains("impl ");
    if let (Some((_, path, _)), false) = (&owner.trait_, is_generic)
        && !mentions_self(|words| words.visit_path(path))
    {
        body.extend(quote_spanned!(at(name)=> __w::same(&<#ty>::#name, &<#ty as #path>::#name);));
    }
    generic_function(&[&owner.generics], false, quote!(__own: &#ty), body)
}

/// No trait in scope takes over `Option`'s methods on the links of a definition.
pub(super) fn of_links(source: &Source, def: DefId, methods: &[(&Ident, bool)]) -> TokenStream {
    let own = &source.types.defs[def];
    let Some(Item::Struct(item)) = own.item else { return TokenStream::new() };
    let mut links =
        item.fields.members().zip(&own.variants[0].fields).filter(|(_, field)| matches!(field.1, Ty::Named(OPTION, _)));
    let (Some((link, _)), false) = (links.next(), methods.is_empty()) else { return TokenStream::new() };
    let (name, (_, arguments, _)) = (&item.ident, item.generics.split_for_impl());
    let receivers = [quote!(__w::like(&__node.#link)), quote!((&__node.#link))];
    let body =
        methods.iter().map(|&(method, mutably)| unrivalled(method, &receivers[..1 + usize::from(mutably)])).collect();
    generic_function(&[&item.generics], true, quote!(__node: &#name #arguments), body)
}
