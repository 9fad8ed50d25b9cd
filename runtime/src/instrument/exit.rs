//! Writes the report that `AMORTISED_REPORT` asks for, when `main` returns or `process::exit` is called.

use super::bound::Bound;
use super::history::History;
use super::report::{Run, html::Page, json::Json};
use super::settings::{self, Destination};
use super::{say, warn};
use std::fmt::{Display, Write as _};
use std::io;
use std::path::Path;
use std::sync::OnceLock;
use std::{fs, panic};

type Histories = fn() -> Vec<(&'static Bound, History)>;

static HISTORIES: OnceLock<Histories> = OnceLock::new();

pub(super) fn arrange_report(histories: Histories) {
    HISTORIES.get_or_init(|| {
        if settings::destination().is_some() && !at_exit(report) {
            warn("cannot report at exit: no exit handler could be registered");
        }
        histories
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
        let run = Run::new(HISTORIES.get().map(|histories| histories()).unwrap_or_default());
        match settings::destination() {
            Some(Destination::Stderr) => say(run.table()),
            Some(Destination::Json(file)) => save(file, Json(&run)),
            Some(Destination::Html(file)) => save(file, Page(&run)),
            None => {}
        }
    });
}

fn save(file: &Path, report: impl Display) {
    let (mut text, is_there, name) = (String::new(), fs::metadata(file).is_ok_and(|it| it.len() > 0), file.display());
    match write!(text, "{report}").map_err(io::Error::other).and_then(|()| fs::write(file, text)) {
        Ok(()) if is_there => {
            warn(format_args!("replaced {name}; with `%p` in AMORTISED_REPORT, each process writes a file of its own"));
        }
        Ok(()) => {}
        Err(cause) => warn(format_args!("cannot write the report to {name}: {cause}")),
    }
}
