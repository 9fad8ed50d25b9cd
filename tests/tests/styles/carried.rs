//! Top-down splaying that compares each key once, and carries the answer to the next round.

#[amortised::amortised]
pub mod order {
    use std::cmp::Ordering::{Equal, Greater, Less};

    struct Node {
        key: i32,
        left: Option<Box<Node>>,
        right: Option<Box<Node>>,
    }

    fn splay(key: i32, mut t: Box<Node>) -> Box<Node> {
        let mut n = Node { key: 0, left: None, right: None };
        let Node { left: r, right: l, .. } = &mut n;
        let (mut l, mut r) = (l, r);
        let mut order = key.cmp(&t.key);
        while order != Equal {
            if order == Less {
                let Some(mut c) = t.left.take() else { break };
                order = key.cmp(&c.key);
                if order == Less {
                    t.left = c.right.take();
                    c.right = Some(t);
                    t = c;
                    c = match t.left.take() {
                        Some(c) => c,
                        None => break,
                    };
                    order = key.cmp(&c.key);
                }
                r = &mut r.insert(t).left;
                t = c;
            } else {
                let Some(mut c) = t.right.take() else { break };
                order = key.cmp(&c.key);
                if order == Greater {
                    t.right = c.left.take();
                    c.left = Some(t);
                    t = c;
                    c = match t.right.take() {
                        Some(c) => c,
                        None => break,
                    };
                    order = key.cmp(&c.key);
                }
                l = &mut l.insert(t).right;
                t = c;
            }
        }
        *l = t.left.take();
        *r = t.right.take();
        t.left = n.right;
        t.right = n.left;
        t
    }

    #[derive(Default)]
    pub struct Set {
        root: Option<Box<Node>>,
    }

    impl Set {
        #[amortised]
        pub fn contains(&mut self, key: &i32) -> bool {
            if let Some(root) = self.root.take() {
                self.root = Some(splay(*key, root));
            }
            matches!(self.root, Some(ref root) if root.key == *key)
        }

        #[amortised]
        pub fn insert(&mut self, key: i32) -> bool {
            if self.contains(&key) {
                return false;
            }
            let (left, right) = match self.root.take() {
                None => (None, None),
                Some(mut root) if key < root.key => (root.left.take(), Some(root)),
                Some(mut root) => {
                    let right = root.right.take();
                    (Some(root), right)
                }
            };
            self.root = Some(Box::new(Node { key, left, right }));
            true
        }
    }
}
