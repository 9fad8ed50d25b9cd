//! The settings that come from the environment. Each is read once, and an empty value is the same as none.

use super::warn;
use std::ffi::OsString;
use std::path::{self, PathBuf};
use std::sync::LazyLock;
use std::{env, process};

/// Which calls get an audit.
#[derive(Clone, Copy)]
pub enum Auditing {
    All,
    Budgeted,
    Off,
}

/// Where the report goes at exit.
pub enum Destination {
    Stderr,
    Json(PathBuf),
    Html(PathBuf),
}

pub fn auditing() -> Auditing {
    static AUDITING: LazyLock<Auditing> = LazyLock::new(|| match variable("AMORTISED_AUDIT") {
        None => Auditing::Budgeted,
        Some(value) if value == "all" => Auditing::All,
        Some(value) if value == "off" => Auditing::Off,
        Some(value) => {
            warn(format_args!("ignoring AMORTISED_AUDIT={}: expected `all` or `off`", value.display()));
            Auditing::Budgeted
        }
    });
    *AUDITING
}

pub fn destination() -> Option<&'static Destination> {
    static DESTINATION: LazyLock<Option<Destination>> = LazyLock::new(|| {
        let value = variable("AMORTISED_REPORT")?;
        if value == "-" {
            return Some(Destination::Stderr);
        }
        let named = value.to_str().map_or(value.clone(), |text| text.replace("%p", &process::id().to_string()).into());
        // The program may change its directory before it ends.
        let file = path::absolute(&named).unwrap_or_else(|_| PathBuf::from(&named));
        match file.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("json") => Some(Destination::Json(file)),
            Some("html") => Some(Destination::Html(file)),
            _ => {
                let value = value.display();
                warn(format_args!("ignoring AMORTISED_REPORT={value}: expected `-`, `FILE.json` or `FILE.html`"));
                None
            }
        }
    });
    DESTINATION.as_ref()
}

fn variable(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}
