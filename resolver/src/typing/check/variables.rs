//! The variables and labels that are in scope, with macro hygiene.

use crate::collections::CollectVec;
use crate::source::{Def, Source, name, stamped_name};
use crate::typing::body::{Label, LocalId};
use syn::Ident;

#[derive(Default)]
pub struct Variables<'a> {
    stack: Vec<(String, &'a Ident, LocalId)>,
    /// The blocks with items that have been entered, and the macros defined so far, each with the stack's height then.
    blocks: Vec<(Def<'a>, usize)>,
    rules: Vec<(Def<'a>, usize)>,
    /// For the stamp of each expansion, how much of the stack its macro's definition could see.
    stamps: Vec<(String, usize)>,
}

#[derive(Clone, Copy)]
pub struct Height(usize, usize, usize);

/// A loop, a labelled block or a body.
pub struct Target<'a, T> {
    pub label: Label,
    pub name: Option<&'a Ident>,
    pub is_loop: bool,
    pub ty: T,
    pub is_left: bool,
}

/// The expansion that one of rustc's tokens comes from. Spans show it in their debug form only.
fn context(ident: &Ident) -> String {
    let shown = format!("{:?}", ident.span());
    shown.split(' ').next().filter(|word| word.starts_with('#')).unwrap_or_default().to_owned()
}

/// Whether hygiene lets one name mean the other. Only an item that was not found in its crate can be a macro's.
pub fn is_same_context(source: &Source, a: &Ident, b: &Ident) -> bool {
    source.is_located() || context(a) == context(b)
}

impl<'a> Variables<'a> {
    pub fn height(&self) -> Height {
        Height(self.stack.len(), self.blocks.len(), self.rules.len())
    }

    pub fn leave(&mut self, Height(stack, blocks, rules): Height) {
        self.stack.truncate(stack);
        self.blocks.truncate(blocks);
        self.rules.truncate(rules);
    }

    pub fn declare(&mut self, ident: &'a Ident, local: LocalId) {
        self.stack.push((stamped_name(ident), ident, local));
    }

    pub fn enter(&mut self, block: Def<'a>) {
        self.blocks.push((block, self.stack.len()));
    }

    pub fn define(&mut self, rules: Def<'a>) {
        self.rules.push((rules, self.stack.len()));
    }

    pub fn rules(&self, name: &str) -> Option<Def<'a>> {
        self.rules.iter().rev().map(|rules| rules.0).find(|rules| rules.name == name)
    }

    pub fn stamp(&mut self, rules: Def<'a>, stamp: String) {
        self.stamps.push((stamp, self.rules.iter().find(|it| it.0 == rules).map_or(0, |it| it.1)));
    }

    /// Fails if the only variable of this name is one that hygiene may or may not hide.
    pub fn find(&self, source: &Source<'a>, ident: &Ident) -> Result<Option<LocalId>, ()> {
        let (mut word, mut visible) = (stamped_name(ident), self.stack.len());
        loop {
            let last = |end: usize| self.stack[..end].iter().rposition(|it| it.0 == word);
            if let Some(mut index) = last(visible) {
                while !is_same_context(source, self.stack[index].1, ident) {
                    index = last(index).ok_or(())?;
                }
                let is_hidden = self
                    .blocks
                    .iter()
                    .any(|&(block, height)| height > index && source.hides_variable(block, &name(ident)));
                return Ok((!is_hidden).then_some(self.stack[index].2));
            }
            let Some((stamp, height)) = self.stamps.iter().find(|stamp| word.ends_with(&stamp.0)) else {
                return Ok(None);
            };
            word.truncate(word.len() - stamp.len());
            visible = visible.min(*height);
        }
    }

    /// Every variable that a format string could mean by this name.
    pub fn captured(&self, word: &str) -> Vec<LocalId> {
        let mut named = self.stack.iter().rev().filter(|it| name(it.1) == word).collect_vec();
        named.dedup_by_key(|it| &it.0);
        named.iter().map(|it| it.2).collect_vec()
    }
}
