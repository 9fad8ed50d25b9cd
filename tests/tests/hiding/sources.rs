//! Trees that come from somewhere other than a parameter of a tree type.

use crate::{UNPAID, function, module};

const YIELDS: &str = "trees from an iterator, a callback or a conversion";

twins! {
    an_iterator_of_trees: function("items: impl Iterator<Item = $>", "for item in items { item.clone(); }"), "Tree<i32>" => YIELDS, "i32";
    a_callback_that_gives_a_tree: function("make: impl Fn() -> $", "make().clone();"), "Tree<i32>" => YIELDS, "i32";
    a_closure_that_a_helper_calls:
        module("fn with<'a>(pick: impl FnOnce() -> &'a List) { walk(pick()) }", "", "let one = List { next: None }; with(|| $)"),
        "t" => UNPAID, "&one";
    a_value_that_doubles_without_end: function("k: u8", &format!("let a = k; {}", "let a = $;".repeat(40))), "(a, a)" => "analysis limit", "a";
}

#[test]
fn a_reference_into_itself_is_given_up() {
    let body = "let mut a = &mut Leaf; a = Tree::node(Leaf, 0, a); a = &mut *a; walk(a)";
    assert_ne!(crate::File::analyse(&function("", body), crate::Solver::ALL[0]).errors(), "");
}
