//! A dead `&mut` is read: a borrow into a node outlives the node in name only, and must not imply that it is there.

use super::Kind::DeadBorrow;
use super::{ANY, Hazard, penalty_if};
use crate::program::draft::Draft;
use crate::program::expression::{condition, key, taken, tree};
use crate::program::scope::{Access, Type};
use crate::program::statement::filler;

pub const ALL: &[Hazard] = &[
    Hazard::statement(DeadBorrow, "pointed somewhere else", ANY, |d| outlive(d, Type::Tree, repoint)),
    Hazard::statement(DeadBorrow, "name taken by a closure's parameter", ANY, |d| outlive(d, Type::Key, parameter)),
    Hazard::statement(DeadBorrow, "name taken in a loop or a branch", ANY, |d| outlive(d, Type::Key, shadow)),
    Hazard::statement(DeadBorrow, "name taken by a field or a label", ANY, |d| outlive(d, Type::Tree, homonym)),
];

/// Code that mentions the dead borrow's name, given that name and the place of the replaced tree.
type Mention = fn(&mut Draft, &str, &str) -> String;

/// Borrows a part of a node, replaces the whole tree, mentions the borrow, and asks if the tree is empty.
fn outlive(d: &mut Draft, part: Type, mention: Mention) -> Option<String> {
    let (root, name) = (d.pick(Type::Tree, Access::Write)?, d.fresh("dead"));
    d.nested(|d| {
        let (opening, life) = d.holding(&root.loans, |d| {
            let opening = d.species.open(&d.fresh("n"), Access::Write);
            let target = if part == Type::Key { &opening.key } else { d.rng.choice(&opening.children)? };
            let borrow = format!("let mut {name} = &mut {target}; ");
            d.body.scope.declare(&format!("*{name}"), part, Access::Write, &root.loans);
            let work = filler(d);
            let next = d.attempt(taken).unwrap_or_else(|| tree(d));
            Some((opening, format!("{borrow}{work}{} = {next}; ", root.text)))
        })?;
        let mention = d.holding(&root.loans, |d| mention(d, &name, &root.text));
        d.body.scope.touch(root.id(), Access::Read)?;
        let penalty = penalty_if(d, &d.species.is_empty(root.receiver()));
        Some(format!(
            "if let {} = &mut {} {{ {}{life}{mention}{penalty} }} ",
            opening.pattern, root.text, opening.prelude
        ))
    })
}

fn repoint(d: &mut Draft, name: &str, root: &str) -> String {
    let (assignment, look) = (format!("{name} = &mut {root}; "), format!("let _ = {}; ", d.species.is_empty(name)));
    match d.rng.u32(..3) {
        0 => format!("if {} {{ {assignment}{look} }} ", condition(d)),
        1 => format!("{}{assignment}", filler(d)),
        _ => assignment + &look,
    }
}

fn parameter(d: &mut Draft, name: &str, _: &str) -> String {
    let key = key(d);
    d.one_of([
        format!("let _: u32 = (0..{key}).map(|{name}| {name} + 1).sum(); "),
        format!("let _ = [{key}, 1].iter().any(|{name}| *{name} > 1); "),
        format!("let _ = Some({key}).map(|{name}| {name} + 1); "),
    ])
}

fn shadow(d: &mut Draft, name: &str, _: &str) -> String {
    let (key, sum) = (key(d), d.fresh("sum"));
    let code = d.one_of([
        format!("for {name} in 0..{key} {{ {sum} += {name}; }} "),
        format!("while {sum} < {key} {{ let {name} = 1; {sum} += {name}; }} "),
        format!("if let {name} @ 1..3 = {key} {{ {sum} += {name}; }} "),
    ]);
    format!("let mut {sum} = 0u32; {code}")
}

fn homonym(d: &mut Draft, name: &str, _: &str) -> String {
    let (key, ty) = (key(d), d.fresh("Record"));
    d.outside.push(format!("pub struct {ty} {{ pub {name}: u32 }} "));
    d.one_of([
        format!("for i in 0..{key} {{ let _ = super::{ty} {{ {name}: i }}.{name}; }} "),
        format!("let _ = (0..{key}).map(|i| super::{ty} {{ {name}: i }}.{name}).count(); "),
        format!("'{name}: for _ in 0..{key} {{ continue '{name}; }} "),
        format!("let _ = format!(\"{{{name}}}\", {name} = {key}); "),
    ])
}
