//! `From`, `Deref`, `Clone` and aliases.

use amortised::amortised;
use std::ops::{Deref, DerefMut};
use std::{io, rc};

struct Node {
    key: u8,
    next: Link,
}
type Link = Option<Box<Node>>;

impl From<u8> for Node {
    fn from(key: u8) -> Self {
        Self { key, next: None }
    }
}

#[amortised(pot = "1")]
fn push(link: &mut Link, key: u8) {
    let mut node: Node = key.into();
    node.next = link.take();
    *link = Option::from(Box::from(node));
}

#[amortised(pot = "0")]
fn by_name(node: &mut Box<Node>) -> u8 {
    node.deref_mut().key += 1;
    Deref::deref(&*node).key
}

#[amortised(pot = "|link| - 1")]
fn checked(link: &Link) -> io::Result<usize> {
    let Some(node) = link else { return Ok(0) };
    if node.key == 0 { Err(io::Error::other("zero")) } else { Ok(checked(&node.next)? + 1) }
}

type Shared<T> = rc::Rc<T>;

struct Cons {
    key: u8,
    next: Option<Shared<Cons>>,
}

impl Clone for Cons {
    fn clone(&self) -> Self {
        Self { key: self.key, next: self.next.clone() }
    }
}

#[amortised(pot = "1")]
fn raise(cons: &mut Shared<Cons>) {
    Shared::make_mut(cons).key += 1;
}

#[amortised(pot = "0")]
fn copy_tail(to: &mut Cons, from: &Cons) {
    to.next.clone_from(&from.next);
}

#[test]
fn they_run() {
    let mut link = None;
    (1..4).for_each(|key| push(&mut link, key));
    assert_eq!((checked(&link).unwrap(), by_name(link.as_mut().unwrap())), (3, 4));
    let mut first = Shared::new(Cons { key: 1, next: None });
    let mut second = Cons { key: 0, next: Some(first.clone()) };
    raise(&mut first);
    assert_eq!((first.key, second.next.as_ref().unwrap().key), (2, 1));
    copy_tail(&mut second, &first);
    assert!(second.next.is_none());
}
