//! A coercion is not seen: rustc dereferences where the text does not, so a name means another place.

use super::Kind::Coercion;
use super::{ANY, Hazard, OWN, anywhere, penalty_if};
use crate::program::draft::Draft;
use crate::program::expression::{condition, tree};
use crate::program::library::{pair, walk};
use crate::program::scope::{Access, Type};
use crate::program::statement::{costly_on, filler};
use crate::program::text::STEP;

pub const ALL: &[Hazard] = &[
    Hazard::statement(Coercion, "needless borrow of an argument", ANY, argument),
    Hazard::statement(Coercion, "needless borrow in a body", ANY, binding),
    Hazard::statement(Coercion, "`Deref` at a join", OWN, |d| deref(d, join)),
    Hazard::statement(Coercion, "`Deref` to an expected type", OWN, |d| deref(d, expected)),
];

/// Binds a `&mut bool` called `name`, and gives an expression that coerces to it.
fn borrowed_twice(d: &mut Draft, name: &str) -> (String, String) {
    let start = if d.chance(50) { "false".to_owned() } else { condition(d) };
    let (pointer, borrow) = d.one_of([("&mut ", "&mut "), ("&mut ", "&mut "), ("Box::new", "&mut ")]);
    (format!("let mut {name}f = {start}; let mut {name} = {pointer}({name}f); "), format!("{borrow}{name}"))
}

fn argument(d: &mut Draft) -> Option<String> {
    let (name, visit, mark, walk) = (d.fresh("seen"), d.fresh("visit"), d.helper_mark(), walk(d));
    let (binding, twice) = borrowed_twice(d, &name);
    let tree = d.pick(Type::Tree, Access::Read)?.text;
    let flip = d.one_of([
        "let was = *seen; *seen = true;",
        "let was = mem::replace(seen, true);",
        "let was = *seen; *seen |= true;",
    ]);
    d.inside
        .push(format!("{mark}pub fn {visit}(t: &Link, seen: &mut bool) {{ {STEP}{flip} if !was {{ {walk}(t); }} }} "));
    Some(format!("{binding}{visit}(&{tree}, {twice}); "))
}

fn binding(d: &mut Draft) -> Option<String> {
    let name = d.fresh("seen");
    let (binding, twice) = borrowed_twice(d, &name);
    let coerced = d.one_of([
        format!("let {name}r: &mut bool = {twice}; "),
        format!("let {name}r = ({twice}) as &mut bool; "),
        format!("let mut {name}o = false; let mut {name}r = &mut {name}o; {name}r = {twice}; "),
        format!("let Some({name}r) = Some::<&mut bool>({twice}) else {{ unreachable!() }}; "),
    ]);
    let flip = format!("let {name}w = *{name}r; {}*{name}r = true; ", filler(d));
    Some(binding + &coerced + &flip + &penalty_if(d, &format!("!{name}w")))
}

/// Walks `back` through a reference to a wrapper that has a `back` and derefs to a `Pair`, which has another.
/// `coerce` gets the wrapper's type and variable, and gives a `&Pair`.
fn deref(d: &mut Draft, coerce: fn(&mut Draft, &str, &str) -> String) -> Option<String> {
    pair(d);
    let (ty, name, leaf) = (d.fresh("Outer"), d.fresh("o"), d.species.leaf());
    d.inside.push(format!("pub struct {ty} {{ pub back: Link, pub pair: Pair }} "));
    let item =
        format!("impl std::ops::Deref for {ty} {{ type Target = Pair; fn deref(&self) -> &Pair {{ &self.pair }} }} ");
    if d.chance(70) {
        d.inside.push(item)
    } else {
        anywhere(d, item)
    }
    let built = format!("let {name} = {ty} {{ back: {leaf}, pair: Pair {{ front: {leaf}, back: {} }} }}; ", tree(d));
    let (between, coerced) = (filler(d), coerce(d, &ty, &name));
    Some(format!("{built}{between}{coerced}{}", costly_on(d, &format!("&{name}r.back"))))
}

fn join(d: &mut Draft, _: &str, name: &str) -> String {
    let (test, leaf) = (condition(d), d.species.leaf());
    let joined = d.one_of([
        format!("if {test} {{ &{name}p }} else {{ &{name} }}"),
        format!("match {test} {{ true => &{name}p, false => &{name} }}"),
        format!("'{name}: {{ if {test} {{ break '{name} &{name}p; }} &{name} }}"),
        format!("({test}).then_some(&{name}p).unwrap_or(&{name})"),
    ]);
    format!("let {name}p = Pair {{ front: {leaf}, back: {leaf} }}; let {name}r = {joined}; ")
}

fn expected(d: &mut Draft, ty: &str, name: &str) -> String {
    d.inside.push(format!(
        "pub struct View{ty}<'a>(pub &'a Pair); pub fn view_{name}(outer: &{ty}) -> &Pair {{ {STEP}outer }} "
    ));
    d.one_of([
        format!("let {name}r: &Pair = &{name}; "),
        format!("let {name}r = &{name} as &Pair; "),
        format!("let {name}r = view_{name}(&{name}); "),
        format!("let {name}r = View{ty}(&{name}).0; "),
        format!("let mut {name}r = &{name}.pair; {name}r = &{name}; "),
        format!("let {name}r = &*{name}; "),
    ])
}
