//! Finds the annotated item in its crate, and puts its own tokens, which have spans, in place of the file's text.

use super::lexer::words;
use super::{Def, Home, Kind, Source, Syntax};
use crate::collections::PushAll;
use std::path::{Path, PathBuf};

/// Where an attribute stands. Lines and columns count from 1.
#[derive(Clone)]
pub struct Position {
    pub file: PathBuf,
    pub line: usize,
    pub column: usize,
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    a == b || (a.file_name() == b.file_name() && a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b)))
}

impl<'a> Source<'a> {
    pub(super) fn locate(&self, own: Syntax<'a>, position: &Position) -> Option<Def<'a>> {
        self.root.set(self.open(self.files.root.as_ref()?)?);
        let (kind, name) = own.describe();
        let printed = self.parsed.own_text.clone().unwrap_or_else(|| own.tokens().to_token_stream().to_string());
        let spelling = words(&printed);
        let mut found = Vec::new();
        for module in self.modules() {
            let holder = self.file_of(module).or(module.parent.is_none().then_some(module));
            let Some((file, _)) = holder.and_then(|holder| holder.0.text) else { continue };
            if is_same_file(&file.path, &position.file) {
                let candidates = self.at_offset(module, file.offset(position.line, position.column)?);
                let is_own = |def: &Def<'a>| def.kind == kind && def.name == name && words(def.text()) == spelling;
                found.push_all(candidates.into_iter().filter(is_own));
            }
        }
        // A file may be the text of several modules, and a body may hold the same item twice.
        if found.len() > 1 {
            found.retain(|&def| self.is_enabled(def));
        }
        let &[def] = &found[..] else { return None };
        let is_rewritten = |module: Def<'a>| module.kind == Kind::Module && self.rewriter(module).is_some();
        if def.parent.is_some_and(|parent| is_rewritten(parent.module())) {
            return None;
        }
        def.home.set(Home::Own);
        def.syntax.set(Some(own));
        def.members.set(None);
        Some(def)
    }

    /// The item whose heading has this offset, or all the items in the body that has it.
    fn at_offset(&self, scope: Def<'a>, offset: usize) -> Vec<Def<'a>> {
        let holds = |member: &&Def<'a>| member.0.text.is_some_and(|(_, stub)| stub.range.contains(&offset));
        let Some(&member) = self.members(scope).iter().find(holds) else { return Vec::new() };
        match member.0.text {
            Some((_, stub)) if !stub.header.contains(&offset) => self.at_offset(member, offset),
            Some((file, stub)) if file.text[stub.range.start..offset].contains('{') => self.all_inside(member),
            _ => vec![member],
        }
    }

    fn all_inside(&self, def: Def<'a>) -> Vec<Def<'a>> {
        let mut all = vec![def];
        for &member in self.members(def) {
            all.append(&mut self.all_inside(member));
        }
        all
    }

    /// What `module_path!()` must be beside the annotated item, after the crate's name.
    pub fn module_path(&self) -> String {
        let modules = self.own().ancestors().filter(|def| def.kind == Kind::Module && def.parent.is_some());
        modules.fold(String::new(), |inner, module| format!("::{}{inner}", module.name))
    }
}
