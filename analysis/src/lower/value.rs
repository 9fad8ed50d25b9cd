//! Symbolic values, the cells that hold them, and the state of one way through a body.

use crate::collections::PushAll;
use crate::language::{ExprId, FunctionId, Key, Site, Tags, Var};
use crate::typing::Ty;
use std::rc::Rc;

/// A `&` holds a copy of what it points to, since nothing can change that. A `Box` or an `Rc` is its contents.
#[derive(Clone, PartialEq)]
pub enum Value<'a> {
    Moved,
    /// At the type of a `&mut`, it points into outside code, or to a place that was made unknown.
    Key(Key),
    /// A tree in a core variable, not looked into.
    Tree(Var),
    /// A struct, a tuple, a closure, or a known variant of an enum.
    Data(Ty<'a>, usize, Vec<Value<'a>>),
    /// An enum whose variant a key decides, with the fields of each variant that it may be.
    Choice(Ty<'a>, Key, Vec<Option<Vec<Value<'a>>>>),
    /// A `&mut`.
    Loan(Rc<Location<'a>>),
    /// Stands for what a loop's cursor has borrowed, which is in this cell until the loop's function returns.
    Lent(CellId),
    /// A pointer to this function.
    Function(Ty<'a>),
}

/// A local of the body at this depth of inlining. At depth 0 are the targets of `&mut` parameters and of cursors.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct CellId {
    pub depth: usize,
    pub local: usize,
}

#[derive(Clone)]
pub struct Location<'a> {
    pub cell: CellId,
    pub path: Vec<Field<'a>>,
    pub ty: Ty<'a>,
}

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub of: Ty<'a>,
    pub variant: usize,
    pub index: usize,
}

#[derive(Clone)]
pub struct Cell<'a> {
    pub id: CellId,
    pub ty: Ty<'a>,
    /// Its local is dead, so it lasts only while a loan points into it.
    pub is_dead: bool,
    pub value: Rc<Value<'a>>,
}

/// A node's left child, payload and right child.
pub type Parts = (Var, Var, Var);

#[derive(Clone, Default)]
pub struct State<'a> {
    /// Where the next core expression goes.
    pub function: FunctionId,
    pub hole: ExprId,
    /// The hole just after the last cost. Only states that share it can be joined for free.
    pub anchor: ExprId,
    /// The hole just after the last call, walk, coin or cut. Only a cut joins states that do not share it.
    pub wall: ExprId,
    /// Whether it has tossed a coin since the function's start or the last cut.
    pub has_tossed: bool,
    /// In the order of their ids.
    pub cells: Vec<Cell<'a>>,
    /// The trees that have been matched, oldest first. A leaf has no parts.
    pub matched: Vec<(Var, Option<Parts>)>,
    pub tags: Vec<(Key, Tags)>,
    /// The loops whose functions have not returned yet, outermost first.
    pub loops: Vec<FunctionId>,
    /// The last branch that was entered, to blame.
    pub branch: Site,
}

impl PartialEq for Location<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.path.len() == other.path.len() && self.overlaps(other)
    }
}

impl<'a> Location<'a> {
    pub fn whole(cell: CellId, ty: Ty<'a>) -> Self {
        Self { cell, path: Vec::new(), ty }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.cell == other.cell
            && self.path.iter().zip(&other.path).all(|(a, b)| (a.variant, a.index) == (b.variant, b.index))
    }
}

impl<'a> Value<'a> {
    pub fn loan(location: Location<'a>) -> Self {
        Self::Loan(Rc::new(location))
    }

    /// Whether this value or a part of it passes the test. A loan is not followed.
    pub fn any(&self, test: &mut dyn FnMut(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Data(_, _, fields) => fields.iter().any(|field| field.any(test)),
                Self::Choice(_, _, variants) => variants.iter().flatten().flatten().any(|field| field.any(test)),
                _ => false,
            }
    }

    /// If all the values are the same variant: its type and number, and the values of each field.
    pub fn columns<'v>(values: &[&'v Self]) -> Option<(Ty<'a>, usize, Vec<Vec<&'v Self>>)> {
        let &Self::Data(ty, variant, ref first) = values[0] else { return None };
        let mut columns = vec![Vec::new(); first.len()];
        for value in values {
            let Self::Data(same, too, fields) = value else { return None };
            ((same.head, *too, fields.len()) == (ty.head, variant, first.len())).then_some(())?;
            columns.iter_mut().zip(fields).for_each(|(column, field)| column.push(field));
        }
        Some((ty, variant, columns))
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
            count += 1 + if let Value::Key(key) = part { parts(key) } else { 0 };
            count > crate::limits::VALUE_PARTS
        })
    }

    pub fn has_loans(&self) -> bool {
        self.any(&mut |part| matches!(part, Value::Loan(_)))
    }

    pub fn loans(&self) -> Vec<Rc<Location<'a>>> {
        let mut loans = Vec::new();
        self.any(&mut |part| {
            loans.push_all(if let Value::Loan(location) = part { Some(location.clone()) } else { None });
            false
        });
        loans
    }

    /// Whether it is made of keys alone.
    pub fn is_plain(&self) -> bool {
        !self.any(&mut |part| !matches!(part, Value::Key(_) | Value::Data(..) | Value::Choice(..)))
    }
}

impl<'a> State<'a> {
    /// The tags that a key can have on this way.
    pub fn possible(&self, key: &Key) -> Tags {
        let learned = || self.tags.iter().rev().find(|known| known.0 == *key).map_or(Tags::MAX, |known| known.1);
        if let Key::Tag(tag) = key { 1 << tag } else { learned() }
    }

    fn position(&self, id: CellId) -> Result<usize, usize> {
        let mut cells = self.cells.as_slice();
        while let [before @ .., cell] = cells {
            if cell.id <= id {
                return if cell.id == id { Ok(before.len()) } else { Err(cells.len()) };
            }
            cells = before;
        }
        Err(0)
    }

    pub fn raise_wall(&mut self) {
        (self.anchor, self.wall) = (self.hole, self.hole);
    }

    /// Forgets the way here, at the start of a core function.
    pub fn start_afresh(&mut self) {
        self.raise_wall();
        (self.matched, self.tags, self.has_tossed) = Default::default();
    }

    pub fn has_cells_of(&self, other: &Self) -> bool {
        self.cells.len() == other.cells.len() && self.cells.iter().zip(&other.cells).all(|(a, b)| a.id == b.id)
    }

    pub fn cell(&self, id: CellId) -> Option<&Cell<'a>> {
        self.position(id).ok().map(|index| &self.cells[index])
    }

    pub fn cell_mut(&mut self, id: CellId) -> Option<&mut Cell<'a>> {
        self.position(id).ok().map(|index| &mut self.cells[index])
    }

    pub fn value(&self, id: CellId) -> Rc<Value<'a>> {
        self.cell(id).map_or_else(|| Rc::new(Value::Moved), |cell| cell.value.clone())
    }

    pub fn define(&mut self, id: CellId, ty: Ty<'a>, value: Value<'a>) {
        let cell = Cell { id, ty, is_dead: false, value: Rc::new(value) };
        match self.position(id) {
            Ok(index) => self.cells[index] = cell,
            Err(index) => self.cells.insert(index, cell),
        }
    }

    /// Takes the value of a temporary that nothing points to.
    pub fn consume(&mut self, id: CellId) -> Value<'a> {
        self.position(id).map_or(Value::Moved, |index| Rc::unwrap_or_clone(self.cells.remove(index).value))
    }

    /// Drops the dead cells that no loan points into.
    pub fn sweep(&mut self) {
        let is_lent = |cells: &[Cell], id| {
            cells.iter().any(|cell| cell.value.any(&mut |part| matches!(part, Value::Loan(it) if it.cell == id)))
        };
        while let Some(index) = self.cells.iter().position(|cell| cell.is_dead && !is_lent(&self.cells, cell.id)) {
            self.cells.remove(index);
        }
    }

    pub fn parts(&self, tree: Var) -> Option<Option<Parts>> {
        self.matched.iter().rev().find(|matched| matched.0 == tree).map(|matched| matched.1)
    }
}
