//! Name resolution, by Rust's rules for scopes, imports, globs and visibility.

use super::vocabulary::WordList;
use super::{Def, Kind, Source, name};
use crate::collections::{CollectVec, PushAll};
use syn::{Fields, Visibility};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Type,
    Value,
    Macro,
}

/// Where something that is not read comes from, in the order of how little is known of it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Origin {
    /// The standard library, which has no trees.
    Std,
    /// Another crate, which cannot name this crate's types.
    Extern,
    /// A part of this crate that cannot be read.
    Unseen,
}

#[derive(Clone, PartialEq)]
pub enum Resolved<'a> {
    /// `rest` segments of the path are left, for the members of a type or a trait. A definition that is `guessed`
    /// was chosen by its name alone, for rustc to confirm.
    Def {
        def: Def<'a>,
        rest: usize,
        guessed: bool,
    },
    Outside(Origin, Vec<String>),
    Missing,
}

#[derive(Clone)]
pub(super) struct Binding<'a> {
    meaning: Resolved<'a>,
    /// The module that can see it, with all that is inside.
    reach: Def<'a>,
    /// It comes from a glob or a scope that is not read, which may not have the name at all.
    doubtful: bool,
}

static PRELUDE: WordList = WordList::new(
    "bool Option Some None Result Ok Err Box drop Clone Copy Default From Into TryInto AsRef AsMut \
    PartialEq Eq PartialOrd Ord Iterator IntoIterator DoubleEndedIterator ExactSizeIterator Extend ToOwned ToString \
    Drop Fn FnMut FnOnce",
);
static REST_OF_PRELUDE: WordList = WordList::new(
    "Vec String str Send Sync Sized Unpin TryFrom FromIterator Future IntoFuture AsyncFn \
    AsyncFnMut AsyncFnOnce size_of size_of_val align_of align_of_val",
);
/// What a name from an unseen scope is taken for, besides the prelude.
static GUESSED: WordList = WordList::new(
    "Tree Leaf Node Rc Arc mem swap replace take Ordering Less Equal Greater Borrow Deref DerefMut \
    PhantomData tick coin seed",
);

/// The free functions of `std` that can take or give a value of any type, and so a tree. A glob brings no other that
/// could stand in for a function over trees.
static STD_FUNCTIONS: WordList = WordList::new(
    "min max minmax min_by max_by minmax_by min_by_key max_by_key minmax_by_key identity black_box \
    select_unpredictable discriminant transmute transmute_copy zeroed uninitialized size_of size_of_val align_of \
    align_of_val needs_drop empty once once_with repeat repeat_n repeat_with from_fn successors zip chain from_ref \
    from_mut eq addr_eq fn_addr_eq hash read write copy drop_in_place null null_mut type_name type_name_of_val spawn scope \
    catch_unwind panic_any ready pending poll_fn channel sync_channel",
);

fn exactly(def: Def) -> Resolved {
    Resolved::Def { def, rest: 0, guessed: false }
}

fn segments(path: &syn::Path) -> Vec<String> {
    let mut segments = if path.leading_colon.is_some() { vec![String::new()] } else { Vec::new() };
    for segment in path.segments.pairs() {
        segments.push(name(&segment.value().ident));
    }
    segments
}

fn is_in(def: Def, namespace: Namespace) -> bool {
    match def.kind {
        Kind::Struct | Kind::Variant if namespace == Namespace::Value => {
            !matches!(def.fields(), Some(Fields::Named(_)))
        }
        Kind::Module | Kind::Struct | Kind::Variant | Kind::Enum | Kind::Union | Kind::Trait | Kind::Alias => {
            namespace == Namespace::Type
        }
        Kind::Function | Kind::Const | Kind::Static => namespace == Namespace::Value,
        Kind::Rules => namespace == Namespace::Macro,
        _ => false,
    }
}

impl<'a> Source<'a> {
    pub fn resolve(&self, scope: Def<'a>, path: &syn::Path, namespace: Namespace) -> Resolved<'a> {
        self.resolve_segments(scope, &segments(path), namespace)
    }

    pub fn resolve_segments(&self, scope: Def<'a>, path: &[String], namespace: Namespace) -> Resolved<'a> {
        match self.follow(scope, path, namespace) {
            Resolved::Outside(origin, path) if origin != Origin::Std => self.guess(origin, path, namespace),
            resolved => resolved,
        }
    }

    fn follow(&self, scope: Def<'a>, path: &[String], namespace: Namespace) -> Resolved<'a> {
        let within = |index: usize| if index + 1 == path.len() { namespace } else { Namespace::Type };
        let Some(first) = path.first() else { return Resolved::Missing };
        let (mut at, passed) = match (first.as_str(), path.get(1)) {
            ("", Some(krate)) => (self.krate(krate), 2),
            ("crate", _) => (exactly(self.root()), 1),
            ("self", _) => (exactly(scope.module()), 1),
            ("super", _) => (exactly(scope.module()), 0),
            (_, next) => (self.lexical(scope, first, within(0), next.is_some()), 1),
        };
        for (index, segment) in path.iter().enumerate().skip(passed) {
            at = match at {
                Resolved::Def { def, .. } if def.kind == Kind::Unseen => {
                    return Resolved::Outside(Origin::Unseen, path.to_vec());
                }
                Resolved::Def { def, .. } if segment == "super" => {
                    def.parent.map_or(Resolved::Missing, |outer| exactly(outer.module()))
                }
                Resolved::Def { def, guessed, .. } => {
                    let found = matches!(def.kind, Kind::Module | Kind::Enum)
                        .then(|| self.binding(def, segment, within(index)));
                    match found.flatten().map(|found| found.meaning) {
                        Some(Resolved::Def { def, rest, guessed: too }) => {
                            Resolved::Def { def, rest, guessed: guessed || too }
                        }
                        Some(other) => other,
                        None if def.kind != Kind::Module => {
                            return Resolved::Def { def, rest: path.len() - index, guessed };
                        }
                        None if def == self.library && within(index) == Namespace::Macro => {
                            self.standard_in(segment, Namespace::Macro).map_or(Resolved::Missing, exactly)
                        }
                        None if def.is_library() && def.name != "amortised" => {
                            Resolved::Outside(Origin::Std, vec![def.name.clone(), segment.clone()])
                        }
                        None => Resolved::Missing,
                    }
                }
                Resolved::Outside(origin, prefix) => {
                    return Resolved::Outside(origin, [&prefix, &path[index..]].concat());
                }
                Resolved::Missing => break,
            };
        }
        at
    }

    fn krate(&self, name: &str) -> Resolved<'a> {
        match name {
            "std" | "core" | "alloc" => exactly(self.library),
            "amortised" => exactly(self.standard_module(name)),
            _ => Resolved::Outside(Origin::Extern, vec![String::new(), name.to_owned()]),
        }
    }

    fn standard_module(&self, name: &str) -> Def<'a> {
        self.standard_in(name, Namespace::Type).unwrap_or(self.library)
    }

    fn standard_in(&self, name: &str, namespace: Namespace) -> Option<Def<'a>> {
        let variant = || {
            let owner = match name {
                "Some" | "None" => "Option",
                "Ok" | "Err" => "Result",
                "Less" | "Equal" | "Greater" => "Ordering",
                "Leaf" | "Node" => "Tree",
                _ => return None,
            };
            self.member(self.standard(owner), name, |_| namespace == Namespace::Value)
        };
        self.find_standard(name, &|def| is_in(def, namespace)).or_else(variant)
    }

    /// Takes a path from outside for the library's item of that name. Of other crates, only a `Tree` is known.
    fn guess(&self, origin: Origin, path: Vec<String>, namespace: Namespace) -> Resolved<'a> {
        for (index, segment) in path.iter().enumerate() {
            let known =
                segment == "Tree" || (origin == Origin::Unseen && (GUESSED.has(segment) || PRELUDE.has(segment)));
            let within = if index + 1 == path.len() { namespace } else { Namespace::Type };
            if known && self.standard_in(segment, within).is_some() {
                return match self.follow(self.library, &path[index..], namespace) {
                    Resolved::Def { def, rest, .. } => Resolved::Def { def, rest, guessed: true },
                    other => other,
                };
            }
            if segment.starts_with(char::is_uppercase) {
                break;
            }
        }
        Resolved::Outside(origin, path)
    }

    /// A name in the scopes around a definition, and then among the crates and in the prelude.
    fn lexical(&self, scope: Def<'a>, name: &str, namespace: Namespace, is_prefix: bool) -> Resolved<'a> {
        if scope.is_library() {
            return self
                .standard_in(name, namespace)
                .map_or_else(|| Resolved::Outside(Origin::Std, vec![name.to_owned()]), exactly);
        }
        let (module, mut doubt) = (scope.module(), None);
        let is_function_name = namespace == Namespace::Value && name.starts_with(char::is_lowercase);
        for scope in scope.ancestors().filter(|around| around.kind == Kind::Block || *around == module) {
            match (self.binding(scope, name, namespace), &doubt) {
                (Some(found), None | Some(Resolved::Outside(Origin::Std, _)))
                    if found.doubtful && !matches!(found.meaning, Resolved::Outside(Origin::Std, _)) =>
                {
                    doubt = Some(found.meaning)
                }
                (Some(found), _) if found.doubtful => doubt = doubt.or(Some(found.meaning)),
                (Some(found), None) => return found.meaning,
                (Some(found), Some(Resolved::Outside(Origin::Std, _)))
                    if is_function_name && !STD_FUNCTIONS.has(name) =>
                {
                    return found.meaning;
                }
                (Some(_), Some(_)) => return Resolved::Outside(Origin::Unseen, vec![name.to_owned()]),
                (None, _) => {}
            }
            if scope == module {
                break;
            }
        }
        let in_prelude = PRELUDE.has(name) || (namespace == Namespace::Macro && !GUESSED.has(name));
        if let Some(def) = self.standard_in(name, namespace).filter(|_| in_prelude) {
            return Resolved::Def { def, rest: 0, guessed: doubt.is_some() && name != "bool" };
        }
        if REST_OF_PRELUDE.has(name) || (namespace == Namespace::Type && is_scalar(name)) {
            return Resolved::Outside(Origin::Std, vec![name.to_owned()]);
        }
        let may_be_crate = namespace == Namespace::Type && !name.starts_with(char::is_uppercase);
        match doubt {
            _ if may_be_crate && ["std", "core", "alloc", "amortised"].contains(&name) => self.krate(name),
            Some(Resolved::Outside(Origin::Std | Origin::Extern, _)) if may_be_crate && is_prefix => {
                Resolved::Outside(Origin::Extern, vec![name.to_owned()])
            }
            Some(doubt) => doubt,
            None if may_be_crate => self.krate(name),
            None if namespace == Namespace::Macro => self
                .standard_in(name, namespace)
                .map_or(Resolved::Missing, |def| Resolved::Def { def, rest: 0, guessed: true }),
            None => Resolved::Missing,
        }
    }

    /// Whether a block surely has an item or an import of this name, which hides the variables from outside it.
    pub fn hides_variable(&self, block: Def<'a>, name: &str) -> bool {
        self.binding(block, name, Namespace::Value).is_some_and(|found| !found.doubtful)
    }

    /// What a name means in one module, block or enum.
    fn binding(&self, scope: Def<'a>, name: &str, namespace: Namespace) -> Option<Binding<'a>> {
        let key = (scope, name.to_owned(), namespace);
        if let Some(known) = self.imports.known.borrow().get(&key) {
            return known.clone();
        }
        let depth = self.imports.active.borrow().len();
        if self.imports.active.borrow().contains(&key) || depth > crate::limits::BRACKETS {
            return None;
        }
        self.imports.active.borrow_mut().push(key.clone());
        let found = self.search(scope, name, namespace);
        self.imports.active.borrow_mut().pop();
        if depth == 0 || found.as_ref().is_some_and(|found| !found.doubtful) {
            self.imports.known.borrow_mut().insert(key, found.clone());
        }
        found
    }

    fn search(&self, scope: Def<'a>, name: &str, namespace: Namespace) -> Option<Binding<'a>> {
        let members = self.members_for(scope, name);
        let bind = |meaning, holder: Def<'a>| Binding {
            meaning,
            reach: self.reach(holder, holder.visibility()),
            doubtful: false,
        };
        let unseen = |doubtful| Binding {
            meaning: Resolved::Outside(Origin::Unseen, vec![name.to_owned()]),
            reach: self.root(),
            doubtful,
        };
        let is_scoped = |def: Def<'a>| def.kind != Kind::Rules || def.is_library();
        if let Some(&def) = members
            .iter()
            .find(|&&def| def.name == name && is_in(def, namespace) && is_scoped(def) && self.is_enabled(def))
        {
            return Some(if def.is_library() {
                Binding { meaning: exactly(def), ..unseen(false) }
            } else {
                bind(exactly(def), def)
            });
        }
        if namespace == Namespace::Macro
            && scope == self.root()
            && let Some(rules) = self.exported(name)
        {
            return Some(Binding { meaning: exactly(rules), ..unseen(false) });
        }
        let word = name.strip_prefix('_').unwrap_or(name);
        let declarations = members.iter().copied().filter(|def| def.kind == Kind::Use);
        let mut outside = None;
        for declaration in declarations.clone().filter(|def| def.mentions(word) || def.mentions(name)) {
            for import in self.imports.of(declaration).iter().filter(|import| import.binds.as_deref() == Some(name)) {
                if (import.is_type && namespace != Namespace::Type) || !self.is_enabled(declaration) {
                    continue;
                }
                let textual = (namespace == Namespace::Macro && import.path.len() == 1)
                    .then(|| self.textual(declaration, &import.path[0]));
                match textual.flatten().map_or_else(|| self.follow(declaration, &import.path, namespace), exactly) {
                    Resolved::Missing | Resolved::Def { rest: 1.., .. } => {}
                    meaning @ Resolved::Outside(..) => outside = Some(bind(meaning, declaration)),
                    meaning => return Some(bind(meaning, declaration)),
                }
            }
        }
        let mut hidden = members.iter().filter(|def| def.kind == Kind::Invocation && self.is_enabled(**def)).peekable();
        let is_unread = scope.kind == Kind::Unseen || (Self::is_in_own_file(scope) && self.file_of(scope).is_none());
        let mut doubt = (is_unread || hidden.peek().is_some()).then(|| unseen(true));
        if hidden.any(|&invocation| Self::defines_visibly(invocation, name)) {
            return Some(unseen(false));
        }
        // An import from outside may lack this namespace. If a glob has the name there too, nothing is known.
        for declaration in declarations.filter(|def| def.text().contains('*')) {
            for import in self.imports.of(declaration).iter().filter(|import| import.binds.is_none()) {
                match self.glob(declaration, &import.path, name, namespace).filter(|_| self.is_enabled(declaration)) {
                    Some(found) if found.doubtful => doubt = doubt.or(Some(found)),
                    Some(found) if outside.is_some() => {
                        return outside
                            .filter(|it| {
                                matches!(it.meaning, Resolved::Outside(Origin::Std, _)) || it.meaning == found.meaning
                            })
                            .or(Some(unseen(false)));
                    }
                    Some(found) => return Some(found),
                    None => {}
                }
            }
        }
        outside.or(doubt)
    }

    fn glob(&self, declaration: Def<'a>, path: &[String], name: &str, namespace: Namespace) -> Option<Binding<'a>> {
        let reach = self.reach(declaration, declaration.visibility());
        let outside = |origin, prefix: &[String]| Binding {
            meaning: Resolved::Outside(origin, [prefix, &[name.to_owned()]].concat()),
            reach,
            doubtful: true,
        };
        if path.first().is_some_and(|first| first == name) && namespace == Namespace::Type {
            return None;
        }
        match self.resolve_segments(declaration, path, Namespace::Type) {
            Resolved::Def { def, guessed, .. } => match self.binding(def, name, namespace) {
                Some(mut found) => {
                    if let Resolved::Def { guessed: inner, .. } = &mut found.meaning {
                        *inner |= guessed;
                    }
                    let narrower = if Self::can_see(found.reach, reach) { found.reach } else { reach };
                    Self::can_see(declaration, found.reach).then_some(Binding { reach: narrower, ..found })
                }
                None => (def.is_library() && def.kind == Kind::Module && def.name != "amortised")
                    .then(|| outside(Origin::Std, &[])),
            },
            Resolved::Outside(origin, prefix) => Some(outside(origin, &prefix)),
            Resolved::Missing => None,
        }
    }

    /// The module throughout which something that is declared in `holder` is visible.
    pub fn reach(&self, holder: Def<'a>, visibility: Option<&Visibility>) -> Def<'a> {
        let module = holder.parent.unwrap_or(holder).module();
        match visibility {
            Some(Visibility::Inherited) if !holder.is_library() => module,
            Some(Visibility::Restricted(only)) => match self.follow(module, &segments(&only.path), Namespace::Type) {
                Resolved::Def { def, .. } => def,
                _ => self.root(),
            },
            _ => self.root(),
        }
    }

    pub fn can_see(from: Def<'a>, reach: Def<'a>) -> bool {
        from.is_library() || from.ancestors().any(|around| around == reach)
    }

    /// The names that imports give to something of this name, itself included.
    pub fn aliases(&self, name: &str) -> Vec<String> {
        let mut names = vec![name.to_owned()];
        for next in 0.. {
            let Some(name) = names.get(next).cloned() else { break };
            for &declaration in self.named(&name).iter().filter(|def| def.kind == Kind::Use) {
                for import in self.imports.of(declaration).iter().filter(|import| import.path.last() == Some(&name)) {
                    names.push_all(import.binds.clone().filter(|bound| !names.contains(bound)));
                }
            }
        }
        names
    }

    /// Whether a trait's methods can be called here. Nothing is known if a scope around is not read.
    pub fn has_in_scope(&self, scope: Def<'a>, wanted: Def<'a>) -> Option<bool> {
        if scope.is_library() || (wanted.is_library() && PRELUDE.has(wanted.name())) {
            return Some(true);
        }
        let names = self.aliases(wanted.name()).into_iter().flat_map(|name| [format!("_{name}"), name]).collect_vec();
        let (module, mut known) = (scope.module(), Some(false));
        for around in scope.ancestors() {
            let implemented = around
                .implementation()
                .and_then(|it| it.trait_.as_ref())
                .map(|it| self.resolve(around, &it.1, Namespace::Type));
            if around == wanted || implemented == Some(exactly(wanted)) {
                return Some(true);
            }
            let here = names.iter().filter(|_| around.kind == Kind::Block || around == module);
            for found in here.filter_map(|name| self.binding(around, name, Namespace::Type)) {
                match found.meaning {
                    Resolved::Def { def, .. } if def == wanted => return Some(true),
                    Resolved::Outside(origin, _) if origin == Origin::Unseen || wanted.is_library() => known = None,
                    _ => {}
                }
            }
            if around == module {
                break;
            }
        }
        known
    }
}

pub const SCALARS: [&str; 15] =
    ["u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize", "char", "f32", "f64"];

fn is_scalar(name: &str) -> bool {
    SCALARS.contains(&name)
}
