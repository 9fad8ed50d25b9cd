//! Calls of annotated functions whose source cannot be read, such as those of another crate.
//!
//! Beside each free function stands a hidden macro of the same name, so importing one imports the other. It holds
//! the function's summary. A caller expands to `callee! { the rest of the work }`, and that macro hands both on to
//! `resume!`.

use crate::lints::Lints;
use amortised_analysis::source::{Position, unsupported};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use std::hash::{DefaultHasher, Hash, Hasher};
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{Attribute, Ident, LitInt, LitStr, Path, Visibility};

/// A function's macro must not shadow these, so it gets a longer name, which `use` of the function does not import.
const PRELUDE: [&str; 22] = [
    "assert",
    "cfg",
    "column",
    "concat",
    "dbg",
    "derive",
    "env",
    "file",
    "format",
    "include",
    "line",
    "matches",
    "panic",
    "print",
    "println",
    "stringify",
    "test",
    "todo",
    "unreachable",
    "vec",
    "write",
    "writeln",
];

/// The first word of a summary. It changes whenever the form of the rest does.
const FORM: &str = "form-2";

/// The second word of a summary, which tells apart the copies of this crate in one build.
fn copy() -> String {
    let mut hasher = DefaultHasher::new();
    (env!("CARGO_MANIFEST_DIR"), cfg!(feature = "instrument")).hash(&mut hasher);
    format!("{:x}", hasher.finish())
}

/// What is left to emit.
#[derive(Clone, Copy, PartialEq)]
pub enum Task {
    /// The item has not been emitted.
    Whole,
    /// The item is out, and its errors, witnesses and summaries are not.
    Proof,
    /// Only the instrumented body of a free function.
    Body,
    /// Only the documentation of the function with this number, as a string.
    Docs(usize),
}

/// An annotated item and the summaries that it has been given so far.
#[derive(Clone)]
pub struct Work {
    pub task: Task,
    pub identity: u64,
    pub position: Option<Position>,
    pub summaries: Vec<(String, String)>,
    /// With the attribute on it.
    pub item: TokenStream,
}

/// A number for the place of this macro call, which also tells apart two expansions of one outer macro.
fn identity() -> u64 {
    let (mut hasher, span) = (DefaultHasher::new(), proc_macro::Span::call_site());
    (std::env::var("CARGO_CRATE_NAME").ok(), span.file(), span.line(), span.column(), format!("{span:?}"))
        .hash(&mut hasher);
    hasher.finish()
}

fn is_in_prelude(name: &Ident) -> bool {
    PRELUDE.iter().any(|known| name == known)
}

fn macro_name(function: &Ident) -> Ident {
    if is_in_prelude(function) {
        format_ident!("{function}_with_its_bound", span = function.span())
    } else {
        function.clone()
    }
}

impl Work {
    /// The work of the attribute that is being expanded.
    pub fn new(item: TokenStream) -> Self {
        let span = proc_macro::Span::call_site();
        let position = span.local_file().map(|file| Position { file, line: span.line(), column: span.column() });
        Self { task: Task::Whole, identity: identity(), position, summaries: Vec::new(), item }
    }

    /// The summaries without their first two words, and whether another copy of this crate wrote any.
    pub fn read_summaries(&self) -> Result<(Vec<(String, String)>, bool), String> {
        let (mut summaries, mut has_strangers) = (Vec::new(), false);
        for (callee, summary) in &self.summaries {
            let Some((writer, rest)) = summary.strip_prefix(FORM).and_then(|it| it.strip_prefix(' ')?.split_once(' '))
            else {
                return Err(format!(
                    "a call of `{}`, whose bound was proved by a version of `amortised` that this one cannot read; use \
                     one version in both crates",
                    callee.replace(' ', "").trim_start_matches("::")
                ));
            };
            has_strangers |= writer != copy();
            summaries.push((callee.clone(), rest.to_owned()));
        }
        Ok((summaries, has_strangers))
    }

    /// Asks the callee's macro for its summary. Without the attribute there is none, and rustc says so at the call.
    pub fn ask(&self, task: Task, callee: &Path) -> TokenStream {
        let among_items = matches!(task, Task::Whole | Task::Proof);
        let (key, identity, item) = (callee.to_token_stream().to_string(), self.identity, &self.item);
        let task = match task {
            Task::Whole => 0,
            Task::Proof => 1,
            Task::Body => 2,
            Task::Docs(routine) => routine + 3,
        };
        let summaries = self.summaries.iter().map(|(key, summary)| quote!(#summary #key));
        let position = self.position.iter().filter_map(|Position { file, line, column }| {
            let file = file.to_str()?;
            Some(quote!(#file #line #column))
        });
        let mut callee = callee.clone();
        if let Some(last) = callee.segments.last_mut() {
            last.ident = macro_name(&last.ident);
        }
        // Some other macro of that name might swallow the work, and with it the proof.
        let confirm = among_items
            .then(|| quote_spanned!(callee.span()=> const _: ::amortised::__private::Ours = #callee! { ours };));
        quote_spanned!(callee.span()=> #confirm #callee! { #key #(#summaries)* #task #identity #(#position)* #item })
    }
}

impl Parse for Work {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let mut summaries = Vec::new();
        while let Some(summary) = input.parse::<Option<LitStr>>()? {
            summaries.push((input.parse::<LitStr>()?.value(), summary.value()));
        }
        let task = match input.parse::<LitInt>()?.base10_parse()? {
            0 => Task::Whole,
            1 => Task::Proof,
            2 => Task::Body,
            docs => Task::Docs(docs - 3),
        };
        let identity = input.parse::<LitInt>()?.base10_parse()?;
        let number = || input.parse::<LitInt>()?.base10_parse();
        let position = match input.parse::<Option<LitStr>>()? {
            Some(file) => Some(Position { file: file.value().into(), line: number()?, column: number()? }),
            None => None,
        };
        Ok(Self { task, identity, position, summaries, item: input.parse()? })
    }
}

/// Expands to an error if the callee, which was taken for work on keys, has a macro. Otherwise the outer
/// block's macro of the same name is found, which expands to nothing. The call has a block of its own, or the
/// import would wait for it.
pub fn deny_annotated(callee: &Path) -> TokenStream {
    if callee.get_ident().is_some_and(is_in_prelude) {
        return TokenStream::new();
    }
    quote!({ use ::amortised::__unannotated as __callee; { use #callee as __callee; { __callee! { uncounted #callee } } } })
}

/// The error for a summary that comes from [`deny_annotated`].
pub fn uncounted(input: TokenStream) -> Option<syn::Error> {
    let mut tokens = input.into_iter().skip(1);
    matches!(tokens.next()?, TokenTree::Ident(word) if word == "uncounted").then(|| {
        let problem = "a call of an annotated function with no tree in sight, so it would not be counted; give the \
                       tree's variable a type, as in `let t: Tree<_> = …`";
        unsupported(&tokens.collect::<TokenStream>(), problem)
    })
}

/// A string literal, raw if it can be, since escaping a long text is slow.
fn string(text: &str) -> TokenStream {
    match (!text.contains('"')).then(|| format!("r\"{text}\"").parse::<proc_macro::TokenStream>()) {
        Some(Ok(raw)) => raw.into(),
        _ => text.to_token_stream(),
    }
}

/// The macro that holds a function's summary. Exported macros share one namespace, so its own name is unique.
pub fn publish(
    function: &Ident,
    visibility: &Visibility,
    conditions: &[&Attribute],
    identity: u64,
    summary: &str,
    lints: &Lints,
) -> TokenStream {
    let on_macro = lints.allow("unused_macros non_local_definitions");
    let on_import = lints.allow("unused_imports unreachable_pub clippy::redundant_pub_crate clippy::useless_attribute");
    let hidden = format_ident!("__amortised_{}_{:x}", function, identity, span = Span::call_site());
    let export = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    let (mut function, summary) = (macro_name(function), string(&format!("{FORM} {} {summary}", copy())));
    function.set_span(function.span().located_at(Span::call_site()));
    quote! {
        #(#conditions)*
        #[doc(hidden)]
        #on_macro
        #export
        macro_rules! #hidden {
            (ours) => { ::amortised::__private::Ours };
            ($($work:tt)*) => { ::amortised::__private::resume! { #summary $($work)* } };
        }
        #(#conditions)*
        #[doc(hidden)]
        #on_import
        #visibility use #hidden as #function;
    }
}
