//! A species is one way to spell a tree. Every text calls the type `Link`.

use super::scope::Access;

#[derive(Clone, Copy, PartialEq)]
pub enum Species {
    /// `amortised::Tree<u32>`.
    Paper,
    /// `Option<Box<Node>>` or `Option<Rc<Node>>`.
    Linked { is_list: bool, is_shared: bool },
}

/// A pattern for a node, and the places that it binds once `prelude` has run.
pub struct Opening {
    pub pattern: String,
    pub prelude: String,
    pub children: Vec<String>,
    pub key: String,
}

impl Species {
    pub fn is_list(self) -> bool {
        matches!(self, Self::Linked { is_list: true, .. })
    }

    pub fn is_shared(self) -> bool {
        matches!(self, Self::Linked { is_shared: true, .. })
    }

    pub fn fields(self) -> &'static [&'static str] {
        if self.is_list() { &["next"] } else { &["left", "right"] }
    }

    fn pointer(self) -> &'static str {
        if self.is_shared() { "Rc" } else { "Box" }
    }

    pub fn imports(self) -> String {
        let own = match self {
            Self::Paper => "use amortised::Tree::{self, Leaf, Node}; ",
            _ if self.is_shared() => "use std::rc::Rc; ",
            _ => "",
        };
        format!("use std::cmp::Ordering; use std::mem; {own}")
    }

    pub fn definition(self) -> String {
        if self == Self::Paper {
            return String::new();
        }
        let children: String = self.fields().iter().map(|field| format!(", pub {field}: Link")).collect();
        let pointer = self.pointer();
        format!(
            "#[derive(Clone)] pub struct Node {{ pub key: u32{children} }} pub type Link = Option<{pointer}<Node>>; "
        )
    }

    pub fn leaf(self) -> &'static str {
        if self == Self::Paper { "Leaf" } else { "None" }
    }

    /// The operands are evaluated in this order. A list ignores `right`.
    pub fn node(self, left: &str, key: &str, right: &str) -> String {
        let pointer = self.pointer();
        match self {
            Self::Paper => format!("Tree::node({left}, {key}, {right})"),
            _ if self.is_list() => format!("Some({pointer}::new(Node {{ next: {left}, key: {key} }}))"),
            _ => format!("Some({pointer}::new(Node {{ left: {left}, key: {key}, right: {right} }}))"),
        }
    }

    pub fn is_empty(self, receiver: &str) -> String {
        format!("{receiver}.{}()", if self == Self::Paper { "is_leaf" } else { "is_none" })
    }

    /// Takes apart a tree that is borrowed or moved, with variables whose names start with `n`.
    pub fn open(self, n: &str, access: Access) -> Opening {
        let (star, binding) = if access == Access::Move { ("", "mut ") } else { ("*", "") };
        if self == Self::Paper {
            return Opening {
                pattern: format!("Node({binding}{n}l, {binding}{n}k, {binding}{n}r)"),
                prelude: String::new(),
                children: vec![format!("*{star}{n}l"), format!("*{star}{n}r")],
                key: format!("{star}{n}k"),
            };
        }
        let prelude = match access {
            Access::Write if self.is_shared() => format!("let {n} = Rc::make_mut({n}); "),
            Access::Move if self.is_shared() => format!("let mut {n} = Rc::unwrap_or_clone({n}); "),
            _ => String::new(),
        };
        let children = self.fields().iter().map(|field| format!("{n}.{field}")).collect();
        Opening { pattern: format!("Some({binding}{n})"), prelude, children, key: format!("{n}.key") }
    }

    /// The twin's `build` and `measure`, which cost nothing.
    pub fn fixtures(self) -> String {
        let (leaf, node) = (self.leaf(), self.node("build(left)", "key", "build(right)"));
        let Opening { pattern, children, .. } = self.open("n", Access::Read);
        let left = &children[0];
        let right = children.get(1).map_or("rig::Measure::LEAF".to_owned(), |child| format!("measure(&{child})"));
        format!(
            "fn build(shape: rig::Shape) -> Link {{ \
                match shape.split() {{ None => {leaf}, Some((left, key, right)) => {node} }} }} \
             fn measure(t: &Link) -> rig::Measure {{ \
                match t {{ {leaf} => rig::Measure::LEAF, \
                    {pattern} => rig::Measure::node(measure(&{left}), {right}) }} }} "
        )
    }
}
