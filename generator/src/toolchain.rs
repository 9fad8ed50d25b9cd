//! The toolchain is rustc with the `amortised` of one checkout, which cargo builds once as it would for a user.

use crate::Result;
use serde_json::Value;
use std::ffi::OsStr;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs};

/// Which `amortised` to test.
pub struct Product {
    pub checkout: PathBuf,
    /// The feature: `simplex` or `z3`.
    pub solver: String,
    pub is_optimised: bool,
}

/// How far rustc goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Expand,
    Check,
    Build,
    /// Builds a binary with the rig.
    Link,
    /// The same, but overflow panics.
    LinkChecked,
}

/// An error, or a warning that stands for one.
pub struct Complaint {
    pub line: Option<usize>,
    pub message: String,
}

pub struct Compilation {
    pub succeeded: bool,
    /// Whether rustc stopped early, so that some code may not have been looked at.
    pub crashed: bool,
    pub complaints: Vec<Complaint>,
    folder: Folder,
}

pub struct Toolchain {
    rustc: PathBuf,
    library: PathBuf,
    dependencies: PathBuf,
    rig: Folder,
}

/// A temporary folder.
struct Folder(PathBuf);

impl Folder {
    fn new() -> Result<Self> {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("amortised-generator-{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let path = env::temp_dir().join(name);
        fs::create_dir_all(&path)?;
        Ok(Self(path))
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the workspace")
}

/// A tool that does not see what cargo told this process about its own package.
fn tool(program: impl AsRef<OsStr>, folder: &Path) -> Command {
    let mut command = Command::new(program);
    let is_ours =
        |key: &str| ["CARGO_MANIFEST", "CARGO_PKG", "CARGO_CRATE", "CARGO_BIN"].iter().any(|p| key.starts_with(p));
    for (key, _) in env::vars_os().filter(|(key, _)| key.to_str().is_some_and(is_ours)) {
        command.env_remove(key);
    }
    command.current_dir(folder);
    command
}

fn succeed(command: &mut Command) -> Result<Output> {
    let output = command.output()?;
    if !output.status.success() {
        return Err(
            format!("{command:?} ended with {}:\n{}", output.status, String::from_utf8_lossy(&output.stderr)).into()
        );
    }
    Ok(output)
}

fn records(bytes: &[u8]) -> impl Iterator<Item = Value> {
    bytes.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok())
}

impl Product {
    /// Builds a crate that depends on the checkout. Gives the library, and the folder of its dependencies.
    fn build(&self, rustc: &Path) -> Result<(PathBuf, PathBuf)> {
        let checkout = self.checkout.canonicalize().map_err(|error| format!("{}: {error}", self.checkout.display()))?;
        let mut hasher = DefaultHasher::new();
        (&checkout, &self.solver, self.is_optimised).hash(&mut hasher);
        let user = workspace().join(format!("target/generator/{:016x}", hasher.finish()));
        let (runtime, solver, level) = (checkout.join("runtime"), &self.solver, if self.is_optimised { 2 } else { 0 });
        let manifest = format!(
            "[package]\nname = \"user\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\n[workspace]\n[dependencies]\n\
             amortised = {{ path = {runtime:?}, default-features = false, features = [{solver:?}] }}\n\
             [profile.dev.build-override]\nopt-level = {level}\ndebug = false\n"
        );
        fs::create_dir_all(&user)?;
        fs::write(user.join("Cargo.toml"), manifest)?;
        fs::write(user.join("lib.rs"), "")?;
        fs::copy(checkout.join("Cargo.lock"), user.join("Cargo.lock"))?;
        let arguments = ["build", "--target-dir=target", "--message-format=json-render-diagnostics"];
        let output = succeed(tool(env!("CARGO"), &user).env("RUSTC", rustc).args(arguments))?;
        let library = records(&output.stdout)
            .filter(|record| record["target"]["name"] == "amortised")
            .find_map(|record| record["filenames"][0].as_str().map(PathBuf::from))
            .ok_or("cargo built no `amortised`")?;
        Ok((library, user.join("target/debug/deps")))
    }
}

impl Toolchain {
    pub fn new(product: &Product) -> Result<Self> {
        // rustup's proxy is slow to start, and may choose another version in another folder.
        let sysroot = String::from_utf8(succeed(tool("rustc", workspace()).arg("--print=sysroot"))?.stdout)?;
        let rustc = Path::new(sysroot.trim()).join("bin/rustc");
        let ((library, dependencies), rig) = (product.build(&rustc)?, Folder::new()?);
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/rig/mod.rs");
        succeed(
            tool(&rustc, &rig.0).args(["--edition=2024", "--crate-type=rlib", "--crate-name=rig", "-O"]).arg(source),
        )?;
        Ok(Self { rustc, library, dependencies, rig })
    }

    pub fn compile(&self, source: &str, stage: Stage) -> Result<Compilation> {
        let (folder, file) =
            (Folder::new()?, if matches!(stage, Stage::Link | Stage::LinkChecked) { "main.rs" } else { "lib.rs" });
        fs::write(folder.0.join(file), source)?;
        let mut rustc = tool(&self.rustc, &folder.0);
        rustc.args([file, "--edition=2024", "--crate-name=programs", "--error-format=json", "-Ccodegen-units=1"]);
        rustc.arg(format!("--extern=amortised={}", self.library.display()));
        rustc.arg(format!("-Ldependency={}", self.dependencies.display()));
        match stage {
            Stage::Expand => rustc.args(["--crate-type=lib", "--emit=dep-info"]),
            Stage::Check => rustc.args(["--crate-type=lib", "--emit=metadata"]),
            Stage::Build => rustc.arg("--crate-type=lib"),
            Stage::Link => rustc.args(["--extern=rig", "-Cdebug-assertions=off", "-L"]).arg(&self.rig.0),
            Stage::LinkChecked => rustc.args(["--extern=rig", "-Coverflow-checks=on", "-L"]).arg(&self.rig.0),
        };
        let output = rustc.output()?;
        let complaints = records(&output.stderr).filter_map(|record| complaint(&record, file)).collect();
        let crashed = !matches!(output.status.code(), Some(0 | 1));
        Ok(Compilation { succeeded: output.status.success(), crashed, complaints, folder })
    }
}

impl Compilation {
    /// Runs what was linked, and gives what it printed.
    pub fn run(&self) -> Result<String> {
        Ok(String::from_utf8(succeed(&mut Command::new(self.folder.0.join("programs")))?.stdout)?)
    }
}

fn complaint(record: &Value, file: &str) -> Option<Complaint> {
    let mut notes = record["children"].as_array()?.iter().filter_map(|child| child["message"].as_str());
    let message = match record["level"].as_str()? {
        "warning" => notes.find(|note| note.contains("no bound was proved"))?,
        level if level.starts_with("error") => record["message"].as_str()?,
        _ => return None,
    };
    let mut spans: Vec<_> = record["spans"].as_array()?.iter().collect();
    spans.sort_by_key(|span| span["is_primary"] != true);
    let line = spans.into_iter().find_map(|span| line_in(span, file));
    (!message.starts_with("aborting due to")).then(|| Complaint { line, message: message.to_owned() })
}

/// The line of the outermost macro call that a span comes from.
fn line_in(span: &Value, file: &str) -> Option<usize> {
    let own = span["line_start"].as_u64().filter(|_| span["file_name"] == file).map(|line| line as usize);
    span["expansion"].get("span").and_then(|call| line_in(call, file)).or(own)
}
