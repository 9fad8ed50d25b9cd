//! Items by which rustc confirms that a name means what the analysis took it to mean.

/// What `tick!(@ours)` and `coin!(@ours)` expand to.
#[derive(Clone, Copy, Debug)]
pub struct Ours;
