//! Cloning. A boxed tree costs its size, and an `Rc` is shared for free.

use super::Lowering;
use super::boundary::Flattened;
use super::shape::{Loans, Shape};
use super::store::Store;
use super::value::Value;
use crate::collections::PushAll;
use crate::language::Step;
use crate::typing::Ty;
use crate::typing::slots::slots;

pub fn clone<'a>(store: &mut Store<'_, 'a>, original: &Value<'a>, ty: Ty<'a>) -> Lowering<'a, Value<'a>> {
    let (types, mut flattened) = (store.program.types, Flattened::default());
    let slots = slots(types, ty).trees;
    if slots.iter().any(|slot| slot.is_copied(types)) {
        flattened.add(store, Some(original), &Shape::of_type(store.program, ty, Loans::Frozen))?;
        if slots.len() != flattened.trees.len() {
            return store.refuse("a clone of this value; clone its trees one by one");
        }
    }
    for (tree, _) in flattened.trees.into_iter().zip(slots).filter(|(_, slot)| slot.is_copied(types)) {
        store.out.emit(store.state, Step::Walk(tree), Some(store.site));
    }
    duplicate(store, original, ty)
}

/// A key's own `clone` may give any other key.
fn duplicate<'a>(store: &mut Store<'_, 'a>, value: &Value<'a>, mut ty: Ty<'a>) -> Lowering<'a, Value<'a>> {
    let program = store.program;
    if program.clones_faithfully(ty) {
        return Ok(value.clone());
    }
    while ty.is("Box") {
        ty = ty.args[0];
    }
    let mut all = |variant, fields: &Vec<Value<'a>>| {
        fields
            .iter()
            .zip(program.fields(ty, variant))
            .map(|(field, &ty)| duplicate(store, field, ty))
            .collect::<Lowering<Vec<_>>>()
    };
    let is_derived = |own: Ty<'a>| own.head == ty.head && program.has_derived_clone(ty);
    Ok(match *value {
        Value::Data(own, variant, ref fields) if is_derived(own) => Value::Data(own, variant, all(variant, fields)?),
        Value::Choice(own, ref tag, ref variants) if is_derived(own) => {
            let variants = variants
                .iter()
                .enumerate()
                .map(|(variant, fields)| fields.as_ref().map(|it| all(variant, it)).transpose());
            Value::Choice(own, tag.clone(), variants.collect::<Lowering<_>>()?)
        }
        Value::Tree(from) => {
            let to = store.out.var(&store.out.names[from].clone());
            if program.follows_numbers && !program.clones_faithfully(ty) {
                store.out.altered.push_all(slots(program.types, ty).trees.iter().map(|slot| slot.form.family));
            }
            store.out.emit(store.state, Step::Rekey { to, from }, None);
            store.out.nodes.add_all(store.out.is_node(store.state, from).then_some(to));
            store.state.matched.push_all((store.state.parts(from) == Some(None)).then_some((to, None)));
            Value::Tree(to)
        }
        _ => {
            let key = store.key(value)?;
            Value::Key(store.out.copy(store.state, key))
        }
    })
}
