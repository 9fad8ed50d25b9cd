//! Facts about keys: two tests seem to contradict each other, and both can hold.

use super::Kind::KeyFacts;
use super::{ANY, Hazard, OWN, exotic, penalty, penalty_if};
use crate::program::draft::Draft;
use crate::program::expression::{key, tree};
use crate::program::statement::filler;

pub const ALL: &[Hazard] = &[
    Hazard::statement(KeyFacts, "partial order with an integer", ANY, span),
    Hazard::statement(KeyFacts, "unordered floats", ANY, floats),
    Hazard::statement(KeyFacts, "two views of one key", ANY, views),
    Hazard::statement(KeyFacts, "`clone` that changes a key", OWN, changing_clone),
    Hazard::statement(KeyFacts, "key that changes between tests", ANY, changed),
    Hazard::statement(KeyFacts, "`seed` in the body", ANY, seeded),
];

/// A penalty that is due if `first` holds, and `second` does after `between`.
fn both(d: &mut Draft, first: &str, between: &str, second: &str) -> String {
    match d.rng.u32(..3) {
        0 if between.is_empty() => penalty_if(d, &format!("({first} && {second})")),
        1 => {
            let name = d.fresh("was");
            format!("let {name} = {first}; {}{between}{}", filler(d), penalty_if(d, &format!("({name} && {second})")))
        }
        _ => d.nested(|d| format!("if {first} {{ {}{between}{} }} ", filler(d), penalty_if(d, second))),
    }
}

fn neither_way(d: &mut Draft, left: &str, right: &str) -> String {
    let (first, second) = d.one_of([("<=", ">"), ("<", ">="), (">=", "<"), (">", "<=")]);
    both(d, &format!("!({left} {first} {right})"), "", &format!("!({left} {second} {right})"))
}

fn span(d: &mut Draft) -> Option<String> {
    let ty = d.fresh("Span");
    d.outside.push(format!(
        "#[derive(Clone, Copy)] pub struct {ty}(pub u32); \
         impl PartialEq<u32> for {ty} {{ fn eq(&self, _: &u32) -> bool {{ false }} }} \
         impl PartialOrd<u32> for {ty} {{ fn partial_cmp(&self, x: &u32) -> Option<Ordering> {{ \
            if self.0 == *x {{ None }} else {{ Some(self.0.cmp(x)) }} }} }} "
    ));
    let (span, binding) = exotic(d, &format!("super::{ty}"), &format!("super::{ty}(@)"));
    let (point, other) = exotic(d, "u32", "@");
    Some(binding + &other + &neither_way(d, &span, &point))
}

fn floats(d: &mut Draft) -> Option<String> {
    let (left, first) = exotic(d, "f64", "(f64::from(@) - 1.5).sqrt()");
    let (right, second) = exotic(d, "f64", "f64::from(@)");
    let test = if d.chance(30) { penalty_if(d, &format!("{left} != {left}")) } else { neither_way(d, &left, &right) };
    Some(first + &second + &test)
}

fn views(d: &mut Draft) -> Option<String> {
    let ty = d.fresh("Both");
    d.outside.push(format!(
        "#[derive(Clone, Copy)] pub struct {ty}(pub u32, pub u8); \
         impl {ty} {{ pub fn new(key: u32) -> Self {{ Self(key / 2, key as u8 % 2) }} }} \
         impl AsRef<u32> for {ty} {{ fn as_ref(&self) -> &u32 {{ &self.0 }} }} \
         impl AsRef<u8> for {ty} {{ fn as_ref(&self) -> &u8 {{ &self.1 }} }} "
    ));
    let (path, make) = (format!("super::{ty}"), format!("super::{ty}::new(@)"));
    let ((a, first), (b, second)) = (exotic(d, &path, &make), exotic(d, &path, &make));
    let view = |name: &str| format!("let {name}w: &u32 = {name}.as_ref(); let {name}n: &u8 = {name}.as_ref(); ");
    let (wide, narrow) = d.one_of([("==", "!="), ("<", ">="), ("!=", "==")]);
    let test = both(d, &format!("{a}w {wide} {b}w"), "", &format!("{a}n {narrow} {b}n"));
    Some(first + &second + &view(&a) + &view(&b) + &test)
}

fn changing_clone(d: &mut Draft) -> Option<String> {
    let (state, holder, name) = (d.fresh("State"), d.fresh("Stamped"), d.fresh("s"));
    d.inside.push(format!(
        "#[derive(PartialEq)] pub enum {state} {{ Fresh, Copied }} \
         impl Clone for {state} {{ fn clone(&self) -> Self {{ {state}::Copied }} }} \
         #[derive(Clone)] pub struct {holder} {{ pub state: {state}, pub tree: Link }} "
    ));
    let binding = format!("let {name} = {holder} {{ state: {state}::Fresh, tree: {} }}; {}", tree(d), filler(d));
    let copy = d.one_of([format!("{name}.clone().state"), format!("{name}.state.clone()")]);
    let test = d.one_of([format!("{name}c == {state}::Copied"), format!("!matches!({name}c, {state}::Fresh)")]);
    Some(format!("{binding}let {name}c = {copy}; {}", penalty_if(d, &test)))
}

fn changed(d: &mut Draft) -> Option<String> {
    let (a, b, start, limit) = (d.fresh("k"), d.fresh("k"), key(d), key(d));
    let (wrap, change) = d.one_of([
        ("", format!("{a} += 9; ")),
        ("", format!("let {a} = {a} + 9; ")),
        ("", format!("{a}.clone_from(&{b}); ")),
        ("", format!("mem::swap(&mut {a}, &mut {b}); ")),
        ("std::cell::Cell::new", format!("{a}.set(9); ")),
        ("std::cell::Cell::new", format!("{a}.swap(&{b}); ")),
        ("std::cell::RefCell::new", format!("*{a}.borrow_mut() = 9; ")),
    ]);
    let test = both(d, &format!("{a} < {b}"), &change, &format!("{a} >= {b}"));
    Some(format!("let (mut {a}, mut {b}) = ({wrap}({start}), {wrap}({limit})); {test}"))
}

/// The toss follows its seed at once, so one run's cost is the expectation.
fn seeded(d: &mut Draft) -> Option<String> {
    let (key, coin) = (key(d), d.one_of(["amortised::coin!()", "!amortised::coin!(1 / 3)"]));
    d.define("as restart", |_| "use amortised::seed as restart; ".to_owned());
    let seed = d.one_of(["amortised::seed", "restart"]);
    Some(format!("{seed}(u64::from({key})); if {coin} {{ {} }} ", penalty(d)))
}
