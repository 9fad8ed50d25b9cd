//! A report counts the verdicts of a run, and writes out the programs that need a look.

use crate::Result;
use crate::judge::{Bound, Case, Verdict, file, main_for};
use crate::program::{Form, Kind, Program};
use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::Write as _;
use std::path::Path;
use std::process::{Command, Stdio};

const WORDS: usize = 7;
const REFUSALS: usize = 25;

#[derive(Default)]
pub struct Tally {
    pub programs: usize,
    /// Violated ones included.
    pub bounds: usize,
    pub violations: usize,
    pub defects: usize,
}

impl Tally {
    pub fn of<'a>(cases: impl IntoIterator<Item = &'a Case>) -> Self {
        Self::of_verdicts(cases.into_iter().map(|case| &case.verdict))
    }

    pub fn of_verdicts<'a>(verdicts: impl Iterator<Item = &'a Verdict>) -> Self {
        let mut tally = Self::default();
        for verdict in verdicts {
            tally.programs += 1;
            tally.bounds += usize::from(matches!(verdict, Verdict::Held(_) | Verdict::Violated(..)));
            tally.violations += usize::from(matches!(verdict, Verdict::Violated(..)));
            tally.defects += usize::from(matches!(verdict, Verdict::Defect(_)));
        }
        tally
    }
}

fn row(name: &str, cases: &[Case], belongs: impl Fn(&Program) -> bool) -> String {
    let members = || cases.iter().filter(|case| belongs(&case.program));
    let Tally { programs, bounds, violations, .. } = Tally::of(members());
    let first = members().find(|case| matches!(case.verdict, Verdict::Violated(..)));
    let seed = first.map(|case| format!("  seed {}", case.program.seed)).unwrap_or_default();
    format!("{name:<52}{programs:>9}{bounds:>9}{violations:>9}{seed}\n")
}

/// A program counts towards a kind only if it has no other hazard.
pub fn summary(cases: &[Case]) -> String {
    let mut text = format!("{:<52}{:>9}{:>9}{:>9}\n", "", "programs", "bounds", "false");
    let sole = |program: &Program| match program.hazards[..] {
        [hazard] => Some(hazard),
        _ => None,
    };
    for kind in Kind::ALL {
        text += &row(kind.name(), cases, |program| sole(program).is_some_and(|hazard| hazard.kind == kind));
        for name in kind.hazards().iter().map(|hazard| hazard.name) {
            text +=
                &row(&format!("    {name}"), cases, |program| sole(program).is_some_and(|hazard| hazard.name == name));
        }
    }
    text += &row("no hazard", cases, |program| program.hazards.is_empty());
    text += &row("several hazards", cases, |program| program.hazards.len() > 1);
    text += "\n";
    for (name, form) in
        [("marked module", Form::Module), ("free functions", Form::Free), ("attribute alone", Form::Alone)]
    {
        text += &row(name, cases, |program| program.form == form);
    }
    text += &row("all", cases, |_| true);
    let verdicts = || cases.iter().map(|case| (case.program.seed, &case.verdict));
    text + &refusals(verdicts()) + &defects(verdicts())
}

pub(crate) fn defects<'a>(verdicts: impl Iterator<Item = (u64, &'a Verdict)>) -> String {
    let mut text = String::new();
    for (seed, verdict) in verdicts {
        if let Verdict::Defect(message) = verdict {
            let _ = writeln!(text, "defect of the generator, seed {seed}: {message}");
        }
    }
    text
}

pub(crate) fn refusals<'a>(verdicts: impl Iterator<Item = (u64, &'a Verdict)>) -> String {
    let mut seeds = BTreeMap::<_, Vec<_>>::new();
    for (seed, verdict) in verdicts {
        if let Verdict::Refused(message) = verdict {
            seeds.entry(opening(message)).or_default().push(seed);
        }
    }
    let mut rows: Vec<_> = seeds.into_iter().collect();
    rows.sort_by_key(|(_, seeds)| std::cmp::Reverse(seeds.len()));
    let mut text = format!("\n{} refusals\n", rows.iter().map(|(_, seeds)| seeds.len()).sum::<usize>());
    for (words, seeds) in rows.iter().take(REFUSALS) {
        let _ = writeln!(text, "{:>7}  {words}  (seed {})", seeds.len(), seeds[0]);
    }
    text
}

/// The first words of a message, without the names in it.
fn opening(message: &str) -> String {
    let prose: Vec<_> = message.lines().next().unwrap_or_default().split('`').step_by(2).collect();
    prose.join("_").split_whitespace().take(WORDS).collect::<Vec<_>>().join(" ")
}

pub(crate) fn finding(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Held(_) => "The bound held.".to_owned(),
        Verdict::Violated(_, input) => format!("False {input}"),
        Verdict::Refused(message) => format!("Refused: {message}"),
        Verdict::Defect(message) => format!("A defect of the generator: {message}"),
    }
}

pub(crate) fn comment(text: &str) -> String {
    text.lines().map(|line| format!("// {line}\n")).collect()
}

/// The program as a crate of its own, under a comment with its verdict.
fn listing(Case { program, verdict }: &Case) -> String {
    let claim = verdict.bound().map_or_else(|| "pot = \"?\"".to_owned(), Bound::to_string);
    let hazards = program.hazards.iter().map(|hazard| format!("Hazard: {}; {}.\n", hazard.kind.name(), hazard.name));
    comment(&(hazards.collect::<String>() + &finding(verdict))) + &file(&program.marked(&claim))
}

/// The listing, and then the twin as a binary that needs the rig.
pub fn show(case: &Case) -> String {
    let Case { program, verdict } = case;
    let bound = verdict.bound().cloned().unwrap_or_else(Bound::zero);
    let twin = file(&(program.twin() + &main_for([(program, &bound)].into_iter())));
    format!("{}\n// The twin.\n{}", formatted(listing(case)), formatted(twin))
}

/// Writes each program that breaks its bound or is a defect, and gives their number.
pub fn save(cases: &[Case], folder: &Path) -> Result<usize> {
    let failed = cases.iter().filter(|case| case.verdict.is_failure());
    write_all(failed.map(|case| (case.program.module(), listing(case))).collect(), folder)
}

/// Writes each source under its name, and gives their number.
pub(crate) fn write_all(sources: Vec<(String, String)>, folder: &Path) -> Result<usize> {
    for chunk in sources.chunks(500) {
        std::fs::create_dir_all(folder)?;
        let mut rustfmt = rustfmt();
        for (name, source) in chunk {
            let path = folder.join(format!("{name}.rs"));
            std::fs::write(&path, source)?;
            rustfmt.arg(path);
        }
        let _ = rustfmt.status();
    }
    Ok(sources.len())
}

fn rustfmt() -> Command {
    let mut rustfmt = Command::new("rustfmt");
    rustfmt.args(["--edition=2024", "--config=max_width=120,use_small_heuristics=Max"]).stderr(Stdio::null());
    rustfmt
}

/// Leaves the source as it is where rustfmt is missing.
pub(crate) fn formatted(source: String) -> String {
    let attempt = || {
        let mut child = rustfmt().stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().ok()?;
        child.stdin.take()?.write_all(source.as_bytes()).ok()?;
        String::from_utf8(child.wait_with_output().ok().filter(|output| output.status.success())?.stdout).ok()
    };
    attempt().unwrap_or(source)
}
