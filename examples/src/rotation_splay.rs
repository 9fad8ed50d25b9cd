//! A splay tree that is changed in place by single rotations. Each rotation is a call, and so costs 1.

pub use proved::*;

/// The operations, proved together.
#[amortised::amortised]
pub mod proved {
    use std::cmp::Ordering::{Equal, Greater, Less};
    use std::mem;

    struct Node<K> {
        key: K,
        left: Option<Box<Node<K>>>,
        right: Option<Box<Node<K>>>,
    }

    /// An ordered set that keeps recently used keys near its root.
    pub struct SplaySet<K> {
        root: Option<Box<Node<K>>>,
    }

    fn lift_left<K>(top: &mut Box<Node<K>>) {
        if let Some(mut other) = top.left.take() {
            top.left = other.right.take();
            mem::swap(top, &mut other);
            top.right = Some(other);
        }
    }

    fn lift_right<K>(top: &mut Box<Node<K>>) {
        if let Some(mut other) = top.right.take() {
            top.right = other.left.take();
            mem::swap(top, &mut other);
            top.left = Some(other);
        }
    }

    /// Moves `key` to the top or, if it is missing, one of its neighbours in order.
    #[amortised]
    fn splay<K: Ord>(top: &mut Box<Node<K>>, key: &K) {
        match key.cmp(&top.key) {
            Equal => {}
            Less => {
                let Some(child) = &mut top.left else { return };
                match key.cmp(&child.key) {
                    Equal => {}
                    Less => {
                        if let Some(outer) = &mut child.left {
                            splay(outer, key);
                            lift_left(top);
                        }
                    }
                    Greater => {
                        if let Some(inner) = &mut child.right {
                            splay(inner, key);
                            lift_right(child);
                        }
                    }
                }
                lift_left(top);
            }
            Greater => {
                let Some(child) = &mut top.right else { return };
                match key.cmp(&child.key) {
                    Equal => {}
                    Less => {
                        if let Some(inner) = &mut child.left {
                            splay(inner, key);
                            lift_left(child);
                        }
                    }
                    Greater => {
                        if let Some(outer) = &mut child.right {
                            splay(outer, key);
                            lift_right(top);
                        }
                    }
                }
                lift_right(top);
            }
        }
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
}
