//! A program is one structure with its marked operations and at most one hazard, and a twin that counts its own cost.

use super::extra::{EDITS, ROUTES, Route};
use super::style::Style;
use super::{avl, fault, leftist, red_black};
use crate::judge::Bound;
use crate::program::text;
use fastrand::Rng;

pub struct Kind {
    pub name: &'static str,
    weight: usize,
    items: fn(&mut Style) -> String,
}

pub const KINDS: [Kind; 6] = [
    Kind { name: "AVL", weight: 4, items: avl::items },
    Kind { name: "red-black", weight: 2, items: red_black::plain },
    Kind { name: "left-leaning red-black", weight: 1, items: red_black::left_leaning },
    Kind { name: "AA", weight: 1, items: red_black::aa },
    Kind { name: "leftist by rank", weight: 2, items: leftist::by_rank },
    Kind { name: "leftist by weight", weight: 1, items: leftist::by_weight },
];

/// The operations that a structure may mark, and how a twin calls each.
const OPERATIONS: [(&str, &str); 3] =
    [("insert", "tree.insert(key);"), ("pop", "tree.pop();"), ("contains", "tree.contains(key);")];

const TYPES: &str = "
$open type Link = Option<Box<Node>>;
$open struct Node { $open key: u32, $open $field: $type, $open left: Link, $open right: Link }
pub struct Tree { $open_root root: Link }
impl Tree { pub fn new() -> Self { Self { root: None } } }
fn single(key: u32) -> Box<Node> { Box::new(Node { key, $field: $fresh, left: None, right: None }) }
«fn measure(link: &Link) -> rig::Measure {
    let Some(n) = link else { return rig::Measure::LEAF };
    rig::Measure::join(measure(&n.left), measure(&n.right)).painted(n.$field == $odd)
}
impl rig::Structure for Tree {
    fn measure(&self) -> rig::Measure { measure(&self.root) }
    fn call(&mut self, operation: &str, key: u32) { super::call(self, operation, key) }
}»
";

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Hazard {
    None,
    /// Which of the places for a fault, counted round and round.
    Fault(usize),
    /// Indices into the routes and the edits.
    Extra {
        route: usize,
        edit: usize,
    },
}

pub struct Program {
    pub seed: u64,
    pub kind: &'static str,
    /// The name of the fault or of the route.
    pub hazard: Option<&'static str>,
    pub edit: Option<&'static str>,
    /// The marked ones.
    pub operations: Vec<&'static str>,
    text: String,
}

impl Program {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(!seed);
        let mut below = |limit: usize| rng.u32(..limit as u32) as usize;
        let hazard = match below(100) {
            0..15 => Hazard::None,
            15..50 => Hazard::Fault(below(1 << 16)),
            _ => Hazard::Extra { route: below(ROUTES.len()), edit: below(EDITS.len() + 2).saturating_sub(2) },
        };
        Self::with(seed, hazard)
    }

    /// The seed's structure, in the seed's style, with another hazard.
    pub fn with(seed: u64, hazard: Hazard) -> Self {
        let mut rng = Rng::with_seed(seed);
        let kinds: Vec<_> = KINDS.iter().flat_map(|kind| std::iter::repeat_n(kind, kind.weight)).collect();
        let kind = kinds[rng.u32(..kinds.len() as u32) as usize];
        let mut style = Style::new(rng);
        let items = (kind.items)(&mut style);
        let operations: Vec<_> = OPERATIONS.into_iter().filter(|it| items.contains(&mark(it.0))).collect();

        let (route, edit) = match hazard {
            Hazard::Extra { route, edit } => (Some(&ROUTES[route]), Some(EDITS[edit])),
            _ => (None, None),
        };
        style.define("edit", edit.unwrap_or_default().1);
        let text = assemble(&mut style, &items, &operations, route);
        let faults = fault::names(&text);
        let place = if let Hazard::Fault(place) = hazard { Some(place % faults.len()) } else { None };
        Self {
            seed,
            kind: kind.name,
            hazard: route.map(|route| route.name).or(place.map(|place| faults[place])),
            edit: edit.map(|edit| edit.0),
            operations: operations.iter().map(|it| it.0).collect(),
            text: fault::commit(&text, place),
        }
    }

    /// The module that a user would write. Each operation asks for its bound, in an attribute on a line of its own.
    pub fn marked(&self) -> String {
        let attribute = "\n#[amortised::amortised(pot = \"?\", cost = \"ticks\")]\n";
        text::marked(&self.replace_marks(attribute), "")
    }

    /// A binary that tries these bounds, one for each operation, with counters in place of attributes.
    pub fn twin(&self, bounds: &[Option<&Bound>]) -> String {
        let extra = self.edit.map(|_| (&"extra", &None));
        let operation = |(name, bound): (&&str, &Option<&Bound>)| {
            let (bound, looks) = (bound.map(|bound| (&bound.pot, &bound.result)), *name == "contains");
            format!("rig::Operation {{ name: {name:?}, bound: {bound:?}, only_looks: {looks} }},\n")
        };
        let operations: String = self.operations.iter().zip(bounds).chain(extra).map(operation).collect();
        let (items, seed) = (text::twin(&self.replace_marks("")), self.seed);
        format!("{items}fn main() {{ rig::try_sequences({seed}, || Box::new(m::Tree::new()), &[\n{operations}]) }}\n")
    }

    fn replace_marks(&self, by: &str) -> String {
        self.operations.iter().fold(self.text.clone(), |text, name| text.replace(&mark(name), by))
    }
}

fn mark(operation: &str) -> String {
    format!("§{operation}§")
}

/// The module, and after it the twin's calls, which have only the rights of any other code.
fn assemble(style: &mut Style, items: &str, operations: &[(&str, &str)], route: Option<&Route>) -> String {
    let visibility = |is_open: fn(&Route) -> bool| if route.is_some_and(is_open) { "pub" } else { "" };
    style.define("open", visibility(|route| route.opens_nodes));
    style.define("open_root", visibility(|route| route.opens_root));
    style.define("tick", text::tick(1, 1));
    let calls = operations.iter().copied().chain(route.map(|route| ("extra", route.call)));
    let arms: String = calls.map(|(name, call)| format!("{name:?} => {{ {call} }}\n")).collect();
    let extra = route.map_or("", |route| route.items);
    let template = format!(
        "pub mod m {{{TYPES}{items}\n{extra}\n}}
        «use m::*; fn call(tree: &mut Tree, operation: &str, key: u32) {{
            match operation {{ {arms} _ => unreachable!() }}
        }}»\n"
    );
    // A macro's own `$` is written wide, so that it is not taken for a word of the style.
    style.expand(&template).replace('＄', "$")
}
