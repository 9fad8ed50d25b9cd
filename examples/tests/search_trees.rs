//! The search trees against `BTreeSet` and `BTreeMap`.

mod common;

use amortised::Tree::{self, Leaf, Node};
use amortised_examples::{avl_map::AvlMap, red_black_set::RedBlackSet};
use amortised_examples::{random_splay, rotation_splay::SplaySet, splay_map::SplayMap, splay_tree};
use common::{Step, scripts};
use std::collections::{BTreeMap, BTreeSet};
use std::iter;

fn keys(t: &Tree<u32>) -> Vec<u32> {
    let Node(left, key, right) = t else { return Vec::new() };
    [keys(left), vec![*key], keys(right)].concat()
}

fn root(t: &Tree<u32>) -> Option<&u32> {
    let Node(_, key, _) = t else { return None };
    Some(key)
}

#[test]
fn splay_tree() {
    for script in scripts() {
        let (mut t, mut oracle) = (Leaf, BTreeSet::new());
        for (step, key) in script {
            match step {
                Step::Add => {
                    t = splay_tree::insert(key, t);
                    oracle.insert(key);
                    t = splay_tree::splay(&(key / 2), t);
                    let neighbours = [oracle.range(..=key / 2).next_back(), oracle.range(key / 2..).next()];
                    assert!(neighbours.contains(&root(&t)));
                }
                Step::Take => {
                    t = splay_tree::splay_max(splay_tree::delete(&key, t));
                    oracle.remove(&key);
                    assert_eq!(root(&t), oracle.last());
                }
            }
            assert!(keys(&t).iter().eq(&oracle));
        }
    }
}

#[test]
fn random_splay() {
    for script in scripts() {
        let (mut t, mut oracle) = (Leaf, BTreeSet::new());
        for (step, key) in script {
            t = match step {
                Step::Add => {
                    oracle.insert(key);
                    random_splay::insert(key, t)
                }
                Step::Take => random_splay::splay(&key, t),
            };
            assert!(keys(&t).iter().eq(&oracle));
        }
    }
}

#[test]
fn random_splay_lifts_a_popular_key() {
    let spine = (0..101).fold(Leaf, |t, key| Tree::node(t, key, Leaf));
    let t = (0..200).fold(spine, |t, _| random_splay::splay(&0, t));
    let Node(left, top, _) = &t else { panic!("the keys are gone") };
    assert!(*top == 0 || root(left) == Some(&0));
}

#[test]
fn rotation_splay() {
    for script in scripts() {
        let (mut set, mut oracle) = (SplaySet::default(), BTreeSet::new());
        for (step, key) in script {
            match step {
                Step::Add => assert_eq!(set.insert(key), oracle.insert(key)),
                Step::Take => {
                    assert_eq!(set.contains(&(key / 2)), oracle.contains(&(key / 2)));
                    assert_eq!(set.remove(&key), oracle.remove(&key));
                }
            }
        }
        assert!((0..200).filter(|key| set.contains(key)).eq(oracle));
    }
}

#[test]
fn splay_map() {
    for script in scripts() {
        let (mut map, mut oracle) = (SplayMap::new(), BTreeMap::new());
        for (value, (step, key)) in script.into_iter().enumerate() {
            match step {
                Step::Add => assert_eq!(map.insert(key, value), oracle.insert(key, value)),
                Step::Take if value % 5 == 0 => assert_eq!(map.pop_first(), oracle.pop_first()),
                Step::Take => {
                    assert_eq!(map.get(&(key / 2)), oracle.get(&(key / 2)));
                    assert_eq!(map.contains_key(&(key + 1)), oracle.contains_key(&(key + 1)));
                    assert_eq!(map.remove(&key), oracle.remove(&key));
                }
            }
            assert_eq!((map.len(), map.is_empty()), (oracle.len(), oracle.is_empty()));
        }
        assert!(iter::from_fn(|| map.pop_first()).eq(oracle));
    }
}

#[test]
fn splay_map_looks_up_borrowed_keys() {
    let mut map = SplayMap::new();
    map.insert(String::from("one"), 1);
    assert_eq!(map.get("one"), Some(&1));
    assert_eq!(map.remove("one"), Some(1));
}

#[test]
fn splay_map_survives_a_million_sorted_inserts() {
    let mut map = SplayMap::new();
    for key in 0..1_000_000 {
        map.insert(key, key + 1);
    }
    assert_eq!(map.get(&0), Some(&1));
    assert_eq!(map.len(), 1_000_000);
}

#[test]
fn avl_map() {
    for script in scripts() {
        let (mut map, mut oracle) = (AvlMap::default(), BTreeMap::new());
        for (value, (step, key)) in script.into_iter().enumerate() {
            match step {
                Step::Add => assert_eq!(map.insert(key, value), oracle.insert(key, value)),
                Step::Take if value % 5 == 0 => assert_eq!(map.pop_first(), oracle.pop_first()),
                Step::Take => assert_eq!(map.remove(&key), oracle.remove(&key)),
            }
            assert_eq!(map.get(&(key / 2)), oracle.get(&(key / 2)));
        }
        assert!(iter::from_fn(|| map.pop_first()).eq(oracle));
    }
}

#[test]
fn red_black_set() {
    for script in scripts() {
        let (mut set, mut oracle) = (RedBlackSet::default(), BTreeSet::new());
        for (step, key) in script {
            match step {
                Step::Add => assert_eq!(set.insert(key), oracle.insert(key)),
                Step::Take => assert_eq!(set.remove(&key), oracle.remove(&key)),
            }
            assert_eq!(set.contains(&(key / 2)), oracle.contains(&(key / 2)));
        }
        assert!((0..200).filter(|key| set.contains(key)).eq(oracle));
    }
}
