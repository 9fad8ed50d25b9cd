//! Symbolic values, the places that hold them, and the state of one way through a body.

use crate::language::{ExprId, FunctionId, Key, Site, Tags, Var};
use crate::source::types::{BOOL, DefId, Kind, OPTION, TUPLE, Ty};
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub enum Value<'a> {
    /// Moved out, or not yet initialised.
    Moved,
    Key(Key, Kind),
    /// A tree in a core variable, not looked into. Its type is an `Option` or a member of a family.
    Tree(Var, Ty),
    /// A struct, a tuple, or a known variant of an enum.
    Data(DefId, usize, Vec<Value<'a>>),
    /// An enum whose variant a key decides, with the fields of each variant that it may be.
    Choice(DefId, Key, Vec<Option<Vec<Value<'a>>>>),
    /// A `&`. Nothing can change what it points to, so it holds a copy.
    Shared(Rc<Value<'a>>),
    Mut(Place),
    Closure(Same<'a, syn::ExprClosure>, Rc<Captures>),
    /// The name of a function, and the function in whose body it is written.
    Name(Same<'a, syn::ExprPath>, Option<usize>),
    /// `Default::default()`, until its type is known.
    Default,
    Sealed(Rc<String>),
    /// Stands for what a loop's cursor has borrowed, which is in this cell until the loop's function returns.
    Lent(CellId),
}

/// Syntax that equals itself alone.
pub struct Same<'a, T>(pub &'a T);

#[derive(PartialEq)]
pub struct Captures {
    pub routine: Option<usize>,
    pub cells: Vec<(Rc<str>, CellId)>,
}

/// The syntax that declares a cell, and the depth of inlining there. Ways that declare the same variable agree on it.
#[derive(Clone, Copy, PartialEq)]
pub struct CellId(pub usize, pub usize);

#[derive(Clone, PartialEq)]
pub struct Place {
    pub cell: CellId,
    pub path: Vec<Projection>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Projection {
    /// A variant and one of its fields.
    Field(usize, usize),
    /// Through a `&`.
    Behind,
    /// Into a key, by a number for the field's name. An element by its index has none.
    Part(Option<usize>),
}

#[derive(Clone)]
pub struct Cell<'a> {
    pub id: CellId,
    /// A temporary has no name.
    pub name: Option<Rc<str>>,
    pub mutable: bool,
    /// Its type holds trees, even while its value is `None`.
    pub of_trees: bool,
    pub value: Rc<Value<'a>>,
}

/// A node's left child, payload and right child.
pub type Parts = (Var, Var, Var);

#[derive(Clone, Default)]
pub struct State<'a> {
    /// Where the next core expression goes.
    pub function: FunctionId,
    pub hole: ExprId,
    /// The hole just after the last cost. Only states that share it can merge.
    pub anchor: ExprId,
    /// The variables in scope and the temporaries, oldest first.
    pub cells: Vec<Cell<'a>>,
    /// What `&mut` parameters and cursors point to.
    pub borrowed: Vec<Cell<'a>>,
    /// The trees that have been matched, oldest first. A leaf has no parts.
    pub shapes: Vec<(Var, Option<Parts>)>,
    pub tags: Vec<(Key, Tags)>,
    /// The loops whose functions have not returned yet, outermost first.
    pub loops: Vec<FunctionId>,
    /// The last branch that was entered, to blame.
    pub branch: Site,
}

impl<T> Clone for Same<'_, T> {
    fn clone(&self) -> Self {
        Self(self.0)
    }
}

impl<T> PartialEq for Same<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<'a> Value<'a> {
    pub const UNIT: Self = Self::Data(TUPLE, 0, Vec::new());

    pub fn boolean(truth: bool) -> Self {
        Self::Data(BOOL, truth.into(), Vec::new())
    }

    pub fn option(inner: Option<Self>) -> Self {
        Self::Data(OPTION, inner.is_some().into(), inner.into_iter().collect())
    }

    pub fn shared(self) -> Self {
        Self::Shared(Rc::new(self))
    }

    pub fn def(&self) -> Option<DefId> {
        match self {
            Self::Data(def, ..) | Self::Choice(def, ..) | Self::Key(_, Kind::Enum(def)) => Some(*def),
            Self::Tree(_, ty) => ty.def(),
            _ => None,
        }
    }

    /// Whether this value or a part of it passes the test. A `&mut` is not followed.
    pub fn any(&self, test: &mut dyn FnMut(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Data(_, _, fields) => fields.iter().any(|field| field.any(test)),
                Self::Choice(_, _, variants) => variants.iter().flatten().flatten().any(|field| field.any(test)),
                Self::Shared(inner) => inner.any(test),
                _ => false,
            }
    }

    /// Rewrites the outermost parts for which `change` gives a value.
    pub fn rewrite<E>(&mut self, change: &mut dyn FnMut(&Self) -> Result<Option<Self>, E>) -> Result<(), E> {
        if let Some(changed) = change(self)? {
            *self = changed;
            return Ok(());
        }
        match self {
            Self::Data(_, _, fields) => fields.iter_mut().try_for_each(|field| field.rewrite(change)),
            Self::Choice(_, _, variants) => {
                variants.iter_mut().flatten().flatten().try_for_each(|field| field.rewrite(change))
            }
            Self::Shared(inner) => Rc::make_mut(inner).rewrite(change),
            _ => Ok(()),
        }
    }

    pub fn is_oversized(&self) -> bool {
        fn parts(key: &Key) -> usize {
            match key {
                Key::Record(fields) => 1 + fields.iter().map(parts).sum::<usize>(),
                Key::Field(inner, _) | Key::Is(inner, ..) => 1 + parts(inner),
                _ => 0,
            }
        }
        let mut count = 0;
        self.any(&mut |part| {
            count += 1 + if let Value::Key(key, _) = part { parts(key) } else { 0 };
            count > crate::limits::VALUE_PARTS
        })
    }

    /// The places that its `&mut`s point to.
    pub fn targets(&self) -> Vec<Place> {
        let mut targets = Vec::new();
        self.any(&mut |part| {
            targets.extend(if let Value::Mut(place) = part { Some(place.clone()) } else { None });
            false
        });
        targets
    }

    fn refers_to(&self, cell: CellId) -> bool {
        self.any(&mut |part| match part {
            Value::Mut(place) => place.cell == cell,
            Value::Closure(_, captures) => captures.cells.iter().any(|captured| captured.1 == cell),
            _ => false,
        })
    }
}

impl Place {
    pub fn whole(cell: CellId) -> Self {
        Self { cell, path: Vec::new() }
    }

    pub fn then(&self, projection: Projection) -> Self {
        Self { cell: self.cell, path: [&self.path[..], &[projection]].concat() }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.cell == other.cell && self.path.iter().zip(&other.path).all(|(a, b)| a == b)
    }
}

impl<'a> State<'a> {
    pub fn all_cells(&self) -> impl DoubleEndedIterator<Item = &Cell<'a>> {
        self.borrowed.iter().chain(&self.cells)
    }

    pub fn all_cells_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut Cell<'a>> {
        self.borrowed.iter_mut().chain(&mut self.cells)
    }

    pub fn cell(&self, id: CellId) -> Option<&Cell<'a>> {
        self.all_cells().rev().find(|cell| cell.id == id)
    }

    pub fn shape(&self, tree: Var) -> Option<Option<Parts>> {
        self.shapes.iter().rev().find(|shape| shape.0 == tree).map(|shape| shape.1)
    }

    /// Drops the temporaries since `mark` that nothing points to, and with `scope` the variables too.
    pub fn leave(&mut self, mark: usize, scope: bool, value: &Value<'a>) {
        if self.cells.len() <= mark {
            return;
        }
        if scope {
            let mut index = 0..;
            self.cells.retain(|cell| index.next() < Some(mark) || cell.name.is_none());
        }
        for index in (mark..self.cells.len()).rev() {
            let Cell { id, name, .. } = &self.cells[index];
            if name.is_none() && !value.refers_to(*id) && !self.all_cells().any(|cell| cell.value.refers_to(*id)) {
                self.cells.remove(index);
            }
        }
    }
}
