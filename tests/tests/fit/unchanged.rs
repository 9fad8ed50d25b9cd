//! What builds plainly builds instrumented, and behaves the same.

use crate::{SOLVER, SPLAY, by_path, library};
use amortised_tests::both_ways::builds;
use amortised_tests::user::{Crate, checkout};

const PROGRAM: &str = include_str!("../../fixtures/unchanged.rs");

#[test]
fn a_program_prints_the_same_both_ways() {
    let user = Crate::new("unchanged", "2021", &by_path(SOLVER));
    user.write("src/main.rs", PROGRAM);
    let [plain, instrumented] =
        ["", "amortised/instrument"].map(|it| user.succeed(&["run", "--quiet", "--features", it]));
    assert!(plain.contains("assertion failed: length(&self.first) > 9") && plain.contains("dropped 1"), "{plain}");
    assert_eq!(plain, instrumented);
}

#[test]
fn probes_draw_no_error_and_no_lint_and_move_no_panic() {
    let user = Crate::new("probed", "2021", &by_path(SOLVER));
    user.write("src/lib.rs", &include_str!("../../fixtures/probed.rs").replace("fn main", "pub fn main"));
    user.write("src/main.rs", "fn main() { probed::main() }");
    let [plain, instrumented] = ["", "amortised/instrument"].map(|features| {
        user.succeed(&["clippy", "--features", features]);
        let output = user.succeed(&["run", "--quiet", "--features", features]);
        output.lines().filter(|line| !line.contains("are partial")).collect::<Vec<_>>().join("\n")
    });
    assert!(plain.contains("attempt to divide by zero") && plain.contains("way != '}'"), "{plain}");
    assert_eq!(plain, instrumented);
}

#[test]
fn the_users_own_lints_still_apply() {
    let user = Crate::new("linted", "2021", &by_path(&format!("{SOLVER},instrument")));
    user.write(
        "src/main.rs",
        &PROGRAM
            .replace("link.take()\n", "return link.take();\n")
            .replace("link.filter(keep)", "return link.filter(keep);"),
    );
    assert_eq!(user.fail(&["clippy", "--", "-Dclippy::needless_return"]).matches("unneeded `return`").count(), 2);
}

#[test]
fn every_fixture_builds_instrumented() {
    let fixtures = checkout().join("tests/fixtures");
    let files = ["heap", "splay", "weighted", "scale/accessors", "scale/lazy", "scale/redundant", "scale/two_steps"];
    for file in files {
        assert!(builds(&std::fs::read_to_string(fixtures.join(format!("{file}.rs"))).unwrap()), "{file}");
    }
}

#[test]
fn two_types_named_tree_are_told_apart() {
    assert!(builds(
        r#"mod own {
            pub struct Tree { pub next: Option<Box<Tree>> }
        }
        use amortised::Tree;

        #[amortised(pot = "|a| + |b|")]
        fn both(a: &own::Tree, b: &Tree<u8>) {}

        #[amortised]
        mod inner {
            pub enum Tree<K> { Empty, Full(Box<Tree<K>>, K) }

            #[amortised(pot = "|a| + |b| + |c|", result = "|result|")]
            fn all(a: &Tree<u8>, b: amortised::Tree<u8>, c: &super::own::Tree) -> amortised::Tree<u8> { b }
        }"#
    ));
}

/// A callee in another crate makes an instrumented module wait for its summary.
#[test]
fn a_redefined_macro_keeps_its_meaning() {
    let callee = library("splaying", SPLAY);
    let user =
        Crate::new("redefined", "2024", &format!("{}\nsplaying = {{ path = {:?} }}", by_path(SOLVER), callee.folder));
    let program = r#"
        macro_rules! number { () => { 1 } }

        #[amortised::amortised]
        mod inner {
            use amortised::Tree;

            pub fn first() -> u8 { number!() }
            macro_rules! number { () => { 2 } }
            pub fn second() -> u8 { number!() }
            macro_rules! number { () => { 3 } }
            pub(crate) use number as last;

            #[amortised]
            pub fn lift(t: Tree<u8>) -> Tree<u8> { splaying::splay(&0, t) }
        }

        fn main() {
            inner::lift(amortised::Tree::Leaf);
            println!("numbers {} {} {}", inner::first(), inner::second(), inner::last!());
        }"#;
    user.write("src/main.rs", program);
    for features in ["", "amortised/instrument"] {
        assert!(user.succeed(&["run", "--features", features]).contains("numbers 1 2 3"));
    }
}
