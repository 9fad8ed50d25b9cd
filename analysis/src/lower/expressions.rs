//! Expressions, as values and as places.

use super::store::part;
use super::value::{Place, Projection, Same, State, Value};
use super::{At, Claim, Interruption, Lowerer, Outs, Step};
use crate::language::Key;
use crate::limits::{self, Limit};
use crate::source::name;
use crate::source::names::Meaning;
use crate::source::survey::may_assign;
use crate::source::types::{DefId, Kind, OWN, TUPLE, Ty};
use syn::{Expr, Lit, Member, UnOp};

pub fn member_name(member: &Member) -> String {
    match member {
        Member::Named(ident) => name(ident),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

pub fn unwrapped(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => unwrapped(expr),
        expr => expr,
    }
}

impl<'a> Lowerer<'a> {
    /// Runs one level of the evaluator's recursion, within the limits.
    pub(super) fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        self.work.evaluations += 1;
        if self.work.depth >= limits::DEPTH || self.work.evaluations > limits::EVALUATIONS {
            return Err(Interruption::Limit(if self.work.depth >= limits::DEPTH {
                Limit::Nesting
            } else {
                Limit::Lowering
            }));
        }
        self.work.depth += 1;
        let outcome = work(self);
        self.work.depth -= 1;
        outcome
    }

    pub(super) fn eval(&mut self, state: State<'a>, expr: &'a Expr) -> Step<Outs<'a>> {
        self.nested(|this| this.dispatch(state, unwrapped(expr)))
    }

    fn dispatch(&mut self, state: State<'a>, expr: &'a Expr) -> Step<Outs<'a>> {
        match expr {
            Expr::Lit(literal) => Ok(vec![(state, self.literal(&literal.lit))]),
            Expr::Path(path) if self.local(&state, path).is_none() => self.item(state, path),
            Expr::Path(_)
            | Expr::Field(_)
            | Expr::Index(_)
            | Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), .. }) => {
                let places = self.place(state, expr)?;
                self.map(places, |this, state, place| this.take(state, &place, expr))
            }
            Expr::Reference(reference) => {
                let places = self.place(state, &reference.expr)?;
                self.map(places, |this, state, place| this.borrow(state, &place, reference.mutability.is_some(), expr))
            }
            Expr::Tuple(tuple) => {
                let elements = self.eval_all(state, &tuple.elems)?;
                self.map(elements, |_, _, elements| Ok(Value::Data(TUPLE, 0, elements)))
            }
            Expr::Struct(literal) => self.structure(state, literal),
            Expr::Assign(assign) => {
                let values = self.eval(state, &assign.right)?;
                self.each(values, |this, state, value| this.assign(state, &assign.left, value))
            }
            Expr::Unary(unary) => self.unary(state, unary),
            Expr::Binary(binary) => self.binary(state, expr, binary),
            Expr::Block(block) => self.labelled_block(state, block),
            Expr::If(branch) => self.if_else(state, branch),
            Expr::Match(matching) => self.matching(state, matching),
            Expr::Call(call) => self.call(state, expr, call),
            Expr::MethodCall(call) => self.method_call(state, expr, call),
            Expr::Closure(closure) => self.closure(state, closure),
            Expr::Macro(invocation) => self.invocation(state, &invocation.mac),
            Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_) => self.looping(state, expr),
            Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) => self.jump(state, expr),
            Expr::Try(attempt) => self.question_mark(state, attempt),
            _ => self.on_keys(state, expr),
        }
    }

    pub(super) fn eval_all(
        &mut self,
        state: State<'a>,
        exprs: impl IntoIterator<Item = &'a Expr>,
    ) -> Step<Outs<'a, Vec<Value<'a>>>> {
        let mut outs = vec![(state, Vec::new())];
        for expr in exprs {
            outs = self.each(outs, |this, state, earlier: Vec<Value<'a>>| {
                let is_closure = |value: &Value| value.any(&mut |part| matches!(part, Value::Closure(..)));
                if earlier.iter().any(is_closure) && !matches!(expr, Expr::Reference(_)) && may_assign(expr) {
                    return this
                        .refuse(expr, "an assignment in an operand after a closure; make it a statement of its own");
                }
                let values = this.eval(state, expr)?;
                this.map(values, |_, _, value| Ok(earlier.iter().cloned().chain([value]).collect()))
            })?;
        }
        Ok(outs)
    }

    pub(super) fn literal(&mut self, literal: &Lit) -> Value<'a> {
        match literal {
            Lit::Bool(truth) => Value::boolean(truth.value),
            Lit::Int(number) if !number.suffix().starts_with('f') => match number.base10_parse() {
                Ok(number) => Value::Key(Key::Number(number), Kind::Integer),
                Err(_) => self.unknown(Kind::Integer),
            },
            _ => self.unknown(Kind::Plain),
        }
    }

    pub(super) fn local(&self, state: &State<'a>, path: &syn::ExprPath) -> Option<Place> {
        self.variable(state, &name(path.path.get_ident().filter(|_| path.qself.is_none())?)).map(Place::whole)
    }

    /// What a path means in the body of `within`. If only its name makes it a variant, rustc is to confirm that.
    pub(super) fn meaning(
        &mut self,
        within: Option<usize>,
        qself: Option<&'a syn::QSelf>,
        path: &'a syn::Path,
        braced: bool,
    ) -> Meaning {
        if let Some(qself) = qself {
            let member = path.segments.last().map(|last| name(&last.ident)).unwrap_or_default();
            return match within.map(|routine| self.written_type(routine, &qself.ty)) {
                Some(ty) if qself.position == 0 && ty.def().is_some() => self.source.member(&ty, &member, braced),
                _ => Meaning::Foreign(vec!["Self".to_owned(), member]),
            };
        }
        let meaning = self.source.resolve(within, path, braced);
        if let Meaning::Variant { def, variant, trusted: true } = meaning {
            self.claim_in(within, Claim::Variant(path, def, variant));
        }
        meaning
    }

    pub(super) fn written_type(&self, routine: usize, ty: &'a syn::Type) -> Ty {
        self.types.read_in(&self.source.routines[routine], &self.source.imports, ty)
    }

    /// A path that is no variable: a unit variant, or a name to be called or passed on.
    fn item(&mut self, state: State<'a>, path: &'a syn::ExprPath) -> Step<Outs<'a>> {
        let within = self.context().routine;
        let value = match self.meaning(within, path.qself.as_ref(), &path.path, false) {
            Meaning::Variant { def, variant, .. } if self.types.defs[def].variants[variant].fields.is_empty() => {
                Value::Data(def, variant, Vec::new())
            }
            Meaning::Foreign(segments) if segments.last().is_none_or(|last| !last.starts_with(char::is_lowercase)) => {
                self.unknown(Kind::Plain)
            }
            Meaning::Associated(Ty::Sealed(reason), _) => return self.refuse(path, reason),
            Meaning::Associated(ty, member) if !member.starts_with(char::is_lowercase) => {
                match self.source.constant(&ty, &member) {
                    Some((within, value)) if self.types.holds_trees(&ty) => {
                        let context = super::Context { is_closure: true, ..super::Context::new(Some(within), Ty::KEY) };
                        self.survey(within);
                        return self.activate(state, context, Vec::new(), Vec::new(), path, |this, state| {
                            this.eval(state, value)
                        });
                    }
                    _ => self.unknown(Kind::Plain),
                }
            }
            _ => Value::Name(Same(path), within),
        };
        Ok(vec![(state, value)])
    }

    /// The place that an expression names, or a temporary with its value.
    pub(super) fn place(&mut self, state: State<'a>, expr: &'a Expr) -> Step<Outs<'a, Place>> {
        let expr = unwrapped(expr);
        let (base, index) = match expr {
            Expr::Path(path) if self.local(&state, path).is_some() => {
                return Ok(Vec::from_iter(self.local(&state, path).map(|place| (state, place))));
            }
            Expr::Field(syn::ExprField { base, .. })
            | Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr: base, .. }) => (base, None),
            Expr::Index(index) => (&index.expr, Some(&*index.index)),
            _ => {
                let values = self.eval(state, expr)?;
                return self.map(values, |this, state, value| Ok(this.temporary(state, value)));
            }
        };
        let bases = self.nested(|this| this.place(state, base))?;
        self.each(bases, |this, state, base| {
            let indices = this.eval_all(state, index)?;
            this.map(indices, |this, state, indices| {
                indices.iter().try_for_each(|index| this.escape(state, index, expr))?;
                this.inside(state, base.clone(), expr)
            })
        })
    }

    /// The field, element or target that `expr` takes of the place `base`.
    fn inside(&mut self, state: &mut State<'a>, base: Place, expr: &'a Expr) -> Step<Place> {
        let (base, value) = match expr {
            Expr::Unary(_) => match self.read(state, &base, expr)? {
                Value::Shared(_) => return Ok(base.then(Projection::Behind)),
                Value::Mut(target) => return Ok(target),
                Value::Key(..) => return Ok(base.then(part("*"))),
                // This opens a `Box`, which is erased.
                value
                    if value
                        .def()
                        .is_some_and(|def| self.holds_trees(state, &value) && !self.types.implements(def, "Deref")) =>
                {
                    value
                        .def()
                        .filter(|&def| def >= OWN)
                        .into_iter()
                        .for_each(|def| self.claim(Claim::Lacks(def, "deref")));
                    return Ok(base);
                }
                Value::Lent(_) => return Ok(base),
                value => (base, value),
            },
            _ => self.peel(state, base, expr).map(|(base, value, _)| (base, value))?,
        };
        let field = if let Expr::Field(field) = expr { Some(member_name(&field.member)) } else { None };
        let index = value
            .def()
            .filter(|&def| !self.types.defs[def].is_enum)
            .and_then(|def| self.types.field_index(def, 0, field.as_ref()?));
        match (&value, index) {
            (Value::Data(..) | Value::Tree(..), Some(index)) => return Ok(base.then(Projection::Field(0, index))),
            (Value::Key(..), _) => {}
            (Value::Sealed(_) | Value::Lent(_) | Value::Moved, _) => return self.unusable(&value, expr),
            _ if self.holds_trees(state, &value) => {
                return self.refuse(expr, "an overloaded `Deref` or `Index` on a tree; name the field");
            }
            _ => {
                self.havoc(state, &base, expr)?;
                let unknown = self.unknown(Kind::Plain);
                return Ok(self.temporary(state, unknown).then(Projection::Part(None)));
            }
        }
        Ok(base.then(field.map_or(Projection::Part(None), |field| part(&field))))
    }

    fn assign(&mut self, mut state: State<'a>, target: &'a Expr, value: Value<'a>) -> Step<Outs<'a>> {
        match unwrapped(target) {
            Expr::Infer(_) => Ok(vec![(state, Value::UNIT)]),
            Expr::Tuple(tuple) if !tuple.elems.iter().any(|element| matches!(element, Expr::Range(_))) => {
                let fields = self.fields_of(&mut state, &value, TUPLE, 0, tuple.elems.len(), target)?;
                tuple.elems.iter().zip(fields).try_fold(vec![(state, Value::UNIT)], |outs, (target, field)| {
                    self.each(outs, |this, state, _| this.assign(state, target, field.clone()))
                })
            }
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) | Expr::Unary(_) => {
                // The value waits in the store, so that it goes along if finding the place enters a loop.
                let held = self.temporary(&mut state, value);
                let places = self.place(state, target)?;
                self.map(places, |this, state, place| {
                    let value = this.read(state, &held, target)?;
                    this.store(state, &held, Value::Moved, target)?;
                    this.write(state, &place, value, target).map(|()| Value::UNIT)
                })
            }
            _ => self.refuse(target, "this destructuring assignment; use `let`, or assign to a tuple of places"),
        }
    }

    fn structure(&mut self, state: State<'a>, literal: &'a syn::ExprStruct) -> Step<Outs<'a>> {
        let meaning = self.meaning(self.context().routine, literal.qself.as_ref(), &literal.path, true);
        let outs = self.eval_all(state, literal.fields.iter().map(|field| &field.expr))?;
        self.each(outs, |this, mut state, given| {
            let bases = match &literal.rest {
                Some(base) => this.place(state, base)?.into_iter().map(|(state, place)| (state, Some(place))).collect(),
                None => vec![(std::mem::take(&mut state), None)],
            };
            this.map(bases, |this, state, base| match &meaning {
                &Meaning::Variant { def, variant, .. } if def >= OWN => {
                    this.fill(state, literal, (def, variant), given.clone(), base)
                }
                Meaning::Associated(Ty::Sealed(reason), _) => this.refuse(literal, reason),
                _ => {
                    let base = base.map(|base| this.read(state, &base, literal)).transpose()?;
                    this.opaque(state, given.iter().chain(&base), literal)
                }
            })
        })
    }

    fn fill(
        &mut self,
        state: &mut State<'a>,
        literal: &'a syn::ExprStruct,
        (def, variant): (DefId, usize),
        given: Vec<Value<'a>>,
        base: Option<Place>,
    ) -> Step<Value<'a>> {
        if let Some(base) = &base {
            let value = self.read(state, base, literal)?;
            if value == Value::Default {
                let default = self.default_of(&Ty::named(def, Vec::new()), literal)?;
                self.store(state, base, default, literal)?;
            }
        }
        let mut given: Vec<_> = literal.fields.iter().map(|field| member_name(&field.member)).zip(given).collect();
        let mut fields = Vec::new();
        for (index, (field, _)) in self.types.defs[def].variants[variant].fields.iter().enumerate() {
            fields.push(match (given.iter().position(|given| given.0 == *field), &base) {
                (Some(at), _) => given.swap_remove(at).1,
                (None, Some(base)) => self.take(state, &base.then(Projection::Field(variant, index)), literal)?,
                (None, None) => return Err(Interruption::IllTyped),
            });
        }
        self.construct(state, def, variant, fields, literal)
    }

    pub(super) fn construct(
        &mut self,
        state: &mut State<'a>,
        def: DefId,
        variant: usize,
        fields: Vec<Value<'a>>,
        at: At<'a>,
    ) -> Step<Value<'a>> {
        let declared = &self.types.defs[def].variants[variant].fields;
        if declared.len() != fields.len() {
            return Err(Interruption::IllTyped);
        }
        if def >= OWN && !self.types.defs[def].holds_trees && !fields.is_empty() {
            // It is a key, whose `Deref` and `Index` are unknown.
            return self.key_of(state, &Value::Data(TUPLE, 0, fields), at).map(|_| self.unknown(Kind::Plain));
        }
        if self.types.borrows_mutably(def) {
            self.claim(Claim::Lacks(def, "drop"));
        }
        let fields = fields.into_iter().zip(declared).map(|(field, (_, ty))| match field {
            Value::Default if !self.types.defs[def].holds_trees => Ok(field),
            field
                if matches!(ty, Ty::Key(_))
                    && self.types.defs[def].holds_trees
                    && field.any(&mut |part| matches!(part, Value::Closure(..) | Value::Mut(_))) =>
            {
                self.escape(state, &field, at)?;
                let unknown = self.unknown(Kind::Plain);
                self.coerce(state, unknown, ty, at)
            }
            field => self.coerce(state, field, ty, at),
        });
        Ok(Value::Data(def, variant, fields.collect::<Step<_>>()?))
    }
}
