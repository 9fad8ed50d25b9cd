//! The [skew heap](crate::skew_heap) in place, behind `&mut self`.

mod node;

use amortised::amortised;
use node::{Link, Node, merge};

/// A priority queue that gives out its least key first.
pub struct SkewHeap<K> {
    root: Link<K>,
}

impl<K: Ord> SkewHeap<K> {
    /// The least key.
    #[amortised]
    pub fn peek(&self) -> Option<&K> {
        self.root.as_ref().map(|top| &top.key)
    }

    /// Adds a key.
    #[amortised]
    pub fn push(&mut self, key: K) {
        self.root = merge(self.root.take(), Some(Box::new(Node { key, left: None, right: None })));
    }

    /// Takes out the least key.
    #[amortised]
    pub fn pop(&mut self) -> Option<K> {
        let top = self.root.take()?;
        self.root = merge(top.left, top.right);
        Some(top.key)
    }

    /// Moves all keys of `other` into this heap.
    #[amortised]
    pub fn append(&mut self, other: &mut Self) {
        self.root = merge(self.root.take(), other.root.take());
    }
}

impl<K> Default for SkewHeap<K> {
    fn default() -> Self {
        Self { root: None }
    }
}

/// The default drop would recurse as deep as the tree.
impl<K> Drop for SkewHeap<K> {
    fn drop(&mut self) {
        let mut pending = vec![self.root.take()];
        while let Some(link) = pending.pop() {
            if let Some(node) = link {
                pending.extend([node.left, node.right]);
            }
        }
    }
}
