//! What a type derives. A derive is known by its name, once the imports that rename it are undone.

use super::lexer::words;
use super::names::{Namespace, Origin, Resolved};
use super::{Def, Kind, Source, name};
use crate::collections::{CollectVec, PushAll};
use syn::punctuated::Punctuated;
use syn::{Meta, Path, Token};

const STANDARD: [&str; 9] = ["Clone", "Copy", "Debug", "Default", "PartialEq", "Eq", "PartialOrd", "Ord", "Hash"];

/// Stands for the derives of a list that cannot be parsed.
const UNKNOWN: &str = "…";

pub(super) fn last_name(path: &Path) -> String {
    path.segments.last().map_or_else(String::new, |last| name(&last.ident))
}

pub fn is_standard_derive(name: &str) -> bool {
    STANDARD.contains(&name)
}

impl<'a> Source<'a> {
    /// The names of the definition's derives. One of another crate's is listed under each name that it may have.
    pub fn derives(&self, def: Def<'a>) -> Vec<String> {
        if let Some((list, _)) = def.library_derives() {
            return words(list).into_iter().map(str::to_owned).collect_vec();
        }
        let names = |path: &Path| self.derive_names(def, path).unwrap_or_else(|| vec![UNKNOWN.to_owned()]);
        self.derive_paths(def)
            .map_or_else(|| vec![UNKNOWN.to_owned()], |paths| paths.iter().flat_map(names).collect_vec())
    }

    /// A name among a type's attributes that may be `derive` or a standard derive in disguise.
    pub(super) fn disguised_derive(&self, def: Def<'a>) -> Option<String> {
        let is_derive = |path: &Path| {
            !super::attributes::is_built_in(path)
                && self.originals(def, &last_name(path)).iter().any(|it| it == "derive")
        };
        let attribute = self.conditions.in_force(def.attributes(), &is_derive).first().map(|it| it.path().clone());
        let derive = || self.derive_paths(def)?.into_iter().find(|path| self.derive_names(def, path).is_none());
        attribute.or_else(derive).map(|path| last_name(&path))
    }

    fn derive_paths(&self, def: Def<'a>) -> Option<Vec<Path>> {
        let mut paths = Vec::new();
        for list in self.conditions.in_force(def.attributes(), &|path| last_name(path) == "derive") {
            let Meta::List(list) = list else { return None };
            paths.push_all(list.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated).ok()?);
        }
        Some(paths)
    }

    /// There are none if it may or may not be a standard derive under another name.
    fn derive_names(&self, def: Def<'a>, path: &Path) -> Option<Vec<String>> {
        let spelt = last_name(path);
        let mut names = self.originals(def, &spelt);
        if !names.iter().any(|it| is_standard_derive(it)) {
            names.insert(0, spelt);
            return Some(names);
        }
        let Resolved::Outside(Origin::Std, mut found) = self.resolve(def, path, Namespace::Macro) else { return None };
        found.pop().filter(|it| is_standard_derive(it) && names.contains(it)).map(|it| vec![it])
    }

    /// The other names that an import, in any module or in a body around the definition, may have renamed to this one.
    pub(super) fn originals(&self, def: Def<'a>, name: &str) -> Vec<String> {
        let body = def.ancestors().filter(|around| around.kind == Kind::Block).last();
        let local = body.map_or_else(Vec::new, |body| self.all_with_calls(body));
        let mut names = vec![name.to_owned()];
        for next in 0.. {
            let Some(name) = names.get(next).cloned() else { break };
            for &declaration in self.named(&name).iter().chain(&local).filter(|it| it.kind == Kind::Use) {
                for import in self.imports.of(declaration).iter().filter(|it| it.binds.as_ref() == Some(&name)) {
                    names.push_all(import.path.last().cloned().filter(|original| !names.contains(original)));
                }
            }
        }
        names.split_off(1)
    }
}
