//! Calls whose callee only types can tell, with no annotated module around them.

use crate::{UNPAID, plain};

const MAKES: &str = "a tree made by code that is not analysed";
const SIDES: &str = "struct Slow; struct Fast; trait Via<S> { fn via(&self, side: S); }
    impl Via<Slow> for List { fn via(&self, _: Slow) { walk(self) } } impl Via<Fast> for List { fn via(&self, _: Fast) {} }";

twins! {
    impl_in_another_module:
        plain("", "", "t.peek()") + "impl m::List { pub fn peek(&self) { $ } }", "tick!(9)" => UNPAID, "";
    impl_that_starts_with_a_doc_comment:
        plain("trait Peek { fn peek(&self) {} } impl Peek for List {} impl List {\n/// Walks.\nfn peek(&self) { $ } }", "", "t.peek()"),
        "walk(self)" => UNPAID, "";
    impl_by_an_alias_named_like_another_type:
        plain("trait Peek { fn peek(&self) {} } impl Peek for List {} mod other { pub struct Alias; } type Alias = List; impl Alias { fn peek(&self) { $ } }", "", "t.peek()"),
        "walk(self)" => UNPAID, "";
    impl_in_another_body:
        plain("fn other() { impl List { fn peek(&self) { $ } } }", "", "t.peek()"), "walk(self)" => UNPAID, "";
    impl_made_by_a_macro:
        plain("macro_rules! peeks { () => { impl List { fn peek(&self) { $ } } } } peeks!();", "", "t.peek()"), "walk(self)" => UNPAID, "";
    argument_of_the_trait: plain(SIDES, "", "t.via($)"), "Slow" => UNPAID, "Fast";
    instance_of_the_type:
        plain(
            "struct In<'a, T>(&'a List, T); impl In<'_, u8> { fn go(&self) { walk(self.0) } } impl In<'_, u16> { fn go(&self) {} }",
            "",
            "In(t, 0$).go()",
        ),
        "u8" => UNPAID, "u16";
    receiver_by_value:
        plain("impl List { fn go(&self) {} } trait Go { fn go(self); } impl Go for List { fn go(self) { walk(&self) } }", "u: List", "$.go()"),
        "u" => UNPAID, "t";
    receiver_in_an_rc:
        plain("impl List { fn go(self: &Rc<Self>) { walk(self) } } trait Go { fn go(&self) {} } impl Go for List {}", "u: Rc<List>", "$.go()"),
        "u" => UNPAID, "t";
    renamed_import: plain("fn peek(_: &List) {}", "", "use self::$ as look; look(t)"), "walk" => UNPAID, "peek";
    own_conversion:
        plain("impl From<&List> for u8 { fn from(t: &List) -> u8 { $ 0 } }", "", "let _: u8 = t.into();"), "walk(t);" => UNPAID, "";
    tree_from_a_plain_function:
        plain("fn make() -> Tree<u8> { Tree::node(Leaf, 0, $) }", "", "let u = make(); u.size();"), "Tree::node(Tree::node(Leaf, 0, Leaf), 0, Tree::node(Leaf, 0, Leaf))" => UNPAID, "Leaf";
    tree_from_a_default:
        plain("impl Default for List { fn default() -> Self { $ List { next: None } } }", "", "let _: List = Default::default();"),
        "tick!(9);" => UNPAID, "";
    tree_from_a_constant:
        plain("const NONE: Tree<u8> = Leaf;", "", "for _ in 0..$ { NONE.size(); }"), "3" => UNPAID, "2";
    tree_from_a_table: plain("", "all: &[$]", "all[0].clone();"), "Tree<u8>" => "in a slice", "u8";
    tree_from_a_parse: plain("", "", "\"\".parse::<$>().is_ok();"), "Tree<u8>" => MAKES, "u8";
    tree_by_an_alias: plain("type Key = $;", "k: &Key", "k.clone();"), "amortised::Tree<u8>" => UNPAID, "u8";
    links_that_can_form_a_cycle:
        ring(), "&'static Ring" => "linked by references", "Box<Ring>";
    order_with_another_type:
        plain(
            "#[derive(PartialEq, Eq, PartialOrd, Ord)] struct K(u32);
            impl PartialEq<u32> for K { fn eq(&self, _: &u32) -> bool { false } }
            impl PartialOrd<u32> for K { fn partial_cmp(&self, _: &u32) -> Option<Ordering> { None } }",
            "a: K, b: $",
            "if !(a < b) && !(a >= b) { walk(t) }",
        ),
        "u32" => UNPAID, "K";
    clone_that_changes_a_key:
        plain("#[derive(PartialEq)] struct K(u8); impl Clone for K { fn clone(&self) -> K { K(self.0 + 1) } }", "a: $, b: $", "if a == b && a.clone() != b { walk(t) }"),
        "K" => UNPAID, "u8";
    seed_before_a_coin: plain("", "", "$ if coin!(1 / 2) { tick!(10) }"), "amortised::seed(1);" => "`seed`", "";
}

fn ring() -> String {
    let walk = "if let Some(next) = &t.next { f(next) }";
    format!("struct Ring {{ next: Option<$> }} #[amortised] fn f(t: &Ring) {{ {walk} }}")
}
