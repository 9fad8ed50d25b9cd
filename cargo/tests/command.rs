//! The command, on crates that have never heard of it.

use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::process::Command;

const EDIT: &str = include_str!("../../tests/fixtures/readme.rs");
const SET: &str = "mod edit;
type Link = Option<Box<Node>>;
struct Node { key: u32, height: i8, left: Link, right: Link }
pub struct Set(Link);
impl Set {
    /// The least key, ±.
    pub fn first(&self) -> Option<u32> {
        let mut node = self.0.as_ref()?;
        while let Some(left) = &node.left { node = left }
        Some(node.key)
    }
    #[cfg(feature = \"shown\")]
    pub fn show(&self) { dbg!(self.0.is_some()); }
    #[cfg(feature = \"hidden\")]
    pub fn hide(&self) {}
    fn private(&self) {}
}
pub fn on_keys(key: u32) -> u32 { key }
";

fn package(name: &str, root: &str, edit: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let manifest = "[package]\nname = \"my-set\"\nedition = \"2021\"\n[workspace]\n\
                    [features]\ndefault = [\"all\"]\nall = [\"shown\"]\nshown = []\nhidden = []";
    std::fs::create_dir_all(folder.join("src")).unwrap();
    for (path, text) in [("Cargo.toml", manifest), ("src/lib.rs", root), ("src/edit.rs", edit)] {
        std::fs::write(folder.join(path), text).unwrap();
    }
    folder.join("Cargo.toml")
}

/// The exit status, stdout and stderr.
fn run(manifest: &Path, arguments: &[&str]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-amortised"));
    let output = command.args(["amortised", "--manifest-path"]).arg(manifest).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn each_public_function_over_a_tree_gets_a_bound_or_a_reason() {
    for (name, root) in [("plain", SET.to_owned()), ("windows", format!("\u{feff}{}", SET.replace('\n', "\r\n")))] {
        let manifest = package(name, &root, EDIT);
        let (status, output, progress) = run(&manifest, &["--json"]);
        let report: Value = serde_json::from_str(&output).unwrap_or_else(|_| panic!("{progress}"));
        let functions = report["functions"].as_array().unwrap();
        let names = Vec::from_iter(functions.iter().map(|it| it["name"].as_str().unwrap()));
        assert_eq!(
            names,
            ["my_set::edit::Set::insert", "my_set::edit::Set::remove", "my_set::Set::first", "my_set::Set::show"]
        );
        assert_eq!((status, &report["format_version"]), (0, &json!(1)));
        let (first, show) = (&functions[2], &functions[3]);
        assert_eq!((&first["bound"], &first["file"]), (&json!("pot = \"1.441 log|self|\""), &json!("src/lib.rs")));
        assert!(first["invariant"].as_str().unwrap().contains("sibling heights differ by at most 1"), "{first}");
        assert!(show["bound"].is_null() && show["errors"][0].as_str().unwrap().contains("`dbg!`"), "{show}");
        assert!(progress.contains("[4/4]") && progress.contains("rustc has not confirmed"), "{progress}");
        assert_eq!(std::fs::read_to_string(manifest.with_file_name("src/lib.rs")).unwrap(), root);
    }
}

#[test]
fn a_balance_bug_is_as_the_docs_show() {
    let faulty = EDIT.replace("return Some(balanced(node));", "return Some(measured(node));");
    let (status, output, _) = run(&package("faulty", SET, &faulty), &["first"]);
    assert!(
        status == 1
            && output.contains("balance bug")
            && include_str!("../../docs/command.md").contains(output.trim_end()),
        "{output}"
    );
}

#[test]
fn a_stated_bound_decides_the_status() {
    for (pot, wanted) in [("3/2 log|self|", 0), ("1", 1)] {
        let root = SET.replace("pub fn first", &format!("#[amortised::amortised(pot = {pot:?})] pub fn first"));
        let (status, output, _) = run(&package("stated", &root, EDIT), &["first"]);
        assert!(status == wanted && output.contains("bound does not hold") == (wanted == 1), "{output}");
    }
}

#[test]
fn a_mistake_in_a_stated_bound_is_a_fault() {
    for (arguments, words) in [("pot = \"log|tree|\"", "`tree`"), ("pott = \"1\"", "`pott`")] {
        let root = SET.replace("pub fn first", &format!("#[amortised::amortised({arguments})] pub fn first"));
        let (status, output, _) = run(&package("mistaken", &root, EDIT), &["first"]);
        assert!(status == 1 && output.contains(words), "{output}");
    }
}

#[test]
fn derivations_and_stages_are_printed() {
    let (_, output, _) = run(&package("explained", SET, EDIT), &["first", "--explain", "--stage", "flow"]);
    assert!(output.contains("derivation for `first`") && output.contains("\n    first(self) -> "), "{output}");
    assert!(!output.contains("after `lower`") && !output.contains("::insert"), "{output}");
}

#[test]
fn bad_input_gets_an_error() {
    let (status, _, problem) = run(Path::new("/no/such/Cargo.toml"), &[]);
    assert!(status == 2 && problem.contains("does not exist"), "{problem}");
    let (status, _, problem) = run(&package("unparsed", &format!("{SET}struct Open {{ a: }}"), EDIT), &[]);
    assert!(status == 2 && problem.contains("lib.rs:19:"), "{problem}");
    let (status, _, note) = run(&package("empty", "", ""), &[]);
    assert!(status == 0 && note.contains("no public function over a tree"), "{note}");
}
