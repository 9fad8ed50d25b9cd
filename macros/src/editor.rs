//! The attribute in an editor. It shows no command line, so the crate's root and options are guesses, and any error might
//! be false. Only an inferred bound comes out, as documentation.

use crate::prove::body;
use crate::unit::mentions;
use amortised_analysis::collections::Map;
use amortised_analysis::flow::Program;
use amortised_analysis::report;
use amortised_analysis::solve::Solver;
use amortised_analysis::source::files::Files;
use amortised_analysis::source::walk::NodeMut;
use amortised_analysis::source::{Brackets, Parsed, Source, Storage, Syntax, address, brackets, edits, is_attribute};
use amortised_analysis::typing::{Arenas, Types};
use amortised_analysis::verdict::{Inferred, Request, analyse};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};
use syn::{ImplItem, Item, parse_quote};

pub static IS_IN_EDITOR: LazyLock<bool> = LazyLock::new(|| {
    let program = std::env::current_exe().ok().and_then(|path| Some(path.file_name()?.to_str()?.to_owned()));
    program.is_some_and(|name| ["rust-analyzer", "proc-macro-srv", "intellij-rust"].iter().any(|it| name.contains(it)))
});

/// An editor waits for the attribute at each keystroke. Once an item has taken this long, those of its crate are analysed
/// only as they were saved.
const PATIENCE: Duration = Duration::from_millis(250);
static SLOW_CRATES: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// To complete a name, rust-analyzer expands the item with a marker in it, and expects all before that to lie where it did.
/// So each function gets this many bytes of documentation, whether it has a bound or not.
const WIDTH: usize = 1_000;

/// The item with the inferred bounds in its functions' documentation.
pub fn documented(arguments: TokenStream, item: TokenStream) -> Option<TokenStream> {
    if mentions(&arguments, "pot") || matches!(brackets(item.clone()), Brackets::TooDeep) {
        return None;
    }
    let tokens = quote!(#[amortised(#arguments)] #item);
    let (text, mut item) = (tokens.to_string(), syn::parse2::<Item>(tokens).ok()?);
    let bounds = catch_unwind(AssertUnwindSafe(|| infer(&item, text))).ok().flatten().unwrap_or_default();
    document(NodeMut::Item(&mut item), &bounds);
    match &mut item {
        Item::Fn(syn::ItemFn { attrs, .. })
        | Item::Mod(syn::ItemMod { attrs, .. })
        | Item::Impl(syn::ItemImpl { attrs, .. }) => attrs.remove(0),
        _ => return None,
    };
    Some(item.into_token_stream())
}

/// The documentation of each function whose bound is not stated, by the address of its body.
fn infer(item: &Item, text: String) -> Option<Map<usize, String>> {
    let folder = std::env::var("CARGO_MANIFEST_DIR").ok()?;
    let (saved, edit) = ["src/lib.rs", "src/main.rs"].into_iter().find_map(|root| {
        let root = Path::new(&folder).join(root).to_str()?.to_owned();
        let saved = Files::of_command(vec!["rustc".into(), "--edition=2021".into(), root]);
        edits::edit(&saved, item, &text).map(|edit| (saved, edit))
    })?;
    let slow = || SLOW_CRATES.lock().unwrap_or_else(PoisonError::into_inner);
    let (was_slow, start) = (slow().contains(&folder), Instant::now());
    if was_slow && !edit.is_saved {
        return None;
    }
    let files = saved.with_texts(&[(edit.position.file.to_str()?, &edit.text)]);
    let (parsed, storage, arenas) = (Parsed::of_text(text), Storage::default(), Arenas::default());
    let source = Source::new(&parsed, &storage, &files, Syntax::Item(item), Some(&edit.position));
    let types = Types::new(&source, &arenas, &[]);
    let (program, inferred) = (&Program::new(&types), &Inferred::default());
    let analysis = analyse(&Request {
        program,
        solver: Solver::ALL[0],
        identity: 1,
        inferred,
        explain: |_, _, _, _| String::new(),
    });
    slow().extend((!was_slow && start.elapsed() > PATIENCE).then_some(folder));
    let mut bounds = Map::default();
    for verdict in &analysis.ok()?.verdicts {
        if let (Some(bound), None) = (&verdict.bound, &verdict.goal.stated) {
            let text = report::documentation(&verdict.goal, bound).replacen("Proved", "Inferred", 1);
            bounds.insert(body(verdict.goal.def), format!(" {text} Only a build confirms this."));
        }
    }
    Some(bounds)
}

fn document(mut node: NodeMut, bounds: &Map<usize, String>) {
    if let NodeMut::Item(Item::Fn(syn::ItemFn { attrs, block, .. })) = &mut node {
        add_line(attrs, bounds.get(&address(&**block)));
    } else if let NodeMut::Member(ImplItem::Fn(method)) = &mut node {
        add_line(&mut method.attrs, bounds.get(&address(&method.block)));
    } else {
        node.parts(&mut |part| document(part, bounds));
    }
}

fn add_line(attributes: &mut Vec<syn::Attribute>, bound: Option<&String>) {
    if attributes.iter().any(is_attribute) {
        let mut line = bound.cloned().unwrap_or_default();
        let width = |line: &String| line.to_token_stream().to_string().len();
        while width(&line) > WIDTH {
            line.pop();
        }
        line += &" ".repeat(WIDTH - width(&line));
        attributes.extend([parse_quote!(#[doc = ""]), parse_quote!(#[doc = #line])]);
    }
}
