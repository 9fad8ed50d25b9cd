//! An insertion may choose its rotation by comparing its key with a child's, as it did on the way down.

use crate::{AVL, proved};

const FAULT: &str = "`insert` breaks the balance";
const UNPROVED: &str = "`insert` was not shown";

/// `down` starts the insertion at a node, and `up` follows its recursive call.
fn by_key(down: &str, goes_right: &str, up: &str, is_bent: [&str; 2]) -> String {
    let (start, end) = (AVL.find("    fn insert(link").unwrap(), AVL.find("    impl Set").unwrap());
    let [left, right] = is_bent;
    let insert = format!(
        "fn insert(link: Link, key: u32) -> Link {{
            let Some(mut node) = link else {{ return Some(Box::new(Node {{ key, height: 1, left: None, right: None }})) }};
            {down}
            if key < node.key {{ node.left = insert(node.left, key) }}
            else if {goes_right} {{ node.right = insert(node.right, key) }}
            else {{ return Some(node) }}
            {up}
            let (a, b) = (height(&node.left), height(&node.right));
            if a > b + 1 {{
                let child = node.left.take().unwrap();
                node.left = Some(if {left} {{ lift_right(child) }} else {{ child }});
                return Some(lift_left(node));
            }}
            if b > a + 1 {{
                let child = node.right.take().unwrap();
                node.right = Some(if {right} {{ lift_left(child) }} else {{ child }});
                return Some(lift_right(node));
            }}
            Some(measured(node))
        }}"
    );
    format!("{}{insert}{}", &AVL[..start], &AVL[end..])
}

const BENT: [&str; 2] = ["key > child.key", "child.key > key"];

twins! {
    the_side_that_the_key_took: by_key("", "key > node.key", "", ["key > child.key", "$"]), "key > child.key" => FAULT, "key < child.key";
    equal_keys: by_key("", "key >= node.key", "", ["key $ child.key", "key < child.key"]), ">" => FAULT, ">=";
    another_key_on_the_way_down: by_key("", "key > node.key", "", BENT).replace("insert(node.left, key)", "insert(node.left, $)"),
        "if key > 1 << 20 { key / 2 } else { key }" => FAULT, "key";
    a_key_that_changes_on_the_way_up: by_key("", "key > node.key", "$", BENT),
        "if key > 1 << 20 { node.key /= 2 }" => FAULT, "";
    code_that_may_change_a_key_in_place: by_key("$", "key > node.key", "", BENT) + "fn note() { println!() }",
        "if key == 0 { node.key.count_ones(); crate::note() }" => UNPROVED, "";
}

#[test]
fn a_marked_insertion_gets_its_bound() {
    let text = by_key("tick!();", "key > node.key", "", BENT);
    let file = proved(&text.replace("/*insert*/", r#"#[amortised(cost = "ticks")]"#));
    assert_eq!(crate::bound(&file, "insert"), r#"pot = "1.441 log|self|""#);
}
