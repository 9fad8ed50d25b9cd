//! Invariants in words, and why a bound cannot rest on one.

use super::drawing::figure;
use crate::balance::guess::Flaw;
use crate::balance::invariant::{Content, LEAF, Level, Tilt, members};
use crate::collections::{CollectVec, PushAll};
use crate::keepers::Exposure;
use crate::verdict::balance::{Calls, Cause, Disproof, Doubt, Premise};

const SIDES: [&str; 2] = ["left", "right"];

fn value(premise: &Premise, field: usize, value: i64) -> String {
    let variant = usize::try_from(value).ok().and_then(|tag| premise.names[field].1.get(tag));
    format!("`{}`", variant.cloned().unwrap_or_else(|| value.to_string()))
}

/// A tuple variant's field has only a number.
pub fn field(premise: &Premise, field: usize) -> String {
    let name = &premise.names[field].0;
    if name.starts_with(|letter: char| letter.is_ascii_digit()) {
        format!("field `{name}`")
    } else {
        format!("`{name}`")
    }
}

/// What the level is called, for one tree and for two.
pub fn level(premise: &Premise) -> [String; 2] {
    let of = |one: String, two: &str| [one.clone(), two.replace('%', &one)];
    match premise.invariant.level {
        Level::Height => of("height".to_owned(), "%s"),
        Level::Size => of("size".to_owned(), "%s"),
        Level::Spine(side) => {
            of(format!("{} spine's length", SIDES[side]), &format!("{} spines of lengths", SIDES[side]))
        }
        Level::Marked(mark, counted) => {
            let counted = match &*value(premise, mark, counted) {
                "`true`" => field(premise, mark),
                "`false`" => format!("non-{}", field(premise, mark)),
                variant => variant.to_owned(),
            };
            of(format!("{counted} height"), "%s")
        }
    }
}

/// The invariant, as a clause.
pub fn invariant(premise: &Premise) -> String {
    let (classes, [level, _]) = (&premise.invariant.classes, level(premise));
    let mut clauses = Vec::new();
    for index in (0..premise.names.len()).filter(|&it| premise.invariant.fields[it].within.is_none()) {
        let (name, contents) = (field(premise, index), classes.iter().map(|class| class.contents[index]).collect_vec());
        clauses.push(match (contents[0], premise.invariant.level) {
            (_, Level::Marked(mark, _)) if mark == index => continue,
            _ if contents.iter().all(|content| *content == Content::Level(0)) => {
                format!("each node's {name} is its {level}")
            }
            (Content::Level(_), _) => format!("each node's {name} follows its {level}"),
            _ => format!("each node's {name} says how its children compare"),
        });
    }
    let span = classes.iter().map(|class| if let Tilt::Exactly(tilt) = class.tilt { tilt.abs() } else { 0 }).max();
    let lesser = SIDES[usize::from(classes[0].tilt == Tilt::NotNegative)];
    clauses.push(match (premise.invariant.level, classes[0].tilt) {
        (Level::Marked(mark, counted), _) => format!(
            "all paths down from a node have equally many nodes whose {} is {}, and no two others in a row",
            field(premise, mark),
            value(premise, mark, counted)
        ),
        (Level::Height, _) => format!("sibling heights differ by at most {}", span.unwrap_or(0)),
        (_, Tilt::Exactly(_)) => format!("those of siblings differ by at most {}", span.unwrap_or(0)),
        _ => format!("that of a {lesser} child never exceeds its sibling's"),
    });
    let has_tilt = |sign: i64| classes.iter().any(|it| matches!(it.tilt, Tilt::Exactly(tilt) if tilt.signum() == sign));
    if has_tilt(1) != has_tilt(-1) {
        clauses.push(format!("that of a {} child never exceeds its sibling's", SIDES[usize::from(has_tilt(1))]));
    }
    let has_uncounted =
        |side: usize| classes.iter().any(|it| members(it.children[side]).any(|at| classes[at].step == 0));
    if has_uncounted(0) != has_uncounted(1) {
        clauses.push(format!("those others are all {} children", SIDES[usize::from(has_uncounted(1))]));
    }
    clauses.join(", and ")
}

/// The classes, one to a line.
pub fn derivation(premise: &Premise) -> String {
    let mut lines = vec![format!("the level of a tree is its {}, and a leaf's is 0", level(premise)[0])];
    for (index, class) in premise.invariant.classes.iter().enumerate() {
        let base = (0..2).filter(|&side| class.base[side]).map(|side| SIDES[side]).collect_vec().join(" + ");
        let mut parts = vec![format!("level = {base} + {}", class.step)];
        parts.push(match class.tilt {
            Tilt::Exactly(tilt) => format!("left - right = {tilt}"),
            Tilt::NotNegative => "left >= right".to_owned(),
            Tilt::NotPositive => "left <= right".to_owned(),
        });
        for (at, content) in class.contents.iter().enumerate() {
            match *content {
                Content::Any => {}
                Content::Fixed(fixed) => parts.push(format!("{} = {}", field(premise, at), value(premise, at, fixed))),
                Content::Level(offset) => parts.push(format!("{} = level{offset:+}", field(premise, at))),
            }
        }
        for (side, allowed) in SIDES.iter().zip(class.children) {
            let names =
                members(allowed).map(|it| (it + 1).to_string()).chain((allowed & LEAF != 0).then(|| "leaf".to_owned()));
            parts.push(format!("{side} child in {{{}}}", names.collect_vec().join(", ")));
        }
        lines.push(format!("class {}: {}", index + 1, parts.join("; ")));
    }
    let rate = premise.invariant.rate().filter(|_| !premise.invariant.is_size());
    lines.push_all(rate.map(|rate| format!("so level <= {rate} log|t|")));
    lines.join("\n")
}

/// As in `insert 2, 7; remove 7`.
fn run(calls: &Calls) -> String {
    let same = |calls: &[(String, Option<i64>)]| {
        let keys = calls.iter().filter_map(|it| Some(format!(" {}", it.1?))).collect_vec();
        format!("{}{}", calls[0].0, keys.join(","))
    };
    calls.chunk_by(|a, b| a.0 == b.0 && a.1.is_some()).map(same).collect_vec().join("; ")
}

/// What tells a class from the others.
fn kind(premise: &Premise, class: usize) -> String {
    let class = &premise.invariant.classes[class];
    let mark = class.contents.iter().enumerate().find_map(|(at, content)| match *content {
        Content::Fixed(fixed) => Some(format!("whose {} is {}", field(premise, at), value(premise, at, fixed))),
        _ => None,
    });
    mark.unwrap_or_else(|| match class.tilt {
        Tilt::Exactly(0) => "whose subtrees are level".to_owned(),
        Tilt::Exactly(1..) | Tilt::NotNegative => "that leans left".to_owned(),
        _ => "that leans right".to_owned(),
    })
}

fn flaw(premise: &Premise, flaw: Flaw) -> String {
    match flaw {
        Flaw::Tilt([left, right]) => format!("a node whose subtrees have {} {left} and {right}", level(premise)[1]),
        Flaw::Content { field: at, found: Some(found), wanted } => {
            format!(
                "a node whose {} is {}, not {}",
                field(premise, at),
                value(premise, at, found),
                value(premise, at, wanted)
            )
        }
        Flaw::Content { field: at, wanted, .. } => {
            format!("a node whose {} is not {}", field(premise, at), value(premise, at, wanted))
        }
        Flaw::Child { side, class, child } => {
            let side = SIDES[side];
            let child = child.map_or(format!("no {side} child"), |it| format!("a {side} child {}", kind(premise, it)));
            format!("a node {}, with {child}", kind(premise, class))
        }
    }
}

/// What stands in the way. A run that shows it is on a second line.
pub fn obstacle(Doubt { premise, cause, is_faint }: &Doubt) -> String {
    match cause {
        Cause::Broken { calls, grower, flaw: found, is_guessed, .. } => {
            let (found, path) = &**found;
            let keeper = calls.last().map_or(grower, |call| &call.0);
            let whose = match premise {
                Some(premise) if *is_faint => format!("{} seems to be for", field(premise, 0)),
                _ if keeper == grower => "it keeps elsewhere".to_owned(),
                _ => format!("`{grower}` keeps"),
            };
            let place = path.iter().fold("root".to_owned(), |place, &side| format!("{place}.{}", SIDES[side]));
            let place = if path.is_empty() { "the root" } else { &place };
            let caveat =
                if *is_guessed { ", if the tests that are not followed go as they do in that run" } else { "" };
            let flaw = premise.as_ref().map_or("a wrong node".to_owned(), |premise| flaw(premise, *found));
            format!("`{keeper}` breaks the balance that {whose}\n{} leaves {flaw}, at {place}{caveat}", run(calls))
        }
        Cause::Constant(keeper, field, value) => {
            format!(
                "`{keeper}` shapes the tree by `{field}`, but leaves it at {value} in every node; an update may be missing"
            )
        }
        Cause::Unfollowed(keeper, field) => format!(
            "`{keeper}` stores a number in `{field}` that is not followed; compute it from its children's with `+`, `max` and the like"
        ),
        Cause::Unkept(keeper) => format!("`{keeper}` was not shown to keep the tree balanced"),
        Cause::Limit { name, .. } => format!("`{name}` has too many ways to show that it keeps the tree balanced"),
        Cause::Unread(keeper) => {
            format!("`{keeper}` may change the tree, and could not be analysed; mark it to see why")
        }
        Cause::Bypassed(function) => format!(
            "a keeper calls `{function}`, perhaps in the middle of a repair; let both call one unmarked helper instead"
        ),
        Cause::Exposed(Exposure::Public(what)) => {
            format!("`{what}` is public, so other code can build a tree without its balance")
        }
        Cause::Exposed(Exposure::Attribute(attribute, ty)) => {
            format!("`#[{attribute}]` on `{ty}` can build a tree without its balance")
        }
        Cause::Exposed(Exposure::Unsafe(function)) => {
            format!("`{function}` has `unsafe` code, which could upset the tree's balance")
        }
        Cause::Exposed(Exposure::Lends(function)) => {
            format!("`{function}` hands out a `&mut` into the tree, through which its balance can be upset")
        }
        Cause::Exposed(Exposure::Closure(function)) => {
            format!("a closure in `{function}` may change the tree; give its parameters types")
        }
        Cause::Exposed(Exposure::Untyped(function)) => {
            format!(
                "`{function}` may change the tree through a value whose type is not known; write that type on its `let`"
            )
        }
        Cause::Exposed(Exposure::Drops(function)) => {
            format!("`{function}` may drop a tree that it has changed, and a `Drop` may look at it")
        }
        Cause::Exposed(Exposure::Unseen) => "other code may change the tree, and cannot be read from here".to_owned(),
    }
}

/// The obstacle, the invariant, and what to do.
pub fn doubt(doubt: &Doubt) -> String {
    let (problem, Some(premise)) = (obstacle(doubt), &doubt.premise) else { return obstacle(doubt) };
    let help = match (premise.is_assumed, &doubt.cause) {
        (true, _) => "even with `assume_balanced`, marked functions must keep that",
        (_, Cause::Broken { is_guessed: true, .. }) => {
            "try that run, and mend its last call if it fails. If not, other keys may, or the code relies on a test that is not followed"
        }
        (_, Cause::Broken { is_marked: true, .. }) => "mend the last call of that run",
        (_, Cause::Broken { .. }) => {
            "mend the last call of that run; or add `assume_balanced` to claim the bound only for such trees"
        }
        (_, Cause::Unkept(_)) => {
            "if it is right only by the order of keys, which is not known, add `assume_balanced` to claim the bound only for such trees"
        }
        _ => "add `assume_balanced` to claim the bound only for such trees",
    };
    let trees = if doubt.is_faint { "such a balanced tree" } else { "the trees that runs make" };
    format!("{problem}\nnote: in {trees}, {}\nhelp: {help}", invariant(premise))
}

pub fn disproof(Disproof { calls, key, before, outcome }: &Disproof) -> Vec<String> {
    let tree = if calls.is_empty() { "an empty tree".to_owned() } else { format!("the tree after {}", run(calls)) };
    let (key, least) = (key.map(|key| format!(", with the key {key}")), if outcome.exact { "" } else { "at least " });
    let (cost, after) = (figure(outcome.cost), figure(outcome.after));
    vec![
        format!("  on {tree}{}", key.unwrap_or_default()),
        format!("potential before {} < cost {least}{cost} + potential after {least}{after}", figure(*before)),
    ]
}
