//! Whole programs in different styles. Each marks only its public operations, behaves like a collection of `std`, and
//! gets a logarithmic bound if it has one.

mod carried;
mod directions;
mod iterative;
mod pairing;
mod persistent;
mod seeking;
mod swapping;
mod textbook;
mod top_down;

use amortised_analysis::potential::Basis;
use amortised_analysis::solve::Solver;
use amortised_tests::driver::File;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

/// Random pairs of an operation's number and a key.
fn script(operations: u8) -> impl Iterator<Item = (u8, i32)> {
    let mut random = fastrand::Rng::with_seed(0);
    (0..3_000).map(move |_| (random.u8(..operations), random.i32(0..300)))
}

/// The marked functions of a module whose bounds grow faster than a logarithm, once stored potential is set aside.
fn linear(text: &str, module: &str) -> Vec<String> {
    let file = File::analyse(text, Solver::ALL[0]);
    let unit = file.units.into_iter().find(|unit| unit.name == module).unwrap();
    assert!(unit.errors.is_empty() && !unit.functions.is_empty(), "{:?}", unit.errors);
    let linear = unit.functions.into_iter().filter(|function| {
        let signature = function.signature.as_ref().unwrap();
        let spent =
            |basis: &Basis| basis.ranked().is_some() && signature.pot.get(basis) != signature.result.get(&first(basis));
        signature.pot.0.iter().any(|(basis, _)| spent(basis))
    });
    linear.map(|function| function.name).collect()
}

/// The same part of the first tree's rank.
fn first(basis: &Basis) -> Basis {
    match basis {
        Basis::RankLeft(_) => Basis::RankLeft(0),
        Basis::RankRight(_) => Basis::RankRight(0),
        _ => Basis::Size(0),
    }
}

macro_rules! logarithmic {
    ($($file:ident::$module:ident),*) => {$(
        let text = include_str!(concat!(stringify!($file), ".rs"));
        assert_eq!(linear(text, stringify!($module)), [""; 0]);
    )*};
}

macro_rules! sets {
    ($($test:ident: $file:ident::$module:ident),*) => {$(
        #[test]
        fn $test() {
            let (mut set, mut model) = ($file::$module::Set::default(), BTreeSet::new());
            for (operation, key) in script(3) {
                match operation {
                    0 => assert_eq!(set.insert(key), model.insert(key)),
                    _ => assert_eq!(set.contains(&key), model.contains(&key)),
                }
            }
            logarithmic!($file::$module);
        }
    )*};
}

sets! {
    splay_from_header_nodes: top_down::header,
    splay_through_a_link: top_down::link,
    splay_as_a_method: top_down::method,
    splay_with_a_carried_order: carried::order,
    splay_by_a_closure: seeking::closure,
    splay_by_recursion: textbook::recursive
}

macro_rules! like_binary_heap {
    ($heap:ty) => {
        let (mut heap, mut model) = (<$heap>::default(), BinaryHeap::new());
        for (operation, key) in script(5) {
            if operation < 3 {
                heap.push(key);
                model.push(Reverse(key));
            } else {
                assert_eq!(heap.pop().map(Reverse), model.pop());
            }
        }
    };
}

#[test]
fn skew_merge_into_a_hole() {
    like_binary_heap!(iterative::skew::Heap<i32>);
    logarithmic!(iterative::skew);
}

#[test]
fn skew_merge_in_place() {
    like_binary_heap!(iterative::skew_in_place::Heap<i32>);
    logarithmic!(iterative::skew_in_place);
}

/// Its `pop` is logarithmic too, but no potential that is tried shows that.
#[test]
fn pairing_in_two_loops() {
    like_binary_heap!(pairing::two_pass::Heap<i32>);
    assert_eq!(linear(include_str!("pairing.rs"), "two_pass"), ["pop"]);
}

#[test]
fn plain_search_loops() {
    let (mut set, mut model) = (iterative::search::Set::default(), BTreeSet::new());
    for (operation, key) in script(4) {
        match operation {
            0 => assert_eq!(set.pop_first(), model.pop_first()),
            1 => assert_eq!(set.contains(&key), model.contains(&key)),
            _ => assert_eq!(set.insert(key), model.insert(key)),
        }
    }
    assert_eq!(linear(include_str!("iterative.rs"), "search"), ["contains", "insert", "pop_first"]);
}

#[test]
fn splay_by_swapping() {
    let (mut map, mut model) = (swapping::map::Map::new(|a: &i32, b: &i32| b.cmp(a)), BTreeMap::new());
    for (value, (operation, key)) in script(3).enumerate() {
        match operation {
            0 => assert_eq!(map.insert(key, value), model.insert(key, value)),
            1 => assert_eq!(map.get_mut(&key), model.get_mut(&key)),
            _ => assert_eq!(map.remove(&key), model.remove(&key)),
        }
        assert_eq!(map.size(), model.len());
    }
    logarithmic!(swapping::map);
}

#[test]
fn splay_to_the_least_key() {
    let (mut set, mut model) = (seeking::closure::Set::default(), BTreeSet::new());
    for (_, key) in script(1) {
        assert_eq!(set.first(), model.first());
        assert_eq!(set.insert(key), model.insert(key));
    }
}

#[test]
fn splay_over_directions() {
    let (mut set, mut model) = (directions::ranked::Set::default(), BTreeSet::new());
    for (operation, key) in script(3) {
        match operation {
            0 => assert_eq!(set.insert(key), model.insert(key)),
            1 => assert_eq!(set.contains(&key), model.contains(&key)),
            _ => assert_eq!(set.position(&key), model.range(..key).count()),
        }
        assert_eq!(set.count(), model.len());
    }
    logarithmic!(directions::ranked);
}

#[test]
fn persistent_splay() {
    let mut versions = vec![(persistent::splay::Set::empty(), BTreeSet::new())];
    for (operation, key) in script(3) {
        let (set, mut model) = versions[versions.len().saturating_sub(1 + key as usize % 3)].clone();
        let (found, splayed) = set.member(&key);
        assert_eq!(found, model.contains(&key));
        model.extend((operation == 0).then_some(key));
        versions.push((if operation == 0 { set.with(key) } else { splayed }, model));
    }
    logarithmic!(persistent::splay);
}

#[test]
fn persistent_skew() {
    let keys: Vec<_> = script(1).map(|(_, key)| key).take(300).collect();
    let half = keys.iter().fold(persistent::skew::Heap::EMPTY, |heap, &key| heap.with(key));
    let mut heap = half.union(&half);
    for key in BinaryHeap::from(keys.repeat(2)).into_sorted_vec() {
        let (least, rest) = heap.split_first().unwrap();
        assert_eq!(*least, key);
        heap = rest;
    }
    assert!(heap.split_first().is_none());
    logarithmic!(persistent::skew);
}
