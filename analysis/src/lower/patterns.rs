//! Patterns, with Rust's default binding modes.

use super::expressions::member_name;
use super::store::part;
use super::value::{Place, Projection, State, Value};
use super::{Interruption, Lowerer, Outs, Step};
use crate::language::{self, EQUAL};
use crate::source::names::Meaning;
use crate::source::types::{BOOL, DefId, TUPLE, Ty};
use crate::source::{address, name};
use syn::visit::Visit;
use syn::{Lit, Pat, PatIdent};

/// One alternative for each or-pattern, by its address.
pub type Chosen = Vec<(usize, usize)>;

#[derive(Clone)]
pub struct Binding<'a> {
    pattern: &'a PatIdent,
    place: Place,
    /// Set if the variable is a reference, and true if that is `&mut`.
    by_reference: Option<bool>,
}

/// Every way to choose among a pattern's alternatives, in Rust's order, unless there are too many.
pub fn alternatives(pattern: &Pat) -> Option<Vec<Chosen>> {
    struct Ways(Vec<Chosen>);
    impl Visit<'_> for Ways {
        fn visit_pat_or(&mut self, or: &syn::PatOr) {
            let mut all = Vec::new();
            for earlier in std::mem::take(&mut self.0) {
                for (index, case) in or.cases.iter().enumerate().filter(|_| all.len() <= 64).collect::<Vec<_>>() {
                    let mut inner = Ways(vec![[&earlier[..], &[(address(or), index)]].concat()]);
                    inner.visit_pat(case);
                    all.extend(inner.0);
                }
            }
            self.0 = all;
        }
    }
    let mut ways = Ways(vec![Vec::new()]);
    ways.visit_pat(pattern);
    (ways.0.len() <= 64).then_some(ways.0)
}

/// One attempt to match a pattern.
struct Attempt<'t, 'a> {
    chosen: &'t Chosen,
    /// False where rustc has checked that the pattern always matches.
    refutable: bool,
    failed: &'t mut Vec<State<'a>>,
}

/// A subpattern's field: by its name, or by its position counted from the front or from the back.
enum Field {
    Named(String),
    Front(usize),
    Back(usize),
}

fn positional<'p>(elements: impl IntoIterator<Item = &'p Pat>) -> Vec<(Field, &'p Pat)> {
    let elements: Vec<_> = elements.into_iter().collect();
    let rest = elements.iter().position(|element| matches!(element, Pat::Rest(_))).unwrap_or(usize::MAX);
    let fields = elements.iter().enumerate().filter(|(index, _)| *index != rest);
    fields
        .map(|(index, element)| {
            (if index < rest { Field::Front(index) } else { Field::Back(elements.len() - index) }, *element)
        })
        .collect()
}

impl<'a> Lowerer<'a> {
    /// The states in which the place matches, with their bindings. The others are added to `failed`.
    pub(super) fn test(
        &mut self,
        state: State<'a>,
        pattern: &'a Pat,
        place: &Place,
        chosen: &Chosen,
        refutable: bool,
        failed: &mut Vec<State<'a>>,
    ) -> Step<Outs<'a, Vec<Binding<'a>>>> {
        self.subpattern((state, Vec::new()), pattern, place.clone(), None, &mut Attempt { chosen, refutable, failed })
    }

    /// Binds the variables of a pattern that always matches.
    pub(super) fn destructure(
        &mut self,
        mut state: State<'a>,
        pattern: &'a Pat,
        value: Value<'a>,
    ) -> Step<Vec<State<'a>>> {
        let mark = state.cells.len();
        let place = self.temporary(&mut state, value);
        let mut states = self.bind_irrefutable(state, pattern, &place)?;
        states.iter_mut().for_each(|state| state.leave(mark, false, &Value::UNIT));
        Ok(states)
    }

    pub(super) fn bind_irrefutable(
        &mut self,
        state: State<'a>,
        pattern: &'a Pat,
        place: &Place,
    ) -> Step<Vec<State<'a>>> {
        let mut failed = Vec::new();
        let matched = self.test(state, pattern, place, &Vec::new(), false, &mut failed)?;
        failed.iter().for_each(|state| self.finish(state, language::Expr::Absurd));
        matched
            .into_iter()
            .map(|(mut state, bindings)| self.bind(&mut state, &bindings, false).map(|()| state))
            .collect()
    }

    /// In a guard the variables can only be read, and nothing is moved yet.
    pub(super) fn bind(&mut self, state: &mut State<'a>, bindings: &[Binding<'a>], in_guard: bool) -> Step<()> {
        for &Binding { pattern, ref place, by_reference } in bindings {
            let value = match by_reference {
                Some(mutably) => self.borrow(state, place, mutably && !in_guard, pattern)?,
                None if in_guard => self.read(state, place, pattern)?,
                None => self.take(state, place, pattern)?,
            };
            let name = name(&pattern.ident);
            if self.work.contexts.len() == 1 {
                self.name_tree(state, &value, &name, pattern)?;
            }
            self.declare(
                state,
                pattern,
                name.into(),
                pattern.mutability.is_some() && by_reference.is_none() && !in_guard,
                value,
            );
        }
        Ok(())
    }

    /// Messages call a tree by the first variable that holds it.
    fn name_tree(&mut self, state: &mut State<'a>, value: &Value<'a>, name: &str, at: &'a PatIdent) -> Step<()> {
        if let Value::Tree(tree, _) = self.referent(state, value, at)?
            && (self.work.names[tree].contains('.') || self.work.names[tree].starts_with("result"))
            && self.draft(state.function).header.trees.iter().all(|parameter| parameter.0 != tree)
        {
            self.work.names[tree] = name.to_owned();
        }
        Ok(())
    }

    fn subpattern(
        &mut self,
        so_far: (State<'a>, Vec<Binding<'a>>),
        pattern: &'a Pat,
        place: Place,
        mode: Option<bool>,
        attempt: &mut Attempt<'_, 'a>,
    ) -> Step<Outs<'a, Vec<Binding<'a>>>> {
        self.nested(|this| this.by_kind(so_far, pattern, place, mode, attempt))
    }

    fn by_kind(
        &mut self,
        (mut state, mut bindings): (State<'a>, Vec<Binding<'a>>),
        pattern: &'a Pat,
        place: Place,
        mode: Option<bool>,
        attempt: &mut Attempt<'_, 'a>,
    ) -> Step<Outs<'a, Vec<Binding<'a>>>> {
        let within = self.context().routine;
        let (meaning, fields) = match pattern {
            Pat::Wild(_) | Pat::Rest(_) => return Ok(vec![(state, bindings)]),
            Pat::Paren(syn::PatParen { pat, .. }) | Pat::Type(syn::PatType { pat, .. }) => {
                return self.subpattern((state, bindings), pat, place, mode, attempt);
            }
            Pat::Or(or) => {
                let only = attempt.chosen.iter().find(|choice| choice.0 == address(or)).map(|choice| choice.1);
                let (mut open, mut matched) = (vec![state], Vec::new());
                for case in
                    or.cases.iter().enumerate().filter(|case| only.is_none_or(|only| only == case.0)).map(|case| case.1)
                {
                    for state in std::mem::take(&mut open) {
                        let inner = &mut Attempt { chosen: attempt.chosen, refutable: true, failed: &mut open };
                        matched.extend(self.subpattern((state, bindings.clone()), case, place.clone(), mode, inner)?);
                    }
                }
                attempt.failed.extend(open);
                return Ok(matched);
            }
            Pat::Reference(reference) => {
                let target = match self.read(&mut state, &place, pattern)? {
                    Value::Mut(target) => target,
                    Value::Shared(_) => place.then(Projection::Behind),
                    Value::Key(..) => place.then(part("*")),
                    _ => place,
                };
                return self.subpattern((state, bindings), &reference.pat, target, None, attempt);
            }
            Pat::Ident(binder) if is_binding(binder) => {
                let by_reference = match binder.by_ref {
                    Some(_) => Some(binder.mutability.is_some()),
                    None => mode.filter(|_| binder.mutability.is_none()),
                };
                bindings.push(Binding { pattern: binder, place: place.clone(), by_reference });
                return match &binder.subpat {
                    Some((_, inner)) => self.subpattern((state, bindings), inner, place, mode, attempt),
                    None => Ok(vec![(state, bindings)]),
                };
            }
            Pat::Ident(constant) => {
                let path = self.library.path_of(&constant.ident).ok_or(Interruption::IllTyped)?;
                match self.meaning(within, None, path, false) {
                    variant @ Meaning::Variant { .. } => (variant, Vec::new()),
                    _ if attempt.refutable => {
                        self.claim(super::Claim::Constant(&constant.ident));
                        (Meaning::Ambiguous, Vec::new())
                    }
                    _ => {
                        return self.refuse(
                            pattern,
                            "a variable whose name starts with a capital, as constants' do; rename it",
                        );
                    }
                }
            }
            Pat::Lit(syn::ExprLit { lit: Lit::Bool(truth), .. }) => {
                (Meaning::Variant { def: BOOL, variant: truth.value.into(), trusted: false }, Vec::new())
            }
            Pat::Lit(syn::ExprLit { lit: number @ Lit::Int(_), .. }) => {
                let (value, number) = (self.read(&mut state, &place, pattern)?, self.literal(number));
                let tests = self.relation(state, &value, &number, EQUAL, pattern)?;
                let (yes, no) = self.sides(tests, |this, state, truth| this.truth(state, &truth, pattern))?;
                attempt.failed.extend(no);
                return Ok(yes.into_iter().map(|state| (state, bindings.clone())).collect());
            }
            Pat::Tuple(tuple) => {
                (Meaning::Variant { def: TUPLE, variant: 0, trusted: false }, positional(&tuple.elems))
            }
            Pat::Path(path) => (self.meaning(within, path.qself.as_ref(), &path.path, false), Vec::new()),
            Pat::TupleStruct(tuple) => {
                (self.meaning(within, tuple.qself.as_ref(), &tuple.path, false), positional(&tuple.elems))
            }
            Pat::Struct(named) => {
                let fields = named.fields.iter().map(|field| (Field::Named(member_name(&field.member)), &*field.pat));
                (self.meaning(within, named.qself.as_ref(), &named.path, true), fields.collect())
            }
            Pat::Slice(slice) => (Meaning::Ambiguous, positional(&slice.elems)),
            Pat::Lit(_) | Pat::Range(_) | Pat::Const(_) => (Meaning::Ambiguous, Vec::new()),
            _ => return self.refuse(pattern, "this kind of pattern; write it out"),
        };

        let (place, value, followed) = self.peel(&mut state, place, pattern)?;
        let mode = if mode == Some(false) { mode } else { followed.or(mode) };
        let ([yes, no], variant) = match meaning {
            Meaning::Variant { def, variant, .. }
                if attempt.refutable || !matches!(value, Value::Key(..)) || self.types.defs[def].holds_trees =>
            {
                (self.test_variant(state, &value, def, variant, pattern)?, Some((def, variant)))
            }
            Meaning::Associated(Ty::Sealed(reason), _) => return self.refuse(pattern, reason),
            _ if matches!(value, Value::Sealed(_) | Value::Lent(_)) => return self.unusable(&value, pattern),
            _ if self.holds_trees(&state, &value) || !(fields.is_empty() || matches!(value, Value::Key(..))) => {
                return self.refuse(
                    pattern,
                    "a pattern whose name is not known to be a variant of this type; write the variant's own name",
                );
            }
            _ => {
                let other = attempt.refutable.then(|| self.either_way(&mut state, pattern));
                ([Some(state), other], None)
            }
        };
        attempt.failed.extend(no);
        let mut matched = Vec::from_iter(yes.map(|state| (state, bindings)));
        for (field, inner) in fields {
            let inside = place.then(self.projection(&value, variant, &field)?);
            matched = self.each(matched, |this, state, bindings| {
                this.subpattern((state, bindings), inner, inside.clone(), mode, attempt)
            })?;
        }
        Ok(matched)
    }

    fn projection(&self, value: &Value<'a>, variant: Option<(DefId, usize)>, field: &Field) -> Step<Projection> {
        let (Some((def, variant)), false) = (variant, matches!(value, Value::Key(..) | Value::Default)) else {
            return Ok(Projection::Part(None));
        };
        let count = match value {
            Value::Data(TUPLE, _, fields) => fields.len(),
            _ => self.types.defs[def].variants[variant].fields.len(),
        };
        let index = match field {
            Field::Named(name) => self.types.field_index(def, variant, name),
            Field::Front(index) => Some(*index),
            Field::Back(distance) => count.checked_sub(*distance),
        };
        index
            .filter(|&index| index < count)
            .map(|index| Projection::Field(variant, index))
            .ok_or(Interruption::IllTyped)
    }
}

/// rustc confirms that a name in lower case is no constant.
fn is_binding(pattern: &PatIdent) -> bool {
    let plain = pattern.by_ref.is_none() && pattern.mutability.is_none() && pattern.subpat.is_none();
    !plain || !name(&pattern.ident).starts_with(char::is_uppercase)
}
