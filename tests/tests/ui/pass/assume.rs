//! An assumed function needs no body that the analysis understands. Its calls are still counted and audited.
#![deny(warnings)]
use amortised::Tree::{self, Leaf, Node};
use amortised::amortised;

#[amortised(pot = "3", assume)]
fn height(t: &Tree<u32>) -> usize {
    let Node(left, _, right) = t else { return 0 };
    [left, right].into_iter().map(|child| height(child)).max().unwrap_or(0) + 1
}

#[amortised(pot = "4")]
fn is_tall(t: &Tree<u32>) -> bool {
    height(t) > 10
}

fn main() {
    let spine = |nodes| (0..nodes).fold(Leaf, |t, key| Tree::node(t, key, Leaf));
    assert_eq!(amortised::measure(|| is_tall(&spine(1))).1.cost(), 4.0);
    let panic = std::panic::catch_unwind(|| is_tall(&spine(2))).unwrap_err();
    assert!(panic.downcast_ref::<String>().unwrap().contains("bound does not hold"));
}
