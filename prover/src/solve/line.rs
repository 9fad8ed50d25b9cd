//! A linear form in floating point, over the unknowns that the parts of a problem share.

/// Smaller numbers are round-off.
pub const NOISE: f64 = 1e-11;
/// A row may fall short of 0 by this much, and a pivot must be larger.
pub const TOLERANCE: f64 = 1e-9;

/// A sum that is so much smaller than its terms is round-off.
const CANCELLED: f64 = 1e-8;

#[derive(Clone, Default)]
pub struct Line {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
}

impl Line {
    // The loops of this folder are written with indices, which an unoptimised build does not turn into calls.
    pub fn value(&self, point: &[f64]) -> f64 {
        self.constant + self.slope(point)
    }

    pub fn slope(&self, direction: &[f64]) -> f64 {
        let (terms, mut at, mut sum) = (&*self.terms, 0, 0.0);
        let count = terms.len();
        while at < count {
            sum += terms[at].1 * direction[terms[at].0];
            at += 1;
        }
        sum
    }

    /// The slope, or 0 if it is only what round-off leaves of terms that cancel.
    pub fn net_slope(&self, direction: &[f64]) -> f64 {
        let (terms, mut at, mut up, mut down) = (&*self.terms, 0, 0.0, 0.0);
        let count = terms.len();
        while at < count {
            let term = terms[at].1 * direction[terms[at].0];
            if term > 0.0 {
                up += term
            } else {
                down -= term
            }
            at += 1;
        }
        if up - down < CANCELLED * up && down - up < CANCELLED * down { 0.0 } else { up - down }
    }
}

/// The places where `values` is not 0.
pub fn support(values: &[f64]) -> Vec<usize> {
    let (mut places, mut at, count) = (Vec::with_capacity(values.len()), 0, values.len());
    while at < count {
        if values[at] != 0.0 {
            places.push(at);
        }
        at += 1;
    }
    places
}

/// `target += factor * source`, where `source` has this support.
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64], support: &[usize]) {
    let (mut next, count) = (0, support.len());
    while next < count {
        let at = support[next];
        let (old, sum) = (target[at], target[at] + factor * source[at]);
        let noise = NOISE + NOISE * if old < 0.0 { -old } else { old };
        target[at] = if sum < noise && sum > -noise { 0.0 } else { sum };
        next += 1;
    }
}
