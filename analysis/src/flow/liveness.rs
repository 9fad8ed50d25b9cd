//! Liveness, by backward data flow. Each local gets a [`Statement::Dead`] where it stops being live.
//!
//! A loan lives as long as a live local holds it, so lowering never reads a `&mut` whose borrow has ended.

use super::body::{Label, LocalId, Rvalue, Statement};
use crate::collections::PushAll;

/// A sorted list. Few locals are live at once.
type Live = Vec<LocalId>;

/// Where the local is, or else where it belongs. Unoptimised, this beats a binary search.
fn search(live: &[LocalId], local: LocalId) -> Result<usize, usize> {
    let mut at = 0;
    while at < live.len() && live[at] < local {
        at += 1;
    }
    if at < live.len() && live[at] == local { Ok(at) } else { Err(at) }
}

fn add(live: &mut Live, local: LocalId) {
    if let Err(at) = search(live, local) {
        live.insert(at, local);
    }
}

fn dead<'a>(before: &[LocalId], after: &[LocalId]) -> Option<Statement<'a>> {
    let mut dead = Vec::new();
    for &local in before {
        if search(after, local).is_err() {
            dead.push(local);
        }
    }
    if dead.is_empty() { None } else { Some(Statement::Dead(dead)) }
}

fn prepend<'a>(statements: &mut Vec<Statement<'a>>, first: Option<Statement<'a>>) {
    if let Some(first) = first {
        statements.insert(0, first);
    }
}

/// Lists the locals that a statement reads, and gives the one that it assigns whole.
fn operands(statement: &Statement, used: &mut Vec<LocalId>) -> Option<LocalId> {
    match statement {
        Statement::Call(result, _, arguments, _) => {
            used.extend_from_slice(arguments);
            Some(*result)
        }
        Statement::Assign(target, value, _) => {
            match value {
                Rvalue::Move(place) | Rvalue::Copy(place) | Rvalue::Share(place) | Rvalue::Borrow(place) => {
                    used.push(place.local)
                }
                Rvalue::Build(_, fields) => used.extend_from_slice(fields),
                Rvalue::Number(_) | Rvalue::Unknown | Rvalue::Function(_) => {}
            }
            if target.path.is_empty() {
                return Some(target.local);
            }
            used.push(target.local);
            None
        }
        _ => None,
    }
}

struct Analysis {
    /// What is live after each block and loop around.
    exits: Vec<(Label, Live)>,
    /// False while the fixed point of a loop is being found.
    inserts: bool,
}

pub fn insert_deaths(statements: &mut Vec<Statement>, parameters: &[LocalId], result: LocalId) {
    let live = Analysis { exits: Vec::new(), inserts: true }.block(statements, vec![result]);
    prepend(statements, dead(parameters, &live));
}

impl Analysis {
    /// What is live before the statements, given what is live after them.
    fn block(&mut self, statements: &mut Vec<Statement>, mut live: Live) -> Live {
        let (mut backwards, mut named) = (Vec::with_capacity(statements.len() * 2 + 1), Vec::new());
        while let Some(mut statement) = statements.pop() {
            named.clear();
            let (defined, used) = (operands(&statement, &mut named), named.len());
            live = self.control(&mut statement, live);
            named.push_all(defined);
            if self.inserts
                && let Some(dead) = dead(&named, &live)
            {
                backwards.push(dead);
            }
            backwards.push(statement);
            if let Some(local) = defined
                && let Ok(at) = search(&live, local)
            {
                live.remove(at);
            }
            for &local in &named[..used] {
                add(&mut live, local);
            }
        }
        backwards.reverse();
        *statements = backwards;
        live
    }

    fn control(&mut self, statement: &mut Statement, after: Live) -> Live {
        let tested =
            if let Statement::Switch(_) = statement { statement.places().first().map(|it| it.0.local) } else { None };
        match statement {
            Statement::Exit(label) => {
                self.exits.iter().rev().find(|exit| exit.0 == *label).map(|exit| exit.1.clone()).unwrap_or_default()
            }
            Statement::Stop(_) => Live::new(),
            Statement::Switch(switch) => {
                let sides = [self.block(&mut switch.then, after.clone()), self.block(&mut switch.otherwise, after)];
                let mut before = sides[0].clone();
                for local in sides[1].iter().copied().chain(tested) {
                    add(&mut before, local);
                }
                for (side, live) in
                    [&mut switch.then, &mut switch.otherwise].into_iter().zip(&sides).filter(|_| self.inserts)
                {
                    prepend(side, dead(&before, live));
                }
                before
            }
            Statement::Block(label, body) => {
                self.exits.push((*label, after.clone()));
                let before = self.block(body, after);
                self.exits.pop();
                before
            }
            // What one round needs is all that any needs.
            Statement::Loop(repeat) => {
                self.exits.push((repeat.label, after));
                let inserts = std::mem::replace(&mut self.inserts, false);
                let head = self.block(&mut repeat.body, Live::new());
                self.inserts = inserts;
                if inserts {
                    self.block(&mut repeat.body, head.clone());
                }
                self.exits.pop();
                head
            }
            _ => after,
        }
    }
}
