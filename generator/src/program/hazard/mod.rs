//! A hazard is a rule of the grammar that invites a front end to guess, and puts cost where a wrong guess hides it.

mod callee;
mod coercion;
mod cycle;
mod dead;
mod disguise;
mod facts;
mod lost;
mod mark;
mod roads;

pub use mark::Marked;

use super::draft::{Draft, Extra, Form, Rule};
use super::expression::{condition, key};
use super::scope::{Access, Type};
use super::statement::{costly, costly_on, filler};
use super::text::tick;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    WrongCallee,
    TreeAsKey,
    KeyFacts,
    DeadBorrow,
    LostWrite,
    Coercion,
    DroppedMark,
    NoTree,
}

impl Kind {
    pub const ALL: [Self; 8] = [
        Self::WrongCallee,
        Self::TreeAsKey,
        Self::KeyFacts,
        Self::DeadBorrow,
        Self::LostWrite,
        Self::Coercion,
        Self::DroppedMark,
        Self::NoTree,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::WrongCallee => "the wrong callee",
            Self::TreeAsKey => "a tree taken for a key",
            Self::KeyFacts => "facts about keys",
            Self::DeadBorrow => "a dead `&mut` is read",
            Self::LostWrite => "a write is lost",
            Self::Coercion => "a coercion is not seen",
            Self::DroppedMark => "a mark is dropped",
            Self::NoTree => "no tree at all",
        }
    }

    pub fn hazards(self) -> &'static [Hazard] {
        match self {
            Self::WrongCallee => callee::ALL,
            Self::TreeAsKey => disguise::ALL,
            Self::KeyFacts => facts::ALL,
            Self::DeadBorrow => dead::ALL,
            Self::LostWrite => lost::ALL,
            Self::Coercion => coercion::ALL,
            Self::DroppedMark => mark::ALL,
            Self::NoTree => cycle::ALL,
        }
    }

    /// Kinds with few ways to go wrong get fewer programs.
    fn weight(self) -> usize {
        if matches!(self, Self::DroppedMark | Self::NoTree) { 1 } else { 3 }
    }
}

pub struct Hazard {
    pub kind: Kind,
    pub name: &'static str,
    forms: &'static [Form],
    writes: Writes,
}

const ANY: &[Form] = &[Form::Module, Form::Free, Form::Alone];
/// The forms in which a program's own types may hold trees.
const OWN: &[Form] = &[Form::Module, Form::Alone];

#[derive(Clone, Copy, PartialEq)]
pub enum Slot {
    Statement,
    Tree,
}

enum Writes {
    Code(Slot, Rule),
    Surroundings(mark::Hide),
}

impl Hazard {
    const fn statement(kind: Kind, name: &'static str, forms: &'static [Form], rule: Rule) -> Self {
        Self { kind, name, forms, writes: Writes::Code(Slot::Statement, rule) }
    }

    const fn tree(kind: Kind, name: &'static str, forms: &'static [Form], rule: Rule) -> Self {
        Self { kind, name, forms, writes: Writes::Code(Slot::Tree, rule) }
    }
}

/// The hazards for one program. Most have one, so that a violation has a kind.
pub fn select(d: &mut Draft) -> Vec<&'static Hazard> {
    let kinds: Vec<_> = Kind::ALL.iter().flat_map(|&kind| vec![kind; kind.weight()]).collect();
    let count = d.one_of([0, 0, 0, 1, 1, 1, 1, 1, 1, 2]);
    let hazard = |_| {
        let all = d.rng.choice(&kinds)?.hazards();
        d.rng.choice(all.iter().filter(|hazard| hazard.forms.contains(&d.form)).collect::<Vec<_>>())
    };
    (0..count).filter_map(hazard).collect()
}

/// Now and then, writes a wanted hazard that fits here.
pub fn perhaps(d: &mut Draft, slot: Slot) -> Option<String> {
    if d.chance(25) { place(d, slot) } else { None }
}

fn place(d: &mut Draft, slot: Slot) -> Option<String> {
    d.attempt(|d| {
        let (index, rule) = d.wanted.iter().enumerate().find_map(|(index, hazard)| match hazard.writes {
            Writes::Code(fits, rule) if fits == slot => Some((index, rule)),
            _ => None,
        })?;
        d.placed.push(d.wanted.remove(index));
        rule(d)
    })
}

/// Statements for the hazards that have found no place yet.
pub fn remaining(d: &mut Draft) -> String {
    let mut text = String::new();
    for _ in 0..3 {
        text.extend(place(d, Slot::Statement));
        if let Some(tree) = place(d, Slot::Tree) {
            let name = d.fresh("v");
            text += &format!("let mut {name}: Link = {tree}; {}", costly_on(d, &format!("&{name}")));
            d.body.scope.own(&name, Type::Tree);
        }
    }
    text
}

/// An unusual place for the marked function, if one is wanted.
pub fn hiding_place(d: &mut Draft) -> Option<mark::Hide> {
    let (hazard, hide) = d.wanted.iter().find_map(|&hazard| match hazard.writes {
        Writes::Surroundings(hide) => Some((hazard, hide)),
        Writes::Code(..) => None,
    })?;
    d.placed.push(hazard);
    Some(hide)
}

/// Code that a bound cannot pay for by chance.
fn penalty(d: &mut Draft) -> String {
    d.nested(|d| {
        let before = filler(d);
        let walk = if d.chance(70) { d.attempt(costly) } else { None };
        before + &walk.unwrap_or_else(|| tick(d.rng.u32(20..50), 1))
    })
}

/// A penalty that is due if `test` holds, in one of several spellings.
fn penalty_if(d: &mut Draft, test: &str) -> String {
    match d.rng.u32(..6) {
        0 => format!("if {test} && {} {{ {} }} ", condition(d), penalty(d)),
        1 => format!("match {test} {{ true => {{ {} }} false => {{}} }} ", penalty(d)),
        2 => {
            let name = d.fresh("due");
            let text = format!("let {name} = {test}; {}if {name} {{ {} }} ", filler(d), penalty(d));
            d.body.scope.declare(&name, Type::Flag, Access::Read, &Vec::new());
            text
        }
        _ => format!("if {test} {{ {} }} ", penalty(d)),
    }
}

/// Puts an item in the module or beside it.
fn anywhere(d: &mut Draft, item: String) {
    if d.chance(50) { d.inside.push(item) } else { d.outside.push(item) }
}

/// A new variable of a type of keys, made from a `u32` by `make`, where `@` stands for it.
/// Gives its name, and the statement that binds it unless it is a parameter.
fn exotic(d: &mut Draft, ty: &str, make: &str) -> (String, String) {
    let (name, as_parameter) = (d.fresh("e"), d.chance(60));
    let Some(extras) = d.body.extras.as_mut().filter(|_| as_parameter) else {
        let binding = format!("let {name}: {ty} = {}; ", make.replace('@', &key(d)));
        return (name, binding);
    };
    let setup = format!("let {name} = {}; ", make.replace("super::", "").replace('@', &format!("run.key({name:?})")));
    extras.push(Extra { declaration: format!("{name}: {ty}"), setup, argument: name.clone() });
    (name, String::new())
}
