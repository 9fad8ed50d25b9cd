//! Where an instrumented build must count, by the addresses of the syntax.

use crate::collections::{CollectVec, Map};
use crate::source::{Def, Home, Site, address};
use crate::typing::Ty;
use std::cell::RefCell;

#[derive(Clone, Copy, PartialEq)]
pub enum Probe<'a> {
    Call(Target<'a>),
    /// A function that is passed by its name, with its number of parameters.
    Name(Target<'a>, usize),
    /// The body of a counted loop.
    Round,
    /// A clone of this type, or a call of `size`.
    Walk(Option<Ty<'a>>),
    /// It costs for some generic arguments at most.
    Free,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Target<'a> {
    Def(Def<'a>),
    /// A function with a summary. A `const fn` cannot count its own calls.
    Imported {
        is_const: bool,
    },
}

#[derive(Default)]
pub struct Probes<'a> {
    placed: RefCell<Map<usize, Probe<'a>>>,
    /// The functions with a cost in them that no probe can count.
    missed: RefCell<Vec<Def<'a>>>,
}

impl<'a> Probes<'a> {
    /// One probe counts for all instances, so they must agree on it.
    pub(super) fn place(&self, site: Site<'a>, probe: Probe<'a>) {
        if site.within.home() == Home::Own {
            let mut placed = self.placed.borrow_mut();
            let known = placed.entry(address(site.syntax)).or_insert(probe);
            if *known != probe {
                *known = Probe::Free;
                self.miss(site);
            }
        }
    }

    pub(super) fn miss(&self, site: Site<'a>) {
        self.missed.borrow_mut().push(site.within);
    }

    pub fn placed(&self) -> Vec<(usize, Probe<'a>)> {
        self.placed.borrow().iter().copied().collect_vec()
    }

    pub fn misses(&self, def: Def<'a>) -> bool {
        self.missed.borrow().contains(&def)
    }
}
