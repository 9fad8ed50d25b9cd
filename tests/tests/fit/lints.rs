//! Expansions draw no warning, in any edition, with or without `instrument`.

use crate::{SOLVER, by_path};
use amortised_tests::user::Crate;

const STRICT: &str = include_str!("../../fixtures/strict.rs");

#[test]
fn no_expansion_allows_what_is_forbidden() {
    let user = Crate::new("forbidding", "2024", &by_path(SOLVER));
    let lints = "unused, nonstandard_style, deprecated, non_local_definitions, private_bounds, private_interfaces, \
                 unreachable_pub, unused_results, single_use_lifetimes, unexpected_cfgs, clippy::redundant_pub_crate,";
    user.write("src/lib.rs", &STRICT.replace("#![deny(warnings,", &format!("#![deny(warnings)]\n#![forbid({lints}")));
    for features in ["", "amortised/instrument"] {
        user.succeed(&["clippy", "--features", features]);
    }
}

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
