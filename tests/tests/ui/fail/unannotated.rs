//! A callee that cannot be read, and has no summary.
macro_rules! unreadable { ($($item:tt)*) => { $($item)* } } unreadable! {
use amortised::{Tree, amortised};

fn leaves(t: &Tree<u8>) -> usize {
    t.size()
}

#[amortised(pot = "1")]
fn is_large(t: &Tree<u8>) -> bool {
    leaves(t) > 10
}

fn main() {
    is_large(&Tree::Leaf);
}
}
