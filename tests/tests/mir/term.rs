//! A term is a type or a callee, in a form that both sides are brought to.

use std::fmt;

/// The root of all paths into `std` and `amortised`. Their modules are left out.
pub const LIBRARY: &str = "std";
pub const CRATE: &str = "crate";
/// `<args[0] as args[1]>`.
pub const AS: &str = "as";
/// Matches any type that holds no tree.
pub const FOREIGN: &str = "foreign";
/// Matches anything. Typing takes such a type to hold trees.
pub const ANY: &str = "_";

/// The first argument of a path's segment is the path before it.
#[derive(Clone, PartialEq)]
pub struct Term {
    pub name: String,
    pub args: Vec<Term>,
}

impl Term {
    pub fn new(name: &str, args: impl IntoIterator<Item = Self>) -> Self {
        Self { name: name.to_owned(), args: args.into_iter().collect() }
    }

    pub fn leaf(name: &str) -> Self {
        Self::new(name, [])
    }

    /// A primitive, a generic parameter or a constant, which rustc prints like an item of the crate's root.
    pub fn word(name: &str) -> Self {
        Self::leaf(CRATE).child(name, [])
    }

    pub fn child(self, name: &str, args: impl IntoIterator<Item = Self>) -> Self {
        Self::new(name, [self].into_iter().chain(args))
    }

    pub fn referent(&self) -> &Self {
        if self.name.starts_with('&') { self.args[0].referent() } else { self }
    }

    pub fn is_standard(&self, names: &[&str]) -> bool {
        names.contains(&&*self.name) && self.args.first().is_some_and(|parent| parent.name == LIBRARY)
    }

    /// The `Self` of a method of one of these traits of the library.
    pub fn subject(&self, traits: &[&str]) -> Option<&Self> {
        let owner = self.args.first().filter(|owner| owner.name == AS)?;
        owner.args[1].is_standard(traits).then(|| &owner.args[0])
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let args: Vec<_> = self.args.iter().map(Self::to_string).collect();
        if args.is_empty() { f.write_str(&self.name) } else { write!(f, "{}[{}]", self.name, args.join(", ")) }
    }
}

/// The paths of the structs and enums that hold trees whatever their arguments are.
pub struct Trees(pub Vec<Term>);

impl Trees {
    pub fn are_in(&self, mir: &Term) -> bool {
        let is_named = |tree: &Term| {
            tree.name == mir.name && mir.args.first().is_some_and(|parent| self.agree(&tree.args[0], parent))
        };
        self.0.iter().any(is_named) || mir.args.iter().any(|argument| self.are_in(argument))
    }

    /// Whether what typing says is true of what rustc says.
    pub fn agree(&self, typed: &Term, mir: &Term) -> bool {
        match &*typed.name {
            ANY => true,
            FOREIGN => !self.are_in(mir),
            "{integer}" => matches!(mir.name.strip_prefix(['i', 'u']), Some("8" | "16" | "32" | "64" | "128" | "size")),
            "{float}" => matches!(&*mir.name, "f32" | "f64"),
            "impl" => mir.name == "impl",
            // rustc leaves out a trait's argument that is `Self` by default.
            AS if mir.name == AS && typed.args[1].args.len() == mir.args[1].args.len() + 1 => {
                let mut full = mir.clone();
                full.args[1].args.push(mir.args[0].clone());
                self.agree(typed, &full)
            }
            name => {
                name == mir.name
                    && typed.args.len() == mir.args.len()
                    && typed.args.iter().zip(&mir.args).all(|(typed, mir)| self.agree(typed, mir))
            }
        }
    }
}
