//! Functions that are marked one by one share a potential if they are over one node type of the crate, or over
//! one type that holds a `Tree`.
//!
//! The first attribute to expand infers all their bounds, and leaves them for the others.

use super::balance::{Doubt, Premise};
use super::{Found, Goal};
use crate::collections::{CollectVec, PushAll, SortedMap};
use crate::potential::Potential;
use crate::source::{Def, Kind};
use crate::typing::Types;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// It is none if the function has no bound.
type Known = Option<Found>;

/// What has been inferred in one compilation, by the places of the functions.
#[derive(Default)]
pub struct Inferred {
    pub(super) bounds: Table<Known>,
    /// The `pot` that a function's levels give it.
    pub(super) lemmas: Table<(Potential, Premise)>,
    /// Why the proof of a structure's keepers was given up, by its guard: without checks of its helpers, and with them.
    pub(super) limits: [Table<Doubt>; 2],
    searching: Mutex<Duration>,
}

/// A file, an offset, and a module path, since a file can be the text of two modules.
type Place = (PathBuf, usize, String);

fn key(def: Def) -> Option<Place> {
    let (file, offset) = def.place()?;
    Some((file.to_owned(), offset, def.ancestors().map(|def| format!("{}::", def.name)).collect()))
}

pub(super) struct Table<T>(Mutex<SortedMap<Place, T>>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> Table<T> {
    pub fn get(&self, def: Def) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(&key(def)?).cloned()
    }

    pub fn insert(&self, def: Def, value: T) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).extend(key(def).map(|key| (key, value)));
    }
}

impl Inferred {
    /// The time that has gone into looking for invariants, and proving them.
    pub fn searching(&self) -> Duration {
        *self.searching.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn search<R>(&self, work: impl FnOnce() -> R) -> R {
        let (start, found) = (Instant::now(), work());
        *self.searching.lock().unwrap_or_else(PoisonError::into_inner) += start.elapsed();
        found
    }
}

/// The other marked functions that this one shares a node type with, directly or through one of them.
pub(super) fn peers<'a>(types: &Types<'a>, own: &Goal<'a>) -> Vec<Goal<'a>> {
    let (source, mut kinds, mut peers) = (types.source, own.scopes.kinds(types), Vec::new());
    if kinds.is_empty() {
        return peers;
    }
    let is_peer = |def: &Def<'a>| {
        def.kind == Kind::Function
            && *def != own.def
            && def.may_have_attributes()
            && def.text().contains("amortised")
            && source.is_goal(*def)
            && source.marked_container(*def).is_none_or(|it| it.kind == Kind::Impl)
    };
    let items = source.modules().into_iter().flat_map(|module| source.members(module));
    let items =
        items.flat_map(|item| if item.kind == Kind::Impl { source.members(*item) } else { std::slice::from_ref(item) });
    let mut others = items.copied().filter(is_peer).map(|def| Goal::read(types, def)).collect_vec();
    let is_related = |goal: &Goal<'a>, kinds: &[Def<'a>]| goal.scopes.kinds(types).iter().any(|it| kinds.contains(it));
    while let Some(next) = others.iter().position(|goal| is_related(goal, &kinds)) {
        kinds.push_all(others[next].scopes.kinds(types));
        peers.push(others.remove(next));
    }
    peers
}
