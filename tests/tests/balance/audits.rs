//! What an instrumented build says of invariants and counts.

use std::panic::{AssertUnwindSafe, catch_unwind};

#[amortised::amortised(assume_balanced, cost = "ticks")]
mod heap {
    pub type Link = Option<Box<Node>>;

    pub struct Node {
        pub key: u32,
        pub rank: u32,
        pub left: Link,
        pub right: Link,
    }

    fn rank(link: &Link) -> u32 {
        link.as_ref().map_or(0, |node| node.rank)
    }

    fn merge(a: Link, b: Link) -> Link {
        let (mut top, other) = match (a, b) {
            (None, heap) | (heap, None) => return heap,
            (Some(a), Some(b)) if a.key <= b.key => (a, b),
            (Some(a), Some(b)) => (b, a),
        };
        amortised::tick!();
        top.right = merge(top.right, Some(other));
        if rank(&top.left) < rank(&top.right) {
            std::mem::swap(&mut top.left, &mut top.right);
        }
        top.rank = rank(&top.right) + 1;
        Some(top)
    }

    #[amortised]
    pub fn push(heap: Link, key: u32) -> Link {
        merge(heap, Some(Box::new(Node { key, rank: 1, left: None, right: None })))
    }
}

#[amortised::amortised]
mod bits {
    pub struct Bit {
        pub is_set: bool,
        pub higher: Option<Box<Bit>>,
    }

    #[amortised(assume, pot = "count(link, is_set) + 1", result = "count(link, is_set)")]
    pub fn set_all(mut link: &mut Option<Box<Bit>>) {
        while let Some(bit) = link {
            bit.is_set = true;
            link = &mut bit.higher;
        }
    }
}

fn complaint<R>(work: impl FnOnce() -> R) -> Option<String> {
    catch_unwind(AssertUnwindSafe(work)).err().map(|panic| *panic.downcast().unwrap())
}

fn node(rank: u32, left: heap::Link, right: heap::Link) -> heap::Link {
    Some(Box::new(heap::Node { key: 0, rank, left, right }))
}

#[test]
fn an_argument_without_the_invariant_is_reported_with_its_node() {
    assert_eq!(complaint(|| (0..100).fold(None, |heap, key| heap::push(heap, key * 37 % 100))), None);
    let leaning = node(1, node(1, None, node(1, None, None)), None);
    let stale = node(2, node(1, None, None), node(3, None, None));
    for (tree, words) in [
        (leaning, "`heap` is not balanced: the node at root.left has subtrees of right spines of lengths 0 and 1"),
        (stale, "`heap` is not balanced: the node at root.right has a wrong `rank`"),
    ] {
        let message = complaint(|| heap::push(tree, 0)).unwrap();
        assert!(message.starts_with("bound does not hold: `") && message.contains(words), "{message}");
    }
}

#[test]
fn an_audit_counts_marks() {
    let one = |is_set| Some(Box::new(bits::Bit { is_set, higher: None }));
    assert_eq!(complaint(|| bits::set_all(&mut one(true))), None);
    let message = complaint(|| bits::set_all(&mut one(false))).unwrap();
    assert!(message.contains("had potential 1, but cost 1 and handed back 1"), "{message}");
}
