//! The crate's files and its configuration, as rustc's command line gives them.

use super::lexer::has_new_tokens;
use super::outline::File;
use crate::collections::{CollectVec, Map, PushAll};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

pub struct Configuration {
    pub edition: u16,
    /// Each option that is set, as `name` or `name="value"`.
    pub options: Vec<String>,
    /// The lints that the command line forbids.
    pub forbidden: Vec<String>,
    /// Whether `#[test]` functions are compiled.
    pub has_harness: bool,
}

/// Each file is read once, since none changes while rustc runs.
pub struct Files {
    pub configuration: Configuration,
    pub(super) root: Option<PathBuf>,
    read: Mutex<Map<PathBuf, Option<Arc<File>>>>,
}

/// The options of the machine that runs the macro, which is the target unless `--target` says otherwise.
fn host_options() -> Vec<String> {
    use std::env::consts::{ARCH, FAMILY, OS};
    let endian = if cfg!(target_endian = "big") { "big" } else { "little" };
    let width = usize::BITS.to_string();
    let pairs = [("arch", ARCH), ("family", FAMILY), ("os", OS), ("endian", endian), ("pointer_width", &width)];
    let atomics = ["8", "16", "32", "64", "ptr"].map(|size| ("has_atomic", size));
    let pairs = pairs.iter().chain(&atomics).map(|(name, value)| format!("target_{name}={value:?}"));
    pairs.chain([FAMILY.to_owned()]).collect_vec()
}

/// The options that a target's name spells out.
fn target_options(target: &str) -> Vec<String> {
    let parts = target.split('-').collect_vec();
    let has = |names: &[&str]| parts.iter().any(|part| names.contains(part));
    let os = ["android", "linux", "windows", "ios", "freebsd", "none"].into_iter().find(|os| has(&[os]));
    let os = os.unwrap_or(if has(&["darwin"]) { "macos" } else { "unknown" });
    let family = match os {
        "windows" => "windows",
        "none" | "unknown" => "",
        _ => "unix",
    };
    let width = if parts[0].contains("64") { "64" } else { "32" };
    let pairs = [("arch", parts[0]), ("family", family), ("os", os), ("endian", "little"), ("pointer_width", width)];
    pairs.iter().map(|(name, value)| format!("target_{name}={value:?}")).chain([family.to_owned()]).collect_vec()
}

/// Whether the first line is neither plainly an attribute nor plainly a shebang, though it starts like one.
fn has_unclear_start(text: &str) -> bool {
    let Some(rest) = text.trim_start_matches('\u{feff}').strip_prefix("#!") else { return false };
    let rest = rest.trim_start_matches([' ', '\t']);
    !rest.strip_prefix('/').map_or(rest.starts_with('['), |path| !path.starts_with(['/', '*']))
        && !rest.starts_with(|it: char| it.is_ascii_alphabetic())
}

impl Files {
    /// `arguments` are those of rustc, or of a tool that stands in for it, with the program's name first.
    pub fn of_command(arguments: Vec<String>) -> Self {
        let listed = |argument: String| match argument.strip_prefix('@').map(std::fs::read_to_string) {
            Some(Ok(lines)) => lines.lines().map(str::to_owned).collect_vec(),
            _ => vec![argument],
        };
        let arguments = arguments.into_iter().flat_map(listed).collect_vec();
        let values = |flag: &str| -> Vec<String> {
            let value = |(index, argument): (usize, &String)| match argument.strip_prefix(flag)? {
                "" => arguments.get(index + 1).cloned(),
                rest if flag.len() == 2 => Some(rest.to_owned()),
                rest => rest.strip_prefix('=').map(str::to_owned),
            };
            arguments.iter().enumerate().filter_map(value).collect_vec()
        };
        let codegen = |name: &str| {
            let value = |option: &String| Some(option.strip_prefix(name)?.trim_start_matches('=').to_owned());
            values("-C").iter().rev().find_map(value)
        };
        let has = |flag: &str| arguments.iter().any(|argument| argument == flag);
        let runs = |tool: &str| arguments.first().is_some_and(|program| program.contains(tool));
        let optimised = has("-O") || codegen("opt-level").is_some_and(|level| level != "0");
        let asserts =
            codegen("debug-assertions").map_or(!optimised, |on| ["", "on", "y", "yes", "true"].contains(&&*on));

        let mut options = values("--target").first().map_or_else(host_options, |target| target_options(target));
        options.push_all(values("--cfg").iter().map(|option| option.replace(" = ", "=")));
        options.push(format!("panic={:?}", codegen("panic").as_deref().unwrap_or("unwind")));
        let flags = [
            ("test", has("--test")),
            ("debug_assertions", asserts),
            ("doc", runs("rustdoc")),
            ("clippy", runs("clippy")),
        ];
        options.push_all(flags.iter().filter(|flag| flag.1).map(|flag| flag.0.to_owned()));
        let edition = values("--edition").first().and_then(|year| year.parse().ok()).unwrap_or(2015);
        let root = arguments.iter().skip(1).find(|argument| argument.ends_with(".rs") && Path::new(argument).is_file());
        let forbidden = values("-F").into_iter().chain(values("--forbid")).map(|it| it.replace('-', "_")).collect_vec();
        Self {
            configuration: Configuration { edition, options, forbidden, has_harness: has("--test") },
            root: root.map(PathBuf::from),
            read: Mutex::default(),
        }
    }

    /// A crate of these texts, the first of which is its root. Other paths are read from the disk.
    pub fn of_texts(texts: &[(&str, &str)]) -> Self {
        let files = Self {
            configuration: Configuration {
                edition: 2024,
                options: [host_options(), vec!["debug_assertions".to_owned()]].concat(),
                forbidden: Vec::new(),
                has_harness: false,
            },
            root: texts.first().map(|root| root.0.into()),
            read: Mutex::default(),
        };
        files.with_texts(texts)
    }

    /// The same crate, with these texts in place of what its files hold.
    pub fn with_texts(self, texts: &[(&str, &str)]) -> Self {
        let mut read = self.read.into_inner().unwrap_or_else(PoisonError::into_inner);
        for &(path, text) in texts.iter() {
            read.insert(path.into(), Some(Arc::new(File::new(path.into(), text))));
        }
        Self { read: Mutex::new(read), ..self }
    }

    pub(super) fn read(&self, path: &Path) -> Option<Arc<File>> {
        let mut read = self.read.lock().unwrap_or_else(PoisonError::into_inner);
        let is_lexed_alike =
            |text: &String| (self.configuration.edition >= 2021 || !has_new_tokens(text)) && !has_unclear_start(text);
        let text = || std::fs::read_to_string(path).ok().filter(is_lexed_alike);
        let outline = || Some(Arc::new(File::new(path.to_owned(), &text()?)));
        read.entry(path.to_owned()).or_insert_with(outline).clone()
    }
}

#[cfg(test)]
mod tests {
    use super::{has_new_tokens, has_unclear_start};

    #[test]
    fn a_first_line_must_be_plainly_an_attribute_or_a_shebang() {
        let starts =
            ["#![allow(unused)]", "#! /usr/bin/env cargo", "fn f() {}", "#!/** a */[ /*", "#!\u{200e}[allow(unused)]"];
        assert_eq!(starts.map(has_unclear_start), [false, false, false, true, true]);
    }

    #[test]
    fn only_a_token_is_new() {
        assert_eq!([r#"m!(cr"a")"#, "m!('r#a)", r#"m!("ocr", "'r#")"#].map(has_new_tokens), [true, true, false]);
    }
}
