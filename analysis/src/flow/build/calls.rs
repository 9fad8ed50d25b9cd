//! Calls. With the generic arguments in place, each is resolved to one function, a primitive, or work on keys.

use super::Builder;
use crate::collections::{CollectVec, PushAll};
use crate::flow::body::{Callee, Instance, LocalId, Place, Rvalue, Statement, Stop};
use crate::flow::hashed;
use crate::flow::probes::{Probe, Target};
use crate::source::{Def, Kind, Site};
use crate::typing::body::{self as typed, COMPARISONS, Expr, ExprKind, Unresolved};
use crate::typing::{Head, Selected, Ty};

const BEHIND_TRAIT: &str =
    "a tree given to a trait's method whose impl is not known here, so it could be any; name the type";
/// The most locals of a function on keys that is inlined for the flag that it gives.
const SMALL: usize = 120;

/// A call whose arguments have been evaluated.
#[derive(Clone)]
pub(super) struct Call<'a> {
    pub result: LocalId,
    pub arguments: Vec<LocalId>,
    pub site: Site<'a>,
    /// A probe can go around it.
    pub is_written: bool,
}

impl<'a> Builder<'_, 'a> {
    pub(super) fn emit(&mut self, call: Call<'a>, callee: Callee<'a>) {
        self.push(Statement::Call(call.result, callee, call.arguments, call.site));
    }

    pub(super) fn probe(&self, call: &Call<'a>, probe: Probe<'a>) {
        match call.is_written {
            true => self.program.probes.place(call.site, probe),
            false if probe != Probe::Free => self.program.probes.miss(call.site),
            false => {}
        }
    }

    fn probe_target(&self, instance: Instance<'a>) -> Option<Target<'a>> {
        match instance.head {
            Head::Imported(function) => Some(Target::Imported { is_const: self.types.interface(function)?.is_const }),
            Head::Function(def) => {
                let (found, args) = self.types.resolve(def, instance.args()).ok()?;
                self.program.is_counted(self.types.ty(Head::Function(found), args)).then_some(Target::Def(found))
            }
            _ => None,
        }
    }

    /// A function that is passed by its name counts its calls wherever they are made.
    pub(super) fn name_function(&mut self, ty: Ty<'a>, site: Site<'a>) {
        if let Some(signature) = self.types.callable(ty).filter(|_| ty.head != Head::Pointer) {
            self.program.probes.place(
                site,
                self.probe_target(ty).map_or(Probe::Free, |target| Probe::Name(target, signature.inputs.len())),
            );
        }
    }

    pub(super) fn call(&mut self, result: LocalId, callee: &typed::Callee<'a>, written: &[Expr<'a>], site: Site<'a>) {
        let mut call = Call { result, arguments: Vec::new(), site, is_written: false };
        match callee {
            typed::Callee::Value { written: is_written } => {
                return self.call_value(Call { is_written: *is_written, ..call }, written);
            }
            typed::Callee::Foreign(unresolved) => return self.call_foreign(call, unresolved, written),
            _ => call.arguments = written.iter().map(|argument| self.operand(argument)).collect_vec(),
        }
        match callee {
            typed::Callee::Def { def, args, written } => {
                let (generic, args) =
                    (args.first().map(|&it| self.generic(it)), args.iter().map(|&it| self.ty(it)).collect_vec());
                // A probe cannot measure a value whose type is a generic parameter.
                let is_hidden = def.name == "clone"
                    && generic.is_some_and(|it| !self.types.holds_trees(it))
                    && self.types.holds_trees(args[0]);
                self.call_def(Call { is_written: *written && !is_hidden, ..call }, *def, &args);
            }
            typed::Callee::Compare(method) => self.compare(call, method),
            typed::Callee::Arithmetic(name) if self.compute(&call, name) => {}
            typed::Callee::Copy | typed::Callee::View(_) => {
                let (name, primitive) = if let typed::Callee::View(name) = callee {
                    (&**name, Callee::View(hashed(name)))
                } else {
                    ("clone", Callee::Convert)
                };
                self.unresolved(
                    call,
                    &Unresolved { name: name.to_owned(), is_method: true, ..Unresolved::default() },
                    primitive,
                );
            }
            _ => self.foreign(result, true, call.arguments, site),
        }
    }

    /// Code that is not analysed, and is surely none of the crate's.
    pub(super) fn foreign(&mut self, result: LocalId, pure: bool, arguments: Vec<LocalId>, site: Site<'a>) {
        self.unresolved(
            Call { result, arguments, site, is_written: false },
            &Unresolved::default(),
            Callee::Foreign { pure },
        );
    }

    pub(super) fn unresolved(&mut self, call: Call<'a>, unresolved: &Unresolved<'a>, callee: Callee<'a>) {
        let (program, site, output) = (self.program, call.site, self.locals[call.result].ty);
        let inputs = call.arguments.iter().map(|&argument| self.locals[argument].ty).collect_vec();
        let checked = match inputs
            .iter()
            .chain(&unresolved.mentions)
            .chain([&output])
            .enumerate()
            .find(|it| self.types.holds_trees(*it.1))
        {
            Some((index, &tree)) => Err(self.types.refuse_foreign(unresolved, tree, index < inputs.len(), site)),
            None => inputs.iter().chain(&unresolved.mentions).try_for_each(|&input| program.may_escape(input, site)),
        };
        match checked.and_then(|()| program.is_surely_foreign(unresolved, inputs.first().copied(), site)) {
            Ok(()) => {
                self.probe(&call, Probe::Free);
                self.emit(call, callee);
            }
            Err(refusal) => self.refuse(refusal),
        }
    }

    /// The place itself, or a `&mut` to it if outside code could change it.
    fn lend(&mut self, expr: &Expr<'a>, place: &Place<'a>) -> LocalId {
        let mutable = self.may_change(expr);
        let value = if mutable { Rvalue::Borrow(place.clone()) } else { Rvalue::Share(place.clone()) };
        self.value(self.types.reference(mutable, place.ty), value, expr.site)
    }

    fn call_foreign(&mut self, mut call: Call<'a>, unresolved: &Unresolved<'a>, written: &[Expr<'a>]) {
        let mut lent = None;
        for argument in written {
            let ExprKind::Lend(receiver) = &*argument.kind else {
                call.arguments.push(self.handed_over(argument));
                continue;
            };
            let place = self.lent_place(receiver);
            call.arguments.push(self.lend(receiver, &place));
            lent = Some((receiver, place)).filter(|_| written.len() > 1);
        }
        // The other arguments may have read the receiver since it was borrowed.
        if let Some((receiver, place)) = lent {
            call.arguments.push(self.lend(receiver, &place));
        }
        let mentions = unresolved.mentions.iter().map(|&ty| self.ty(ty)).collect_vec();
        self.unresolved(
            call,
            &Unresolved { name: unresolved.name.clone(), mentions, ..*unresolved },
            Callee::Foreign { pure: unresolved.is_constant },
        );
    }

    fn call_value(&mut self, mut call: Call<'a>, written: &[Expr<'a>]) {
        let (types, callee, site) = (self.types, &written[0], call.site);
        let is_name = matches!(*callee.kind, ExprKind::Unknown)
            && call.is_written
            && matches!(self.ty(callee.ty).head, Head::Function(_) | Head::Imported(_));
        let mut place = if is_name {
            Place { ty: self.ty(callee.ty), ..self.whole(call.result) }
        } else if self.ty(callee.ty).any(&mut |part| matches!(part.head, Head::Closure(..)) || part.foreign().is_some())
        {
            self.lent_place(callee)
        } else {
            self.place(callee, false)
        };
        while let Some(target) = place.ty.pointee() {
            place = Self::target(place, target);
        }
        let ty = place.ty;
        let environment = match ty.head {
            Head::Function(_) | Head::Imported(_) => None,
            Head::Closure(..) => Some(self.value(types.reference(true, ty), Rvalue::Borrow(place), site)),
            _ if self.program.is_comparator(ty) || ty.head == Head::Pointer => {
                Some(self.value(ty, Rvalue::Share(place), site))
            }
            _ => Some(self.lend(callee, &place)),
        };
        let is_known = types.callable(ty).is_some();
        call.arguments = environment
            .into_iter()
            .chain(written[1..].iter().map(|it| if is_known { self.operand(it) } else { self.handed_over(it) }))
            .collect_vec();
        let inputs = call.arguments.iter().skip(1).map(|&argument| self.locals[argument].ty).collect_vec();
        let has_trees = inputs.iter().chain([&self.locals[call.result].ty]).any(|&it| types.holds_trees(it));
        match ty.head {
            Head::Function(def) if def.fields().is_some() => {
                let adt = def.parent.filter(|_| def.kind == Kind::Variant);
                let variant = adt.and_then(|adt| types.variants(adt).iter().position(|&it| it == def)).unwrap_or(0);
                self.assign(call.result, Rvalue::Build(variant, call.arguments), site);
            }
            Head::Function(def) => self.call_def(Call { is_written: false, ..call }, def, ty.args()),
            Head::Imported(_) => {
                match ty.args().iter().try_for_each(|&argument| self.program.may_escape(argument, site)) {
                    Ok(()) => self.counted(call, ty),
                    Err(refusal) => self.refuse(refusal),
                }
            }
            Head::Closure(..) => self.inline(call, ty),
            Head::Pointer if has_trees => {
                self.facts.touches = true;
                self.emit(call, Callee::Pointer);
            }
            Head::Foreign(crate::typing::Foreign { source: Some(function), .. }) if has_trees => {
                self.refuse(types.outside.needs(function, site))
            }
            _ if self.program.is_comparator(ty)
                && matches!(inputs.len(), 1 | 2)
                && !inputs.iter().any(|&it| types.lends(it, &|_| true)) =>
            {
                self.unresolved(call, &Unresolved::default(), Callee::CompareBy);
            }
            _ => self.unresolved(call, &Unresolved::default(), Callee::Foreign { pure: false }),
        }
    }

    pub(super) fn counted(&mut self, call: Call<'a>, instance: Instance<'a>) {
        self.facts.touches = true;
        if let Head::Function(def) = instance.head {
            self.facts.calls.push((def, !self.has_branched));
        }
        if let Some(target) = self.probe_target(instance) {
            self.probe(&call, Probe::Call(target));
        }
        self.emit(call, Callee::Counted(instance));
    }

    pub(super) fn inline(&mut self, call: Call<'a>, instance: Instance<'a>) {
        let facts = match self.program.body(instance) {
            Ok(body) => body.facts.clone(),
            Err(refusal) => return self.refuse(refusal),
        };
        let is_library = matches!(instance.head, Head::Function(def) if def.is_library());
        let is_named = |def: Def<'a>| instance.any(&mut |part| part.head == Head::Function(def));
        match facts.calls.iter().filter(|it| is_library && !is_named(it.0)).collect_vec()[..] {
            [] => {}
            [&(only, true)] => self.probe(&call, Probe::Call(Target::Def(only))),
            _ => self.program.probes.miss(call.site),
        }
        self.facts.touches |= facts.touches;
        self.facts.seeds |= facts.seeds;
        self.facts.calls.push_all(
            facts.calls.into_iter().filter(|_| is_library).map(|(def, always)| (def, always && !self.has_branched)),
        );
        self.facts.refusal = self.facts.refusal.take().or(facts.refusal.map(|refusal| crate::source::Refusal {
            site: if refusal.site.within.is_library() { call.site } else { refusal.site },
            ..refusal
        }));
        self.emit(call, Callee::Free(instance));
    }

    pub(super) fn call_def(&mut self, call: Call<'a>, def: Def<'a>, args: &[Ty<'a>]) {
        let types = self.types;
        let of_trait =
            def.owner().filter(|owner| owner.kind == Kind::Trait && owner.is_library()).map_or("", Def::name);
        match (of_trait, def.name()) {
            ("PartialEq" | "PartialOrd" | "Ord", name) if COMPARISONS.contains(&name) => {
                return self.compare(call, name);
            }
            ("Clone", "clone") => return self.clone_of(call, args[0]),
            ("Ord" | "From" | "Into", name) if self.compute_by_trait(&call, of_trait, name) => return,
            _ => {}
        }
        match types.resolve(def, args) {
            Ok((found, args)) => self.call_resolved(call, found, args, of_trait),
            Err(Selected::Derived) if of_trait == "Clone" => {
                self.inline(call, types.ty(Head::Function(def), args.to_vec()))
            }
            Err(Selected::Derived) if of_trait == "Default" => self.default_of(call, args[0]),
            Err(_) if !def.is_library() && call.arguments.iter().any(|&it| types.holds_trees(self.locals[it].ty)) => {
                self.refuse(call.site.unsupported(BEHIND_TRAIT))
            }
            Err(_) if def.kind == Kind::Const && !types.holds_trees(self.locals[call.result].ty) => {
                self.assign(call.result, Rvalue::Unknown, call.site)
            }
            Err(_) => {
                let is_method = def.function().is_some_and(|it| it.signature.receiver().is_some());
                let name = if of_trait.is_empty() || is_method { def.name.clone() } else { String::new() };
                let callee = self.key_work(of_trait, def.name(), self.locals[call.result].ty);
                self.unresolved(
                    call,
                    &Unresolved {
                        name,
                        is_method,
                        mentions: if is_method { Vec::new() } else { args.to_vec() },
                        ..Unresolved::default()
                    },
                    callee,
                );
            }
        }
    }

    /// A key's `Deref` and `Borrow` give the same view each time. So does an `AsRef` whose target is known.
    fn key_work(&self, of_trait: &str, name: &str, output: Ty<'a>) -> Callee<'a> {
        match (of_trait, name) {
            (_, "deref" | "borrow") if !of_trait.is_empty() => {
                Callee::View(hashed(if name == "deref" { "*" } else { name }))
            }
            ("AsRef", _) if !output.has_params && !output.has_unnamed => Callee::View(hashed(&output.to_string())),
            _ => Callee::Foreign { pure: matches!(of_trait, "Default" | "IntoIterator") },
        }
    }

    pub(super) fn call_resolved(&mut self, call: Call<'a>, def: Def<'a>, args: Vec<Ty<'a>>, of_trait: &str) {
        let (types, output, site) = (self.types, self.locals[call.result].ty, call.site);
        let instance = types.ty(Head::Function(def), args);
        let is_followed = || self.program.follows_numbers || output.any(&mut |part| types.is_flag(part));
        if def.is_library() {
            return if def.function().is_some_and(|it| it.body.is_none()) {
                self.primitive(call, def, instance.args())
            } else {
                self.inline(call, instance)
            };
        }
        if self.program.is_counted(instance) {
            return self.counted(call, instance);
        }
        let is_plain = |facts: &crate::flow::body::Facts| !facts.has_loop && !facts.touches && facts.refusal.is_none();
        let is_small =
            || self.program.body(instance).is_ok_and(|body| is_plain(&body.facts) && body.locals.len() <= SMALL);
        match def.kind {
            Kind::Const
                if types.holds_trees(output) || output.any(&mut |part| part.head == Head::Pointer) && is_small() =>
            {
                self.inline(call, instance)
            }
            Kind::Const if types.hides_cost(def) => self.refuse(site.unsupported(crate::typing::outside::HIDES_COST)),
            _ if is_followed() && !self.program.seeds(def) && is_small() => self.inline(call, instance),
            _ => {
                let callee = match self.key_work(of_trait, def.name(), output) {
                    _ if def.kind == Kind::Const => Callee::Foreign { pure: true },
                    _ if self.program.seeds(def) => self.seed(),
                    Callee::Foreign { .. } => Callee::Foreign { pure: false },
                    view => view,
                };
                let mentions = instance.args().iter().copied().filter(|&it| !types.holds_trees(it)).collect_vec();
                self.unresolved(call, &Unresolved { mentions, ..Unresolved::default() }, callee);
                if types.signature(def).output.head == Head::Never {
                    self.push(Statement::Stop(Stop::Abort(site)));
                }
            }
        }
    }

    pub(super) fn seed(&mut self) -> Callee<'a> {
        self.facts.seeds = true;
        Callee::Seed
    }
}
