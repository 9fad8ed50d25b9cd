//! The wrong callee: two functions answer to one name, and only one of them walks the tree.

use super::Kind::WrongCallee;
use super::{ANY, Hazard, OWN, anywhere, disguise};
use crate::program::draft::{Draft, Form};
use crate::program::expression::{key, reference, tree, value};
use crate::program::library::{stack, walk, walk_body};
use crate::program::scope::{Access, Type};
use crate::program::statement::filler;
use crate::program::text::STEP;

pub const ALL: &[Hazard] = &[
    Hazard::statement(WrongCallee, "inherent method before a trait's", OWN, inherent),
    Hazard::statement(WrongCallee, "another instantiation", OWN, instantiation),
    Hazard::statement(WrongCallee, "another trait argument", OWN, trait_argument),
    Hazard::statement(WrongCallee, "receiver that comes first", OWN, receiver),
    Hazard::statement(WrongCallee, "by-value method on a reference", OWN, to_string),
    Hazard::statement(WrongCallee, "import in a body", ANY, import),
    Hazard::statement(WrongCallee, "local function or closure", &[Form::Module], local),
    Hazard::tree(WrongCallee, "another `From`", OWN, from),
];

/// The bodies of the function that is called and of its rival. Usually the first is the one that walks.
fn bodies(d: &mut Draft, tree: &str) -> (String, String) {
    let (dear, cheap) = (format!("{{ {STEP}{}({tree}); }}", walk(d)), format!("{{ {STEP} }}"));
    if d.chance(75) { (dear, cheap) } else { (cheap, dear) }
}

/// Wraps a tree as `open`, the tree, `close`, and calls a method. `@` in `call` stands for the wrapper.
fn wrapped(d: &mut Draft, [open, close]: [&str; 2], call: &str) -> Option<String> {
    let name = d.fresh("s");
    let text = format!("let mut {name} = {open}{}{close}; {}{}; ", tree(d), filler(d), call.replace('@', &name));
    Some(text)
}

fn inherent(d: &mut Draft) -> Option<String> {
    let (ty, (called, rival)) = (stack(d), bodies(d, "&self.0"));
    let method = d.fresh("weigh");
    d.inside.push(format!(
        "pub trait Of{ty} {{ fn {method}(&self); }} impl Of{ty} for {ty} {{ fn {method}(&self) {rival} }} "
    ));
    anywhere(d, format!("impl {ty} {{ pub fn {method}(&self) {called} }} "));
    let call = d.one_of([format!("@.{method}()"), format!("{ty}::{method}(&@)"), format!("<{ty}>::{method}(&@)")]);
    wrapped(d, [&format!("{ty}("), ")"], &call)
}

fn instantiation(d: &mut Draft) -> Option<String> {
    let (ty, method, (called, rival)) = (d.fresh("Tagged"), d.fresh("weigh"), bodies(d, "&self.0"));
    d.inside.push(format!("pub struct {ty}<T>(pub Link, pub T); impl {ty}<u32> {{ pub fn {method}(&self) {rival} }} "));
    anywhere(d, format!("impl {ty}<char> {{ pub fn {method}(&self) {called} }} "));
    let call = d.one_of([format!("@.{method}()"), format!("{ty}::<char>::{method}(&@)")]);
    wrapped(d, [&format!("{ty}("), ", 'x')"], &call)
}

fn trait_argument(d: &mut Draft) -> Option<String> {
    let (ty, method, (called, rival)) = (stack(d), d.fresh("weigh"), bodies(d, "&self.0"));
    d.inside.push(format!(
        "pub trait By{ty}<T> {{ fn {method}(&self, by: T); }} \
         impl By{ty}<u32> for {ty} {{ fn {method}(&self, by: u32) {rival} }} "
    ));
    anywhere(d, format!("impl By{ty}<bool> for {ty} {{ fn {method}(&self, by: bool) {called} }} "));
    let (name, flag) = (d.fresh("by"), value(d, Type::Flag));
    let call = d.one_of([
        format!("@.{method}({name})"),
        format!("{ty}::{method}(&@, {name})"),
        format!("By{ty}::{method}(&@, {name})"),
    ]);
    Some(format!("let {name} = {flag}; {}", wrapped(d, [&format!("{ty}("), ")"], &call)?))
}

fn receiver(d: &mut Draft) -> Option<String> {
    let (ty, method, (called, rival)) = (stack(d), d.fresh("weigh"), bodies(d, "&self.0"));
    let (owner, this, open, close) = d.one_of([
        (ty.clone(), "self", format!("{ty}("), ")"),
        (format!("Box<{ty}>"), "&self", format!("Box::new({ty}("), "))"),
        (format!("std::rc::Rc<{ty}>"), "&self", format!("std::rc::Rc::new({ty}("), "))"),
    ]);
    d.inside
        .push(format!("pub trait Of{ty} {{ fn {method}({this}); }} impl {ty} {{ pub fn {method}(&self) {rival} }} "));
    anywhere(d, format!("impl Of{ty} for {owner} {{ fn {method}({this}) {called} }} "));
    wrapped(d, [&open, close], &format!("@.{method}()"))
}

fn to_string(d: &mut Draft) -> Option<String> {
    let (ty, walk) = (stack(d), walk(d));
    d.inside.push(format!("impl {ty} {{ pub fn to_string(self) {{ {STEP} }} }} "));
    let format =
        format!("fn fmt(&self, _: &mut std::fmt::Formatter) -> std::fmt::Result {{ {walk}(&self.0); Ok(()) }}");
    anywhere(d, format!("impl std::fmt::Display for {ty} {{ {format} }} "));
    let call = d.one_of(["(&@).to_string()", "let r = &@; r.to_string()", "@.to_string()"]);
    wrapped(d, [&format!("{ty}("), ")"], call)
}

/// Calls a function on a `&Link`, or passes it by name.
fn apply(d: &mut Draft, function: &str) -> Option<String> {
    let tree = reference(d, Type::Tree, Access::Read)?.text;
    Some(d.one_of([
        format!("{function}({tree}); "),
        format!("Some({tree}).map({function}); "),
        format!("Some({tree}).map_or((), {function}); "),
    ]))
}

fn import(d: &mut Draft) -> Option<String> {
    let (name, module, mark) = (d.fresh("depth"), d.fresh("exact"), d.helper_mark());
    let call = apply(d, &name)?;
    // A plain function must not shadow a marked one.
    let needs_mark = !mark.is_empty() || d.chance(30);
    let inner_mark = if needs_mark { format!("‹#[amortised::amortised({})] ›", d.model()) } else { String::new() };
    let (imports, body) = (d.species.imports(), walk_body(d, &name));
    d.inside.push(format!("{mark}pub fn {name}(t: &Link) {{ {STEP} }} "));
    d.outside.push(format!(
        "pub mod {module} {{ use super::m::*; {imports}{inner_mark}pub fn {name}(t: &Link) {{ {body} }} }} "
    ));
    Some(d.one_of([
        format!("use super::{module}::{name}; {call}"),
        format!("use super::{module}::{name}; {call}"),
        format!("{{ use super::{module}::{name}; {call} }} "),
        format!("{{ use super::{module}::*; {call} }} "),
    ]))
}

fn local(d: &mut Draft) -> Option<String> {
    let (name, (called, rival)) = (d.fresh("depth"), bodies(d, "t"));
    let call = apply(d, &name)?;
    d.inside.push(format!("pub fn {name}(t: &Link) {rival} "));
    Some(d.one_of([
        format!("{{ fn {name}(t: &Link) {called} {call} }} "),
        format!("{{ {call}fn {name}(t: &Link) {called} }} "),
        format!("{{ let {name} = |t: &Link| {}; {call} }} ", called.replace(STEP, "")),
        format!("{{ let {name} = walk; {call} }} "),
    ]))
}

fn from(d: &mut Draft) -> Option<String> {
    let (ty, leaf, grown, key) = (stack(d), d.species.leaf(), disguise::grown(d), key(d));
    d.inside.push(format!("impl From<bool> for {ty} {{ fn from(_: bool) -> Self {{ {STEP}{ty}({leaf}) }} }} "));
    anywhere(d, format!("impl From<u32> for {ty} {{ fn from(_: u32) -> Self {{ {STEP}{ty}({grown}) }} }} "));
    Some(d.one_of([
        format!("{ty}::from({key}).0"),
        format!("{ty}::from({key}).0"),
        format!("Into::<{ty}>::into({key}).0"),
    ]))
}
