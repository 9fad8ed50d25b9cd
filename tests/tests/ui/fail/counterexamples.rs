use amortised::Tree::{self, Leaf, Node};
use amortised::{amortised, coin, tick};

#[amortised(pot = "1/2 rk(t) + 1/2 log|t|", result = "1/2 rk")]
fn splay_max(t: Tree<u8>) -> Tree<u8> {
    let Node(l, b, r) = t else { return Leaf };
    let Node(rl, c, rr) = *r else { return Tree::node(*l, b, Leaf) };
    match splay_max(*rr) {
        Leaf => Tree::node(Node(l, b, rl), c, Leaf),
        Node(rest, max, _) => Tree::node(Tree::node(Node(l, b, rl), c, *rest), max, Leaf),
    }
}

#[amortised(pot = "0.9 log|t|", cost = "ticks")]
fn wander(t: &Tree<u8>) {
    if let Node(left, _, right) = t {
        tick!();
        wander(if coin!() { left } else { right });
    }
}

#[amortised(pot = "log|t| + 5")]
fn contains(mut t: &Tree<u8>, key: u8) -> bool {
    while let Node(left, here, right) = t {
        if key == *here {
            return true;
        }
        t = if key < *here { left } else { right };
    }
    false
}

/// A caller of a function whose proof failed is checked against the stated bound, and adds no error.
#[amortised(pot = "log|t| + 6")]
fn has_zero(t: &Tree<u8>) -> bool {
    contains(t, 0)
}

fn main() {
    wander(&splay_max(Leaf));
    has_zero(&Leaf);
}
