//! Between the user's types and the core's trees: unfolding a value into its fields, and building a tree from them.

use super::Lowering;
use super::store::Store;
use super::value::Value;
use crate::collections::CollectVec;
use crate::language::{Key, Step, Var};
use crate::typing::Ty;

/// A node's parts while it is taken apart or put together. Its payload is a record of all its other fields.
struct Node {
    children: Vec<Var>,
    payload: Key,
    /// The number of fields so far, children included.
    count: usize,
}

/// The fields of a value that is known to be this variant.
pub fn unfold<'a>(
    store: &mut Store<'_, 'a>,
    value: &Value<'a>,
    ty: Ty<'a>,
    variant: usize,
) -> Lowering<'a, Vec<Value<'a>>> {
    let (types, fields) = (store.program.types, store.program.fields(ty, variant));
    let tree = match value {
        Value::Data(_, own, fields) if *own == variant => return Ok(fields.clone()),
        Value::Choice(_, _, variants) if variants.get(variant).is_some_and(Option::is_some) => {
            return Ok(variants[variant].clone().unwrap_or_default());
        }
        Value::Key(key) if !types.holds_trees(ty) => {
            return Ok((0..fields.len())
                .map(|index| Value::Key(key.field(store.program.key_index(ty, variant, index))))
                .collect_vec());
        }
        &Value::Tree(tree) if types.form(ty).is_some() => tree,
        _ => return store.unusable(value, ty),
    };
    match types.role(ty) {
        _ if variant != types.empty_and_full(ty).1 => Ok(fields.iter().map(|_| store.out.unknown()).collect_vec()),
        Some(role) if role.is_node => {
            let Some((left, key, right)) = store.out.assume(store.state, tree, true, store.site) else {
                return store.unusable(&Value::Moved, ty);
            };
            if role.children.len() == 1 {
                store.out.assume(store.state, right, false, store.site);
            }
            for ((child, side), path) in [(left, "left"), (right, "right")].into_iter().zip(&role.children) {
                if store.out.names[child].is_empty() {
                    let named = Some(types.field_name(ty, variant, path[0]))
                        .filter(|name| path.len() == 1 && name.parse::<usize>().is_err());
                    store.out.names[child] = format!("{}.{}", store.out.names[tree], named.as_deref().unwrap_or(side));
                }
            }
            let paths = role.children.iter().map(Vec::as_slice).collect_vec();
            Ok(spread(
                store,
                fields,
                &paths,
                &mut Node { children: vec![right, left], payload: Key::Var(key), count: 0 },
            ))
        }
        role => {
            let link = role.map_or(0, |role| role.children[0][0]);
            Ok((0..fields.len())
                .map(|index| if index == link { Value::Tree(tree) } else { store.out.unknown() })
                .collect_vec())
        }
    }
}

fn below<'p>(paths: &[&'p [usize]], index: usize) -> Vec<&'p [usize]> {
    paths.iter().filter_map(|path| path.strip_prefix(&[index])).collect_vec()
}

fn spread<'a>(store: &Store<'_, 'a>, fields: &[Ty<'a>], paths: &[&[usize]], node: &mut Node) -> Vec<Value<'a>> {
    let value = |(index, ty): (usize, &Ty<'a>)| {
        node.count += 1;
        match &below(paths, index)[..] {
            [] => Value::Key(node.payload.field(node.count - 1)),
            [[]] => node.children.pop().map_or(Value::Moved, Value::Tree),
            inner => Value::Data(ty.peeled(), 0, spread(store, store.program.fields(ty.peeled(), 0), inner, node)),
        }
    };
    fields.iter().enumerate().map(value).collect_vec()
}

/// The core tree for a value whose type is one tree.
pub fn build<'a>(store: &mut Store<'_, 'a>, value: &Value<'a>, ty: Ty<'a>) -> Lowering<'a, Var> {
    let types = store.program.types;
    let (ty, variant, fields) = match value {
        Value::Tree(tree) => return Ok(*tree),
        Value::Data(ty, variant, fields) if types.role(*ty).is_some() || ty.is("Option") => (*ty, *variant, fields),
        _ => return store.unusable(value, ty),
    };
    if variant != types.empty_and_full(ty).1 {
        return Ok(store.out.leaf(store.state));
    }
    let Some(role) = types.role(ty).filter(|role| role.is_node) else {
        return build(store, &fields[types.role(ty).map_or(0, |role| role.children[0][0])], ty);
    };
    let (paths, mut children, mut payload): (Vec<_>, _, _) =
        (role.children.iter().map(Vec::as_slice).collect_vec(), Vec::new(), Vec::new());
    gather(store, (fields, ty), &paths, &mut children, &mut payload)?;
    let (right, to) = (children.get(1).copied().unwrap_or_else(|| store.out.leaf(store.state)), store.out.var(""));
    store.out.emit(store.state, Step::Node { to, left: children[0], key: Key::Record(payload), right }, None);
    store.out.nodes.insert(to, ());
    Ok(to)
}

fn gather<'a>(
    store: &mut Store<'_, 'a>,
    (fields, node): (&[Value<'a>], Ty<'a>),
    paths: &[&[usize]],
    children: &mut Vec<Var>,
    payload: &mut Vec<Key>,
) -> Lowering<'a, ()> {
    for (index, field) in fields.iter().enumerate() {
        let inner = below(paths, index);
        payload.push(if inner.is_empty() { store.key(field)? } else { Key::Tag(0) });
        match (&inner[..], field) {
            ([], _) => {}
            ([[]], _) => children.push(build(store, field, node)?),
            (_, Value::Data(_, _, fields)) => gather(store, (fields, node), &inner, children, payload)?,
            _ => return store.unusable(field, node),
        }
    }
    Ok(())
}
