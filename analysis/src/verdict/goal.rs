//! What the attribute on one function asks for.

use super::Fault;
use super::scopes::{Scopes, hidden_trees, place};
use crate::annotation;
use crate::collections::{CollectVec, PushAll, distinct};
use crate::flow::{Program, definition};
use crate::language::{Function, FunctionId};
use crate::lower::Functions;
use crate::potential::{Potential, Signature};
use crate::source::{Arguments, Def, Site};
use crate::typing::Types;
use syn::LitStr;

pub struct Goal<'a> {
    pub def: Def<'a>,
    pub id: FunctionId,
    pub arguments: Arguments,
    pub scopes: Scopes<'a>,
    pub stated: Option<Signature>,
    /// A `result` that is stated without a `pot`.
    pub result: Option<Potential>,
    /// What is wrong with the annotation or the signature.
    pub(super) fault: Option<Fault<'a>>,
}

/// Puts each marked function's annotation on its core function. Those that are not among the goals are added.
pub(super) fn attach_all<'a>(flow: &Program<'_, 'a>, functions: &mut Functions<'a>, goals: &mut Vec<Goal<'a>>) {
    for index in 0..functions.lowered.len() {
        let (instance, id) = (functions.lowered[index].instance, functions.lowered[index].id);
        let Some(def) = definition(instance).filter(|&def| flow.types.source.is_goal(def)) else { continue };
        let known = goals.iter().position(|goal| goal.def == def).unwrap_or(goals.len());
        goals.push_all((known == goals.len()).then(|| Goal::read(flow.types, def)));
        let function = &mut functions.program_mut().functions[id];
        function.cost = Some(goals[known].arguments.cost.unwrap_or_default());
        if instance == flow.generic(def) {
            goals[known].attach(flow.types, id, function);
        }
    }
}

impl<'a> Goal<'a> {
    pub(super) fn read(types: &Types<'a>, def: Def<'a>) -> Self {
        let (arguments, scopes) = Default::default();
        let mut goal = Self { def, id: 0, arguments, scopes, stated: None, result: None, fault: None };
        goal.fault = goal.parse(types).err();
        let marks = types.source.marked_containers(def).into_iter().flat_map(|container| types.source.marks(container));
        for defaults in marks.flat_map(|mark| Arguments::parse_for_module(&mark)) {
            goal.arguments.cost = goal.arguments.cost.or(defaults.cost);
            goal.arguments.explain |= defaults.explain;
            goal.arguments.assume_balanced |= defaults.assume_balanced;
        }
        goal
    }

    /// Whether the attribute states a bound, or has a mistake that may hide one.
    pub fn makes_a_claim(&self) -> bool {
        (self.arguments.pot.is_some() && !self.arguments.has_hole()) || matches!(self.fault, Some(Fault::Syntax(_)))
    }

    fn parse(&mut self, types: &Types<'a>) -> Result<(), Fault<'a>> {
        let marks = types.source.marks(self.def);
        self.arguments = marks.first().map_or(Ok(Arguments::default()), Arguments::parse).map_err(Fault::Syntax)?;
        if let Some(second) = marks.get(1) {
            return Err(Fault::Syntax(syn::Error::new_spanned(
                second,
                "invalid annotation: a function has one `#[amortised]`",
            )));
        }
        self.scopes = Scopes::new(types, self.def).map_err(Fault::Refused)?;
        if self.scopes.arguments.is_empty() && self.scopes.results.is_empty() && !self.arguments.assume {
            hidden_trees(types, self.def).map_or(Ok(()), |refusal| Err(Fault::Refused(refusal)))?;
        }
        let parse = |text: &LitStr, scope| {
            annotation::parse(&text.value(), scope).map_err(|mistake| Fault::Mistake(text.clone(), mistake))
        };
        let pot = self.arguments.pot.as_ref().filter(|_| !self.arguments.has_hole());
        let pot = pot.map(|pot| parse(pot, &self.scopes.going_in)).transpose()?;
        self.result =
            self.arguments.result.as_ref().map(|result| parse(result, &self.scopes.coming_out)).transpose()?;
        self.stated = pot.map(|pot| Signature { pot, result: self.result.take().unwrap_or_default() });
        Ok(())
    }

    /// Whether both sides of the bound are left to inference.
    pub(super) fn is_open(&self) -> bool {
        self.fault.is_none() && self.stated.is_none() && self.result.is_none()
    }

    /// Whether what it stores, and who pays for that, depends on the crate's other marked functions.
    pub(super) fn has_peers(&self) -> bool {
        self.is_open() || (self.fault.is_none() && self.stated.as_ref().is_some_and(|it| !it.result.0.is_empty()))
    }

    /// Puts the stated bound on the core function. One whose annotation is wrong loses its body, so that nothing
    /// is said of its callers.
    fn attach(&mut self, types: &Types<'a>, id: FunctionId, function: &mut Function) {
        self.id = id;
        let expected = (self.scopes.arguments.len(), self.scopes.results.len());
        let is_used = self.arguments.assume || !function.body.is_empty();
        if self.fault.is_none() && is_used && (function.trees.len(), function.results.len()) != expected {
            let problem = "a signature whose trees cannot be listed; pass each tree, or a reference to it, by itself";
            self.fault = Some(Fault::Refused(Site::of(self.def).unsupported(problem)));
        }
        if self.fault.is_none() {
            (function.stated, function.assumed) = (self.stated.clone(), self.arguments.assume);
            function.assumes_balance = self.arguments.assume_balanced && self.stated.is_some();
        } else {
            (self.stated, self.arguments.assume) = (None, false);
            function.body.clear();
        }
        function.cost = Some(self.arguments.cost.unwrap_or_default());
        let Scopes { going_in, coming_out, arguments, results } = &self.scopes;
        let marks = going_in.trees.iter().chain(&coming_out.trees).flat_map(|tree| &tree.marks).map(|mark| mark.1);
        function.marks = distinct(marks).into_iter().rev().collect_vec();
        let forms = function
            .trees
            .iter_mut()
            .map(|tree| &mut tree.1)
            .zip(arguments)
            .chain(function.results.iter_mut().zip(results));
        forms.for_each(|(form, (_, slot))| form.place = place(types, slot));
    }
}
