//! Sequences of operations for comparing a structure with the standard library's.

use fastrand::Rng;

pub enum Step {
    Add,
    Take,
}

/// Random, ascending and descending keys with repeats, over sizes that grow and then shrink to nothing.
pub fn scripts() -> impl Iterator<Item = Vec<(Step, u32)>> {
    const LENGTH: u32 = 1200;
    (0..12).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let step = |index: u32| {
            let key = match seed % 4 {
                0 => rng.u32(..8),
                1 => rng.u32(..200),
                2 => index / 2 % 150,
                _ => (LENGTH - index) / 2 % 150,
            };
            let adding = if index < LENGTH / 3 { 0.8 } else { 0.3 };
            (if rng.f64() < adding { Step::Add } else { Step::Take }, key)
        };
        (0..LENGTH).map(step).collect()
    })
}
