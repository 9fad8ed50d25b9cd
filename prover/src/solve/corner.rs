//! The least point that meets the constraints so far, by the lexicographic dual simplex method.
//!
//! A point has a coordinate for each objective, and then one for each unknown. Points are ordered like words, so
//! there is one least. It is a corner of a cone, and every edge of that cone leads upwards. To meet one more
//! constraint, the corner moves along the edge that rises least.

use super::line::{Line, TOLERANCE, add_scaled, support};
use crate::collections::{CollectVec, OrderBy};

/// A pivot that is so many times smaller or larger than 1 spoils the last digits of the edges.
const STEEP: f64 = 1e3;
/// So do so many ordinary ones.
const FRESH: usize = 100;

pub struct Corner {
    pub point: Vec<f64>,
    edges: Vec<Vec<f64>>,
    /// The constraint that each edge leaves, or none if it leaves an unknown's 0.
    tight: Vec<Option<(usize, Line)>>,
    objectives: Vec<Line>,
    /// Since the corner was last computed from its constraints.
    pivots: usize,
    /// Multiplications so far, roughly.
    pub work: usize,
}

impl Corner {
    /// The origin. Each unknown's first weight in an objective must be positive.
    pub fn new(objectives: Vec<Line>, unknowns: usize) -> Self {
        let length = objectives.len() + unknowns;
        let (mut point, mut edges) = (vec![0.0; length], vec![vec![0.0; length]; unknowns]);
        for (index, objective) in objectives.iter().enumerate() {
            point[index] = objective.constant;
            objective.terms.iter().for_each(|&(at, weight)| edges[at - objectives.len()][index] = weight);
        }
        edges.iter_mut().enumerate().for_each(|(index, edge)| edge[objectives.len() + index] = 1.0);
        Self { point, edges, tight: vec![None; unknowns], objectives, pivots: 0, work: 0 }
    }

    /// Moves to meet constraint `index`, which falls short. If no edge leads there, gives the constraints that
    /// contradict one another.
    pub fn meet(&mut self, index: usize, line: &Line) -> Result<(), Vec<usize>> {
        let slopes = self.slopes(line);
        let (count, edges, mut at) = (slopes.len(), &*self.edges, 0);
        let mut best = count;
        while at < count {
            if slopes[at] > TOLERANCE
                && (best == count || rises_less(&edges[at], slopes[at], &edges[best], slopes[best]))
            {
                best = at;
            }
            at += 1;
        }
        if best == count {
            let against = self.tight.iter().zip(slopes).filter(|(_, slope)| *slope < 0.0);
            return Err(against.filter_map(|(tight, _)| Some(tight.as_ref()?.0)).chain([index]).collect_vec());
        }
        self.pivots += if (1.0 / STEEP..STEEP).contains(&slopes[best]) { 1 } else { FRESH };
        self.pivot(best, slopes, (index, line.clone()));
        if self.pivots >= FRESH {
            self.refresh();
        }
        Ok(())
    }

    fn slopes(&mut self, line: &Line) -> Vec<f64> {
        let (count, edges, mut at) = (self.edges.len(), &*self.edges, 0);
        let mut slopes = vec![0.0; count];
        while at < count {
            slopes[at] = line.net_slope(&edges[at]);
            at += 1;
        }
        self.work += count * (line.terms.len() + 8);
        slopes
    }

    /// Moves along one edge until the constraint is tight.
    fn pivot(&mut self, along: usize, mut slopes: Vec<f64>, constraint: (usize, Line)) {
        let (mut edge, lack) = (std::mem::take(&mut self.edges[along]), -constraint.1.value(&self.point));
        let (places, slope) = (support(&edge), std::mem::take(&mut slopes[along]));
        places.iter().for_each(|&place| edge[place] /= slope);
        add_scaled(&mut self.point, lack, &edge, &places);
        let crossed = support(&slopes);
        crossed.iter().for_each(|&other| add_scaled(&mut self.edges[other], -slopes[other], &edge, &places));
        self.work += crossed.len() * places.len();
        (self.edges[along], self.tight[along]) = (edge, Some(constraint));
    }

    /// Computes the corner anew from its constraints, by the largest pivots, which sheds the round-off of the way there.
    fn refresh(&mut self) {
        let mut fresh = Self::new(self.objectives.clone(), self.edges.len());
        let mut open = (0..self.tight.len()).filter(|&edge| self.tight[edge].is_some()).collect_vec();
        let mut constraints = self.tight.iter().flatten().cloned().collect_vec();
        constraints.order_by(|constraint| constraint.1.terms.len());
        self.pivots = 0;
        for constraint in constraints {
            let slopes = fresh.slopes(&constraint.1);
            let largest = (0..open.len()).max_by(|&a, &b| slopes[open[a]].abs().total_cmp(&slopes[open[b]].abs()));
            let Some(largest) = largest.filter(|&at| slopes[open[at]] != 0.0) else { return };
            fresh.pivot(open.swap_remove(largest), slopes, constraint);
        }
        *self = Self { work: self.work + fresh.work, ..fresh };
    }
}

/// Whether `a / p` comes before `b / q`.
fn rises_less(a: &[f64], p: f64, b: &[f64], q: f64) -> bool {
    let (mut at, length) = (0, a.len());
    while at < length {
        let gap = a[at] / p - b[at] / q;
        if gap.abs() > TOLERANCE {
            return gap < 0.0;
        }
        at += 1;
    }
    false
}
