//! A short seeded run of the generator, and a check that it can notice a false bound.

mod common;

use amortised_generator::judge::{Bound, Verdict, judge, judge_all};
use amortised_generator::program::{Form, Program};
use amortised_generator::report::{Tally, summary};
use common::toolchain;

#[test]
fn no_proved_bound_is_false() {
    let cases = judge_all(&toolchain(), 0..150, 25, 2).expect("a run");
    let Tally { programs, bounds, violations, defects } = Tally::of(&cases);
    assert!(violations == 0 && defects == 0, "`generate --show SEED` prints a program\n{}", summary(&cases));
    assert!(5 * bounds > 2 * programs, "two programs in five should get a bound\n{}", summary(&cases));
}

#[test]
fn a_false_bound_is_noticed_if_it_builds() {
    let toolchain = toolchain();
    let violations = |options| {
        let is_plain = |program: &Program| program.hazards.is_empty() && program.form != Form::Alone;
        let programs: Vec<_> = (0..).map(Program::new).filter(is_plain).take(12).collect();
        let claims = programs.iter().map(|_| Verdict::Held(Bound::zero())).collect();
        Tally::of(&judge(&toolchain, programs, claims, options).expect("a run")).violations
    };
    assert!(violations(", assume") >= 4);
    assert_eq!(violations(""), 0);
}
