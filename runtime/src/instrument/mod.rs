//! Counts the cost of a run as the proof does, and checks it against the bound.
//!
//! Generated code opens a [`call`], whose cost runs up on the thread's [`meter`]. Some calls get an [`audit`] against
//! their [`bound`]. A finished call goes into its thread's [`lane`] for that function, and into the running
//! [`measure`]. The [`registry`] knows every lane, and merges them for the [`report`] at [`exit`].

mod audit;
pub mod balance;
pub mod bound;
pub mod call;
pub mod evidence;
mod exit;
mod history;
mod lane;
pub mod measure;
pub mod meter;
pub mod registry;
pub mod report;
mod settings;
mod tally;

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Unlike `eprintln!`, does not panic when stderr is closed, and does not wait for a thread that holds its lock.
fn say(message: impl std::fmt::Display) {
    #[cfg(unix)]
    let unlocked = std::os::fd::AsFd::as_fd(&io::stderr()).try_clone_to_owned().map(std::fs::File::from);
    #[cfg(not(unix))]
    let unlocked = io::Result::Ok(io::stderr());
    let _ = unlocked.and_then(|mut stderr| stderr.write_all(format!("{message}\n").as_bytes()));
}

fn warn(message: impl std::fmt::Display) {
    say(format_args!("warning: amortised: {message}"));
}

/// Statistics stay usable after a panic, so poison is ignored.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
