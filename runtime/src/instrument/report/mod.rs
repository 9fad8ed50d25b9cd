//! A report sets what each function cost beside its bound: as a table, as JSON, or as a page with plots.

pub(super) mod html;
pub(super) mod json;
mod plot;
mod table;

use super::bound::Bound;
use super::history::History;
use super::tally::Tally;
use std::fmt;
use table::Table;

/// What a [`measure`](crate::measure) found. It displays as a table with a row for each annotated function.
#[derive(Clone, Debug)]
pub struct Report {
    cost: f64,
    rows: Vec<Row>,
}

impl Report {
    pub(super) fn new(cost: f64, mut rows: Vec<Row>) -> Self {
        rows.sort_by_key(Row::order);
        number(rows.iter_mut());
        Self { cost, rows }
    }

    /// The total cost, as the proofs count it. Each outer call costs 1 too, unless it has `cost = "ticks"`.
    #[must_use]
    pub fn cost(&self) -> f64 {
        self.cost
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n\nmeasured cost, outer calls included: {}", Table(self.rows.clone()), Figure(self.cost))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub bound: &'static Bound,
    pub tally: Tally,
    /// How many of the rows before it have its name.
    namesakes: usize,
}

impl Row {
    pub fn new(bound: &'static Bound, tally: Tally) -> Self {
        Self { bound, tally, namesakes: 0 }
    }

    fn order(&self) -> (&'static str, &'static str) {
        (self.bound.name, self.bound.pot_text)
    }

    /// No other row of its report has this.
    pub fn name(&self) -> String {
        if self.namesakes == 0 {
            self.bound.name.to_owned()
        } else {
            format!("{}#{}", self.bound.name, self.namesakes + 1)
        }
    }
}

/// Two traits' methods, or those of two impls for one generic type, can have one name.
fn number<'r>(sorted: impl Iterator<Item = &'r mut Row>) {
    let mut last: Option<Row> = None;
    for row in sorted {
        row.namesakes = last.filter(|last| last.bound.name == row.bound.name).map_or(0, |last| last.namesakes + 1);
        last = Some(*row);
    }
}

/// Everything that the process has recorded, by function.
pub(super) struct Run(Vec<(Row, History)>);

impl Run {
    pub fn new(histories: Vec<(&'static Bound, History)>) -> Self {
        let mut rows = Vec::from_iter(histories.into_iter().map(|it| (Row::new(it.0, it.1.total()), it.1)));
        rows.sort_by_key(|it| it.0.order());
        number(rows.iter_mut().map(|it| &mut it.0));
        Self(rows)
    }

    pub fn table(&self) -> Table {
        Table(self.0.iter().map(|(row, _)| *row).collect())
    }
}

/// A number for people: two decimals at most, unless that would hide it.
pub(super) struct Figure(pub f64);

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            ..1e-9 => f.write_str("0"),
            ..0.005 => write!(f, "{:.0e}", self.0),
            _ => f.write_str(format!("{:.2}", self.0).trim_end_matches('0').trim_end_matches('.')),
        }
    }
}
