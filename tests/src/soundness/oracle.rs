//! An evaluator of core programs that shares no code with the analysis, and follows every outcome of a run.
//!
//! Keys are opaque. An adversary answers each question about them, bound only by its earlier answers.

use super::trees::{Forest, Sums};
use amortised_analysis::language::{CostModel, Expr, ExprId, FunctionId, Key, Program, Role, Step, Tags, Var};
use amortised_analysis::potential::Potential;
use fastrand::Rng;
use std::rc::Rc;

/// The levels of a clone that get new keys.
const REKEYED: usize = 3;

#[derive(Clone, PartialEq)]
enum Value {
    Unset,
    Tree(usize),
    Label(ExprId),
    Atom(usize),
    Number(i64),
    Tag(usize),
    Record(Rc<[Value]>),
    Field(Rc<Value>, usize),
    Is(Rc<Value>, Tags, Tags),
    Reversed(usize),
}

/// The outcomes of a run, as a tree in postfix order.
enum Outcome {
    /// The cost, and what was returned unless the run aborted or was cut short.
    End(f64, Option<Vec<Sums>>),
    Impossible,
    Worse,
    Coin(f64),
}

pub struct Outcomes {
    postfix: Vec<Outcome>,
    /// False if the fuel ran out somewhere, so that some runs count for a prefix only.
    pub complete: bool,
}

impl Outcomes {
    /// The expectation of cost plus `result`, against the worst keys. It is minus infinity if no run is possible.
    pub fn worst(&self, result: &Potential) -> f64 {
        let mut stack: Vec<f64> = Vec::new();
        for outcome in &self.postfix {
            let mut pop = || stack.pop().expect("an operand");
            let value = match outcome {
                Outcome::End(cost, trees) => cost + trees.as_ref().map_or(0.0, |trees| Sums::value(result, trees)),
                Outcome::Impossible => f64::NEG_INFINITY,
                Outcome::Worse => pop().max(pop()),
                Outcome::Coin(first) => (1.0 - first) * pop() + first * pop(),
            };
            stack.push(value);
        }
        stack[0]
    }
}

/// Runs `root` for at most `fuel` steps in all, and a quarter of that along one run.
pub fn run(program: &Program, root: FunctionId, forest: &Forest, trees: &[usize], fuel: usize) -> Outcomes {
    let function = &program.functions[root];
    let mut machine = Machine {
        program,
        unit: if function.cost == Some(CostModel::Ticks) { 0.0 } else { 1.0 },
        rng: Rng::with_seed(forest.len() as u64),
        fuel,
        atoms: forest.len(),
        payloads: (0..forest.len()).map(Value::Atom).collect(),
        forest: forest.clone(),
        memory: vec![Value::Unset; function.names.len()],
        written: Vec::new(),
        callers: Vec::new(),
        tags: Vec::new(),
        answers: Vec::new(),
        outcomes: Outcomes { postfix: Vec::new(), complete: true },
    };
    function.trees.iter().zip(trees).for_each(|(tree, &value)| machine.memory[tree.0] = Value::Tree(value));
    let place = Place { function: root, at: 0, base: 0, caller: None };
    machine.follow(State { place, cost: 0.0, forgotten: 0, steps: fuel / 4 });
    machine.outcomes
}

#[derive(Clone, Copy)]
struct Place {
    function: FunctionId,
    at: ExprId,
    base: usize,
    caller: Option<usize>,
}

#[derive(Clone, Copy)]
struct State {
    place: Place,
    cost: f64,
    /// The number of answers that no longer bind the adversary.
    forgotten: usize,
    steps: usize,
}

struct Machine<'p> {
    program: &'p Program,
    unit: f64,
    rng: Rng,
    fuel: usize,
    atoms: usize,
    forest: Forest,
    payloads: Vec<Value>,
    memory: Vec<Value>,
    /// The cells to unset when a fork is undone.
    written: Vec<usize>,
    callers: Vec<Place>,
    tags: Vec<(Value, Tags)>,
    answers: Vec<(Option<Value>, Value, Value, usize)>,
    outcomes: Outcomes,
}

impl Machine<'_> {
    fn set(&mut self, place: Place, var: Var, value: Value) {
        self.memory[place.base + var] = value;
        self.written.push(place.base + var);
    }

    fn tree(&self, place: Place, var: Var) -> usize {
        let Value::Tree(tree) = self.memory[place.base + var] else { panic!("variable {var} holds no tree") };
        tree
    }

    fn atom(&mut self) -> usize {
        self.atoms += 1;
        self.atoms
    }

    fn key(&mut self, place: Place, key: &Key) -> Value {
        match key {
            Key::Var(var) => {
                if self.memory[place.base + var] == Value::Unset {
                    let atom = self.atom();
                    self.set(place, *var, Value::Atom(atom));
                }
                self.memory[place.base + var].clone()
            }
            Key::Number(number) => Value::Number(*number),
            Key::Tag(tag) => Value::Tag(*tag),
            Key::Record(fields) => Value::Record(fields.iter().map(|field| self.key(place, field)).collect()),
            Key::Field(key, index) => match self.key(place, key) {
                Value::Record(fields) if *index < fields.len() => fields[*index].clone(),
                other => Value::Field(other.into(), *index),
            },
            Key::Is(key, yes, no) => Value::Is(self.key(place, key).into(), *yes, *no),
        }
    }

    /// What the adversary is bound to once it says that the tag of `key` is among `tags`, if it can still say so.
    fn commitment(&self, key: &Value, tags: Tags) -> Option<(Value, Tags)> {
        let open = match key {
            Value::Is(inner, yes, no) => return self.commitment(inner, ((tags & 1) * no) | ((tags >> 1 & 1) * yes)),
            Value::Reversed(atom) => {
                return self.commitment(&Value::Atom(*atom), (tags & 0b1010) | (tags & 1) << 2 | (tags >> 2 & 1));
            }
            Value::Tag(tag) => 1 << tag,
            _ => self.tags.iter().rev().find(|known| known.0 == *key).map_or(Tags::MAX, |known| known.1),
        };
        (open & tags != 0).then(|| (key.clone(), open & tags))
    }

    /// Follows one side of a fork, and undoes it.
    fn side(&mut self, mut state: State, at: ExprId, commitment: Option<(Value, Tags)>) {
        let (memory, written, callers) = (self.memory.len(), self.written.len(), self.callers.len());
        let (nodes, tags, answers) = (self.forest.len(), self.tags.len(), self.answers.len());
        self.tags.extend(commitment);
        state.place.at = at;
        self.follow(state);
        self.written.drain(written..).for_each(|cell| self.memory[cell] = Value::Unset);
        self.memory.truncate(memory);
        self.callers.truncate(callers);
        self.forest.truncate(nodes);
        self.payloads.truncate(nodes);
        self.tags.truncate(tags);
        self.answers.truncate(answers);
    }

    fn follow(&mut self, mut state: State) {
        let outcome = loop {
            if self.fuel == 0 || state.steps == 0 {
                self.outcomes.complete = false;
                break Outcome::End(state.cost, None);
            }
            (self.fuel, state.steps) = (self.fuel - 1, state.steps - 1);
            if let Some(outcome) = self.advance(&mut state) {
                break outcome;
            }
        };
        self.outcomes.postfix.push(outcome);
    }

    fn advance(&mut self, state: &mut State) -> Option<Outcome> {
        let (program, place) = (self.program, state.place);
        let body = &program.functions[place.function].body;
        match &body[place.at] {
            Expr::Let { step, next, .. } => {
                state.place.at = *next;
                self.step(state, place, step);
            }
            &Expr::Match { tree, leaf, left, key, right, node, .. } => {
                let tree = self.tree(place, tree);
                state.place.at = self.forest.children(tree).map_or(leaf, |children| {
                    self.set(place, left, Value::Tree(children.0));
                    self.set(place, key, self.payloads[tree].clone());
                    self.set(place, right, Value::Tree(children.1));
                    node
                });
            }
            &Expr::If { ref key, yes, no, then, otherwise, .. } => {
                let key = self.key(place, key);
                let mut sides = [(then, self.commitment(&key, yes)), (otherwise, self.commitment(&key, no))];
                match sides {
                    [(_, None), (_, None)] => return Some(Outcome::Impossible),
                    [(at, Some(commitment)), (_, None)] | [(_, None), (at, Some(commitment))] => {
                        self.tags.push(commitment);
                        state.place.at = at;
                    }
                    _ => {
                        self.rng.shuffle(&mut sides);
                        sides.into_iter().for_each(|(at, commitment)| self.side(*state, at, commitment));
                        return Some(Outcome::Worse);
                    }
                }
            }
            &Expr::Coin { probability, heads, tails, .. } => {
                self.side(*state, heads, None);
                self.side(*state, tails, None);
                return Some(Outcome::Coin(probability.to_f64()));
            }
            &Expr::Block { label, body, .. } => {
                self.set(place, label, Value::Label(place.at));
                state.place.at = body;
            }
            Expr::Jump { label, trees, keys } => {
                let Value::Label(block) = self.memory[place.base + label] else { panic!("a jump outside its block") };
                let Expr::Block { trees: to_trees, keys: vars, next, .. } = &body[block] else { unreachable!() };
                for (&to, &from) in to_trees.iter().zip(trees) {
                    self.set(place, to, Value::Tree(self.tree(place, from)));
                }
                self.pass(place, keys, place, vars.iter().copied());
                state.place.at = *next;
            }
            Expr::Return { trees, keys, .. } => {
                let Some(caller) = place.caller.map(|caller| self.callers[caller]) else {
                    let sums = trees.iter().map(|&var| self.forest.sums(self.tree(place, var)));
                    return Some(Outcome::End(state.cost, Some(sums.collect())));
                };
                let call = &program.functions[caller.function].body[caller.at];
                let Expr::Let { step: Step::Call { to_trees, to_keys, .. }, next, .. } = call else { unreachable!() };
                for (&to, &from) in to_trees.iter().zip(trees) {
                    self.set(caller, to, Value::Tree(self.tree(place, from)));
                }
                self.pass(place, keys, caller, to_keys.iter().copied());
                state.place = Place { at: *next, ..caller };
            }
            Expr::Abort { .. } => return Some(Outcome::End(state.cost, None)),
            Expr::Absurd => return Some(Outcome::Impossible),
        }
        None
    }

    /// A copy of a tree with new keys down to some depth.
    fn rekeyed(&mut self, tree: usize, depth: usize) -> usize {
        let Some((left, right)) = self.forest.children(tree).filter(|_| depth > 0) else { return tree };
        let ([left, right], atom) = ([left, right].map(|child| self.rekeyed(child, depth - 1)), self.atom());
        self.payloads.push(Value::Atom(atom));
        self.forest.node(left, right)
    }

    fn pass(&mut self, from: Place, keys: &[Key], to: Place, vars: impl Iterator<Item = Var>) {
        for (var, key) in vars.zip(keys) {
            let value = self.key(from, key);
            self.set(to, var, value);
        }
    }

    fn step(&mut self, state: &mut State, place: Place, step: &Step) {
        match step {
            Step::Leaf { to } => self.set(place, *to, Value::Tree(Forest::LEAF)),
            Step::Node { to, left, key, right } => {
                let (payload, tree) =
                    (self.key(place, key), self.forest.node(self.tree(place, *left), self.tree(place, *right)));
                self.payloads.push(payload);
                self.set(place, *to, Value::Tree(tree));
            }
            Step::Call { function, trees, keys, .. } => {
                let callee = &self.program.functions[*function];
                let caller = Some(self.callers.len());
                state.place = Place { function: *function, at: 0, base: self.memory.len(), caller };
                state.cost += if callee.role == Role::Function { self.unit } else { 0.0 };
                self.callers.push(place);
                self.memory.resize(self.memory.len() + callee.names.len(), Value::Unset);
                for (&(to, form), &from) in callee.trees.iter().zip(trees) {
                    let tree = self.tree(place, from);
                    assert!(!form.nonempty || tree != Forest::LEAF, "an ill-typed call of {}", callee.name);
                    self.set(state.place, to, Value::Tree(tree));
                }
                self.pass(place, keys, state.place, callee.keys.iter().map(|key| key.var));
            }
            Step::Compare { to, by, left, right, total } => {
                let by = by.as_ref().map(|by| self.key(place, by));
                let (left, right) = (self.key(place, left), self.key(place, right));
                let mut binding = self.answers[state.forgotten..].iter().filter(|answer| answer.0 == by);
                let earlier = binding.find_map(|(_, a, b, atom)| match (a, b) {
                    same if same == (&left, &right) => Some(Value::Atom(*atom)),
                    other => (by.is_none() && other == (&right, &left)).then_some(Value::Reversed(*atom)),
                });
                let answer = earlier.unwrap_or_else(|| {
                    let atom = self.atom();
                    self.tags.push((Value::Atom(atom), if *total { 0b111 } else { 0b1111 }));
                    self.answers.push((by, left, right, atom));
                    Value::Atom(atom)
                });
                self.set(place, *to, answer);
            }
            // The copy may change apart from its original, so it stays unknown.
            Step::Copy { .. } | Step::Compute { .. } => {}
            Step::Rekey { to, from } => {
                let clone = self.rekeyed(self.tree(place, *from), REKEYED);
                self.set(place, *to, Value::Tree(clone));
            }
            Step::Forget => state.forgotten = self.answers.len(),
            Step::Count => state.cost += self.unit,
            Step::Tick(amount) => state.cost += amount.to_f64(),
            Step::Walk(tree) => state.cost += self.forest.sums(self.tree(place, *tree)).leaves,
        }
    }
}
