//! Writes the report that `AMORTISED_REPORT` asks for, when `main` returns or `process::exit` is called.

use super::report::{Run, html::Page, json::Json};
use super::settings::{self, Destination};
use super::{registry, warn};
use std::fmt::{Display, Write as _};
use std::io::{self, Write as _};
use std::path::Path;
use std::sync::Once;
use std::{fs, panic};

pub fn arrange_report() {
    static ARRANGED: Once = Once::new();
    ARRANGED.call_once(|| {
        if settings::destination().is_some() && !at_exit(report) {
            warn("cannot report at exit: no exit handler could be registered");
        }
    });
}

#[cfg(any(unix, windows))]
#[allow(unsafe_code)]
fn at_exit(handler: extern "C" fn()) -> bool {
    // SAFETY: this is the signature that standard C gives `atexit`, which accepts any function that does not unwind.
    unsafe extern "C" {
        safe fn atexit(handler: extern "C" fn()) -> std::ffi::c_int;
    }
    atexit(handler) == 0
}

#[cfg(not(any(unix, windows)))]
fn at_exit(_: extern "C" fn()) -> bool {
    false
}

extern "C" fn report() {
    // A panic that left this function would abort, and so change the exit status.
    let _ = panic::catch_unwind(|| {
        let run = Run::new(registry::histories());
        match settings::destination() {
            Some(Destination::Stderr) => drop(writeln!(io::stderr(), "{}", run.table())),
            Some(Destination::Json(file)) => save(file, Json(&run)),
            Some(Destination::Html(file)) => save(file, Page(&run)),
            None => {}
        }
    });
}

fn save(file: &Path, report: impl Display) {
    let mut text = String::new();
    if let Err(cause) = write!(text, "{report}").map_err(io::Error::other).and_then(|()| fs::write(file, text)) {
        warn(format_args!("cannot write the report to {}: {cause}", file.display()));
    }
}
