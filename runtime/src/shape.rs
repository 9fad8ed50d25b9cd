//! The quantities of a tree's shape that potentials are made of, for any node type and without recursion.

use alloc::vec::Vec;

/// `|t|`, `rk_left(t)` and `rk_right(t)` of one tree.
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    pub(crate) leaves: usize,
    pub(crate) rk_left: f64,
    pub(crate) rk_right: f64,
    /// Where the measure is one of a mark, the nodes that have it. The rest is then 0.
    #[cfg_attr(not(feature = "instrument"), expect(dead_code))]
    pub(crate) marked: usize,
}

/// A subtree that the walk is in, with the number of leaves before it.
enum Open<'a, N> {
    Left { start: usize, sibling: Option<&'a N> },
    Right { start: usize },
}

impl Measure {
    /// Measures a tree in which `None` is a leaf, or gives up if it has more than `max_nodes` nodes.
    pub(crate) fn of<'a, N>(
        root: Option<&'a N>,
        children: impl Fn(&'a N) -> [Option<&'a N>; 2],
        mut max_nodes: usize,
    ) -> Option<Self> {
        let (mut rk_left, mut rk_right) = (LogSum::ZERO, LogSum::ZERO);
        let (mut open, mut next, mut leaves) = (Vec::new(), root, 0);
        loop {
            while let Some(node) = next {
                max_nodes = max_nodes.checked_sub(1)?;
                let [left, right] = children(node);
                open.push(Open::Left { start: leaves, sibling: right });
                next = left;
            }
            leaves += 1;
            while next.is_none() {
                match open.pop() {
                    None => {
                        return Some(Self { leaves, rk_left: rk_left.total(), rk_right: rk_right.total(), marked: 0 });
                    }
                    Some(Open::Right { start }) => rk_right.add_log(leaves - start),
                    Some(Open::Left { start, sibling }) => {
                        rk_left.add_log(leaves - start);
                        match sibling {
                            Some(_) => open.push(Open::Right { start: leaves }),
                            None => leaves += 1,
                        }
                        next = sibling;
                    }
                }
            }
        }
    }

    pub(crate) fn rank(self) -> f64 {
        self.rk_left + self.rk_right + self.leaves as f64
    }
}

/// Counts the leaves of a tree in which `None` is a leaf.
pub fn leaves<'a, N>(root: Option<&'a N>, children: impl Fn(&'a N) -> [Option<&'a N>; 2]) -> usize {
    let (mut pending, mut next, mut leaves) = (Vec::new(), root, 1);
    while let Some(node) = next.or_else(|| pending.pop()) {
        let [left, right] = children(node);
        pending.extend(right);
        next = left;
        leaves += 1;
    }
    leaves
}

/// A sum of logarithms, kept as `exponent + log(product)`: faster and more exact than adding them up.
struct LogSum {
    exponent: u64,
    product: f64,
}

impl LogSum {
    const ZERO: Self = Self { exponent: 0, product: 1.0 };

    #[inline]
    fn add_log(&mut self, n: usize) {
        self.product *= n as f64;
        if self.product > 1e280 {
            self.normalise();
        }
    }

    /// Brings the product into `1..2`.
    fn normalise(&mut self) {
        const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
        let bits = self.product.to_bits();
        let exponent = (bits - 1f64.to_bits()) >> FRACTION_BITS;
        self.exponent += exponent;
        self.product = f64::from_bits(bits - (exponent << FRACTION_BITS));
    }

    /// `core` has no logarithm, so this sums the series of `ln x = 2 artanh((x - 1) / (x + 1))`.
    fn total(mut self) -> f64 {
        self.normalise();
        let z = (self.product - 1.0) / (self.product + 1.0);
        let series = (0..17).rev().fold(0.0, |sum, k| sum * z * z + 1.0 / f64::from(2 * k + 1));
        self.exponent as f64 + 2.0 * z * series * core::f64::consts::LOG2_E
    }
}
