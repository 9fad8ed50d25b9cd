#![allow(dead_code)]
use amortised::Tree::{self, Node};
use amortised::amortised;

#[amortised]
fn by_iterator(t: &Tree<u8>) -> usize {
    (0..3).map(|_| by_iterator(t)).sum()
}

#[amortised]
fn by_macro(t: &Tree<u8>) {
    dbg!(t);
}

#[amortised]
fn by_pointer(t: &Tree<u8>, visit: fn(&Tree<u8>)) {
    visit(t);
}

#[amortised]
fn by_for(t: &mut Tree<u8>, rounds: usize) {
    for _ in 0..rounds {
        if let Node(left, _, right) = t {
            std::mem::swap(left, right);
        }
    }
}

#[amortised]
mod elsewhere {
    use std::{cell::RefCell, rc::Rc};

    pub struct Arena {
        nodes: Vec<(usize, usize)>,
    }

    pub struct Shared {
        next: Option<Rc<RefCell<Shared>>>,
    }

    pub struct Rose {
        children: Vec<Rose>,
    }

    impl Arena {
        #[amortised]
        fn left(&self, node: usize) -> usize {
            self.nodes[node].0
        }
    }

    impl Shared {
        #[amortised]
        fn is_last(&self) -> bool {
            self.next.is_none()
        }
    }

    impl Rose {
        #[amortised]
        fn degree(&self) -> usize {
            self.children.len()
        }
    }
}

fn main() {}
