//! Calls of annotated functions whose trees look like keys.
macro_rules! unreadable { ($($item:tt)*) => { $($item)* } } unreadable! {
use amortised::Tree::{self, Leaf, Node};
use amortised::amortised;

struct Set {
    root: Tree<u8>,
}

#[amortised(pot = "|t|")]
fn walk(t: &Tree<u8>) {
    if let Node(left, _, _) = t {
        walk(left);
    }
}

#[amortised(pot = "0")]
fn single(key: u8) -> Tree<u8> {
    Tree::node(Leaf, key, Leaf)
}

#[amortised(pot = "0")]
fn in_a_field(_t: &Tree<u8>, set: &Set) {
    walk(&set.root);
}

#[amortised(pot = "0")]
fn from_a_call(_t: &Tree<u8>) {
    walk(&single(1));
}

#[amortised(pot = "0")]
fn by_name(_t: &Tree<u8>, set: &Set) {
    std::iter::once(&set.root).for_each(walk);
}

fn main() {}
}
