//! Reading and writing the places of one state.

use super::emit::Emitter;
use super::trees::unfold;
use super::value::{CellId, Field, Location, State, Value};
use super::{Interruption, Lowering};
use crate::collections::CollectVec;
use crate::flow::body::{Place, Projection};
use crate::flow::{Program, hashed, is_hashed};
use crate::language::{Key, Step};
use crate::limits::{self, Limit};
use crate::source::Site;
use crate::typing::{Head, Ty, Types};
use std::rc::Rc;

pub const LENT: &str = "a use of a tree while a loop's cursor may still point into it; end the cursor's scope first";

/// One state, with what it takes to change it.
pub struct Store<'s, 'a> {
    pub program: &'s Program<'s, 'a>,
    pub out: &'s mut Emitter<'a>,
    pub state: &'s mut State<'a>,
    pub site: Site<'a>,
}

/// A location, or a part of the key in it: by the numbers of some fields and names, or by an unknown index.
struct Resolved<'a> {
    location: Location<'a>,
    inside: Vec<Option<usize>>,
}

/// Whether a key is reached through a view, so that it could change with no write in sight.
pub fn is_view(key: &Key) -> bool {
    matches!(key, Key::Field(inner, index) if is_hashed(*index) || is_view(inner))
}

impl<'a> Store<'_, 'a> {
    pub fn refuse<T>(&self, problem: impl std::fmt::Display) -> Lowering<'a, T> {
        Err(Interruption::Refused(self.out.visible(self.site).unsupported(problem)))
    }

    /// The refusal for a value that cannot be looked into at this type.
    pub fn unusable<T>(&self, value: &Value<'a>, ty: Ty<'a>) -> Lowering<'a, T> {
        match (value, self.program.types.sealed(ty)) {
            (_, Some(reason)) => self.refuse(reason),
            (Value::Lent(_), _) => self.refuse(LENT),
            (Value::Key(_), _) => self.refuse("a tree that was kept where only keys are followed, such as a node's payload; give it a field outside the node"),
            _ => Err(Interruption::Refused(self.out.visible(self.site).ill_typed("a use of a value that has been moved"))),
        }
    }

    fn resolve(&mut self, depth: usize, place: &Place<'a>) -> Lowering<'a, Resolved<'a>> {
        let (mut location, mut inside) = (Location::whole(CellId { depth, local: place.local }, place.ty), Vec::new());
        for &projection in &place.path {
            match projection {
                Projection::Field(of, variant, index) if inside.is_empty() => {
                    location.path.push(Field { of, variant, index })
                }
                Projection::Field(of, variant, index) => inside.push(Some(self.program.key_index(of, variant, index))),
                Projection::Deref(_) if !inside.is_empty() => {}
                Projection::Deref(ty) => match self.load(&location)? {
                    Value::Loan(target) => location = Rc::unwrap_or_clone(target),
                    Value::Key(_) => {
                        location.ty = self.program.types.reference(true, ty);
                        inside.push(Some(hashed("*")));
                    }
                    // Behind a `&`, a `&mut` is a copy of its target too.
                    _ => {}
                },
                Projection::Part(ty, name) => {
                    location.ty = if inside.is_empty() { ty } else { location.ty };
                    inside.push(name);
                }
            }
        }
        location.ty = if inside.is_empty() { place.ty } else { location.ty };
        Ok(Resolved { location, inside })
    }

    pub fn load(&mut self, location: &Location<'a>) -> Lowering<'a, Value<'a>> {
        let root = self.state.value(location.cell);
        self.project(&root, &location.path)
    }

    fn project(&mut self, value: &Value<'a>, path: &[Field<'a>]) -> Lowering<'a, Value<'a>> {
        match (value, path.split_first()) {
            (_, None) => Ok(value.clone()),
            (Value::Data(_, variant, fields), Some((field, rest)))
                if *variant == field.variant && field.index < fields.len() =>
            {
                self.project(&fields[field.index], rest)
            }
            (_, Some((field, rest))) => match unfold(self, value, field.of, field.variant)?.get(field.index) {
                Some(inner) => self.project(inner, rest),
                None => self.unusable(&Value::Moved, field.of),
            },
        }
    }

    pub fn put(&mut self, location: &Location<'a>, value: Value<'a>) -> Lowering<'a, ()> {
        let mut root = if location.path.is_empty() { Rc::new(Value::Moved) } else { self.state.value(location.cell) };
        let mut target = Rc::make_mut(&mut root);
        for field in &location.path {
            if !matches!(target, Value::Data(_, variant, _) if *variant == field.variant) {
                *target = Value::Data(field.of, field.variant, unfold(self, target, field.of, field.variant)?);
            }
            target = match target {
                Value::Data(_, _, fields) if field.index < fields.len() => &mut fields[field.index],
                _ => return self.unusable(&Value::Moved, field.of),
            };
        }
        *target = value;
        match self.state.cell_mut(location.cell) {
            Some(cell) => cell.value = root,
            None => self.state.define(location.cell, location.ty, Rc::unwrap_or_clone(root)),
        }
        Ok(())
    }

    fn fetch(&mut self, place: &Resolved<'a>) -> Lowering<'a, Value<'a>> {
        let value = self.load(&place.location)?;
        if self.state.cells.len() > limits::VALUE_PARTS || value.is_oversized() {
            return Err(Interruption::Refused(self.out.visible(self.site).limit(Limit::Values)));
        }
        match value {
            Value::Moved | Value::Lent(_) => self.unusable(&value, self.program.types.unit()),
            _ if place.inside.is_empty() => Ok(value),
            _ if value.has_loans() || place.inside.contains(&None) => Ok(self.out.unknown()),
            _ => Ok(Value::Key(place.inside.iter().flatten().fold(self.key(&value)?, |key, &index| key.field(index)))),
        }
    }

    /// The value in a place, which stays there.
    pub fn read(&mut self, depth: usize, place: &Place<'a>) -> Lowering<'a, Value<'a>> {
        let place = self.resolve(depth, place)?;
        self.fetch(&place)
    }

    /// Uses a place by value. A moved key stays where it is, since nothing reads it again.
    pub fn take(&mut self, depth: usize, place: &Place<'a>, moves: bool) -> Lowering<'a, Value<'a>> {
        let resolved = self.resolve(depth, place)?;
        // A way out of a loop may carry off the token for what a cursor has borrowed, as in `return root`.
        if moves
            && resolved.inside.is_empty()
            && !self.state.loops.is_empty()
            && let token @ Value::Lent(_) = self.load(&resolved.location)?
        {
            return self.put(&resolved.location, Value::Moved).map(|()| token);
        }
        match self.fetch(&resolved)? {
            Value::Key(key) if is_view(&key) && place.ty.head != Head::Ref(false) => {
                Ok(Value::Key(self.out.copy(self.state, key)))
            }
            value => {
                if moves
                    && resolved.inside.is_empty()
                    && (!value.is_plain() || self.program.types.holds_trees(place.ty))
                {
                    self.put(&resolved.location, Value::Moved)?;
                }
                Ok(value)
            }
        }
    }

    /// The value as a `&` sees it, with the targets of its loans in their place.
    pub fn freeze(&mut self, mut value: Value<'a>, depth: usize) -> Lowering<'a, Value<'a>> {
        value.rewrite(&mut |part| match part {
            Value::Loan(_) if depth > limits::BRACKETS => self.unusable(&Value::Moved, self.program.types.unit()),
            Value::Loan(target) => self.load(target).and_then(|target| self.freeze(target, depth + 1)).map(Some),
            _ => Ok(None),
        })?;
        Ok(value)
    }

    /// A `&mut` into a key is not followed. The key is unknown from now on, and cannot be read while the borrow lasts.
    pub fn borrow(&mut self, depth: usize, place: &Place<'a>) -> Lowering<'a, Value<'a>> {
        let Resolved { location, inside } = self.resolve(depth, place)?;
        if inside.is_empty() {
            return Ok(Value::loan(location));
        }
        self.havoc(&location).map(|()| self.out.unknown())
    }

    /// rustc allows no assignment to what a live closure has borrowed. So that closure owns what it was taken to borrow.
    pub fn expect_uncaptured(&mut self, depth: usize, place: &Place<'a>) -> Lowering<'a, ()> {
        let cell = CellId { depth, local: place.local };
        if self.state.cell(cell).is_none() || !self.program.has_closures() {
            return Ok(());
        }
        let fields = place.path.iter().map_while(|projection| match *projection {
            Projection::Field(of, variant, index) => Some(Field { of, variant, index }),
            _ => None,
        });
        let target = Location { cell, path: fields.collect(), ty: place.ty };
        let mut holds_it = |value: &Value<'a>| {
            matches!(value, Value::Data(ty, ..) if matches!(ty.head, Head::Closure(..)))
                && value.loans().iter().any(|loan| loan.overlaps(&target))
        };
        if target.path.len() == place.path.len() && self.state.cells.iter().any(|cell| cell.value.any(&mut holds_it)) {
            return self.refuse("an assignment to a variable that a closure has taken; write `move` on the closure");
        }
        Ok(())
    }

    pub fn write(&mut self, depth: usize, place: &Place<'a>, mut value: Value<'a>) -> Lowering<'a, ()> {
        let Resolved { location, inside } = self.resolve(depth, place)?;
        if !inside.is_empty() {
            self.key(&value)?;
            self.out.emit(self.state, Step::Forget, None);
            return self.havoc(&location);
        }
        if value.has_loans() && location.path.iter().any(|field| self.hides_loans(field.of)) {
            self.release(&mut value, &|_| true)?;
        }
        self.put(&location, value)
    }

    /// Whether a `&mut` in a value of this type cannot be followed: in a node, or where a destructor may use it.
    pub fn hides_loans(&self, ty: Ty<'a>) -> bool {
        self.program.types.role(ty).is_some()
            || (ty.def().is_some_and(|def| !def.is_library()) && self.program.types.has_drop(ty))
    }

    /// Unknown code may have changed the key in this location, in any way.
    pub fn havoc(&mut self, location: &Location<'a>) -> Lowering<'a, ()> {
        let (types, mut old) = (self.program.types, self.load(location)?);
        if types.holds_trees(location.ty) {
            return self.refuse(types.sealed(location.ty).unwrap_or(
                "a `&mut` to a tree where it cannot be followed: in a node, a key, or a type with a `Drop`",
            ));
        }
        let unknown = self.out.unknown();
        self.put(location, unknown)?;
        self.release(&mut old, &|_| true)
    }

    /// Stops following the value's loans that pass the test, by making their targets unknown.
    pub fn release(&mut self, value: &mut Value<'a>, test: &dyn Fn(&Location<'a>) -> bool) -> Lowering<'a, ()> {
        value.rewrite(&mut |part| match part {
            Value::Loan(target) if test(target) => self.havoc(target).map(|()| Some(self.out.unknown())),
            _ => Ok(None),
        })
    }

    pub fn release_in(&mut self, cell: CellId, test: &dyn Fn(&Location<'a>) -> bool) -> Lowering<'a, ()> {
        let mut value = Value::clone(&self.state.value(cell));
        if value.has_loans() {
            self.release(&mut value, test)?;
            self.state.cell_mut(cell).into_iter().for_each(|cell| cell.value = Rc::new(value.clone()));
        }
        Ok(())
    }

    /// A value as one key. Its loans are released, and a tree in it is lost, so that any later use is refused.
    pub fn key(&mut self, value: &Value<'a>) -> Lowering<'a, Key> {
        let is_tree = |part: &Value<'a>| match *part {
            Value::Data(ty, ..) => self.program.types.role(ty).is_some(),
            _ => matches!(part, Value::Tree(_)),
        };
        // Other code could find it there, without its balance.
        if self.program.follows_numbers && is_tree(value) {
            return self.refuse("a tree that is kept where only keys are followed, such as a node's payload");
        }
        let (ty, tag, variants): (_, _, Vec<_>) =
            match value {
                Value::Key(key) => return Ok(key.clone()),
                Value::Data(ty, variant, _) if self.program.types.is_flag(*ty) => return Ok(Key::Tag(*variant)),
                Value::Data(ty, variant, fields) => (
                    *ty,
                    if *variant < 64 { Key::Tag(*variant) } else { Key::Var(self.out.var("")) },
                    vec![(*variant, fields)],
                ),
                Value::Choice(ty, tag, variants) => (
                    *ty,
                    tag.clone(),
                    variants.iter().enumerate().filter_map(|(index, it)| Some((index, it.as_ref()?))).collect_vec(),
                ),
                Value::Loan(target) => return self.havoc(target).map(|()| Key::Var(self.out.var(""))),
                Value::Tree(_) => return Ok(Key::Var(self.out.var(""))),
                Value::Function(_) => return self.refuse(
                    "a pointer to a function over trees, where it cannot be followed; call the function by its name",
                ),
                Value::Moved | Value::Lent(_) => return self.unusable(value, self.program.types.unit()),
            };
        let mut record = Types::is_enum(ty).then_some(tag).into_iter().collect_vec();
        for (variant, fields) in variants {
            record.resize(self.program.key_index(ty, variant, 0), Key::Tag(0));
            for field in fields {
                record.push(self.key(field)?);
            }
        }
        // Equal fields in two types make two keys, since each type has its own order.
        let mut parts = Vec::new();
        ty.any(&mut |part| {
            parts.push(Key::Number(
                part.def().map_or_else(|| -(crate::flow::hashed(&part.to_string()) as i64), |def| def.id as i64),
            ));
            false
        });
        record.push(Key::Record(parts));
        Ok(Key::Record(record))
    }
}
