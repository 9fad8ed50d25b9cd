//! Probes and relayed tokens change neither what compiles nor what it does.
#![deny(warnings)]
use amortised::Tree::{self, Leaf, Node};
use amortised::amortised;
use std::cell::RefCell;

#[amortised(pot = "0")]
fn root_or<'a>(t: &'a Tree<i32>, other: &'a i32) -> &'a i32 {
    if let Node(_, key, _) = t { key } else { other }
}

#[amortised(pot = "1")]
fn promoted(t: &Tree<i32>) -> &i32 {
    root_or(t, &-1)
}

macro_rules! with_fragments {
    ($low:expr, $condition:expr) => {
        #[amortised(pot = "0")]
        fn fragments(t: &Tree<i32>, key: i32) -> bool {
            matches!(key, 0..=9) && !$condition || match key { $low..=0 => t.is_leaf(), _ => false }
        }
    };
}
with_fragments!(-1, true || true);

struct Noted<'a>(u8, &'a RefCell<Vec<u8>>);

impl Drop for Noted<'_> {
    fn drop(&mut self) {
        self.1.borrow_mut().push(self.0);
    }
}

#[amortised(pot = "0")]
fn drops(_first: Noted, _: Noted, _t: &Tree<i32>, _last: Noted) {}

fn main() {
    assert_eq!(*promoted(&Leaf), -1);
    assert!(!fragments(&Leaf, 5) && fragments(&Leaf, -1));
    let order = RefCell::new(Vec::new());
    drops(Noted(1, &order), Noted(2, &order), &Leaf, Noted(3, &order));
    assert_eq!(*order.borrow(), [3, 2, 1]);
}
