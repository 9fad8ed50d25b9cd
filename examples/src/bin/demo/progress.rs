//! Progress on stderr, once a second. A short run shows none.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_secs(1);
/// Reading the clock takes about as long as a cheap operation.
const STEPS_PER_READING: u64 = 16;

pub struct Progress {
    total: u64,
    due: Instant,
    line_open: bool,
}

impl Progress {
    pub fn new(total: u64) -> Self {
        Self { total, due: Instant::now() + INTERVAL, line_open: false }
    }

    pub fn reach(&mut self, step: u64) {
        if step.is_multiple_of(STEPS_PER_READING) && Instant::now() >= self.due {
            self.due = Instant::now() + INTERVAL;
            self.line_open = io::stderr().is_terminal();
            let percent = 100.0 * step as f64 / self.total as f64;
            let end = if self.line_open { '\r' } else { '\n' };
            let _ = write!(io::stderr(), "{step} of {} operations ({percent:.0}%){end}", self.total);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.line_open {
            let _ = write!(io::stderr(), "\x1b[K");
        }
    }
}
