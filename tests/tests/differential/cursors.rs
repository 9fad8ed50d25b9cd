//! Loops that move `&mut` cursors.

use proved::*;

#[amortised::amortised]
mod proved {
    use std::mem;

    pub struct Node {
        pub key: i64,
        pub left: Link,
        pub right: Link,
    }

    pub type Link = Option<Box<Node>>;

    fn one(key: i64) -> Box<Node> {
        Box::new(Node { key, left: None, right: None })
    }

    fn end(mut t: &mut Link) -> &mut Link {
        while let Some(n) = t {
            t = &mut n.right;
        }
        t
    }

    fn find(x: i64, mut t: &mut Link) -> &mut Link {
        while t.as_ref().is_some_and(|n| n.key != x) {
            let n = t.as_mut().unwrap();
            t = if x < n.key { &mut n.left } else { &mut n.right };
        }
        t
    }

    fn hang(hole: &mut Link, n: Box<Node>) -> &mut Link {
        &mut hole.insert(n).right
    }

    #[amortised]
    pub fn inserts(x: i64, mut t: &mut Link) {
        while let Some(n) = t {
            t = if x < n.key { &mut n.left } else { &mut n.right };
        }
        *t = Some(one(x));
    }

    #[amortised]
    pub fn changes_on_the_way(t: &mut Link) {
        let mut at = t.as_deref_mut();
        while let Some(n) = at {
            mem::swap(&mut n.left, &mut n.right);
            at = n.left.as_deref_mut();
        }
    }

    #[amortised]
    pub fn at_a_node(mut n: &mut Node) -> Link {
        while n.left.is_some() {
            n = n.left.as_mut().unwrap();
        }
        n.right.take()
    }

    #[amortised]
    pub fn removes(x: i64, mut t: &mut Link) {
        loop {
            match t {
                None => return,
                Some(n) if n.key < x => *t = n.right.take(),
                Some(n) => t = &mut n.right,
            }
        }
    }

    #[amortised]
    pub fn partitions(x: i64, mut t: Link) -> (Link, Link) {
        let (mut low, mut high) = (None, None);
        let (mut after, mut before) = (&mut low, &mut high);
        while let Some(mut n) = t {
            if n.key < x {
                t = n.right.take();
                after = &mut after.insert(n).right;
            } else {
                t = n.left.take();
                before = &mut before.insert(n).left;
            }
        }
        (low, high)
    }

    #[amortised]
    pub fn from_a_header(mut t: Link) -> Link {
        let mut header = Node { key: 0, left: None, right: None };
        let mut tail = &mut header;
        while let Some(mut n) = t {
            t = n.left.take();
            tail.right = Some(n);
            tail = tail.right.as_mut().unwrap();
        }
        header.right
    }

    #[amortised]
    pub fn two_trees(mut a: &mut Link, mut b: &mut Link) {
        while let (Some(x), Some(y)) = (a, b) {
            mem::swap(&mut x.left, &mut y.left);
            (a, b) = (&mut x.right, &mut y.right);
        }
    }

    #[amortised]
    pub fn in_sequence(x: i64, mut t: &mut Link) {
        while t.as_ref().is_some_and(|n| n.key < x) {
            t = &mut t.as_mut().unwrap().right;
        }
        while let Some(n) = t {
            t = &mut n.left;
        }
        *t = Some(one(x));
    }

    #[amortised]
    pub fn nested(mut t: &mut Link) {
        while let Some(n) = t {
            let mut inner = &mut n.left;
            while let Some(m) = inner {
                m.left = None;
                inner = &mut m.right;
            }
            *inner = Some(one(n.key));
            t = &mut n.right;
        }
    }

    #[amortised]
    pub fn labelled(x: i64, mut t: &mut Link) {
        'rows: while let Some(n) = t {
            let mut inner = &mut n.left;
            t = &mut n.right;
            while let Some(m) = inner {
                if m.key == x {
                    break 'rows;
                } else if m.key < x {
                    m.right = None;
                    continue 'rows;
                }
                inner = &mut m.left;
            }
        }
    }

    #[amortised]
    pub fn used_afterwards(n: &mut Node) -> Link {
        let mut at = &mut n.left;
        while let Some(m) = at {
            at = &mut m.right;
        }
        *at = n.right.take();
        n.left.take()
    }

    #[amortised]
    pub fn breaks_with_a_cursor(x: i64, mut t: &mut Link) {
        let hole = loop {
            match t {
                Some(n) => t = &mut n.left,
                None => break t,
            }
        };
        *hole = Some(one(x));
    }

    #[amortised]
    pub fn appends(a: &mut Link, b: Link) {
        *end(a) = b;
    }

    #[amortised]
    pub fn detaches(x: i64, t: &mut Link) -> Link {
        let place = find(x, t);
        let mut n = place.take()?;
        *place = n.left.take();
        Some(n)
    }

    #[amortised]
    pub fn two_helpers(x: i64, t: &mut Link) {
        end(find(x, t)).replace(one(x));
    }

    #[amortised]
    pub fn steps_by_a_helper(mut t: Link) -> Link {
        let mut spine = None;
        let mut hole = &mut spine;
        while let Some(mut n) = t {
            t = n.left.take();
            hole = hang(hole, n);
        }
        spine
    }

    #[amortised]
    pub fn returns_from_the_loop(mut t: Link) -> Link {
        let mut spine = None;
        let mut hole = &mut spine;
        loop {
            let Some(mut n) = t else { return spine };
            t = n.left.take();
            if n.key < 3 {
                *hole = n.right;
                break Some(Box::new(Node { key: 0, left: t, right: spine }));
            }
            hole = hang(hole, n);
        }
    }

    #[amortised]
    pub fn literal_for(mut t: &mut Link) {
        for key in 0..2 {
            t = &mut t.get_or_insert_with(|| one(key)).left;
        }
        *t = None;
    }
}

node_type!(Box<Node>, |left, key, right| Node { key, left, right });

#[test]
fn agree() {
    agree! { "cursors.rs":
        inserts(_, mut), changes_on_the_way(mut), at_a_node(mut), removes(_, mut), partitions(_, _), from_a_header(_),
        two_trees(mut, mut), in_sequence(_, mut), nested(mut), labelled(_, mut), used_afterwards(mut),
        breaks_with_a_cursor(_, mut), appends(mut, _), detaches(_, mut), two_helpers(_, mut), steps_by_a_helper(_),
        returns_from_the_loop(_), literal_for(mut),
    }
}
