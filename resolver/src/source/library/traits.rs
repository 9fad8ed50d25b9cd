// The standard traits whose methods rustc may choose for the user's types.

mod clone {
    trait Clone {
        fn clone(&self) -> Self;
        fn clone_from(&mut self, source: &Self) { *self = Self::clone(source) }
    }
    impl<T> Clone for &T { fn clone(&self) -> Self { *self } }
}

mod default {
    trait Default { fn default() -> Self; }
}

mod marker {
    trait Copy: Clone {}
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, Debug, Hash)]
    struct PhantomData<T>;
}

mod cmp {
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Hash)]
    enum Ordering { Less = -1, Equal, Greater }

    impl Ordering {
        fn is_lt(self) -> bool { self == Less }
        fn is_gt(self) -> bool { self == Greater }
        fn is_eq(self) -> bool { self == Equal }
        fn is_ne(self) -> bool { self != Equal }
        fn is_le(self) -> bool { self != Greater }
        fn is_ge(self) -> bool { self != Less }
        fn reverse(self) -> Self { match self { Less => Greater, Equal => Equal, Greater => Less } }
        fn then(self, other: Self) -> Self { match self { Equal => other, decided => decided } }
        fn then_with<F: FnOnce() -> Self>(self, f: F) -> Self { match self { Equal => f(), decided => decided } }
    }

    fn max<T: Ord>(a: T, b: T) -> T { <T as Ord>::max(a, b) }
    fn min<T: Ord>(a: T, b: T) -> T { <T as Ord>::min(a, b) }

    trait PartialEq<R = Self> {
        fn eq(&self, other: &R) -> bool;
        fn ne(&self, other: &R) -> bool { !Self::eq(self, other) }
    }
    trait Eq: PartialEq {}
    trait PartialOrd<R = Self>: PartialEq<R> {
        fn partial_cmp(&self, other: &R) -> Option<Ordering>;
        fn lt(&self, other: &R) -> bool { matches!(Self::partial_cmp(self, other), Some(Less)) }
        fn le(&self, other: &R) -> bool { matches!(Self::partial_cmp(self, other), Some(Less | Equal)) }
        fn gt(&self, other: &R) -> bool { matches!(Self::partial_cmp(self, other), Some(Greater)) }
        fn ge(&self, other: &R) -> bool { matches!(Self::partial_cmp(self, other), Some(Greater | Equal)) }
    }
    trait Ord: Eq + PartialOrd {
        fn cmp(&self, other: &Self) -> Ordering;
        fn max(self, other: Self) -> Self;
        fn min(self, other: Self) -> Self;
        fn clamp(self, least: Self, most: Self) -> Self;
    }
}

mod convert {
    trait From<T> { fn from(x: T) -> Self; }
    trait Into<T> { fn into(self) -> T; }
    trait TryInto<T> { fn try_into(self) -> _; }
    trait AsRef<T> { fn as_ref(&self) -> &T; }
    trait AsMut<T> { fn as_mut(&mut self) -> &mut T; }

    impl<T> From<T> for T { fn from(x: T) -> T { x } }
    impl<T, U: From<T>> Into<U> for T { fn into(self) -> U { <U as From<T>>::from(self) } }
    impl<T, U> TryInto<U> for T {}
    impl<U, T: AsRef<U>> AsRef<U> for &T { fn as_ref(&self) -> &U { <T as AsRef<U>>::as_ref(*self) } }
    impl<U, T: AsRef<U>> AsRef<U> for &mut T { fn as_ref(&self) -> &U { <T as AsRef<U>>::as_ref(&**self) } }
    impl<U, T: AsMut<U>> AsMut<U> for &mut T { fn as_mut(&mut self) -> &mut U { <T as AsMut<U>>::as_mut(&mut **self) } }
}

mod borrow {
    trait Borrow<T> { fn borrow(&self) -> &T; }
    trait BorrowMut<T>: Borrow<T> { fn borrow_mut(&mut self) -> &mut T; }
    trait ToOwned { type Owned; fn to_owned(&self) -> Self::Owned; fn clone_into(&self) -> _; }

    impl<T> Borrow<T> for T { fn borrow(&self) -> &T { self } }
    impl<T> Borrow<T> for &T { fn borrow(&self) -> &T { *self } }
    impl<T> Borrow<T> for &mut T { fn borrow(&self) -> &T { &**self } }
    impl<T> BorrowMut<T> for T { fn borrow_mut(&mut self) -> &mut T { self } }
    impl<T> BorrowMut<T> for &mut T { fn borrow_mut(&mut self) -> &mut T { &mut **self } }
    impl<T: Clone> ToOwned for T { type Owned = T; fn to_owned(&self) -> T { T::clone(self) } }
}

mod ops {
    trait Deref { type Target; fn deref(&self) -> &Self::Target; }
    trait DerefMut: Deref { fn deref_mut(&mut self) -> &mut Self::Target; }
    trait Index<I> { type Output; fn index(&self, index: I) -> &Self::Output; }
    trait IndexMut<I>: Index<I> { fn index_mut(&mut self, index: I) -> &mut Self::Output; }
    trait Drop {}
    trait FnOnce<A> { type Output; }
    trait FnMut<A>: FnOnce<A> {}
    trait Fn<A>: FnMut<A> {}
    trait Not { type Output; fn not(self) -> Self::Output; }
    trait Neg { type Output; fn neg(self) -> Self::Output; }

    impl<T> Deref for &T { type Target = T; fn deref(&self) -> &T { *self } }
    impl<T> Deref for &mut T { type Target = T; fn deref(&self) -> &T { &**self } }
    impl<T> DerefMut for &mut T { fn deref_mut(&mut self) -> &mut T { &mut **self } }
    trait Add<R = Self> { type Output; fn add(self, other: R) -> Self::Output; }
    trait AddAssign<R = Self> { fn add_assign(&mut self, other: R); }
    trait Sub<R = Self> { type Output; fn sub(self, other: R) -> Self::Output; }
    trait SubAssign<R = Self> { fn sub_assign(&mut self, other: R); }
    trait Mul<R = Self> { type Output; fn mul(self, other: R) -> Self::Output; }
    trait MulAssign<R = Self> { fn mul_assign(&mut self, other: R); }
    trait Div<R = Self> { type Output; fn div(self, other: R) -> Self::Output; }
    trait DivAssign<R = Self> { fn div_assign(&mut self, other: R); }
    trait Rem<R = Self> { type Output; fn rem(self, other: R) -> Self::Output; }
    trait RemAssign<R = Self> { fn rem_assign(&mut self, other: R); }
    trait BitAnd<R = Self> { type Output; fn bitand(self, other: R) -> Self::Output; }
    trait BitAndAssign<R = Self> { fn bitand_assign(&mut self, other: R); }
    trait BitOr<R = Self> { type Output; fn bitor(self, other: R) -> Self::Output; }
    trait BitOrAssign<R = Self> { fn bitor_assign(&mut self, other: R); }
    trait BitXor<R = Self> { type Output; fn bitxor(self, other: R) -> Self::Output; }
    trait BitXorAssign<R = Self> { fn bitxor_assign(&mut self, other: R); }
    trait Shl<R = Self> { type Output; fn shl(self, other: R) -> Self::Output; }
    trait ShlAssign<R = Self> { fn shl_assign(&mut self, other: R); }
    trait Shr<R = Self> { type Output; fn shr(self, other: R) -> Self::Output; }
    trait ShrAssign<R = Self> { fn shr_assign(&mut self, other: R); }
}

mod iter {
    trait Iterator {
        type Item;
        fn next(&mut self) -> Option<Self::Item>;
        fn by_ref(&mut self) -> &mut Self { self }
        fn size_hint(&self) -> _;
        fn nth(&mut self) -> _; fn all(&mut self) -> _; fn any(&mut self) -> _; fn find(&mut self) -> _;
        fn find_map(&mut self) -> _; fn position(&mut self) -> _; fn rposition(&mut self) -> _;
        fn try_fold(&mut self) -> _; fn try_for_each(&mut self) -> _;
        fn count(self) -> _; fn last(self) -> _; fn step_by(self) -> _; fn chain(self) -> _; fn zip(self) -> _;
        fn map(self) -> _; fn for_each(self) -> _; fn filter(self) -> _; fn filter_map(self) -> _;
        fn enumerate(self) -> _; fn peekable(self) -> _; fn skip_while(self) -> _; fn take_while(self) -> _;
        fn map_while(self) -> _; fn skip(self) -> _; fn take(self) -> _; fn scan(self) -> _; fn flat_map(self) -> _;
        fn flatten(self) -> _; fn fuse(self) -> _; fn inspect(self) -> _; fn collect(self) -> _;
        fn partition(self) -> _; fn fold(self) -> _; fn reduce(self) -> _; fn max(self) -> _; fn min(self) -> _;
        fn max_by_key(self) -> _; fn max_by(self) -> _; fn min_by_key(self) -> _; fn min_by(self) -> _;
        fn rev(self) -> _; fn unzip(self) -> _; fn copied(self) -> _; fn cloned(self) -> _; fn cycle(self) -> _;
        fn sum(self) -> _; fn product(self) -> _; fn cmp(self) -> _; fn partial_cmp(self) -> _; fn eq(self) -> _;
        fn ne(self) -> _; fn lt(self) -> _; fn le(self) -> _; fn gt(self) -> _; fn ge(self) -> _;
        fn is_sorted(self) -> _; fn is_sorted_by(self) -> _; fn is_sorted_by_key(self) -> _;
    }
    trait DoubleEndedIterator: Iterator {
        fn next_back(&mut self) -> Option<Self::Item>;
        fn nth_back(&mut self) -> _; fn rfind(&mut self) -> _; fn try_rfold(&mut self) -> _; fn rfold(self) -> _;
    }
    trait ExactSizeIterator: Iterator { fn len(&self) -> usize; }
    trait IntoIterator { type Item; type IntoIter: Iterator<Item = Self::Item>; fn into_iter(self) -> Self::IntoIter; }
    trait Extend<A> { fn extend<I: IntoIterator<Item = A>>(&mut self, items: I); }

    impl<I: Iterator> Iterator for &mut I { type Item = I::Item; fn next(&mut self) -> Option<I::Item> { I::next(&mut **self) } }
    impl<I: Iterator> Iterator for Box<I> { type Item = I::Item; fn next(&mut self) -> Option<I::Item> { I::next(&mut **self) } }
    impl<I: Iterator> IntoIterator for I { type Item = I::Item; type IntoIter = I; fn into_iter(self) -> I { self } }
}

mod fmt {
    type Result = Result<(), Error>;
    trait Debug { fn fmt(&self, f: &mut Formatter) -> Result<(), Error>; }
    trait Display { fn fmt(&self, f: &mut Formatter) -> Result<(), Error>; }
}

mod string {
    trait ToString { fn to_string(&self) -> String; }
    impl<T: Display> ToString for T {}
}

mod hash {
    trait Hash { fn hash<H>(&self, state: &mut H); }
}

mod any {
    trait Any { fn type_id(&self) -> _; }
    impl<T> Any for T {}
}

mod io {
    type Result<T> = Result<T, Error>;
    trait Read { fn take(self) -> _; fn bytes(self) -> _; fn chain(self) -> _; }
    trait BufRead: Read { fn split(self) -> _; fn lines(self) -> _; }
    impl<R: Read> Read for &mut R {}
    impl<R: Read> Read for Box<R> {}
    impl<R: BufRead> BufRead for &mut R {}
    impl<R: BufRead> BufRead for Box<R> {}
}
