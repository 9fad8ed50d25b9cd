//! Copies `SplayMap` without its attributes, as the baseline of the `overhead` binary.

use std::{env, error::Error, fs, path::Path};

const SOURCE: &str = "src/splay_map.rs";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={SOURCE}");
    let source = fs::read_to_string(SOURCE)?;
    // `include!` does not take inner documentation.
    let is_kept =
        |line: &&str| !["#[amortised", "use amortised", "//!"].iter().any(|start| line.trim_start().starts_with(start));
    let plain = source.lines().filter(is_kept).collect::<Vec<_>>().join("\n");
    let folder = env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?;
    Ok(fs::write(Path::new(&folder).join("plain_splay_map.rs"), plain)?)
}
