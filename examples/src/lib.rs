//! A gallery of data structures whose amortised bounds are proved when this crate compiles.
//!
//! Each operation's bound is in its documentation. All are inferred.
//!
//! - Over [`amortised::Tree`]: [`splay_tree`], [`splay_heap`], [`pairing_heap`], [`pairing_heap_calls`],
//!   [`skew_heap`], [`meldable_heap`], [`random_splay`] and [`queue`].
//! - In place, on `Option<Box<Node>>`: [`rotation_splay`], [`boxed_skew_heap`], [`boxed_meldable_heap`] and
//!   [`splay_map`]. These have the attribute on their methods; the others are annotated modules.
//! - With a stored height, colour, rank or bit: [`avl_map`], [`red_black_set`], [`leftist_heap`] and [`counter`].
//!
//! In the first two groups one operation may be as deep as its tree, and all but [`queue`] and [`splay_map`] recurse:
//! they need a stack in proportion to the number of keys.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod avl_map;
pub mod boxed_meldable_heap;
pub mod boxed_skew_heap;
pub mod counter;
pub mod leftist_heap;
pub mod meldable_heap;
pub mod pairing_heap;
pub mod pairing_heap_calls;
pub mod queue;
pub mod random_splay;
pub mod red_black_set;
pub mod rotation_splay;
pub mod skew_heap;
pub mod splay_heap;
pub mod splay_map;
pub mod splay_tree;
