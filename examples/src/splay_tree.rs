//! Sleator and Tarjan's splay tree: a search tree that moves each key it is asked for to the root.
//!
//! Moving a key up two levels at a time roughly halves the depth of its path, which pays for having walked it.

pub use proved::*;

/// The operations, proved together.
#[amortised::amortised]
pub mod proved {
    use amortised::Tree::{self, Leaf, Node};
    use std::cmp::Ordering::{Equal, Greater, Less};

    /// Moves `key` to the root or, if it is missing, one of its neighbours in order.
    #[amortised]
    pub fn splay<K: Ord>(key: &K, t: Tree<K>) -> Tree<K> {
        let Node(left, top, right) = t else { return Leaf };
        match key.cmp(&top) {
            Equal => Node(left, top, right),
            Less => {
                let Node(outer, child, inner) = *left else { return Tree::node(Leaf, top, *right) };
                match key.cmp(&child) {
                    Less if !outer.is_leaf() => {
                        let Node(a, found, b) = splay(key, *outer) else { unreachable!() };
                        Tree::node(*a, found, Tree::node(*b, child, Node(inner, top, right)))
                    }
                    Greater if !inner.is_leaf() => {
                        let Node(a, found, b) = splay(key, *inner) else { unreachable!() };
                        Tree::node(Node(outer, child, a), found, Node(b, top, right))
                    }
                    _ => Tree::node(*outer, child, Node(inner, top, right)),
                }
            }
            Greater => {
                let Node(inner, child, outer) = *right else { return Tree::node(*left, top, Leaf) };
                match key.cmp(&child) {
                    Greater if !outer.is_leaf() => {
                        let Node(a, found, b) = splay(key, *outer) else { unreachable!() };
                        Tree::node(Tree::node(Node(left, top, inner), child, *a), found, *b)
                    }
                    Less if !inner.is_leaf() => {
                        let Node(a, found, b) = splay(key, *inner) else { unreachable!() };
                        Tree::node(Node(left, top, a), found, Node(b, child, outer))
                    }
                    _ => Tree::node(Node(left, top, inner), child, *outer),
                }
            }
        }
    }

    /// Moves the greatest key to the root.
    #[amortised]
    pub fn splay_max<K>(t: Tree<K>) -> Tree<K> {
        let Node(left, top, right) = t else { return Leaf };
        let Node(inner, child, outer) = *right else { return Tree::node(*left, top, Leaf) };
        let smaller = Node(left, top, inner);
        if outer.is_leaf() {
            return Tree::node(smaller, child, Leaf);
        }
        let Node(a, greatest, b) = splay_max(*outer) else { unreachable!() };
        Tree::node(Tree::node(smaller, child, *a), greatest, *b)
    }

    /// Puts `key` at the root, in place of an equal key if there is one.
    #[amortised]
    pub fn insert<K: Ord>(key: K, t: Tree<K>) -> Tree<K> {
        if t.is_leaf() {
            return Tree::node(Leaf, key, Leaf);
        }
        let Node(left, near, right) = splay(&key, t) else { unreachable!() };
        match key.cmp(&near) {
            Equal => Node(left, key, right),
            Less => Tree::node(*left, key, Tree::node(Leaf, near, *right)),
            Greater => Tree::node(Tree::node(*left, near, Leaf), key, *right),
        }
    }

    /// Removes `key`, if it is there.
    #[amortised]
    pub fn delete<K: Ord>(key: &K, t: Tree<K>) -> Tree<K> {
        if t.is_leaf() {
            return Leaf;
        }
        let Node(left, near, right) = splay(key, t) else { unreachable!() };
        if *key != near {
            return Node(left, near, right);
        }
        if left.is_leaf() {
            return *right;
        }
        let Node(smaller, predecessor, _) = splay_max(*left) else { unreachable!() };
        Node(smaller, predecessor, right)
    }
}
