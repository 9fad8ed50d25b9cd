//! What generated code calls. None of it is public interface.

pub mod witness;

pub use amortised_macros::resume;
pub use witness::Ours;

#[cfg(feature = "instrument")]
pub use crate::instrument::{
    balance::{Class, Invariant},
    bound::{Basis, Bound, Term},
    call::{Call, Helper, Returning, enter, helper, reenter},
    meter::{announce, announce_all, announcing, arrived, counting, round, then, walked, walking},
    registry::Function,
};
#[cfg(feature = "instrument")]
pub use crate::shape::{Measure, leaves};

/// What `tick!` and `coin!` expand to.
pub mod expansion {
    pub use crate::coin::{probability, toss};
    pub use crate::tick::{amount, spend};
}
