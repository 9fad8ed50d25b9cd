//! Calls and walks that the source does not show as such.

use crate::{ESCAPES, UNPAID, function, module};

const RELEASED: &str = "handed to code that is not analysed";

/// A module whose `Heap` runs this statement in its `deref`.
fn dereferencing(statement: &str, body: &str) -> String {
    let deref = format!("type Target = List; fn deref(&self) -> &List {{ {statement} &self.root }}");
    let items = format!("struct Heap {{ root: List }} impl Deref for Heap {{ {deref} }} fn peek(_: &List) {{}}");
    module(&items, "h: &Heap", body)
}

twins! {
    unknown_macro: function("", "$"), "again!(t)" => "the macro `again!`", "matches!(t, Leaf);";
    call_in_a_known_macro: function("", "assert!({ $; true })"), "walk(t)" => UNPAID, "t.is_leaf()";
    call_in_a_debug_assertion: function("", "debug_assert!({ $; true })"), "walk(t)" => UNPAID, "t.is_leaf()";
    call_in_a_panic_message: function("", r#"panic!("{:?}", $)"#), "walk(t)" => UNPAID, "t.is_leaf()";
    glob_of_std_in_the_body: function("", "use std::collections::*; $"), "walk(t)" => UNPAID, "";
    negative_range: function("", "for _ in -$..3 { t.is_leaf(); }"), "3" => UNPAID, "2";
    standard_trait_by_its_type: function("u: &Box<Tree<u8>>", "Box::$(u);"), "clone" => UNPAID, "as_ref";
    collection_in_a_wrapper:
        module("struct Stack<'a>(Vec<&'a List>, &'a List);", "", "Stack(vec![$], t);"), "t" => "not supported", "";
    order_of_boxed_nodes:
        module(
            "impl PartialEq for List { fn eq(&self, _: &List) -> bool { $ true } }",
            "a: Box<List>, b: Box<List>",
            "a == b;",
        ),
        "walk(self);" => UNPAID, "";
    deref_to_a_field_is_free: dereferencing("", "for _ in 0..$ { h.next.is_some(); }"), "6" => UNPAID, "5";
    call_in_a_guard:
        function("k: u8", "match k { 0 if { $; true } => {} _ => {} }"), "walk(t)" => UNPAID, "t.is_leaf()";
    call_in_an_index: function("v: &[u8]", "v[{ $; 0 }];"), "walk(t)" => UNPAID, "t.is_leaf()";
    call_in_an_eager_argument:
        function("", "Some(()).$;"), "unwrap_or(walk(t))" => UNPAID, "unwrap_or_else(|| walk(t))";
    formatting: function("k: u8", r#"format!("{:?}", $);"#), "t" => ESCAPES, "k";
    formatting_by_capture: function("k: u8", r#"format!("{$:?}");"#), "t" => ESCAPES, "k";
    formatting_by_escaped_capture: function("k: u8", r#"(|| format!("\x7b$:?}"))();"#), "t" => ESCAPES, "k";
    failed_assertion: function("", "$;"), "assert_eq!(*t, Leaf)" => ESCAPES, "assert!(*t == Leaf)";
    equality: function("u: &Tree<i32>", "*t == $;"), "*u" => "a comparison of whole trees", "Leaf";
    size: function("", "t.$();"), "size" => UNPAID, "is_leaf";
    unknown_method: function("", "t.$();"), "rank" => "its cost is unknown", "is_leaf";
    clone: function("k: String", "$.clone();"), "t" => UNPAID, "k";
    clone_of_a_pair: function("u: (Tree<i32>, u8), k: (u8, u8)", "$.clone();"), "u" => UNPAID, "k";
    shared_boxes: function("u: &Rc<Tree<i32>>", "$.clone();"), "(**u)" => UNPAID, "u";
    clone_in_a_generic_helper:
        module("fn copy<T: Clone>(x: &T) -> T { x.clone() }", "u: Tree<u8>", "copy(&(Tree::<u8>::Leaf, $));"),
        "u" => UNPAID, "&u";
    closure_in_an_iterator: function("", "(0..9).for_each(|_| { $; })"), "t.size()" => RELEASED, "1";
    function_in_an_iterator: module("fn log(_: u8) {} fn pay(_: u8) { tick!(1) }", "", "(0..9).for_each($)"), "pay" => RELEASED, "log";
    function_pointer: function("visit: fn(&Tree<i32>), log: fn(u8)", "$"), "visit(t)" => ESCAPES, "log(1)";
    loop_of_unknown_length: function("n: u8", "for _ in 0..$ { t.is_leaf(); }"), "n" => "a `for` loop", "5";
    loop_of_known_length: function("", "for _ in 0..$ { t.is_leaf(); }"), "=5" => UNPAID, "5";
    operator:
        module("impl Add<u8> for &List { type Output = (); fn add(self, _: u8) { walk(self) } }", "k: u8", "$ + 1;"),
        "t" => UNPAID, "k";
    index:
        module("impl Index<usize> for List { type Output = u8; fn index(&self, _: usize) -> &u8 { walk(self); &0 } }", "v: &[u8]", "$[0];"),
        "t" => UNPAID, "v";
    explicit_deref: dereferencing("$", "&**h;"), "walk(&self.root);" => UNPAID, "";
    field_by_deref: dereferencing("$", "h.next.is_some();"), "walk(&self.root);" => UNPAID, "";
    argument_by_deref: dereferencing("$", "peek(h)"), "walk(&self.root);" => UNPAID, "";
    coercion_that_walks: dereferencing("walk(&self.root);", "peek($)"), "h" => UNPAID, "t";
    collected_tree:
        module("impl List { fn visit(&self) { walk(self) } }", "", "(0..9).collect::<$>();"),
        "List" => "a tree made by code that is not analysed", "Vec<u8>";
    own_function_by_its_full_path:
        module("fn single() -> List { List { next: None } }", "", "for _ in 0..9 { $(); }"),
        "crate::m::single" => UNPAID, "crate::log";
    trait_function_on_an_empty_link:
        module(
            "trait Grow { fn grow(&mut self); } impl Grow for Option<Box<List>> { fn grow(&mut self) { tick!(9) } }",
            "link: &mut Option<Box<List>>",
            "*link = None; $; *link = None;",
        ),
        "Grow::grow(link)" => UNPAID, "link.take()";
    tick_in_a_helper_on_keys: module("fn pay() { tick!($) }", "", "pay()"), "5" => UNPAID, "4";
    tick_in_a_method_of_a_key:
        module("enum Dir { L, R } impl Dir { fn pay(self) { $ } }", "path: &[Dir]", "for d in path { d.pay() }"),
        "tick!(1)" => "a method with a cost", "";
    async_block: function("", "$ { t.is_leaf() };"), "async" => "`async` code", "";
    async_closure: function("", "let _ = $ || t.is_leaf();"), "async" => "an `async` closure", "";
    async_helper: module("$ fn peek(_: &List) {}", "", "peek(t);"), "async" => "an `async` function", "";
    unsafe_block: function("", "$ { t.is_leaf() };"), "unsafe" => "`unsafe` code", "";
    caller_of_an_assumed_function:
        module(r#"#[amortised(assume, pot = "1")] fn show(t: &List) { format!("{t:?}"); }"#, "", "show(t); $"),
        "walk(t)" => "the bound of `f`", "";
}
