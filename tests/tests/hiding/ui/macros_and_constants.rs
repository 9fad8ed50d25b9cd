//! Macros and constants under names that the analysis takes for something else.
macro_rules! unreadable { ($($item:tt)*) => { $($item)* } } unreadable! {
mod assertion {
    use amortised::{Tree, amortised};

    macro_rules! assert {
        ($condition:expr) => {};
    }

    #[amortised(pot = "0")]
    fn f(t: &Tree<u8>) -> usize {
        assert!(false);
        t.size()
    }
}

mod constant {
    use amortised::{Tree, amortised};

    #[allow(non_upper_case_globals)]
    const zero: u8 = 0;

    #[amortised(pot = "0")]
    fn f(t: &Tree<u8>, k: u8) -> usize {
        match k {
            zero => 0,
            _ => t.size(),
        }
    }
}

mod variable {
    use amortised::{Tree, amortised};

    #[amortised(pot = "0")]
    #[allow(non_snake_case)]
    fn f(t: &Tree<u8>) -> usize {
        let mut deep = false;
        match &mut deep {
            Deep => *Deep = true,
        }
        if deep { t.size() } else { 0 }
    }
}

mod swallowed {
    use amortised::{Tree, amortised};

    macro_rules! trace {
        ($($anything:tt)*) => {};
    }

    fn trace(_: &Tree<u8>) {}

    #[amortised(pot = "0")]
    fn f(t: &Tree<u8>) -> usize {
        trace(t);
        t.size()
    }
}

#[amortised::amortised]
#[rewrite]
mod rewritten {
    #[amortised]
    fn f() {}
}

fn main() {}
}
