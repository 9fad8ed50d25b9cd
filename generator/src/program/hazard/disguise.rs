//! A tree taken for a key: it comes from somewhere that does not spell out its type, and is then walked.

use super::Kind::TreeAsKey;
use super::{ANY, Hazard, OWN, anywhere};
use crate::program::draft::{Draft, Extra, Form};
use crate::program::driver::random_tree;
use crate::program::expression::{key, tree};
use crate::program::library::{stack, walk};
use crate::program::loops::cursor_from;
use crate::program::scope::{Access, Type};
use crate::program::species::Species;
use crate::program::statement::{costly_on, filler, size};
use crate::program::text::STEP;

pub const ALL: &[Hazard] = &[
    Hazard::statement(TreeAsKey, "from a plain function", ANY, plain_function),
    Hazard::statement(TreeAsKey, "from a constant", OWN, constant),
    Hazard::statement(TreeAsKey, "from `Default`", OWN, default),
    Hazard::statement(TreeAsKey, "from an iterator or a callback", ANY, supplied),
    Hazard::statement(TreeAsKey, "named by another path", OWN, other_path),
    Hazard::statement(TreeAsKey, "through a generic function or a container", ANY, laundered),
];

/// An expression for a new tree: a short one that can be followed, or a long one.
pub fn grown(d: &mut Draft) -> String {
    let (species, leaf) = (d.species, d.species.leaf());
    if d.chance(60) {
        (0..d.rng.u32(1..5)).fold(leaf.to_owned(), |left, key| species.node(&left, &key.to_string(), leaf))
    } else {
        format!("(0..60).fold({leaf}, |t, key| {})", species.node("t", "key", leaf))
    }
}

/// A wrapper with a method `scan` that walks its tree.
fn scannable(d: &mut Draft) -> String {
    let (ty, mark, walk) = (stack(d), d.helper_mark(), walk(d));
    d.inside.push(format!("impl {ty} {{ {mark}pub fn scan(&self) {{ {STEP}{walk}(&self.0); }} }} "));
    ty
}

/// Binds a tree, or a scannable wrapper, without naming its type, and walks it.
fn use_up(d: &mut Draft, source: &str, is_wrapped: bool) -> Option<String> {
    let name = d.fresh("u");
    let place = if is_wrapped { format!("{name}.0") } else { name.clone() };
    let before = filler(d);
    let id = d.body.scope.own(&place, Type::Tree);
    let walk = match d.rng.u32(..3) {
        0 => cursor_from(d, &format!("&{place}"), &vec![(id, Access::Read)], Access::Read),
        1 if is_wrapped => format!("{name}.scan(); "),
        1 if d.species == Species::Paper => size(&place),
        _ => costly_on(d, &format!("&{place}")),
    };
    Some(format!("let mut {name} = {source}; {before}{walk}"))
}

fn plain_function(d: &mut Draft) -> Option<String> {
    let (name, key, tree) = (d.fresh("grow"), key(d), grown(d));
    let is_wrapped = d.form != Form::Free && d.chance(40);
    let ty = if is_wrapped { scannable(d) } else { "Link".to_owned() };
    let made = if is_wrapped { format!("{ty}({tree})") } else { tree };
    let (items, path) = d.rng.choice([(&mut d.inside, ""), (&mut d.outside, "super::")])?;
    items.push(format!("pub fn {name}(_: u32) -> {ty} {{ {STEP}{made} }} "));
    use_up(d, &format!("{path}{name}({key})"), is_wrapped)
}

fn constant(d: &mut Draft) -> Option<String> {
    let (ty, name, leaf) = (scannable(d), d.fresh("EMPTY"), d.species.leaf());
    let node = d.species.node("mem::take(&mut self.0)", "0", leaf);
    d.inside.push(format!("impl {ty} {{ pub fn push(&mut self) {{ {STEP}self.0 = {node}; }} }} "));
    let (item, path) = d.one_of([
        (format!("pub const {name}: {ty} = {ty}({leaf}); "), name.clone()),
        (format!("impl {ty} {{ pub const {name}: Self = Self({leaf}); }} "), format!("{ty}::{name}")),
    ]);
    d.inside.push(item);
    let pushes = d.one_of(["s.push(); ", "s.push(); s.push(); s.push(); ", "for _ in 0..4 { s.push(); } "]);
    use_up(d, &format!("{{ let mut s = {path}; {pushes}s }}"), true)
}

fn default(d: &mut Draft) -> Option<String> {
    let (ty, tree) = (scannable(d), grown(d));
    anywhere(d, format!("impl Default for {ty} {{ fn default() -> Self {{ {STEP}{ty}({tree}) }} }} "));
    let source = d.one_of([
        format!("{ty}::default()"),
        format!("<{ty} as Default>::default()"),
        format!("None::<{ty}>.unwrap_or_default()"),
        format!("{{ let s: {ty} = Default::default(); s }}"),
    ]);
    use_up(d, &source, true)
}

fn supplied(d: &mut Draft) -> Option<String> {
    d.body.extras.as_ref()?;
    let (name, is_wrapped) = (d.fresh("source"), d.form != Form::Free && d.chance(50));
    let ty = if is_wrapped { scannable(d) } else { "Link".to_owned() };
    let made = if is_wrapped { format!("{ty}({name}.clone())") } else { format!("{name}.clone()") };
    // An alias keeps the tree's name out of the signature.
    let alias = d.fresh("Item");
    let (item, is_aliased) = (format!("pub type {alias} = {ty}; "), d.chance(60));
    d.outside.extend(is_aliased.then_some(item));
    let ty = if is_aliased { format!("super::{alias}") } else { ty };
    let (declared, argument, source) = d.one_of([
        (format!("impl Fn() -> {ty}"), format!("|| {made}"), format!("{name}()")),
        (format!("&dyn Fn() -> {ty}"), format!("&|| {made}"), format!("{name}()")),
        (
            format!("&mut dyn Iterator<Item = {ty}>"),
            format!("&mut std::iter::repeat_with(|| {made})"),
            format!("{name}.next().unwrap()"),
        ),
    ]);
    let setup = format!("let {name} = {}; ", random_tree(d.species, &name));
    d.body.extras.as_mut()?.push(Extra { declaration: format!("{name}: {declared}"), setup, argument });
    use_up(d, &source, is_wrapped)
}

fn other_path(d: &mut Draft) -> Option<String> {
    d.body.extras.as_ref()?;
    let (name, holder, alias) = (d.fresh("spare"), d.fresh("Holder"), d.fresh("Alias"));
    d.outside.push(format!("pub type {alias} = Link; "));
    d.define("type Own ", |_| "pub type Own = Link; ".to_owned());
    let paths = [
        format!("crate::{}::m::Own", d.home),
        "super::m::Own".to_owned(),
        "self::Own".to_owned(),
        format!("super::{alias}"),
    ];
    let path = d.one_of(paths);
    d.inside.push(format!("pub struct {holder} {{ pub tree: {path} }} "));
    let tree = random_tree(d.species, &name);
    let setup =
        format!("let {name} = {holder} {{ tree: {tree} }}; run.before(\"{name}.tree\", measure(&{name}.tree)); ");
    d.body.extras.as_mut()?.push(Extra {
        declaration: format!("{name}: &{holder}"),
        setup,
        argument: format!("&{name}"),
    });
    let start = format!("&{name}.tree");
    Some(if d.chance(70) { cursor_from(d, &start, &Vec::new(), Access::Read) } else { costly_on(d, &start) })
}

fn laundered(d: &mut Draft) -> Option<String> {
    let (name, tree) = (d.fresh("v"), tree(d));
    d.define("fn same<", |_| "pub fn same<T>(x: T) -> T { x } ".to_owned());
    let through = d.one_of([
        format!("same({name})"),
        format!("std::convert::identity({name})"),
        format!("vec![{name}].pop().unwrap()"),
        format!("std::cell::Cell::new({name}).into_inner()"),
        format!("{{ let [only] = [{name}]; only }}"),
        format!("*Box::new({name})"),
    ]);
    Some(format!("let {name}: Link = {tree}; {}", use_up(d, &through, false)?))
}
