//! The report as JSON, in the format that `docs/instrument.md` describes.

use super::{Row, Run};
use crate::instrument::{history::History, tally::Tally};
use std::fmt::{self, Display, Formatter, Write};

/// Goes up when a field is removed or changes its meaning.
const FORMAT_VERSION: u32 = 1;

pub struct Json<'a>(pub &'a Run);

impl Display for Json<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{{\"format_version\": {FORMAT_VERSION}, \"functions\": ")?;
        array(f, &self.0.0, |f, (row, history)| function(f, row, history))?;
        f.write_str("}\n")
    }
}

fn function(f: &mut Formatter<'_>, row @ Row { bound, tally, .. }: &Row, history: &History) -> fmt::Result {
    let cost_model = if bound.counts_calls { "calls" } else { "ticks" };
    f.write_char('{')?;
    for (name, text) in
        [("name", &*row.name()), ("pot", bound.pot_text), ("result", bound.result_text), ("cost_model", cost_model)]
    {
        write!(f, "\"{name}\": {}, ", Quoted(text))?;
    }
    write!(f, "\"partial\": {}, ", !bound.missing.is_empty())?;
    write!(f, "\"expected\": {}, \"assumed\": {}, {}, \"over_run\": ", bound.expected, bound.assumed, Fields(tally))?;
    array(f, &history.spans, |f, span| write!(f, "{{{}}}", Fields(span)))?;
    f.write_str(", \"by_size\": ")?;
    array(f, &history.by_size, |f, (size, tally)| write!(f, "{{\"size\": {size}, {}}}", Fields(tally)))?;
    f.write_char('}')
}

fn array<T>(
    f: &mut Formatter<'_>,
    items: impl IntoIterator<Item = T>,
    write: impl Fn(&mut Formatter<'_>, T) -> fmt::Result,
) -> fmt::Result {
    f.write_char('[')?;
    for (index, item) in items.into_iter().enumerate() {
        f.write_str(if index == 0 { "\n" } else { ",\n" })?;
        write(f, item)?;
    }
    f.write_char(']')
}

struct Fields<'a>(&'a Tally);

impl Display for Fields<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let tally = self.0;
        write!(f, "\"calls\": {}, \"audited\": {}, ", tally.calls(), tally.audited())?;
        write!(f, "\"too_large\": {}, \"violations\": {}", tally.too_large, tally.violations)?;
        let figures = [
            ("total_cost", Some(tally.cost.sum)),
            ("worst_cost", tally.cost.worst()),
            ("worst_amortised", tally.amortised.worst()),
            ("mean_amortised", tally.amortised.mean()),
            ("greatest_bound", tally.bound.worst()),
            ("mean_bound", tally.bound.mean()),
            ("least_slack", tally.slack(false)),
            ("mean_slack", tally.slack(true)),
        ];
        figures.into_iter().try_for_each(|(name, figure)| match figure {
            Some(figure) if figure.is_finite() => write!(f, ", \"{name}\": {figure}"),
            _ => write!(f, ", \"{name}\": null"),
        })
    }
}

struct Quoted<'a>(&'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        self.0.chars().try_for_each(|c| match c {
            '"' | '\\' => write!(f, "\\{c}"),
            ..' ' => write!(f, "\\u{:04x}", u32::from(c)),
            _ => f.write_char(c),
        })?;
        f.write_char('"')
    }
}
