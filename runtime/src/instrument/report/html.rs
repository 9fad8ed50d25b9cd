//! The report as one self-contained page.

use super::plot::Plot;
use super::table::{HEADINGS, NO_CALLS};
use super::{Row, Run};
use crate::instrument::history::History;
use std::fmt::{self, Display, Formatter, Write};

const STYLE: &str = include_str!("page.css");
const INTRODUCTION: &str = "The <em>actual cost</em> of a call is what it ran up, without the call itself. Its \
    <em>amortised cost</em> adds the potential that it handed back, and takes off the potential that was stored in \
    its arguments. The <em>bound</em> limits the amortised cost, and the <em>slack</em> is what lies between them. \
    These three are known for audited calls only. A point in a plot stands for a group of calls.";

pub struct Page<'a>(pub &'a Run);

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
        writeln!(f, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(f, "<title>Amortised costs</title>\n<style>\n{STYLE}</style>\n<h1>Amortised costs</h1>")?;
        let functions = &self.0.0;
        if functions.is_empty() {
            writeln!(f, "<p>{NO_CALLS}</p>")?;
        } else {
            writeln!(f, "<p>{INTRODUCTION}</p>")?;
            table(f, functions.iter().map(|(row, _)| row))?;
        }
        for (index, (row, history)) in functions.iter().enumerate() {
            section(f, index, row, history)?;
        }
        writeln!(f, "</html>")
    }
}

fn table<'a>(f: &mut Formatter<'_>, rows: impl Iterator<Item = &'a Row>) -> fmt::Result {
    f.write_str("<div class=\"scroll\"><table>\n<tr>")?;
    HEADINGS.iter().try_for_each(|heading| write!(f, "<th>{heading}</th>"))?;
    for (index, row) in rows.enumerate() {
        let [name, figures @ ..] = row.cells();
        write!(f, "</tr>\n<tr{}><td><a href=\"#f{index}\">{}</a></td>", class(row), Escaped(&name))?;
        figures.iter().try_for_each(|cell| write!(f, "<td>{}</td>", Escaped(cell)))?;
    }
    f.write_str("</tr>\n</table></div>\n")
}

fn section(f: &mut Formatter<'_>, index: usize, row: &Row, history: &History) -> fmt::Result {
    writeln!(f, "<h2 id=\"f{index}\">{}</h2>", Escaped(&row.name()))?;
    writeln!(f, "<p{}><code>{}</code> ({})</p>", class(row), Escaped(&row.bound.to_string()), Escaped(&row.remarks()))?;
    f.write_str("<div class=\"plots\">\n")?;
    figure(f, "Cost over the run", &Plot::over_run(row.bound, history))?;
    figure(f, "Cost against tree size, in audited calls", &Plot::by_size(row.bound, history))?;
    f.write_str("</div>\n")
}

fn figure(f: &mut Formatter<'_>, caption: &str, plot: &Plot) -> fmt::Result {
    writeln!(f, "<figure><figcaption>{caption}</figcaption>")?;
    if plot.series.is_empty() {
        return writeln!(f, "<p>There are no such calls.</p></figure>");
    }
    write!(f, "{}<ul>", plot.svg().map_err(|_| fmt::Error)?)?;
    for series in &plot.series {
        let (red, green, blue) = (series.colour.0, series.colour.1, series.colour.2);
        write!(f, "<li style=\"--colour: rgb({red} {green} {blue})\">{}</li>", Escaped(&series.label))?;
    }
    writeln!(f, "</ul></figure>")
}

fn class(row: &Row) -> &'static str {
    if row.tally.violations > 0 { " class=\"violated\"" } else { "" }
}

struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            _ => f.write_char(c),
        })
    }
}
