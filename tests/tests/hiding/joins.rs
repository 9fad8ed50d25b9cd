//! Values that cross a join, a cut or a loop's exit, and clones that are not their originals.

use crate::{UNPAID, module};

const FLIPPING: &str = "struct Flip(bool); impl Clone for Flip { fn clone(&self) -> Self { Self(!self.0) } }
    #[derive(Clone)] struct Bead { on: Flip, next: Beads } type Beads = Option<Box<Bead>>;
    fn is_on(beads: &Beads) -> bool { beads.as_ref().is_some_and(|bead| bead.on.0) }";
const VARIANT: &str =
    "enum Either { Nothing, Both(Pair) } struct Pair { left: Link, right: Link } type Link = Option<Box<Pair>>;
    fn nothing(n: u32) -> Either { if n > 0 { tick!(0); nothing(0) } else { Either::Nothing } }";
const GROW: &str = "if k[0] { a = Tree::node(Leaf, 0, a) } if k[1] { a = Tree::node(a, 0, Leaf) }
    if k[2] { a = Tree::node(Leaf, 0, a) } if k[3] { a = Tree::node(a, 0, Leaf) }";

/// `f` can pay for cloning `u`, but not for `walk(t)`.
fn cloning(body: &str) -> String {
    module(FLIPPING, "mut u: Beads, mut a: Tree<u8>, k: [bool; 4]", body).replace("\"5\"", "\"2|u| + 9\"")
}

/// A function with an enum that is partly moved in one branch, and `$` in the other.
fn moving(body: &str) -> String {
    let choice =
        "match pair.0 { Either::Both(Pair { left, .. }) => { c = left; EXIT } Either::Nothing => { $; EXIT } }";
    let exit = if body.contains("loop") { "break" } else { "" };
    let body = format!("let pair = (nothing(0), 1u8); {}; let _ = pair.1 + 1; drop(c)", body.replace("CHOICE", choice));
    module(VARIANT, "mut c: Link, mut a: Tree<u8>, k: [bool; 4]", &body.replace("EXIT", exit))
        .replace("fn nothing", "#[amortised(pot = \"0\", assume)] fn nothing")
}

twins! {
    clone_beside_its_original:
        cloning("let c = $; if is_on(&u) && c.is_some() && !is_on(&c) { walk(t) }"),
        "u.clone()" => UNPAID, "&u";
    clone_in_a_loop:
        cloning("if !is_on(&u) { return } let mut go = true; while go { $; go = false; tick!(0) } if !is_on(&u) { walk(t) }"),
        "u = u.clone()" => UNPAID, "";
    clone_across_a_cut:
        cloning(&format!("let c = u.clone(); {} if is_on(&u) && !is_on(&c) {{ $ }} drop(a)", GROW.repeat(3))),
        "walk(t)" => UNPAID, "";
    variant_partly_moved_before_a_cut:
        moving(&format!("{GROW} CHOICE; drop(a)")),
        "walk(t)" => UNPAID, "()";
}

#[test]
fn variant_partly_moved_before_a_loop_ends() {
    crate::refused(
        &moving("loop { if k[0] && c.is_some() { c = None; continue } CHOICE }").replace('$', "walk(t)"),
        "partly moved",
    );
}

#[test]
fn a_way_that_a_join_left_open_ends_where_the_types_rule_it_out() {
    let program = r#"
        struct Node { key: u32, left: Link, right: Link }
        type Link = Option<Box<Node>>;
        fn walk(t: &Link) { if let Some(node) = t { walk(&node.left) } }
        fn note(_: bool, _: u32) {}
        #[amortised(pot = "$", cost = "ticks")]
        fn f(a: &Link, b: &Link, c: &Link, p: bool, x: u32, q: bool) {
            let Some(node) = a else { return };
            f(&node.right, &node.right, c, b.is_some(), node.key, node.left.is_none());
            if q { walk(c) }
            note((a.is_some() || x == node.key) || p, node.key);
            tick!();
        }"#;
    crate::proved(&program.replace('$', "|a| - 1"));
    crate::refused(&program.replace('$', "|a| - 2"), "`f`");
}
