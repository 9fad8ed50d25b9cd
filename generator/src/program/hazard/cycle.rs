//! No tree at all: links that are references can form a cycle, on which a walk never ends.

use super::Kind::NoTree;
use super::{Hazard, OWN};
use crate::program::draft::{Draft, Extra};
use crate::program::expression::condition;

pub const ALL: &[Hazard] = &[
    Hazard::statement(NoTree, "`&'static` links", OWN, |d| {
        let definition = "pub struct Ring { pub id: u32, pub next: Option<&'static Ring> }";
        circle(d, definition, "Ring { id: 0, next: Some(&RING) }", "Some(next) = at.next")
    }),
    Hazard::statement(NoTree, "links with a lifetime", OWN, |d| {
        let definition = "pub struct Ring<'a> { pub next: Option<&'a Ring<'a>> }";
        circle(d, definition, "Ring { next: Some(&RING) }", "Some(next) = at.next")
    }),
    Hazard::statement(NoTree, "links in an enum", OWN, |d| {
        circle(d, "pub enum Ring { End, Next(u32, &'static Ring) }", "Ring::Next(0, &RING)", "Ring::Next(_, next) = at")
    }),
];

/// The size that the cycle is granted. It has one node, so any walk that passes this goes on for ever.
const GRANTED: u32 = 300;
const LAP: &str = "«rig::lap(); »";

fn circle(d: &mut Draft, definition: &str, value: &str, step: &str) -> Option<String> {
    let is_first = !d.inside.iter().any(|item| item.contains(" Ring"));
    d.body.extras.as_mut().filter(|_| is_first && d.counts_calls)?.push(Extra {
        declaration: "ring: &Ring".to_owned(),
        setup: format!("static RING: Ring = {value}; run.before(\"ring.next\", rig::Measure::list({GRANTED})); "),
        argument: "&RING".to_owned(),
    });
    d.inside.push(format!("{definition} pub fn follow(at: &Ring) {{ if let {step} {{ {LAP}follow(next); }} }} "));
    let in_place = format!("{{ let mut at = ring; while let {step} {{ at = next; {LAP} }} }} ");
    let walk = d.one_of([&in_place, "follow(ring); "]);
    Some(if d.chance(50) { format!("if {} {{ {walk} }} ", condition(d)) } else { walk.to_owned() })
}
