//! What builds plainly builds instrumented, and behaves the same.

use crate::{SOLVER, by_path};
use amortised_tests::user::Crate;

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
fn the_users_own_lints_still_apply() {
    let user = Crate::new("linted", "2021", &by_path(&format!("{SOLVER},instrument")));
    user.write("src/main.rs", &PROGRAM.replace("Location::caller().line()", "return Location::caller().line();"));
    assert!(user.fail(&["clippy", "--", "-Dclippy::needless_return"]).contains("unneeded `return`"));
}
