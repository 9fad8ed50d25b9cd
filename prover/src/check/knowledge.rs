//! Chooses the facts to offer for one inequality: those about its logarithms that no others imply.

use super::cone::Cone;
use super::fact::Fact;
use crate::limits::{self, Limit};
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

fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        member
    })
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
    if count > limits::LOGARITHMS {
        return Err(Limit::Terms);
    }

    let (mut below, mut above) = (vec![0u64; count], vec![0u64; count]);
    for small in 0..count {
        for large in 0..count {
            if small != large && fits(1, &values[small], 0, &values[small], 1, &values[large]) {
                below[large] |= 1 << small;
                above[small] |= 1 << large;
            }
        }
    }
    let order = Order { values, below, above };
    let mut facts = Vec::new();
    order.ratios(&mut facts);
    order.splits(&extras.weights, &mut facts);

    let least: Vec<_> = order.values.iter().map(|vector| cone.least(vector.iter().copied()).unwrap_or(1)).collect();
    for form in 1..count {
        if least[form] > 1 && members(order.below[form]).all(|smaller| least[smaller] < least[form]) {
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
struct Order {
    values: Vec<Vec<i64>>,
    below: Vec<u64>,
    above: Vec<u64>,
}

impl Order {
    /// The least `shift` with `small <= 2^shift large`.
    fn shift(&self, small: usize, large: usize) -> Option<i8> {
        let (a, b) = (&self.values[small], &self.values[large]);
        let holds = |shift: i8| fits(1 << -shift.min(0), a, 0, a, 1 << shift.max(0), b);
        if self.below[large] >> small & 1 == 1 {
            (-10..=0).rev().take_while(|&shift| holds(shift)).last()
        } else {
            holds(10).then(|| (1..10).find(|&shift| holds(shift)).unwrap_or(10))
        }
    }

    fn ratios(&self, facts: &mut Vec<Fact<usize>>) {
        let count = self.values.len();
        let mut shifts = vec![vec![i8::MAX; count]; count];
        for (small, row) in shifts.iter_mut().enumerate().skip(1) {
            for large in (1..count).filter(|&large| large != small) {
                row[large] = self.shift(small, large).unwrap_or(i8::MAX);
            }
        }
        for small in 1..count {
            for large in 1..count {
                let shift = shifts[small][large];
                if shift != i8::MAX
                    && members(self.above[small]).all(|larger| shifts[larger][large] > shift)
                    && members(self.below[large]).all(|smaller| shifts[small][smaller] > shift)
                {
                    facts.push(Fact::Ratio { small, large, shift });
                }
            }
        }
    }

    fn splits(&self, weights: &[Rational], facts: &mut Vec<Fact<usize>>) {
        let count = self.values.len();
        // `partners[whole][a]` is the set of all `b` with `a + b <= whole`.
        let mut partners = vec![vec![0u64; count]; count];
        for (whole, row) in partners.iter_mut().enumerate() {
            for a in members(self.below[whole]) {
                for b in members(self.below[whole] >> a << a) {
                    if fits(1, &self.values[a], 1, &self.values[b], 1, &self.values[whole]) {
                        row[a] |= 1 << b;
                        row[b] |= 1 << a;
                    }
                }
            }
        }
        for (whole, row) in partners.iter().enumerate() {
            for a in members(self.below[whole]) {
                let inherited = members(self.below[whole]).fold(0, |set, smaller| set | partners[smaller][a]);
                for b in members(row[a] >> a << a & !inherited) {
                    if row[a] & self.above[b] == 0 && row[b] & self.above[a] == 0 {
                        facts.push(Fact::Split { a, b, whole, p: Rational::HALF });
                        facts.extend(weights.iter().filter(|_| a != b).map(|&p| Fact::Split { a, b, whole, p }));
                    }
                }
            }
        }
    }
}
