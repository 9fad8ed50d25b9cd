//! A claim is something about a name that could not be read, for rustc to confirm.

use crate::source::Def;
use std::cell::RefCell;

#[derive(Clone, Copy)]
pub enum Claim<'a> {
    /// The written type is this one of the library's.
    Type(&'a syn::TypePath, Def<'a>),
    /// The written type is no tree under another name.
    Key(&'a syn::TypePath),
    /// The path names this variant, function or macro of the library.
    Path(&'a syn::Path, Def<'a>),
    /// The function that was taken for work on keys, by its number in [`super::outside`], has no bound of its own.
    Unannotated(usize),
    /// The name in a pattern is a constant, and binds nothing.
    Constant(&'a syn::Ident),
    /// The name in a pattern is a variable.
    Variable(&'a syn::Ident),
    /// No impl that was not read gives this definition this trait.
    Lacks(Def<'a>, &'static str),
    /// No method that was not read comes before this one of the crate's.
    Method(Def<'a>),
    /// The tree is `amortised::Tree`, and this is its own method or trait.
    OwnTree(&'a dyn quote::ToTokens, &'a str),
    /// This is `Option`'s own method, which takes `&mut self` or `&self`.
    OptionMethod(&'a syn::Ident, bool),
}

#[derive(Default)]
pub struct Claims<'a>(RefCell<Vec<(Def<'a>, Claim<'a>)>>);

impl<'a> Claims<'a> {
    /// `scope` is where the names in the claim are written.
    pub fn add(&self, scope: Def<'a>, claim: Claim<'a>) {
        if !scope.is_library() {
            self.0.borrow_mut().push((scope, claim));
        }
    }

    /// Does work whose claims stand only if it says that it was of use.
    pub fn tentatively<T>(&self, work: impl FnOnce() -> (T, bool)) -> T {
        let before = self.0.borrow().len();
        let (outcome, is_used) = work();
        if !is_used {
            self.0.borrow_mut().truncate(before);
        }
        outcome
    }

    pub fn all(&self) -> Vec<(Def<'a>, Claim<'a>)> {
        self.0.borrow().clone()
    }
}
