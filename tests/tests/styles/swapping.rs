//! Top-down splaying through `&mut Box<Node>`, with `mem::swap`, `mem::replace` and a comparator.

#[amortised::amortised]
pub mod map {
    use std::cmp::Ordering::{self, Equal, Greater, Less};
    use std::mem;

    struct Node<K, V> {
        key: K,
        value: V,
        left: Option<Box<Node<K, V>>>,
        right: Option<Box<Node<K, V>>>,
    }

    impl<K, V> Node<K, V> {
        fn new(key: K, value: V) -> Box<Self> {
            Box::new(Node { key, value, left: None, right: None })
        }

        #[inline]
        fn pop_left(&mut self) -> Option<Box<Self>> {
            self.left.take()
        }

        #[inline]
        fn pop_right(&mut self) -> Option<Box<Self>> {
            self.right.take()
        }
    }

    fn splay<K, V, C>(key: &K, node: &mut Box<Node<K, V>>, compare: &C)
    where
        C: Fn(&K, &K) -> Ordering,
    {
        let mut lower = None;
        let mut upper = None;
        {
            let mut low = &mut lower;
            let mut high = &mut upper;
            loop {
                match compare(key, &node.key) {
                    Equal => break,
                    Less => {
                        let mut left = match node.pop_left() {
                            Some(left) => left,
                            None => break,
                        };
                        if compare(key, &left.key) == Less {
                            mem::swap(&mut node.left, &mut left.right);
                            mem::swap(&mut left, node);
                            let none = node.right.replace(left);
                            debug_assert!(none.is_none());
                            match node.pop_left() {
                                Some(next) => left = next,
                                None => break,
                            }
                        }
                        *high = Some(mem::replace(node, left));
                        let hung = high;
                        high = &mut hung.as_mut().unwrap().left;
                    }
                    Greater => match node.pop_right() {
                        None => break,
                        Some(mut right) => {
                            if compare(key, &right.key) == Greater {
                                mem::swap(&mut node.right, &mut right.left);
                                mem::swap(&mut right, node);
                                node.left = Some(right);
                                match node.pop_right() {
                                    Some(next) => right = next,
                                    None => break,
                                }
                            }
                            *low = Some(mem::replace(node, right));
                            low = match *low {
                                Some(ref mut hung) => &mut hung.right,
                                None => unreachable!(),
                            };
                        }
                    },
                }
            }
            mem::swap(low, &mut node.left);
            mem::swap(high, &mut node.right);
        }
        node.left = lower;
        node.right = upper;
    }

    pub struct Map<K, V, C> {
        root: Option<Box<Node<K, V>>>,
        size: usize,
        comparator: C,
    }

    impl<K, V, C: Fn(&K, &K) -> Ordering> Map<K, V, C> {
        pub fn new(comparator: C) -> Self {
            Map { root: None, size: 0, comparator }
        }

        pub fn size(&self) -> usize {
            self.size
        }

        #[amortised]
        pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
            let root = self.root.as_mut()?;
            splay(key, root, &self.comparator);
            if (self.comparator)(key, &root.key) == Equal { Some(&mut root.value) } else { None }
        }

        #[amortised]
        pub fn insert(&mut self, key: K, value: V) -> Option<V> {
            match self.root {
                Some(ref mut root) => {
                    splay(&key, root, &self.comparator);
                    match (self.comparator)(&key, &root.key) {
                        Equal => return Some(mem::replace(&mut root.value, value)),
                        Less => {
                            let mut new = Node::new(key, value);
                            new.left = root.pop_left();
                            let old = mem::replace(root, new);
                            root.right = Some(old);
                        }
                        Greater => {
                            let mut new = Node::new(key, value);
                            new.right = root.pop_right();
                            mem::swap(root, &mut new);
                            root.left = Some(new);
                        }
                    }
                }
                ref mut slot => *slot = Some(Node::new(key, value)),
            }
            self.size += 1;
            None
        }

        #[amortised]
        pub fn remove(&mut self, key: &K) -> Option<V> {
            let root = self.root.as_mut()?;
            splay(key, root, &self.comparator);
            if (self.comparator)(key, &root.key) != Equal {
                return None;
            }
            let Node { left, right, value, .. } = *self.root.take().unwrap();
            self.root = match left {
                None => right,
                Some(mut node) => {
                    splay(key, &mut node, &self.comparator);
                    node.right = right;
                    Some(node)
                }
            };
            self.size -= 1;
            Some(value)
        }
    }
}
