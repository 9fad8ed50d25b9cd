//! Plots of a function's history, as SVG.

use super::Figure;
use crate::instrument::{bound::Bound, history::History, tally::Tally};
use plotters::prelude::{ChartBuilder, Circle, Color, IntoDrawingArea, PathElement, RGBColor, SVGBackend};
use std::error::Error;
use std::ops::Range;

// From the Okabe-Ito palette, which colour-blind readers can tell apart.
const WORST_COST: RGBColor = RGBColor(170, 170, 170);
const MEAN_COST: RGBColor = RGBColor(0, 158, 115);
const AMORTISED: RGBColor = RGBColor(0, 114, 178);
const BOUND: RGBColor = RGBColor(213, 94, 0);
const GRID: RGBColor = RGBColor(234, 236, 239);

/// A series with no more points than this has each of them marked.
const MARKED_POINTS: usize = 64;
/// An actual cost this many times the bound would flatten the other lines on a linear axis.
const SPIKE: f64 = 8.0;

pub struct Plot {
    x_label: &'static str,
    x_scale: Scale,
    y_scale: Scale,
    pub series: Vec<Series>,
}

pub struct Series {
    pub label: String,
    pub colour: RGBColor,
    points: Vec<(f64, f64)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Scale {
    Linear,
    /// Powers of two, for sizes.
    Binary,
    /// Powers of ten on both sides of zero, since an amortised cost can be negative.
    Signed,
}

impl Plot {
    pub fn over_run(bound: &Bound, history: &History) -> Self {
        let spans = history.spans.iter().scan(0, |calls, span| {
            *calls += span.calls();
            Some((*calls as f64, span))
        });
        Self::new("calls so far", Scale::Linear, bound, &spans.collect::<Vec<_>>())
    }

    pub fn by_size(bound: &Bound, history: &History) -> Self {
        let sizes: Vec<_> = history.by_size.iter().map(|(&size, tally)| (size as f64, tally)).collect();
        Self::new("leaves in the arguments", Scale::Binary, bound, &sizes)
    }

    fn new(x_label: &'static str, x_scale: Scale, bound: &Bound, groups: &[(f64, &Tally)]) -> Self {
        let series = |label: &str, colour, figure: &dyn Fn(&Tally) -> Option<f64>| {
            let points = groups.iter().filter_map(|&(x, tally)| Some((x, figure(tally).filter(|y| y.is_finite())?)));
            Series { label: label.to_owned(), colour, points: points.collect() }
        };
        let amortised = if bound.expected { "mean amortised cost" } else { "worst amortised cost" };
        let limit = if bound.assumed { "assumed bound" } else { "proved bound" };
        let all = [
            series("worst actual cost", WORST_COST, &|tally| tally.cost.worst()),
            series("mean actual cost", MEAN_COST, &|tally| tally.cost.mean()),
            series(amortised, AMORTISED, &|tally| tally.amortised.judged(bound.expected)),
            series(limit, BOUND, &|tally| tally.bound.judged(bound.expected)),
        ];
        let [worst, _, amortised, limit] =
            all.each_ref().map(|series| series.points.iter().fold(0.0, |reach, (_, y)| y.abs().max(reach)));
        let y_scale = if worst.max(amortised) > SPIKE * limit.max(10.0) { Scale::Signed } else { Scale::Linear };
        Self { x_label, x_scale, y_scale, series: all.into_iter().filter(|series| !series.points.is_empty()).collect() }
    }

    pub fn svg(&self) -> Result<String, Box<dyn Error>> {
        let mut svg = String::new();
        self.draw(SVGBackend::with_string(&mut svg, (600, 320)))?;
        Ok(svg)
    }

    fn draw(&self, backend: SVGBackend<'_>) -> Result<(), Box<dyn Error>> {
        let place = |&(x, y): &(f64, f64)| (self.x_scale.place(x), self.y_scale.place(y));
        let places = || self.series.iter().flat_map(|series| &series.points).map(place);
        let (xs, ys) = (range(places().map(|(x, _)| x), 0.02), range(places().map(|(_, y)| y), 0.06));
        let (x_marks, y_marks) = (self.x_scale.marks(&xs), self.y_scale.marks(&ys));
        let area = backend.into_drawing_area();
        let mut chart = ChartBuilder::on(&area)
            .margin(10)
            .margin_right(30)
            .x_label_area_size(42)
            .y_label_area_size(66)
            .build_cartesian_2d(xs, ys)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID)
            .label_style(("sans-serif", 15))
            .x_desc(self.x_label)
            .y_desc(if self.y_scale == Scale::Signed { "cost (logarithmic)" } else { "cost" })
            .x_labels(x_marks)
            .y_labels(y_marks)
            .x_label_formatter(&|&x| self.x_scale.label(x))
            .y_label_formatter(&|&y| self.y_scale.label(y))
            .draw()?;
        for Series { colour, points, .. } in &self.series {
            let points: Vec<_> = points.iter().map(place).collect();
            if points.len() <= MARKED_POINTS {
                chart.draw_series(points.iter().map(|&point| Circle::new(point, 2, colour.filled())))?;
            }
            chart.draw_series([PathElement::new(points, colour.stroke_width(2))])?;
        }
        Ok(area.present()?)
    }
}

impl Scale {
    fn place(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Binary => value.max(1.0).log2(),
            Self::Signed if value.abs() <= 10.0 => value / 10.0,
            Self::Signed => value.abs().log10().copysign(value),
        }
    }

    fn label(self, place: f64) -> String {
        let value = match self {
            Self::Linear => place,
            Self::Binary => place.exp2(),
            Self::Signed if place.abs() <= 1.0 => place * 10.0,
            Self::Signed => 10f64.powf(place.abs()).copysign(place),
        };
        Figure(value).to_string()
    }

    /// The most labels on an axis. On a logarithmic one, few enough that they fall on whole powers.
    fn marks(self, range: &Range<f64>) -> usize {
        if self == Self::Linear { 8 } else { ((range.end.floor() - range.start.ceil()) as usize + 1).min(12) }
    }
}

/// A range that holds 0, 1 and the values, with a margin above them.
fn range(values: impl Iterator<Item = f64>, margin: f64) -> Range<f64> {
    let (low, high) = values.fold((0f64, 1f64), |(low, high), value| (low.min(value), high.max(value)));
    low..high + margin * (high - low)
}
