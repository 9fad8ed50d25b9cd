//! The annotated item: one free function, or an inline module.

use amortised_analysis::source::survey::{Words, foreign_attribute};
use amortised_analysis::source::{Arguments, address, is_attribute, unsupported};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::collections::BTreeMap;
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Expr, Item, ItemMod};

pub struct Unit {
    /// The function, or the module's contents.
    pub items: Vec<Item>,
    /// The module, emptied.
    pub module: Option<ItemMod>,
    pub defaults: syn::Result<Arguments>,
}

const METHOD: &str = "a method outside an annotated module; put the `impl` block and its types in an inline module, and \
                      write `#[amortised]` on that module too";

impl Unit {
    /// `item` carries the attribute.
    pub fn new(item: Item) -> syn::Result<Self> {
        match item {
            Item::Fn(function) => {
                let mut words = Words::default();
                words.visit_item_fn(&function);
                if words.0.contains("Self") || function.sig.receiver().is_some() {
                    return Err(unsupported(&function.sig.ident, METHOD));
                }
                Ok(Self { items: vec![Item::Fn(function)], module: None, defaults: Ok(Arguments::default()) })
            }
            Item::Mod(mut module) => {
                let Some((_, items)) = &mut module.content else {
                    return Err(unsupported(
                        &module.ident,
                        "a module in another file; put `#[amortised]` on an inline module inside that file",
                    ));
                };
                let items = std::mem::take(items);
                let marks: Vec<_> = module.attrs.extract_if(.., |attribute| is_attribute(attribute)).collect();
                let is_plain = |attribute: &Attribute| {
                    ["cfg", "path", "macro_use", "no_implicit_prelude"]
                        .iter()
                        .any(|name| attribute.path().is_ident(name))
                };
                if let Some(rewriter) = module
                    .attrs
                    .iter()
                    .find(|a| !is_plain(a) && foreign_attribute(std::slice::from_ref(a), false).is_some())
                {
                    return Err(unsupported(
                        rewriter,
                        "an attribute that may rewrite the module after its proof; put it above `#[amortised]`",
                    ));
                }
                let defaults = marks.iter().try_fold(Arguments::default(), |_, mark| Arguments::parse_for_module(mark));
                Ok(Self { items, module: Some(module), defaults })
            }
            Item::Impl(block) => Err(unsupported(&block.impl_token, METHOD)),
            _ => Err(syn::Error::new(
                proc_macro2::Span::call_site(),
                "not supported: `#[amortised]` goes on a function with a body, or on an inline module",
            )),
        }
    }

    /// Puts generated contents where the item stood.
    pub fn wrap(module: Option<ItemMod>, contents: TokenStream) -> TokenStream {
        let Some(mut module) = module else { return contents };
        module.content.iter_mut().for_each(|content| content.1.push(Item::Verbatim(contents.clone())));
        module.into_token_stream()
    }

    /// Removes the marks, and adds attributes to the functions whose bodies have these addresses.
    /// Returns an error for each mark that is on something that is not analysed.
    pub fn unmark(&mut self, added: &BTreeMap<usize, Vec<Attribute>>) -> Vec<syn::Error> {
        let mut unmarker = Unmarker { added, stray: Vec::new() };
        self.items.iter_mut().for_each(|item| unmarker.visit_item_mut(item));
        unmarker.stray
    }
}

struct Unmarker<'a> {
    added: &'a BTreeMap<usize, Vec<Attribute>>,
    stray: Vec<syn::Error>,
}

impl Unmarker<'_> {
    fn function(&mut self, attributes: &mut Vec<Attribute>, body: &syn::Block) {
        attributes.retain(|attribute| !is_attribute(attribute));
        attributes.extend(self.added.get(&address(body)).into_iter().flatten().cloned());
    }
}

impl VisitMut for Unmarker<'_> {
    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        self.function(&mut function.attrs, &function.block);
        visit_mut::visit_item_fn_mut(self, function);
    }

    fn visit_impl_item_fn_mut(&mut self, method: &mut syn::ImplItemFn) {
        self.function(&mut method.attrs, &method.block);
        visit_mut::visit_impl_item_fn_mut(self, method);
    }

    fn visit_attributes_mut(&mut self, attributes: &mut Vec<Attribute>) {
        let problem = "`#[amortised]` here; in a module it marks functions, and methods in `impl` blocks";
        self.stray.extend(
            attributes.extract_if(.., |attribute| is_attribute(attribute)).map(|mark| unsupported(&mark, problem)),
        );
    }

    // An inner module, and a function inside an expression, expand on their own.
    fn visit_item_mod_mut(&mut self, _: &mut ItemMod) {}
    fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
}

/// rustc forgets the invisible brackets around a `macro_rules!` fragment when it comes back from this macro, so
/// those that decide precedence become real ones. Gives nothing if there are none.
pub fn with_visible_brackets(tokens: TokenStream) -> Option<TokenStream> {
    let mut tokens: Vec<_> = tokens.into_iter().collect();
    let mut changed = false;
    for index in 0..tokens.len() {
        // A negative literal may stand in a pattern or a generic argument, where brackets may not.
        let before_method =
            matches!(&tokens[index + 1..], [TokenTree::Punct(dot), TokenTree::Ident(_), ..] if dot.as_char() == '.');
        let TokenTree::Group(group) = &mut tokens[index] else { continue };
        let binds_loosely = |expr| {
            (before_method || !matches!(&expr, Expr::Unary(unary) if matches!(*unary.expr, Expr::Lit(_))))
                && matches!(
                    expr,
                    Expr::Binary(_)
                        | Expr::Unary(_)
                        | Expr::Cast(_)
                        | Expr::Range(_)
                        | Expr::Reference(_)
                        | Expr::Closure(_)
                )
        };
        let needed = group.delimiter() == Delimiter::None && syn::parse2(group.stream()).is_ok_and(binds_loosely);
        if let Some(inner) = with_visible_brackets(group.stream()).or_else(|| needed.then(|| group.stream())) {
            let span = if needed { proc_macro2::Span::call_site().located_at(group.span()) } else { group.span() };
            *group = Group::new(if needed { Delimiter::Parenthesis } else { group.delimiter() }, inner);
            group.set_span(span);
            changed = true;
        }
    }
    changed.then(|| tokens.into_iter().collect())
}

/// An item that could not be parsed, without the marks that rustc would not find.
pub fn without_marks(tokens: TokenStream, depth: usize) -> TokenStream {
    let mut kept: Vec<TokenTree> = Vec::new();
    for token in tokens {
        match token {
            TokenTree::Group(group)
                if group.delimiter() == Delimiter::Bracket
                    && kept.last().is_some_and(|last| last.to_string() == "#") =>
            {
                let is_mark = group.stream().into_iter().next().is_some_and(|first| first.to_string() == "amortised");
                if is_mark { drop(kept.pop()) } else { kept.push(group.into()) }
            }
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace && depth > 0 => {
                let mut inner = Group::new(Delimiter::Brace, without_marks(group.stream(), depth - 1));
                inner.set_span(group.span());
                kept.push(inner.into());
            }
            token => kept.push(token),
        }
    }
    quote!(#(#kept)*)
}
