//! A lane holds the statistics and the audit budget of one function on one thread.
//!
//! Only that thread writes to it, so a call needs no more than plain loads and stores. They are atomic so that the
//! report can read the lane of a thread that is still running. The lock is taken for audits, and when a span is full.

use super::audit::{Audit, Finding};
use super::evidence::Evidence;
use super::history::History;
use super::lock;
use super::settings::Auditing;
use super::tally::{Spread, Tally};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, AtomicUsize, Ordering::Relaxed};

/// Each call and round earns one credit, and walking one node takes this many.
const CREDITS_PER_NODE: i64 = 8;
/// What a thread may walk for a function before it has earned anything.
const FREE_NODES: i64 = 1 << 19;
/// The fixed work of an audit, in nodes.
const NODES_PER_AUDIT: i64 = 32;
/// More credit, or debt, than any run can use up.
const ENDLESS: i64 = i64::MAX / 2;

/// Sharing can make a small `Rc` tree astronomically large, so a walk stops here. Each such stop halves the cap.
const FIRST_CAP: usize = 1 << 24;
const LEAST_CAP: usize = 1 << 16;

/// Aligned, so that two threads' lanes share no cache line.
#[derive(Default)]
#[repr(align(128))]
pub struct Lane {
    active: AtomicBool,
    credit: AtomicI64,
    max_nodes: AtomicUsize,
    /// The open span is full at `2^doublings` calls.
    doublings: AtomicU64,
    calls: AtomicU64,
    total_cost: AtomicF64,
    worst_cost: AtomicF64,
    books: Mutex<Books>,
}

#[derive(Default)]
struct Books {
    history: History,
    /// The audits of the open span.
    audits: Tally,
    evidence: Evidence,
}

impl Lane {
    /// Readies the lane for a new thread, whose audits must not depend on the threads before it.
    pub fn reset_audits(&self, auditing: Auditing) {
        let credit = match auditing {
            Auditing::All => ENDLESS,
            Auditing::Budgeted => FREE_NODES * CREDITS_PER_NODE,
            Auditing::Off => -ENDLESS,
        };
        self.credit.store(credit, Relaxed);
        self.max_nodes.store(FIRST_CAP, Relaxed);
        lock(&self.books).evidence = Evidence::default();
    }

    #[inline]
    pub fn is_active(&self) -> bool {
        self.active.load(Relaxed)
    }

    #[inline]
    pub fn set_active(&self, active: bool) {
        self.active.store(active, Relaxed);
    }

    /// An audit may overdraw the budget, since its work is known only afterwards. The next one then waits longer.
    #[inline]
    pub fn can_audit(&self) -> bool {
        self.credit.load(Relaxed) > 0
    }

    pub fn max_nodes(&self) -> usize {
        self.max_nodes.load(Relaxed)
    }

    pub fn charge(&self, audit: &Audit) {
        self.earn(-CREDITS_PER_NODE * (audit.visited() as i64 + NODES_PER_AUDIT));
        if audit.gave_up() {
            self.max_nodes.store((self.max_nodes() / 2).max(LEAST_CAP), Relaxed);
        }
    }

    #[inline]
    fn earn(&self, credits: i64) {
        self.credit.store(self.credit.load(Relaxed) + credits, Relaxed);
    }

    /// Counts a call, after its audit has been noted.
    #[inline]
    pub fn count(&self, cost: f64, steps: u64) {
        self.earn(steps as i64 + 1);
        self.total_cost.set(self.total_cost.get() + cost);
        if cost > self.worst_cost.get() {
            self.worst_cost.set(cost);
        }
        let calls = self.calls.load(Relaxed) + 1;
        self.calls.store(calls, Relaxed);
        if calls >> self.doublings.load(Relaxed) != 0 {
            self.close_span();
        }
    }

    pub fn note(&self, outcome: &Tally, finding: Option<&Finding>) {
        let mut books = lock(&self.books);
        books.audits.merge(outcome);
        if let Some(finding) = finding {
            let similar = books.history.at_size(finding.size);
            similar.merge(outcome);
            similar.cost.add(finding.cost);
        }
    }

    pub fn weigh(&self, finding: &Finding) -> Option<String> {
        lock(&self.books).evidence.weigh(finding)
    }

    pub fn history(&self) -> History {
        let books = lock(&self.books);
        let mut history = books.history.clone();
        history.spans.extend(Some(self.open_span(&books)).filter(|span| span.calls() > 0));
        history
    }

    fn open_span(&self, books: &Books) -> Tally {
        let cost = Spread { count: self.calls.load(Relaxed), sum: self.total_cost.get(), max: self.worst_cost.get() };
        Tally { cost, ..books.audits }
    }

    #[cold]
    fn close_span(&self) {
        let mut books = lock(&self.books);
        let span = self.open_span(&books);
        if books.history.push(span) {
            self.doublings.fetch_add(1, Relaxed);
        }
        books.audits = Tally::default();
        self.calls.store(0, Relaxed);
        self.total_cost.set(0.0);
        self.worst_cost.set(0.0);
    }
}

#[derive(Default)]
struct AtomicF64(AtomicU64);

impl AtomicF64 {
    #[inline]
    fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    #[inline]
    fn set(&self, value: f64) {
        self.0.store(value.to_bits(), Relaxed);
    }
}
