//! Where the dependency comes from.

use crate::{SOLVER, SPLAY, by_path, library};
use amortised_tests::user::{Crate, checkout, dependency, scratch};
use std::path::{Path, PathBuf};
use std::process::Command;

fn run(folder: &Path, program: &str, arguments: &[&str]) {
    let output = Command::new(program).args(arguments).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{program} {arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
}

/// A copy of the workspace as it stands, committed or not.
fn copy_of_workspace(name: &str) -> PathBuf {
    let folder = scratch().join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    let parts = [
        "Cargo.toml",
        "Cargo.lock",
        "LICENSE-MIT",
        "LICENSE-APACHE",
        "prover",
        "resolver",
        "analysis",
        "macros",
        "runtime",
        "cargo",
        "tests",
        "examples",
        "generator",
    ];
    run(&checkout(), "cp", &[&["-R"], &parts[..], &[folder.to_str().unwrap()]].concat());
    folder
}

fn proves_and_refuses(user: &Crate) {
    user.write("src/lib.rs", SPLAY);
    user.succeed(&["check"]);
    user.write("src/lib.rs", &SPLAY.replace("3log", "log"));
    assert!(user.fail(&["check"]).contains("bound does not hold"));
}

#[test]
fn from_a_git_url() {
    let repository = copy_of_workspace("repository");
    run(&repository, "git", &["init", "--quiet"]);
    run(&repository, "git", &["add", "."]);
    let author = ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
    run(&repository, "git", &[&author[..], &["commit", "--quiet", "--message", "A copy"]].concat());
    let source = format!("git = \"file://{}\"", repository.display());
    proves_and_refuses(&Crate::new("from-git", "2024", &dependency(&source, SOLVER)));
}

#[test]
fn from_packages() {
    let workspace = copy_of_workspace("packages");
    let names = ["amortised-prover", "amortised-resolver", "amortised-analysis", "amortised-macros", "amortised"];
    let selection = names.into_iter().flat_map(|name| ["--package", name]);
    run(
        &workspace,
        env!("CARGO"),
        &Vec::from_iter(["package", "--no-verify", "--target-dir", "out"].into_iter().chain(selection)),
    );
    let (unpacked, version) = (scratch().join("unpacked"), env!("CARGO_PKG_VERSION"));
    let _ = std::fs::remove_dir_all(&unpacked);
    std::fs::create_dir_all(&unpacked).unwrap();
    let mut manifest = dependency(&format!("version = {version:?}"), SOLVER) + "\n[patch.crates-io]\n";
    for name in names {
        let archive = workspace.join(format!("out/package/{name}-{version}.crate"));
        run(&unpacked, "tar", &["-xzmf", archive.to_str().unwrap()]);
        let folder = unpacked.join(format!("{name}-{version}"));
        assert!(folder.join("LICENSE-MIT").is_file() && folder.join("README.md").is_file());
        manifest += &format!("{name} = {{ path = {folder:?} }}\n");
    }
    let packaged = std::fs::read_to_string(unpacked.join(format!("amortised-{version}/Cargo.toml"))).unwrap();
    assert!(packaged.contains(&format!("version = \"={version}\"")), "the macro crate is pinned");
    proves_and_refuses(&Crate::new("from-packages", "2024", &manifest));
}

#[test]
fn a_callee_in_another_crate() {
    let callee = library("callee", SPLAY);
    let caller =
        Crate::new("caller", "2021", &format!("{}\ncallee = {{ path = {:?} }}", by_path(SOLVER), callee.folder));
    let source = r#"
        use amortised::{Tree, amortised};
        use callee::splay as lift;

        #[amortised(pot = "rk(t) + 6 log|t| + 4", result = "rk")]
        pub fn both(t: Tree<u8>) -> Tree<u8> {
            callee::splay(&1, lift(&0, t))
        }"#;
    caller.write("src/lib.rs", source);
    caller.succeed(&["check"]);
    caller.write("src/lib.rs", &source.replace("6 log|t| + 4", "1"));
    assert!(caller.fail(&["check"]).contains("bound does not hold"));
}

/// Cargo links libz3 for one copy at most, so the callee's has the simplex.
#[test]
fn a_callee_with_a_copy_of_its_own() {
    let copy = copy_of_workspace("copy");
    let manifest = std::fs::read_to_string(copy.join("Cargo.toml")).unwrap();
    std::fs::write(copy.join("Cargo.toml"), manifest.replace(&format!("{}\"", env!("CARGO_PKG_VERSION")), "9.0.0\""))
        .unwrap();
    let source = format!("path = {:?}", copy.join("runtime"));
    let callee = Crate::new("stranger", "2024", &dependency(&source, "simplex,instrument"));
    let walk = "#[amortised::amortised(pot = \"|t|\")] pub fn walk(t: &Tree<u8>)";
    callee.write(
        "src/lib.rs",
        &format!("pub use amortised::Tree; {walk} {{ if let Tree::Node(l, ..) = t {{ walk(l) }} }}"),
    );
    let own = by_path(&format!("{SOLVER},instrument"));
    let caller = Crate::new("two-copies", "2024", &format!("{own}\nstranger = {{ path = {:?} }}", callee.folder));
    let program = r#"
        use stranger::Tree;

        #[amortised::amortised(pot = "|t| + 1")]
        fn call(t: &Tree<u8>) { stranger::walk(t) }

        fn main() { println!("cost {}", amortised::measure(|| call(&Tree::Leaf)).1.cost()) }"#;
    caller.write("src/main.rs", program);
    let output = caller.succeed(&["run"]);
    assert!(output.contains("cost 2") && output.contains("one copy of `amortised`"), "{output}");

    let relay = std::fs::read_to_string(copy.join("macros/src/relay.rs")).unwrap();
    std::fs::write(copy.join("macros/src/relay.rs"), relay.replace("\"form-", "\"other-")).unwrap();
    assert!(caller.fail(&["build"]).contains("a call of `stranger::walk`, whose bound was proved by a version"));
}

#[test]
fn without_a_solver_the_error_says_what_to_enable() {
    let user = Crate::new("no-solver", "2024", &by_path("").replace("[\"\"]", "[]"));
    user.write("src/lib.rs", SPLAY);
    assert!(
        user.fail(&["check"]).contains("enable its feature `z3`, which needs libz3, or `simplex`, or else `unchecked`")
    );
}
