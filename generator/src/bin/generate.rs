//! The command that generates programs, and looks for a false bound among theirs.

use amortised_generator::judge::judge_all;
use amortised_generator::report::{self, Tally};
use amortised_generator::toolchain::{Product, Toolchain, workspace};
use amortised_generator::{Result, balanced, ledger};
use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

const USAGE: &str = "\
usage: generate [options]
  --balanced          balanced trees, each in a file of its own, in place of the general programs
  --checkout DIR      the workspace whose macro is tested (this one)
  --solver NAME       simplex or z3 (simplex)
  --count N           programs (1000)
  --seed S            the first seed (0)
  --jobs J            compilers at once (1)
  --batch N           programs in one file (100)
  --out DIR           where violating programs go (target/generator/found)
  --show SEED         print one program with its verdict, and its twin
  --save-bounds FILE  write each seed's bound or refusal
  --compare FILE      list the seeds whose bound held in that file, and is now missing or greater
The status is 1 if a bound is false, and 2 if the generator itself fails.";

struct Options {
    product: Product,
    is_balanced: bool,
    count: u64,
    seed: u64,
    jobs: usize,
    batch: usize,
    out: PathBuf,
    show: Option<u64>,
    save_bounds: Option<PathBuf>,
    compare: Option<String>,
}

fn options() -> Result<Options> {
    let mut options = Options {
        product: Product { checkout: workspace().to_owned(), solver: "simplex".to_owned(), is_optimised: true },
        is_balanced: false,
        count: 1000,
        seed: 0,
        jobs: 1,
        batch: 100,
        out: workspace().join("target/generator/found"),
        show: None,
        save_bounds: None,
        compare: None,
    };
    let mut arguments = std::env::args().skip(1);
    while let Some(name) = arguments.next() {
        if name == "--balanced" {
            options.is_balanced = true;
            continue;
        }
        let value = arguments.next().ok_or(USAGE)?;
        let number = || value.parse::<u64>().map_err(|_| format!("{name} takes a number, not `{value}`"));
        match name.as_str() {
            "--checkout" => options.product.checkout = value.into(),
            "--solver" => options.product.solver = value,
            "--count" => options.count = number()?,
            "--seed" => options.seed = number()?,
            "--jobs" => options.jobs = number()?.max(1) as usize,
            "--batch" => options.batch = number()?.max(1) as usize,
            "--out" => options.out = value.into(),
            "--show" => options.show = Some(number()?),
            "--save-bounds" => options.save_bounds = Some(value.into()),
            "--compare" => {
                options.compare = Some(fs::read_to_string(&value).map_err(|error| format!("{value}: {error}"))?)
            }
            _ => return Err(USAGE.into()),
        }
    }
    Ok(options)
}

fn run() -> Result<Tally> {
    let options = options()?;
    let toolchain = Toolchain::new(&options.product)?;
    let (first, count) = options.show.map_or((options.seed, options.count), |seed| (seed, 1));
    let seeds = first..first.saturating_add(count);
    if options.is_balanced {
        use balanced::{judge, report};
        let cases = judge::judge_all(&toolchain, seeds, options.jobs)?;
        if let (Some(_), [case]) = (options.show, &cases[..]) {
            print!("{}", report::show(case));
        } else {
            print!("{}", report::summary(&cases));
            record(&options, report::save(&cases, &options.out)?, &report::entries(&cases))?;
        }
        return Ok(report::tally(&cases));
    }
    let cases = judge_all(&toolchain, seeds, options.batch, options.jobs)?;
    if let (Some(_), [case]) = (options.show, &cases[..]) {
        print!("{}", report::show(case));
    } else {
        print!("{}", report::summary(&cases));
        record(&options, report::save(&cases, &options.out)?, &ledger::entries(&cases))?;
    }
    Ok(Tally::of(&cases))
}

/// Says where programs were saved, and writes or compares a ledger.
fn record(options: &Options, saved: usize, entries: &[ledger::Entry]) -> Result<()> {
    if let Some(path) = &options.save_bounds {
        fs::write(path, ledger::write(entries))?;
    }
    if saved > 0 {
        println!("\n{saved} programs saved in {}", options.out.display());
    }
    if let Some(ledger) = &options.compare {
        let losses = ledger::losses(ledger, entries)?;
        println!("\n{} bounds lost or greater", losses.len());
        losses.iter().for_each(|loss| println!("{loss}"));
    }
    Ok(())
}

fn main() -> ExitCode {
    match run() {
        Ok(tally) if tally.violations > 0 => ExitCode::from(1),
        Ok(tally) if tally.defects > 0 => ExitCode::from(2),
        Ok(_) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}
