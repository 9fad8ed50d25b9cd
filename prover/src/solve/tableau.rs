//! One part of a problem at a time when the shared unknowns have values: a small dense dual simplex.
//!
//! The *variables* are the part's own unknowns, and then what those add to each row. The shared unknowns set only the
//! variables' lower bounds, so a tableau serves from one point to the next. It keeps the sum of the own unknowns
//! least, so that a proof uses few facts.

use super::line::{Line, TOLERANCE, add_scaled, support};
use crate::collections::{CollectVec, PushAll};

/// After so many pivots at one point, the choice follows Bland's rule, which cannot cycle.
const GREEDY: usize = 40;
const PIVOTS: usize = 2_000;
/// Round-off grows with each pivot, so after so many the next point starts from the rows as they were given.
const FRESH: usize = 30;
/// A smaller entry may be round-off, and is no pivot.
const PIVOT: f64 = 1e-7;

pub struct Tableau {
    /// What the shared unknowns and the constant add to each row.
    pub shared: Vec<Line>,
    /// Each basic variable in terms of the others, which are at their bounds. The last line is the objective.
    lines: Vec<Vec<f64>>,
    given: Vec<Vec<f64>>,
    /// Since `lines` were as given.
    pivots: usize,
    basic: Vec<usize>,
    others: Vec<usize>,
    /// The variables' values after the last `settle`.
    pub values: Vec<f64>,
    /// Multiplications so far, roughly.
    pub work: usize,
}

pub enum Settled {
    Met,
    /// The sum of these rows, with these weights, is below 0 whatever the own unknowns are.
    Unmet(Vec<(usize, f64)>),
    Lost,
}

impl Tableau {
    /// `lines` has the weights of the `own` unknowns in each row.
    pub fn new(shared: Vec<Line>, mut lines: Vec<Vec<f64>>, own: usize) -> Self {
        let variables = own + shared.len();
        lines.push(vec![1.0; own]);
        let (basic, others) = ((own..variables).collect_vec(), (0..own).collect_vec());
        Self { shared, given: lines.clone(), lines, pivots: 0, basic, others, values: vec![0.0; variables], work: 0 }
    }

    pub fn settle(&mut self, point: &[f64]) -> Settled {
        let (own, rows) = (self.others.len(), self.basic.len());
        if self.pivots > FRESH {
            *self = Self::new(std::mem::take(&mut self.shared), self.given[..rows].to_vec(), own);
        }
        let mut bounds = vec![0.0; own];
        bounds.push_all(self.shared.iter().map(|line| -line.value(point)));
        for pivots in 0..PIVOTS {
            let mut pushed = Line::default();
            let (mut column, others, values) = (0, &*self.others, &mut *self.values);
            while column < own {
                values[others[column]] = bounds[others[column]];
                if values[others[column]] != 0.0 {
                    pushed.terms.push((column, values[others[column]]));
                }
                column += 1;
            }
            let (mut row, mut worst, mut lack, basic) = (0, rows, 0.0, &*self.basic);
            while row < rows {
                values[basic[row]] = pushed.slope(&self.lines[row]);
                let short = bounds[basic[row]] - values[basic[row]];
                if short > 4.0 * TOLERANCE
                    && (worst == rows || if pivots < GREEDY { short > lack } else { basic[row] < basic[worst] })
                {
                    (worst, lack) = (row, short);
                }
                row += 1;
            }
            self.work += own + rows * (pushed.terms.len() + 8);
            if worst == rows {
                return Settled::Met;
            }
            match self.entering(worst, pivots < GREEDY) {
                Some(column) => self.pivot(worst, column),
                None => return Settled::Unmet(self.contradiction(worst)),
            }
        }
        Settled::Lost
    }

    /// The variable that raises a basic one at the least cost. If `greedy`, a tie goes to the larger pivot.
    fn entering(&self, row: usize, greedy: bool) -> Option<usize> {
        let (line, costs, others) = (&*self.lines[row], &*self.lines[self.basic.len()], &*self.others);
        let (mut column, count, mut least) = (0, line.len(), f64::INFINITY);
        let mut best = count;
        while column < count {
            if line[column] > PIVOT {
                let cost = costs[column] / line[column];
                let wins_tie = || if greedy { line[column] > line[best] } else { others[column] < others[best] };
                if cost < least - PIVOT || (cost <= least + PIVOT && wins_tie()) {
                    (best, least) = (column, cost);
                }
            }
            column += 1;
        }
        (best < count).then_some(best)
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let mut line = std::mem::take(&mut self.lines[row]);
        let (places, divisor) = (support(&line), -std::mem::replace(&mut line[column], -1.0));
        places.iter().for_each(|&place| line[place] /= divisor);
        for other in self.lines.iter_mut().filter(|other| !other.is_empty() && other[column] != 0.0) {
            let factor = std::mem::take(&mut other[column]);
            add_scaled(other, factor, &line, &places);
            self.work += places.len();
        }
        self.lines[row] = line;
        self.pivots += 1;
        std::mem::swap(&mut self.basic[row], &mut self.others[column]);
    }

    fn contradiction(&self, row: usize) -> Vec<(usize, f64)> {
        let against = self.others.iter().zip(&self.lines[row]).map(|(&variable, &weight)| (variable, -weight));
        let weighted = against.chain([(self.basic[row], 1.0)]).filter(|(_, weight)| *weight > TOLERANCE);
        weighted.filter_map(|(variable, weight)| Some((variable.checked_sub(self.others.len())?, weight))).collect_vec()
    }
}
