//! The queue of two lists: items are pushed onto the back, which is reversed when the front runs out.
//!
//! A list is a right spine. Each item in the back stores the 1 that its reversal will cost.

pub use proved::*;

/// The operations, proved together.
#[amortised::amortised]
pub mod proved {
    use amortised::Tree::{self, Leaf, Node};
    use std::mem;

    /// A first-in, first-out queue with constant amortised cost.
    pub struct Queue<T> {
        front: Tree<T>,
        back: Tree<T>,
    }

    fn reverse<T>(mut list: Tree<T>) -> Tree<T> {
        let mut reversed = Leaf;
        while let Node(_, item, rest) = list {
            reversed = Tree::node(Leaf, item, reversed);
            list = *rest;
        }
        reversed
    }

    impl<T> Queue<T> {
        /// Adds an item at the back.
        #[amortised]
        pub fn push(&mut self, item: T) {
            let back = mem::replace(&mut self.back, Leaf);
            self.back = Tree::node(Leaf, item, back);
        }

        /// Takes out the oldest item.
        #[amortised]
        pub fn pop(&mut self) -> Option<T> {
            if self.front.is_leaf() {
                self.front = reverse(mem::replace(&mut self.back, Leaf));
            }
            let Node(_, oldest, rest) = mem::replace(&mut self.front, Leaf) else { return None };
            self.front = *rest;
            Some(oldest)
        }
    }

    impl<T> Default for Queue<T> {
        fn default() -> Self {
            Self { front: Leaf, back: Leaf }
        }
    }

    impl<T> Drop for Queue<T> {
        fn drop(&mut self) {
            mem::take(&mut self.front).dispose();
            mem::take(&mut self.back).dispose();
        }
    }
}
