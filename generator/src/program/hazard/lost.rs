//! A write is lost: it reaches a flag or a tree by an unusual road, and the cost depends on its arrival.

use super::Kind::LostWrite;
use super::{ANY, Hazard, OWN, anywhere, exotic, penalty_if};
use crate::program::draft::Draft;
use crate::program::expression::{condition, key, tree};
use crate::program::scope::{Access, Type};
use crate::program::species::Opening;
use crate::program::statement::{costly_on, filler};
use crate::program::text::STEP;

pub const ALL: &[Hazard] = &[
    Hazard::statement(LostWrite, "`&mut` inside a struct", OWN, |d| deliver(d, in_struct)),
    Hazard::statement(LostWrite, "`&mut` inside a container", ANY, |d| deliver(d, in_container)),
    Hazard::statement(LostWrite, "`&mut` chosen in a loop", ANY, |d| deliver(d, chosen)),
    Hazard::statement(LostWrite, "`&mut` re-pointed by a closure", ANY, |d| deliver(d, repointed)),
    Hazard::statement(LostWrite, "write in a closure or a method", ANY, |d| deliver(d, indirect)),
    Hazard::statement(LostWrite, "method that advances a slice", ANY, slice),
];

/// A write of the variable `value` to the place `target`. `spare` is another variable of that type.
struct Write {
    ty: Type,
    target: String,
    spare: String,
    value: String,
}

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

fn in_struct(d: &mut Draft, Write { ty, target, value, .. }: &Write) -> String {
    let (cursor, name) = (d.fresh("Cursor"), ty.name());
    let Opening { pattern, children, .. } = d.species.open("n", Access::Read);
    let (step, long) = match ty {
        Type::Tree => {
            (STEP, format!("let mut t = &*self.at; while let {pattern} = t {{ t = &{}; {STEP} }}", children[0]))
        }
        _ => ("", "let mut i = 0u32; while i < 3 { i += 1; }".to_owned()),
    };
    let look = d.one_of([&long, &long, ""]);
    d.inside.push(format!(
        "pub struct {cursor}<'a> {{ pub at: &'a mut {name} }} \
         impl {cursor}<'_> {{ pub fn look(&mut self) {{ {step}{look} }} \
            pub fn put(&mut self, value: {name}) {{ {step}*self.at = value; }} }} "
    ));
    let (look, put) =
        (d.one_of(["at.look(); ", ""]), d.one_of([format!("*at.at = {value}"), format!("at.put({value})")]));
    format!("let mut at = {cursor} {{ at: &mut {target} }}; {look}{}{put}; ", filler(d))
}

fn in_container(d: &mut Draft, Write { target, spare, value, .. }: &Write) -> String {
    let (key, between) = (key(d), filler(d));
    let (container, write) = d.one_of([
        (format!("(&mut {target}, {key})"), format!("*held.0 = {value}; ")),
        (format!("Some(&mut {target})"), format!("if let Some(r) = held {{ *r = {value}; }} ")),
        (format!("Box::new(&mut {target})"), format!("**held = {value}; ")),
        (format!("[&mut {target}, &mut {spare}]"), format!("*held[0] = {value}; ")),
        (format!("vec![&mut {target}]"), format!("*held.remove(0) = {value}; ")),
        (format!("std::iter::once(&mut {target})"), format!("*held.next().unwrap() = {value}; ")),
    ]);
    format!("let mut held = {container}; {between}{write}")
}

fn chosen(d: &mut Draft, Write { target, spare, value, .. }: &Write) -> String {
    let (key, test) = (key(d), d.enclosed(condition));
    let (first, second) = d.one_of([(spare, target), (spare, target), (target, spare)]);
    let choice = d.one_of([
        format!("for _ in 0..count {{ to = &mut {second}; }} "),
        format!("let mut i = 0; while i < count {{ i += 1; if i == 2 {{ to = &mut {second}; break; }} }} "),
        format!("to = loop {{ if count > 1 {{ break &mut {second}; }} break to; }}; "),
        format!("for _ in 0..2 {{ if wanted {{ to = &mut {second}; break; }} }} "),
    ]);
    format!("let count: u32 = {key}; let wanted = {test}; let mut to = &mut {first}; {choice}*to = {value}; ")
}

fn repointed(d: &mut Draft, Write { target, spare, value, .. }: &Write) -> String {
    let (key, exchange) = (key(d), "mem::swap(&mut to, &mut other)");
    let call = d.one_of([
        format!("(0..count).for_each(|_| {exchange}); "),
        format!("(count > 1).then(|| {exchange}); "),
        format!("let mut turn = || {exchange}; turn(); "),
        format!("{exchange}; "),
    ]);
    format!("let count: u32 = {key}; let mut to = &mut {spare}; let mut other = &mut {target}; {call}*to = {value}; ")
}

fn indirect(d: &mut Draft, Write { ty, target, value, .. }: &Write) -> String {
    let (name, set, ty) = (d.fresh("Set"), d.fresh("set"), ty.name());
    if d.chance(30) {
        d.inside.push(format!("pub trait {name} {{ fn {set}(&mut self, value: Self); }} "));
        anywhere(d, format!("impl {name} for {ty} {{ fn {set}(&mut self, value: Self) {{ *self = value; }} }} "));
        return format!("({target}).{set}({value}); ");
    }
    d.one_of([
        format!("std::iter::once({value}).for_each(|value| {target} = value); "),
        format!("for value in [{value}] {{ {target} = value; }} "),
        format!("let mut {set} = |value: {ty}| {target} = value; {set}({value}); "),
        format!("let {set} = |to: &mut {ty}| *to = {value}; {set}(&mut {target}); "),
        format!("({target}).clone_from(&{value}); "),
    ])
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
