//! Closures. One that analysed code calls is inlined. One that is handed to other code must be work on keys.

use super::value::{Captures, Cell, CellId, Place, Projection, Same, State, Value};
use super::{At, Context, Interruption, Lowerer, Outs, Step};
use crate::source::names::Meaning;
use crate::source::survey::Words;
use crate::source::types::{Kind, Ty};
use std::rc::Rc;
use syn::Pat;

impl<'a> Lowerer<'a> {
    pub(super) fn closure(&mut self, mut state: State<'a>, closure: &'a syn::ExprClosure) -> Step<Outs<'a>> {
        if closure.asyncness.is_some() {
            return self.refuse(closure, "an `async` closure; move it out of the annotated function");
        }
        let mut cells = Vec::new();
        for word in Words::of(&closure.body).0 {
            let Some(mut id) = self.variable(&state, &word) else { continue };
            if let Some(original) = state.cell(id).filter(|_| closure.capture.is_some()) {
                let (mutable, mut copy) = (original.mutable, self.new_cell(Value::clone(&original.value)));
                (id, copy.mutable) = (copy.id, mutable);
                state.cells.push(copy);
            }
            cells.push((word.into(), id));
        }
        let captures = Rc::new(Captures { routine: self.context().routine, cells });
        Ok(vec![(state, Value::Closure(Same(closure), captures))])
    }

    pub(super) fn apply_closure(
        &mut self,
        state: State<'a>,
        closure: &'a syn::ExprClosure,
        captures: &Captures,
        arguments: Vec<Value<'a>>,
    ) -> Step<Outs<'a>> {
        // Copies of a `move` closure each have their own variables, which is not modelled. One that only the library holds runs once.
        let changes_own = |cell: &(Rc<str>, CellId)| state.cell(cell.1).is_some_and(|cell| cell.mutable);
        let is_this = |cell: &Cell| {
            cell.value.any(&mut |part| matches!(part, Value::Closure(other, _) if *other == Same(closure)))
        };
        let once = self.context().routine.is_none()
            && state.cells.iter().filter(|cell| cell.name.is_some() && is_this(cell)).count() == 1;
        if closure.capture.is_some() && !once && captures.cells.iter().any(changes_own) {
            return self.refuse(closure, "a `move` closure that owns a `mut` variable; drop `move`");
        }
        self.run_closure(state, closure, captures, arguments)
    }

    fn run_closure(
        &mut self,
        state: State<'a>,
        closure: &'a syn::ExprClosure,
        captures: &Captures,
        arguments: Vec<Value<'a>>,
    ) -> Step<Outs<'a>> {
        let declared = |ty: Option<&'a syn::Type>| {
            ty.zip(captures.routine).map_or(Ty::KEY, |(ty, routine)| self.written_type(routine, ty))
        };
        let parameters = closure
            .inputs
            .iter()
            .map(|input| (Some(input), declared(if let Pat::Type(typed) = input { Some(&typed.ty) } else { None })));
        let parameters = parameters.collect();
        let result = declared(if let syn::ReturnType::Type(_, ty) = &closure.output { Some(ty) } else { None });
        let context =
            Context { is_closure: true, captured: captures.cells.clone(), ..Context::new(captures.routine, result) };
        self.activate(state, context, parameters, arguments, closure, |this, state| this.eval(state, &closure.body))
    }

    /// Hands a closure or a function's name to code that may call it any number of times.
    pub(super) fn release(&mut self, state: &mut State<'a>, value: &Value<'a>) -> Step<()> {
        const ADVICE: &str =
            "handed to code that is not analysed, such as an iterator; write a loop or a recursive function";
        let (closure, captures) = match value {
            Value::Closure(Same(closure), captures) => (*closure, captures),
            Value::Name(Same(path), within) => {
                return match self.meaning(*within, path.qself.as_ref(), &path.path, false) {
                    Meaning::Routine(routine) if self.is_analysed(routine) => {
                        self.refuse(path, format!("an analysed function {ADVICE}"))
                    }
                    Meaning::Variant { def, .. } if self.types.defs[def].holds_trees => {
                        self.refuse(path, format!("a tree's constructor {ADVICE}"))
                    }
                    Meaning::Ambiguous => self.refuse(path, super::calls::AMBIGUOUS),
                    Meaning::Foreign(segments) => self.foreign_key_work((path, *within), &segments),
                    _ => Ok(()),
                };
            }
            _ => return Ok(()),
        };
        self.blur(state, captures.cells.iter().map(|captured| captured.1), closure)?;

        // One call from a state in which all that it can change is unknown stands for every call.
        let (mut trial, scratch) = (State { loops: Vec::new(), ..state.clone() }, self.new_function());
        self.begin(&mut trial, scratch);
        let before = (self.work.touches, self.work.payload_writes);
        let arguments = closure.inputs.iter().map(|_| self.unknown(Kind::Plain)).collect();
        let ends = match self.run_closure(trial, closure, captures, arguments) {
            Err(Interruption::Needs(_)) => {
                return self.refuse(closure, format!("a closure that passes a tree to a function, {ADVICE}"));
            }
            ends => ends?,
        };
        for (mut end, result) in ends {
            self.escape(&mut end, &result, &closure.body)?;
        }
        if before != (self.work.touches, self.work.payload_writes) {
            return self.refuse(closure, format!("a closure that touches a tree or has a cost, {ADVICE}"));
        }
        Ok(())
    }

    /// Forgets every key outside the trees that code with these variables could change.
    pub(super) fn blur(
        &mut self,
        state: &mut State<'a>,
        cells: impl IntoIterator<Item = CellId>,
        at: At<'a>,
    ) -> Step<()> {
        for id in cells {
            let mutable = state.cell(id).is_some_and(|cell| cell.mutable);
            self.blur_place(state, Place::whole(id), mutable, at)?;
        }
        Ok(())
    }

    fn blur_place(&mut self, state: &mut State<'a>, place: Place, mutable: bool, at: At<'a>) -> Step<()> {
        let value = self.read(state, &place, at)?;
        let fields = |variant: usize, count: usize| (0..count).map(move |field| Projection::Field(variant, field));
        self.nested(|this| match &value {
            Value::Mut(target) => this.blur_place(state, target.clone(), true, at),
            Value::Name(..) | Value::Closure(..) | Value::Default if mutable => this.havoc(state, &place, at),
            Value::Closure(_, captures) => this.blur(state, captures.cells.iter().map(|captured| captured.1), at),
            Value::Data(def, variant, parts) if !mutable || !this.types.defs[*def].is_enum => {
                match this.types.defs[*def].role {
                    Some(_) => Ok(()),
                    None => fields(*variant, parts.len())
                        .try_for_each(|field| this.blur_place(state, place.then(field), mutable, at)),
                }
            }
            Value::Key(..) | Value::Data(..) | Value::Choice(..) | Value::Shared(_)
                if mutable && !this.holds_trees(state, &value) =>
            {
                this.havoc(state, &place, at)
            }
            _ => value.targets().into_iter().try_for_each(|target| this.blur_place(state, target, true, at)),
        })
    }
}
