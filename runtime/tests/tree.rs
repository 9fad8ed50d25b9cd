//! `Tree`, against its recursive definitions and at depths where those overflow the stack.

use amortised::Tree::{self, Leaf, Node};
use std::panic::catch_unwind;
use std::rc::Rc;

fn all_trees(nodes: usize) -> Vec<Tree<usize>> {
    if nodes == 0 {
        return vec![Leaf];
    }
    let mut trees = Vec::new();
    for on_left in 0..nodes {
        for left in all_trees(on_left) {
            trees.extend(all_trees(nodes - 1 - on_left).into_iter().map(|right| Tree::node(left.clone(), 0, right)));
        }
    }
    trees
}

fn size_and_rank<K>(t: &Tree<K>) -> (usize, f64) {
    let Node(left, _, right) = t else { return (1, 1.0) };
    let ((l, left_rank), (r, right_rank)) = (size_and_rank(left), size_and_rank(right));
    (l + r, left_rank + (l as f64).log2() + (r as f64).log2() + right_rank)
}

#[test]
fn size_and_rank_follow_their_definitions() {
    for t in (0..=8).flat_map(all_trees) {
        let (size, rank) = size_and_rank(&t);
        assert_eq!(t.size(), size);
        assert!((t.rank() - rank).abs() < 1e-13, "{t:?}");
    }
}

#[test]
fn a_tree_equals_its_clone_and_no_other() {
    let trees: Vec<_> = (0..=5).flat_map(all_trees).collect();
    assert_eq!(trees.len(), 1 + 1 + 2 + 5 + 14 + 42);
    for (i, a) in trees.iter().enumerate() {
        for (j, b) in trees.iter().enumerate() {
            assert_eq!(a.clone() == *b, i == j);
        }
    }
    assert_ne!(Tree::node(Leaf, 1, Leaf), Tree::node(Leaf, 2, Leaf));
    assert!(Tree::<Rc<()>>::default().is_leaf());
}

#[test]
fn debug_writes_the_constructors() {
    let t = Tree::node(Tree::node(Leaf, 10, Leaf), 11, Leaf);
    assert_eq!(format!("{t:x?}"), "Node(Node(Leaf, a, Leaf), b, Leaf)");
}

#[test]
fn nothing_recurses_on_depth() {
    const NODES: usize = 200_000;
    let key = Rc::new(());
    for goes_left in [|_| true, |_| false, |n| n % 2 == 0] {
        let t = (0..NODES).fold(Leaf, |t, n| {
            if goes_left(n) { Tree::node(t, key.clone(), Leaf) } else { Tree::node(Leaf, key.clone(), t) }
        });
        let rank = (NODES + 1) as f64 + (1..=NODES).map(|n| (n as f64).log2()).sum::<f64>();
        assert_eq!(t.size(), NODES + 1);
        assert!((t.rank() - rank).abs() < 1e-5);
        assert_eq!(format!("{t:?}").matches("Leaf").count(), NODES + 1);
        let copy = t.clone();
        assert!(copy == t);
        copy.dispose();
        t.dispose();
        assert_eq!(Rc::strong_count(&key), 1);
    }
}

#[test]
fn a_deep_clone_survives_a_panicking_key() {
    struct Key(u32);
    impl Clone for Key {
        fn clone(&self) -> Self {
            assert!(self.0 > 0);
            Self(self.0)
        }
    }
    let t = (0..200_000).fold(Leaf, |t, n| Tree::node(t, Key(n), Leaf));
    assert!(catch_unwind(|| t.clone()).is_err());
    t.dispose();
}
