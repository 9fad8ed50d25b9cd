//! Iteration over the few trees of an array or an `Option`, and over two sides.

use proved::*;

#[amortised::amortised]
mod proved {
    pub struct Node {
        pub key: i64,
        pub children: [Link; 2],
    }

    pub type Link = Option<Box<Node>>;

    #[amortised]
    pub fn each_child(n: &Node) {
        for child in n.children.iter().flatten() {
            each_child(child);
        }
    }

    #[amortised]
    pub fn mirror(t: &mut Link) {
        for n in t.iter_mut() {
            let [left, right] = &mut n.children;
            std::mem::swap(left, right);
            for child in &mut n.children {
                mirror(child);
            }
        }
    }

    #[amortised]
    pub fn written_out(x: i64, a: &mut Link, b: &mut Link) {
        for n in [a, b].into_iter().flatten() {
            if n.key < x {
                continue;
            }
            n.children[0] = None;
        }
    }

    #[amortised]
    pub fn chained(x: i64, a: &mut Link, b: &mut Link) {
        for n in a.iter_mut().chain(b).rev() {
            n.children[1] = None;
            if n.key < x {
                break;
            }
        }
    }

    #[amortised]
    pub fn owned(n: Box<Node>) -> Link {
        let mut all = None;
        for mut child in n.children.into_iter().flatten() {
            child.children[0] = all;
            all = Some(child);
        }
        all
    }

    #[amortised]
    pub fn nested(x: i64, n: &Node) -> Option<&Node> {
        'children: for child in n.children.iter().flatten() {
            for low in &child.children {
                match low {
                    Some(low) if low.key < x => return Some(low),
                    Some(_) => continue 'children,
                    None => {}
                }
            }
        }
        None
    }

    #[amortised]
    pub fn both_sides(n: &mut Node) {
        for side in [0, 1] {
            if let Some(child) = &mut n.children[side] {
                both_sides(child);
            }
        }
    }

    #[amortised]
    pub fn sides_of_keys(x: i64, n: &Node) -> bool {
        for is_low in [false, true] {
            if is_low && n.key < x {
                return false;
            }
        }
        each_child(n);
        true
    }

    #[amortised]
    pub fn prune(n: &mut Node) {
        n.children.iter_mut().flatten().for_each(|child| child.children[0] = None);
        n.children.iter().flatten().for_each(|child| each_child(child));
    }

    #[amortised]
    pub fn any(x: i64, t: &Link) -> bool {
        t.iter().any(|n| n.key == x || n.children.iter().any(|child| any(x, child)))
    }

    #[amortised]
    pub fn all(x: i64, n: &Node) -> bool {
        n.key < x && n.children.iter().flatten().all(|child| all(x, child))
    }

    #[amortised]
    pub fn greatest(n: &Node) -> i64 {
        n.children.iter().flatten().map(|child| greatest(child)).max().unwrap_or(n.key)
    }

    #[amortised]
    pub fn least(n: &Node) -> i64 {
        n.children.iter().flatten().map(|child| least(child)).min().unwrap_or(n.key)
    }

    #[amortised]
    pub fn count(n: &Node) -> usize {
        1 + n.children.iter().flatten().map(|child| count(child)).sum::<usize>()
    }
}

node_type!(Box<Node>, |left, key, right| Node { key, children: [left, right] }, |it| it.children.each_ref());

#[test]
fn agree() {
    agree! { "sequences.rs":
        each_child(&), mirror(mut), written_out(_, mut, mut), chained(_, mut, mut), owned(_), nested(_, &),
        both_sides(mut), sides_of_keys(_, &), prune(mut), any(_, &), all(_, &), greatest(&), least(&), count(&),
    }
}
