//! The `demo` binary, as its users run it.
#![cfg(feature = "instrument")]

use std::fs;
use std::path::Path;
use std::process::Command;

const FOLDER: &str = env!("CARGO_TARGET_TMPDIR");

/// Gives the exit status, stdout and stderr.
fn demo(arguments: &str) -> (Option<i32>, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_demo"));
    let output = command.current_dir(FOLDER).env_remove("AMORTISED_AUDIT").args(arguments.split(' ')).output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}

fn listed(heading: &str) -> Vec<String> {
    let (_, help, _) = demo("--help");
    let lines = help.lines().skip_while(|&line| line != heading).skip(1).take_while(|line| !line.is_empty());
    lines.map(|line| line.split_whitespace().next().unwrap().to_owned()).collect()
}

#[test]
fn every_structure_runs_every_workload() {
    let (structures, workloads) = (listed("Structures:"), listed("Workloads:"));
    assert_eq!((structures.len(), workloads.len()), (16, 4));
    for structure in &structures {
        for workload in &workloads {
            let (status, stdout, stderr) = demo(&format!(
                "--structure {structure} --workload {workload} --size 50 --operations 600 --page each.html"
            ));
            assert_eq!(status, Some(0), "{structure}, {workload}: {stderr}");
            assert!(stdout.contains("measured cost") && stdout.contains("(proved"), "{stdout}");
            assert!(!stdout.contains("partial") && !stderr.contains("partial"), "{structure}: {stderr}");
            let page = Path::new(FOLDER).join("each.html");
            assert!(fs::read_to_string(&page).unwrap().ends_with("</html>\n"));
            fs::remove_file(page).unwrap();
        }
    }
}

#[test]
fn a_long_spine_does_not_overflow_the_stack() {
    for structure in ["splay-tree", "rotation-splay", "splay-heap", "pairing-heap"] {
        let arguments = "--workload adversarial --size 100000 --operations 100001 --page deep.html";
        let (status, _, stderr) = demo(&format!("--structure {structure} {arguments}"));
        assert_eq!(status, Some(0), "{structure}: {stderr}");
    }
}

#[test]
fn bad_arguments_are_explained() {
    for (arguments, code, explanation) in [
        ("--structure avl", 2, "unknown structure `avl`; choose from splay-tree, "),
        ("--workload", 2, "missing argument for option '--workload'"),
        ("--size 0", 2, "--size needs a whole number from 1 to 10000000, not `0`"),
        ("--operations many", 2, "--operations needs a whole number from 1 up, not `many`"),
        ("--size 10 --operations 5", 2, "5 operations cannot insert 10 keys"),
        ("--page plots.txt", 2, "ends in .html"),
        ("--page missing/plots.html", 1, "cannot write missing/plots.html: "),
        ("--fast", 2, "invalid option '--fast'"),
    ] {
        let (status, stdout, stderr) = demo(arguments);
        assert_eq!((status, stdout.as_str()), (Some(code), ""), "{arguments}");
        assert!(stderr.contains(explanation), "{arguments}: {stderr}");
    }
}
