//! The nodes of the heap, and how two trees of them become one.

use amortised::amortised;
use std::mem;

pub(super) type Link<K> = Option<Box<Node<K>>>;

pub(super) struct Node<K> {
    pub(super) key: K,
    pub(super) left: Link<K>,
    pub(super) right: Link<K>,
}

/// Makes one heap of two.
#[amortised]
pub(super) fn merge<K: Ord>(a: Link<K>, b: Link<K>) -> Link<K> {
    let Some(mut top) = a else { return b };
    let Some(mut other) = b else { return Some(top) };
    if other.key < top.key {
        mem::swap(&mut top, &mut other);
    }
    let merged = merge(top.right.take(), Some(other));
    top.right = mem::replace(&mut top.left, merged);
    Some(top)
}
