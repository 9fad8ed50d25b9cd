//! No marked function runs on a tree that a keeper is in the middle of changing.

use crate::{assert_documented, avl, bound, proved};
use amortised_analysis::solve::Solver;
use amortised_tests::both_ways::builds;
use amortised_tests::driver::{File, Options};

/// A leftist heap whose only wrapper is its link.
const LINKS: &str = r#"
    mod heap {
        use amortised::{amortised, tick};
        use std::mem::{swap, take};
        struct Node { key: u32, rank: u32, left: Heap, right: Heap }
        #[derive(Default)]
        pub struct Heap(Option<Box<Node>>);
        impl Heap {
            fn rank(&self) -> u32 { self.0.as_ref().map_or(0, |node| node.rank) }
            fn merge(mut self, mut other: Heap) -> Heap {
                let Some(mut a) = self.0.take() else { return other };
                let Some(mut b) = other.0.take() else { return Heap(Some(a)) };
                if b.key < a.key { swap(&mut a, &mut b) }
                a.right = take(&mut a.right).merge(Heap(Some(b)));
                if a.left.rank() < a.right.rank() { swap(&mut a.left, &mut a.right) }
                a.rank = a.right.rank() + 1;
                Heap(Some(a))
            }
            pub fn push(&mut self, key: u32) {
                *self = take(self).merge(Heap(Some(Box::new(Node { key, rank: 1, left: Heap(None), right: Heap(None) }))))
            }
            pub fn end(mut self) { if let Some(top) = &mut self.0 { swap(&mut top.left, &mut top.right) } }
            #[amortised(pot = "log|self|", cost = "ticks")]
            pub fn spine(&self) { if let Some(top) = &self.0 { tick!(); top.right.spine() } }
        }
        $
    }"#;

/// A keeper that runs a statement in the middle of a repair, and a type that looks at the set when it is dropped.
fn looking(items: &str, statement: &str) -> String {
    let items = format!(
        "struct Report<'a>(&'a Set); impl Drop for Report<'_> {{ fn drop(&mut self) {{ self.0.contains(0); }} }} {items}
        pub fn end(set: &mut Set) {{ set.root.as_mut().unwrap().left = None; {statement} set.root = None }}"
    );
    avl(&[("item", &items)])
}

/// A set with a method that breaks it and uses it up.
fn ending(methods: &str, items: &str) -> String {
    let methods = format!("pub fn end(mut self) {{ self.root.as_mut().unwrap().left = None }} {methods}");
    avl(&[("method", &methods), ("item", items)])
}

/// Such a set, whose `Display` looks at it, and whose `Drop` runs a statement.
fn dropping(methods: &str, statement: &str, items: &str) -> String {
    let items = format!(
        "impl Drop for Set {{ fn drop(&mut self) {{ {statement}; }} }} {items}
        impl std::fmt::Display for Set {{ fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {{ self.contains(9).fmt(f) }} }}"
    );
    ending(methods, &items)
}

twins! {
    a_method_of_another_instance: dropping("", "self.to_string()", "impl$ { fn to_string(&mut self) {} }")
            .replace("struct Set { root: Link }", "struct Set<T = u8> { root: Link, tag: T }")
            .replace("impl Drop for Set", "impl<T> Drop for Set<T>").replace("impl std::fmt::Display for Set", "impl<T> std::fmt::Display for Set<T>")
            .replace("impl Set", "impl<T> Set<T>"),
        " Set<bool>" => "may drop", "<U> Set<U>";
    a_provided_method_of_another_impl: dropping("fn look(&self) { self.ne(&1); }", "self.look()", "impl PartialEq<u8> for Set {
            fn eq(&self, _: &u8) -> bool { true } fn ne(&self, _: &u8) -> bool { false } } $"),
        "impl PartialEq<i32> for Set { fn eq(&self, _: &i32) -> bool { self.contains(0) } }" => "may drop", "";
    a_provided_method_of_a_reference: dropping("fn cause(&self) {}", "self.cause()", "use std::error::Error;
            impl std::fmt::Debug for Set { fn fmt(&self, _: &mut std::fmt::Formatter) -> std::fmt::Result { Ok(()) } } impl Error for $ {}"),
        "&mut Set" => "may drop", "Set";
    a_rival_in_a_constant: dropping("fn write_char($ self, _: char) {}", "self.write_char('a')", "use std::fmt::Write;
            const _: () = { impl Write for Set { fn write_str(&mut self, _: &str) -> std::fmt::Result { self.contains(0); Ok(()) } } };"),
        "&" => "may drop", "&mut";
    a_drop_that_a_macro_writes_in_a_constant:
        ending("", "") + "macro_rules! write_it { () => { const _: () = { impl Drop for set::Set { fn drop(&mut self) { $ } } }; } } write_it!();",
        "self.contains(0);" => "may drop", "";
    a_drop_after_a_space_beyond_ascii: ending("", "") + "fn around() {\u{200e}$ }",
        "impl Drop for set::Set { fn drop(&mut self) { self.contains(0); } }" => "may drop", "";
    a_drop_whose_body_is_not_read: ending("", "") + "impl Drop for set::Set { $ }", "other::body!();" => "may drop", "fn drop(&mut self) {}";
    a_drop_in_the_call_of_another_crate_s_macro: ending("", "") + "other::items! { impl Drop for $ { fn drop(&mut self) {} } }",
        "set::Set" => "may drop", "Other";
    a_holder_s_drop_in_such_a_call: looking("pub struct Holder<'a>(&'a Set);", "Holder(set);") + "other::items! { impl Drop for $ { fn drop(&mut self) {} } }",
        "set::Holder<'_>" => "may drop", "Other";
    a_rival_that_the_body_imports: dropping("fn look(&self) {}", "$ self.look()", "mod other {
            pub trait Look: std::fmt::Display { fn look(&mut self) { self.to_string(); } } impl Look for super::Set {} }"),
        "use other::Look;" => "may drop", "";
    a_method_of_another_impl_beside_a_deref: dropping("", "self.clear()", "mod inner { impl super::Set { $ fn clear(&mut self) {} } }
            pub struct Other; impl Other { pub fn clear(&self) {} }
            impl std::ops::Deref for Set { type Target = Other; fn deref(&self) -> &Other { self.contains(0); &Other } }"),
        "" => "may drop", "pub(super)";
    a_drop_of_a_type_that_is_not_read: avl(&[
            ("item", "impl Drop for $ where Set: Sized { fn drop(&mut self) { let mut all = vec![self.root.take()]; self.root = all.remove(0) } }"),
            ("outside", r#"include!("cursor.rs");"#),
        ]),
        "crate::Cursor<'_>" => "`drop`", "Set";
    a_field_that_is_named_like_a_keyword: avl(&[
            ("set", "#[derive(Default)] pub struct Set { root: Link, r#await: u8, len: u8 }"),
            ("method", "pub async fn end(mut self) { self.root.as_mut().unwrap().left = None; self.$; }"),
        ]),
        "await" => "`end`", "len";
    a_width_that_is_self: avl(&[
            ("method", "pub fn end(mut self) { self.root.as_mut().unwrap().left = None; println!(\"$\", 1) }"),
            ("item", "impl std::ops::Deref for Set { type Target = usize; fn deref(&self) -> &usize { self.contains(0); &1 } }"),
        ]),
        "{:self＄}" => "`end`", "self {}";
    only_its_own_self_is_used_up: ending("", "pub fn cut(_set: Set, other: &mut Set) { $ }"),
        r#"stringify!("x"r"\""); other.root.as_mut().unwrap().left = None; stringify!("x"r"\"");"# => "`cut`", "";
    a_drop_that_shows_a_broken_tree: avl(&[
            ("method", "pub fn end(mut self) { self.root.as_mut().unwrap().left = None } fn clear(&mut self) { self.root = None }"),
            ("item", "impl Drop for Set { fn drop(&mut self) { $; } }"),
        ]),
        "self.contains(0)" => "`end` may drop a tree that it has changed", "self.clear()";
    a_drop_that_shows_no_broken_tree: avl(&[
            ("method", "pub fn new() -> Self { Self { root: None } } $"),
            ("item", "impl Drop for Set { fn drop(&mut self) { self.contains(0); } }"),
        ]),
        "pub fn end(&mut self) { self.root.as_mut().unwrap().left = None; *self = Self::new() }" => "`end` may drop", "";
    a_holder_with_a_drop: avl(&[("item", "pub struct Holder(pub Set); $
            pub fn end(mut holder: Holder) { holder.0.root.as_mut().unwrap().left = None }")]),
        "impl Drop for Holder { fn drop(&mut self) { self.0.contains(0); } }" => "`end` may drop", "";
    a_drop_in_a_helper: avl(&[
            ("method", "pub fn end(&mut self) { self.root.as_mut().unwrap().left = None; self.log(); self.root = None }
                fn log(&self) { let _report = Report(self); }"),
            ("item", "struct Report<'a>(&'a Set); $"),
        ]),
        "impl Drop for Report<'_> { fn drop(&mut self) { self.0.contains(0); } }" => "`end` may drop", "";
    a_scope_guard: avl(&[
            ("method", "pub fn end(&mut self) {
                self.root.as_mut().unwrap().left = None; { let _later = Later(|| { self.contains(0); }); } self.root = None }"),
            ("item", "struct Later<F: Fn()>(F); $"),
        ]),
        "impl<F: Fn()> Drop for Later<F> { fn drop(&mut self) { self.0() } }" => "`end` may drop", "";
    a_drop_out_of_sight: avl(&[
            ("method", "pub fn end(&mut self) { self.root.as_mut().unwrap().left = None; $; self.root = None }"),
            ("item", "impl Drop for Set { fn drop(&mut self) { self.contains(0); } }
                trait Reset: Default { fn reset(&mut self) { *self = Self::default() } } impl Reset for Set {}"),
        ]),
        "self.reset()" => "`end` may drop", "()";
    a_drop_in_a_function_that_is_passed: avl(&[
            ("method", "pub fn end(&mut self) { self.root.as_mut().unwrap().left = None; apply(self, $); self.root = None }"),
            ("item", "impl Drop for Set { fn drop(&mut self) { self.contains(0); } } fn keep(_: &mut Set) {}
                fn renew(set: &mut Set) { *set = Set::default() } fn apply(set: &mut Set, f: impl Fn(&mut Set)) { f(set) }"),
        ]),
        "renew" => "`end` may drop", "keep";
    a_drop_in_a_conversion: avl(&[
            ("method", "pub fn end(&mut self) { self.root.as_mut().unwrap().left = None; $ self.root = None }"),
            ("item", "impl Drop for Set { fn drop(&mut self) { self.contains(0); } }
                struct Done; impl From<&mut Set> for Done { fn from(set: &mut Set) -> Done { *set = Set::default(); Done } }"),
        ]),
        "let _: Done = (&mut *self).into();" => "`end` may drop", "";
    a_drop_that_calls_a_rival: avl(&[
            ("method", "pub fn end(mut self) { self.root.as_mut().unwrap().left = None } fn look(&self) {}"),
            ("item", "impl Drop for Set { fn drop(&mut self) { self.look() } } $"),
        ]),
        "trait Look { fn set(&self) -> &Set; fn look(&mut self) { self.set().contains(0); } }
        impl Look for Set { fn set(&self) -> &Set { self } } impl Look for &mut Set { fn set(&self) -> &Set { self } }"
            => "`end` may drop", "";
    a_drop_that_wraps_its_links_under_another_name: avl(&[
            ("method", "pub fn end(mut self) { self.root.as_mut().unwrap().left = None }"),
            ("item", "use self::last as finish; impl Drop for Set { fn drop(&mut self) { finish(self.root.take()) } }
                fn last(root: Link) { $ }"),
        ]),
        "std::mem::ManuallyDrop::new(Set { root }).contains(0);" => "may drop", "height(&root);";
    a_drop_that_wraps_its_links_through_a_callback: avl(&[
            ("method", "pub fn end(mut self) { self.root.as_mut().unwrap().left = None }"),
            ("item", "fn with(set: &mut Set, f: impl FnOnce(&mut Link)) { f(&mut set.root) }
                pub fn empty(set: &mut Set) { with(set, |link| *link = None) }
                impl Drop for Set { fn drop(&mut self) { $ } }"),
        ]),
        "let mut other = Set::default(); with(&mut other, |link| *link = self.root.take()); other.contains(0); std::mem::forget(other)"
            => "may drop",
        "self.root.take();";
    a_drop_that_wraps_its_links_by_its_own_method: avl(&[
            ("method", "pub fn end(mut self) { self.root.as_mut().unwrap().left = None }
                fn put(&mut self, link: Link) { self.root = link } pub fn clear(&mut self) { self.put(None) }"),
            ("item", "impl Drop for Set { fn drop(&mut self) { $ } }"),
        ]),
        "let mut other = Set::default(); other.put(self.root.take()); other.contains(0); std::mem::forget(other); self.put(None)" => "may drop",
        "self.root.take();";
    a_drop_in_an_operator: looking("impl std::ops::Index<u8> for Set { type Output = u8; fn index(&self, _: u8) -> &u8 { $ &0 } }", "set[0];"),
        "Report(self);" => "`end` may drop", "";
    a_drop_in_a_comparison: looking("impl PartialEq for Set { fn eq(&self, _: &Set) -> bool { $ true } }", "let _ = &*set != &*set;"),
        "Report(self);" => "`end` may drop", "";
    a_drop_in_a_clone: looking("struct View<'a>(&'a Set); impl Clone for View<'_> { fn clone(&self) -> Self { $ View(self.0) } }",
            "Some(View(set)).clone();"),
        "Report(self.0);" => "`end` may drop", "";
    a_scope_guard_behind_a_trait: looking("trait Look { fn look(&self); } impl<F: Fn()> Look for &F { fn look(&self) { self() } }
            struct Later<T: Look>(T); $ fn run<T: Look>(it: T) { let _later = Later(it); }", "run(&|| { set.contains(0); });"),
        "impl<T: Look> Drop for Later<T> { fn drop(&mut self) { self.0.look() } }" => "`end` may drop", "";
    a_holder_that_holds_its_like: looking("struct Chain<'a>(&'a Set, Option<&'a Chain<'a>>); $", "Chain(set, None);"),
        "impl Drop for Chain<'_> { fn drop(&mut self) { self.0.contains(0); } }" => "`end` may drop", "";
    a_holder_that_is_a_list: looking("struct Chain<'a>(&'a Set, Option<Box<Chain<'a>>>); $", "Chain(set, None);"),
        "impl Drop for Chain<'_> { fn drop(&mut self) { self.0.contains(0); } }" => "`end` may drop", "";
    a_drop_that_calls_a_provided_method: ending("fn count(&self) -> usize { 0 }", "impl Drop for Set { fn drop(&mut self) { self.count(); } } $"),
        "impl Iterator for Set { type Item = bool; fn next(&mut self) -> Option<bool> { self.contains(0); None } }" => "`end` may drop", "";
    a_drop_that_calls_no_method_of_its_own: ending("fn pow($ _: u32) {}", "impl Drop for Set { fn drop(&mut self) { self.pow(1); } }
            impl std::ops::Deref for Set { type Target = u32; fn deref(&self) -> &u32 { self.contains(0); &0 } }"),
        "" => "`end` may drop", "&mut self,";
    a_drop_that_calls_a_macro: ending("", "macro_rules! look { (＄it:ident . ＄field:ident) => { ＄it.contains(0) } }
            impl Drop for Set { fn drop(&mut self) { $; } }").replace("Set { root: Link }", "Set { root: Link, len: u8 }"),
        "look!(self.len)" => "`end` may drop", "self.len = 0";
    a_drop_under_a_default_parameter: ending("", "type Pick<T = Set> = T; impl Drop for Pick { fn drop(&mut self) { $ } }"),
        "self.contains(0);" => "`end` may drop", "";
    a_drop_whose_method_is_not_compiled: ending("$ fn to_string(&mut self) {}", "impl Drop for Set { fn drop(&mut self) { self.to_string(); } }
            impl std::fmt::Display for Set { fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result { self.contains(9).fmt(f) } }"),
        "#[cfg(any())]" => "may drop", "";
    a_drop_whose_method_is_behind_a_deref: ending("", "impl Drop for Set { fn drop(&mut self) { self.next(); } }
            pub trait Has { type It; } pub struct Other; impl Has for u8 { type It = Other; }
            impl Iterator for $ { type Item = u8; fn next(&mut self) -> Option<u8> { None } }
            impl Other { pub fn next(&self) {} }
            impl std::ops::Deref for Set { type Target = Other; fn deref(&self) -> &Other { self.contains(0); &Other } }"),
        "<u8 as Has>::It" => "may drop", "Set";
    a_field_that_is_private_where_it_is_named: avl(&[
            ("set", "#[derive(Default)] pub struct Set { pub(crate) root: Link, $ len: u8 }"),
            ("node", "pub(crate) struct Node { key: u32, height: Height, pub(crate) left: Link, right: Link }"),
            ("item", "pub struct Size { pub len: u8 }
                impl std::ops::Deref for Set { type Target = Size; fn deref(&self) -> &Size { self.contains(0); &Size { len: 0 } } }"),
            ("outside", "impl set::Set { pub fn end(mut self) -> u8 { self.root.as_mut().unwrap().left = None; self.len } }"),
        ]),
        "" => "`contains`", "pub(crate)";
    a_drop_on_the_link: LINKS, "impl Drop for Heap { fn drop(&mut self) { self.spine() } }" => "may drop", "";
    a_drop_that_wraps_its_links: avl(&[
            ("method", "pub fn end(mut self) { self.root.as_mut().unwrap().left = None }
                pub fn end_too(mut self) { self.root = None }"),
            ("item", "impl Drop for Set { fn drop(&mut self) { last(self.root.take()) } } fn last(root: Link) { $ }"),
        ]),
        "std::mem::ManuallyDrop::new(Set { root }).contains(0);" => "may drop", "height(&root);";
}

#[test]
fn a_drop_that_is_not_read_is_ruled_out_by_rustc() {
    let holder = "pub struct Holder<'a>(pub &'a Set);
        pub fn trim(set: &mut Set) { set.root.as_mut().unwrap().left = None; Holder(set); set.root = None }";
    let dropped = |ty: &str| {
        let text = ending("", holder)
            + "macro_rules! define { ($name:ident) => { macro_rules! $name { () => {
                impl Drop for TYPE { fn drop(&mut self) {} } } } } } define!(write_it); write_it!(); struct Other;";
        builds(&text.replace("TYPE", ty))
    };
    assert_eq!(["set::Set", "set::Holder<'_>", "Other"].map(dropped), [false, false, true]);
    let in_constant = "struct Other; macro_rules! write_it { () => { impl Drop for TYPE { fn drop(&mut self) {} } } } const _: () = { write_it!(); };";
    assert_eq!(
        ["set::Set", "Other"].map(|ty| builds(&(ending("", "") + &in_constant.replace("TYPE", ty)))),
        [false, true]
    );
}

#[test]
fn a_rival_that_is_not_read_is_ruled_out_by_rustc() {
    let text =
        dropping("", "self.look()", "trait Look { fn look(&mut self); } impl Look for Set { fn look(&mut self) {} }")
            + "macro_rules! define { ($name:ident) => { macro_rules! $name { () => { pub fn NAME(&mut self) {} } } } }
            define!(write_it); impl set::Set { write_it!(); }";
    assert_eq!(["look", "other"].map(|name| builds(&text.replace("NAME", name))), [false, true]);
}

#[test]
fn a_file_that_is_included_or_that_a_macro_declares_is_read() {
    let declared = "macro_rules! declare { ($name:ident) => { mod $name; } } declare!(other);";
    for bringing in [r#"include!("other.rs");"#, declared] {
        let errors = |body: &str| {
            let other = format!("impl Drop for crate::set::Set {{ fn drop(&mut self) {{ {body} }} }}");
            let files = [("lib.rs", &*(ending("", "") + bringing)), ("other.rs", &other)];
            File::of_crate(&files, Solver::ALL[0], Options::default()).errors()
        };
        assert!(errors("self.contains(0);").contains("`end` may drop"));
        assert_eq!(errors(""), "");
    }
}

#[test]
fn a_file_that_includes_itself_is_given_up() {
    let again = r#"include!("other.rs"); include!("other.rs");"#;
    let files = [("lib.rs", &*avl(&[("item", again)])), ("other.rs", again)];
    assert!(File::of_crate(&files, Solver::ALL[0], Options::default()).errors().contains("cannot be read"));
}

#[test]
fn a_call_that_is_inlined_into_a_keeper_loses_the_invariant() {
    let text = |call: &str| {
        let methods = r#"
            #[amortised(cost = "ticks")]
            pub fn seek(&self, is_left: impl Fn(u32) -> bool) {
                let mut link = &self.root;
                while let Some(node) = link { tick!(); link = if is_left(node.key) { &node.left } else { &node.right } }
            }
            pub fn end(&mut self) { self.root.as_mut().unwrap().left = None; $ self.root = None }"#;
        avl(&[("method", &methods.replace('$', call))])
    };
    let file = proved(&text("self.seek(|key| key > 5);"));
    assert_eq!(bound(&file, "seek"), r#"pot = "|self| - 1""#);
    assert_documented(&file, "seek", "a keeper calls `seek`, perhaps in the middle of a repair");
    assert_eq!(bound(&proved(&text("")), "seek"), r#"pot = "1.441 log|self|""#);
}
