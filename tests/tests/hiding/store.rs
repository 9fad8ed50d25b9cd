//! Trees and callees that change where the store of places might not see it.

use crate::{UNPAID, function, module};

const GUARD: &str = "struct Guard<'a> { slot: &'a mut List, saved: List } $";

twins! {
    arguments_in_order:
        function("u: Tree<i32>", "let mut e = Leaf; let pair = ($); walk(&pair.1)"),
        "e = u, e" => UNPAID, "(), e, e = u";
    swap_of_trees:
        function("mut u: Tree<i32>", "let mut e = Leaf; let (mut a, mut b) = (&mut u, &mut e); $; walk(&e)"),
        "mem::swap(a, b)" => UNPAID, "()";
    swap_by_coercion:
        function("mut u: Tree<i32>", "let mut e = Leaf; let (mut a, mut b) = (&mut u, &mut e); $; walk(&e)"),
        "mem::swap::<Tree<i32>>(&mut a, &mut b)" => UNPAID, "()";
    borrow_chosen_by_a_branch:
        function(
            "u: Tree<i32>, c: bool",
            "let (mut a, mut b, mut d) = (Leaf, Leaf, Leaf); *if c { &mut a } else { &mut $ } = u; walk(&b)",
        ),
        "b" => UNPAID, "d";
    optional_borrow:
        module(
            r#"#[amortised(pot = "0")]
            fn fill(slot: Option<&mut List>, u: List) { if let Some(slot) = slot { *slot = u } }"#,
            "u: List",
            "let mut e = List { next: None }; fill($, u); walk(&e)",
        ),
        "Some(&mut e)" => UNPAID, "None";
    capture_by_value:
        function("mut u: Tree<i32>", "$; walk(&old())"),
        "let old = || u; u = Leaf" => UNPAID, "u = Leaf; let old = || u";
    copied_closure:
        function(
            "",
            "let mut on = false; let flip = $; Some(1).is_some_and(flip); if Some(1).is_some_and(flip) { walk(t) }",
        ),
        "move |_| { on = !on; on }" => UNPAID, "|_| on";
    callee_changed_in_a_loop:
        module("fn peek(_: &List) {}", "n: u8", "let mut visit: fn(&List) = peek; $ visit(t)"),
        "for _ in 0..n { visit = walk }" => "not supported", "";
    closure_left_to_a_destructor:
        module(
            "struct Defer<F: FnMut()> { action: F } impl<F: FnMut()> Drop for Defer<F> { fn drop(&mut self) { (self.action)() } }",
            "",
            "let (mut deep, mut other) = (false, false); Defer { action: || $ = true }; if deep { walk(t) }",
        ),
        "deep" => UNPAID, "other";
    overloaded_compound_assignment:
        function("sums: &mut [Wrapping<u8>]", "let mut deep = false; sums[$] += { deep = true; 1 };"),
        "{ deep = false; 0 }" => "their order depends on types", "0";
    binding_in_a_guard:
        function("k: u8", "let l = &Leaf; match k { 0 if let Node($, _, _) = t => walk(l), _ => {} }"),
        "l" => UNPAID, "_";
    swap_by_annotated_pattern:
        function(
            "mut u: Tree<i32>",
            "let mut e = Leaf; let (mut a, mut b) = (&mut u, &mut e);
            let (x, y): $ = (&mut a, &mut b); mem::swap(x, y); walk(&e)",
        ),
        "(&mut Tree<i32>, &mut Tree<i32>)" => UNPAID, "_";
    destructor_that_moves_a_tree:
        module(
            GUARD,
            "u: List",
            "let mut e = List { next: None }; { let _guard = Guard { slot: &mut e, saved: u }; } walk(&e)",
        ),
        "impl Drop for Guard<'_> { fn drop(&mut self) { mem::swap(self.slot, &mut self.saved) } }"
            => "a type with a `Drop`", "";
}

#[test]
fn cursor_to_a_link_that_starts_empty() {
    crate::refused(
        r#"#[amortised(cost = "ticks")]
        mod m {
            use amortised::tick;
            struct List { next: Option<Box<List>> }
            fn walk(link: &Option<Box<List>>) { tick!(1); if let Some(node) = link { walk(&node.next) } }
            #[amortised(pot = "5")]
            fn f(mut link: Option<Box<List>>) {
                let mut out = None;
                let mut slot = Some(&mut out);
                while let Some(empty) = slot { *empty = link.take(); slot = None; }
                walk(&out)
            }
        }"#,
        UNPAID,
    );
}
