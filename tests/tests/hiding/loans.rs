//! A `&mut` that is dead, hidden in another value, or made by a coercion.

use crate::{UNPAID, plain};

const LAST: &str = "type Link = Option<Box<List>>;
    fn last(link: &mut Link) -> &mut Link { match link { Some(node) => last(&mut node.next), None => link } }";

/// Walks only if the hole sets `deep`.
fn flagged(items: &str, parameters: &str) -> String {
    plain(items, parameters, "let (mut deep, mut other) = (false, false); $; if deep { walk(t) }")
}

/// A loop that moves a cursor down `e`, and ends with this where the list does.
fn appending(end: &str) -> String {
    let body = format!(
        "let mut hole = &mut e; let made = loop {{ if let Some(it) = hole {{ hole = &mut it.next }} else {{ {end} }} }};
        if let Some(made) = &made {{ walk(made) }}"
    );
    plain(&format!("{LAST} #[amortised] fn pass(e: Link) -> Link {{ e }}"), "mut e: Link, u: List", &body)
        .replace("\"5\"", "\"2|e| + 5\"")
}

#[test]
fn what_a_cursor_borrowed_is_not_passed_on_inside_the_loop() {
    crate::refused(&appending("break pass(e)"), "a loop's cursor may still point into it");
}

twins! {
    loan_into_an_overwritten_tree:
        plain("", "mut u: List, c: bool", "let Some(inner) = &mut u.next else { return }; inner.next = None; u.next = None; if c { tick!($) }"),
        "6" => UNPAID, "5";
    loan_in_a_struct:
        flagged("struct Handle<'a>(&'a mut bool); fn raise(handle: Handle) { *handle.0 = true }", ""),
        "raise(Handle(&mut deep))" => UNPAID, "raise(Handle(&mut other))";
    loan_repointed_by_a_closure:
        flagged("", ""), "let mut at = &mut other; let to = &mut deep; (|| at = to)(); *at = true" => UNPAID, "let at = &mut other; *at = true";
    slice_advanced_by_a_method:
        plain("use std::io::Read;", "mut a: &[u8], b: &[u8]", "let before = a < b; $; if before && a > b { walk(t) }"),
        "a.read(&mut [0])" => UNPAID, "()";
    reborrow_that_keeps_its_alias:
        flagged("", ""), "let first = &mut deep; let second: &mut bool = first; *second = true" => UNPAID, "let first = &mut deep; let mut second = *first; second = true";
    loan_in_a_loan:
        flagged("fn raise(_: &List, flag: &mut &mut bool) { **flag = true }", ""), "raise(t, &mut &mut deep)" => UNPAID, "raise(t, &mut &mut other)";
    loan_from_a_recursive_function:
        plain(LAST, "u: List", "let mut e = None; *last(&mut e) = $; if let Some(e) = &e { walk(e) }"),
        "Some(Box::new(u))" => UNPAID, "None";
    what_a_cursor_borrowed_leaves_the_loop: appending("*hole = $; break e"), "Some(Box::new(u))" => UNPAID, "None";
    one_way_out_has_what_was_borrowed_and_one_another_tree: appending("if e_is_small { break $ } break e").replace("e_is_small", "u.next.is_some()"),
        "Some(Box::new(u))" => UNPAID, "Some(Box::new(List { next: None }))";
    rounds_of_a_recursive_function:
        plain(LAST, "link: &mut Link", "last(link).take();").replace("\"5\"", "\"|link| $\""), "- 1" => UNPAID, "";
}
