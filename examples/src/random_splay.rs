//! A randomised splay tree, in the variant that the ATLAS tool analyses: each double rotation is made with
//! probability 1/2. A key therefore tends toward the root, but need not reach it.
//!
//! A recursive step ticks 1/2, and a double rotation another 1/2.

pub use proved::*;

/// The operations, proved together.
#[amortised::amortised]
pub mod proved {
    use amortised::Tree::{self, Leaf, Node};
    use amortised::{coin, tick};
    use std::cmp::Ordering::{Equal, Greater, Less};

    /// Walks down to `key`, and rotates at random on the way back.
    #[amortised(cost = "ticks")]
    pub fn splay<K: Ord>(key: &K, t: Tree<K>) -> Tree<K> {
        let Node(left, top, right) = t else { return Leaf };
        match key.cmp(&top) {
            Equal => Node(left, top, right),
            Less => {
                let Node(outer, child, inner) = *left else { return Tree::node(Leaf, top, *right) };
                match key.cmp(&child) {
                    Equal => Tree::node(Node(outer, child, inner), top, *right),
                    Less if !outer.is_leaf() => {
                        tick!(1 / 2);
                        zig_zig(splay(key, *outer), child, *inner, top, *right)
                    }
                    Greater if !inner.is_leaf() => {
                        tick!(1 / 2);
                        zig_zag(*outer, child, splay(key, *inner), top, *right)
                    }
                    _ => Tree::node(*outer, child, Node(inner, top, right)),
                }
            }
            Greater => {
                let Node(inner, child, outer) = *right else { return Tree::node(*left, top, Leaf) };
                match key.cmp(&child) {
                    Equal => Tree::node(*left, top, Node(inner, child, outer)),
                    Less if !inner.is_leaf() => {
                        tick!(1 / 2);
                        zag_zig(*left, top, splay(key, *inner), child, *outer)
                    }
                    Greater if !outer.is_leaf() => {
                        tick!(1 / 2);
                        zag_zag(*left, top, *inner, child, splay(key, *outer))
                    }
                    _ => Tree::node(Node(left, top, inner), child, *outer),
                }
            }
        }
    }

    /// Adds `key` at the bottom unless it is there, and rotates at random on the way back.
    #[amortised(cost = "ticks")]
    pub fn insert<K: Ord>(key: K, t: Tree<K>) -> Tree<K> {
        let Node(left, top, right) = t else { return singleton(key) };
        match key.cmp(&top) {
            Equal => Node(left, top, right),
            Less => {
                let Node(outer, child, inner) = *left else { return Tree::node(singleton(key), top, *right) };
                match key.cmp(&child) {
                    Equal => Tree::node(Node(outer, child, inner), top, *right),
                    Less if outer.is_leaf() => Tree::node(singleton(key), child, Node(inner, top, right)),
                    Greater if inner.is_leaf() => Tree::node(*outer, child, Tree::node(singleton(key), top, *right)),
                    Less => {
                        tick!(1 / 2);
                        zig_zig(insert(key, *outer), child, *inner, top, *right)
                    }
                    Greater => {
                        tick!(1 / 2);
                        zig_zag(*outer, child, insert(key, *inner), top, *right)
                    }
                }
            }
            Greater => {
                let Node(inner, child, outer) = *right else { return Tree::node(*left, top, singleton(key)) };
                match key.cmp(&child) {
                    Equal => Tree::node(*left, top, Node(inner, child, outer)),
                    Less if inner.is_leaf() => Tree::node(Tree::node(*left, top, singleton(key)), child, *outer),
                    Greater if outer.is_leaf() => Tree::node(Node(left, top, inner), child, singleton(key)),
                    Less => {
                        tick!(1 / 2);
                        zag_zig(*left, top, insert(key, *inner), child, *outer)
                    }
                    Greater => {
                        tick!(1 / 2);
                        zag_zag(*left, top, *inner, child, insert(key, *outer))
                    }
                }
            }
        }
    }

    fn singleton<K>(key: K) -> Tree<K> {
        Tree::node(Leaf, key, Leaf)
    }

    // Each of these four takes the parts of a tree in key order. It either lifts the root of the grandchild `below`
    // to the top, or puts the parts back as they were.

    fn zig_zig<K>(below: Tree<K>, child: K, inner: Tree<K>, top: K, right: Tree<K>) -> Tree<K> {
        let Node(a, lifted, b) = below else { unreachable!() };
        if coin!() {
            tick!(1 / 2);
            Tree::node(*a, lifted, Tree::node(*b, child, Tree::node(inner, top, right)))
        } else {
            Tree::node(Tree::node(Node(a, lifted, b), child, inner), top, right)
        }
    }

    fn zig_zag<K>(outer: Tree<K>, child: K, below: Tree<K>, top: K, right: Tree<K>) -> Tree<K> {
        let Node(a, lifted, b) = below else { unreachable!() };
        if coin!() {
            tick!(1 / 2);
            Tree::node(Tree::node(outer, child, *a), lifted, Tree::node(*b, top, right))
        } else {
            Tree::node(Tree::node(outer, child, Node(a, lifted, b)), top, right)
        }
    }

    fn zag_zig<K>(left: Tree<K>, top: K, below: Tree<K>, child: K, outer: Tree<K>) -> Tree<K> {
        let Node(a, lifted, b) = below else { unreachable!() };
        if coin!() {
            tick!(1 / 2);
            Tree::node(Tree::node(left, top, *a), lifted, Tree::node(*b, child, outer))
        } else {
            Tree::node(left, top, Tree::node(Node(a, lifted, b), child, outer))
        }
    }

    fn zag_zag<K>(left: Tree<K>, top: K, inner: Tree<K>, child: K, below: Tree<K>) -> Tree<K> {
        let Node(a, lifted, b) = below else { unreachable!() };
        if coin!() {
            tick!(1 / 2);
            Tree::node(Tree::node(Tree::node(left, top, inner), child, *a), lifted, *b)
        } else {
            Tree::node(left, top, Tree::node(inner, child, Node(a, lifted, b)))
        }
    }
}
