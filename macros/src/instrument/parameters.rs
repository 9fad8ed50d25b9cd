//! An audit needs a name for each parameter, so patterns move from the signature to the start of the body.

use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::{Attribute, FnArg, Ident, Meta, Pat, Signature, parse_quote};

/// The name that a parameter has for the audit.
pub fn outer_name(input: &FnArg, index: usize) -> Ident {
    match input {
        FnArg::Receiver(receiver) => Ident::new("self", receiver.self_token.span),
        FnArg::Typed(typed) => match &*typed.pat {
            // To use a name that starts with `_` would draw a lint, and one with a capital may be a unit struct.
            Pat::Ident(it)
                if it.by_ref.is_none()
                    && it.subpat.is_none()
                    && it.ident.to_string().starts_with(char::is_lowercase) =>
            {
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

/// The audit uses the parameters, so an expected lint may no longer come.
pub fn allow_expected(attributes: &mut [Attribute]) {
    let allow = |token| match token {
        TokenTree::Ident(word) if word == "expect" => Ident::new("allow", word.span()).into(),
        token => token,
    };
    for attribute in attributes {
        match &mut attribute.meta {
            Meta::List(list) if list.path.is_ident("expect") => list.path = parse_quote!(allow),
            Meta::List(list) if list.path.is_ident("cfg_attr") => {
                list.tokens = list.tokens.clone().into_iter().map(allow).collect()
            }
            _ => {}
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
                // A lint takes `let _name = variable` for a mistake.
                let is_moved =
                    matches!(&pattern, Pat::Ident(it) if it.by_ref.is_none() && it.ident.to_string().starts_with('_'));
                let value = if is_moved { quote!(::amortised::__private::then([], #whole)) } else { quote!(#whole) };
                quote!(#(#attributes)* let mut #whole = #outer; #(#attributes)* let #pattern = #value;)
            }
        });
    }
    bindings
}
