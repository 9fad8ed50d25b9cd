//! A bound rests on an invariant only if nothing can make a tree without it.

use crate::{AVL, assert_documented, avl, bound, proved, refused};
use amortised_analysis::solve::Solver;
use amortised_tests::driver::{File, Options};

const CUTS: &str = "`cut` breaks the balance that `insert` keeps";
const CUT: &str = "pub fn cut(&mut self) { if let Some(top) = &mut self.root { top.left = None } }";
const CHANGE: &str = "macro_rules! change { (＄set:expr) => { if let Some(top) = &mut ＄set.root { $ } } }";
const TRIM: &str = "fn trim(&mut self) { if let Some(top) = &mut self.root { top.left = None } }
    pub fn empty(&mut self) { self.trim(); self.root = None }";
const BARE: (&str, &str) = ("mark", r#"#[amortised(cost = "ticks")]"#);
const ASSUMING: (&str, &str) = ("mark", r#"#[amortised(assume_balanced, cost = "ticks")]"#);
const OPEN: (&str, &str) = ("set", "#[derive(Default)] pub struct Set { pub root: Link }");
const OPEN_NODE: (&str, &str) = ("node", "pub struct Node { key: u32, height: Height, pub left: Link, right: Link }");

/// A leftist heap whose nodes anyone can make.
const TUPLES: &str = r#"
    mod heap {
        use amortised::{amortised, tick};
        pub struct Heap(Option<Box<(Heap, u32, u32, Heap)>>);
        impl Heap {
            fn rank(&self) -> u32 { self.0.as_ref().map_or(0, |node| node.2) }
            fn merge(self, other: Heap) -> Heap {
                let Some(a) = self.0 else { return other };
                let Some(b) = other.0 else { return Heap(Some(a)) };
                let (top, other) = if a.1 <= b.1 { (a, b) } else { (b, a) };
                let (left, key, _, right) = *top;
                let right = right.merge(Heap(Some(other)));
                let (left, right) = if left.rank() < right.rank() { (right, left) } else { (left, right) };
                let rank = right.rank() + 1;
                Heap(Some(Box::new((left, key, rank, right))))
            }
            pub fn push(self, key: u32) -> Heap { self.merge(Heap(Some(Box::new((Heap(None), key, 1, Heap(None)))))) }
            #[amortised(pot = "log|self|", cost = "ticks")]
            pub fn spine(&self) { if let Some(top) = &self.0 { tick!(); top.3.spine() } }
            $
        }
    }"#;

fn method() -> String {
    avl(&[("method", "$")])
}

twins! {
    an_unmarked_keeper: avl(&[("method", "pub fn cut(&mut self) { if let Some(top) = &mut self.root { $ } }")]),
        "top.left = None" => CUTS, "top.key = 0";
    a_stale_height: avl(&[("method", "pub fn grow(&mut self) { if let Some(top) = &mut self.root { top.height += $ } }")]),
        "1" => "insert 1; grow leaves a node whose `height` is `2`, not `1`", "0";
    a_fault_that_no_short_run_shows:
        avl(&[("method", "pub fn cut(&mut self) { if let Some(top) = &mut self.root { if top.height == 40 { $ } } }")]),
        "top.left = None" => "`cut` was not shown to keep", "self.root = top.left.take()";
    a_private_helper_counts_through_its_callers:
        avl(&[("method", "fn trim(&mut self) { if let Some(top) = &mut self.root { top.left = None } }
            pub fn cut(&mut self) { self.trim(); $ }")]),
        "" => CUTS, "self.root = None";
    a_private_writer_with_no_tree_in_its_signature: avl(&[
            ("method", "pub fn show(&self) -> String { forge() }"),
            ("item", "impl std::fmt::Display for Set {
                fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result { self.contains(9).fmt(f) } }
                fn forge() -> String { $ }"),
        ]),
        "format!(\"{}\", Set { root: Some(Box::new(Node { key: 0, height: 9, left: None, right: None })) })" => "`forge`",
        "String::new()";
    a_link_that_is_an_associated_type: avl(&[
            ("node", "pub struct Node { key: u32, height: Height, left: Link, right: Link }"),
            ("set", "pub trait Family { type Link; } pub struct Avl; impl Family for Avl { type Link = Link; }
                pub struct Any<F: Family> { root: F::Link } pub type Set = Any<Avl>;"),
            ("method", "pub fn cut(&mut self) { self.root = Some(Box::new(Node { key: 0, height: $, left: None, right: None })) }"),
        ]),
        "2" => "`cut`", "1";
    a_written_clone_of_a_child: avl(&[
            ("node", "#[derive(Clone)] struct Node { key: u32, height: Height, left: Child, right: Link } $ struct Child(Link);"),
            ("set", "#[derive(Clone, Default)] pub struct Set { root: Link }"),
        ]).replace(".left", ".left.0").replace("left: None", "left: Child(None)"),
        "impl Clone for Child { fn clone(&self) -> Self { Child(None) } }" => "`#[derive(Clone)]` on `Set`", "#[derive(Clone)]";
    a_written_clone_with_a_bound: avl(&[
            ("node", "#[derive(Clone)] struct Tall<K> { key: u32, height: Kept<K>, left: Option<Box<Self>>, right: Option<Box<Self>> }
                type Node = Tall<u8>; $ struct Kept<K>(Height, K);"),
            ("set", "#[derive(Clone, Default)] pub struct Set { root: Link }"),
        ]).replace("node.height", "node.height.0").replace("height: 1", "height: Kept(1, 0)"),
        "impl<K: Clone> Clone for Kept<K> { fn clone(&self) -> Self { Kept(0, self.1.clone()) } }" => "`contains`",
        "#[derive(Clone)]";
    a_capture_across_lines: avl(&[
            ("method", "pub fn end(mut self) { self.root.as_mut().unwrap().left = None; println!(\"$\") }"),
            ("item", "impl std::fmt::Display for Set {
                fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result { self.contains(9).fmt(f) } }"),
        ]),
        "{\\\n self}" => "`end`", "self";
    a_closure_in_a_constant: avl(&[("item", "pub const STEPS: &[fn(&mut Set)] = &[|set| { $ }];")]),
        "set.root.as_mut().unwrap().left = None" => "`STEPS`", "";
    a_structure_from_an_iterator: avl(&[("item", "pub struct Sets;
            impl Iterator for Sets { type Item = Set; fn next(&mut self) -> Option<Set> { None } }
            pub fn cut() { let mut set = Sets.last().unwrap(); $ set.contains(0); }")]),
        "set.root.as_mut().unwrap().left = None;" => "`cut`", "";
    a_structure_from_outside_code:
        avl(&[("item", "pub fn cut() { let mut set = std::thread::spawn(Set::default).join().unwrap(); $ set.contains(0); }")]),
        "set.root.as_mut().unwrap().left = None;" => "`cut` may change the tree through a value", "";
    a_tuple_from_outside_code: avl(&[
            ("set", "#[derive(Default)] pub struct Set(Link);"),
            ("item", "use self::made as make; fn made() -> Set { Set(None) }
                pub fn cut() { let mut it = std::thread::spawn(make).join().unwrap(); $ }"),
        ]).replace("self.root", "self.0"),
        "it.0.take();" => "`cut` may change the tree through a value", "";
    a_structure_from_outside_code_behind_a_pointer: avl(&[("item", "pub fn cut() {
            let mut set: std::mem::ManuallyDrop<_> = std::mem::ManuallyDrop::new(std::thread::spawn(Set::default).join().unwrap()); $ }")]),
        "set.root.take();" => "`cut` may change the tree through a value", "";
    a_private_writer_on_a_structure_from_outside_code: avl(&[
            ("method", "fn trim(&mut self) { self.root.as_mut().unwrap().left = None }
                pub fn empty(&mut self) { self.trim(); self.root = None }"),
            ("item", "struct Word; impl std::str::FromStr for Word { type Err = Set; fn from_str(_: &str) -> Result<Word, Set> { Ok(Word) } }
                pub fn run(_: &Set) { let mut set = \"\".parse::<Word>().err().unwrap(); $ }"),
        ]),
        "set.trim();" => "`trim`", "";
    a_parameter_that_is_not_compiled:
        avl(&[("item", "pub fn cut(#[cfg(any())] set: &Set, #[cfg(all())] set: &mut Set) { $ }")]),
        "set.root.as_mut().unwrap().left = None" => "`cut`", "";
    a_node_that_is_a_tuple: TUPLES, "pub fn of(parts: (Heap, u32, u32, Heap)) -> Heap { Heap(Some(Box::new(parts))) }" => "`of`", "";
    a_trait_impl: avl(&[("item", "impl From<u32> for Set { fn from(key: u32) -> Self {
            Set { root: Some(Box::new(Node { key, height: $, left: None, right: None })) } } }")]),
        "2" => "`from`", "1";
    a_child_module: avl(&[("item", "pub mod inner { pub fn cut(set: &mut super::Set) {
            if let Some(top) = &mut set.root { $ } } }")]),
        "top.right = None" => CUTS, "top.key = 0";
    a_field_that_the_crate_sees: avl(&[
            ("set", "#[derive(Default)] pub struct Set { pub(crate) root: Link }"),
            ("node", "pub(crate) struct Node { key: u32, height: Height, pub(crate) left: Link, right: Link }"),
            ("outside", "pub fn cut(set: &mut set::Set) { if let Some(top) = &mut set.root { $ } }"),
        ]),
        "top.left = None" => CUTS, "set.root = top.left.take()";
    a_public_link: avl(&[OPEN, ("node", "pub struct Node { pub key: u32, height: Height, $ left: Link, right: Link }")]),
        "pub" => "`Node::left` is public", "";
    a_public_height: avl(&[OPEN, ("node", "pub struct Node { pub key: u32, $ height: Height, left: Link, right: Link }")]),
        "pub" => "`Node::height` is public", "";
    a_derive: avl(&[("set", "#[derive(Default, $)] pub struct Set { root: Link }")]),
        "serde::Deserialize" => "`#[derive(Deserialize)]` on `Set`", "serde::Serialize";
    a_loan: avl(&[OPEN_NODE, ("method", "pub fn top(&mut self) -> Option<&mut $ }")]),
        "Node> { self.root.as_deref_mut()" => "`top` hands out a `&mut`", "u32> { Some(&mut self.root.as_mut()?.key)";
    a_callback: avl(&[OPEN_NODE, ("method", "pub fn visit(&mut self, $ }")]),
        "f: fn(&mut Node)) { if let Some(top) = &mut self.root { f(top) }" => "`visit` may change the tree",
        "f: fn(&mut u32)) { if let Some(top) = &mut self.root { f(&mut top.key) }";
    unsafe_code: method(),
        "pub fn raw(&self) -> u32 { unsafe { self.root.as_ref().unwrap_unchecked().key } }" => "`raw` has `unsafe` code",
        "pub fn raw(&self) -> u32 { self.root.as_ref().unwrap().key }";
    a_keeper_that_is_not_understood: method(),
        "pub fn cut(&mut self) { let mut all = vec![self.root.take()]; self.root = all.pop().unwrap(); }"
            => "`cut` may change the tree, and could not be analysed",
        "pub fn of(keys: Vec<u32>) -> Self { let mut set = Self::default(); for key in keys { set.insert(key) } set }";
    a_loop_over_outside_data: avl(&[("item", "impl FromIterator<u32> for Set {
            fn from_iter<I: IntoIterator<Item = u32>>(keys: I) -> Self {
                let mut root = None; for key in keys { root = insert(root, key); $ } Set { root } } }")]),
        "if key == 1000 { root.as_mut().unwrap().left = None }" => "`from_iter`", "";
    a_loop_of_many_rounds: avl(&[("method", "pub fn fill(&mut self) { for key in 0..5000 {
            self.root = insert(self.root.take(), key); if key == 4000 { $ } } }")]),
        "self.root.as_mut().unwrap().left = None" => "`fill`", "self.root = None";
    a_look_through_a_shared_borrow:
        avl(&[("method", "pub fn show(sets: &mut [Set], at: usize) { let set = $; }")]),
        "&mut sets[at]; set.root.as_mut().unwrap().left = None" => "`show`", "&sets[at]; let _ = set.root.is_some()";
    tests_may_forge: avl(&[("item", "$ fn cut(set: &mut Set) { set.root.as_mut().unwrap().left = None }")]),
        "pub" => CUTS, "#[test]";
    a_keeper_that_a_macro_writes: avl(&[("item", "macro_rules! make { () => { impl Set {
            pub fn cut(&mut self) { if let Some(top) = &mut self.root { $ } } } } } make!();")]),
        "top.left = None" => CUTS, "top.key = 0";
    a_renamed_macro: avl(&[
            ("item", &format!("{CHANGE} pub(crate) use change as other;")),
            ("method", "pub fn cut(&mut self) { other!(self) }"),
        ]),
        "top.left = None" => CUTS, "top.key = 0";
    a_macro_in_a_body_around: avl(&[("item", &format!(
            "fn around() {{ {} impl Set {{ pub fn cut(&mut self) {{ $ }} }} }}", CHANGE.replace('$', "top.left = None")))]),
        "change!(self)" => "`cut`", "";
    a_pattern_in_a_parameter: avl(&[("item", "pub fn cut(Set { root: link }: &mut Set) { if let Some(top) = link { $ } }")]),
        "top.left = None" => CUTS, "top.key = 0";
    a_build_through_an_associated_type: avl(&[("item", "impl std::ops::Neg for Set { type Output = Self;
            fn neg(self) -> Self { let mut root = self.root; if let Some(top) = &mut root { $ { root } } }")]),
        "top.left = None } Self::Output" => "`neg`", "top.key = 0 } Self";
    a_generic_holder: avl(&[("method", "pub fn cut(&mut self) { if let Some(top) = &mut self.root { $ } }")])
            .replace("root: Link }", "root: Slot<Link> } #[derive(Default)] struct Slot<T> { it: T }")
            .replace("self.root", "self.root.it"),
        "top.left = None" => CUTS, "top.key = 0";
    an_impl_in_a_type: avl(&[("item", "pub type Length = [u8; { $ 0 }]; pub type Hook = fn(Set);")]),
        "impl Set { pub fn cut(&mut self) { self.root.as_mut().unwrap().left = None } }" => "cannot be read", "";
    a_generic_clone_around_a_written_one: avl(&[
            ("set", "#[derive(Clone, Default)] pub struct Set { root: Slot<Link> }"),
            ("node", "$ struct Node { key: u32, height: Height, left: Link, right: Link }"),
        ]).replace("self.root", "self.root.0"),
        "#[derive(Default)] struct Slot<T>(T); impl<T: Clone> Clone for Slot<T> { fn clone(&self) -> Self { Slot(self.0.clone()) } }
        impl Clone for Node { fn clone(&self) -> Self { Node { key: 0, height: 9, left: None, right: None } } }"
            => "`#[derive(Clone)]` on `Set`",
        "#[derive(Clone, Default)] struct Slot<T>(T); #[derive(Clone)]";
    a_format_string_that_shows_self: avl(&[
            ("method", "pub fn end(mut self) { self.root.as_mut().unwrap().left = None; println!($) }"),
            ("item", "impl std::fmt::Display for Set {
                fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result { self.contains(0); Ok(()) } }"),
        ]),
        "\"{self}\"" => "`end`", "\"the end\"";
    a_file_in_a_body: avl(&[("item", "pub fn cut(set: &mut Set) { $ }")]),
        "include!(\"cut.rs\")" => "cannot be read", "let include = 1;";
    a_module_in_a_body: avl(&[("item", "fn around() { #[path = \"cut.rs\"] mod cut $ }")]), ";" => "cannot be read", "{}";
    a_module_in_a_foreign_macro: avl(&[("item", "other::items! { mod cut $ }")]), ";" => "cannot be read", "{}";
    a_method_named_like_a_field: avl(&[("method", "fn root<T>(self) -> Self { self }
            pub fn cut(mut self) -> Self { self.root.as_mut().unwrap().$; self.root::<u8>() }")]),
        "left = None" => CUTS, "key = 0";
    a_shared_parameter_cannot_write:
        avl(&[("method", "pub fn both(&self, other: $ Self) -> usize { Vec::from_iter(self.root.iter().chain(other.root.iter())).len() }")]),
        "&mut" => "`both` may change the tree", "&";
    a_closure_that_is_returned: avl(&[("item", "pub fn editor() -> impl Fn(&mut Set) { |set| { $ } }")]),
        "if let Some(top) = &mut set.root { top.left = None }" => "`editor`", "set.insert(0)";
    a_closure_that_calls_a_private_writer: avl(&[
            ("method", TRIM),
            ("item", "pub fn editor() -> impl Fn(&mut Set) { $ }"),
        ]),
        "|set| set.trim()" => "`trim` breaks", "|set| set.empty()";
    a_closure_that_a_keeper_returns: avl(&[("method", &format!("{TRIM} pub fn editor(&mut self) -> impl Fn(&mut Set) {{ $ }}"))]),
        "|set| set.trim()" => "`trim` breaks", "|set| set.empty()";
    a_typed_closure_that_a_keeper_returns:
        avl(&[("method", &format!("{TRIM} pub fn editor(&mut self) -> impl Fn(&mut Set) {{ |set: &mut Set| $ }}"))]),
        "set.trim()" => "`trim` breaks", "set.empty()";
    a_typed_closure_that_writes: avl(&[("method", "pub fn editor(&mut self) -> Box<dyn Fn(&mut Set)> { Box::new(|set: &mut Set| { $ }) }")]),
        "if let Some(top) = &mut set.root { top.left = None }" => "`editor`", "set.insert(0)";
    a_private_writer_that_is_returned: avl(&[
            ("method", TRIM),
            ("item", "pub fn editor() -> impl Fn(&mut Set) { $ }"),
        ]),
        "Set::trim" => "`trim` breaks", "Set::empty";
    the_least_bound: avl(&[("mark", r#"#[amortised(pot = "$ log|self|", cost = "ticks")]"#)]),
        "1.44" => "1.441 log|self|", "1.441";
}

#[test]
fn the_invariant_is_documented() {
    let words = "3/2 log|self|, since each node's `height` is its height, and sibling heights differ by at most 1";
    assert_documented(&proved(AVL), "contains", words);
}

#[test]
fn a_faulty_keeper_is_shown_by_a_short_run() {
    let keeper = "pub fn cut(&mut self) { if let Some(top) = &mut self.root { top.left = None; top.height = height(&top.right) + 1 } }";
    refused(
        &avl(&[("method", keeper)]),
        "insert 1, 2, 3, 4; cut leaves a node whose subtrees have heights 0 and 2, at the root",
    );
    let keeper = "pub fn grow(&mut self) { if let Some(Node { right: Some(it), .. }) = self.root.as_deref_mut() { it.height += 1 } }";
    refused(
        &avl(&[("method", keeper)]),
        "insert 1, 2; grow leaves a node whose `height` is `2`, not `1`, at root.right",
    );
}

#[test]
fn a_counterexample_is_a_tree_that_the_keepers_make() {
    let text = avl(&[("mark", r#"#[amortised(pot = "log|self|", cost = "ticks")]"#)]);
    refused(&text, "bound does not hold for `contains`");
    refused(&text, "on the tree after insert 1, 2, with the key 3");
}

#[test]
fn an_inferred_bound_says_why_it_is_linear() {
    let file = proved(&avl(&[BARE, ("method", CUT)]));
    assert_eq!(bound(&file, "contains"), r#"pot = "|self| - 1""#);
    assert_documented(&file, "contains", &format!("It is linear because {CUTS}"));
    assert_documented(&file, "contains", "`assume_balanced`");
}

#[test]
fn assuming_balance_excuses_all_but_marked_functions() {
    for forgery in [&[("method", CUT)][..], &[OPEN, OPEN_NODE]] {
        let file = proved(&avl(&[&[ASSUMING], forgery].concat()));
        assert_eq!(bound(&file, "contains"), r#"pot = "1.441 log|self|""#);
        assert_documented(&file, "contains", "**Proved if its arguments are balanced:**");
    }
    let stated = ("mark", r#"#[amortised(assume_balanced, pot = "3/2 log|self|", cost = "ticks")]"#);
    refused(&avl(&[stated, ("method", &format!("#[amortised] {CUT}"))]), "even with `assume_balanced`");
}

#[test]
fn a_caller_inherits_the_assumption() {
    let stated = ("mark", r#"#[amortised(assume_balanced, pot = "3/2 log|self|", cost = "ticks")]"#);
    let namesake = r#"#[amortised(cost = "ticks")] pub fn contains(set: &set::Set) -> bool { set.contains(1) }"#;
    let file = proved(&avl(&[stated, ("method", CUT), ("outside", namesake)]));
    let outer = file.units.last().unwrap().functions[0].documentation.as_ref().unwrap();
    assert!(outer.contains("**Proved if the arguments of `contains` are balanced:**"), "{outer}");
    let caller =
        r#"#[amortised(cost = "ticks")] pub fn both(set: &set::Set) -> bool { set.contains(1) && set.contains(2) }"#;
    let file = proved(&avl(&[stated, ("method", CUT), ("outside", caller)]));
    assert_eq!(bound(&file, "both"), r#"pot = "3 log|set|""#);
    assert_documented(&file, "both", "**Proved if the arguments of `contains` are balanced:**");
}

#[test]
fn where_the_crate_cannot_be_read_a_macro_from_outside_may_be_a_keeper() {
    let errors = |item: &str| {
        let text = avl(&[("item", item)]).replacen("pub mod set", "#[amortised::amortised] pub mod set", 1);
        File::of_crate(&[("lib.rs", &text)], Solver::ALL[0], Options { unseen: true, stages: false }).errors()
    };
    assert!(errors("impl Set { pub fn cut(&mut self) { cut!(self) } }").contains("cannot be read from here"));
    assert_eq!(errors("impl Set { pub fn cut(&mut self) { if !(self.root.is_none()) { unimplemented!() } } }"), "");
}
