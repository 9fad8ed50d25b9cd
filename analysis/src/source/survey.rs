//! What the syntax of a body shows without evaluating it.

use super::macros::{Known, Macros};
use super::{Source, is_attribute, name, unsupported};
use proc_macro2::{Ident, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use syn::visit::{self, Visit};
use syn::{Attribute, Expr, Item, Macro, UseTree};

/// Attributes that change no code.
const INERT: [&str; 17] = [
    "doc",
    "inline",
    "cold",
    "must_use",
    "track_caller",
    "deprecated",
    "allow",
    "expect",
    "warn",
    "deny",
    "forbid",
    "rustfmt",
    "clippy",
    "repr",
    "non_exhaustive",
    "derive",
    "automatically_derived",
];

/// The first attribute that might remove or rewrite its item. A type may also carry the helpers of derives.
pub fn foreign_attribute(attributes: &[Attribute], on_type: bool) -> Option<&Attribute> {
    attributes.iter().find(|attribute| {
        let first = attribute.path().segments[0].ident.to_string();
        let harmless = match (&attribute.meta, first.as_str()) {
            (syn::Meta::List(list), "cfg_attr") => {
                let tokens: Vec<_> = list.tokens.clone().into_iter().collect();
                let mut parts =
                    tokens.split(|token| matches!(token, TokenTree::Punct(p) if p.as_char() == ',')).skip(1);
                parts.all(|part| {
                    part.first().map(ToString::to_string).is_none_or(|word| INERT.contains(&&*word) || word == "serde")
                })
            }
            (_, word) => INERT.contains(&word) || (on_type && word == "serde"),
        };
        !harmless && !is_attribute(attribute)
    })
}

/// Whether brackets, or chains of operators, go too deep for the parser's and the analysis's recursion.
pub fn too_deep(tokens: TokenStream) -> bool {
    use crate::limits::{BRACKETS, CHAIN};
    let mut pending = vec![(tokens, 0)];
    while let Some((tokens, outer)) = pending.pop() {
        let (mut run, mut after_block) = (0, false);
        for token in tokens {
            let new_statement =
                after_block && matches!(&token, TokenTree::Ident(word) if word != "else" && word != "as");
            after_block =
                matches!(&token, TokenTree::Group(group) if group.delimiter() == proc_macro2::Delimiter::Brace);
            run = match &token {
                TokenTree::Punct(punct) if matches!(punct.as_char(), ';' | ',' | '#') => 0,
                // The parser recurses on each of these, where it loops over a binary operator.
                TokenTree::Punct(punct) if matches!(punct.as_char(), '!' | '*' | '&' | '-' | '<' | '|' | '=') => {
                    run + 3
                }
                _ if new_statement => 0,
                _ => run + 1,
            };
            if outer + run > BRACKETS * CHAIN {
                return true;
            }
            if let TokenTree::Group(group) = token {
                pending.push((group.stream(), outer + run + CHAIN - 1));
            }
        }
    }
    false
}

/// The words in some syntax: its identifiers, what its format strings might capture, and `[]` for a slice type.
#[derive(Default)]
pub struct Words(pub BTreeSet<String>);

impl Words {
    pub fn of(expr: &Expr) -> Self {
        let mut words = Self::default();
        words.visit_expr(expr);
        words
    }

    pub fn of_type(ty: &syn::Type) -> Self {
        let mut words = Self::default();
        words.visit_type(ty);
        words
    }

    pub fn of_item(item: &Item) -> Self {
        let mut words = Self::default();
        words.visit_item(item);
        words
    }

    pub fn captured_by(&mut self, format: &str) {
        for hole in format.replace("{{", "").split('{').skip(1).filter_map(|rest| rest.split('}').next()) {
            self.0.extend(hole.split(|c: char| !c.is_alphanumeric() && c != '_').map(str::to_owned));
        }
    }

    fn tokens(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Ident(ident) => self.visit_ident(&ident),
                TokenTree::Group(group) => self.tokens(group.stream()),
                TokenTree::Literal(literal) => {
                    if let syn::Lit::Str(format) = syn::Lit::new(literal) {
                        self.captured_by(&format.value());
                    }
                }
                TokenTree::Punct(_) => {}
            }
        }
    }
}

impl Visit<'_> for Words {
    fn visit_ident(&mut self, ident: &Ident) {
        self.0.insert(name(ident));
    }
    fn visit_macro(&mut self, mac: &Macro) {
        self.tokens(mac.tokens.clone());
    }
    fn visit_type_slice(&mut self, slice: &syn::TypeSlice) {
        self.0.insert("[]".to_owned());
        self.visit_type(&slice.elem);
    }
    fn visit_type_array(&mut self, array: &syn::TypeArray) {
        self.0.insert("[]".to_owned());
        self.visit_type(&array.elem);
    }
    fn visit_member(&mut self, _: &syn::Member) {}
}

/// Whether some syntax has a bound, a `dyn` or an `impl` of a trait that could give a tree other methods.
pub fn has_foreign_bound(visit: impl FnOnce(&mut Bounds)) -> bool {
    let mut bounds = Bounds(false);
    visit(&mut bounds);
    bounds.0
}

/// Whether evaluating the expression assigns to a variable, or lends one out to be changed.
pub fn may_assign(expr: &Expr) -> bool {
    struct Found(bool);
    impl Visit<'_> for Found {
        fn visit_expr(&mut self, expr: &Expr) {
            self.0 |= matches!(expr, Expr::Assign(_) | Expr::Reference(syn::ExprReference { mutability: Some(_), .. }));
            visit::visit_expr(self, expr);
        }
        fn visit_expr_closure(&mut self, _: &syn::ExprClosure) {}
    }
    let mut found = Found(false);
    found.visit_expr(expr);
    found.0
}

pub struct Bounds(bool);

impl Visit<'_> for Bounds {
    fn visit_trait_bound(&mut self, bound: &syn::TraitBound) {
        let standard =
            ["Sized", "Clone", "Copy", "Debug", "PartialEq", "Eq", "PartialOrd", "Ord", "Fn", "FnMut", "FnOnce"];
        self.0 |= !bound.path.segments.last().is_some_and(|last| standard.iter().any(|name| last.ident == name));
    }
}

#[derive(Default)]
pub struct Survey<'a> {
    pub refusal: Option<syn::Error>,
    pub has_loop: bool,
    /// It has a `tick!` or a `coin!`.
    pub has_cost: bool,
    /// It has only branches, operators and comparisons, so it is surely understood.
    pub is_plain: bool,
    /// The paths and methods that it names.
    pub paths: Vec<&'a syn::Path>,
    pub methods: BTreeSet<String>,
    /// The imports of `Ordering`'s variants in its inner blocks.
    pub inner_imports: Vec<&'a syn::ItemUse>,
    /// The constants that it defines.
    pub constants: Vec<&'a Ident>,
    /// One pattern for each name that it binds.
    pub binders: BTreeMap<String, &'a Ident>,
}

struct Surveyor<'a> {
    survey: Survey<'a>,
    macros: &'a Macros,
    depth: usize,
    variables: Vec<&'a Ident>,
    labels: Vec<&'a Ident>,
}

/// The macro expansion that an identifier comes from. Spans show it in their debug form only.
fn context(ident: &Ident) -> String {
    let shown = format!("{:?}", ident.span());
    shown.split(' ').next().filter(|word| word.starts_with('#')).unwrap_or_default().to_owned()
}

impl<'a> Source<'a> {
    pub fn survey(&'a self, routine: usize) -> Survey<'a> {
        let (index, routine) = (routine, &self.routines[routine]);
        let survey = Survey { is_plain: true, ..Survey::default() };
        let mut surveyor =
            Surveyor { survey, macros: &self.macros, depth: 0, variables: Vec::new(), labels: Vec::new() };
        let signature = routine.signature;
        if let Some(token) = &signature.asyncness {
            surveyor.refuse(token, "an `async` function; annotate a plain function, and call that");
        }
        if let Some(token) = &signature.unsafety {
            surveyor.refuse(token, "an `unsafe` function; the proof relies on safe Rust's ownership");
        }
        // A marked function may be conditional as a whole: its bound is then proved whether it is built or not.
        let attributes = routine.attributes.iter().chain(routine.owner.iter().flat_map(|owner| &owner.attrs));
        let whole = |attribute: &Attribute| routine.mark().is_some() && attribute.path().is_ident("cfg");
        attributes.filter(|attribute| !whole(attribute)).for_each(|attribute| surveyor.visit_attribute(attribute));
        surveyor.visit_signature(signature);
        let is_nested = |name: &str| self.named(name).any(|inner| self.routines[inner].parent == Some(index));
        if let Some((_, &hidden)) =
            surveyor.survey.binders.iter().find(|(name, _)| routine.imports.binds(name) || is_nested(name))
        {
            surveyor.refuse(hidden, "a parameter that an item in the body shadows; rename one");
        }
        if !routine.imports.has_known_globs() {
            surveyor.refuse(
                &signature.ident,
                "a glob import inside an analysed function, which could bring any name; move it out",
            );
        }
        surveyor.visit_block(routine.body);
        let is_variant = |ident: &&Ident| {
            self.types.defs.iter().flat_map(|def| &def.variants).any(|variant| **ident == variant.name)
        };
        if let Some(constant) = surveyor.survey.constants.iter().copied().find(is_variant) {
            surveyor.refuse(constant, "a constant with the name of a variant; rename it");
        }

        let Surveyor { survey, variables, labels, .. } = &surveyor;
        let contexts: BTreeMap<_, _> =
            survey.binders.values().chain(labels).map(|ident| (name(ident), context(ident))).collect();
        if let Some(&twin) = variables
            .iter()
            .chain(labels)
            .find(|ident| contexts.get(&name(ident)).is_some_and(|c| *c != context(ident)))
        {
            surveyor
                .refuse(twin, &format!("two variables named `{twin}` that only macro hygiene tells apart; rename one"));
        }
        surveyor.survey
    }
}

impl Surveyor<'_> {
    fn refuse(&mut self, at: &dyn quote::ToTokens, problem: &str) {
        self.survey.refusal.get_or_insert_with(|| unsupported(at, problem));
    }
}

impl<'a> Visit<'a> for Surveyor<'a> {
    fn visit_attribute(&mut self, attribute: &'a Attribute) {
        if attribute.path().is_ident("cfg") {
            self.refuse(attribute, "`#[cfg]` in analysed code; put it on a whole annotated function or module");
        } else if foreign_attribute(std::slice::from_ref(attribute), false).is_some() {
            self.refuse(attribute, "an attribute that may rewrite analysed code; remove it, or put it above `#[amortised]` on a free function");
        }
    }

    fn visit_block(&mut self, block: &'a syn::Block) {
        self.depth += 1;
        visit::visit_block(self, block);
        self.depth -= 1;
    }

    fn visit_item(&mut self, item: &'a Item) {
        let of_ordering = |mut tree: &UseTree| {
            while let UseTree::Path(path) = tree {
                tree = &path.tree;
                if path.ident == "Ordering" {
                    return matches!(tree, UseTree::Glob(_)) || !quote::quote!(#tree).to_string().contains(" as ");
                }
            }
            false
        };
        match item {
            Item::Fn(_) | Item::Use(_) if self.depth == 1 => {}
            Item::Use(declaration) if of_ordering(&declaration.tree) => self.survey.inner_imports.push(declaration),
            Item::Const(syn::ItemConst { ident, .. }) | Item::Static(syn::ItemStatic { ident, .. })
                if !name(ident).contains(char::is_lowercase) =>
            {
                self.survey.constants.push(ident)
            }
            _ => self.refuse(
                item,
                "this item inside an analysed function, where it could change what a name means; move it out",
            ),
        }
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_) => self.survey.has_loop = true,
            Expr::MethodCall(call) => drop(self.survey.methods.insert(name(&call.method))),
            Expr::Path(path) => {
                self.survey.paths.push(&path.path);
                self.variables.extend(path.path.get_ident());
            }
            _ => {}
        }
        self.survey.is_plain &= match expr {
            Expr::MethodCall(call) => call.method == "cmp",
            Expr::Call(call) => matches!(&*call.func, Expr::Path(callee) if callee.path.is_ident("Some")),
            Expr::Tuple(_) => true,
            Expr::Macro(invocation) => invocation.mac.path.is_ident("matches"),
            Expr::If(_) | Expr::Match(_) | Expr::Block(_) | Expr::Return(_) | Expr::Path(_) | Expr::Lit(_) => true,
            _ => {
                matches!(expr, Expr::Binary(_) | Expr::Unary(_) | Expr::Field(_) | Expr::Reference(_) | Expr::Paren(_))
            }
        };
        visit::visit_expr(self, expr);
    }

    fn visit_pat_ident(&mut self, pattern: &'a syn::PatIdent) {
        if !name(&pattern.ident).starts_with(char::is_uppercase) {
            self.survey.binders.insert(name(&pattern.ident), &pattern.ident);
            self.variables.push(&pattern.ident);
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_label(&mut self, label: &'a syn::Label) {
        self.labels.push(&label.name.ident);
    }

    fn visit_macro(&mut self, mac: &'a Macro) {
        let Some(invocation) = self.macros.get(mac) else {
            let macro_name = mac.path.segments.last().map(|last| name(&last.ident)).unwrap_or_default();
            return self.refuse(mac, &format!("the macro `{macro_name}!`, which could hide a call; write its code out, or move it to a function on keys"));
        };
        self.survey.has_cost |= matches!(invocation.known, Known::Tick | Known::Coin);
        invocation.expressions().for_each(|expr| self.visit_expr(expr));
        invocation.pattern.iter().for_each(|pattern| self.visit_pat(&pattern.0));
    }
}
