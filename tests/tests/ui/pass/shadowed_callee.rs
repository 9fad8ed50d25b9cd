//! Where the crate cannot be read, a plain function that shadows a glob-imported annotated one is noticed when it is called.
use amortised::{Tree, amortised};

mod annotated {
    #[amortised::amortised(pot = "0")]
    #[allow(dead_code)]
    pub fn look(_: &amortised::Tree<u8>) {}
}
use annotated::*;

fn look(t: &Tree<u8>) {
    assert_eq!(t.size(), 1);
}

macro_rules! unreadable {
    ($($item:tt)*) => { $($item)* };
}

unreadable! {
    #[amortised(pot = "1")]
    fn caller(t: &Tree<u8>) {
        look(t);
    }
}

fn main() {
    let panic = std::panic::catch_unwind(|| caller(&Tree::Leaf)).unwrap_err();
    assert!(panic.downcast_ref::<String>().unwrap().contains("shadows the annotated one"));
}
