//! An editor shows a macro one item, which may not be saved yet, and does not say where it stands.

use super::files::Files;
use super::lexer::words;
use super::{Def, Kind, Parsed, Position, Source, Storage, Syntax};
use crate::collections::{CollectVec, OrderBy};

/// A saved file with an item's present text in place of its saved one.
pub struct Edit {
    pub text: String,
    pub position: Position,
    pub is_saved: bool,
}

/// Finds the marked item of this kind and name that starts most like it. `text` starts with its attribute. An item in an
/// annotated module or impl is left to that.
pub fn edit(files: &Files, item: &syn::Item, text: &str) -> Option<Edit> {
    let (parsed, storage) = (Parsed::default(), Storage::default());
    let (source, (kind, name)) = (Source::of_crate(&parsed, &storage, files)?, Syntax::Item(item).describe());
    let members = source.modules().into_iter().flat_map(|module| source.members(module));
    let members = members.flat_map(|it| {
        std::slice::from_ref(it).iter().chain(if matches!(it.kind, Kind::Impl | Kind::Trait) {
            source.members(*it)
        } else {
            &[]
        })
    });
    let spelling = words(text);
    let shared = |def: &Def| words(def.text()).iter().zip(&spelling).take_while(|pair| pair.0 == pair.1).count();
    let mut namesakes =
        members.copied().filter(|it| it.kind == kind && it.name == name && source.is_marked(*it)).collect_vec();
    namesakes.order_by(shared);
    let def = namesakes.pop()?;
    if namesakes.last().is_some_and(|other| shared(other) == shared(&def)) || source.marked_container(def).is_some() {
        return None;
    }
    let (file, stub) = def.0.text?;
    let before = &file.text[..stub.range.start];
    Some(Edit {
        text: format!("{before}\n{text}{}", &file.text[stub.range.end..]),
        position: Position { file: file.path.clone(), line: before.matches('\n').count() + 2, column: 1 },
        is_saved: words(def.text()) == spelling,
    })
}
