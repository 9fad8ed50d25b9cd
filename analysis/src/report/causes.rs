//! Why a bound is linear, where the code shows a likely cause.

use super::Wording;
use super::paths::quoted;
use crate::collections::distinct;
use crate::language::{Expr, FunctionId, Role, Step};
use crate::potential::{Basis, Potential, Signature};

/// Whether the bound spends a whole tree's size, and stores no rank.
pub(super) fn is_linear(bound: &Signature) -> bool {
    let has = |side: &Potential, test: fn(&Basis) -> bool| side.0.iter().any(|term| test(&term.0));
    has(&bound.pot, |basis| matches!(basis, Basis::Size(_))) && !has(&bound.result, |basis| basis.ranked().is_some())
}

impl Wording<'_, '_> {
    fn cause(&self, expr: &Expr) -> Option<String> {
        let site = self.functions.sites()[(*expr.clone().site_mut()?)?];
        let text = quoted(site.syntax);
        let mut words = text.split(|letter: char| !letter.is_alphanumeric()).map(str::to_lowercase);
        let cause = match expr {
            Expr::Let { step: Step::Walk(_), .. } if text.contains("clone") => {
                "copies a whole tree; move it, or share it in an `Rc`"
            }
            Expr::Let { step: Step::Walk(_), .. } => "walks a whole tree",
            Expr::Let { .. } => return None,
            _ if text.starts_with("`debug_assert") => "has a cost, which counts in every build",
            _ if words.any(|word| ["rand", "random", "rng", "fastrand"].contains(&&*word)) => {
                "may go the worse way every time; write `coin!(1/2)` for an expected bound"
            }
            _ => return None,
        };
        Some(format!("\nnote: {text} {cause}"))
    }

    /// A walk down the tree after which a recursive function calls itself. Even a balanced tree may then be walked at
    /// each level.
    pub(super) fn repeated_walk(&self) -> Option<String> {
        let program = self.program;
        let walk = |id: FunctionId| {
            let is_walk = |&callee: &FunctionId| program.recurses(callee) && !program.reaches(callee, id);
            Some(&program.functions[program.called_before_recursion(id).into_iter().find(is_walk)?])
        };
        let walker = program.reached(self.goal.id).into_iter().find_map(walk)?;
        let what = if walker.role == Role::Loop { "a loop".to_owned() } else { format!("`{}`", walker.name) };
        Some(format!(
            "note: {what} walks down, and may do so at every level, since the order of keys is not known; let that walk \
             also do what follows it, such as removing the node that it finds"
        ))
    }

    /// A line for each of the first few causes.
    pub(super) fn causes(&self, bound: &Signature) -> String {
        let all = self.program.involved(self.goal.id).filter(|_| is_linear(bound)).flat_map(|it| &it.body);
        let causes = distinct(all.filter_map(|expr| self.cause(expr)));
        causes.into_iter().take(3).collect()
    }
}
