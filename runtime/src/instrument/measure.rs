//! A measure collects the cost of the calls that one closure makes.

use super::exit;
use super::meter::{self, Scope};
use super::registry::{self, Function};
use super::report::{Report, Row};
use super::tally::Tally;
use std::cell::RefCell;
use std::mem::{self, ManuallyDrop};

/// By the function's index.
type Tallies = Vec<Option<(&'static Function, Tally)>>;

thread_local! {
    /// Those of the innermost measure. Outside all measures it owns no memory, so it needs no destructor.
    static TALLIES: ManuallyDrop<RefCell<Tallies>> = const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

/// Runs `body`, and reports what its calls of annotated functions cost. Needs the `instrument` feature.
///
/// Only the calling thread is measured. Calls that key code makes from inside an annotated function, in a key's `Ord`
/// or `Drop` for example, are left out, as they are in the proof. Measures nest.
///
/// ```
/// use amortised::{Tree, amortised, measure, tick};
///
/// #[amortised(pot = "|t|", cost = "ticks")]
/// fn depth_of_least(t: &Tree<u32>) -> usize {
///     let Tree::Node(left, _, _) = t else { return 0 };
///     tick!();
///     depth_of_least(left) + 1
/// }
///
/// let spine = (0..9).fold(Tree::Leaf, |t, key| Tree::node(t, key, Tree::Leaf));
/// let (depth, report) = measure(|| depth_of_least(&spine));
/// assert_eq!((depth, report.cost()), (9, 9.0));
/// println!("{report}");
/// ```
pub fn measure<R>(body: impl FnOnce() -> R) -> (R, Report) {
    let open = Open::new();
    let value = body();
    (value, open.report())
}

/// A running measure. Dropping it returns to the scope around it, also in a panic.
struct Open {
    scope: Scope,
    outer: Tallies,
}

impl Open {
    fn new() -> Self {
        exit::arrange_report(registry::histories);
        Self { scope: Scope::of_measure(), outer: TALLIES.with(|tallies| tallies.take()) }
    }

    fn report(self) -> Report {
        let row = |&(function, tally): &(&'static Function, Tally)| Row::new(&function.bound, tally);
        let rows = TALLIES.with(|tallies| tallies.borrow().iter().flatten().map(row).collect());
        Report::new(meter::reading().cost(true), rows)
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        let own = TALLIES.with(|tallies| tallies.replace(mem::take(&mut self.outer)));
        if self.scope.is_in_measure() {
            for (function, inner) in own.into_iter().flatten() {
                note(function, |tally| tally.merge(&inner));
            }
        }
        self.scope.close(|own| own.cost(true));
    }
}

/// Updates a function's tally in the innermost measure.
#[inline(never)]
pub(super) fn note(function: &'static Function, update: impl FnOnce(&mut Tally)) {
    TALLIES.with(|tallies| {
        let mut tallies = tallies.borrow_mut();
        if tallies.len() <= function.index() {
            tallies.resize(function.index() + 1, None);
        }
        update(&mut tallies[function.index()].get_or_insert_with(|| (function, Tally::default())).1);
    });
}
