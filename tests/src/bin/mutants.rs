//! Tries every mutant of the gallery's structures that store heights, colours, ranks and bits.

use amortised_tests::soundness::mutants;
use std::process::ExitCode;

fn main() -> ExitCode {
    let tally = mutants::trial(1, if cfg!(feature = "z3") { "z3" } else { "simplex" });
    print!("{tally}");
    if tally.is_clean() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
