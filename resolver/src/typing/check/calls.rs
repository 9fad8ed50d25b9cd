//! Calls, method calls and closures.

use super::paths::Value;
use super::{Checked, Checker, by_value, node, unwrapped};
use crate::collections::{CollectVec, PushAll};
use crate::limits;
use crate::source::names::{Namespace, Origin};
use crate::source::{Def, Kind, Site, name};
use crate::typing::body::{COMPARISONS, Callee, Expr, ExprKind, Function, Unresolved};
use crate::typing::claims::Claim;
use crate::typing::infer::Fit;
use crate::typing::probe::{Pick, Probe};
use crate::typing::{Head, Predicate, Selected, Signature, Ty};

pub const AMBIGUOUS: &str = "a name with several definitions, so the callee depends on types that could not be inferred; call it by its full path";

/// Whether the library only lists the function, and has no model of it.
fn is_listed(def: Def) -> bool {
    let output = def.function().filter(|_| def.is_library()).map(|it| &it.signature.output);
    matches!(output, Some(syn::ReturnType::Type(_, ty)) if matches!(**ty, syn::Type::Infer(_)))
}

impl<'a> Checker<'_, 'a> {
    /// A definition's signature for these arguments, whose bounds become obligations.
    pub(super) fn instantiate(&mut self, def: Def<'a>, args: &[Ty<'a>], site: Site<'a>) -> Signature<'a> {
        let (types, declared) = (self.types, self.types.signature(def));
        if def.fields().is_none() && args.iter().any(|&argument| self.resolve(argument).has_vars) {
            for predicate in types.predicates(def).iter() {
                self.obligations.require(types, &mut self.table, &predicate.map(|ty| types.substitute(ty, args)), site);
            }
        }
        let inputs = declared
            .inputs
            .iter()
            .map(|&input| self.normalise(types.substitute(input, args), site))
            .collect_vec()
            .into();
        Signature { inputs, output: self.normalise(types.substitute(declared.output, args), site) }
    }

    /// Checks arguments as rustc does: with hints from the expected result, and the closures last.
    fn arguments(
        &mut self,
        given: Vec<Expr<'a>>,
        written: Vec<&'a syn::Expr>,
        signature: &Signature<'a>,
        expected: Option<Ty<'a>>,
        site: Site<'a>,
    ) -> Checked<'a, Vec<Expr<'a>>> {
        if given.len() + written.len() != signature.inputs.len() {
            return Err(site.ill_typed("a call with the wrong number of arguments"));
        }
        let (types, mut values, skipped) = (self.types, Vec::new(), given.len());
        for (value, &input) in given.into_iter().zip(&*signature.inputs) {
            self.unify(value.ty, input, site)?;
            values.push(Some(value));
        }
        values.push_all(written.iter().map(|_| None));
        let mark = self.table.mark();
        expected
            .filter(|&it| !self.table.is_open(it))
            .and_then(|it| self.table.attempt(types, signature.output, it, Fit::Possible));
        let hints = signature.inputs.iter().map(|&input| self.resolve(input)).collect_vec();
        self.table.undo(mark);
        for closures in [false, true] {
            for (index, &argument) in (skipped..).zip(&written) {
                if matches!(unwrapped(argument), syn::Expr::Closure(_)) == closures {
                    let (input, hint) = (signature.inputs[index], hints[index]);
                    let hint = if hint.foreign().is_some() { input } else { hint };
                    if closures || matches!(unwrapped(argument), syn::Expr::Reference(_)) {
                        self.solve()?;
                    }
                    let value = self.expr(argument, Some(hint))?;
                    let value = match self.try_coerce(value, hint)? {
                        Ok(value) if self.table.attempt(types, hint, input, Fit::Unlikely).is_some() => value,
                        Ok(value) | Err(value) => self.coerce(value, input)?,
                    };
                    values[index] = Some(value);
                }
            }
        }
        self.note_hidden(site);
        Ok(values.into_iter().flatten().collect_vec())
    }

    pub(super) fn call_def(
        &mut self,
        (def, args): (Def<'a>, Vec<Ty<'a>>),
        given: Vec<Expr<'a>>,
        written: Option<Vec<&'a syn::Expr>>,
        expected: Option<Ty<'a>>,
        site: Site<'a>,
    ) -> Checked<'a> {
        let (signature, is_written) =
            (self.instantiate(def, &args, site), written.is_some() && self.expanding.is_none());
        let values = self.arguments(given, written.unwrap_or_default(), &signature, expected, site)?;
        let kind = match def.fields() {
            Some(_) => ExprKind::Build(self.variant_of(def), values.into_iter().enumerate().collect_vec(), None),
            None => ExprKind::Call(Callee::Def { def, args, written: is_written }, values),
        };
        Ok(node(kind, signature.output, site))
    }

    /// A call that the language makes, of a method of one of the library's traits.
    pub(super) fn call_trait(
        &mut self,
        (owner, member): (&str, &str),
        args: Vec<Ty<'a>>,
        given: Vec<Expr<'a>>,
        site: Site<'a>,
    ) -> Checked<'a> {
        self.call_def((self.types.standard_member(owner, member), args), given, None, None, site)
    }

    pub(super) fn foreign_call(
        &mut self,
        unresolved: Unresolved<'a>,
        mut values: Vec<Expr<'a>>,
        written: Vec<&'a syn::Expr>,
        site: Site<'a>,
    ) -> Checked<'a> {
        let (types, origin) = (self.types, unresolved.origin.unwrap_or(Origin::Std));
        let mut inputs = values.iter().map(|value| self.resolve(value.ty)).collect_vec();
        inputs.push_all(unresolved.mentions.iter().map(|&ty| self.resolve(ty)));
        for argument in written {
            values.push(self.expr(argument, Some(types.derived(origin, &inputs)))?);
            inputs.push(self.resolve(values[values.len() - 1].ty));
        }
        self.solve()?;
        for &input in inputs.iter() {
            self.table.give_up(types, input, origin);
        }
        let inputs = inputs.into_iter().map(|input| self.resolve(input)).collect_vec();
        if let Some(&tree) = inputs.iter().find(|&&input| types.holds_trees(input)) {
            return Err(types.refuse_foreign(
                &unresolved,
                tree,
                values.iter().any(|value| types.holds_trees(self.resolve(value.ty))),
                site,
            ));
        }
        Ok(node(ExprKind::Call(Callee::Foreign(unresolved), values), types.derived(origin, &inputs), site))
    }

    pub(super) fn call(&mut self, call: &'a syn::ExprCall, expected: Option<Ty<'a>>, site: Site<'a>) -> Checked<'a> {
        let written = call.args.iter().collect_vec();
        let path = match unwrapped(&call.func) {
            syn::Expr::Path(path) if self.variable(path)?.is_none() => path,
            callee => {
                let callee = self.expr(callee, None)?;
                return self.call_value(callee, written, false, expected, site);
            }
        };
        match self.value(path.qself.as_ref(), &path.path, Namespace::Value, self.site(path))? {
            Value::Def(def, args) if is_listed(def) => self.foreign_call(
                Unresolved { name: def.name.clone(), mentions: args, ..Unresolved::default() },
                Vec::new(),
                written,
                site,
            ),
            Value::Def(def, args) if !matches!(def.kind, Kind::Const | Kind::Static) => {
                self.call_def((def, args), Vec::new(), Some(written), expected, site)
            }
            Value::Foreign(unresolved) => match self.call_by_path(path, &unresolved, &written, site) {
                Some(checked) => checked,
                None => self.foreign_call(unresolved, Vec::new(), written, site),
            },
            value => {
                let callee = self.use_value(value, &path.path, self.site(path))?;
                self.call_value(callee, written, self.expanding.is_none(), expected, site)
            }
        }
    }

    fn call_value(
        &mut self,
        mut callee: Expr<'a>,
        written: Vec<&'a syn::Expr>,
        by_path: bool,
        expected: Option<Ty<'a>>,
        site: Site<'a>,
    ) -> Checked<'a> {
        let (types, call) = (self.types, self.types.source.standard("FnOnce"));
        for _ in 0..limits::BRACKETS {
            let (ty, inputs) = (self.known(callee.ty).map(|ty| self.resolve(ty))?, self.fresh());
            let signature =
                match ty.pointee().is_none().then(|| types.select_in(&mut self.table, call, &[ty, inputs], 0)) {
                    Some(Selected::Derived | Selected::Bound(_)) => {
                        let output = self.normalise(
                            types.ty(Head::Assoc(types.standard_member("FnOnce", "Output")), vec![ty, inputs]),
                            site,
                        );
                        Some(Signature { inputs: self.table.shallow(inputs).args().into(), output })
                    }
                    _ => None,
                };
            if let Some(signature) = signature {
                // Each call through `FnOnce` alone uses up a copy.
                let is_generic = matches!(ty.head, Head::Param(..) | Head::Assoc(_));
                if is_generic
                    && types.has(ty, "Copy")
                    && !matches!(
                        types.select(types.source.standard("FnMut"), &[ty, self.resolve(inputs)]),
                        Selected::Bound(_)
                    )
                {
                    callee = by_value(callee);
                }
                let values = self.arguments(Vec::new(), written, &signature, expected, site)?;
                return Ok(node(
                    ExprKind::Call(
                        Callee::Value { written: by_path },
                        [callee].into_iter().chain(values).collect_vec(),
                    ),
                    signature.output,
                    site,
                ));
            }
            callee = match self.dereference(callee)? {
                Ok(inner) => inner,
                Err(callee) => return self.call_unknown(callee, written, site),
            };
        }
        Err(site.limit(limits::Limit::Nesting))
    }

    fn call_unknown(&mut self, callee: Expr<'a>, written: Vec<&'a syn::Expr>, site: Site<'a>) -> Checked<'a> {
        let (types, ty, mut values) = (self.types, self.resolve(callee.ty), vec![callee]);
        for argument in written {
            values.push(self.expr(argument, Some(types.derived(Origin::Std, &[ty])))?);
        }
        self.solve()?;
        let inputs = values.iter().map(|value| self.resolve(value.ty)).collect_vec();
        if let (Some(function), true) =
            (ty.foreign().and_then(|it| it.source), inputs.iter().any(|&input| types.holds_trees(input)))
        {
            return Err(types.outside.needs(function, site));
        }
        for &input in inputs.iter() {
            self.table.give_up(types, input, Origin::Extern);
        }
        let output = match ty.foreign() {
            Some(foreign) if foreign.name == "dyn Fn" && !ty.args.is_empty() => ty.args[0],
            Some(foreign) if foreign.source.is_some() => ty,
            _ => types.derived(Origin::Extern, &inputs),
        };
        Ok(node(ExprKind::Call(Callee::Value { written: false }, values), output, site))
    }

    pub(super) fn method_call(
        &mut self,
        call: &'a syn::ExprMethodCall,
        expected: Option<Ty<'a>>,
        site: Site<'a>,
    ) -> Checked<'a> {
        if let Some(checked) = self.range_test(call, site).or_else(|| self.consumer(call, expected, site)) {
            return checked;
        }
        let receiver = self.expr(&call.receiver, None)?;
        self.method_of(receiver, call, expected, site)
    }

    /// The call, once its receiver has been checked.
    pub(super) fn method_of(
        &mut self,
        receiver: Expr<'a>,
        call: &'a syn::ExprMethodCall,
        expected: Option<Ty<'a>>,
        site: Site<'a>,
    ) -> Checked<'a> {
        let (types, word) = (self.types, name(&call.method));
        self.solve()?;
        let ty = self.known(receiver.ty).map(|ty| self.resolve(ty))?;
        let mentions = self.reader().written_arguments(call.turbofish.iter().flat_map(|angled| &angled.args));
        match (Probe { types, table: &mut self.table, scope: self.scope, name: &word }).method(ty) {
            Pick::Found(def, args, (derefs, autoref)) if !is_listed(def) => {
                self.claim_method(def, &args, &call.method);
                if let (Some(adt), "clone") = (
                    ty.referent()
                        .def()
                        .filter(|_| types.source.has_unread_parts() && args.first() != Some(&ty.referent())),
                    &*word,
                ) {
                    self.claim_lack(adt, "Clone", ty.referent());
                }
                let place = self.dereference_times(receiver, derefs)?;
                let receiver = match autoref {
                    Some(mutable) => self.borrow(mutable, place),
                    None => self.coerce_to_itself(place)?,
                };
                let args = self.with_own_arguments(def, args, mentions, site);
                self.call_def((def, args), vec![receiver], Some(call.args.iter().collect_vec()), expected, site)
            }
            Pick::Ambiguous if types.holds_trees(ty) => Err(self.site(&call.method).unsupported(AMBIGUOUS)),
            _ => self.foreign_method(receiver, call, mentions, expected, site),
        }
    }

    /// A `&mut` is reborrowed, and not moved.
    pub(super) fn coerce_to_itself(&mut self, value: Expr<'a>) -> Checked<'a> {
        if self.table.shallow(value.ty).head != Head::Ref(true) {
            return Ok(value);
        }
        let place = self.dereference_times(value, 1)?;
        Ok(self.borrow(true, place))
    }

    fn claim_lack(&mut self, adt: Def<'a>, name: &'static str, ty: Ty<'a>) {
        if matches!(self.types.select_in(&mut self.table, self.types.source.standard(name), &[ty], 0), Selected::None)
            && !adt.is_library()
        {
            self.types.claims.add(self.scope, Claim::Lacks(adt, name));
        }
    }

    /// Where a part of the crate was not read, rustc is to confirm that no method there comes first.
    pub(super) fn claim_method(&self, def: Def<'a>, args: &[Ty<'a>], ident: &'a syn::Ident) {
        let (types, Some(owner)) = (self.types, def.owner().filter(|_| !self.def.is_library())) else { return };
        let args = args.iter().map(|&argument| self.resolve(argument)).collect_vec();
        let subject = if owner.kind == Kind::Trait { args[0] } else { types.declared(owner) };
        let first = types.signature(def).inputs.first().map(|input| input.head);
        let claim = match (def.is_library() && owner.kind == Kind::Impl, first) {
            (true, _) if subject.is("Tree") => Claim::OwnTree(ident, def.name()),
            _ if !types.source.has_unread_parts() => return,
            (true, Some(Head::Ref(mutable))) if subject.is("Option") => Claim::OptionMethod(ident, mutable),
            (true, _) => return,
            (false, _) if args.iter().any(|it| it.has_vars) && owner.kind == Kind::Trait => return,
            (false, _) => Claim::Method(types.resolve(def, &args).map_or(def, |found| found.0)),
        };
        types.claims.add(self.scope, claim);
    }

    /// A method that was not found. On a key, the names of comparisons and views have their usual meaning.
    fn foreign_method(
        &mut self,
        receiver: Expr<'a>,
        call: &'a syn::ExprMethodCall,
        mentions: Vec<Ty<'a>>,
        expected: Option<Ty<'a>>,
        site: Site<'a>,
    ) -> Checked<'a> {
        let (types, word, ty) = (self.types, name(&call.method), self.resolve(receiver.ty));
        let source = ty.referent().foreign().and_then(|it| it.source);
        let is_of_trees = ["size", "is_leaf", "rank", "dispose", "clone"].contains(&&*word);
        if let (Some(function), true) = (source, is_of_trees) {
            return Err(types.outside.needs(function, site));
        }
        if let Some(method) = self.integer_method(ty, &word, call.args.len()) {
            return self.call_on_integer(method, receiver, call.args.first(), site);
        }
        if let Some(helper) = self.key_loop(ty, call, expected) {
            let args = [vec![ty], self.table.fresh_all(types, types.parameters(helper).len() - 1)].concat();
            return self.call_def((helper, args), vec![receiver], Some(call.args.iter().collect_vec()), expected, site);
        }
        let comparison =
            COMPARISONS.iter().find(|it| **it == word).filter(|_| call.args.len() == 1 && !types.holds_trees(ty));
        let comparison = comparison.filter(|_| !(self.is_integer(ty) && self.has_rival(&word)));
        let is_iterator = |ty: Ty<'a>| ty.foreign().is_none() && types.has(ty, "Iterator");
        let comparison = comparison.filter(|_| !is_iterator(ty.peeled()));
        let is_plain = call.args.is_empty() && !types.holds_trees(ty);
        let callee = match (comparison, &*word) {
            (Some(method), _) => {
                let other = self.expr(&call.args[0], None)?;
                if matches!(self.table.shallow(other.ty).head, Head::Ref(false) | Head::Foreign(_)) {
                    return self.compare(method, receiver, other, site);
                }
                let lent = node(ExprKind::Lend(receiver), ty, site);
                return self.foreign_call(
                    Unresolved { name: word, is_method: true, ..Unresolved::default() },
                    vec![lent, other],
                    Vec::new(),
                    site,
                );
            }
            (_, "into") if is_plain && ty.foreign().is_some_and(|it| !it.name.is_empty()) => {
                let args = vec![ty, self.fresh()];
                return self.call_def(
                    (types.standard_member("Into", "into"), args),
                    vec![receiver],
                    Some(Vec::new()),
                    expected,
                    site,
                );
            }
            (_, "clone") if is_plain => Callee::Copy,
            (_, "borrow" | "as_str" | "as_bytes" | "as_slice") if is_plain => Callee::View(word),
            _ => {
                let lent = node(ExprKind::Lend(receiver), ty, site);
                let site =
                    if types.holds_trees(ty) && types.sealed(ty).is_none() { self.site(&call.method) } else { site };
                return self.foreign_call(
                    Unresolved { name: word, is_method: true, mentions, ..Unresolved::default() },
                    vec![lent],
                    call.args.iter().collect_vec(),
                    site,
                );
            }
        };
        self.table.give_up(types, ty, Origin::Std);
        Ok(node(ExprKind::Call(callee, vec![self.borrow(false, receiver)]), types.derived(Origin::Std, &[ty]), site))
    }

    pub(super) fn closure(
        &mut self,
        closure: &'a syn::ExprClosure,
        expected: Option<Ty<'a>>,
        site: Site<'a>,
    ) -> Checked<'a> {
        if closure.asyncness.is_some() {
            return Err(site.unsupported("an `async` closure; move it out of the annotated function"));
        }
        let (types, count) = (self.types, closure.inputs.len());
        let mut parts = self.table.fresh_all(types, count + 1);
        let hinted = expected.and_then(|ty| match ty.head {
            Head::Pointer => Some(ty.args().to_vec()),
            Head::Foreign(foreign) => Some([vec![types.unnamed(foreign.origin); count], vec![parts[count]]].concat()),
            _ => self
                .obligations
                .signature_of(&self.table, ty)
                .map(|(inputs, output)| [self.table.shallow(inputs).args(), &[output]].concat()),
        });
        parts = hinted.filter(|hinted| hinted.len() == count + 1).unwrap_or(parts);

        let (number, height) = (self.closures.len(), self.variables.height());
        self.closures.push(None);
        let outer = (std::mem::replace(&mut self.function, number), std::mem::take(&mut self.targets));
        let mut parameters = Vec::new();
        for (input, part) in closure.inputs.iter().zip(&mut parts) {
            if let syn::Pat::Type(typed) = input {
                let written = self.written(&typed.ty);
                self.table.attempt(types, *part, written, Fit::Possible);
                *part = written;
            }
            parameters.push(self.pattern(if let syn::Pat::Type(typed) = input { &typed.pat } else { input }, *part)?);
        }
        if let syn::ReturnType::Type(_, ty) = &closure.output {
            parts[count] = self.written(ty);
        }
        let (output, label) = (parts[count], self.enter(None, false, parts[count]));
        let value = self.coerced(&closure.body, output)?;
        (self.function, self.targets) = outer;
        self.variables.leave(height);
        self.closures[number] = Some(Function { parameters, value, output, label, is_move: closure.capture.is_some() });
        let args = [vec![types.ty(Head::Pointer, parts)], types.identity(self.def)].concat();
        Ok(node(ExprKind::Closure(number), types.ty(Head::Closure(self.def, number), args), site))
    }

    pub(super) fn require(&mut self, name: &str, args: Vec<Ty<'a>>, site: Site<'a>) {
        let predicate = Predicate { def: Some(self.types.source.standard(name)), args, bindings: Vec::new() };
        self.obligations.require(self.types, &mut self.table, &predicate, site);
    }
}
