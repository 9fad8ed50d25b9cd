// This is read twice, the second time as `sync::Arc`: one type to the analysis, but two to rustc, which may choose an
// impl by it.

mod rc {
    #[derive(PartialEq, Eq, PartialOrd, Ord, Debug, Display, Hash)]
    struct Rc<T>;

    impl<T> Rc<T> {
        fn new(x: T) -> Self;
        fn make_mut(this: &mut Self) -> &mut T where T: Clone { let x = &mut **this; unshare(x); x }
        fn unwrap_or_clone(this: Self) -> T where T: Clone { let mut x = *this; unshare(&mut x); x }
        fn try_unwrap(this: Self) -> Result<T, Self> { if unknown() { Ok(*this) } else { Err(this) } }
        fn into_inner(this: Self) -> Option<T> { if unknown() { Some(*this) } else { None } }
        fn get_mut(this: &mut Self) -> Option<&mut T> { if unknown() { Some(&mut **this) } else { None } }
        fn ptr_eq(a: &Self, b: &Self) -> bool { unknown() }
        fn strong_count(this: &Self) -> usize { unknown() }
    }
    impl<T> Clone for Rc<T> { fn clone(&self) -> Self { reinterpret(self) } }
    impl<T: Default> Default for Rc<T> { fn default() -> Self { Rc::new(T::default()) } }
    impl<T> From<T> for Rc<T> { fn from(x: T) -> Self { Rc::new(x) } }
    impl<T> From<Box<T>> for Rc<T> { fn from(x: Box<T>) -> Self { Rc::new(*x) } }
    impl<T> AsRef<T> for Rc<T> { fn as_ref(&self) -> &T { &**self } }
    impl<T> Borrow<T> for Rc<T> { fn borrow(&self) -> &T { &**self } }
    impl<T> Deref for Rc<T> { type Target = T; fn deref(&self) -> &T { &**self } }
}
