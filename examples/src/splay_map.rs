//! An ordered map on Sleator and Tarjan's top-down splaying. Nothing in it recurses.
//!
//! One loop walks down the tree, and hangs what it passes into a tree of smaller keys and a tree of larger ones.
//! They become the children of the node where it stops.

use amortised::amortised;
use std::borrow::Borrow;
use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::mem;

struct Node<K, V> {
    key: K,
    value: V,
    left: Option<Box<Node<K, V>>>,
    right: Option<Box<Node<K, V>>>,
}

/// An ordered map that keeps recently used keys near its root. A lookup changes its shape, so takes `&mut self`.
pub struct SplayMap<K, V> {
    root: Option<Box<Node<K, V>>>,
    len: usize,
}

// The proofs do not need this attribute. It lets an instrumented build count inside the block.
#[amortised]
impl<K, V> Node<K, V> {
    /// Moves the last node on a search path to the top. `seek` compares the sought key with a node's.
    fn splay(mut top: Box<Self>, seek: impl Fn(&K) -> Ordering) -> Box<Self> {
        let mut smaller = None;
        let mut larger = None;
        let mut after_smaller = &mut smaller;
        let mut before_larger = &mut larger;
        loop {
            match seek(&top.key) {
                Equal => break,
                Less => {
                    let Some(mut child) = top.left.take() else { break };
                    match seek(&child.key) {
                        Equal => {}
                        Less => {
                            if let Some(outer) = child.left.take() {
                                top.left = child.right.take();
                                child.right = Some(top);
                                before_larger = &mut before_larger.insert(child).left;
                                top = outer;
                                continue;
                            }
                        }
                        Greater => {
                            if let Some(inner) = child.right.take() {
                                before_larger = &mut before_larger.insert(top).left;
                                after_smaller = &mut after_smaller.insert(child).right;
                                top = inner;
                                continue;
                            }
                        }
                    }
                    before_larger = &mut before_larger.insert(top).left;
                    top = child;
                    break;
                }
                Greater => {
                    let Some(mut child) = top.right.take() else { break };
                    match seek(&child.key) {
                        Equal => {}
                        Greater => {
                            if let Some(outer) = child.right.take() {
                                top.right = child.left.take();
                                child.left = Some(top);
                                after_smaller = &mut after_smaller.insert(child).right;
                                top = outer;
                                continue;
                            }
                        }
                        Less => {
                            if let Some(inner) = child.left.take() {
                                after_smaller = &mut after_smaller.insert(top).right;
                                before_larger = &mut before_larger.insert(child).left;
                                top = inner;
                                continue;
                            }
                        }
                    }
                    after_smaller = &mut after_smaller.insert(top).right;
                    top = child;
                    break;
                }
            }
        }
        *after_smaller = top.left.take();
        *before_larger = top.right.take();
        top.left = smaller;
        top.right = larger;
        top
    }
}

impl<K, V> SplayMap<K, V> {
    /// Makes an empty map.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }
}

impl<K: Ord, V> SplayMap<K, V> {
    /// The value of `key`.
    #[amortised]
    pub fn get<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        let near = Node::splay(self.root.take()?, |other| key.cmp(other.borrow()));
        let near = self.root.insert(near);
        if key == near.key.borrow() { Some(&near.value) } else { None }
    }

    /// Whether `key` has a value.
    #[amortised]
    pub fn contains_key<Q: Ord + ?Sized>(&mut self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        let Some(root) = self.root.take() else { return false };
        let near = Node::splay(root, |other| key.cmp(other.borrow()));
        let found = key == near.key.borrow();
        self.root = Some(near);
        found
    }

    /// Sets the value of `key`, and returns the one that it had.
    #[amortised]
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let (mut left, mut right) = (None, None);
        if let Some(root) = self.root.take() {
            let mut near = Node::splay(root, |other| key.cmp(other));
            match key.cmp(&near.key) {
                Equal => {
                    let old = mem::replace(&mut near.value, value);
                    self.root = Some(near);
                    return Some(old);
                }
                Less => {
                    left = near.left.take();
                    right = Some(near);
                }
                Greater => {
                    right = near.right.take();
                    left = Some(near);
                }
            }
        }
        self.root = Some(Box::new(Node { key, value, left, right }));
        self.len += 1;
        None
    }

    /// Removes `key`, and returns its value.
    #[amortised]
    pub fn remove<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        let near = Node::splay(self.root.take()?, |other| key.cmp(other.borrow()));
        if key != near.key.borrow() {
            self.root = Some(near);
            return None;
        }
        let Node { value, left, right, .. } = *near;
        self.root = match left {
            None => right,
            Some(smaller) => {
                let mut predecessor = Node::splay(smaller, |_| Greater);
                predecessor.right = right;
                Some(predecessor)
            }
        };
        self.len -= 1;
        Some(value)
    }

    /// Takes out the entry with the least key.
    #[amortised]
    pub fn pop_first(&mut self) -> Option<(K, V)> {
        let Node { key, value, right, .. } = *Node::splay(self.root.take()?, |_| Less);
        self.root = right;
        self.len -= 1;
        Some((key, value))
    }
}

impl<K, V> Default for SplayMap<K, V> {
    fn default() -> Self {
        Self { root: None, len: 0 }
    }
}

/// The default drop would recurse as deep as the tree. This one rotates until the top has no left child.
impl<K, V> Drop for SplayMap<K, V> {
    fn drop(&mut self) {
        let mut next = self.root.take();
        while let Some(mut top) = next {
            next = match top.left.take() {
                None => top.right.take(),
                Some(mut child) => {
                    top.left = child.right.take();
                    child.right = Some(top);
                    Some(child)
                }
            };
        }
    }
}
