//! The [skew heap](crate::skew_heap) in place, behind `&mut self`.

pub use proved::*;

/// The operations, proved together.
#[amortised::amortised]
pub mod proved {
    use std::mem;

    type Link<K> = Option<Box<Node<K>>>;

    struct Node<K> {
        key: K,
        left: Link<K>,
        right: Link<K>,
    }

    /// A priority queue that gives out its least key first.
    pub struct SkewHeap<K> {
        root: Link<K>,
    }

    /// Makes one heap of two.
    #[amortised]
    fn merge<K: Ord>(a: Link<K>, b: Link<K>) -> Link<K> {
        let Some(mut top) = a else { return b };
        let Some(mut other) = b else { return Some(top) };
        if other.key < top.key {
            mem::swap(&mut top, &mut other);
        }
        let merged = merge(top.right.take(), Some(other));
        top.right = mem::replace(&mut top.left, merged);
        Some(top)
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
}
