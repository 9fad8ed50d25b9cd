//! An order-statistics splay tree that writes each symmetric case once, over a direction.

#[amortised::amortised]
pub mod ranked {
    use std::cmp::Ordering;
    use std::mem;
    use std::ops::Not;

    #[derive(Clone, Copy, PartialEq, Eq)]
    enum Dir {
        Left,
        Right,
    }

    impl Dir {
        fn towards<K: Ord>(key: &K, from: &K) -> Option<Dir> {
            match key.cmp(from) {
                Ordering::Less => Some(Dir::Left),
                Ordering::Equal => None,
                Ordering::Greater => Some(Dir::Right),
            }
        }
    }

    impl Not for Dir {
        type Output = Dir;

        fn not(self) -> Dir {
            match self {
                Dir::Left => Dir::Right,
                Dir::Right => Dir::Left,
            }
        }
    }

    #[derive(Default)]
    pub enum Set<K> {
        #[default]
        Empty,
        Full(Box<Node<K>>),
    }

    pub struct Node<K> {
        size: usize,
        key: K,
        left: Set<K>,
        right: Set<K>,
    }

    impl<K> Node<K> {
        fn child(&self, dir: Dir) -> &Set<K> {
            match dir {
                Dir::Left => &self.left,
                Dir::Right => &self.right,
            }
        }

        fn child_mut(&mut self, dir: Dir) -> &mut Set<K> {
            if dir == Dir::Left { &mut self.left } else { &mut self.right }
        }

        fn update(&mut self) {
            self.size = 1 + self.left.count() + self.right.count();
        }
    }

    impl<K: Ord> Set<K> {
        fn direction(&self, key: &K) -> Option<Dir> {
            match self {
                Set::Full(node) => Dir::towards(key, &node.key).filter(|&dir| !matches!(node.child(dir), Set::Empty)),
                Set::Empty => None,
            }
        }

        /// Lifts the child on the side `dir`.
        fn rotate(&mut self, dir: Dir) {
            let mut top = self.take().into_node();
            let mut child = top.child_mut(dir).take().into_node();
            *top.child_mut(dir) = child.child_mut(!dir).take();
            top.update();
            *child.child_mut(!dir) = Set::Full(top);
            child.update();
            *self = Set::Full(child);
        }

        fn splay(&mut self, key: &K) {
            let Some(first) = self.direction(key) else { return };
            let child = self.node_mut().child_mut(first);
            if let Some(second) = child.direction(key) {
                child.node_mut().child_mut(second).splay(key);
                if first == second {
                    self.rotate(first);
                } else {
                    child.rotate(second);
                }
            }
            self.rotate(first);
        }

        #[amortised]
        pub fn contains(&mut self, key: &K) -> bool {
            self.splay(key);
            matches!(self, Set::Full(node) if node.key == *key)
        }

        /// The number of smaller keys.
        #[amortised]
        pub fn position(&mut self, key: &K) -> usize {
            self.splay(key);
            match self {
                Set::Empty => 0,
                Set::Full(node) => node.left.count() + usize::from(node.key < *key),
            }
        }

        #[amortised]
        pub fn insert(&mut self, key: K) -> bool {
            self.splay(&key);
            let mut new = Box::new(Node { size: 1, key, left: Set::Empty, right: Set::Empty });
            if let Set::Full(root) = self {
                let Some(dir) = Dir::towards(&new.key, &root.key) else { return false };
                *new.child_mut(dir) = root.child_mut(dir).take();
                root.update();
                *new.child_mut(!dir) = self.take();
                new.update();
            }
            *self = Set::Full(new);
            true
        }
    }

    impl<K> Set<K> {
        pub fn count(&self) -> usize {
            match self {
                Set::Empty => 0,
                Set::Full(node) => node.size,
            }
        }

        fn take(&mut self) -> Self {
            mem::take(self)
        }

        fn into_node(self) -> Box<Node<K>> {
            match self {
                Set::Full(node) => node,
                Set::Empty => panic!("an empty tree has no node"),
            }
        }

        fn node_mut(&mut self) -> &mut Node<K> {
            match *self {
                Set::Full(ref mut node) => node,
                Set::Empty => panic!("an empty tree has no node"),
            }
        }
    }
}
