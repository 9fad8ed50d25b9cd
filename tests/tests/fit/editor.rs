//! The attribute in a process that is named like an editor's macro server. A copy of rustc plays that part.

use crate::library;
use std::path::Path;
use std::process::Command;

const SAVED: &str = r#"
    pub struct Node { next: Option<Box<Node>> }

    #[amortised::amortised]
    pub fn length(node: &Node) -> u8 { node.next.as_deref().map_or(0, length) }

    #[amortised::amortised]
    pub mod inner {
        #[amortised(pot = "0")]
        pub fn wrong(node: &super::Node) -> u8 { super::length(node) }
    }"#;

#[test]
fn bounds_are_documented_and_nothing_else_comes_out() {
    let user = library("edited", SAVED);
    let archive = user.runtime();
    let sysroot = Command::new("rustc").arg("--print=sysroot").output().unwrap().stdout;
    let sysroot = Path::new(std::str::from_utf8(&sysroot).unwrap().trim());
    let server = user.folder.join("proc-macro-srv");
    assert!(Command::new("cp").arg(sysroot.join("bin/rustc")).arg(&server).status().unwrap().success());
    let expanded = |text: &str| {
        user.write("unsaved.rs", text);
        let output = Command::new(&server)
            .args(["--edition=2024", "--crate-type=lib", "-Zunpretty=expanded", "unsaved.rs", "--sysroot"])
            .arg(sysroot)
            .arg(format!("--extern=amortised={}", archive.display()))
            .arg(format!("-Ldependency={}", archive.parent().unwrap().display()))
            .envs([("RUSTC_BOOTSTRAP", Path::new("1")), ("CARGO_MANIFEST_DIR", &user.folder)])
            .envs(["LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"].map(|name| (name, sysroot.join("lib"))))
            .current_dir(&user.folder)
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };

    let saved = expanded(SAVED);
    assert!(saved.contains("**Inferred:** cost at most |node| - 2."), "{saved}");
    assert!(saved.contains("**Stated:** cost at most 0."), "{saved}");
    assert!(
        !saved.contains("macro_rules") && !saved.contains("const _") && saved.matches("fn ").count() == 2,
        "{saved}"
    );

    let completing = expanded(&SAVED.replace("node.next.as", "node.marker.as"));
    assert_eq!(completing.find("pub fn length"), saved.find("pub fn length"));
}
