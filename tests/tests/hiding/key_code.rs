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
    clone_inside_a_derived_one:
        plain("struct K; impl Clone for K { fn clone(&self) -> K { $ K } } #[derive(Clone)] struct Pair(K, K);", "p: &Pair", "p.clone();"),
        "tick!(9);" => "a `Clone` with a cost", "";
    tree_made_in_a_helper:
        plain("impl List { fn pay(&self) { $ } } fn helper() { List { next: None }.pay() }", "", "helper()"), "tick!(9)" => UNPAID, "";
    renamed_function_in_a_macro:
        plain("mod inner { pub fn pay() { $ } pub use self::pay as go; } macro_rules! go { () => { inner::go() } } fn helper() { go!() }", "", "helper()"),
        "amortised::tick!(9)" => UNPAID, "";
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
