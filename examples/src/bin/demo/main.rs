//! Runs a structure of the gallery instrumented, and shows its measured cost beside its proved bound.

mod options;
mod progress;
mod structures;
mod workload;

use amortised::Report;
use options::Options;
use progress::Progress;
use std::fs::OpenOptions;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;
use std::{env, thread};

/// One operation may recurse once for each key.
const STACK_PER_KEY: usize = if cfg!(debug_assertions) { 8 << 10 } else { 1 << 10 };
const BASE_STACK: usize = 8 << 20;
/// Up to this product of size and operations, auditing every call takes a few seconds.
const FULL_AUDIT_WORK: u64 = if cfg!(debug_assertions) { 5_000_000 } else { 100_000_000 };

fn main() -> ExitCode {
    let outcome = match Options::parse(lexopt::Parser::from_env()) {
        Ok(Some(options)) => demonstrate(&options),
        Ok(None) => print(&options::help()),
        Err(error) => {
            eprintln!("error: {error}\nTry `demo --help`.");
            return ExitCode::from(2);
        }
    };
    if let Err(error) = outcome {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn demonstrate(options: &Options) -> Result<(), String> {
    let Options { structure, workload, size, operations, page, .. } = options;
    let opened = OpenOptions::new().append(true).create(true).open(page);
    drop(opened.map_err(|cause| format!("cannot write {}: {cause}", page.display()))?);
    let audit_all = env::var_os("AMORTISED_AUDIT").is_none() && size.saturating_mul(*operations) <= FULL_AUDIT_WORK;
    // SAFETY: no other thread has been started.
    unsafe {
        env::set_var("AMORTISED_REPORT", page);
        if audit_all {
            env::set_var("AMORTISED_AUDIT", "all");
        }
    }

    print(&format!("{}: {operations} operations, {} workload, about {size} keys\n", structure.name, workload.name))?;
    let stack = STACK_PER_KEY.saturating_mul(*size as usize).saturating_add(BASE_STACK);
    let report = thread::scope(|scope| {
        let runner = thread::Builder::new().stack_size(stack).spawn_scoped(scope, || run(options));
        let runner = runner.map_err(|cause| format!("no stack of {} MiB ({cause}); lower --size", stack >> 20))?;
        runner.join().map_err(|_| "the run panicked".to_owned())
    })?;
    print(&format!("{report}\nplots: {}", page.display()))
}

fn run(options: &Options) -> Report {
    amortised::seed(options.seed);
    let mut apply = (options.structure.start)();
    let mut rng = fastrand::Rng::with_seed(options.seed);
    let mut progress = Progress::new(options.operations);
    let ((), report) = amortised::measure(|| {
        for step in 0..options.operations {
            apply((options.workload.operation)(step, options.size, &mut rng));
            progress.reach(step);
        }
    });
    report
}

fn print(text: &str) -> Result<(), String> {
    match writeln!(io::stdout(), "{text}") {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(format!("cannot write to stdout: {cause}")),
        _ => Ok(()),
    }
}
