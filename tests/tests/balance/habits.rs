//! What people write in and around a balanced tree, each beside a twin that must be refused.

use crate::{avl, bound, proved, refused};

const HEAP: &str = include_str!("../../fixtures/balance/leftist_exchanged.rs");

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
    a_removal_that_searches_for_the_successor: avl(&[("item", REMOVAL)]),
        r#"pot = "99 log|self| + 99","# => "`least` walks down, and may do so at every level", r#"pot = "2|self|","#;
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
