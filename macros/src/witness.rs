//! Witnesses: code that compiles only if each name that the proof trusted means what it was taken to mean.
//!
//! They stand beside the item, in its scope, and are never called.

use amortised_analysis::lower::Claim;
use amortised_analysis::source::survey::Words;
use amortised_analysis::source::types::{DefId, OPTION, ORDERING, OWN, TREE, Ty};
use amortised_analysis::source::{Mention, Source, Trusted};
use amortised_analysis::verdict::Analysis;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use std::collections::BTreeSet;
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{Generics, Ident, Item, Path, parse_quote};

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

fn of_type(mention: &Mention) -> TokenStream {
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
fn subject(claim: &Claim) -> String {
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

fn of_claim(claim: &Claim) -> TokenStream {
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

fn of_lack(source: &Source, def: DefId, name: &str) -> TokenStream {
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
fn of_method(source: &Source, method: usize) -> TokenStream {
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
fn of_links(source: &Source, def: DefId, methods: &[(&Ident, bool)]) -> TokenStream {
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
