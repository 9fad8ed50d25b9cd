//! A statement is a random binding, write, branch, jump or costly call.

use super::draft::{Draft, Form};
use super::expression::{closure_on_node, condition, ordering, reference, taken, tree, value};
use super::scope::{Access, Loans, Type, Use};
use super::species::Species;
use super::text::tick;
use super::{function, hazard, library, loops};

/// One or two statements, whose variables stay in scope.
pub fn some(d: &mut Draft) -> String {
    let first = statement(d);
    if d.grows(35) { first + &statement(d) } else { first }
}

/// Often nothing: what a hazard puts between its own lines.
pub fn filler(d: &mut Draft) -> String {
    if d.grows(30) { statement(d) } else { String::new() }
}

pub fn statement(d: &mut Draft) -> String {
    let special = hazard::perhaps(d, hazard::Slot::Statement);
    special.or_else(|| if d.grows(55) { compound(d) } else { None }).or_else(|| simple(d)).unwrap_or_default()
}

fn simple(d: &mut Draft) -> Option<String> {
    d.choose(&[
        (5, costly),
        (2, |d| Some(tick(d.rng.u32(1..6), d.one_of([1, 1, 1, 2])))),
        (4, bind),
        (3, borrow),
        (5, assign),
        (2, swap),
        (1, wrap),
        (3, |d| function::call_for(d, None).map(|call| call + "; ")),
        (3, jump),
    ])
}

fn compound(d: &mut Draft) -> Option<String> {
    d.choose(&[
        (5, branch),
        (3, |d| Some(format!("if {} {{ {} }} ", condition(d), d.nested(costly)?))),
        (6, inspect),
        (1, let_else),
        (1, three_ways),
        (4, loops::any),
        (1, labelled),
        (1, closure),
    ])
}

/// Code whose cost grows with some tree.
pub fn costly(d: &mut Draft) -> Option<String> {
    let tree = reference(d, Type::Tree, Access::Read)?;
    Some(costly_on(d, &tree.text))
}

pub fn costly_on(d: &mut Draft, reference: &str) -> String {
    if d.species == Species::Paper && d.chance(15) {
        return size(reference);
    }
    format!("{}({reference}); ", library::walk(d))
}

/// A call of `Tree::size`, which returns its own cost.
pub fn size(receiver: &str) -> String {
    format!("«rig::spend(»({receiver}).size()« as f64)»; ")
}

fn any_type(d: &mut Draft) -> Type {
    d.one_of([Type::Tree, Type::Tree, Type::Tree, Type::Flag, Type::Flag, Type::Key, Type::Order])
}

fn bind(d: &mut Draft) -> Option<String> {
    let (ty, name) = (any_type(d), d.fresh("v"));
    let text = match ty {
        Type::Tree if d.chance(50) => format!("let mut {name} = {}; ", taken(d)?),
        Type::Tree | Type::Key => format!("let mut {name}: {} = {}; ", ty.name(), value(d, ty)),
        _ => format!("let mut {name} = {}; ", value(d, ty)),
    };
    d.body.scope.own(&name, ty);
    Some(text)
}

fn borrow(d: &mut Draft) -> Option<String> {
    let (ty, name, access) = (any_type(d), d.fresh("r"), d.one_of([Access::Read, Access::Write, Access::Write]));
    let target = reference(d, ty, access)?;
    d.body.scope.declare(&format!("*{name}"), ty, access, &target.loans);
    Some(format!("let {name} = {}; ", target.text))
}

fn assign(d: &mut Draft) -> Option<String> {
    let ty = any_type(d);
    let value = value(d, ty);
    let operator = match ty {
        Type::Flag => d.one_of(["=", "=", "|=", "&=", "^="]),
        Type::Key => d.one_of(["=", "^="]),
        _ => "=",
    };
    Some(format!("{} {operator} {value}; ", d.pick(ty, Access::Write)?.text))
}

fn swap(d: &mut Draft) -> Option<String> {
    let ty = any_type(d);
    let first = reference(d, ty, Access::Write)?;
    let second = d.holding(&first.loans, |d| reference(d, ty, Access::Write))?;
    Some(format!("mem::swap({}, {}); ", first.text, second.text))
}

fn wrap(d: &mut Draft) -> Option<String> {
    let name = d.fresh("w");
    if d.form == Form::Free || d.chance(40) {
        let text = format!("let mut {name}: (Link, bool) = ({}, {}); ", tree(d), value(d, Type::Flag));
        d.body.scope.own(&format!("{name}.1"), Type::Flag);
        d.body.scope.own(&format!("{name}.0"), Type::Tree);
        return Some(text);
    }
    library::pair(d);
    let text = format!("let mut {name} = Pair {{ front: {}, back: {} }}; ", tree(d), tree(d));
    d.body.scope.own(&format!("{name}.front"), Type::Tree);
    d.body.scope.own(&format!("{name}.back"), Type::Tree);
    Some(text)
}

/// A statement that does not finish. What it moves or borrows is not missed after it.
pub fn leave(d: &mut Draft) -> Option<String> {
    if !d.body.jumps.is_empty() && d.chance(75) {
        return d.rng.choice(&d.body.jumps).cloned();
    }
    let (returns, scope) = (d.body.returns?, d.body.scope.clone());
    let text = format!("return {}; ", returns.map(|ty| value(d, ty)).unwrap_or_default());
    d.body.scope = scope;
    Some(text)
}

fn jump(d: &mut Draft) -> Option<String> {
    let test = condition(d);
    Some(if d.chance(10) { format!("assert!({test}); ") } else { format!("if {test} {{ {} }} ", leave(d)?) })
}

fn branch(d: &mut Draft) -> Option<String> {
    let test = condition(d);
    let (yes, no) = d.either(some, |d| if d.chance(50) { format!("else {{ {} }} ", some(d)) } else { String::new() });
    Some(format!("if {test} {{ {yes} }} {no}"))
}

fn three_ways(d: &mut Draft) -> Option<String> {
    let order = ordering(d);
    let (less, (equal, greater)) = d.either(statement, |d| d.either(filler, statement));
    Some(format!(
        "match {order} {{ Ordering::Less => {{ {less} }} Ordering::Equal => {{ {equal} }} _ => {{ {greater} }} }} "
    ))
}

/// A tree to take apart, and how it is held.
fn scrutinee(d: &mut Draft) -> Option<(Use, Access)> {
    let access = d.one_of([Access::Read, Access::Write, Access::Move]);
    if access == Access::Move {
        // The brackets move the whole tree, even if no arm binds a part of it.
        return Some((Use { text: format!("({{ {} }})", taken(d)?), loans: Loans::new() }, access));
    }
    Some((reference(d, Type::Tree, access)?, access))
}

fn inspect(d: &mut Draft) -> Option<String> {
    let (Use { text, loans }, access) = scrutinee(d)?;
    let has_guard = access == Access::Read && d.chance(25);
    let node = |d: &mut Draft| {
        let (opening, _) = d.open(access, &loans);
        let guard = if has_guard { format!(" if {} > {}", opening.key, d.rng.u32(..3)) } else { String::new() };
        (opening.pattern + &guard, opening.prelude + &some(d))
    };
    let ((pattern, node), leaf) = d.either(node, |d| if d.chance(50) { some(d) } else { String::new() });
    Some(if has_guard || d.chance(50) {
        format!("match {text} {{ {pattern} => {{ {node} }} _ => {{ {leaf} }} }} ")
    } else {
        format!("if let {pattern} = {text} {{ {node} }} else {{ {leaf} }} ")
    })
}

fn let_else(d: &mut Draft) -> Option<String> {
    let (Use { text, loans }, access) = scrutinee(d)?;
    let otherwise = leave(d)?;
    let (opening, _) = d.open(access, &loans);
    Some(format!("let {} = {text} else {{ {otherwise} }}; {}", opening.pattern, opening.prelude))
}

fn labelled(d: &mut Draft) -> Option<String> {
    let label = d.fresh("'b");
    d.nested(|d| {
        d.body.jumps.retain(|jump| jump.contains('\''));
        d.body.jumps.push(format!("break {label}; "));
        Some(format!("{label}: {{ {}{}{} }} ", filler(d), jump(d)?, some(d)))
    })
}

fn closure(d: &mut Draft) -> Option<String> {
    d.choose(&[
        (2, |d| Some(format!("({}).then(|| {{ {} }}); ", condition(d), d.enclosed(some)))),
        (1, |d| {
            let (name, body) = (d.fresh("act"), d.enclosed(some));
            Some(format!("let mut {name} = || {{ {body} }}; {}", format!("{name}(); ").repeat(d.rng.usize(1..3))))
        }),
        (2, |d| {
            let tree = d.pick(Type::Tree, Access::Read).filter(|_| d.species != Species::Paper)?;
            let action = closure_on_node(d, &tree.loans, |d| format!("{{ {} }}", some(d)));
            Some(format!("{}.as_deref().{}({action}); ", tree.receiver(), d.one_of(["map", "inspect"])))
        }),
    ])
}
