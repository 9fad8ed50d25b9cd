//! Code that is not what it seems: conditional, rewritten, or under a name that means something else.

use crate::{AMBIGUOUS, UNPAID, function, module};

const CONDITIONAL: &str = "`#[cfg]`";
const REWRITTEN: &str = "an attribute that may rewrite";
const PEEK: &str = "$ fn peek(_: &List) {}";
const TWO_VISITS: &str = "trait Visit { fn visit(&self); }
    impl Visit for List { fn visit(&self) { walk(self) } }
    impl List { fn visit(&self) {} }
    fn by_trait<V: Visit>(v: &V) { v.visit() }";

twins! {
    cfg_on_a_statement: function("", "$ return; walk(t)"), "#[cfg(test)]" => CONDITIONAL, "";
    cfg_on_an_arm: function("", "match t { $ _ => {} _ => walk(t) }"), "#[cfg(test)]" => CONDITIONAL, "";
    cfg_in_a_macro: function("", "assert!({ $ return; true }); walk(t)"), "#[cfg(test)]" => CONDITIONAL, "";
    cfg_on_a_parameter: function("$ k: u8", ""), "#[cfg(test)]" => CONDITIONAL, "";
    cfg_as_a_macro: function("", "if $ { walk(t) }"), "cfg!(test)" => "the macro `cfg!`", "false";
    cfg_on_a_helper: module(PEEK, "", "peek(t)"), "#[cfg(test)]" => CONDITIONAL, "#[inline]";
    cfg_inside_cfg_attr:
        module(PEEK, "", "peek(t)"), "#[cfg_attr(unix, cfg(test))]" => REWRITTEN, "#[cfg_attr(unix, inline)]";
    cfg_on_an_impl: module("$ impl List { fn peek(&self) {} }", "", "t.peek()"), "#[cfg(test)]" => CONDITIONAL, "";
    cfg_on_a_field: module("struct Heap { $ root: List }", "h: &Heap", "&h.root;"), "#[cfg(test)]" => CONDITIONAL, "";
    attribute_on_a_helper: module(PEEK, "", "peek(t)"), "#[memoize]" => REWRITTEN, "#[must_use]";
    attribute_on_a_statement: function("", "$ let k = 1;"), "#[twice]" => REWRITTEN, "#[allow(unused)]";
    attribute_on_a_type:
        module("$ struct Heap { root: List }", "h: &Heap", "&h.root;"), "#[rewrite]" => "an attribute macro", "";
    own_drop: module("fn drop(t: &List) { $ }", "", "drop(t)"), "walk(t)" => UNPAID, "";
    own_some: module("fn Some(t: &List) { $ }", "", "Some(t)"), "tick!(9)" => UNPAID, "";
    own_box: module("struct Rc; impl Rc { fn new(t: &List) { $ } }", "", "Rc::new(t)"), "walk(t)" => UNPAID, "";
    variable_named_like_a_function: function("", "let drop = |t| $; drop(t);"), "walk(t)" => UNPAID, "()";
    macro_in_the_body: function("", "$ assert!(true);"), "macro_rules! assert { () => {} }" => "this item", "";
    item_in_an_inner_block: function("", "{ $ drop(t) }"), "fn drop(t: &Tree<i32>) {}" => "this item", "";
    item_named_like_a_parameter:
        function("pay: fn()", "fn $() { tick!(9) } pay()"), "pay" => "an item in the body shadows", "other";
    glob_in_the_body:
        module("fn peek(_: &List) {}", "", "use $::*; peek(t)"), "crate::slow" => "a glob import", "std::cmp::Ordering";
    method_named_like_one_of_option:
        module("impl List { fn is_some(&self) { $ } }", "", "t.is_some()"), "walk(self)" => UNPAID, "";
    method_named_like_one_of_box: module("impl List { fn $(&self) {} }", "", "t.$()"), "as_ref" => AMBIGUOUS, "peek";
    trait_method_named_like_one_of_option:
        module("impl Link for Option<Box<List>> { fn $(&self) {} }", "", "t.next.$()"), "is_some" => AMBIGUOUS, "peek";
    method_named_like_one_of_iterator:
        module("impl List { fn count(&self) {} } $", "", "t.count()"), "impl Iterator for List {}" => AMBIGUOUS, "";
    default_method:
        module("trait Visit { fn visit(&self) $ } impl Visit for List { fn visit(&self) {} }", "", "t.visit()"),
        "{}" => "default method", ";";
    written_clone:
        module(
            "struct Heap { root: List } impl Clone for Heap { fn clone(&self) -> Self { $ panic!() } }",
            "h: &Heap",
            "h.clone();",
        ),
        "walk(&self.root);" => UNPAID, "";
    generic_impl_for_box:
        module("impl Visit for List { fn visit(&self) {} } $", "", "if let Some(next) = &t.next { next.visit() }"),
        "impl<T> Visit for Box<T> { fn visit(&self) { tick!(9) } }" => AMBIGUOUS, "";
    trait_method_in_a_generic_helper: module(TWO_VISITS, "", "$"), "by_trait(t)" => "behind a trait bound", "";
    trait_method_after_an_assignment:
        module(TWO_VISITS, "mut v: &dyn Visit", "$"), "v = t; v.visit()" => "not supported", "";
    trait_method_of_an_object:
        module(TWO_VISITS, "", "$"), "let v: &dyn Visit = t; v.visit()" => "behind a trait bound", "";
}
