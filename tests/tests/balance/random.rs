//! Short runs of the random trials of invariants and counts.

use amortised_tests::soundness::{mutants, stored};

#[test]
fn no_run_breaks_a_proved_invariant_or_count() {
    let mut tally = stored::Tally::default();
    (0..200).for_each(|seed| tally.trial(seed));
    assert!(tally.defects.is_empty(), "{}", tally.defects.join("\n"));
    assert!(tally.kept > 40 && tally.bounded > 40 && tally.counted > 30 && tally.unproved > 10, "{tally}");
}

#[test]
fn no_audit_fails_in_a_mutant_that_is_proved() {
    let tally = mutants::trial(13, if cfg!(feature = "z3") { "z3" } else { "simplex" });
    let (all, proved) = tally.counts.iter().fold((0, 0), |(all, proved), it| (all + it.1, proved + it.2));
    assert!(tally.is_clean() && proved > tally.ill_formed && all > 2 * proved, "{tally}");
}
