//! An AVL map. Each node stores its height, and nothing tells the analysis so.

pub use proved::*;

/// The operations, proved together.
#[amortised::amortised(cost = "ticks")]
pub mod proved {
    use amortised::tick;
    use std::cmp::Ordering::{Equal, Greater, Less};
    use std::mem;

    type Link<K, V> = Option<Box<Node<K, V>>>;

    struct Node<K, V> {
        key: K,
        value: V,
        height: u8,
        left: Link<K, V>,
        right: Link<K, V>,
    }

    /// An ordered map whose every operation takes logarithmic time.
    pub struct AvlMap<K, V> {
        root: Link<K, V>,
    }

    fn height<K, V>(link: &Link<K, V>) -> u8 {
        link.as_ref().map_or(0, |node| node.height)
    }

    impl<K, V> Node<K, V> {
        fn lean(&self) -> i16 {
            i16::from(height(&self.right)) - i16::from(height(&self.left))
        }

        fn update(&mut self) {
            self.height = height(&self.left).max(height(&self.right)) + 1;
        }

        fn rotate_left(&mut self) {
            let Some(mut other) = self.right.take() else { return };
            self.right = other.left.take();
            self.update();
            mem::swap(self, &mut other);
            self.left = Some(other);
            self.update();
        }

        fn rotate_right(&mut self) {
            let Some(mut other) = self.left.take() else { return };
            self.left = other.right.take();
            self.update();
            mem::swap(self, &mut other);
            self.right = Some(other);
            self.update();
        }

        fn rebalance(&mut self) {
            self.update();
            let lean = self.lean();
            if lean > 1 {
                if let Some(right) = self.right.as_mut().filter(|right| right.lean() < 0) {
                    right.rotate_right();
                }
                self.rotate_left();
            } else if lean < -1 {
                if let Some(left) = self.left.as_mut().filter(|left| left.lean() > 0) {
                    left.rotate_left();
                }
                self.rotate_right();
            }
        }
    }

    fn insert<K: Ord, V>(link: &mut Link<K, V>, key: K, value: V) -> Option<V> {
        let Some(node) = link else {
            *link = Some(Box::new(Node { key, value, height: 1, left: None, right: None }));
            return None;
        };
        tick!();
        let old = match key.cmp(&node.key) {
            Less => insert(&mut node.left, key, value),
            Greater => insert(&mut node.right, key, value),
            Equal => Some(mem::replace(&mut node.value, value)),
        };
        node.rebalance();
        old
    }

    fn pop_first<K, V>(link: &mut Link<K, V>) -> Option<(K, V)> {
        let node = link.as_mut()?;
        tick!();
        if let Some(first) = pop_first(&mut node.left) {
            node.rebalance();
            return Some(first);
        }
        let first = link.take()?;
        *link = first.right;
        Some((first.key, first.value))
    }

    fn remove<K: Ord, V>(link: &mut Link<K, V>, key: &K) -> Option<V> {
        let node = link.as_mut()?;
        tick!();
        let old = match key.cmp(&node.key) {
            Less => remove(&mut node.left, key),
            Greater => remove(&mut node.right, key),
            Equal => {
                let Some((key, value)) = pop_first(&mut node.right) else {
                    let node = link.take()?;
                    *link = node.left;
                    return Some(node.value);
                };
                node.key = key;
                Some(mem::replace(&mut node.value, value))
            }
        };
        node.rebalance();
        old
    }

    impl<K: Ord, V> AvlMap<K, V> {
        /// The value of a key.
        #[amortised]
        pub fn get(&self, key: &K) -> Option<&V> {
            let mut link = &self.root;
            while let Some(node) = link {
                tick!();
                match key.cmp(&node.key) {
                    Less => link = &node.left,
                    Greater => link = &node.right,
                    Equal => return Some(&node.value),
                }
            }
            None
        }

        /// Sets the value of a key, and returns the one that it had.
        #[amortised]
        pub fn insert(&mut self, key: K, value: V) -> Option<V> {
            insert(&mut self.root, key, value)
        }

        /// Takes out a key, and returns its value.
        #[amortised]
        pub fn remove(&mut self, key: &K) -> Option<V> {
            remove(&mut self.root, key)
        }

        /// Takes out the least key and its value.
        #[amortised]
        pub fn pop_first(&mut self) -> Option<(K, V)> {
            pop_first(&mut self.root)
        }
    }

    impl<K, V> Default for AvlMap<K, V> {
        fn default() -> Self {
            Self { root: None }
        }
    }
}
