//! `impl` blocks, trait impls and wrappers.

use crate::values::{Arguments, Input, Model, Output};
use proved::*;

#[amortised::amortised]
mod proved {
    pub struct Node {
        pub key: i64,
        pub left: Link,
        pub right: Link,
    }

    pub type Link = Option<Box<Node>>;

    pub struct Heap {
        pub root: Link,
        pub len: usize,
    }

    pub struct Pair(pub Link, pub Link);

    pub trait Prune {
        fn prune(&mut self);
    }

    impl Node {
        fn new(key: i64) -> Self {
            Self { key, left: None, right: None }
        }

        fn merge(a: Link, b: Link) -> Link {
            match (a, b) {
                (None, t) | (t, None) => t,
                (Some(a), Some(b)) => {
                    let (mut top, other) = if a.key <= b.key { (a, b) } else { (b, a) };
                    (top.left, top.right) = (Self::merge(top.right, Some(other)), top.left);
                    Some(top)
                }
            }
        }

        #[amortised]
        pub fn by_value(self) -> Link {
            Self::merge(self.left, self.right)
        }

        #[amortised]
        pub fn by_box(mut self: Box<Self>) -> Box<Self> {
            let Some(left) = self.left.take() else { return self };
            let mut least = left.by_box();
            self.left = least.right.take();
            least.right = Some(self);
            least
        }

        #[amortised]
        pub fn by_reference(&self) -> &Self {
            self.left.as_deref().map_or(self, Self::by_reference)
        }

        #[amortised]
        pub fn by_mutable(&mut self, key: i64) {
            let slot = if key < self.key { &mut self.left } else { &mut self.right };
            match slot {
                Some(child) => child.by_mutable(key),
                None => *slot = Some(Box::new(Node::new(key))),
            }
        }
    }

    impl Prune for Node {
        #[amortised]
        fn prune(&mut self) {
            self.left = None;
            if let Some(right) = &mut self.right {
                right.prune();
            }
        }
    }

    impl Heap {
        #[amortised]
        pub fn empty() -> Self {
            Heap { root: None, len: 0 }
        }

        #[amortised]
        pub fn push(&mut self, key: i64) {
            self.len += 1;
            self.root = Node::merge(self.root.take(), Some(Box::new(Node::new(key))));
        }

        #[amortised]
        pub fn pop(&mut self) -> Option<i64> {
            let top = self.root.take()?;
            self.len -= 1;
            self.root = Node::merge(top.left, top.right);
            Some(top.key)
        }

        #[amortised]
        pub fn meld(self, other: Self) -> Self {
            Self { len: self.len + other.len, root: Node::merge(self.root, other.root) }
        }

        #[amortised]
        pub fn stored_length(&mut self) {
            if self.len.is_multiple_of(2) {
                self.pop();
            }
        }

        #[amortised]
        pub fn resets(&mut self) -> Self {
            std::mem::replace(self, Self::empty())
        }
    }

    impl Iterator for Heap {
        type Item = i64;

        #[amortised]
        fn next(&mut self) -> Option<i64> {
            self.pop()
        }
    }

    impl Pair {
        #[amortised]
        pub fn shifts(&mut self) {
            let Pair(from, to) = self;
            if let Some(mut n) = from.take() {
                *from = std::mem::replace(&mut n.left, to.take());
                *to = Some(n);
            }
        }
    }
}

node_type!(Box<Node>, |left, key, right| Node { key, left, right });

impl Input for Heap {
    fn draw(arguments: &mut Arguments) -> Self {
        Self { root: Input::draw(arguments), len: 1 + i64::draw(arguments) as usize }
    }
}

impl Output for Heap {
    fn trees(value: Option<&Self>) -> Vec<Model> {
        Link::trees(value.map(|heap| &heap.root))
    }
}

impl Input for Pair {
    fn draw(arguments: &mut Arguments) -> Self {
        Self(Input::draw(arguments), Input::draw(arguments))
    }
}

impl Output for Pair {
    fn trees(value: Option<&Self>) -> Vec<Model> {
        Output::trees(value.map(|pair| (&pair.0, &pair.1)).as_ref())
    }
}

#[test]
fn agree() {
    agree! { "methods.rs":
        Node::by_value(_), Node::by_box(_), Node::by_reference(&), Node::by_mutable(mut, _), Node::prune(mut),
        Heap::empty(), Heap::push(mut, _), Heap::pop(mut), Heap::meld(_, _), Heap::stored_length(mut)?,
        Heap::resets(mut), Heap::next(mut), Pair::shifts(mut),
    }
}
