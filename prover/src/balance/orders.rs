//! What a call's comparisons tell its caller: how an argument compares with the key at the root of a result.
//!
//! An insertion may choose its rotation so. A subtree that grew kept its root, and leans to the side that the key took.

use super::forest::Forest;
use super::keys::{Symbol, Value};
use super::walk::{FIELDS, Walk};
use crate::collections::{CollectVec, PushAll};
use crate::language::{Key, Tags, reversed};

/// One of a call's key arguments or of its result trees by its number, and the steps to a key in that or in its root.
type Part = (usize, Vec<usize>);

#[derive(Clone, PartialEq)]
pub struct Order {
    argument: Part,
    root: Part,
    /// The answers that comparing the first with the second may give.
    answers: Tags,
}

/// There is no list if comparisons are not followed through the call, or it may have changed a key in place.
#[derive(Clone, Default, PartialEq)]
pub struct Orders(Option<Vec<Order>>);

/// The steps from a key to a part of it.
fn steps(part: &Value, whole: &Value) -> Option<Vec<usize>> {
    let (&Value::Unknown(part), &Value::Unknown(whole)) = (part, whole) else { return None };
    part.steps_from(whole)
}

fn part(forest: &Forest, whole: Value, steps: &[usize]) -> Option<Value> {
    let found = steps.iter().try_fold(whole, |record, &index| forest.field(&record, index).ok())?;
    matches!(found, Value::Unknown(_)).then_some(found)
}

impl Orders {
    /// For a way that returns these values from its first frame.
    pub fn of(walk: &Walk, results: &[Value]) -> Self {
        let parameters = walk.frame.function.keys.iter().map(|it| walk.frame.symbol(&Key::Var(it.var)));
        let parameters = parameters.map(|it| it.map_or(Value::Opaque, Value::Unknown)).collect_vec();
        let argument = |key: &Value| parameters.iter().enumerate().find_map(|(at, it)| Some((at, steps(key, it)?)));
        let root = |key: &Value| {
            results.iter().enumerate().find_map(|(at, result)| {
                let &Value::Tree(node) = result else { return None };
                let within = |field| Some([vec![field], steps(key, &walk.forest.key_of(node, field))?].concat());
                Some((at, (0..FIELDS).find_map(within)?))
            })
        };
        let mut orders = Vec::new();
        for (left, right, answer) in &walk.answers {
            let answers = walk.forest.possible(*answer);
            for (first, second, answers) in [(left, right, answers), (right, left, reversed(answers))] {
                let order = argument(first).zip(root(second)).map(|(argument, root)| Order { argument, root, answers });
                orders.push_all(order.filter(|it| !orders.contains(it)));
            }
        }
        Self((!walk.has_forgotten).then_some(orders))
    }

    /// Whether it says no more than the other.
    pub fn covers(&self, other: &Self) -> bool {
        let follows = |own: &Order, other: &Order| {
            (&own.argument, &own.root) == (&other.argument, &other.root) && other.answers & !own.answers == 0
        };
        match (&self.0, &other.0) {
            (Some(own), Some(others)) => own.iter().all(|own| others.iter().any(|other| follows(own, other))),
            (own, _) => own.is_none(),
        }
    }

    /// Tells the caller, which gave these key `arguments` and got these `results`. Each answer takes one of the `symbols`.
    pub fn tell(&self, walk: &mut Walk, arguments: &[Value], results: &[Value], symbols: &mut usize) {
        let Some(orders) = &self.0 else { return walk.forget() };
        for Order { argument, root, answers } in orders {
            let (Some(given), Some(&Value::Tree(node))) = (arguments.get(argument.0), results.get(root.0)) else {
                continue;
            };
            let keys = part(&walk.forest, given.clone(), &argument.1).zip(part(
                &walk.forest,
                walk.forest.key_of(node, root.1[0]),
                &root.1[1..],
            ));
            let Some((left, right)) = keys else { continue };
            let known = walk.answers.iter().find(|known| known.0 == left && known.1 == right).map(|known| known.2);
            let answer = known.unwrap_or(Symbol(*symbols, 0));
            *symbols += 1;
            walk.answers.push_all(known.is_none().then_some((left, right, answer)));
            let both = walk.forest.possible(answer) & answers;
            walk.forest.tags.push((answer, if both == 0 { *answers } else { both }));
        }
    }
}
