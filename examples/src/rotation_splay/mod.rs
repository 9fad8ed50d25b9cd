//! A splay tree that is changed in place by single rotations. Each rotation is a call, and so costs 1.

mod node;

use amortised::amortised;
use node::{Node, splay};
use std::cmp::Ordering::{Equal, Greater, Less};

/// An ordered set that keeps recently used keys near its root.
pub struct SplaySet<K> {
    root: Option<Box<Node<K>>>,
}

impl<K: Ord> SplaySet<K> {
    /// Whether `key` is in the set.
    #[amortised]
    pub fn contains(&mut self, key: &K) -> bool {
        let Some(top) = &mut self.root else { return false };
        splay(top, key);
        top.key == *key
    }

    /// Adds `key`, and says whether it is new.
    #[amortised]
    pub fn insert(&mut self, key: K) -> bool {
        let Some(mut near) = self.root.take() else {
            self.root = Some(Box::new(Node { key, left: None, right: None }));
            return true;
        };
        splay(&mut near, &key);
        let (left, right) = match key.cmp(&near.key) {
            Equal => {
                self.root = Some(near);
                return false;
            }
            Less => (near.left.take(), Some(near)),
            Greater => {
                let larger = near.right.take();
                (Some(near), larger)
            }
        };
        self.root = Some(Box::new(Node { key, left, right }));
        true
    }

    /// Removes `key`, and says whether it was there.
    #[amortised]
    pub fn remove(&mut self, key: &K) -> bool {
        let Some(top) = &mut self.root else { return false };
        splay(top, key);
        if top.key != *key {
            return false;
        }
        let (smaller, larger) = (top.left.take(), top.right.take());
        self.root = match smaller {
            None => larger,
            Some(mut smaller) => {
                splay(&mut smaller, key);
                smaller.right = larger;
                Some(smaller)
            }
        };
        true
    }
}

impl<K> Default for SplaySet<K> {
    fn default() -> Self {
        Self { root: None }
    }
}

/// The default drop would recurse as deep as the tree.
impl<K> Drop for SplaySet<K> {
    fn drop(&mut self) {
        let mut pending = vec![self.root.take()];
        while let Some(link) = pending.pop() {
            if let Some(node) = link {
                pending.extend([node.left, node.right]);
            }
        }
    }
}
