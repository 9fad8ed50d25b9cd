//! The examples in the docs that are files of a crate, and the output that the docs show for them.

use amortised_analysis::solve::Solver;
use amortised_tests::driver::{File, Options};
use amortised_tests::user::{Crate, checkout, dependency};

const SOLVER: &str = if cfg!(feature = "z3") { "z3" } else { "simplex" };
const README: &str = include_str!("../../README.md");
const TUTORIAL: &str = include_str!("../../docs/tutorial.md");
const RUST: &str = include_str!("../../docs/rust.md");
const ERRORS: &str = include_str!("../../docs/errors.md");
const ARCHITECTURE: &str = include_str!("../../docs/architecture.md");

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// The path and text of each block that rustdoc ignores. Its first line names the file.
fn files(page: &str) -> impl Iterator<Item = (&str, &str)> {
    blocks(page, "rust,ignore").map(|block| block.strip_prefix("// ").and_then(|it| it.split_once('\n')).unwrap())
}

/// The crate that a page spells out, after these replacements.
fn user(name: &str, page: &str, edits: &[(&str, &str)]) -> Crate {
    let user = Crate::new(name, "2024", &dependency(&format!("path = {:?}", checkout().join("runtime")), SOLVER));
    for (path, text) in files(page) {
        user.write(path, &edits.iter().fold(text.to_owned(), |text, (from, to)| text.replace(from, to)));
    }
    user
}

#[track_caller]
fn assert_shown(page: &str, start: &str, output: &str) {
    let shown = blocks(page, "text").find(|block| block.starts_with(start)).unwrap();
    assert!(output.contains(shown.trim_end()), "{output}");
}

#[test]
fn the_readme_is_proved_and_its_fault_is_as_shown() {
    let (readme, rest) = (user("readme", README, &[]), include_str!("../fixtures/readme.rs"));
    readme.write("src/edit.rs", rest);
    readme.succeed(&["doc", "--no-deps"]);
    let page = std::fs::read_to_string(checkout().join("target/users/doc/readme/struct.Set.html")).unwrap();
    assert!(page.contains("cost at most 3/2 log|self|, since each node"), "{page}");
    readme.write("src/edit.rs", &rest.replace("return Some(balanced(node));", "return Some(measured(node));"));
    assert_shown(README, "error: could not prove", &readme.fail(&["check"]));
}

#[test]
fn the_tutorial_can_be_followed() {
    let tutorial = |edits: &[_]| user("tutorial", TUTORIAL, edits);
    assert!(!tutorial(&[]).succeed(&["run"]).contains("warning"));

    let large = "for key in 0..300_000 { queue.push(key); heap.push(300_000 - key) }\n    for _ in 0..0 {";
    tutorial(&[("for _ in 0..1000 {", large)]).succeed(&["run"]);

    let output = tutorial(&[(r#"pot = "|self|""#, r#"pot = "log|self|""#)]).fail(&["build"]);
    assert!(output.contains("bound does not hold for `contains`") && output.contains("only a linear one"), "{output}");
    let output = tutorial(&[("#[amortised]", r#"#[amortised(pot = "?")]"#)]).fail(&["build"]);
    assert_shown(TUTORIAL, "inferred bound", &output);

    let instrumented = ["run", "--features", "amortised/instrument"];
    assert_shown(TUTORIAL, "the counts", &tutorial(&[]).succeed(&instrumented));
    let marked = tutorial(&[("pub(super) fn merge", "#[amortised::amortised] pub(super) fn merge")]);
    assert!(!marked.succeed(&instrumented).contains("partial"));
}

#[test]
fn the_shared_tree_is_proved() {
    user("accepted", RUST, &[]).succeed(&["check"]);
}

#[test]
fn an_error_in_another_file_is_as_shown() {
    let edit = ("    Some(top)\n", "    dbg!(top.key);\n    Some(top)\n");
    assert_shown(ERRORS, "error: not supported", &user("elsewhere", TUTORIAL, &[edit]).fail(&["build"]));
}

#[test]
fn each_stage_prints_what_the_architecture_shows() {
    let options = Options { stages: true, ..Options::default() };
    let file = File::of_crate(&Vec::from_iter(files(ARCHITECTURE)), Solver::ALL[0], options);
    assert_eq!(file.units[0].stages.len(), 4);
    for (stage, printed) in &file.units[0].stages {
        assert!(blocks(ARCHITECTURE, "text").any(|block| block.trim() == printed.trim()), "{stage}:\n{printed}");
    }
    assert!(ARCHITECTURE.contains(file.function("append").1.bound.as_ref().unwrap()));
}
