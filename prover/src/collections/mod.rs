//! Stand-ins for the parts of `std` that are slow to compile or to run in an unoptimised build, as every macro's is.

mod lists;
mod map;
mod sorted;

pub use lists::{CollectVec, OrderBy, PushAll, distinct, sorted_by};
pub use map::{Map, Set, hash};
pub use sorted::SortedMap;
