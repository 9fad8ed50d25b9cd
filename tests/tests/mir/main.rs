//! Typing, tested against rustc's MIR: each call's callee and each named local's type.
//!
//! A type that typing calls foreign must hold no tree in MIR, and a call that it calls foreign, or does not see, must
//! neither get nor give one. `--nocapture` shows the figures.

mod compare;
mod dump;
mod notation;
mod programs;
mod rustc;
mod sabotage;
mod spelling;
mod term;
mod typed;

use compare::{Outcome, compare};

fn outcome(name: &str, text: &str) -> Outcome {
    compare(text, &typed::program(text), &dump::bodies(name, text))
}

/// The floors count only what typing resolves, so that calling everything foreign does not pass.
fn check(name: &str, texts: &[String], [least_calls, least_locals]: [usize; 2]) {
    let outcomes: Vec<_> = texts.iter().enumerate().map(|(at, text)| outcome(&format!("{name}{at}"), text)).collect();
    let sum = |count: fn(&Outcome) -> usize| outcomes.iter().map(count).sum::<usize>();
    let (calls, foreign_calls) = (sum(|it| it.calls), sum(|it| it.foreign_calls));
    let (locals, foreign_locals) = (sum(|it| it.locals), sum(|it| it.foreign_locals));
    let refused: Vec<_> = outcomes.iter().flat_map(|it| &it.refused).collect();
    println!(
        "{name}: {} functions, {calls} calls ({foreign_calls} foreign), {locals} locals ({foreign_locals} foreign); \
         typing refuses {refused:?}",
        sum(|it| it.functions)
    );
    let disagreements: Vec<_> = outcomes.iter().flat_map(|it| it.disagreements.clone()).collect();
    assert!(disagreements.is_empty(), "{} disagreements:\n{}", disagreements.len(), disagreements.join("\n"));
    assert!(calls - foreign_calls >= least_calls, "too few calls were compared");
    assert!(locals - foreign_locals >= least_locals, "too few locals were compared");
}

#[test]
fn gallery() {
    check("gallery", &[programs::whole("examples/src/lib.rs")], [240, 250]);
}

#[test]
fn styles() {
    check("styles", &[programs::suite("tests/tests/styles/main.rs")], [340, 250]);
}

#[test]
fn differential() {
    check("differential", &[programs::suite("tests/tests/differential/main.rs")], [330, 420]);
}

#[test]
fn ui() {
    check("ui", &Vec::from_iter(programs::files("tests/tests/ui/pass").iter().map(programs::whole)), [35, 38]);
}

#[test]
fn generated() {
    check("generated", &[programs::generated(0..48)], [350, 680]);
}
