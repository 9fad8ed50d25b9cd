//! The nodes of the set, their rotations, and splaying.

use amortised::amortised;
use std::cmp::Ordering::{Equal, Greater, Less};
use std::mem;

pub(super) struct Node<K> {
    pub(super) key: K,
    pub(super) left: Option<Box<Node<K>>>,
    pub(super) right: Option<Box<Node<K>>>,
}

// The proofs do not need this attribute. It lets an instrumented build count inside the block.
#[amortised]
impl<K> Node<K> {
    fn lift_left(self: &mut Box<Self>) {
        if let Some(mut other) = self.left.take() {
            self.left = other.right.take();
            mem::swap(self, &mut other);
            self.right = Some(other);
        }
    }

    fn lift_right(self: &mut Box<Self>) {
        if let Some(mut other) = self.right.take() {
            self.right = other.left.take();
            mem::swap(self, &mut other);
            self.left = Some(other);
        }
    }
}

/// Moves `key` to the top or, if it is missing, one of its neighbours in order.
#[amortised]
pub(super) fn splay<K: Ord>(top: &mut Box<Node<K>>, key: &K) {
    match key.cmp(&top.key) {
        Equal => {}
        Less => {
            let Some(child) = &mut top.left else { return };
            match key.cmp(&child.key) {
                Equal => {}
                Less => {
                    if let Some(outer) = &mut child.left {
                        splay(outer, key);
                        top.lift_left();
                    }
                }
                Greater => {
                    if let Some(inner) = &mut child.right {
                        splay(inner, key);
                        child.lift_right();
                    }
                }
            }
            top.lift_left();
        }
        Greater => {
            let Some(child) = &mut top.right else { return };
            match key.cmp(&child.key) {
                Equal => {}
                Less => {
                    if let Some(inner) = &mut child.left {
                        splay(inner, key);
                        child.lift_left();
                    }
                }
                Greater => {
                    if let Some(outer) = &mut child.right {
                        splay(outer, key);
                        top.lift_right();
                    }
                }
            }
            top.lift_right();
        }
    }
}
