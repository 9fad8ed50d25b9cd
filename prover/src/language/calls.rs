//! Which functions call which, and what follows from that.

use super::{Expr, ExprId, Function, FunctionId, Program, Step};
use crate::collections::{CollectVec, PushAll, SortedMap, distinct};

impl Function {
    /// The functions that may be called after the expression at `start` has been reached.
    pub fn callees_from(&self, start: ExprId) -> Vec<FunctionId> {
        let (mut pending, mut seen, mut callees) = (vec![start], vec![false; self.body.len()], Vec::new());
        while let Some(at) = pending.pop() {
            match self.body[at] {
                _ if std::mem::replace(&mut seen[at], true) => continue,
                Expr::Let { step: Step::Call { function, .. }, .. } => callees.push(function),
                Expr::Jump { label: left, .. } => pending.push_all(self.body.iter().filter_map(|expr| match *expr {
                    Expr::Block { label, next, .. } if label == left => Some(next),
                    _ => None,
                })),
                _ => {}
            }
            pending.push_all(self.body[at].successors());
        }
        callees
    }

    pub fn callees(&self) -> impl Iterator<Item = FunctionId> {
        let mut rest = self.body.as_slice();
        std::iter::from_fn(move || {
            while let [expr, others @ ..] = rest {
                rest = others;
                if let Expr::Let { step: Step::Call { function, .. }, .. } = expr {
                    return Some(*function);
                }
            }
            None
        })
    }
}

impl Program {
    /// The functions that a proof about `root` may meet, each once. `root` is among them if it is recursive.
    pub fn reached(&self, root: FunctionId) -> Vec<FunctionId> {
        let mut seen = SortedMap::new();
        let mut pending = vec![root];
        while let Some(function) = pending.pop() {
            let function = &self.functions[function];
            pending.push_all(
                function.callees().filter(|&callee| function.settled.is_none() && seen.insert(callee, ()).is_none()),
            );
        }
        seen.keys().copied().collect_vec()
    }

    /// Whether `caller` may call `callee`, directly or not.
    pub fn reaches(&self, caller: FunctionId, callee: FunctionId) -> bool {
        self.reached(caller).contains(&callee)
    }

    /// Whether it is a loop, or may call itself.
    pub fn is_recursive(&self, id: FunctionId) -> bool {
        self.reaches(id, id)
    }

    /// Whether it reaches a loop or a recursive function.
    pub fn recurses(&self, root: FunctionId) -> bool {
        self.reached(root).into_iter().any(|callee| self.is_recursive(callee))
    }

    /// The callees of a function after which it may call itself.
    pub fn called_before_recursion(&self, id: FunctionId) -> Vec<FunctionId> {
        let function = &self.functions[id];
        let leads_back = |callee: FunctionId| callee == id || self.reaches(callee, id);
        let is_before = |expr: &Expr| match *expr {
            Expr::Let { step: Step::Call { function: callee, .. }, next, .. } => {
                function.callees_from(next).into_iter().any(leads_back).then_some(callee)
            }
            _ => None,
        };
        function.body.iter().filter_map(is_before).collect_vec()
    }

    /// `root` and what it reaches.
    pub fn involved(&self, root: FunctionId) -> impl Iterator<Item = &Function> {
        self.reached(root).into_iter().chain([root]).map(|function| &self.functions[function])
    }

    /// Whether a proof about `root` may use a stated bound that counts a mark.
    pub fn counts(&self, root: FunctionId) -> bool {
        self.involved(root).any(|function| function.stated.as_ref().is_some_and(|stated| !stated.marks().is_empty()))
    }

    /// Whether a bound on `root` is one on its expected cost.
    pub fn tosses_coins(&self, root: FunctionId) -> bool {
        self.involved(root).any(|function| match &function.settled {
            Some(settled) => settled.tosses_coins,
            None => function.body.iter().any(|expr| matches!(expr, Expr::Coin { .. })),
        })
    }

    /// The functions whose stated bounds a bound on `root` rests on, and that are assumed, or else only assume balance.
    pub fn assumptions(&self, root: FunctionId) -> Vec<(String, bool)> {
        self.assumptions_of(self.reached(root).into_iter().chain([root]).collect_vec())
    }

    /// The same without `root` itself.
    pub fn assumptions_below(&self, root: FunctionId) -> Vec<(String, bool)> {
        self.assumptions_of(self.reached(root).into_iter().filter(|&id| id != root).collect_vec())
    }

    fn assumptions_of(&self, ids: Vec<FunctionId>) -> Vec<(String, bool)> {
        let mut names = Vec::new();
        for function in ids.into_iter().map(|id| &self.functions[id]) {
            names.push_all(
                (function.assumed || function.assumes_balance).then(|| (function.name.clone(), function.assumed)),
            );
            names.push_all(function.settled.iter().flat_map(|settled| settled.assumptions.clone()));
        }
        distinct(names)
    }
}
