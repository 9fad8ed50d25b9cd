//! Functions over `Tree`, instrumented by hand in the way that the attribute does it.
#![allow(dead_code)]

use amortised::__private::Basis::{Log, One, RankLeft, RankRight, Size};
use amortised::__private::{Bound, Call, Function, Measure, Term, announcing, enter};
use amortised::Tree::{self, Leaf, Node};
use amortised::{Report, coin, tick};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub const RK: &[Term] = &[Term(1.0, RankLeft(0)), Term(1.0, RankRight(0)), Term(1.0, Size(0))];

pub const fn linear(name: &'static str) -> Bound {
    Bound {
        name,
        pot_text: "|t|",
        result_text: "0",
        counts_calls: true,
        expected: false,
        assumed: false,
        missing: "",
        stored: &[],
        allowance: &[Term(1.0, Size(0))],
        result: &[],
    }
}

pub const fn logarithmic(name: &'static str) -> Bound {
    Bound {
        pot_text: "rk(t) + 3 log|t| + 1",
        result_text: "rk",
        stored: RK,
        allowance: &[Term(3.0, Log(&[(0, 1.0)], 0.0)), Term(1.0, One)],
        result: RK,
        ..linear(name)
    }
}

pub fn spine(nodes: u32) -> Tree<u32> {
    (0..nodes).fold(Leaf, |t, key| Tree::node(t, key, Leaf))
}

pub fn node<K>(t: &Tree<K>) -> Option<&Tree<K>> {
    (!t.is_leaf()).then_some(t)
}

pub fn children<K>(t: &Tree<K>) -> [Option<&Tree<K>>; 2] {
    match t {
        Leaf => [None, None],
        Node(l, _, r) => [node(l), node(r)],
    }
}

fn measured<K>(call: &mut Call, t: &Tree<K>) -> [Measure; 1] {
    [call.tree(node(t), children)]
}

/// A marked function that takes a tree and returns one.
pub fn transforming<K>(function: &'static Function, t: Tree<K>, body: impl FnOnce(Tree<K>) -> Tree<K>) -> Tree<K> {
    let mut call = enter(function);
    if call.audited() {
        let trees = measured(&mut call, &t);
        call.before(&trees);
    }
    let result = body(t);
    if call.audited() {
        let trees = measured(&mut call, &result);
        call.after(&trees);
    }
    call.finish();
    result
}

/// A marked function that borrows a tree.
pub fn reading<K, R>(function: &'static Function, t: &Tree<K>, body: impl FnOnce() -> R) -> R {
    let mut call = enter(function);
    if call.audited() {
        let trees = measured(&mut call, t);
        call.before(&trees);
    }
    let result = body();
    if call.audited() {
        call.after(&[]);
    }
    call.finish();
    result
}

/// Costs the length of the left spine, and visits each key on it.
pub fn descend<K>(t: &Tree<K>, visit: &dyn Fn(&K)) {
    static FUNCTION: Function = Function::new(linear("descend"));
    reading(&FUNCTION, t, || {
        if let Node(left, key, _) = t {
            visit(key);
            descend(left, announcing(visit));
        }
    });
}

/// Splays the greatest key, which leaves a left spine as it is.
pub fn splay_max<K>(t: Tree<K>) -> Tree<K> {
    static FUNCTION: Function = Function::new(logarithmic("splay_max"));
    transforming(&FUNCTION, t, |t| {
        let Node(a, x, rest) = t else { return Leaf };
        let Node(b, y, rest) = *rest else { return Tree::node(*a, x, Leaf) };
        match splay_max(announcing(*rest)) {
            Leaf => Tree::node(Node(a, x, b), y, Leaf),
            Node(c, z, d) => Tree::node(Tree::node(Node(a, x, b), y, *c), z, *d),
        }
    })
}

/// Brings up the least key by single rotations, under a bound that is false.
pub fn move_to_root<K>(t: Tree<K>) -> Tree<K> {
    static FUNCTION: Function = Function::new(Bound { assumed: true, ..logarithmic("move_to_root") });
    transforming(&FUNCTION, t, |t| {
        let Node(left, key, right) = t else { return Leaf };
        match move_to_root(announcing(*left)) {
            Leaf => Tree::node(Leaf, key, *right),
            Node(a, least, b) => Tree::node(*a, least, Node(b, key, right)),
        }
    })
}

/// Ticks once for each node on a random path: exactly `log|t|` in a perfect tree, and just under 2 on a spine.
pub fn wander<K>(function: &'static Function, t: &Tree<K>) {
    reading(function, t, || {
        if let Node(left, _, right) = t {
            tick!();
            wander(function, announcing(if coin!() { left } else { right }));
        }
    });
}

/// The cells after the name in a function's row.
pub fn row(report: &Report, name: &str) -> Option<Vec<String>> {
    let table = report.to_string();
    let line = table.lines().find(|line| line.split(' ').next() == Some(name))?;
    Some(line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).skip(1).map(String::from).collect())
}

pub fn panic_message<R>(body: impl FnOnce() -> R) -> String {
    let payload = catch_unwind(AssertUnwindSafe(body)).err().expect("it panics");
    payload
        .downcast_ref::<&str>()
        .map_or_else(|| payload.downcast_ref::<String>().unwrap().clone(), |&text| text.into())
}
