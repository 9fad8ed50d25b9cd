//! Reading and writing places.

use super::value::{Cell, CellId, Place, Projection, State, Value};
use super::{At, Lowerer, Step};
use crate::language::{self, Key};
use crate::limits::{self, Limit};
use crate::source::address;
use crate::source::types::{Kind, Ty};
use std::rc::Rc;

const LOST: &str = "a use of a value that the analysis has lost track of; bind it with `let` first";
pub const LENT: &str = "a use of a tree while a loop's cursor may still point into it; end the cursor's scope first";

/// The number of a field, a `*` or a view of a key. It is the same in every item, and no record's index.
pub fn hashed(name: &str) -> usize {
    let hash = name.bytes().fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    hash as usize | 1 << 31
}

pub fn part(name: &str) -> Projection {
    Projection::Part(Some(hashed(name)))
}

impl<'a> Lowerer<'a> {
    pub(super) fn declare<T>(
        &mut self,
        state: &mut State<'a>,
        syntax: &T,
        name: Rc<str>,
        mutable: bool,
        value: Value<'a>,
    ) {
        let id = CellId(address(syntax), self.work.contexts.len());
        state.cells.push(Cell { id, name: Some(name), mutable, of_trees: false, value: Rc::new(value) });
    }

    pub(super) fn new_cell(&mut self, value: Value<'a>) -> Cell<'a> {
        Cell { id: CellId(self.serial(), 0), name: None, mutable: true, of_trees: false, value: Rc::new(value) }
    }

    pub(super) fn temporary(&mut self, state: &mut State<'a>, value: Value<'a>) -> Place {
        state.cells.push(self.new_cell(value));
        Place::whole(state.cells[state.cells.len() - 1].id)
    }

    pub(super) fn variable(&self, state: &State<'a>, name: &str) -> Option<CellId> {
        let own = state
            .cells
            .iter()
            .rev()
            .find(|cell| cell.id.1 == self.work.contexts.len() && cell.name.as_deref() == Some(name));
        own.map(|cell| cell.id)
            .or_else(|| self.context().captured.iter().find(|captured| &*captured.0 == name).map(|c| c.1))
    }

    /// The value in a place, which stays there.
    pub(super) fn read(&mut self, state: &mut State<'a>, place: &Place, at: At<'a>) -> Step<Value<'a>> {
        let Some(root) = state.cell(place.cell).map(|cell| cell.value.clone()) else { return self.refuse(at, LOST) };
        let value = self.project(state, &root, &place.path, at)?;
        if state.cells.len() > limits::VALUE_PARTS || value.is_oversized() {
            Err(super::Interruption::Limit(Limit::Values))
        } else {
            Ok(value)
        }
    }

    fn project(
        &mut self,
        state: &mut State<'a>,
        value: &Value<'a>,
        path: &[Projection],
        at: At<'a>,
    ) -> Step<Value<'a>> {
        let Some((&projection, rest)) = path.split_first() else { return Ok(value.clone()) };
        match (value, projection) {
            (Value::Data(_, variant, fields), Projection::Field(wanted, field))
                if *variant == wanted && field < fields.len() =>
            {
                self.project(state, &fields[field], rest, at)
            }
            (Value::Shared(inner), Projection::Behind) => self.project(state, inner, rest, at),
            (Value::Tree(..) | Value::Choice(..), Projection::Field(variant, _)) => {
                let unfolded = self.unfold(state, value, variant, at)?;
                self.project(state, &unfolded, path, at)
            }
            (Value::Key(key, _), Projection::Part(Some(name))) => {
                self.project(state, &Value::Key(key.field(name), Kind::View), rest, at)
            }
            (Value::Key(..), _) => Ok(self.unknown(Kind::View)),
            _ => self.unusable(value, at),
        }
    }

    /// The error for a value that cannot be looked into.
    pub(super) fn unusable<T>(&self, value: &Value<'a>, at: At) -> Step<T> {
        match value {
            Value::Sealed(reason) => self.refuse(at, reason),
            Value::Lent(_) => self.refuse(at, LENT),
            // Only around loops does lowering empty a variable that Rust has not moved.
            Value::Moved if self.work.loops.is_empty() => Err(super::Interruption::IllTyped),
            Value::Name(..) => Err(super::Interruption::IllTyped),
            _ => self.refuse(at, LOST),
        }
    }

    /// Uses a place by value: copies it, or moves its trees out.
    pub(super) fn take(&mut self, state: &mut State<'a>, place: &Place, at: At<'a>) -> Step<Value<'a>> {
        let value = self.read(state, place, at)?;
        if let Value::Key(from, Kind::View) = value {
            // The key that it is a part of may change later, and this copy with it must not.
            let to = self.var();
            self.emit(state, language::Step::Copy { to, from }, at);
            return Ok(Value::Key(Key::Var(to), Kind::Plain));
        }
        if self.owns_trees(&value) && !place.path.contains(&Projection::Behind) {
            self.store(state, place, Value::Moved, at)?;
        }
        Ok(value)
    }

    fn owns_trees(&self, value: &Value<'a>) -> bool {
        match value {
            Value::Tree(_, ty) => !ty.any(&|part| matches!(part, Ty::Shared(_))),
            Value::Data(def, _, fields) => {
                self.types.defs[*def].role.is_some() || fields.iter().any(|field| self.owns_trees(field))
            }
            Value::Choice(_, _, variants) => variants.iter().flatten().flatten().any(|field| self.owns_trees(field)),
            value => matches!(value, Value::Lent(_)),
        }
    }

    /// An assignment by the user's code.
    pub(super) fn write(&mut self, state: &mut State<'a>, place: &Place, value: Value<'a>, at: At<'a>) -> Step<()> {
        if self.is_in_key(state, place, at)? {
            self.escape(state, &value, at)?;
            return self.havoc(state, place, at);
        }
        self.retire_closures(state, place.cell);
        let old = self.read(state, place, at)?;
        let value = match (&old, value) {
            (Value::Mut(before), Value::Mut(after)) if !matches!(self.read(state, before, at), Ok(Value::Mut(_))) => {
                Value::Mut(self.peel_mut(state, &after, at)?)
            }
            (Value::Sealed(reason), _) => return self.refuse(at, reason),
            (_, Value::Shared(inner)) if matches!(*inner, Value::Sealed(_)) => return self.unusable(&inner, at),
            (Value::Tree(_, ty), Value::Default) => self.default_of(ty, at)?,
            // Types agree in Rust, so these levels differ only by a coercion that dereferenced once more.
            (Value::Mut(target), value @ (Value::Data(..) | Value::Tree(..) | Value::Choice(..))) => {
                return self.write(state, target, value, at);
            }
            (Value::Mut(_), value @ Value::Key(..)) => {
                self.escape(state, &old, at)?;
                value
            }
            (_, value) => value,
        };
        if self.holds_trees(state, &old) || self.holds_trees(state, &value) {
            self.work.touches += 1;
        }
        self.store(state, place, value, at)
    }

    /// A closure may own what it took from a variable that is now assigned again, so it can no longer be followed.
    fn retire_closures(&self, state: &mut State<'a>, assigned: CellId) {
        let captures = |cells: &[(Rc<str>, CellId)]| cells.iter().any(|captured| captured.1 == assigned);
        if !self.work.contexts.iter().any(|context| captures(&context.captured)) {
            for cell in &mut state.cells {
                if cell.value.any(&mut |part| matches!(part, Value::Closure(_, own) if captures(&own.cells))) {
                    cell.value = Rc::new(Value::Sealed(Rc::new(
                        "a closure that is used after a variable in it was assigned; define it where it is used".into(),
                    )));
                }
            }
        }
    }

    /// Whether the place is a part of a key, about which only the whole is known.
    pub(super) fn is_in_key(&mut self, state: &mut State<'a>, place: &Place, at: At<'a>) -> Step<bool> {
        Ok(self.enclosing_key(state, place, at)?.is_some())
    }

    fn enclosing_key(&mut self, state: &mut State<'a>, place: &Place, at: At<'a>) -> Step<Option<Place>> {
        for length in 0..place.path.len() {
            let outer = Place { cell: place.cell, path: place.path[..length].to_vec() };
            if matches!(self.read(state, &outer, at)?, Value::Key(..)) {
                return Ok(Some(outer));
            }
        }
        Ok(None)
    }

    /// Unknown code may have changed the key in this place, in any way.
    pub(super) fn havoc(&mut self, state: &mut State<'a>, place: &Place, at: At<'a>) -> Step<()> {
        let place = &self.enclosing_key(state, place, at)?.unwrap_or_else(|| place.clone());
        let old = self.read(state, place, at)?;
        let kind = match old {
            Value::Key(_, kind) => kind,
            _ => {
                self.escape(state, &old, at)?;
                old.def().filter(|&def| self.types.is_fieldless(def)).map_or(Kind::Plain, Kind::Enum)
            }
        };
        if !matches!(kind, Kind::Integer | Kind::Enum(_)) {
            self.emit(state, language::Step::Forget, at);
        }
        if !place.path.contains(&Projection::Behind) {
            let unknown = self.unknown(kind);
            self.store(state, place, unknown, at)?;
        }
        Ok(())
    }

    pub(super) fn store(&mut self, state: &mut State<'a>, place: &Place, value: Value<'a>, at: At<'a>) -> Step<()> {
        let Some(mut root) = state.cell(place.cell).map(|cell| cell.value.clone()) else {
            return self.refuse(at, LOST);
        };
        let mut target = if place.path.is_empty() { &mut Value::Moved } else { Rc::make_mut(&mut root) };
        for &projection in &place.path {
            let Projection::Field(variant, field) = projection else { return self.refuse(at, LOST) };
            if matches!(target, Value::Tree(..) | Value::Choice(..)) {
                *target = self.unfold(state, target, variant, at)?;
            }
            if matches!(target, Value::Sealed(_) | Value::Lent(_)) {
                return self.unusable(target, at);
            }
            target = match target {
                Value::Data(def, found, fields) if *found == variant && field < fields.len() => {
                    self.work.payload_writes += usize::from(self.types.defs[*def].role.is_some());
                    &mut fields[field]
                }
                _ => return self.refuse(at, LOST),
            };
        }
        if place.path.is_empty() {
            root = Rc::new(value);
        } else {
            *target = value;
        }
        if let Some(cell) = state.all_cells_mut().rev().find(|cell| cell.id == place.cell) {
            cell.value = root;
        }
        Ok(())
    }

    pub(super) fn borrow(
        &mut self,
        state: &mut State<'a>,
        place: &Place,
        mutably: bool,
        at: At<'a>,
    ) -> Step<Value<'a>> {
        if !mutably {
            return Ok(self.read(state, place, at)?.shared());
        }
        if self.is_in_key(state, place, at)? {
            self.havoc(state, place, at)?;
            return Ok(self.unknown(Kind::Plain));
        }
        Ok(Value::Mut(place.clone()))
    }

    /// Follows references, as a field access, a method call or a pattern does. Also says whether any was
    /// followed, and if so whether all were `&mut`.
    pub(super) fn peel(
        &mut self,
        state: &mut State<'a>,
        mut place: Place,
        at: At<'a>,
    ) -> Step<(Place, Value<'a>, Option<bool>)> {
        let mut mutable = None;
        for _ in 0..crate::limits::BRACKETS {
            match self.read(state, &place, at)? {
                Value::Shared(_) => (place, mutable) = (place.then(Projection::Behind), Some(false)),
                Value::Mut(target) => (place, mutable) = (target, mutable.or(Some(true))),
                value => return Ok((place, value, mutable)),
            }
        }
        self.refuse(at, LOST)
    }

    /// The value behind any references.
    pub(super) fn referent(&mut self, state: &mut State<'a>, value: &Value<'a>, at: At<'a>) -> Step<Value<'a>> {
        match value {
            Value::Shared(inner) => self.referent(state, inner, at),
            Value::Mut(place) => Ok(self.peel(state, place.clone(), at)?.1),
            value => Ok(value.clone()),
        }
    }

    /// Whether a tree can be reached from the value.
    pub(super) fn holds_trees(&self, state: &State<'a>, value: &Value<'a>) -> bool {
        self.reaches_trees(state, value, 0)
    }

    fn reaches_trees(&self, state: &State<'a>, value: &Value<'a>, depth: usize) -> bool {
        value.any(&mut |part| match part {
            Value::Tree(..) | Value::Sealed(_) | Value::Lent(_) => true,
            Value::Data(def, ..) | Value::Choice(def, ..) => self.types.defs[*def].holds_trees,
            Value::Mut(place) => match state.cell(place.cell) {
                Some(cell) if cell.of_trees && place.path.is_empty() => true,
                Some(cell) if depth < crate::limits::BRACKETS => {
                    self.leads_to_trees(state, &cell.value, &place.path, depth + 1)
                }
                _ => true,
            },
            _ => false,
        })
    }

    /// Whether the part at `path` holds trees. Inside a definition its declared type tells, even of an empty link.
    fn leads_to_trees(&self, state: &State<'a>, value: &Value<'a>, path: &[Projection], depth: usize) -> bool {
        if let (Value::Shared(inner), [Projection::Behind, rest @ ..]) = (value, path) {
            return self.leads_to_trees(state, inner, rest, depth);
        }
        let Some((&Projection::Field(variant, field), rest)) = path.split_first() else {
            return self.reaches_trees(state, value, depth);
        };
        let ty = match value {
            Value::Data(def, ..) | Value::Choice(def, ..) if self.types.defs[*def].holds_trees => {
                Ty::named(*def, Vec::new())
            }
            Value::Tree(_, ty) => ty.clone(),
            Value::Data(_, _, fields) if field < fields.len() => {
                return self.leads_to_trees(state, &fields[field], rest, depth);
            }
            Value::Choice(_, _, variants) => {
                let inner = variants.get(variant).and_then(|fields| fields.as_ref()?.get(field));
                return inner.is_none_or(|inner| self.leads_to_trees(state, inner, rest, depth));
            }
            _ => return !matches!(value, Value::Key(..)),
        };
        self.types.holds_trees(&self.type_at(ty, path))
    }

    /// The declared type at the end of a path.
    pub(super) fn type_at(&self, ty: Ty, path: &[Projection]) -> Ty {
        path.iter().fold(ty, |ty, projection| match (&ty, projection) {
            (Ty::Named(def, arguments), &Projection::Field(variant, field))
                if variant < self.types.defs[*def].variants.len() =>
            {
                self.types.fields(*def, arguments, variant).get(field).cloned().unwrap_or(ty)
            }
            (Ty::Shared(inner), Projection::Behind) => Ty::clone(inner),
            _ => ty,
        })
    }
}
