//! A core function under construction: a tree of expressions with a hole for each live state.

use super::value::{State, Value};
use super::{At, Lowerer};
use crate::language::{self, Expr, ExprId, Function, FunctionId, Key, Tags, Var};
use crate::source::types::Kind;

#[derive(Default)]
pub struct Draft {
    pub header: Function,
    pub body: Vec<Option<Expr>>,
    pub parents: Vec<ExprId>,
}

impl Draft {
    pub fn hole(&mut self, parent: ExprId) -> ExprId {
        self.body.push(None);
        self.parents.push(parent);
        self.body.len() - 1
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn draft(&mut self, function: FunctionId) -> &mut Draft {
        self.work.drafts.entry(function).or_default()
    }

    pub(super) fn new_function(&mut self) -> FunctionId {
        self.program.functions.push(Function::default());
        self.program.functions.len() - 1
    }

    /// Moves the state to the start of an empty body of `function`.
    pub(super) fn begin(&mut self, state: &mut State<'a>, function: FunctionId) {
        let draft = self.draft(function);
        *draft = Draft::default();
        (state.function, state.hole, state.anchor) = (function, draft.hole(0), 0);
        state.shapes.clear();
        state.tags.clear();
    }

    pub(super) fn var(&mut self) -> Var {
        self.work.names.push(String::new());
        self.work.names.len() - 1
    }

    pub(super) fn serial(&mut self) -> usize {
        self.work.serial += 1;
        self.work.serial
    }

    pub(super) fn unknown(&mut self, kind: Kind) -> Value<'a> {
        Value::Key(Key::Var(self.var()), kind)
    }

    /// Ends this way through the body.
    pub(super) fn finish(&mut self, state: &State<'a>, expr: Expr) {
        self.draft(state.function).body[state.hole] = Some(expr);
    }

    pub(super) fn emit(&mut self, state: &mut State<'a>, step: language::Step, at: At<'a>) {
        use language::Step::{Call, Count, Tick, Walk};
        let costs = matches!(step, Call { .. } | Count | Tick(_) | Walk(_));
        let site = if costs { self.site(at) } else { None };
        let next = self.draft(state.function).hole(state.hole);
        self.finish(state, Expr::Let { step, next, site });
        state.hole = next;
        if costs {
            state.anchor = next;
        }
    }

    /// Emits a step that makes a loop around it a counted one.
    pub(super) fn charge(&mut self, state: &mut State<'a>, step: language::Step, at: At<'a>) {
        self.work.touches += 1;
        self.emit(state, step, at);
    }

    /// Emits a branch. `state` takes the first side, and the state returned takes the second.
    pub(super) fn fork(&mut self, state: &mut State<'a>, branch: impl FnOnce(ExprId, ExprId) -> Expr) -> State<'a> {
        let draft = self.draft(state.function);
        let (first, second) = (draft.hole(state.hole), draft.hole(state.hole));
        self.finish(state, branch(first, second));
        state.hole = first;
        State { hole: second, ..state.clone() }
    }

    /// The states in which the key's tag is among `yes`, and among `no`.
    pub(super) fn test_tag(
        &mut self,
        mut state: State<'a>,
        key: &Key,
        yes: Tags,
        no: Tags,
        at: At<'a>,
    ) -> [Option<State<'a>>; 2] {
        let possible = match key {
            Key::Tag(tag) => 1 << tag,
            _ => state.tags.iter().rev().find(|known| known.0 == *key).map_or(Tags::MAX, |known| known.1),
        };
        let (yes, no) = (yes & possible, no & possible);
        if yes == 0 || no == 0 {
            return if yes == 0 { [None, Some(state)] } else { [Some(state), None] };
        }
        let site = self.site(at);
        let mut other =
            self.fork(&mut state, |then, otherwise| Expr::If { key: key.clone(), yes, no, then, otherwise, site });
        state.tags.push((key.clone(), yes));
        other.tags.push((key.clone(), no));
        [Some(state), Some(other)]
    }

    /// A branch that may go either way. `state` takes the first side.
    pub(super) fn either_way(&mut self, state: &mut State<'a>, at: At<'a>) -> State<'a> {
        let (key, site) = (Key::Var(self.var()), self.site(at));
        self.fork(state, |then, otherwise| Expr::If {
            key,
            yes: language::TRUE,
            no: language::FALSE,
            then,
            otherwise,
            site,
        })
    }
}
