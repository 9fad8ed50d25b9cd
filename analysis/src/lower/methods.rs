//! Method calls. The receiver's value says which method a name means; if it could be two, the call is refused.

use super::calls::{AMBIGUOUS, CallSite, Probe};
use super::keys::is;
use super::store::hashed;
use super::value::{Place, Projection, State, Value};
use super::{Claim, Context, Lowerer, Outs, Step};
use crate::language::{self, EQUAL, GREATER, Key, LESS, UNORDERED};
use crate::source::name;
use crate::source::survey::Words;
use crate::source::types::{BOOL, Kind, OPTION, ORDERING, OWN, TREE, Ty};
use syn::punctuated::Punctuated;
use syn::{Expr, Ident, Pat, Type};

/// A `Box` has these methods itself, so they would be taken before a node's own.
const OF_POINTERS: [&str; 9] =
    ["as_ref", "as_mut", "clone", "borrow", "borrow_mut", "deref", "deref_mut", "into", "to_owned"];
/// `Iterator` and `Ord` take the receiver by value, which comes before a method that borrows it.
const BY_VALUE: [&str; 16] = [
    "min",
    "max",
    "clamp",
    "count",
    "last",
    "take",
    "skip",
    "map",
    "filter",
    "find",
    "position",
    "fold",
    "sum",
    "rev",
    "nth",
    "partition",
];

/// The arguments after the receiver.
#[derive(Clone)]
pub enum Operands<'a> {
    Written(&'a Punctuated<Expr, syn::Token![,]>),
    Values(Vec<Value<'a>>),
}

impl<'a> Lowerer<'a> {
    pub(super) fn method_call(
        &mut self,
        state: State<'a>,
        expr: &'a Expr,
        call: &'a syn::ExprMethodCall,
    ) -> Step<Outs<'a>> {
        let is_own = self.source.named(&name(&call.method)).next().is_some();
        if !is_own
            && self.names_trees(self.context().routine, call.turbofish.iter().flat_map(super::foreign::type_arguments))
        {
            return self.refuse(&call.turbofish, super::foreign::MAKES_TREES);
        }
        let places = self.place(state, &call.receiver)?;
        self.each(places, |this, state, place| {
            this.call_method(state, place, &call.method, Operands::Written(&call.args), CallSite::of(expr))
        })
    }

    /// The module's methods of this name that the value could be the receiver of.
    pub(super) fn methods(&self, receiver: &Value<'a>, method: &str) -> Vec<usize> {
        let routines = &self.source.routines;
        let fits = |&index: &usize| {
            let own = routines[index].self_type.as_ref().filter(|_| routines[index].signature.receiver().is_some());
            own.is_some_and(|own| receiver.def().is_some() && own.def() == receiver.def())
        };
        self.source.named(method).filter(fits).collect()
    }

    /// Evaluates the operands after taking the receiver, by `&mut`, by `&` or by value.
    fn with_receiver(
        &mut self,
        mut state: State<'a>,
        place: &Place,
        by_reference: Option<bool>,
        operands: Operands<'a>,
        site: CallSite<'a>,
    ) -> Step<Outs<'a, Vec<Value<'a>>>> {
        let receiver = match by_reference {
            Some(mutably) => self.borrow(&mut state, place, mutably, site.at)?,
            None => self.take(&mut state, place, site.at)?,
        };
        let outs = match operands {
            Operands::Written(exprs) => self.eval_all(state, exprs)?,
            Operands::Values(values) => vec![(state, values)],
        };
        self.map(outs, |_, _, rest| Ok([receiver.clone()].into_iter().chain(rest).collect()))
    }

    pub(super) fn call_method(
        &mut self,
        mut state: State<'a>,
        place: Place,
        ident: &'a Ident,
        operands: Operands<'a>,
        site: CallSite<'a>,
    ) -> Step<Outs<'a>> {
        let (place, receiver, followed) = self.peel(&mut state, place, site.at)?;
        let method = name(ident);
        if matches!(receiver, Value::Sealed(_) | Value::Lent(_) | Value::Moved) {
            return self.unusable(&receiver, site.at);
        }
        let row = receiver.def().and_then(|def| self.library.method(def, &method));
        if let Some(routine) = self.own_method(&receiver, ident, row.is_some())? {
            self.claim(Claim::Method(routine));
            let by_reference = match self.source.routines[routine].parameters[0] {
                Ty::Mut(_) => Some(true),
                Ty::Shared(_) => Some(false),
                _ => None,
            };
            let outs = self.with_receiver(state, &place, by_reference, operands, site)?;
            return self.each(outs, |this, state, arguments| this.invoke(state, routine, arguments, site));
        }
        if let Some(row) = row {
            let by_reference = match &row.inputs[0] {
                Pat::Type(syn::PatType { ty, .. }) => {
                    if let Type::Reference(reference) = &**ty {
                        Some(reference.mutability.is_some())
                    } else {
                        None
                    }
                }
                _ => None,
            };
            if receiver.def() == Some(OPTION) && by_reference.is_some() {
                self.claim(Claim::OptionMethod(ident, by_reference == Some(true)));
            }
            let outs = self.with_receiver(state, &place, by_reference, operands, site)?;
            return self.each(outs, |this, state, arguments| {
                let context =
                    Context { origin: Some(this.context().origin.unwrap_or(site.at)), ..Context::new(None, Ty::KEY) };
                let parameters = row.inputs.iter().map(|input| (Some(input), Ty::KEY)).collect();
                this.activate(state, context, parameters, arguments, site.at, |this, state| this.eval(state, &row.body))
            });
        }
        let is_link = self.holds_trees(&state, &Value::Mut(place.clone()));
        if is_link || (receiver.def() == Some(OPTION) && ["clone", "cloned"].contains(&&*method)) {
            return self.tree_method(state, place, receiver, ident, site);
        }
        let changes = followed == Some(true) || (followed.is_none() && self.may_change(&state, &place));
        let outs = self.with_receiver(state, &place, Some(false), operands, site)?;
        self.each(outs, |this, state, arguments| this.key_method(state, (&place, changes), &method, arguments, site))
    }

    fn may_change(&self, state: &State<'a>, place: &Place) -> bool {
        state.cell(place.cell).is_none_or(|cell| cell.mutable) && !place.path.contains(&Projection::Behind)
    }

    fn own_method(&mut self, receiver: &Value<'a>, ident: &'a Ident, also_standard: bool) -> Step<Option<usize>> {
        let method = name(ident);
        let Some(def) = receiver.def() else {
            // A key's type is unknown, so a method with a cost that it might have cannot be told from one without.
            let costly: Vec<_> = self
                .source
                .named(&method)
                .filter(|&index| {
                    self.source.routines[index].self_type.as_ref().is_some_and(|own| !self.types.holds_trees(own))
                })
                .collect();
            return match costly
                .into_iter()
                .any(|index| self.source.routines[index].signature.receiver().is_some() && self.is_analysed(index))
            {
                true => self.refuse(
                    ident,
                    "a method with a cost, of a type that holds no tree; call it by its path, as in `Type::method(…)`",
                ),
                false => Ok(None),
            };
        };
        let (own, found) = (&self.types.defs[def], self.methods(receiver, &method));
        let competes = |name: &str| self.types.implements(def, name) || self.types.derives(def, name);
        let shadowed = (own.behind_pointer && OF_POINTERS.contains(&&*method))
            || (BY_VALUE.contains(&&*method)
                && (competes("Iterator") || (competes("Ord") && BY_VALUE[..3].contains(&&*method))));
        let first = |&index: &usize| self.source.routines[index].parameters[0].clone();
        let inherent: Vec<_> = found.iter().copied().filter(|&index| self.source.is_inherent(index)).collect();
        let is_blanket = |index: usize| {
            let routine = &self.source.routines[index];
            let on_own = |owner: &syn::ItemImpl| {
                Words::of_type(&owner.self_ty).0.iter().any(|word| self.types.own(&self.source.imports, word).is_some())
            };
            routine
                .self_type
                .as_ref()
                .is_some_and(|ty| *ty.referent() == Ty::KEY || *ty.referent() == Ty::Key(Kind::Ordered))
                && routine.owner.is_some_and(|owner| owner.generics.type_params().next().is_some() && !on_own(owner))
        };
        let may_be_dyn = |&index: &usize| {
            let implemented =
                self.source.routines[index].owner.and_then(|owner| owner.trait_.as_ref()?.1.segments.last());
            implemented.is_some_and(|implemented| self.source.is_bound(&implemented.ident))
        };
        // A coercion may have dereferenced the receiver unseen, to a type with a method of the same name.
        let elsewhere = |index: usize| !found.contains(&index) && self.source.routines[index].self_type.is_some();
        let shadowed = shadowed || (competes("Deref") && self.source.named(&method).any(elsewhere));
        match (&found[..], &inherent[..]) {
            _ if self.source.named(&method).any(is_blanket) => self.refuse(ident, AMBIGUOUS),
            _ if self.source.has_default_method(&method)
                && inherent.is_empty()
                && (own.holds_trees || also_standard) =>
            {
                self.refuse(
                    ident,
                    "a trait's default method; write it out in the `impl` block, under a name of its own",
                )
            }
            ([], _) => Ok(None),
            _ if also_standard || shadowed || self.source.has_default_method(&method) => self.refuse(ident, AMBIGUOUS),
            (&[only], _) => Ok(Some(only)),
            (_, &[only]) if found.iter().all(|index| first(index) == first(&only) && !may_be_dyn(index)) => {
                Ok(Some(only))
            }
            _ => self.refuse(ident, AMBIGUOUS),
        }
    }

    /// The methods of `amortised::Tree`, of pointers, and `clone`. None has operands.
    fn tree_method(
        &mut self,
        mut state: State<'a>,
        place: Place,
        receiver: Value<'a>,
        ident: &'a Ident,
        site: CallSite<'a>,
    ) -> Step<Outs<'a>> {
        let (method, at) = (name(ident), site.at);
        let of_tree = ["is_leaf", "size", "dispose", "clone"]
            .into_iter()
            .find(|known| *known == method && receiver.def() == Some(TREE));
        of_tree.into_iter().for_each(|known| self.claim(Claim::OwnTree(ident, known)));
        let is_node =
            receiver.def().is_some_and(|def| def == TREE || (def >= OWN && self.types.defs[def].behind_pointer));
        let value = match (&*method, site.probe) {
            ("clone", _) => return self.clone_of(state, &receiver, site),
            ("cloned", _) if receiver.def() == Some(OPTION) => {
                let Ok([some, none]) = self.test_variant(state, &receiver, OPTION, 1, at) else { return self.unusable(&receiver, at) };
                let mut outs = self.map(Vec::from_iter(some.map(|state| (state, ()))), |this, state, ()| {
                    let inner = this.fields_of(state, &receiver, OPTION, 1, 1, at)?;
                    match this.referent(state, &inner[0], at)? {
                        node if !this.holds_trees(state, &node) || node.def().is_some_and(|def| this.types.shares(def)) => Ok(Value::option(Some(this.duplicate(state, &node, false, at)?))),
                        _ => this.refuse(at, "`cloned` on a boxed tree; write `clone` on the tree itself"),
                    }
                })?;
                outs.extend(none.map(|state| (state, Value::option(None))));
                return Ok(outs);
            }
            ("is_leaf", _) if of_tree.is_some() => {
                let [leaf, node] = self.test_variant(state, &receiver, TREE, 0, at)?;
                return Ok(self.booleans((Vec::from_iter(leaf), Vec::from_iter(node))));
            }
            ("size", Probe::Call(call)) if of_tree.is_some() => {
                let tree = self.build(&mut state, &receiver, at)?;
                self.probes.walks.insert(call, None);
                self.charge(&mut state, language::Step::Walk(tree), at);
                self.unknown(Kind::Integer)
            }
            ("dispose", _) if of_tree.is_some() => self.take(&mut state, &place, at).map(|_| Value::UNIT)?,
            ("as_ref" | "as_mut", _) if is_node => self.borrow(&mut state, &place, method == "as_mut", at)?,
            ("into", _) => return self.refuse(ident, "`into` on a tree, whose meaning depends on types; write `Box::new(…)` or `Some(…)`"),
            _ => return self.refuse(ident, format!("the method `{method}` on a tree, since its cost is unknown; use `match`, or define the method in the annotated module")),
        };
        Ok(vec![(state, value)])
    }

    /// A method of a key. Comparisons are remembered, and anything else may change the key.
    fn key_method(
        &mut self,
        mut state: State<'a>,
        (place, changes): (&Place, bool),
        method: &str,
        arguments: Vec<Value<'a>>,
        site: CallSite<'a>,
    ) -> Step<Outs<'a>> {
        let at = site.at;
        let receiver = self.referent(&mut state, &arguments[0], at)?;
        let relation = [
            ("lt", LESS),
            ("le", LESS | EQUAL),
            ("gt", GREATER),
            ("ge", GREATER | EQUAL),
            ("eq", EQUAL),
            ("ne", LESS | GREATER | UNORDERED),
        ];
        let value = match (method, &receiver, &arguments[1..], relation.iter().find(|known| known.0 == method)) {
            (_, _, [other @ Value::Shared(_)], Some(&(_, answers))) => {
                return self.relation(state, &receiver, other, answers, at);
            }
            ("cmp", _, [other], _) => {
                Value::Key(self.compare(&mut state, None, &receiver, other, true, at)?, Kind::Enum(ORDERING))
            }
            ("partial_cmp", _, [other], _) => {
                let answer = self.compare(&mut state, None, &receiver, other, false, at)?;
                let Value::Key(is_some, Kind::Enum(BOOL)) =
                    is(answer.clone(), LESS | EQUAL | GREATER, LESS | EQUAL | GREATER | UNORDERED)
                else {
                    return self.unusable(&receiver, at);
                };
                Value::Choice(
                    OPTION,
                    is_some,
                    vec![Some(Vec::new()), Some(vec![Value::Key(answer, Kind::Enum(ORDERING))])],
                )
            }
            ("borrow" | "as_ref" | "as_str", Value::Key(key, _), [], _) => {
                Value::Key(Key::field(key, hashed(method)), Kind::View).shared()
            }
            ("clone", Value::Key(_, Kind::Enum(def)) | Value::Data(def, ..), [], _)
                if self.types.derives(*def, "Clone") =>
            {
                self.duplicate(&mut state, &receiver, false, at)?
            }
            ("clone", Value::Key(_, Kind::Plain | Kind::View | Kind::Ordered | Kind::Integer), [], _) => {
                self.duplicate(&mut state, &receiver, false, at)?
            }
            _ => {
                let result = self.opaque(&mut state, &arguments, at)?;
                if changes
                    && !matches!(receiver, Value::Key(_, Kind::Integer) if ["min", "max", "abs", "pow"].contains(&method))
                {
                    self.havoc(&mut state, place, at)?;
                } else {
                    // Even a variable that is not `mut` passes on the `&mut`s that it holds.
                    receiver.targets().iter().try_for_each(|target| self.havoc(&mut state, target, at))?;
                }
                result
            }
        };
        Ok(vec![(state, value)])
    }
}
