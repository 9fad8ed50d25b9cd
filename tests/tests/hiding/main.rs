//! Programs that hide a cost from the analysis. Each is refused, and its sound twin is proved.

use amortised_analysis::solve::Solver;
use amortised_tests::driver::File;

/// One test for each row. A row's program has a `$`, filled once with code that must be refused in these words, and
/// once with code that must be proved.
macro_rules! twins {
    ($($name:ident: $program:expr, $hiding:literal => $words:expr, $sound:literal;)*) => {$(
        #[test]
        fn $name() {
            crate::refused(&$program.replace('$', $hiding), $words);
            crate::proved(&$program.replace('$', $sound));
        }
    )*};
}

mod callees;
mod calls;
mod joins;
mod key_code;
mod keys;
mod loans;
mod marks;
mod names;
mod rules;
mod sequences;
mod sources;
mod store;

const UNPAID: &str = "cannot pay";
const ESCAPES: &str = "a tree given to code that is not analysed";
const IMPORTS: &str = "use amortised::{Tree::*, *}; use std::{cell::*, cmp::*, mem, num::*, ops::*, rc::Rc};
    #[derive(PartialEq, PartialOrd)] struct Point { x: u8 } fn set(flag: &mut bool) { *flag = true }";

/// A function `f` of `t` and these parameters, which can pay for a few calls but not for `walk(t)`.
fn function(parameters: &str, body: &str) -> String {
    format!(
        r#"{IMPORTS}
        #[amortised(pot = "|t|")]
        fn walk(t: &Tree<i32>) {{ if let Node(l, _, _) = t {{ walk(l) }} }}
        #[amortised(pot = "5")]
        fn f(t: &Tree<i32>, {parameters}) {{ {body} }}"#
    )
}

/// The same with these items, where `t` is a `List`.
fn plain(items: &str, parameters: &str, body: &str) -> String {
    module(items, parameters, body).replacen("#[amortised]", "", 1)
}

/// The same in an annotated module.
fn module(items: &str, parameters: &str, body: &str) -> String {
    format!(
        r#"fn log() {{}}
        #[amortised]
        mod m {{
            {IMPORTS}
            struct List {{ next: Option<Box<List>> }}
            fn walk(t: &List) {{ if let Some(next) = &t.next {{ walk(next) }} }}
            {items}
            #[amortised(pot = "5")]
            fn f(t: &List, {parameters}) {{ {body} }}
        }}"#
    )
}

fn refused(program: &str, words: &str) {
    let errors = File::analyse(program, Solver::ALL[0]).errors();
    assert!(errors.contains(words), "expected `{words}` for\n{program}\nbut the errors are\n{errors}");
}

fn proved(program: &str) {
    let file = File::analyse(program, Solver::ALL[0]);
    assert_eq!(file.errors(), "", "for\n{program}");
    assert!(file.function("f").1.signature.is_some(), "no bound for\n{program}");
    amortised_tests::both_ways::builds(program);
}

#[test]
#[allow(clippy::nonminimal_bool)]
fn a_macro_fragment_keeps_its_precedence() {
    macro_rules! size_unless {
        ($condition:expr) => {
            #[amortised::amortised(pot = "0")]
            fn size(t: &amortised::Tree<u8>) -> usize {
                if !$condition { t.size() } else { 0 }
            }
        };
    }
    size_unless!(false || true);
    assert_eq!(size(&amortised::Tree::Leaf), 0);
}

#[test]
fn functions_of_primitive_types_are_work_on_keys() {
    #[amortised::amortised(pot = "0")]
    fn widen(t: &amortised::Tree<u8>, key: u8) -> u32 {
        if t.is_leaf() { u32::from(key) } else { 0 }
    }
    assert_eq!(widen(&amortised::Tree::Leaf, 7), 7);
}

#[test]
fn rustc_refuses_what_only_it_can_see() {
    trybuild::TestCases::new().compile_fail("tests/hiding/ui/*.rs");
}
