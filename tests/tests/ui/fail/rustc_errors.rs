//! Mistakes that rustc explains get no second error.
use amortised::Tree::{self, Leaf, Node};
use amortised::amortised;

#[amortised(pot = "|t|")]
fn mistyped(t: Tree<u8>) -> Tree<u8> {
    match t {
        Leaf => Leaf,
        Node(left, _, _) => mistyped(left),
    }
}

#[amortised(pot = "|t|")]
fn misspelt(t: Tree<u8>) -> Tree<u8> {
    match t {
        Leaf => Leaf,
        Node(_left, _, _) => misspelt(lfet),
    }
}

#[amortised(pot = "|t|")]
fn miscounted(t: Tree<u8>) -> Tree<u8> {
    Tree::node(t, Leaf)
}

#[amortised(pot = "|t|")]
fn braced(t: Tree<u8>) -> Tree<u8> {
    Tree::node(if t.is_leaf() { Leaf } else { t }, 0)
}

fn main() {
    braced(miscounted(misspelt(mistyped(Leaf))));
}
