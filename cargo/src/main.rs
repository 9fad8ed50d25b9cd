//! `cargo amortised` marks a crate's public functions over trees, in memory, and prints what the analysis finds.

mod findings;
mod marks;
mod targets;

use clap::{Arg, ArgAction, Command, value_parser};
use findings::{Finding, Request};
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

const FORMAT_VERSION: u32 = 1;
const STAGES: [&str; 4] = ["source", "typing", "flow", "lower"];
/// As much as rustc gives a macro, and more.
const STACK: usize = 64 << 20;
const UNCONFIRMED: &str = "note: rustc has not confirmed how this code was read, as it does for `#[amortised]`";

fn command() -> Command {
    let flag = |name: &'static str| Arg::new(name).long(name).action(ArgAction::SetTrue);
    let path = Arg::new("manifest-path").long("manifest-path").value_name("PATH").value_parser(value_parser!(PathBuf));
    let stage = Arg::new("stage").long("stage").value_name("STAGE").action(ArgAction::Append).value_parser(STAGES);
    Command::new("cargo-amortised")
        .bin_name("cargo amortised")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Prints the cost bound of each public function over a tree")
        .arg(Arg::new("filter").value_name("FILTER").help("Only the functions whose paths contain this"))
        .arg(path.help("The Cargo.toml of a package or a workspace"))
        .arg(flag("json").help("Print one JSON document"))
        .arg(flag("explain").help("Print each derivation"))
        .arg(stage.help("Print each function as this stage leaves it"))
}

fn run() -> Result<bool, String> {
    // Cargo passes on the name of its subcommand.
    let words = std::env::args_os().enumerate().filter(|(at, word)| *at != 1 || word != "amortised");
    let arguments = command().get_matches_from(words.map(|it| it.1));
    let request = Request {
        filter: arguments.get_one::<String>("filter").cloned().unwrap_or_default(),
        explain: arguments.get_flag("explain"),
        stages: arguments.get_many::<String>("stage").into_iter().flatten().cloned().collect(),
    };
    let mut findings = Vec::new();
    for target in targets::of(arguments.get_one::<PathBuf>("manifest-path"))? {
        findings.extend(findings::of(&target, &request)?);
    }
    let text = if arguments.get_flag("json") {
        let functions = Vec::from_iter(findings.iter().map(Finding::json));
        format!("{:#}\n", serde_json::json!({ "format_version": FORMAT_VERSION, "functions": functions }))
    } else {
        findings.iter().map(|finding| format!("{finding}\n")).collect()
    };
    match io::stdout().write_all(text.as_bytes()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => return Err(format!("cannot print: {cause}")),
        _ if findings.is_empty() => eprintln!("no public function over a tree was found"),
        _ => eprintln!("{UNCONFIRMED}"),
    }
    Ok(!findings.iter().any(Finding::is_fault))
}

fn main() -> ExitCode {
    let worker = std::thread::Builder::new().stack_size(STACK).spawn(run).map_err(|cause| cause.to_string());
    let defect = |_| "the analysis failed, which is a defect of `amortised`".to_owned();
    match worker.and_then(|worker| worker.join().map_err(defect)?) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(problem) => {
            eprintln!("error: {problem}");
            ExitCode::from(2)
        }
    }
}
