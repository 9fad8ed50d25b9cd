//! What a build without `instrument` shows: documentation, derivations and errors.

use crate::{SPLAY, library};
use amortised_tests::user::checkout;

const STATED: &str = r#"pot = "rk(t)+3log|t|+1", result = "rk""#;

#[test]
fn the_rustdoc_has_the_bound_and_what_it_rests_on() {
    let callers = r#"
        #[amortised(pot = "2", assume)]
        pub fn peek(t: &Tree<u8>) -> String { format!("{t:?}") }
        #[amortised]
        pub fn show(t: Tree<u8>) -> (String, Tree<u8>) { (peek(&t), splay(&0, t)) }
        #[amortised]
        pub fn spend(t: Tree<u8>) -> usize { t.size() }"#;
    library("documented", &(SPLAY.replace(STATED, "") + callers)).succeed(&["doc", "--no-deps"]);
    let page =
        |name| std::fs::read_to_string(checkout().join(format!("target/users/doc/documented/fn.{name}.html"))).unwrap();
    assert!(
        page("splay")
            .contains("<strong>Proved:</strong> amortised cost at most 3/2 log|t|, with the potential 1/2 rk(t)")
    );
    assert!(page("peek").contains("<strong>Assumed, not proved:</strong> cost at most 2."));
    assert!(
        page("show").contains(
            "if the assumed bound of <code>peek</code> holds:</strong> amortised cost at most 3/2 log|t| + 4"
        )
    );
    assert!(page("spend").contains("</strong> cost at most |t|."));
}

#[test]
fn explain_prints_the_derivation_that_the_docs_show() {
    let output = library("explained", &SPLAY.replace(STATED, &format!("{STATED}, explain"))).succeed(&["check"]);
    let docs = include_str!("../../../docs/errors.md");
    let shown =
        docs.split("```text\n").find(|block| block.starts_with("path ")).unwrap().split("  (w)").next().unwrap();
    // Several weakenings can be equally short, and the solvers may choose differently.
    let (_, weakening) = output.split_once(shown).unwrap_or_else(|| panic!("{output}"));
    assert!(weakening.split("\n\n").next().unwrap().contains("+ 2 <= 2 log(|cr|+|bl|+|br|)]"), "{output}");
}

#[test]
fn an_unannotated_callee_gives_one_error() {
    let output = library("unannotated", include_str!("../ui/fail/unannotated.rs")).fail(&["check"]);
    assert!(output.contains("cannot find macro `leaves`") && output.contains("due to 1 previous error"), "{output}");
}

#[test]
fn the_readme_shows_a_real_error() {
    let readme = include_str!("../../../README.md");
    let error = include_str!("../ui/fail/readme.stderr").replace("tests/ui/fail/readme.rs", "src/main.rs");
    assert!(readme.contains(error.split("\n\n").next().unwrap()));
}
