// The library: what the analysis knows of `std` and `amortised`. It is read like the user's crate and never compiled.
//
// A body is inlined at no cost. A function without one is a primitive of `flow`. One that returns `_` is code that is
// not analysed: it is listed because rustc may choose it before a method of the user's. Every name here is in scope
// everywhere here. To add a method, add its body, a proved case and a refused twin.

mod primitive {
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, Debug, Display, Hash)]
    enum bool { #[default] False, True }

    impl bool {
        fn then<T, F: FnOnce() -> T>(self, f: F) -> Option<T> { if self { Some(f()) } else { None } }
        fn then_some<T>(self, x: T) -> Option<T> { if self { Some(x) } else { None } }
    }
}

mod option {
    #[derive(Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Hash)]
    enum Option<T> { None, Some(T) }

    impl<T> Option<T> {
        fn is_some(&self) -> bool { match self { Some(_) => true, None => false } }
        fn is_none(&self) -> bool { match self { Some(_) => false, None => true } }
        fn is_some_and(self, f: impl FnOnce(T) -> bool) -> bool { match self { Some(x) => f(x), None => false } }
        fn is_none_or(self, f: impl FnOnce(T) -> bool) -> bool { match self { Some(x) => f(x), None => true } }
        fn as_ref(&self) -> Option<&T> { reinterpret(self) }
        fn as_mut(&mut self) -> Option<&mut T> { match self { Some(x) => Some(x), None => None } }
        fn as_deref(&self) -> Option<&T::Target> where T: Deref { match self { Some(x) => Some(T::deref(x)), None => None } }
        fn as_deref_mut(&mut self) -> Option<&mut T::Target> where T: DerefMut { match self { Some(x) => Some(T::deref_mut(x)), None => None } }
        fn unwrap(self) -> T { match self { Some(x) => x, None => abort() } }
        fn expect(self, message: &str) -> T { match self { Some(x) => x, None => abort() } }
        fn unwrap_or(self, other: T) -> T { match self { Some(x) => x, None => other } }
        fn unwrap_or_else<F: FnOnce() -> T>(self, f: F) -> T { match self { Some(x) => x, None => f() } }
        fn unwrap_or_default(self) -> T where T: Default { match self { Some(x) => x, None => T::default() } }
        fn map<U, F: FnOnce(T) -> U>(self, f: F) -> Option<U> { match self { Some(x) => Some(f(x)), None => None } }
        fn map_or<U, F: FnOnce(T) -> U>(self, other: U, f: F) -> U { match self { Some(x) => f(x), None => other } }
        fn map_or_else<U, G: FnOnce() -> U, F: FnOnce(T) -> U>(self, g: G, f: F) -> U { match self { Some(x) => f(x), None => g() } }
        fn inspect<F: FnOnce(&T)>(self, f: F) -> Self { if let Some(x) = &self { f(x); } self }
        fn filter<F: FnOnce(&T) -> bool>(self, f: F) -> Self { match self { Some(x) if f(&x) => Some(x), _ => None } }
        fn and<U>(self, other: Option<U>) -> Option<U> { match self { Some(_) => other, None => None } }
        fn and_then<U, F: FnOnce(T) -> Option<U>>(self, f: F) -> Option<U> { match self { Some(x) => f(x), None => None } }
        fn or(self, other: Self) -> Self { match self { Some(x) => Some(x), None => other } }
        fn or_else<F: FnOnce() -> Self>(self, f: F) -> Self { match self { Some(x) => Some(x), None => f() } }
        fn xor(self, other: Self) -> Self { match (self, other) { (Some(x), None) | (None, Some(x)) => Some(x), _ => None } }
        fn zip<U>(self, other: Option<U>) -> Option<(T, U)> { match (self, other) { (Some(x), Some(y)) => Some((x, y)), _ => None } }
        fn ok_or<E>(self, error: E) -> Result<T, E> { match self { Some(x) => Ok(x), None => Err(error) } }
        fn ok_or_else<E, F: FnOnce() -> E>(self, f: F) -> Result<T, E> { match self { Some(x) => Ok(x), None => Err(f()) } }
        fn take(&mut self) -> Self { let old = *self; *self = None; old }
        fn take_if<F: FnOnce(&mut T) -> bool>(&mut self, f: F) -> Self { if match self { Some(x) => f(x), None => false } { self.take() } else { None } }
        fn replace(&mut self, x: T) -> Self { replace(self, Some(x)) }
        fn insert(&mut self, x: T) -> &mut T { *self = Some(x); let Some(x) = self; x }
        fn get_or_insert(&mut self, x: T) -> &mut T { if let None = self { *self = Some(x); } let Some(x) = self; x }
        fn get_or_insert_with<F: FnOnce() -> T>(&mut self, f: F) -> &mut T { if let None = self { *self = Some(f()); } let Some(x) = self; x }
        fn get_or_insert_default(&mut self) -> &mut T where T: Default { if let None = self { *self = Some(T::default()); } let Some(x) = self; x }
        fn iter(&self) -> _; fn iter_mut(&mut self) -> _; fn as_slice(&self) -> _; fn as_mut_slice(&mut self) -> _;
        fn as_pin_ref(self) -> _; fn as_pin_mut(self) -> _; fn unwrap_unchecked(self) -> _; fn transpose(self) -> _;
    }
    impl<T> Option<Option<T>> {
        fn flatten(self) -> Option<T> { match self { Some(x) => x, None => None } }
    }
    impl<T, U> Option<(T, U)> {
        fn unzip(self) -> (Option<T>, Option<U>) { match self { Some((x, y)) => (Some(x), Some(y)), None => (None, None) } }
    }
    impl<T> Option<&T> {
        fn copied(self) -> Option<T> { reinterpret(self) }
        fn cloned(self) -> Option<T> where T: Clone { match self { Some(x) => Some(T::clone(x)), None => None } }
    }
    impl<T> Option<&mut T> {
        fn copied(self) -> Option<T> { match self { Some(x) => Some(reinterpret(&*x)), None => None } }
        fn cloned(self) -> Option<T> where T: Clone { match self { Some(x) => Some(T::clone(x)), None => None } }
    }
    impl<T: Clone> Clone for Option<T> {
        fn clone(&self) -> Self { match self { Some(x) => Some(T::clone(x)), None => None } }
        fn clone_from(&mut self, source: &Self) { if let (Some(to), Some(from)) = (&mut *self, source) { T::clone_from(to, from) } else { *self = Self::clone(source) } }
    }
    impl<T> Default for Option<T> {
        fn default() -> Self { None }
    }
    impl<T> From<T> for Option<T> {
        fn from(x: T) -> Self { Some(x) }
    }
}

mod result {
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Hash)]
    enum Result<T, E> { Ok(T), Err(E) }

    impl<T, E> Result<T, E> {
        fn unwrap(self) -> T { match self { Ok(x) => x, Err(error) => { escape(error); abort() } } }
        fn expect(self, message: &str) -> T { match self { Ok(x) => x, Err(error) => { escape(error); abort() } } }
        fn is_ok(&self) -> bool { match self { Ok(_) => true, Err(_) => false } }
        fn is_err(&self) -> bool { match self { Ok(_) => false, Err(_) => true } }
        fn ok(self) -> Option<T> { match self { Ok(x) => Some(x), Err(_) => None } }
        fn err(self) -> Option<E> { match self { Ok(_) => None, Err(error) => Some(error) } }
        fn map<U, F: FnOnce(T) -> U>(self, f: F) -> Result<U, E> { match self { Ok(x) => Ok(f(x)), Err(error) => Err(error) } }
        fn map_err<U, F: FnOnce(E) -> U>(self, f: F) -> Result<T, U> { match self { Ok(x) => Ok(x), Err(error) => Err(f(error)) } }
        fn and_then<U, F: FnOnce(T) -> Result<U, E>>(self, f: F) -> Result<U, E> { match self { Ok(x) => f(x), Err(error) => Err(error) } }
        fn unwrap_or(self, other: T) -> T { match self { Ok(x) => x, Err(_) => other } }
        fn unwrap_or_else<F: FnOnce(E) -> T>(self, f: F) -> T { match self { Ok(x) => x, Err(error) => f(error) } }
        fn as_ref(&self) -> _; fn as_mut(&mut self) -> _; fn as_deref(&self) -> _; fn as_deref_mut(&mut self) -> _;
        fn iter(&self) -> _; fn iter_mut(&mut self) -> _; fn is_ok_and(self) -> _; fn is_err_and(self) -> _;
        fn map_or(self) -> _; fn map_or_else(self) -> _; fn inspect(self) -> _; fn inspect_err(self) -> _;
        fn expect_err(self) -> _; fn unwrap_err(self) -> _; fn unwrap_or_default(self) -> _; fn and(self) -> _;
        fn or(self) -> _; fn or_else(self) -> _; fn copied(self) -> _; fn cloned(self) -> _; fn transpose(self) -> _;
        fn flatten(self) -> _; fn unwrap_unchecked(self) -> _; fn unwrap_err_unchecked(self) -> _;
    }
}

mod boxed {
    #[derive(PartialEq, Eq, PartialOrd, Ord, Debug, Display, Hash)]
    struct Box<T>;

    impl<T> Box<T> {
        fn new(x: T) -> Self;
    }
    impl<T: Clone> Clone for Box<T> {
        fn clone(&self) -> Self { Box::new(T::clone(self)) }
        fn clone_from(&mut self, source: &Self) { T::clone_from(&mut **self, &**source) }
    }
    impl<T: Default> Default for Box<T> { fn default() -> Self { Box::new(T::default()) } }
    impl<T> From<T> for Box<T> { fn from(x: T) -> Self { Box::new(x) } }
    impl<T> AsRef<T> for Box<T> { fn as_ref(&self) -> &T { &**self } }
    impl<T> AsMut<T> for Box<T> { fn as_mut(&mut self) -> &mut T { &mut **self } }
    impl<T> Borrow<T> for Box<T> { fn borrow(&self) -> &T { &**self } }
    impl<T> BorrowMut<T> for Box<T> { fn borrow_mut(&mut self) -> &mut T { &mut **self } }
    impl<T> Deref for Box<T> { type Target = T; fn deref(&self) -> &T { &**self } }
    impl<T> DerefMut for Box<T> { fn deref_mut(&mut self) -> &mut T { &mut **self } }
}
