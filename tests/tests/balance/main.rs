//! Bounds that rest on an invariant or a count, and bounds that add up over a structure's keepers.

use amortised_analysis::solve::Solver;
use amortised_tests::driver::File;

/// One test for each row. The program's `$` is filled once with code that must be refused in these words, and once with
/// code that must be proved.
macro_rules! twins {
    ($($name:ident: $program:expr, $false:literal => $words:expr, $true:literal;)*) => {$(
        #[test]
        fn $name() {
            crate::refused(&crate::filled(&$program, $false), $words);
            crate::proved(&crate::filled(&$program, $true));
        }
    )*};
}

#[path = "../../fixtures/balance"]
#[allow(dead_code, reason = "each style has the methods of a real crate")]
mod fixtures {
    pub mod aa;
    pub mod avl_enum;
    pub mod avl_enum_factor;
    pub mod avl_extras;
    pub mod avl_in_place;
    pub mod avl_minus_one;
    pub mod avl_persistent;
    pub mod avl_small_factor;
    pub mod counter_bool;
    pub mod left_leaning;
    pub mod leftist_exchanged;
    pub mod leftist_persistent;
    pub mod leftist_rank;
    pub mod leftist_weight;
    pub mod red_black_enum;
    pub mod red_black_flags;
    pub mod red_black_persistent;
}

mod audits;
mod counts;
mod derives;
mod growth;
mod habits;
mod keepers;
mod numbers;
mod orders;
mod random;
mod repairs;
mod styles;
mod sums;
mod unlisted;
mod writes;

/// A small AVL set whose lookup states a logarithmic bound. What follows a `/*name*/` on its line can be replaced.
const AVL: &str = include_str!("../../fixtures/balance/avl_lines.rs");

/// The AVL set with these named lines replaced.
fn avl(lines: &[(&str, &str)]) -> String {
    lines.iter().fold(AVL.to_owned(), |text, (name, line)| {
        let (before, after) = text.split_once(&format!("/*{name}*/")).expect("a named line");
        format!("{before}{line}\n{}", after.split_once('\n').unwrap().1)
    })
}

const UNKEPT: &str = "`contains`: `cut`";

/// The set with a keeper that breaks it under a condition, and more items.
fn cut_if(condition: &str, items: &str) -> String {
    let keeper =
        format!("pub fn cut(&mut self) {{ if {{ {condition} }} {{ self.root.as_mut().unwrap().left = None }} }}");
    avl(&[("method", &keeper), ("item", items)])
}

/// A wide `＄` stands for a macro's own.
fn filled(program: &str, code: &str) -> String {
    program.replace('$', code).replace('＄', "$")
}

fn analyse(text: &str) -> File {
    File::analyse(text, Solver::ALL[0])
}

#[track_caller]
fn proved(text: &str) -> File {
    let file = analyse(text);
    assert_eq!(file.errors(), "", "for\n{text}");
    assert!(file.units.iter().flat_map(|unit| &unit.functions).any(|it| it.signature.is_some()), "for\n{text}");
    amortised_tests::both_ways::builds(text);
    file
}

#[track_caller]
fn refused(text: &str, words: &str) {
    let errors = analyse(text).errors();
    assert!(errors.contains(words), "expected `{words}` for\n{text}\nbut the errors are\n{errors}");
}

fn bound<'f>(file: &'f File, name: &str) -> &'f str {
    file.function(name).1.bound.as_ref().unwrap()
}

#[track_caller]
fn assert_documented(file: &File, name: &str, words: &str) {
    let docs = file.function(name).1.documentation.as_ref().unwrap();
    assert!(docs.contains(words), "{docs}");
}
