//! Cloning. A boxed tree costs its size, and an `Rc` is shared for free.

use super::calls::{CallSite, Probe};
use super::mould::Mould;
use super::value::{State, Value};
use super::{At, Claim, Interruption, Lowerer, Outs, Step};
use crate::language::{self, Key};
use crate::source::types::{DefId, OWN, TREE, Ty};

impl<'a> Lowerer<'a> {
    pub(super) fn clone_of(
        &mut self,
        mut state: State<'a>,
        original: &Value<'a>,
        site: CallSite<'a>,
    ) -> Step<Outs<'a>> {
        let (at, Probe::Call(key) | Probe::Name(key)) = (site.at, site.probe);
        let original = self.referent(&mut state, original, at)?;
        let ty = self.probes.walks.get(&key).cloned().flatten();
        let ty = ty.or(self.mould_of(&mut state, &original, false, at)?.ty(self.types).filter(|ty| self.walks(ty)));
        if let Some(ty) = &ty {
            if matches!(site.probe, Probe::Name(_)) {
                return self.refuse(at, "`clone` of a boxed tree, passed by name; write a closure");
            }
            self.probes.walks.insert(key, Some(ty.clone()));
            if self.learned.free.remove(&key) {
                return Err(Interruption::Restart);
            }
            self.charge_walks(&mut state, Some(&original), &Mould::of_type(self.types, ty), at)?;
        } else if self.holds_trees(&state, &original)
            && self.mould_of(&mut state, &original, false, at)?.ty(self.types).is_none()
        {
            return self.refuse(at, "a clone of a value whose type is not clear; clone its trees one by one");
        } else {
            self.learned.free.insert(key);
        }
        let copy = self.duplicate(&mut state, &original, false, at)?;
        Ok(vec![(state, copy)])
    }

    fn walks(&self, ty: &Ty) -> bool {
        crate::source::slots::slots(self.types, ty).trees.iter().any(|slot| slot.is_copied(self.types))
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
        let slots = crate::source::slots::slots(self.types, &mould.ty(self.types).unwrap_or(Ty::KEY)).trees;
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
        if let Some(def) = value.def().filter(|&def| def >= OWN || def == TREE) {
            self.require_derived_clone(def, at)?;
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
                self.require_derived_clone(family, at)?;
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

    fn require_derived_clone(&mut self, def: DefId, at: At<'a>) -> Step<()> {
        let family = self.types.defs[def].role.as_ref().map(|role| role.family);
        if def == TREE {
            self.claim(Claim::OwnTree(at, "clone"));
        }
        let members =
            self.types.defs.iter().enumerate().filter(|(id, other)| {
                *id == def || other.role.as_ref().is_some_and(|role| Some(role.family) == family)
            });
        for (member, own) in members.filter(|(member, own)| *member >= OWN && own.holds_trees) {
            // Cloning an `Rc` needs no `Clone` of its node, and then none can have been called.
            if !self.types.derives(member, "Clone")
                && (!self.types.shares(member) || self.types.implements(member, "Clone"))
            {
                return self.refuse(
                    at,
                    format!(
                        "a clone of `{}`, whose `Clone` is not derived; derive it, or call a function that copies",
                        own.name
                    ),
                );
            }
            let fields = own.variants.iter().flat_map(|variant| &variant.fields);
            if let Some((_, Ty::Sealed(reason))) = fields.clone().find(|field| matches!(field.1, Ty::Sealed(_))) {
                return self.refuse(at, reason);
            }
        }
        Ok(())
    }
}
