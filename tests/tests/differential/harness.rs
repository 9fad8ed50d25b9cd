//! Runs each function of a table both ways, and then refuses its twin.

use crate::values::{Arguments, Model, Output};
use amortised::{Tree, measure};
use amortised_analysis::language::CostModel;
use amortised_analysis::language::interpret::{Heap, LEAF, Run, Stop, TreeId, Value};
use amortised_analysis::solve::Solver;
use amortised_tests::driver::File;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

const TRIALS: u64 = 200;
const FUEL: usize = 1_000_000;
/// A twin misses the tightest run by at most one part in this many.
const PARTS: f64 = 16.0;

/// What the compiled function did. A panic leaves no trees.
#[derive(Debug)]
pub struct Observed {
    pub trees: Option<Vec<Model>>,
    cost: f64,
}

/// Makes the call. Its panics are not printed, since hundreds are expected.
pub fn observe<R: Output>(call: impl FnOnce() -> R) -> Observed {
    thread_local!(static QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !QUIET.get() {
                print(panic);
            }
        }));
    });
    QUIET.set(true);
    let (result, report) = measure(|| panic::catch_unwind(AssertUnwindSafe(call)));
    QUIET.set(false);
    Observed { trees: result.ok().map(|result| R::trees(Some(&result))), cost: report.cost() }
}

pub struct Case {
    pub path: &'static str,
    /// Whether it branches on a key that the core language does not compute, so that any one run may be the real one.
    pub guesses: bool,
    pub call: fn(&mut Arguments) -> Observed,
}

/// Checks functions of the named file. Each parameter is `_` (by value), `&` or `mut`; a `?` allows guesses.
macro_rules! agree {
    ($file:literal: $($($path:ident)::+ ($($mode:tt),*) $(? $($guesses:lifetime)?)?),* $(,)?) => {
        $crate::harness::check(include_str!($file), &[$($crate::harness::Case {
            path: stringify!($($path)::+),
            guesses: !stringify!($(? $($guesses)?)?).is_empty(),
            call: |arguments| agree!(@call arguments, $($path)::+, [] [] $($mode)*),
        }),*])
    };
    (@call $arguments:ident, $function:expr, [$($given:expr,)*] [$($lent:ident)*]) => {{
        let _ = &$arguments;
        let mut observed = $crate::harness::observe(|| $function($($given),*));
        if let Some(_trees) = &mut observed.trees {
            $(_trees.extend($crate::values::Output::trees(Some(&$lent)));)*
        }
        observed
    }};
    (@call $arguments:ident, $function:expr, [$($given:expr,)*] [$($lent:ident)*] mut $($rest:tt)*) => {{
        let mut value = $crate::values::Input::draw($arguments);
        agree!(@call $arguments, $function, [$($given,)* &mut value,] [$($lent)* value] $($rest)*)
    }};
    (@call $arguments:ident, $function:expr, [$($given:expr,)*] $lent:tt & $($rest:tt)*) => {{
        let value = $crate::values::Input::draw($arguments);
        agree!(@call $arguments, $function, [$($given,)* &value,] $lent $($rest)*)
    }};
    (@call $arguments:ident, $function:expr, [$($given:expr,)*] $lent:tt _ $($rest:tt)*) => {{
        let value = $crate::values::Input::draw($arguments);
        agree!(@call $arguments, $function, [$($given,)* value,] $lent $($rest)*)
    }};
}

pub fn analyse(text: &str) -> File {
    File::analyse(text, Solver::ALL[0])
}

pub fn check(text: &str, cases: &[Case]) {
    let file = analyse(text);
    assert_eq!(file.errors(), "");
    let name = |case: &Case| case.path.rsplit([':', ' ']).next().unwrap();
    for function in file.units.iter().flat_map(|unit| &unit.functions) {
        assert!(cases.iter().any(|case| name(case) == function.name), "`{}` is not in the table", function.name);
    }

    let (mut slacks, mut failures) = (Vec::new(), Vec::new());
    for case in cases {
        match (0..TRIALS).try_fold(f64::MAX, |least, seed| Ok(least.min(trial(&file, name(case), case, seed)?))) {
            Ok(slack) => slacks.push((name(case), slack)),
            Err::<_, String>(failure) => failures.push(format!("`{}` {failure}", case.path)),
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));

    // A caller may be proved from its callee's false bound, so each twin that survives among the rest is tried alone.
    for survivor in unrefused_twins(text, &file, &slacks) {
        assert_eq!(unrefused_twins(text, &file, &[survivor]), [], "a false bound was not refused");
    }
}

fn unrefused_twins<'a>(text: &str, file: &File, slacks: &[(&'a str, f64)]) -> Vec<(&'a str, f64)> {
    let mut text = text.to_owned();
    slacks.iter().for_each(|&(name, slack)| lower_bound(&mut text, file, name, slack));
    let twins = analyse(&text);
    let is_refused = |name| {
        let (unit, twin) = twins.function(name);
        let mut errors = unit.errors.iter().filter(|error| error.contains(&format!("`{name}`")));
        twin.bound.is_none() && errors.any(|error| error.contains("does not hold") || error.contains("could not prove"))
    };
    slacks.iter().copied().filter(|(name, _)| !is_refused(name)).collect()
}

/// Makes one call both ways, and gives what its bound has to spare.
fn trial(file: &File, name: &str, case: &Case, seed: u64) -> Result<f64, String> {
    let (unit, function) = file.function(name);
    let lowered = &unit.program.functions[function.id];
    let (mut arguments, mut heap) = (Arguments::new(seed), Heap::default());
    let observed = (case.call)(&mut arguments);
    let cost = observed.cost - if lowered.cost == Some(CostModel::Ticks) { 0.0 } else { 1.0 };
    let fail = |what: String| Err(format!("{what} on {:?} and {:?}", arguments.trees, arguments.keys));
    if (lowered.trees.len(), lowered.keys.len()) != (arguments.trees.len(), arguments.keys.len()) {
        return fail(format!("takes {} trees and {} keys, but was called", lowered.trees.len(), lowered.keys.len()));
    }

    let inputs: Vec<_> = arguments.trees.iter().map(|tree| store(&mut heap, tree)).collect();
    let ends = run_all(Run::new(&unit.program, function.id, &inputs, &arguments.keys), &mut heap);
    if ends.len() > 1 && !case.guesses {
        return fail("needs a guess".to_owned());
    }
    let outputs = ends.iter().filter(|end| end.1 == cost).find_map(|(stop, _)| match (stop, &observed.trees) {
        (Stop::Aborted, None) => Some(None),
        (Stop::Returned(ids), Some(trees)) if ids.len() == trees.len() => {
            ids.iter().zip(trees).all(|(&id, tree)| same(&heap, id, tree)).then_some(Some(ids))
        }
        _ => None,
    });
    let Some(outputs) = outputs else {
        return fail(format!("gives {:?} for {cost}, but the interpreter {ends:?},", observed.trees));
    };

    let signature = function.signature.as_ref().unwrap();
    let handed_back = outputs.map_or(0.0, |ids| heap.value(&signature.result, ids));
    let slack = heap.value(&signature.pot, &inputs) - cost - handed_back;
    if slack < -1e-9 { fail(format!("exceeds its bound by {}", -slack)) } else { Ok(slack) }
}

/// How each run ends, and its cost, whichever way its forks go.
pub fn run_all(run: Run, heap: &mut Heap) -> Vec<(Stop, f64)> {
    let (mut pending, mut ends, mut fuel) = (vec![run], Vec::new(), FUEL);
    while let Some(mut run) = pending.pop() {
        match run.resume(heap, &mut fuel) {
            Stop::Fork(_) => pending.extend([true, false].map(|first| {
                let mut side = run.clone();
                side.choose(first);
                side
            })),
            stop => ends.push((stop, run.cost)),
        }
    }
    ends
}

fn store(heap: &mut Heap, tree: &Model) -> TreeId {
    let Tree::Node(left, key, right) = tree else { return LEAF };
    let (left, right) = (store(heap, left), store(heap, right));
    heap.node(left, Value::Number(*key), right)
}

fn same(heap: &Heap, id: TreeId, tree: &Model) -> bool {
    match (heap.parts(id), tree) {
        (None, Tree::Leaf) => true,
        (Some((l, value, r)), Tree::Node(left, key, right)) => {
            may_hold(value, *key) && same(heap, l, left) && same(heap, r, right)
        }
        _ => false,
    }
}

fn may_hold(value: &Value, key: i64) -> bool {
    match value {
        Value::Number(number) => *number == key,
        Value::Record(fields) => fields.iter().any(|field| may_hold(field, key)),
        Value::Unknown => true,
        Value::Tag(_) | Value::Tree(_) | Value::Supposed(_) => false,
    }
}

/// Restates a function's bound with just over `slack` less, so that one of the trials refutes it.
fn lower_bound(text: &mut String, file: &File, name: &str, slack: f64) {
    let (unit, function) = file.function(name);
    let ticks = unit.program.functions[function.id].cost == Some(CostModel::Ticks);
    let bound = function.bound.as_deref().unwrap().strip_prefix("pot = \"").unwrap();
    let (pot, rest) = bound.split_once('"').unwrap();
    let less = (slack * PARTS + 1e-6).floor() + 1.0;
    let cost = if ticks { "ticks" } else { "calls" };

    let item = ['(', '<'].iter().find_map(|next| text.rfind(&format!("fn {name}{next}"))).unwrap();
    let start = text[..item].rfind("#[amortised").unwrap();
    let end = start + text[start..].find(']').unwrap();
    text.replace_range(start..end, &format!("#[amortised(pot = \"{pot} - {less}/{PARTS}\"{rest}, cost = \"{cost}\")"));
}
