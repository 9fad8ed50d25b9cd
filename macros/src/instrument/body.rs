//! Where the body of an audited function goes, so that its `return` and `?` come back to the audit.
//!
//! It moves, with its signature and unchanged, to a private function. A trait has no room for one, so there it becomes a
//! closure.

use super::audit::Audit;
use amortised_analysis::source::{Def, Kind};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{Attribute, Block, FnArg, GenericParam, Ident, Meta, Pat, ReturnType, Signature, parse_quote};

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Free,
    Inherent,
    Trait,
}

impl Place {
    pub fn of(function: Def) -> Self {
        match function.owner() {
            None => Self::Free,
            Some(owner) if owner.kind == Kind::Impl && owner.implementation().is_some_and(|it| it.trait_.is_none()) => {
                Self::Inherent
            }
            Some(_) => Self::Trait,
        }
    }
}

/// The name that a parameter has in the function that audits.
pub fn outer_name(input: &FnArg, index: usize) -> Ident {
    match input {
        FnArg::Receiver(receiver) => Ident::new("self", receiver.self_token.span),
        FnArg::Typed(typed) => match &*typed.pat {
            Pat::Ident(binder) if binder.by_ref.is_none() && binder.subpat.is_none() => binder.ident.clone(),
            _ => format_ident!("__argument{index}", span = typed.colon_token.span),
        },
    }
}

fn has_word(tokens: &dyn ToTokens, wanted: &str) -> bool {
    tokens.to_token_stream().to_string().split([' ', '<', '(', '.', ':']).any(|word| word == wanted)
}

/// An expected lint may now come in either function.
fn allow_expected(attributes: &mut [Attribute]) {
    for attribute in attributes {
        if let (true, Meta::List(list)) = (attribute.path().is_ident("expect"), &mut attribute.meta) {
            list.path = parse_quote!(allow);
        }
    }
}

/// Puts the audit around the body. Gives the method that must then stand beside this one, if any.
pub fn wrap(
    audit: Audit,
    attributes: &mut [Attribute],
    signature: &mut Signature,
    body: &mut Block,
) -> Option<TokenStream> {
    // Two functions cannot both return the type that one of them hides.
    let returns_itself = has_word(&signature.output, "impl") && has_word(body, &signature.ident.to_string());
    let (place, mut beside) = (audit.place, None);
    let statements = if place == Place::Trait || signature.unsafety.is_some() || returns_itself {
        in_closure(audit, signature, body)
    } else {
        let inner = Signature { ident: format_ident!("__amortised_{}", signature.ident), ..signature.clone() };
        let (name, generics) = (&inner.ident, &signature.generics.params);
        let generics = generics.iter().filter_map(|parameter| match parameter {
            GenericParam::Type(parameter) => Some(parameter.ident.clone()),
            GenericParam::Const(parameter) => Some(parameter.ident.clone()),
            GenericParam::Lifetime(_) => None,
        });
        let owner = (place == Place::Inherent).then(|| quote!(Self::));
        let around = audit.around(signature, |arguments| quote!(#owner #name::<#(#generics),*>(#(#arguments),*)));
        let is_shared = |attribute: &&Attribute| {
            let shared = ["track_caller", "cfg", "allow", "warn", "deny", "forbid"];
            let names = if place == Place::Free { &shared[..1] } else { &shared };
            names.iter().any(|name| attribute.path().is_ident(name))
                || (attribute.path().is_ident("cfg_attr") && names.iter().any(|name| has_word(attribute, name)))
        };
        if place == Place::Inherent {
            allow_expected(attributes);
        }
        let shared =
            attributes.iter().filter(is_shared).map(|it| Attribute { style: syn::AttrStyle::Outer, ..it.clone() });
        let function = quote!(#(#shared)* #[inline] #inner #body);
        take_patterns(signature);
        if place == Place::Free {
            quote!(#function #around)
        } else {
            beside = Some(function);
            around
        }
    };
    body.stmts = vec![syn::Stmt::Expr(syn::Expr::Verbatim(statements), None)];
    beside
}

fn in_closure(audit: Audit, signature: &mut Signature, body: &Block) -> TokenStream {
    let patterns = take_patterns(signature);
    let is_nameable = !has_word(&signature.output, "impl") && !has_word(&signature.output, "!");
    let output = matches!(signature.output, ReturnType::Type(..) if is_nameable).then_some(&signature.output);
    let inner =
        if signature.receiver().is_some() { rename_self(body.to_token_stream()) } else { body.to_token_stream() };
    audit.around(
        signature,
        |arguments| quote!(::amortised::__private::run((#(#arguments,)*), |(#(#patterns,)*)| #output #inner)),
    )
}

/// The body for a signature whose patterns were taken, when an error has left nothing to audit.
pub fn unaudited(signature: &mut Signature, body: &syn::Block) -> TokenStream {
    let names: Vec<_> = signature.inputs.iter().enumerate().map(|(index, input)| outer_name(input, index)).collect();
    let patterns = take_patterns(signature);
    quote!({ let (#(#patterns,)*) = (#(#names,)*); #body })
}

/// Gives each parameter a plain name, and returns the patterns that it had.
pub fn take_patterns(signature: &mut Signature) -> Vec<TokenStream> {
    let patterns = signature.inputs.iter_mut().enumerate().map(|(index, input)| {
        let outer = outer_name(input, index);
        match input {
            FnArg::Receiver(receiver) => {
                let mutability = if receiver.reference.is_none() { receiver.mutability.take() } else { None };
                let inner = Ident::new("__self", outer.span());
                quote!(#mutability #inner)
            }
            FnArg::Typed(typed) => {
                allow_expected(&mut typed.attrs);
                match std::mem::replace(&mut *typed.pat, parse_quote!(#outer)) {
                    // A name keeps the parameter's place in the order of drops.
                    Pat::Wild(_) => quote!(#outer),
                    pattern => pattern.into_token_stream(),
                }
            }
        }
    });
    patterns.collect()
}

/// `self` cannot be bound by a closure, so the body calls it `__self`. A path that starts with `self::` stays.
fn rename_self(tokens: TokenStream) -> TokenStream {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let renamed = tokens.iter().enumerate().map(|(index, token)| match token {
        TokenTree::Ident(word)
            if word == "self" && !matches!(tokens.get(index + 1), Some(TokenTree::Punct(p)) if p.as_char() == ':') =>
        {
            Ident::new("__self", word.span()).into()
        }
        TokenTree::Group(_) if is_import(&tokens[..index]) => token.clone(),
        TokenTree::Group(group) => {
            let mut inner = Group::new(group.delimiter(), rename_self(group.stream()));
            inner.set_span(group.span());
            inner.into()
        }
        token => token.clone(),
    });
    renamed.collect::<Vec<TokenTree>>().into_iter().collect()
}

/// Whether these tokens end inside a `use` declaration, where `self` names a module.
fn is_import(before: &[TokenTree]) -> bool {
    let statement = before.iter().rev().take_while(|token| !matches!(token, TokenTree::Punct(p) if p.as_char() == ';'));
    statement.into_iter().any(|token| matches!(token, TokenTree::Ident(word) if word == "use"))
}
