//! Builds the flow form of one typed body, for one list of generic arguments.

mod calls;
mod control;
mod numbers;
mod patterns;
mod places;
mod primitives;
mod values;

use super::body::{Body, Facts, Instance, Label, Local, LocalId, Place, Rvalue, Statement, Stop, Switch, Test, Use};
use super::{Program, captures, liveness, tail_calls};
use crate::collections::CollectVec;
use crate::limits::{self, Limit};
use crate::source::{Def, Refusal, Site};
use crate::typing::body::{self as typed, PatternKind};
use crate::typing::{Head, Ty, Types};
use std::rc::Rc;

/// Where the jumps to one of the typed body's labels go.
#[derive(Clone, Copy)]
struct Target {
    typed: Label,
    leaves: Label,
    repeats: Label,
    result: LocalId,
}

struct Builder<'b, 'a> {
    program: &'b Program<'b, 'a>,
    types: &'b Types<'a>,
    typed: &'b typed::Body<'a>,
    arguments: &'a [Ty<'a>],
    /// The typed body's locals, and then the temporaries.
    locals: Vec<Local<'a>>,
    /// The number of the function or closure that is being built.
    owner: usize,
    statements: Vec<Statement<'a>>,
    facts: Facts<'a>,
    targets: Vec<Target>,
    labels: usize,
    /// The number of statements so far, and whether any may be passed over.
    count: usize,
    has_branched: bool,
}

pub(super) fn function<'a>(
    program: &Program<'_, 'a>,
    def: Def<'a>,
    instance: Instance<'a>,
) -> Result<Body<'a>, Refusal<'a>> {
    let (types, typed) = (program.types, program.types.body(def)?);
    let (statements, facts, targets) = Default::default();
    let mut builder = Builder {
        program,
        types,
        typed: &typed,
        arguments: instance.args(),
        locals: Vec::new(),
        owner: 0,
        statements,
        facts,
        targets,
        labels: 0,
        count: 0,
        has_branched: false,
    };
    builder.locals = typed
        .locals
        .iter()
        .map(|it| Local { name: it.name.clone(), ty: builder.ty(it.ty), owner: it.owner })
        .collect_vec();
    let (parameters, result) = builder.function(0);
    if builder.count > limits::EVALUATIONS {
        return Err(Site::of(def).limit(Limit::Lowering));
    }
    for &(ty, site) in &typed.hidden {
        // A closure in code that cannot run has no body.
        let ty = builder.ty(ty);
        if !ty.any(&mut |part| matches!(part.head, Head::Closure(..)) && program.all_fields(part).is_empty()) {
            program.may_escape(ty, site)?;
        }
    }
    let Builder { locals, statements, facts, labels, .. } = builder;
    let mut body = Body { instance, locals, parameters, result, statements, facts };
    tail_calls::into_loop(types, &mut body, labels, Site::of(def));
    liveness::insert_deaths(&mut body.statements, &body.parameters, result);
    Ok(body)
}

impl<'b, 'a> Builder<'b, 'a> {
    /// The parameters and the result of the function or of a closure.
    fn function(&mut self, number: usize) -> (Vec<LocalId>, LocalId) {
        let (function, mut parameters) = (&self.typed.functions[number], Vec::new());
        for pattern in &function.parameters {
            parameters.push(match *pattern.kind {
                PatternKind::Bind(local, None, None) => local,
                _ => {
                    let whole = self.temporary(self.ty(pattern.ty));
                    self.irrefutable(pattern, &self.whole(whole), true);
                    whole
                }
            });
        }
        let (result, leaves) = (self.temporary(self.ty(function.output)), self.label());
        self.targets.push(Target { typed: function.label, leaves, repeats: leaves, result });
        self.block(leaves, |this| this.into(result, &function.value));
        self.targets.pop();
        (parameters, result)
    }

    /// Builds a closure's body for the program, and its value here.
    fn closure(&mut self, result: LocalId, number: usize, closure: Ty<'a>, site: Site<'a>) {
        let outer =
            (self.owner, std::mem::take(&mut self.statements), std::mem::take(&mut self.facts), self.has_branched);
        self.owner = number;
        let environment = self.temporary(self.types.reference(true, closure));
        let (parameters, own_result) = self.function(number);
        let (mut statements, facts) =
            (std::mem::replace(&mut self.statements, outer.1), std::mem::replace(&mut self.facts, outer.2));
        (self.owner, self.has_branched) = (outer.0, outer.3);

        let captures =
            captures::find(self.program, &mut statements, &self.locals, (number, self.typed.functions[number].is_move));
        captures::redirect(&mut statements, &captures, environment, closure);
        let mut fields = Vec::new();
        for capture in captures {
            let ty = if capture.is_borrowed { self.types.reference(true, capture.place.ty) } else { capture.place.ty };
            let value = match capture.usage {
                _ if capture.is_borrowed => Rvalue::Borrow(capture.place),
                Use::Move => Rvalue::Move(capture.place),
                Use::Read if !self.typed.functions[number].is_move => Rvalue::Share(capture.place),
                _ => Rvalue::Copy(capture.place),
            };
            fields.push(self.value(ty, value, site));
        }
        let held = self.types.ty(Head::Tuple, fields.iter().map(|&field| self.locals[field].ty).collect_vec());
        let parameters = [vec![environment], parameters].concat();
        liveness::insert_deaths(&mut statements, &parameters, own_result);
        self.count += self.locals.len() / 16;
        let body =
            Body { instance: closure, locals: self.locals.clone(), parameters, result: own_result, statements, facts };
        self.program.captures.borrow_mut().insert(closure, held);
        self.program.bodies.borrow_mut().insert(closure, Some(Ok(Rc::new(body))));
        self.assign(result, Rvalue::Build(0, fields), site);
    }

    /// A type of the typed body, before the generic arguments are put in.
    fn generic(&self, ty: Ty<'a>) -> Ty<'a> {
        self.typed.solved(self.types, ty)
    }

    fn ty(&self, ty: Ty<'a>) -> Ty<'a> {
        self.types.instantiate(self.generic(ty), self.arguments)
    }

    fn temporary(&mut self, ty: Ty<'a>) -> LocalId {
        self.locals.push(Local { name: String::new(), ty, owner: self.owner });
        self.locals.len() - 1
    }

    fn whole(&self, local: LocalId) -> Place<'a> {
        Place { local, path: Vec::new(), ty: self.locals[local].ty }
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        self.labels
    }

    fn push(&mut self, statement: Statement<'a>) {
        self.count += 1;
        self.statements.push(statement);
    }

    fn assign(&mut self, local: LocalId, value: Rvalue<'a>, site: Site<'a>) {
        self.push(Statement::Assign(self.whole(local), value, site));
    }

    /// A temporary with this value.
    fn value(&mut self, ty: Ty<'a>, value: Rvalue<'a>, site: Site<'a>) -> LocalId {
        let local = self.temporary(ty);
        self.assign(local, value, site);
        local
    }

    /// The statements that `build` makes, set apart.
    fn apart(&mut self, build: impl FnOnce(&mut Self)) -> Vec<Statement<'a>> {
        let outer = std::mem::take(&mut self.statements);
        build(self);
        std::mem::replace(&mut self.statements, outer)
    }

    fn block(&mut self, label: Label, build: impl FnOnce(&mut Self)) {
        let body = self.apart(build);
        self.push(Statement::Block(label, body));
    }

    fn switch(
        &mut self,
        test: Test<'a>,
        site: Site<'a>,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        self.has_branched = true;
        self.facts.touches |= match &test {
            Test::Variant(place, _) => self.types.holds_trees(place.ty),
            test => matches!(test, Test::Coin(_)),
        };
        let (then, otherwise) = (self.apart(then), self.apart(otherwise));
        self.push(Statement::Switch(Box::new(Switch { test, then, otherwise, site })));
    }

    /// It is reported only if a proof comes this way.
    fn refuse(&mut self, refusal: Refusal<'a>) {
        self.facts.refusal.get_or_insert_with(|| refusal.clone());
        self.push(Statement::Stop(Stop::Refused(refusal)));
    }
}
