//! Judging takes a batch of programs from source to verdicts: ask for bounds, state them, run the twins, confirm.

use crate::Result;
use crate::program::Program;
use crate::toolchain::{Compilation, Stage, Toolchain};
use std::ops::Range;
use std::sync::Mutex;

/// `unused_must_use` stays on, since it carries the refusals that `Stage::Check` cannot make errors of.
const HEADER: &str = "#![allow(unused, nonstandard_style, unused_comparisons)]\n#![warn(unused_must_use)]\n";

#[derive(Clone, PartialEq, Debug)]
pub struct Bound {
    pub pot: String,
    pub result: String,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Refused(String),
    Held(Bound),
    /// The bound builds, and this input breaks it.
    Violated(Bound, String),
    /// The generator is at fault: rustc rejects the program without the attribute, or the rig cannot read its bound.
    Defect(String),
}

pub struct Case {
    pub program: Program,
    pub verdict: Verdict,
}

impl Verdict {
    /// The bound that was proved, rightly or not.
    pub fn bound(&self) -> Option<&Bound> {
        match self {
            Self::Held(bound) | Self::Violated(bound, _) => Some(bound),
            _ => None,
        }
    }

    pub fn is_failure(&self) -> bool {
        matches!(self, Self::Violated(..) | Self::Defect(_))
    }

    /// What becomes of a claim, given the rig's output and the name that starts its line there.
    pub(crate) fn tried(self, output: &str, name: &str) -> Self {
        let Self::Held(bound) = self else { return self };
        let prefix = format!("{name} ");
        let finding = output.lines().find_map(|line| line.strip_prefix(&prefix)).unwrap_or("the twin did not run");
        match finding.strip_prefix("violated ") {
            Some(input) => Self::Violated(bound, input.to_owned()),
            None if finding.starts_with("held") => Self::Held(bound),
            None => Self::Defect(finding.to_owned()),
        }
    }
}

impl Bound {
    pub fn zero() -> Self {
        Self { pot: "0".to_owned(), result: "0".to_owned() }
    }

    /// Reads the arguments of a mark.
    pub fn parse(text: &str) -> Option<Self> {
        let argument = |name| Some(text.split_once(name)?.1.split_once('"')?.0.to_owned());
        Some(Self { pot: argument("pot = \"")?, result: argument("result = \"").unwrap_or_else(|| "0".to_owned()) })
    }
}

impl std::fmt::Display for Bound {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "pot = {:?}", self.pot)?;
        if self.result == "0" { Ok(()) } else { write!(f, ", result = {:?}", self.result) }
    }
}

/// Judges the programs of these seeds, `size` to a file, on several threads.
pub fn judge_all(toolchain: &Toolchain, seeds: Range<u64>, size: usize, jobs: usize) -> Result<Vec<Case>> {
    let mut cases = in_batches(seeds, size, jobs, |batch| {
        let programs: Vec<_> = batch.into_iter().map(Program::new).collect();
        let claims = ask(toolchain, &programs)?;
        judge(toolchain, programs, claims, "")
    })?;
    cases.sort_by_key(|case| case.program.seed);
    Ok(cases)
}

/// Shares the seeds among threads, `size` at a time. The results come in no order.
pub(crate) fn in_batches<T: Send>(
    seeds: Range<u64>,
    size: usize,
    jobs: usize,
    each: impl Fn(Vec<u64>) -> Result<Vec<T>> + Sync,
) -> Result<Vec<T>> {
    let seeds = Mutex::new(seeds);
    let work = || -> Result<Vec<T>> {
        let mut results = Vec::new();
        loop {
            let batch: Vec<_> = seeds.lock().expect("the seeds").by_ref().take(size).collect();
            if batch.is_empty() {
                return Ok(results);
            }
            results.extend(each(batch)?);
        }
    };
    let parts: Result<Vec<_>> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(work)).collect();
        workers.into_iter().map(|worker| worker.join().expect("a worker")).collect()
    });
    Ok(parts?.into_iter().flatten().collect())
}

/// The answers to `pot = "?"`. Silence may be a dropped mark, so it is taken to claim that the cost is 0.
fn ask(toolchain: &Toolchain, programs: &[Program]) -> Result<Vec<Verdict>> {
    let sources: Vec<_> = programs.iter().map(|program| program.marked("pot = \"?\"")).collect();
    let claim = |messages: Vec<String>| {
        let (answers, errors): (Vec<_>, Vec<_>) =
            messages.into_iter().partition(|text| text.starts_with("inferred bound:"));
        match (errors.into_iter().next(), answers.first()) {
            (Some(error), _) => Verdict::Refused(error),
            (None, Some(answer)) => Bound::parse(answer).map_or_else(|| Verdict::Defect(answer.clone()), Verdict::Held),
            (None, None) => Verdict::Held(Bound::zero()),
        }
    };
    Ok(diagnose(toolchain, &sources, Stage::Expand)?.into_iter().map(claim).collect())
}

/// Tests the bounds that are claimed to hold. `options` follow the bound in each mark.
pub fn judge(toolchain: &Toolchain, programs: Vec<Program>, claims: Vec<Verdict>, options: &str) -> Result<Vec<Case>> {
    let mut cases: Vec<_> =
        programs.into_iter().zip(claims).map(|(program, verdict)| Case { program, verdict }).collect();
    let stated = |case: &Case| match &case.verdict {
        Verdict::Held(bound) | Verdict::Violated(bound, _) => case.program.marked(&format!("{bound}{options}")),
        _ => String::new(),
    };
    let sources: Vec<_> = cases.iter().map(stated).collect();
    for (case, messages) in cases.iter_mut().zip(diagnose(toolchain, &sources, Stage::Check)?) {
        if let Some(message) = messages.first() {
            case.verdict = Verdict::Refused(format!("once stated: {message}"));
        }
    }
    run_twins(toolchain, &mut cases)?;
    for case in cases.iter_mut().filter(|case| matches!(case.verdict, Verdict::Violated(..))) {
        let alone = toolchain.compile(&file(&stated(case)), Stage::Build)?;
        if !alone.succeeded {
            let message = alone.complaints.first().map_or("rustc crashed", |complaint| &complaint.message);
            case.verdict = Verdict::Refused(format!("once built: {message}"));
        }
    }
    Ok(cases)
}

/// A crate's root with these items.
pub fn file(items: &str) -> String {
    format!("{HEADER}{items}")
}

/// The `main` that tries the twins of these programs.
pub fn main_for<'a>(claims: impl Iterator<Item = (&'a Program, &'a Bound)>) -> String {
    let trial = |(program, Bound { pot, result }): (&Program, &Bound)| {
        let (seed, calls, module) = (program.seed, program.counts_calls, program.module());
        format!(
            "rig::Trial {{ seed: {seed}, pot: {pot:?}, result: {result:?}, counts_calls: {calls}, \
             twin: {module}::twin }},\n"
        )
    };
    format!("fn main() {{ rig::try_all(&[\n{}]) }}\n", claims.map(trial).collect::<String>())
}

/// Every twin is compiled, since that is what shows a refused program to be valid Rust.
fn run_twins(toolchain: &Toolchain, cases: &mut [Case]) -> Result<()> {
    let output = loop {
        let twin =
            |case: &Case| if matches!(case.verdict, Verdict::Defect(_)) { String::new() } else { case.program.twin() };
        let sources: Vec<_> = cases.iter().map(twin).collect();
        let claims = cases.iter().filter_map(|case| match &case.verdict {
            Verdict::Held(bound) => Some((&case.program, bound)),
            _ => None,
        });
        let twins = toolchain.compile(&file(&(sources.concat() + &main_for(claims))), Stage::Link)?;
        if twins.succeeded {
            break twins.run()?;
        }
        let blamed = blame(&sources, &twins).filter(|blamed| blamed.iter().any(|messages| !messages.is_empty()));
        let first = twins.complaints.first().map_or("rustc crashed", |complaint| &complaint.message);
        for (case, messages) in cases.iter_mut().zip(blamed.ok_or_else(|| format!("the twins do not build: {first}"))?)
        {
            if let Some(message) = messages.first() {
                case.verdict = Verdict::Defect(message.clone());
            }
        }
    };
    for case in cases {
        case.verdict = case.verdict.clone().tried(&output, &case.program.seed.to_string());
    }
    Ok(())
}

/// rustc's complaints about each source. A batch in which one has no owner is halved.
fn diagnose(toolchain: &Toolchain, sources: &[String], stage: Stage) -> Result<Vec<Vec<String>>> {
    let compilation = toolchain.compile(&file(&sources.concat()), stage)?;
    if let Some(blamed) = blame(sources, &compilation) {
        return Ok(blamed);
    }
    if sources.len() == 1 {
        let last = compilation.complaints.last().filter(|_| !compilation.crashed);
        return Ok(vec![vec![last.map_or("rustc crashed", |complaint| &complaint.message).to_owned()]]);
    }
    let (first, second) = sources.split_at(sources.len() / 2);
    Ok([diagnose(toolchain, first, stage)?, diagnose(toolchain, second, stage)?].concat())
}

fn blame(sources: &[String], compilation: &Compilation) -> Option<Vec<Vec<String>>> {
    let last_line = |line: &mut usize, source: &String| {
        *line += source.lines().count();
        Some(*line)
    };
    let ends: Vec<_> = sources.iter().scan(HEADER.lines().count(), last_line).collect();
    let mut blamed = vec![Vec::new(); sources.len()];
    for complaint in &compilation.complaints {
        let line = complaint.line?;
        blamed.get_mut(ends.partition_point(|&end| end < line))?.push(complaint.message.clone());
    }
    (!compilation.crashed).then_some(blamed)
}
