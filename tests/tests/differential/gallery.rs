//! Whole structures: those of the gallery and the styles that toss no coins, and compare keys without a closure.

use crate::harness::{analyse, run_all};
use amortised::measure;
use amortised_analysis::language::interpret::{Heap, LEAF, Run, Stop, Value};
use amortised_analysis::solve::Solver;
use amortised_tests::driver::Unit;
use amortised_tests::soundness::gallery::Structure;

#[path = "../../../examples/src"]
#[allow(dead_code, unused_imports)]
mod examples {
    pub mod boxed_skew_heap;
    pub mod pairing_heap;
    pub mod pairing_heap_calls;
    pub mod queue;
    pub mod rotation_splay;
    pub mod skew_heap;
    pub mod splay_heap;
    pub mod splay_tree;
}

#[path = "../styles"]
#[allow(dead_code)]
mod styles {
    pub mod iterative;
    pub mod pairing;
    pub mod top_down;
}

#[test]
fn splay_tree() {
    use examples::splay_tree::{delete, insert, splay, splay_max};
    agree! { "../../../examples/src/splay_tree.rs": splay(&, _), splay_max(_), insert(_, _), delete(&, _) }
}

#[test]
fn splay_heap() {
    use examples::splay_heap::{delete_min, insert};
    agree! { "../../../examples/src/splay_heap.rs": insert(_, _), delete_min(_) }
}

#[test]
fn skew_heap() {
    use examples::skew_heap::{merge, pop, push};
    agree! { "../../../examples/src/skew_heap.rs": merge(_, _), push(_, _), pop(_) }
}

#[test]
fn pairing_heap() {
    use examples::pairing_heap::{delete_min, insert, merge_pairs};
    agree! { "../../../examples/src/pairing_heap.rs": merge_pairs(_), insert(_, _), delete_min(_) }
}

#[test]
fn pairing_heap_calls() {
    use examples::pairing_heap_calls::{delete_min, insert, merge_pairs};
    agree! { "../../../examples/src/pairing_heap_calls.rs": merge_pairs(_), insert(_, _), delete_min(_) }
}

/// A method's name, and a call of it with a key.
type Operation<S> = (&'static str, fn(&mut S, i32));

/// These structures hide their trees, so each side keeps its own through a run of operations, and only costs are
/// compared. A wrong shape shows in a later cost.
fn replay<S: Default>(units: &[Unit], operations: &[Operation<S>]) {
    let mut random = fastrand::Rng::with_seed(0);
    let (mut structure, mut heap, mut trees) = (S::default(), Heap::default(), Vec::new());
    for step in 0..1_000 {
        let ((name, operation), key) = (operations[random.usize(..operations.len())], random.i32(0..100));
        let mut functions = units.iter().flat_map(|unit| unit.functions.iter().map(move |function| (unit, function)));
        let (unit, function) = functions.find(|(_, function)| function.name == name).unwrap();
        let lowered = &unit.program.functions[function.id];
        trees.resize(lowered.trees.len(), LEAF);
        let run = Run::new(&unit.program, function.id, &trees, &vec![Value::Number(key.into()); lowered.keys.len()]);
        let [(Stop::Returned(after), cost)] = &run_all(run, &mut heap)[..] else { panic!("`{name}` has no one end") };
        assert_eq!(measure(|| operation(&mut structure, key)).1.cost(), cost + 1.0, "`{name}`, step {step}");
        trees[..after.len()].copy_from_slice(after);
    }
}

fn gallery(structure: &str) -> Vec<Unit> {
    Structure::named(structure).analyse(Solver::ALL[0]).units
}

fn module(text: &str, name: &str) -> Vec<Unit> {
    analyse(text).units.into_iter().filter(|unit| unit.name == name).collect()
}

macro_rules! replay_heap {
    ($units:expr, $heap:ty) => {
        let push: Operation<$heap> = ("push", |heap, key| heap.push(key));
        replay(&$units, &[push, push, ("pop", |heap, _| _ = heap.pop())]);
    };
}

macro_rules! replay_set {
    ($units:expr, $set:ty $(, $remove:ident)?) => {
        replay::<$set>(&$units, &[
            ("insert", |set, key| _ = set.insert(key)),
            ("contains", |set, key| _ = set.contains(&key)),
            $((stringify!($remove), |set, key| _ = set.$remove(&key)),)?
        ]);
    };
}

#[test]
fn queues_and_heaps_in_place() {
    replay_heap!(gallery("queue"), examples::queue::Queue<i32>);
    replay_heap!(gallery("boxed_skew_heap"), examples::boxed_skew_heap::SkewHeap<i32>);
    replay_heap!(module(include_str!("../styles/iterative.rs"), "skew"), styles::iterative::skew::Heap<i32>);
    replay_heap!(
        module(include_str!("../styles/iterative.rs"), "skew_in_place"),
        styles::iterative::skew_in_place::Heap<i32>
    );
    replay_heap!(module(include_str!("../styles/pairing.rs"), "two_pass"), styles::pairing::two_pass::Heap<i32>);
}

#[test]
fn search_trees_in_place() {
    replay_set!(gallery("rotation_splay"), examples::rotation_splay::SplaySet<i32>, remove);
    replay_set!(module(include_str!("../styles/iterative.rs"), "search"), styles::iterative::search::Set<i32>);
    replay_set!(module(include_str!("../styles/top_down.rs"), "header"), styles::top_down::header::Set);
    replay_set!(module(include_str!("../styles/top_down.rs"), "link"), styles::top_down::link::Set<i32>);
    replay_set!(module(include_str!("../styles/top_down.rs"), "method"), styles::top_down::method::Set<i32>);
}
