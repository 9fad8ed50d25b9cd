//! Derives and other attributes that may forge a tree, under whatever name.

use crate::avl;

const FORGES: &str = "`#[derive(Default)]` on `Node`";
const REWRITTEN: &str = "under an attribute macro";

fn node(attributes: &str) -> String {
    avl(&[("node", &format!("{attributes} struct Node {{ key: u32, height: Height, left: Link, right: Link }}"))])
}

fn set(attributes: &str) -> String {
    avl(&[("set", &format!("{attributes} pub struct Set {{ root: Link }}"))])
}

/// The node is the guard, since the wrapper hides nothing.
fn guard(attributes: &str) -> String {
    node(attributes).replace("struct Node", "pub struct Node").replace("Set { root: Link", "Set { pub root: Link")
}

twins! {
    derive_by_its_path: set("#[derive(Default, serde::Serialize)] #[core::prelude::v1::derive($)]"),
        "serde::Deserialize" => "`#[derive(Deserialize)]` on `Set`", "";
    a_standard_derive_renamed: guard("use std::$ as Serialize; #[derive(Serialize)]"), "default::Default" => FORGES, "fmt::Debug";
    one_renamed_twice: "mod names { pub use std::$ as Other; }".to_owned() + &guard("use crate::names::Other as Show; #[derive(Show)]"),
        "default::Default" => FORGES, "fmt::Debug";
    one_renamed_from_the_prelude: guard("use $ as Serialize; #[derive(Serialize)]"), "Default" => REWRITTEN, "serde::Serialize";
    one_behind_a_glob: "mod names { pub use std::default::Default as $; }".to_owned()
            + &guard("use crate::names::*; use serde::Serialize; #[derive(Serialize)]"),
        "Serialize" => REWRITTEN, "Other";
    another_crate_s_derive_renamed: set("use serde::Deserialize as $; #[derive(Default, Debug)]"),
        "Debug" => "`#[derive(Deserialize)]` on `Set`", "Load";
    derive_renamed_to_a_helper: guard("use core::prelude::v1::derive as $; #[derive(serde::Serialize)] #[serde(Default)]"),
        "serde" => REWRITTEN, "other";
    derive_in_a_tool_s_module: guard("use core::prelude::v1 as $; #[clippy::derive(Debug)]"), "clippy" => REWRITTEN, "other";
    an_attribute_macro_beside_a_derive: set("#[$] #[derive(Default, serde::Serialize)]"),
        "builder" => "`#[builder]` on `Set`", "serde(transparent)";
    an_attribute_macro_after_a_helper: node("#[serde(transparent)] $"), "#[builder]" => REWRITTEN, "";
}
