//! The crates to read: each package's library, or else its programs, with the default features.

use amortised_analysis::source::files::Files;
use cargo_metadata::{MetadataCommand, Package};
use std::collections::BTreeSet;
use std::path::PathBuf;

pub struct Target {
    pub name: String,
    pub is_library: bool,
    /// Paths are shown from here.
    pub workspace: PathBuf,
    /// What rustc would be told.
    command: Vec<String>,
}

impl Target {
    pub fn files(&self) -> Files {
        Files::of_command(self.command.clone())
    }
}

fn default_features(package: &Package) -> BTreeSet<&str> {
    let (mut enabled, mut pending) = (BTreeSet::new(), vec!["default"]);
    while let Some(feature) = pending.pop() {
        if let Some(implied) = package.features.get(feature).filter(|_| enabled.insert(feature)) {
            pending.extend(implied.iter().filter_map(|it| it.split('/').next()));
        }
    }
    enabled
}

pub fn of(manifest: Option<&PathBuf>) -> Result<Vec<Target>, String> {
    let mut command = MetadataCommand::new();
    if let Some(manifest) = manifest {
        command.manifest_path(manifest);
    }
    let metadata = command.no_deps().exec().map_err(|cause| cause.to_string().trim_end().to_owned())?;
    let mut targets = Vec::new();
    for package in metadata.workspace_default_packages() {
        let is_library = |it: &cargo_metadata::Target| {
            it.is_lib() || it.is_rlib() || it.is_dylib() || it.is_cdylib() || it.is_staticlib()
        };
        let has_library = package.targets.iter().any(is_library);
        for target in package.targets.iter().filter(|it| if has_library { is_library(it) } else { it.is_bin() }) {
            let mut command =
                vec!["rustc".to_owned(), target.src_path.to_string(), format!("--edition={}", target.edition)];
            command.extend(default_features(package).iter().map(|feature| format!("--cfg=feature={feature:?}")));
            let (name, workspace) = (target.name.replace('-', "_"), metadata.workspace_root.clone().into());
            targets.push(Target { name, is_library: has_library, workspace, command });
        }
    }
    Ok(targets)
}
