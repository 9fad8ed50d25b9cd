//! Free functions over `Tree`, each annotated by itself.

use amortised::Tree::{self, Leaf, Node};
use amortised::{amortised, tick};
use std::cmp::Ordering::{Equal, Greater, Less};

type T = i64;

#[amortised]
fn mirror<K>(t: Tree<K>) -> Tree<K> {
    match t {
        Leaf => Leaf,
        Node(l, k, r) => Tree::node(mirror(*r), k, mirror(*l)),
    }
}

#[amortised]
fn guards(x: &T, t: &Tree<T>) -> bool {
    match t {
        Node(l, k, _) if x < k => guards(x, l),
        Node(_, k, r) if x > k => guards(x, r),
        Node(..) => true,
        Leaf => false,
    }
}

#[amortised]
fn alternatives(a: Tree<T>, b: Tree<T>) -> Tree<T> {
    match (a, b) {
        (Leaf, t) | (t, Leaf) => t,
        (Node(l, k, _), Node(_, _, r)) => Tree::node(alternatives(*l, *r), k, Leaf),
    }
}

#[amortised]
fn guarded_alternatives(x: T, a: Tree<T>, b: Tree<T>) -> Tree<T> {
    match (a, b) {
        (Node(t, k, _), _) | (_, Node(_, k, t)) if k < x => mirror(*t),
        _ => Leaf,
    }
}

#[amortised]
fn bindings(t: Tree<T>) -> Tree<T> {
    match t {
        whole @ Node(_, 0 | 1, _) => whole,
        Node(l, 2, _) => bindings(*l),
        Node(_, _, r) => bindings(*r),
        leaf => leaf,
    }
}

#[amortised]
fn ranges(t: Tree<T>) -> Tree<T> {
    match t {
        Node(l, 2..=5, _) => ranges(*l),
        other => other,
    }
}

#[amortised]
fn if_let(t: Tree<T>) -> Tree<T> {
    if let Node(l, k, _) = t { Tree::node(Leaf, k, if_let(*l)) } else { Leaf }
}

#[amortised]
fn let_chain(x: T, t: &Tree<T>) -> bool {
    if let Node(l, k, _) = t
        && *k != x
        && let Node(_, _, r) = &**l
    {
        let_chain(x, r)
    } else {
        t.is_leaf()
    }
}

#[amortised]
fn let_else(t: Tree<T>) -> (Option<T>, Tree<T>) {
    let Node(l, k, r) = t else { return (None, Leaf) };
    if l.is_leaf() {
        return (Some(k), *r);
    }
    let (least, l) = let_else(*l);
    (least, Tree::node(l, k, *r))
}

#[amortised]
fn short_circuit(x: &T, t: &Tree<T>) -> bool {
    let Node(l, k, r) = t else { return false };
    k == x || (!l.is_leaf() && short_circuit(x, l)) || short_circuit(x, r)
}

#[amortised]
fn both_sides(x: &T, t: &Tree<T>) -> bool {
    let Node(l, k, r) = t else { return true };
    (k != x) & both_sides(x, l) & both_sides(x, r)
}

#[amortised]
fn split<K: Ord>(x: &K, t: Tree<K>) -> (Tree<K>, Tree<K>) {
    let Node(l, k, r) = t else { return (Leaf, Leaf) };
    match x.cmp(&k) {
        Equal => (*l, *r),
        Less => {
            let (a, b) = split(x, *l);
            (a, Tree::node(b, k, *r))
        }
        Greater => {
            let parts = split(x, *r);
            (Tree::node(*l, k, parts.0), parts.1)
        }
    }
}

#[amortised]
fn partial<K: PartialOrd>(x: &K, t: &Tree<K>) -> bool {
    let Node(l, k, r) = t else { return false };
    match x.partial_cmp(k) {
        Some(Less) => partial(x, l),
        Some(Greater) => partial(x, r),
        found => found.is_some(),
    }
}

#[amortised]
fn panics(x: T, t: Tree<T>) -> Tree<T> {
    match t {
        Leaf => panic!("{x} is missing"),
        Node(_, 7, _) => unimplemented!(),
        Node(l, k, _) if k == x => *l,
        Node(_, _, r) => panics(x, *r),
    }
}

#[amortised]
fn clones(t: &Tree<T>) -> (Tree<T>, Tree<T>) {
    match t {
        Leaf => (t.clone(), Leaf),
        Node(l, _, r) => (*l.clone(), Tree::clone(r)),
    }
}

#[amortised]
fn sizes(t: &Tree<T>) -> usize {
    if let Node(l, ..) = t { l.size() + t.size() } else { 0 }
}

#[amortised]
fn disposes(t: Tree<T>) -> Tree<T> {
    let Node(l, _, r) = t else { return Tree::default() };
    l.dispose();
    *r
}

#[amortised]
fn height(t: &Tree<T>) -> usize {
    match t {
        Leaf => 0,
        Node(l, _, r) => 1 + height(l).max(height(r)),
    }
}

#[amortised]
fn labelled_block(x: T, t: Tree<T>) -> Tree<T> {
    let part = 'found: {
        let Node(l, k, r) = t else { break 'found Leaf };
        if k < x {
            break 'found *r;
        }
        mirror(*l)
    };
    Tree::node(part, x, Leaf)
}

#[amortised]
fn ticks_and_calls(t: &Tree<T>) {
    if let Node(l, ..) = t {
        tick!(3 / 2);
        ticks_and_calls(l);
    }
}

#[amortised(cost = "ticks")]
fn ticks_alone(x: T, t: &Tree<T>) {
    if let Node(l, k, r) = t {
        if *k < x {
            tick!();
        } else {
            tick!(1 / 4);
        }
        ticks_alone(x, l);
        ticks_alone(x, r);
    }
}

#[amortised(pot = "|t| + 2", result = "|result|")]
fn stated(x: T, t: Tree<T>) -> Tree<T> {
    tick!();
    Tree::node(t, x, Leaf)
}

/// It has no probes, so its caller counts the call.
fn unmarked(t: &Tree<T>) -> bool {
    t.is_leaf()
}

#[amortised]
fn leaves_before_a_call(x: T, t: &Tree<T>) -> Option<bool> {
    Some(unmarked(if x < 2 { Some(t) } else { None }?))
}

#[test]
fn agree() {
    agree! { "free.rs":
        mirror(_), guards(&, &), alternatives(_, _), guarded_alternatives(_, _, _), bindings(_), ranges(_)?, if_let(_),
        let_chain(_, &), let_else(_), short_circuit(&, &), both_sides(&, &), split(&, _), partial(&, &), panics(_, _),
        clones(&), sizes(&), disposes(_), height(&), labelled_block(_, _), ticks_and_calls(&), ticks_alone(_, &),
        stated(_, _), leaves_before_a_call(_, &),
    }
}
