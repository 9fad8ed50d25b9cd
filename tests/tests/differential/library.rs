//! The library's methods of `Option`, `Result`, `bool` and `Ordering`.

use proved::*;

#[rustfmt::skip]
#[amortised::amortised]
mod proved {
    pub struct Node { pub key: i64, pub left: Link, pub right: Link }
    pub type Link = Option<Box<Node>>;

    fn flip(mut n: Box<Node>) -> Box<Node> { (n.left, n.right) = (n.right, n.left); n }
    fn one(key: i64) -> Box<Node> { Box::new(Node { key, left: None, right: None }) }
    fn seven() -> Box<Node> { one(7) }
    fn low(n: &Node) -> bool { n.key < 4 }
    fn sort(n: Box<Node>) -> Result<Box<Node>, Link> { if low(&n) { Ok(n) } else { Err(n.left) } }
    #[allow(clippy::boxed_local)]
    fn pick(first: bool, n: Box<Node>) -> Link { if first { n.left } else { n.right } }

    #[amortised] pub fn is_some(n: Box<Node>) -> Link { pick(n.left.is_some(), n) }
    #[amortised] pub fn is_none(n: Box<Node>) -> Link { pick(n.left.is_none(), n) }
    #[amortised] pub fn is_some_and(t: Link, n: Box<Node>) -> Link { pick(t.is_some_and(|t| low(&t)), n) }
    #[amortised] pub fn is_none_or(t: Link, n: Box<Node>) -> Link { pick(t.is_none_or(|t| low(&t)), n) }
    #[amortised] pub fn as_ref(t: &Link) -> &Link { &t.as_ref().unwrap().right }
    #[amortised] pub fn as_mut(t: &mut Link) -> Link { t.as_mut()?.left.take() }
    #[amortised] pub fn as_deref(n: &Node) -> Option<&Node> { n.right.as_deref() }
    #[amortised] pub fn as_deref_mut(t: &mut Link) -> Link { t.as_deref_mut()?.right.take() }
    #[amortised] pub fn unwrap(t: Link) -> Box<Node> { flip(flip(t.unwrap()).left.unwrap()) }
    #[amortised] pub fn expect(t: Link) -> Box<Node> { flip(t.expect("a node")) }
    #[amortised] pub fn unwrap_or(t: Link) -> Box<Node> { t.unwrap_or(seven()) }
    #[amortised] pub fn unwrap_or_else(t: Link) -> Box<Node> { t.unwrap_or_else(seven) }
    #[amortised] pub fn unwrap_or_default(t: Link) -> Link { t.map(|n| flip(n).left).unwrap_or_default() }
    #[amortised] pub fn map(t: Link) -> Link { t.map(flip) }
    #[amortised] pub fn map_or(t: Link) -> Box<Node> { t.map_or(seven(), flip) }
    #[amortised] pub fn map_or_else(t: Link) -> Box<Node> { t.map_or_else(seven, flip) }
    #[amortised] pub fn inspect(t: Link) -> Link { t.inspect(|n| assert!(low(n))) }
    #[amortised] pub fn filter(t: Link) -> Link { t.filter(|n| low(n)) }
    #[amortised] pub fn and(a: Link, b: Link) -> Link { a.and(b.map(flip)) }
    #[amortised] pub fn and_then(t: Link) -> Link { t.and_then(|n| flip(n).left) }
    #[amortised] pub fn or(a: Link, b: Link) -> Link { a.or(b.map(flip)) }
    #[amortised] pub fn or_else(a: Link, b: Link) -> Link { a.or_else(|| b.map(flip)) }
    #[amortised] pub fn xor(a: Link, b: Link) -> Link { a.xor(b) }
    #[amortised] pub fn zip(a: Link, b: Link) -> Option<(Box<Node>, Box<Node>)> { a.zip(b) }
    #[amortised] pub fn unzip(t: Link) -> (Link, Option<Link>) { t.map(|n| (one(n.key), n.left)).unzip() }
    #[amortised] pub fn flatten(t: Link, keep: bool) -> Link { let nested = keep.then_some(t); nested.flatten() }
    #[amortised] pub fn ok_or(t: Link) -> Result<Box<Node>, Box<Node>> { t.ok_or(seven()) }
    #[amortised] pub fn ok_or_else(t: Link) -> Result<Box<Node>, Box<Node>> { t.ok_or_else(seven) }
    #[amortised] pub fn copied(t: &Link) -> Link { t.as_ref().map(|n| &n.key).copied().map(one) }
    #[amortised] pub fn take(t: &mut Link) -> Link { t.take() }
    #[amortised] pub fn take_if(t: &mut Link) -> Link { t.take_if(|n| { n.left = None; low(n) }) }
    #[amortised] pub fn replace(t: &mut Link, n: Box<Node>) -> Link { t.replace(n) }
    #[amortised] pub fn insert(t: &mut Link, n: Box<Node>) -> Link { t.insert(n).left.take() }
    #[amortised] pub fn get_or_insert(t: &mut Link) { t.get_or_insert(seven()).left = Some(one(1)); }
    #[amortised] pub fn get_or_insert_with(t: &mut Link) { t.get_or_insert_with(seven).right = None; }
    #[amortised] pub fn get_or_insert_default(t: Link) -> Link { let mut slot: Option<Link> = t.map(|n| n.left); slot.get_or_insert_default().take() }
    #[amortised] pub fn from(n: Box<Node>) -> Link { Option::from(flip(n)) }

    #[amortised] pub fn err(n: Box<Node>) -> Link { sort(n).err().flatten() }
    #[amortised] pub fn is_ok(a: Box<Node>, b: Box<Node>) -> Link { pick(sort(a).is_ok(), b) }
    #[amortised] pub fn is_err(a: Box<Node>, b: Box<Node>) -> Link { pick(sort(a).is_err(), b) }
    #[amortised] pub fn ok(n: Box<Node>) -> Link { sort(n).ok() }
    #[amortised] pub fn map_result(n: Box<Node>) -> Result<Box<Node>, Link> { sort(n).map(flip) }
    #[amortised] pub fn map_err(n: Box<Node>) -> Result<Box<Node>, Link> { sort(n).map_err(|t| t.map(flip)) }
    #[amortised] pub fn unwrap_result(t: Link) -> Box<Node> { flip(t.ok_or(0).map(flip).unwrap()) }
    #[amortised] pub fn expect_result(t: Link) -> Box<Node> { flip(t.ok_or(0).map(flip).expect("a node")) }
    #[amortised] pub fn recover(n: Box<Node>) -> Box<Node> { sort(n).unwrap_or_else(Option::unwrap) }

    #[amortised] pub fn then(n: Box<Node>) -> Link { low(&n).then(|| flip(n)) }
    #[amortised] pub fn then_some(n: Box<Node>) -> Link { low(&n).then_some(flip(n)) }

    #[amortised] pub fn is_lt(x: i64, n: Box<Node>) -> Link { let order = x.cmp(&n.key); pick(order.is_lt(), n) }
    #[amortised] pub fn is_gt(x: i64, n: Box<Node>) -> Link { pick(x.cmp(&n.key).is_gt(), n) }
    #[amortised] pub fn is_eq(x: i64, n: Box<Node>) -> Link { pick(x.cmp(&n.key).is_eq(), n) }
    #[amortised] pub fn is_ne(x: i64, n: Box<Node>) -> Link { pick(x.cmp(&n.key).is_ne(), n) }
    #[amortised] pub fn is_le(x: i64, n: Box<Node>) -> Link { pick(x.cmp(&n.key).is_le(), n) }
    #[amortised] pub fn is_ge(x: i64, n: Box<Node>) -> Link { pick(x.cmp(&n.key).is_ge(), n) }
    #[amortised] pub fn reverse(x: i64, n: Box<Node>) -> Link { pick(x.cmp(&n.key).reverse().is_lt(), n) }
}

node_type!(Box<Node>, |left, key, right| Node { key, left, right });

#[test]
fn agree() {
    agree! { "library.rs":
        is_some(_), is_none(_), is_some_and(_, _), is_none_or(_, _), as_ref(&), as_mut(mut), as_deref(&),
        as_deref_mut(mut), unwrap(_), expect(_), unwrap_or(_), unwrap_or_else(_), unwrap_or_default(_), map(_),
        map_or(_), map_or_else(_), inspect(_), filter(_), and(_, _), and_then(_), or(_, _), or_else(_, _), xor(_, _),
        zip(_, _), unzip(_), flatten(_, _), ok_or(_), ok_or_else(_), copied(&), take(mut), take_if(mut),
        replace(mut, _), insert(mut, _), get_or_insert(mut), get_or_insert_with(mut), get_or_insert_default(_), from(_), err(_),
        is_ok(_, _), is_err(_, _), ok(_),
        map_result(_), map_err(_), unwrap_result(_), expect_result(_), recover(_), then(_), then_some(_), is_lt(_, _),
        is_gt(_, _), is_eq(_, _), is_ne(_, _), is_le(_, _), is_ge(_, _), reverse(_, _),
    }
}

#[test]
fn every_method_has_a_case() {
    let types = include_str!("../../../resolver/src/source/library/types.rs");
    let lines = types.lines().chain(include_str!("../../../resolver/src/source/library/shared.rs").lines());
    let with_bodies = lines.filter_map(|line| line.strip_prefix("        fn ").filter(|rest| rest.ends_with('}')));
    let methods: Vec<_> = with_bodies.filter_map(|rest| rest.split(['(', '<']).next()).collect();
    assert!(methods.contains(&"take"));
    let cases = [
        include_str!("library.rs"),
        include_str!("shared.rs"),
        include_str!("builtins.rs"),
        include_str!("../idioms/conversions.rs"),
    ]
    .concat();
    let is_called = |method: &&str| [".", "::"].iter().any(|before| cases.contains(&format!("{before}{method}(")));
    assert_eq!(Vec::from_iter(methods.into_iter().filter(|method| !is_called(method))), [""; 0]);
}
