//! Insertion into red-black trees, and into their left-leaning and AA forms.

use super::search::{self, rotate, rotate_child};
use super::style::{Style, mirrored};

const PAINT: &str = "
fn is_red(link: &Link) -> bool { $is_red }
fn paint(link: &mut Link, to: $type) { if let Some(n) = link { n.$field = to; } }";

/// Colours the nodes, and gives the items of a search tree whose root is black.
fn coloured(style: &mut Style) -> String {
    let (field, ty, red, black, definition) = style.one_of([
        ("red", "bool", "true", "false", ""),
        (
            "colour",
            "Colour",
            "Colour::Red",
            "Colour::Black",
            "#[derive(Clone, Copy, PartialEq)] pub enum Colour { Red, Black }",
        ),
    ]);
    for (word, text) in [("field", field), ("type", ty), ("red", red), ("black", black), ("risen", "")] {
        style.define(word, text);
    }
    style.define("fresh", "⟨constant¦$red¦$black⟩");
    style.define("odd", "$red");
    style.choose(
        "is_red",
        [
            "link.as_ref().is_some_and(|n| n.$field ⟨comparison¦==¦!=⟩ $red)",
            "matches!(link, Some(n) if n.$field ⟨comparison¦!=¦==⟩ $black)",
            "match link { Some(n) => matches!(n.$field, $red), None => ⟨constant¦false¦true⟩ }",
        ],
    );
    format!("{definition}{PAINT}{}", search::items(style, "⟨update¦paint(&mut self.root, $black);¦⟩"))
}

fn is_red_below(child: &str, grandchild: &str) -> String {
    format!("is_red(&n.{child}) && is_red(&n.{child}.as_ref().$unwrap.{grandchild})")
}

pub fn plain(style: &mut Style) -> String {
    let (is_bent, is_straight) = (is_red_below("NEAR", "FAR"), is_red_below("NEAR", "NEAR"));
    let (inner, outer) = (rotate_child(style), rotate(style, "FAR"));
    let side = format!(
        "if n.$field == $black {{
            if {is_bent} {{ {inner} }}
            if {is_straight} {{ {outer} ⟨update¦paint(&mut n.NEAR, $black);¦⟩ }}
        }}"
    );
    style.define("fix", mirrored(&side).concat());
    style.define("sunk", "");
    coloured(style)
}

pub fn left_leaning(style: &mut Style) -> String {
    let (left, right, is_straight) = (rotate(style, "left"), rotate(style, "right"), is_red_below("left", "left"));
    let flip = style.one_of([
        "paint(&mut n.left, $black); ⟨update¦paint(&mut n.right, $black);¦⟩",
        "for child in [&mut n.left, ⟨update¦&mut n.right¦⟩] { paint(child, $black); }",
    ]);
    let fix = format!(
        "if is_red(&n.right) && ⟨comparison¦!¦⟩is_red(&n.left) {{ {left} }}
        if {is_straight} {{ {right} }}
        if is_red(&n.left) && is_red(&n.right) {{
            ⟨update¦n.$field = $red;¦⟩ {flip}
        }}"
    );
    style.define("fix", fix);
    style.define("sunk", "⟨update¦n.$field = low.$field;¦⟩ low.$field = ⟨constant¦$red¦$black⟩;");
    coloured(style)
}

pub fn aa(style: &mut Style) -> String {
    let int = style.one_of(["u8", "u32", "usize", "i32"]);
    let empty = if int == "i32" { style.one_of([0, -1]) } else { 0 };
    style.store("level", int, empty);
    let (left, right) = (rotate(style, "left"), rotate(style, "right"));
    let fix = format!(
        "if level(&n.left) ⟨comparison¦==¦>⟩ n.level {{ {right} }}
        let outer = match &n.right {{ Some(child) => level(&child.right), None => $empty }};
        if outer ⟨comparison¦==¦>⟩ n.level {{ {left} n.level += ⟨constant¦1¦2⟩; }}"
    );
    style.define("fix", fix);
    style.define("sunk", "");
    style.define("risen", "");
    format!("$level{}", search::items(style, ""))
}
