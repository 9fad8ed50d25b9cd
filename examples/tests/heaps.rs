//! The heaps against `BinaryHeap`, the queue against `VecDeque`, and the counter against a number.

mod common;

use amortised::Tree;
use amortised_examples::{boxed_meldable_heap::MeldableHeap, boxed_skew_heap::SkewHeap, queue::Queue};
use amortised_examples::{counter::Counter, leftist_heap::LeftistHeap};
use amortised_examples::{meldable_heap, pairing_heap, pairing_heap_calls, skew_heap, splay_heap};
use common::{Step, scripts};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::{iter, mem};

type Keys = Tree<u32>;

fn check<H: Default>(push: impl Fn(&mut H, u32), pop: impl Fn(&mut H) -> Option<u32>) {
    for script in scripts() {
        let (mut heap, mut oracle) = (H::default(), BinaryHeap::new());
        for (step, key) in script {
            match step {
                Step::Add => {
                    push(&mut heap, key);
                    oracle.push(Reverse(key));
                }
                Step::Take => assert_eq!(pop(&mut heap).map(Reverse), oracle.pop()),
            }
        }
        assert!(iter::from_fn(|| pop(&mut heap).map(Reverse)).eq(iter::from_fn(|| oracle.pop())));
    }
}

fn check_tree(push: fn(u32, Keys) -> Keys, pop: fn(Keys) -> (Option<u32>, Keys)) {
    check(
        |heap: &mut Keys, key| *heap = push(key, mem::take(heap)),
        |heap| {
            let least;
            (least, *heap) = pop(mem::take(heap));
            least
        },
    );
}

fn check_append<H: Default>(
    push: fn(&mut H, u32),
    pop: fn(&mut H) -> Option<u32>,
    peek: fn(&H) -> Option<&u32>,
    append: fn(&mut H, &mut H),
) {
    let [mut odd, mut even] = [H::default(), H::default()];
    (0..100).map(|n| n * 37 % 100).for_each(|key| push(if key % 2 == 0 { &mut even } else { &mut odd }, key));
    append(&mut odd, &mut even);
    assert_eq!((peek(&odd), peek(&even)), (Some(&0), None));
    assert!(iter::from_fn(|| pop(&mut odd)).eq(0..100));
}

#[test]
fn splay_heap() {
    check_tree(splay_heap::insert, splay_heap::delete_min);
}

#[test]
fn pairing_heaps() {
    check_tree(pairing_heap::insert, pairing_heap::delete_min);
    check_tree(pairing_heap_calls::insert, pairing_heap_calls::delete_min);
}

#[test]
fn skew_heaps() {
    check_tree(skew_heap::push, skew_heap::pop);
    check(SkewHeap::push, SkewHeap::pop);
    check_append(SkewHeap::push, SkewHeap::pop, SkewHeap::peek, SkewHeap::append);
}

#[test]
fn meldable_heaps() {
    check_tree(meldable_heap::push, meldable_heap::pop);
    check(MeldableHeap::push, MeldableHeap::pop);
    check_append(MeldableHeap::push, MeldableHeap::pop, MeldableHeap::peek, MeldableHeap::append);
}

#[test]
fn queue() {
    for script in scripts() {
        let (mut queue, mut oracle) = (Queue::default(), VecDeque::new());
        for (step, key) in script {
            match step {
                Step::Add => {
                    queue.push(key);
                    oracle.push_back(key);
                }
                Step::Take => assert_eq!(queue.pop(), oracle.pop_front()),
            }
        }
        assert!(iter::from_fn(|| queue.pop()).eq(oracle));
    }
}

#[test]
fn a_long_queue_needs_no_deep_stack() {
    let mut queue = Queue::default();
    (0..200_000).for_each(|item| queue.push(item));
    assert_eq!(queue.pop(), Some(0));
}

#[test]
fn leftist_heap() {
    check(LeftistHeap::push, LeftistHeap::pop);
    check_append(LeftistHeap::push, LeftistHeap::pop, LeftistHeap::peek, LeftistHeap::append);
    let mut spine = LeftistHeap::default();
    (0..200_000).rev().for_each(|key| spine.push(key));
    assert_eq!(spine.pop(), Some(0));
}

#[test]
fn counter() {
    let mut counter = Counter::default();
    for count in 0..5_000 {
        assert_eq!(counter.value(), count);
        counter.increment();
    }
}
