// Free functions, macros, `amortised` itself, and the primitives that the library's bodies use.

mod mem {
    fn replace<T>(place: &mut T, new: T) -> T { let old = *place; *place = new; old }
    fn swap<T>(a: &mut T, b: &mut T) { let old = *a; *a = *b; *b = old; }
    fn take<T: Default>(place: &mut T) -> T { replace(place, T::default()) }
    fn drop<T>(x: T) {}
    fn forget<T>(x: T) {}
}

mod process {
    fn abort() -> !;
    fn exit(code: i32) -> ! { abort() }
}

mod amortised {
    #[derive(Clone, Default, PartialEq, Eq, Debug)]
    enum Tree<K> { #[default] Leaf, Node(Box<Tree<K>>, K, Box<Tree<K>>) }

    impl<K> Tree<K> {
        fn node(left: Self, key: K, right: Self) -> Self;
        fn is_leaf(&self) -> bool { match self { Leaf => true, Node(..) => false } }
        fn size(&self) -> usize;
        fn dispose(self) {}
        fn rank(&self) -> _;
    }

    fn seed(seed: u64);
    fn measure() -> _;
    struct Report;
    macro_rules! amortised {}
    macro_rules! tick {}
    macro_rules! coin {}
}

mod primitives {
    // The same value at another type. A `&` and a pointer are their target to the analysis.
    fn reinterpret<A, B>(x: A) -> B;
    fn unknown<T>() -> T;
    // Hands a value to code that is not analysed.
    fn escape<T>(x: T);
    // A shared value is cloned before it is changed, and one that is not shared is left as it is.
    fn unshare<T: Clone>(x: &mut T);
    fn unshare_by_hand<T: Clone>(x: &mut T) { if unknown() { *x = T::clone(x) } }

    // The steps of an iteration over a few trees, and the loops over keys that build one.
    fn flatten_owned<T>(x: Option<Option<T>>) -> Option<T> { match x { Some(x) => x, None => None } }
    fn flatten_shared<T>(x: Option<&Option<T>>) -> Option<&T> { match x { Some(x) => x.as_ref(), None => None } }
    fn flatten_lent<T>(x: Option<&mut Option<T>>) -> Option<&mut T> { match x { Some(x) => x.as_mut(), None => None } }
    fn for_each_of_two<T, F: FnMut(T)>(a: Option<T>, b: Option<T>, mut f: F) { if let Some(x) = a { f(x); } if let Some(x) = b { f(x); } }
    fn any_of_two<T, F: FnMut(T) -> bool>(a: Option<T>, b: Option<T>, mut f: F) -> bool { (match a { Some(x) => f(x), None => false }) || match b { Some(x) => f(x), None => false } }
    fn all_of_two<T, F: FnMut(T) -> bool>(a: Option<T>, b: Option<T>, mut f: F) -> bool { (match a { Some(x) => f(x), None => true }) && match b { Some(x) => f(x), None => true } }
    fn map_of_two<T, U, F: FnMut(T) -> U>(a: Option<T>, b: Option<T>, mut f: F) -> (Option<U>, Option<U>) { (match a { Some(x) => Some(f(x)), None => None }, match b { Some(x) => Some(f(x)), None => None }) }
    fn max_of_two<T, U: Ord, F: FnMut(T) -> U>(a: Option<T>, b: Option<T>, f: F) -> Option<U> { match map_of_two(a, b, f) { (Some(a), Some(b)) => Some(if U::cmp(&a, &b).is_gt() { a } else { b }), (None, x) | (x, None) => x } }
    fn min_of_two<T, U: Ord, F: FnMut(T) -> U>(a: Option<T>, b: Option<T>, f: F) -> Option<U> { match map_of_two(a, b, f) { (Some(a), Some(b)) => Some(if U::cmp(&a, &b).is_gt() { b } else { a }), (None, x) | (x, None) => x } }
    fn for_each_trees<I: Iterator, F: FnMut(I::Item)>(items: I, mut f: F) { for item in items { f(item); } }
    fn fold_trees<I: Iterator, B, F: FnMut(B, I::Item) -> B>(items: I, mut all: B, mut f: F) -> B { for item in items { all = f(all, item); } all }

    // What `Option` derives, written out for a program that follows numbers.
    fn options_eq<T: PartialEq>(a: &Option<T>, b: &Option<T>) -> bool { match (a, b) { (Some(a), Some(b)) => *a == *b, (None, None) => true, _ => false } }
    fn options_ne<T: PartialEq>(a: &Option<T>, b: &Option<T>) -> bool { !options_eq(a, b) }
    fn options_cmp<T: Ord>(a: &Option<T>, b: &Option<T>) -> Ordering { match (a, b) { (Some(a), Some(b)) => T::cmp(a, b), (None, None) => Equal, (None, _) => Less, _ => Greater } }
    fn options_lt<T: Ord>(a: &Option<T>, b: &Option<T>) -> bool { options_cmp(a, b).is_lt() }
    fn options_le<T: Ord>(a: &Option<T>, b: &Option<T>) -> bool { options_cmp(a, b).is_le() }
    fn options_gt<T: Ord>(a: &Option<T>, b: &Option<T>) -> bool { options_cmp(a, b).is_gt() }
    fn options_ge<T: Ord>(a: &Option<T>, b: &Option<T>) -> bool { options_cmp(a, b).is_ge() }
    fn options_max<T: Ord>(a: Option<T>, b: Option<T>) -> Option<T> { match (a, b) { (Some(a), Some(b)) => Some(max(a, b)), (None, x) | (x, None) => x } }
    fn options_min<T: Ord>(a: Option<T>, b: Option<T>) -> Option<T> { match (a, b) { (Some(a), Some(b)) => Some(min(a, b)), _ => None } }
}

mod macros {
    macro_rules! matches {} macro_rules! vec {} macro_rules! cfg {}
    macro_rules! assert {} macro_rules! assert_eq {} macro_rules! assert_ne {}
    macro_rules! debug_assert {} macro_rules! debug_assert_eq {} macro_rules! debug_assert_ne {}
    macro_rules! panic {} macro_rules! unreachable {} macro_rules! unimplemented {} macro_rules! todo {}
    macro_rules! print {} macro_rules! println {} macro_rules! eprint {} macro_rules! eprintln {}
    macro_rules! format {} macro_rules! format_args {} macro_rules! write {} macro_rules! writeln {}
    macro_rules! concat {} macro_rules! stringify {} macro_rules! line {} macro_rules! file {}
    macro_rules! thread_local {
        ($($(#[$attribute:meta])* $visibility:vis static $name:ident: $ty:ty = $value:expr);* $(;)?) => {
            $($(#[$attribute])* $visibility static $name: ::std::thread::LocalKey<$ty> = ();)*
        };
    }
}
