//! An audit needs a name for each parameter, so patterns move from the signature to wherever the body goes.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Attribute, FnArg, Ident, Meta, Pat, Signature, parse_quote};

/// The name that a parameter has in the function that audits.
pub fn outer_name(input: &FnArg, index: usize) -> Ident {
    match input {
        FnArg::Receiver(receiver) => Ident::new("self", receiver.self_token.span),
        FnArg::Typed(typed) => match &*typed.pat {
            // To use a name that starts with `_` would draw a lint.
            Pat::Ident(it) if it.by_ref.is_none() && it.subpat.is_none() && !it.ident.to_string().starts_with('_') => {
                it.ident.clone()
            }
            _ => format_ident!("__argument{index}", span = typed.colon_token.span),
        },
    }
}

/// The `#[cfg]`s of a parameter, which its argument needs too.
pub fn conditions(input: &FnArg) -> TokenStream {
    let FnArg::Typed(typed) = input else { return TokenStream::new() };
    let conditions = typed.attrs.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    quote!(#(#conditions)*)
}

/// An expected lint may now come in either of two places.
pub fn allow_expected(attributes: &mut [Attribute]) {
    for attribute in attributes {
        if let (true, Meta::List(list)) = (attribute.path().is_ident("expect"), &mut attribute.meta) {
            list.path = parse_quote!(allow);
        }
    }
}

/// Gives each parameter a plain name, and returns the statements that bind what the patterns did.
///
/// Locals are dropped before parameters. So to keep the order of drops, all after the first pattern become locals too.
pub fn take_patterns(signature: &mut Signature) -> TokenStream {
    let mut bindings = TokenStream::new();
    for (index, input) in signature.inputs.iter_mut().enumerate() {
        let outer = outer_name(input, index);
        let FnArg::Typed(typed) = input else { continue };
        allow_expected(&mut typed.attrs);
        let (attributes, pattern) = (&typed.attrs, std::mem::replace(&mut *typed.pat, parse_quote!(#outer)));
        bindings.extend(match &pattern {
            Pat::Wild(_) if bindings.is_empty() => continue,
            Pat::Ident(it) if it.ident == outer && it.mutability.is_none() && bindings.is_empty() => continue,
            Pat::Ident(it) if it.ident == outer => quote!(#(#attributes)* let #pattern = #outer;),
            _ => {
                let mut whole = outer.clone();
                whole.set_span(proc_macro2::Span::call_site());
                quote!(#(#attributes)* let mut #whole = #outer; #(#attributes)* let #pattern = #whole;)
            }
        });
    }
    bindings
}
