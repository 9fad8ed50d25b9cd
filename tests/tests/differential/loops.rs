//! Loops over trees that are owned or only read.

use proved::*;

#[amortised::amortised]
mod proved {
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
    pub fn while_let(mut t: Link) -> Link {
        let mut reversed = None;
        while let Some(mut n) = t {
            t = n.left;
            n.left = reversed;
            reversed = Some(n);
        }
        reversed
    }

    #[amortised]
    pub fn while_condition(mut n: Box<Node>) -> Box<Node> {
        while n.left.is_some() {
            n = flip(n.left.unwrap());
        }
        n
    }

    #[amortised]
    pub fn counted_condition(mut t: Link) -> Link {
        while let Some(n) = t.map(flip) {
            if n.key == 0 {
                return Some(n);
            }
            t = n.left;
        }
        None
    }

    #[amortised]
    pub fn breaks_with_a_value(mut n: &Node) -> &Link {
        loop {
            match &n.left {
                Some(left) => n = left,
                None => break &n.right,
            }
        }
    }

    #[amortised]
    pub fn continues(x: i64, mut t: Link) -> Link {
        let mut kept = None;
        while let Some(mut n) = t {
            t = n.right.take();
            if n.key < x {
                continue;
            }
            n.right = kept;
            kept = Some(flip(n));
        }
        kept
    }

    #[amortised]
    pub fn returns(x: i64, t: &Link) -> Option<&Node> {
        let mut at = t.as_deref();
        loop {
            let n = at?;
            if n.key == x {
                return Some(n);
            }
            at = if x < n.key { n.left.as_deref() } else { n.right.as_deref() };
        }
    }

    #[amortised]
    pub fn remembers_the_best(x: i64, mut t: &Link) -> Option<&Node> {
        let mut best = None;
        while let Some(n) = t {
            if n.key <= x {
                best = Some(&**n);
                t = &n.right;
            } else {
                t = &n.left;
            }
        }
        best
    }

    #[amortised]
    pub fn panics(x: i64, mut t: &Link) {
        while t.as_ref().expect("the key").key != x {
            t = &t.as_ref().unwrap().left;
        }
    }

    #[amortised]
    pub fn in_sequence(mut n: &Node) -> &Node {
        while let Some(left) = &n.left {
            n = left;
        }
        while let Some(right) = &n.right {
            n = right;
        }
        n
    }

    #[amortised]
    pub fn nested(mut t: &Link) -> usize {
        let mut count = 0;
        while let Some(n) = t {
            let mut inner = &n.left;
            while let Some(m) = inner {
                count += 1;
                inner = &m.right;
            }
            t = &n.right;
        }
        count
    }

    #[amortised]
    pub fn labelled(x: i64, mut t: &Link) -> &Link {
        'rows: while let Some(n) = t {
            let mut inner = &n.left;
            t = &n.right;
            while let Some(m) = inner {
                if m.key == x {
                    break 'rows;
                } else if m.key < x {
                    continue 'rows;
                }
                inner = &m.left;
            }
            amortised::tick!();
        }
        t
    }

    #[amortised]
    pub fn side_by_side(mut a: &Link, mut b: &Link) -> bool {
        while let (Some(x), Some(y)) = (a, b) {
            if x.key < y.key {
                a = &x.left;
            } else {
                b = &y.right;
            }
        }
        a.is_none()
    }

    #[amortised]
    pub fn alternates(mut t: Link, mut leftwards: bool) -> Link {
        while let Some(n) = t {
            if n.key == 0 {
                return Some(n);
            }
            t = if leftwards { n.left } else { n.right };
            leftwards = !leftwards;
        }
        None
    }

    #[amortised]
    pub fn until_done(mut n: Box<Node>) -> Box<Node> {
        let mut done = false;
        while !done {
            match n.right.take() {
                Some(right) => n = right,
                None => done = true,
            }
        }
        n
    }

    #[amortised]
    pub fn recurses_in_a_loop(mut t: &Link) {
        while let Some(n) = t {
            recurses_in_a_loop(&n.left);
            t = &n.right;
        }
    }

    #[amortised]
    pub fn literal_for(mut n: Box<Node>) -> Box<Node> {
        for _ in 0..3 {
            n = flip(n);
        }
        n
    }

    #[amortised]
    pub fn literal_for_with_exits(mut n: Box<Node>) -> Box<Node> {
        for round in 1..=3 {
            if n.key == round {
                continue;
            }
            let Some(left) = n.left.take() else { break };
            n = left;
        }
        n
    }

    #[amortised]
    pub fn work_on_keys(x: i64, n: Box<Node>) -> (i64, Box<Node>) {
        let mut sum = 0;
        for i in 0..x {
            sum += i;
        }
        while sum > 5 {
            sum /= 2;
        }
        (sum, flip(n))
    }

    #[amortised(cost = "ticks")]
    pub fn ticks(x: i64, mut t: &Link) {
        while let Some(n) = t {
            if n.key < x {
                amortised::tick!(1 / 2);
            }
            t = &n.left;
        }
    }
}

node_type!(Box<Node>, |left, key, right| Node { key, left, right });

#[test]
fn agree() {
    agree! { "loops.rs":
        while_let(_), while_condition(_), counted_condition(_), breaks_with_a_value(&), continues(_, _), returns(_, &),
        remembers_the_best(_, &), panics(_, &), in_sequence(&), nested(&), labelled(_, &), side_by_side(&, &),
        alternates(_, _), until_done(_), recurses_in_a_loop(&), literal_for(_), literal_for_with_exits(_),
        work_on_keys(_, _), ticks(_, &),
    }
}
