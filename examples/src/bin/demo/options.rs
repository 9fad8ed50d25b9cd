//! The command line.

use crate::structures::{STRUCTURES, Structure};
use crate::workload::{WORKLOADS, Workload};
use lexopt::Arg::{Long, Short};
use lexopt::{Error, Parser, ValueExt};
use std::ops::RangeInclusive;
use std::path::PathBuf;

const DEFAULT_SIZE: u64 = 1000;
const MAX_SIZE: u64 = 10_000_000;
const DEFAULT_OPERATIONS: u64 = 100_000;
const DEFAULT_PAGE: &str = "amortised-report.html";

pub struct Options {
    pub structure: &'static Structure,
    pub workload: &'static Workload,
    pub size: u64,
    pub operations: u64,
    pub seed: u64,
    pub page: PathBuf,
}

impl Options {
    /// Gives `None` if help is asked for.
    pub fn parse(mut parser: Parser) -> Result<Option<Self>, Error> {
        let (mut structure, mut workload) = (&STRUCTURES[0], &WORKLOADS[0]);
        let (mut size, mut operations, mut seed) = (None, None, 0);
        let mut page = PathBuf::from(DEFAULT_PAGE);
        while let Some(argument) = parser.next()? {
            match argument {
                Long("structure") => structure = choice(&mut parser, "structure", STRUCTURES, |s| s.name)?,
                Long("workload") => workload = choice(&mut parser, "workload", WORKLOADS, |w| w.name)?,
                Long("size") => size = Some(number(&mut parser, "--size", 1..=MAX_SIZE)?),
                Long("operations") => operations = Some(number(&mut parser, "--operations", 1..=u64::MAX)?),
                Long("seed") => seed = number(&mut parser, "--seed", 0..=u64::MAX)?,
                Long("page") => page = parser.value()?.into(),
                Long("help") | Short('h') => return Ok(None),
                _ => return Err(argument.unexpected()),
            }
        }
        if !page.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("html")) {
            return Err(format!("--page needs a name that ends in .html, not `{}`", page.display()).into());
        }
        let size = size.unwrap_or(DEFAULT_SIZE.min(operations.unwrap_or(DEFAULT_OPERATIONS)));
        let operations = operations.unwrap_or(DEFAULT_OPERATIONS.max(4 * size));
        if operations < size {
            return Err(format!("{operations} operations cannot insert {size} keys; raise --operations").into());
        }
        Ok(Some(Self { structure, workload, size, operations, seed, page }))
    }
}

fn choice<T>(parser: &mut Parser, what: &str, all: &'static [T], name: fn(&T) -> &str) -> Result<&'static T, Error> {
    let value = parser.value()?.string()?;
    all.iter().find(|candidate| name(candidate) == value).ok_or_else(|| {
        format!("unknown {what} `{value}`; choose from {}", all.iter().map(name).collect::<Vec<_>>().join(", ")).into()
    })
}

fn number(parser: &mut Parser, option: &str, range: RangeInclusive<u64>) -> Result<u64, Error> {
    let value = parser.value()?.string()?;
    value.replace('_', "").parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
        let most = if *range.end() == u64::MAX { "up".to_owned() } else { format!("to {}", range.end()) };
        format!("{option} needs a whole number from {} {most}, not `{value}`", range.start()).into()
    })
}

pub fn help() -> String {
    let line = |name, about| format!("  {name:<22}{about}\n");
    let structures: String = STRUCTURES.iter().map(|structure| line(structure.name, structure.about)).collect();
    let workloads: String = WORKLOADS.iter().map(|workload| line(workload.name, workload.about)).collect();
    format!(
        "\
Runs a data structure, prints its measured cost beside its proved bound, and writes a page of plots.

Usage: demo [OPTIONS]

Options:
  --structure NAME      [default: {}]
  --workload NAME       [default: {}]
  --size N              about how many keys the structure holds [default: {DEFAULT_SIZE}]
  --operations N        the first inserts included [default: {DEFAULT_OPERATIONS}, or 4 for each key if that is more]
  --seed N              for keys and coins [default: 0]
  --page FILE.html      [default: {DEFAULT_PAGE}]
  -h, --help

Structures:
{structures}
Workloads:
{workloads}
In a heap or a queue, a removal is a pop, and a lookup is a pop and a push.
Small runs audit every call, and large ones a sample. AMORTISED_AUDIT=all or off overrides that.",
        STRUCTURES[0].name, WORKLOADS[0].name,
    )
}
