//! The roads by which a write reaches its place.

use super::anywhere;
use crate::program::draft::Draft;
use crate::program::expression::{condition, key};
use crate::program::scope::{Access, Type};
use crate::program::species::Opening;
use crate::program::statement::filler;
use crate::program::text::STEP;

/// A write of the variable `value` to the place `target`. `spare` is another variable of that type.
pub struct Write {
    pub ty: Type,
    pub target: String,
    pub spare: String,
    pub value: String,
}

pub fn in_struct(d: &mut Draft, Write { ty, target, value, .. }: &Write) -> String {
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

pub fn in_container(d: &mut Draft, Write { target, spare, value, .. }: &Write) -> String {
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

pub fn chosen(d: &mut Draft, Write { target, spare, value, .. }: &Write) -> String {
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

pub fn repointed(d: &mut Draft, Write { target, spare, value, .. }: &Write) -> String {
    let (key, exchange) = (key(d), "mem::swap(&mut to, &mut other)");
    let call = d.one_of([
        format!("(0..count).for_each(|_| {exchange}); "),
        format!("(count > 1).then(|| {exchange}); "),
        format!("let mut turn = || {exchange}; turn(); "),
        format!("{exchange}; "),
    ]);
    format!("let count: u32 = {key}; let mut to = &mut {spare}; let mut other = &mut {target}; {call}*to = {value}; ")
}

pub fn indirect(d: &mut Draft, Write { ty, target, value, .. }: &Write) -> String {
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

pub fn by_macro(d: &mut Draft, Write { target, spare, value, .. }: &Write) -> String {
    let (pair, make) = (format!("(&mut {target}, &mut {spare})"), "macro_rules! first { ($it:expr) => { $it.0 } }");
    let write = d.one_of([
        format!("let held = {pair}; *first!(held) = {value}; "),
        format!("let mut held = ({spare}, 0); first!(held) = {value}; {target} = held.0; "),
        format!("let mut held = ({spare}, 0); let to = &mut first!(held); *to = {value}; {target} = held.0; "),
    ]);
    format!("{make} {write}")
}

pub fn by_inner_closure(d: &mut Draft, Write { ty, target, value, .. }: &Write) -> String {
    let (ty, key) = (ty.name(), key(d));
    d.one_of([
        format!("let put = |it: {ty}| {target} = it; Some({value}).map(|it| Some(it).map(put)); "),
        format!("let lent = &mut {target}; ({key} < 3).then(|| Some({value}).map(move |it| *lent = it)); "),
        format!("let put = Some(|| {target} = {value}); put.into_iter().for_each(|mut it| it()); "),
    ])
}

/// Code that is not read gets the `&mut`, to a place behind a `Deref` or an index.
pub fn by_projection(d: &mut Draft, Write { ty, target, spare, value }: &Write) -> String {
    let (ty, put, key) = (ty.name(), d.fresh("put"), key(d));
    if d.chance(50) {
        return format!(
            "let mut both = [(Some({spare}), 0), (None, 0)]; \
             if let Some(it) = both[{key} as usize % 2].0.iter_mut().next() {{ *it = {value}; }} \
             if let Some(it) = both[0].0.take() {{ {target} = it; }} "
        );
    }
    let step = if ty == Type::Tree.name() { STEP } else { "" };
    d.inside.push(format!(
        "pub fn {put}(mut held: impl std::ops::DerefMut<Target = (Option<{ty}>,)>, value: {ty}) {{ \
            {step}if let Some(it) = held.0.iter_mut().next() {{ *it = value; }} }} "
    ));
    format!(
        "let mut held = (Some({spare}),); {put}(&mut held, {value}); if let Some(it) = held.0 {{ {target} = it; }} "
    )
}

/// The crate's own impl does it, where `std` or the end of a scope calls that.
pub fn by_callback(d: &mut Draft, Write { ty, target, value, .. }: &Write) -> String {
    let (sender, ty) = (d.fresh("Sender"), ty.name());
    let send = "if let Some(it) = self.1.take() { *self.0 = it; }";
    let (implementation, run) = d.one_of([
        (format!("Drop for {sender}<'_> {{ fn drop(&mut self) {{ {send} }} }}"), ""),
        (
            format!(
                "Iterator for {sender}<'_> {{ type Item = u32; fn next(&mut self) -> Option<u32> {{ {send} None }} }}"
            ),
            "held.lt(0..1); ",
        ),
    ]);
    d.inside.push(format!("pub struct {sender}<'a>(pub &'a mut {ty}, pub Option<{ty}>); impl {implementation} "));
    format!("let held = {sender}(&mut {target}, Some({value})); {run}")
}
