//! A draft is a program while it is being written: its items so far, and what the next line may use.

use super::function::Signature;
use super::hazard::Hazard;
use super::scope::{Access, Loans, Scope, Type, Use};
use super::species::{Opening, Species};
use fastrand::Rng;

/// Where the attribute goes.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Form {
    /// On the module, and on the function in it.
    Module,
    /// On each free function, over `amortised::Tree`.
    Free,
    /// On the one function, whose types and helpers have none.
    Alone,
}

/// A rule of the grammar, which gives nothing if the scope lacks what it needs.
pub type Rule<T = String> = fn(&mut Draft) -> Option<T>;

/// A parameter that a hazard adds to the marked function, and how the twin passes it.
pub struct Extra {
    pub declaration: String,
    pub setup: String,
    pub argument: String,
}

/// The state of the function that is being written.
#[derive(Default)]
pub struct Body {
    pub scope: Scope,
    /// What `return` takes, where it is allowed.
    pub returns: Option<Option<Type>>,
    /// The statements that leave an enclosing loop or block.
    pub jumps: Vec<String>,
    /// Nothing, if the function cannot take more parameters.
    pub extras: Option<Vec<Extra>>,
    pub depth: u32,
}

pub struct Draft {
    pub rng: Rng,
    pub form: Form,
    pub species: Species,
    pub counts_calls: bool,
    /// The name of the program's own module in the crate.
    pub home: String,
    /// The items of the module `m`, and those beside it.
    pub inside: Vec<String>,
    pub outside: Vec<String>,
    pub helpers: Vec<Signature>,
    pub wanted: Vec<&'static Hazard>,
    pub placed: Vec<&'static Hazard>,
    pub body: Body,
    /// How many more choices may grow the program.
    pub budget: u32,
    pub names: u32,
}

impl Draft {
    pub fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    pub fn one_of<T, const N: usize>(&mut self, options: [T; N]) -> T {
        self.rng.choice(options).expect("an option")
    }

    pub fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// Whether to write something compound, which draws on the budget.
    pub fn grows(&mut self, percent: u32) -> bool {
        let grows = self.budget > 0 && self.body.depth < 4 && self.chance(percent);
        self.budget -= u32::from(grows);
        grows
    }

    /// Tries a few of these rules, by weight.
    pub fn choose<T>(&mut self, rules: &[(u32, Rule<T>)]) -> Option<T> {
        (0..4).find_map(|_| {
            let mut lot = self.rng.u32(..rules.iter().map(|rule| rule.0).sum::<u32>());
            let rule = rules.iter().find(|rule| lot.checked_sub(rule.0).map(|rest| lot = rest).is_none())?;
            self.attempt(rule.1)
        })
    }

    /// A rule that gives up leaves no trace in the scope.
    pub fn attempt<T>(&mut self, rule: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let (scope, wanted, placed) = (self.body.scope.clone(), self.wanted.clone(), self.placed.clone());
        let written = rule(self);
        if written.is_none() {
            (self.body.scope, self.wanted, self.placed) = (scope, wanted, placed);
        }
        written
    }

    pub fn pick(&mut self, ty: Type, access: Access) -> Option<Use> {
        self.body.scope.pick(&mut self.rng, ty, access)
    }

    /// Writes something whose variables, pins and jumps end with it.
    pub fn nested<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, jumps, returns) = (self.body.scope.clone(), self.body.jumps.clone(), self.body.returns);
        self.body.depth += 1;
        let written = write(self);
        self.body.depth -= 1;
        self.body.scope.close(&outer);
        (self.body.jumps, self.body.returns) = (jumps, returns);
        written
    }

    pub fn holding<T>(&mut self, loans: &Loans, write: impl FnOnce(&mut Self) -> T) -> T {
        self.nested(|d| {
            d.body.scope.hold(loans);
            write(d)
        })
    }

    /// Writes the body of a closure.
    pub fn enclosed<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        self.nested(|d| {
            d.body.scope.pin();
            (d.body.jumps, d.body.returns) = (Vec::new(), None);
            write(d)
        })
    }

    /// Writes two branches, of which one runs.
    pub fn either<A, B>(&mut self, first: impl FnOnce(&mut Self) -> A, second: impl FnOnce(&mut Self) -> B) -> (A, B) {
        let before = self.body.scope.clone();
        let first = self.nested(first);
        let after_first = std::mem::replace(&mut self.body.scope, before);
        let second = self.nested(second);
        self.body.scope.join(&after_first);
        (first, second)
    }

    /// Declares the parts of a node, and gives the numbers of its children.
    pub fn open(&mut self, access: Access, loans: &Loans) -> (Opening, Vec<usize>) {
        let opening = self.species.open(&self.fresh("n"), access);
        let scope = &mut self.body.scope;
        scope.declare(&opening.key, Type::Key, access, loans);
        let children = opening.children.iter().map(|child| scope.declare(child, Type::Tree, access, loans)).collect();
        (opening, children)
    }

    /// Adds an item to the module, unless one that starts with the same `head` is there.
    pub fn define(&mut self, head: &str, item: impl FnOnce(&mut Self) -> String) {
        if !self.inside.iter().any(|known| known.contains(head)) {
            let item = item(self);
            self.inside.push(item);
        }
    }

    /// The arguments that every mark needs.
    pub fn model(&self) -> &'static str {
        if self.counts_calls { "" } else { "cost = \"ticks\"" }
    }

    /// The attribute of a helper, where it needs one, and now and then where it does not.
    pub fn helper_mark(&mut self) -> String {
        let is_marked = self.form == Form::Free || self.chance(10);
        if is_marked { format!("‹#[amortised({})] ›", self.model()) } else { String::new() }
    }
}
