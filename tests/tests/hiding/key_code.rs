//! Ticks and trees behind code that looks like work on keys.

use crate::{UNPAID, plain};

const UNKNOWN: &str = "may be a method with a cost";
const EQUAL: &str = "struct K; impl PartialEq for K { fn eq(&self, _: &K) -> bool { $ true } }";
const WALKS: &str = "trait Walks { fn go(&self); } impl Walks for u8 { fn go(&self) {} } $";
const FOR_LIST: &str = "impl Walks for List { fn go(&self) { walk(self) } }";
const RIVALS: &str = "struct In<T>(T); impl<T: Copy> In<T> { fn go(&self, _: &List) {} }
    trait Go { fn go(&self, t: &List) { walk(t) } } impl<T> Go for In<T> {}";

twins! {
    operator_in_a_helper: plain(&format!("{EQUAL} fn same(k: &K) -> u8 {{ u8::from(k == k) }}"), "", "same(&K);"), "tick!(9);" => UNPAID, "";
    operator_in_a_generic_helper:
        plain(&format!("{EQUAL} fn same<T: PartialEq>(k: &T) -> u8 {{ u8::from(k == k) }}"), "", "same(&K);"), "tick!(9);" => UNPAID, "";
    operator_in_outside_code: plain(EQUAL, "all: &[K]", "all.contains(&K);"), "tick!(9);" => "whose `PartialEq` has a cost", "";
    operator_whose_impl_is_in_a_constant:
        plain(&format!("{} }};", EQUAL.replace("impl", "const _: () = { impl")), "all: &[K]", "all.contains(&K);"),
        "tick!(9);" => "whose `PartialEq` has a cost", "";
    operator_whose_impl_a_macro_writes:
        plain(&format!("{} }} }} write_it!();", EQUAL.replace("impl", "macro_rules! write_it { () => { impl")), "all: &[K]", "all.contains(&K);"),
        "tick!(9);" => "whose `PartialEq` has a cost", "";
    clone_inside_a_derived_one:
        plain("struct K; impl Clone for K { fn clone(&self) -> K { $ K } } #[derive(Clone)] struct Pair(K, K);", "p: &Pair", "p.clone();"),
        "tick!(9);" => "a `Clone` with a cost", "";
    tree_made_in_a_helper:
        plain("impl List { fn pay(&self) { $ } } fn helper() { List { next: None }.pay() }", "", "helper()"), "tick!(9)" => UNPAID, "";
    renamed_function_in_a_macro:
        plain("mod inner { pub fn pay() { $ } pub use self::pay as go; } macro_rules! go { () => { inner::go() } } fn helper() { go!() }", "", "helper()"),
        "amortised::tick!(9)" => UNPAID, "";
    helper_behind_a_test_of_its_name:
        plain("mod inner { pub fn test() { amortised::tick!(9) } } use inner::*; $ fn test() {}", "", "test()"), "#[test]" => UNPAID, "";
    pointer_in_a_constant: plain("fn pay() { $ } const PAY: fn() = pay;", "", "PAY()"), "tick!(9)" => "not supported", "";
    pointer_in_a_static: plain("fn pay() { $ } static PAY: fn() = pay;", "", "PAY()"), "tick!(9)" => "not supported", "";
    closure_given_to_a_helper: plain("fn run(action: impl Fn()) { action() }", "", "run(|| $)"), "walk(t)" => UNPAID, "()";
    tree_behind_a_bound: plain(&WALKS.replace('$', FOR_LIST), "k: &$", "k.go()"), "impl Walks" => UNKNOWN, "u8";
    tree_behind_dyn: plain(WALKS, "k: &dyn Walks", "k.go()"), "impl Walks for List { fn go(&self) { walk(self) } }" => UNKNOWN, "";
    tree_in_a_payload:
        plain("#[derive(Clone)] struct Outer { inner: $, next: Option<Rc<Outer>> }", "n: &Outer", "n.clone();"), "Tree<u8>" => "not supported", "u8";
    impl_whose_bound_may_fail: plain(RIVALS, "k: In<$>", "k.go(t)"), "String" => "not supported", "u8";
    impl_whose_bound_is_not_read:
        plain(&RIVALS.replace("Copy", "$"), "k: In<&u8>", "k.go(t)"), "Send" => "not supported", "Copy";
    impl_whose_bound_rests_on_one_that_is_not_read:
        plain(&format!("trait Mark {{}} impl<T: $> Mark for T {{}} {}", RIVALS.replace("Copy", "Mark")), "k: In<u8>", "k.go(t)"),
        "std::error::Error" => "not supported", "Copy";
    impl_whose_bound_is_modelled_loosely: plain(&RIVALS.replace("Copy", "$"), "k: In<bool>", "k.go(t)"), "TryInto<String>" => "not supported", "Into<bool>";
    impl_whose_bound_is_derived_from_one_that_is_not_read:
        plain(&RIVALS.replace("Copy", "Eq"), "k: In<Option<$>>", "k.go(t)"), "Vec<f64>" => "not supported", "u8";
    tree_as_an_associated_type:
        plain(
            "trait Has { type Key: Clone; } struct Of; impl Has for Of { type Key = $; }
            #[amortised] fn copy<H: Has>(_: &List, key: &H::Key) { key.clone(); }",
            "key: &$",
            "copy::<Of>(t, key)",
        ),
        "Tree<u8>" => UNPAID, "u8";
    inherent_impl_with_a_binder:
        plain("struct In<F>(F); trait Go { fn go(&self, _: &List) {} } impl<F> Go for In<F> {} impl<F> In<F> where for<'a> &'a F: Copy { fn go(&self, t: &List) { $ } }", "k: In<u8>", "k.go(t)"),
        "walk(t)" => UNPAID, "";
    orders_of_two_instances:
        plain(
            "#[derive(PartialEq, PartialOrd)] enum Up { X, Y } #[derive(PartialEq, PartialOrd)] enum Down { Y, X }
            #[derive(PartialEq, PartialOrd)] struct By<T>(u8, std::marker::PhantomData<T>);
            use std::marker::PhantomData as P;",
            "a: u8, b: u8",
            "if By::<Up>(a, P) < By(b, P) && By::<$>(a, P) > By(b, P) { walk(t) }",
        ),
        "Down" => UNPAID, "Up";
    clone_from_behind_a_box:
        plain("struct K; impl Clone for K { fn clone(&self) -> K { K } fn clone_from(&mut self, _: &K) { $ } }", "mut a: Box<K>, b: Box<K>", "a.clone_from(&b)"),
        "tick!(9)" => UNPAID, "";
    clone_that_sets_a_cell:
        plain("struct K<'a>(&'a Cell<u8>); impl Clone for K<'_> { fn clone(&self) -> Self { self.0.set(9); K(self.0) } }", "a: &Cell<u8>, b: &Cell<u8>, k: K", "let before = a < b; $; if before && a > b { walk(t) }"),
        "k.clone()" => UNPAID, "()";
    provided_method_before_a_deref:
        plain(
            "struct Out(List); impl Deref for Out { type Target = List; fn deref(&self) -> &List { &self.0 } }
            impl List { fn write_all(&self, _: &[u8]) {} } $",
            "mut out: Out",
            "out.write_all(&[]);",
        ),
        "use std::io::*; impl Write for Out { fn write(&mut self, _: &[u8]) -> Result<usize> { walk(self); Ok(1) } fn flush(&mut self) -> Result<()> { Ok(()) } }"
            => "not supported", "";
}
