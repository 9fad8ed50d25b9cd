//! One way through a function, a step at a time.
//!
//! A variable is bound once, and ways are followed depth first. So the ways of a call share its variables: each
//! overwrites only those that no waiting way has bound yet.

use super::forest::{Asking, Forest, Tree};
use super::keys::{Symbol, Value};
use crate::collections::CollectVec;
use crate::language::{EQUAL, Expr, ExprId, Function, GREATER, Key, LESS, Step, UNORDERED, Var, reversed};
use crate::linear::Linear;
use crate::rational::Rational;
use std::cell::RefCell;
use std::rc::Rc;

/// The fields of a payload in which a compared key is looked for.
pub const FIELDS: usize = 8;

#[derive(Clone)]
pub struct Frame<'p> {
    pub function: &'p Function,
    /// The symbol of its first variable.
    first: usize,
    values: RefCell<Vec<Value>>,
    /// The call in which this one is run through.
    pub caller: Option<(Rc<Frame<'p>>, ExprId)>,
}

/// A block that a way is inside.
struct Entered {
    label: Symbol,
    block: ExprId,
    tags: usize,
    /// The versions of the ways that have left it with nothing to hand over.
    left: RefCell<Vec<usize>>,
    outer: Option<Rc<Entered>>,
}

#[derive(Clone)]
pub struct Walk<'p> {
    pub frame: Rc<Frame<'p>>,
    pub at: ExprId,
    pub forest: Forest<'p>,
    /// Two ways in one block with the same version know the same about trees and levels.
    pub version: usize,
    pub calls: i64,
    pub ticks: Rational,
    /// It has run through a recursive call.
    pub is_unrolled: bool,
    /// Code may have changed a key in place.
    pub has_forgotten: bool,
    /// The keys that have been compared since then, each pair with its answer.
    pub answers: Vec<(Value, Value, Symbol)>,
    block: Option<Rc<Entered>>,
}

/// What a step leaves to be done.
pub enum Next {
    Go,
    /// Go on, and also from this expression.
    Also(ExprId),
    /// This way cannot happen, or another covers it.
    Drop,
    /// It is at a call, a return, an abort, or a walk of a whole tree.
    Stop,
}

impl<'p> Frame<'p> {
    /// Takes as many `symbols` as the function has variables. `values` are its trees, and then its keys.
    pub fn new(function: &'p Function, values: Vec<Value>, symbols: &mut usize) -> Self {
        let first = std::mem::replace(symbols, *symbols + function.names.len());
        let frame = Self { function, first, values: vec![Value::Opaque; function.names.len()].into(), caller: None };
        let parameters = function.trees.iter().map(|tree| tree.0).chain(function.keys.iter().map(|key| key.var));
        parameters.zip(values).for_each(|(var, value)| frame.set(var, value));
        frame
    }

    fn set(&self, var: Var, value: Value) {
        self.values.borrow_mut()[var] = value;
    }

    /// A copy for a way that waits, while others go on.
    pub fn detached(&self) -> Rc<Self> {
        Rc::new(Self { caller: self.caller.as_ref().map(|(caller, at)| (caller.detached(), *at)), ..self.clone() })
    }

    /// A name for a key that is the same wherever it is written so.
    pub fn symbol(&self, key: &Key) -> Option<Symbol> {
        match key {
            Key::Var(var) => Some(Symbol(self.first + var, 0)),
            Key::Field(record, index) => self.symbol(record)?.field(*index),
            _ => None,
        }
    }
}

impl<'p> Walk<'p> {
    pub fn new(frame: Frame<'p>, forest: Forest<'p>) -> Self {
        let (frame, ticks) = (Rc::new(frame), Rational::ZERO);
        let (is_unrolled, has_forgotten, answers, block) = Default::default();
        Self { frame, at: 0, forest, version: 0, calls: 0, ticks, is_unrolled, has_forgotten, answers, block }
    }

    pub fn expr(&self) -> &'p Expr {
        &self.frame.function.body[self.at]
    }

    pub fn tree(&mut self, var: Var) -> usize {
        let value = self.frame.values.borrow()[var].clone();
        if let Value::Tree(tree) = value { tree } else { self.forest.add(Tree::Wild(None)) }
    }

    pub fn key(&self, key: &Key) -> Asking<Value> {
        let value = match key {
            Key::Var(var) => self.frame.values.borrow()[*var].clone(),
            Key::Number(number) => Value::number(Linear::constant(*number)),
            Key::Tag(tag) => Value::Tag(*tag),
            Key::Record(fields) => Value::Record(self.keys(fields)?.into()),
            Key::Field(record, index) => self.forest.field(&self.key(record)?, *index)?,
            Key::Is(key, yes, no) => {
                self.forest.has_tag(&self.key(key)?, *yes, *no)?.map_or(Value::Opaque, |yes| Value::Tag(yes.into()))
            }
        };
        Ok(if let Value::Opaque = value { self.frame.symbol(key).map_or(value, Value::Unknown) } else { value })
    }

    pub fn keys(&self, keys: &[Key]) -> Asking<Vec<Value>> {
        keys.iter().map(|key| self.key(key)).collect()
    }

    /// The trees, and then the keys.
    pub fn values(&mut self, trees: &[Var], keys: &[Key]) -> Asking<Vec<Value>> {
        let keys = self.keys(keys)?;
        Ok(trees.iter().map(|&var| Value::Tree(self.tree(var))).chain(keys).collect_vec())
    }

    /// Goes on after the call at which the way stands.
    pub fn receive(&mut self, values: Vec<Value>) {
        if let Expr::Let { step: Step::Call { to_trees, to_keys, .. }, next, .. } = self.expr() {
            let values = values.into_iter().chain(std::iter::repeat(Value::Opaque));
            to_trees.iter().chain(to_keys).zip(values).for_each(|(&var, value)| self.frame.set(var, value));
            self.at = *next;
        }
    }

    pub fn forget(&mut self) {
        self.answers.clear();
        self.has_forgotten = true;
    }

    /// Whether a recursive call is given, at the roots of two trees, both sides of a comparison that has been made.
    /// Running through it then tells its answer, as in a merge that calls itself with the trees exchanged.
    pub fn may_compare_again(&self, values: &[Value]) -> bool {
        let holder = |key: &Value| {
            let &Value::Unknown(key) = key else { return None };
            let is_it = |node, index| matches!(self.forest.key_of(node, index), Value::Unknown(it) if key.steps_from(it).is_some());
            values.iter().position(|value| matches!(*value, Value::Tree(node) if (0..FIELDS).any(|at| is_it(node, at))))
        };
        !self.is_unrolled && self.answers.iter().any(|it| holder(&it.0).zip(holder(&it.1)).is_some_and(|(a, b)| a != b))
    }

    /// Takes a step, or changes nothing that is known and asks.
    pub fn advance(&mut self) -> Asking<Next> {
        match *self.expr() {
            Expr::Let { step: Step::Call { .. } | Step::Walk(_), .. } | Expr::Return { .. } | Expr::Abort { .. } => {
                return Ok(Next::Stop);
            }
            Expr::Let { ref step, next, .. } => {
                self.step(step)?;
                self.at = next;
            }
            Expr::Match { tree, leaf, left, key, right, node: inside, .. } => {
                let node = self.tree(tree);
                let parts = self.forest.parts(node)?;
                if let Some(parts) = parts {
                    self.frame.set(left, Value::Tree(parts[0]));
                    self.frame.set(key, Value::Payload { node, field: 0, depth: 0 });
                    self.frame.set(right, Value::Tree(parts[1]));
                }
                self.at = if parts.is_some() { inside } else { leaf };
            }
            Expr::If { ref key, yes, no, then, otherwise, .. } => {
                let answer = self.forest.has_tag(&self.key(key)?, yes, no)?;
                self.at = if answer == Some(false) { otherwise } else { then };
                return Ok(if answer.is_none() { Next::Also(otherwise) } else { Next::Go });
            }
            Expr::Coin { heads, tails, .. } => {
                self.at = heads;
                return Ok(Next::Also(tails));
            }
            Expr::Block { label, body, .. } => {
                let (label, tags, outer) =
                    (Symbol(self.frame.first + label, 0), self.forest.tags.len(), self.block.take());
                self.block = Some(Rc::new(Entered { label, block: self.at, tags, left: RefCell::default(), outer }));
                self.at = body;
            }
            Expr::Jump { label, ref trees, ref keys } => return self.jump(label, trees, keys),
            Expr::Absurd => return Ok(Next::Drop),
        }
        Ok(Next::Go)
    }

    fn jump(&mut self, label: Var, trees: &[Var], keys: &[Key]) -> Asking<Next> {
        let mut values = self.values(trees, keys)?;
        let mut blocks = std::iter::successors(self.block.clone(), |entered| entered.outer.clone());
        let Some(entered) = blocks.find(|it| it.label == Symbol(self.frame.first + label, 0)) else {
            return Ok(Next::Stop);
        };
        let Expr::Block { is_free, trees, keys, next, .. } = &self.frame.function.body[entered.block] else {
            return Ok(Next::Stop);
        };
        // Once it has forgotten its branches on keys, such a way covers every other of its version.
        if *is_free && values.iter().all(|value| matches!(value, Value::Opaque | Value::Unknown(_))) {
            if entered.left.borrow().contains(&self.version) {
                return Ok(Next::Drop);
            }
            entered.left.borrow_mut().push(self.version);
            self.forest.tags.truncate(entered.tags);
            values.fill(Value::Opaque);
        }
        trees.iter().chain(keys).zip(values).for_each(|(&var, value)| self.frame.set(var, value));
        (self.block, self.at) = (entered.outer.clone(), *next);
        Ok(Next::Go)
    }

    /// What a new node's payload holds at the end of a path.
    fn content(&self, mut key: &Key, mut path: &[usize]) -> Asking<Value> {
        while let (Key::Record(fields), [index, rest @ ..]) = (key, path)
            && *index < fields.len()
        {
            (key, path) = (&fields[*index], rest);
        }
        path.iter().try_fold(self.key(key)?, |record, &index| self.forest.field(&record, index))
    }

    fn step(&mut self, step: &Step) -> Asking<()> {
        let (to, value) = match *step {
            Step::Leaf { to } => (to, Value::Tree(self.forest.leaf())),
            Step::Node { to, left, ref key, right } => {
                let fields = &self.forest.rules.invariant.fields;
                let contents = fields.iter().map(|field| self.content(key, &field.path)).collect::<Asking<_>>()?;
                let parts = [self.tree(left), self.tree(right)];
                let node = self.forest.add(Tree::Built { parts, contents });
                if !self.answers.is_empty()
                    && let Ok(payload) = self.key(key)
                {
                    self.forest.payloads.push((node, payload));
                }
                (to, Value::Tree(node))
            }
            Step::Rekey { to, from } => {
                self.forest.is_rekeyed = true;
                (to, Value::Tree(self.tree(from)))
            }
            Step::Compute { to, operator, ref operands } => (to, self.forest.compute(operator, &self.keys(operands)?)?),
            Step::Compare { to, by: None, ref left, ref right, total } => {
                (to, self.compare(to, self.key(left)?, self.key(right)?, total)?)
            }
            Step::Compare { to, .. } | Step::Copy { to, .. } => (to, Value::Opaque),
            Step::Forget | Step::Count | Step::Tick(_) | Step::Call { .. } | Step::Walk(_) => {
                match *step {
                    Step::Count => self.calls += 1,
                    Step::Tick(amount) => self.ticks += amount,
                    _ => self.forget(),
                }
                return Ok(());
            }
        };
        self.frame.set(to, value);
        Ok(())
    }

    fn compare(&mut self, to: Var, left: Value, right: Value, total: bool) -> Asking<Value> {
        if let (Value::Number(a), Value::Number(b)) = (&left, &right) {
            return self.forest.order(a, b).map(Value::Tag);
        }
        if let Some(known) = self.answers.iter().find(|known| known.0 == left && known.1 == right) {
            return Ok(Value::Unknown(known.2));
        }
        let (answer, any) =
            (Symbol(self.frame.first + to, 0), LESS | EQUAL | GREATER | if total { 0 } else { UNORDERED });
        let exchanged = self.answers.iter().find(|known| known.0 == right && known.1 == left);
        let possible = exchanged.map_or(any, |known| reversed(self.forest.possible(known.2)) & any);
        self.forest.tags.push((answer, if possible == 0 { any } else { possible }));
        if [&left, &right].iter().all(|key| matches!(key, Value::Unknown(_) | Value::Number(_))) {
            self.answers.push((left, right, answer));
        }
        Ok(Value::Unknown(answer))
    }
}
