//! Tries the bounds that the analysis proves of random programs on real runs.
//!
//! Usage: `cargo run --release -p amortised-tests --bin soundness -- [COUNT] [SEED]`
//!
//! The programs have the seeds from SEED on, so `soundness 1 SEED` repeats the trial of one.

use amortised_analysis::solve::Solver;
use amortised_tests::soundness::{Tally, stored};
use std::process::ExitCode;

const PROGRESS: usize = 5_000;
/// One seed in this many also gives a program with stored fields.
const STORED: u64 = 4;

fn main() -> ExitCode {
    let numbers: Result<Vec<u64>, _> = std::env::args().skip(1).map(|argument| argument.parse()).collect();
    let (count, first) = match numbers.as_deref() {
        Ok([]) => (1_000, 0),
        Ok(&[count]) => (count, 0),
        Ok(&[count, first]) => (count, first),
        _ => {
            eprintln!("usage: soundness [COUNT] [SEED]");
            return ExitCode::from(2);
        }
    };
    let (mut tally, mut stored) = (Tally::default(), stored::Tally::default());
    for seed in (0..count).map(|index| first.wrapping_add(index)) {
        let known = tally.defects.len();
        tally.trial(seed, Solver::Simplex);
        tally.defects[known..].iter().for_each(|defect| eprintln!("{defect}"));
        if seed.is_multiple_of(STORED) {
            stored.trial(seed);
        }
        if tally.programs.is_multiple_of(PROGRESS) {
            eprintln!("{} of {count} programs, {} with a defect", tally.programs, tally.defects.len());
        }
    }
    stored.defects.iter().for_each(|defect| eprintln!("{defect}"));
    println!("{tally}\n{stored}");
    if tally.defects.is_empty() && stored.defects.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
