//! A function has a random signature and a random body, which may recur on a child of its first tree.

use super::draft::{Body, Draft, Extra};
use super::expression::{reference, value};
use super::scope::{Access, Loans, Type, Use};
use super::statement::{filler, leave, statement};
use super::text::STEP;
use super::{hazard, library};

#[derive(Clone)]
pub struct Parameter {
    pub name: &'static str,
    pub ty: Type,
    pub access: Access,
    /// Whether it is a `Pair` of trees.
    pub is_pair: bool,
}

#[derive(Clone)]
pub struct Signature {
    pub name: String,
    pub parameters: Vec<Parameter>,
    pub returns: Option<Type>,
}

impl Parameter {
    /// The paths of its trees, flags or keys.
    pub fn paths(&self) -> Vec<String> {
        let ends: &[&str] = if self.is_pair { &[".front", ".back"] } else { &[""] };
        ends.iter().map(|end| format!("{}{end}", self.name)).collect()
    }

    fn declaration(&self) -> String {
        let (name, borrow) = (self.name, self.access.prefix());
        let binding = if self.access == Access::Move { "mut " } else { "" };
        match name {
            "self" => format!("{binding}{borrow}self"),
            _ => format!("{binding}{name}: {borrow}{}", if self.is_pair { "Pair" } else { self.ty.name() }),
        }
    }
}

impl Signature {
    pub fn random(d: &mut Draft, name: &str, trees: usize) -> Self {
        let parameter = |name, ty, access| Parameter { name, ty, access, is_pair: false };
        let mut parameters = Vec::new();
        for name in ["a", "b", "c"].into_iter().take(trees) {
            parameters.push(parameter(name, Type::Tree, d.one_of([Access::Read, Access::Write, Access::Move])));
        }
        parameters.push(parameter("p", Type::Flag, d.one_of([Access::Move, Access::Move, Access::Write])));
        parameters.push(parameter("x", Type::Key, Access::Move));
        parameters.extend(d.chance(40).then(|| parameter("q", Type::Flag, Access::Move)));
        parameters.extend(d.chance(40).then(|| parameter("y", Type::Key, Access::Move)));
        let returns = d.one_of([None, None, Some(Type::Flag), Some(Type::Tree)]);
        Self { name: name.to_owned(), parameters, returns }
    }

    /// Makes the first parameter a `Pair` with this name.
    pub fn pair_up(&mut self, d: &mut Draft, name: &'static str) {
        library::pair(d);
        self.parameters[0] = Parameter { name, is_pair: true, ..self.parameters[0] };
    }

    /// The text from the opening bracket to the body.
    pub fn header(&self, extras: &[Extra]) -> String {
        let own = self.parameters.iter().map(Parameter::declaration);
        let all: Vec<_> = own.chain(extras.iter().map(|extra| extra.declaration.clone())).collect();
        format!("({}){}", all.join(", "), self.returns.map(|ty| format!(" -> {}", ty.name())).unwrap_or_default())
    }
}

#[derive(Clone, Copy)]
pub struct Plan {
    pub statements: u32,
    pub recurs: bool,
    /// Whether this is the marked function, where the hazards that are still wanted go.
    pub is_marked: bool,
}

/// Writes a body with its braces, and gives the parameters that hazards added.
pub fn body(d: &mut Draft, signature: &Signature, plan: Plan) -> (String, Vec<Extra>) {
    let extras = (plan.is_marked && !plan.recurs).then(Vec::new);
    d.body = Body { returns: Some(signature.returns), extras, ..Body::default() };
    for parameter in &signature.parameters {
        let star = if parameter.access == Access::Move || parameter.is_pair { "" } else { "*" };
        for path in parameter.paths() {
            d.body.scope.declare(&format!("{star}{path}"), parameter.ty, parameter.access, &Loans::new());
        }
    }
    let mut text = if plan.recurs { d.attempt(|d| recursion(d, signature)).unwrap_or_default() } else { String::new() };
    let turn = d.rng.u32(..plan.statements);
    for position in 0..plan.statements {
        if plan.is_marked && position == turn {
            text += &hazard::remaining(d);
        }
        text += &statement(d);
    }
    for helper in d.helpers.clone().iter().filter(|_| plan.is_marked) {
        if !text.contains(&format!("{}(", helper.name)) {
            text.extend(d.attempt(|d| call(d, helper, None)).map(|call| call + "; "));
        }
    }
    let tail = signature.returns.map(|ty| value(d, ty)).unwrap_or_default();
    (format!("{{ {STEP}{text}{tail} }} "), d.body.extras.take().unwrap_or_default())
}

fn recursion(d: &mut Draft, signature: &Signature) -> Option<String> {
    let access = signature.parameters[0].access;
    let first = d.body.scope.touch(0, access)?;
    let (otherwise, ()) = d.either(|d| Some(filler(d) + &leave(d)?), |_| ());
    let loans = if access == Access::Move { Loans::new() } else { first.loans };
    let (opening, children) = d.open(access, &loans);
    let (pattern, prelude, borrow) = (opening.pattern, opening.prelude, access.prefix());
    let mut text = format!("let {pattern} = {borrow}{} else {{ {} }}; ", first.text, otherwise?);
    text += &(prelude + &filler(d));
    let child = d.rng.choice(children)?;
    let child = d.body.scope.touch(child, access)?;
    let call = call(d, signature, Some(Use { text: format!("{borrow}{}", child.text), ..child }))?;
    let name = d.fresh("v");
    signature.returns.map(|ty| d.body.scope.own(&name, ty));
    Some(format!("{text}let mut {name} = {call}; "))
}

/// Adds a helper that later code may call.
pub fn helper(d: &mut Draft) {
    let (name, trees) = (d.fresh("g"), d.rng.usize(1..3));
    let signature = Signature::random(d, &name, trees);
    let plan = Plan { statements: 1, recurs: d.chance(50), is_marked: false };
    let ((body, _), mark) = (body(d, &signature, plan), d.helper_mark());
    d.inside.push(format!("{mark}pub fn {name}{} {body}", signature.header(&[])));
    d.helpers.push(signature);
}

/// A call of a helper that returns this type, or of any helper.
pub fn call_for(d: &mut Draft, returns: Option<Type>) -> Option<String> {
    let fitting: Vec<_> = d.helpers.iter().filter(|helper| returns.is_none() || helper.returns == returns).collect();
    let signature = d.rng.choice(fitting)?.clone();
    call(d, &signature, None)
}

fn call(d: &mut Draft, signature: &Signature, mut first: Option<Use>) -> Option<String> {
    d.nested(|d| {
        let mut arguments = Vec::new();
        for &Parameter { ty, access, .. } in &signature.parameters {
            let argument = match first.take() {
                Some(first) => first,
                None if access == Access::Move => Use { text: value(d, ty), loans: Loans::new() },
                None => reference(d, ty, access)?,
            };
            if access != Access::Move {
                d.body.scope.hold(&argument.loans);
            }
            // Left to itself, rustc reborrows a reference and looks through a `Box`.
            let bare = argument.text.strip_prefix(access.prefix()).and_then(|place| place.strip_prefix("**"));
            let implicit = bare.filter(|_| d.chance(50));
            arguments.push(implicit.unwrap_or(&argument.text).to_owned());
        }
        Some(format!("{}({})", signature.name, arguments.join(", ")))
    })
}
