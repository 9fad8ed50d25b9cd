//! Evidence against an expected bound, which no single run can refute.
//!
//! A gambler bets a fixed share of her wealth on each audited call, and wins `excess / (pot + 1)` times her stake.
//! Costs and results are not negative, so she never loses more than she stakes. If the bound is true the game is at
//! best fair, whatever the distribution of the costs, and by Ville's inequality she ever multiplies her wealth by `w`
//! with probability at most `1 / w`. She starts afresh whenever she is behind, so that a long run of slack hides
//! nothing. With five shares and `w = e^45`, a true bound fails in `n` audits with probability below `n / 10^18`.

use super::audit::Finding;
use super::report::Figure;
use std::cell::Cell;

const SHARES: [f64; 5] = [1.0, 1.0 / 4.0, 1.0 / 16.0, 1.0 / 64.0, 1.0 / 256.0];
const CONVINCING_LOG_WEALTH: f64 = 45.0;

thread_local! {
    static GREATEST_SEED: Cell<u64> = const { Cell::new(0) };
    static REPLAYS: Cell<u64> = const { Cell::new(0) };
}

/// A repeated seed repeats its luck, which is no new evidence. Only a seed above all earlier ones is surely new.
pub fn note_seed(seed: u64) {
    if seed > GREATEST_SEED.get() { GREATEST_SEED.set(seed) } else { REPLAYS.set(REPLAYS.get() + 1) }
}

#[derive(Default)]
pub(super) struct Evidence {
    streaks: [Streak; SHARES.len()],
    replays: u64,
}

/// The calls since one gambler last started afresh.
#[derive(Clone, Copy, Default)]
struct Streak {
    log_wealth: f64,
    calls: u64,
    pot: f64,
    excess: f64,
}

impl Evidence {
    /// Adds one call, and gives the figures if the bound is now refuted.
    pub fn weigh(&mut self, finding: &Finding) -> Option<String> {
        if self.replays != REPLAYS.get() {
            *self = Self { replays: REPLAYS.get(), ..Self::default() };
        }
        let (pot, excess) = (finding.pot(), finding.excess());
        for (streak, share) in self.streaks.iter_mut().zip(SHARES) {
            let log_wealth = streak.log_wealth + (share * excess / (pot.max(0.0) + 1.0)).ln_1p();
            *streak = if log_wealth > 0.0 {
                Streak { log_wealth, calls: streak.calls + 1, pot: streak.pot + pot, excess: streak.excess + excess }
            } else {
                Streak::default()
            };
        }
        let streak = *self.streaks.iter().find(|streak| streak.log_wealth >= CONVINCING_LOG_WEALTH)?;
        self.streaks = Default::default();
        let mean = |sum: f64| Figure(sum / streak.calls as f64);
        Some(format!(
            "the last {} audited calls had potential {} on average, but cost and handed back {}: \
             more than chance explains",
            streak.calls,
            mean(streak.pot),
            mean(streak.pot + streak.excess),
        ))
    }
}
