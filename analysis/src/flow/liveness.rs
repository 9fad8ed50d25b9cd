//! Liveness, by backward data flow. Each local gets a [`Statement::Dead`] where it stops being live.
//!
//! A loan lives as long as a live local holds it, so lowering never reads a `&mut` whose borrow has ended.

use super::body::{Label, LocalId, Rvalue, Statement};
use crate::collections::{CollectVec, PushAll};

/// A sorted list. Few locals are live at once.
type Live = Vec<LocalId>;

fn add(live: &mut Live, local: LocalId) {
    if let Err(at) = live.binary_search(&local) {
        live.insert(at, local);
    }
}

fn dead<'a>(before: &[LocalId], after: &Live) -> Option<Statement<'a>> {
    let dead = before.iter().copied().filter(|local| after.binary_search(local).is_err()).collect_vec();
    (!dead.is_empty()).then_some(Statement::Dead(dead))
}

struct Analysis {
    /// What is live after each block and loop around.
    exits: Vec<(Label, Live)>,
    /// False while the fixed point of a loop is being found.
    inserts: bool,
}

pub fn insert_deaths(statements: &mut Vec<Statement>, parameters: &[LocalId], result: LocalId) {
    let live = Analysis { exits: Vec::new(), inserts: true }.block(statements, vec![result]);
    statements.splice(..0, dead(parameters, &live));
}

impl Analysis {
    /// What is live before the statements, given what is live after them.
    fn block(&mut self, statements: &mut Vec<Statement>, mut live: Live) -> Live {
        let mut backwards = Vec::with_capacity(statements.len() * 2);
        for mut statement in std::mem::take(statements).into_iter().rev() {
            let (defined, used) = match &mut statement {
                Statement::Call(result, _, arguments, _) => (Some(*result), arguments.clone()),
                Statement::Assign(target, value, _) => {
                    let mut used = match value {
                        Rvalue::Move(place) | Rvalue::Copy(place) | Rvalue::Share(place) | Rvalue::Borrow(place) => {
                            vec![place.local]
                        }
                        Rvalue::Build(_, fields) => fields.clone(),
                        Rvalue::Number(_) | Rvalue::Unknown | Rvalue::Function(_) => Vec::new(),
                    };
                    used.push_all((!target.path.is_empty()).then_some(target.local));
                    (target.path.is_empty().then_some(target.local), used)
                }
                other => {
                    live = self.control(other, live);
                    (None, Vec::new())
                }
            };
            let named = used.iter().copied().chain(defined).collect_vec();
            backwards.push_all(dead(&named, &live).filter(|_| self.inserts));
            backwards.push(statement);
            live.retain(|&local| Some(local) != defined);
            used.into_iter().for_each(|local| add(&mut live, local));
        }
        backwards.reverse();
        *statements = backwards;
        live
    }

    fn control(&mut self, statement: &mut Statement, after: Live) -> Live {
        let tested = statement.places().first().map(|(place, _)| place.local);
        match statement {
            Statement::Exit(label) => {
                self.exits.iter().rev().find(|exit| exit.0 == *label).map(|exit| exit.1.clone()).unwrap_or_default()
            }
            Statement::Stop(_) => Live::new(),
            Statement::Switch(switch) => {
                let sides = [self.block(&mut switch.then, after.clone()), self.block(&mut switch.otherwise, after)];
                let mut before = sides[0].clone();
                sides[1].iter().copied().chain(tested).for_each(|local| add(&mut before, local));
                for (side, live) in
                    [&mut switch.then, &mut switch.otherwise].into_iter().zip(&sides).filter(|_| self.inserts)
                {
                    side.splice(..0, dead(&before, live));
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
