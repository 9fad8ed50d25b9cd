//! `AMORTISED_AUDIT` and `AMORTISED_REPORT`. Each test runs its scenario in a copy of this process.
#![cfg(feature = "instrument")]

mod generated;

use amortised::__private::{Bound, Function};
use amortised::measure;
use generated::{descend, linear, move_to_root, reading, spine};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::sync::mpsc;
use std::{env, fs, thread};

const IN_COPY: &str = "AMORTISED_TEST_SCENARIO";

/// Runs the calling test again with these settings, as far as the end of `scenario`. Gives its status and stderr.
fn run(audit: &str, report: impl AsRef<Path>, scenario: impl FnOnce()) -> (Option<i32>, String) {
    if env::var_os(IN_COPY).is_some() {
        scenario();
        process::exit(0);
    }
    let output = Command::new(env::current_exe().unwrap())
        .args(["--exact", "--nocapture", thread::current().name().unwrap()])
        .env(IN_COPY, "1")
        .env("AMORTISED_AUDIT", audit)
        .env("AMORTISED_REPORT", report.as_ref())
        .output()
        .unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{}-{name}", process::id()))
}

fn written(audit: &str, name: &str, scenario: impl FnOnce()) -> String {
    let file = scratch(name);
    assert_eq!(run(audit, &file, scenario), (Some(0), String::new()));
    let text = fs::read_to_string(&file).unwrap();
    fs::remove_file(file).unwrap();
    text
}

fn first_function(audit: &str, name: &str, scenario: impl FnOnce()) -> Value {
    let mut report: Value = serde_json::from_str(&written(audit, name, scenario)).unwrap();
    assert_eq!(report["format_version"], 1);
    report["functions"][0].take()
}

fn descents(calls: usize, nodes: u32) {
    let t = spine(nodes);
    (0..calls).for_each(|_| descend(&t, &|_| ()));
}

fn awkward_names() {
    const BOUND: Bound = Bound { pot_text: "\"\\\n</code>", ..linear("<script>&'é") };
    static FUNCTION: Function = Function::new(BOUND);
    reading(&FUNCTION, &spine(3), || ());
}

#[test]
fn the_table_goes_to_stderr_and_the_status_stays() {
    let (status, stderr) = run("", "-", || {
        descents(3, 4);
        process::exit(7);
    });
    assert_eq!(status, Some(7));
    let cells: Vec<_> = stderr.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!(cells, ["descend", "3", "12", "4", "3", "4", "5", "1"]);
}

#[test]
fn a_failing_program_still_reports() {
    let (status, stderr) = run("", "-", || drop(move_to_root(spine(200))));
    assert_eq!(status, Some(101));
    assert!(stderr.contains("bound does not hold in 1 of the audits"), "{stderr}");
}

#[test]
fn threads_are_merged_whether_ended_ending_or_running() {
    struct Late;
    impl Drop for Late {
        fn drop(&mut self) {
            descents(1, 1);
        }
    }
    thread_local!(static EARLY: Late = const { Late });
    thread_local!(static LATE: Late = const { Late });

    let function = first_function("", "threads.json", || {
        for _ in 0..300 {
            let ended = thread::spawn(|| {
                EARLY.with(|_| ());
                descents(1, 2);
                LATE.with(|_| ());
            });
            ended.join().unwrap();
        }
        let (done, wait) = mpsc::channel();
        thread::spawn(move || {
            descents(1001, 3);
            done.send(()).unwrap();
            loop {
                thread::park();
            }
        });
        wait.recv().unwrap();
        descents(1, 9);
    });
    assert_eq!(function["calls"], 900 + 1001 + 1);
    assert_eq!(function["total_cost"], 1200 + 3003 + 9);
    assert_eq!(function["worst_cost"], 9);
    assert_eq!(function["least_slack"], 1);
}

#[test]
fn the_history_of_a_long_run_is_bounded_and_complete() {
    let function = first_function("", "long.json", || descents(300_001, 1));
    let spans = function["over_run"].as_array().unwrap();
    assert!((100..=256).contains(&spans.len()));
    assert_eq!(spans.iter().map(|span| span["calls"].as_u64().unwrap()).sum::<u64>(), 300_001);
    assert_eq!(function["by_size"][0]["size"], 2);
    assert_eq!(function["by_size"][0]["calls"], function["audited"]);
    assert!(function["audited"].as_u64().unwrap() < 50_000);
}

#[test]
fn audit_all_audits_every_call() {
    assert_eq!(first_function("all", "all.json", || descents(100_000, 1))["audited"], 100_000);
}

#[test]
fn audit_off_only_counts() {
    let function = first_function("off", "off.json", || drop(move_to_root(spine(200))));
    assert_eq!(
        [&function["total_cost"], &function["audited"], &function["least_slack"]],
        [&json!(200), &json!(0), &json!(null)]
    );
}

#[test]
fn bad_settings_warn_once() {
    let (status, stderr) = run("some", "report.txt", || descents(2, 2));
    assert_eq!(status, Some(0));
    let expected = "\
        warning: amortised: ignoring AMORTISED_REPORT=report.txt: expected `-`, `FILE.json` or `FILE.html`\n\
        warning: amortised: ignoring AMORTISED_AUDIT=some: expected `all` or `off`\n";
    assert_eq!(stderr, expected);
}

#[test]
fn an_unwritable_report_warns_with_the_cause() {
    let (status, stderr) = run("", scratch("missing").join("report.html"), || descents(1, 1));
    assert_eq!(status, Some(0));
    assert!(stderr.contains("cannot write the report to") && stderr.contains("os error"), "{stderr}");
}

#[test]
fn json_escapes_its_text() {
    let function = first_function("", "escaped.json", awkward_names);
    assert_eq!([&function["name"], &function["pot"]], ["<script>&'é", "\"\\\n</code>"]);
}

#[test]
fn the_page_is_self_contained_and_escapes_its_text() {
    let page = written("", "page.html", || {
        awkward_names();
        (0..100).for_each(|nodes| descents(1, nodes));
    });
    assert_eq!(page.matches("<svg").count(), 4);
    assert!(page.contains("&lt;script&gt;&amp;&#39;é") && page.contains("&lt;/code&gt;"));
    for outside in ["<script", "<link", "src=", "url(", "href=\"http"] {
        assert!(!page.contains(outside), "{outside}");
    }
}

#[test]
fn a_page_without_audits_still_plots_the_cost() {
    assert_eq!(written("off", "unaudited.html", || descents(5, 0)).matches("<svg").count(), 1);
}

#[test]
fn a_page_without_calls_says_so() {
    assert!(written("", "empty.html", || drop(measure(|| ()))).contains("no annotated function was called"));
}

#[test]
fn each_process_can_have_a_file_of_its_own() {
    let folder = scratch("processes");
    fs::create_dir_all(&folder).unwrap();
    let scenario = || {
        descents(1, 1);
        eprint!("{}", process::id());
    };
    let (_, id) = run("", folder.join("%p.json"), scenario);
    let (_, again) = run("", folder.join(format!("{id}.json")), scenario);
    assert!(again.contains(&format!("{id}.json; with `%p` in AMORTISED_REPORT")), "{again}");
    fs::remove_dir_all(folder).unwrap();
}

#[test]
fn names_are_unique_and_lose_the_path_that_they_share() {
    static FUNCTIONS: [Function; 3] = [
        Function::new(linear("app::heap::pop")),
        Function::new(linear("app::heap::pop")),
        Function::new(linear("app::heaps::pop")),
    ];
    let (_, table) = run("", "-", || FUNCTIONS.iter().for_each(|function| reading(function, &spine(3), || ())));
    let names = Vec::from_iter(table.lines().skip(1).take(3).filter_map(|line| line.split(' ').next()));
    assert_eq!(names, ["heap::pop", "heap::pop#2", "heaps::pop"]);
}

#[cfg(unix)]
#[test]
fn exit_does_not_wait_for_the_lock_on_stderr() {
    let (status, table) = run("", "-", || {
        descents(1, 1);
        let (locked, is_locked) = mpsc::channel();
        thread::spawn(move || {
            let _lock = std::io::stderr().lock();
            locked.send(()).unwrap();
            // A report that waits for the lock comes too late.
            thread::sleep(std::time::Duration::from_secs(20));
            process::abort();
        });
        is_locked.recv().unwrap();
    });
    assert!(status == Some(0) && table.contains("descend"), "{table}");
}
