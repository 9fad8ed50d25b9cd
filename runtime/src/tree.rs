//! The paper's binary tree.

use crate::shape::{self, Measure};
use Tree::{Leaf, Node};
use alloc::{boxed::Box, vec, vec::Vec};
use core::{fmt, mem};

/// A binary tree with a key in each node.
///
/// Its methods and trait implementations work at any depth. Dropping it does recurse, because a type with a
/// destructor cannot be taken apart by a pattern: hand a tree that may be deep to [`dispose`](Self::dispose).
///
/// This tree owns its subtrees, so cloning it costs its size. In your own `Rc` or `Arc` trees a clone is free, but
/// reusing an old version spends its potential again, and amortised bounds then no longer add up over a run.
///
/// ```
/// use amortised::Tree::{self, Leaf};
///
/// let t = Tree::node(Tree::node(Leaf, 1, Leaf), 2, Leaf);
/// assert_eq!((t.size(), t.rank()), (3, 4.0));
/// ```
#[derive(Default)]
pub enum Tree<K> {
    /// The empty tree.
    #[default]
    Leaf,
    /// A left subtree, a key and a right subtree.
    Node(Box<Tree<K>>, K, Box<Tree<K>>),
}

impl<K> Tree<K> {
    /// Makes a node, boxing both subtrees.
    #[must_use]
    pub fn node(left: Self, key: K, right: Self) -> Self {
        Node(Box::new(left), key, Box::new(right))
    }

    /// Whether the tree is empty.
    #[must_use]
    pub fn is_leaf(&self) -> bool {
        matches!(self, Leaf)
    }

    /// `|t|`: the number of leaves, which is one more than the number of keys. Walks the whole tree.
    #[must_use]
    pub fn size(&self) -> usize {
        shape::leaves(self.as_node(), Self::children)
    }

    /// `rk(t)`: 1 for a leaf, and `rk(l) + log|l| + log|r| + rk(r)` for a node, in base 2. Walks the whole tree.
    #[must_use]
    pub fn rank(&self) -> f64 {
        Measure::of(self.as_node(), Self::children, usize::MAX).map_or(f64::INFINITY, Measure::rank)
    }

    /// Drops the tree without recursion.
    pub fn dispose(self) {
        drop(Disposing(self));
    }

    fn as_node(&self) -> Option<&Self> {
        (!self.is_leaf()).then_some(self)
    }

    fn children(&self) -> [Option<&Self>; 2] {
        match self {
            Leaf => [None, None],
            Node(left, _, right) => [left.as_node(), right.as_node()],
        }
    }
}

/// A tree whose drop does not recurse.
struct Disposing<K>(Tree<K>);

impl<K> Drop for Disposing<K> {
    fn drop(&mut self) {
        let (mut pending, mut next) = (Vec::new(), Some(mem::take(&mut self.0)));
        while let Some(Node(left, _, right)) = next.take().or_else(|| pending.pop()) {
            if !right.is_leaf() {
                pending.push(*right);
            }
            if !left.is_leaf() {
                next = Some(*left);
            }
        }
    }
}

impl<K: Clone> Clone for Tree<K> {
    fn clone(&self) -> Self {
        // If a key's `clone` panics, the part copied so far may already be deep.
        let mut copy = Disposing(Leaf);
        let mut pending = vec![(self, &mut copy.0)];
        while let Some((from, to)) = pending.pop() {
            let Node(left, key, right) = from else { continue };
            *to = Self::node(Leaf, key.clone(), Leaf);
            if let Node(to_left, _, to_right) = to {
                pending.extend([(&**right, &mut **to_right), (&**left, &mut **to_left)]);
            }
        }
        mem::take(&mut copy.0)
    }
}

/// Trees are equal when they have the same shape, with equal keys in the same places.
impl<K: PartialEq> PartialEq for Tree<K> {
    fn eq(&self, other: &Self) -> bool {
        let mut pending = vec![(self, other)];
        while let Some(pair) = pending.pop() {
            match pair {
                (Leaf, Leaf) => {}
                (Node(al, a, ar), Node(bl, b, br)) if a == b => pending.extend([(&**ar, &**br), (&**al, &**bl)]),
                _ => return false,
            }
        }
        true
    }
}

impl<K: Eq> Eq for Tree<K> {}

/// Writes `Node(Leaf, 1, Leaf)`. Subtrees are never indented, which would take quadratic space on a spine.
impl<K: fmt::Debug> fmt::Debug for Tree<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        enum Piece<'a, K> {
            Subtree(&'a Tree<K>),
            Key(&'a K),
            Text(&'static str),
        }
        use Piece::{Key, Subtree, Text};

        let mut pending = vec![Subtree(self)];
        while let Some(piece) = pending.pop() {
            match piece {
                Text(text) => f.write_str(text)?,
                Key(key) => key.fmt(f)?,
                Subtree(Leaf) => f.write_str("Leaf")?,
                Subtree(Node(left, key, right)) => {
                    f.write_str("Node(")?;
                    pending.extend([Text(")"), Subtree(right), Text(", "), Key(key), Text(", "), Subtree(left)]);
                }
            }
        }
        Ok(())
    }
}
