//! Free functions that cannot be read. One that gets or gives a tree must have a summary, which starts with its types.

use super::{Head, Signature, Ty, Types};
use crate::collections::CollectVec;
use crate::language::encode::{Encode, Words};
use crate::source::names::{Origin, SCALARS};
use crate::source::{Def, Problem, Refusal, Site, name};
use quote::ToTokens;
use std::cell::RefCell;

pub const ESCAPES: &str = "a tree given to code that is not analysed, such as a `Vec`, an operator, a format string or a closure; give it keys only";
pub const HIDES_COST: &str =
    "a constant or a static that may hold a function with a cost; call that function by its name";
pub const MAKES_TREES: &str = "a tree made by code that is not analysed; pass it as a parameter, or make it in a function of this crate. If a method of `std` gave an `Option` or a `bool` here, name that type with `let`";

pub struct Outside<'a> {
    summaries: &'a [(String, String)],
    paths: RefCell<Vec<syn::Path>>,
}

/// What a summary says of a function's types. Its core program follows in `rest`.
pub struct Interface<'a> {
    pub generics: usize,
    pub signature: Signature<'a>,
    pub is_const: bool,
    pub rest: Words<'a>,
}

/// A path without generic arguments, which also names the macro that holds a function's summary.
pub fn bare(path: &syn::Path) -> syn::Path {
    let mut path = path.clone();
    for segment in path.segments.iter_mut() {
        segment.arguments = syn::PathArguments::None;
    }
    path
}

impl<'a> Outside<'a> {
    pub(super) fn new(summaries: &'a [(String, String)]) -> Self {
        Self { summaries, paths: RefCell::default() }
    }

    /// Numbers a function by its path with the imports applied, which is valid beside the annotated item.
    pub(super) fn number(&self, resolved: &[String], written: &syn::Path) -> usize {
        let span = written.segments[written.segments.len() - 1].ident.span();
        let is_as_written = written.segments.iter().map(|segment| name(&segment.ident)).eq(resolved.iter().cloned());
        let raw = |word: &String| {
            if syn::parse_str::<syn::Path>(word).is_ok() || word.is_empty() {
                word.clone()
            } else {
                format!("r#{word}")
            }
        };
        let parsed = || syn::parse_str(&resolved.iter().map(raw).collect_vec().join("::")).ok();
        let mut path: syn::Path =
            Some(()).filter(|()| !is_as_written).and_then(|()| parsed()).unwrap_or_else(|| bare(written));
        for segment in path.segments.iter_mut().filter(|segment| segment.ident != "$crate") {
            let plain = name(&segment.ident);
            if segment.ident != plain && !segment.ident.to_string().starts_with("r#") {
                segment.ident = syn::Ident::new(&plain, span);
            }
            segment.ident.set_span(span);
        }
        self.paths.borrow_mut().push(path);
        self.paths.borrow().len() - 1
    }

    pub fn path(&self, function: usize) -> syn::Path {
        self.paths.borrow()[function].clone()
    }

    pub(super) fn summary(&self, function: usize) -> Option<&'a str> {
        let key = self.path(function).to_token_stream().to_string();
        self.summaries.iter().find(|summary| summary.0 == key).map(|summary| &*summary.1)
    }

    pub fn needs(&self, function: usize, site: Site<'a>) -> Refusal<'a> {
        Refusal { site, problem: Problem::Needs(Box::new(self.path(function))) }
    }
}

impl<'a> Types<'a> {
    /// The refusal of a call of outside code that `gets` a value of the type `tree`, or else may make one.
    pub fn refuse_foreign(
        &self,
        call: &super::body::Unresolved<'a>,
        tree: Ty<'a>,
        gets: bool,
        site: Site<'a>,
    ) -> Refusal<'a> {
        let name = &call.name;
        site.unsupported(match self.sealed(tree).filter(|_| gets) {
            Some(reason) => reason.to_owned(),
            None if !gets => MAKES_TREES.to_owned(),
            None if call.is_method && name != "write_fmt" => format!(
                "the method `{name}` with a tree, since its cost is unknown; use `match`, or write a function that does it"
            ),
            None if !name.is_empty() && !call.is_method => format!("`{name}`, which gets a tree and is not analysed; write a function that does it"),
            None => ESCAPES.to_owned(),
        })
    }

    /// The start of a function's summary. There is none if only its own crate knows one of its trees.
    pub fn write_interface(&self, function: Def<'a>) -> Option<String> {
        let (signature, mut text) = (self.signature(function), String::new());
        let is_const = function.function()?.signature.constness.is_some();
        ((self.identity(function).len(), is_const), signature.inputs.len()).write(&mut text);
        signature.inputs.iter().chain([&signature.output]).try_for_each(|&ty| self.write(ty, &mut text))?;
        Some(text)
    }

    fn write(&self, ty: Ty<'a>, text: &mut String) -> Option<()> {
        let (word, args) = match ty.head {
            Head::Adt(def) if def.is_library() => (def.name.clone(), ty.args().to_vec()),
            Head::Adt(def) if self.is_like_tree(def) => ("Tree".to_owned(), vec![self.fields(ty, 1)[1]]),
            Head::Ref(mutable) => (if mutable { "&mut" } else { "&" }.to_owned(), ty.args().to_vec()),
            Head::Tuple => ("()".to_owned(), ty.args().to_vec()),
            _ if self.holds_trees(ty) && !matches!(ty.head, Head::Param(..)) => return None,
            Head::Scalar(name) => (name.to_owned(), Vec::new()),
            Head::Param(_, index) => (index.to_string(), Vec::new()),
            _ => ("_".to_owned(), Vec::new()),
        };
        (word, args.len()).write(text);
        args.into_iter().try_for_each(|argument| self.write(argument, text))
    }

    /// Whether another crate would take the definition for `amortised::Tree`.
    fn is_like_tree(&self, def: Def<'a>) -> bool {
        let names = self.variants(def).iter().map(|variant| variant.name()).collect_vec();
        let own = self.ty(Head::Adt(def), self.identity(def).to_vec());
        let child = self.standard("Box", vec![own]);
        def.name == "Tree"
            && names == ["Leaf", "Node"]
            && matches!(self.fields(own, 1), &[left, _, right] if left == child && right == child)
    }

    /// The interface in a summary that has been fetched. It is missing if the summary is empty.
    pub fn interface(&self, function: usize) -> Option<Interface<'a>> {
        let mut rest = self.outside.summary(function)?.split_ascii_whitespace();
        let ((generics, is_const), inputs): (_, usize) = Encode::read(&mut rest)?;
        let inputs = self.read_all(inputs, &mut rest)?.into();
        let signature = Signature { inputs, output: self.read_back(&mut rest)? };
        Some(Interface { generics, signature, is_const, rest })
    }

    fn read_all(&self, count: usize, words: &mut Words) -> Option<Vec<Ty<'a>>> {
        let mut all = Vec::new();
        for _ in 0..count {
            all.push(self.read_back(words)?);
        }
        Some(all)
    }

    fn read_back(&self, words: &mut Words) -> Option<Ty<'a>> {
        let (word, count): (String, usize) = Encode::read(words)?;
        let args = self.read_all(count, words)?;
        let head = match (&*word, word.parse(), SCALARS.iter().find(|name| **name == word)) {
            ("_", ..) => return Some(self.unnamed(Origin::Extern)),
            ("&" | "&mut", ..) => Head::Ref(word != "&"),
            ("()", ..) => Head::Tuple,
            (_, Ok(index), _) => Head::Param(self.source.standard("amortised"), index),
            (.., Some(name)) => Head::Scalar(name),
            _ => Head::Adt(self.source.standard(&word)),
        };
        Some(self.ty(head, args))
    }
}
