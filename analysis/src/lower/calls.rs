//! Calls. A helper without recursion is inlined, its call still counted. Other functions become core functions.

use super::boundary::{Cast, Poured, outgoing};
use super::expressions::unwrapped;
use super::mould::Mould;
use super::value::{Same, State, Value};
use super::{At, Callee, Context, Interruption, Lowerer, Outs, Step};
use crate::language::{self, FunctionId};
use crate::source::names::Meaning;
use crate::source::survey::has_foreign_bound;
use crate::source::types::{Kind, ORDERING, Ty};
use crate::source::{Arguments, address};
use std::collections::BTreeSet;
use syn::visit::Visit;
use syn::{Expr, Pat};

pub const AMBIGUOUS: &str =
    "a name with several definitions, so the callee depends on types or on `#[cfg]`; give each its own name";

pub const BEHIND_TRAIT: &str =
    "a tree behind a trait bound, `impl` or `dyn`, where a method could be any; write the tree's own type";

/// Where an instrumented build learns that a call is counted.
#[derive(Clone, Copy)]
pub enum Probe {
    Call(usize),
    Name(usize),
}

#[derive(Clone, Copy)]
pub struct CallSite<'a> {
    pub at: At<'a>,
    pub probe: Probe,
}

impl<'a> CallSite<'a> {
    pub fn of(expr: &'a Expr) -> Self {
        Self { at: expr, probe: Probe::Call(address(expr)) }
    }
}

impl<'a> Context<'a> {
    pub(super) fn new(routine: Option<usize>, result: Ty) -> Self {
        let (captured, targets, ahead) = Default::default();
        Self { routine, is_closure: false, captured, result, origin: None, targets, ahead }
    }
}

/// A parameter's pattern, or none for `self`, and its type.
pub type Parameter<'a> = (Option<&'a Pat>, Ty);

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, state: State<'a>, expr: &'a Expr, call: &'a syn::ExprCall) -> Step<Outs<'a>> {
        let callees = match unwrapped(&call.func) {
            Expr::Path(path) if self.local(&state, path).is_none() => {
                vec![(state, Value::Name(Same(path), self.context().routine))]
            }
            callee => {
                let places = self.place(state, callee)?;
                self.map(places, |this, state, place| Ok(this.peel(state, place, callee)?.1))?
            }
        };
        self.each(callees, |this, state, callee| {
            let site = match (&callee, this.context().origin) {
                (Value::Name(Same(path), Some(_)), Some(at)) => CallSite { at, probe: Probe::Name(address(*path)) },
                _ => CallSite::of(expr),
            };
            let arguments = this.eval_all(state, &call.args)?;
            this.each(arguments, |this, state, arguments| this.apply(state, &callee, arguments, site))
        })
    }

    fn apply(
        &mut self,
        mut state: State<'a>,
        callee: &Value<'a>,
        arguments: Vec<Value<'a>>,
        site: CallSite<'a>,
    ) -> Step<Outs<'a>> {
        let value = match (callee, &arguments[..]) {
            (Value::Closure(Same(closure), captures), _) => {
                return self.apply_closure(state, closure, captures, arguments);
            }
            (Value::Name(Same(path), within), _) => match self.meaning(*within, path.qself.as_ref(), &path.path, false)
            {
                Meaning::Variant { def, variant, .. } => {
                    self.construct(&mut state, def, variant, arguments, site.at)?
                }
                Meaning::Routine(routine) => return self.invoke(state, routine, arguments, site),
                Meaning::Associated(ty, member) => return self.associated(state, &ty, &member, arguments, site),
                Meaning::Foreign(segments) => return self.foreign(state, (path, *within), &segments, arguments, site),
                Meaning::Ambiguous => return self.refuse(path, AMBIGUOUS),
            },
            (Value::Key(comparator, Kind::Comparator), [_] | [_, _])
                if arguments.iter().all(|argument| argument.targets().is_empty()) =>
            {
                let left = if arguments.len() == 1 { callee } else { &arguments[0] };
                let answer = self.compare(
                    &mut state,
                    Some(comparator.clone()),
                    left,
                    &arguments[arguments.len() - 1],
                    true,
                    site.at,
                )?;
                Value::Key(answer, Kind::Enum(ORDERING))
            }
            _ => self.opaque(&mut state, arguments.iter().chain([callee]), site.at)?,
        };
        Ok(vec![(state, value)])
    }

    pub(super) fn note_call(&mut self, site: CallSite<'a>, arguments: usize, callee: Callee) {
        match site.probe {
            Probe::Call(call) => drop(self.probes.calls.insert(call, callee)),
            Probe::Name(path) => drop(self.probes.names.insert(path, (callee, arguments))),
        }
    }

    /// Whether calls of the function cost. One that neither gets nor gives a tree is work on keys, unless it
    /// is marked, ticks, or may call a function that is or does.
    pub(super) fn is_analysed(&mut self, routine: usize) -> bool {
        let source = self.source;
        let (mut pending, mut seen) = (vec![routine], BTreeSet::from([routine]));
        while let Some(routine) = pending.pop() {
            let survey = self.survey(routine);
            if source.has_trees(routine) || source.routines[routine].mark().is_some() || survey.has_cost {
                return true;
            }
            // Without a tree at hand, the way to one leads through a path and not through a method.
            let callees = survey.paths.iter().flat_map(|path| match source.resolve(Some(routine), path, false) {
                Meaning::Routine(callee) => vec![callee],
                Meaning::Foreign(segments) => source.roundabout(&segments),
                _ => Vec::new(),
            });
            let methods = survey
                .methods
                .iter()
                .flat_map(|method| source.named(method))
                .filter(|&method| !source.has_trees(method));
            pending.extend(callees.chain(methods).filter(|&callee| seen.insert(callee)));
        }
        false
    }

    pub(super) fn invoke(
        &mut self,
        mut state: State<'a>,
        routine: usize,
        arguments: Vec<Value<'a>>,
        site: CallSite<'a>,
    ) -> Step<Outs<'a>> {
        if !arguments.iter().any(|argument| self.holds_trees(&state, argument)) && !self.is_analysed(routine) {
            return self.key_helper(state, routine, arguments, site.at);
        }
        let (callee, survey) = (&self.source.routines[routine], self.survey(routine));
        if callee
            .attributes
            .iter()
            .chain(callee.owner.iter().flat_map(|owner| &owner.attrs))
            .any(|a| a.path().is_ident("cfg"))
        {
            return self.refuse(
                site.at,
                "a call of a function under `#[cfg]`, which another might replace; remove the condition",
            );
        }
        self.note_call(
            site,
            arguments.len(),
            if callee.signature.constness.is_some() { Callee::Const } else { Callee::Own },
        );
        self.probes.routines.insert(routine);
        let stated = callee
            .mark()
            .is_some_and(|mark| Arguments::parse(mark).is_ok_and(|given| given.pot.is_some() && !given.has_hole()));
        let lends_tree = self.lends_tree(&callee.result);
        let generic = |(argument, ty): (&Value<'a>, &Ty)| match argument {
            Value::Closure(..) | Value::Name(..) => *ty != Ty::Key(Kind::Comparator),
            _ => self.hides_tree(&state, argument, ty),
        };

        let bounded = || {
            has_foreign_bound(|bounds| {
                bounds.visit_signature(callee.signature);
                callee.owner.into_iter().for_each(|owner| bounds.visit_generics(&owner.generics));
            })
        };
        let hides_result = !self.types.holds_trees(&callee.result)
            && has_foreign_bound(|bounds| bounds.visit_return_type(&callee.signature.output));
        if arguments.iter().zip(&callee.parameters).any(|(argument, ty)| self.hides_tree(&state, argument, ty))
            && bounded()
        {
            return self.refuse(site.at, BEHIND_TRAIT);
        }
        let must_inline = lends_tree || arguments.iter().zip(&callee.parameters).any(generic);
        let inline = !stated && !hides_result && (must_inline || (callee.mark().is_none() && !survey.has_loop));
        if inline && !self.learned.recursive.contains(&routine) {
            if self.work.contexts.iter().any(|context| !context.is_closure && context.routine == Some(routine)) {
                self.learned.recursive.insert(routine);
                return Err(Interruption::Restart);
            }
            survey.refusal.clone().map_or(Ok(()), |refusal| Err(Interruption::Refused(refusal)))?;
            self.charge(&mut state, language::Step::Count, site.at);
            return self.inline(state, routine, arguments, site.at);
        }
        if lends_tree {
            return self.refuse(site.at, "a `&mut` into a tree from a function that is recursive or states a bound; let that function make the change, or write it as a loop");
        }
        let function = self.function_of(routine);
        self.call_core(state, function, &callee.parameters, &callee.result, arguments, site.at)
    }

    pub(super) fn hides_tree(&self, state: &State<'a>, value: &Value<'a>, ty: &Ty) -> bool {
        !self.types.holds_trees(ty) && self.holds_trees(state, value)
    }

    /// Whether a result of this type lets the caller change a tree that the callee has handed back.
    pub(super) fn lends_tree(&self, ty: &Ty) -> bool {
        ty.any(&|part| match part {
            Ty::Mut(inner) => self.types.holds_trees(inner),
            &Ty::Named(def, _) if self.types.defs[def].role.is_none() && def >= crate::source::types::OWN => {
                self.types.defs[def]
                    .variants
                    .iter()
                    .flat_map(|variant| &variant.fields)
                    .any(|field| self.lends_tree(&field.1))
            }
            _ => false,
        })
    }

    /// A function on keys is free. If it computes a flag or a direction, seeing how is worth the work.
    pub(super) fn key_helper(
        &mut self,
        mut state: State<'a>,
        routine: usize,
        arguments: Vec<Value<'a>>,
        at: At<'a>,
    ) -> Step<Outs<'a>> {
        let (callee, survey) = (&self.source.routines[routine], self.survey(routine));
        let is_active = self.work.contexts.iter().any(|context| context.routine == Some(routine));
        if callee.result.any(&|part| matches!(part, Ty::Key(Kind::Enum(_))))
            && survey.is_plain
            && survey.refusal.is_none()
            && !is_active
            && !self.is_analysed(routine)
        {
            return self.inline(state, routine, arguments, at);
        }
        let value = self.opaque(&mut state, &arguments, at)?;
        if matches!(&callee.signature.output, syn::ReturnType::Type(_, ty) if matches!(**ty, syn::Type::Never(_))) {
            return Ok(self.abort(&state, at));
        }
        let value = self.coerce(&mut state, value, &callee.result, at)?;
        Ok(vec![(state, value)])
    }

    pub(super) fn call_core(
        &mut self,
        mut state: State<'a>,
        function: FunctionId,
        parameters: &[Ty],
        result: &Ty,
        arguments: Vec<Value<'a>>,
        at: At<'a>,
    ) -> Step<Outs<'a>> {
        if parameters.len() != arguments.len() {
            return Err(Interruption::IllTyped);
        }
        self.work.touches += 1;
        let (mut given, mut cast) = (Poured::default(), Cast::default());
        for (argument, ty) in arguments.into_iter().zip(parameters) {
            let argument = self.coerce(&mut state, argument, ty, at)?;
            self.pour(&mut state, Some(&argument), &Mould::of_type(self.types, ty), &mut given, at)?;
        }
        let value =
            self.cast(&mut state, &Mould::of_type(self.types, &outgoing(self.types, result)), "result", &mut cast);
        let finals = self.collect(&mut state, &given.loans, &mut cast, at)?;
        self.emit_call(&mut state, function, given, &cast, finals, at)?;
        Ok(vec![(state, value)])
    }
}
