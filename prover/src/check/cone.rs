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
        let (mut terms, sizes) = (form.terms.as_slice(), self.sizes.as_slice());
        let mut sum = form.constant as i128 * self.scale as i128;
        while let [(tree, weight), rest @ ..] = terms {
            (sum, terms) = (sum + *weight as i128 * sizes[*tree] as i128, rest);
        }
        if sum == sum as i64 as i128 { sum as i64 } else { i64::MAX * sum.signum() as i64 }
    }

    /// `p * self + q * other`, in lowest terms.
    fn mixed(&self, p: i128, other: &Self, q: i128) -> Result<Self, Limit> {
        let (own, others) = (self.sizes.as_slice(), other.sizes.as_slice());
        let mix = |a: i64, b: i64| a as i128 * p + b as i128 * q;
        let (mut divisor, mut at) = (mix(self.scale, other.scale), 0);
        while at < own.len() && divisor != 1 {
            divisor = gcd(divisor, mix(own[at], others[at]));
            at += 1;
        }
        let divisor = divisor.max(1);
        let small = |n: i128| match n / divisor {
            small @ -0x8000..0x8000 => Ok(small as i64),
            _ => Err(Limit::Numbers),
        };
        let mut sizes = Vec::with_capacity(own.len());
        for at in 0..own.len() {
            sizes.push(small(mix(own[at], others[at]))?);
        }
        Ok(Self { scale: small(mix(self.scale, other.scale))?, sizes, tight: 0 })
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
        let (mut values, mut generators) = (Vec::with_capacity(self.generators.len()), self.generators.as_slice());
        while let [generator, rest @ ..] = generators {
            values.push(generator.value(form));
            generators = rest;
        }
        values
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
        let mut outside = Vec::new();
        for (generator, &value) in self.generators.iter().zip(&values) {
            if value < 0 {
                outside.push((generator, value));
            }
        }
        for (inside, &above) in self.generators.iter().zip(&values) {
            if above < 0 {
                continue;
            }
            next.push(Generator { tight: inside.tight | if above == 0 { bit } else { 0 }, ..inside.clone() });
            for &(outside, below) in if above > 0 { &outside[..] } else { &[] } {
                let tight = inside.tight & outside.tight;
                if self.is_edge(tight) {
                    next.push(Generator {
                        tight: tight | bit,
                        ..inside.mixed(-i128::from(below), outside, above.into())?
                    });
                }
            }
            if next.len() > limits::GENERATORS {
                return Err(Limit::Terms);
            }
        }
        self.generators = next;
        Ok(true)
    }

    /// Whether at most two generators meet all these constraints with equality.
    fn is_edge(&self, tight: u128) -> bool {
        let (mut count, mut generators) = (0, self.generators.as_slice());
        while let ([generator, rest @ ..], ..3) = (generators, count) {
            (count, generators) = (count + (generator.tight & tight == tight) as u8, rest);
        }
        count < 3
    }
}
