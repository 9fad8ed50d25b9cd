//! Impls that an annotated module cannot see.
macro_rules! unreadable { ($($item:tt)*) => { $($item)* } } unreadable! {
use amortised::amortised;

#[amortised]
mod boxed {
    pub struct List {
        pub next: Option<Box<List>>,
    }

    pub trait Length {
        fn length(&self) -> usize;
    }

    impl Length for List {
        fn length(&self) -> usize {
            0
        }
    }

    #[amortised(pot = "1")]
    pub fn f(list: &List) -> usize {
        list.length()
    }
}

impl boxed::List {
    fn length(&self) -> usize {
        self.next.as_ref().map_or(1, |next| next.length() + 1)
    }
}

#[amortised]
mod shared {
    pub struct List {
        pub next: Option<std::rc::Rc<List>>,
    }

    #[amortised(pot = "0")]
    pub fn f(list: &List) -> List {
        list.clone()
    }
}

impl Clone for shared::List {
    fn clone(&self) -> Self {
        Self { next: self.next.as_deref().map(|next| next.clone().into()) }
    }
}

fn main() {}
}
