//! The annotation language: potentials as text, such as `rk(t) + 3 log|t| + 1`.

mod lex;
mod parse;
mod print;

pub use parse::parse;
pub use print::{print, print_form};

use crate::collections::CollectVec;
use crate::potential::Mark;
use std::ops::Range;

/// The trees that an annotation can name, in the order of the function's core arguments or results.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub trees: Vec<Named>,
    /// Paths that hold trees in a way that is not supported, with the reason.
    pub sealed: Vec<(Vec<String>, String)>,
    /// Whether this is the scope of `result`, where a bare `rk` is the sum over all trees.
    pub outgoing: bool,
}

/// A tree, named by a parameter and the fields that lead to it.
#[derive(Clone, Debug)]
pub struct Named {
    pub path: Vec<String>,
    pub nonempty: bool,
    /// What can be counted in it, by a name such as `Colour::Red` or `!done`.
    pub marks: Vec<(String, Mark)>,
}

/// What is wrong with an annotation, and at which characters.
#[derive(Clone, Debug, PartialEq)]
pub struct Mistake {
    pub at: Range<usize>,
    pub kind: MistakeKind,
    pub problem: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MistakeKind {
    Invalid,
    Unsupported,
    Limit,
}

impl Mistake {
    fn invalid(at: Range<usize>, problem: impl Into<String>) -> Self {
        Self { at, kind: MistakeKind::Invalid, problem: problem.into() }
    }
}

impl Scope {
    /// A scope of plain names.
    pub fn of<S: ToString>(names: impl IntoIterator<Item = S>) -> Self {
        let trees = names
            .into_iter()
            .map(|name| Named { path: vec![name.to_string()], nonempty: false, marks: Vec::new() })
            .collect_vec();
        Self { trees, ..Self::default() }
    }

    fn under(&self, prefix: &[String]) -> Vec<usize> {
        (0..self.trees.len()).filter(|&tree| self.trees[tree].path.starts_with(prefix)).collect_vec()
    }

    /// The shortest name that means this tree alone.
    pub fn name(&self, tree: usize) -> String {
        let path = &self.trees[tree].path;
        let length = (1..path.len()).find(|&length| self.under(&path[..length]).len() == 1).unwrap_or(path.len());
        path[..length].join(".")
    }
}
