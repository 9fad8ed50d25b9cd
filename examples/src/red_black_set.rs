//! A red-black set that repairs on the way back up. One piece of code serves both sides.

pub use proved::*;

/// The operations, proved together.
#[amortised::amortised(cost = "ticks")]
pub mod proved {
    use Colour::{Black, Red};
    use amortised::tick;
    use std::mem;

    #[derive(Clone, Copy, PartialEq)]
    enum Colour {
        Red,
        Black,
    }

    type Link<K> = Option<Box<Node<K>>>;

    struct Node<K> {
        key: K,
        colour: Colour,
        children: [Link<K>; 2],
    }

    /// An ordered set whose every operation takes logarithmic time.
    pub struct RedBlackSet<K> {
        root: Link<K>,
    }

    fn is_red<K>(link: &Link<K>) -> bool {
        link.as_ref().is_some_and(|node| node.colour == Red)
    }

    fn paint<K>(link: &mut Link<K>, colour: Colour) {
        if let Some(node) = link {
            node.colour = colour;
        }
    }

    impl<K> Node<K> {
        fn child(&mut self, right: bool) -> &mut Link<K> {
            &mut self.children[usize::from(right)]
        }

        /// Lifts a child into this node's place and colour. The old top turns red.
        fn lift(&mut self, right: bool) {
            let Some(mut other) = self.child(right).take() else { return };
            *self.child(right) = other.child(!right).take();
            other.colour = mem::replace(&mut self.colour, Red);
            mem::swap(self, &mut other);
            *self.child(!right) = Some(other);
        }

        /// Mends a red child that has a red child.
        fn part_reds(&mut self, right: bool) {
            let Some(child) = self.child(right).as_mut().filter(|child| child.colour == Red) else { return };
            if is_red(child.child(!right)) {
                child.lift(!right);
            }
            if is_red(child.child(right)) {
                self.lift(right);
                self.colour = Red;
                paint(self.child(false), Black);
                paint(self.child(true), Black);
            }
        }

        /// Makes up for a black node that one side has lost. Says whether the whole tree is now short of one.
        fn refill(&mut self, right: bool) -> bool {
            if !is_red(self.child(!right)) {
                return self.borrow_black(right);
            }
            self.lift(!right);
            self.child(right).as_mut().is_some_and(|lowered| lowered.borrow_black(right))
        }

        /// The same where the other side is black.
        fn borrow_black(&mut self, right: bool) -> bool {
            let Some(sibling) = self.child(!right) else { return false };
            if is_red(sibling.child(right)) {
                sibling.lift(right);
            }
            if !is_red(sibling.child(!right)) {
                sibling.colour = Red;
                return mem::replace(&mut self.colour, Black) == Black;
            }
            self.lift(!right);
            paint(self.child(false), Black);
            paint(self.child(true), Black);
            false
        }
    }

    fn insert<K: Ord>(link: &mut Link<K>, key: K) -> bool {
        let Some(node) = link else {
            *link = Some(Box::new(Node { key, colour: Red, children: [None, None] }));
            return true;
        };
        tick!();
        if key == node.key {
            return false;
        }
        let right = key > node.key;
        let is_new = insert(node.child(right), key);
        node.part_reds(right);
        is_new
    }

    /// Replaces a node that has no child on one side by its other child. Gives its key, and whether the tree is short.
    fn unlink<K>(link: &mut Link<K>, right: bool) -> Option<(K, bool)> {
        let mut node = link.take()?;
        *link = node.child(right).take();
        let is_short = node.colour == Black && link.is_none();
        paint(link, Black);
        Some((node.key, is_short))
    }

    fn pop_first<K>(link: &mut Link<K>) -> Option<(K, bool)> {
        let node = link.as_mut()?;
        tick!();
        match pop_first(node.child(false)) {
            Some((key, is_short)) => Some((key, is_short && node.refill(false))),
            None => unlink(link, true),
        }
    }

    fn remove<K: Ord>(link: &mut Link<K>, key: &K) -> Option<(K, bool)> {
        let node = link.as_mut()?;
        tick!();
        if *key != node.key {
            let right = *key > node.key;
            let (old, is_short) = remove(node.child(right), key)?;
            return Some((old, is_short && node.refill(right)));
        }
        match pop_first(node.child(true)) {
            Some((next, is_short)) => Some((mem::replace(&mut node.key, next), is_short && node.refill(true))),
            None => unlink(link, false),
        }
    }

    impl<K: Ord> RedBlackSet<K> {
        /// Whether the key is in the set.
        #[amortised]
        pub fn contains(&self, key: &K) -> bool {
            let mut link = &self.root;
            while let Some(node) = link {
                tick!();
                if *key == node.key {
                    return true;
                }
                link = &node.children[usize::from(*key > node.key)];
            }
            false
        }

        /// Adds a key, and says whether it was new.
        #[amortised]
        pub fn insert(&mut self, key: K) -> bool {
            let is_new = insert(&mut self.root, key);
            paint(&mut self.root, Black);
            is_new
        }

        /// Takes out a key, and says whether it was there.
        #[amortised]
        pub fn remove(&mut self, key: &K) -> bool {
            remove(&mut self.root, key).is_some()
        }
    }

    impl<K> Default for RedBlackSet<K> {
        fn default() -> Self {
            Self { root: None }
        }
    }
}
