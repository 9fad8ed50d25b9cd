//! Prints core programs in the paper's notation.

use super::{Expr, ExprId, Function, Key, Program, Step, Var};
use crate::collections::{CollectVec, PushAll};
use std::fmt;

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for function in &self.functions {
            let printer = Printer { program: self, function };
            let parameters = function.keys.iter().map(|key| key.var).chain(function.trees.iter().map(|tree| tree.0));
            writeln!(f, "{} {} =", function.name, parameters.map(|var| printer.var(var)).collect_vec().join(" "))?;
            let mut pending = (!function.body.is_empty()).then_some((1, String::new(), 0)).into_iter().collect_vec();
            while let Some((depth, heading, expr)) = pending.pop() {
                if !heading.is_empty() {
                    writeln!(f, "{}{heading}", "  ".repeat(depth - 1))?;
                }
                let (line, parts) = printer.expr(expr);
                writeln!(f, "{}{line}", "  ".repeat(depth))?;
                pending.push_all(
                    parts.into_iter().rev().map(|(head, part)| (depth + usize::from(!head.is_empty()), head, part)),
                );
            }
        }
        Ok(())
    }
}

struct Printer<'a> {
    program: &'a Program,
    function: &'a Function,
}

impl Printer<'_> {
    fn var(&self, var: Var) -> String {
        match self.function.names[var].as_str() {
            "" => format!("x{var}"),
            name => name.to_owned(),
        }
    }

    fn key(&self, key: &Key) -> String {
        match key {
            Key::Var(var) => self.var(*var),
            Key::Number(number) => number.to_string(),
            Key::Tag(tag) => format!("#{tag}"),
            Key::Record(fields) => format!("{{{}}}", self.list(&[], fields)),
            Key::Field(key, index) => format!("{}.{index}", self.key(key)),
            Key::Is(key, yes, _) => {
                let tags = (0..64).filter(|tag| yes >> tag & 1 == 1).map(|tag| format!("#{tag}")).collect_vec();
                format!("{} is {}", self.key(key), tags.join("|"))
            }
        }
    }

    fn list(&self, vars: &[Var], keys: &[Key]) -> String {
        keys.iter().map(|key| self.key(key)).chain(vars.iter().map(|&var| self.var(var))).collect_vec().join(", ")
    }

    fn expr(&self, expr: ExprId) -> (String, Vec<(String, ExprId)>) {
        let arms = |a: &str, first, b: &str, second| vec![(a.to_owned(), first), (b.to_owned(), second)];
        match &self.function.body[expr] {
            Expr::Let { step, next, .. } => (format!("let {} in", self.step(step)), vec![(String::new(), *next)]),
            Expr::Match { tree, leaf, left, key, right, node, .. } => {
                let pattern = format!("| ({}) ->", self.list(&[*left, *key, *right], &[]));
                (format!("match {} with", self.var(*tree)), arms("| leaf ->", *leaf, &pattern, *node))
            }
            Expr::If { key, yes, no, then, otherwise, .. } => {
                let test = self.key(&Key::Is(Box::new(key.clone()), *yes, *no));
                (format!("if {test}"), arms("then", *then, "else", *otherwise))
            }
            Expr::Coin { probability, heads, tails, .. } => {
                (format!("if coin {probability}"), arms("then", *heads, "else", *tails))
            }
            Expr::Block { label, is_free, trees, keys, body, next } => {
                let (bound, kind) =
                    (self.list(&[&keys[..], trees].concat(), &[]), if *is_free { "block" } else { "join" });
                (format!("let ({bound}) = {kind} {label}"), arms("do", *body, "in", *next))
            }
            Expr::Jump { label, trees, keys } => (format!("jump {label} ({})", self.list(trees, keys)), Vec::new()),
            Expr::Return { trees, keys, .. } => (self.list(trees, keys), Vec::new()),
            Expr::Abort { .. } => ("abort".to_owned(), Vec::new()),
            Expr::Absurd => ("absurd".to_owned(), Vec::new()),
        }
    }

    fn step(&self, step: &Step) -> String {
        match step {
            Step::Leaf { to } => format!("{} = leaf", self.var(*to)),
            Step::Node { to, left, key, right } => {
                format!("{} = ({}, {}, {})", self.var(*to), self.var(*left), self.key(key), self.var(*right))
            }
            Step::Call { function, trees, keys, to_trees, to_keys } => {
                let results = self.list(&[&to_keys[..], to_trees].concat(), &[]);
                format!("{results} = {}({})", self.program.functions[*function].name, self.list(trees, keys))
            }
            Step::Compare { to, by, left, right, .. } => {
                let by = by.as_ref().map_or("compare".to_owned(), |by| self.key(by));
                format!("{} = {by}({}, {})", self.var(*to), self.key(left), self.key(right))
            }
            Step::Compute { to, operator, operands } => {
                format!("{} = {}({})", self.var(*to), format!("{operator:?}").to_lowercase(), self.list(&[], operands))
            }
            Step::Copy { to, from } => format!("{} = copy {}", self.var(*to), self.key(from)),
            Step::Forget => "_ = forget".to_owned(),
            Step::Rekey { to, from } => format!("{} = rekey {}", self.var(*to), self.var(*from)),
            Step::Count => "_ = count".to_owned(),
            Step::Tick(amount) => format!("_ = tick {amount}"),
            Step::Walk(tree) => format!("_ = walk {}", self.var(*tree)),
        }
    }
}
