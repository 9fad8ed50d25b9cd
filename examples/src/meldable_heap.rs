//! Gambin and Malinowski's randomised meldable heap: a meld walks down a random path.
//!
//! In any tree a random path has expected length at most `log|t|`, so no potential is stored.

pub use proved::*;

/// The operations, proved together.
#[amortised::amortised]
pub mod proved {
    use amortised::Tree::{self, Leaf, Node};
    use amortised::{coin, tick};

    /// Makes one heap of two. Each recursive step ticks.
    #[amortised(cost = "ticks")]
    pub fn meld<K: Ord>(a: Tree<K>, b: Tree<K>) -> Tree<K> {
        let Node(a_left, a_key, a_right) = a else { return b };
        let Node(b_left, b_key, b_right) = b else { return Node(a_left, a_key, a_right) };
        let (left, least, right, other) = if b_key < a_key {
            (*b_left, b_key, *b_right, Node(a_left, a_key, a_right))
        } else {
            (*a_left, a_key, *a_right, Node(b_left, b_key, b_right))
        };
        tick!();
        if coin!() { Tree::node(meld(left, other), least, right) } else { Tree::node(left, least, meld(right, other)) }
    }

    /// Adds a key.
    #[amortised(cost = "ticks")]
    pub fn push<K: Ord>(key: K, heap: Tree<K>) -> Tree<K> {
        meld(heap, Tree::node(Leaf, key, Leaf))
    }

    /// Takes out the least key.
    #[amortised(cost = "ticks")]
    pub fn pop<K: Ord>(heap: Tree<K>) -> (Option<K>, Tree<K>) {
        let Node(left, least, right) = heap else { return (None, Leaf) };
        (Some(least), meld(*left, *right))
    }
}
