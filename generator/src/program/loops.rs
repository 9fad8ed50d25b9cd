//! A loop moves a cursor down a tree, uses a tree up, visits a few trees, or runs a fixed number of rounds.
//!
//! Only finished rounds are counted, which is the lower reading of the cost table.

use super::draft::Draft;
use super::expression::{condition, reference, taken};
use super::scope::{Access, Loans, Type};
use super::species::Species;
use super::statement::{costly_on, filler, some, statement};
use super::text::{STEP, tick};

pub fn any(d: &mut Draft) -> Option<String> {
    d.body.scope.release_some(&mut d.rng);
    d.choose(&[
        (4, |d| cursor(d, Access::Read)),
        (4, |d| cursor(d, Access::Write)),
        (2, consume),
        (1, counted),
        (2, several),
    ])
}

/// Writes the inside of a loop. Gives the text before the loop, too, which is its label or nothing.
fn rounds<T>(d: &mut Draft, write: impl FnOnce(&mut Draft, &str) -> T) -> (String, T) {
    let label = if d.chance(30) { d.fresh("'l") } else { String::new() };
    let inside = d.nested(|d| {
        d.body.scope.pin();
        d.body.jumps.retain(|jump| jump.contains('\''));
        d.body.jumps.push(format!("break {label}; "));
        write(d, &label)
    });
    (if label.is_empty() { label } else { label + ": " }, inside)
}

/// Picks a child, at once or by a condition.
fn descend(d: &mut Draft, borrow: &str, children: &[String]) -> String {
    match children {
        [left, right] if d.chance(40) => {
            format!("if {} {{ {borrow}{left} }} else {{ {borrow}{right} }}", condition(d))
        }
        _ => format!("{borrow}{}", children[d.rng.usize(..children.len())]),
    }
}

fn toll(d: &mut Draft) -> String {
    if !d.counts_calls && d.chance(70) { tick(1, 1) } else { String::new() }
}

fn cursor(d: &mut Draft, access: Access) -> Option<String> {
    let start = reference(d, Type::Tree, access)?;
    Some(cursor_from(d, &start.text, &start.loans, access))
}

pub fn cursor_from(d: &mut Draft, start: &str, loans: &Loans, access: Access) -> String {
    let (name, borrow) = (d.fresh("c"), access.prefix());
    let id = d.body.scope.declare(&format!("*{name}"), Type::Tree, access, loans);
    let lent = [&loans[..], &[(id, Access::Write)]].concat();
    let (label, (pattern, body)) = rounds(d, |d, label| {
        let (opening, _) = d.open(access, &lent);
        d.body.scope.pin();
        d.body.jumps.push(format!("{name} = {borrow}{}; {STEP}continue {label}; ", opening.children[0]));
        let work = d.nested(|d| if d.chance(60) { statement(d) } else { filler(d) });
        let next = descend(d, borrow, &opening.children);
        (opening.pattern, format!("{}{}{work}{name} = {next}; {STEP}", opening.prelude, toll(d)))
    });
    // After a `break`, the borrow checker takes the last node to be still lent.
    if access == Access::Write && body.contains("break") {
        d.body.scope.kill(id);
    }
    if d.chance(70) {
        format!("let mut {name} = {start}; {label}while let {pattern} = {name} {{ {body} }} ")
    } else {
        format!("let mut {name} = {start}; {label}loop {{ let {pattern} = {name} else {{ break }}; {body} }} ")
    }
}

fn consume(d: &mut Draft) -> Option<String> {
    let (name, start) = (d.fresh("rest"), taken(d)?);
    let (label, inside) = rounds(d, |d, _| {
        let (opening, children) = d.open(Access::Move, &Loans::new());
        let child = d.rng.choice(children)?;
        let next = d.body.scope.touch(child, Access::Move)?.text;
        let work = toll(d) + &some(d);
        Some((opening.pattern, format!("{}{name} = {next}; {work}{STEP}", opening.prelude)))
    });
    let (pattern, body) = inside?;
    Some(format!("let mut {name} = {start}; {label}while let {pattern} = {name} {{ {body} }} "))
}

/// Visits two borrowed trees, or the roots of those that have one.
fn several(d: &mut Draft) -> Option<String> {
    let access = d.one_of([Access::Read, Access::Write]);
    let first = reference(d, Type::Tree, access)?;
    let second = d.holding(&first.loans, |d| reference(d, Type::Tree, access))?;
    let (pair, loans) = (format!("[{}, {}]", first.text, second.text), [first.loans, second.loans].concat());
    if d.chance(20) {
        let (name, toll) = (d.fresh("each"), toll(d));
        return Some(format!(
            "{pair}.into_iter().for_each(|{name}| {{ {toll}{} }}); ",
            costly_on(d, &format!("&*{name}"))
        ));
    }
    let (is_flat, order) = (d.species != Species::Paper && d.chance(50), d.one_of(["", ".rev()"]));
    let (label, (name, body)) = d.holding(&loans, |d| {
        rounds(d, |d, label| {
            let (name, prelude) = if is_flat {
                let (opening, _) = d.open(access, &loans);
                (opening.pattern.replace("Some", ""), opening.prelude)
            } else {
                let name = d.fresh("each");
                d.body.scope.declare(&format!("*{name}"), Type::Tree, access, &loans);
                (name, String::new())
            };
            // A jump that moves an outer cursor may name a place that the pair has borrowed.
            d.body.jumps.retain(|jump| !jump.contains('='));
            d.body.jumps.push(format!("{STEP}continue {label}; "));
            (name, format!("{prelude}{}{}{STEP}", toll(d), some(d)))
        })
    });
    let flatten = if is_flat { ".flatten()" } else { "" };
    Some(format!("{label}for {name} in {pair}.into_iter(){flatten}{order} {{ {body} }} "))
}

/// Whether such a loop touches a tree is open to doubt, so its rounds are free.
fn counted(d: &mut Draft) -> Option<String> {
    let (label, body) = rounds(d, |d, _| some(d));
    Some(format!("{label}for _ in 0..{} {{ {body} }} ", d.rng.u32(1..3)))
}
