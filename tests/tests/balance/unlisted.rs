//! Code that stands where no list of items shows it, or that has other names for what it changes.

use crate::{avl, refused};

const UNSEEN: &str = "cannot be read from here";
const TRIM: (&str, &str) = (
    "method",
    "fn trim(&mut self) { self.root.as_mut().unwrap().left = None } pub fn empty(&mut self) { self.trim(); self.root = None }",
);
const CHOP: &str = "macro_rules! chop { (＄set:expr) => { ＄set.root.as_mut().unwrap().left = None } }";
const ANY: &str = "pub struct Any(Box<dyn std::any::Any>);
    impl std::ops::Deref for Any { type Target = Set; fn deref(&self) -> &Set { self.0.downcast_ref().unwrap() } }
    impl std::ops::DerefMut for Any { fn deref_mut(&mut self) -> &mut Set { self.0.downcast_mut().unwrap() } }";

fn item(text: &str) -> String {
    avl(&[TRIM, ("item", &text.replace("CHOP", CHOP).replace("ANY", ANY))])
}

twins! {
    a_macro_exported_from_a_body: item("fn holder() { #[macro_export] CHOP } pub fn cut(set: &mut Set) { $ }"),
        "crate::chop!(set)" => UNSEEN, "assert!(set.contains(0))";
    a_macro_that_a_macro_defines: "macro_rules! define { (＄name:ident, ＄field:ident) => {
                macro_rules! ＄name { (＄set:expr) => { ＄set.＄field.as_mut().unwrap().left = None } } } }
            define!(chop, root);".to_owned() + &item("pub fn cut(set: &mut Set) { $ }"),
        "chop!(set)" => UNSEEN, "assert!(set.contains(0))";
    a_standard_macro_that_a_macro_redefines: item("macro_rules! define { (＄name:ident) => {
                macro_rules! ＄name { () => {} } } } define!($); pub fn show() { println!() }"),
        "println" => UNSEEN, "other";
    a_writer_renamed_in_a_body_around:
        item("fn trim(set: &mut Set) { set.trim() } pub fn empty(set: &mut Set) { trim(set); set.root = None }
            pub fn editor() -> fn(&mut Set) { use self::$ as step; fn inner(set: &mut Set) { step(set) } inner }"),
        "trim" => "`inner` breaks", "empty";
    a_constructor_renamed_in_a_body_around: avl(&[
            ("set", "#[derive(Default)] pub struct Set(Link);"),
            ("item", "pub fn maker() -> fn() -> Set { use self::Set as S;
                fn inner() -> S { S(Some(Box::new(Node { key: 0, height: $, left: None, right: None }))) } inner }"),
        ]).replace("self.root", "self.0"),
        "2" => "`inner`", "1";
    a_function_among_a_macros_arguments:
        item("pub fn editor() -> fn(&mut Set) { vec![{ $ as fn(&mut Set) }][0] }"),
        "fn inner(set: &mut Set) { set.trim() } inner" => UNSEEN, "Set::empty";
    an_impl_among_a_macros_arguments: item("fn around() { assert!({ $ true }) }"),
        "impl Set { pub fn cut(&mut self) { self.trim() } }" => UNSEEN, "fn other() {}";
    an_impl_in_a_signature: item("pub fn around(_: [u8; { $ 0 }]) {}"),
        "impl Set { pub fn cut(&mut self) { self.root.take(); } }" => UNSEEN, "fn other() {}";
    an_impl_in_a_heading: item("trait Tag<const N: usize> {} impl Tag<{ $ 0 }> for u8 {}"),
        "impl Set { pub fn cut(&mut self) { self.trim() } }" => UNSEEN, "fn other() {}";
    an_impl_that_a_macro_writes_in_a_type: item("macro_rules! write_it { () => { $ } } enum Code { First = { write_it!(); 0 } }"),
        "impl Set { pub fn cut(&mut self) { self.trim() } }" => UNSEEN, "fn other() {}";
    a_module_that_a_macro_declares_in_a_body:
        item("macro_rules! declare { (＄name:ident) => { $ } } pub fn around() { declare!(cut); }"),
        "mod ＄name;" => UNSEEN, "let ＄name = 0;";
    a_field_behind_a_foreign_pointer: item("ANY
            pub fn cut(any: &mut std::mem::ManuallyDrop<Any>) { $ }"),
        "any.root.as_mut().unwrap().left = None" => "`cut` may change the tree through a value", "any.empty()";
    a_writer_behind_a_foreign_pointer:
        item("ANY
            pub fn run(any: &mut std::mem::ManuallyDrop<Any>) { $ }"),
        "any.trim()" => "`trim` breaks", "any.empty()";
}

#[test]
fn a_macro_may_come_from_an_included_file() {
    refused(
        &avl(&[("item", "pub fn cut(set: &mut Set) { chop!(set) }"), ("outside", r#"include!("chop.rs");"#)]),
        UNSEEN,
    );
    refused(&item(r#"use std::include as paste; pub fn cut(set: &mut Set) { paste!("cut.rs") }"#), UNSEEN);
}
