//! The pairing heap of Fredman, Sedgewick, Sleator and Tarjan, with a tick for each call of `merge_pairs`.
//!
//! A binary tree encodes a list of heaps: `Node(children, key, siblings)`. A heap is a list of at most one.

pub use proved::*;

/// The operations, proved together.
#[amortised::amortised]
pub mod proved {
    use amortised::Tree::{self, Leaf, Node};
    use amortised::tick;

    /// Joins the first two heaps of a list: the one with the greater key becomes the first child of the other.
    fn link<K: Ord>(heaps: Tree<K>) -> Tree<K> {
        let Node(under_first, first, others) = heaps else { return Leaf };
        let Node(under_second, second, rest) = *others else { return Tree::node(*under_first, first, Leaf) };
        if first < second {
            Tree::node(Node(under_second, second, under_first), first, *rest)
        } else {
            Tree::node(Node(under_first, first, under_second), second, *rest)
        }
    }

    /// Makes one heap of a list: links its heaps in pairs, and then the pairs from last to first.
    #[amortised(cost = "ticks")]
    pub fn merge_pairs<K: Ord>(heaps: Tree<K>) -> Tree<K> {
        let Node(under_first, first, others) = heaps else { return Leaf };
        let Node(under_second, second, rest) = *others else { return Tree::node(*under_first, first, Leaf) };
        tick!();
        let merged = merge_pairs(*rest);
        link(link(Tree::node(*under_first, first, Tree::node(*under_second, second, merged))))
    }

    /// Adds a key.
    #[amortised(cost = "ticks")]
    pub fn insert<K: Ord>(key: K, heap: Tree<K>) -> Tree<K> {
        link(Tree::node(Leaf, key, heap))
    }

    /// Takes out the least key.
    #[amortised(cost = "ticks")]
    pub fn delete_min<K: Ord>(heap: Tree<K>) -> (Option<K>, Tree<K>) {
        let Node(children, least, _) = heap else { return (None, Leaf) };
        tick!();
        (Some(least), merge_pairs(*children))
    }
}
