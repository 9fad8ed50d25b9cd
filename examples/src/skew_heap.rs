//! Sleator and Tarjan's skew heap: a merge walks down the right spines, and swaps the children of each node on its way.

pub use proved::*;

/// The operations, proved together.
#[amortised::amortised]
pub mod proved {
    use amortised::Tree::{self, Leaf, Node};

    /// Makes one heap of two.
    #[amortised]
    pub fn merge<K: Ord>(a: Tree<K>, b: Tree<K>) -> Tree<K> {
        let Node(a_left, a_key, a_right) = a else { return b };
        let Node(b_left, b_key, b_right) = b else { return Node(a_left, a_key, a_right) };
        if b_key < a_key {
            Tree::node(merge(*b_right, Node(a_left, a_key, a_right)), b_key, *b_left)
        } else {
            Tree::node(merge(*a_right, Node(b_left, b_key, b_right)), a_key, *a_left)
        }
    }

    /// Adds a key.
    #[amortised]
    pub fn push<K: Ord>(key: K, heap: Tree<K>) -> Tree<K> {
        merge(heap, Tree::node(Leaf, key, Leaf))
    }

    /// Takes out the least key.
    #[amortised]
    pub fn pop<K: Ord>(heap: Tree<K>) -> (Option<K>, Tree<K>) {
        let Node(left, least, right) = heap else { return (None, Leaf) };
        (Some(least), merge(*left, *right))
    }
}
