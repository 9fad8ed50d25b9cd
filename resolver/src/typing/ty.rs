//! Types. Each is a head with arguments, and is interned, so that equal types are one pointer.

use super::trees::Layout;
use crate::collections::{CollectVec, hash};
use crate::source::names::Origin;
use crate::source::{Def, Map};
use std::cell::{Cell, OnceCell, RefCell};
use std::fmt;
use std::hash::{Hash, Hasher};
use typed_arena::Arena;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head<'a> {
    /// A struct or an enum, of the crate or of the library.
    Adt(Def<'a>),
    Tuple,
    Array(Option<usize>),
    /// True for a `&mut`.
    Ref(bool),
    /// A number or a `char`. [`INTEGER`] and [`FLOAT`] are numbers whose width was not inferred.
    Scalar(&'static str),
    Never,
    /// The argument of a const parameter.
    Const(i64),
    /// A generic parameter by its position, in the item whose bounds apply to it.
    Param(Def<'a>, usize),
    /// An associated type, with the arguments of its trait.
    Assoc(Def<'a>),
    /// A function or a constructor, with its generic arguments.
    Function(Def<'a>),
    /// A function of another crate, by the number of its summary.
    Imported(usize),
    /// A closure by its number in a body. Its arguments are its signature, as a pointer, and then the body's.
    Closure(Def<'a>, usize),
    /// A function pointer, with its result last.
    Pointer,
    /// A type from outside. It holds no tree unless an argument does.
    Foreign(Foreign<'a>),
    /// A type that could not be read, for this reason. It may hold trees.
    Unknown(&'a str),
    Var(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Foreign<'a> {
    /// Empty if the type was not written anywhere. It may then be a reference, or any type of the crate without trees.
    pub name: &'a str,
    pub origin: Origin,
    /// The outside function that it is, or that returned it.
    pub source: Option<usize>,
}

pub const INTEGER: &str = "{integer}";
pub const FLOAT: &str = "{float}";

pub struct TyData<'a> {
    pub head: Head<'a>,
    pub args: Vec<Ty<'a>>,
    /// The number of heads in it, written out.
    pub size: usize,
    pub has_vars: bool,
    pub has_params: bool,
    pub has_assoc: bool,
    pub has_unnamed: bool,
    pub(super) holds_trees: Cell<Option<bool>>,
    pub(super) layout: Cell<Option<Layout<'a>>>,
    pub(super) fields: OnceCell<Vec<Vec<Ty<'a>>>>,
}

#[derive(Clone, Copy)]
pub struct Ty<'a>(pub &'a TyData<'a>);

impl<'a> std::ops::Deref for Ty<'a> {
    type Target = TyData<'a>;
    #[inline(always)]
    fn deref(&self) -> &TyData<'a> {
        self.0
    }
}

impl PartialEq for Ty<'_> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Ty<'_> {}

impl Hash for Ty<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_usize(crate::source::address(self.0));
    }
}

impl<'a> Ty<'a> {
    pub fn args(self) -> &'a [Self] {
        &self.0.args
    }

    pub fn def(self) -> Option<Def<'a>> {
        if let Head::Adt(def) = self.head { Some(def) } else { None }
    }

    /// Whether this is the library's type of that name.
    pub fn is(self, name: &str) -> bool {
        self.def().is_some_and(|def| def.is_library() && def.name == name)
    }

    pub fn foreign(self) -> Option<Foreign<'a>> {
        if let Head::Foreign(foreign) = self.head { Some(foreign) } else { None }
    }

    pub fn is_unnamed(self) -> bool {
        self.foreign().is_some_and(|foreign| foreign.name.is_empty())
    }

    pub fn is_var(self) -> bool {
        matches!(self.head, Head::Var(_))
    }

    pub fn is_integer(self) -> bool {
        matches!(self.head, Head::Scalar(name) if name == INTEGER || name.starts_with(['u', 'i']))
    }

    pub fn is_shared_pointer(self) -> bool {
        self.is("Rc") || self.is("Arc")
    }

    /// What a reference, a `Box`, an `Rc` or an `Arc` points to.
    pub fn pointee(self) -> Option<Self> {
        let points = match self.head {
            Head::Adt(def) => def.is_library() && matches!(def.name(), "Box" | "Rc" | "Arc"),
            head => matches!(head, Head::Ref(_)),
        };
        if points { self.args.first().copied() } else { None }
    }

    /// The type behind any references.
    pub fn referent(self) -> Self {
        if let Head::Ref(_) = self.head { self.args[0].referent() } else { self }
    }

    /// The type behind everything but a `&mut`. A value is the same wherever it lives, and a `&` holds a copy.
    pub fn peeled(self) -> Self {
        self.pointee().filter(|_| self.head != Head::Ref(true)).map_or(self, Self::peeled)
    }

    pub fn any(self, test: &mut dyn FnMut(Self) -> bool) -> bool {
        test(self) || self.args().iter().any(|argument| argument.any(test))
    }
}

impl fmt::Display for Ty<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let args = if self.size > 64 {
            "…".to_owned()
        } else {
            self.args().iter().map(ToString::to_string).collect_vec().join(", ")
        };
        let name = match self.head {
            Head::Tuple => return write!(f, "({args})"),
            Head::Array(length) => {
                return write!(f, "[{args}; {}]", length.map_or("_".to_owned(), |it| it.to_string()));
            }
            Head::Ref(mutable) => return write!(f, "&{}{args}", if mutable { "mut " } else { "" }),
            Head::Param(owner, index) => return write!(f, "{}#{index}", owner.name),
            Head::Const(value) => return write!(f, "{value}"),
            Head::Closure(_, number) => return write!(f, "closure#{number}"),
            Head::Adt(def) | Head::Assoc(def) | Head::Function(def) => def.name(),
            Head::Scalar(name) => name,
            Head::Foreign(foreign) if !foreign.name.is_empty() => foreign.name,
            Head::Foreign(_) | Head::Imported(_) => "foreign",
            Head::Pointer => "fn",
            Head::Never => "!",
            Head::Unknown(_) | Head::Var(_) => "_",
        };
        if args.is_empty() { f.write_str(name) } else { write!(f, "{name}<{args}>") }
    }
}

#[derive(Default)]
pub struct Arenas<'a> {
    types: Arena<TyData<'a>>,
    texts: Arena<String>,
}

/// A type that may not have been built.
struct Key<'k, 'a>(Head<'a>, &'k [Ty<'a>]);

impl<'a> Key<'_, 'a> {
    fn is(&self, ty: Ty<'a>) -> bool {
        let (mut ours, mut theirs) = (self.1, ty.args());
        while let ([our, our_rest @ ..], [their, their_rest @ ..]) = (ours, theirs)
            && our == their
        {
            (ours, theirs) = (our_rest, their_rest);
        }
        matches!((ours, theirs), ([], [])) && self.0 == ty.head
    }
}

impl Hash for Key<'_, '_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let Self(head, mut args) = *self;
        head.hash(hasher);
        while let [first, rest @ ..] = args {
            first.hash(hasher);
            args = rest;
        }
    }
}

pub struct Interner<'a> {
    arenas: &'a Arenas<'a>,
    known: RefCell<Map<Ty<'a>, Ty<'a>>>,
}

impl<'a> Interner<'a> {
    pub fn new(arenas: &'a Arenas<'a>) -> Self {
        Self { arenas, known: RefCell::default() }
    }

    pub fn ty(&self, head: Head<'a>, args: Vec<Ty<'a>>) -> Ty<'a> {
        let key = Key(head, args.as_slice());
        let hash = hash(&key);
        if let Some(&known) = self.known.borrow().find(hash, |&known| key.is(known)) {
            return known;
        }
        let mut data = TyData {
            head,
            args,
            size: 1,
            has_vars: matches!(head, Head::Var(_)),
            has_params: matches!(head, Head::Param(..)),
            has_assoc: matches!(head, Head::Assoc(_)),
            has_unnamed: matches!(head, Head::Foreign(Foreign { name: "", .. })),
            holds_trees: Cell::new(None),
            layout: Cell::new(None),
            fields: OnceCell::new(),
        };
        for Ty(argument) in &data.args {
            data.size = data.size.saturating_add(argument.size);
            data.has_vars |= argument.has_vars;
            data.has_params |= argument.has_params;
            data.has_assoc |= argument.has_assoc;
            data.has_unnamed |= argument.has_unnamed;
        }
        let ty = Ty(self.arenas.types.alloc(data));
        self.known.borrow_mut().add(hash, ty, ty);
        ty
    }

    /// The type with the same head, and changed arguments.
    pub fn map_args(&self, ty: Ty<'a>, change: &dyn Fn(Ty<'a>) -> Ty<'a>) -> Ty<'a> {
        let (old, mut new, mut at) = (ty.args(), None, 0);
        while at < old.len() {
            let argument = change(old[at]);
            if argument != old[at] {
                new.get_or_insert_with(|| old.to_vec()).as_mut_slice()[at] = argument;
            }
            at += 1;
        }
        if let Some(args) = new { self.ty(ty.head, args) } else { ty }
    }

    pub fn text(&self, text: String) -> &'a str {
        self.arenas.texts.alloc(text)
    }

    pub fn plain(&self, head: Head<'a>) -> Ty<'a> {
        self.ty(head, Vec::new())
    }

    pub fn unit(&self) -> Ty<'a> {
        self.plain(Head::Tuple)
    }

    pub fn reference(&self, mutable: bool, target: Ty<'a>) -> Ty<'a> {
        self.ty(Head::Ref(mutable), vec![target])
    }

    pub fn named(&self, name: &str, origin: Origin, args: Vec<Ty<'a>>) -> Ty<'a> {
        self.ty(Head::Foreign(Foreign { name: self.text(name.to_owned()), origin, source: None }), args)
    }

    pub fn unnamed(&self, origin: Origin) -> Ty<'a> {
        self.plain(Head::Foreign(Foreign { name: "", origin, source: None }))
    }

    /// The type of what outside code makes of values of these types.
    pub fn derived(&self, origin: Origin, inputs: &[Ty<'a>]) -> Ty<'a> {
        let mut origin = origin;
        for input in inputs {
            input.any(&mut |part| {
                origin = origin.max(part.foreign().map_or(Origin::Std, |foreign| foreign.origin));
                false
            });
        }
        self.unnamed(origin)
    }

    pub fn unknown(&self, reason: impl Into<String>) -> Ty<'a> {
        self.plain(Head::Unknown(self.text(reason.into())))
    }

    /// Puts arguments in place of an item's generic parameters.
    pub fn substitute(&self, ty: Ty<'a>, arguments: &[Ty<'a>]) -> Ty<'a> {
        match ty.head {
            _ if !ty.has_params => ty,
            Head::Param(_, index) => arguments.get(index).copied().unwrap_or(ty),
            _ => self.map_args(ty, &|argument| self.substitute(argument, arguments)),
        }
    }

    pub fn substitute_all(&self, types: &[Ty<'a>], arguments: &[Ty<'a>]) -> Vec<Ty<'a>> {
        types.iter().map(|&ty| self.substitute(ty, arguments)).collect_vec()
    }
}
