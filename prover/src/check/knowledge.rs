//! Chooses the facts to offer for one inequality: those about its logarithms that no others imply.

use super::cone::Cone;
use super::fact::Fact;
use crate::collections::CollectVec;
use crate::limits::{LOGARITHMS as MOST, Limit};
use crate::linear::Linear;
use crate::potential::Flank;
use crate::rational::Rational;

/// The facts that are offered only on request, because they make the system larger.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Extras {
    /// Sizes may pay for logarithms.
    pub linear: bool,
    /// The weights `p` of [`Fact::Split`] besides 1/2. With `p`, it holds `1 - p`.
    pub weights: Vec<Rational>,
}

pub struct Knowledge {
    /// One argument for each class of logarithms that the size facts make equal. Class 0 is `log 1`.
    pub forms: Vec<Linear>,
    /// The class of each argument that was asked about.
    pub classes: Vec<usize>,
    pub facts: Vec<Fact<usize>>,
}

/// The classes in a set, from the least.
struct Members(u64);

impl Iterator for Members {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        if self.0 == 0 {
            return None;
        }
        let member = self.0.trailing_zeros() as usize;
        self.0 &= self.0 - 1;
        Some(member)
    }
}

fn everything(count: usize) -> u64 {
    u64::MAX >> (64 - count)
}

/// Whether `p * a + q * b <= r * c` on every generator. This is the hot loop of an unoptimised build.
fn fits(p: i64, a: &[i64], q: i64, b: &[i64], r: i64, c: &[i64]) -> bool {
    let (mut at, length) = (0, c.len());
    while at < length {
        if p * a[at] + q * b[at] > r * c[at] {
            return false;
        }
        at += 1;
    }
    true
}

pub fn gather(cone: &Cone, arguments: &[Linear], extras: &Extras) -> Result<Knowledge, Limit> {
    let one = Linear::constant(1);
    let (mut values, mut forms) = (vec![cone.values(&one)], vec![one]);
    let mut classes = Vec::new();
    for form in arguments {
        let vector = cone.values(form);
        if vector.iter().any(|value| value.abs() >= 1 << 50) {
            return Err(Limit::Numbers);
        }
        classes.push(values.iter().position(|other| *other == vector).unwrap_or_else(|| {
            values.push(vector);
            forms.push(form.clone());
            forms.len() - 1
        }));
    }
    let count = forms.len();
    if count > MOST {
        return Err(Limit::Terms);
    }

    let vectors = values.iter().map(Vec::as_slice).collect_vec();
    let order = Order::new(&vectors);
    let mut facts = Vec::new();
    order.ratios(&mut facts);
    order.splits(&extras.weights, &mut facts);

    let least = order.values.iter().map(|vector| cone.least(vector.iter().copied()).unwrap_or(1)).collect_vec();
    for form in 1..count {
        if least[form] > 1 && Members(order.below[form]).all(|smaller| least[smaller] < least[form]) {
            facts.push(Fact::AtLeast { form, least: least[form].unsigned_abs() });
        }
        if let Some(most) = cone.least(order.values[form].iter().map(|value| -value)) {
            facts.push(Fact::AtMost { form, most: most.unsigned_abs() });
        }
        if extras.linear {
            facts.push(Fact::BelowSize { form });
        }
    }
    Ok(Knowledge { forms, classes, facts })
}

pub fn bound_flank(cone: &Cone, flank: Flank) -> Fact<usize> {
    let least = cone.least(cone.values(&Linear::size(flank.tree)).into_iter());
    Fact::Flank { flank, has_root: least.is_some_and(|least| least >= 2) }
}

/// The classes' values on the generators, and for each the sets of classes strictly below and above it.
struct Order<'v> {
    values: &'v [&'v [i64]],
    below: [u64; MOST],
    above: [u64; MOST],
}

impl<'v> Order<'v> {
    fn new(values: &'v [&'v [i64]]) -> Self {
        let (mut below, mut above) = ([0; MOST], [0; MOST]);
        for small in 0..values.len() {
            for large in Members(everything(values.len()) & !(1 << small) & !below[small]) {
                if fits(1, values[small], 0, values[small], 1, values[large]) {
                    below[large] |= 1 << small;
                    above[small] |= 1 << large;
                }
            }
        }
        Self { values, below, above }
    }

    /// The least `shift` with `small <= 2^shift large`, or else `i8::MAX`.
    fn shift(&self, small: usize, large: usize) -> i8 {
        let (a, b) = (self.values[small], self.values[large]);
        let holds =
            |shift: i8| if shift < 0 { fits(1 << -shift, a, 0, a, 1, b) } else { fits(1, a, 0, a, 1 << shift, b) };
        let mut shift = 0;
        if self.below[large] >> small & 1 == 1 {
            while shift > -10 && holds(shift - 1) {
                shift -= 1;
            }
        } else if holds(10) {
            shift = 1;
            while !holds(shift) {
                shift += 1;
            }
        } else {
            shift = i8::MAX;
        }
        shift
    }

    fn ratios(&self, facts: &mut Vec<Fact<usize>>) {
        let (mut shifts, logarithms) = ([[i8::MAX; MOST]; MOST], everything(self.values.len()) & !1);
        let mut bounded = [0u64; MOST];
        for small in Members(logarithms) {
            for large in Members(logarithms & !(1 << small)) {
                shifts[small][large] = self.shift(small, large);
                bounded[small] |= ((shifts[small][large] != i8::MAX) as u64) << large;
            }
        }
        for small in Members(logarithms) {
            for large in Members(bounded[small]) {
                let shift = shifts[small][large];
                if Members(self.above[small]).all(|larger| shifts[larger][large] > shift)
                    && Members(self.below[large]).all(|smaller| shifts[small][smaller] > shift)
                {
                    facts.push(Fact::Ratio { small, large, shift });
                }
            }
        }
    }

    fn splits(&self, weights: &[Rational], facts: &mut Vec<Fact<usize>>) {
        // `partners[whole][a]` is the set of all `b` with `a + b <= whole`.
        let mut partners = vec![[0u64; MOST]; self.values.len()];
        let (partners, values) = (partners.as_mut_slice(), self.values);
        for whole in 0..values.len() {
            for a in Members(self.below[whole]) {
                for b in Members(self.below[whole] >> a << a) {
                    if fits(1, values[a], 1, values[b], 1, values[whole]) {
                        partners[whole][a] |= 1 << b;
                        partners[whole][b] |= 1 << a;
                    }
                }
            }
        }
        for (whole, row) in partners.iter().enumerate() {
            for a in Members(self.below[whole]) {
                let mut own = row[a] >> a << a;
                for smaller in Members(if own == 0 { 0 } else { self.below[whole] }) {
                    own &= !partners[smaller][a];
                }
                for b in Members(own) {
                    if row[a] & self.above[b] == 0 && row[b] & self.above[a] == 0 {
                        facts.push(Fact::Split { a, b, whole, p: Rational::HALF });
                        for &p in if a == b { &[] } else { weights } {
                            facts.push(Fact::Split { a, b, whole, p });
                        }
                    }
                }
            }
        }
    }
}
