//! Balanced trees in many styles. Each behaves like a collection of `std`, and gets its textbook bound.

use crate::{bound, fixtures, proved, refused};
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// Random pairs of an operation's number and a key.
fn script() -> impl Iterator<Item = (u8, i32)> {
    let mut random = fastrand::Rng::with_seed(0);
    (0..1_000).map(move |_| (random.u8(..5), random.i32(0..200)))
}

/// Checks the bounds of these functions, and that the first is refused after the fault.
fn check(text: &str, bounds: &[(&str, &str)], (right, wrong): (&str, &str)) {
    let file = proved(text);
    for (name, pot) in bounds {
        assert_eq!(bound(&file, name), format!("pot = {pot:?}"), "{name}");
    }
    let ((name, pot), faulty) = (bounds[0], text.replacen(right, wrong, 1));
    let stated = faulty.replace(&format!(")]\n    pub fn {name}("), &format!(", pot = {pot:?})] pub fn {name}("));
    assert!(faulty != text && stated != faulty);
    refused(&stated, &format!("`{name}`"));
}

macro_rules! styles {
    ($($name:ident: $kind:ident, $bounds:expr, $right:literal => $wrong:literal;)*) => {$(
        #[test]
        fn $name() {
            $kind!(fixtures::$name);
            let text = include_str!(concat!("../../fixtures/balance/", stringify!($name), ".rs"));
            check(text, &$bounds, ($right, $wrong));
        }
    )*};
}

macro_rules! set {
    ($style:path) => {
        sorted!($style, |set, model, key| drop((set.remove(&key), model.remove(&key))))
    };
}

macro_rules! sorted {
    ($style:path) => {
        sorted!($style, |set, model, key| assert_eq!(set.pop_first(), model.pop_first()))
    };
    ($style:path, |$set:ident, $model:ident, $key:ident| $shrink:expr) => {{
        use $style as style;
        let (mut $set, mut $model) = (style::Set::default(), BTreeSet::new());
        for (operation, $key) in script() {
            assert_eq!($set.contains(&$key), $model.contains(&$key));
            match operation {
                0..3 => drop(($set.insert($key), $model.insert($key))),
                _ => $shrink,
            }
        }
    }};
}

macro_rules! heap {
    ($style:path) => {{
        use $style as style;
        let (mut heap, mut model) = (style::Heap::default(), BinaryHeap::new());
        for (operation, key) in script() {
            if operation < 3 {
                let mut other = style::Heap::default();
                other.push(key);
                heap.append(other);
                model.push(Reverse(key));
            } else {
                assert_eq!(heap.pop().map(Reverse), model.pop());
            }
        }
    }};
}

const fn all(pot: &str) -> [(&str, &str); 3] {
    [("contains", pot), ("insert", pot), ("remove", pot)]
}

const AVL: [(&str, &str); 3] = all("1.441 log|self|");
const TWO: &str = "2 log|self|";
const LEFTIST: [(&str, &str); 3] = [("append", "log|self| + log|other|"), ("push", "log|self|"), ("pop", TWO)];

styles! {
    aa: set, all(TWO), "skew(&mut right.right);" => "";
    avl_enum: set, AVL, "inner.right.rotate_right();" => "";
    avl_enum_factor: set, AVL, "if child.lean == light" => "if child.lean != heavy";
    avl_extras: set, AVL, "*link = rebalance(node);" => "*link = Some(node);";
    avl_in_place: set, AVL, "child.rotate_left();" => "";
    avl_minus_one: set, AVL, "if let 1.. =" => "if let 0.. =";
    avl_persistent: set, AVL, "balance(&rest, v, r)" => "create(&rest, v, r)";
    avl_small_factor: set, AVL, "rotate_right(right);" => "";
    left_leaning: sorted, [("contains", TWO), ("insert", TWO), ("pop_first", TWO)], "(Some(self.fix_up())" => "(Some(self)";
    leftist_exchanged: heap, LEFTIST, "top.rank = rank(&top.right) + 1;" => "";
    leftist_persistent: heap, LEFTIST, "rank_a >= rank_b" => "rank_a <= rank_b";
    leftist_rank: heap, LEFTIST, "{ (b, a) } else" => "{ (a, b) } else";
    leftist_weight: heap, LEFTIST, "swap(&mut host.left, &mut host.right);" => "";
    red_black_enum: set, all(TWO), "mem::swap(&mut self.colour, &mut old.colour);" => "";
    red_black_flags: set, all(TWO), "sibling = lift(sibling, dir);" => "";
    red_black_persistent: set, [("contains", TWO), ("insert", TWO), ("remove", "4 log|self|")],
        "balance(l, k, &r.painted(Red))" => "balance(l, k, r)";
}

#[test]
fn counter_bool() {
    let mut counter = fixtures::counter_bool::Counter::default();
    (0..1_000).for_each(|_| counter.increment());
    assert_eq!(counter.value(), 1_000);
}
