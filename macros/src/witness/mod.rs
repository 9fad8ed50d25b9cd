//! Witnesses: code that compiles only if each name that the proof trusted means what it was taken to mean.
//!
//! They stand beside the item, in its scope, and are never called.

mod claims;

use amortised_analysis::lower::Claim;
use amortised_analysis::source::survey::Words;
use amortised_analysis::source::types::{DefId, OWN, Ty};
use amortised_analysis::source::{Mention, Source, Trusted};
use amortised_analysis::verdict::Analysis;
use claims::{of_claim, of_lack, of_links, of_method, of_type, subject};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use std::collections::BTreeSet;
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{Generics, parse_quote};

use amortised_analysis::lower::summary::macro_path as bare;

/// Generated names that errors underline at the user's own tokens.
fn at(tokens: &dyn ToTokens) -> Span {
    Span::call_site().located_at(tokens.span())
}

/// An error for code that should not compile at all. It comes only after rustc has found none of its own, so
/// `cargo check`, which stops before that stage, shows it as a warning.
pub fn unless_rustc_objects(what: &str) -> TokenStream {
    let message = format!("not supported: {what}, so no bound was proved");
    quote! {
        const _: () = {
            #[must_use = #message]
            fn unproved<T>() -> bool {
                const { ::core::assert!(::core::mem::size_of::<T>() == 0, #message) };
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
    merged.params.extend(generics.iter().flat_map(|generics| generics.params.clone()));
    let predicates = generics.iter().flat_map(|generics| &generics.where_clause).flat_map(|clause| &clause.predicates);
    merged
        .make_where_clause()
        .predicates
        .extend(predicates.filter(|predicate| !mentions_self(|words| words.visit_where_predicate(predicate))).cloned());
    for parameter in merged.type_params_mut() {
        parameter.bounds = parameter
            .bounds
            .iter()
            .filter(|bound| !mentions_self(|words| words.visit_type_param_bound(bound)))
            .cloned()
            .collect();
        if common {
            parameter.bounds.extend(
                [parse_quote!(::core::cmp::Ord), parse_quote!(::core::clone::Clone)] as [syn::TypeParamBound; 2]
            );
        }
    }
    let (parameters, _, clause) = merged.split_for_impl();
    quote!({ fn __witness #parameters(#parameter) #clause { #body } })
}

fn mentions_self(visit: impl FnOnce(&mut Words)) -> bool {
    let mut words = Words::default();
    visit(&mut words);
    words.0.contains("Self")
}

/// The module's definitions that these types lead to.
fn definitions<'t>(source: &'t Source, types: impl Iterator<Item = &'t Ty>) -> BTreeSet<DefId> {
    let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(types));
    while let Some(ty) = pending.pop() {
        if let Ty::Named(def, arguments) = ty.referent() {
            pending.extend(arguments.iter());
            if *def >= OWN && found.insert(*def) {
                pending.extend(
                    source.types.defs[*def].variants.iter().flat_map(|variant| &variant.fields).map(|field| &field.1),
                );
            }
        }
    }
    found
}

pub fn witnesses(source: &Source, analysis: &Analysis) -> TokenStream {
    let lowered = &analysis.lowered;
    let assumed =
        |routine: &usize| lowered.ids.get(routine).is_some_and(|&id| lowered.program.functions[id].body.is_empty());
    let routines: Vec<_> = lowered
        .claims
        .keys()
        .filter(|routine| !assumed(routine))
        .map(|&routine| (routine, &source.routines[routine]))
        .collect();
    let defs = definitions(
        source,
        routines.iter().flat_map(|(_, routine)| routine.parameters.iter().chain([&routine.result])),
    );
    let of_defs =
        defs.iter().flat_map(|&def| &source.types.defs[def].mentions).filter(|mention| mention.trusted != Trusted::Key);
    let mentions: Vec<_> = routines.iter().flat_map(|(_, routine)| &routine.mentions).chain(of_defs).collect();
    let mentions: Vec<_> = mentions
        .into_iter()
        .filter(|m| !mentions_self(|words| words.visit_type_path(m.written)) || matches!(m.trusted, Trusted::Std(_)))
        .collect();

    let mut seen = BTreeSet::new();
    let mut checks: TokenStream = mentions
        .iter()
        .filter(|m| seen.insert(bare(&m.written.path).to_token_stream().to_string()))
        .map(|m| of_type(m))
        .collect();
    let mut trees: Vec<_> = mentions.iter().filter(|mention| mention.trusted == Trusted::Tree).collect();
    trees.dedup_by_key(|mention| bare(&mention.written.path).to_token_stream().to_string());
    // Claims are checked against the first spelling of `Tree`. One about a method must hold of the others too.
    if lowered.claims.values().flatten().any(|claim| matches!(claim, Claim::OwnTree(..) | Claim::TreeFunction(..))) {
        for Mention { written, generics, .. } in trees.iter().skip(1) {
            checks.extend(generic_function(
                generics,
                true,
                quote!(__tree: &#written),
                quote_spanned!(at(written)=> __w::own_tree(__tree);),
            ));
        }
    }
    let anchor = trees.first();
    let (mut methods, mut lacking, mut own_methods) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
    for &(index, routine) in &routines {
        let (mut body, mut seen, survey) = (TokenStream::new(), BTreeSet::new(), &lowered.surveys[&index]);
        for claim in &lowered.claims[&index] {
            match *claim {
                Claim::OptionMethod(method, mutably) => methods.push((method, mutably)),
                Claim::Lacks(def, name) => drop(lacking.insert((def, name))),
                Claim::Method(method) => drop(own_methods.insert(method)),
                Claim::Constant(name) if survey.constants.contains(&name) => {}
                _ if seen.insert(subject(claim)) => body.extend(of_claim(claim)),
                _ => {}
            }
        }
        // A pattern's name in lower case was taken for a variable, and `@` refuses a constant.

        let binders = survey.binders.values();
        body.extend(quote!(#({ let #binders @ _ = (); })*));
        let scopes = std::iter::successors(Some(routine), |inner| inner.parent.map(|parent| &source.routines[parent]));
        body = survey.inner_imports.iter().fold(body, |body, import| quote!({ #import #body }));
        body =
            scopes.map(|scope| &scope.imports.declarations).fold(body, |body, imports| quote!({ #(#imports)* #body }));
        let (generics, tree) = anchor.map_or((&[][..], quote!(::amortised::Tree<()>)), |anchor| {
            (&anchor.generics, anchor.written.to_token_stream())
        });
        checks.extend(generic_function(generics, true, quote!(__tree: &#tree), body));
    }
    checks.extend(lacking.into_iter().map(|(def, name)| of_lack(source, def, name)));
    checks.extend(own_methods.into_iter().map(|method| of_method(source, method)));
    methods.sort_by_key(|method| method.0.to_string());
    methods.dedup_by_key(|method| method.0.to_string());
    checks.extend(defs.iter().map(|&def| of_links(source, def, &methods)));
    quote! {
        #[allow(unused, non_snake_case, non_upper_case_globals, deprecated, private_bounds, unused_qualifications, unused_results)]
        #[allow(single_use_lifetimes, unused_lifetimes, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        const _: () = {
            use ::amortised::__private::witness as __w;
            fn __witnesses() { #checks }
        };
    }
}
