//! A tally sums up any number of calls in constant space.

/// The count, sum and maximum of some figures.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    pub count: u64,
    pub sum: f64,
    pub max: f64,
}

impl Default for Spread {
    fn default() -> Self {
        Self { count: 0, sum: 0.0, max: f64::NEG_INFINITY }
    }
}

impl Spread {
    #[inline]
    pub fn add(&mut self, figure: f64) {
        self.merge(Self { count: 1, sum: figure, max: figure });
    }

    #[inline]
    pub fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.max = self.max.max(other.max);
    }

    pub fn worst(self) -> Option<f64> {
        (self.count > 0).then_some(self.max)
    }

    pub fn mean(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }

    /// The figure that a bound speaks about: the mean for an expected bound, and the worst for any other.
    pub fn judged(self, expected: bool) -> Option<f64> {
        if expected { self.mean() } else { self.worst() }
    }
}

/// `cost` covers every call, and the other spreads cover the audited ones.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub cost: Spread,
    pub amortised: Spread,
    pub bound: Spread,
    /// The slack, negated.
    pub excess: Spread,
    pub too_large: u64,
    pub violations: u64,
}

impl Tally {
    pub fn calls(&self) -> u64 {
        self.cost.count
    }

    pub fn audited(&self) -> u64 {
        self.excess.count
    }

    /// The mean slack, or the least.
    pub fn slack(&self, mean: bool) -> Option<f64> {
        self.excess.judged(mean).map(|excess| 0.0 - excess)
    }

    pub fn merge(&mut self, other: &Self) {
        self.cost.merge(other.cost);
        self.amortised.merge(other.amortised);
        self.bound.merge(other.bound);
        self.excess.merge(other.excess);
        self.too_large += other.too_large;
        self.violations += other.violations;
    }
}
