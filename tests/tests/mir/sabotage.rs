//! The oracle can fail. Typing is given a program that differs from rustc's in one place, and so is wrong about it.

use crate::compare::compare;
use crate::term::{FOREIGN, Term};
use crate::typed::{self, Target};
use crate::{dump, outcome};
use std::sync::LazyLock;

const PROGRAM: &str = "
    pub struct Node { next: Option<Box<Node>> }
    mod a { pub fn pass(t: crate::Node) -> crate::Node { t } }
    mod b { pub fn pass(t: crate::Node) -> crate::Node { t } }
    trait Look<T> { fn look(&self) {} }
    impl Look<u16> for Node { fn look(&self) {} }
    impl Look<u32> for Node { fn look(&self) {} }
    fn f(t: Node) {
        let moved = a::pass(b::pass(t));
        let key = 1u16;
        Look::<u16>::look(&moved);
    }";

static MIR: LazyLock<Vec<dump::Body>> = LazyLock::new(|| dump::bodies("sabotaged", PROGRAM));

/// The two texts are equally long, so that all places stay the same.
fn after_edit(from: &str, to: &str) -> Vec<String> {
    assert!(PROGRAM.contains(from) && from.len() == to.len());
    compare(PROGRAM, &typed::program(&PROGRAM.replace(from, to)), &MIR).disagreements
}

fn after_change(change: impl Fn(&mut typed::Function)) -> Vec<String> {
    let mut program = typed::program(PROGRAM);
    program.functions.iter_mut().filter(|function| function.name == "f").for_each(change);
    compare(PROGRAM, &program, &MIR).disagreements
}

#[track_caller]
fn assert_at(disagreements: &[String], places: &[&str]) {
    let found: Vec<_> = disagreements.iter().filter_map(|it| it.split('`').nth(1)).collect();
    assert_eq!(found, places, "{disagreements:#?}");
}

const CALLS: [&str; 3] = ["b::pass(t)", "a::pass(b::pass(t))", "Look::<u16>::look(&moved)"];

#[test]
fn the_program_itself_agrees() {
    let outcome = outcome("sound", PROGRAM);
    assert_at(&outcome.disagreements, &[]);
    assert_eq!((outcome.functions, outcome.calls, outcome.locals), (6, 3, 8));
}

#[test]
fn two_callees_that_change_places() {
    assert_at(&after_edit("a::pass(b::", "b::pass(a::"), &CALLS[..2]);
}

#[test]
fn another_impl_of_the_same_trait() {
    assert_at(&after_edit("Look::<u16>", "Look::<u32>"), &CALLS[2..]);
}

#[test]
fn a_wrong_type() {
    assert_at(&after_edit("1u16", "1u32"), &["key"]);
}

#[test]
fn a_tree_taken_for_a_key() {
    let found = after_change(|f| f.locals.iter_mut().for_each(|local| local.ty = Term::leaf(FOREIGN)));
    assert_at(&found, &["t", "moved"]);
}

#[test]
fn a_call_taken_for_foreign() {
    assert_at(&after_change(|f| f.calls.iter_mut().for_each(|call| call.target = Target::Foreign)), &CALLS);
}

#[test]
fn a_call_that_is_not_seen() {
    assert_at(&after_change(|f| f.calls.clear()), &CALLS);
}
