//! A write is lost: it reaches a flag or a tree by an unusual road, and the cost depends on its arrival.

use super::Kind::LostWrite;
use super::roads::{self, Write};
use super::{ANY, Hazard, OWN, exotic, penalty_if};
use crate::program::draft::Draft;
use crate::program::expression::{key, tree};
use crate::program::scope::{Access, Type};
use crate::program::statement::{costly_on, filler};

pub const ALL: &[Hazard] = &[
    Hazard::statement(LostWrite, "`&mut` inside a struct", OWN, |d| deliver(d, roads::in_struct)),
    Hazard::statement(LostWrite, "`&mut` inside a container", ANY, |d| deliver(d, roads::in_container)),
    Hazard::statement(LostWrite, "`&mut` chosen in a loop", ANY, |d| deliver(d, roads::chosen)),
    Hazard::statement(LostWrite, "`&mut` re-pointed by a closure", ANY, |d| deliver(d, roads::repointed)),
    Hazard::statement(LostWrite, "write in a closure or a method", ANY, |d| deliver(d, roads::indirect)),
    Hazard::statement(LostWrite, "macro that gives a place", OWN, |d| deliver(d, roads::by_macro)),
    Hazard::statement(LostWrite, "closure inside a closure", ANY, |d| deliver(d, roads::by_inner_closure)),
    Hazard::statement(LostWrite, "place behind a `Deref` or an index", OWN, |d| deliver(d, roads::by_projection)),
    Hazard::statement(LostWrite, "impl that `std` or a drop runs", OWN, |d| deliver(d, roads::by_callback)),
    Hazard::statement(LostWrite, "both sides of a compound assignment", ANY, compound),
    Hazard::statement(LostWrite, "method that advances a slice", ANY, slice),
];

fn deliver(d: &mut Draft, road: fn(&mut Draft, &Write) -> String) -> Option<String> {
    let (ty, spare, value) = (d.one_of([Type::Flag, Type::Tree]), d.fresh("spare"), d.fresh("new"));
    let (old, new) = if ty == Type::Tree { (d.species.leaf(), tree(d)) } else { ("false", "true".to_owned()) };
    let mut text = format!("let {value}: {0} = {new}; let mut {spare}: {0} = {old}; ", ty.name());
    let existing = if d.chance(40) { d.pick(ty, Access::Write) } else { None };
    let target = existing.or_else(|| {
        let name = d.fresh("v");
        text += &format!("let mut {name}: {} = {old}; ", ty.name());
        let id = d.body.scope.own(&name, ty);
        d.body.scope.touch(id, Access::Write)
    })?;
    let write = Write { ty, target: target.text.clone(), spare, value };
    text += &format!("{{ {} }} ", d.holding(&target.loans, |d| road(d, &write)));
    let due = match ty {
        Type::Tree if d.chance(70) => costly_on(d, &format!("&{}", target.text)),
        Type::Tree => penalty_if(d, &format!("!{}", d.species.is_empty(target.receiver()))),
        _ => penalty_if(d, &target.text),
    };
    Some(text + &due)
}

fn slice(d: &mut Draft) -> Option<String> {
    let make = "&b\"abc\"[@ as usize % 3..]";
    let ((start, first), (end, second), name) = (exotic(d, "&[u8]", make), exotic(d, "&[u8]", make), d.fresh("input"));
    let advance = d.one_of([
        format!("let _ = {name}.read(&mut [0]); "),
        format!("let _ = Read::read(&mut {name}, &mut [0]); "),
        format!("let _ = {name}.split_off_first(); "),
        format!("{name} = &{name}[1..]; "),
    ]);
    d.define("io::Read", |_| "use std::io::Read; ".to_owned());
    let test = d.one_of([format!("{name} != {start}"), format!("({start} != {end} && {name} == {end})")]);
    Some(format!("{first}{second}let mut {name} = {start}; {}{advance}{}", filler(d), penalty_if(d, &test)))
}

/// The right side runs first if both are numbers, and last otherwise.
fn compound(d: &mut Draft) -> Option<String> {
    let (flag, list, first) = (d.fresh("set"), d.fresh("list"), d.chance(50));
    let (item, more) = d.one_of([("String::new()", "\"a\""), ("0u32", "1"), ("std::num::Wrapping(0u32)", "1u32")]);
    let index = d.one_of([format!("{{ {flag} = {first}; 0 }}"), "0".to_owned()]);
    let (place, value) = (format!("{list}[{index}]"), format!("{{ {flag} = {}; {more} }}", !first));
    let start = format!("let mut {flag} = {} > 1; let mut {list} = vec![{item}]; ", key(d));
    Some(format!("{start}{place} += {value}; {}", penalty_if(d, &flag)))
}
