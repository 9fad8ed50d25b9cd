//! An error names the real cause.

use amortised_analysis::solve::Solver;
use amortised_tests::driver::File;

const TREE: &str = "struct Fork { low: Link, high: Link } type Link = Option<Box<Fork>>;
    fn size(t: &Link) -> usize { t.as_ref().map_or(0, |n| size(&n.low) + size(&n.high) + 1) }";

#[track_caller]
fn says(program: &str, words: &str) {
    let errors = File::analyse(&format!("{TREE} {program}"), Solver::ALL[0]).errors();
    assert!(errors.contains(words), "{errors}");
}

#[test]
fn only_a_table_of_records_with_indices_is_an_arena() {
    says("struct Two(Vec<u32>, Vec<u32>); #[amortised] fn f(two: &Two) {}", "no tree in its signature");
    says("struct Slot { next: Option<usize> } struct All(Vec<Slot>); #[amortised] fn f(all: &All) {}", "an arena");
}

#[test]
fn an_unknown_pointer_is_named() {
    says("struct Cell { next: Option<gc::Gc<Cell>> } #[amortised] fn f(cell: &Cell) {}", "a tree inside `Gc`");
}

#[test]
fn a_quadratic_caller_does_not_blame_its_callee() {
    says("#[amortised] fn f(t: &Link) { if let Some(n) = t { size(t); f(&n.low) } }", "`size` has a bound, but");
}

#[test]
fn a_linear_bound_has_its_cause() {
    let descends = "if let Some(n) = t { if rand::random() { f(&n.low) } else { f(&n.high) } }";
    says(&format!("#[amortised(pot = \"log|t|\")] fn f(t: &Link) {{ {descends} }}"), "write `coin!(1/2)`");
    says("#[amortised(pot = \"5\")] fn f(t: &Link) { debug_assert!(size(t) > 0) }", "counts in every build");
    says("#[amortised(pot = \"?\")] fn f(t: &Tree<u8>) { t.clone(); }", "`t.clone()` copies a whole tree");
}

#[test]
fn functions_over_one_node_share_a_potential() {
    let heap = "fn merge(a: Link, b: Link, first: fn() -> bool) -> Link {
            match (a, b) {
                (None, rest) | (rest, None) => rest,
                (Some(mut a), Some(mut b)) => {
                    if first() { std::mem::swap(&mut a, &mut b) }
                    let high = std::mem::replace(&mut a.high, a.low.take());
                    a.low = merge(high, Some(b), first);
                    Some(a)
                }
            }
        }
        #[amortised] fn wrap(t: Link) -> Link { Some(Box::new(Fork { low: None, high: t })) }
        #[amortised] fn pop(t: Link, first: fn() -> bool) -> Link { let n = t?; merge(n.low, n.high, first) }";
    let file = File::analyse(&format!("{TREE} {heap}"), Solver::ALL[0]);
    for name in ["wrap", "pop"] {
        assert!(
            file.function(name).1.bound.as_ref().is_some_and(|it| it.ends_with("result = \"1/2 rk_right\"")),
            "{name}"
        );
    }
    assert_eq!(file.function("pop").1.effort.paths, 0, "the first attribute has inferred both");
}
