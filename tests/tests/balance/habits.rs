//! What people write in and around a balanced tree, each beside a twin that must be refused.

use crate::{analyse, avl, bound, cut_if, proved, refused};

const HEAP: &str = include_str!("../../fixtures/balance/leftist_exchanged.rs");

const UNREAD: &str = "may change the tree, and could not be analysed";
const DEBUG: (&str, &str) =
    ("node", "#[derive(Debug)] struct Node { key: u32, height: Height, left: Link, right: Link }");

const UNION: &str = "
    fn join(left: Link, key: u32, right: Link) -> Link {
        Some(balanced(if $ {
            let mut top = left?; top.right = join(top.right, key, right); top
        } else if height(&right) > height(&left) + 1 {
            let mut top = right?; top.left = join(left, key, top.left); top
        } else { Box::new(Node { key, height: 0, left, right }) }))
    }
    fn split(link: Link, key: u32) -> (Link, Link) {
        let Some(node) = link else { return (None, None) };
        if key < node.key { let (low, high) = split(node.left, key); (low, join(high, node.key, node.right)) }
        else { let (low, high) = split(node.right, key); (join(node.left, node.key, low), high) }
    }
    fn unite(a: Link, b: Link) -> Link {
        let Some(node) = a else { return b };
        let (low, high) = split(b, node.key);
        join(unite(node.left, low), node.key, unite(node.right, high))
    }
    impl Set { pub fn union(self, other: Self) -> Self { Self { root: unite(self.root, other.root) } } }";

const REMOVAL: &str = "
    fn least(mut node: &Node) -> u32 { while let Some(next) = &node.left { tick!(); node = next } node.key }
    fn remove(link: Link, key: u32) -> Link {
        let mut node = link?;
        tick!();
        match (key.cmp(&node.key), &node.right) {
            (Ordering::Less, _) => node.left = remove(node.left, key),
            (Ordering::Greater, _) => node.right = remove(node.right, key),
            (_, None) => return node.left,
            (_, Some(right)) => { node.key = least(right); node.right = remove(node.right, node.key) }
        }
        Some(balanced(node))
    }
    impl Set { #[amortised($ cost = \"ticks\")] pub fn remove(&mut self, key: u32) { self.root = remove(self.root.take(), key) } }";

/// The heap with a stated bound on calls, in which a merge that never ends shows.
fn heap(right: &str) -> String {
    let stated = r#"#[amortised(pot = "9 log|self| + 9 log|other| + 9")] pub fn append"#;
    HEAP.replace("#[amortised(cost = \"ticks\")]\n    pub fn append", stated).replace(right, "$")
}

/// The set, whose keys are made from its argument.
fn converting(ty: &str) -> String {
    avl(&[("insert", "pub fn insert(&mut self, key: u8) { let key = $;")])
        .replace("key: u32", &format!("key: {ty}"))
        .replace("self.root = insert(self.root.take(), key);", "self.root = insert(self.root.take(), key.clone());")
}

fn marking(helpers: &[&str], lines: &[(&str, &str)]) -> String {
    let mark = |text: String, name: &&str| {
        text.replacen(&format!("fn {name}("), &format!(r#"#[amortised(cost = "ticks")] fn {name}("#), 1)
    };
    helpers.iter().fold(avl(lines), mark)
}

twins! {
    a_merge_that_exchanges_equal_keys: heap("other.key < top.key"), "other.key <= top.key" => "`append`", "top.key > other.key";
    a_merge_that_exchanges_unordered_keys: heap("other.key < top.key").replace("i32", "f32"),
        "!(top.key <= other.key)" => "`append`", "other.key < top.key";
    a_merge_that_changes_a_key: heap("merge(Some(other), Some(top))"),
        "{ let mut other = other; other.key = top.key.saturating_add(1); merge(Some(other), Some(top)) }" => "`append`",
        "{ let mut other = other; other.rank += 0; merge(Some(other), Some(top)) }";
    a_merge_that_does_not_exchange: heap("merge(Some(other), Some(top))"),
        "merge(Some(top), Some(other))" => "`append`", "merge(Some(other), Some(top))";
    a_merge_whose_keys_change_in_place: heap("merge(Some(other), Some(top))")
            .replace("key: i32", "key: std::cell::Cell<i32>").replace("Option<i32>", "Option<std::cell::Cell<i32>>"),
        "{ top.key.swap(&other.key); merge(Some(other), Some(top)) }" => "`append`", "merge(Some(other), Some(top))";
    a_marked_helper_that_gives_a_number: marking(&["height"], &[("measure", "node.height = a.max(b) + $;")]),
        "2" => "`contains`", "1";
    marked_rotations: marking(&["height", "measured", "lift_left", "lift_right", "balanced"], &[("steep", "a > b + $ || b > a + 1")]),
        "3" => "`contains`", "1";
    a_marked_helper_in_the_middle_of_a_repair: avl(&[
            ("method", r#"#[amortised(pot = "0", cost = "ticks")]
                pub fn check(&self) { if let Some(top) = &self.root { if is_steep(height(&top.left), height(&top.right)) { tick!() } } }
                pub fn end(&mut self) { $ self.check(); self.root = None }"#),
        ]),
        "self.root.as_mut().unwrap().left = None;" => "`check`", "";
    printing_the_root: avl(&[DEBUG, ("method", "pub fn show(&mut self) { println!(\"{:?}\", $) }")]),
        "self.root.as_mut().map(|top| top.left.take())" => UNREAD, "self.root";
    a_macro_that_changes_its_argument: avl(&[DEBUG, ("method", "pub fn show(&mut self) { let _ = $ }"),
            ("item", "trait Cut { fn write_fmt(&mut self, _: std::fmt::Arguments); }
                impl Cut for Link { fn write_fmt(&mut self, _: std::fmt::Arguments) { self.as_mut().unwrap().left = None } }")])
            .replace("use std::cmp", "use std::fmt::Write; use std::cmp"),
        r#"write!(self.root, "{:?}", self.root.is_some()); vec![self.root.take()];"# => "`show`",
        r#"write!(String::new(), "{:?}", self.root);"#;
    clearing_with_a_stack: avl(&[("method", "pub fn clear(&mut self) { let mut all = vec![self.root.take()];
            while let Some(link) = all.pop() { if let Some(node) = link { all.push(node.left); $ } } }")]),
        "self.root = node.right" => UNREAD, "all.push(node.right)";
    a_place_in_brackets: avl(&[("method", "fn own(&mut self, _: u8) -> &mut Self { self }
            pub fn cut(&mut self) { let _all = vec![self.root.take()]; $ }")]),
        "(self.own(0,).root).insert(Box::new(Node { key: 0, height: 9, left: None, right: None }));" => "`cut`", "";
    taking_a_child_is_not_emptying: avl(&[
            ("set", "#[derive(Default)] pub struct Set { pub root: Link }"),
            ("node", "pub struct Node { key: u32, height: Height, left: Link, right: Link }"),
            ("item", "pub fn cut(top: &mut Node) -> Vec<Link> { vec![$] }"),
        ]),
        "top.left.take()" => "`cut`", "None";
    nodes_from_a_stack_go_back_through_a_helper: avl(&[("method", "fn put(&mut self, link: Link) { self.root = link }
            pub fn empty(&mut self) { self.put(None) }
            pub fn absorb(&mut self, other: Self) { let mut all = Vec::new(); all.push(other.root); $ }")]),
        "self.put(all.pop().unwrap())" => "`put`", "self.insert(0)";
    a_walk_of_both_children_that_inserts: avl(&[("method", "pub fn append(&mut self, other: &mut Self) { self.absorb(other.root.take()) }
            fn absorb(&mut self, link: Link) {
                if let Some(node) = link { self.absorb(node.left); self.insert(node.key); self.absorb(node.right); $ } }")]),
        "if let Some(top) = &mut self.root { if top.height == 40 { top.left = None } }" => "`append`", "";
    a_walk_of_both_children_that_keeps_their_heights: avl(&[
            ("item", "fn mirrored(link: Link) -> Link {
                link.map(|node| Box::new(Node { left: mirrored(node.right), right: $, ..*node })) }"),
            ("method", "pub fn mirror(&mut self) { self.root = mirrored(self.root.take()) }"),
        ]),
        "mirrored(node.left.and_then(|it| it.left))" => "`mirror`", "mirrored(node.left)";
    a_union_by_splits_and_joins: avl(&[("item", UNION)]), "height(&left) > height(&right) + 3" => "`union`", "height(&left) > height(&right) + 1";
    a_removal_that_searches_for_the_successor: avl(&[("item", REMOVAL)]),
        r#"pot = "99 log|self| + 99","# => "`least` walks down, and may do so at every level", r#"pot = "2|self|","#;
}

#[test]
fn a_run_says_if_it_guesses_a_branch() {
    let cut = |condition| analyse(&cut_if(condition, "")).errors();
    assert!(cut(r#""a".len() > 1"#).contains("if the tests that are not followed go as they do in that run"));
    assert!(cut("true").contains("breaks the balance") && !cut("true").contains("not followed"));
}

#[test]
fn a_key_may_be_made_from_the_argument() {
    for (ty, key) in [("String", "key.to_string()"), ("(u8, u8)", "(key.pow(1), 0)"), ("Vec<u8>", "vec![key]")] {
        let text = converting(ty).replace('$', key);
        proved(&text);
        refused(&text.replace("{ lift_left(it) } else", "{ it } else"), "`insert` breaks the balance");
    }
}

#[test]
fn a_removal_that_searches_for_the_successor_is_linear() {
    let file = proved(&avl(&[("item", &REMOVAL.replace('$', ""))]));
    assert_eq!(bound(&file, "remove"), r#"pot = "2|self| - 2""#);
}
