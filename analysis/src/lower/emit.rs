//! The core program under construction.

use super::draft::Draft;
use super::value::{CellId, Parts, State, Value};
use crate::collections::{Map, PushAll, Set, SortedMap};
use crate::language::{self, Expr, ExprId, FALSE, Function, FunctionId, Key, Step, TRUE, Tags, Var, lift, simplify};
use crate::source::Site;

#[derive(Default)]
pub struct Emitter<'a> {
    pub program: language::Program,
    pub sites: Vec<Site<'a>>,
    /// The user's call that stands for whatever happens in the library.
    pub origin: Option<Site<'a>>,
    /// The user's name for each variable of the function that is being lowered, and of its loops.
    pub names: Vec<String>,
    /// The trees that are nodes wherever they are in scope.
    pub nodes: Set<Var>,
    /// The families of the trees that were cloned with a `Clone` that may change their fields.
    pub altered: Vec<usize>,
    /// For a tree that a block binds, an older one of the same shape.
    originals: Map<Var, Var>,
    drafts: SortedMap<FunctionId, Draft>,
    cells: usize,
}

/// The states on the two sides of a test, where each can happen.
pub type Sides<'a> = [Option<State<'a>>; 2];

pub fn decided(state: State, holds: bool) -> Sides {
    if holds { [Some(state), None] } else { [None, Some(state)] }
}

impl<'a> Emitter<'a> {
    /// Forgets the drafts, for the next function.
    pub fn reset(&mut self) {
        (self.origin, self.names, self.nodes, self.originals, self.drafts) = Default::default();
    }

    pub fn visible(&self, site: Site<'a>) -> Site<'a> {
        self.origin.filter(|_| site.within.is_library()).unwrap_or(site)
    }

    pub fn site(&mut self, site: Site<'a>) -> language::Site {
        self.sites.push(self.visible(site));
        Some(self.sites.len() - 1)
    }

    pub fn draft(&mut self, function: FunctionId) -> &mut Draft {
        self.drafts.get_or_default(function)
    }

    pub fn new_function(&mut self) -> FunctionId {
        self.program.functions.push(Function::default());
        self.program.functions.len() - 1
    }

    /// Moves the state to the start of an empty body of `function`.
    pub fn begin(&mut self, state: &mut State<'a>, function: FunctionId) {
        let draft = self.draft(function);
        *draft = Draft::default();
        (state.function, state.hole) = (function, draft.hole(0));
        state.start_afresh();
    }

    pub fn var(&mut self, name: &str) -> Var {
        self.names.push(name.to_owned());
        self.names.len() - 1
    }

    /// Notes that a tree has the shape of an older one, and gives it the same name.
    pub fn copy_of(&mut self, tree: Var, original: Var) {
        self.originals.insert(tree, original);
        self.names[tree] = self.names[original].clone();
    }

    pub fn is_node(&self, state: &State<'a>, tree: Var) -> bool {
        self.nodes.contains(&tree) || state.parts(tree).flatten().is_some()
    }

    pub fn original(&self, tree: Var) -> Var {
        self.originals.get(&tree).copied().unwrap_or(tree)
    }

    pub fn unknown(&mut self) -> Value<'a> {
        Value::Key(Key::Var(self.var("")))
    }

    /// A cell that is no local's.
    pub fn new_cell(&mut self) -> CellId {
        self.cells += 1;
        CellId { depth: 0, local: self.cells }
    }

    /// Ends this way through the body.
    pub fn finish(&mut self, state: &State<'a>, expr: Expr) {
        self.draft(state.function).body[state.hole] = Some(expr);
    }

    pub fn emit(&mut self, state: &mut State<'a>, step: Step, site: Option<Site<'a>>) {
        let is_wall = matches!(step, Step::Call { .. } | Step::Walk(_));
        let is_barrier = matches!(step, Step::Count | Step::Tick(_) | Step::Rekey { .. });
        let (site, next) = (site.and_then(|site| self.site(site)), self.draft(state.function).hole(state.hole));
        self.finish(state, Expr::Let { step, next, site });
        state.hole = next;
        if is_wall {
            state.raise_wall();
        } else if is_barrier {
            state.anchor = next;
        }
    }

    /// A new key that equals another for now.
    pub fn copy(&mut self, state: &mut State<'a>, from: Key) -> Key {
        let to = self.var("");
        self.emit(state, Step::Copy { to, from }, None);
        Key::Var(to)
    }

    pub fn leaf(&mut self, state: &mut State<'a>) -> Var {
        let to = self.var("");
        self.emit(state, Step::Leaf { to }, None);
        to
    }

    /// Emits a branch. `state` takes the first side, and the state returned takes the second.
    pub fn fork(&mut self, state: &mut State<'a>, branch: impl FnOnce(ExprId, ExprId) -> Expr) -> State<'a> {
        let draft = self.draft(state.function);
        let (first, second) = (draft.hole(state.hole), draft.hole(state.hole));
        self.finish(state, branch(first, second));
        state.hole = first;
        State { hole: second, ..state.clone() }
    }

    /// The states in which the key's tag is among `yes`, and among `no`.
    pub fn test_tag(&mut self, mut state: State<'a>, key: &Key, (yes, no): (Tags, Tags), site: Site<'a>) -> Sides<'a> {
        let possible = match key {
            &Key::Is(ref inner, when_true, when_false) if yes != 0 && no != 0 => {
                return self.test_tag(
                    state,
                    inner,
                    if yes == TRUE { (when_true, when_false) } else { (when_false, when_true) },
                    site,
                );
            }
            _ => state.possible(key),
        };
        let (yes, no) = (yes & possible, no & possible);
        if yes == 0 || no == 0 {
            return decided(state, yes != 0);
        }
        let site = self.site(site);
        let mut other =
            self.fork(&mut state, |then, otherwise| Expr::If { key: key.clone(), yes, no, then, otherwise, site });
        state.tags.push((key.clone(), yes));
        other.tags.push((key.clone(), no));
        [Some(state), Some(other)]
    }

    pub fn either_way(&mut self, state: State<'a>, site: Site<'a>) -> Sides<'a> {
        let key = Key::Var(self.var(""));
        self.test_tag(state, &key, (TRUE, FALSE), site)
    }

    /// The states in which the tree is a node, and a leaf.
    pub fn test_tree(&mut self, mut state: State<'a>, tree: Var, site: Site<'a>) -> Sides<'a> {
        if let Some(known) = state.parts(tree) {
            return decided(state, known.is_some());
        }
        let (left, key, right, site) = (self.var(""), self.var(""), self.var(""), self.site(site));
        let mut full = self.fork(&mut state, |leaf, node| Expr::Match { tree, leaf, left, key, right, node, site });
        state.matched.push((tree, None));
        full.matched.push((tree, Some((left, key, right))));
        [Some(full), Some(state)]
    }

    /// The parts of a tree that its type or a live loan makes a node, or none of one that its type makes a leaf.
    pub fn assume(&mut self, state: &mut State<'a>, tree: Var, is_node: bool, site: Site<'a>) -> Option<Parts> {
        // A join can lose what made this way impossible. It then ends here, in `absurd`.
        if is_node && state.parts(tree) == Some(None) {
            state.matched.retain(|matched| matched.0 != tree);
        }
        if state.parts(tree).is_none() {
            let [node, leaf] = self.test_tree(std::mem::take(state), tree, site);
            let (kept, other) = if is_node { (node, leaf) } else { (leaf, node) };
            other.iter().for_each(|other| self.finish(other, Expr::Absurd));
            *state = kept.unwrap_or_default();
        }
        state.parts(tree).flatten()
    }

    /// Moves the drafts of a function and its loops into the program, unless one is not complete.
    pub fn install(&mut self, id: FunctionId) -> Option<()> {
        let (mut own, mut finished, mut cuts) = (vec![id], Vec::new(), Vec::new());
        while let Some(draft) = own.get(finished.len()).and_then(|next| self.drafts.remove(next)) {
            let mut function = Function {
                body: draft.body.into_iter().collect::<Option<_>>()?,
                names: self.names.clone(),
                ..draft.header
            };
            function.is_closed().then_some(())?;
            for callee in function.callees().filter(|callee| self.drafts.contains_key(callee)) {
                own.push_all((!own.contains(&callee)).then_some(callee));
            }
            finished.push(function);
            cuts.push(draft.cuts);
        }
        own.iter().zip(finished).for_each(|(&id, function)| self.program.functions[id] = function);
        simplify::trim_loops(&mut self.program, &own);
        own.iter().zip(cuts).for_each(|(&id, cuts)| lift::lift(&mut self.program, id, &cuts));
        Some(())
    }
}
