//! The annotated item: a function or a method, an inline module, an impl, or a type.

use crate::lints::Lints;
use amortised_analysis::collections::{CollectVec, Map, PushAll};
use amortised_analysis::source::walk::NodeMut;
use amortised_analysis::source::{Arguments, address, is_attribute, unsupported};
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{Attribute, Expr, ImplItem, Item, ItemMod, Meta, TraitItem, Visibility, parse_quote};

/// Checks that the attribute, which `item` carries, can stand there.
pub fn check(item: &Item) -> syn::Result<()> {
    match item {
        Item::Mod(module) if module.content.is_none() => Err(unsupported(
            &module.ident,
            "a module in another file; put `#[amortised]` on the functions in that file",
        )),
        Item::Fn(_) | Item::Mod(_) | Item::Impl(_) | Item::Struct(_) | Item::Enum(_) => Ok(()),
        _ => Err(syn::Error::new(
            Span::call_site(),
            "not supported: `#[amortised]` goes on a function with a body, an `impl`, a struct, an enum or an inline module",
        )),
    }
}

/// What is wrong with the arguments on an item that is no function.
pub fn mistakes(marks: &[Meta]) -> Vec<syn::Error> {
    marks.iter().filter_map(|mark| Arguments::parse_for_module(mark).err()).collect_vec()
}

/// Puts generated contents where the item's own stood.
pub fn wrap(mut module: ItemMod, contents: TokenStream) -> TokenStream {
    for content in module.content.iter_mut() {
        content.1 = vec![Item::Verbatim(contents.clone())];
    }
    module.into_token_stream()
}

pub fn mentions(tokens: &dyn ToTokens, word: &str) -> bool {
    tokens.to_token_stream().into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions(&group.stream(), word),
        token => token.to_string() == word,
    })
}

/// A field by its name or its position.
pub fn member(name: &str) -> syn::Member {
    name.parse::<usize>().map_or_else(|_| format_ident!("r#{name}").into(), Into::into)
}

/// The tokens in a function's body, if its `text` shows that no attribute or doc comment can be among them. They can go
/// out as they came, which is quicker than printing their syntax.
pub fn plain_body(function: &TokenStream, text: &str) -> Option<TokenStream> {
    let TokenTree::Group(body) = function.clone().into_iter().last()? else { return None };
    let (_, from_first_brace) = text.split_once('{')?;
    let is_plain =
        body.delimiter() == Delimiter::Brace && !from_first_brace.contains('#') && !from_first_brace.contains('/');
    is_plain.then(|| body.stream())
}

/// What becomes of a marked function's attributes.
#[derive(Default)]
pub struct Change {
    /// The paths of its marks, which an import may have renamed.
    pub marks: Vec<String>,
    pub added: Vec<Attribute>,
}

/// Removes the marks of the functions whose bodies have these addresses. Any other function keeps its mark, and
/// expands on its own. Returns an error for each mark that is on something that is not analysed.
pub fn unmark(item: &mut Item, changes: &Map<usize, Change>, lints: &Lints) -> Vec<syn::Error> {
    let mut unmarker = Unmarker { changes, lints, stray: Vec::new() };
    if let Item::Mod(module) = item {
        take_marks(&mut module.attrs);
        NodeMut::Item(item).parts(&mut |part| unmarker.visit(part));
    } else {
        unmarker.visit(NodeMut::Item(item));
    }
    unmarker.stray
}

fn take_marks(attributes: &mut Vec<Attribute>) -> Vec<Attribute> {
    let mut marks = Vec::new();
    for attribute in std::mem::take(attributes) {
        if is_attribute(&attribute) { marks.push(attribute) } else { attributes.push(attribute) }
    }
    marks
}

struct Unmarker<'a> {
    changes: &'a Map<usize, Change>,
    lints: &'a Lints,
    stray: Vec<syn::Error>,
}

/// The attribute without the marks in it, which may stand under `cfg_attr`.
fn without(meta: &Meta, marks: &[String]) -> Option<Meta> {
    let (Meta::List(list), true) = (meta, meta.path().is_ident("cfg_attr")) else {
        return (!marks.contains(&meta.path().to_token_stream().to_string())).then(|| meta.clone());
    };
    let tokens = list.tokens.clone().into_iter().collect_vec();
    let mut parts = tokens.split(|token| token.to_string() == ",").map(|part| quote!(#(#part)*));
    let condition = parts.next();
    let kept = parts.filter_map(|part| without(&syn::parse2(part).ok()?, marks)).collect_vec();
    (!kept.is_empty()).then(|| syn::MetaList { tokens: quote!(#condition #(, #kept)*), ..list.clone() }.into())
}

/// In an instrumented build, a marked type can be looked into from the whole crate, so that audits can measure it.
fn open<'v>(lints: &Lints, attributes: &mut Vec<Attribute>, parts: impl IntoIterator<Item = &'v mut Visibility>) {
    if !take_marks(attributes).is_empty() && crate::prove::INSTRUMENT {
        let allowed = lints.allow("private_interfaces private_bounds clippy::redundant_pub_crate");
        attributes.extend(syn::parse::Parser::parse2(Attribute::parse_outer, allowed).unwrap_or_default());
        parts
            .into_iter()
            .filter(|part| !matches!(part, Visibility::Public(_)))
            .for_each(|part| *part = parse_quote!(pub(crate)));
    }
}

impl Unmarker<'_> {
    fn function(&mut self, attributes: &mut Vec<Attribute>, body: &mut syn::Block) {
        if let Some(Change { marks, added }) = self.changes.get(&address(body)) {
            for attribute in std::mem::take(attributes) {
                attributes.push_all(without(&attribute.meta, marks).map(|meta| Attribute { meta, ..attribute }));
            }
            attributes.extend_from_slice(added);
        }
        self.visit(NodeMut::Block(body));
    }

    fn visit(&mut self, mut node: NodeMut) {
        match &mut node {
            // An inner module expands on its own.
            NodeMut::Item(Item::Mod(_)) => return,
            NodeMut::Item(Item::Fn(function)) => return self.function(&mut function.attrs, &mut function.block),
            NodeMut::Member(ImplItem::Fn(method)) => return self.function(&mut method.attrs, &mut method.block),
            NodeMut::Declaration(TraitItem::Fn(method)) => {
                return match &mut method.default {
                    Some(body) => self.function(&mut method.attrs, body),
                    None => self.visit(NodeMut::Attributes(&mut method.attrs)),
                };
            }
            NodeMut::Item(Item::Impl(owner)) => _ = take_marks(&mut owner.attrs),
            NodeMut::Item(Item::Struct(syn::ItemStruct { attrs, vis, fields, .. })) => {
                open(self.lints, attrs, fields.iter_mut().map(|field| &mut field.vis).chain([vis]))
            }
            NodeMut::Item(Item::Enum(syn::ItemEnum { attrs, vis, .. })) => open(self.lints, attrs, [vis]),
            NodeMut::Attributes(attributes) => {
                let problem = "`#[amortised]` here; it marks functions and methods that have a body";
                self.stray.push_all(take_marks(attributes).iter().map(|mark| unsupported(mark, problem)));
            }
            _ => {}
        }
        node.parts(&mut |part| self.visit(part));
    }
}

/// rustc forgets the invisible brackets around a `macro_rules!` fragment when it comes back from this macro, so
/// those that decide precedence become real ones. Gives nothing if there are none.
pub fn with_visible_brackets(tokens: TokenStream) -> Option<TokenStream> {
    let mut tokens = tokens.into_iter().collect_vec();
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
    changed.then(|| quote!(#(#tokens)*))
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
