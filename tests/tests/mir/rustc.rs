//! Gets a program's MIR from rustc. The runtime is the real one, and the attribute does nothing.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

const MACROS: &str = "
    use proc_macro::TokenStream;
    #[proc_macro_attribute] pub fn amortised(_: TokenStream, item: TokenStream) -> TokenStream { item }
    #[proc_macro] pub fn resume(input: TokenStream) -> TokenStream { input }";

/// Adds what only an instrumented runtime has.
const FACADE: &str = "
    pub use runtime::*;
    pub struct Report;
    impl Report { pub fn cost(&self) -> f64 { 0.0 } }
    pub fn measure<R>(run: impl FnOnce() -> R) -> (R, Report) { (run(), Report) }";

/// The marks inside a marked module need no import.
const IMPORT: &str = "#[macro_use(amortised)] extern crate amortised;";

/// Spans, full paths, and every local and call as written.
const PRINTING: [&str; 4] =
    ["-Zmir-include-spans=on", "-Ztrim-diagnostic-paths=no", "-Zmir-opt-level=0", "-Cdebug-assertions=off"];

/// Holds the libraries and the programs.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("mir");
    std::fs::create_dir_all(&folder).unwrap();
    let runtime = crate::programs::workspace().join("runtime/src/lib.rs");
    run(of_text(&folder, "amortised_macros", MACROS).args(["--crate-type=proc-macro", "--extern=proc_macro"]));
    run(rustc(&folder)
        .arg(runtime)
        .arg("--crate-type=lib")
        .args(["--crate-name=runtime", "--extern=amortised_macros"]));
    run(of_text(&folder, "amortised", FACADE).arg("--crate-type=lib").arg("--extern=runtime"));
    folder
});

fn rustc(folder: &Path) -> Command {
    let mut command = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    command.args(["--edition=2024", "--cap-lints=allow", "-L"]).arg(folder).arg("--out-dir").arg(folder);
    command
}

fn of_text(folder: &Path, name: &str, text: &str) -> Command {
    let (file, mut command) = (folder.join(format!("{name}.rs")), rustc(folder));
    std::fs::write(&file, text).unwrap();
    command.arg(file);
    command
}

fn run(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}:\n{}", String::from_utf8_lossy(&output.stderr));
}

/// The MIR of a crate of one file. Its spans name that file `{name}.rs`.
pub fn mir(name: &str, text: &str) -> String {
    let mut command = of_text(&FOLDER, name, &format!("{text}\n{IMPORT}"));
    command.arg(format!("--remap-path-prefix={}=", FOLDER.display())).env("RUSTC_BOOTSTRAP", "1").args(PRINTING);
    run(command.args(["--crate-type=lib", "--emit=mir", "--extern=amortised"]));
    std::fs::read_to_string(FOLDER.join(format!("{name}.mir"))).unwrap()
}
