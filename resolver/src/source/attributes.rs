//! What attributes do to a definition: remove it, mark it, derive traits for it, or rewrite it unseen.

use super::lexer::words;
use super::names::{Namespace, Resolved};
use super::vocabulary::WordList;
use super::{Def, Home, Kind, Source, is_word, name};
use crate::collections::{CollectVec, PushAll};
use syn::punctuated::Punctuated;
use syn::{Meta, Path, Token};

/// The attributes that change no code, and the tools whose attributes do not.
static INERT: WordList = WordList::new(
    "doc inline cold must_use track_caller deprecated allow expect warn deny forbid rustfmt clippy repr \
    non_exhaustive derive automatically_derived cfg cfg_attr path macro_use macro_export no_implicit_prelude test \
    should_panic ignore default diagnostic no_mangle export_name unsafe used coverage link_section",
);

pub fn is_inert(path: &Path) -> bool {
    INERT.has(&name(&path.segments[0].ident))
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
            let foreign =
                self.conditions.in_force(def.attributes(), &|path| !is_inert(path) && !self.is_mark(def, path));
            // A derive may bring attributes of its own, which change nothing.
            let has_helpers =
                || self.derives(def).iter().any(|derived| self.find_standard(derived, &|_| true).is_none());
            let first = foreign.first().filter(|_| !matches!(def.kind, Kind::Struct | Kind::Enum) || !has_helpers())?;
            Some(name(&first.path().segments.last()?.ident)).filter(|word| word != "serde")
        })
    }

    /// The last name in the path of each derive.
    pub fn derives(&self, def: Def<'a>) -> Vec<String> {
        if let Some((list, _)) = def.library_derives() {
            return words(list).into_iter().map(str::to_owned).collect_vec();
        }
        let parse = |list: &Meta| {
            list.require_list().ok()?.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated).ok()
        };
        let is_derive = |path: &Path| path.segments.last().is_some_and(|last| name(&last.ident) == "derive");
        let lists = self.conditions.in_force(def.attributes(), &is_derive);
        lists
            .iter()
            .filter_map(parse)
            .flatten()
            .filter_map(|path| Some(name(&path.segments.last()?.ident)))
            .collect_vec()
    }
}
