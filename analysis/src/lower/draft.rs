//! One core function under construction: a tree of expressions with a hole for each live state.

use super::value::State;
use crate::collections::CollectVec;
use crate::language::lift::Cut;
use crate::language::{Expr, ExprId, Function};

#[derive(Default)]
pub struct Draft {
    pub header: Function,
    pub body: Vec<Option<Expr>>,
    parents: Vec<ExprId>,
    pub cuts: Vec<Cut>,
}

impl Draft {
    pub fn hole(&mut self, parent: ExprId) -> ExprId {
        self.body.push(None);
        self.parents.push(parent);
        self.body.len() - 1
    }

    /// Goes back to when the body had this length and these holes.
    pub fn undo(&mut self, length: usize, holes: impl Iterator<Item = ExprId>) {
        self.body.truncate(length);
        self.parents.truncate(length);
        holes.for_each(|hole| self.body[hole] = None);
    }

    /// The last expression that every way of the group has passed, if all have passed `since`.
    pub fn common_ancestor(&self, group: &[State], since: ExprId) -> Option<ExprId> {
        let line = |state: &State| {
            std::iter::successors(Some(state.hole), |&at| (at != since && at != 0).then(|| self.parents[at]))
                .collect_vec()
        };
        let lines = group.iter().map(line).collect_vec();
        let is_common =
            |&(depth, at): &(usize, &ExprId)| lines.iter().all(|line| line.iter().nth_back(depth) == Some(at));
        lines[0].iter().rev().enumerate().take_while(is_common).last().map(|(_, &at)| at)
    }

    /// Makes the expression at `top` the body of a block, and gives the hole that follows it.
    pub fn wrap(&mut self, top: ExprId, block: impl FnOnce(ExprId, ExprId) -> Expr) -> ExprId {
        let (body, next) = (self.hole(top), self.hole(top));
        self.body[body] = self.body[top].replace(block(body, next));
        for child in self.body[body].iter().flat_map(Expr::successors) {
            self.parents[child] = body;
        }
        next
    }
}
