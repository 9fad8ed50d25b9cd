//! The benchmark of the analysis, as users get it: unoptimised. Run it with `make bench`.

use amortised_analysis::solve::Solver;
use amortised_tests::driver::File;
use amortised_tests::scale;
use amortised_tests::soundness::gallery::{STORING, STRUCTURES};
use amortised_tests::user::{Crate, checkout, dependency};
use std::time::{Duration, Instant};

const RUNS: usize = 5;
const SPLAY: &str = include_str!("../../fixtures/splay.rs");
const HEAP: &str = include_str!("../../fixtures/heap.rs");
const BUILD_OVERRIDE: &str = "[profile.dev.build-override]\nopt-level = 1";
/// Cargo compiles a path dependency incrementally, and one from a registry, such as serde, not.
const AS_PUBLISHED: &str = "[profile.dev.package.'*']\nincremental = false";
const STATED: &str = r#"pot = "rk(t)+3log|t|+1", result = "rk""#;

fn milliseconds(time: Duration) -> String {
    format!("{:.0}", time.as_secs_f64() * 1e3)
}

fn best(mut work: impl FnMut() -> Duration) -> Duration {
    (0..RUNS).map(|_| work()).min().unwrap_or_default()
}

fn analysis_time(file: &File) -> Duration {
    file.units.iter().map(|unit| unit.time).sum()
}

fn table(title: &str, text: &str) {
    timings(title, |solver| File::analyse(text, solver));
}

fn timings(title: &str, analyse: impl Fn(Solver) -> File) {
    let fastest = |&solver: &Solver| (0..RUNS).map(|_| analyse(solver)).min_by_key(analysis_time);
    let files: Vec<_> = Solver::ALL.iter().filter_map(fastest).collect();
    let times = |time: &dyn Fn(&File) -> Duration| {
        files.iter().map(|file| format!("{:>9}", milliseconds(time(file)))).collect::<String>()
    };
    let share = 100.0 * files[0].searching.as_secs_f64() / analysis_time(&files[0]).as_secs_f64();
    println!("{title:<50}{}{share:>13.1}%", times(&analysis_time));
    for function in files[0].units.iter().flat_map(|unit| &unit.functions) {
        let (name, effort) = (&function.name, function.effort);
        println!(
            "  {name:<32}{:>6}{:>10}{}",
            effort.paths,
            effort.unknowns,
            times(&|file| file.function(name).1.effort.time)
        );
    }
}

fn heading() {
    let solvers: String = Solver::ALL.iter().map(|solver| format!("{:>9}", format!("{solver:?}"))).collect();
    println!(
        "Milliseconds, best of {RUNS}. A file's time includes lowering.\n{:<34}{:>6}{:>10}{solvers}    invariants",
        "", "paths", "unknowns"
    );
}

fn peak_memory() {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().filter(|line| line.starts_with("VmHWM")).for_each(|line| println!("peak memory, {line}"));
}

fn branches() {
    heading();
    table("accessors that look at children", scale::ACCESSORS);
    table("a skew heap with a lazy offset", scale::LAZY);
    table("a top-down splay with redundant tests", scale::REDUNDANT);
    table("the same with two steps in a round", scale::TWO_STEPS);
    table("a repair by sides that are not known", scale::SIDES);
    table("a large removal with no bound", &scale::endless());
    for count in [6, 12, 60] {
        table(&format!("{count} conditional rotations"), &scale::rotations(count));
    }
    table("25 helpers that each call the next twice", &scale::doubling(25));
    table("20 branches with a cost, inside one more", &scale::nested_ticks(20));
    for levels in 5..9 {
        table(&format!("a descent of {levels} levels in each call"), &scale::descent(levels));
        table("the same, with a false bound", &scale::stating(&scale::descent(levels), r#"pot = "log|link|""#));
    }
    peak_memory();
}

fn balance() {
    heading();
    for structure in STORING {
        timings(structure.name, |solver| structure.analyse(solver));
    }
    let folder = std::fs::read_dir(checkout().join("tests/fixtures/balance")).expect("the fixtures");
    for path in std::collections::BTreeSet::from_iter(folder.flatten().map(|entry| entry.path())) {
        let text = std::fs::read_to_string(&path).expect("a fixture");
        if text.contains("#[amortised") {
            table(&path.file_stem().unwrap_or_default().to_string_lossy(), &text);
        }
    }
    peak_memory();
}

fn gallery() {
    heading();
    table("the paper's splay, stated", SPLAY);
    table("the paper's splay, inferred", &SPLAY.replace(STATED, ""));
    table("the paper's splay, a false bound", &SPLAY.replace("3log", "log"));
    table(
        "the paper's splay, with no bound",
        &SPLAY.replace(STATED, "").replace("splay(a, *bl)", "splay(a, Tree::node(Tree::node(*bl, b, Leaf), c, Leaf))"),
    );
    for structure in STRUCTURES {
        timings(structure.name, |solver| structure.analyse(solver));
    }
    table("weighted facts", include_str!("../../fixtures/weighted.rs"));
    peak_memory();
}

/// Copies of splay that differ in their names and in their stated constants.
fn copies(count: usize) -> String {
    let function = &SPLAY[SPLAY.find("#[amortised").expect("the attribute")..];
    (0..count)
        .map(|copy| function.replace("splay", &format!("splay{copy}")).replace("|t|+1", &format!("|t|+{}", copy + 1)))
        .collect()
}

/// 500 lines that have nothing to do with trees, but share the heap's names.
fn unrelated(file: usize) -> String {
    let item = |item| {
        format!(
            "pub struct Store{item} {{\n    keys: Vec<usize>,\n}}\nimpl Store{item} {{\n    pub fn take(&mut self) -> usize {{\n        \
             let last = self.keys.pop().unwrap_or({file});\n        self.keys.push(last + {item});\n        last\n    }}\n}}\n"
        )
    };
    (0..50).map(item).collect()
}

fn timed(user: &Crate, arguments: &[&str]) -> Duration {
    let start = Instant::now();
    user.succeed(arguments);
    start.elapsed()
}

fn ratios(solver: &str) {
    let amortised = dependency(&format!("path = {:?}", checkout().join("runtime")), solver);
    let user = Crate::new("bench", "2024", &amortised);
    let optimised = Crate::new("optimised", "2024", &format!("{amortised}\n{BUILD_OVERRIDE}"));
    let check_in = |user: &Crate, body: &str| {
        best(|| {
            user.write(
                "src/lib.rs",
                &format!("#![allow(unused_imports)]\nuse amortised::{{Tree, amortised}};\n{body}"),
            );
            timed(user, &["check"])
        })
    };
    let check = |body: &str| check_in(&user, body);
    let plain = |text: &str| {
        text.lines().filter(|line| !line.trim_start().starts_with("#[amortised")).collect::<Vec<_>>().join("\n")
    };
    let module = |count| format!("#[amortised]\npub mod all {{\nuse amortised::Tree;\n{}}}", copies(count));
    let ratio = |what: &str, over: Duration, under: Duration| {
        println!(
            "{solver}: {what}: {} ms / {} ms = {:.1}",
            milliseconds(over),
            milliseconds(under),
            over.as_secs_f64() / under.as_secs_f64()
        );
    };
    let twenty = check(&copies(20));
    let without = check(&plain(&copies(20)));
    ratio("cargo check of 20 splays, over the same without the attribute", twenty, without);
    ratio("the same with `build-override`", check_in(&optimised, &copies(20)), without);
    ratio("200 splays in a crate, over 20", check(&copies(200)), twenty);
    ratio("200 splays in a module, over 20", check(&module(200)), check(&module(20)));

    let large = Crate::new("large", "2024", &amortised);
    (0..100).for_each(|file| large.write(&format!("src/part{file}.rs"), &unrelated(file)));
    let mut times = [Duration::MAX; 2];
    for (index, heap) in [HEAP.to_owned(), plain(HEAP)].iter().enumerate().cycle().take(2 * RUNS) {
        large.write("src/lib.rs", &((0..100).map(|file| format!("pub mod part{file};\n")).collect::<String>() + heap));
        large.succeed(&["clean", "--package", "large"]);
        times[index] = times[index].min(timed(&large, &["check"]));
    }
    ratio("cargo check of 50,000 unrelated lines and two attributes, over the same without them", times[0], times[1]);

    let cold = |name: &str, dependency: &str, source: &str| {
        let user = Crate::alone(name, "2024", dependency);
        user.write("src/lib.rs", source);
        user.succeed(&["fetch"]);
        user
    };
    let derives = "#[derive(serde::Serialize)]\npub struct One(u8);";
    let crates = [
        cold("cold", &format!("{amortised}\n{AS_PUBLISHED}"), SPLAY),
        cold("derives", r#"serde = { version = "1", features = ["derive"] }"#, derives),
        cold("by-path", &amortised, SPLAY),
        cold("overridden", &format!("{amortised}\n{AS_PUBLISHED}\n{BUILD_OVERRIDE}"), SPLAY),
    ];
    // They take turns, so that a busy machine slows all.
    let mut times = [Duration::MAX; 4];
    for (index, user) in crates.iter().enumerate().cycle().take(11) {
        user.succeed(&["clean"]);
        times[index] = times[index].min(timed(user, &["build"]));
    }
    ratio("a cold build of one splay, over one that derives `Serialize`", times[0], times[1]);
    ratio("the same as a path dependency, which cargo compiles incrementally", times[2], times[1]);
    ratio("the same with `build-override`", times[3], times[1]);
}

fn unchecked() {
    let amortised = dependency(&format!("path = {:?}", checkout().join("runtime")), "unchecked");
    for (name, dependency, source) in [("unchecked", &*amortised, SPLAY), ("nothing", "", "")] {
        let user = Crate::alone(name, "2024", dependency);
        user.write("src/lib.rs", source);
        let cold = || {
            user.succeed(&["clean"]);
            timed(&user, &["build"])
        };
        println!("a cold build with {name}: {} ms", milliseconds(best(cold)));
    }
}

fn main() {
    let only = std::env::args().nth(1);
    for (name, part) in
        [("gallery", gallery as fn()), ("branches", branches), ("balance", balance), ("unchecked", unchecked)]
    {
        if only.as_deref().is_none_or(|only| only == name) {
            part();
        }
    }
    for solver in Solver::ALL.iter().map(|solver| format!("{solver:?}").to_lowercase()) {
        if only.as_ref().is_none_or(|only| *only == solver) {
            ratios(&solver);
        }
    }
}
