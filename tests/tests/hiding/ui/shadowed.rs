//! Standard names that mean something else.
macro_rules! unreadable { ($($item:tt)*) => { $($item)* } } unreadable! {
mod function {
    use amortised::{Tree, amortised};

    fn drop(t: Tree<u8>) {
        let _ = t.size();
    }

    #[amortised(pot = "0")]
    fn f(t: Tree<u8>) {
        drop(t);
    }
}

mod pointer {
    use amortised::{Tree, amortised};

    struct Box;

    impl Box {
        fn new<T: Clone>(t: T) -> std::boxed::Box<T> {
            t.clone().into()
        }
    }

    #[amortised(pot = "0")]
    fn f(t: Tree<u8>) {
        let _ = Box::new(t);
    }
}

mod alias {
    use amortised::{Tree, amortised};

    type Set = Tree<u8>;

    #[amortised(pot = "0")]
    fn f(_t: &Tree<u8>, set: &Set) -> usize {
        set.size()
    }
}

mod boxed_alias {
    use amortised::{Tree, amortised};

    type Link = Box<Tree<u8>>;

    #[amortised(pot = "0")]
    fn f(_t: &Tree<u8>, link: &Link) -> usize {
        link.size()
    }
}

mod method {
    use amortised::amortised;

    pub enum Tree {
        Leaf,
        Node(Box<Tree>, u8, Box<Tree>),
    }

    impl Tree {
        pub fn is_leaf(&self) -> bool {
            matches!(self, Tree::Node(left, ..) if left.is_leaf())
        }
    }

    #[amortised(pot = "0")]
    fn f(t: &Tree) -> bool {
        t.is_leaf()
    }
}

mod second_tree {
    use amortised::{Tree, amortised};

    #[amortised(pot = "0")]
    fn f(_t: &Tree<u8>, u: &crate::method::Tree) -> bool {
        u.is_leaf()
    }
}

mod rival {
    use amortised::{Tree, amortised};

    trait Slow {
        fn is_leaf(self) -> bool;
    }

    impl Slow for Tree<u8> {
        fn is_leaf(self) -> bool {
            self.size() == 1
        }
    }

    #[amortised(pot = "0")]
    fn f(t: Tree<u8>) -> bool {
        t.is_leaf()
    }
}

fn main() {}
}
