//! The lints that generated code may draw. To `allow` one that the crate forbids would be an error.

use amortised_analysis::collections::CollectVec;
use proc_macro2::TokenStream;

/// Each group that matters here, and what the names of its lints may start with.
const GROUPS: [(&str, &[&str]); 7] = [
    ("unused", &["unused", "dead_code", "unreachable_", "path_statements", "redundant_semicolons", "map_unit_fn"]),
    ("nonstandard_style", &["non_snake", "non_upper"]),
    ("clippy::all", &["clippy::"]),
    ("clippy::correctness", &["clippy::"]),
    ("clippy::pedantic", &["clippy::"]),
    ("clippy::nursery", &["clippy::"]),
    ("clippy::restriction", &["clippy::"]),
];

#[derive(Default)]
pub struct Lints {
    pub forbidden: Vec<String>,
}

fn may_cover(wide: &str, narrow: &str) -> bool {
    wide == narrow
        || GROUPS.iter().any(|group| group.0 == wide && group.1.iter().any(|start| narrow.starts_with(start)))
}

impl Lints {
    pub fn can_allow(&self, lint: &str) -> bool {
        !self.forbidden.iter().any(|it| may_cover(it, lint) || may_cover(lint, it))
    }

    /// An attribute for as many of these lints as can be allowed.
    pub fn allow(&self, lints: &str) -> TokenStream {
        let lints = lints.split_whitespace().filter(|lint| self.can_allow(lint)).collect_vec();
        let attribute = if lints.is_empty() { String::new() } else { format!("#[allow({})]", lints.join(", ")) };
        attribute.parse::<proc_macro::TokenStream>().unwrap_or_default().into()
    }
}
