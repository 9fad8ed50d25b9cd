//! Prints definitions by their paths, and the crate as an outline.

use super::{Def, Kind, Source};
use crate::collections::PushAll;
use std::fmt;

impl fmt::Display for Def<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Some(parent) = self.parent else { return f.write_str(if self.is_library() { "std" } else { "crate" }) };
        match self.kind {
            Kind::Block => write!(f, "{parent}"),
            Kind::Impl => write!(f, "{parent}::<impl>"),
            _ => write!(f, "{parent}::{}", self.name),
        }
    }
}

impl fmt::Display for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut pending = vec![(self.root(), 0)];
        while let Some((def, depth)) = pending.pop() {
            let own = if def == self.own() { " (annotated)" } else { "" };
            let line = format!("{}{} {}", "  ".repeat(depth), format!("{:?}", def.kind).to_lowercase(), def.name);
            writeln!(f, "{}{own}", line.trim_end())?;
            if matches!(def.kind, Kind::Module | Kind::Unseen | Kind::Impl | Kind::Trait) {
                pending.push_all(self.members(def).iter().rev().map(|&member| (member, depth + 1)));
            }
        }
        Ok(())
    }
}
