//! Writes typing's types and callees as rustc would.

use crate::term::{ANY, AS, CRATE, FOREIGN, LIBRARY, Term};
use amortised_analysis::source::{Def, Kind, name};
use amortised_analysis::typing::{Head, Ty, Types};
use syn::GenericParam;

#[derive(Clone, Copy)]
pub struct Speller<'t, 'a>(pub &'t Types<'a>);

/// The names of a definition's generic parameters, apart from each `impl Trait`.
fn parameters(def: Def) -> Vec<String> {
    let mut names = def.owner().map(parameters).unwrap_or_default();
    names.extend((def.kind == Kind::Trait).then(|| "Self".to_owned()));
    names.extend(def.generics().into_iter().flat_map(|it| &it.params).filter_map(|parameter| match parameter {
        GenericParam::Type(syn::TypeParam { ident, .. }) | GenericParam::Const(syn::ConstParam { ident, .. }) => {
            Some(name(ident))
        }
        GenericParam::Lifetime(_) => None,
    }));
    names
}

impl<'a> Speller<'_, 'a> {
    fn all(self, types: &[Ty<'a>]) -> Vec<Term> {
        types.iter().map(|&ty| self.ty(ty)).collect()
    }

    pub fn ty(self, ty: Ty<'a>) -> Term {
        let around = |name| Term::new(name, self.all(ty.args()));
        match ty.head {
            _ if ty.is("bool") => Term::word("bool"),
            Head::Adt(def) | Head::Assoc(def) => self.path(def, ty.args()),
            Head::Function(def) => Term::new("item", [self.callee(def, ty.args())]),
            Head::Tuple => around("()"),
            Head::Pointer => around("fn"),
            Head::Ref(mutable) => around(if mutable { "&mut" } else { "&" }),
            Head::Array(length) => {
                Term::new("[;]", [self.ty(ty.args[0]), Term::word(&length.map_or(ANY.to_owned(), |it| it.to_string()))])
            }
            Head::Scalar(name) => Term::word(name),
            Head::Const(value) => Term::word(&value.to_string()),
            Head::Param(owner, index) => Term::word(parameters(owner).get(index).map_or("impl", String::as_str)),
            Head::Never => Term::leaf("!"),
            Head::Closure(..) => Term::leaf("closure"),
            _ if self.0.holds_trees(ty) => Term::leaf(ANY),
            Head::Foreign(_) | Head::Imported(_) | Head::Unknown(_) | Head::Var(_) => Term::leaf(FOREIGN),
        }
    }

    /// A trait's method is spelt by the header of the impl that typing selects, so that a wrong impl shows.
    pub fn callee(self, def: Def<'a>, args: &[Ty<'a>]) -> Term {
        match self.0.resolve(def, args) {
            Ok((found, args)) if !found.is_library() => self.path(found, &args),
            _ => self.path(def, args),
        }
    }

    fn of_trait(self, def: Def<'a>, args: &[Ty<'a>]) -> Term {
        Term::new(AS, [self.ty(args[0]), self.path(def, &args[1..])])
    }

    pub fn path(self, def: Def<'a>, args: &[Ty<'a>]) -> Term {
        let types = self.0;
        let Some(parent) = def.ancestors().skip(1).find(|it| it.kind != Kind::Block) else { return Term::leaf(CRATE) };
        let inherited = match parent.kind {
            Kind::Impl | Kind::Trait | Kind::Enum => types.identity(parent).len(),
            _ => 0,
        };
        let (outer, own) = args.split_at(inherited.min(args.len()));
        let instantiated = |ty| types.instantiate(ty, outer);
        let before = match parent.kind {
            Kind::Trait => self.of_trait(parent, outer),
            Kind::Impl => match types.implemented(parent).map(|it| it.map(instantiated)) {
                Some(header) => header.def.map_or(Term::leaf(ANY), |def| self.of_trait(def, &header.args)),
                None => self.ty(instantiated(types.declared(parent))),
            },
            Kind::Module if def.is_library() => Term::leaf(LIBRARY),
            Kind::Function if parent.owner().is_some() => Term::leaf(ANY).child(parent.name(), []),
            _ => self.path(parent, outer),
        };
        before.child(def.name(), self.all(own))
    }
}
