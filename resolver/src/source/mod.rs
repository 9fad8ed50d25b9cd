//! The first stage: the crate's modules, items, names and impls, read from its files as they are needed.
//!
//! Where the crate cannot be read, the annotated item stands alone in an *unseen* scope.

mod arguments;
mod attributes;
pub mod conditions;
mod def;
mod depth;
mod derives;
pub mod edits;
pub mod files;
mod imports;
mod lexer;
mod locate;
pub mod macros;
mod members;
pub mod names;
mod outline;
mod print;
mod rules;
mod site;
mod standard;
mod strays;
mod survey;
mod unlisted;
mod vocabulary;
pub mod walk;

pub use crate::collections::Map;
pub use arguments::{Arguments, is_attribute};
pub use attributes::is_inert;
pub use def::{Def, Home, Syntax};
pub use depth::{Brackets, brackets, too_deep};
pub use derives::is_standard_derive;
pub use locate::Position;
pub use macros::captured;
pub use outline::Kind;
pub use site::{Problem, Refusal, Site, unsupported};
pub use unlisted::{is_name, macro_calls};
pub use vocabulary::may_be_respelt;

use conditions::Conditions;
use def::Definition;
use files::Files;
use outline::{File, Stub};
use standard::LIBRARY;
use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use typed_arena::Arena;

/// Syntax by its address, which stays the same from analysis to instrumentation.
pub fn address<T: ?Sized>(syntax: &T) -> usize {
    std::ptr::from_ref(syntax).addr()
}

/// A name without its `r#`, and without the stamp of the macro that wrote it.
pub fn name(ident: &syn::Ident) -> String {
    let mut name = stamped_name(ident);
    if !name.is_ascii() {
        name.truncate(name.find(rules::STAMP).unwrap_or(name.len()));
    }
    name
}

/// Whether a path is this one word, raw or not.
pub fn is_word(path: &syn::Path, word: &str) -> bool {
    path.get_ident().is_some_and(|ident| name(ident) == word)
}

/// The name of a variable or a label, which macro hygiene may tell from another of the same spelling.
pub fn stamped_name(ident: &syn::Ident) -> String {
    let name = ident.to_string();
    if let [b'r', b'#', ..] = name.as_bytes() { name[2..].to_owned() } else { name }
}

/// Owns the syntax that is parsed during one analysis.
#[derive(Default)]
pub struct Parsed {
    own_text: Option<String>,
    invocations: Arena<macros::Invocation>,
    kept: Arena<Box<dyn Any>>,
}

impl Parsed {
    /// With the annotated item's tokens as text, which is slow to get back from its syntax.
    pub fn of_text(text: String) -> Self {
        Self { own_text: Some(text), ..Self::default() }
    }

    /// One arena holds many types, since an arena for each would be compiled anew.
    fn keep<T: Any>(&self, value: T) -> &T {
        self.kept.alloc(Box::new(value)).downcast_ref().expect("the type that went in")
    }
}

/// Owns the definitions, which refer to each other.
#[derive(Default)]
pub struct Storage<'a> {
    definitions: Arena<Definition<'a>>,
    count: Cell<usize>,
    lists: Arena<Def<'a>>,
}

pub struct Source<'a> {
    parsed: &'a Parsed,
    storage: &'a Storage<'a>,
    files: &'a Files,
    pub conditions: Conditions<'a>,
    library: Def<'a>,
    root: Cell<Def<'a>>,
    own: Cell<Def<'a>>,
    index: members::Index<'a>,
    imports: imports::Imports<'a>,
    expansions: RefCell<macros::Expansions<'a>>,
}

impl<'a> Storage<'a> {
    fn define(
        &'a self,
        parsed: &'a Parsed,
        (parent, position): (Option<Def<'a>>, usize),
        home: Home,
        from: Result<(&'a File, &'a Stub), Syntax<'a>>,
    ) -> Def<'a> {
        let (kind, name, text, syntax) = match from {
            Ok(text @ (_, stub)) => (stub.kind, stub.name.clone(), Some(text), None),
            Err(syntax) => {
                let (kind, name) = syntax.describe();
                (kind, name, None, Some(syntax))
            }
        };
        let id = self.count.replace(self.count.get() + 1);
        Def(self.definitions.alloc(Definition {
            id,
            kind,
            name,
            parent,
            position,
            home: Cell::new(home),
            text,
            syntax: Cell::new(syntax),
            members: Cell::new(None),
            printed: OnceCell::new(),
            parsed,
        }))
    }
}

impl<'a> Source<'a> {
    /// The crate around `own`, the item that carries the attribute, if that is found at its position.
    pub fn new(
        parsed: &'a Parsed,
        storage: &'a Storage<'a>,
        files: &'a Files,
        own: Syntax<'a>,
        position: Option<&Position>,
    ) -> Self {
        let library = storage.define(parsed, (None, 0), Home::Library, Ok((&LIBRARY, &LIBRARY.root)));
        let mut source = Self {
            parsed,
            storage,
            files,
            conditions: Conditions::new(&files.configuration),
            library,
            root: Cell::new(library),
            own: Cell::new(library),
            index: members::Index::default(),
            imports: imports::Imports::default(),
            expansions: RefCell::default(),
        };
        let found = position.and_then(|position| source.locate(own, position));
        source.index = members::Index::default();
        source.imports = imports::Imports::default();
        source.own.set(found.unwrap_or_else(|| {
            source.conditions.forget();
            let unseen = storage.define(parsed, (None, 0), Home::Crate, Err(Syntax::None));
            let own = storage.define(parsed, (Some(unseen), 0), Home::Own, Err(own));
            unseen.members.set(Some(storage.lists.alloc_extend([own])));
            source.root.set(unseen);
            own
        }));
        source
    }

    /// A whole crate, in which no item is being expanded.
    pub fn of_crate(parsed: &'a Parsed, storage: &'a Storage<'a>, files: &'a Files) -> Option<Self> {
        let source = Self::new(parsed, storage, files, Syntax::None, None);
        let root = source.open(files.root.as_ref()?)?;
        source.root.set(root);
        source.own.set(root);
        Some(source)
    }

    /// The lints that may be forbidden at the annotated item.
    pub fn forbidden(&self) -> Vec<String> {
        let root = self.files.root.as_ref().filter(|_| !self.is_located()).and_then(|root| self.open(root));
        let modules = self.own().ancestors().filter_map(|def| self.file_of(def));
        let mut lints = self.files.configuration.forbidden.clone();
        for (file, _) in modules.chain(root).chain([self.root()]).filter_map(|def| def.0.text) {
            lints.extend_from_slice(file.forbidden());
        }
        lints.extend(if self.is_located() { Vec::new() } else { outline::forbidden(self.own().text()) });
        lints
    }

    /// The item that carries the attribute.
    pub fn own(&self) -> Def<'a> {
        self.own.get()
    }

    pub fn root(&self) -> Def<'a> {
        self.root.get()
    }

    /// Whether the item was found in its crate.
    pub fn is_located(&self) -> bool {
        self.root().kind != Kind::Unseen
    }

    /// A path of one name, which lives as long as the syntax.
    pub fn path_of(&self, ident: syn::Ident) -> &'a syn::Path {
        self.parsed.keep(ident.into())
    }

    pub fn edition(&self) -> u16 {
        self.files.configuration.edition
    }

    fn define(&self, parent: Def<'a>, position: usize, from: Result<(&'a File, &'a Stub), Syntax<'a>>) -> Def<'a> {
        self.storage.define(self.parsed, (Some(parent), position), parent.home(), from)
    }
}
