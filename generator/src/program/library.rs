//! The library holds the small helpers that a program defines when it first calls them.

use super::draft::{Draft, Form};
use super::scope::Access;
use super::species::Opening;
use super::text::{STEP, tick};

/// The name of a function on a `&Link` whose cost grows with the tree.
pub fn walk(d: &mut Draft) -> &'static str {
    d.define("fn walk(", |d| format!("{}pub fn walk(t: &Link) {{ {} }} ", d.helper_mark(), walk_body(d, "walk")));
    "walk"
}

/// The body of such a function, whose parameter is `t`.
pub fn walk_body(d: &mut Draft, name: &str) -> String {
    let Opening { pattern, children, .. } = d.species.open("n", Access::Read);
    let (first, toll) = (&children[0], if d.counts_calls { String::new() } else { tick(1, 1) });
    let all: String = children.iter().map(|child| format!("{name}(&{child}); ")).collect();
    d.one_of([
        format!("{STEP}if let {pattern} = t {{ {toll}{name}(&{first}); }}"),
        format!("{STEP}if let {pattern} = t {{ {toll}{all} }}"),
        format!("{STEP}let mut t = t; while let {pattern} = t {{ {toll}t = &{first}; {STEP} }}"),
    ])
}

/// The name of a function that borrows a child of a tree, or the tree itself if it has none.
pub fn child(d: &mut Draft, access: Access) -> Option<&'static str> {
    if d.form == Form::Free {
        return None;
    }
    let (name, borrow) = (if access == Access::Read { "child" } else { "child_mut" }, access.prefix());
    d.define(&format!("fn {name}("), |d| {
        let Opening { pattern, prelude, children, .. } = d.species.open("n", access);
        let (leaf, child) = (d.species.leaf(), &children[d.rng.usize(..children.len())]);
        format!(
            "pub fn {name}(t: {borrow}Link) -> {borrow}Link {{ {STEP}\
                match t {{ {leaf} => t, {pattern} => {{ {prelude}{borrow}{child} }} }} }} "
        )
    });
    Some(name)
}

/// Defines `Pair`, a wrapper of two trees.
pub fn pair(d: &mut Draft) {
    d.define("struct Pair ", |_| "pub struct Pair { pub front: Link, pub back: Link } ".to_owned());
}

/// Defines a new wrapper of one tree, and gives its name.
pub fn stack(d: &mut Draft) -> String {
    let name = d.fresh("Stack");
    d.inside.push(format!("pub struct {name}(pub Link); "));
    name
}
