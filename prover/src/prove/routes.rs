//! Chooses each function's route: the finest that stays within the limits.

use super::{Halt, Outcome, Prover, optional};
use crate::check::derivation::Derivation;
use crate::check::route::Route;
use crate::language::FunctionId;
use crate::limits::Limit;

impl<'p> Prover<'p> {
    pub fn route(&self, root: FunctionId) -> Route {
        let first = || if self.program.counts(root) { Route::Counting } else { Route::Exact };
        self.routes.get(&root).copied().unwrap_or_else(first)
    }

    /// Makes proofs about `root` start from this route.
    pub fn take_route(&mut self, root: FunctionId, route: Route) {
        self.routes.insert(root, route);
    }

    /// The paths and size facts that the next proof about `root` uses.
    pub fn derivation(&mut self, root: FunctionId) -> Result<&mut Derivation<'p>, Limit> {
        loop {
            let route = self.route(root);
            let derivation = self.derivation_by(route);
            match derivation.prepare(root).map(|()| derivation.is_wide(root)) {
                Ok(false) => return Ok(self.derivation_by(route)),
                Ok(true) => self.take_route(root, Route::Modular),
                Err(limit) => self.coarsen(root, limit)?,
            }
        }
    }

    pub fn derivation_by(&mut self, route: Route) -> &mut Derivation<'p> {
        self.derivations.get_or_insert_with(route, || Derivation::new(self.program, route))
    }

    /// Moves on from a route that has met a limit, if there is another.
    fn coarsen(&mut self, root: FunctionId, limit: Limit) -> Result<(), Limit> {
        let route = self.route(root).coarser(self.program, root).filter(|_| limit != Limit::Undecided).ok_or(limit)?;
        // Where merging all ways leaves too many, merging some does too.
        let is_hopeless = route == Route::Agreeing
            && limit == Limit::Paths
            && self.derivation_by(Route::Merged).prepare(root) == Err(limit);
        let route = if is_hopeless { Route::Merged.coarser(self.program, root).ok_or(limit)? } else { route };
        self.take_route(root, route);
        if let Some(effort) = self.efforts.get_mut(&root) {
            *effort = super::Effort { time: effort.time, ..Default::default() };
        }
        Ok(())
    }

    /// Does the work again on each coarser route, until it meets no limit.
    pub(super) fn routed<T>(&mut self, root: FunctionId, mut work: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<T> {
        loop {
            match self.timed(root, &mut work) {
                Err(Halt::Limit(limit)) => self.coarsen(root, limit)?,
                outcome => return outcome,
            }
        }
    }

    /// Does the work on every path, if there were too many for that before.
    pub(super) fn exhaustively<T>(
        &mut self,
        root: FunctionId,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let route = self.route(root);
        if route == Route::Counting || (route <= Route::Modular && self.derivation(root).is_ok()) {
            return Ok(None);
        }
        self.detour(root, Route::Exhaustive, work)
    }

    /// Does the work without logarithms, if those have made a system too large. Another limit there leaves the first.
    pub(super) fn linearly<T>(
        &mut self,
        root: FunctionId,
        halt: Halt,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        if !matches!(halt, Halt::Limit(Limit::Solver | Limit::Terms)) {
            return Err(halt);
        }
        self.detour(root, Route::Linear, |prover| work(prover).map(Some))?.ok_or(halt)
    }

    /// Does work that the search can do without on another route.
    pub(super) fn detour<T>(
        &mut self,
        root: FunctionId,
        other: Route,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let route = self.route(root);
        self.take_route(root, other);
        let outcome = self.aside(root, work);
        self.take_route(root, route);
        optional(outcome)
    }
}
