//! The guess runs the operation that grows the tree, whatever it tests on the way, and names it if it is at fault.

use crate::{AVL, analyse, assert_documented, avl, bound, proved, refused};

const HEAP: &str = include_str!("../../fixtures/balance/leftist_rank.rs");
const LEFT_LEANING: &str = include_str!("../../fixtures/balance/left_leaning.rs");
const FAULT: &str = "`insert` breaks the balance";
const BARE: (&str, &str) = ("mark", r#"#[amortised(cost = "ticks")]"#);

/// The set, with a hole in a double rotation.
fn rotating(lines: &[(&str, &str)]) -> String {
    avl(lines).replace("{ lift_left(it) } else", "{ $ } else")
}

/// The same, with an insertion that only these items can call.
fn hidden(items: &str) -> String {
    rotating(&[("insert", "fn insert(&mut self, key: u32) {"), ("item", items)])
}

fn guarded(parameters: &str, guard: &str) -> String {
    rotating(&[
        ("set", "#[derive(Default)] pub struct Set { root: Link, len: usize, room: usize }"),
        ("insert", &format!("pub fn insert(&mut self, key: u32, {parameters}) {{ {guard};")),
    ])
}

fn descending(text: &str, test: &str) -> String {
    text.replacen("match key.cmp(&node.key) {\n            Ordering::Less", &format!("match {test} {{ true"), 1)
}

twins! {
    a_way_down_that_is_not_followed: descending(&rotating(&[]), "key.count_ones() < node.key.count_ones()"),
        "it" => FAULT, "lift_left(it)";
    a_guard_on_two_arguments: guarded("end: u32", "assert!(key < end)"), "it" => FAULT, "lift_left(it)";
    a_guard_on_the_structure_s_keys: guarded("", "if self.len >= self.room { return }"), "it" => FAULT, "lift_left(it)";
    a_guard_that_is_not_followed: guarded("name: &str", "if name.is_empty() { return }"), "it" => FAULT, "lift_left(it)";
    an_update_missing_in_a_rotation: AVL.replace("child.left = Some(measured(top))", "child.left = Some($)"),
        "top" => "that `height` seems to be for\ninsert 1, 2, 3 leaves a node whose `height` is `2`, not `1`, at root.left",
        "measured(top)";
    one_side_that_is_never_rotated: avl(&[("steep", "a > b + 1 $")]),
        "" => "insert 1, 2, 3 leaves a node whose subtrees have heights 0 and 2, at the root", "|| b > a + 1";
    a_height_that_never_changes: avl(&[("measure", "node.height = a.max(b) $;")]),
        ".max(1)" => "`insert` shapes the tree by `height`, but leaves it at 1 in every node", "+ 1";
    a_height_that_is_not_followed: avl(&[("measure", "node.height = $ + 1;")]),
        "[a, b].into_iter().max().unwrap()" => "`insert` stores a number in `height` that is not followed", "a.max(b)";
    a_rotation_that_forgets_the_node_itself: AVL.replace("child.left = Some(measured(top))", "{ let mut top = measured(top); top.height -= $; child.left = Some(top) }"),
        "1" => "each node's `height` is its height", "0";
    an_insertion_that_only_a_builder_calls: hidden("pub fn of(count: u32) -> Set { let mut set = Set::default(); for key in 0..count { set.insert(key) } set }"),
        "it" => FAULT, "lift_left(it)";
    an_insertion_behind_two_callers: hidden("fn fill(set: &mut Set, keys: &[u32]) { for key in keys { set.insert(*key) } }
            pub fn of(keys: &[u32]) -> Set { let mut set = Set::default(); fill(&mut set, keys); set }"),
        "it" => FAULT, "lift_left(it)";
    an_insertion_behind_a_keeper_that_is_not_analysed: hidden("pub fn add(set: &mut Set, key: u32) { set.insert(key); $ }").replacen('$', "lift_left(it)", 1),
        "let mut all = vec![set.root.take()]; set.root = all.remove(0);" => "`add` may change the tree", "";
    an_insertion_that_is_not_analysed: avl(&[("insert", "pub fn insert(&mut self, key: u32) { $")]),
        "let mut all = vec![self.root.take()]; self.root = all.remove(0);" => "`insert` may change the tree, and could not be analysed", "";
    a_fold_that_builds_a_tree: avl(&[("item", "pub fn of(keys: impl Iterator<Item = u32>, more: &[u32]) -> Set {
            let root: Link = keys.fold(None, insert);
            Set { root: more.iter().fold(root, |root, key| $) } }")]),
        "insert(root, *key).map(|mut it| { it.left = None; it })" => "`of`", "insert(root, *key)";
    a_closure_for_each_key: avl(&[("method", "pub fn extend(&mut self, keys: &[u32]) { keys.iter().for_each(|key| { self.root = insert(self.root.take(), *key); $ }) }")]),
        "self.root.as_mut().unwrap().left = None" => "`extend`", "";
    a_loop_over_both_children: avl(&[("method", "pub fn touch(&mut self) { let Some(top) = &mut self.root else { return };
            for child in [&mut top.left, &mut top.right].into_iter().flatten() { child.$ += 1 } }")]),
        "height" => "`touch` breaks", "key";
    a_closure_for_both_children: avl(&[("method", "pub fn touch(&mut self) { let Some(top) = &mut self.root else { return };
            top.left.iter_mut().chain(&mut top.right).for_each(|child| child.$ += 1) }")]),
        "height" => "`touch` breaks", "key";
    a_height_by_an_iterator: avl(&[("measure", "node.height = node.left.iter().chain(&node.right).map(|it| it.height).$().unwrap_or(0) + 1;")]),
        "min" => FAULT, "max";
    a_loop_over_two_sides: avl(&[("steep", "for is_left in [true, $] { if if is_left { a > b + 1 } else { b > a + 1 } { return true } } false")]),
        "true" => FAULT, "false";
}

#[test]
fn a_new_node_that_counts_from_another_start_is_shown() {
    let single = "Tree::Fork { rank: 2, min: key, long: Box::default(), short: Box::default() }";
    let faulty = HEAP.replace("Tree::fork(key, Tree::Nil, Tree::Nil)", single);
    assert_documented(&proved(&faulty), "pop", "push 1 leaves a node whose `rank` is `2`, not `1`");
}

#[test]
fn a_heap_that_keeps_its_long_side_short_is_shown() {
    let faulty = HEAP.replace("a.rank() < b.rank()", "a.rank() > b.rank()");
    assert_documented(&proved(&faulty), "pop", "`push` breaks the balance that `rank` seems to be for");
}

#[test]
fn a_leaning_is_put_in_words() {
    assert_documented(&proved(LEFT_LEANING), "contains", "those others are all left children");
}

#[test]
fn a_missing_flip_of_colours_is_shown() {
    let faulty = LEFT_LEANING.replace("if self.left.is_red() && self.right.is_red() {", "if false {");
    assert_ne!(faulty, LEFT_LEANING);
    assert_documented(&proved(&faulty), "contains", "`insert` breaks the balance");
    assert_documented(
        &proved(&faulty),
        "contains",
        "a node whose `color` is `Red`, with a left child whose `color` is `Red`",
    );
}

#[test]
fn a_rank_that_is_never_updated_is_named() {
    let faulty = HEAP.replace("short.rank() + 1", "1");
    assert_documented(&proved(&faulty), "pop", "shapes the tree by `rank`, but leaves it at 1 in every node");
}

#[test]
fn a_rank_from_the_wrong_side_is_shown() {
    let faulty = HEAP.replace("short.rank() + 1", "long.rank() + 1");
    assert_documented(&proved(&faulty), "pop", "breaks the balance that `rank` seems to be for");
}

#[test]
fn a_field_that_shapes_nothing_is_not_blamed() {
    let plain = avl(&[BARE]).replace("Some(balanced(node))", "Some(measured(node))");
    let file = proved(&plain);
    assert_eq!(bound(&file, "contains"), r#"pot = "|self| - 1""#);
    assert!(!file.function("contains").1.documentation.as_ref().unwrap().contains("because"));
}

#[test]
fn a_size_that_only_finds_a_position_is_not_blamed() {
    let by_position = descending(&avl(&[("measure", "node.height = a + b + 1;")]), "(key as i32) < height(&node.left)");
    let errors = analyse(&by_position.replace("Some(balanced(node))", "Some(measured(node))")).errors();
    assert!(errors.starts_with("bound does not hold"), "{errors}");
}

#[test]
fn a_field_with_another_purpose_is_not_blamed() {
    let purposes = [
        // A heap that takes its sides in turn.
        ("bool = false", "let key = if key < n.key { replace(&mut n.key, key) } else { key }; n.it = !n.it;
            if n.it { add(&mut n.left, key) } else { add(&mut n.right, key) }"),
        // A rope that counts its left side.
        ("u32 = 0", "if key <= n.it { n.it += 1; add(&mut n.left, key) } else { add(&mut n.right, key - n.it - 1) }"),
        // A tree that lifts the keys that are often added.
        ("u32 = 1", "if key == n.key { n.it += 1 } else if key < n.key { add(&mut n.left, key) } else { add(&mut n.right, key) }
            if n.left.as_ref().is_some_and(|left| left.it > n.it) {
                let mut left = n.left.take().unwrap(); n.left = left.right.take(); let old = replace(n, left); n.right = Some(old) }"),
        // A statistic that no test reads.
        ("u32 = 0", "n.it += key.count_ones(); if key.pow(2) < n.key { add(&mut n.left, key) } else { add(&mut n.right, key) }"),
    ];
    for (field, step) in purposes {
        let (ty, start) = field.split_once(" = ").unwrap();
        let text = format!(
            "use std::mem::replace; type Link = Option<Box<Node>>; struct Node {{ key: u32, it: {ty}, left: Link, right: Link }}
            fn add(link: &mut Link, key: u32) {{
                let Some(n) = link else {{ return *link = Some(Box::new(Node {{ key, it: {start}, left: None, right: None }})) }};
                {step}
            }}
            pub struct Set(Link); impl Set {{ #[amortised::amortised] pub fn add(&mut self, key: u32) {{ add(&mut self.0, key) }} }}"
        );
        let docs = proved(&text).function("add").1.documentation.clone().unwrap();
        assert!(docs.contains("|self") && !docs.contains("because"), "{docs}");
    }
}

#[test]
fn an_assumed_invariant_covers_both_ways_of_a_test_that_is_not_followed() {
    let assuming = ("mark", r#"#[amortised(assume_balanced, cost = "ticks")]"#);
    let file = proved(&descending(&avl(&[assuming]), "key.count_ones() < node.key.count_ones()"));
    assert_documented(&file, "contains", "sibling heights differ by at most 1. Cost");
}

#[test]
fn assuming_balance_is_not_offered_for_a_marked_keeper() {
    let keeper = "pub fn cut(&mut self) { self.root.as_mut().unwrap().left = None }";
    refused(&avl(&[("method", keeper)]), "assume_balanced");
    assert!(!analyse(&avl(&[("method", &format!("#[amortised] {keeper}"))])).errors().contains("assume_balanced"));
}

#[test]
fn a_run_gives_no_key_to_a_call_that_takes_none() {
    let set = ("set", "#[derive(Default)] pub struct Set { root: Link, len: usize }");
    let keeper = ("method", "pub fn cut(&mut self) { self.len -= 1; self.root.as_mut().unwrap().left = None }");
    refused(&avl(&[set, keeper]), "; cut leaves");
}
