//! The cost-counting interpreter: the paper's Figure "Big-Step Semantics", run on an explicit stack.
//!
//! A run stops at each coin, and at each branch on a key whose value the core language does not have.
//! Whoever drives it chooses a side, or clones the run to follow both.

use super::{CostModel, Expr, ExprId, FunctionId, Key, Operator, Program, Role, Site, Step, Var};
use crate::collections::{CollectVec, PushAll};
use crate::potential::{Mark, Measure, Potential};
use std::rc::Rc;

/// A tree, by its place in a [`Heap`].
pub type TreeId = usize;
pub const LEAF: TreeId = 0;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    #[default]
    Unknown,
    /// An unknown key that is taken to compare as this number does.
    Supposed(i64),
    Tree(TreeId),
    /// A key. Each of its fields is the same number.
    Number(i64),
    Tag(usize),
    Record(Rc<[Value]>),
}

impl Value {
    /// The first number in it.
    pub fn leading(&self) -> Option<i64> {
        match self {
            Self::Number(number) | Self::Supposed(number) => Some(*number),
            Self::Record(fields) => fields.iter().find_map(Self::leading),
            _ => None,
        }
    }
}

/// Nodes never change, so each keeps its measure, and runs share them.
#[derive(Clone)]
pub struct Heap(Vec<(TreeId, Value, TreeId, Measure)>);

impl Default for Heap {
    fn default() -> Self {
        Self(vec![(LEAF, Value::Unknown, LEAF, Measure { size: 1.0, rank_left: 0.0, rank_right: 0.0 })])
    }
}

impl Heap {
    pub fn node(&mut self, left: TreeId, key: Value, right: TreeId) -> TreeId {
        let (l, r) = (self.measure(left), self.measure(right));
        let measure = Measure {
            size: l.size + r.size,
            rank_left: l.rank_left + l.size.log2() + r.rank_left,
            rank_right: l.rank_right + r.size.log2() + r.rank_right,
        };
        self.0.push((left, key, right, measure));
        self.0.len() - 1
    }

    pub fn parts(&self, tree: TreeId) -> Option<(TreeId, &Value, TreeId)> {
        let (left, key, right, _) = &self.0[tree];
        (tree != LEAF).then_some((*left, key, *right))
    }

    pub fn measure(&self, tree: TreeId) -> Measure {
        self.0[tree].3
    }

    pub fn value(&self, potential: &Potential, trees: &[TreeId]) -> f64 {
        let measures = trees.iter().map(|&tree| self.measure(tree)).collect_vec();
        potential.value(&measures, &|count| self.count(trees[count.tree], count.mark))
    }

    /// The nodes that are known to have a mark. Sharing can make a tree too large to look at all of them.
    fn count(&self, tree: TreeId, mark: Mark) -> f64 {
        let (mut pending, mut count) = (vec![tree], 0.0);
        for _ in 0..1 << 16 {
            let Some(next) = pending.pop() else { break };
            if let Some((left, payload, right)) = self.parts(next) {
                count += f64::from(
                    matches!(payload, Value::Record(it) if it.get(mark.field) == Some(&Value::Tag(mark.tag))),
                );
                pending.push_all([left, right]);
            }
        }
        count
    }

    /// Runs `work`, and frees the nodes that it made.
    pub fn scratch<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let length = self.0.len();
        let result = work(self);
        self.0.truncate(length);
        result
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    Returned(Vec<TreeId>),
    Aborted,
    /// The arguments are not values of the Rust types, or the run called a function that has no body.
    Impossible,
    OutOfFuel,
    /// The run may go either way: with a probability for the first, or as unknown keys decide.
    Fork(Option<f64>),
}

#[derive(Clone)]
struct Frame {
    function: FunctionId,
    at: ExprId,
    values: Vec<Value>,
    blocks: Vec<ExprId>,
}

#[derive(Clone)]
pub struct Run<'p> {
    program: &'p Program,
    step_cost: f64,
    /// What stands for a key that the core language does not have.
    blank: Value,
    /// Callers are shared between the clones of a run until they resume.
    callers: Vec<Rc<Frame>>,
    frame: Frame,
    /// The cost so far, without the outer call.
    pub cost: f64,
    /// The site of the last return or abort in the outermost function that has one.
    pub exit: Site,
}

impl Frame {
    fn new(program: &Program, function: FunctionId, trees: &[TreeId], keys: &[Value], blank: &Value) -> Self {
        let callee = &program.functions[function];
        let mut values = vec![blank.clone(); callee.names.len()];
        callee.trees.iter().zip(trees).for_each(|(&(var, _), &tree)| values[var] = Value::Tree(tree));
        callee.keys.iter().zip(keys).for_each(|(parameter, key)| values[parameter.var] = key.clone());
        Self { function, at: 0, values, blocks: Vec::new() }
    }

    fn tree(&self, var: Var) -> TreeId {
        if let Value::Tree(tree) = self.values[var] { tree } else { LEAF }
    }

    fn trees(&self, vars: &[Var]) -> Vec<TreeId> {
        vars.iter().map(|&var| self.tree(var)).collect_vec()
    }

    fn keys(&self, keys: &[Key]) -> Vec<Value> {
        keys.iter().map(|key| self.key(key)).collect_vec()
    }

    fn key(&self, key: &Key) -> Value {
        match key {
            Key::Var(var) => self.values[*var].clone(),
            Key::Number(number) => Value::Number(*number),
            Key::Tag(tag) => Value::Tag(*tag),
            Key::Record(fields) => Value::Record(self.keys(fields).into()),
            Key::Field(key, index) => match self.key(key) {
                Value::Record(fields) => fields.get(*index).cloned().unwrap_or_default(),
                number @ (Value::Number(_) | Value::Supposed(_)) => number,
                _ => Value::Unknown,
            },
            Key::Is(key, yes, _) => match self.key(key) {
                Value::Tag(tag) => Value::Tag((yes >> tag & 1) as usize),
                _ => Value::Unknown,
            },
        }
    }
}

impl<'p> Run<'p> {
    pub fn new(program: &'p Program, function: FunctionId, trees: &[TreeId], keys: &[Value]) -> Self {
        Self::supposing(program, function, trees, keys, Value::Unknown)
    }

    /// With a [`Value::Supposed`] as `blank`, it is a likely run, which the Rust code may not have.
    pub fn supposing(
        program: &'p Program,
        function: FunctionId,
        trees: &[TreeId],
        keys: &[Value],
        blank: Value,
    ) -> Self {
        let step_cost = if program.functions[function].cost == Some(CostModel::Ticks) { 0.0 } else { 1.0 };
        let frame = Frame::new(program, function, trees, keys, &blank);
        Self { program, step_cost, blank, callers: Vec::new(), frame, cost: 0.0, exit: None }
    }

    /// Takes the first or the second side of the fork at which the run stopped.
    pub fn choose(&mut self, first: bool) {
        self.frame.at =
            self.program.functions[self.frame.function].body[self.frame.at].successors()[usize::from(!first)];
    }

    /// The same, and a variable whose tag this tells keeps that tag.
    pub fn settle(&mut self, first: bool) {
        if let Expr::If { key: Key::Var(var), yes, no, .. } =
            self.program.functions[self.frame.function].body[self.frame.at]
        {
            let tags = if first { yes } else { no };
            if tags.is_power_of_two() {
                self.frame.values[var] = Value::Tag(tags.trailing_zeros() as usize);
            }
        }
        self.choose(first);
    }

    pub fn resume(&mut self, heap: &mut Heap, fuel: &mut usize) -> Stop {
        while *fuel > 0 {
            *fuel -= 1;
            let frame = &mut self.frame;
            let body = &self.program.functions[frame.function].body;
            let Some(expr) = body.get(frame.at) else { return Stop::Impossible };
            match expr {
                Expr::Let { step: Step::Call { function, trees, keys, .. }, .. } => {
                    let callee =
                        Frame::new(self.program, *function, &frame.trees(trees), &frame.keys(keys), &self.blank);
                    *fuel = fuel.saturating_sub(callee.values.len() / 16);
                    self.callers.push(Rc::new(std::mem::replace(frame, callee)));
                    self.cost +=
                        if self.program.functions[*function].role == Role::Function { self.step_cost } else { 0.0 };
                }
                Expr::Let { step, next, .. } => {
                    frame.at = *next;
                    self.step(step, heap);
                }
                Expr::Match { tree, leaf, left, key, right, node, .. } => match heap.parts(frame.tree(*tree)) {
                    None => frame.at = *leaf,
                    Some((l, k, r)) => {
                        (frame.values[*left], frame.values[*right]) = (Value::Tree(l), Value::Tree(r));
                        frame.values[*key] = k.clone();
                        frame.at = *node;
                    }
                },
                Expr::If { key, yes, no, then, otherwise, .. } => match frame.key(key) {
                    Value::Tag(tag) if yes >> tag & 1 == 1 => frame.at = *then,
                    Value::Tag(tag) if no >> tag & 1 == 1 => frame.at = *otherwise,
                    _ => return Stop::Fork(None),
                },
                Expr::Coin { probability, .. } => return Stop::Fork(Some(probability.to_f64())),
                Expr::Block { body, .. } => {
                    frame.blocks.push(frame.at);
                    frame.at = *body;
                }
                Expr::Jump { label, trees, keys } => loop {
                    let Some(block) = frame.blocks.pop() else { return Stop::Impossible };
                    if let Expr::Block { label: found, trees: to_trees, keys: vars, next, .. } = &body[block]
                        && found == label
                    {
                        to_trees
                            .iter()
                            .zip(trees)
                            .for_each(|(&to, &from)| frame.values[to] = frame.values[from].clone());
                        vars.iter().zip(frame.keys(keys)).for_each(|(&var, key)| frame.values[var] = key);
                        frame.at = *next;
                        break;
                    }
                },
                Expr::Return { trees, keys, site } => {
                    let (trees, keys) = (frame.trees(trees), frame.keys(keys));
                    self.exit = site.or(self.exit);
                    let Some(caller) = self.callers.pop() else { return Stop::Returned(trees) };
                    *frame = Rc::unwrap_or_clone(caller);
                    if let Expr::Let { step: Step::Call { to_trees, to_keys, .. }, next, .. } =
                        &self.program.functions[frame.function].body[frame.at]
                    {
                        to_trees.iter().zip(trees).for_each(|(&var, tree)| frame.values[var] = Value::Tree(tree));
                        to_keys.iter().zip(keys).for_each(|(&var, key)| frame.values[var] = key);
                        frame.at = *next;
                    }
                }
                Expr::Abort { site } => {
                    self.exit = *site;
                    return Stop::Aborted;
                }
                Expr::Absurd => return Stop::Impossible,
            }
        }
        Stop::OutOfFuel
    }

    fn step(&mut self, step: &Step, heap: &mut Heap) {
        let frame = &mut self.frame;
        match step {
            Step::Leaf { to } => frame.values[*to] = Value::Tree(LEAF),
            Step::Node { to, left, key, right } => {
                frame.values[*to] = Value::Tree(heap.node(frame.tree(*left), frame.key(key), frame.tree(*right)));
            }
            Step::Compare { to, by, left, right, .. } => {
                // A comparator that is an argument of the run may be the natural order.
                let natural = by.as_ref().is_none_or(|by| matches!(frame.key(by), Value::Number(_)));
                let number = |key: &Key| match frame.key(key) {
                    Value::Number(number) => Some(number),
                    other => other.leading().filter(|_| self.blank != Value::Unknown),
                };
                frame.values[*to] = match (number(left), number(right)) {
                    (Some(a), Some(b)) if natural => Value::Tag((a.cmp(&b) as i8 + 1) as usize),
                    _ => Value::Unknown,
                };
            }
            Step::Compute { to, operator, operands } => {
                let number = |key: &Key| if let Value::Number(number) = frame.key(key) { Some(number) } else { None };
                let value = match (operator, frame.key(&operands[0])) {
                    (Operator::Select, Value::Tag(tag)) => operands.get(tag + 1).map(|chosen| frame.key(chosen)),
                    (_, Value::Number(a)) if operands.len() == 1 => operator.apply(&[a]).map(Value::Number),
                    (_, Value::Number(a)) => {
                        number(&operands[1]).and_then(|b| operator.apply(&[a, b])).map(Value::Number)
                    }
                    _ => None,
                };
                frame.values[*to] = value.unwrap_or_else(|| self.blank.clone());
            }
            Step::Copy { to, from } => frame.values[*to] = frame.key(from),
            Step::Count => self.cost += self.step_cost,
            Step::Tick(amount) => self.cost += amount.to_f64(),
            Step::Walk(tree) => self.cost += heap.measure(frame.tree(*tree)).size,
            Step::Rekey { to, from } => frame.values[*to] = frame.values[*from].clone(),
            Step::Forget | Step::Call { .. } => {}
        }
    }
}
