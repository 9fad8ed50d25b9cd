//! The parts of a derivation that depend on no annotation: each function's paths and size facts.
//! They are found once, and serve every signature that is tried.

use super::cone::Cone;
use super::explore::{self, Strategy};
use super::path::{Action, Event, Forest, Path, Shape};
use super::route::{Room, Route};
use super::sizes::{self, SizeFacts};
use crate::collections::{CollectVec, OrderBy, SortedMap, distinct};
use crate::language::{FunctionId, Program, Role};
use crate::limits::Limit;
use crate::linear::Linear;
use crate::rational::Rational;
use std::rc::Rc;

const WIDE: usize = 100;

/// What a goal's paths run through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Body(FunctionId),
    /// One free call of the function. It shows that the signature used for calls implies the goal's.
    Entry(FunctionId),
}

pub struct Derivation<'p> {
    pub program: &'p Program,
    pub route: Route,
    reached: SortedMap<FunctionId, Vec<FunctionId>>,
    /// For each function that has been prepared as a root.
    pub(super) rooms: SortedMap<FunctionId, Room>,
    /// Paths with both sides of each coin, and with one side.
    paired: SortedMap<Subject, Rc<[Path]>>,
    single: SortedMap<FunctionId, Rc<[Path]>>,
    cones: SortedMap<Subject, Rc<[Cone]>>,
    pub sizes: SizeFacts,
}

impl Subject {
    pub fn function(self) -> FunctionId {
        let (Self::Body(function) | Self::Entry(function)) = self;
        function
    }
}

impl<'p> Derivation<'p> {
    pub fn new(program: &'p Program, route: Route) -> Self {
        let (reached, rooms, paired, single, cones, sizes) = Default::default();
        Self { program, route, reached, rooms, paired, single, cones, sizes }
    }

    /// Does the work for `root` and everything that it calls.
    pub fn prepare(&mut self, root: FunctionId) -> Result<(), Limit> {
        if self.rooms.contains_key(&root) {
            return Ok(());
        }
        let (mut functions, room) = (self.program.reached(root), self.route.room(self.program, root));
        functions.push(root);
        for &function in &functions {
            self.reached.get_or_insert_with(function, || self.program.reached(function));
        }
        // A callee outside a function's group reaches fewer functions, counting itself.
        functions.order_by(|&f| self.reached[&f].len() + usize::from(!self.is_recursive(f)));
        for function in functions {
            if self.sizes.contains_key(&function) || (function != root && self.is_inlined(function)) {
                continue;
            }
            let inner = &self.program.functions[function];
            if inner.body.is_empty() || inner.settled.is_some() {
                self.sizes
                    .insert(function, inner.settled.iter().flat_map(|settled| settled.sizes.clone()).collect_vec());
                continue;
            }
            let mut group = self.reached[&function].clone();
            group.retain(|&other| other != function && self.calls(other, function) && !self.is_inlined(other));
            group.push(function);
            let done = self.prepare_group(&group, room.paths);
            if done.is_err() {
                group.iter().for_each(|member| drop(self.sizes.remove(member)));
                return done;
            }
        }
        self.rooms.insert(root, room);
        Ok(())
    }

    fn prepare_group(&mut self, group: &[FunctionId], most: usize) -> Result<(), Limit> {
        for &member in group {
            let paired = self.explore(member, true, most)?;
            let single =
                if self.program.tosses_coins(member) { self.explore(member, false, most)? } else { paired.clone() };
            self.paired.insert(Subject::Body(member), paired);
            self.paired.insert(Subject::Entry(member), self.entry(member));
            self.single.insert(member, single);
        }
        let members = group.iter().map(|f| (*f, &self.program.functions[*f], &*self.single[f])).collect_vec();
        sizes::infer(&members, &mut self.sizes)
    }

    fn explore(&self, function: FunctionId, pair_coins: bool, most: usize) -> Result<Rc<[Path]>, Limit> {
        let scale =
            |callee: FunctionId| self.program.functions[callee].stated.is_some() && !self.calls(callee, function);
        let marked = self.program.functions.iter().filter(|_| self.route == Route::Counting);
        let flags = distinct(marked.flat_map(|function| &function.marks).map(|mark| mark.field));
        let (merge, flags) = (self.route.merges(), &flags);
        let strategy =
            Strategy { inline: &|callee| self.is_inlined(callee), scale: &scale, pair_coins, merge, flags, most };
        Ok(explore::paths(self.program, function, &strategy)?.into())
    }

    fn entry(&self, callee: FunctionId) -> Rc<[Path]> {
        let function = &self.program.functions[callee];
        let arguments = function.trees.len();
        let forms = function.trees.iter().map(|tree| tree.1).chain(function.results.iter().copied()).collect_vec();
        let path = |results: Option<Vec<usize>>| {
            let count = arguments + results.as_ref().map_or(0, Vec::len);
            let call =
                Action::Call { callee, scale: None, arguments: (0..arguments).collect_vec(), results: results.clone() };
            let actions = [call].into_iter().chain(results.map(Action::Return));
            Path {
                arguments,
                events: actions
                    .map(|action| Event { action, weight: Rational::ONE, site: function.site })
                    .collect_vec(),
                forest: Forest {
                    shapes: vec![Shape::Unknown; count],
                    sizes: (0..count).map(Linear::size).collect_vec(),
                    flags: Vec::new(),
                },
                nonempty: (0..count).filter(|&tree| forms[tree].nonempty).collect_vec(),
                origins: function.trees.iter().map(|tree| (callee, tree.0)).collect_vec(),
            }
        };
        Rc::new([path(Some((arguments..forms.len()).collect_vec())), path(None)])
    }

    pub fn calls(&self, caller: FunctionId, callee: FunctionId) -> bool {
        self.reached[&caller].binary_search(&callee).is_ok()
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.calls(function, function)
    }

    fn is_inlined(&self, function: FunctionId) -> bool {
        self.route.inlines(&self.program.functions[function], self.is_recursive(function))
    }

    /// Whether inlining has multiplied the paths of `root`, so that signatures for its callees would be cheaper.
    pub fn is_wide(&self, root: FunctionId) -> bool {
        let is_helper =
            |&callee: &FunctionId| self.is_inlined(callee) && self.program.functions[callee].role != Role::Join;
        self.route == Route::Exact
            && self.paired.get(&Subject::Body(root)).is_some_and(|paths| paths.len() > WIDE)
            && self.reached[&root].iter().any(is_helper)
    }

    pub fn paths(&self, subject: Subject) -> Rc<[Path]> {
        self.paired[&subject].clone()
    }

    /// The paths on which a function's size facts must hold. A function without a body has none to show.
    pub fn size_paths(&self, function: FunctionId) -> Option<&[Path]> {
        self.single.get(&function).map(|paths| &**paths)
    }

    /// The sizes that each of the subject's paths allows.
    pub fn cones(&mut self, subject: Subject) -> Result<Rc<[Cone]>, Limit> {
        if !self.cones.contains_key(&subject) {
            let cones = self.paired[&subject].iter().map(|path| sizes::cone(path, &self.sizes)).try_collect_vec()?;
            self.cones.insert(subject, cones.into());
        }
        Ok(self.cones[&subject].clone())
    }
}
