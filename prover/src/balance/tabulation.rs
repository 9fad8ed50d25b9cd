//! Finds the contracts, by running functions on every tree that has an invariant.
//!
//! A way that makes a call waits there, and goes on once with each outcome that the callee turns out to have, so that
//! nothing is missing when no way is left.

use super::Operation;
use super::contracts::{Breach, Contract, Contracts};
use super::cost::{Descent, Spending};
use super::forest::{Asking, Forest, Question, Rules, Tree};
use super::invariant::{Classes, Invariant, LEAF, floor};
use super::keys::Value;
use super::levels::CLIP;
use super::orders::Orders;
use super::pattern::{Sketch, Token};
use super::walk::{Frame, Next, Walk};
use crate::collections::{CollectVec, PushAll};
use crate::language::{Expr, Form, FunctionId, Program, Role, Step};
use crate::linear::Linear;
use std::rc::Rc;

#[derive(Clone)]
struct Way<'p> {
    walk: Walk<'p>,
    contract: usize,
    /// The pieces that came in.
    inputs: Rc<[usize]>,
    descents: Vec<Rc<Descent>>,
}

struct Waiting<'p> {
    way: Way<'p>,
    callee: usize,
    pieces: Vec<usize>,
    keys: Vec<Value>,
    /// The number of the callee's outcomes that it has gone on with.
    seen: usize,
}

struct Tabulation<'p> {
    program: &'p Program,
    rules: &'p Rules,
    has_contracts: Vec<bool>,
    manner: Manner<'p>,
    contracts: Vec<Contract>,
    /// The first so many contracts have been entered.
    started: usize,
    waiting: Vec<Waiting<'p>>,
    symbols: usize,
    steps: usize,
    is_lost: bool,
}

/// How one attempt at a proof goes.
#[derive(Clone, Copy)]
pub struct Manner<'p> {
    /// These get no contracts unless they are recursive.
    pub through: &'p [FunctionId],
    /// The calls of and from these get contracts that say nothing of levels.
    pub loose: &'p [FunctionId],
    /// Whether outcomes have [`Orders`], which makes more of them.
    pub has_orders: bool,
    pub budget: usize,
}

pub fn tabulate(
    program: &Program,
    invariant: &Invariant,
    operations: &[Operation],
    manner: Manner,
) -> Result<Contracts, Breach> {
    let rate = invariant.rate().ok_or(Breach::Loose)?;
    let cap = (!invariant.is_size()).then(|| (rate * 64.into()).round_up(1).numerator() as i64 + 1);
    let rules = Rules { invariant: invariant.clone(), floors: invariant.floors(), cap, work: Default::default() };
    let has_contract = |(id, function): (FunctionId, &crate::language::Function)| {
        let is_marked = function.cost.is_some() && !manner.through.contains(&id);
        function.role != Role::Join && (is_marked || program.is_recursive(id))
    };
    let has_contracts = program.functions.iter().enumerate().map(has_contract).collect_vec();
    let (contracts, started, waiting, symbols, steps, is_lost) = Default::default();
    let mut table = Tabulation {
        program,
        rules: &rules,
        has_contracts,
        manner,
        contracts,
        started,
        waiting,
        symbols,
        steps,
        is_lost,
    };
    let ample = invariant.ample();
    let kinds = if ample == 0 || ample == invariant.nodes() { vec![!0] } else { vec![!ample, ample] };
    for (index, operation) in operations.iter().enumerate() {
        let roots = kinds.iter().map(|&kind| table.root(operation, kind));
        let roots = roots.collect::<Option<Vec<_>>>().ok_or(Breach::Unkept(index))?;
        let kept = operation.coming_out.iter().rev().fold(0, |set, &is_kept| set << 1 | u64::from(is_kept));
        let is_broken = |table: &Tabulation| roots.iter().any(|&root| table.contracts[root].broken & kept != 0);
        while table.round() {
            if table.is_lost || is_broken(&table) {
                return Err(Breach::Unkept(index));
            }
            if table.is_spent() {
                return Err(Breach::Limit(index));
            }
        }
        if is_broken(&table) {
            return Err(Breach::Unkept(index));
        }
    }
    Ok(Contracts { all: table.contracts, rate, ample, has_contracts: table.has_contracts })
}

impl<'p> Tabulation<'p> {
    /// The contract for the calls in which the structure's first tree has one of these classes.
    fn root(&mut self, operation: &Operation, kind: Classes) -> Option<usize> {
        let (function, mut forest) = (&self.program.functions[operation.function], Forest::new(self.rules));
        let (mut values, mut kind) = (Vec::new(), Some(kind));
        for (&(_, form), &is_kept) in function.trees.iter().zip(&operation.going_in) {
            let classes = self.rules.invariant.nodes() | if form.nonempty { 0 } else { LEAF };
            let tree = if is_kept {
                Tree::Kept { level: forest.levels.fresh(), classes: classes & kind.take().unwrap_or(!0), parts: None }
            } else {
                Tree::Wild(None)
            };
            values.push(Value::Tree(forest.add(tree)));
        }
        values.push_all(function.keys.iter().map(|_| Value::Opaque));
        let is_whole = !function.body.is_empty() && operation.coming_out.len() == function.results.len();
        Some(self.contract(&mut forest, operation.function, &values, false).ok().filter(|_| is_whole)?.0)
    }

    /// Enters the new contracts, or else goes on with the new outcomes. Says whether there were any.
    fn round(&mut self) -> bool {
        let before = self.steps;
        while self.started < self.contracts.len() && !self.is_spent() {
            let (contract, mut forest, mut inputs) =
                (&self.contracts[self.started], Forest::new(self.rules), Vec::new());
            let (function, values) = (contract.function, contract.arguments.instantiate(&mut forest, &mut inputs));
            self.started += 1;
            if let Some(values) = values {
                let walk = Walk::new(Frame::new(&self.program.functions[function], values, &mut self.symbols), forest);
                self.follow(Way { walk, contract: self.started - 1, inputs: inputs.into(), descents: Vec::new() });
            }
        }
        // The outcomes that this round adds wait for the next, so that they can be united first.
        let known = self.contracts.iter().map(|contract| contract.outcomes.len()).collect_vec();
        let is_behind = |waiting: &Waiting| waiting.seen < known[waiting.callee];
        let Some(deepest) = self.waiting.iter().filter(|it| is_behind(it)).map(|it| it.way.contract).max() else {
            return self.steps > before || self.is_spent();
        };
        for index in 0..self.waiting.len() {
            let Waiting { callee, seen, ref way, .. } = self.waiting[index];
            if way.contract == deepest && callee < known.len() {
                self.waiting[index].seen = known[callee];
                (seen..known[callee]).for_each(|outcome| self.resume(index, outcome));
            }
        }
        true
    }

    fn is_spent(&self) -> bool {
        self.is_lost || self.steps + self.rules.work.get() > self.manner.budget
    }

    fn resume(&mut self, waiting: usize, outcome: usize) {
        let Waiting { way, callee, pieces, keys, .. } = &self.waiting[waiting];
        let Some(outcome) = self.contracts[*callee].outcomes[outcome].as_ref().filter(|_| !self.is_spent()) else {
            return;
        };
        self.steps += 1;
        if pieces.iter().zip(outcome.pieces()).all(|(&tree, classes)| way.walk.forest.standing(tree).1 & classes != 0) {
            let mut way = way.clone();
            self.steps += FORK;
            if let Some(values) = outcome.instantiate(&mut way.walk.forest, &mut pieces.clone()) {
                outcome.orders.tell(&mut way.walk, keys, &values, &mut self.symbols);
                way.walk.receive(values);
                self.follow(way);
            }
        }
    }

    /// Follows a way and all that it splits into, until each ends or waits.
    fn follow(&mut self, way: Way<'p>) {
        let mut pending = vec![way];
        while let Some(mut way) = pending.pop() {
            while !self.is_spent() {
                self.steps += 1;
                let next = match way.walk.advance() {
                    Ok(Next::Stop) => self.stop(&mut way),
                    next => next,
                };
                match next {
                    Ok(Next::Go) => continue,
                    Ok(Next::Also(at)) => {
                        self.steps += FORK;
                        let mut other = way.clone();
                        other.walk.at = at;
                        pending.push(other);
                        continue;
                    }
                    Ok(Next::Drop | Next::Stop) => {}
                    Err(question) => self.split(way, &question, &mut pending),
                }
                break;
            }
        }
    }

    fn split(&mut self, way: Way<'p>, question: &Question, pending: &mut Vec<Way<'p>>) {
        let answers = way.walk.forest.answers(question);
        for (mut way, &answer) in std::iter::repeat_n(way, answers.len()).zip(&answers) {
            self.steps += FORK;
            if !matches!(question, Question::Tag(..)) {
                way.walk.version = self.steps;
            }
            if way.walk.forest.answer(question, answer) {
                pending.push(way);
            }
        }
    }

    fn stop(&mut self, way: &mut Way<'p>) -> Asking<Next> {
        match way.walk.expr() {
            Expr::Let { step: Step::Call { function, trees, keys, .. }, .. } => {
                let values = way.walk.values(trees, keys)?;
                return self.call(way, *function, values);
            }
            Expr::Let { next, .. } => {
                (self.contracts[way.contract].spending, way.walk.at) = (None, *next);
                return Ok(Next::Go);
            }
            Expr::Return { trees, keys, .. } => {
                let values = way.walk.values(trees, keys)?;
                if let Some(caller) = way.walk.frame.caller.clone() {
                    (way.walk.frame, way.walk.at) = caller;
                    way.walk.receive(values);
                    return Ok(Next::Go);
                }
                self.give_back(way, &values)?;
            }
            Expr::Abort { .. } => {}
            _ => self.is_lost = true,
        }
        self.spend(way);
        Ok(Next::Stop)
    }

    fn call(&mut self, way: &mut Way<'p>, id: FunctionId, values: Vec<Value>) -> Asking<Next> {
        let (function, walk) = (&self.program.functions[id], &mut way.walk);
        self.is_lost |= function.body.is_empty();
        let is_unrolled = id == self.contracts[way.contract].function && walk.may_compare_again(&values);
        if is_unrolled {
            // The function's bound must cover this call too.
            self.contract(&mut walk.forest, id, &values, false)?;
            walk.is_unrolled = true;
        }
        if self.is_lost || is_unrolled || !self.has_contracts[id] {
            let mut frame = Frame::new(function, values, &mut self.symbols);
            frame.caller = Some((walk.frame.clone(), walk.at));
            (walk.frame, walk.at) = (Rc::new(frame), 0);
            walk.calls += i64::from(function.role == Role::Function);
            self.steps += function.names.len() / 32;
            return Ok(Next::Go);
        }
        let is_loose = self.manner.loose.contains(&self.contracts[way.contract].function);
        let (callee, pieces) = self.contract(&mut walk.forest, id, &values, is_loose)?;
        walk.calls += i64::from(function.role == Role::Function);
        walk.frame = walk.frame.detached();
        let forest = &walk.forest;
        let rise = |&piece: &usize| {
            let above = way.inputs.iter().map(|&input| forest.standing(input).0).chain([Linear::default()]);
            above.map(|level| self.rise(forest, &forest.standing(piece).0, &level)).collect_vec()
        };
        way.descents.push(Rc::new(Descent { contract: callee, rises: pieces.iter().map(rise).collect_vec() }));
        self.spend(way);
        let keys = values[function.trees.len().min(values.len())..].to_vec();
        self.waiting.push(Waiting { way: way.clone(), callee, pieces, keys, seen: 0 });
        Ok(Next::Stop)
    }

    /// The most by which one level exceeds another. Sizes are compared by the logarithms of their leaves.
    fn rise(&self, forest: &Forest, level: &Linear, from: &Linear) -> Option<i64> {
        if self.rules.cap.is_some() {
            return forest.levels.most(&level.plus(-1, from));
        }
        let holds = |&(_, less, more): &(i64, i64, i64)| {
            forest.levels.holds(&from.shifted(1).times(more).plus(-less, &level.shifted(1)))
        };
        [(-1, 2, 1), (0, 1, 1), (1, 1, 2)].into_iter().find(holds).map(|found| found.0)
    }

    /// The same from below, for a level that is at least this.
    fn least(&self, level: i64) -> i64 {
        level.clamp(0, if self.rules.cap.is_some() { CLIP } else { 1 })
    }

    fn sketch(&mut self, sketch: &mut Sketch, forest: &mut Forest, value: &Value, form: Option<Form>) -> Asking<()> {
        match (value, form) {
            (Value::Tree(_), Some(form)) if ![0, self.rules.invariant.family].contains(&form.family) => sketch.wild(),
            (&Value::Tree(tree), _) => sketch.tree(forest, tree, 0)?,
            _ => sketch.key(forest, value, 0)?,
        }
        self.is_lost |= sketch.is_lost;
        self.steps += FORK;
        Ok(())
    }

    /// The contract for a call with these arguments, and their pieces.
    fn contract(
        &mut self,
        forest: &mut Forest,
        function: FunctionId,
        values: &[Value],
        is_loose: bool,
    ) -> Asking<(usize, Vec<usize>)> {
        let (mut sketch, mut owners) = (Sketch::default(), Vec::new());
        for (index, value) in values.iter().enumerate() {
            self.sketch(&mut sketch, forest, value, self.program.functions[function].trees.get(index).map(|it| it.1))?;
            owners.resize(sketch.pieces.len(), index);
        }
        let (mut arguments, is_loose) =
            (sketch.finish(forest, None), is_loose || self.manner.loose.contains(&function));
        if is_loose {
            arguments = arguments.loosened(self.rules.invariant.nodes() | LEAF);
        }
        let fits = |it: &Contract| {
            (it.function, it.is_loose) == (function, is_loose)
                && it.arguments.tokens == arguments.tokens
                && it.arguments.is_looser(&arguments)
        };
        self.steps += self.contracts.len() / 8;
        let contract = self.contracts.iter().position(fits).unwrap_or_else(|| {
            let floors = arguments.pieces().map(|classes| self.least(floor(&self.rules.floors, classes)));
            let (pieces, spending) = (owners.into_iter().zip(floors).collect_vec(), Some(Vec::new()));
            self.contracts.push(Contract {
                function,
                arguments,
                pieces,
                outcomes: Vec::new(),
                is_loose,
                broken: 0,
                spending,
            });
            self.contracts.len() - 1
        });
        Ok((contract, sketch.pieces))
    }

    fn give_back(&mut self, way: &mut Way<'p>, values: &[Value]) -> Asking<()> {
        let (forms, forest) = (&way.walk.frame.function.results, &mut way.walk.forest);
        let (mut sketch, mut broken) = (Sketch::default(), 0);
        way.inputs.iter().for_each(|&input| sketch.piece(forest, input));
        for (index, value) in values.iter().enumerate() {
            let first = sketch.tokens.len();
            self.sketch(&mut sketch, forest, value, forms.get(index).copied())?;
            if index < forms.len() && !matches!(sketch.tokens.get(first), Some(Token::Piece(_))) {
                broken |= 1 << index.min(63);
            }
        }
        let mut outcome = sketch.finish(forest, Some(way.inputs.len()));
        if self.manner.has_orders {
            outcome.orders = Orders::of(&way.walk, values);
        }
        let Contract { outcomes, broken: known, is_loose, .. } = &mut self.contracts[way.contract];
        if *is_loose && outcome.pieces().all(|classes| classes != 0) {
            outcome = outcome.loosened(self.rules.invariant.nodes() | LEAF);
        }
        self.steps += outcomes.len() / 8;
        if outcome.pieces().any(|classes| classes == 0) || outcomes.iter().flatten().any(|it| it.covers(&outcome)) {
            return Ok(());
        }
        while let Some(union) =
            outcomes.iter().flatten().find_map(|it| outcome.union(it).filter(|union| *union != outcome))
        {
            outcome = union;
        }
        outcomes.iter_mut().for_each(|known| *known = known.take().filter(|it| !outcome.covers(it)));
        outcomes.push(Some(outcome));
        *known |= broken;
        Ok(())
    }

    /// Notes what a way has spent so far.
    fn spend(&mut self, way: &Way) {
        let forest = &way.walk.forest;
        let least =
            way.inputs.iter().map(|&input| self.least(forest.levels.span(&forest.standing(input).0).0)).collect_vec();
        let spending = Spending { calls: way.walk.calls, ticks: way.walk.ticks, least, descents: way.descents.clone() };
        if let Some(all) = &mut self.contracts[way.contract].spending
            && !all.iter().any(|known| known.covers(&spending))
        {
            all.retain(|known| !spending.covers(known));
            all.push(spending);
        }
    }
}

/// The steps that copying a way counts for.
const FORK: usize = 4;
