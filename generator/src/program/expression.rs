//! An expression is a random key, ordering, condition, tree or reference, over the places in scope.

use super::draft::Draft;
use super::scope::{Access, Loans, Type, Use};
use super::species::Species;
use super::{function, hazard, library, statement};

pub fn value(d: &mut Draft, ty: Type) -> String {
    match ty {
        Type::Tree => tree(d),
        Type::Flag if d.chance(40) => d.rng.bool().to_string(),
        Type::Flag => condition(d),
        Type::Key => key(d),
        Type::Order => ordering(d),
    }
}

fn literal(d: &mut Draft) -> String {
    format!("{}u32", d.rng.u32(..4))
}

pub fn key(d: &mut Draft) -> String {
    match d.pick(Type::Key, Access::Read) {
        Some(key) if d.chance(75) => key.text,
        Some(key) if d.chance(50) => format!("(({} + 1) % 4)", key.text),
        _ => literal(d),
    }
}

pub fn ordering(d: &mut Draft) -> String {
    match d.pick(Type::Order, Access::Read) {
        Some(order) if d.chance(70) => order.text,
        _ => match d.pick(Type::Key, Access::Read) {
            Some(left) => format!("({}).cmp(&{})", left.text, d.holding(&left.loans, key)),
            None => format!("{}.cmp(&{})", literal(d), literal(d)),
        },
    }
}

pub fn condition(d: &mut Draft) -> String {
    let compound = if d.grows(25) { compound_condition(d) } else { None };
    let simple = |d: &mut Draft| {
        d.choose(&[
            (5, |d| Some(format!("{}{}", d.one_of(["", "!"]), d.pick(Type::Flag, Access::Read)?.text))),
            (4, emptiness),
            (3, |d| Some(format!("{} {} {}", key(d), d.one_of(["<", "<=", "==", "!=", ">", ">="]), key(d)))),
            (1, |d| Some(format!("{}.{}()", ordering(d), d.one_of(["is_lt", "is_ge", "is_eq", "reverse().is_gt"])))),
        ])
    };
    compound.or_else(|| simple(d)).unwrap_or_else(|| "true".to_owned())
}

fn emptiness(d: &mut Draft) -> Option<String> {
    let (tree, not) = (d.pick(Type::Tree, Access::Read)?, d.one_of(["", "!"]));
    let by_pattern = format!("{not}matches!({}, {})", tree.text, d.species.leaf());
    Some(if d.chance(20) { by_pattern } else { format!("{not}{}", d.species.is_empty(tree.receiver())) })
}

fn compound_condition(d: &mut Draft) -> Option<String> {
    d.choose(&[
        (4, |d| Some(format!("({} {} {})", condition(d), d.one_of(["&&", "||"]), condition(d)))),
        (1, |d| Some(format!("!({})", condition(d)))),
        (1, |d| Some(format!("(({}) {} ({}))", condition(d), d.one_of(["==", "!=", "&", "|", "^"]), condition(d)))),
        (1, |d| Some(format!("mem::replace(&mut {}, {})", d.pick(Type::Flag, Access::Write)?.text, d.rng.bool()))),
        (2, |d| function::call_for(d, Some(Type::Flag))),
        (2, |d| {
            let tree = d.pick(Type::Tree, Access::Read).filter(|_| d.species != Species::Paper)?;
            let method = d.one_of(["is_some_and(", "is_none_or(", "map_or(false, "]);
            let test = closure_on_node(d, &tree.loans, condition);
            Some(format!("{}.as_ref().{method}{test})", tree.receiver()))
        }),
    ])
}

/// A closure that gets a shared reference to a node.
pub fn closure_on_node(d: &mut Draft, loans: &Loans, body: fn(&mut Draft) -> String) -> String {
    d.enclosed(|d| {
        d.body.scope.hold(loans);
        let (opening, _) = d.open(Access::Read, loans);
        format!("|{}| {}", opening.key.trim_end_matches(".key"), body(d))
    })
}

/// A tree that comes out of a place, so that its type is known without context.
pub fn taken(d: &mut Draft) -> Option<String> {
    d.choose(&[
        (4, |d| Some(d.pick(Type::Tree, Access::Move)?.text)),
        (3, |d| {
            let place = d.pick(Type::Tree, Access::Write)?;
            let by_method = d.species != Species::Paper && d.chance(70);
            Some(if by_method {
                format!("{}.take()", place.receiver())
            } else {
                format!("mem::take(&mut {})", place.text)
            })
        }),
        (1, |d| {
            let place = d.pick(Type::Tree, Access::Write)?;
            Some(format!("mem::replace(&mut {}, {})", place.text, d.holding(&place.loans, tree)))
        }),
        (1, |d| {
            let place = d.pick(Type::Tree, Access::Read)?.text;
            let copy = format!("({place}).clone()");
            let counted = format!("«({{ rig::copy(super::measure(&{place})); »{copy}« }})»");
            Some(if d.species.is_shared() { copy } else { counted })
        }),
    ])
}

pub fn tree(d: &mut Draft) -> String {
    let compound = hazard::perhaps(d, hazard::Slot::Tree).or_else(|| if d.grows(35) { compound_tree(d) } else { None });
    compound.or_else(|| if d.chance(80) { taken(d) } else { None }).unwrap_or_else(|| d.species.leaf().to_owned())
}

fn compound_tree(d: &mut Draft) -> Option<String> {
    d.choose(&[
        (4, |d| {
            let (left, key) = (tree(d), key(d));
            let right = if d.species.is_list() { String::new() } else { tree(d) };
            Some(d.species.node(&left, &key, &right))
        }),
        (2, |d| {
            let test = condition(d);
            let (yes, no) = d.either(tree, tree);
            Some(format!("if {test} {{ {yes} }} else {{ {no} }}"))
        }),
        (3, |d| function::call_for(d, Some(Type::Tree))),
        (4, |d| if d.species == Species::Paper { None } else { Some(format!("({}).{}", taken(d)?, adapter(d)?)) }),
    ])
}

/// A call of a method of `Option` that turns a tree into a tree.
fn adapter(d: &mut Draft) -> Option<String> {
    d.choose(&[
        (2, |d| Some(format!("{}({})", d.one_of(["or", "xor", "and"]), d.nested(typed_tree)))),
        (1, |d| Some(format!("or_else(|| {})", d.enclosed(tree)))),
        (2, |d| Some(format!("filter({})", closure_on_node(d, &Loans::new(), condition)))),
        (2, |d| {
            let field = d.rng.choice(d.species.fields())?;
            Some(format!("and_then(|n| n.{field}{})", if d.species.is_shared() { ".clone()" } else { "" }))
        }),
        (2, |d| {
            (!d.species.is_shared()).then_some(())?;
            d.enclosed(|d| {
                let (opening, _) = d.open(Access::Write, &Loans::new());
                let node = opening.key.trim_end_matches(".key");
                Some(format!("map(|mut {node}| {{ {}{node} }})", statement::some(d)))
            })
        }),
    ])
}

fn typed_tree(d: &mut Draft) -> String {
    let leaf = d.species.leaf();
    taken(d).unwrap_or_else(|| d.species.node(leaf, "0", leaf))
}

/// A reference that allows `access`.
pub fn reference(d: &mut Draft, ty: Type, access: Access) -> Option<Use> {
    if d.grows(12) {
        let test = condition(d);
        let (yes, no) = d.either(|d| reference(d, ty, access), |d| reference(d, ty, access));
        let (yes, no) = (yes?, no?);
        let text = format!("(if {test} {{ {} }} else {{ {} }})", yes.text, no.text);
        return Some(Use { text, loans: [yes.loans, no.loans].concat() });
    }
    let place = d.pick(ty, access)?;
    let text = format!("{}{}", access.prefix(), place.text);
    let helper = if ty == Type::Tree && d.grows(8) { library::child(d, access) } else { None };
    Some(Use { text: helper.map_or(text.clone(), |helper| format!("{helper}({text})")), ..place })
}
