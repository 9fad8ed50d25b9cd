//! Programs whose branches multiply, for the tests and the benchmark. Each marks one function, `f`.

pub const ACCESSORS: &str = include_str!("../fixtures/scale/accessors.rs");
pub const LAZY: &str = include_str!("../fixtures/scale/lazy.rs");
pub const TWO_STEPS: &str = include_str!("../fixtures/scale/two_steps.rs");
pub const SIDES: &str = include_str!("../fixtures/scale/sides.rs");
pub const REDUNDANT: &str = include_str!("../fixtures/scale/redundant.rs");

const NODE: &str = "pub struct Node { key: u32, left: Link, right: Link } pub type Link = Option<Box<Node>>;";

/// An insertion whose repair is so many conditional rotations in a row.
pub fn rotations(count: usize) -> String {
    let sides = [("left", "right"), ("right", "left")];
    let turns = sides.map(|(from, to)| {
        format!(
            "fn raise_{from}(top: &mut Box<Node>) {{
                let Some(mut other) = top.{from}.take() else {{ return }};
                top.{from} = other.{to}.take();
                std::mem::swap(top, &mut other);
                top.{to} = Some(other);
            }}"
        )
    });
    let turn = |index: usize| format!("if top.key % {} == 0 {{ raise_{}(top); }}", index + 2, sides[index % 2].0);
    format!(
        "{NODE} {}
        #[amortised::amortised] pub fn f(link: &mut Link, key: u32) {{
            let Some(top) = link else {{ return *link = Some(Box::new(Node {{ key, left: None, right: None }})) }};
            if key < top.key {{ f(&mut top.left, key) }} else {{ f(&mut top.right, key) }}
            {}
        }}",
        turns.concat(),
        String::from_iter((0..count).map(turn))
    )
}

/// A search that goes down so many levels in each call, with a call of its own for each way.
pub fn descent(levels: usize) -> String {
    let body = (0..levels).fold("f(link, key)".to_owned(), |below, _| {
        format!(
            "let Some(node) = link else {{ return }};
            if key < node.key {{ let link = &mut node.left; {below} }} else {{ let link = &mut node.right; {below} }}"
        )
    });
    format!("{NODE} #[amortised::amortised] pub fn f(link: &mut Link, key: u32) {{ {body} }}")
}

/// A chain of helpers, each of which calls the next one twice.
pub fn doubling(depth: usize) -> String {
    let helper = |index: usize| format!("fn h{}(link: &mut Link) {{ h{index}(link); h{index}(link); }}", index + 1);
    format!(
        "{NODE} fn h0(link: &mut Link) {{ if let Some(node) = link {{ std::mem::swap(&mut node.left, &mut node.right); }} }}
        {} #[amortised::amortised] pub fn f(link: &mut Link) {{ h{depth}(link) }}",
        String::from_iter((0..depth).map(helper))
    )
}

/// So many independent branches with a cost, all inside one more.
pub fn nested_ticks(count: usize) -> String {
    let branch = |index: usize| format!("if flags[{index}] == 0 {{ amortised::tick!({}); }}", index + 1);
    let branches = String::from_iter((0..count).map(branch));
    format!(
        "{NODE} #[amortised::amortised] pub fn f(link: Link, on: bool, flags: [u8; {count}]) {{ if on {{ {branches} }} }}"
    )
}

/// The program with a bound stated on `f`.
pub fn stating(program: &str, arguments: &str) -> String {
    program.replace("#[amortised::amortised]", &format!("#[amortised::amortised({arguments})]"))
}

/// The program in which the recursion of `f` starts again from the top, so that it has no bound.
pub fn endless() -> String {
    ACCESSORS.replace("f(&mut node.after, start);", "node.level(); return f(child, start);")
}
