//! Associated types, traits on the link, and the crate's own iterator.

use amortised::amortised;
use std::ops::Add;

struct Node {
    key: u8,
    next: Link,
}
type Link = Option<Box<Node>>;

struct List(Link);

trait Linked {
    fn length(&self) -> usize;

    fn twice(&self) -> usize {
        Self::length(self) + self.length()
    }
}

impl Linked for Link {
    #[amortised(pot = "|self| - 1")]
    fn length(&self) -> usize {
        self.as_ref().map_or(0, |node| Self::length(&node.next) + 1)
    }
}

impl Add<u8> for List {
    type Output = Self;

    #[amortised(pot = "0")]
    fn add(self, key: u8) -> Self::Output {
        Self(Some(Box::new(Node { key, next: self.0 })))
    }
}

struct Keys<'a>(Option<&'a Node>);

impl Iterator for Keys<'_> {
    type Item = u8;

    fn next(&mut self) -> Option<Self::Item> {
        let node = self.0?;
        self.0 = node.next.as_deref();
        Some(node.key)
    }
}

impl List {
    #[amortised(pot = "2|self| + 1")]
    fn doubled(&self) -> usize {
        self.0.twice()
    }

    #[amortised(pot = "2|self| - 1")]
    fn sum(&self) -> u8 {
        let mut sum = 0;
        for key in Keys(self.0.as_deref()) {
            sum += key;
        }
        sum
    }
}

#[test]
fn they_run() {
    let list = List(None) + 1 + 2;
    assert_eq!((list.doubled(), list.sum()), (4, 3));
}
