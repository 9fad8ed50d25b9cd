//! A short seeded run of the balanced family, and checks that it can notice a false bound.

mod common;

use amortised_generator::balanced::judge::{ask, judge, judge_all};
use amortised_generator::balanced::program::{Hazard, Program};
use amortised_generator::balanced::report::{is_logarithmic, summary, tally};
use amortised_generator::judge::Verdict;
use amortised_generator::report::Tally;
use common::toolchain;

fn logarithmic(verdicts: &[Verdict]) -> usize {
    verdicts.iter().filter_map(Verdict::bound).filter(|bound| is_logarithmic(bound)).count()
}

#[test]
fn no_proved_bound_is_false() {
    let cases = judge_all(&toolchain(), 0..20, 2).expect("a run");
    let (Tally { violations, defects, .. }, summary) = (tally(&cases), summary(&cases));
    assert!(violations == 0 && defects == 0, "`generate --balanced --show SEED` prints a program\n{summary}");
    assert!(cases.iter().any(|case| logarithmic(&case.verdicts) > 0), "some bound should be logarithmic\n{summary}");
}

#[test]
fn a_hazard_breaks_the_bounds_of_the_correct_program() {
    let toolchain = toolchain();
    let seed = (0..).find(|&seed| Program::new(seed).kind == "AVL").expect("a seed");
    let claims = ask(&toolchain, &Program::with(seed, Hazard::None)).expect("a run");
    assert_eq!(logarithmic(&claims), claims.len(), "{claims:?}");
    let violations = |hazard| {
        let case = judge(&toolchain, Program::with(seed, hazard), claims.clone()).expect("a run");
        let Tally { violations, defects, .. } = tally(&[case]);
        assert_eq!(defects, 0, "{hazard:?}");
        violations
    };
    assert_eq!(violations(Hazard::None), 0);
    assert!(violations(Hazard::Extra { route: 0, edit: 0 }) > 0);
    let drops_rotation = |&fault: &Hazard| Program::with(seed, fault).hazard == Some("a dropped rotation");
    assert!((0..).map(Hazard::Fault).filter(drops_rotation).take(3).any(|fault| violations(fault) > 0));
}
