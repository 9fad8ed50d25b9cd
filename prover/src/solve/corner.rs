//! The least point that meets the constraints so far, by the lexicographic dual simplex method.
//!
//! A point has a coordinate for each objective, and then one for each unknown. Points are ordered like words, so
//! there is one least. It is a corner of a cone, and every edge of that cone leads upwards. To meet one more
//! constraint, the corner moves along the edge that rises least.

use super::line::{Line, TOLERANCE, add_scaled, support};

pub struct Corner {
    pub point: Vec<f64>,
    edges: Vec<Vec<f64>>,
    /// The constraint that each edge leaves, or none if it leaves an unknown's 0.
    tight: Vec<Option<usize>>,
    /// Multiplications so far, roughly.
    pub work: usize,
}

impl Corner {
    /// The origin. Each unknown's first weight in an objective must be positive.
    pub fn new(objectives: &[Line], unknowns: usize) -> Self {
        let length = objectives.len() + unknowns;
        let (mut point, mut edges) = (vec![0.0; length], vec![vec![0.0; length]; unknowns]);
        for (index, objective) in objectives.iter().enumerate() {
            point[index] = objective.constant;
            objective.terms.iter().for_each(|&(at, weight)| edges[at - objectives.len()][index] = weight);
        }
        edges.iter_mut().enumerate().for_each(|(index, edge)| edge[objectives.len() + index] = 1.0);
        Self { point, edges, tight: vec![None; unknowns], work: 0 }
    }

    /// Moves to meet constraint `index`, which falls short by `lack`. If no edge leads there, gives the constraints that
    /// contradict one another.
    pub fn meet(&mut self, index: usize, line: &Line, lack: f64) -> Result<(), Vec<usize>> {
        let (count, edges) = (self.edges.len(), &mut *self.edges);
        let (mut slopes, mut best, mut at) = (vec![0.0; count], count, 0);
        let slopes = &mut *slopes;
        while at < count {
            slopes[at] = line.slope(&edges[at]);
            if slopes[at] > TOLERANCE
                && (best == count || rises_less(&edges[at], slopes[at], &edges[best], slopes[best]))
            {
                best = at;
            }
            at += 1;
        }
        if best == count {
            let against = self.tight.iter().zip(slopes).filter(|(_, slope)| **slope < -TOLERANCE);
            return Err(against.filter_map(|(tight, _)| *tight).chain([index]).collect());
        }

        let mut edge = std::mem::take(&mut edges[best]);
        let (places, slope) = (support(&edge), std::mem::take(&mut slopes[best]));
        places.iter().for_each(|&place| edge[place] /= slope);
        add_scaled(&mut self.point, lack, &edge, &places);
        let crossed = support(slopes);
        crossed.iter().for_each(|&other| add_scaled(&mut edges[other], -slopes[other], &edge, &places));
        self.work += count * (line.terms.len() + 8) + crossed.len() * places.len();
        (edges[best], self.tight[best]) = (edge, Some(index));
        Ok(())
    }
}

/// Whether `a / p` comes before `b / q`.
fn rises_less(a: &[f64], p: f64, b: &[f64], q: f64) -> bool {
    let (mut at, length) = (0, a.len());
    while at < length {
        let gap = a[at] / p - b[at] / q;
        if gap > TOLERANCE || gap < -TOLERANCE {
            return gap < 0.0;
        }
        at += 1;
    }
    false
}
