//! Work grows with the code, not with the product of its branches.

use crate::common::{SOLVER, assert_refused, errors};
use amortised_tests::driver::File;
use amortised_tests::scale::{
    ACCESSORS, LAZY, REDUNDANT, SIDES, TWO_STEPS, descent, doubling, endless, nested_ticks, rotations, stating,
};

/// `bound` is inferred and proved when stated, and the false bound `less` is refused.
fn assert_bound(text: &str, bound: &str, less: &str) {
    let file = File::analyse(text, SOLVER);
    assert_eq!(file.function("f").1.bound.as_deref(), Some(bound), "{}", file.errors());
    assert_eq!(errors(&stating(text, bound)), "");
    assert_refused(&File::analyse(&stating(text, less), SOLVER).errors());
}

#[test]
fn accessors_that_look_at_children() {
    assert_bound(ACCESSORS, r#"pot = "59|child| - 59""#, r#"pot = "|child| - 1""#);
}

#[test]
fn a_helper_that_changes_only_keys() {
    assert_bound(
        LAZY,
        r#"pot = "7/2 rk_right(a) + 7/2 rk_right(b) + 7 log|a| + 7 log|b|", result = "7/2 rk_right""#,
        r#"pot = "1/2 rk_right(a) + 1/2 rk_right(b) + log|a| + log|b|", result = "1/2 rk_right""#,
    );
}

#[test]
fn a_redundant_test_in_a_loop() {
    assert_bound(REDUNDANT, r#"pot = "rk(root) + 2.297 log|root|", result = "rk""#, r#"pot = "9 log|root| + 9""#);
}

/// Its paths are few enough for the exact route, and its unknowns are not.
#[test]
fn a_logarithmic_bound_that_merging_would_lose() {
    assert_bound(TWO_STEPS, r#"pot = "1/2 rk(root) + 3/2 log|root|", result = "1/2 rk""#, r#"pot = "9 log|root| + 9""#);
}

#[test]
fn twelve_conditional_rotations() {
    assert_bound(&rotations(12), r#"pot = "13|link| - 13""#, r#"pot = "12.99|link| - 12.99""#);
}

#[test]
fn twice_the_rotations_make_a_system_at_most_twice_as_large() {
    let unknowns = |count| File::analyse(&rotations(count), SOLVER).function("f").1.effort.unknowns;
    assert!(unknowns(24) <= 2 * unknowns(12) + 50, "{} against {}", unknowns(24), unknowns(12));
}

#[test]
fn helpers_that_double_their_calls() {
    assert_bound(&doubling(16), r#"pot = "131071""#, r#"pot = "131070""#);
}

#[test]
fn branches_that_wait_for_one_another_in_a_block() {
    assert_bound(&nested_ticks(20), r#"pot = "210""#, r#"pot = "209""#);
}

#[test]
fn several_levels_in_one_call() {
    assert_bound(&descent(4), r#"pot = "1/4 |link| - 1/4""#, r#"pot = "0.249|link| - 0.249""#);
}

#[test]
fn a_repair_whose_logarithms_would_be_too_many() {
    assert_bound(SIDES, r#"pot = "8""#, r#"pot = "7.99""#);
}

#[test]
fn a_linear_bound_says_if_the_search_for_a_better_one_was_cut_short() {
    let text = SIDES.replace("    if !is_red(&top.below[1 - side]) {", "let mut top = top; top.below[side] = top.below[side].take().map(|it| f(it, side, is_done)); if !is_red(&top.below[1 - side]) {");
    let file = File::analyse(&text, SOLVER);
    let docs = file.function("f").1.documentation.as_deref().unwrap_or_default();
    assert!(
        docs.contains("It is linear because the system for a logarithmic bound was too large"),
        "{docs}{}",
        file.errors()
    );
}

#[test]
fn a_large_function_without_a_bound_is_told_so() {
    assert!(errors(&endless()).starts_with("could not prove any bound"));
}
