//! The [pairing heap](crate::pairing_heap) again, with every call counted, those of `link` included.

pub use proved::*;

/// The operations, proved together.
#[amortised::amortised]
pub mod proved {
    use amortised::Tree::{self, Leaf, Node};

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
    #[amortised]
    pub fn merge_pairs<K: Ord>(heaps: Tree<K>) -> Tree<K> {
        let Node(under_first, first, others) = heaps else { return Leaf };
        let Node(under_second, second, rest) = *others else { return Tree::node(*under_first, first, Leaf) };
        let merged = merge_pairs(*rest);
        link(link(Tree::node(*under_first, first, Tree::node(*under_second, second, merged))))
    }

    /// Adds a key.
    #[amortised]
    pub fn insert<K: Ord>(key: K, heap: Tree<K>) -> Tree<K> {
        link(Tree::node(Leaf, key, heap))
    }

    /// Takes out the least key.
    #[amortised]
    pub fn delete_min<K: Ord>(heap: Tree<K>) -> (Option<K>, Tree<K>) {
        let Node(children, least, _) = heap else { return (None, Leaf) };
        (Some(least), merge_pairs(*children))
    }
}
