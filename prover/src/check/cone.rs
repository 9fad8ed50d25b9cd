//! The sizes that a path allows, as the generators of a cone (the double description method).
//!
//! Each unknown size is at least 1 and the size facts hold. A linear form is summed up by its values on the
//! generators, so that comparing two forms is comparing two short vectors. This only guides the search:
//! the checker decides the same questions on its own.

use crate::limits::{self, Limit};
use crate::linear::Linear;
use crate::rational::gcd;

#[derive(Clone)]
pub struct Generator {
    /// A vertex stands for the sizes `sizes / scale`. A ray has scale 0, and is a direction of growth.
    pub scale: i64,
    pub sizes: Vec<i64>,
    /// The constraints that it meets with equality.
    tight: u128,
}

#[derive(Clone)]
pub struct Cone {
    pub generators: Vec<Generator>,
    constraints: u32,
}

impl Generator {
    pub fn value(&self, form: &Linear) -> i64 {
        let mut sum = form.constant.saturating_mul(self.scale);
        for &(tree, weight) in &form.terms {
            sum = sum.saturating_add(weight.saturating_mul(self.sizes[tree]));
        }
        sum
    }
}

impl Cone {
    /// The cone over `trees`, all of which are below `count`.
    pub fn new(count: usize, trees: &[usize], facts: &[Linear]) -> Result<Self, Limit> {
        let all = (1u128 << (trees.len() + 1)) - 1;
        let mut generators = vec![Generator { scale: 1, sizes: vec![1; count], tight: all & !1 }];
        for (index, &tree) in trees.iter().enumerate() {
            let mut sizes = vec![0; count];
            sizes[tree] = 1;
            generators.push(Generator { scale: 0, sizes, tight: all & !(2 << index) });
        }
        let mut cone = Self { generators, constraints: trees.len() as u32 + 1 };
        for fact in facts {
            cone.cut(fact)?;
        }
        Ok(cone)
    }

    pub fn is_empty(&self) -> bool {
        self.generators.iter().all(|generator| generator.scale == 0)
    }

    pub fn values(&self, form: &Linear) -> Vec<i64> {
        self.generators.iter().map(|generator| generator.value(form)).collect()
    }

    /// The least whole number that a form with these values can be, if it has one.
    pub fn least(&self, values: impl Iterator<Item = i64>) -> Option<i64> {
        let mut least = i64::MAX;
        for (generator, value) in self.generators.iter().zip(values) {
            match generator.scale {
                0 if value < 0 => return None,
                0 => {}
                scale => least = least.min(-(-value).div_euclid(scale)),
            }
        }
        Some(least)
    }

    /// Adds `fact >= 0`, and says whether that was news.
    pub fn cut(&mut self, fact: &Linear) -> Result<bool, Limit> {
        let values = self.values(fact);
        if self.is_empty() || values.iter().all(|&value| value >= 0) {
            return Ok(false);
        }
        let bit = 1u128.checked_shl(self.constraints).ok_or(Limit::Terms)?;
        self.constraints += 1;
        let mut next = Vec::new();
        for (inside, &above) in self.generators.iter().zip(&values).filter(|(_, value)| **value >= 0) {
            next.push(Generator { tight: inside.tight | if above == 0 { bit } else { 0 }, ..inside.clone() });
            for (outside, &below) in self.generators.iter().zip(&values).filter(|(_, value)| above > 0 && **value < 0) {
                let tight = inside.tight & outside.tight;
                if self.generators.iter().filter(|other| other.tight & tight == tight).nth(2).is_some() {
                    continue;
                }
                let mix = |a: i64, b: i64| i128::from(a) * -i128::from(below) + i128::from(b) * i128::from(above);
                let scale = mix(inside.scale, outside.scale);
                let sizes: Vec<_> = inside.sizes.iter().zip(&outside.sizes).map(|(&a, &b)| mix(a, b)).collect();
                let divisor = sizes.iter().fold(scale, |divisor, &size| gcd(divisor, size)).max(1);
                let small = |n: i128| i16::try_from(n / divisor).map(i64::from).map_err(|_| Limit::Numbers);
                let sizes = sizes.into_iter().map(small).collect::<Result<_, _>>()?;
                next.push(Generator { scale: small(scale)?, sizes, tight: tight | bit });
            }
            if next.len() > limits::GENERATORS {
                return Err(Limit::Terms);
            }
        }
        self.generators = next;
        Ok(true)
    }
}
