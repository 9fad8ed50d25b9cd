//! Annotated functions call each other in any order, across modules, and under other names.
#![deny(warnings)]
use amortised::Tree::{self, Leaf, Node};
use amortised::amortised;

#[path = "../../../fixtures/splay.rs"]
mod fixture;

#[amortised(pot = "rk(t) + 6 log|t| + 5", result = "rk")]
fn twice(a: &u32, t: Tree<u32>) -> Tree<u32> {
    inner::again(a, renamed(a, t))
}

use fixture::splay as renamed;

mod inner {
    use crate::fixture::*;
    use amortised::{Tree, amortised};

    #[amortised]
    pub(crate) fn again(a: &u32, t: Tree<u32>) -> Tree<u32> {
        splay::<u32>(a, t)
    }
}

#[amortised]
mod set {
    use amortised::Tree;

    #[amortised(pot = "2 rk(t) + 6 log|t| + 4", result = "2 rk")]
    pub fn touch(a: &u32, t: Tree<u32>) -> Tree<u32> {
        super::renamed(a, t)
    }
}

/// A callee may share its name with a macro of the prelude, and may get no tree.
#[amortised(pot = "2")]
fn pair() -> Tree<u32> {
    concat(single(1), 2, Leaf)
}

#[amortised]
fn concat(left: Tree<u32>, key: u32, right: Tree<u32>) -> Tree<u32> {
    Tree::node(left, key, right)
}

#[amortised]
fn single(key: u32) -> Tree<u32> {
    Tree::node(Leaf, key, Leaf)
}

#[amortised(pot = "2 rk(t) + 6 log|t| + 5", result = "2 rk")]
fn through_a_module(t: Tree<u32>) -> Tree<u32> {
    set::touch(&1, t)
}

macro_rules! generate {
    ($name:ident) => {
        mod $name {
            #[amortised::amortised(pot = "0")]
            pub fn same(t: amortised::Tree<u8>) -> amortised::Tree<u8> {
                t
            }
        }
    };
}
generate!(first);
generate!(second);

fn main() {
    #[amortised(pot = "|t| + 1")]
    pub fn depth(t: &Tree<u32>) -> usize {
        fn below(t: &Tree<u32>) -> usize {
            if let Node(left, ..) = t { 1 + below(left) } else { 0 }
        }
        below(t)
    }

    let (t, report) = amortised::measure(|| twice(&1, pair()));
    assert_eq!(report.cost(), 7.0);
    assert_eq!(depth(&through_a_module(t)), 1);
    assert!(first::same(second::same(Leaf)).is_leaf());
}
