//! The registry lists every marked function that has been called, with its lanes.
//!
//! A thread leases a lane at its first call of a function, and hands it back with its statistics when it ends. So
//! there are only as many lanes as there have been threads at one time.

use super::bound::Bound;
use super::history::History;
use super::lane::Lane;
use super::{exit, lock, settings};
use std::cell::{Cell, RefCell};
use std::mem::{self, ManuallyDrop};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const UNREGISTERED: usize = usize::MAX;
/// The lanes of this many functions are found with one load.
const AT_HAND: usize = 64;

/// A marked function. It lives in a `static` inside that function.
#[derive(Debug)]
pub struct Function {
    pub(super) bound: Bound,
    index: AtomicUsize,
}

impl Function {
    /// Describes a function by its bound.
    pub const fn new(bound: Bound) -> Self {
        Self { bound, index: AtomicUsize::new(UNREGISTERED) }
    }

    /// Its place in the registry, once it has been called.
    #[inline]
    pub(super) fn index(&self) -> usize {
        self.index.load(Relaxed)
    }
}

struct Entry {
    function: &'static Function,
    lanes: Vec<&'static Lane>,
    idle: Vec<&'static Lane>,
}

static REGISTRY: Mutex<Vec<Entry>> = Mutex::new(Vec::new());

thread_local! {
    /// This thread's lanes, by function. It has no destructor, so that other destructors can still make calls.
    static LEASES: ManuallyDrop<RefCell<Vec<Option<&'static Lane>>>> =
        const { ManuallyDrop::new(RefCell::new(Vec::new())) };
    static FIRST_LEASES: [Cell<Option<&'static Lane>>; AT_HAND] = const { [const { Cell::new(None) }; AT_HAND] };
    static LEASE_END: LeaseEnd = const { LeaseEnd };
    static ENDING: Cell<bool> = const { Cell::new(false) };
}

struct LeaseEnd;

impl Drop for LeaseEnd {
    fn drop(&mut self) {
        ENDING.set(true);
        hand_back();
    }
}

/// This thread's lane for a function.
#[inline]
pub(super) fn lane(function: &'static Function) -> &'static Lane {
    FIRST_LEASES.with(|first| first.get(function.index())?.get()).unwrap_or_else(|| look_up(function))
}

#[cold]
fn look_up(function: &'static Function) -> &'static Lane {
    let lane = LEASES.with(|leases| *leases.borrow().get(function.index())?).unwrap_or_else(|| lease(function));
    FIRST_LEASES.with(|first| first.get(function.index()).map(|slot| slot.set(Some(lane))));
    lane
}

/// Hands back what a thread-local's destructor has leased after `LEASE_END` was dropped.
#[inline]
pub(super) fn call_ended() {
    if ENDING.get() {
        hand_back();
    }
}

#[inline(never)]
fn lease(function: &'static Function) -> &'static Lane {
    exit::arrange_report(histories);
    let _ = LEASE_END.try_with(|_| ());
    let lane = {
        let mut registry = lock(&REGISTRY);
        if function.index() == UNREGISTERED {
            function.index.store(registry.len(), Relaxed);
            registry.push(Entry { function, lanes: Vec::new(), idle: Vec::new() });
            let Bound { name, missing, .. } = function.bound;
            if !missing.is_empty() {
                super::warn(format!("the counts of `{name}` are partial; they need {missing}"));
            }
        }
        let entry = &mut registry[function.index()];
        entry.idle.pop().unwrap_or_else(|| {
            let lane = &*Box::leak(Box::default());
            entry.lanes.push(lane);
            lane
        })
    };
    lane.reset_audits(settings::auditing());
    LEASES.with(|leases| {
        let mut leases = leases.borrow_mut();
        let length = leases.len().max(function.index() + 1);
        leases.resize(length, None);
        leases[function.index()] = Some(lane);
    });
    lane
}

#[cold]
fn hand_back() {
    LEASES.with(|leases| {
        let mut leases = leases.borrow_mut();
        if leases.iter().flatten().all(|lane| !lane.is_active()) {
            FIRST_LEASES.with(|first| first.iter().for_each(|slot| slot.set(None)));
            for (entry, lane) in lock(&REGISTRY).iter_mut().zip(mem::take(&mut *leases)) {
                entry.idle.extend(lane);
            }
        }
    });
}

/// The history of each function, over all threads.
pub(super) fn histories() -> Vec<(&'static Bound, History)> {
    let merged = |entry: &Entry| History::concatenate(entry.lanes.iter().map(|lane| lane.history()));
    lock(&REGISTRY).iter().map(|entry| (&entry.function.bound, merged(entry))).collect()
}
