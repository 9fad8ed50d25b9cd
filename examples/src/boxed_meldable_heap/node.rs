//! The nodes of the heap, and how two trees of them become one.

use amortised::{amortised, coin, tick};
use std::mem;

pub(super) type Link<K> = Option<Box<Node<K>>>;

pub(super) struct Node<K> {
    pub(super) key: K,
    pub(super) left: Link<K>,
    pub(super) right: Link<K>,
}

/// Moves the keys of `from` into `heap`. Each recursive step ticks.
#[amortised(cost = "ticks")]
pub(super) fn meld<K: Ord>(heap: &mut Link<K>, from: Link<K>) {
    let Some(top) = heap else {
        *heap = from;
        return;
    };
    let Some(mut other) = from else { return };
    if other.key < top.key {
        mem::swap(top, &mut other);
    }
    tick!();
    let child = if coin!() { &mut top.left } else { &mut top.right };
    meld(child, Some(other));
}
