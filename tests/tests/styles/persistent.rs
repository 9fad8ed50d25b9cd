//! Persistent structures, as a functional programmer writes them: `Rc`, borrowed arguments and new versions.

#[amortised::amortised]
pub mod splay {
    use std::cmp::Ordering;
    use std::rc::Rc;

    enum Tree<T> {
        Tip,
        Bin(Rc<Tree<T>>, T, Rc<Tree<T>>),
    }
    use Tree::{Bin, Tip};

    fn bin<T: Clone>(l: &Rc<Tree<T>>, x: &T, r: &Rc<Tree<T>>) -> Rc<Tree<T>> {
        Rc::new(Bin(Rc::clone(l), x.clone(), Rc::clone(r)))
    }

    fn splay<T: Ord + Clone>(x: &T, t: &Rc<Tree<T>>) -> Rc<Tree<T>> {
        let Bin(l, y, r) = &**t else { return t.clone() };
        match (x.cmp(y), &**l, &**r) {
            (Ordering::Less, Bin(ll, z, lr), _) => match x.cmp(z) {
                Ordering::Equal => bin(ll, z, &bin(lr, y, r)),
                Ordering::Less => match &*splay(x, ll) {
                    Tip => bin(ll, z, &bin(lr, y, r)),
                    Bin(a, w, b) => bin(a, w, &bin(b, z, &bin(lr, y, r))),
                },
                Ordering::Greater => match &*splay(x, lr) {
                    Tip => bin(ll, z, &bin(lr, y, r)),
                    Bin(a, w, b) => bin(&bin(ll, z, a), w, &bin(b, y, r)),
                },
            },
            (Ordering::Greater, _, Bin(rl, z, rr)) => match x.cmp(z) {
                Ordering::Equal => bin(&bin(l, y, rl), z, rr),
                Ordering::Less => match splay(x, rl).as_ref() {
                    Tip => bin(&bin(l, y, rl), z, rr),
                    Bin(a, w, b) => bin(&bin(l, y, a), w, &bin(b, z, rr)),
                },
                Ordering::Greater => match splay(x, rr).as_ref() {
                    Tip => bin(&bin(l, y, rl), z, rr),
                    Bin(a, w, b) => bin(&bin(&bin(l, y, rl), z, a), w, b),
                },
            },
            _ => t.clone(),
        }
    }

    #[derive(Clone)]
    pub struct Set<T>(Rc<Tree<T>>);

    impl<T: Ord + Clone> Set<T> {
        pub fn empty() -> Self {
            Set(Rc::new(Tip))
        }

        #[amortised]
        pub fn member(&self, x: &T) -> (bool, Self) {
            let t = splay(x, &self.0);
            (matches!(&*t, Bin(_, y, _) if x == y), Set(t))
        }

        #[amortised]
        pub fn with(&self, x: T) -> Self {
            let tip = Rc::new(Tip);
            Set(match &*splay(&x, &self.0) {
                Tip => bin(&tip, &x, &tip),
                Bin(l, y, r) if x < *y => bin(l, &x, &bin(&tip, y, r)),
                Bin(l, y, r) if x > *y => bin(&bin(l, y, &tip), &x, r),
                Bin(l, _, r) => bin(l, &x, r),
            })
        }
    }
}

#[amortised::amortised]
pub mod skew {
    use std::sync::Arc;

    struct Node<T> {
        item: T,
        left: Heap<T>,
        right: Heap<T>,
    }

    pub struct Heap<T>(Option<Arc<Node<T>>>);

    impl<T> Clone for Heap<T> {
        fn clone(&self) -> Self {
            Heap(self.0.clone())
        }
    }

    impl<T: Ord + Clone> Heap<T> {
        pub const EMPTY: Self = Heap(None);

        fn make(item: T, left: Self, right: Self) -> Self {
            Heap(Some(Arc::new(Node { item, left, right })))
        }

        #[amortised]
        pub fn union(&self, other: &Self) -> Self {
            match (&self.0, &other.0) {
                (None, _) => other.clone(),
                (_, None) => self.clone(),
                (Some(a), Some(b)) if a.item <= b.item => {
                    Self::make(a.item.clone(), a.right.union(other), a.left.clone())
                }
                (_, Some(b)) => Self::make(b.item.clone(), b.right.union(self), b.left.clone()),
            }
        }

        #[amortised]
        pub fn with(&self, item: T) -> Self {
            self.union(&Self::make(item, Self::EMPTY, Self::EMPTY))
        }

        #[amortised]
        pub fn split_first(&self) -> Option<(&T, Self)> {
            self.0.as_deref().map(|Node { item, left, right }| (item, left.union(right)))
        }
    }
}
