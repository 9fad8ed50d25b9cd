//! Witnesses: code that compiles only if each guess that the proof rests on is right.
//!
//! They stand in the item's scope, and are never called.

mod claims;

use crate::lints::Lints;
use crate::unit::mentions;
use amortised_analysis::collections::{CollectVec, Map, PushAll, sorted_by};
use amortised_analysis::source::{Def, Home, Kind, Source, Syntax, address};
use amortised_analysis::typing::Types;
use amortised_analysis::typing::claims::Claim;
use amortised_analysis::verdict::Analysis;
use claims::{of_claim, of_lack, of_links, of_method, of_type};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Generics, parse_quote};

const LINTS: &str = "unused non_snake_case non_upper_case_globals deprecated private_bounds unused_qualifications \
                     unused_results single_use_lifetimes unused_lifetimes unexpected_cfgs clippy::all clippy::pedantic \
                     clippy::nursery clippy::restriction";

/// Generated names that errors underline at the user's own tokens.
fn at(tokens: &dyn ToTokens) -> Span {
    Span::call_site().located_at(tokens.span())
}

/// Most lints pass over what a macro has written, and so over the user's tokens once they look like that.
fn as_generated(tokens: TokenStream) -> TokenStream {
    let respan = |mut token: TokenTree| {
        let span = at(&token);
        match &token {
            TokenTree::Group(group) => {
                token = proc_macro2::Group::new(group.delimiter(), as_generated(group.stream())).into()
            }
            TokenTree::Ident(word) if word == "$crate" => return token,
            _ => {}
        }
        token.set_span(span);
        token
    };
    tokens.into_iter().map(respan).collect()
}

/// An error for code that should not compile at all. It comes only after rustc has found none of its own, so
/// `cargo check`, which stops before that stage, shows it as a warning.
pub fn unless_rustc_objects(what: &str) -> TokenStream {
    let message = format!("not supported: {what}, so no bound was proved");
    quote! {
        const _: () = {
            #[must_use = #message]
            fn unproved<T>() -> bool {
                const { ::core::assert!(::core::mem::size_of::<T>() == 0, "{}", #message) };
                true
            }
            #[used]
            static UNPROVED: fn() = || { unproved::<u8>(); };
        };
    }
}

/// A function with these generics, less what mentions `Self`. With `common`, keys have the usual traits too,
/// so that impls which ask for them apply.
fn generic_function(generics: &[&Generics], common: bool, parameter: TokenStream, body: TokenStream) -> TokenStream {
    let mut merged = Generics::default();
    let mut predicates = Vec::new();
    for generics in generics {
        merged.params.extend(generics.params.clone());
        if let Some(clause) = &generics.where_clause {
            predicates.push_all(clause.predicates.iter().filter(|predicate| !mentions(predicate, "Self")));
        }
    }
    for parameter in merged.type_params_mut() {
        parameter.bounds = parameter.bounds.iter().filter(|bound| !mentions(bound, "Self")).cloned().collect();
        if common {
            parameter.bounds.extend(
                [parse_quote!(::core::cmp::Ord), parse_quote!(::core::clone::Clone)] as [syn::TypeParamBound; 2]
            );
        }
    }
    let (parameters, ..) = merged.split_for_impl();
    quote!({ fn __witness #parameters(#parameter) where #(#predicates),* { #body } })
}

/// The warning for an annotated module in which nothing is proved.
pub fn no_mark(module: Def) -> TokenStream {
    let message =
        "no function in this module is marked, so nothing is proved; write `#[amortised]` on each that needs a bound";
    let warning = quote_spanned!(module.ident().span()=> nothing_is_marked(););
    quote!(const _: () = { #[must_use = #message] const fn nothing_is_marked() -> bool { true } #warning };)
}

/// The generics that a scope can name.
fn generics_of(scope: Def<'_>) -> Vec<&Generics> {
    let item = scope.ancestors().find(|def| !matches!(def.kind, Kind::Block | Kind::Variant)).unwrap_or(scope);
    item.owner().into_iter().chain([item]).filter_map(Def::generics).collect()
}

/// Puts a witness under the imports of the blocks around its claim.
fn in_scope<'a>(source: &Source<'a>, scope: Def<'a>, witness: TokenStream) -> TokenStream {
    let blocks = scope.ancestors().filter(|def| def.kind == Kind::Block && def.home() == Home::Own);
    blocks.fold(witness, |witness, block| {
        let imports = source.members(block).iter().filter(|def| def.kind == Kind::Use).map(|def| def.syntax().tokens());
        quote!({ #(#imports)* #witness })
    })
}

/// That the item is in the module where it was found, and that each `#[cfg]` went as it was taken to go.
fn of_configuration(source: &Source) -> TokenStream {
    let (path, message) =
        (source.module_path(), "not supported: this item is not in the module where its file puts it");
    let module =
        source.is_located().then(|| quote!(::core::assert!(__w::is_module(::core::module_path!(), #path), #message);));
    let conditions = source.conditions.used().into_iter().map(|(text, holds)| {
        let (condition, taken) =
            (text.parse::<TokenStream>().unwrap_or_default(), if holds { "true" } else { "false" });
        let message =
            format!("not supported: `cfg({text})`, which rustc's command line shows as {taken}, though it is not");
        let wrong = if holds { quote!(not(#condition)) } else { condition };
        quote!(#[cfg(#wrong)] ::core::compile_error!(#message);)
    });
    quote!(#module #(#conditions)*)
}

pub fn witnesses<'a>(types: &Types<'a>, analysis: &Analysis<'a>, lints: &Lints) -> TokenStream {
    let (source, all) = (types.source, types.claims.all());
    let assumed = analysis.verdicts.iter().map(|verdict| &verdict.goal).filter(|goal| goal.arguments.assume);
    let opaque = assumed
        .filter(|goal| analysis.functions.program().functions[goal.id].body.is_empty())
        .map(|goal| goal.def)
        .collect_vec();
    let all = all.into_iter().filter(|(scope, _)| scope.ancestors().all(|def| !opaque.contains(&def))).collect_vec();
    // A type that names one of a body's own items cannot be written outside that body.
    let local = source
        .within(source.own())
        .into_iter()
        .filter(|def| def.parent.is_some_and(|it| it.kind == Kind::Block && def.home() == Home::Own))
        .collect_vec();
    let is_writable = |written: &dyn ToTokens| {
        !mentions(written, "Self")
            && !mentions(written, "_")
            && !mentions(written, "impl")
            && local.iter().filter(|def| def.kind != Kind::Function).all(|def| !mentions(written, def.name()))
    };
    let tree = |&(scope, claim): &(Def<'a>, Claim<'a>)| match claim {
        Claim::Type(written, def) if def.name == "Tree" && scope.home() == Home::Own && is_writable(written) => {
            Some((scope, written))
        }
        _ => None,
    };
    let mut trees = all.iter().filter_map(tree).collect_vec();
    let mut seen = Map::default();
    trees.retain(|(_, written)| {
        seen.is_new(amortised_analysis::typing::outside::bare(&written.path).to_token_stream().to_string())
    });
    let with_tree = |anchor: Option<&(Def<'a>, &syn::TypePath)>, body: TokenStream| match anchor {
        Some(&(scope, written)) => {
            in_scope(source, scope, generic_function(&generics_of(scope), true, quote!(__tree: &#written), body))
        }
        None => generic_function(&[], true, quote!(__tree: &::amortised::Tree<()>), body),
    };

    let (mut checks, mut body, mut methods, mut seen) = (Vec::new(), TokenStream::new(), Vec::new(), Map::default());
    let mut met = Map::default();
    for &(scope, claim) in &all {
        let is_own = scope.home() == Home::Own;
        let (witness, needs_tree) = match claim {
            Claim::Type(written, _) | Claim::Key(written) if !met.is_new(address(written)) => continue,
            Claim::Type(written, def) if is_own && (def.name != "Tree" || is_writable(written)) => {
                (of_type(written, Some(def), &generics_of(scope)), false)
            }
            Claim::Key(written)
                if is_own && is_writable(written) && !matches!(scope.syntax(), Syntax::Item(syn::Item::Type(_))) =>
            {
                (of_type(written, None, &generics_of(scope)), false)
            }
            Claim::Lacks(def, name) if source.is_at_hand(def) => (of_lack(def, name), false),
            Claim::Method(def) if def.owner().is_some_and(|owner| source.is_at_hand(owner)) => {
                (of_method(types, def), false)
            }
            Claim::OptionMethod(name, mutably) => {
                methods.push((name, mutably));
                continue;
            }
            Claim::Unannotated(function) => (crate::relay::deny_annotated(&types.outside.path(function)), false),
            Claim::OwnTree(..) => {
                let spellings = trees.iter().map(|anchor| with_tree(Some(anchor), of_claim(claim)));
                (quote!(#(#spellings)*), false)
            }
            _ if is_own => (of_claim(claim), true),
            _ => continue,
        };
        if witness.is_empty() {
            continue;
        }
        let witness = if is_own { in_scope(source, scope, witness) } else { witness };
        if seen.is_new(witness.to_string()) {
            if needs_tree { body.extend(witness) } else { checks.push(witness) }
        }
    }
    checks.push_all((!body.is_empty()).then(|| with_tree(trees.first(), body)));
    let mut methods = sorted_by(&methods, |a, b| a.0.cmp(b.0));
    methods.dedup_by_key(|method| method.0.to_string());
    let nodes = source
        .within(source.own())
        .into_iter()
        .filter(|&def| def.kind == Kind::Struct && source.is_at_hand(def) && !methods.is_empty());
    checks.push_all(nodes.filter(|&def| source.is_enabled(def)).map(|def| of_links(types, def, &methods)));
    let configuration = of_configuration(source);
    let checks = (!checks.is_empty()).then(|| quote!(fn __witnesses() { #(#checks)* }));
    let is_quiet = LINTS.split_whitespace().all(|lint| lints.can_allow(lint));
    let (allowed, checks) = (lints.allow(LINTS), if is_quiet { checks } else { checks.map(as_generated) });
    quote! {
        #allowed
        const _: () = {
            use ::amortised::__private::witness as __w;
            #configuration
            #checks
        };
    }
}
