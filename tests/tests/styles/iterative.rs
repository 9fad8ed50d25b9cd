//! Heaps and a plain search tree, without recursion.

#[amortised::amortised]
pub mod skew {
    use std::mem::swap;

    struct Node<T> {
        value: T,
        left: Option<Box<Node<T>>>,
        right: Option<Box<Node<T>>>,
    }

    #[derive(Default)]
    pub struct Heap<T> {
        root: Option<Box<Node<T>>>,
    }

    impl<T: Ord> Heap<T> {
        fn meld(&mut self, mut b: Option<Box<Node<T>>>) {
            let mut a = self.root.take();
            let mut hole = &mut self.root;
            while let (Some(x), Some(y)) = (&a, &b) {
                if y.value < x.value {
                    swap(&mut a, &mut b);
                }
                let mut node = a.unwrap();
                a = node.right.take();
                swap(&mut node.left, &mut node.right);
                hole = &mut hole.insert(node).left;
            }
            *hole = a.or(b);
        }

        #[amortised]
        pub fn push(&mut self, value: T) {
            self.meld(Some(Box::new(Node { value, left: None, right: None })));
        }

        #[amortised]
        pub fn pop(&mut self) -> Option<T> {
            self.root.take().map(|node| {
                self.root = node.left;
                self.meld(node.right);
                node.value
            })
        }
    }
}

/// The merge keeps one heap in place, and swaps the other into it.
#[amortised::amortised]
pub mod skew_in_place {
    use std::mem;

    type Link<T> = Option<Box<Node<T>>>;

    struct Node<T>(T, Link<T>, Link<T>);

    fn merge<T: Ord>(mut into: &mut Link<T>, from: Link<T>) {
        let Some(mut from) = from else { return };
        while let Some(node) = into {
            if from.0 < node.0 {
                mem::swap(node, &mut from);
            }
            mem::swap(&mut node.1, &mut node.2);
            into = &mut node.1;
        }
        *into = Some(from);
    }

    #[derive(Default)]
    pub struct Heap<T>(Link<T>);

    impl<T: Ord> Heap<T> {
        #[amortised]
        pub fn push(&mut self, item: T) {
            merge(&mut self.0, Some(Box::new(Node(item, None, None))));
        }

        #[amortised]
        pub fn pop(&mut self) -> Option<T> {
            let Node(item, left, right) = *self.0.take()?;
            self.0 = left;
            merge(&mut self.0, right);
            Some(item)
        }
    }
}

#[amortised::amortised]
pub mod search {
    use std::borrow::Borrow;
    use std::cmp::Ordering;

    struct Node<K> {
        key: K,
        left: Set<K>,
        right: Set<K>,
    }

    pub struct Set<K>(Option<Box<Node<K>>>);

    impl<K> Default for Set<K> {
        fn default() -> Self {
            Self(None)
        }
    }

    impl<K: Ord> Set<K> {
        #[amortised]
        pub fn contains<Q: Ord + ?Sized>(&self, key: &Q) -> bool
        where
            K: Borrow<Q>,
        {
            let mut tree = self;
            while let Some(node) = &tree.0 {
                tree = match key.cmp(node.key.borrow()) {
                    Ordering::Less => &node.left,
                    Ordering::Greater => &node.right,
                    Ordering::Equal => return true,
                };
            }
            false
        }

        #[amortised]
        pub fn insert(&mut self, key: K) -> bool {
            let mut tree = self;
            while let Some(ref mut node) = tree.0 {
                match key.cmp(&node.key) {
                    Ordering::Less => tree = &mut node.left,
                    Ordering::Greater => tree = &mut node.right,
                    Ordering::Equal => return false,
                }
            }
            tree.0 = Some(Box::new(Node { key, left: Self::default(), right: Set::default() }));
            true
        }

        #[amortised]
        pub fn pop_first(&mut self) -> Option<K> {
            let mut tree = self;
            while tree.0.as_ref()?.left.0.is_some() {
                tree = &mut tree.0.as_mut()?.left;
            }
            let node = tree.0.take()?;
            *tree = node.right;
            Some(node.key)
        }
    }
}
