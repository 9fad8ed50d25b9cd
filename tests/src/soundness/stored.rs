//! Random trials of bounds that rest on what nodes store: an invariant, or a count.
//!
//! A trial changes a structure's core program or its invariant, and asks for a bound. The interpreter then runs the
//! operation on trees that are built from the invariant's classes, with keys in any order.

use super::claims::{text, tighten};
use super::gallery::{self, STORING};
use super::generate::pick;
use super::stock::{Stock, standing};
use amortised_analysis::balance::guess::{self, Keys, Workshop};
use amortised_analysis::balance::invariant::{Class, Content, Field, Invariant, LEAF, Level, Tilt};
use amortised_analysis::balance::{Operation, contracts, cost};
use amortised_analysis::flow;
use amortised_analysis::language::interpret::{self, Heap, Run, Stop, TreeId, Value};
use amortised_analysis::language::{Expr, Function, FunctionId, Key, Operator, Program, Step};
use amortised_analysis::potential::{Basis, Mark, Potential, Signature};
use amortised_analysis::prove::{Attempt, Halt, Prover};
use amortised_analysis::solve::Solver;
use amortised_analysis::verdict::payload::Payload;
use fastrand::Rng;
use std::cell::OnceCell;
use std::{fmt, panic};

const SOLVER: Solver = Solver::Simplex;
const INPUTS: usize = 200;
const FUEL: usize = 20_000;
const FIXTURES: [&str; 9] = [
    include_str!("../../fixtures/balance/aa.rs"),
    include_str!("../../fixtures/balance/avl_small_factor.rs"),
    include_str!("../../fixtures/balance/counter_bool.rs"),
    include_str!("../../fixtures/balance/counter_carry.rs"),
    include_str!("../../fixtures/balance/left_leaning.rs"),
    include_str!("../../fixtures/balance/leftist_exchanged.rs"),
    include_str!("../../fixtures/balance/leftist_persistent.rs"),
    include_str!("../../fixtures/balance/leftist_weight.rs"),
    include_str!("../../fixtures/balance/painted.rs"),
];

#[derive(Clone)]
struct Subject {
    program: Program,
    operations: Vec<Operation>,
    /// If it `counts`, every tree has this.
    invariant: Invariant,
    counts: bool,
    /// The fields of some node.
    payload: Vec<Value>,
}

#[derive(Debug, Default)]
pub struct Tally {
    pub programs: usize,
    /// Operations that were proved to keep an invariant, and bounds that were proved from one.
    pub kept: usize,
    pub bounded: usize,
    /// Proved bounds with a `count`.
    pub counted: usize,
    pub unproved: usize,
    pub runs: usize,
    pub defects: Vec<String>,
}

/// Trees with any tags in one field.
fn any_tags(family: usize, field: Field, is_list: bool) -> Invariant {
    let class = |tag| Class {
        contents: vec![Content::Fixed(tag)],
        base: [false; 2],
        step: 0,
        tilt: Tilt::Exactly(0),
        children: [LEAF | 3, if is_list { LEAF } else { LEAF | 3 }],
    };
    Invariant { family, level: Level::Size, fields: vec![field], classes: vec![class(0), class(1)] }
}

impl Subject {
    fn new(items: &[syn::Item]) -> Self {
        let with_numbers = gallery::with_types(items, |types| {
            let numbers = flow::Program::with_numbers(types);
            let (program, roots) = gallery::lower(&numbers)?;
            let form = program.functions[roots[0]].trees[0].1;
            let fields = Payload::of(&numbers, form.family).stored.into_iter().map(|stored| stored.field);
            Some((program, roots, form, Vec::from_iter(fields)))
        });
        let (mut program, roots, form, fields) = with_numbers.expect("a closed module");
        let operation = |&function: &FunctionId| Operation {
            function,
            going_in: vec![true; program.functions[function].trees.len()],
            coming_out: vec![true; program.functions[function].results.len()],
        };
        let operations = Vec::from_iter(roots.iter().map(operation));
        let mut workshop = Workshop::new(&program, &operations, Keys::Given);
        let node = operations.iter().find_map(|it| workshop.apply(it, interpret::LEAF, 1).filter(|&it| it != 0));
        let Some((_, Value::Record(payload), _)) = node.and_then(|node| workshop.heap.parts(node)) else {
            panic!("no operation makes a node")
        };
        let payload = payload.to_vec();
        let guess = (!form.list).then(|| guess::by_growth(&mut workshop, &operations, form.family, &fields)).flatten();
        let guesses = guess.map(|it| [it.invariants.clone(), guess::by_all(&mut workshop, &operations, &it)].concat());
        let found = guesses.into_iter().flatten().find(|it| contracts::prove(&program, it, &operations, &[]).is_ok());
        let counts = found.is_none();
        let invariant = found.unwrap_or_else(|| {
            let field = fields.into_iter().find(|field| field.is_tag).expect("an invariant, or something to count");
            let marks = [0, 1].map(|tag| Mark { field: field.path[0], tag });
            program.functions.iter_mut().for_each(|function| function.marks = marks.to_vec());
            any_tags(form.family, field, form.list)
        });
        Self { program, operations, invariant, counts, payload }
    }

    fn random(rng: &mut Rng) -> Self {
        const COUNT: usize = STORING.len() + FIXTURES.len();
        thread_local!(static SUBJECTS: [OnceCell<Subject>; COUNT] = Default::default());
        let index = rng.usize(..COUNT);
        let items = || match index.checked_sub(STORING.len()) {
            Some(fixture) => syn::parse_file(FIXTURES[fixture]).expect("Rust source").items,
            None => STORING[index].items(),
        };
        SUBJECTS.with(|subjects| subjects[index].get_or_init(|| Self::new(&items())).clone())
    }

    /// Makes one change to a function that `root` reaches.
    fn mutate(&mut self, root: FunctionId, rng: &mut Rng) {
        let involved = [self.program.reached(root), vec![root]].concat();
        let kind = rng.u8(..9);
        for _ in 0..200 {
            let id = pick(rng, &involved);
            let mut function = self.program.functions[id].clone();
            let at = rng.usize(..function.body.len());
            let changed = match kind {
                0 | 1 | 4 => gallery::mutate(&self.program, &mut function, at, kind, rng),
                _ => change_keys(&mut function, at, rng),
            };
            if changed.is_some() && function.is_closed() {
                return self.program.functions[id] = function;
            }
        }
    }
}

fn change_key(key: &mut Key, rng: &mut Rng) -> Option<()> {
    match key {
        Key::Number(number) => *number += pick(rng, &[-1, 1]),
        Key::Tag(tag @ (0 | 1)) => *tag = 1 - *tag,
        Key::Is(_, yes, no) => std::mem::swap(yes, no),
        Key::Record(parts) => return change_one(parts, rng),
        _ => return None,
    }
    Some(())
}

fn change_one(keys: &mut [Key], rng: &mut Rng) -> Option<()> {
    let index = rng.usize(..keys.len().max(1));
    change_key(keys.get_mut(index)?, rng)
}

fn change_keys(function: &mut Function, at: usize, rng: &mut Rng) -> Option<()> {
    match &mut function.body[at] {
        // Later tests of a key with more tags may rely on this one.
        Expr::If { yes, no, .. } if (*yes | *no).count_ones() == 2 => std::mem::swap(yes, no),
        Expr::Jump { keys, .. } | Expr::Return { keys, .. } => change_one(keys, rng)?,
        Expr::Let { step, .. } => match step {
            Step::Node { key, .. } => change_key(key, rng)?,
            Step::Call { keys, .. } => change_one(keys, rng)?,
            Step::Compare { left, right, .. } => change_key(right, rng).unwrap_or_else(|| std::mem::swap(left, right)),
            Step::Compute { operands, .. } if rng.bool() => change_one(operands, rng)?,
            Step::Compute { operator: operator @ (Operator::Add | Operator::Sub | Operator::Max), .. } => {
                *operator = pick(rng, &[Operator::Add, Operator::Max, Operator::Min, Operator::Mul, Operator::Or]);
            }
            _ => return None,
        },
        _ => return None,
    }
    Some(())
}

/// The guess is not trusted, so the prover must cope with any.
fn tamper(invariant: &mut Invariant, rng: &mut Rng) {
    let (count, side, change) = (invariant.classes.len(), rng.usize(..2), pick(rng, &[-1, 1]));
    let class = &mut invariant.classes[rng.usize(..count)];
    let field = rng.usize(..class.contents.len());
    match (rng.u8(..6), &mut class.tilt, &mut class.contents[field]) {
        (0, ..) => class.step += change,
        (1, Tilt::Exactly(tilt), _) => *tilt += change,
        (1, tilt, _) => *tilt = pick(rng, &[Tilt::NotNegative, Tilt::NotPositive, Tilt::Exactly(0)]),
        (2, _, Content::Level(offset)) => *offset += change,
        (2, _, Content::Fixed(value @ (0 | 1))) => *value = 1 - *value,
        (3, ..) => class.base[side] ^= true,
        (4, ..) => class.children[side] ^= LEAF,
        _ => class.children[side] ^= 1 << rng.usize(..count),
    }
}

/// The cost of each way that a run can go, and what it returns.
fn endings(run: Run, heap: &mut Heap) -> Vec<(f64, Option<Vec<TreeId>>)> {
    let (mut pending, mut fuel, mut endings) = (vec![run], FUEL, Vec::new());
    while let Some(mut run) = pending.pop() {
        match run.resume(heap, &mut fuel) {
            Stop::Returned(trees) => endings.push((run.cost, Some(trees))),
            Stop::Aborted | Stop::OutOfFuel => endings.push((run.cost, None)),
            Stop::Impossible => {}
            Stop::Fork(_) => pending.extend([false, true].map(|first| {
                let mut side = run.clone();
                side.choose(first);
                side
            })),
        }
    }
    endings
}

impl Tally {
    pub fn trial(&mut self, seed: u64) {
        self.programs += 1;
        let outcome = panic::catch_unwind(panic::AssertUnwindSafe(|| self.try_seed(&mut Rng::with_seed(seed))));
        let defect = outcome.unwrap_or_else(|_| Err("a panic".to_owned())).err();
        self.defects.extend(defect.map(|defect| format!("seed {seed}, with stored fields: {defect}")));
    }

    fn try_seed(&mut self, rng: &mut Rng) -> Result<(), String> {
        let mut subject = Subject::random(rng);
        let operation = pick(rng, &subject.operations);
        match rng.u8(..5) {
            0 if !subject.counts => tamper(&mut subject.invariant, rng),
            changes => (0..changes.div_ceil(3)).for_each(|_| subject.mutate(operation.function, rng)),
        }
        let (is_kept, claims) = match subject.counts {
            true => (false, self.by_counts(&subject.program, operation.function, rng)?),
            false => self.by_levels(&subject, &operation),
        };
        self.unproved += usize::from(claims.is_empty());
        self.run(&subject, operation.function, is_kept, &claims, rng)
            .map_err(|defect| format!("{defect}\n{:?}\n{}", subject.invariant, subject.program))
    }

    /// Whether the operation keeps the invariant, and its bound on arguments that have it.
    fn by_levels(&mut self, subject: &Subject, operation: &Operation) -> (bool, Vec<Signature>) {
        let prove =
            |it: &Operation| contracts::prove(&subject.program, &subject.invariant, std::slice::from_ref(it), &[]);
        let (kept, function) = (prove(operation), &subject.program.functions[operation.function]);
        let is_kept = kept.is_ok();
        let careless = Operation { coming_out: vec![false; function.results.len()], ..operation.clone() };
        let pot = kept.or_else(|_| prove(&careless)).ok().and_then(|contracts| {
            cost::bound(&contracts, (operation.function, function.trees.len()), function.cost?, SOLVER).ok()?
        });
        (self.kept, self.bounded) = (self.kept + usize::from(is_kept), self.bounded + usize::from(pot.is_some()));
        (is_kept, pot.map(|pot| Signature { pot, result: Potential::default() }).into_iter().collect())
    }

    fn by_counts(&mut self, program: &Program, root: FunctionId, rng: &mut Rng) -> Result<Vec<Signature>, String> {
        let (function, mut prover) = (&program.functions[root], Prover::new(program, SOLVER));
        let counted = |tree| (Basis::count(tree, pick(rng, &function.marks)), 2.into());
        let result: Potential = (0..function.results.len()).map(counted).collect();
        let mut outcomes = vec![prover.infer(root), prover.infer_pot(root, &result)];
        for index in 0..4 {
            let Ok(Some(proof)) = &outcomes[index % 2] else { continue };
            let claim = tighten(rng, function, &proof.certificate().claim);
            let mut stated = program.clone();
            stated.functions[root].stated = Some(claim.clone());
            outcomes.push(Prover::new(&stated, SOLVER).check(root, &claim, Attempt::Strengthened));
        }
        if let Some(Err(halt)) = outcomes.iter().find(|it| matches!(it, Err(Halt::Rejected(_)))) {
            return Err(format!("{halt:?}\n{program}"));
        }
        let claims = Vec::from_iter(outcomes.iter().flatten().flatten().map(|it| it.certificate().claim.clone()));
        self.counted += claims.iter().filter(|claim| !claim.marks().is_empty()).count();
        Ok(claims)
    }

    fn run(
        &mut self,
        Subject { program, invariant, payload, .. }: &Subject,
        root: FunctionId,
        is_kept: bool,
        claims: &[Signature],
        rng: &mut Rng,
    ) -> Result<(), String> {
        if claims.is_empty() && !is_kept {
            return Ok(());
        }
        let (function, mut stock) = (&program.functions[root], Stock::new(invariant, payload, rng));
        for _ in 0..INPUTS {
            let trees = Vec::from_iter(function.trees.iter().map(|_| stock.pick(rng)));
            let key = |variants| if variants == 0 { Stock::key(rng) } else { Value::Tag(rng.usize(..variants)) };
            let keys = Vec::from_iter(function.keys.iter().map(|key| key.variants).map(key));
            let heap = &mut stock.heap;
            self.runs += 1;
            for (cost, results) in endings(Run::new(program, root, &trees, &keys), heap) {
                if is_kept && results.iter().flatten().any(|&tree| standing(invariant, heap, tree).is_empty()) {
                    return Err(format!("`{}` does not keep the invariant", function.name));
                }
                let after = |claim: &Signature| results.as_ref().map_or(0.0, |it| heap.value(&claim.result, it));
                if let Some(claim) = claims.iter().find(|it| cost + after(it) > heap.value(&it.pot, &trees) + 1e-9) {
                    return Err(format!("a run of cost {cost} violates {}", text(function, claim)));
                }
            }
        }
        Ok(())
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { programs, kept, bounded, counted, unproved, runs, defects } = self;
        writeln!(f, "programs with stored fields: {programs} ({unproved} with no bound)")?;
        writeln!(f, "proved: {kept} keep their invariant; {bounded} bounds from levels; {counted} with a count")?;
        write!(f, "runs: {runs}; programs that show a defect: {}", defects.len())
    }
}
