//! Runs the statements of a body on every way through it at once.

use super::emit::Sides;
use super::meet::Meeting;
use super::store::Store;
use super::value::{CellId, State, Value};
use super::ways::Loops;
use super::{Functions, Interruption, Lowering, branches, calls, clones, join, loops, trees};
use crate::collections::{CollectVec, PushAll};
use crate::flow::Program;
use crate::flow::body::{Body, Callee, Cost, Label, LocalId, Place, Rvalue, Statement, Stop, Switch, Test};
use crate::language::{Expr, Key, Step};
use crate::limits::{self, Limit};
use crate::source::Site;
use std::rc::Rc;

pub type States<'a> = Vec<State<'a>>;

/// One pass over one function, its loops and what it inlines.
pub struct Evaluator<'e, 'a> {
    pub program: &'e Program<'e, 'a>,
    pub functions: &'e mut Functions<'a>,
    /// The bodies that are being evaluated. A local's depth counts from 1.
    pub frames: Vec<Rc<Body<'a>>>,
    /// The states that have left for a label, at some depth, and wait for its block to end.
    pub exits: Vec<(usize, Label, State<'a>)>,
    pub loops: Loops<'a>,
    /// The last site that was passed, for limits.
    pub site: Site<'a>,
    pub steps: usize,
    pub nesting: usize,
}

impl<'a> Evaluator<'_, 'a> {
    pub fn store<'s>(&'s mut self, state: &'s mut State<'a>) -> Store<'s, 'a> {
        Store { program: self.program, out: &mut self.functions.out, state, site: self.site }
    }

    pub fn cell(&self, local: LocalId) -> CellId {
        CellId { depth: self.frames.len(), local }
    }

    pub fn limit(&self, limit: Limit) -> Interruption<'a> {
        Interruption::Refused(self.functions.out.visible(self.site).limit(limit))
    }

    pub fn catch(&mut self, label: Label) -> States<'a> {
        let depth = self.frames.len();
        self.exits.extract_if(.., |exit| (exit.0, exit.1) == (depth, label)).map(|exit| exit.2).collect_vec()
    }

    pub fn run(&mut self, mut states: States<'a>, statements: &[Statement<'a>]) -> Lowering<'a, States<'a>> {
        if self.nesting > 2 * limits::DEPTH {
            return Err(self.limit(Limit::Nesting));
        }
        self.nesting += 1;
        for statement in statements {
            if states.is_empty() {
                break;
            }
            self.steps += states.len();
            if self.steps > 4 * limits::EVALUATIONS {
                return Err(self.limit(Limit::Lowering));
            }
            states = self.statement(states, statement)?;
            if matches!(statement, Statement::Dead(_) | Statement::Block(..)) {
                states = self.close_loops(states)?;
            }
        }
        self.nesting -= 1;
        Ok(states)
    }

    pub fn close_loops(&mut self, states: States<'a>) -> Lowering<'a, States<'a>> {
        self.loops.close(self.program, &mut self.functions.out, states, self.site)
    }

    fn statement(&mut self, mut states: States<'a>, statement: &Statement<'a>) -> Lowering<'a, States<'a>> {
        let depth = self.frames.len();
        match statement {
            Statement::Assign(target, value, site) => {
                self.site = *site;
                states.iter_mut().try_for_each(|state| self.assign(state, target, value))?;
            }
            Statement::Call(result, callee, arguments, site) => {
                self.site = *site;
                return self.call(states, *result, *callee, arguments);
            }
            Statement::Switch(switch) => return self.switch(states, switch),
            Statement::Block(label, body) => return self.block(states, *label, body),
            Statement::Loop(repeat) => {
                return states
                    .into_iter()
                    .map(|state| loops::evaluate(self, state, repeat))
                    .collect::<Lowering<Vec<_>>>()
                    .map(|all| all.concat());
            }
            Statement::Exit(label) => self.exits.push_all(states.drain(..).map(|state| (depth, *label, state))),
            Statement::Spend(cost, site) => {
                let step = if let Cost::Tick(amount) = cost { Step::Tick(*amount) } else { Step::Count };
                states.iter_mut().for_each(|state| self.functions.out.emit(state, step.clone(), Some(*site)));
            }
            Statement::Stop(stop) => self.stop(states.drain(..), stop)?,
            Statement::Dead(locals) => {
                for state in &mut states {
                    locals.iter().for_each(|&local| {
                        state.cell_mut(CellId { depth, local }).into_iter().for_each(|cell| cell.is_dead = true)
                    });
                    state.sweep();
                }
            }
            // Helpers' branches say less than their callers'.
            Statement::Branch(site) if depth == 1 => {
                let site = self.functions.out.site(*site);
                states.iter_mut().for_each(|state| state.branch = site);
            }
            Statement::Branch(_) => {}
        }
        Ok(states)
    }

    fn stop(&mut self, states: impl Iterator<Item = State<'a>>, stop: &Stop<'a>) -> Lowering<'a, ()> {
        let out = &mut self.functions.out;
        let end = match stop {
            Stop::Abort(site) => Expr::Abort { site: out.site(*site) },
            Stop::Unreachable => Expr::Absurd,
            Stop::Refused(refusal) => {
                return Err(Interruption::Refused(crate::source::Refusal {
                    site: out.visible(refusal.site),
                    ..refusal.clone()
                }));
            }
        };
        states.for_each(|state| out.finish(&state, end.clone()));
        Ok(())
    }

    fn block(&mut self, states: States<'a>, label: Label, body: &[Statement<'a>]) -> Lowering<'a, States<'a>> {
        let outer = states[0].branch;
        let ends = self.run(states, body)?;
        let states = self.catch(label).into_iter().chain(ends).collect_vec();
        let ways = states.len();
        let states = join::join(self.program, &mut self.functions.out, states, self.site);
        let mut states = Meeting { program: self.program, out: &mut self.functions.out, site: self.site }.join(states);
        if let ([state], 2..) = (&mut states[..], ways) {
            state.branch = outer;
        }
        Ok(states)
    }

    fn switch(&mut self, states: States<'a>, switch: &Switch<'a>) -> Lowering<'a, States<'a>> {
        let (mut yes, mut no) = (Vec::new(), Vec::new());
        self.site = switch.site;
        for state in states {
            let [then, otherwise] = self.test(state, &switch.test)?;
            yes.push_all(then);
            no.push_all(otherwise);
        }
        let mut ends = self.run(yes, &switch.then)?;
        ends.push_all(self.run(no, &switch.otherwise)?);
        Ok(ends)
    }

    fn test(&mut self, mut state: State<'a>, test: &Test<'a>) -> Lowering<'a, Sides<'a>> {
        let (depth, store) = (self.frames.len(), &mut self.store(&mut state));
        match test {
            Test::Variant(place, variant) => {
                store.read(depth, place).and_then(|value| branches::variant(store, &value, place.ty, *variant))
            }
            Test::Equals(place, number) => {
                store.read(depth, place).and_then(|value| branches::equals(store, &value, *number))
            }
            Test::Index(place, index) => {
                store.read(depth, place).and_then(|value| branches::index(store, &value, *index))
            }
            Test::Coin(probability) => Ok(branches::coin(store, *probability)),
            Test::Unknown => Ok(store.out.either_way(std::mem::take(store.state), store.site)),
        }
    }

    fn assign(&mut self, state: &mut State<'a>, target: &Place<'a>, value: &Rvalue<'a>) -> Lowering<'a, ()> {
        let (depth, body) = (self.frames.len(), self.frames[self.frames.len() - 1].clone());
        let (store, local) = (&mut self.store(state), &body.locals[target.local]);
        let value = match value {
            Rvalue::Move(place) | Rvalue::Copy(place) => store.take(depth, place, matches!(value, Rvalue::Move(_)))?,
            Rvalue::Share(place) => store.read(depth, place).and_then(|value| store.freeze(value, 0))?,
            Rvalue::Borrow(place) => store.borrow(depth, place)?,
            Rvalue::Build(variant, fields) => {
                let ty = if matches!(target.ty.head, crate::typing::Head::Never) {
                    store.program.types.unit()
                } else {
                    target.ty
                };
                let mut value = Value::Data(
                    ty,
                    *variant,
                    fields.iter().map(|&local| store.state.consume(CellId { depth, local })).collect_vec(),
                );
                if value.has_loans() && store.hides_loans(ty) {
                    store.release(&mut value, &|_| true)?;
                }
                value
            }
            Rvalue::Number(number) => Value::Key(Key::Number(*number)),
            Rvalue::Unknown => store.out.unknown(),
            Rvalue::Function(instance) => Value::Function(*instance),
        };
        if !local.name.is_empty() {
            store.expect_uncaptured(depth, target)?;
        }
        if !target.path.is_empty() {
            return store.write(depth, target, value);
        }
        if depth == 1 && !local.name.is_empty() {
            name_tree(store, &value, &local.name)?;
        }
        store.state.define(CellId { depth, local: target.local }, local.ty, value);
        Ok(())
    }

    fn call(
        &mut self,
        mut states: States<'a>,
        result: LocalId,
        callee: Callee<'a>,
        arguments: &[LocalId],
    ) -> Lowering<'a, States<'a>> {
        let (body, cell) = (self.frames[self.frames.len() - 1].clone(), self.cell(result));
        let (output, site, mut ways) = (&body.locals[result], self.site, Vec::new());
        let arguments = arguments.iter().map(|&local| (self.cell(local), body.locals[local].ty)).collect_vec();
        let mut with_values = || {
            states
                .drain(..)
                .map(|mut state| (arguments.iter().map(|it| state.consume(it.0)).collect_vec(), state))
                .collect_vec()
        };
        let is_named = self.frames.len() == 1 && !output.name.is_empty();
        match callee {
            Callee::Free(instance) => ways = calls::inline(self, with_values(), instance)?,
            Callee::Counted(instance) => ways = calls::counted(self, with_values(), instance)?,
            Callee::Pointer => {
                for call in with_values() {
                    ways.push_all(calls::through_pointer(self, call)?);
                    self.site = site;
                }
            }
            _ => {
                self.functions.seed =
                    self.functions.seed.or(matches!(callee, Callee::Seed).then(|| self.functions.out.visible(site)));
                for (values, mut state) in with_values() {
                    let (store, first) =
                        (&mut self.store(&mut state), arguments.first().map_or(output.ty, |first| first.1));
                    match callee {
                        Callee::Compare(comparison) => {
                            ways.push_all(branches::compare(store, comparison, [&values[0], &values[1]], first)?)
                        }
                        _ => primitive(store, callee, &values, first).map(|value| ways.push((state, value)))?,
                    }
                }
            }
        }
        self.site = site;
        for (mut state, value) in ways {
            if is_named {
                name_tree(&mut self.store(&mut state), &value, &output.name)?;
            }
            state.define(cell, output.ty, value);
            states.push(state);
        }
        Ok(states)
    }
}

/// Messages call a tree by the first variable that holds it.
fn name_tree<'a>(store: &mut Store<'_, 'a>, value: &Value<'a>, name: &str) -> Lowering<'a, ()> {
    let target = if let Value::Loan(target) = value { &store.load(target)? } else { value };
    if let &Value::Tree(tree) = target
        && (store.out.names[tree].contains('.') || store.out.names[tree].starts_with("result"))
        && store.out.draft(store.state.function).header.trees.iter().all(|parameter| parameter.0 != tree)
    {
        store.out.names[tree] = name.to_owned();
    }
    Ok(())
}

/// `first` is the type of the first argument.
fn primitive<'a>(
    store: &mut Store<'_, 'a>,
    callee: Callee<'a>,
    values: &[Value<'a>],
    first: crate::typing::Ty<'a>,
) -> Lowering<'a, Value<'a>> {
    match (callee, values) {
        (Callee::Clone, [original]) => return clones::clone(store, original, first.pointee().unwrap_or(first)),
        (Callee::Not, [truth]) => return branches::not(store, truth),
        (Callee::Logic(operator), [a, b]) => return branches::logic(store, operator, [a, b]),
        (Callee::Discriminant, [flag]) => return branches::discriminant(store, flag),
        (Callee::Size, [tree]) => {
            let tree = trees::build(store, tree, first)?;
            store.out.emit(store.state, Step::Walk(tree), Some(store.site));
            return Ok(store.out.unknown());
        }
        _ => {}
    }
    let keys = values.iter().map(|value| store.key(value)).collect::<Lowering<Vec<_>>>()?;
    Ok(Value::Key(match (callee, &keys[..]) {
        (Callee::Convert, [key]) => store.out.copy(store.state, key.clone()),
        (Callee::Compute(operator), _) => {
            let to = store.out.var("");
            store.out.emit(store.state, Step::Compute { to, operator, operands: keys }, None);
            Key::Var(to)
        }
        (Callee::View(name), [key]) => key.field(name),
        (Callee::CompareBy, [by, .., right]) => {
            branches::answer(store, Some(by.clone()), [keys[keys.len() - 2].clone(), right.clone()], true)
        }
        (Callee::Foreign { pure: true }, _) => return Ok(store.out.unknown()),
        _ => {
            store.out.emit(store.state, Step::Forget, None);
            return Ok(store.out.unknown());
        }
    }))
}
