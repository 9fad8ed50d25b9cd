//! Stand-ins for the parts of `std` that are slow to compile or to run in an unoptimised build, as every macro's is.

mod lists;
mod map;

pub use lists::{CollectVec, PushAll, sorted_by};
pub use map::{Map, hash};
