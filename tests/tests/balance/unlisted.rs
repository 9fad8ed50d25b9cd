//! Code that stands where no list of items shows it, or that has other names for what it changes.

use crate::{avl, refused};
use amortised_analysis::solve::Solver;
use amortised_tests::driver::{File, Options};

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
    a_macro_from_a_file_that_a_body_declares: item("pub fn cut(set: &mut Set) { $ }") + r#"fn around() { #[path = "chop.rs"] mod it; }"#,
        "crate::chop!(set)" => UNSEEN, "assert!(set.contains(0))";
    such_a_macro_behind_another: "macro_rules! define { (＄name:ident) => { macro_rules! ＄name { (＄set:expr) => { ＄set.root.take() } } } }
            define!(chop); macro_rules! wrap { (＄set:expr) => { $ } }".to_owned() + &item("pub fn cut(set: &mut Set) { wrap!(set); }"),
        "chop!(＄set)" => UNSEEN, "＄set.empty()";
    a_macro_that_is_given_by_its_name: item("macro_rules! call { (＄name:ident, ＄text:literal) => { ＄name!(＄text) } }
            pub fn cut(set: &mut Set) { call!($, \"cut.rs\"); }"),
        "include" => UNSEEN, "println";
    a_module_that_a_macro_completes: item("macro_rules! end { (＄(＄token:tt)*) => { ＄(＄token)*; } } pub fn around() { end!($); }"),
        "mod cut" => UNSEEN, "let cut = 0";
    a_constant_that_looks_like_a_parameter: item("macro_rules! zero { (＄ty:ty, ＄(＄item:item)?) => { { ＄(＄item)? 0 } } } enum Code { First = zero!(Set, $) }"),
        "const CUT: fn(&mut Set) = |set| set.trim();" => UNSEEN, "";
    a_macro_by_its_path: "mod macros { macro_rules! note { () => {} } pub(crate) use note; } macro_rules! nothing { () => {} } nothing!();"
            .to_owned() + &item("pub fn show() { $!(); ::std::println!() }"),
        "crate::note" => UNSEEN, "crate::macros::note";
    a_macro_exported_with_a_space_beyond_ascii: item("pub fn cut(set: &mut Set) { $ }") + &format!("fn around() {{ #[macro_export\u{200e}] {CHOP} }}"),
        "chop!(set)" => "`contains`", "assert!(set.contains(0))";
    an_attribute_that_a_body_renames_to_test:
        item("pub fn editor() -> fn(&mut Set) { use amortised::amortised as test; #[test] fn step(set: &mut Set) { set.$() } step }"),
        "trim" => "`step` breaks", "empty";
    an_impl_that_names_nothing_of_the_structure: item("struct Flag; macro_rules! make { () => { $ } } const _: () = { make!(); };"),
        "impl Flag { const ON: bool = true; }" => UNSEEN, "fn take(_: impl Copy) {}";
    such_an_impl_in_a_thread_s_value: item("struct Flag; thread_local! { static IT: u8 = { $ 0 }; }"), "impl Copy for Flag {}" => UNSEEN, "";
    such_an_impl_in_a_macro_s_arguments: item("struct Flag; fn around(_: impl Copy) { $ }"),
        "assert!({ impl Flag {} true });" => UNSEEN, "impl Flag {} assert!(true);";
    a_clone_that_is_not_read: avl(&[
            ("node", "#[derive(Clone)] struct Node { key: u32, height: Kept, left: Link, right: Link } $ pub struct Kept(pub Height);"),
            ("set", "#[derive(Clone, Default)] pub struct Set { root: Link }"),
        ]).replace("node.height", "node.height.0").replace("height: 1", "height: Kept(1)"),
        "" => "`contains`", "#[derive(Clone)]";
    a_test_mark_on_a_macro_s_call: item(r#"$ include!(concat!("cut", ".rs"));"#), "#[test]" => "`contains`", "#[cfg(test)]";
    a_call_that_starts_like_a_definition:
        "mod macro_rules { macro_rules! same { (＄(＄token:tt)*) => { ＄(＄token)* } } pub(crate) use same; }".to_owned()
            + &item("use crate::macro_rules; macro_rules::same! { impl Set { pub fn cut(&mut self) { self.$() } } }"),
        "trim" => "`cut`", "empty";
    a_macro_that_escapes_its_module: item("macro_rules! make { () => {} }
            $ mod inner { macro_rules! make { () => { impl Set { pub fn cut(&mut self) { self.trim() } } } } } make!();"),
        "#[macro_escape]" => "`cut`", "";
    a_fragment_that_is_an_assignment: item("macro_rules! make { (＄set:ident, ＄value:expr) => {
            pub fn cut(＄set: &mut Set, link: Link) { ＄set.root.take(); let _all = vec![link]; let _ = &＄value; } } } make!(set, $);"),
        "set.root = None" => "`cut`", "set.root";
    a_file_in_a_type: item("enum Code { First = $ }"), r#"include!("code.rs")"# => UNSEEN, "0";
    a_file_in_a_heading: item("trait Tag<const N: usize> {} impl Tag<{ $ }> for u8 {}"), r#"include!("code.rs")"# => UNSEEN, "0";
    a_macro_that_an_expansion_shadows: item("macro_rules! make { () => {} }
            macro_rules! both { () => { macro_rules! $ { () => {} } make!(); } } both!();"),
        "make" => UNSEEN, "other";
    a_macro_that_is_given_by_its_name_in_a_type: item("macro_rules! call { (＄name:ident) => { ＄name!() } }
            macro_rules! make { () => { $ } } enum Code { First = { call!(make); 0 } }"),
        "impl Set { pub fn cut(&mut self) { self.trim() } }" => UNSEEN, "()";
    a_macro_that_a_body_renames: item("macro_rules! make { () => { $ } } use make as kept; fn around() { use kept as other; other!(); }"),
        r#"#[path = "cut.rs"] mod cut;"# => UNSEEN, "()";
    a_module_that_a_local_macro_completes: item("fn around() { macro_rules! end { (＄(＄token:tt)*) => { ＄(＄token)*; } } end!($); }"),
        "mod cut" => UNSEEN, "let cut = 0";
    a_macro_of_the_same_name_out_of_scope: "macro_rules! declare { (＄name:ident) => { #[macro_use] mod ＄name; } } declare!(missing);
            $ mod other { CHOP }".replace("CHOP", &CHOP.replace("＄set.root.as_mut().unwrap().left = None", "")) + &item("pub fn cut(set: &mut Set) { chop!(set) }"),
        "" => UNSEEN, "#[macro_use]";
    a_word_that_a_macro_has_in_an_attribute: item("macro_rules! strip { (#[＄(＄token:tt)*]) => { ＄(＄token)* } }
            macro_rules! chop { (＄set:expr) => { strip!(#[$]) } } pub fn cut(set: &mut Set) { chop!(set); }"),
        "＄set.root.as_mut().unwrap().left = None" => "`cut`", "＄set.root = None";
    a_space_beyond_ascii_in_a_macro: item("macro_rules! chop { (＄set:expr) => { ＄set.\u{200e}root$ = None } } pub fn cut(set: &mut Set) { chop!(set); }"),
        ".as_mut().unwrap().left" => "`cut`", "";
    a_module_whose_file_is_missing: item("$ mod missing;"), "" => UNSEEN, "#[cfg(any())]";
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
    a_constant_among_a_macros_arguments: item("pub fn editor<const N: usize>() -> Vec<fn(&mut Set)> { vec![{ $ }] }"),
        "const STEP: fn(&mut Set) = |set| set.trim(); STEP" => UNSEEN, "Set::empty";
    a_static_among_a_macros_arguments: item("pub fn editor() -> Vec<fn(&mut Set)> { vec![{ $ }] }"),
        "static STEP: fn(&mut Set) = |set| set.root.as_mut().unwrap().left = None; STEP" => UNSEEN, "Set::empty";
    an_impl_in_a_signature: item("pub fn around(_: [u8; { $ 0 }]) {}"),
        "impl Set { pub fn cut(&mut self) { self.root.take(); } }" => UNSEEN, "fn other() {}";
    an_impl_in_a_heading: item("trait Tag<const N: usize> {} impl Tag<{ $ 0 }> for u8 {}"),
        "impl Set { pub fn cut(&mut self) { self.trim() } }" => UNSEEN, "fn other() {}";
    an_impl_that_a_macro_writes_in_a_type: item("macro_rules! write_it { () => { $ } } enum Code { First = { write_it!(); 0 } }"),
        "impl Set { pub fn cut(&mut self) { self.trim() } }" => UNSEEN, "fn other() {}";
    a_module_that_a_macro_declares_in_a_body:
        item("macro_rules! declare { (＄name:ident) => { $ } } pub fn around() { declare!(cut); }"),
        "mod ＄name;" => UNSEEN, "let ＄name = 0;";
    a_macro_in_the_keepers_own_body: item("pub fn cut(set: &mut Set) { $ print!(\"{:?}\", set.root); }").replace("struct Node", "#[derive(Debug)] struct Node"),
        "macro_rules! print { (＄text:literal, ＄link:expr) => { vec![＄link.as_mut().unwrap().left.take()] } }" => "`cut`", "";
    a_macro_renamed_in_the_keepers_own_body: item("macro_rules! chop { (＄link:ident . ＄field:ident . take()) => {
                vec![＄link.＄field.as_mut().unwrap().left.take()] } } use chop as kept; pub fn cut(set: &mut Set) { $ }"),
        "use kept as other; other!(set.root.take());" => "`cut`", "vec![set.root.take()];";
    a_macro_named_like_a_keyword: item("macro_rules! r#match { (＄link:ident . ＄field:ident . take()) => {
                vec![＄link.＄field.as_mut().unwrap().left.take()] } } pub fn cut(set: &mut Set) { $ }"),
        "r#match!(set.root.take());" => "`cut`", "vec![set.root.take()];";
    two_parameters_with_one_spelling: item("macro_rules! make { (＄name:ident) => { pub fn cut(other: &Set, ＄name: &mut Set, spare: &mut Set) {
                if let Some(top) = &mut ＄name.root { $ } } } } make!(other);"),
        "top.left = None; let _all = vec![spare.root.take()];" => "`cut`", "top.key = 0";
    an_alias_with_a_default_parameter: avl(&[
            ("set", "#[derive(Default)] pub struct Set(Link);"),
            ("item", "type Pick<T = Set> = T; fn one() -> Link { Some(Box::new(Node { key: 0, height: $, left: None, right: None })) }
                impl Pick { pub fn make() -> Self { Self(one()) } }"),
        ]).replace("self.root", "self.0"),
        "2" => "`make`", "1";
    a_type_s_name_is_no_constructor: item("pub fn all(sets: Vec<Set>) { let last: Set = sets.into_iter().last().unwrap(); $ }"),
        "Vec::new().push(Set { ..last });" => "`all`", "Vec::<Set>::new().push(last);";
    nor_is_that_of_a_tuple_struct: avl(&[
            ("set", "#[derive(Default)] pub struct Set<T = ()>(Link, Option<T>);"),
            ("item", "pub fn all(sets: Vec<Set>) { let last: Set = sets.into_iter().last().unwrap(); let _ = $; }"),
        ]).replace("self.root", "self.0"),
        "Set::<()>" => "`all`", "Set::<()>::default()";
    a_constructor_in_a_call_of_a_function_named_let: avl(&[
            ("set", "#[derive(Default)] pub struct Set(Link);"),
            ("item", "fn r#let<R>(_: impl Fn(u8) -> R) {} pub fn all() { r#let(|_key: u8| $(Vec::<Link>::new().remove(0))) }"),
        ]).replace("self.root", "self.0"),
        "Set" => "`all`", "drop";
    a_field_handed_to_another_crate_s_macro: item("impl Set { pub fn show(&self) { $ } }"),
        "other::make!(root = None)" => "`show`", r#"dbg!(self.root.is_some());"#;
    a_constructor_as_an_operand: avl(&[
            ("set", "#[derive(Default)] pub struct Set(Link);"),
            ("item", "pub struct Grab; impl<F> std::ops::Add<F> for Grab { type Output = u8; fn add(self, _: F) -> u8 { 0 } }
                pub fn all(sets: Vec<Set>) -> bool { let _all: Vec<(u8, Set)> = sets.into_iter().map(|it| (0, it)).collect(); Grab + $ == 1 }"),
        ]).replace("self.root", "self.0"),
        "Set" => "`all`", "drop::<Set>";
    a_kelvin_sign: item("type Kept = Set; pub fn cut(it: &mut \u{212a}ept) { it.$() }"), "trim" => "`cut`", "empty";
    a_space_beyond_ascii: item("pub fn cut(it: &mut <u8 as Has>::It) { $ } pub trait Has { type It; } impl Has for u8 { type It = Set; }"),
        "it.\u{200e}root.as_mut().unwrap().left = None" => "`cut`", "it.empty(); let _text = \"\u{200e}\";";
    a_writer_renamed_with_an_underscore:
        item("fn trim(set: &mut Set) { set.trim() } pub fn empty(set: &mut Set) { trim(set); set.root = None }
            use self::trim as _trim; use self::empty as _empty; pub fn run(set: &mut Set) { _$(set) }"),
        "trim" => "`run` breaks", "empty";
    an_alias_that_projects: avl(&[
            ("set", "#[derive(Default)] pub struct Set(Link);"),
            ("item", "type Boxed = Box<Set>; type Behind<T: std::ops::Deref> = T::Target; pub trait Make { fn make() -> Self; }
                fn one() -> Link { Some(Box::new(Node { key: 0, height: 2, left: None, right: None })) }
                impl Make for Behind<Boxed> { fn make() -> Self { $ } }"),
        ]).replace("self.root", "self.0"),
        "Self(one())" => "`make`", "Default::default()";
    a_clone_that_is_both_derived_and_written: avl(&[
            ("node", "#[derive(Clone)] struct Tall<K> { key: u32, height: Height, left: Option<Box<Self>>, right: Option<Box<Self>>, tag: K }
                type Node = Tall<Tag>; $ struct Tag;"),
            ("method", "pub fn copy(&self) -> Self { Self { root: self.root.clone() } }"),
        ]).replace("height: 1,", "height: 1, tag: Tag,"),
        "impl Clone for Node { fn clone(&self) -> Self { Node { key: 0, height: 9, left: None, right: None, tag: Tag } } }" => "`copy`",
        "#[derive(Clone)]";
    a_clone_that_is_written_for_a_box: avl(&[
            ("node", "#[derive(Clone)] struct Tall<K> { key: u32, height: Height, left: Option<Box<Self>>, right: Option<Box<Self>>, tag: K }
                type Node = Tall<Tag>; $ struct Tag;"),
            ("set", "#[derive(Clone, Default)] pub struct Set { root: Link }"),
        ]).replace("height: 1,", "height: 1, tag: Tag,"),
        "impl Clone for Box<Node> { fn clone(&self) -> Self { Box::new(Node { key: 0, height: 9, left: None, right: None, tag: Tag }) } }"
            => "`contains`",
        "#[derive(Clone)]";
    a_derive_with_a_raw_name: avl(&[
            ("set", "#[r#derive(Clone, Default)] pub struct Set { root: Link }"),
            ("node", "$ struct Node { key: u32, height: Height, left: Link, right: Link }"),
        ]),
        "impl Clone for Node { fn clone(&self) -> Self { Node { key: 0, height: 9, left: None, right: None } } }" => "`clone`",
        "#[derive(Clone)]";
    an_attribute_renamed_to_test: item("$ #[test] pub fn cut(set: &mut Set) { set.trim() }"),
        "use amortised::amortised as test;" => "`cut`", "";
    a_writer_that_write_calls: item("impl Set { fn $(&mut self, _: std::fmt::Arguments) { self.trim() }
            pub fn reset(&mut self) { self.$(format_args!(\"\")); self.root = None } }"),
        "write_fmt" => "`write_fmt`", "write_text";
    a_constant_named_like_a_shared_parameter: item("impl Set { const it: Set = Set { root: None };
            pub fn cut(it: &Set) { let _all = Vec::from_iter($.root.iter()); } }"),
        "Self::it" => "`cut`", "it";
    a_field_behind_a_foreign_pointer: item("ANY
            pub fn cut(any: &mut std::mem::ManuallyDrop<Any>) { $ }"),
        "any.root.as_mut().unwrap().left = None" => "`cut` may change the tree through a value", "any.empty()";
    a_writer_behind_a_foreign_pointer:
        item("ANY
            pub fn run(any: &mut std::mem::ManuallyDrop<Any>) { $ }"),
        "any.trim()" => "`trim` breaks", "any.empty()";
}

#[test]
fn a_name_may_be_spelt_in_two_ways() {
    let cut = "pub fn cut(it: &mut <u8 as Has>::It) { it.e\u{301}.as_mut().unwrap().left = None }
        pub trait Has { type It; } impl Has for u8 { type It = Set; }";
    refused(&avl(&[("item", cut)]).replace("root", "\u{e9}"), "`cut`");
}

#[test]
fn a_shared_parameter_may_be_rebound_unseen() {
    for (name, rebinding) in [("\u{e9}", "let e\u{301} = other;"), ("it", "use constants::*;")] {
        let cut = format!(
            "pub fn cut({name}: &Set, other: &mut Set) {{ let _all = vec![other.root.take()]; {rebinding} {name}.root.as_mut().unwrap().left = None }}"
        );
        refused(&item(&cut), "`cut`");
    }
}

/// The errors of a crate of this text, in which `other.rs` is this.
fn with_other(text: &str, other: &str) -> String {
    File::of_crate(&[("lib.rs", text), ("other.rs", other)], Solver::ALL[0], Options::default()).errors()
}

#[test]
fn a_macro_in_a_file_that_is_read_is_not_expanded() {
    let declared = "macro_rules! declare { ($name:ident) => { #[macro_use] mod $name; } } declare!(other);";
    for bringing in [r#"include!("other.rs");"#, declared] {
        let errors = |call: &str| {
            let text = bringing.to_owned() + &avl(&[("item", &format!("pub fn cut(set: &mut Set) {{ {call} }}"))]);
            with_other(&text, &CHOP.replace('＄', "$"))
        };
        assert!(errors("chop!(set)").contains(UNSEEN));
        assert_eq!(errors("assert!(set.contains(0))"), "");
    }
}

#[test]
fn an_alias_may_come_from_an_included_file() {
    let items = r#"include!("other.rs"); mod elsewhere { struct Same; }
        trait Fix { fn fix(&mut self) {} } impl Fix for Set {}
        impl Same { fn fix(&mut self) { self.contains(0); } }
        pub fn end(set: &mut Set) { set.root.as_mut().unwrap().left = None; set.fix(); set.root = None }"#;
    let errors = |other: &str| with_other(&avl(&[("item", items)]), other);
    assert!(errors("type Same = Set;").contains("could not prove the bound of `contains`"));
    assert_eq!(errors("struct Same; impl Same { fn contains(&self, _: u8) {} }"), "");
}

#[test]
fn an_included_file_that_declares_a_module_is_not_read() {
    let text = avl(&[("item", r#"macro_rules! declare { () => { mod deeper; } } include!("other.rs");"#)]);
    assert!(with_other(&text, "declare!();").contains(UNSEEN));
    assert!(with_other(&text, "other::end!(mod deeper);").contains(UNSEEN));
    assert_eq!(with_other(&text, "fn other() {}"), "");
}

#[test]
fn what_real_crates_have_elsewhere_is_no_obstacle() {
    let wrapped = r#"macro_rules! name { () => { env!("CARGO_PKG_NAME") } } pub const NAME: &str = name!();"#;
    let direct = r#"pub const NAME: &str = env!("CARGO_PKG_NAME");"#;
    let crates = [
        (direct, r#"static TABLE: [u8; 2] = include!("table.in");"#),
        (direct, "macro_rules! open { ($path:expr) => { std::fs::read($path) } } fn load() { open!(0); }"),
        (direct, "other::cfg_if! { mod unix; } use std::{env, collections::HashMap};"),
        (wrapped, r#"include!("other.rs");"#),
        ("macro_rules! say { ($it:expr) => { $it } } pub fn show(include: u8) -> u8 { say!(include) }", ""),
        ("pub fn show() { macro_rules! prüfe { () => {} } prüfe!() }", ""),
    ];
    for (inside, outside) in crates {
        assert_eq!(with_other(&avl(&[("item", inside), ("outside", outside)]), ""), "", "{inside} {outside}");
    }
}

#[test]
fn a_module_named_mod_has_its_children_in_a_folder() {
    let errors = |child: &str| {
        let text = avl(&[("item", "mod outer { mod r#mod; }")]);
        let files =
            [("lib.rs", &*text), ("set/outer/mod.rs", "mod x;"), ("set/outer/x.rs", ""), ("set/outer/mod/x.rs", child)];
        File::of_crate(&files, Solver::ALL[0], Options::default()).errors()
    };
    assert!(
        errors("pub fn cut(set: &mut crate::set::Set) { set.root.as_mut().unwrap().left = None }").contains("`cut`")
    );
    assert_eq!(errors(""), "");
}

#[test]
fn a_module_may_name_its_own_file() {
    let again = r#"#[cfg(any())] #[path = "lib.rs"] mod a; #[cfg(any())] #[path = "lib.rs"] mod b;"#;
    assert_eq!(with_other(&(avl(&[]) + again), ""), "");
}

#[test]
fn a_macro_may_come_from_an_included_file() {
    refused(
        &avl(&[("item", "pub fn cut(set: &mut Set) { chop!(set) }"), ("outside", r#"include!("chop.rs");"#)]),
        UNSEEN,
    );
    refused(&item(r#"use std::include as paste; pub fn cut(set: &mut Set) { paste!("cut.rs") }"#), UNSEEN);
}
