use amortised::{Tree, amortised};

#[amortised(pot = "1")]
fn unfinished(t: Tree<u8>) -> Tree<u8> {
    let same = t
    same
}

fn main() {
    unfinished(Tree::Leaf);
}
