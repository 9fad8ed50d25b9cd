//! What one way through a function knows about levels.
//!
//! A level is a linear form over variables that are at least 1, as sizes are. Most are one variable plus a constant, so
//! ranges decide most questions, and the rest go to the checker's elimination.

use crate::check::entail::eliminate;
use crate::collections::PushAll;
use crate::linear::Linear;
use std::cell::Cell;

/// Differences beyond this are not told apart.
pub const CLIP: i64 = 3;
/// Stands for no bound. Forms are kept small enough that no sum comes near it.
pub const FAR: i64 = 1 << 48;

#[derive(Clone)]
pub struct Levels<'w> {
    ranges: Vec<(i64, i64)>,
    /// Forms of several variables that are at least 0.
    facts: Vec<Linear>,
    /// The steps that eliminations count for, on all ways together.
    work: &'w Cell<usize>,
}

impl<'w> Levels<'w> {
    pub fn new(work: &'w Cell<usize>) -> Self {
        Self { ranges: Vec::new(), facts: Vec::new(), work }
    }

    /// A level about which nothing is known.
    pub fn fresh(&mut self) -> Linear {
        self.ranges.push((1, FAR));
        Linear { terms: vec![(self.ranges.len() - 1, 1)], constant: -1 }
    }

    /// The least and the most that the ranges allow, if no variable is above `cap`.
    pub fn span_below(&self, form: &Linear, cap: i64) -> (i64, i64) {
        let (mut least, mut most, mut is_open) = (form.constant, form.constant, [false; 2]);
        for &(variable, weight) in &form.terms {
            let (low, high) = self.ranges[variable];
            let high = if high < cap { high } else { cap };
            let (near, far) = if weight > 0 { (&mut least, &mut most) } else { (&mut most, &mut least) };
            *near += weight * low;
            if high == FAR { is_open[usize::from(weight > 0)] = true } else { *far += weight * high }
        }
        (if is_open[0] { -FAR } else { least }, if is_open[1] { FAR } else { most })
    }

    pub fn span(&self, form: &Linear) -> (i64, i64) {
        self.span_below(form, FAR)
    }

    fn is_tied(&self, form: &Linear) -> bool {
        let shares = |fact: &Linear| fact.terms.iter().any(|a| form.terms.iter().any(|b| a.0 == b.0));
        self.facts.iter().any(shares)
    }

    /// Whether the form is surely at least 0.
    pub fn holds(&self, form: &Linear) -> bool {
        let (least, most) = self.span(form);
        if least >= 0 || most < 0 || !self.is_tied(form) {
            return least >= 0;
        }
        let mut known = self.facts.clone();
        for (variable, &(low, high)) in self.ranges.iter().enumerate() {
            known.push_all((low > 1).then(|| Linear::size(variable).shifted(-low)));
            known.push_all((high < FAR).then(|| Linear::size(variable).times(-1).shifted(high)));
        }
        let mut work = self.work.get();
        let holds = eliminate(&known, form, &mut work);
        self.work.set(work);
        holds
    }

    /// Whether the form is at least 0, if that is sure either way.
    pub fn decide(&self, form: &Linear) -> Option<bool> {
        if self.holds(form) { Some(true) } else { self.holds(&negation(form)).then_some(false) }
    }

    /// Learns that the form is at least 0, and says whether that can be.
    pub fn assume(&mut self, form: &Linear) -> bool {
        if let Some(known) = self.decide(form) {
            return known;
        }
        match form.terms[..] {
            [(variable, weight)] if weight > 0 => self.ranges[variable].0 = -form.constant.div_euclid(weight),
            [(variable, weight)] => self.ranges[variable].1 = form.constant.div_euclid(-weight),
            _ => self.facts.push(form.clone()),
        }
        true
    }

    /// A number from `-CLIP` to `CLIP` that the form does not exceed.
    pub fn most(&self, form: &Linear) -> Option<i64> {
        let mut most = self.span(form).1.clamp(-CLIP, CLIP + 1);
        while most > -CLIP && self.is_tied(form) && self.holds(&form.times(-1).shifted(most - 1)) {
            most -= 1;
        }
        (most <= CLIP).then_some(most)
    }

    /// The form's only value, if it is a small one.
    pub fn exactly(&self, form: &Linear) -> Option<i64> {
        if form.terms.is_empty() {
            return (form.constant.abs() <= CLIP).then_some(form.constant);
        }
        self.most(form).filter(|&most| self.holds(&form.shifted(-most)))
    }
}

/// The form that is at least 0 just when this one is not.
pub fn negation(form: &Linear) -> Linear {
    form.times(-1).shifted(-1)
}
