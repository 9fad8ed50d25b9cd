//! Assignment, moves, patterns and borrows.

use crate::values::{Arguments, Input};
use proved::*;

#[amortised::amortised]
mod proved {
    use std::borrow::Borrow;
    use std::cmp::Ordering;

    pub struct Node {
        pub key: i64,
        pub left: Link,
        pub right: Link,
    }

    pub type Link = Option<Box<Node>>;

    #[derive(Clone, Copy, PartialEq)]
    pub enum Side {
        Left,
        Right,
    }

    enum Cut {
        Nothing,
        One(Box<Node>),
        Two { near: Box<Node>, far: Box<Node> },
    }

    fn flip(mut n: Box<Node>) -> Box<Node> {
        (n.left, n.right) = (n.right, n.left);
        n
    }

    fn child(n: &Node, side: Side) -> &Link {
        if side == Side::Left { &n.left } else { &n.right }
    }

    fn child_mut(n: &mut Node, side: Side) -> &mut Link {
        match side {
            Side::Left => &mut n.left,
            Side::Right => &mut n.right,
        }
    }

    fn cut(n: Node) -> Cut {
        match (n.left, n.right) {
            (None, None) => Cut::Nothing,
            (Some(only), None) | (None, Some(only)) => Cut::One(only),
            (Some(near), Some(far)) => Cut::Two { near, far },
        }
    }

    fn descend(t: &mut Link, seek: &impl Fn(&i64) -> Ordering) -> Link {
        let n = t.as_mut()?;
        match seek(&n.key) {
            Ordering::Less => descend(&mut n.left, seek),
            Ordering::Equal => t.take(),
            Ordering::Greater => descend(&mut n.right, seek),
        }
    }

    #[amortised]
    pub fn assigns(mut a: Link, b: &mut Link, n: &mut Node) -> Link {
        if a.is_none() {
            a = n.left.take();
        }
        n.right = b.take();
        *b = a;
        n.left.take()
    }

    #[amortised]
    pub fn moves_out_of_a_box(mut n: Box<Node>) -> Box<Node> {
        let left = n.left;
        n.left = n.right;
        n.right = left.map(flip);
        n
    }

    #[amortised]
    pub fn struct_patterns(Node { key, left: below, .. }: Node) -> Node {
        match below {
            Some(n) => Node { key, ..*n },
            None => Node { key, left: None, right: None },
        }
    }

    #[amortised]
    pub fn binding_modes(t: &mut Link) {
        match *t {
            Some(ref n) if n.key < 2 => {}
            Some(ref mut n) => {
                let Node { left, right, .. } = &mut **n;
                binding_modes(right);
                *left = right.take();
            }
            None => {}
        }
    }

    #[amortised]
    pub fn local_borrows(n: &mut Node) {
        let left = &mut n.left;
        let again = &mut *left;
        let taken = again.take();
        *left = n.right.take();
        n.right = taken;
    }

    #[amortised]
    pub fn chosen_borrow(x: i64, t: &mut Link) {
        match t {
            Some(n) => {
                let next = if x < n.key { &mut n.left } else { &mut n.right };
                chosen_borrow(x, next);
            }
            None => *t = Some(Box::new(Node { key: x, left: None, right: None })),
        }
    }

    #[amortised]
    pub fn returned_borrows(n: &mut Node, side: Side) -> Link {
        if child(n, side).is_some() { child_mut(n, side).take() } else { child_mut(n, Side::Left).take() }
    }

    #[amortised]
    pub fn hands_out_a_key(x: i64, t: &mut Link) -> Option<&mut i64> {
        let n = t.as_mut()?;
        if n.key == x { Some(&mut n.key) } else { hands_out_a_key(x, &mut n.left) }
    }

    #[amortised]
    pub fn question_marks(t: Link) -> Link {
        flip(flip(t?).left?).right
    }

    #[amortised]
    pub fn results(t: Link) -> Result<Box<Node>, i64> {
        let n = t.ok_or(0)?;
        if n.key < 3 { Ok(n) } else { Ok(flip(results(n.left)?)) }
    }

    #[amortised]
    pub fn carriers(n: Node) -> (Link, Link) {
        match cut(n) {
            Cut::Nothing => (None, None),
            Cut::One(only) => (Some(flip(only)), None),
            Cut::Two { near, far } => (Some(far), Some(near)),
        }
    }

    #[amortised]
    pub fn tuples(x: i64, n: Node) -> Link {
        let mut pair = if x < n.key { (Side::Left, n.left) } else { (Side::Right, n.right) };
        if let (Side::Left, Some(n)) = &mut pair {
            n.left = None;
        }
        pair.1
    }

    #[amortised]
    pub fn flags(x: i64, twice: bool, mut n: Box<Node>) -> Box<Node> {
        let mut turn = x < n.key;
        if turn {
            n = flip(n);
            turn = twice;
        }
        if !turn {
            n.left = None;
        }
        n
    }

    #[amortised]
    pub fn optional_keys(limit: Option<i64>, n: Node) -> Link {
        if limit.is_some_and(|limit| limit < n.key) { n.left } else { n.right }
    }

    #[amortised]
    pub fn local_closures(x: i64, n: Node) -> (Link, Link) {
        let turn = |t: Link| t.filter(|n| n.key != x).map(flip);
        (turn(n.left), turn(n.right))
    }

    #[amortised]
    pub fn evaluation_order(n: &mut Node) -> (Link, Link) {
        (n.left.take(), n.left.take().or(n.right.take()))
    }

    #[amortised]
    pub fn comparators(x: i64, t: &mut Link) -> Link {
        descend(t, &|key| x.cmp(key))
    }

    #[amortised]
    pub fn borrowed_keys(x: &i64, n: Node) -> Link {
        if x < n.key.borrow() { n.left } else { n.right }
    }

    #[amortised(pot = "0")]
    pub fn remembers(x: i64, n: Box<Node>) -> Box<Node> {
        let before = x < n.key;
        if before && n.key <= x { flip(n) } else { n }
    }

    #[amortised]
    pub fn forgets(mut x: i64, n: Box<Node>) -> Box<Node> {
        let before = x < n.key;
        x += 1;
        if before && x >= n.key { flip(n) } else { n }
    }
}

node_type!(Box<Node>, |left, key, right| Node { key, left, right });

impl Input for Side {
    fn draw(arguments: &mut Arguments) -> Self {
        arguments.variant(&[Side::Left, Side::Right])
    }
}

#[test]
fn agree() {
    agree! { "places.rs":
        assigns(_, mut, mut), moves_out_of_a_box(_), struct_patterns(_), binding_modes(mut), local_borrows(mut),
        chosen_borrow(_, mut), returned_borrows(mut, _), hands_out_a_key(_, mut), question_marks(_), results(_),
        carriers(_), tuples(_, _), flags(_, _, _), optional_keys(_, _), local_closures(_, _), evaluation_order(mut),
        comparators(_, mut)?, borrowed_keys(&, _), remembers(_, _), forgets(_, _)?,
    }
}
