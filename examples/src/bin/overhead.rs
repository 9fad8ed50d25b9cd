//! Times a million operations on `SplayMap` against the same source without the attribute.

use fastrand::Rng;
use std::hint::black_box;
use std::process::ExitCode;
use std::time::{Duration, Instant};
use std::{env, iter};

#[expect(dead_code, reason = "not every method is timed")]
mod plain {
    include!(concat!(env!("OUT_DIR"), "/plain_splay_map.rs"));
}

const OPERATIONS: u32 = 1_000_000;
const RUNS: usize = 7;

#[derive(Clone, Copy)]
enum Operation {
    Insert(u32),
    Get(u32),
    Remove(u32),
    PopFirst,
}

/// Gives the time that the operations take, and a checksum of their answers.
macro_rules! timer {
    ($name:ident, $map:ty) => {
        #[inline(never)]
        fn $name(operations: &[Operation]) -> (Duration, u64) {
            let mut map = <$map>::new();
            let start = Instant::now();
            let answers = black_box(operations).iter().filter_map(|&operation| match operation {
                Operation::Insert(key) => map.insert(key, key),
                Operation::Get(key) => map.get(&key).copied(),
                Operation::Remove(key) => map.remove(&key),
                Operation::PopFirst => map.pop_first().map(|(_, value)| value),
            });
            let checksum = black_box(answers.map(u64::from).sum());
            (start.elapsed(), checksum)
        }
    };
}

timer!(time_plain, plain::SplayMap<u32, u32>);
timer!(time_annotated, amortised_examples::splay_map::SplayMap<u32, u32>);

fn random(keys: u32) -> Vec<Operation> {
    let mut rng = Rng::with_seed(1);
    let kinds = [Operation::Insert, Operation::Insert, Operation::Get, Operation::Remove];
    (0..OPERATIONS).map(|_| kinds[rng.usize(..kinds.len())](rng.u32(..keys))).collect()
}

fn sorted() -> Vec<Operation> {
    let half = OPERATIONS / 2;
    (0..half).map(Operation::Insert).chain(iter::repeat_n(Operation::PopFirst, half as usize)).collect()
}

/// The best times, plain and annotated.
fn race(operations: &[Operation]) -> (Duration, Duration) {
    let run = || {
        let ((plain, expected), (annotated, checksum)) = (time_plain(operations), time_annotated(operations));
        assert_eq!(checksum, expected, "the attribute changed the answers");
        (plain, annotated)
    };
    // A new thread has a new audit budget, so that every run pays for the audits that a program starts with.
    let times = (0..RUNS).map(|_| std::thread::scope(|scope| scope.spawn(run).join().expect("a run failed")));
    times.fold((Duration::MAX, Duration::MAX), |best, times| (best.0.min(times.0), best.1.min(times.1)))
}

fn main() -> ExitCode {
    if env::args_os().len() > 1 {
        eprintln!("overhead takes no arguments. It times SplayMap with the attribute and without it.");
        eprintln!("The `instrument` feature and AMORTISED_AUDIT choose what is timed.");
        return ExitCode::from(2);
    }
    if cfg!(debug_assertions) {
        eprintln!("warning: this is a debug build; use --release for meaningful ratios");
    }
    let mode = match env::var("AMORTISED_AUDIT").as_deref() {
        _ if !cfg!(feature = "instrument") => "not instrumented",
        Ok("off") => "counting only",
        Ok("all") => "auditing every call",
        _ => "counting, with the default audit",
    };
    println!("{OPERATIONS} operations on SplayMap, best of {RUNS} runs, {mode}");
    println!("{:<22}{:>12}{:>12}{:>8}", "workload", "plain", "annotated", "ratio");
    // The large random map comes last: it leaves the heap fragmented, which would slow both sides down.
    let workloads =
        [("sorted", sorted()), ("random, 1000 keys", random(1000)), ("random, 1000000 keys", random(1_000_000))];
    for (name, operations) in workloads {
        let (plain, annotated) = race(&operations);
        println!("{name:<22}{plain:>12.1?}{annotated:>12.1?}{:>7.2}x", annotated.div_duration_f64(plain));
    }
    ExitCode::SUCCESS
}
