//! The third stage: each function, for the generic arguments that it is used with, as a few statements on places.
//!
//! Patterns, closures, `?` and `for` are gone, and each callee is one function. What costs is decided here, from types
//! alone, so the proof and the probes cannot disagree.

pub mod body;
mod build;
mod callees;
mod captures;
mod liveness;
#[cfg(feature = "driver")]
mod print;
pub mod probes;
mod tail_calls;

use crate::collections::{CollectVec, Map, sorted_by};
use crate::source::{Def, Refusal, Site};
use crate::typing::trees::Layout;
use crate::typing::{Head, Ty, Types};
use body::{Body, Instance};
use std::cell::RefCell;
use std::rc::Rc;

pub const WHOLE_TREES: &str =
    "a comparison of whole trees, which walks them; compare keys, or write a recursive function";

type Built<'a> = Result<Rc<Body<'a>>, Refusal<'a>>;

/// The bodies that have been asked for.
pub struct Program<'p, 'a> {
    pub types: &'p Types<'a>,
    /// Whether arithmetic is kept. Otherwise it is work on keys, with unknown results.
    pub follows_numbers: bool,
    bodies: RefCell<Map<Instance<'a>, Option<Built<'a>>>>,
    /// For each closure, a tuple of what it captures.
    captures: RefCell<Map<Instance<'a>, Ty<'a>>>,
    copies: RefCell<Map<Ty<'a>, bool>>,
    depth: std::cell::Cell<usize>,
    pub probes: probes::Probes<'a>,
}

/// The number of a part or a view of a key. It is the same in every crate, and no record's index.
pub fn hashed(name: &str) -> usize {
    let hash = name.bytes().fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    hash as usize | 1 << 31
}

pub fn is_hashed(index: usize) -> bool {
    index >= 1 << 31
}

/// The definition whose text has an instance's code.
pub fn definition<'a>(instance: Instance<'a>) -> Option<Def<'a>> {
    if let Head::Function(def) | Head::Closure(def, _) = instance.head { Some(def) } else { None }
}

impl<'p, 'a> Program<'p, 'a> {
    pub fn new(types: &'p Types<'a>) -> Self {
        let (bodies, captures, copies, depth, probes) = Default::default();
        Self { types, follows_numbers: false, bodies, captures, copies, depth, probes }
    }

    pub fn with_numbers(types: &'p Types<'a>) -> Self {
        Self { follows_numbers: true, ..Self::new(types) }
    }

    /// A function for any generic arguments that hold no tree.
    pub fn generic(&self, def: Def<'a>) -> Instance<'a> {
        self.types.ty(Head::Function(def), self.types.identity(def))
    }

    /// A closure's body is built with that of the function around it.
    pub fn body(&self, instance: Instance<'a>) -> Built<'a> {
        let def = definition(instance).unwrap_or(self.types.source.own());
        let endless = || Err(Site::of(def).limit(crate::limits::Limit::Nesting));
        if let Some(known) = self.bodies.borrow().get(&instance) {
            return known.clone().unwrap_or_else(endless);
        }
        if !matches!(instance.head, Head::Function(_))
            || instance.size > crate::limits::TYPE_PARTS
            || self.depth.get() > crate::limits::TREES
        {
            return endless();
        }
        self.bodies.borrow_mut().insert(instance, None);
        self.depth.set(self.depth.get() + 1);
        let built = build::function(self, def, instance).map(Rc::new);
        self.depth.set(self.depth.get() - 1);
        self.bodies.borrow_mut().insert(instance, Some(built.clone()));
        built
    }

    /// As [`Types::all_fields`], with a closure's captures as its fields.
    pub fn all_fields(&self, ty: Ty<'a>) -> &'a [Vec<Ty<'a>>] {
        let captures = if let Head::Closure(..) = ty.head { self.captures.borrow().get(&ty).copied() } else { None };
        self.types.all_fields(captures.unwrap_or(ty))
    }

    pub fn fields(&self, ty: Ty<'a>, variant: usize) -> &'a [Ty<'a>] {
        self.all_fields(ty).get(variant).map_or(&[], Vec::as_slice)
    }

    /// Where a field is in the record of a key. An enum's starts with its tag, and has the fields of every variant.
    pub fn key_index(&self, ty: Ty<'a>, variant: usize, field: usize) -> usize {
        usize::from(Types::is_enum(ty)) + self.all_fields(ty).iter().take(variant).map(Vec::len).sum::<usize>() + field
    }

    pub fn layout(&self, ty: Ty<'a>) -> Layout<'a> {
        if let Head::Closure(..) = ty.peeled().head { Layout::Fields } else { self.types.layout(ty) }
    }

    /// Whether a value of the type may hold a tree, if only in a closure.
    pub fn carries_trees(&self, ty: Ty<'a>) -> bool {
        let captures_trees = |part: Ty<'a>| {
            matches!(part.head, Head::Closure(..)) && self.fields(part, 0).iter().any(|&it| self.carries_trees(it))
        };
        self.types.holds_trees(ty) || ty.any(&mut |part| captures_trees(part))
    }

    /// As [`Types::may_lead_by`], with a closure's captures as its fields.
    pub fn may_lead_to(&self, ty: Ty<'a>, ends: &dyn Fn(Ty<'a>) -> bool, test: &dyn Fn(Ty<'a>) -> bool) -> bool {
        self.types.may_lead_by(ty, &|ty| self.all_fields(ty), ends, test)
    }

    /// Every body that was built.
    pub fn bodies(&self) -> Vec<Rc<Body<'a>>> {
        let bodies = self.bodies.borrow().iter().filter_map(|(_, built)| built.clone()?.ok()).collect_vec();
        let key = |body: &Body| (definition(body.instance).map(|def| def.id), body.instance.to_string());
        sorted_by(&bodies, |a, b| key(a).cmp(&key(b)))
    }
}
