//! Each way to write arithmetic on heights, beside a twin that is off by a little.

use crate::{UNKEPT, avl, cut_if};

const UNPROVED: &str = "`contains`";

fn measure() -> String {
    avl(&[("measure", "node.height = $;")])
}

fn steep(integer: &str) -> String {
    avl(&[("integer", &format!("type Height = {integer};")), ("steep", "$")])
}

twins! {
    max_as_a_method: measure(), "a.min(b) + 1" => UNPROVED, "1 + b.max(a)";
    max_as_a_function: measure(), "cmp::max(a, b)" => UNPROVED, "cmp::max(a + 1, b + 1)";
    max_by_its_path: measure(), "i32::min(a, b) + 2" => UNPROVED, "i32::max(a, b) + 1";
    max_by_a_branch: measure(), "if a > b + 1 { a + 1 } else { b + 1 }" => UNPROVED, "if a > b { a + 1 } else { b + 1 }";
    max_by_min: measure(), "a + b - a.max(b) + 1" => UNPROVED, "a + b - a.min(b) + 1";
    max_by_an_ordering: measure(),
        "match a.cmp(&b) { Ordering::Less => a + 1, _ => b + 1 }" => UNPROVED,
        "match a.cmp(&b) { Ordering::Less => b + 1, _ => a + 1 }";
    compound_assignment: measure(),
        "{ let mut it = a.max(b); it -= 1; it }" => UNPROVED, "{ let mut it = a.max(b); it += 1; it }";
    checked_addition: measure(), "a.max(b).checked_sub(1).unwrap()" => UNPROVED, "a.max(b).checked_add(1).unwrap()";
    a_bool_as_a_number: measure(), "a.max(b) + i32::from(a > b)" => UNPROVED, "a.max(b) + i32::from(a >= 0)";
    a_constant: avl(&[("item", "const ONE: i32 = $;"), ("measure", "node.height = a.max(b) + ONE;")]),
        "2 - 2" => UNPROVED, "2 - 1";
    a_static: avl(&[("item", "static MOST: i32 = $;"), ("steep", "(a - b).abs() > MOST")]), "3" => UNPROVED, "1";
    abs: steep("i8"), "(a - b).abs() > 0" => UNPROVED, "(a - b).abs() > 1";
    abs_diff: steep("usize"), "a.abs_diff(b) == 3" => UNPROVED, "a.abs_diff(b) == 2";
    negation: steep("i64"), "a - b > 1 || -(b - a) > 1" => UNPROVED, "a - b > 1 || -(a - b) > 1";
    saturating_subtraction: steep("u16"),
        "a.saturating_sub(b) > 1" => UNPROVED, "a.saturating_sub(b) > 1 || b.saturating_sub(a) > 1";
    a_match_on_ranges: steep("isize"),
        "match a - b { -2..=1 => false, _ => true }" => UNPROVED, "match a - b { -2..2 if b - a < 2 => false, _ => true }";
    a_range_that_contains: steep("i32"), "!(-1..1).contains(&(a - b))" => UNPROVED, "!(-1..=1).contains(&(a - b))";
    a_cast_that_changes_the_sign: steep("i32"),
        "(a - b) as u8 > 1" => UNPROVED, "(a - b) as i8 > 1 || (b - a) as i8 > 1";
    a_conversion: steep("u8"), "i16::from(a) - i16::from(b) > 1" => UNPROVED, "(i16::from(a) - i16::from(b)).abs() > 1";
    arithmetic_that_is_not_followed: measure(), "((a.max(b) + 1) as f32 * 1.01) as i32" => UNPROVED, "(a.max(b) + 1) * 1";
    a_method_that_only_signed_types_have: cut_if("let zero: $ = 0; zero.signum() != 0", ""), "u32" => UNKEPT, "i32";
    a_rival_method: cut_if("let zero: &i32 = &0; zero.abs() != 0", "$"),
        "trait Own { fn abs(self) -> i32; } impl Own for &i32 { fn abs(self) -> i32 { 7 } }" => UNKEPT, "";
    a_rival_comparison: cut_if("let zero: i32 = 0; zero.lt(&0)", "$"),
        "trait Own { fn lt(self, other: &i32) -> bool; } impl Own for i32 { fn lt(self, _: &i32) -> bool { true } }" => UNKEPT, "";
    a_rival_on_ranges: cut_if("(0..1).contains(&5)", "$"),
        "trait Own { fn contains(self, it: &i32) -> bool; }
        impl Own for std::ops::Range<i32> { fn contains(self, _: &i32) -> bool { true } }" => UNKEPT, "";
    a_discriminant_that_wraps: cut_if("(Small::Last as i32) < 0", "#[repr(i8)] enum Small { First = 1, Last = $ }"),
        "0x80" => UNKEPT, "0x7F";
    a_module_named_like_a_type: cut_if("match 0i8 { i8::MIN..=5 => false, _ => true }", "$"),
        "mod i8 { pub const MIN: i8 = 1; }" => UNKEPT, "";
    a_literal_that_wraps: cut_if("let it: i8 = $; it < 0", ""), "0x80" => UNKEPT, "0x7F";
    a_pattern_that_wraps: cut_if("let it: i8 = -1; matches!(it, $)", ""), "0xFF" => UNKEPT, "0x7F";
    a_const_argument_that_wraps: cut_if("is_negative::<$>()", "fn is_negative<const N: i8>() -> bool { N < 0 }"),
        "0xFF" => UNKEPT, "0x7F";
    a_range_that_wraps: cut_if("let mut is_negative = false; for it in $ { tick!(); is_negative = it < 0 } is_negative", ""),
        "0xFFi8..=0xFFi8" => UNKEPT, "0x7Fi8..=0x7Fi8";
    a_written_comparison_in_a_box: cut_if("Box::new(Side::A) == Box::new(Side::B)", "$ enum Side { A, B }"),
        "impl PartialEq for Side { fn eq(&self, _: &Side) -> bool { true } }" => UNKEPT, "#[derive(PartialEq)]";
    a_comparison_of_a_reference: cut_if("&Side::A == other()", "#[derive(PartialEq)] enum Side { A, B } $"),
        "impl PartialEq<Side> for &Side { fn eq(&self, _: &Side) -> bool { true } } fn other() -> Side { Side::B }" => UNKEPT,
        "fn other() -> &'static Side { &Side::B }";
    a_reference_comes_last: cut_if("let (mut sum, mut next) = (0i32, 0i32); *{ next = 1; &mut sum } += ${ next }; sum == 1", ""),
        "&" => UNKEPT, "";
    a_turbofish_is_no_subject: cut_if("let it = $::try_from(5).unwrap(); it.change(); it != $::try_from(5).unwrap()",
            "trait Change { fn change(&self) {} } impl Change for i32 {}
            impl Change for std::cell::Cell<i32> { fn change(&self) { self.set(7) } }"),
        "std::cell::Cell::<i32>" => UNKEPT, "i32";
    a_cast_to_an_inferred_type: cut_if("let it = -1i32; 255$ == it as _", ""), "u8" => UNKEPT, "u8 == 0 && 0i32";
    a_generic_clone_of_another_tree: cut_if("matches!($(&made()).unwrap().side, Side::B)",
            "enum Side { A, B } impl Clone for Side { fn clone(&self) -> Side { Side::B } }
            #[derive(Clone)] struct Cell<T> { key: u8, side: T, next: Option<Box<Cell<T>>> }
            fn made() -> Option<Box<Cell<Side>>> {
                let mut key = 0; while key < 3 { key += 1 } Some(Box::new(Cell { key, side: Side::A, next: None })) }
            fn copied<T: Clone>(list: &Option<Box<Cell<T>>>) -> Option<Box<Cell<T>>> {
                let mut rounds = 0; while rounds < 3 { rounds += 1 } list.clone() }"),
        "copied" => UNKEPT, "Option::as_ref";
    a_written_clone_in_another_tree: cut_if("matches!(made().clone().unwrap().side, Side::B)",
            "$ enum Side { A, B } #[derive(Clone)] struct Cell { key: u8, side: Side, next: Option<Box<Cell>> }
            fn made() -> Option<Box<Cell>> {
                let mut key = 0; while key < 3 { key += 1 } Some(Box::new(Cell { key, side: Side::A, next: None })) }"),
        "impl Clone for Side { fn clone(&self) -> Side { Side::B } }" => UNKEPT, "#[derive(Clone)]";
    an_empty_tree: avl(&[("height", "$")]),
        "link.as_ref().map_or(1, |node| node.height)" => UNPROVED, "link.as_ref().map(|node| node.height).unwrap_or_default()";
}

/// Runs stay far below this height, so only the proof can see that the cast wraps.
#[test]
fn a_cast_is_followed_only_where_it_keeps_the_value() {
    crate::proved(&measure().replace('$', "(a.max(b) + 100) as u8 as i32 - 99"));
    crate::refused(&measure().replace('$', "(a.max(b) + 200) as u8 as i32 - 199"), "was not shown to keep");
}

#[test]
fn a_size_that_saturates_is_no_size() {
    let text = include_str!("../../fixtures/balance/leftist_weight.rs").replace("usize", "u8");
    let stated = text.replace(")]\n    pub fn push", r#", pot = "log|self|")] pub fn push"#);
    crate::proved(&stated);
    let sum = "host.weight += guest.weight;";
    assert!(stated != text && stated.contains(sum));
    crate::refused(&stated.replace(sum, "host.weight = host.weight.saturating_add(guest.weight);"), "`push`");
}

#[test]
fn tangled_arithmetic_ends_at_the_limit() {
    let step = |it| format!("z = (z + a * {it} - b * {it} + c - d * {it}).max(c * {it} - a).min(d * 3 + b);");
    let keeper = format!(
        "pub fn tangle(&mut self, x: &Self, y: &Self, w: &Self) {{
            let (a, b, c, d, mut z) = (height(&self.root), height(&x.root), height(&y.root), height(&w.root), 0);
            {} if z == 77 {{ self.root = None }} }}",
        (1..=8).map(step).collect::<String>()
    );
    crate::refused(&avl(&[("method", &keeper)]), "`tangle` has too many ways");
}
