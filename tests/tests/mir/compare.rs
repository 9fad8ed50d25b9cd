//! Pairs what typing says with what rustc says, by place in the text, and lists where they differ.

use crate::dump::{self, Span};
use crate::term::{AS, FOREIGN, LIBRARY, Term, Trees};
use crate::typed::{self, Function, Target};

#[derive(Default, Debug)]
pub struct Outcome {
    pub functions: usize,
    /// Those that were paired with one of rustc's.
    pub calls: usize,
    pub locals: usize,
    /// How many of them typing calls foreign.
    pub foreign_calls: usize,
    pub foreign_locals: usize,
    pub refused: Vec<String>,
    pub disagreements: Vec<String>,
}

struct Judge<'j> {
    text: &'j str,
    trees: &'j Trees,
    outcome: Outcome,
}

fn contains(outer: &Span, inner: &Span) -> bool {
    outer
        .as_ref()
        .zip(inner.as_ref())
        .is_some_and(|(outer, inner)| outer.start <= inner.start && inner.end <= outer.end)
}

/// Whether rustc calls this for syntax that typing writes out without a call.
fn is_sugar(callee: &Term) -> bool {
    callee.subject(&["Try", "FromResidual"]).is_some()
        || callee.subject(&["Deref"]).is_some_and(|pointer| pointer.is_standard(&["Rc", "Arc"]))
        || callee.subject(&["Drop"]).is_some_and(|emptied| emptied.is_standard(&["Box"]))
}

/// Whether it is a standard step of an iteration over an array or an `Option`.
fn is_step(callee: &Term) -> bool {
    match &*callee.name {
        "iter" | "iter_mut" => callee.args[0].name == "[]" || callee.args[0].is_standard(&["Option"]),
        _ => callee.subject(&["Iterator", "IntoIterator"]).is_some(),
    }
}

/// The `From::from` that `?` calls on an error, from within `from_residual`.
fn conversion(callee: &Term) -> Option<Term> {
    let returned = callee.subject(&["FromResidual"]).filter(|it| it.is_standard(&["Result"]))?;
    let residual = callee.args[0].args[1].args.last()?;
    let from = Term::leaf(LIBRARY).child("From", residual.args.last().cloned());
    Some(Term::new(AS, [returned.args.last()?.clone(), from]).child("from", []))
}

fn describe(target: &Target) -> String {
    match target {
        Target::Def(callee) => callee.to_string(),
        Target::Value(ty) => format!("a call of a {ty}"),
        Target::Overloaded(ty) => format!("`Deref` or `Index` of {ty}"),
        Target::Compare(method, ty) => format!("`{method}` of {ty}"),
        Target::Foreign => "foreign".to_owned(),
    }
}

impl Judge<'_> {
    fn object(&mut self, function: &Function, span: &Span, typing: &str, rustc: &str) {
        let code = span.clone().and_then(|span| self.text.get(span)).unwrap_or("a macro").replace('\n', " ");
        self.outcome.disagreements.push(format!("{}, `{code}`:\n  typing: {typing}\n  rustc:  {rustc}", function.path));
    }

    /// rustc counts the brackets around an expression as part of it.
    fn is_same_place(&self, typed: &Span, mir: &Span) -> bool {
        let (Some(inner), Some(outer), true) = (typed, mir, contains(mir, typed)) else { return false };
        let around = self.text[outer.start..inner.start].chars().chain(self.text[inner.end..outer.end].chars());
        { around }.all(|c| c.is_whitespace() || "()".contains(c))
    }

    fn touches_trees(&self, call: &dump::Call) -> bool {
        call.values.iter().any(|value| self.trees.are_in(value))
    }

    fn agree(&self, target: &Target, call: &dump::Call) -> bool {
        let is_on = |ty: &Term, traits: &[&str]| {
            call.callee.subject(traits).is_some_and(|subject| self.trees.agree(ty.referent(), subject.referent()))
        };
        match target {
            Target::Def(callee) if matches!(&*callee.name, "fold_trees" | "for_each_trees") => {
                callee.name.strip_suffix("_trees") == Some(&call.callee.name)
                    && call.callee.subject(&["Iterator"]).is_some()
                    && self.trees.agree(&callee.args[2], &call.callee.args[1])
            }
            Target::Def(callee) => self.trees.agree(callee, conversion(&call.callee).as_ref().unwrap_or(&call.callee)),
            Target::Value(ty) => is_on(ty, &["Fn", "FnMut", "FnOnce"]),
            Target::Overloaded(ty) => is_on(ty, &["Deref", "DerefMut", "Index", "IndexMut"]),
            Target::Compare(method, ty) => {
                call.callee.name == *method && is_on(ty, &["PartialEq", "PartialOrd", "Ord"])
            }
            Target::Foreign => !self.touches_trees(call),
        }
    }

    fn calls(&mut self, function: &Function, mut left: Vec<&dump::Call>) {
        // A call of a known function takes its partner first, and one from a macro has no place and comes last.
        let mut calls: Vec<_> = function.calls.iter().collect();
        calls.sort_by_key(|call| (matches!(call.target, Target::Foreign), call.span.is_none()));
        for typed::Call { target, span } in calls {
            let is_here = |call: &dump::Call| span.is_none() || self.is_same_place(span, &call.span);
            if let Some(at) = left.iter().position(|call| is_here(call) && self.agree(target, call)) {
                left.remove(at);
                self.outcome.calls += 1;
                self.outcome.foreign_calls += usize::from(matches!(target, Target::Foreign));
                continue;
            }
            let rival = left.iter().position(|call| self.is_same_place(span, &call.span) && !is_sugar(&call.callee));
            match (rival, target) {
                (Some(at), _) => self.object(function, span, &describe(target), &left.remove(at).callee.to_string()),
                // rustc needs no call for an operator on numbers.
                (None, Target::Foreign | Target::Compare(..)) => {}
                (None, _) => self.object(function, span, &describe(target), "no call"),
            }
        }
        for call in left {
            let is_written_out = is_step(&call.callee) && function.sequences.iter().any(|it| contains(it, &call.span));
            if self.touches_trees(call) && !is_sugar(&call.callee) && !is_written_out {
                self.object(function, &call.span, "no call", &call.callee.to_string());
            }
        }
    }

    fn locals(&mut self, function: &Function, all: &[&dump::Local]) {
        for local in &function.locals {
            let mut named = all.iter().filter(|it| it.name == local.name);
            let agrees = |it: &&&dump::Local| self.trees.agree(&local.ty, &it.ty);
            // An arm with a guard has a second local at the same place, which is a reference to the first.
            let partner = match local.span {
                Some(_) => named.find(|it| contains(&local.span, &it.span) || contains(&it.span, &local.span)),
                None => named.clone().find(agrees).or(named.next()),
            };
            if partner.as_ref().is_some_and(agrees) {
                self.outcome.locals += 1;
                self.outcome.foreign_locals += usize::from(local.ty.name == FOREIGN);
            } else {
                let found = partner.map_or("no local".to_owned(), |it| it.ty.to_string());
                self.object(function, &local.span, &local.ty.to_string(), &found);
            }
        }
    }
}

pub fn compare(text: &str, program: &typed::Program, bodies: &[dump::Body]) -> Outcome {
    let outcome = Outcome { refused: program.refused.clone(), ..Outcome::default() };
    let mut judge = Judge { text, trees: &program.trees, outcome };
    for function in &program.functions {
        let is_own = |body: &&dump::Body| body.name == function.name && contains(&function.span, &body.span);
        let own: Vec<_> = bodies.iter().filter(is_own).collect();
        if own.is_empty() {
            judge.object(function, &function.span, "a function", "none");
            continue;
        }
        judge.outcome.functions += 1;
        judge.calls(function, own.iter().flat_map(|body| &body.calls).collect());
        judge.locals(function, &Vec::from_iter(own.iter().flat_map(|body| &body.locals)));
    }
    judge.outcome
}
