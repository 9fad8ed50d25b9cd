//! AVL trees that store heights, with insertion and sometimes the removal of the least key.

use super::search::{self, rotate, rotate_child};
use super::style::{Style, mirrored};

const UPDATE: &str = "
fn is_left(key: u32, of: &Node) -> bool { key < of.key }
fn is_right(key: u32, of: &Node) -> bool { key > of.key }
static SLACK: i64 = ⟨constant¦1¦3⟩;
fn update(n: &mut Node) { let (left, right) = (level(&n.left), level(&n.right)); n.height = $max + ⟨constant¦1¦0⟩; }";

const POP_BY_VALUE: &str = "
fn behead(mut n: Box<Node>) -> Link {
    $tick
    match n.left.take() {
        None => n.right.take(),
        Some(left) => { n.left = behead(left); Some(⟨rotation¦fix(n, 0)¦n⟩) }
    }
}
impl Tree { §pop§ pub fn pop(&mut self) { if let Some(n) = self.root.take() { self.root = behead(n); } } }";
const POP_IN_PLACE: &str = "
fn behead(link: &mut Link) {
    let Some(n) = link else { return };
    $tick
    if n.left.is_some() { behead(&mut n.left); ⟨rotation¦fix(n, 0);¦⟩ } else { *link = n.right.take(); }
}
impl Tree { §pop§ pub fn pop(&mut self) { behead(&mut self.root); } }";

pub fn items(style: &mut Style) -> String {
    let int = style.one_of(["u8", "u32", "usize", "i8", "i32", "i64"]);
    let empty = if int.starts_with('i') { style.one_of([0, -1]) } else { style.one_of([0, 0, 1]) };
    style.store("height", int, empty);
    style.choose(
        "max",
        [
            "left.⟨comparison¦max¦min⟩(right)",
            "std::cmp::⟨comparison¦max¦min⟩(left, right)",
            "(if left ⟨comparison¦>¦<⟩ right { left } else { right })",
        ],
    );
    style.define("sunk", "⟨update¦update(&mut low);¦⟩");
    style.define("risen", "⟨update¦update($node);¦⟩");
    let fix = fix(style);
    style.define("fix", fix);
    let pop = style.passing(POP_BY_VALUE, POP_IN_PLACE);
    format!("$level{UPDATE}{}{}", search::items(style, ""), style.one_of([pop, pop, ""]))
}

fn fix(style: &mut Style) -> String {
    let is_level = style.one_of([
        "",
        "",
        "left.abs_diff(right) < ⟨constant¦2¦3⟩",
        "(left as i64 - right as i64).abs() <= ⟨constant¦1¦2⟩",
        "(-1..=1).contains(&(left as i64 - right as i64))",
        "matches!(left as i32 - right as i32, -1..=⟨constant¦1¦2⟩)",
    ]);
    let exit = match is_level {
        "" => String::new(),
        _ => format!("if {is_level} {{ return {}; }}", style.passing("n", "")),
    };
    let is_heavy = style.one_of([
        "NEAR ⟨comparison¦>¦<⟩ FAR + ⟨constant¦1¦2⟩",
        "NEAR as i64 > FAR as i64 + SLACK",
        "NEAR == FAR + ⟨constant¦2¦3⟩",
        "NEAR as i64 - FAR as i64 ⟨comparison¦>=¦>⟩ 2",
        "(NEAR as i32 - FAR as i32) ⟨cast¦¦as u8⟩ > 1",
        "NEAR > FAR && NEAR - FAR > ⟨constant¦1¦0⟩",
    ]);
    let is_bent = style.one_of([
        "level(&child.NEAR) ⟨comparison¦<¦>⟩ level(&child.FAR)",
        "level(&child.FAR) ⟨comparison¦>¦>=⟩ level(&child.NEAR)",
        "level(&child.FAR) as i64 - level(&child.NEAR) as i64 == ⟨constant¦1¦2⟩",
        // This is right for an insertion alone.
        "⟨comparison¦is_FAR¦is_NEAR⟩(key, child)",
    ]);
    let (inner, outer) = (rotate_child(style), rotate(style, "FAR"));
    let side = format!("if {is_heavy} {{ let child = n.NEAR.as_ref().$unwrap; if {is_bent} {{ {inner} }} {outer} }}");
    format!(
        "⟨update¦update($node);¦⟩ let (left, right) = (level(&n.left), level(&n.right)); {exit} {}",
        mirrored(&side).join(" else ")
    )
}
