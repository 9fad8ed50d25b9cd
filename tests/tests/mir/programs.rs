//! The programs that are compared. Each is a crate in one text, with its modules written out.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use syn::{Item, ItemMod};

/// What only a suite's harness mentions.
const HARNESS: [&str; 4] = ["test", "amortised_analysis", "amortised_tests", "fastrand"];

pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn path_attribute(module: &ItemMod) -> Option<String> {
    let value = &module.attrs.iter().find(|it| it.path().is_ident("path"))?.meta.require_name_value().ok()?.value;
    Some(syn::parse2::<syn::LitStr>(value.to_token_stream()).ok()?.value())
}

/// The items of a file whose modules' files are in `folder`.
fn read(file: &Path, folder: &Path) -> Vec<Item> {
    let text = std::fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
    let mut items = syn::parse_file(&text).unwrap().items;
    write_out(&mut items, file.parent().unwrap(), folder);
    items
}

fn write_out(items: &mut Vec<Item>, beside: &Path, folder: &Path) {
    // Such a module borrows the files of another suite.
    items.retain(|item| !matches!(item, Item::Mod(it) if it.content.is_some() && path_attribute(it).is_some()));
    for item in items {
        let Item::Mod(module) = item else { continue };
        let inner = folder.join(module.ident.to_string());
        if let Some((_, items)) = &mut module.content {
            write_out(items, &inner, &inner);
            continue;
        }
        let items = match path_attribute(module).map(|path| beside.join(path)) {
            Some(file) => read(&file, file.parent().unwrap()),
            None if inner.join("mod.rs").is_file() => read(&inner.join("mod.rs"), &inner),
            None => read(&inner.with_extension("rs"), &inner),
        };
        module.attrs.retain(|attribute| !attribute.path().is_ident("path"));
        (module.content, module.semi) = (Some((Default::default(), items)), None);
    }
}

fn words(tokens: TokenStream) -> Vec<String> {
    let of_token = |token| match token {
        TokenTree::Group(group) => words(group.stream()),
        TokenTree::Ident(ident) => vec![ident.to_string()],
        _ => Vec::new(),
    };
    tokens.into_iter().flat_map(of_token).collect()
}

fn has_mark(item: &Item) -> bool {
    item.to_token_stream().to_string().contains("# [amortised")
}

fn imported(tree: &syn::UseTree) -> Vec<String> {
    match tree {
        syn::UseTree::Path(path) => imported(&path.tree),
        syn::UseTree::Group(group) => group.items.iter().flat_map(imported).collect(),
        syn::UseTree::Name(syn::UseName { ident }) | syn::UseTree::Rename(syn::UseRename { rename: ident, .. }) => {
            vec![ident.to_string()]
        }
        syn::UseTree::Glob(_) => Vec::new(),
    }
}

fn defined(item: &Item) -> Vec<String> {
    match item {
        Item::Use(item) => imported(&item.tree),
        Item::Fn(item) => vec![item.sig.ident.to_string()],
        Item::Struct(syn::ItemStruct { ident, .. })
        | Item::Type(syn::ItemType { ident, .. })
        | Item::Macro(syn::ItemMacro { ident: Some(ident), .. }) => vec![ident.to_string()],
        Item::Mod(ItemMod { ident, content: Some((_, items)), .. }) => {
            let macros = items.iter().filter(|item| matches!(item, Item::Macro(_)));
            macros.flat_map(defined).chain([ident.to_string()]).collect()
        }
        _ => Vec::new(),
    }
}

/// Removes the unmarked items that need the harness, directly or through each other.
fn prune(items: &mut Vec<Item>, mut harness: BTreeSet<String>) {
    let needs = |item: &Item, harness: &BTreeSet<String>| {
        !matches!(item, Item::Mod(_))
            && !has_mark(item)
            && words(item.to_token_stream()).iter().any(|word| harness.contains(word))
    };
    while let Some(at) = items.iter().position(|item| needs(item, &harness)) {
        harness.extend(defined(&items.remove(at)));
    }
}

/// Short lines keep rustc's messages readable.
fn print(items: &[Item]) -> String {
    quote::quote!(#(#items)*).to_string().replace(" ; ", " ;\n").replace(" { ", " {\n")
}

fn root(path: &Path) -> Vec<Item> {
    let file = workspace().join(path);
    read(&file, file.parent().unwrap())
}

/// The whole crate with this root.
pub fn whole(path: impl AsRef<Path>) -> String {
    print(&root(path.as_ref()))
}

/// The modules of a test crate that have marks, without their tests.
pub fn suite(path: &str) -> String {
    let (mut marked, others): (Vec<_>, Vec<_>) = root(path.as_ref()).into_iter().partition(has_mark);
    let modules = others.iter().filter(|item| matches!(item, Item::Mod(_) | Item::Macro(_)));
    let harness: BTreeSet<_> = modules.flat_map(defined).chain(HARNESS.map(String::from)).collect();
    for item in &mut marked {
        if let Item::Mod(ItemMod { content: Some((_, items)), .. }) = item {
            prune(items, harness.clone());
        }
    }
    print(&marked)
}

/// The Rust files of a folder, in order.
pub fn files(folder: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(workspace().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let files: BTreeSet<_> = paths.filter(|path| path.extension().is_some_and(|it| it == "rs")).collect();
    files.into_iter().collect()
}

pub fn generated(seeds: std::ops::Range<u64>) -> String {
    seeds.map(|seed| amortised_generator::program::Program::new(seed).marked("pot = \"?\"")).collect()
}
