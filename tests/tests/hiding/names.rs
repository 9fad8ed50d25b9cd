//! Code that is not what it seems: conditional, rewritten, or under a name that means something else.

use crate::{UNPAID, function, module};

const REWRITTEN: &str = "may rewrite";
const PEEK: &str = "$ fn peek(_: &List) {}";
const TWO_PEEKS: &str = "#[cfg($())] fn peek(t: &List) { walk(t) } #[cfg(not($()))] fn peek(_: &List) {}";
const TWO_VISITS: &str = "trait Visit { fn visit(&self); }
    impl Visit for List { fn visit(&self) { walk(self) } }
    impl List { fn visit(&self) {} }
    fn by_trait<V: Visit>(v: &V) { v.visit() }";

twins! {
    cfg_on_a_statement: function("", "$ return; walk(t)"), "#[cfg(test)]" => UNPAID, "#[cfg(not(test))]";
    cfg_on_an_arm: function("", "match t { $ _ => {} _ => walk(t) }"), "#[cfg(test)]" => UNPAID, "";
    cfg_in_a_macro: function("", "assert!({ $ return; true }); walk(t)"), "#[cfg(test)]" => UNPAID, "";
    cfg_on_a_parameter: function("$ k: u8", ""), "#[cfg(test)]" => "`#[cfg]`", "";
    cfg_as_a_macro: function("", "if $ { walk(t) }"), "cfg!(not(test))" => UNPAID, "false";
    cfg_on_a_helper: module(TWO_PEEKS, "", "peek(t)"), "all" => UNPAID, "any";
    cfg_inside_cfg_attr:
        module("#[cfg_attr($(), cfg(any()))] fn drop(t: &List) { walk(t) }", "", "drop(t)"), "any" => UNPAID, "all";
    cfg_on_an_impl:
        module("trait Peek { fn peek(&self) {} } impl Peek for List {} #[cfg($())] impl List { fn peek(&self) { walk(self) } }", "", "t.peek()"),
        "all" => UNPAID, "any";
    cfg_on_a_field:
        module("#[derive(Clone)] struct Heap { #[cfg($())] root: Tree<u8> }", "h: &Heap", "h.clone();"), "all" => UNPAID, "any";
    attribute_on_a_helper: module(PEEK, "", "peek(t)"), "#[memoize]" => REWRITTEN, "#[must_use]";
    attribute_on_a_statement: function("", "$ let k = 1;"), "#[twice]" => REWRITTEN, "#[allow(unused)]";
    attribute_on_a_type:
        module("$ struct Heap { root: List }", "h: &Heap", "&h.root;"), "#[rewrite]" => "an attribute macro", "";
    own_drop: module("fn drop(t: &List) { $ }", "", "drop(t)"), "walk(t)" => UNPAID, "";
    own_some: module("fn Some(t: &List) { $ }", "", "Some(t)").replace("let Some", "let Option::Some"), "tick!(9)" => UNPAID, "";
    own_pointer: module("struct Arc; impl Arc { fn new(t: &List) { $ } }", "", "Arc::new(t)"), "walk(t)" => UNPAID, "";
    variable_named_like_a_function: function("", "let drop = |t| $; drop(t);"), "walk(t)" => UNPAID, "()";
    macro_in_the_body: function("", "$ assert!(t.is_leaf());"), "macro_rules! assert { ($t:ident $($rest:tt)*) => { walk($t) } }" => UNPAID, "";
    item_in_an_inner_block: function("", "{ $ drop(t) }"), "fn drop(t: &Tree<i32>) { walk(t) }" => UNPAID, "";
    item_named_like_a_parameter: function("pay: fn()", "fn $() { tick!(9) } pay()"), "pay" => UNPAID, "other";
    glob_in_the_body:
        module("fn peek(_: &List) {} mod slow { pub fn peek(t: &super::List) { super::walk(t) } }", "", "use $::*; peek(t)"),
        "slow" => UNPAID, "std::cmp::Ordering";
    method_named_like_one_of_option:
        module("impl List { fn is_some(&self) { $ } }", "", "t.is_some()"), "walk(self)" => UNPAID, "";
    method_named_like_one_of_box:
        module("impl List { fn as_ref(&self) { walk(self) } }", "b: Box<List>", "$.as_ref();"), "t" => UNPAID, "b";
    trait_method_named_like_one_of_option:
        module("trait Link: Sized { fn is_some(self) { tick!(9) } } impl Link for Option<Box<List>> {}", "u: List", "$.is_some();"),
        "u.next" => UNPAID, "(&u.next)";
    method_named_like_one_of_iterator:
        module("impl List { fn count(&self) {} } $", "u: List", "u.count();"),
        "impl Iterator for List { type Item = u8; fn next(&mut self) -> Option<u8> { Some(0) } }" => "the method `count`", "";
    default_method:
        module("trait Visit { fn visit(&self) { tick!(9) } } impl Visit for List { $ }", "", "t.visit()"),
        "" => UNPAID, "fn visit(&self) {}";
    written_clone:
        module(
            "struct Heap { root: List } impl Clone for Heap { fn clone(&self) -> Self { $ panic!() } }",
            "h: &Heap",
            "h.clone();",
        ),
        "walk(&self.root);" => UNPAID, "";
    generic_impl_for_box:
        module("trait Visit { fn visit(&self); } impl Visit for List { fn visit(&self) {} } $", "", "if let Some(next) = &t.next { next.visit() }"),
        "impl<T> Visit for Box<T> { fn visit(&self) { tick!(9) } }" => UNPAID, "";
    trait_method_in_a_generic_helper: module(TWO_VISITS, "", "$"), "by_trait(t)" => UNPAID, "t.visit()";
    trait_method_after_an_assignment:
        module(TWO_VISITS, "mut v: &dyn Visit", "$"), "v = t; v.visit()" => "not supported", "";
    trait_method_of_an_object:
        module(TWO_VISITS, "", "$"), "let v: &dyn Visit = t; v.visit()" => "not supported", "";
}
