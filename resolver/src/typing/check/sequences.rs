//! Iteration over a few trees: those of an array or an `Option`, through `flatten`, `chain` and `rev`. A `for` can also
//! go over two sides.
//!
//! Each place in such a sequence becomes a variable that holds an `Option` of an item, and each gets a round of its own.

use super::{Checked, Checker, node, unwrapped};
use crate::collections::{CollectVec, PushAll};
use crate::limits;
use crate::source::{Site, name};
use crate::typing::body::{Expr, ExprKind};
use crate::typing::{Head, Ty, Types};

pub(super) struct Sequence<'a> {
    /// The statements that fill the places.
    pub setup: Vec<Expr<'a>>,
    pub places: Vec<Expr<'a>>,
    pub item: Ty<'a>,
}

/// What a `for` goes over.
pub(super) enum Source<'a> {
    Few(Sequence<'a>),
    Value(Expr<'a>),
}

/// Each with its number of arguments.
const METHODS: [(&str, usize); 6] =
    [("iter", 0), ("iter_mut", 0), ("into_iter", 0), ("flatten", 0), ("rev", 0), ("chain", 1)];

pub(super) const MIXED: &str = "an iterator over trees that is not followed; write a `for` over an array or an `Option`, with no more than `flatten`, `chain` and `rev`";

/// The call, if it is of one of those methods.
pub(super) fn step(expr: &syn::Expr) -> Option<&syn::ExprMethodCall> {
    let syn::Expr::MethodCall(call) = unwrapped(expr) else { return None };
    (call.attrs.is_empty() && METHODS.contains(&(&*name(&call.method), call.args.len()))).then_some(call)
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn source(&mut self, written: &'a syn::Expr) -> Checked<'a, Source<'a>> {
        match self.adapted(written)? {
            Source::Value(value) if self.is_few(value.ty)? => self.spread(value).map(Source::Few),
            Source::Value(value) if is_pair(&value) => {
                let mut few = Sequence { setup: Vec::new(), places: Vec::new(), item: value.ty };
                if let ExprKind::Build(_, elements, _) = *value.kind {
                    elements.into_iter().for_each(|(_, element)| self.keep(&mut few, some(self.types, element)));
                }
                Ok(Source::Few(few))
            }
            source => Ok(source),
        }
    }

    pub(super) fn adapted(&mut self, written: &'a syn::Expr) -> Checked<'a, Source<'a>> {
        let (site, mut calls, mut base) = (self.site(written), Vec::new(), written);
        while let Some(call) = step(base).filter(|_| calls.len() < limits::BRACKETS) {
            calls.push((call, self.site(unwrapped(base))));
            base = &call.receiver;
        }
        let mut source = Source::Value(self.expr(base, None)?);
        for (call, at) in calls.into_iter().rev() {
            let word = name(&call.method);
            source = match source {
                Source::Value(value) if self.starts_sequence(&word, value.ty)? => {
                    let collection = match &*word {
                        "into_iter" => value,
                        _ => {
                            let references = std::iter::successors(Some(self.resolve(value.ty)), referent).count() - 1;
                            let place = self.dereference_times(value, references)?;
                            self.borrow(word == "iter_mut", place)
                        }
                    };
                    Source::Few(self.spread(collection)?)
                }
                Source::Value(value) => Source::Value(self.method_of(value, call, None, at)?),
                Source::Few(_) if self.has_rival(&word) => return Err(site.unsupported(MIXED)),
                Source::Few(few) => Source::Few(self.adapt(few, &word, call.args.first(), at)?),
            };
        }
        Ok(source)
    }

    /// Whether it is a short array or an `Option` with trees in it, or a reference to one.
    fn is_few(&mut self, ty: Ty<'a>) -> Checked<'a, bool> {
        let ty = self.known(ty).map(|ty| self.resolve(ty))?;
        let collection = referent(&ty).unwrap_or(ty);
        Ok(self.types.holds_trees(ty)
            && (collection.is("Option") || matches!(collection.head, Head::Array(Some(1..=limits::TREES)))))
    }

    fn starts_sequence(&mut self, method: &str, ty: Ty<'a>) -> Checked<'a, bool> {
        let ty = self.known(ty).map(|ty| self.resolve(ty))?;
        let starts = match method {
            "iter" | "iter_mut" => self.is_few(std::iter::successors(Some(ty), referent).last().unwrap_or(ty))?,
            // Older editions borrow an array for it.
            "into_iter" => {
                self.is_few(ty)? && (self.types.source.edition() >= 2021 || !matches!(ty.head, Head::Array(_)))
            }
            _ => false,
        };
        Ok(starts && !self.has_rival(method))
    }

    fn adapt(
        &mut self,
        mut few: Sequence<'a>,
        method: &str,
        argument: Option<&'a syn::Expr>,
        site: Site<'a>,
    ) -> Checked<'a, Sequence<'a>> {
        match (method, argument) {
            ("into_iter", _) => {}
            ("rev", _) => few.places.reverse(),
            ("flatten", _) => {
                let (helper, inner) = self.flattener(few.item).ok_or_else(|| site.unsupported(MIXED))?;
                for place in std::mem::take(&mut few.places) {
                    let flat = self.call_library(helper, inner, place, site)?;
                    self.keep(&mut few, flat);
                }
            }
            (_, Some(other)) => {
                let Source::Few(other) = self.source(other)? else { return Err(site.unsupported(MIXED)) };
                self.unify(other.item, few.item, site)?;
                few.setup.push_all(other.setup);
                few.places.push_all(other.places);
            }
            _ => return Err(site.unsupported(MIXED)),
        }
        if few.places.len() > limits::TREES { Err(site.limit(limits::Limit::Lowering)) } else { Ok(few) }
    }

    /// The library's function from an `Option` of this item to an `Option` of what is in it, with its generic argument.
    fn flattener(&self, item: Ty<'a>) -> Option<(&'static str, Ty<'a>)> {
        let item = self.resolve(item);
        let option = Some(referent(&item).unwrap_or(item)).filter(|it| it.is("Option"))?;
        let helper = match item.head {
            Head::Ref(false) => "flatten_shared",
            Head::Ref(true) => "flatten_lent",
            _ => "flatten_owned",
        };
        Some((helper, option.args[0]))
    }

    fn call_library(&mut self, function: &str, argument: Ty<'a>, value: Expr<'a>, site: Site<'a>) -> Checked<'a> {
        self.call_def((self.types.source.standard(function), vec![argument]), vec![value], None, None, site)
    }

    /// Adds a place, whose value is an `Option` of an item.
    fn keep(&mut self, few: &mut Sequence<'a>, value: Expr<'a>) {
        let (site, ty) = (value.site, self.resolve(value.ty));
        let (variable, place) = self.temporary(ty, site);
        few.setup.push(node(ExprKind::Let(variable, Some(value), None), self.types.unit(), site));
        few.places.push(place());
        few.item = ty.args[0];
    }

    /// The items of a value that [`Self::is_few`].
    fn spread(&mut self, collection: Expr<'a>) -> Checked<'a, Sequence<'a>> {
        let collection = self.coerce_to_itself(collection)?;
        let (types, ty, site) = (self.types, self.resolve(collection.ty), collection.site);
        let (variable, whole) = self.temporary(ty, site);
        let setup = vec![node(ExprKind::Let(variable, Some(collection), None), types.unit(), site)];
        let (mut few, array) = (Sequence { setup, places: Vec::new(), item: ty }, referent(&ty).unwrap_or(ty));
        let Head::Array(Some(length)) = array.head else {
            self.keep(&mut few, some(types, whole()));
            return self.adapt(few, "flatten", None, site);
        };
        let element = |index: usize| match ty.head {
            Head::Ref(mutable) => {
                let array = node(ExprKind::Deref(whole()), array, site);
                self.borrow(mutable, node(ExprKind::Field(array, index), ty.args[0].args[0], site))
            }
            _ => node(ExprKind::Field(whole(), index), array.args[0], site),
        };
        for item in (0..length).map(element).collect_vec() {
            self.keep(&mut few, some(types, item));
        }
        Ok(few)
    }
}

fn some<'a>(types: &Types<'a>, item: Expr<'a>) -> Expr<'a> {
    let (ty, site) = (types.standard("Option", vec![item.ty]), item.site);
    node(ExprKind::Build(1, vec![(0, item)], None), ty, site)
}

/// Whether it is written like `[Side::Left, Side::Right]`, `[false, true]` or `[0, 1]`.
fn is_pair(value: &Expr) -> bool {
    let is_plain = |element: &Expr| match &*element.kind {
        ExprKind::Build(_, fields, None) => fields.is_empty(),
        kind => matches!(kind, ExprKind::Number(_)),
    };
    value.ty.head == Head::Array(Some(2))
        && matches!(&*value.kind, ExprKind::Build(_, elements, _) if elements.iter().all(|it| is_plain(&it.1)))
}

fn referent<'a>(ty: &Ty<'a>) -> Option<Ty<'a>> {
    matches!(ty.head, Head::Ref(_)).then(|| ty.args[0])
}
