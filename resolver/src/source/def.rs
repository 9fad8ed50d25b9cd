//! A definition: a module, an item, a member of one, or a block that holds items.

use super::lexer::{Lexer, Token};
use super::outline::{File, Kind, Stub};
use super::vocabulary::Vocabulary;
use super::{Parsed, name, standard, too_deep};
use quote::ToTokens;
use std::cell::{Cell, OnceCell};
use syn::{Attribute, Generics, ImplItem, Item, TraitItem, Visibility};

#[derive(Clone, Copy)]
pub enum Syntax<'a> {
    Item(&'a Item),
    Member(&'a ImplItem),
    Declaration(&'a TraitItem),
    Variant(&'a syn::Variant),
    Block(&'a syn::Block),
    /// It has none, or syn cannot parse it.
    None,
}

/// Whose code a definition is.
#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    /// The model of `std` and `amortised`.
    Library,
    Crate,
    /// The item that carries the attribute. Only its tokens have spans.
    Own,
}

pub struct Definition<'a> {
    pub id: usize,
    pub kind: Kind,
    pub name: String,
    pub parent: Option<Def<'a>>,
    /// Its place among its parent's members.
    pub position: usize,
    pub(super) home: Cell<Home>,
    pub(super) text: Option<(&'a File, &'a Stub)>,
    pub(super) syntax: Cell<Option<Syntax<'a>>>,
    pub(super) members: Cell<Option<&'a [Def<'a>]>>,
    pub(super) printed: OnceCell<(String, Vocabulary)>,
    pub(super) parsed: &'a Parsed,
}

/// Equal to itself alone.
#[derive(Clone, Copy)]
pub struct Def<'a>(pub(super) &'a Definition<'a>);

impl<'a> std::ops::Deref for Def<'a> {
    type Target = Definition<'a>;
    #[inline(always)]
    fn deref(&self) -> &Definition<'a> {
        self.0
    }
}

impl PartialEq for Def<'_> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.0.id == other.0.id
    }
}

impl Eq for Def<'_> {}

impl std::hash::Hash for Def<'_> {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_usize(self.0.id);
    }
}

/// The parts that functions, methods and their declarations have in common.
pub struct Function<'a> {
    pub signature: &'a syn::Signature,
    pub body: Option<&'a syn::Block>,
}

impl<'a> Syntax<'a> {
    pub(super) fn describe(self) -> (Kind, String) {
        let of_macro = |mac: &'a syn::Macro| (Kind::Invocation, mac.path.segments.last().map(|last| &last.ident));
        let (kind, ident) = match self {
            Self::Item(Item::Mod(item)) => (Kind::Module, Some(&item.ident)),
            Self::Item(Item::Struct(item)) => (Kind::Struct, Some(&item.ident)),
            Self::Item(Item::Enum(item)) => (Kind::Enum, Some(&item.ident)),
            Self::Item(Item::Union(item)) => (Kind::Union, Some(&item.ident)),
            Self::Item(Item::Trait(item)) => (Kind::Trait, Some(&item.ident)),
            Self::Item(Item::Impl(item)) => {
                (Kind::Impl, item.trait_.as_ref().and_then(|(_, path, _)| Some(&path.segments.last()?.ident)))
            }
            Self::Item(Item::Fn(syn::ItemFn { sig, .. }))
            | Self::Member(ImplItem::Fn(syn::ImplItemFn { sig, .. }))
            | Self::Declaration(TraitItem::Fn(syn::TraitItemFn { sig, .. })) => (Kind::Function, Some(&sig.ident)),
            Self::Item(Item::Type(syn::ItemType { ident, .. }))
            | Self::Member(ImplItem::Type(syn::ImplItemType { ident, .. }))
            | Self::Declaration(TraitItem::Type(syn::TraitItemType { ident, .. })) => (Kind::Alias, Some(ident)),
            Self::Item(Item::Const(syn::ItemConst { ident, .. }))
            | Self::Member(ImplItem::Const(syn::ImplItemConst { ident, .. }))
            | Self::Declaration(TraitItem::Const(syn::TraitItemConst { ident, .. })) => (Kind::Const, Some(ident)),
            Self::Item(Item::Static(item)) => (Kind::Static, Some(&item.ident)),
            Self::Item(Item::Use(_) | Item::ExternCrate(_)) => (Kind::Use, None),
            Self::Item(Item::Macro(syn::ItemMacro { ident: Some(ident), .. })) => (Kind::Rules, Some(ident)),
            Self::Variant(variant) => (Kind::Variant, Some(&variant.ident)),
            Self::Block(_) => (Kind::Block, None),
            Self::None => (Kind::Unseen, None),
            other => other.invocation().map_or((Kind::Invocation, None), of_macro),
        };
        (kind, ident.map(name).unwrap_or_default())
    }

    pub(super) fn invocation(self) -> Option<&'a syn::Macro> {
        match self {
            Self::Item(Item::Macro(syn::ItemMacro { mac, .. }))
            | Self::Member(ImplItem::Macro(syn::ImplItemMacro { mac, .. }))
            | Self::Declaration(TraitItem::Macro(syn::TraitItemMacro { mac, .. })) => Some(mac),
            _ => None,
        }
    }

    pub fn tokens(self) -> &'a dyn ToTokens {
        match self {
            Self::Item(item) => item,
            Self::Member(item) => item,
            Self::Declaration(item) => item,
            Self::Variant(variant) => variant,
            Self::Block(block) => block,
            Self::None => &None::<u8>,
        }
    }
}

impl<'a> Def<'a> {
    pub fn name(self) -> &'a str {
        &self.0.name
    }

    pub fn home(self) -> Home {
        self.home.get()
    }

    pub fn is_library(self) -> bool {
        matches!(self.0.home.get(), Home::Library)
    }

    /// This definition, and those around it from the inside out.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |def| def.parent)
    }

    pub fn module(self) -> Self {
        self.ancestors().find(|def| matches!(def.kind, Kind::Module | Kind::Unseen)).unwrap_or(self)
    }

    /// The impl or trait that it is a member of.
    pub fn owner(self) -> Option<Self> {
        if let Some(Self(Definition { kind: Kind::Impl | Kind::Trait, .. })) = self.0.parent {
            self.0.parent
        } else {
            None
        }
    }

    /// Its source text, as written or as its tokens print.
    pub fn text(self) -> &'a str {
        match self.0.text {
            Some((file, stub)) => &file.text[stub.range.start..stub.range.end],
            None => &self.printed().0,
        }
    }

    fn printed(self) -> &'a (String, Vocabulary) {
        self.0.printed.get_or_init(|| {
            (
                super::rules::unstamped(&super::rules::bracketed(self.syntax().tokens().to_token_stream()).to_string()),
                Vocabulary::default(),
            )
        })
    }

    /// The words, literals and single signs of its text.
    pub fn tokens(self) -> Vec<&'a str> {
        let (mut lexer, mut tokens) = (Lexer::new(self.text(), 0..self.text().len()), Vec::new());
        while lexer.token != Token::End {
            tokens.push(lexer.word());
            lexer.advance();
        }
        tokens
    }

    /// Its file, and where it starts in that.
    pub fn place(self) -> Option<(&'a std::path::Path, usize)> {
        self.0.text.map(|(file, stub)| (&*file.path, stub.range.start))
    }

    /// The text of that file, in which the offset counts.
    pub fn file_text(self) -> Option<&'a str> {
        self.0.text.map(|(file, _)| &*file.text)
    }

    /// Whether an impl may stand inside its body.
    pub(super) fn has_inner_impl(self) -> bool {
        let starts_one = |pair: &[&str]| pair[1] == "impl" && super::unlisted::BEFORE_IMPL.contains(&pair[0]);
        let search = || self.mentions("impl") && self.tokens().windows(2).any(starts_one);
        self.0.text.map_or_else(search, |(_, stub)| *stub.has_inner_impl.get_or_init(search))
    }

    pub fn mentions(self, word: &str) -> bool {
        let vocabulary = if let Some((_, stub)) = self.0.text { &stub.vocabulary } else { &self.printed().1 };
        vocabulary.has(&|| self.text(), word)
    }

    /// False if its text shows, without parsing, that it has no attribute.
    pub fn may_have_attributes(self) -> bool {
        self.0
            .text
            .is_none_or(|(file, stub)| self.syntax.get().is_some() || file.text[stub.header.clone()].contains('#'))
    }

    pub fn syntax(self) -> Syntax<'a> {
        if let Some(known) = self.0.syntax.get() {
            return known;
        }
        let syntax = self.parse().unwrap_or(Syntax::None);
        self.syntax.set(Some(syntax));
        syntax
    }

    /// Whether syn cannot parse it, or the heading of its impl or trait.
    pub fn is_unparsed(self) -> bool {
        let is_unparsed = |def: Self| matches!(def.syntax(), Syntax::None);
        !self.is_library() && (is_unparsed(self) || self.owner().is_some_and(is_unparsed))
    }

    /// A module, an impl or a trait is parsed without its members, which are parsed one by one.
    fn parse(self) -> Option<Syntax<'a>> {
        let ((file, stub), parsed) = (self.0.text?, self.0.parsed);
        let header = &file.text[stub.header.clone()];
        let text = match self.library_derives() {
            Some((_, rest)) => rest.to_owned(),
            None if std::ptr::eq(stub, &file.root) => format!("mod root {{ {header}\n}}"),
            None if stub.header != stub.range => format!("{header}\n}}"),
            None => header.to_owned(),
        };
        let tokens = if self.is_library() { standard::lex(&text)? } else { text.parse().ok()? };
        if text.len() > crate::limits::BRACKETS && !self.is_library() && too_deep(tokens.clone()) {
            return None;
        }
        // The library's primitives have no bodies, which syn allows only in a trait.
        let is_primitive = self.is_library() && self.kind == Kind::Function && header.ends_with(';');
        Some(match (self.owner().map(|owner| owner.kind), is_primitive) {
            (None, false) => Syntax::Item(parsed.keep(syn::parse2(tokens).ok()?)),
            (Some(Kind::Impl), false) => Syntax::Member(parsed.keep(syn::parse2(tokens).ok()?)),
            _ => Syntax::Declaration(parsed.keep(syn::parse2(tokens).ok()?)),
        })
    }

    /// What a type of the library derives, and the rest of its text. The list is plain words, and needs no parsing.
    pub(super) fn library_derives(self) -> Option<(&'a str, &'a str)> {
        let is_type = self.is_library() && matches!(self.kind, Kind::Struct | Kind::Enum);
        is_type.then(|| self.text().strip_prefix("#[derive(")?.split_once(")]"))?
    }

    pub fn function(self) -> Option<Function<'a>> {
        let (signature, body) = match self.syntax() {
            Syntax::Item(Item::Fn(function)) => (&function.sig, Some(&*function.block)),
            Syntax::Member(ImplItem::Fn(method)) => (&method.sig, Some(&method.block)),
            Syntax::Declaration(TraitItem::Fn(method)) => (&method.sig, method.default.as_ref()),
            _ => return None,
        };
        Some(Function { signature, body })
    }

    /// The type and value of a constant or a static.
    pub fn constant(self) -> Option<(&'a syn::Type, Option<&'a syn::Expr>)> {
        match self.syntax() {
            Syntax::Item(Item::Const(item)) => Some((&item.ty, Some(&item.expr))),
            Syntax::Item(Item::Static(item)) => Some((&item.ty, Some(&item.expr))),
            Syntax::Member(ImplItem::Const(item)) => Some((&item.ty, Some(&item.expr))),
            Syntax::Declaration(TraitItem::Const(item)) => Some((&item.ty, item.default.as_ref().map(|it| &it.1))),
            _ => None,
        }
    }

    /// The type that an alias stands for.
    pub fn aliased(self) -> Option<&'a syn::Type> {
        match self.syntax() {
            Syntax::Item(Item::Type(alias)) => Some(&alias.ty),
            Syntax::Member(ImplItem::Type(alias)) => Some(&alias.ty),
            _ => None,
        }
    }

    pub fn implementation(self) -> Option<&'a syn::ItemImpl> {
        if let Syntax::Item(Item::Impl(item)) = self.syntax() { Some(item) } else { None }
    }

    pub fn fields(self) -> Option<&'a syn::Fields> {
        match self.syntax() {
            Syntax::Item(Item::Struct(syn::ItemStruct { fields, .. }))
            | Syntax::Variant(syn::Variant { fields, .. }) => Some(fields),
            _ => None,
        }
    }

    pub fn generics(self) -> Option<&'a Generics> {
        match self.syntax() {
            Syntax::Item(
                Item::Struct(syn::ItemStruct { generics, .. })
                | Item::Enum(syn::ItemEnum { generics, .. })
                | Item::Trait(syn::ItemTrait { generics, .. })
                | Item::Impl(syn::ItemImpl { generics, .. })
                | Item::Type(syn::ItemType { generics, .. }),
            )
            | Syntax::Member(ImplItem::Type(syn::ImplItemType { generics, .. })) => Some(generics),
            _ => self.function().map(|function| &function.signature.generics),
        }
    }

    pub fn attributes(self) -> &'a [Attribute] {
        if self.may_have_attributes() { self.heading().0 } else { &[] }
    }

    pub fn visibility(self) -> Option<&'a Visibility> {
        self.heading().1
    }

    fn heading(self) -> (&'a [Attribute], Option<&'a Visibility>) {
        macro_rules! heading {
            ($item:expr, $ty:ident: $($visible:ident)*; $($other:ident)*) => {
                match $item {
                    $($ty::$visible(item) => (&item.attrs, Some(&item.vis)),)*
                    $($ty::$other(item) => (&item.attrs, None),)*
                    _ => (&[], None),
                }
            };
        }
        match self.syntax() {
            Syntax::Item(item) => heading!(
                item, Item: Const Enum ExternCrate Fn Mod Static Struct Trait Type Union Use; ForeignMod Impl Macro
            ),
            Syntax::Member(item) => heading!(item, ImplItem: Const Fn Type; Macro),
            Syntax::Declaration(item) => heading!(item, TraitItem: ; Const Fn Type Macro),
            Syntax::Variant(variant) => (&variant.attrs, None),
            Syntax::Block(_) | Syntax::None => (&[], None),
        }
    }

    /// Its name where that is written, or else all of it.
    pub fn ident(self) -> &'a dyn ToTokens {
        match (self.syntax(), self.function()) {
            (_, Some(function)) => &function.signature.ident,
            (
                Syntax::Item(
                    Item::Struct(syn::ItemStruct { ident, .. })
                    | Item::Enum(syn::ItemEnum { ident, .. })
                    | Item::Trait(syn::ItemTrait { ident, .. })
                    | Item::Mod(syn::ItemMod { ident, .. }),
                ),
                _,
            ) => ident,
            (syntax, _) => syntax.tokens(),
        }
    }
}
