//! Potentials that count a mark.

use crate::{bound, proved, refused};

const COUNTER: &str = include_str!("../../fixtures/balance/counter_bool.rs");
const CARRY: &str = include_str!("../../fixtures/balance/counter_carry.rs");
const PAINTED: &str = include_str!("../../fixtures/balance/painted.rs");
const FALSE: &str = "bound does not hold";

fn increment() -> String {
    COUNTER.replacen("#[amortised(", "#[amortised($, ", 1)
}

fn painted(function: &str) -> String {
    PAINTED.replace(&format!("]\n    pub fn {function}"), &format!("($)] pub fn {function}"))
}

/// The counter with a carry and a stated bound, whose round ends in the hole.
fn carrying() -> String {
    let stated = r#"#[amortised(pot = "count(self, set) + 2", result = "count(self, set)", "#;
    CARRY.replace("#[amortised(", stated).replace("carry = bit.set;", "").replace("bit.set = !bit.set;", "$;")
}

twins! {
    a_carry: carrying(), "carry = bit.set; bit.set = true" => "`increment`", "carry = bit.set; bit.set = !bit.set";
    a_negated_carry: carrying(), "carry = !bit.set; bit.set = carry" => "`increment`", "bit.set = !bit.set; carry = !bit.set";
    a_flip_by_xor: carrying(), "carry = bit.set; bit.set ^= false" => "`increment`", "carry = bit.set; bit.set ^= true";
    a_half_adder: carrying(),
        "(bit.set, carry) = (bit.set | carry, bit.set & carry)" => "`increment`",
        "(bit.set, carry) = (bit.set ^ carry, bit.set & carry)";
    a_bool: increment(),
        r#"pot = "count(self, set) + 1.99", result = "count(self, set)""# => FALSE,
        r#"pot = "count(self, set) + 2", result = "count(self, set)""#;
    a_negated_bool: increment(),
        r#"pot = "count(self, !set) + 9""# => FALSE, r#"pot = "count(self, set) + 1""#;
    a_variant: painted("darken"),
        r#"pot = "1.99 count(self, Colour::Red) + 1""# => FALSE, r#"pot = "2 count(self, Colour::Red) + 1""#;
    the_other_variant: painted("darken"),
        r#"pot = "3 count(self, Red) + count(self, Black) + 1", result = "1.01 count(self, Black)""# => FALSE,
        r#"pot = "3 count(self, Red) + count(self, Black) + 1", result = "count(self, Black)""#;
    a_mark_that_is_copied: painted("turn"),
        r#"pot = "count(self, Red) + 0.99", result = "count(self, Red)""# => "`turn`",
        r#"pot = "count(self, Red) + 1", result = "count(self, Red)""#;
    a_mark_that_is_not_known: increment().replace('$', r#"pot = "count(self, set) + 2", result = "count(self, set)""#)
        .replace("if !bit.set {", "let carries = !bit.set; $ if carries {"),
        "bit.set = std::env::args().len() > 1;" => "`increment`", "";
}

#[test]
fn counts_are_inferred_and_every_keeper_pays() {
    let stored = r#"result = "2 count(self, Colour::Red)""#;
    let file = proved(PAINTED);
    assert_eq!(bound(&file, "darken"), format!(r#"pot = "2 count(self, Colour::Red) + 1", {stored}"#));
    assert_eq!(bound(&file, "turn"), format!(r#"pot = "2 count(self, Colour::Red) + 2", {stored}"#));
    assert_eq!(
        bound(&file, "cover"),
        format!(r#"pot = "2 count(self, Colour::Red) + 2 count(other, Colour::Red) + 2", {stored}"#)
    );
    assert_eq!(bound(&proved(COUNTER), "increment"), r#"pot = "count(self, set) + 2", result = "count(self, set)""#);
}

#[test]
fn an_unknown_mark_is_answered_with_the_known_ones() {
    for pot in ["count(self, higher)", "count(self)", "count(self, )"] {
        refused(&increment().replace('$', &format!("pot = {pot:?}")), "it can count `!set`, `set`");
    }
    refused(r#"#[amortised(pot = "count(t, red)")] fn f(t: &Tree<u8>) {}"#, "no `bool` field");
}
