//! Knowledge of flags and comparisons that has gone stale, or never held.

use crate::{UNPAID, function, module};

/// Walks only if `a < b` changes its answer across the hole.
fn compared(parameters: &str) -> String {
    function(parameters, "let before = a < b; $; if before && a > b { walk(t) }")
}

/// Walks only if the hole sets the flag.
fn flagged(parameters: &str) -> String {
    function(parameters, "let (mut deep, mut other) = (false, false); $; if deep { walk(t) }")
}

const NEITHER: &str = "if !(a < b) && !(a >= b) { walk(t) }";

twins! {
    nan: function("a: $, b: $", NEITHER), "f64" => UNPAID, "u8";
    an_assignment_in_a_format: flagged(""), r#"format!("{:?}", (deep = true))"# => UNPAID, r#"format!("{deep}", deep = true)"#;
    and_with_a_known_flag: flagged("a: bool"), "deep = a & !other" => UNPAID, "deep = a & other";
    or_with_a_known_flag: flagged("a: bool"), "deep = !(other | a)" => UNPAID, "deep = !(!other | a)";
    xor_with_a_tested_flag: flagged("a: bool"), "if a { deep ^= a }" => UNPAID, "if !a { deep ^= a }";
    nan_against_itself: function("a: f64", "if a $ a && a != a { walk(t) }"), "!=" => UNPAID, "==";
    nan_against_an_ordered_key:
        function("a: K, b: $", NEITHER).replace("fn f", "fn f<K: Ord + PartialOrd<u8>>"), "u8" => UNPAID, "K";
    nan_against_an_anonymous_ordered_key:
        function("a: impl Ord + PartialOrd<f64>, b: f64", "if !(a < $) && !(a >= $) { walk(t) }"), "b" => UNPAID, "a";
    key_assigned: compared("mut a: u8, b: u8, mut c: u8"), "a = 9" => UNPAID, "c = 9";
    key_incremented: compared("mut a: u8, b: u8, mut c: u8"), "a += 9" => UNPAID, "c += 9";
    key_changed_by_a_method: compared("mut a: String, b: String"), "a.push('z')" => UNPAID, "()";
    key_changed_through_a_borrow: compared("mut a: u8, b: u8"), "*(&mut a) = 9" => UNPAID, "&mut a";
    key_changed_in_a_field: compared("mut a: Point, b: Point"), "a.x = 9" => UNPAID, "a.x";
    key_changed_in_a_cell: compared("a: &Cell<u8>, b: &Cell<u8>"), "a.set(9)" => UNPAID, "()";
    key_changed_by_its_index:
        module(
            "#[derive(PartialEq, PartialOrd)] struct Odd(std::cell::Cell<u8>);
            impl std::ops::Index<u8> for Odd { type Output = u8; fn index(&self, _: u8) -> &u8 { self.0.set(9); &0 } }",
            "a: &Odd, b: &Odd, plain: &[u8]",
            "let before = a < b; let _it = $[0]; if before && a > b { walk(t) }",
        ),
        "a" => UNPAID, "plain";
    key_changed_by_a_closure: compared("mut a: u8, b: u8"), "(|| a = 9)()" => UNPAID, "|| a = 9";
    key_changed_by_a_loop: compared("mut a: u8, b: u8"), "while a < 9 { a += 1 }" => UNPAID, "()";
    keys_swapped: compared("mut a: u8, mut b: u8"), "mem::swap(&mut a, &mut b)" => UNPAID, "()";
    key_changed_in_a_node:
        function(
            "u: &mut Tree<u8>, b: u8",
            "let Node(_, a, _) = u else { return }; let before = *a < b; $; if before && *a > b { walk(t) }",
        ),
        "*a = 9" => UNPAID, "()";
    keys_behind_deref:
        function("a: &$, b: &$", "let (x, y): (&i32, &i32) = (a, b); if a < b && x > y { walk(t) }")
            + "#[derive(PartialEq, PartialOrd)] struct Reversed(Reverse<i32>);
            impl Deref for Reversed { type Target = i32; fn deref(&self) -> &i32 { &self.0.0 } }",
        "Reversed" => UNPAID, "i32";
    flag_set_by_unknown_code: flagged(""), "set(&mut deep)" => UNPAID, "set(&mut other)";
    flag_set_in_an_iterator:
        flagged(""), "(0..9).for_each(|_| deep = true)" => UNPAID, "(0..9).for_each(|_| other = true)";
    flag_set_in_a_loop: flagged("n: u8"), "for _ in 0..n { deep = true }" => UNPAID, "for _ in 0..n { other = true }";
    flag_set_through_an_array: flagged(""), "*[&mut deep][0] = true" => UNPAID, "*[&mut other][0] = true";
    flag_set_in_one_branch: flagged("c: bool"), "if c { deep = true }" => UNPAID, "if c { other = true }";
    flag_set_by_a_comparator:
        flagged("probe: impl Fn(&mut bool) -> Ordering"), "probe(&mut deep)" => UNPAID, "probe(&mut other)";
    flag_set_in_a_macro: flagged(""), "std::vec![deep = true]" => UNPAID, "std::vec![other = true]";
    flag_left_by_a_debug_assertion:
        flagged(""),
        "deep = true; debug_assert!({ deep = false; true })" => UNPAID, "deep = true; assert!({ deep = false; true })";
    flag_set_by_a_helper:
        module("", "", "let mut deep = false; $; if deep { walk(t) }"),
        "set(&mut deep)" => UNPAID, "set(&mut true)";
    flag_lent_in_a_wrapper:
        module(
            "struct Entry<'a> { list: &'a List, dirty: &'a mut bool }
            #[amortised] fn entry<'a>(list: &'a List, dirty: &'a mut bool) -> Entry<'a> { Entry { list, dirty } }",
            "",
            "let (mut deep, mut other) = (false, false); *entry(t, &mut $).dirty = true; if deep { walk(t) }",
        ),
        "deep" => UNPAID, "other";
    default_changed_in_a_loop:
        function(
            "n: u8",
            "let mut seen = Default::default(); $ let seen: Option<u8> = seen; if seen.is_some() { walk(t) }",
        ),
        "for i in 0..n { seen = Some(i) }" => UNPAID, "";
    both_sides_of_a_compound_assignment_change_a_flag:
        module(
            "struct Flag(bool);
            impl Flag { fn set(&mut self, to: bool) -> (usize, &'static str, bool) { self.0 = to; (0, \"\", to) } }",
            "names: &mut Vec<String>",
            r#"let mut flag = Flag(false); names[flag.set(false).0] += $; if flag.0 { walk(t) }"#,
        ),
        "flag.set(true).1" => "a compound assignment", r#""a""#;
    an_entry_is_borrowed_while_the_right_side_runs:
        module(
            "fn weight(deep: &mut bool) -> u32 { *deep = true; 1 }",
            "counts: &mut std::collections::BTreeMap<u8, u32>",
            "let (mut deep, mut other) = (false, false); *counts.entry(0).or_insert(0) += weight(&mut $); if deep { walk(t) }",
        ),
        "deep" => UNPAID, "other";
}
