//! The functions and macros from outside whose meaning lowering knows. Those of `Rc` and `Arc` are in `shared`.

use proved::*;

#[amortised::amortised]
mod proved {
    use std::mem::{self, swap};

    #[derive(Clone, Default)]
    pub struct Node {
        pub key: i64,
        pub left: Link,
        pub right: Link,
    }
    pub type Link = Option<Box<Node>>;

    fn flip(mut n: Box<Node>) -> Box<Node> {
        (n.left, n.right) = (n.right, n.left);
        n
    }

    #[amortised]
    pub fn boxes(key: i64, left: Link) -> Box<Node> {
        Box::new(Node { key, left, right: Default::default() })
    }

    #[amortised]
    pub fn swaps_links(a: &mut Link, b: &mut Node) {
        mem::swap(a, &mut b.left);
    }

    #[amortised]
    pub fn swaps_nodes(a: &mut Node, mut b: Box<Node>) -> Box<Node> {
        swap(a, &mut b);
        b
    }

    #[amortised]
    pub fn swaps_keys(n: &mut Node) {
        if let Some(left) = &mut n.left {
            std::mem::swap(&mut left.key, &mut n.key);
        }
        if n.key < 4 {
            n.right = None;
        }
    }

    #[amortised]
    pub fn swaps_borrows(n: &mut Node, x: i64) {
        let (mut near, mut far) = (&mut n.left, &mut n.right);
        if x < n.key {
            swap(&mut near, &mut far);
        }
        *near = far.take().map(flip);
    }

    #[amortised]
    pub fn replaces(n: &mut Node, t: Link) -> Link {
        mem::replace(&mut n.right, t)
    }

    #[amortised]
    pub fn replaces_node(n: &mut Node, other: Node) -> Node {
        core::mem::replace(n, other)
    }

    #[amortised]
    pub fn takes(n: &mut Node) -> Link {
        mem::take(&mut n.left)
    }

    #[amortised]
    pub fn takes_node(n: &mut Node) -> Node {
        mem::take(n)
    }

    #[amortised]
    pub fn drops(n: Node) -> Link {
        drop(n.left.map(flip));
        n.right
    }

    #[amortised]
    pub fn forgets(n: Node) -> Link {
        mem::forget(n.right);
        n.left
    }

    #[amortised]
    pub fn defaults(left: Link) -> (Node, Link) {
        (Node { left, ..Node::default() }, Link::default())
    }

    #[amortised]
    pub fn compares(x: i64, n: Node) -> Link {
        if Ord::cmp(&x, &n.key).is_lt() { n.left } else { n.right }
    }

    #[amortised]
    pub fn compares_by_method(x: &i64, n: Node) -> Link {
        if x.lt(&n.key) {
            n.left
        } else if x.eq(&n.key) {
            None
        } else {
            n.right
        }
    }

    #[amortised]
    pub fn methods_by_path(t: &mut Link) -> Link {
        Option::map(Option::take(t), flip)
    }

    #[amortised]
    pub fn clones(n: &Node) -> (Link, Node) {
        (n.left.clone(), Clone::clone(n))
    }

    #[amortised]
    pub fn matches(x: i64, t: Link) -> Link {
        if matches!(t.as_deref(), Some(Node { key, left: Some(_), .. }) if *key < x) { t.map(flip) } else { t }
    }

    #[amortised]
    pub fn asserts(x: i64, n: Box<Node>) -> Box<Node> {
        assert!(n.left.is_some(), "{} has no left child", n.key);
        let n = flip(n);
        assert_ne!(n.key, x);
        flip(n)
    }

    #[amortised]
    pub fn asserts_equal(x: i64, n: Box<Node>) -> Box<Node> {
        assert_eq!(n.key < 4, x < 4);
        flip(n)
    }

    #[amortised]
    pub fn asserts_in_debug(n: Box<Node>) -> Box<Node> {
        debug_assert!(n.right.is_some());
        flip(n)
    }

    #[amortised]
    pub fn formats(n: Box<Node>) -> (String, Box<Node>) {
        (format!("{}", n.key), flip(n))
    }
}

node_type!(Box<Node>, |left, key, right| Node { key, left, right });

#[test]
fn agree() {
    agree! { "builtins.rs":
        boxes(_, _), swaps_links(mut, mut), swaps_nodes(mut, _), swaps_keys(mut), swaps_borrows(mut, _),
        replaces(mut, _), replaces_node(mut, _), takes(mut), takes_node(mut), drops(_), forgets(_), defaults(_),
        compares(_, _), compares_by_method(&, _), methods_by_path(mut), clones(&), matches(_, _), asserts(_, _),
        asserts_equal(_, _), asserts_in_debug(_)?, formats(_),
    }
}
