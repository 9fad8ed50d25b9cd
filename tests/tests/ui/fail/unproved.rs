use amortised::Tree::{self, Leaf, Node};
use amortised::amortised;

fn is_rare(key: u32) -> bool {
    key == u32::MAX
}

/// What `is_rare` says is unknown, so no run is sure to happen.
#[amortised(pot = "log|t|")]
fn skip_rare(t: &Tree<u32>) {
    match t {
        Node(left, key, _) if is_rare(*key) => skip_rare(left),
        _ => {}
    }
}

#[amortised]
fn grow(t: Tree<u32>) -> Tree<u32> {
    match t {
        Leaf => Leaf,
        node => grow(Tree::node(node, 0, Leaf)),
    }
}

#[amortised(pot = "?")]
fn splay_min(t: Tree<u32>) -> Tree<u32> {
    let Node(l, b, r) = t else { return Leaf };
    let Node(ll, c, lr) = *l else { return Tree::node(Leaf, b, *r) };
    match splay_min(*ll) {
        Leaf => Tree::node(Leaf, c, Node(lr, b, r)),
        Node(_, min, rest) => Tree::node(Leaf, min, Tree::node(*rest, c, Node(lr, b, r))),
    }
}

#[amortised(cost = "ticks")]
fn ticking(t: &Tree<u32>) {
    let _ = t;
}

#[amortised]
fn calling(t: &Tree<u32>) {
    ticking(t);
}

fn main() {
    skip_rare(&grow(splay_min(Leaf)));
    calling(&Leaf);
}
