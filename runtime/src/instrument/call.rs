//! A call of analysed code. A call of a marked function is recorded unless it is recursive; others are only counted.
//!
//! A `Call` stays in registers only while no function that is not inlined gets its address. Debug builds do not
//! inline, to keep the frames of recursive functions small.

use super::audit::Audit;
use super::balance::Invariant;
use super::lane::Lane;
use super::meter::{self, Scope};
use super::registry::{self, Function};
use super::tally::Tally;
use super::{measure, warn};
use crate::shape::{Measure, leaves};
use std::cell::Cell;

/// A running call of a marked function. If it is dropped and not finished, a panic is unwinding it.
#[must_use]
pub struct Call(Option<Record>);

struct Record {
    function: &'static Function,
    lane: &'static Lane,
    scope: Scope,
    outermost: bool,
    /// Boxed, so that the many calls without an audit take little stack.
    audit: Option<Box<Audit>>,
}

/// Starts a call of a marked function.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn enter(function: &'static Function) -> Call {
    let announced = meter::arrive();
    let lane = registry::lane(function);
    let outermost = !lane.is_active();
    if announced && !outermost {
        return Call(None);
    }
    lane.set_active(true);
    let audit = lane.can_audit().then(|| Audit::start(lane.max_nodes()));
    Call(Some(Record { function, lane, scope: Scope::of_call(announced), outermost, audit }))
}

/// Starts a call of a marked function that [repeats](Call::repeats) itself. The second call is part of the first.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn reenter(function: &'static Function) -> Call {
    if meter::set_repeating(false) { Call(None) } else { enter(function) }
}

impl Call {
    /// Whether this call is recorded, and so must call its function once more, at once, to see the result.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn repeats(&self) -> bool {
        meter::set_repeating(self.0.is_some());
        self.0.is_some()
    }

    /// Lets the call end with the scope that holds the result of this.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn until_return(self) -> Returning {
        Returning { call: self, was_panicking: std::thread::panicking() }
    }

    /// Whether this call's trees are to be measured.
    #[inline]
    pub fn audited(&self) -> bool {
        matches!(&self.0, Some(Record { audit: Some(audit), .. }) if !audit.gave_up())
    }

    /// Measures a tree in which `None` is a leaf. A tree that is too large ends the audit.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn tree<'a, N>(&mut self, root: Option<&'a N>, children: impl Fn(&'a N) -> [Option<&'a N>; 2]) -> Measure {
        let measured = self.audit().and_then(|(audit, _)| audit.walk(root, children));
        measured.unwrap_or(Measure { leaves: 1, rk_left: 0.0, rk_right: 0.0, marked: 0 })
    }

    /// Counts the nodes with a tag, in a tree that has been measured.
    pub fn count<'a, N>(
        &mut self,
        root: Option<&'a N>,
        children: impl Fn(&'a N) -> [Option<&'a N>; 2],
        read: impl Fn(&'a N) -> [Option<i64>; 1],
        tag: i64,
    ) -> Measure {
        let marked = Cell::new(0);
        leaves(root.filter(|_| self.audited()), |node| {
            marked.set(marked.get() + usize::from(read(node) == [Some(tag)]));
            children(node)
        });
        Measure { leaves: 0, rk_left: 0.0, rk_right: 0.0, marked: marked.get() }
    }

    /// Checks an argument that has been measured against the invariant that the bound assumes.
    pub fn expect_balance<'a, N, const FIELDS: usize>(
        &mut self,
        name: &str,
        invariant: &Invariant,
        root: Option<&'a N>,
        children: impl Fn(&'a N) -> [Option<&'a N>; 2],
        read: impl Fn(&'a N) -> [Option<i64>; FIELDS],
    ) {
        if let Some((audit, _)) = self.audit().filter(|(audit, _)| !audit.gave_up() && audit.flaw.is_none()) {
            audit.flaw = invariant.flaw(root, children, read).map(|flaw| format!("`{name}` is not balanced: {flaw}"));
        }
    }

    /// Ends the audit of a call whose trees cannot be measured.
    #[inline]
    pub fn forgo(&mut self) {
        self.0.iter_mut().for_each(|record| record.audit = None);
    }

    /// Notes the trees that go in.
    #[inline]
    pub fn before(&mut self, trees: &[Measure]) {
        if let Some((audit, function)) = self.audit() {
            audit.before(&function.bound, trees);
        }
    }

    /// Notes the trees that come out. Without it, only `cost <= pot` is audited.
    #[inline]
    pub fn after(&mut self, trees: &[Measure]) {
        if let Some((audit, function)) = self.audit() {
            audit.after(&function.bound, trees);
        }
    }

    /// Ends a call that returns, and panics if it shows that the bound does not hold.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[track_caller]
    pub fn finish(mut self) {
        if let Some(violation) = self.0.take().and_then(|record| record.close(true)) {
            complain(&violation);
        }
    }

    #[inline]
    fn audit(&mut self) -> Option<(&mut Audit, &'static Function)> {
        let record = self.0.as_mut()?;
        Some((record.audit.as_deref_mut()?, record.function))
    }
}

impl Drop for Call {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        if let Some(record) = self.0.take() {
            record.abandon();
        }
    }
}

/// A call that finishes when this is dropped, unless a panic does that.
#[must_use]
pub struct Returning {
    call: Call,
    was_panicking: bool,
}

impl Drop for Returning {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        // In a call that began during a panic, a return cannot be told from a second panic. Its audit only warns.
        if self.was_panicking || !std::thread::panicking() {
            Call(self.call.0.take()).finish();
        }
    }
}

impl Record {
    /// Books the call, and describes the violation if there is one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close(self, returned: bool) -> Option<String> {
        let Self { function, lane, scope, outermost, audit } = self;
        let counts_calls = function.bound.counts_calls;
        let measuring = meter::is_measuring();
        let own = scope.close(|own| own.cost(counts_calls) + f64::from(counts_calls));
        let cost = own.cost(counts_calls);
        let violation = match audit {
            Some(audit) => conclude(audit, function, lane, returned.then_some(cost), measuring),
            None => None,
        };
        lane.count(cost, own.steps);
        if measuring {
            measure::note(function, move |tally| tally.cost.add(cost));
        }
        if outermost {
            lane.set_active(false);
            registry::call_ended();
        }
        violation
    }

    #[cold]
    fn abandon(self) {
        self.close(false);
    }
}

/// Books an audit. A call that did not return has no `cost` to judge.
#[cold]
fn conclude(
    audit: Box<Audit>,
    function: &'static Function,
    lane: &Lane,
    cost: Option<f64>,
    measuring: bool,
) -> Option<String> {
    lane.charge(&audit);
    let bound = &function.bound;
    let (outcome, finding, violation) = if audit.gave_up() {
        (Tally { too_large: 1, ..Tally::default() }, None, None)
    } else {
        let finding = audit.finding(cost?)?;
        let violation = if bound.expected { lane.weigh(&finding) } else { finding.violation() };
        let violation = audit.flaw.clone().or(violation);
        (finding.tally(violation.is_some()), Some(finding), violation)
    };
    lane.note(&outcome, finding.as_ref());
    if measuring {
        measure::note(function, |tally| tally.merge(&outcome));
    }
    Some(format!("bound does not hold: `{}` with {bound} ({})\n{}", bound.name, bound.standing(), violation.as_ref()?))
}

#[cold]
#[track_caller]
fn complain(violation: &str) {
    // A second panic would abort the process.
    if std::thread::panicking() { warn(violation) } else { panic!("{violation}") }
}

/// A running call of an analysed function that has no bound of its own.
#[must_use]
pub struct Helper(Option<Scope>);

/// Starts a call of a helper.
#[inline]
pub fn helper() -> Helper {
    Helper(if meter::arrive() { None } else { Some(Scope::of_call(false)) })
}

impl Drop for Helper {
    #[inline]
    fn drop(&mut self) {
        if let Some(scope) = self.0 {
            // No marked caller has chosen a cost model, so the default one applies.
            scope.close(|own| own.cost(true) + 1.0);
        }
    }
}
