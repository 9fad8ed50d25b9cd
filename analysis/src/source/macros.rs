//! The macros whose meaning is known, and their parsed arguments. Any other macro could hide a call.

use super::address;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use std::collections::HashMap;
use syn::parse::{ParseStream, Parser};
use syn::visit::Visit;
use syn::{Expr, Item, Macro, Pat, Token};

#[derive(Clone, Copy, PartialEq)]
pub enum Known {
    Tick,
    Coin,
    Matches,
    /// `debug` assertions run in some profiles only.
    Assert {
        debug: bool,
    },
    AssertEqual {
        equal: bool,
        debug: bool,
    },
    Panic,
    /// Formats its arguments, or builds a key from them.
    KeyWork,
}

pub struct Invocation {
    pub known: Known,
    pub arguments: Vec<Expr>,
    /// The pattern and guard of `matches!`.
    pub pattern: Option<(Pat, Option<Expr>)>,
    /// The `;` of `vec![x; n]`.
    repeat: bool,
}

/// The invocations of known macros, by the address of each.
#[derive(Default)]
pub struct Macros(HashMap<usize, Box<Invocation>>);

fn known(mac: &Macro) -> Option<Known> {
    let name = mac.path.segments.last()?.ident.to_string();
    let debug = name.starts_with("debug_");
    let known = match name.as_str() {
        "tick" => return Some(Known::Tick),
        "coin" => return Some(Known::Coin),
        "matches" => Known::Matches,
        "assert" | "debug_assert" => Known::Assert { debug },
        "assert_eq" | "debug_assert_eq" => Known::AssertEqual { equal: true, debug },
        "assert_ne" | "debug_assert_ne" => Known::AssertEqual { equal: false, debug },
        "panic" | "unreachable" | "unimplemented" | "todo" => Known::Panic,
        "print" | "println" | "eprint" | "eprintln" | "format" | "format_args" | "write" | "writeln" | "vec" => {
            Known::KeyWork
        }
        _ => return None,
    };
    let from_std = ["std", "core", "alloc"].iter().any(|std| mac.path.segments[0].ident == std);
    (mac.path.segments.len() == 1 || from_std).then_some(known)
}

impl Invocation {
    fn parse(known: Known, input: ParseStream) -> syn::Result<Self> {
        let mut invocation = Self { known, arguments: Vec::new(), pattern: None, repeat: false };
        while !input.is_empty() {
            if known == Known::Matches && invocation.arguments.len() == 1 {
                let pattern = Pat::parse_multi_with_leading_vert(input)?;
                let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
                invocation.pattern = Some((pattern, guard));
            } else {
                invocation.arguments.push(input.parse()?);
            }
            if input.parse::<Option<Token![;]>>()?.is_some() {
                invocation.repeat = true;
            } else if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(invocation)
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.arguments.iter().chain(self.pattern.iter().flat_map(|pattern| &pattern.1))
    }

    pub fn expressions_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.arguments.iter_mut().chain(self.pattern.iter_mut().flat_map(|pattern| &mut pattern.1))
    }
}

impl ToTokens for Invocation {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let arguments = &self.arguments;
        tokens.extend(if self.repeat { quote!(#(#arguments);*) } else { quote!(#(#arguments),*) });
        if let Some((pattern, guard)) = &self.pattern {
            let guard = guard.iter();
            tokens.extend(quote!(, #pattern #(if #guard)*));
        }
    }
}

impl Macros {
    pub(super) fn parse(items: &[Item]) -> Self {
        let mut macros = Self::default();
        items.iter().for_each(|item| macros.visit_item(item));
        macros
    }

    pub fn get(&self, mac: &Macro) -> Option<&Invocation> {
        self.0.get(&address(mac)).map(|invocation| &**invocation)
    }

    pub fn all(&self) -> impl Iterator<Item = &Invocation> {
        self.0.values().map(|invocation| &**invocation)
    }

    pub fn take(&mut self, mac: &Macro) -> Option<Box<Invocation>> {
        self.0.remove(&address(mac))
    }
}

impl Visit<'_> for Macros {
    fn visit_macro(&mut self, mac: &Macro) {
        let parse = |known| (|input: ParseStream| Invocation::parse(known, input)).parse2(mac.tokens.clone()).ok();
        if let Some(invocation) = known(mac).and_then(parse).map(Box::new) {
            invocation.expressions().for_each(|expr| self.visit_expr(expr));
            self.0.insert(address(mac), invocation);
        }
    }

    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}
}
