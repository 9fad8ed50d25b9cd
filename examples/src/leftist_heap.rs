//! A leftist heap. Each node stores the length of its right spine, which is never longer than its left child's.

pub use proved::*;

/// The operations, proved together.
#[amortised::amortised(cost = "ticks")]
pub mod proved {
    use amortised::tick;
    use std::mem;

    type Link<K> = Option<Box<Node<K>>>;

    struct Node<K> {
        key: K,
        rank: u32,
        left: Link<K>,
        right: Link<K>,
    }

    /// A priority queue that gives out its least key first, and whose every operation takes logarithmic time.
    pub struct LeftistHeap<K> {
        root: Link<K>,
    }

    fn rank<K>(link: &Link<K>) -> u32 {
        link.as_ref().map_or(0, |node| node.rank)
    }

    fn merge_into<K: Ord>(link: &mut Link<K>, other: Link<K>) {
        let Some(mut other) = other else { return };
        let Some(top) = link else { return *link = Some(other) };
        tick!();
        if other.key < top.key {
            mem::swap(top, &mut other);
        }
        merge_into(&mut top.right, Some(other));
        if rank(&top.left) < rank(&top.right) {
            mem::swap(&mut top.left, &mut top.right);
        }
        top.rank = rank(&top.right) + 1;
    }

    impl<K: Ord> LeftistHeap<K> {
        /// The least key.
        #[amortised]
        pub fn peek(&self) -> Option<&K> {
            self.root.as_ref().map(|top| &top.key)
        }

        /// Adds a key.
        #[amortised]
        pub fn push(&mut self, key: K) {
            merge_into(&mut self.root, Some(Box::new(Node { key, rank: 1, left: None, right: None })));
        }

        /// Takes out the least key.
        #[amortised]
        pub fn pop(&mut self) -> Option<K> {
            let top = self.root.take()?;
            self.root = top.left;
            merge_into(&mut self.root, top.right);
            Some(top.key)
        }

        /// Moves all keys of `other` into this heap.
        #[amortised]
        pub fn append(&mut self, other: &mut Self) {
            merge_into(&mut self.root, other.root.take());
        }
    }

    impl<K> Default for LeftistHeap<K> {
        fn default() -> Self {
            Self { root: None }
        }
    }

    /// The default drop would recurse down the left spine, which may hold every key.
    impl<K> Drop for LeftistHeap<K> {
        fn drop(&mut self) {
            let mut pending = Vec::from_iter(self.root.take());
            while let Some(node) = pending.pop() {
                pending.extend(node.left.into_iter().chain(node.right));
            }
        }
    }
}
