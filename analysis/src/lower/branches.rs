//! Tests of variants and numbers, and comparisons. These are all that can prune a way through a body.

use super::Lowering;
use super::emit::{Sides, decided};
use super::store::{Store, is_view};
use super::value::{State, Value};
use crate::collections::{CollectVec, PushAll};
use crate::flow::body::{Answer, Comparison};
use crate::flow::{WHOLE_TREES, hashed};
use crate::language::{EQUAL, Expr, FALSE, GREATER, Key, LESS, Operator, Step, TRUE, Tags, UNORDERED};
use crate::rational::Rational;
use crate::typing::{Ty, Types};

const ORDERED: Tags = LESS | EQUAL | GREATER;
const ANSWERS: Tags = ORDERED | UNORDERED;
/// Marks the record that is the number of a variant.
const DISCRIMINANT: Key = Key::Number(-2);

/// The `bool` that says whether the key's tag is among `yes`.
fn is(key: Key, yes: Tags, all: Tags) -> Key {
    Key::Is(Box::new(key), yes, all & !yes)
}

fn all_tags(count: usize) -> Tags {
    Tags::MAX >> (64 - count)
}

/// The key whose tag is the variant of a key of this type.
fn tag<'a>(store: &mut Store<'_, 'a>, key: &Key, ty: Ty<'a>) -> Key {
    let tag = if store.program.types.is_flag(ty) { key.clone() } else { key.field(0) };
    if is_view(&tag) { store.out.copy(store.state, tag) } else { tag }
}

/// Each of these takes the store's state.
pub fn variant<'a>(
    store: &mut Store<'_, 'a>,
    value: &Value<'a>,
    ty: Ty<'a>,
    variant: usize,
) -> Lowering<'a, Sides<'a>> {
    let (types, ty) = (store.program.types, ty.referent().peeled());
    let (key, possible) = match (value, types.all_fields(ty).len()) {
        (Value::Data(_, own, _), _) => return Ok(decided(std::mem::take(store.state), *own == variant)),
        (Value::Tree(tree), _) => {
            let [node, leaf] = store.out.test_tree(std::mem::take(store.state), *tree, store.site);
            return Ok(if variant == types.empty_and_full(ty).1 { [node, leaf] } else { [leaf, node] });
        }
        (Value::Choice(_, tag, variants), _) => {
            (tag.clone(), variants.iter().rev().fold(0, |tags, it| tags << 1 | Tags::from(it.is_some())))
        }
        (Value::Key(key), count @ 1..=64) if !types.holds_trees(ty) => (tag(store, key, ty), all_tags(count)),
        (Value::Key(_), _) if !types.holds_trees(ty) => {
            return Ok(store.out.either_way(std::mem::take(store.state), store.site));
        }
        _ => return store.unusable(value, ty),
    };
    Ok(store.out.test_tag(
        std::mem::take(store.state),
        &key,
        (possible & 1 << variant, possible & !(1 << variant)),
        store.site,
    ))
}

pub fn equals<'a>(store: &mut Store<'_, 'a>, value: &Value<'a>, number: i64) -> Lowering<'a, Sides<'a>> {
    let key = store.key(value)?;
    let answer = answer(store, None, [key, Key::Number(number)], true);
    Ok(store.out.test_tag(std::mem::take(store.state), &answer, (EQUAL, ANSWERS & !EQUAL), store.site))
}

pub fn discriminant<'a>(store: &mut Store<'_, 'a>, value: &Value<'a>) -> Lowering<'a, Value<'a>> {
    Ok(Value::Key(match store.key(value)? {
        Key::Tag(tag) => Key::Number(tag as i64),
        key => Key::Record(vec![key, DISCRIMINANT]),
    }))
}

/// An index that is out of range panics, so the ways for the last element cover it too.
pub fn index<'a>(store: &mut Store<'_, 'a>, value: &Value<'a>, index: usize) -> Lowering<'a, Sides<'a>> {
    let (key, tags) = match store.key(value)? {
        Key::Number(number) => return Ok(decided(std::mem::take(store.state), number == index as i64)),
        Key::Record(parts) if parts.last() == Some(&DISCRIMINANT) && matches!(parts[0], Key::Is(..)) => {
            (parts[0].clone(), (1 << index, 3 & !(1 << index)))
        }
        Key::Record(parts) if parts.last() == Some(&DISCRIMINANT) => (parts[0].clone(), (1 << index, !(1 << index))),
        key => (key.field(hashed(&index.to_string())), (TRUE, FALSE)),
    };
    Ok(store.out.test_tag(std::mem::take(store.state), &key, tags, store.site))
}

pub fn coin<'a>(store: &mut Store<'_, 'a>, probability: Rational) -> Sides<'a> {
    let mut heads = std::mem::take(store.state);
    if probability.is_zero() || probability == Rational::ONE {
        return decided(heads, probability.is_positive());
    }
    heads.has_tossed = true;
    let site = store.out.site(store.site);
    let mut tails = store.out.fork(&mut heads, |heads, tails| Expr::Coin { probability, heads, tails, site });
    heads.raise_wall();
    tails.raise_wall();
    [Some(heads), Some(tails)]
}

pub fn not<'a>(store: &mut Store<'_, 'a>, value: &Value<'a>) -> Lowering<'a, Value<'a>> {
    let truth = store.program.types.boolean();
    Ok(match store.key(value)? {
        Key::Tag(tag) => Value::Data(truth, usize::from(tag == 0), Vec::new()),
        Key::Is(key, yes, no) => Value::Key(Key::Is(key, no, yes)),
        key => Value::Key(is(tag(store, &key, truth), FALSE, FALSE | TRUE)),
    })
}

/// The value of a `bool` that this way has decided.
fn known(state: &State, key: &Key) -> Option<bool> {
    let (key, yes, no) = if let Key::Is(inner, yes, no) = key { (&**inner, *yes, *no) } else { (key, TRUE, FALSE) };
    let possible = state.possible(key) & (yes | no);
    (possible & yes == 0 || possible & no == 0).then_some(possible & yes != 0)
}

pub fn logic<'a>(store: &mut Store<'_, 'a>, operator: Operator, values: [&Value<'a>; 2]) -> Lowering<'a, Value<'a>> {
    for (side, other) in [(0, 1), (1, 0)] {
        let key = store.key(values[side])?;
        return match (operator, known(store.state, &key)) {
            (_, None) => continue,
            (Operator::Xor, Some(true)) => not(store, values[other]),
            (Operator::And, Some(false)) | (Operator::Or, Some(true)) => Ok(values[side].clone()),
            _ => Ok(values[other].clone()),
        };
    }
    Ok(store.out.unknown())
}

/// Unless its order is `total`, a comparison may answer "unordered".
pub fn answer(store: &mut Store, by: Option<Key>, [left, right]: [Key; 2], total: bool) -> Key {
    let to = store.out.var("");
    store.out.emit(store.state, Step::Compare { to, by, left, right, total }, None);
    Key::Var(to)
}

/// The ways that a comparison of two values of this type can go, each with its result.
pub fn compare<'a>(
    store: &mut Store<'_, 'a>,
    comparison: Comparison,
    [left, right]: [&Value<'a>; 2],
    ty: Ty<'a>,
) -> Lowering<'a, Vec<(State<'a>, Value<'a>)>> {
    let (types, ty) = (store.program.types, ty.referent().peeled());
    if let (true, Answer::Among(answers)) = (comparison.structural && Types::is_enum(ty), comparison.result)
        && let Some(ways) = compare_variants(store, comparison, [left, right], ty, answers == EQUAL)?
    {
        return Ok(ways);
    }
    if types.holds_trees(ty) {
        return store.refuse(WHOLE_TREES);
    }
    let keys = [store.key(left)?, store.key(right)?];
    let answer = answer(store, comparison.mixed.map(|types| Key::Number(types as i64)), keys, comparison.total);
    let value = match comparison.result {
        Answer::Among(answers) => Value::Key(is(answer, answers, ANSWERS)),
        Answer::Ordering => Value::Key(answer),
        Answer::PartialOrdering => {
            let option = types.standard("Option", vec![types.standard("Ordering", Vec::new())]);
            Value::Choice(
                option,
                is(answer.clone(), ORDERED, ANSWERS),
                vec![Some(Vec::new()), Some(vec![Value::Key(answer)])],
            )
        }
    };
    Ok(vec![(std::mem::take(store.state), value)])
}

type Ways<'a> = Option<Vec<(State<'a>, Value<'a>)>>;

/// A derived `==` with a variant that has no fields looks only at the tag. Small enums are split into their variants.
fn compare_variants<'a>(
    store: &mut Store<'_, 'a>,
    comparison: Comparison,
    [left, right]: [&Value<'a>; 2],
    ty: Ty<'a>,
    is_equal: bool,
) -> Lowering<'a, Ways<'a>> {
    let (types, count) = (store.program.types, store.program.types.all_fields(ty).len());
    for (constant, other) in [(right, left), (left, right)] {
        let &Value::Data(_, wanted, ref fields) = constant else { continue };
        if let (Value::Key(key), true) = (other, types.is_flag(ty)) {
            let (key, all) = (tag(store, key, ty), all_tags(count));
            let truth = is(key, if is_equal { 1 << wanted } else { all & !(1 << wanted) }, all);
            return Ok(Some(vec![(std::mem::take(store.state), Value::Key(truth))]));
        }
        if fields.is_empty() {
            let sides = variant(store, other, ty, wanted)?.into_iter().zip([is_equal, !is_equal]);
            return Ok(Some(
                sides
                    .filter_map(|(state, truth)| Some((state?, Value::Data(types.boolean(), truth.into(), Vec::new()))))
                    .collect_vec(),
            ));
        }
    }
    let (Value::Key(key), true) = (left, types.is_flag(ty) && count <= 4) else { return Ok(None) };
    let (left, mut ways) = (Value::Key(tag(store, key, ty)), Vec::new());
    for wanted in 0..count {
        let [is, is_not] = variant(store, &left, ty, wanted)?;
        if let Some(state) = is {
            *store.state = state;
            ways.push_all(compare(store, comparison, [&Value::Data(ty, wanted, Vec::new()), right], ty)?);
        }
        let Some(rest) = is_not else { return Ok(Some(ways)) };
        *store.state = rest;
    }
    store.out.finish(store.state, Expr::Absurd);
    Ok(Some(ways))
}
