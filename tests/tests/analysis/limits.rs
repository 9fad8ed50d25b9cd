//! Past a limit the verdict is `analysis limit`, and work on keys stays far from all of them.

use crate::common::{SOLVER, SPLAY, module};
use amortised_analysis::limits;
use amortised_analysis::source::too_deep;
use amortised_tests::driver::File;

/// Ways that make a call are never merged.
const CALLEE: &str = r#"#[amortised(pot = "0")] fn g(t: T) {}"#;

fn repeat(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

/// The analysis gets a stack as large as rustc's.
fn assert_limit(items: &str, words: &str) {
    let text = module(&format!("type T = Tree<u8>; {items}"));
    let analysis = std::thread::Builder::new().stack_size(8 << 20).spawn(move || File::analyse(&text, SOLVER).errors());
    let errors = analysis.unwrap().join().unwrap();
    assert!(errors.starts_with("analysis limit: ") && errors.contains(words), "got {errors:?}");
}

#[test]
fn annotation_length_and_digits() {
    let stating = |pot: &str| format!("#[amortised(pot = {pot:?})] fn f(t: T) {{}}");
    assert_limit(&stating(&"1+".repeat(limits::ANNOTATION_LENGTH)), "characters");
    assert_limit(&stating(&"9".repeat(limits::DIGITS + 1)), "digits");
}

#[test]
fn brackets_and_chains() {
    let nested = |depth| format!("{}t{}", "(".repeat(depth), ")".repeat(depth)).parse().unwrap();
    let chained = |length| format!("t{}", ".f".repeat(length)).parse().unwrap();
    assert!(!too_deep(nested(limits::BRACKETS - 2)) && too_deep(nested(limits::BRACKETS + 2)));
    assert!(!too_deep(chained(limits::CHAIN)) && too_deep(chained(limits::BRACKETS * limits::CHAIN)));
}

#[test]
fn depth_of_evaluation() {
    let nested = format!("{}t{}", "Tree::node(Leaf, 0, ".repeat(limits::DEPTH), ")".repeat(limits::DEPTH));
    assert_limit(&format!("#[amortised] fn f(t: T) -> T {{ {nested} }}"), "nests too deeply");
}

#[test]
fn evaluations() {
    let rounds = "for _ in 0..50 { for _ in 0..50 { for _ in 0..50 { std::mem::swap(&mut a, &mut b); } } }";
    assert_limit(&format!("#[amortised] fn f(mut a: T, mut b: T) -> T {{ {rounds} a }}"), "too many ways");
}

#[test]
fn trees_of_a_function() {
    let parameters = repeat(limits::TREES + 1, |i| format!("t{i}: T,"));
    assert_limit(&format!("#[amortised] fn f({parameters}) {{}}"), "trees go into");
}

#[test]
fn paths() {
    let side = |key| repeat(50, |i| format!("if {key} == {i} {{ tick!({i}); g(t); return; }}"));
    let (heads, tails) = (side("a"), side("b"));
    assert_limit(
        &format!("{CALLEE} #[amortised] fn f(t: T, a: u8, b: u8) {{ if coin!() {{ {heads} }} else {{ {tails} }} }}"),
        "paths",
    );
}

#[test]
fn trees_on_a_path() {
    let growth = "t = Tree::node(Leaf, 0, t);".repeat(limits::PATH_TREES + 1);
    assert_limit(&format!("#[amortised] fn f(mut t: T) -> T {{ {growth} t }}"), "too many trees");
}

#[test]
fn logarithms_on_a_path() {
    let pot = repeat(limits::LOGARITHMS + 1, |i| format!("log(|t|+{i}) + "));
    assert_limit(&format!("#[amortised(pot = \"{pot} 0\")] fn f(t: T) {{ tick!(); }}"), "logarithms");
}

#[test]
fn unknowns() {
    let pot = repeat(40, |i| format!("log(|t|+{i}) + "));
    let ticks = repeat(300, |i| format!("if k == {i} {{ tick!({i}); g(t); return; }}"));
    assert_limit(
        &format!("{CALLEE} #[amortised(pot = \"{pot} 0\")] fn f(t: T, k: u32) {{ {ticks} }}"),
        "linear system",
    );
}

#[test]
fn numbers() {
    let primes = [999_999_937, 999_999_929, 999_999_893, 999_999_883, 999_999_797, 999_999_761];
    let ticks = repeat(primes.len(), |i| format!("tick!(1/{});", primes[i]));
    assert_limit(&format!("#[amortised] fn f(t: T) {{ {ticks} }}"), "numbers grow too long");
}

#[test]
fn forty_branches_that_touch_no_tree_cost_nothing() {
    let effort = |branches: &str| {
        let start = "use Tree::{Leaf, Node};";
        assert!(SPLAY.contains(start));
        let locals = "let (mut count, mut flag, level) = (0usize, false, std::mem::size_of::<T>());";
        let file = File::analyse(&SPLAY.replace(start, &format!("{start} {locals} {branches}")), SOLVER);
        assert_eq!(file.errors(), "", "{branches}");
        let effort = file.function("splay").1.effort;
        (effort.paths, effort.unknowns)
    };
    let plain = effort("");
    let kinds = [
        "if level > N { count += 1; }",
        "if level == N { flag = !flag; } else if flag { count = N; }",
        "let flagN = level > N; if flagN && flag { flag = false; } else { flag = flagN; }",
        "assert!(level != N + 100); debug_assert!(count < N + 100);",
        "if level == N + 100 { return t; }",
        "match level.cmp(&N) { std::cmp::Ordering::Less => count += 1, std::cmp::Ordering::Equal => flag = true, _ => {} }",
        "let limit = if level > N { Some(level) } else { None }; if let Some(limit) = limit { count += limit; }",
    ];
    let numbered = |kind: &str, i: usize| kind.replace("None", "?").replace('N', &i.to_string()).replace('?', "None");
    let rows = kinds.iter().map(|kind| repeat(40, |i| numbered(kind, i)));
    for branches in rows.chain([repeat(40, |i| numbered(kinds[i % kinds.len()], i))]) {
        let (paths, unknowns) = effort(&branches);
        assert!(paths <= plain.0 + 2 && unknowns <= plain.1 + 10, "{paths}, {unknowns} against {plain:?}: {branches}");
    }
}

#[test]
fn parts_of_a_type() {
    let aliases = repeat(14, |i| format!("type A{} = (A{i}, A{i});", i + 1));
    assert_limit(&format!("type A0 = T; {aliases} #[amortised] fn f(t: A14) {{}}"), "");
}
