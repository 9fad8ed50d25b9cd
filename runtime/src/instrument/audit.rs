//! An audit measures the trees before and after one call, and compares its cost with the bound.

use super::bound::{Bound, potential};
use super::report::Figure;
use super::tally::Tally;
use crate::shape::Measure;

/// An audit of a running call.
pub struct Audit {
    max_nodes: usize,
    visited: usize,
    gave_up: bool,
    before: Option<Before>,
    result: Option<f64>,
    /// What an argument lacks of the invariant that the bound assumes.
    pub flaw: Option<String>,
}

#[derive(Clone, Copy)]
struct Before {
    size: usize,
    stored: f64,
    allowance: f64,
}

impl Audit {
    #[cold]
    pub fn start(max_nodes: usize) -> Box<Self> {
        Box::new(Self { max_nodes, visited: 0, gave_up: false, before: None, result: None, flaw: None })
    }

    /// Whether a tree was too large to measure.
    #[inline]
    pub fn gave_up(&self) -> bool {
        self.gave_up
    }

    /// The number of nodes walked.
    pub fn visited(&self) -> usize {
        self.visited
    }

    #[inline(never)]
    pub fn walk<'a, N>(
        &mut self,
        root: Option<&'a N>,
        children: impl Fn(&'a N) -> [Option<&'a N>; 2],
    ) -> Option<Measure> {
        if self.gave_up {
            return None;
        }
        let measure = Measure::of(root, children, self.max_nodes);
        self.visited += measure.map_or(self.max_nodes, |measure| measure.leaves - 1);
        self.gave_up = measure.is_none();
        measure
    }

    pub fn before(&mut self, bound: &Bound, trees: &[Measure]) {
        self.before = Some(Before {
            size: trees.iter().map(|tree| tree.leaves).sum(),
            stored: potential(bound.stored, trees),
            allowance: potential(bound.allowance, trees),
        });
    }

    pub fn after(&mut self, bound: &Bound, trees: &[Measure]) {
        self.result = Some(potential(bound.result, trees));
    }

    pub fn finding(&self, cost: f64) -> Option<Finding> {
        let Before { size, stored, allowance } = self.before?;
        Some(Finding { size, cost, stored, allowance, result: self.result })
    }
}

/// The figures of one audited call.
pub struct Finding {
    /// The leaves of all its arguments.
    pub size: usize,
    pub cost: f64,
    stored: f64,
    allowance: f64,
    result: Option<f64>,
}

impl Finding {
    pub fn pot(&self) -> f64 {
        self.stored + self.allowance
    }

    /// `cost + result - pot`, or 0 where rounding could account for it.
    pub fn excess(&self) -> f64 {
        let result = self.result.unwrap_or(0.0);
        // Potentials are accurate to a few units in the last place, while a cost is a long sum of rounded ticks.
        let rounding = 1e-12 * (self.stored.abs() + self.allowance.abs() + result) + 1e-9 * (self.cost + 1.0);
        let excess = self.cost + result - self.pot();
        if excess.abs() <= rounding { 0.0 } else { excess }
    }

    /// The figures, if this call alone refutes a bound that must hold for every call.
    pub fn violation(&self) -> Option<String> {
        (self.excess() > 0.0).then(|| {
            let handed_back = self.result.map(|result| format!(" and handed back {}", Figure(result)));
            format!(
                "a call on {} leaves had potential {}, but cost {}{}: {} too much",
                self.size,
                Figure(self.pot()),
                Figure(self.cost),
                handed_back.unwrap_or_default(),
                Figure(self.excess()),
            )
        })
    }

    /// What the audit adds to the statistics. The call itself is counted with those that have no audit.
    pub fn tally(&self, violated: bool) -> Tally {
        let mut tally = Tally { violations: u64::from(violated), ..Tally::default() };
        tally.bound.add(self.allowance);
        tally.excess.add(self.excess());
        if let Some(result) = self.result {
            tally.amortised.add(self.cost + result - self.stored);
        }
        tally
    }
}
