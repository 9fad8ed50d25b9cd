//! Many branches in a row, whose ways meet again in blocks and at cuts.

use proved::*;

#[amortised::amortised]
mod proved {
    use amortised::tick;

    pub struct Node {
        pub key: i64,
        pub left: Link,
        pub right: Link,
    }

    pub type Link = Option<Box<Node>>;

    fn mirror_if_above(n: &mut Node, limit: i64) {
        if n.key > limit {
            std::mem::swap(&mut n.left, &mut n.right);
        }
    }

    fn raise_left(n: &mut Box<Node>) {
        let Some(mut other) = n.left.take() else { return };
        n.left = other.right.take();
        std::mem::swap(n, &mut other);
        n.right = Some(other);
    }

    fn raise_if_below(n: &mut Box<Node>, limit: i64) {
        if n.key < limit {
            raise_left(n);
        }
    }

    fn mark(t: &mut Link, key: i64) {
        if let Some(n) = t
            && n.key < key
        {
            n.key = key;
        }
    }

    #[amortised]
    pub fn only_keys(x: i64, mut n: Box<Node>) -> Box<Node> {
        mark(&mut n.left, x);
        mark(&mut n.right, x);
        mark(&mut n.left, n.key);
        mark(&mut n.right, n.key);
        mirror_if_above(&mut n, x);
        n
    }

    #[amortised]
    pub fn rotations(x: i64, n: &mut Box<Node>) {
        raise_if_below(n, x);
        mirror_if_above(n, 2);
        raise_if_below(n, 6);
        mirror_if_above(n, x);
        raise_if_below(n, 3);
        mirror_if_above(n, 4);
        raise_if_below(n, 5);
    }

    #[amortised]
    pub fn repairs_on_the_way_up(x: i64, t: &mut Link) {
        let Some(n) = t else { return };
        repairs_on_the_way_up(x, if x < n.key { &mut n.left } else { &mut n.right });
        raise_if_below(n, x);
        mirror_if_above(n, 2);
        raise_if_below(n, 6);
        mirror_if_above(n, x);
    }

    #[amortised]
    pub fn loop_after_a_cut(x: i64, mut n: Box<Node>) -> Box<Node> {
        raise_if_below(&mut n, x);
        mirror_if_above(&mut n, 2);
        raise_if_below(&mut n, 6);
        mirror_if_above(&mut n, x);
        while let Some(left) = n.left {
            n = left;
        }
        n.left = None;
        n
    }

    #[amortised]
    pub fn cut_in_a_loop(x: i64, mut t: &mut Link) {
        while let Some(n) = t {
            raise_if_below(n, x);
            mirror_if_above(n, 2);
            raise_if_below(n, 6);
            mirror_if_above(n, x);
            t = &mut n.left;
        }
    }

    #[amortised(cost = "ticks")]
    pub fn the_dearer_side(x: i64, n: &mut Box<Node>) {
        if n.left.is_some() {
            tick!(3);
        }
        if n.right.is_none() {
            tick!(1 / 2);
        }
        if x < n.key {
            tick!(2);
        } else {
            mark(&mut n.left, x);
        }
    }
}

node_type!(Box<Node>, |left, key, right| Node { key, left, right });

#[test]
fn agree() {
    agree! { "joins.rs":
        only_keys(_, _), rotations(_, mut), repairs_on_the_way_up(_, mut), loop_after_a_cut(_, _), cut_in_a_loop(_, mut),
        the_dearer_side(_, mut),
    }
}
