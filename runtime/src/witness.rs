//! Items by which rustc confirms that a name means what the analysis took it to mean.
//!
//! Generated code only mentions them: nothing here is ever run.

use crate::Tree;

pub use alloc::boxed::Box;
pub use alloc::rc::Rc;
#[cfg(target_has_atomic = "ptr")]
pub use alloc::sync::Arc;
pub use alloc::{format, vec};
pub use core::cmp::Ordering;
pub use core::mem;
pub use core::option::Option;
pub use core::result::Result;

/// What `tick!(@ours)` and `coin!(@ours)` expand to.
#[derive(Clone, Copy, Debug)]
pub struct Ours;

/// Two function items have one type only if they are one function.
#[diagnostic::on_unimplemented(
    message = "not supported: this name does not mean the standard item that the proof took it for",
    label = "rename the item that shadows it"
)]
pub trait Same<T> {}

impl<T> Same<T> for T {}
// With a second candidate rustc reports the message above, and not a bare mismatch of types.
#[diagnostic::do_not_recommend]
impl<T> Same<(T, Ours)> for T {}

pub fn same<A: Same<B>, B>(_: &A, _: &B) {}

#[diagnostic::on_unimplemented(
    message = "not supported: a method or trait of your own `Tree`, whose cost is unknown",
    label = "write `match` or the constructors here, or define `Tree` in a file of this crate"
)]
pub trait OwnTree {}

#[diagnostic::do_not_recommend]
impl<K> OwnTree for Tree<K> {}

pub fn own_tree<T: OwnTree>(_: &T) {}

/// `Probe(value).kind()` finds the inherent method for a tree, and the trait's for anything else.
pub struct Probe<'a, T: ?Sized>(pub &'a T);

pub trait HoldsTree {}

impl<K> HoldsTree for Tree<K> {}
impl<T: HoldsTree> HoldsTree for &T {}
impl<T: HoldsTree> HoldsTree for &mut T {}
impl<T: HoldsTree> HoldsTree for Box<T> {}
impl<T: HoldsTree> HoldsTree for Rc<T> {}
#[cfg(target_has_atomic = "ptr")]
impl<T: HoldsTree> HoldsTree for Arc<T> {}
impl<T: HoldsTree> HoldsTree for Option<T> {}
impl<T: HoldsTree> HoldsTree for alloc::vec::Vec<T> {}

impl<T: HoldsTree> Probe<'_, T> {
    pub fn kind(self) -> Ours {
        Ours
    }
}

pub trait OfKey: Sized {
    fn kind(self) {}
}

impl<T: ?Sized> OfKey for Probe<'_, T> {}

#[diagnostic::on_unimplemented(
    message = "not supported: a `Tree` under another name, which the proof would take for a key",
    label = "write this type as `Tree<…>`"
)]
pub trait Key {}

#[diagnostic::do_not_recommend]
impl Key for () {}

pub fn key<T: Key>(_: T) {}

/// A type that has the trait has both of these impls, so rustc cannot infer `A`.
macro_rules! lacking {
    ($function:ident, $marker:ident, $bound:path) => {
        pub trait $marker<A> {}
        impl<T> $marker<()> for T {}
        #[allow(drop_bounds)]
        impl<T: $bound> $marker<Ours> for T {}

        pub fn $function<A, T: $marker<A>>(_: &T) {}
    };
}

lacking!(has_no_unseen_drop, NoDrop, Drop);
lacking!(has_no_unseen_clone, NoClone, Clone);

/// Stands in for the macro of a function that has none.
#[doc(hidden)]
#[macro_export]
macro_rules! __unannotated {
    ($($ignored:tt)*) => {};
}

/// Whether a `module_path!()` is a crate's name followed by `rest`.
pub const fn is_module(path: &str, rest: &str) -> bool {
    let (mut path, mut rest) = (path.as_bytes(), rest.as_bytes());
    while let [first, others @ ..] = path
        && *first != b':'
    {
        path = others;
    }
    while let ([first, others @ ..], [expected, remaining @ ..]) = (path, rest) {
        (path, rest) = match others {
            _ if *first == *expected && !matches!((*first, others), (b'r', [b'#', ..])) => (others, remaining),
            [b'#', plain @ ..] => (plain, rest),
            _ => return false,
        };
    }
    path.is_empty() && rest.is_empty()
}

pub fn any<T>() -> T {
    unreachable!()
}

pub fn like<T>(_: &T) -> T {
    any()
}

pub fn boxed<T>(_: &T) -> Box<T> {
    any()
}
