//! Everyday idioms, with the attribute alone on each function. Each bound is stated, and is the least that holds.

mod conversions;
mod messages;
mod shapes;
mod traits;

use amortised_analysis::solve::Solver;
use amortised_tests::driver::File;

/// Lowers each stated bound by a little, in turn, and expects a refusal.
fn bounds_are_tight(text: &str) {
    assert_eq!(File::analyse(text, Solver::ALL[0]).errors(), "");
    let ends = text.match_indices("#[amortised(pot = \"").map(|(at, start)| at + start.len());
    let ends: Vec<_> = ends.filter_map(|at| Some(at + text[at..].find('"')?)).collect();
    assert!(!ends.is_empty());
    for end in ends {
        let errors = File::analyse(&format!("{} - 1/8{}", &text[..end], &text[end..]), Solver::ALL[0]).errors();
        assert!(errors.contains("does not hold") || errors.contains("could not prove"), "{}\n{errors}", &text[end..]);
    }
}

#[test]
fn no_bound_has_room_to_spare() {
    [include_str!("conversions.rs"), include_str!("shapes.rs"), include_str!("traits.rs")]
        .into_iter()
        .for_each(bounds_are_tight);
}
