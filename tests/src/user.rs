//! A user's crate outside the workspace, built with cargo.

use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Crate {
    pub folder: PathBuf,
    target: PathBuf,
}

pub fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the workspace").to_owned()
}

/// A folder for this checkout's scratch crates, outside it so that cargo sees no workspace above them.
pub fn scratch() -> PathBuf {
    let name: String =
        checkout().to_string_lossy().chars().map(|c| if c.is_alphanumeric() { c } else { '-' }).collect();
    std::env::temp_dir().join(format!("amortised{name}"))
}

/// The manifest line for `amortised` from a source such as `path = "…"`, with these features alone.
pub fn dependency(source: &str, features: &str) -> String {
    let features: Vec<_> = features.split(',').collect();
    format!("amortised = {{ {source}, default-features = false, features = {features:?} }}")
}

impl Crate {
    /// An empty crate that shares its build folder with the others.
    pub fn new(name: &str, edition: &str, dependencies: &str) -> Self {
        Self { target: checkout().join("target/users"), ..Self::alone(name, edition, dependencies) }
    }

    /// An empty crate with a build folder of its own. `dependencies` may go on with more sections.
    pub fn alone(name: &str, edition: &str, dependencies: &str) -> Self {
        let folder = scratch().join(name);
        let _ = std::fs::remove_dir_all(&folder);
        let user = Self { target: folder.join("target"), folder };
        user.write("Cargo.toml", &format!("[package]\nname = {name:?}\nversion = \"0.0.0\"\nedition = {edition:?}\n[workspace]\n[dependencies]\n{dependencies}\n"));
        std::fs::copy(checkout().join("Cargo.lock"), user.folder.join("Cargo.lock")).expect("the lock file");
        user
    }

    pub fn write(&self, path: &str, text: &str) {
        let path = self.folder.join(path);
        path.parent()
            .into_iter()
            .try_for_each(std::fs::create_dir_all)
            .and_then(|()| std::fs::write(&path, text))
            .expect("a scratch file");
    }

    /// Whether cargo succeeded, and all that it printed.
    pub fn cargo(&self, arguments: &[&str]) -> (bool, String) {
        let mut command = Command::new(std::env::var("CARGO").unwrap_or_else(|_| "cargo".to_owned()));
        command
            .args(arguments)
            .current_dir(&self.folder)
            .env("CARGO_TARGET_DIR", &self.target)
            .env("CARGO_TERM_COLOR", "never");
        let output = command.output().expect("cargo");
        (output.status.success(), String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned())
    }

    /// Builds the crate, which may itself fail, and gives the library that its `amortised` became.
    pub fn runtime(&self) -> PathBuf {
        let messages = self.cargo(&["build", "--message-format=json"]).1;
        let archive = messages.split('"').find(|it| it.contains("/libamortised-") && it.ends_with(".rlib"));
        archive.unwrap_or_else(|| panic!("the runtime was not built:\n{messages}")).into()
    }

    #[track_caller]
    pub fn succeed(&self, arguments: &[&str]) -> String {
        let (succeeded, output) = self.cargo(arguments);
        assert!(succeeded, "cargo {arguments:?} failed:\n{output}");
        output
    }

    #[track_caller]
    pub fn fail(&self, arguments: &[&str]) -> String {
        let (succeeded, output) = self.cargo(arguments);
        assert!(!succeeded, "cargo {arguments:?} succeeded:\n{output}");
        output
    }
}
