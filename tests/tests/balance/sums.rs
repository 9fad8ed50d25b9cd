//! Amortised bounds add up only if every keeper pays for the potential.

use crate::{assert_documented, bound, proved};

const STATED: &str = r#"#[amortised(pot = "|self.back|", result = "|self.back|")]"#;
const CAVEAT: &str = "Such bounds add up only over calls that keep this potential";

fn queue(push: &str, pop: &str) -> String {
    format!(
        "struct Cell {{ item: u32, next: Option<Box<Cell>> }}
        #[derive(Default)]
        pub struct Queue {{ front: Option<Box<Cell>>, back: Option<Box<Cell>> }}
        impl Queue {{
            pub fn new() -> Self {{ Self {{ front: None, back: None }} }}
            pub fn is_empty(&self) -> bool {{ self.front.is_none() && self.back.is_none() }}
            {push}
            pub fn push(&mut self, item: u32) {{ self.back = Some(Box::new(Cell {{ item, next: self.back.take() }})); }}
            {pop}
            pub fn pop(&mut self) -> Option<u32> {{
                if self.front.is_none() {{
                    while let Some(mut cell) = self.back.take() {{
                        self.back = std::mem::replace(&mut cell.next, self.front.take());
                        self.front = Some(cell);
                    }}
                }}
                let cell = self.front.take()?;
                self.front = cell.next;
                Some(cell.item)
            }}
        }}"
    )
}

#[test]
fn a_bare_keeper_pays_for_a_stated_or_an_inferred_potential() {
    for pop in [STATED, "#[amortised]"] {
        let file = proved(&queue("#[amortised]", pop));
        assert_eq!(bound(&file, "push"), r#"pot = "|self.back| + 1", result = "|self.back|""#);
        assert_eq!(bound(&file, "pop"), r#"pot = "|self.back|", result = "|self.back|""#);
        assert!(!file.function("pop").1.documentation.as_ref().unwrap().contains(CAVEAT));
    }
}

#[test]
fn each_way_around_the_marked_keepers_is_named() {
    const SWAP: &str = "std::mem::swap(&mut it.front, &mut it.back)";
    let ways = [
        ("#[amortised] pub fn way(it: &mut Queue) -> &mut Option<Box<Cell>> { &mut it.back }", "`way` does not pay"),
        ("pub fn way(mut it: Queue, f: impl FnOnce(Queue)) { SWAP; f(it) }", "`way` was not analysed"),
        ("pub fn way(mut it: Queue, f: fn(Queue)) { SWAP; f(it) }", "`way` was not analysed"),
        (
            "pub trait Sink { fn put(self, it: Queue); } pub fn way(mut it: Queue, to: impl Sink) { SWAP; to.put(it) }",
            "`way` was",
        ),
        ("pub const WAY: fn(&mut Queue) = |it| SWAP;", "`WAY` was not analysed"),
        ("pub const WAY: fn(&mut Queue) = |Queue { front, back }| std::mem::swap(front, back);", "`WAY` was not"),
        ("pub fn way(mut it: Queue) -> Box<dyn std::any::Any> { SWAP; Box::new(it) }", "`way` was not analysed"),
        ("pub fn way<F: FnOnce(Queue)>((mut it, f): (Queue, F)) { SWAP; f(it) }", "`way` was not analysed"),
        ("fn turn(it: &mut Queue) { SWAP } pub fn way(_: &Queue) -> fn(&mut Queue) { turn }", "`way` was not analysed"),
        (
            "fn one() -> Option<Box<Cell>> { Some(Box::new(Cell { item: 0, next: None })) }
            pub fn way() -> Queue { Queue { front: None, back: one() } }",
            "`way` was not analysed",
        ),
        (
            "pub struct Any(pub Box<dyn std::any::Any>); pub fn way(mut it: Queue) -> Any { SWAP; Any(Box::new(it)) }",
            "`way` was",
        ),
        ("pub fn way<T>(mut it: Queue) -> T where Queue: Into<T> { SWAP; it.into() }", "`way` was not analysed"),
        (
            "impl Default for Cell { fn default() -> Self { Cell { item: 0, next: None } } }
            pub fn way() -> Queue { Queue { front: None, back: Some(Box::default()) } }",
            "`way` was not analysed",
        ),
        (
            "const _: [u8; { impl Queue { pub fn way(it: &mut Self) { SWAP } } 0 }] = [];",
            "some code of the module cannot be read",
        ),
        (
            "static ONE: std::sync::Mutex<Option<Queue>> = std::sync::Mutex::new(None);
            pub fn way(_: &Queue) { if let Some(it) = ONE.lock().unwrap().as_mut() { SWAP } }",
            "`way` were not analysed",
        ),
        ("pub fn way(mut it: Queue) { while it.pop().is_some() { SWAP } }", "`way` was not analysed"),
        ("pub static WAY: fn(&mut Queue) = |it| SWAP;", "`WAY` was not analysed"),
    ];
    let with = |items: &str| proved(&(queue("#[amortised]", STATED) + &items.replace("SWAP", SWAP)));
    for (way, words) in ways {
        assert_documented(&with(way), "pop", words);
    }
    let file = with(
        "pub const EMPTY: Queue = Queue { front: None, back: None };
        fn nothing() -> Option<Box<Cell>> { None } pub fn empty() -> Queue { Queue { front: nothing(), back: nothing() } }
        pub fn new() -> Queue { Queue { front: Default::default(), ..Queue::default() } }
        pub fn last(mut it: Queue, f: impl FnOnce(u32)) { SWAP; if let Some(cell) = it.front { f(cell.item) } }",
    );
    assert!(!file.function("pop").1.documentation.as_ref().unwrap().contains(CAVEAT));
}

#[test]
fn a_struct_of_wrappers_has_keepers_too() {
    let text = "struct Cell { item: u32, next: Option<Box<Cell>> } pub struct Stack(Option<Box<Cell>>);
        pub struct Queue { front: Stack, back: Stack }
        impl Queue {
            #[amortised] pub fn shift(&mut self) {
                while let Some(mut cell) = self.back.0.take() {
                    self.back.0 = std::mem::replace(&mut cell.next, self.front.0.take());
                    self.front.0 = Some(cell);
                }
            }
        }";
    let reverse = "pub fn reverse(it: &mut Queue) { std::mem::swap(&mut it.front, &mut it.back) }";
    assert_documented(&proved(&format!("{text} {reverse}")), "shift", "`reverse` was not analysed");
    assert_documented(&proved(&text.replace("front: Stack", "pub front: Stack")), "shift", "`Queue` has public links");
    let filled = "impl Default for Stack { #[amortised] fn default() -> Self { Stack(Some(Box::new(Cell { item: 0, next: None }))) } }";
    let derived = text.replace("pub struct Queue", "#[derive(Default)] pub struct Queue");
    assert_documented(&proved(&(derived + filled)), "shift", "`default` was not analysed");
    let generic =
        text.replace("Queue { front: Stack, back: Stack }", "Queue(Pair<Stack>); struct Pair<T> { front: T, back: T }");
    let generic = format!("{generic} {reverse}").replace("self.", "self.0.").replace("it.", "it.0.");
    assert_documented(&proved(&generic), "shift", "`reverse` was not analysed");
    let other = text[text.find("pub struct Queue").unwrap()..].replace("Queue", "Other").replace("shift", "turn");
    let other = other.replace("self.back", "%").replace("self.front", "self.back").replace('%', "self.front");
    assert!(!proved(&format!("{text} {other}")).function("shift").1.documentation.as_ref().unwrap().contains(CAVEAT));
    assert!(!proved(text).function("shift").1.documentation.as_ref().unwrap().contains(CAVEAT));
}

#[test]
fn an_argument_from_another_structure_must_have_been_paid_for() {
    let stack = "pub struct Stack(Option<Box<Cell>>);
        #[amortised] pub fn put(it: &mut Stack, item: u32) { it.0 = Some(Box::new(Cell { item, next: it.0.take() })) }
        #[amortised] pub fn of(front: Stack, back: Stack) -> Queue { Queue { front: front.0, back: back.0 } }";
    assert_documented(&proved(&(queue("#[amortised]", STATED) + stack)), "of", "`put` does not pay");
    let parts = "pub fn parts(it: Queue) -> (Option<Box<Cell>>, Option<Box<Cell>>) { (it.front, it.back) }
        #[amortised] pub fn of(front: Option<Box<Cell>>, back: Option<Box<Cell>>) -> Queue { Queue { front, back } }";
    assert_documented(&proved(&(queue("#[amortised]", STATED) + parts)), "of", "`parts` was not analysed");
}

#[test]
fn an_argument_that_is_a_struct_of_wrappers_has_keepers_too() {
    let parts = "pub struct Stack(Option<Box<Cell>>); pub struct Parts { pub front: Stack, pub back: Stack }
        #[amortised] pub fn of(parts: Parts) -> Queue { Queue { front: parts.front.0, back: parts.back.0 } }";
    assert_documented(&proved(&(queue("#[amortised]", STATED) + parts)), "of", "`Parts` has public links");
}

#[test]
fn the_methods_of_a_wrapper_around_the_library_s_trees_share_a_potential() {
    let text =
        "use amortised::Tree::{self, *}; use std::mem::take; pub struct Queue { front: Tree<u32>, back: Tree<u32> }
        impl Queue {
            #[amortised] pub fn push(&mut self, key: u32) { self.back = Tree::node(Leaf, key, take(&mut self.back)) }
            #[amortised] pub fn shift(&mut self) {
                while let Node(_, key, rest) = take(&mut self.back) {
                    (self.back, self.front) = (*rest, Tree::node(Leaf, key, take(&mut self.front)));
                }
            }
        }";
    let file = proved(text);
    assert!(bound(&file, "push").contains("result"), "{}", bound(&file, "push"));
    assert!(!file.function("shift").1.documentation.as_ref().unwrap().contains(CAVEAT));
    assert_documented(&proved(&text.replace("back: Tree", "pub back: Tree")), "shift", "`Queue` has public links");
}

#[test]
fn a_public_field_that_is_counted_is_named() {
    let text = "pub struct Bit { pub on: bool, next: Option<Box<Bit>> }
        #[amortised] pub fn add(link: &mut Option<Box<Bit>>) {
            let Some(bit) = link else { return *link = Some(Box::new(Bit { on: true, next: None })) };
            if bit.on { bit.on = false; add(&mut bit.next) } else { bit.on = true }
        }";
    assert_documented(&proved(text), "add", "`Bit` has public");
    assert!(!proved(&text.replace("pub on", "on")).function("add").1.documentation.as_ref().unwrap().contains(CAVEAT));
}

#[test]
fn lists_in_a_tuple_store_their_own_potentials() {
    let text = queue("#[amortised]", "#[amortised]")
        .replace("front: Option<Box<Cell>>, back: Option<Box<Cell>>", "ends: (Option<Box<Cell>>, Option<Box<Cell>>)")
        .replace("front: None, back: None", "ends: (None, None)")
        .replace("self.front", "self.ends.0")
        .replace("self.back", "self.ends.1");
    let file = proved(&text);
    assert_eq!(bound(&file, "push"), r#"pot = "|self.ends.1| + 1", result = "|self.ends.1|""#);
    assert!(!file.function("pop").1.documentation.as_ref().unwrap().contains(CAVEAT));
}

#[test]
fn bare_links_with_unequal_potentials_do_not_add_up() {
    let text = r#"pub struct Cell(Link); type Link = Option<Box<Cell>>;
        #[amortised(pot = "0")] pub fn push(back: &mut Link) { *back = Some(Box::new(Cell(back.take()))) }
        #[amortised(pot = "|back|", result = "|back|")] pub fn shift(front: &mut Link, back: &mut Link) {
            while let Some(mut cell) = back.take() { *back = std::mem::replace(&mut cell.0, front.take()); *front = Some(cell) }
        }"#;
    assert_documented(&proved(text), "shift", "`shift`, `push` do not pay");
}

#[test]
fn another_crate_s_derive_is_named() {
    let text = queue("#[amortised]", STATED).replace("derive(Default)", "derive(Default, serde::Deserialize)");
    assert_documented(&crate::analyse(&text), "pop", "`#[derive(Deserialize)]` was not analysed");
}

#[test]
fn a_whole_structure_may_be_public_in_another() {
    let outer = "pub struct Named { pub queue: Queue } #[amortised] pub fn next(it: &mut Named) { it.queue.pop(); }";
    let file = proved(&(queue("#[amortised]", STATED) + outer));
    let docs = file.function("next").1.documentation.as_ref().unwrap();
    assert!(docs.contains("amortised") && !docs.contains(CAVEAT), "{docs}");
}

#[test]
fn emptying_a_list_costs_its_pushes_a_constant() {
    let clear = "impl Queue { #[amortised] pub fn clear(&mut self) {
        while let Some(cell) = self.front.take() { self.front = cell.next }
        while let Some(cell) = self.back.take() { self.back = cell.next } } }";
    let file = proved(&(queue("#[amortised]", "#[amortised]") + clear));
    assert!(!bound(&file, "push").contains("log") && !bound(&file, "push").contains("rk"), "{}", bound(&file, "push"));
    assert!(!file.function("clear").1.documentation.as_ref().unwrap().contains(CAVEAT));
}

#[test]
fn a_derived_clone_of_bare_nodes_is_named() {
    let heap = "pub struct Node { key: u32, left: Link, right: Link } type Link = Option<Box<Node>>;
        #[amortised] pub fn merge(a: Link, b: Link) -> Link {
            let (Some(x), Some(y)) = (&a, &b) else { return a.or(b) };
            let (mut top, other) = if x.key < y.key { (a?, b) } else { (b?, a) };
            (top.left, top.right) = (merge(top.right.take(), other), top.left.take());
            Some(top)
        }";
    assert_documented(&proved(&format!("#[derive(Clone)] {heap}")), "merge", "`clone` was not analysed");
    assert_documented(&proved(&heap.replace("left: Link", "pub left: Link")), "merge", "`Node` has public links");
    assert!(!proved(heap).function("merge").1.documentation.as_ref().unwrap().contains(CAVEAT));
}

#[test]
fn keepers_that_would_store_different_potentials_settle_on_one() {
    let text = queue("#[amortised]", "#[amortised]");
    let pop = &text[text.find("pub fn pop").unwrap()..];
    let mirrored = pop.replace("front", "%").replace("back", "front").replace('%', "back").replace("pop", "pop_back");
    let file = proved(&format!("{text} impl Queue {{ #[amortised] {mirrored}"));
    assert_eq!(bound(&file, "pop"), r#"pot = "|self.back|", result = "|self.back|""#);
    assert_eq!(bound(&file, "pop_back"), r#"pot = "2|self.front| + |self.back| - 2", result = "|self.back|""#);
    assert!(!file.function("pop").1.documentation.as_ref().unwrap().contains(CAVEAT));
}

#[test]
fn a_logarithm_is_not_given_up_for_a_potential_that_was_only_inferred() {
    let wash = "#[amortised] pub fn NAME(&mut self) {
        let mut link = &mut self.0; while let Some(node) = link { if !node.dirty { break } node.dirty = false; link = &mut node.left } }";
    let file = proved(&format!(
        "type Link = Option<Box<Node>>; struct Node {{ key: u32, dirty: bool, left: Link, right: Link }} pub struct Heap(Link);
        fn merge(a: Link, b: Link) -> Link {{
            let (Some(x), Some(y)) = (&a, &b) else {{ return a.or(b) }};
            let (mut top, other) = if x.key < y.key {{ (a?, b) }} else {{ (b?, a) }};
            (top.dirty, top.left, top.right) = (true, merge(top.right.take(), other), top.left.take());
            Some(top)
        }}
        impl Heap {{ #[amortised] pub fn append(&mut self, other: Self) {{ self.0 = merge(self.0.take(), other.0) }} {} {} }}",
        wash.replace("NAME", "wash"),
        wash.replace("NAME", "rinse")
    ));
    assert_documented(&file, "append", "It does not keep the potential that the other marked functions store");
    assert!(!bound(&file, "append").contains("count"));
}

#[test]
fn a_potential_in_a_shared_tree_holds_for_one_use_of_each_version() {
    let docs = |pointer: &str| {
        let text = format!(
            r#"use std::rc::Rc; struct Cell {{ next: Option<{pointer}<Cell>> }} pub struct Stack(Option<{pointer}<Cell>>);
            #[amortised(pot = "|stack| + 1", result = "|result|")]
            pub fn push(stack: Stack) -> Stack {{ Stack(Some({pointer}::new(Cell {{ next: stack.0 }}))) }}"#
        );
        proved(&text).function("push").1.documentation.clone().unwrap()
    };
    assert_eq!(["Rc", "Box"].map(|it| docs(it).contains("each version of a shared tree is used once")), [true, false]);
}

#[test]
fn a_keeper_that_does_not_pay_is_named() {
    let file = proved(&queue(r#"#[amortised(pot = "0")]"#, STATED));
    assert_documented(&file, "pop", &format!("{CAVEAT}: `push` does not pay for it."));
}

#[test]
fn an_unmarked_keeper_is_named() {
    assert_documented(&proved(&queue("", STATED)), "pop", &format!("{CAVEAT}: `push` was not analysed."));
}

#[test]
fn a_keeper_is_named_wherever_it_stands_and_however_it_gets_the_structure() {
    let swap = "std::mem::swap(&mut queue.front, &mut queue.back)";
    let keepers = [
        (
            format!(
                r#"#[amortised] mod inner {{ #[amortised(pot = "0")] pub fn flip(queue: &mut super::Queue) {{ {swap} }} }}"#
            ),
            "was not analysed",
        ),
        (format!("pub fn flip(queues: &mut [Queue]) {{ for queue in queues {{ {swap} }} }}"), "was not analysed"),
        (
            r#"pub struct Other(Option<Box<Cell>>);
            #[amortised(pot = "0")] pub fn flip(other: &mut Other, queue: &mut Queue) { queue.back = other.0.take() }"#
                .into(),
            "does not pay for it",
        ),
    ];
    for (keeper, words) in keepers {
        assert_documented(&proved(&(queue("#[amortised]", STATED) + &keeper)), "pop", &format!("`flip` {words}."));
    }
}

#[test]
fn whatever_else_can_leave_potential_is_named() {
    let (swap, text) = ("std::mem::swap(&mut queue.front, &mut queue.back)", queue("#[amortised]", STATED));
    let filled = "impl Queue { fn add(&mut self) { self.back = Some(Box::new(Cell { item: 0, next: self.back.take() })) }
        pub fn of(count: u32) -> Self { let mut queue = Self { front: None, back: None }; for _ in 0..count { queue.add() } queue } }";
    let cases = [
        (format!("{text} {filled}"), "`of` was not analysed"),
        (
            format!(
                "{text} pub fn flip(it: &std::cell::RefCell<Queue>) {{ let queue = &mut *it.borrow_mut(); {swap} }}"
            ),
            "`flip` was not",
        ),
        (
            format!("{text} pub fn flipper() -> impl Fn(&mut Queue) {{ |queue: &mut Queue| {swap} }}"),
            "`flipper` was not",
        ),
        (
            format!(
                "{text} pub struct Flip<'a>(&'a mut Queue); impl Drop for Flip<'_> {{ fn drop(&mut self) {{ let queue = &mut *self.0; {swap} }} }}"
            ),
            "`drop` was not",
        ),
        (
            text.replace("struct Cell", "#[derive(Clone)] struct Cell").replace("(Default)", "(Clone)"),
            "`clone` was not",
        ),
        (
            text.replace("struct Cell", "pub struct Cell").replace("Queue { front", "Queue { pub front"),
            "`Queue` has public links",
        ),
    ];
    for (text, words) in cases {
        assert_documented(&proved(&text), "pop", words);
    }
}

#[test]
fn a_potential_in_a_second_kind_of_tree_adds_up_alike() {
    let text = queue(r#"#[amortised(pot = "0")]"#, STATED)
        .replace("Queue { front", "Queue { log: Option<Box<Entry>>, front")
        .replace("Self { front", "Self { log: None, front");
    assert_documented(&proved(&(text + "struct Entry(Option<Box<Entry>>);")), "pop", "`push` does not pay for it");
}

#[test]
fn a_wrapper_around_the_library_s_tree_has_keepers() {
    let text = r#"use amortised::Tree;
        pub struct Pair { front: Tree<u8>, back: Tree<u8> }
        impl Pair {
            pub fn flip(&mut self) { std::mem::swap(&mut self.front, &mut self.back) }
            #[amortised::amortised(pot = "|self.back| + 1", result = "|self.back|")]
            pub fn count(&mut self) -> usize { std::mem::take(&mut self.back).size() }
        }"#;
    assert_documented(&proved(text), "count", "`flip` was not analysed");
}
