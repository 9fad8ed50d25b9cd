//! Random core programs. They are well typed, and mostly use each tree once and recurse on subtrees, so that
//! many of them have a bound.

use amortised_analysis::language::lift::{Cut, lift};
use amortised_analysis::language::{
    CostModel, EQUAL, Expr, ExprId, FALSE, Form, Function, FunctionId, GREATER, Key, KeyParameter, LESS, Program, Role,
    Step, TRUE, Tags, UNORDERED, Var,
};
use amortised_analysis::rational::Rational;
use fastrand::Rng;
use std::ops::Range;

/// A program and its root. A function calls earlier ones, itself, and in some programs any other.
pub fn program(rng: &mut Rng) -> (Program, FunctionId) {
    let model = if rng.bool() { CostModel::Calls } else { CostModel::Ticks };
    let count = pick(rng, &[1, 1, 1, 2, 2, 2, 3]);
    let (mutual, coins, total) = (rng.u8(..4) == 0, rng.u8(..3) == 0, rng.bool());
    let headers: Vec<_> = (0..count).map(|id| header(rng, id, id + 1 < count, model)).collect();
    let (mut functions, mut cuts) = (headers.clone(), Vec::new());
    for (id, function) in functions.iter_mut().enumerate() {
        let arguments = function.trees.iter().map(|&(var, form)| Tree { var, nonempty: form.nonempty, part: false });
        let mut scope = Scope { unused: arguments.collect(), ..Scope::default() };
        scope.trees = scope.unused.clone();
        scope.receive(&function.keys.iter().map(|key| key.var).collect::<Vec<_>>());
        let callees = if mutual { 0..count } else { 0..id + 1 };
        let (headers, forgot) = (&headers, false);
        let mut writer = Writer { rng, headers, id, function, callees, coins, total, forgot, cuts: Vec::new() };
        let rounds = if headers[id].role == Role::Loop { vec![Step::Count] } else { Vec::new() };
        let depth = writer.rng.usize(2..=if count == 1 { 6 } else { 4 });
        writer.then(rounds, |writer| writer.expr(scope, depth));
        cuts.push(writer.cuts);
    }
    let mut program = Program { functions };
    cuts.iter().enumerate().for_each(|(id, cuts)| lift(&mut program, id, cuts));
    (program, count - 1)
}

pub fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

pub fn fraction(rng: &mut Rng, choices: &[(i128, i128)]) -> Rational {
    let (numerator, denominator) = pick(rng, choices);
    Rational::new(numerator, denominator)
}

/// Each function takes and returns one element and one `bool`, beside its trees.
fn header(rng: &mut Rng, id: FunctionId, is_helper: bool, model: CostModel) -> Function {
    let (arguments, results) = (pick(rng, &[1, 1, 1, 1, 1, 2, 2, 2, 3]), pick(rng, &[0, 1, 1, 1, 1, 2]));
    let is_loop = is_helper && rng.u8(..4) == 0;
    let mut form = || Form { nonempty: rng.u8(..7) == 0, stores: rng.u8(..10) != 0, ..Form::default() };
    Function {
        name: format!("f{id}"),
        role: if is_loop { Role::Loop } else { Role::Function },
        trees: (0..arguments).map(|var| (var, form())).collect(),
        keys: vec![KeyParameter { var: arguments, variants: 0 }, KeyParameter { var: arguments + 1, variants: 2 }],
        results: (0..results).map(|_| form()).collect(),
        names: vec![String::new(); arguments + 2],
        cost: (!is_loop).then_some(model),
        ..Function::default()
    }
}

#[derive(Clone, Copy)]
struct Tree {
    var: Var,
    nonempty: bool,
    /// Whether a match took it out of another tree.
    part: bool,
}

#[derive(Clone, Default)]
struct Scope {
    trees: Vec<Tree>,
    unused: Vec<Tree>,
    elements: Vec<Key>,
    /// Keys to branch on, with the tags that they can have.
    tests: Vec<(Key, Tags)>,
    compared: Vec<(Option<Key>, Key, Key)>,
    calls: usize,
}

impl Scope {
    fn add(&mut self, tree: Tree) {
        self.trees.push(tree);
        self.unused.push(tree);
    }

    fn receive(&mut self, keys: &[Var]) {
        self.elements.push(Key::Var(keys[0]));
        self.tests.push((Key::Var(keys[1]), FALSE | TRUE));
    }
}

struct Writer<'a> {
    rng: &'a mut Rng,
    headers: &'a [Function],
    id: FunctionId,
    function: &'a mut Function,
    callees: Range<FunctionId>,
    coins: bool,
    total: bool,
    forgot: bool,
    cuts: Vec<Cut>,
}

impl Writer<'_> {
    fn one_in(&mut self, count: usize) -> bool {
        self.rng.usize(..count) == 0
    }

    fn var(&mut self) -> Var {
        self.function.names.push(String::new());
        self.function.names.len() - 1
    }

    /// An expression comes before its parts, so that the body starts at 0.
    fn put(&mut self, build: impl FnOnce(&mut Self) -> Expr) -> ExprId {
        let at = self.function.body.len();
        self.function.body.push(Expr::Absurd);
        self.function.body[at] = build(self);
        at
    }

    fn then(&mut self, steps: Vec<Step>, rest: impl FnOnce(&mut Self) -> ExprId) -> ExprId {
        let start = self.function.body.len();
        let lets = steps.into_iter().zip(start + 1..).map(|(step, next)| Expr::Let { step, next, site: None });
        self.function.body.extend(lets);
        rest(self);
        start
    }

    fn expr(&mut self, mut scope: Scope, depth: usize) -> ExprId {
        let mut steps = Vec::new();
        let has_part = scope.unused.iter().any(|tree| tree.part);
        let roll = if !has_part && scope.calls == 0 && !self.one_in(4) { 0 } else { self.rng.u8(..100) };
        match roll {
            _ if depth == 0 => return self.end(scope),
            0..20 if !scope.unused.is_empty() => return self.matching(scope, depth - 1),
            20..38 if self.coins => return self.coin(scope, depth - 1),
            20..24 | 38..48 => return self.branch(scope, |writer, scope| writer.expr(scope, depth - 1)),
            48..52 => return self.block(scope, depth - 1),
            52..58 => {
                let tree = self.node(&mut scope, &mut steps);
                scope.add(tree);
            }
            58..64 => steps.push(self.tick()),
            64..66 => steps.push(Step::Count),
            66..68 => steps.push(Step::Walk(pick(self.rng, &scope.trees).var)),
            68 => steps.push(Step::Forget),
            69 => {
                let (tree, to) = (self.take(&mut scope, &mut steps), self.var());
                steps.push(Step::Rekey { to, from: tree.var });
                scope.add(Tree { var: to, ..tree });
            }
            70..72 => {
                let (to, from) = (self.var(), self.element(&scope));
                scope.elements.push(Key::Var(to));
                steps.push(Step::Copy { to, from });
            }
            72..80 if !scope.unused.is_empty() => return self.meeting(scope, depth - 1),
            _ => self.call(&mut scope, &mut steps),
        }
        self.then(steps, |writer| writer.expr(scope, depth - 1))
    }

    fn tick(&mut self) -> Step {
        Step::Tick(fraction(self.rng, &[(1, 1), (1, 1), (1, 2), (2, 1), (1, 3), (5, 1)]))
    }

    fn matching(&mut self, mut scope: Scope, depth: usize) -> ExprId {
        let tree = if self.one_in(10) {
            pick(self.rng, &scope.trees)
        } else {
            scope.unused.swap_remove(self.rng.usize(..scope.unused.len()))
        };
        let (left, key, right, mut inside) = (self.var(), self.var(), self.var(), scope.clone());
        inside.elements.push(Key::Var(key));
        if self.one_in(8) {
            inside.add(Tree { nonempty: true, ..tree });
        } else {
            [left, right].into_iter().for_each(|var| inside.add(Tree { var, nonempty: false, part: true }));
        }
        self.put(|writer| {
            let leaf = match writer.rng.u8(..4) {
                _ if tree.nonempty => writer.put(|_| Expr::Absurd),
                0 => writer.expr(scope, depth / 2),
                _ => writer.end(scope),
            };
            Expr::Match { tree: tree.var, leaf, left, key, right, node: writer.expr(inside, depth), site: None }
        })
    }

    fn coin(&mut self, scope: Scope, depth: usize) -> ExprId {
        let probability = fraction(self.rng, &[(1, 2), (1, 2), (1, 2), (1, 3), (3, 4), (1, 10)]);
        let depth = depth.clamp(1, 2);
        self.coins = self.one_in(3);
        self.put(|writer| {
            let (heads, tails) = (writer.expr(scope.clone(), depth), writer.expr(scope, depth));
            Expr::Coin { probability, heads, tails, site: None }
        })
    }

    fn element(&mut self, scope: &Scope) -> Key {
        match self.rng.u8(..24) {
            0 => Key::Number(self.rng.i64(..2).signum()),
            1 => Key::Field(Box::new(pick(self.rng, &scope.elements)), self.rng.usize(..2)),
            2 => {
                let fields = vec![pick(self.rng, &scope.elements), pick(self.rng, &scope.elements)];
                Key::Field(Box::new(Key::Record(fields)), self.rng.usize(..2))
            }
            _ => pick(self.rng, &scope.elements),
        }
    }

    /// Splits the tags of a key in two.
    fn question(&mut self, (key, tags): (Key, Tags)) -> (Key, Tags, Tags) {
        let yes = std::iter::repeat_with(|| self.rng.u64(..) & tags).find(|&yes| yes != 0 && yes != tags);
        (key, yes.unwrap_or(tags), tags & !yes.unwrap_or(tags))
    }

    fn flag(&mut self, scope: &Scope) -> Key {
        if self.one_in(3) {
            return Key::Tag(self.rng.usize(..2));
        }
        let test = pick(self.rng, &scope.tests);
        let (key, yes, no) = self.question(test);
        Key::Is(Box::new(key), yes, no)
    }

    fn compare(&mut self, scope: &mut Scope) -> (Step, (Key, Tags)) {
        let (by, mut left, mut right) = if scope.compared.is_empty() || self.one_in(3) {
            let by = self.one_in(5).then(|| self.element(scope));
            (by, self.element(scope), scope.elements[scope.elements.len() - 1].clone())
        } else {
            pick(self.rng, &scope.compared)
        };
        if self.one_in(3) {
            std::mem::swap(&mut left, &mut right);
        }
        let to = self.var();
        let test = (Key::Var(to), LESS | EQUAL | GREATER | if self.total { 0 } else { UNORDERED });
        scope.compared.push((by.clone(), left.clone(), right.clone()));
        scope.tests.push(test.clone());
        (Step::Compare { to, by, left, right, total: self.total }, test)
    }

    fn branch(&mut self, mut scope: Scope, side: impl Fn(&mut Self, Scope) -> ExprId) -> ExprId {
        let mut steps = Vec::new();
        let test = match self.rng.u8(..8) {
            0 => (Key::Var(self.var()), FALSE | TRUE),
            1 => (self.flag(&scope), FALSE | TRUE),
            2 => pick(self.rng, &scope.tests),
            _ => {
                let (step, test) = self.compare(&mut scope);
                let forgets = self.one_in(6);
                self.forgot |= forgets;
                steps.extend(forgets.then_some(Step::Forget).into_iter().chain([step]));
                test
            }
        };
        let (key, yes, no) = self.question(test);
        self.then(steps, |writer| {
            writer.put(|writer| {
                let (then, otherwise) = (side(writer, scope.clone()), side(writer, scope));
                Expr::If { key, yes, no, then, otherwise, site: None }
            })
        })
    }

    /// As in lowered code, a jump has no cost behind it, and what the body forgets is forgotten after it too.
    fn block(&mut self, mut scope: Scope, depth: usize) -> ExprId {
        let (label, keys) = (self.var(), vec![self.var(), self.var()]);
        self.put(|writer| {
            writer.forgot = false;
            let body = writer.branch(scope.clone(), |writer, scope| {
                if writer.one_in(4) {
                    let tick = writer.tick();
                    return writer.then(vec![tick], |writer| writer.end(scope));
                }
                writer.put(|writer| Expr::Jump { label, trees: Vec::new(), keys: writer.keys(&scope) })
            });
            scope.receive(&keys);
            let steps = Vec::from_iter(writer.forgot.then_some(Step::Forget));
            Expr::Block {
                label,
                is_free: true,
                trees: Vec::new(),
                keys,
                body,
                next: writer.then(steps, |writer| writer.expr(scope, depth)),
            }
        })
    }

    /// A block whose ways hand over one tree, mostly in the shape that it had. One in three becomes a function.
    fn meeting(&mut self, mut scope: Scope, depth: usize) -> ExprId {
        let given = scope.unused.swap_remove(self.rng.usize(..scope.unused.len()));
        let (label, var, keys) = (self.var(), self.var(), vec![self.var(), self.var()]);
        if self.one_in(3) {
            self.cuts.push(Cut { label, site: None, nodes: Vec::from_iter(given.nonempty.then_some(var)) });
        }
        self.put(|writer| {
            let body = writer.branch(scope.clone(), |writer, scope| writer.way(scope, label, given));
            scope.receive(&keys);
            scope.add(Tree { var, ..given });
            Expr::Block { label, is_free: false, trees: vec![var], keys, body, next: writer.expr(scope, depth) }
        })
    }

    fn way(&mut self, scope: Scope, label: Var, tree: Tree) -> ExprId {
        let steps = match self.rng.u8(..8) {
            0..3 => vec![self.tick()],
            3 => vec![pick(self.rng, &[Step::Count, Step::Forget, Step::Walk(tree.var)])],
            _ => Vec::new(),
        };
        self.then(steps, |writer| {
            if writer.one_in(3) {
                return writer.put(|writer| Expr::Jump { label, trees: vec![tree.var], keys: writer.keys(&scope) });
            }
            let ([left, key, right, to], mut inside) = ([(); 4].map(|()| writer.var()), scope.clone());
            inside.elements.push(Key::Var(key));
            writer.put(|writer| {
                let whole = |writer: &mut Self| Expr::Jump { label, trees: vec![tree.var], keys: writer.keys(&scope) };
                let leaf = writer.put(|writer| if tree.nonempty { Expr::Absurd } else { whole(writer) });
                let node = writer.branch(inside, |writer, scope| {
                    let (first, second) = if writer.one_in(5) { (right, left) } else { (left, right) };
                    let built = Step::Node { to, left: first, key: writer.element(&scope), right: second };
                    let jump = Expr::Jump { label, trees: vec![to], keys: writer.keys(&scope) };
                    writer.then(vec![built], |writer| writer.put(|_| jump))
                });
                Expr::Match { tree: tree.var, leaf, left, key, right, node, site: None }
            })
        })
    }

    fn keys(&mut self, scope: &Scope) -> Vec<Key> {
        vec![if self.rng.bool() { scope.elements[0].clone() } else { self.element(scope) }, self.flag(scope)]
    }

    /// An unused tree if there is one, now and then a shared one, and else a leaf.
    fn take(&mut self, scope: &mut Scope, steps: &mut Vec<Step>) -> Tree {
        if self.one_in(16) {
            pick(self.rng, &scope.trees)
        } else if scope.unused.is_empty() || self.one_in(16) {
            let to = self.var();
            steps.push(Step::Leaf { to });
            Tree { var: to, nonempty: false, part: false }
        } else {
            scope.unused.swap_remove(self.rng.usize(..scope.unused.len()))
        }
    }

    fn node(&mut self, scope: &mut Scope, steps: &mut Vec<Step>) -> Tree {
        let (left, right, to) = (self.take(scope, steps).var, self.take(scope, steps).var, self.var());
        steps.push(Step::Node { to, left, key: self.element(scope), right });
        Tree { var: to, nonempty: true, part: false }
    }

    fn fitting(&mut self, form: Form, scope: &mut Scope, steps: &mut Vec<Step>) -> Var {
        let tree = self.take(scope, steps);
        if tree.nonempty || !form.nonempty {
            return tree.var;
        }
        scope.unused.push(tree);
        self.node(scope, steps).var
    }

    fn call(&mut self, scope: &mut Scope, steps: &mut Vec<Step>) {
        let function = self.rng.usize(self.callees.clone());
        let part = scope.unused.iter().any(|tree| tree.part);
        if (scope.calls >= 2 || (function >= self.id && !part)) && !self.one_in(12) {
            return steps.push(self.tick());
        }
        scope.calls += 1;
        if self.headers.last().is_some_and(|root| root.cost == Some(CostModel::Ticks)) && !self.one_in(5) {
            steps.push(self.tick());
        }
        let callee = &self.headers[function];
        let trees = callee.trees.iter().map(|tree| self.fitting(tree.1, scope, steps)).collect();
        let (keys, to_keys) = (self.keys(scope), vec![self.var(), self.var()]);
        let to_trees: Vec<_> = callee.results.iter().map(|_| self.var()).collect();
        for (&var, form) in to_trees.iter().zip(&callee.results) {
            scope.add(Tree { var, nonempty: form.nonempty, part: false });
        }
        scope.receive(&to_keys);
        steps.push(Step::Call { function, trees, keys, to_trees, to_keys });
    }

    fn end(&mut self, mut scope: Scope) -> ExprId {
        if self.one_in(20) {
            return self.put(|_| Expr::Abort { site: None });
        }
        let (mut steps, forms) = (Vec::new(), self.function.results.clone());
        while scope.unused.len() > forms.len().max(1) && !forms.is_empty() && !self.one_in(10) {
            let tree = self.node(&mut scope, &mut steps);
            scope.add(tree);
        }
        let trees = forms.into_iter().map(|form| self.fitting(form, &mut scope, &mut steps)).collect();
        self.then(steps, |writer| writer.put(|writer| Expr::Return { trees, keys: writer.keys(&scope), site: None }))
    }
}
