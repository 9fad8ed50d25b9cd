//! Okasaki's splay heap: a search tree that allows equal keys, and shortens each path that it walks.

pub use proved::*;

/// The operations, proved together.
#[amortised::amortised]
pub mod proved {
    use amortised::Tree::{self, Leaf, Node};
    use amortised::tick;

    /// Splits a heap into the keys up to `pivot` and those above it, rotating where the path goes one way twice.
    fn partition<K: Ord>(pivot: &K, t: Tree<K>) -> (Tree<K>, Tree<K>) {
        let Node(left, top, right) = t else { return (Leaf, Leaf) };
        if top <= *pivot {
            let Node(inner, child, outer) = *right else { return (Tree::node(*left, top, Leaf), Leaf) };
            if child <= *pivot {
                let (small, big) = partition(pivot, *outer);
                (Tree::node(Node(left, top, inner), child, small), big)
            } else {
                let (small, big) = partition(pivot, *inner);
                (Tree::node(*left, top, small), Tree::node(big, child, *outer))
            }
        } else {
            let Node(outer, child, inner) = *left else { return (Leaf, Tree::node(Leaf, top, *right)) };
            if child <= *pivot {
                let (small, big) = partition(pivot, *inner);
                (Tree::node(*outer, child, small), Tree::node(big, top, *right))
            } else {
                let (small, big) = partition(pivot, *outer);
                (small, Tree::node(big, child, Node(inner, top, right)))
            }
        }
    }

    /// Adds a key.
    #[amortised]
    pub fn insert<K: Ord>(key: K, t: Tree<K>) -> Tree<K> {
        let (small, big) = partition(&key, t);
        Tree::node(small, key, big)
    }

    /// Takes out the least key. Each recursive step ticks.
    #[amortised(cost = "ticks")]
    pub fn delete_min<K>(t: Tree<K>) -> (Option<K>, Tree<K>) {
        let Node(left, top, right) = t else { return (None, Leaf) };
        let Node(outer, child, inner) = *left else { return (Some(top), *right) };
        let larger = Node(inner, top, right);
        if outer.is_leaf() {
            return (Some(child), larger);
        }
        tick!();
        let (least, rest) = delete_min(*outer);
        (least, Tree::node(rest, child, larger))
    }
}
