//! Expansions draw no warning, in any edition, with or without `instrument`.

use crate::{SOLVER, by_path};
use amortised_tests::user::Crate;

const STRICT: &str = include_str!("../../fixtures/strict.rs");

#[test]
fn strict_lints_pass_in_every_edition_with_windows_line_ends() {
    for edition in ["2018", "2021", "2024"] {
        let user = Crate::new(&format!("strict-{edition}"), edition, &by_path(SOLVER));
        user.write("src/lib.rs", &STRICT.replace('\n', "\r\n"));
        for features in ["", "amortised/instrument"] {
            user.succeed(&["clippy", "--all-targets", "--features", features]);
        }
        assert_eq!(user.succeed(&["test"]).matches("1 passed").count(), 2, "the test and the doctest ran");
    }
}
