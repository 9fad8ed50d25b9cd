//! Cloning. A boxed tree costs its size, and an `Rc` is shared for free.

use super::calls::{CallSite, Probe};
use super::mould::Mould;
use super::value::{State, Value};
use super::{At, Claim, Interruption, Lowerer, Outs, Step};
use crate::language::{self, Key};
use crate::source::slots::slots;
use crate::source::types::{DefId, OPTION, OWN, TREE, Ty};

impl<'a> Lowerer<'a> {
    pub(super) fn clone_of(
        &mut self,
        mut state: State<'a>,
        original: &Value<'a>,
        site: CallSite<'a>,
    ) -> Step<Outs<'a>> {
        let (at, Probe::Call(key) | Probe::Name(key)) = (site.at, site.probe);
        let original = self.referent(&mut state, original, at)?;
        let (earlier, own) = (
            self.probes.walks.get(&key).cloned().flatten(),
            self.mould_of(&mut state, &original, false, at)?.ty(self.types),
        );
        let copied = |ty: &Ty| {
            slots(self.types, ty)
                .trees
                .iter()
                .map(|slot| (slot.form.family, slot.is_copied(self.types)))
                .collect::<Vec<_>>()
        };
        if earlier.as_ref().zip(own.as_ref()).is_some_and(|(earlier, own)| copied(earlier) != copied(own)) {
            return self.refuse(at, "one `clone` of values of different types; clone each where its type is known");
        }
        let is_clear = own.is_some();
        let ty = earlier.or(own.filter(|ty| copied(ty).iter().any(|tree| tree.1)));
        if let Some(ty) = &ty {
            if matches!(site.probe, Probe::Name(_)) {
                return self.refuse(at, "`clone` of a boxed tree, passed by name; write a closure");
            }
            self.probes.walks.insert(key, Some(ty.clone()));
            if self.learned.free.remove(&key) {
                return Err(Interruption::Restart);
            }
            self.charge_walks(&mut state, Some(&original), &Mould::of_type(self.types, ty), at)?;
        } else if self.holds_trees(&state, &original) && !is_clear {
            return self.refuse(at, "a clone of a value whose type is not clear; clone its trees one by one");
        } else {
            self.learned.free.insert(key);
        }
        let copy = self.duplicate(&mut state, &original, false, at)?;
        Ok(vec![(state, copy)])
    }

    fn charge_walks(
        &mut self,
        state: &mut State<'a>,
        value: Option<&Value<'a>>,
        mould: &Mould<'a>,
        at: At<'a>,
    ) -> Step<()> {
        let mut poured = super::boundary::Poured::default();
        self.pour(state, value, mould, &mut poured, at)?;
        let slots = slots(self.types, &mould.ty(self.types).unwrap_or(Ty::KEY)).trees;
        if slots.len() != poured.trees.len() {
            return self.refuse(at, "a clone of this value; clone its trees one by one");
        }
        for (tree, slot) in poured.trees.into_iter().zip(slots) {
            if slot.is_copied(self.types) {
                self.charge(state, language::Step::Walk(tree), at);
            }
        }
        Ok(())
    }

    /// The result of a derived `clone`, with keys that are new. With `deeply`, a tree's top node is copied too.
    pub(super) fn duplicate(
        &mut self,
        state: &mut State<'a>,
        value: &Value<'a>,
        deeply: bool,
        at: At<'a>,
    ) -> Step<Value<'a>> {
        let mut copy = value.clone();
        let def = if let Value::Tree(_, ty) = value { tree_def(ty) } else { value.def() };
        if let Some(def) = def.filter(|&def| def >= OWN || def == TREE)
            && self.require_derived_clone(def, at)?
        {
            return Ok(copy);
        }
        match &mut copy {
            Value::Key(from, _) => {
                let to = self.var();
                self.emit(state, language::Step::Copy { to, from: std::mem::replace(from, Key::Var(to)) }, at);
            }
            Value::Data(_, _, fields) => {
                for field in fields {
                    *field = self.duplicate(state, field, false, at)?;
                }
            }
            Value::Choice(_, _, variants) => {
                for field in variants.iter_mut().flatten().flatten() {
                    *field = self.duplicate(state, field, false, at)?;
                }
            }
            Value::Tree(_, ty) => {
                let family = self.types.form(ty).unwrap_or_default().family;

                if deeply && !self.types.defs[family].is_enum && value.def() == Some(family) {
                    let node = self.unfold(state, value, 0, at)?;
                    return self.duplicate(state, &node, false, at);
                }
            }
            Value::Sealed(_) | Value::Lent(_) | Value::Moved => return self.unusable(value, at),
            _ => {}
        }
        Ok(copy)
    }

    /// Checks each `Clone` that cloning a value of `def` may run. Says whether it runs none, because the value
    /// can only be an `Rc`.
    fn require_derived_clone(&mut self, def: DefId, at: At<'a>) -> Step<bool> {
        let types = self.types;
        let is_pointer = |def: DefId| {
            types.shares(def)
                && types.defs[def].behind_pointer
                && !types.derives(def, "Clone")
                && !types.implements(def, "Clone")
        };
        let mut reached = vec![def];
        for next in 0.. {
            let Some(&member) = reached.get(next) else { break };
            let own = &types.defs[member];
            if member == TREE {
                self.claim(Claim::OwnTree(at, "clone"));
            } else if is_pointer(member) {
                self.claim(Claim::Lacks(member, "clone"));
            } else if own.holds_trees && !types.derives(member, "Clone") {
                return self.refuse(
                    at,
                    format!(
                        "a clone of `{}`, whose `Clone` is not derived; derive it, or call a function that copies",
                        own.name
                    ),
                );
            } else {
                for (_, ty) in own.variants.iter().flat_map(|variant| &variant.fields) {
                    let slots = slots(types, ty);
                    if let Some((_, reason)) = slots.sealed.first() {
                        return self.refuse(at, reason);
                    }
                    for inner in slots.trees.iter().filter_map(|slot| tree_def(&slot.ty)) {
                        reached.extend((!reached.contains(&inner)).then_some(inner));
                    }
                }
            }
        }
        Ok(is_pointer(def))
    }
}

/// The definition in a type that is one tree.
fn tree_def(ty: &Ty) -> Option<DefId> {
    match ty.referent() {
        Ty::Named(OPTION, inner) => tree_def(inner.first()?),
        ty => ty.def(),
    }
}
