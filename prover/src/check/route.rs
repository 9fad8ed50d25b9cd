//! The routes from a function to its paths. Each is sound. A later one has fewer paths, and knows less.

use super::explore::Merge;
use crate::language::{Expr, Function, FunctionId, Program, Role};
use crate::limits;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Route {
    /// Follows every way, through the callees that have no recursion and no stated bound too.
    #[default]
    Exact,
    /// Gives those callees signatures.
    Modular,
    /// As `Exact`, but merges the ways that leave the trees in the same shapes and took the same branches on keys.
    Agreeing,
    /// Merges them whatever the keys were.
    Merged,
    /// Also gives signatures to those callees, and to the joins.
    Cut,
    /// As `Cut`, and those signatures have no logarithms. It is the last resort where systems are too large.
    Linear,
    /// As `Modular`, with room for many more paths.
    Exhaustive,
    /// As `Exact`, and tells ways apart by the marks in their nodes. No other route can count those.
    Counting,
}

/// The most paths through one function, and unknowns in one system.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub paths: usize,
    pub unknowns: usize,
}

impl Route {
    /// Whether to run through a callee's body.
    pub(super) fn inlines(self, function: &Function, is_recursive: bool) -> bool {
        let is_open = function.stated.is_none() && !function.body.is_empty();
        match function.role {
            Role::Join => is_open && !matches!(self, Self::Cut | Self::Linear),
            _ => {
                is_open && !is_recursive && matches!(self, Self::Exact | Self::Agreeing | Self::Merged | Self::Counting)
            }
        }
    }

    pub(super) fn merges(self) -> Merge {
        match self {
            Self::Exact | Self::Modular | Self::Exhaustive | Self::Counting => Merge::Never,
            Self::Agreeing => Merge::IfKeysAgree,
            Self::Merged | Self::Cut | Self::Linear => Merge::Always,
        }
    }

    pub(super) fn room(self, program: &Program, root: FunctionId) -> Room {
        match self.coarser(program, root) {
            Some(_) => Room { paths: limits::FINE_PATHS, unknowns: limits::FINE_UNKNOWNS },
            None => Room { paths: limits::PATHS, unknowns: limits::UNKNOWNS },
        }
    }

    /// The next route that may have fewer paths through `root`.
    pub fn coarser(self, program: &Program, root: FunctionId) -> Option<Self> {
        let is_mergeable = |expr: &Expr| matches!(expr, Expr::Block { is_free: false, .. });
        let has_blocks = program.involved(root).any(|function| function.body.iter().any(is_mergeable));
        let has_joins = program.involved(root).any(|function| function.role == Role::Join);
        let has_helpers = program.reached(root).into_iter().any(|callee| {
            let function = &program.functions[callee];
            function.role != Role::Join && Self::Exact.inlines(function, program.is_recursive(callee))
        });
        let later = [
            (Self::Modular, has_helpers),
            (Self::Agreeing, has_blocks),
            (Self::Merged, has_blocks),
            (Self::Cut, has_joins || has_helpers && has_blocks),
        ];
        later.into_iter().find(|&(route, differs)| route > self && differs).map(|later| later.0)
    }
}
