//! What attributes do to a definition: remove it, mark it, or rewrite it unseen.

use super::derives::{is_standard_derive, last_name};
use super::names::{Namespace, Resolved};
use super::vocabulary::WordList;
use super::{Def, Home, Kind, Source, is_word, name};
use crate::collections::{CollectVec, PushAll};
use syn::{Meta, Path};

/// The attributes that change no code, and whose names no import can take.
static BUILT_IN: WordList = WordList::new(
    "doc inline cold must_use track_caller deprecated allow expect warn deny forbid repr non_exhaustive \
    automatically_derived cfg cfg_attr path macro_use macro_export no_implicit_prelude should_panic ignore no_mangle \
    export_name unsafe used coverage link_section",
);

/// The other attributes that change no code, and the tools whose attributes do not.
const INERT: [&str; 3] = ["derive", "test", "default"];
const TOOLS: [&str; 3] = ["rustfmt", "clippy", "diagnostic"];

pub(super) fn is_built_in(path: &Path) -> bool {
    path.get_ident().is_some_and(|word| BUILT_IN.has(&name(word)))
}

pub fn is_inert(path: &Path) -> bool {
    let first = name(&path.segments[0].ident);
    let is_bare = path.segments.len() == 1 || first == "std" || first == "core";
    is_built_in(path) || if is_bare { INERT.contains(&&*last_name(path)) } else { TOOLS.contains(&&*first) }
}

impl<'a> Source<'a> {
    /// Whether the definition is compiled. The annotated item and what surrounds it surely are.
    pub fn is_enabled(&self, def: Def<'a>) -> bool {
        if def.is_library() {
            return true;
        }
        let unsure = |def: &Def<'a>| self.own().ancestors().all(|around| around != *def);
        def.ancestors().take_while(unsure).all(|def| {
            let file = (def.kind == Kind::Module).then(|| self.inner_attributes(def));
            self.conditions.allow(def.attributes())
                && self.conditions.allow(file.unwrap_or_default())
                && (self.files.configuration.has_harness || !self.is_test(def))
        })
    }

    /// Whether it is a function with the standard `#[test]`, which rustc removes from any build but one of tests.
    pub fn is_test(&self, def: Def<'a>) -> bool {
        let is_standard =
            |mark: &Meta| !matches!(self.resolve(def, mark.path(), Namespace::Macro), Resolved::Def { .. });
        def.kind == Kind::Function
            && def.may_have_attributes()
            && self.conditions.in_force(def.attributes(), &|path| is_word(path, "test")).iter().any(is_standard)
    }

    fn is_mark(&self, def: Def<'a>, path: &Path) -> bool {
        let renamed = || match self.resolve(def, path, Namespace::Macro) {
            Resolved::Def { def, .. } => def.is_library() && def.name == "amortised",
            _ => false,
        };
        path.segments.iter().all(|segment| name(&segment.ident) == "amortised") || (!is_inert(path) && renamed())
    }

    /// Each `#[amortised]` on the definition.
    pub fn marks(&self, def: Def<'a>) -> Vec<Meta> {
        self.conditions.in_force(def.attributes(), &|path| self.is_mark(def, path))
    }

    pub fn is_marked(&self, def: Def<'a>) -> bool {
        !def.is_library() && def.parent.is_some() && !self.marks(def).is_empty()
    }

    /// Whether it is a function that is compiled and marked, and so gets a verdict.
    pub fn is_goal(&self, def: Def<'a>) -> bool {
        def.kind == Kind::Function && self.is_marked(def) && self.is_enabled(def)
    }

    /// The marked functions of the annotated item.
    pub fn goals(&self) -> Vec<Def<'a>> {
        self.within(self.own()).into_iter().filter(|&def| self.is_goal(def)).collect_vec()
    }

    /// The annotated impls around a definition, innermost first, and then its module if that is annotated.
    pub fn marked_containers(&self, def: Def<'a>) -> Vec<Def<'a>> {
        let (module, mut found) = (def.module(), Vec::new());
        for around in def.ancestors().skip(1) {
            found.push_all(
                (matches!(around.kind, Kind::Module | Kind::Impl) && self.is_marked(around)).then_some(around),
            );
            if around == module {
                break;
            }
        }
        found
    }

    /// The one of those whose attribute also expands the definition.
    pub fn marked_container(&self, def: Def<'a>) -> Option<Def<'a>> {
        self.marked_containers(def).pop()
    }

    /// An attribute on the definition, or around it, that may be a macro which changes it.
    pub fn rewriter(&self, def: Def<'a>) -> Option<String> {
        let mut around = def.ancestors().take_while(|around| match def.home() {
            Home::Library => false,
            Home::Own => around.home() == Home::Own,
            Home::Crate => around.parent.is_some() && self.own().ancestors().skip(1).all(|outer| outer != *around),
        });
        around.find_map(|def| {
            if !matches!(def.kind, Kind::Struct | Kind::Enum) {
                return self.unknown_attribute(def);
            }
            // Another crate's derive may bring attributes of its own, which change nothing.
            let has_helpers = || !self.derives(def).iter().all(|derived| is_standard_derive(derived));
            self.disguised_derive(def).or_else(|| self.unknown_attribute(def).filter(|_| !has_helpers()))
        })
    }

    /// The first of the definition's own attributes that is not known to change nothing.
    pub fn unknown_attribute(&self, def: Def<'a>) -> Option<String> {
        let is_renamed = |path: &Path| {
            matches!(def.kind, Kind::Struct | Kind::Enum)
                && !is_built_in(path)
                && path.segments.iter().any(|it| !self.originals(def, &name(&it.ident)).is_empty())
        };
        let is_known = |path: &Path| (is_inert(path) || is_word(path, "serde")) && !is_renamed(path);
        let unknown = self.conditions.in_force(def.attributes(), &|path| !is_known(path) && !self.is_mark(def, path));
        unknown.first().map(|it| last_name(it.path()))
    }
}
