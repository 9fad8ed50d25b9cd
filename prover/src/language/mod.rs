//! The core language: the paper's first-order, pure language in let-normal form (its section 3), with
//! several results, ticks, coins and an abort.
//!
//! A variable holds a tree or a key, and is bound once. A key variable that nothing binds stands for the
//! result of work on keys, about which nothing is known.

mod calls;
pub mod encode;
pub mod interpret;
pub mod lift;
mod operator;
mod print;
pub mod simplify;

pub use operator::Operator;

use crate::collections::{CollectVec, PushAll};
use crate::linear::Linear;
use crate::potential::{Mark, Signature};
use crate::rational::Rational;

pub type Var = usize;
/// An expression, by its place in [`Function::body`].
pub type ExprId = usize;
pub type FunctionId = usize;
/// A place in the user's source, in a table that lowering keeps. Code from another item has none.
pub type Site = Option<usize>;
/// A set of tags, one bit each.
pub type Tags = u64;

/// The tags of a comparison's answer.
pub const LESS: Tags = 1;
pub const EQUAL: Tags = 2;
pub const GREATER: Tags = 4;
pub const UNORDERED: Tags = 8;
/// The tags of a `bool`.
pub const FALSE: Tags = 1;
pub const TRUE: Tags = 2;

/// The answers of a comparison with its operands exchanged.
pub fn reversed(answers: Tags) -> Tags {
    let when = |answer: Tags, then: Tags| if answers & answer == 0 { 0 } else { then };
    answers & (EQUAL | UNORDERED) | when(LESS, GREATER) | when(GREATER, LESS)
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub functions: Vec<Function>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Function {
    pub name: String,
    pub site: Site,
    pub role: Role,
    pub trees: Vec<(Var, Form)>,
    pub keys: Vec<KeyParameter>,
    pub results: Vec<Form>,
    /// Starts at 0. Empty if the function is assumed and its body was not understood.
    pub body: Vec<Expr>,
    /// The user's name for each variable, or "".
    pub names: Vec<String>,
    pub stated: Option<Signature>,
    /// What a potential can count in its trees.
    pub marks: Vec<Mark>,
    /// Set on functions that carry the attribute.
    pub cost: Option<CostModel>,
    pub assumed: bool,
    /// Its stated bound is claimed only for arguments that have their structure's invariant.
    pub assumes_balance: bool,
    /// The same in every program that holds a copy of this function.
    pub identity: u64,
    /// Set on a function with a stated bound that was analysed elsewhere. Proofs do not look into its body.
    pub settled: Option<Settled>,
}

/// What a core function stands for. Only the call of a `Function` counts as one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Function,
    /// Its body counts its own rounds.
    Loop,
    /// The rest of a function or of a round, from a point where many ways meet. Every cycle of calls has another role
    /// in it.
    Join,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settled {
    /// Size facts that have passed the checker.
    pub sizes: Vec<Linear>,
    pub tosses_coins: bool,
    pub assumptions: Vec<(String, bool)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct KeyParameter {
    pub var: Var,
    /// The number of variants if this is the tag of an enum, and otherwise 0.
    pub variants: usize,
}

/// What a Rust type guarantees about a tree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Form {
    pub nonempty: bool,
    /// Every right child is a leaf.
    pub list: bool,
    /// The function owns, changes or shares the tree, and does not just read it. Inference stores potential
    /// only in these.
    pub stores: bool,
    /// The node type. Functions over one node type share their inferred potential.
    pub family: usize,
    /// A number for its field, if it is one of several trees in a struct, and otherwise 0.
    pub place: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CostModel {
    #[default]
    Calls,
    Ticks,
}

/// Data without potential: the paper's base types.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Var(Var),
    Number(i64),
    Tag(usize),
    Record(Vec<Key>),
    Field(Box<Key>, usize),
    /// The `bool` that says whether a key's tag is among the first set (true) or the second (false).
    Is(Box<Key>, Tags, Tags),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Let {
        step: Step,
        next: ExprId,
        site: Site,
    },
    Match {
        tree: Var,
        leaf: ExprId,
        left: Var,
        key: Var,
        right: Var,
        node: ExprId,
        site: Site,
    },
    /// Branches on a key's tag, which the types confine to `yes | no`.
    If {
        key: Key,
        yes: Tags,
        no: Tags,
        then: ExprId,
        otherwise: ExprId,
        site: Site,
    },
    Coin {
        probability: Rational,
        heads: ExprId,
        tails: ExprId,
        site: Site,
    },
    /// `let trees, keys = body in next`. If it `is_free`, it binds no trees and `body` reaches its `Jump`s without
    /// cost: the paper's (let:gen).
    Block {
        label: Var,
        is_free: bool,
        trees: Vec<Var>,
        keys: Vec<Var>,
        body: ExprId,
        next: ExprId,
    },
    Jump {
        label: Var,
        trees: Vec<Var>,
        keys: Vec<Key>,
    },
    Return {
        trees: Vec<Var>,
        keys: Vec<Key>,
        site: Site,
    },
    Abort {
        site: Site,
    },
    /// Ruled out by Rust's types.
    Absurd,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Leaf {
        to: Var,
    },
    Node {
        to: Var,
        left: Var,
        key: Key,
        right: Var,
    },
    Call {
        function: FunctionId,
        trees: Vec<Var>,
        keys: Vec<Key>,
        to_trees: Vec<Var>,
        to_keys: Vec<Var>,
    },
    /// `by` is a comparator, or none for the keys' own order. A `total` order never answers [`UNORDERED`].
    Compare {
        to: Var,
        by: Option<Key>,
        left: Key,
        right: Key,
        total: bool,
    },
    Compute {
        to: Var,
        operator: Operator,
        operands: Vec<Key>,
    },
    /// A new key that is equal to another for now.
    Copy {
        to: Var,
        from: Key,
    },
    /// Code that may have changed a key in place ran, so earlier comparisons say nothing.
    Forget,
    /// A clone: it has the same shape, but may have other keys.
    Rekey {
        to: Var,
        from: Var,
    },
    /// One call of an inlined helper, or one round of a loop.
    Count,
    Tick(Rational),
    /// A walk of the whole tree, which costs its size.
    Walk(Var),
}

impl Key {
    pub fn field(&self, index: usize) -> Self {
        match self {
            Self::Record(fields) if index < fields.len() => fields[index].clone(),
            _ => Self::Field(Box::new(self.clone()), index),
        }
    }
}

impl Expr {
    pub fn successors(&self) -> Vec<ExprId> {
        match *self {
            Self::Let { next, .. } => vec![next],
            Self::Match { leaf: a, node: b, .. }
            | Self::If { then: a, otherwise: b, .. }
            | Self::Coin { heads: a, tails: b, .. }
            | Self::Block { body: a, next: b, .. } => vec![a, b],
            Self::Jump { .. } | Self::Return { .. } | Self::Abort { .. } | Self::Absurd => Vec::new(),
        }
    }

    pub fn successors_mut(&mut self) -> Vec<&mut ExprId> {
        match self {
            Self::Let { next, .. } => vec![next],
            Self::Match { leaf: a, node: b, .. }
            | Self::If { then: a, otherwise: b, .. }
            | Self::Coin { heads: a, tails: b, .. }
            | Self::Block { body: a, next: b, .. } => vec![a, b],
            Self::Jump { .. } | Self::Return { .. } | Self::Abort { .. } | Self::Absurd => Vec::new(),
        }
    }

    pub fn site_mut(&mut self) -> Option<&mut Site> {
        match self {
            Self::Let { site, .. } | Self::Match { site, .. } | Self::If { site, .. } | Self::Coin { site, .. } => {
                Some(site)
            }
            Self::Return { site, .. } | Self::Abort { site } => Some(site),
            Self::Block { .. } | Self::Jump { .. } | Self::Absurd => None,
        }
    }

    /// The tree variables that this expression itself reads.
    pub fn tree_uses(&mut self) -> Vec<&mut Var> {
        match self {
            Self::Let { step: Step::Node { left, right, .. }, .. } => vec![left, right],
            Self::Let { step: Step::Walk(tree) | Step::Rekey { from: tree, .. }, .. } | Self::Match { tree, .. } => {
                vec![tree]
            }
            Self::Let { step: Step::Call { trees, .. }, .. }
            | Self::Return { trees, .. }
            | Self::Jump { trees, .. } => trees.iter_mut().collect_vec(),
            _ => Vec::new(),
        }
    }
}

impl Function {
    /// Whether every tree variable is bound on the way to each of its uses.
    pub fn is_closed(&mut self) -> bool {
        let mut bound: Vec<Var> = self.trees.iter().map(|tree| tree.0).collect_vec();
        let mut pending = vec![(0, bound.len(), Vec::new())];
        while let Some((at, outer, inner)) = pending.pop() {
            bound.truncate(outer);
            bound.push_all(inner);
            let expr = &mut self.body[at];
            if !expr.tree_uses().into_iter().all(|var| bound.iter().rev().any(|other| other == var)) {
                return false;
            }
            for next in expr.successors() {
                let inner = match expr {
                    Expr::Let { step: Step::Leaf { to } | Step::Node { to, .. } | Step::Rekey { to, .. }, .. } => {
                        vec![*to]
                    }
                    Expr::Let { step: Step::Call { to_trees, .. }, .. } => to_trees.clone(),
                    Expr::Match { left, right, node, .. } if *node == next => vec![*left, *right],
                    Expr::Block { trees, next: after, .. } if *after == next => trees.clone(),
                    _ => Vec::new(),
                };
                pending.push((next, bound.len(), inner));
            }
        }
        true
    }
}
