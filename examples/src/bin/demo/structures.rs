//! The structures of the gallery, behind one interface.

use crate::workload::Operation::{self, Find, Insert, Remove};
use amortised::Tree;
use amortised_examples::avl_map::AvlMap;
use amortised_examples::boxed_meldable_heap::MeldableHeap;
use amortised_examples::boxed_skew_heap::SkewHeap;
use amortised_examples::counter::Counter;
use amortised_examples::leftist_heap::LeftistHeap;
use amortised_examples::queue::Queue;
use amortised_examples::red_black_set::RedBlackSet;
use amortised_examples::rotation_splay::SplaySet;
use amortised_examples::splay_map::SplayMap;
use amortised_examples::{
    meldable_heap, pairing_heap, pairing_heap_calls, random_splay, skew_heap, splay_heap, splay_tree,
};
use std::mem;

/// Owns a structure, and applies operations to it.
type Apply = Box<dyn FnMut(Operation)>;
type Keys = Tree<u64>;

pub struct Structure {
    pub name: &'static str,
    pub about: &'static str,
    pub start: fn() -> Apply,
}

pub const STRUCTURES: &[Structure] = &[
    Structure {
        name: "splay-tree",
        about: "the paper's splay, insert, delete and splay_max",
        start: || search_tree(splay_tree::insert, splay_tree::splay, splay_tree::delete),
    },
    Structure {
        name: "random-splay",
        about: "a splay tree that rotates on a coin toss; its removals are lookups",
        start: || search_tree(random_splay::insert, random_splay::splay, random_splay::splay),
    },
    Structure {
        name: "rotation-splay",
        about: "a splay tree in place, with every rotation counted",
        start: || set(SplaySet::insert, SplaySet::contains, SplaySet::remove),
    },
    Structure { name: "splay-map", about: "a map on top-down splaying", start: splay_map },
    Structure {
        name: "splay-heap",
        about: "Okasaki's splay heap",
        start: || tree_heap(splay_heap::insert, splay_heap::delete_min),
    },
    Structure {
        name: "pairing-heap",
        about: "a pairing heap, with recursive steps counted",
        start: || tree_heap(pairing_heap::insert, pairing_heap::delete_min),
    },
    Structure {
        name: "pairing-heap-calls",
        about: "a pairing heap, with every call counted",
        start: || tree_heap(pairing_heap_calls::insert, pairing_heap_calls::delete_min),
    },
    Structure { name: "skew-heap", about: "a skew heap", start: || tree_heap(skew_heap::push, skew_heap::pop) },
    Structure { name: "boxed-skew-heap", about: "a skew heap in place", start: || heap(SkewHeap::push, SkewHeap::pop) },
    Structure {
        name: "meldable-heap",
        about: "a randomised meldable heap",
        start: || tree_heap(meldable_heap::push, meldable_heap::pop),
    },
    Structure {
        name: "boxed-meldable-heap",
        about: "a randomised meldable heap in place",
        start: || heap(MeldableHeap::push, MeldableHeap::pop),
    },
    Structure { name: "queue", about: "the queue of two lists", start: || heap(Queue::push, Queue::pop) },
    Structure { name: "avl-map", about: "an AVL map", start: avl_map },
    Structure {
        name: "red-black-set",
        about: "a red-black set",
        start: || set(RedBlackSet::insert, |set, key| set.contains(key), RedBlackSet::remove),
    },
    Structure { name: "leftist-heap", about: "a leftist heap", start: || heap(LeftistHeap::push, LeftistHeap::pop) },
    Structure { name: "counter", about: "a binary counter; every operation is an increment", start: counter },
];

fn search_tree(insert: fn(u64, Keys) -> Keys, find: fn(&u64, Keys) -> Keys, remove: fn(&u64, Keys) -> Keys) -> Apply {
    let mut keys = Keys::default();
    Box::new(move |operation| {
        let before = mem::take(&mut keys);
        keys = match operation {
            Insert(key) => insert(key, before),
            Find(key) => find(&key, before),
            Remove(key) => remove(&key, before),
        };
    })
}

fn set<S: Default + 'static>(
    insert: fn(&mut S, u64) -> bool,
    find: fn(&mut S, &u64) -> bool,
    remove: fn(&mut S, &u64) -> bool,
) -> Apply {
    let mut set = S::default();
    Box::new(move |operation| {
        match operation {
            Insert(key) => insert(&mut set, key),
            Find(key) => find(&mut set, &key),
            Remove(key) => remove(&mut set, &key),
        };
    })
}

fn splay_map() -> Apply {
    set(
        |map: &mut SplayMap<_, _>, key| map.insert(key, ()).is_none(),
        SplayMap::contains_key,
        |map, key| map.remove(key).is_some(),
    )
}

fn avl_map() -> Apply {
    set(
        |map: &mut AvlMap<_, _>, key| map.insert(key, ()).is_none(),
        |map, key| map.get(key).is_some(),
        |map, key| map.remove(key).is_some(),
    )
}

fn counter() -> Apply {
    let mut counter = Counter::default();
    Box::new(move |_| counter.increment())
}

fn tree_heap(push: fn(u64, Keys) -> Keys, pop: fn(Keys) -> (Option<u64>, Keys)) -> Apply {
    heap(
        move |keys: &mut Keys, key| *keys = push(key, mem::take(keys)),
        move |keys| {
            let least;
            (least, *keys) = pop(mem::take(keys));
            least
        },
    )
}

fn heap<H: Default + 'static>(
    push: impl Fn(&mut H, u64) + 'static,
    pop: impl Fn(&mut H) -> Option<u64> + 'static,
) -> Apply {
    let mut heap = H::default();
    Box::new(move |operation| {
        if let Find(_) | Remove(_) = operation {
            pop(&mut heap);
        }
        if let Find(key) | Insert(key) = operation {
            push(&mut heap, key);
        }
    })
}
