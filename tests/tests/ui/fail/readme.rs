use amortised::Tree::{self, Leaf, Node};
use amortised::amortised;

#[amortised(pot = "rk(t) + 3 log|t| + 1", result = "rk")]
fn raise_max(t: Tree<u32>) -> Tree<u32> {
    let Node(l, b, r) = t else { return Leaf };
    match raise_max(*r) {
        Leaf => Tree::node(*l, b, Leaf),
        Node(rl, max, _) => Tree::node(Node(l, b, rl), max, Leaf),
    }
}

fn main() {
    raise_max(Leaf);
}
