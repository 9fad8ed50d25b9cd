//! The audit around a function's body, which stays where it is.
//!
//! The audit ends as the body's scope does. If it must see what comes out, the function calls itself once more instead, so
//! that the body's `return` and `?` come back.

use super::audit::Audit;
use super::parameters::{allow_expected, take_patterns};
use crate::unit::mentions;
use amortised_analysis::source::Def;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Block, GenericParam, Signature};

/// How a function can name itself before its body starts, if it can.
pub fn own_path(function: Def) -> Option<TokenStream> {
    let signature = function.function()?.signature;
    let name = &signature.ident;
    let owner = match function.owner().map(|owner| (owner, owner.implementation())) {
        None if signature.inputs.iter().any(|input| binds(input, name)) => return None,
        None => quote!(),
        Some((_, Some(syn::ItemImpl { trait_: None, .. }))) => quote!(Self::),
        // Nothing may call `Drop::drop`.
        Some(_) if name == "drop" => return None,
        Some((_, Some(syn::ItemImpl { trait_: Some((_, path, _)), .. }))) => quote!(<Self as #path>::),
        Some((owner, None)) => {
            let (name, arguments) = (owner.ident(), owner.generics().map(|it| it.split_for_impl().1));
            quote!(<Self as #name #arguments>::)
        }
    };
    let mut generics = Vec::new();
    for parameter in &signature.generics.params {
        match parameter {
            GenericParam::Type(syn::TypeParam { attrs, ident, .. })
            | GenericParam::Const(syn::ConstParam { attrs, ident, .. }) => {
                generics.push(attrs.iter().all(|it| !mentions(it, "cfg")).then_some(ident)?)
            }
            GenericParam::Lifetime(_) => {}
        }
    }
    Some(quote!(#owner #name::<#(#generics),*>))
}

fn binds(input: &syn::FnArg, name: &syn::Ident) -> bool {
    matches!(input, syn::FnArg::Typed(typed) if mentions(&typed.pat, &name.to_string()))
}

pub fn wrap(audit: &Audit, attributes: &mut [Attribute], signature: &mut Signature, body: &mut Block) {
    allow_expected(attributes);
    let statements = in_place(&audit.start(signature), signature, body);
    body.stmts = vec![syn::Stmt::Expr(syn::Expr::Verbatim(statements), None)];
}

/// The body after `start`, for a signature whose patterns are taken.
///
/// The new block has this crate's edition, so the body's last temporaries are dropped before its locals, as they were
/// before the parameters. The round brackets keep the body's own braces from being called needless.
pub fn in_place(start: &TokenStream, signature: &mut Signature, body: &Block) -> TokenStream {
    let (bindings, body) = (take_patterns(signature), body.to_token_stream());
    quote!({ #start #bindings (#body) })
}
