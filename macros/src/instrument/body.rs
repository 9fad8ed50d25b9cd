//! Where the body of an audited function goes, so that its `return` and `?` come back to the audit.
//!
//! It moves, with its signature and unchanged, to a private function. Where there can be none, it stays, and the audit
//! either ends as the body's scope does, or calls the function once more.

use super::audit::Audit;
use super::parameters::{allow_expected, outer_name, take_patterns};
use crate::unit::mentions;
use amortised_analysis::source::Def;
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Attribute, Block, FnArg, GenericParam, Ident, Signature};

#[derive(Clone)]
pub enum Place {
    Free,
    Inherent,
    /// In the trait with this path, or in an impl of it.
    Trait(TokenStream),
}

impl Place {
    pub fn of(function: Def) -> Self {
        let Some(owner) = function.owner() else { return Self::Free };
        match owner.implementation() {
            Some(owner) => owner.trait_.as_ref().map_or(Self::Inherent, |it| Self::Trait(it.1.to_token_stream())),
            None => {
                let (name, arguments) = (owner.ident(), owner.generics().map(|it| it.split_for_impl().1));
                Self::Trait(quote!(#name #arguments))
            }
        }
    }

    /// A call of the function with this name, which has the generics of `signature`.
    fn call(&self, name: &Ident, signature: &Signature, arguments: &TokenStream) -> TokenStream {
        let generics = signature.generics.params.iter().filter_map(|parameter| match parameter {
            GenericParam::Type(parameter) => Some(&parameter.ident),
            GenericParam::Const(parameter) => Some(&parameter.ident),
            GenericParam::Lifetime(_) => None,
        });
        let owner = match self {
            Self::Free => quote!(),
            Self::Inherent => quote!(Self::),
            Self::Trait(path) => quote!(<Self as #path>::),
        };
        let call = quote!(#owner #name::<#(#generics),*>(#arguments));
        if signature.unsafety.is_some() { quote!(unsafe { #call }) } else { call }
    }
}

/// Two functions cannot both return the type that one of them hides.
fn returns_itself(signature: &Signature, body: &Block) -> bool {
    let is_shadowed = signature.inputs.iter().enumerate().any(|(at, input)| outer_name(input, at) == signature.ident);
    mentions(&signature.output, "impl") && mentions(body, &signature.ident.to_string()) && !is_shadowed
}

/// Puts the audit around the body. Gives the method that must then stand beside this one, if any.
pub fn wrap(
    audit: Audit,
    attributes: &mut [Attribute],
    signature: &mut Signature,
    body: &mut Block,
) -> Option<TokenStream> {
    let (place, arguments, mut beside) = (audit.place.clone(), audit.arguments(signature), None);
    let statements = if matches!(place, Place::Trait(_)) || returns_itself(signature, body) {
        // Nothing may call `Drop::drop`.
        let start = if audit.measures_result && signature.ident != "drop" {
            audit.around_second_call(&place.call(&signature.ident, signature, &arguments))
        } else {
            audit.until_return()
        };
        in_place(&start, signature, body)
    } else {
        let inner = Signature { ident: format_ident!("__amortised_{}", signature.ident), ..signature.clone() };
        let around = audit.around(&place.call(&inner.ident, signature, &arguments));
        let is_free = matches!(place, Place::Free);
        let is_shared = |attribute: &&Attribute| {
            let shared = ["track_caller", "target_feature", "cfg", "allow", "warn", "deny", "forbid"];
            let names = if is_free { &shared[..2] } else { &shared };
            names.iter().any(|name| attribute.path().is_ident(name))
                || (attribute.path().is_ident("cfg_attr") && names.iter().any(|name| mentions(attribute, name)))
        };
        if !is_free {
            allow_expected(attributes);
        }
        let shared =
            attributes.iter().filter(is_shared).map(|it| Attribute { style: syn::AttrStyle::Outer, ..it.clone() });
        let function = quote!(#(#shared)* #[inline] #inner #body);
        take_patterns(signature);
        if let Some(FnArg::Receiver(receiver @ syn::Receiver { reference: None, .. })) = signature.inputs.first_mut() {
            receiver.mutability = None;
        }
        if is_free {
            quote!(#function #around)
        } else {
            beside = Some(function);
            around
        }
    };
    body.stmts = vec![syn::Stmt::Expr(syn::Expr::Verbatim(statements), None)];
    beside
}

/// The body after `start`, for a signature whose patterns are taken.
///
/// The new block has this crate's edition, so the body's last temporaries are dropped before its locals, as they were
/// before the parameters. The round brackets keep the body's own braces from being called needless.
pub fn in_place(start: &TokenStream, signature: &mut Signature, body: &Block) -> TokenStream {
    let bindings = take_patterns(signature);
    quote!({ #start #bindings (#body) })
}
