//! `Rc` and `Arc` trees, where a clone is free.

use proved::*;
use std::rc::Rc;
use std::sync::Arc;

#[amortised::amortised]
mod proved {
    use std::rc::Rc;
    use std::sync::Arc;

    #[derive(Clone)]
    pub struct Local {
        pub key: i64,
        pub left: Option<Rc<Local>>,
        pub right: Option<Rc<Local>>,
    }

    #[derive(Clone)]
    pub struct Atomic {
        pub key: i64,
        pub left: Option<Arc<Atomic>>,
        pub right: Option<Arc<Atomic>>,
    }

    #[derive(Clone)]
    pub enum List {
        Nil,
        Cons(i64, Rc<List>),
    }

    #[amortised]
    pub fn rc_shares(t: &Option<Rc<Local>>) -> (Option<Rc<Local>>, Option<Rc<Local>>) {
        (t.clone(), t.as_ref().and_then(|n| n.left.as_ref().map(Rc::clone)))
    }

    #[amortised]
    pub fn rc_copies_a_path(x: i64, t: &Option<Rc<Local>>) -> Rc<Local> {
        Rc::new(match t {
            None => Local { key: x, left: None, right: None },
            Some(n) => Local { left: Some(rc_copies_a_path(x, &n.left)), ..Local::clone(n) },
        })
    }

    #[amortised]
    pub fn rc_makes_mutable(t: &mut Rc<Local>) -> Rc<Local> {
        let old = Rc::clone(t);
        let n = Rc::make_mut(t);
        n.left = n.right.take();
        old
    }

    #[amortised]
    pub fn rc_unwraps(t: Rc<Local>) -> Option<Rc<Local>> {
        let n = Rc::unwrap_or_clone(t);
        n.left.and_then(rc_unwraps).or(n.right)
    }

    #[amortised]
    pub fn rc_tries(t: Rc<Local>) -> Option<Rc<Local>> {
        match Rc::try_unwrap(t) {
            Ok(n) => n.left,
            Err(shared) => shared.right.clone(),
        }
    }

    #[amortised]
    pub fn rc_owns(mut t: Rc<Local>) -> Option<Rc<Local>> {
        if let Some(n) = Rc::get_mut(&mut t) {
            n.left = None;
        }
        if Rc::strong_count(&t) > 1 { Some(t) } else { Rc::into_inner(t)?.right }
    }

    #[amortised]
    pub fn rc_same(a: Rc<Local>, b: Rc<Local>) -> Rc<Local> {
        if Rc::ptr_eq(&a, &b) { a } else { b }
    }

    #[amortised]
    pub fn arc_shares(t: &Option<Arc<Atomic>>) -> (Option<Arc<Atomic>>, Option<Arc<Atomic>>) {
        (t.clone(), t.as_ref().and_then(|n| n.left.as_ref().map(Arc::clone)))
    }

    #[amortised]
    pub fn arc_copies_a_path(x: i64, t: &Option<Arc<Atomic>>) -> Arc<Atomic> {
        Arc::new(match t {
            None => Atomic { key: x, left: None, right: None },
            Some(n) => Atomic { left: Some(arc_copies_a_path(x, &n.left)), ..Atomic::clone(n) },
        })
    }

    #[amortised]
    pub fn arc_makes_mutable(t: &mut Arc<Atomic>) -> Arc<Atomic> {
        let old = Arc::clone(t);
        let n = Arc::make_mut(t);
        n.left = n.right.take();
        old
    }

    #[amortised]
    pub fn arc_unwraps(t: Arc<Atomic>) -> Option<Arc<Atomic>> {
        let n = Arc::unwrap_or_clone(t);
        n.left.and_then(arc_unwraps).or(n.right)
    }

    #[amortised]
    pub fn arc_tries(t: Arc<Atomic>) -> Option<Arc<Atomic>> {
        match Arc::try_unwrap(t) {
            Ok(n) => n.left,
            Err(shared) => shared.right.clone(),
        }
    }

    #[amortised]
    pub fn arc_same(a: Arc<Atomic>, b: Arc<Atomic>) -> Arc<Atomic> {
        if Arc::ptr_eq(&a, &b) { a } else { b }
    }

    #[amortised]
    pub fn cloned(n: &Local) -> Option<Rc<Local>> {
        n.left.as_ref().or(n.right.as_ref()).cloned()
    }

    #[amortised]
    pub fn doubles(t: Rc<Local>) -> Local {
        Local { key: t.key, left: Some(t.clone()), right: Some(t) }
    }

    #[amortised]
    pub fn drops_while(x: i64, list: &List) -> List {
        match list {
            List::Cons(item, rest) if *item != x => drops_while(x, rest),
            _ => list.clone(),
        }
    }

    #[amortised]
    pub fn walks(x: i64, mut list: Rc<List>) -> Rc<List> {
        while let List::Cons(item, rest) = &*list
            && *item != x
        {
            list = Rc::clone(rest);
        }
        list
    }
}

node_type!(Rc<Local>, |left, key, right| Local { key, left, right });
node_type!(Arc<Atomic>, |left, key, right| Atomic { key, left, right });
tree_type!(List, Rc::new, List::Nil, |rest, item| List::Cons(item, rest), List::Cons(item, rest));

#[test]
fn agree() {
    agree! { "shared.rs":
        rc_shares(&), rc_copies_a_path(_, &), rc_makes_mutable(mut), rc_unwraps(_), rc_tries(_)?, rc_same(_, _)?,
        arc_shares(&), arc_copies_a_path(_, &), arc_makes_mutable(mut), arc_unwraps(_), arc_tries(_)?, arc_same(_, _)?,
        rc_owns(_)?, cloned(&), doubles(_), drops_while(_, &), walks(_, _),
    }
}
