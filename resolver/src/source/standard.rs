//! The library's items, found by their bare names. It is indexed once for each process.

use super::outline::{File, Stub};
use super::{Def, Kind, Map, Source};
use crate::collections::CollectVec;
use proc_macro2::TokenStream;
use std::sync::LazyLock;

pub(super) static LIBRARY: LazyLock<File> = LazyLock::new(|| {
    let parts = [include_str!("library/types.rs"), include_str!("library/traits.rs"), include_str!("library/rest.rs")];
    let shared = include_str!("library/shared.rs");
    let atomic = shared.replace("Rc", "Arc").replace("mod rc", "mod sync");
    File::new("library".into(), &[&parts.concat(), shared, &atomic].concat())
});

/// The way from the library's root to a definition, by positions among members.
type Route = Vec<usize>;

#[derive(Default)]
struct Routes {
    /// To modules and their items, other than impls.
    items: Vec<Route>,
    /// To impls, and the members of impls and traits.
    others: Vec<Route>,
}

static INDEX: LazyLock<Map<&str, Routes>> = LazyLock::new(|| {
    let mut index = Map::default();
    add_members(&LIBRARY.root, &mut Vec::new(), &mut index);
    index
});

/// An item comes before the module that holds it.
fn add_members(owner: &'static Stub, route: &mut Route, index: &mut Map<&'static str, Routes>) {
    for (position, member) in owner.members.iter().enumerate() {
        route.push(position);
        add_members(member, route, index);
        let routes = index.entry(&member.name).or_insert_with(Routes::default);
        let is_item = owner.kind == Kind::Module && member.kind != Kind::Impl;
        if is_item { &mut routes.items } else { &mut routes.others }.push(route.clone());
        route.pop();
    }
}

/// `proc_macro2` would first lex the text itself, unoptimised, in case rustc's lexer objects. It never does to the
/// library.
pub(super) fn lex(text: &str) -> Option<TokenStream> {
    if proc_macro::is_available() {
        Some(text.parse::<proc_macro::TokenStream>().ok()?.into())
    } else {
        text.parse().ok()
    }
}

impl<'a> Source<'a> {
    fn at_end(&self, mut route: &[usize]) -> Def<'a> {
        let mut def = self.library;
        while let [position, rest @ ..] = route {
            (def, route) = (self.members(def)[*position], rest);
        }
        def
    }

    /// The first module or item of this name.
    pub fn standard(&self, name: &str) -> Def<'a> {
        self.find_standard(name, &|_| true).unwrap_or(self.library)
    }

    pub(super) fn find_standard(&self, name: &str, test: &dyn Fn(Def<'a>) -> bool) -> Option<Def<'a>> {
        for route in &INDEX.get(name)?.items {
            let def = self.at_end(route);
            if test(def) {
                return Some(def);
            }
        }
        None
    }

    /// Every definition of this name, and every impl of a trait of this name.
    pub(super) fn all_standard(&self, name: &str) -> Vec<Def<'a>> {
        let Some(routes) = INDEX.get(name) else { return Vec::new() };
        routes.items.iter().chain(&routes.others).map(|route| self.at_end(route)).collect_vec()
    }
}
