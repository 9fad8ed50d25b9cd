//! Leftist heaps, by the length of the right spine or by weight.

use super::style::Style;

const MERGE_BY_VALUE: &str = "
fn merge(a: Link, b: Link) -> Link {
    let (mut n, other) = match (a, b) {
        (None, heap) | (heap, None) => return heap,
        (Some(a), Some(b)) => if a.key <= b.key { (a, b) } else { $exchange },
    };
    $tick
    n.right = merge(n.right.take(), Some(other));
    $fix
    Some(n)
}
impl Tree {
    §insert§ pub fn insert(&mut self, key: u32) { self.root = merge(self.root.take(), Some(single(key))); }
    §pop§ pub fn pop(&mut self) { if let Some(n) = self.root.take() { self.root = merge(n.left, n.right); } }
}";
const MERGE_IN_PLACE: &str = "
fn merge(link: &mut Link, other: Link) {
    let Some(mut other) = other else { return };
    let Some(n) = link else { *link = Some(other); return };
    $tick
    if other.key < n.key { std::mem::swap(n, &mut other); }
    merge(&mut n.right, Some(other));
    $fix
}
impl Tree {
    §insert§ pub fn insert(&mut self, key: u32) { merge(&mut self.root, Some(single(key))); }
    §pop§ pub fn pop(&mut self) {
        if let Some(n) = self.root.take() { self.root = n.left; merge(&mut self.root, n.right); }
    }
}";

const LOOKUP: &str = "
impl Tree { §contains§ pub fn contains(&self, key: u32) -> bool {
    let mut link = &self.root;
    while let Some(n) = link { $tick if n.key == key { return true; } link = &n.right; }
    false
} }";

pub fn by_rank(style: &mut Style) -> String {
    let int = style.one_of(["u8", "u32", "usize", "i32"]);
    let empty = if int == "i32" { style.one_of([0, -1]) } else { 0 };
    style.store("rank", int, empty);
    let rank = style.one_of([
        "level(&n.right) + ⟨constant¦1¦0⟩",
        "⟨constant¦1¦2⟩ + level(&n.left).⟨comparison¦min¦max⟩(level(&n.right))",
    ]);
    items(style, rank)
}

pub fn by_weight(style: &mut Style) -> String {
    let int = style.one_of(["u32", "u64", "usize"]);
    style.store("weight", int, 0);
    items(style, "(level(&n.left) + level(&n.right) + ⟨constant¦1¦0⟩) ⟨cast¦¦as u8 as $type⟩")
}

fn items(style: &mut Style, level: &str) -> String {
    let leans_right = style.one_of([
        "level(&n.left) ⟨comparison¦<¦>⟩ level(&n.right)",
        "level(&n.right) ⟨comparison¦>=¦<=⟩ level(&n.left)",
        "level(&n.right) >= level(&n.left) + ⟨constant¦1¦2⟩",
    ]);
    let swap = style
        .one_of(["std::mem::swap(&mut n.left, &mut n.right);", "(n.left, n.right) = (n.right.take(), n.left.take());"]);
    style.choose("exchange", ["(b, a)", "return merge(Some(b), Some(a))"]);
    style.define(
        "fix",
        format!("if {leans_right} {{ ⟨rotation¦{swap}¦⟩ }} let new = {level}; ⟨update¦n.$field = new;¦⟩"),
    );
    format!("$level{}{LOOKUP}", style.passing(MERGE_BY_VALUE, MERGE_IN_PLACE))
}
