//! A workload says which operation comes at each step. Its keys lie below twice the size.

use Operation::{Find, Insert, Remove};
use fastrand::Rng;

#[derive(Clone, Copy)]
pub enum Operation {
    Insert(u64),
    Find(u64),
    Remove(u64),
}

pub struct Workload {
    pub name: &'static str,
    pub about: &'static str,
    pub operation: fn(step: u64, size: u64, &mut Rng) -> Operation,
}

pub const WORKLOADS: &[Workload] = &[
    Workload { name: "random", about: "inserts, lookups and removals of uniformly random keys", operation: random },
    Workload {
        name: "sorted",
        about: "inserts the next key, looks up the middle one, removes the least",
        operation: sorted,
    },
    Workload { name: "skewed", about: "like random, but a few keys get most of the operations", operation: skewed },
    Workload {
        name: "adversarial",
        about: "builds a spine by sorted inserts, removes its keys from the far end in scattered order, and repeats",
        operation: adversarial,
    },
];

/// Fills the structure, then keeps its size steady.
fn mixed(step: u64, size: u64, key: u64) -> Operation {
    if step < size { Insert(key) } else { [Insert, Find, Remove][((step - size) % 3) as usize](key) }
}

fn random(step: u64, size: u64, rng: &mut Rng) -> Operation {
    mixed(step, size, rng.u64(..2 * size))
}

fn sorted(step: u64, size: u64, _: &mut Rng) -> Operation {
    let Some(later) = step.checked_sub(size) else { return Insert(step) };
    let ahead = [size, size / 2, 0][(later % 3) as usize];
    mixed(step, size, (later / 3 + ahead) % (2 * size))
}

/// The key of popularity rank `r` comes up in proportion to about `1 / r`.
fn skewed(step: u64, size: u64, rng: &mut Rng) -> Operation {
    if step < size {
        return random(step, size, rng);
    }
    let rank = ((2 * size) as f64).powf(rng.f64()) as u64;
    mixed(step, size, scatter(rank, 2 * size))
}

fn adversarial(step: u64, size: u64, _: &mut Rng) -> Operation {
    let step = step % (2 * size);
    if step < size { Insert(step) } else { Remove(scatter(step - size, size)) }
}

/// Permutes the numbers below `limit`, and keeps 0 first.
fn scatter(number: u64, limit: u64) -> u64 {
    const PRIME_ABOVE_ANY_LIMIT: u64 = 2_654_435_761;
    number * PRIME_ABOVE_ANY_LIMIT % limit
}
