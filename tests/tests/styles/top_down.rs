//! Top-down splaying as it is ported from C and from textbooks.

/// Sleator's program: both cursors start at a header node, and keys are compared with `<` and `>`.
#[amortised::amortised]
pub mod header {
    #[derive(Default)]
    struct Node {
        item: i32,
        left: Option<Box<Node>>,
        right: Option<Box<Node>>,
    }

    fn splay(i: i32, mut t: Box<Node>) -> Box<Node> {
        let mut left_header = Node::default();
        let mut right_header = Node { item: 0, left: None, right: None };
        let mut l = &mut left_header;
        let mut r = &mut right_header;
        loop {
            if i < t.item {
                if t.left.is_none() {
                    break;
                }
                if i < t.left.as_ref().unwrap().item {
                    let mut y = t.left.take().unwrap();
                    t.left = y.right.take();
                    y.right = Some(t);
                    t = y;
                    if t.left.is_none() {
                        break;
                    }
                }
                let next = t.left.take().unwrap();
                r.left = Some(t);
                r = r.left.as_mut().unwrap();
                t = next;
            } else if i > t.item {
                if t.right.is_none() {
                    break;
                }
                if i > t.right.as_ref().unwrap().item {
                    let mut y = t.right.take().unwrap();
                    t.right = y.left.take();
                    y.left = Some(t);
                    t = y;
                    if t.right.is_none() {
                        break;
                    }
                }
                let next = t.right.take().unwrap();
                l.right = Some(t);
                l = l.right.as_deref_mut().unwrap();
                t = next;
            } else {
                break;
            }
        }
        l.right = t.left.take();
        r.left = t.right.take();
        t.left = left_header.right;
        t.right = right_header.left;
        t
    }

    #[derive(Default)]
    pub struct Set {
        root: Option<Box<Node>>,
    }

    impl Set {
        #[amortised]
        pub fn contains(&mut self, i: &i32) -> bool {
            self.root = self.root.take().map(|t| splay(*i, t));
            self.root.as_ref().is_some_and(|t| t.item == *i)
        }

        #[amortised]
        pub fn insert(&mut self, i: i32) -> bool {
            if self.contains(&i) {
                return false;
            }
            let mut new = Box::new(Node { item: i, ..Default::default() });
            if let Some(mut t) = self.root.take() {
                if i < t.item {
                    new.left = t.left.take();
                    new.right = Some(t);
                } else {
                    new.right = t.right.take();
                    new.left = Some(t);
                }
            }
            self.root = Some(new);
            true
        }
    }
}

/// Through `&mut Option<Box<Node>>`, with rotations as functions. A zig-zag is two rounds.
#[amortised::amortised]
pub mod link {
    use std::cmp::Ordering;

    type Link<T> = Option<Box<Node<T>>>;

    struct Node<T> {
        left: Link<T>,
        right: Link<T>,
        elem: T,
    }

    fn rotate_right<T>(mut node: Box<Node<T>>) -> Box<Node<T>> {
        let mut pivot = node.left.take().expect("a left child");
        node.left = pivot.right.take();
        pivot.right = Some(node);
        pivot
    }

    fn rotate_left<T>(mut node: Box<Node<T>>) -> Box<Node<T>> {
        let mut pivot = node.right.take().expect("a right child");
        node.right = pivot.left.take();
        pivot.left = Some(node);
        pivot
    }

    fn splay<T: Ord>(root: &mut Link<T>, elem: &T) {
        let Some(mut cur) = root.take() else { return };
        let (mut less, mut more): (Link<T>, Link<T>) = (None, None);
        let (mut less_tail, mut more_tail) = (&mut less, &mut more);
        loop {
            match elem.cmp(&cur.elem) {
                Ordering::Less => {
                    if cur.left.as_ref().is_some_and(|left| *elem < left.elem) {
                        cur = rotate_right(cur);
                    }
                    let Some(next) = cur.left.take() else { break };
                    more_tail = &mut more_tail.get_or_insert(cur).left;
                    cur = next;
                }
                Ordering::Greater => {
                    if matches!(&cur.right, Some(right) if elem > &right.elem) {
                        cur = rotate_left(cur);
                    }
                    let Some(next) = cur.right.take() else { break };
                    less_tail = &mut less_tail.insert(cur).right;
                    cur = next;
                }
                Ordering::Equal => break,
            }
        }
        *less_tail = cur.left;
        *more_tail = cur.right;
        *root = Some(Box::new(Node { left: less, right: more, elem: cur.elem }));
    }

    #[derive(Default)]
    pub struct Set<T>(Link<T>);

    impl<T: Ord> Set<T> {
        #[amortised]
        pub fn contains(&mut self, elem: &T) -> bool {
            splay(&mut self.0, elem);
            self.0.as_deref().map(|node| &node.elem) == Some(elem)
        }

        #[amortised]
        pub fn insert(&mut self, elem: T) -> bool {
            splay(&mut self.0, &elem);
            let (left, right) = match self.0.as_mut().map(|node| (elem.cmp(&node.elem), node)) {
                None => (None, None),
                Some((Ordering::Equal, _)) => return false,
                Some((Ordering::Less, node)) => (node.left.take(), self.0.take()),
                Some((Ordering::Greater, node)) => {
                    let right = node.right.take();
                    (self.0.take(), right)
                }
            };
            self.0 = Some(Box::new(Node { left, right, elem }));
            true
        }
    }
}

/// A method on `&mut self`, in which a zig-zag is one round.
#[amortised::amortised]
pub mod method {
    use std::cmp::Ordering::{Equal, Greater, Less};
    use std::mem;

    struct Node<K> {
        key: K,
        left: Option<Box<Self>>,
        right: Option<Box<Self>>,
    }

    impl<K: Ord> Node<K> {
        fn splay(&mut self, key: &K) {
            let (mut left_tree, mut right_tree) = (None, None);
            let (mut left_max, mut right_min) = (&mut left_tree, &mut right_tree);
            while *key != self.key {
                let goes_left = *key < self.key;
                let side = if goes_left { &mut self.left } else { &mut self.right };
                let Some(mut old) = side.take() else { break };
                mem::swap(self, &mut old);
                match (goes_left, key.cmp(&self.key)) {
                    (true, Less) if self.left.is_some() => {
                        let mut child = self.left.take().unwrap();
                        mem::swap(self, &mut child);
                        old.left = child.right.take();
                        child.right = Some(old);
                        right_min = &mut right_min.insert(child).left;
                    }
                    (false, Greater) if self.right.is_some() => {
                        let mut child = self.right.take().unwrap();
                        mem::swap(self, &mut child);
                        old.right = child.left.take();
                        child.left = Some(old);
                        left_max = &mut left_max.insert(child).right;
                    }
                    (true, Greater) if self.right.is_some() => {
                        let mut child = self.right.take().unwrap();
                        mem::swap(self, &mut child);
                        right_min = &mut right_min.insert(old).left;
                        left_max = &mut left_max.insert(child).right;
                    }
                    (false, Less) if self.left.is_some() => {
                        let mut child = self.left.take().unwrap();
                        mem::swap(self, &mut child);
                        left_max = &mut left_max.insert(old).right;
                        right_min = &mut right_min.insert(child).left;
                    }
                    (true, _) => {
                        right_min = &mut right_min.insert(old).left;
                        break;
                    }
                    (false, _) => {
                        left_max = &mut left_max.insert(old).right;
                        break;
                    }
                }
            }
            *left_max = self.left.take();
            *right_min = self.right.take();
            (self.left, self.right) = (left_tree, right_tree);
        }
    }

    #[derive(Default)]
    pub struct Set<K> {
        root: Option<Box<Node<K>>>,
    }

    impl<K: Ord> Set<K> {
        #[amortised]
        pub fn contains(&mut self, key: &K) -> bool {
            self.root.as_mut().is_some_and(|root| {
                root.splay(key);
                root.key == *key
            })
        }

        #[amortised]
        pub fn insert(&mut self, key: K) -> bool {
            let mut node = Node { key, left: None, right: None };
            if let Some(root) = &mut self.root {
                root.splay(&node.key);
                match node.key.cmp(&root.key) {
                    Equal => return false,
                    Less => (node.left, node.right) = (root.left.take(), self.root.take()),
                    Greater => (node.right, node.left) = (root.right.take(), self.root.take()),
                }
            }
            self.root = Some(Box::new(node));
            true
        }
    }
}
