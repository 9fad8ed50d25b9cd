//! Finds the functions to analyse, and writes the attribute into copies of their files. No line moves.

use crate::targets::Target;
use amortised_analysis::source::{Def, Kind, Parsed, Source, Storage};
use amortised_analysis::typing::{Arenas, Types};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use syn::Visibility;

/// A function that is marked, or is to be.
pub struct Subject {
    pub name: String,
    /// As `module::Type::name`.
    pub path: String,
    pub file: String,
    /// That of its first attribute.
    pub line: usize,
    /// The lines of the outermost item that is expanded with it.
    pub expanded: RangeInclusive<usize>,
    /// Where its mark goes, if it has none.
    offset: Option<usize>,
}

pub struct Marked {
    pub subjects: Vec<Subject>,
    /// By their paths.
    pub texts: BTreeMap<String, String>,
}

fn path<'a>(types: &Types<'a>, def: Def<'a>) -> String {
    let name = |def: Def<'a>| match def.kind {
        Kind::Impl => types.declared(def).referent().def().map(|it| it.name.clone()),
        _ => Some(def.name.clone()).filter(|_| def.parent.is_some()),
    };
    let mut names = Vec::from_iter(def.ancestors().filter_map(name));
    names.reverse();
    names.join("::")
}

/// A derived or formatting impl says nothing of a structure's speed, so only the crate's own traits count.
fn is_public<'a>(types: &Types<'a>, def: Def<'a>) -> bool {
    match def.owner().map(|owner| (owner, types.implemented(owner))) {
        Some((_, Some(implemented))) => implemented.def.is_some_and(|it| !it.is_library()),
        _ => matches!(def.visibility(), Some(Visibility::Public(_))),
    }
}

/// `arguments` gives those of a new mark, from the function's path.
pub fn mark(target: &Target, arguments: &dyn Fn(&str) -> &'static str) -> Result<Marked, String> {
    let (files, parsed, storage, arenas) = (target.files(), Parsed::default(), Storage::default(), Arenas::default());
    let source =
        Source::of_crate(&parsed, &storage, &files).ok_or(format!("cannot read the root of `{}`", target.name))?;
    let (types, mut subjects, mut texts) = (Types::new(&source, &arenas, &[]), Vec::new(), BTreeMap::new());
    for def in source.code_in(source.root()).into_iter().filter(|&def| def.kind == Kind::Function) {
        let Some((file, offset)) = def.place().filter(|_| source.is_enabled(def)) else { continue };
        if def.is_unparsed() {
            eprintln!("warning: cannot parse `{}` in {}", def.name, file.display());
            continue;
        }
        let is_wanted = || {
            (is_public(&types, def) || !target.is_library)
                && def.function().is_some_and(|function| function.body.is_some())
                && types.has_trees(&types.signature(def))
        };
        if source.is_marked(def) || is_wanted() {
            let file = file.display().to_string();
            let text = def.file_text().unwrap_or_default();
            texts.entry(file.clone()).or_insert_with(|| text.to_owned());
            let line = |def: Def| {
                1 + text.bytes().take(def.place().map_or(offset, |it| it.1)).filter(|it| *it == b'\n').count()
            };
            let around = source.marked_container(def).unwrap_or(def);
            subjects.push(Subject {
                name: def.name.clone(),
                path: format!("{}::{}", target.name, path(&types, def)),
                line: line(def),
                expanded: line(around)..=line(around) + around.text().matches('\n').count(),
                offset: (!source.is_marked(def)).then_some(offset),
                file,
            });
        }
    }
    // A file can be the text of two modules.
    let places = subjects.iter().filter_map(|it| Some(((it.file.clone(), it.offset?), arguments(&it.path))));
    for ((file, offset), arguments) in BTreeMap::from_iter(places).into_iter().rev() {
        texts.entry(file).and_modify(|text| text.insert_str(offset, &format!("#[amortised::amortised({arguments})] ")));
    }
    Ok(Marked { subjects, texts })
}
