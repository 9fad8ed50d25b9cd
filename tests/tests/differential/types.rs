//! The ways to define a tree.

use crate::values::{Arguments, Input, Model, Output, fold, model};
use proved::*;

#[amortised::amortised]
mod proved {
    use std::mem;

    pub enum Tree {
        Leaf,
        Node(Box<Tree>, i64, Box<Tree>),
    }

    pub enum Named {
        Fork { key: i64, low: Box<Named>, high: Box<Named> },
        Nil,
    }

    pub enum Slot {
        Empty,
        Full(Box<Inner>),
    }

    pub struct Inner {
        pub low: Slot,
        pub high: Slot,
        pub key: i64,
    }

    pub struct Entry<K, V> {
        pub before: Option<Box<Self>>,
        pub key: K,
        pub after: Option<Box<Self>>,
        pub value: V,
        pub visits: usize,
    }

    pub struct Newtype(pub Option<Box<Branch>>);

    pub struct Branch(pub i64, pub Newtype, pub Newtype);

    pub enum List {
        Nil,
        Cons(i64, Box<List>),
    }

    pub struct Stack {
        pub head: Option<Box<Cell>>,
    }

    pub struct Cell {
        pub item: i64,
        pub next: Stack,
    }

    pub struct Queue {
        pub front: List,
        pub back: List,
    }

    #[amortised]
    pub fn own_enum(t: Tree) -> Tree {
        match t {
            Tree::Node(l, k, r) => Tree::Node(r, k, Box::new(own_enum(*l))),
            Tree::Leaf => Tree::Leaf,
        }
    }

    #[amortised]
    pub fn struct_variants(x: i64, t: &mut Named) {
        match t {
            Named::Fork { key, low, .. } if x < *key => struct_variants(x, low),
            Named::Fork { high, .. } => struct_variants(x, high),
            Named::Nil => *t = Named::Fork { key: x, low: Box::new(Named::Nil), high: Box::new(Named::Nil) },
        }
    }

    #[amortised]
    pub fn empty_or_full(t: &mut Slot) -> Option<i64> {
        let Slot::Full(n) = t else { return None };
        if let Slot::Full(_) = n.low {
            return empty_or_full(&mut n.low);
        }
        let key = n.key;
        *t = mem::replace(&mut n.high, Slot::Empty);
        Some(key)
    }

    #[amortised]
    pub fn payloads<K: Ord, V>(n: &mut Entry<K, V>, key: K, value: V) -> Option<V> {
        n.visits += 1;
        if key == n.key {
            return Some(mem::replace(&mut n.value, value));
        }
        mem::swap(&mut n.before, &mut n.after);
        payloads(n.before.as_mut()?, key, value)
    }

    #[amortised]
    pub fn newtypes(x: i64, t: Newtype) -> Newtype {
        Newtype(t.0.and_then(|n| {
            let Branch(key, left, right) = *n;
            if key < x { newtypes(x, right).0 } else { Some(Box::new(Branch(key, newtypes(x, left), right))) }
        }))
    }

    #[amortised]
    pub fn reverses(list: List, onto: List) -> List {
        match list {
            List::Nil => onto,
            List::Cons(item, rest) => reverses(*rest, List::Cons(item, Box::new(onto))),
        }
    }

    #[amortised]
    pub fn appends(stack: &mut Stack, other: Stack) {
        match &mut stack.head {
            Some(cell) => appends(&mut cell.next, other),
            None => *stack = other,
        }
    }

    #[amortised(pot = "|queue.back| + 1", result = "|queue.back|")]
    pub fn dequeues(queue: &mut Queue) -> Option<i64> {
        if let List::Nil = queue.front {
            queue.front = reverses(mem::replace(&mut queue.back, List::Nil), List::Nil);
        }
        let List::Cons(item, rest) = mem::replace(&mut queue.front, List::Nil) else { return None };
        queue.front = *rest;
        Some(item)
    }
}

tree_type!(Tree, Box::new, Tree::Leaf, |l, k, r| Tree::Node(l, k, r), Tree::Node(l, k, r));
tree_type!(
    Named,
    Box::new,
    Named::Nil,
    |l, key, r| Named::Fork { key, low: l, high: r },
    Named::Fork { key, low: l, high: r }
);
tree_type!(List, Box::new, List::Nil, |rest, item| List::Cons(item, rest), List::Cons(item, rest));
node_type!(Box<Entry<i64, i64>>, |before, key, after| Entry { before, key, after, value: key, visits: 0 });

impl Input for Slot {
    fn draw(arguments: &mut Arguments) -> Self {
        fold(arguments.tree(0, false), || Slot::Empty, |low, key, high| Slot::Full(Box::new(Inner { low, high, key })))
    }
}

impl Output for Slot {
    fn trees(value: Option<&Self>) -> Vec<Model> {
        let Some(Slot::Full(n)) = value else { return vec![Model::Leaf] };
        vec![Model::node(model(&n.low), n.key, model(&n.high))]
    }
}

impl Input for Newtype {
    fn draw(arguments: &mut Arguments) -> Self {
        fold(arguments.tree(0, false), || Self(None), |l, key, r| Self(Some(Box::new(Branch(key, l, r)))))
    }
}

impl Output for Newtype {
    fn trees(value: Option<&Self>) -> Vec<Model> {
        let Some(Self(Some(n))) = value else { return vec![Model::Leaf] };
        vec![Model::node(model(&n.1), n.0, model(&n.2))]
    }
}

impl Input for Stack {
    fn draw(arguments: &mut Arguments) -> Self {
        let push = |next, item, _| Self { head: Some(Box::new(Cell { item, next })) };
        fold(arguments.tree(0, true), || Self { head: None }, push)
    }
}

impl Output for Stack {
    fn trees(value: Option<&Self>) -> Vec<Model> {
        let Some(Self { head: Some(cell) }) = value else { return vec![Model::Leaf] };
        vec![Model::node(model(&cell.next), cell.item, Model::Leaf)]
    }
}

impl Input for Queue {
    fn draw(arguments: &mut Arguments) -> Self {
        Self { front: Input::draw(arguments), back: Input::draw(arguments) }
    }
}

impl Output for Queue {
    fn trees(value: Option<&Self>) -> Vec<Model> {
        Output::trees(value.map(|queue| (&queue.front, &queue.back)).as_ref())
    }
}

#[test]
fn agree() {
    agree! { "types.rs":
        own_enum(_), struct_variants(_, mut), empty_or_full(mut), payloads(mut, _, _), newtypes(_, _), reverses(_, _),
        appends(mut, _), dequeues(mut),
    }
}
