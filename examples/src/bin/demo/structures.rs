//! The structures of the gallery, behind one interface.

use crate::workload::Operation::{self, Find, Insert, Remove};
use amortised::Tree;
use amortised_examples::boxed_meldable_heap::MeldableHeap;
use amortised_examples::boxed_skew_heap::SkewHeap;
use amortised_examples::queue::Queue;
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
    Structure { name: "rotation-splay", about: "a splay tree in place, with every rotation counted", start: splay_set },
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

fn splay_set() -> Apply {
    let mut set = SplaySet::default();
    Box::new(move |operation| {
        match operation {
            Insert(key) => set.insert(key),
            Find(key) => set.contains(&key),
            Remove(key) => set.remove(&key),
        };
    })
}

fn splay_map() -> Apply {
    let mut map = SplayMap::new();
    Box::new(move |operation| {
        match operation {
            Insert(key) => map.insert(key, ()).is_some(),
            Find(key) => map.contains_key(&key),
            Remove(key) => map.remove(&key).is_some(),
        };
    })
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
