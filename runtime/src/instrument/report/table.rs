//! The table of functions, and its layout for a terminal.

use super::{Figure, Row};
use std::fmt;

pub const HEADINGS: [&str; 8] =
    ["function", "calls", "total cost", "worst cost", "audited", "worst amortised", "bound", "least slack"];
pub const NO_CALLS: &str = "no annotated function was called";

pub struct Table(pub Vec<Row>);

impl Row {
    pub(super) fn cells(&self) -> [String; HEADINGS.len()] {
        let Self { bound, tally, .. } = self;
        let cell = |prefix, figure: Option<f64>| figure.map_or("-".into(), |x| format!("{prefix}{}", Figure(x)));
        let prefix = if bound.expected { "mean " } else { "" };
        [
            self.name(),
            tally.calls().to_string(),
            Figure(tally.cost.sum).to_string(),
            cell("", tally.cost.worst()),
            tally.audited().to_string(),
            cell(prefix, tally.amortised.judged(bound.expected)),
            cell(prefix, tally.bound.judged(bound.expected)),
            cell(prefix, tally.slack(bound.expected)),
        ]
    }

    /// The bound's standing, and whatever went wrong in its audits.
    pub(super) fn remarks(&self) -> String {
        let mut remarks = vec![self.bound.standing().to_owned()];
        if !self.bound.missing.is_empty() {
            remarks.push("counts are partial".to_owned());
        }
        if self.tally.violations > 0 {
            remarks.push(format!("bound does not hold in {} of the audits", self.tally.violations));
        }
        if self.tally.too_large > 0 {
            remarks.push(format!("trees too large to audit in {} of the calls", self.tally.too_large));
        }
        remarks.join("; ")
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return f.write_str(NO_CALLS);
        }
        let mut lines: Vec<_> = [HEADINGS.map(String::from)].into_iter().chain(self.0.iter().map(Row::cells)).collect();
        let (first, shared) =
            (self.0[0].bound.name, |prefix: &&str| self.0.iter().all(|it| it.bound.name.starts_with(prefix)));
        let prefix = first.rmatch_indices("::").map(|(at, _)| &first[..at + 2]).find(shared).unwrap_or_default();
        lines[1..].iter_mut().for_each(|cells| cells[0].replace_range(..prefix.len(), ""));
        let widths: [usize; HEADINGS.len()] =
            std::array::from_fn(|column| lines.iter().map(|cells| cells[column].chars().count()).max().unwrap_or(0));
        for cells in &lines {
            write!(f, "{:<1$}", cells[0], widths[0])?;
            for (cell, width) in cells.iter().zip(widths).skip(1) {
                write!(f, "  {cell:>width$}")?;
            }
            writeln!(f)?;
        }
        for (row, cells) in self.0.iter().zip(&lines[1..]) {
            write!(f, "\n{:<1$}  {2} ({3})", cells[0], widths[0], row.bound, row.remarks())?;
        }
        Ok(())
    }
}
