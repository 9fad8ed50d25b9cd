//! Analyses Rust files without compiling them, for work on the analysis itself.
//!
//! Usage: `cargo run -p amortised-tests --bin analyse -- [--STAGE] [--alone] [--docs] [--simplex] FILE...`
//!
//! A stage is `source`, `typing`, `flow` or `lower`. With `--alone`, each item sees nothing around it.

use amortised_analysis::solve::Solver;
use amortised_tests::driver::{File, Options};

fn main() -> std::io::Result<()> {
    let (flags, paths): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|argument| argument.starts_with("--"));
    let has = |flag: &str| flags.iter().any(|given| given == flag);
    let solver = Solver::ALL[if has("--simplex") { 0 } else { Solver::ALL.len() - 1 }];
    let options = Options { unseen: has("--alone"), stages: true };
    for path in paths {
        for unit in File::of_crate(&[(&path, &std::fs::read_to_string(&path)?)], solver, options).units {
            println!("{path}: {} ({:.0?})", unit.name, unit.time);
            unit.stages.iter().filter(|stage| has(&format!("--{}", stage.0))).for_each(|stage| print!("{}", stage.1));
            for function in &unit.functions {
                let (bound, effort) = (function.bound.as_deref().unwrap_or("no bound"), function.effort);
                println!("  {}: {bound} ({} paths, {} unknowns)", function.name, effort.paths, effort.unknowns);
                function.documentation.iter().filter(|_| has("--docs")).for_each(|docs| println!("    {docs}"));
                function.explanation.iter().for_each(|explanation| println!("{explanation}"));
            }
            unit.errors.iter().for_each(|error| println!("  error: {error}"));
        }
    }
    Ok(())
}
