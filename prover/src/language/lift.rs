//! Makes functions of the points where many ways meet, so that each can have a signature.
//!
//! What follows such a block becomes a [`Role::Join`] over the variables that it uses, and each jump a last call.

use super::{Expr, ExprId, Form, Function, FunctionId, Key, KeyParameter, Program, Role, Site, Step, Var};
use crate::collections::{CollectVec, Map, PushAll, Set, SortedMap, distinct};

/// A block to lift. From what follows it, jumps leave only for cuts with greater labels.
#[derive(Clone)]
pub struct Cut {
    pub label: Var,
    pub site: Site,
    /// The trees that are known to be nodes after the block.
    pub nodes: Vec<Var>,
}

/// The function for a cut. Its parameters are the block's variables, and then those that it takes from around it.
struct Lifted {
    id: FunctionId,
    trees: Vec<Var>,
    keys: Vec<Var>,
}

#[derive(Clone, Copy)]
enum Use {
    Binds,
    Tree,
    Key,
}

pub fn lift(program: &mut Program, id: FunctionId, cuts: &[Cut]) {
    if cuts.is_empty() {
        return;
    }
    let whole = std::mem::take(&mut program.functions[id]);
    let returned = |expr: &Expr| if let Expr::Return { keys, .. } = expr { Some(keys.len()) } else { None };
    let mut lifter =
        Lifter { whole: &whole, returned: whole.body.iter().find_map(returned).unwrap_or(0), lifted: SortedMap::new() };
    for cut in cuts.iter().rev() {
        let is_it = |expr: &&Expr| matches!(expr, Expr::Block { label, .. } if *label == cut.label);
        let Some(Expr::Block { trees, keys, next, .. }) = whole.body.iter().find(is_it) else { continue };
        let mut join = lifter.extract(*next);
        let [mut outer_trees, mut outer_keys] = free_variables(&mut join.body);
        outer_trees.retain(|var| !trees.contains(var));
        // A later key that nothing binds is not known before the cut.
        outer_keys.retain(|var| !keys.contains(var) && *var < cut.label);
        let form = |&var: &Var| (var, Form { nonempty: cut.nodes.contains(&var), ..Form::default() });
        join.trees = trees.iter().chain(&outer_trees).map(form).collect_vec();
        join.keys = keys.iter().chain(&outer_keys).map(|&var| KeyParameter { var, variants: 0 }).collect_vec();
        (join.name, join.site, join.role) = ("rest".to_owned(), cut.site, Role::Join);
        lifter.lifted.insert(cut.label, Lifted { id: program.functions.len(), trees: outer_trees, keys: outer_keys });
        program.functions.push(lifter.renumbered(join));
    }
    let Function { trees, keys, body, names, .. } =
        lifter.renumbered(Function { trees: whole.trees.clone(), keys: whole.keys.clone(), ..lifter.extract(0) });
    program.functions[id] = Function { trees, keys, body, names, ..whole };
}

struct Lifter<'a> {
    whole: &'a Function,
    /// The number of keys that it returns.
    returned: usize,
    lifted: SortedMap<Var, Lifted>,
}

impl Lifter<'_> {
    /// A function of the expressions from `start` up to the cuts that have been lifted.
    fn extract(&self, start: ExprId) -> Function {
        let (mut body, mut pending, mut fresh) = (vec![Expr::Absurd], vec![(start, 0)], self.whole.names.len()..);
        while let Some((from, to)) = pending.pop() {
            let mut expr = self.whole.body[from].clone();
            match expr {
                Expr::Block { label, body: inner, .. } if self.lifted.contains_key(&label) => pending.push((inner, to)),
                Expr::Jump { label, mut trees, mut keys } if self.lifted.contains_key(&label) => {
                    let join = &self.lifted[&label];
                    trees.extend_from_slice(&join.trees);
                    keys.push_all(join.keys.iter().map(|&var| Key::Var(var)));
                    let to_trees = fresh.by_ref().take(self.whole.results.len()).collect_vec();
                    let to_keys = fresh.by_ref().take(self.returned).collect_vec();
                    let results = to_keys.iter().map(|&var| Key::Var(var)).collect_vec();
                    body.push(Expr::Return { trees: to_trees.clone(), keys: results, site: None });
                    let step = Step::Call { function: join.id, trees, keys, to_trees, to_keys };
                    body[to] = Expr::Let { step, next: body.len() - 1, site: None };
                }
                _ => {
                    for successor in expr.successors_mut() {
                        pending.push((std::mem::replace(successor, body.len()), body.len()));
                        body.push(Expr::Absurd);
                    }
                    body[to] = expr;
                }
            }
        }
        Function { body, results: self.whole.results.clone(), ..Function::default() }
    }

    /// The function with its variables numbered from 0. A run carries a place for each.
    fn renumbered(&self, mut function: Function) -> Function {
        let (mut numbers, mut names) = (Map::default(), Vec::new());
        let mut renumber = |var: &mut Var, _| {
            *var = *numbers.entry(*var).or_insert_with(|| {
                names.push(self.whole.names.get(*var).map_or("result", String::as_str).to_owned());
                names.len() - 1
            });
        };
        function.trees.iter_mut().for_each(|tree| renumber(&mut tree.0, Use::Binds));
        function.keys.iter_mut().for_each(|key| renumber(&mut key.var, Use::Binds));
        function.body.iter_mut().for_each(|expr| variables(expr, &mut renumber));
        Function { names, ..function }
    }
}

/// The trees and the keys that a body uses and does not bind.
fn free_variables(body: &mut [Expr]) -> [Vec<Var>; 2] {
    let mut found: [Set<Var>; 3] = Default::default();
    body.iter_mut().for_each(|expr| variables(expr, &mut |var, how| found[how as usize].insert(*var, ())));
    [Use::Tree, Use::Key].map(|how| {
        distinct(found[how as usize].iter().map(|used| used.0).filter(|var| !found[Use::Binds as usize].contains(var)))
    })
}

/// Visits every variable of one expression. A label counts as bound wherever it stands.
fn variables(expr: &mut Expr, visit: &mut dyn FnMut(&mut Var, Use)) {
    expr.tree_uses().into_iter().for_each(|var| visit(var, Use::Tree));
    let (bound, mut keys): (Vec<&mut Var>, Vec<&mut Key>) = match expr {
        Expr::Let { step, .. } => match step {
            Step::Leaf { to } | Step::Rekey { to, .. } => (vec![to], Vec::new()),
            Step::Node { to, key, .. } | Step::Copy { to, from: key } => (vec![to], vec![key]),
            Step::Call { keys, to_trees, to_keys, .. } => {
                (to_trees.iter_mut().chain(to_keys).collect_vec(), keys.iter_mut().collect_vec())
            }
            Step::Compute { to, operands, .. } => (vec![to], operands.iter_mut().collect_vec()),
            Step::Compare { to, by, left, right, .. } => (vec![to], by.iter_mut().chain([left, right]).collect_vec()),
            Step::Forget | Step::Count | Step::Tick(_) | Step::Walk(_) => return,
        },
        Expr::Match { left, key, right, .. } => (vec![left, key, right], Vec::new()),
        Expr::If { key, .. } => (Vec::new(), vec![key]),
        Expr::Block { label, trees, keys, .. } => {
            (trees.iter_mut().chain(keys).chain([label]).collect_vec(), Vec::new())
        }
        Expr::Jump { label, keys, .. } => (vec![label], keys.iter_mut().collect_vec()),
        Expr::Return { keys, .. } => (Vec::new(), keys.iter_mut().collect_vec()),
        Expr::Coin { .. } | Expr::Abort { .. } | Expr::Absurd => return,
    };
    bound.into_iter().for_each(|var| visit(var, Use::Binds));
    while let Some(key) = keys.pop() {
        match key {
            Key::Var(var) => visit(var, Use::Key),
            Key::Record(fields) => keys.push_all(fields),
            Key::Field(inner, _) | Key::Is(inner, ..) => keys.push(inner),
            Key::Number(_) | Key::Tag(_) => {}
        }
    }
}
