//! A `for` over the few trees of an array or an `Option`.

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
}

node_type!(Box<Node>, |left, key, right| Node { key, children: [left, right] }, |it| it.children.each_ref());

#[test]
fn agree() {
    agree! { "sequences.rs":
        each_child(&), mirror(mut), written_out(_, mut, mut), chained(_, mut, mut), owned(_), nested(_, &),
    }
}
