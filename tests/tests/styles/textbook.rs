//! The recursive splay of tutorials, which splays a grandchild and then rotates.

#[amortised::amortised]
pub mod recursive {
    type Link = Option<Box<Node>>;

    struct Node {
        key: i32,
        left: Link,
        right: Link,
    }

    fn rotate_right(mut x: Box<Node>) -> Box<Node> {
        let mut y = x.left.take().unwrap();
        x.left = y.right.take();
        y.right = Some(x);
        y
    }

    fn rotate_left(mut x: Box<Node>) -> Box<Node> {
        let mut y = x.right.take().unwrap();
        x.right = y.left.take();
        y.left = Some(x);
        y
    }

    fn splay(root: Link, key: i32) -> Link {
        let mut root = root?;
        if root.key == key {
            return Some(root);
        }
        if root.key > key {
            let Some(left) = root.left.as_mut() else { return Some(root) };
            if left.key > key {
                left.left = splay(left.left.take(), key);
                root = rotate_right(root);
            } else if left.key < key {
                left.right = splay(left.right.take(), key);
                if left.right.is_some() {
                    root.left = root.left.take().map(rotate_left);
                }
            }
            Some(if root.left.is_none() { root } else { rotate_right(root) })
        } else {
            let Some(right) = root.right.as_mut() else { return Some(root) };
            if right.key > key {
                right.left = splay(right.left.take(), key);
                if right.left.is_some() {
                    root.right = Some(rotate_right(root.right.take().unwrap()));
                }
            } else if right.key < key {
                right.right = splay(right.right.take(), key);
                root = rotate_left(root);
            }
            Some(if root.right.is_none() { root } else { rotate_left(root) })
        }
    }

    #[derive(Default)]
    pub struct Set {
        root: Option<Box<Node>>,
    }

    impl Set {
        #[amortised]
        pub fn contains(&mut self, key: &i32) -> bool {
            self.root = splay(self.root.take(), *key);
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
