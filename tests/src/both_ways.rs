//! Builds a program that the analysis accepts with rustc, to see that instrumenting does not break it.

use crate::user::{Crate, checkout, dependency};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The solver under test. The CI script runs the tests once with each.
pub const SOLVER: &str = if cfg!(feature = "z3") { "z3" } else { "simplex" };

static PLAIN: LazyLock<Library> = LazyLock::new(|| Library::build(SOLVER));
static INSTRUMENTED: LazyLock<Library> = LazyLock::new(|| Library::build(&format!("{SOLVER},instrument")));

struct Library {
    user: Crate,
    archive: PathBuf,
}

impl Library {
    fn build(features: &str) -> Self {
        let source = format!("path = {:?}", checkout().join("runtime"));
        let user = Crate::new(&format!("with-{}", features.replace(',', "-")), "2024", &dependency(&source, features));
        user.write("src/lib.rs", "");
        Self { archive: user.runtime(), user }
    }

    fn check(&self, text: &str) -> Result<(), String> {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let file = format!("program{}.rs", COUNT.fetch_add(1, Ordering::Relaxed));
        self.user.write(&file, text);
        let output = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
            .args(["--edition=2024", "--crate-type=lib", "--emit=metadata", "--cap-lints=allow", &file])
            .arg(format!("--extern=amortised={}", self.archive.display()))
            .arg(format!("-Ldependency={}", self.archive.parent().unwrap_or(Path::new(".")).display()))
            .current_dir(&self.user.folder)
            .output()
            .expect("rustc");
        if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into_owned()) }
    }
}

/// Panics if the program builds plainly, but not instrumented. Says whether it builds, as a sketch of one may not.
#[track_caller]
pub fn builds(text: &str) -> bool {
    let text = format!("{text}\n#[macro_use(amortised)] extern crate amortised;");
    let Err(errors) = INSTRUMENTED.check(&text) else { return true };
    assert!(PLAIN.check(&text).is_err(), "only the instrumented build fails:\n{text}\n{errors}");
    false
}
