//! Top-down splaying towards whatever a closure seeks, which breaks with its last answer.

#[amortised::amortised]
pub mod closure {
    use std::cmp::Ordering;
    use std::mem;

    struct Node<K> {
        key: K,
        left: Option<Box<Node<K>>>,
        right: Option<Box<Node<K>>>,
    }

    #[derive(Default)]
    pub struct Set<K> {
        root: Option<Box<Node<K>>>,
    }

    impl<K: Ord> Set<K> {
        fn splay_by<F: FnMut(&K) -> Ordering>(&mut self, mut cmp: F) -> Option<Ordering> {
            let mut cur = self.root.take()?;
            let mut l = None;
            let mut r = None;
            let mut lt = &mut l;
            let mut rt = &mut r;
            let order = loop {
                let order = cmp(&cur.key);
                match order {
                    Ordering::Less if cur.left.is_some() => {
                        let mut child = cur.left.take().unwrap();
                        if cmp(&child.key) == Ordering::Less && child.left.is_some() {
                            cur.left = child.right.take();
                            mem::swap(&mut cur, &mut child);
                            cur.right = Some(child);
                            child = cur.left.take().unwrap();
                        }
                        *rt = Some(mem::replace(&mut cur, child));
                        rt = &mut { rt }.as_mut().unwrap().left;
                    }
                    Ordering::Greater if cur.right.is_some() => {
                        let mut child = cur.right.take().unwrap();
                        if cmp(&child.key) == Ordering::Greater && child.right.is_some() {
                            cur.right = child.left.take();
                            mem::swap(&mut cur, &mut child);
                            cur.left = Some(child);
                            child = cur.right.take().unwrap();
                        }
                        *lt = Some(mem::replace(&mut cur, child));
                        if let Some(n) = lt {
                            lt = &mut n.right;
                        }
                    }
                    _ => break order,
                }
            };
            *lt = cur.left.take();
            *rt = cur.right.take();
            cur.left = l;
            cur.right = r;
            self.root = Some(cur);
            Some(order)
        }

        #[amortised]
        pub fn contains(&mut self, k: &K) -> bool {
            self.splay_by(|o| k.cmp(o)) == Some(Ordering::Equal)
        }

        #[amortised]
        pub fn first(&mut self) -> Option<&K> {
            self.splay_by(|_| Ordering::Less);
            self.root.as_ref().map(|n| &n.key)
        }

        #[amortised]
        pub fn split_off(&mut self, k: &K) -> Self {
            match self.splay_by(|o| k.cmp(o)) {
                None => Set { root: None },
                Some(Ordering::Greater) => Set { root: self.root.as_mut().and_then(|n| n.right.take()) },
                Some(_) => {
                    let l = self.root.as_mut().unwrap().left.take();
                    Set { root: mem::replace(&mut self.root, l) }
                }
            }
        }

        #[amortised]
        pub fn insert(&mut self, key: K) -> bool {
            if self.contains(&key) {
                return false;
            }
            let right = self.split_off(&key).root;
            self.root = Some(Box::new(Node { key, left: self.root.take(), right }));
            true
        }
    }
}
