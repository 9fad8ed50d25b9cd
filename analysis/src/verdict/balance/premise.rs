//! What a search for balance leaves behind. None of it borrows from the source, so other attributes can use it.

use crate::balance::guess::Flaw;
use crate::balance::invariant::Invariant;
use crate::keepers::Exposure;
use crate::refute::Outcome;

/// An invariant that a bound rests on.
#[derive(Clone)]
pub struct Premise {
    pub invariant: Invariant,
    /// For each of its fields, its name and the names of its tags.
    pub names: Vec<(String, Vec<String>)>,
    /// Which of the function's trees have it.
    pub trees: Vec<bool>,
    pub is_assumed: bool,
}

/// Calls by their names, each with its key if it takes one.
pub type Calls = Vec<(String, Option<i64>)>;

/// Why a bound cannot rest on an invariant that runs suggest.
#[derive(Clone)]
pub struct Doubt {
    /// There is none if the cause keeps runs from suggesting one.
    pub premise: Option<Box<Premise>>,
    pub cause: Cause,
    /// No invariant fits the runs. It is only what a field seems to be for.
    pub is_faint: bool,
}

#[derive(Clone)]
pub enum Cause {
    Exposed(Exposure),
    /// This keeper was not analysed.
    Unread(String),
    /// A keeper calls this marked function, and what it passes is not checked.
    Bypassed(String),
    /// The last of these calls leaves this flaw in a tree that the first grows.
    Broken {
        calls: Calls,
        grower: String,
        /// With the sides that lead to its node.
        flaw: Box<(Flaw, Vec<usize>)>,
        /// See [`crate::balance::guess::Made::is_guessed`].
        is_guessed: bool,
        /// The keeper is marked, so `assume_balanced` would not excuse it.
        is_marked: bool,
    },
    /// This keeper shapes the tree by this field, and leaves it at this value everywhere.
    Constant(String, String, i64),
    /// This keeper stores a number in this field that is not followed.
    Unfollowed(String, String),
    /// This keeper was not shown to preserve it.
    Unkept(String),
    /// The work on this function passed the limit. If it is a keeper, that is so whichever function asks.
    Limit {
        name: String,
        is_keeper: bool,
    },
}

/// A call that breaks a bound, on a tree that the keepers make.
pub struct Disproof {
    pub calls: Calls,
    pub key: Option<i64>,
    pub before: f64,
    pub outcome: Outcome,
}
