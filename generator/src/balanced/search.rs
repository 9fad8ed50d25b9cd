//! What search trees share: rotations, lookup and insertion.
//!
//! Each kind defines `$fix`, which repairs the node `n` on the way up from `key`, and `$sunk` and `$risen`, which end a rotation.

use super::style::{Style, mirrored};

const ROTATE_BY_VALUE: &str = "
fn rotate_FAR(mut low: Box<Node>) -> Box<Node> {
    let mut n = low.NEAR.take().$unwrap; low.NEAR = n.FAR.take(); $sunk n.FAR = Some(low); $risen n
}";
const ROTATE_IN_PLACE: &str = "
fn rotate_FAR(n: &mut Box<Node>) {
    let mut low = n.NEAR.take().$unwrap; n.NEAR = low.FAR.take(); std::mem::swap(n, &mut low);
    $sunk n.FAR = Some(low); $risen
}";

const INSERT_BY_VALUE: &str = "
fn fix(mut n: Box<Node>, key: u32) -> Box<Node> { $fix n }
fn add(link: Link, key: u32) -> Box<Node> {
    let Some(mut n) = link else { return single(key) };
    $tick
    if key < n.key { n.left = Some(add(n.left.take(), key)); }
    else if $goes_right { n.right = Some(add(n.right.take(), key)); }
    else { return n; }
    ⟨rotation¦fix(n, key)¦n⟩
}";
const INSERT_IN_PLACE: &str = "
fn fix(n: &mut Box<Node>, key: u32) { $fix }
fn add(link: &mut Link, key: u32) {
    match link {
        None => *link = Some(single(key)),
        Some(n) => {
            $tick
            if key < n.key { add(&mut n.left, key); } else if $goes_right { add(&mut n.right, key); } else { return; }
            ⟨rotation¦fix(n, key);¦⟩
        }
    }
}";

const LOOKUP_BY_LOOP: &str = "
impl Tree { §contains§ pub fn contains(&self, key: u32) -> bool {
    let mut link = &self.root;
    while let Some(n) = link {
        $tick
        if key == n.key { return true; }
        link = if key < n.key { &n.left } else { &n.right };
    }
    false
} }";
const LOOKUP_BY_CALLS: &str = "
fn find(link: &Link, key: u32) -> bool {
    let Some(n) = link else { return false };
    $tick
    match key.cmp(&n.key) {
        std::cmp::Ordering::Less => find(&n.left, key),
        std::cmp::Ordering::Equal => true,
        std::cmp::Ordering::Greater => find(&n.right, key),
    }
}
impl Tree { §contains§ pub fn contains(&self, key: u32) -> bool { find(&self.root, key) } }";

/// `finish` follows an insertion.
pub fn items(style: &mut Style, finish: &str) -> String {
    style.choose("unwrap", ["unwrap()", "expect(\"a child\")"]);
    style.choose("goes_right", ["key > n.key", "n.key < key", "key != n.key", "key.pow(1) > n.key"]);
    style.define("node", style.passing("&mut n", "n"));
    let rotations = mirrored(style.passing(ROTATE_BY_VALUE, ROTATE_IN_PLACE)).concat();
    let helpers = style.passing(INSERT_BY_VALUE, INSERT_IN_PLACE);
    let add = style.passing("self.root = Some(add(self.root.take(), key));", "add(&mut self.root, key);");
    let lookup = style.one_of([LOOKUP_BY_LOOP, LOOKUP_BY_CALLS]);
    format!(
        "{rotations}{helpers}{lookup}\nimpl Tree {{ §insert§ pub fn insert(&mut self, key: u32) {{ {add} {finish} }} }}"
    )
}

/// A statement that rotates `n` towards a side, unless a fault drops it.
pub fn rotate(style: &Style, side: &str) -> String {
    style.passing("⟨rotation¦n = rotate_SIDE(n);¦⟩", "⟨rotation¦rotate_SIDE(n);¦⟩").replace("SIDE", side)
}

/// The same for the child on the near side, outwards.
pub fn rotate_child(style: &Style) -> &'static str {
    style.passing(
        "⟨rotation¦n.NEAR = Some(rotate_NEAR(n.NEAR.take().$unwrap));¦⟩",
        "⟨rotation¦rotate_NEAR(n.NEAR.as_mut().$unwrap);¦⟩",
    )
}
