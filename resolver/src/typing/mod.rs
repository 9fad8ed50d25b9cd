//! The second stage: bodies in which every expression has a type, every call its callee, and every autoref, reborrow
//! and coercion is written out. It is the last stage that sees syntax.
//!
//! Inference is local and smaller than rustc's. A type is known, or *foreign*: made by outside code from types that
//! hold no tree, and so without one itself. A foreign type fits any other that holds no tree, and never one that does.

mod associated;
pub mod body;
mod check;
pub mod claims;
mod families;
mod generics;
mod infer;
pub mod outside;
#[cfg(feature = "printers")]
mod print;
mod probe;
mod reach;
pub mod slots;
mod traits;
pub mod trees;
mod ty;
mod written;

pub use generics::{Predicate, Signature};
pub use probe::Method;
pub use reach::Effects;
pub use traits::Selected;
pub use ty::{Arenas, Foreign, Head, Ty};

use crate::source::{Def, Map, Refusal, Source};
use body::Body;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

/// Answers that are worked out once for each definition.
struct Memo<'a, T>(RefCell<Map<Def<'a>, T>>);

impl<T> Default for Memo<'_, T> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<'a, T: Clone> Memo<'a, T> {
    /// A question that comes up again while it is being answered gets the answer `meanwhile`.
    fn get(&self, def: Def<'a>, meanwhile: impl FnOnce() -> T, answer: impl FnOnce() -> T) -> T {
        if let Some(known) = self.0.borrow().get(&def) {
            return known.clone();
        }
        let meanwhile = meanwhile();
        self.0.borrow_mut().insert(def, meanwhile);
        let answer = answer();
        self.0.borrow_mut().insert(def, answer.clone());
        answer
    }
}

/// The types of a crate's definitions.
pub struct Types<'a> {
    pub source: &'a Source<'a>,
    interner: ty::Interner<'a>,
    pub outside: outside::Outside<'a>,
    pub claims: claims::Claims<'a>,
    generics: generics::Known<'a>,
    impls: Memo<'a, Rc<[Def<'a>]>>,
    families: trees::Families<'a>,
    effects: Memo<'a, Effects>,
    mentions_costs: OnceCell<bool>,
    mentions_dyn: OnceCell<bool>,
    outside_impls: OnceCell<Vec<Def<'a>>>,
    costly_impls: Memo<'a, Rc<[Def<'a>]>>,
    bodies: Memo<'a, Option<Result<Rc<Body<'a>>, Refusal<'a>>>>,
}

impl<'a> std::ops::Deref for Types<'a> {
    type Target = ty::Interner<'a>;
    fn deref(&self) -> &Self::Target {
        &self.interner
    }
}

impl<'a> Types<'a> {
    /// `summaries` are those of other crates' functions that have been fetched, by their paths.
    pub fn new(source: &'a Source<'a>, arenas: &'a Arenas<'a>, summaries: &'a [(String, String)]) -> Self {
        Self {
            source,
            interner: ty::Interner::new(arenas),
            outside: outside::Outside::new(summaries),
            claims: claims::Claims::default(),
            generics: generics::Known::default(),
            impls: Memo::default(),
            families: trees::Families::default(),
            effects: Memo::default(),
            mentions_costs: OnceCell::new(),
            mentions_dyn: OnceCell::new(),
            outside_impls: OnceCell::new(),
            costly_impls: Memo::default(),
            bodies: Memo::default(),
        }
    }

    /// A type of the library.
    pub fn standard(&self, name: &str, args: Vec<Ty<'a>>) -> Ty<'a> {
        self.ty(Head::Adt(self.source.standard(name)), args)
    }

    pub fn boolean(&self) -> Ty<'a> {
        self.standard("bool", Vec::new())
    }

    /// A member of one of the library's traits.
    pub fn standard_member(&self, owner: &str, name: &str) -> Def<'a> {
        let owner = self.source.standard(owner);
        self.source.member(owner, name, |_| true).unwrap_or(owner)
    }

    /// The typed body of a function or a constant.
    pub fn body(&self, def: Def<'a>) -> Result<Rc<Body<'a>>, Refusal<'a>> {
        let body = self.bodies.get(def, || None, || Some(check::body(self, def).map(Rc::new)));
        body.unwrap_or_else(|| Err(crate::source::Site::of(def).ill_typed("a type that depends on itself")))
    }
}
