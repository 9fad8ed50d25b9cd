//! The [randomised meldable heap](crate::meldable_heap) in place, behind `&mut self`.

mod node;

use amortised::amortised;
use node::{Link, Node, meld};

/// A priority queue that gives out its least key first.
pub struct MeldableHeap<K> {
    root: Link<K>,
}

impl<K: Ord> MeldableHeap<K> {
    /// The least key.
    #[amortised(cost = "ticks")]
    pub fn peek(&self) -> Option<&K> {
        self.root.as_ref().map(|top| &top.key)
    }

    /// Adds a key.
    #[amortised(cost = "ticks")]
    pub fn push(&mut self, key: K) {
        meld(&mut self.root, Some(Box::new(Node { key, left: None, right: None })));
    }

    /// Takes out the least key.
    #[amortised(cost = "ticks")]
    pub fn pop(&mut self) -> Option<K> {
        let top = self.root.take()?;
        self.root = top.left;
        meld(&mut self.root, top.right);
        Some(top.key)
    }

    /// Moves all keys of `other` into this heap.
    #[amortised(cost = "ticks")]
    pub fn append(&mut self, other: &mut Self) {
        meld(&mut self.root, other.root.take());
    }
}

impl<K> Default for MeldableHeap<K> {
    fn default() -> Self {
        Self { root: None }
    }
}

/// The default drop would recurse as deep as the tree.
impl<K> Drop for MeldableHeap<K> {
    fn drop(&mut self) {
        let mut pending = vec![self.root.take()];
        while let Some(link) = pending.pop() {
            if let Some(node) = link {
                pending.extend([node.left, node.right]);
            }
        }
    }
}
