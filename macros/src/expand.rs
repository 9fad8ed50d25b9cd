//! From the attribute to the item, with its documentation, its errors, its witnesses and its summaries.

#[cfg(feature = "instrument")]
use crate::instrument;
use crate::prove::{INSTRUMENT, Output, compile_errors, prove};
use crate::relay::{self, Task, Work};
use crate::unit::{self, mentions, with_visible_brackets, without_marks};
use crate::witness;
use amortised_analysis::limits::Limit;
use amortised_analysis::report;
use amortised_analysis::source::{Brackets, Parsed, brackets};
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Error, Item, Stmt};

const DEFECT: &str = "not supported: the analysis failed on this item, which is a defect of `amortised`";

/// An error that may stand among items and among the members of an impl.
fn error(message: &str) -> TokenStream {
    Error::new(Span::call_site(), message).into_compile_error()
}

pub fn attribute(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let beside = |error: TokenStream| {
        let item = without_marks(item.clone(), 2);
        quote!(#item #error)
    };
    let item = match brackets(item.clone()) {
        Brackets::TooDeep => return beside(error(&report::limit(Limit::Nesting))),
        Brackets::Invisible => with_visible_brackets(item.clone()).unwrap_or_else(|| item.clone()),
        Brackets::Written => item.clone(),
    };
    let work = Work::new(quote!(#[amortised(#arguments)] #item));
    match syn::parse2(work.item.clone()).map(|item| unit::check(&item).map(|()| item)) {
        Err(_) => beside(witness::unless_rustc_objects("this syntax")),
        Ok(Err(error)) => beside(error.into_compile_error()),
        Ok(Ok(mut item)) => match (expand(&work, &mut item), item) {
            (contents, Item::Mod(module)) => unit::wrap(module, contents),
            (contents, _) => contents,
        },
    }
}

pub fn resume(input: TokenStream) -> TokenStream {
    if let Some(error) = relay::uncounted(input.clone()) {
        return error.into_compile_error();
    }
    let resumed = syn::parse2::<Work>(input).and_then(|work| Ok(expand(&work, &mut syn::parse2(work.item.clone())?)));
    resumed.unwrap_or_else(Error::into_compile_error)
}

/// For each item of a module that waits for a summary, whether it comes out at once, since the callee's path may need it.
/// A macro that would then be seen where it was not stays in its place, with all that may use it.
fn early(items: &[Item]) -> Vec<bool> {
    let defined =
        |item: &Item| if let Item::Macro(it) = item { it.ident.as_ref().map(ToString::to_string) } else { None };
    let is_shadowing = |(at, item): (usize, &Item)| {
        let meets = |name: &String, it: &Item| defined(it).map_or_else(|| mentions(it, name), |other| other == *name);
        defined(item).is_some_and(|name| items[..at].iter().any(|it| meets(&name, it)))
    };
    let keeps_order = items.iter().enumerate().any(is_shadowing);
    let is_early = |item: &Item| match item {
        Item::Use(_) => !keeps_order || !items.iter().filter_map(defined).any(|name| mentions(item, &name)),
        Item::Macro(_) | Item::Mod(_) => !keeps_order,
        _ => matches!(item, Item::ExternCrate(_)),
    };
    items.iter().map(is_early).collect()
}

/// What stands for the item, or for a module's contents. A defect in the analysis must not take the item with it.
fn expand(work: &Work, item: &mut Item) -> TokenStream {
    let text = work.item.to_string();
    let parsed = Parsed::of_text(text.clone());
    let proved = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| prove(work, item, &parsed)));
    let Ok(Output {
        changes,
        mut beside,
        #[cfg(feature = "instrument")]
        plan,
        waiting,
        is_method,
        is_deferred,
        lints,
    }) = proved
    else {
        if let Item::Fn(function) = item {
            function.attrs.remove(0);
        }
        unit::unmark(item, &Default::default(), &Default::default());
        let (items, error) = (if work.task == Task::Whole { contents(item) } else { &[] }, error(DEFECT));
        return quote!(#(#items)* #error);
    };
    if matches!(work.task, Task::Proof | Task::Docs(_)) || (work.task == Task::Body && waiting.is_some()) {
        return beside;
    }
    if !INSTRUMENT
        && let Item::Fn(function) = item
        && let Some(body) = unit::plain_body(&work.item, &text)
    {
        function.block.stmts = vec![Stmt::Item(Item::Verbatim(body))];
    }
    let stray = unit::unmark(item, &changes, &lints);
    #[cfg(feature = "instrument")]
    {
        let is_audited = plan.as_ref().is_some_and(instrument::Plan::audits);
        if let Some(plan) = plan {
            plan.apply(item, parsed);
        }
        if let Item::Fn(function) = item {
            match &waiting {
                _ if work.task == Task::Body && is_audited => return quote::ToTokens::to_token_stream(&function.block),
                _ if work.task == Task::Body => {
                    return instrument::in_place(&TokenStream::new(), &mut function.sig, &function.block);
                }
                Some(callee) if function.sig.constness.is_none() => {
                    instrument::defer(function, work.ask(Task::Body, callee))
                }
                _ => {}
            }
        }
    }
    let first = work.summaries.is_empty();
    if first {
        beside.extend(compile_errors(&stray));
    }
    // An impl has no room for other items.
    if is_method && let Item::Fn(function) = item {
        let inner = std::mem::take(&mut beside);
        let allowed = lints.allow("clippy::items_after_statements");
        let wrapped = quote!(#allowed const _: () = { #inner };);
        function.block.stmts.insert(0, Stmt::Item(Item::Verbatim(wrapped)));
    }
    let items = contents(item);
    if !is_deferred && first {
        return quote!(#(#items)* #beside);
    }
    let items = items.iter().zip(early(items)).filter(|it| if it.1 { first } else { !is_deferred }).map(|it| it.0);
    quote!(#(#items)* #beside)
}

fn contents(item: &Item) -> &[Item] {
    match item {
        Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => items,
        item => std::slice::from_ref(item),
    }
}
