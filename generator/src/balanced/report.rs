//! A report counts the bounds of a run by structure and by hazard, and writes out the programs that need a look.

use super::extra::ROUTES;
use super::fault;
use super::judge::Case;
use super::program::{KINDS, Program};
use crate::Result;
use crate::judge::{Bound, Verdict, file};
use crate::ledger::Entry;
use crate::report::{Tally, comment, defects, formatted, refusals, write_all};
use std::path::Path;

/// Whether it has a logarithm, and no term that grows faster.
pub fn is_logarithmic(Bound { pot, .. }: &Bound) -> bool {
    let mut depth = 0;
    let outside_brackets = |letter: &char| {
        depth += i32::from(*letter == '(') - i32::from(*letter == ')');
        depth == 0
    };
    let terms: String = pot.chars().filter(outside_brackets).collect();
    let is_constant = |term: &str| !term.contains(char::is_alphabetic);
    pot.contains("log") && terms.split(['+', '-']).all(|term| term.contains("log") || is_constant(term))
}

fn verdicts<'a>(cases: impl IntoIterator<Item = &'a Case>) -> impl Iterator<Item = (u64, &'a Verdict)> {
    cases.into_iter().flat_map(|case| case.verdicts.iter().map(|verdict| (case.program.seed, verdict)))
}

/// Here a program may have several bounds.
pub fn tally(cases: &[Case]) -> Tally {
    Tally { programs: cases.len(), ..Tally::of_verdicts(verdicts(cases).map(|it| it.1)) }
}

fn row(name: &str, cases: &[Case], belongs: impl Fn(&Program) -> bool) -> String {
    let members: Vec<_> = cases.iter().filter(|case| belongs(&case.program)).collect();
    let all = || verdicts(members.iter().copied());
    let Tally { bounds, violations, .. } = Tally::of_verdicts(all().map(|it| it.1));
    let logarithmic = all().filter(|it| it.1.bound().is_some_and(is_logarithmic)).count();
    let mut seeds: Vec<_> = all().filter(|it| matches!(it.1, Verdict::Violated(..))).map(|it| it.0).collect();
    seeds.dedup();
    let seeds: String = seeds.iter().take(4).map(|seed| format!("  seed {seed}")).collect();
    format!("{name:<36}{:>9}{bounds:>9}{logarithmic:>13}{violations:>9}{seeds}\n", members.len())
}

pub fn summary(cases: &[Case]) -> String {
    let mut text = format!("{:<36}{:>9}{:>9}{:>13}{:>9}\n", "", "programs", "bounds", "logarithmic", "false");
    let hazard = |name: &str| row(&format!("    {name}"), cases, |program| program.hazard == Some(name));
    text += &row("no hazard", cases, |program| program.hazard.is_none());
    text += &row("a fault", cases, |program| program.hazard.is_some() && program.edit.is_none());
    text.extend(fault::KINDS.map(|kind| hazard(kind.1)));
    text += &row("an unmarked edit, through", cases, |program| program.edit.is_some());
    text.extend(ROUTES.map(|route| hazard(route.name)));
    text += "\n";
    text.extend(KINDS.map(|kind| row(kind.name, cases, |program| program.kind == kind.name)));
    text + &row("all", cases, |_| true) + &refusals(verdicts(cases)) + &defects(verdicts(cases))
}

/// The program as a crate of its own, under a comment with its verdicts.
fn listing(Case { program, verdicts }: &Case) -> String {
    let edit = program.edit.map(|edit| format!(" ({edit})")).unwrap_or_default();
    let mut text = format!("Structure: {}. Hazard: {}{edit}.\n", program.kind, program.hazard.unwrap_or("none"));
    for (name, verdict) in program.operations.iter().zip(verdicts) {
        let bound = verdict.bound().map(|bound| format!("{bound}. ")).unwrap_or_default();
        text += &format!("`{name}`: {bound}{}\n", crate::report::finding(verdict));
    }
    comment(&text) + &file(&program.marked())
}

/// The listing, and then the twin as a binary that needs the rig.
pub fn show(case: &Case) -> String {
    let bounds: Vec<_> = case.verdicts.iter().map(Verdict::bound).collect();
    format!("{}\n// The twin.\n{}", formatted(listing(case)), formatted(file(&case.program.twin(&bounds))))
}

/// Writes each program that breaks a bound or is a defect, and gives their number.
pub fn save(cases: &[Case], folder: &Path) -> Result<usize> {
    let failed = cases.iter().filter(|case| case.verdicts.iter().any(Verdict::is_failure));
    write_all(failed.map(|case| (format!("balanced{}", case.program.seed), listing(case))).collect(), folder)
}

/// One for each operation, named as in `17.insert`.
pub fn entries(cases: &[Case]) -> Vec<Entry<'_>> {
    let mut entries = Vec::new();
    for Case { program, verdicts } in cases {
        for (name, verdict) in program.operations.iter().zip(verdicts) {
            let (name, sort) = (format!("{}.{name}", program.seed), program.kind.to_owned());
            entries.push(Entry { name, sort, source: program.marked(), verdict });
        }
    }
    entries
}

#[cfg(test)]
#[test]
fn a_logarithmic_bound_has_no_greater_term() {
    let is = |pot: &str| is_logarithmic(&Bound { pot: pot.to_owned(), ..Bound::zero() });
    assert!(is("3/2 log|self|") && is("log(|self| + 1) - 1/2"));
    assert!(!is("|self| - 1") && !is("rk(self) + log|self|") && !is("log|self| + |self|") && !is("1"));
}
