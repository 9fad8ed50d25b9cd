//! Patterns, with the dereferences of Rust's default binding modes written out.

use super::paths::Named;
use super::{Checked, Checker};
use crate::collections::{CollectVec, PushAll};
use crate::limits::{self, Limit};
use crate::source::names::{Namespace, Origin, Resolved};
use crate::source::walk::Node;
use crate::source::{Kind, Site, name, stamped_name};
use crate::typing::body::{ExprKind, LocalId, Pattern, PatternKind};
use crate::typing::claims::Claim;
use crate::typing::{Head, Ty};
use syn::Pat;

/// The variables that a pattern has bound so far. The alternatives of an or-pattern share theirs.
type Bound<'a> = Vec<(&'a syn::Ident, LocalId)>;

/// A subpattern's field: by its name, or by its position counted from the front or from the back.
enum Field<'a> {
    Named(&'a syn::Member),
    Front(usize),
    Back(usize),
}

fn positional<'a>(elements: impl IntoIterator<Item = &'a Pat>) -> Vec<(Field<'a>, &'a Pat)> {
    let elements = elements.into_iter().collect_vec();
    let rest = elements.iter().position(|element| matches!(element, Pat::Rest(_))).unwrap_or(usize::MAX);
    let field = |index| if index < rest { Field::Front(index) } else { Field::Back(elements.len() - index) };
    elements
        .iter()
        .enumerate()
        .filter(|(index, _)| *index != rest)
        .map(|(index, element)| (field(index), *element))
        .collect_vec()
}

pub fn has_ref_binding(pattern: &Pat) -> bool {
    fn search(node: Node, found: &mut bool) {
        *found |= matches!(node, Node::Pat(Pat::Ident(binder)) if binder.by_ref.is_some());
        node.parts(&mut |part| search(part, found));
    }
    let mut found = false;
    search(Node::Pat(pattern), &mut found);
    found
}

impl<'a> Checker<'_, 'a> {
    /// Brings the pattern's variables into scope.
    pub(super) fn pattern(&mut self, pattern: &'a Pat, ty: Ty<'a>) -> Checked<'a, Pattern<'a>> {
        let mut bound = Bound::new();
        let typed = self.subpattern(pattern, ty, None, &mut bound)?;
        for (ident, local) in bound {
            self.variables.declare(ident, local);
        }
        Ok(typed)
    }

    /// `mode` is set behind a reference, and true if that is a `&mut`.
    fn subpattern(
        &mut self,
        pattern: &'a Pat,
        ty: Ty<'a>,
        mode: Option<bool>,
        bound: &mut Bound<'a>,
    ) -> Checked<'a, Pattern<'a>> {
        let site = self.site(pattern);
        if self.depth >= limits::DEPTH {
            return Err(site.limit(Limit::Nesting));
        }
        self.depth += 1;
        let kind = self.pattern_kind(pattern, ty, mode, bound, site);
        self.depth -= 1;
        Ok(Pattern { kind: Box::new(kind?), ty, site })
    }

    fn pattern_kind(
        &mut self,
        pattern: &'a Pat,
        ty: Ty<'a>,
        mode: Option<bool>,
        bound: &mut Bound<'a>,
        site: Site<'a>,
    ) -> Checked<'a, PatternKind<'a>> {
        let types = self.types;
        match pattern {
            Pat::Wild(_) | Pat::Rest(_) => return Ok(PatternKind::Wild),
            Pat::Paren(syn::PatParen { pat, .. }) | Pat::Type(syn::PatType { pat, .. }) => {
                return self.pattern_kind(pat, ty, mode, bound, site);
            }
            Pat::Or(or) => {
                return or
                    .cases
                    .iter()
                    .map(|case| self.subpattern(case, ty, mode, bound))
                    .try_collect_vec()
                    .map(PatternKind::Or);
            }
            Pat::Ident(binder) if self.is_binding(binder) => return self.bind(binder, ty, mode, bound, site),
            Pat::Macro(call) => {
                let expansion = self.rules(&call.mac).and_then(|rules| types.source.expand_pattern(rules, &call.mac));
                let expansion =
                    expansion.ok_or_else(|| site.unsupported("a pattern written by this macro; write it out"))?;
                let outer = self.expanding.replace(site);
                let typed = self.subpattern(expansion, ty, mode, bound);
                self.expanding = outer;
                return Ok(*typed?.kind);
            }
            _ => {}
        }
        if self.table.is_open(ty) {
            self.solve()?;
        }
        let found = self.table.shallow(ty);
        match (pattern, found.head) {
            (Pat::Reference(reference), Head::Ref(_) | Head::Var(_)) => {
                let target = self.fresh();
                self.unify(types.reference(reference.mutability.is_some(), target), ty, site)?;
                Ok(PatternKind::Deref(self.subpattern(&reference.pat, target, None, bound)?))
            }
            (Pat::Reference(reference), _) => self.opaque(ty, &[&reference.pat], bound, site),
            (_, Head::Ref(mutable)) => Ok(PatternKind::Deref(self.subpattern(
                pattern,
                found.args[0],
                Some(mutable && mode != Some(false)),
                bound,
            )?)),
            _ => self.structural(pattern, found, mode, bound, site),
        }
    }

    fn structural(
        &mut self,
        pattern: &'a Pat,
        ty: Ty<'a>,
        mode: Option<bool>,
        bound: &mut Bound<'a>,
        site: Site<'a>,
    ) -> Checked<'a, PatternKind<'a>> {
        let types = self.types;
        let (named, fields) = match pattern {
            Pat::Lit(literal) => match self.literal(&literal.lit, site) {
                value if ty.foreign().is_some() => (Named::Other(value.ty), Vec::new()),
                value => match *value.kind {
                    ExprKind::Build(variant, ..) => (Named::Variant(value.ty, variant), Vec::new()),
                    ExprKind::Number(number) => {
                        return self.unify(value.ty, ty, site).map(|_| PatternKind::Number(number));
                    }
                    _ => (Named::Other(value.ty), Vec::new()),
                },
            },
            Pat::Ident(constant) => {
                (self.constructor(None, types.source.path_of(constant.ident.clone()), false, site)?, Vec::new())
            }
            Pat::Path(path) => (self.constructor(path.qself.as_ref(), &path.path, false, site)?, Vec::new()),
            Pat::TupleStruct(tuple) => {
                (self.constructor(tuple.qself.as_ref(), &tuple.path, false, site)?, positional(&tuple.elems))
            }
            Pat::Struct(named) => {
                let mut fields = Vec::new();
                for field in &named.fields {
                    fields.push_all(
                        self.is_compiled(&field.attrs)?.then_some((Field::Named(&field.member), &*field.pat)),
                    );
                }
                (self.constructor(named.qself.as_ref(), &named.path, true, site)?, fields)
            }
            Pat::Tuple(tuple) => {
                let own = if ty.head == Head::Tuple {
                    ty
                } else {
                    types.ty(Head::Tuple, self.table.fresh_all(types, tuple.elems.len()))
                };
                (Named::Variant(own, 0), positional(&tuple.elems))
            }
            Pat::Slice(slice) => {
                let is_fixed = matches!(ty.head, Head::Array(Some(_))) && types.holds_trees(self.resolve(ty));
                let binds_rest = slice.elems.iter().any(|it| matches!(it, Pat::Ident(syn::PatIdent { subpat: Some((_, rest)), .. }) if matches!(**rest, Pat::Rest(_))));
                (
                    if is_fixed && !binds_rest { Named::Variant(ty, 0) } else { Named::Other(ty) },
                    positional(&slice.elems),
                )
            }
            Pat::Range(_) | Pat::Const(_) => (Named::Other(ty), Vec::new()),
            _ => return Err(site.unsupported("this kind of pattern; write it out")),
        };
        let (own, variant) = match named {
            Named::Other(own) if fields.is_empty() && own.foreign().is_none() && !types.holds_trees(own) => {
                return self.compared(pattern, ty).map_or_else(|| self.opaque(ty, &[], bound, site), Ok);
            }
            Named::Other(own) => {
                self.unify(own.referent(), ty, site)?;
                return if fields.is_empty() {
                    Ok(PatternKind::Opaque(Vec::new()))
                } else {
                    self.opaque(ty, &fields.iter().map(|it| it.1).collect_vec(), bound, site)
                };
            }
            Named::Variant(own, variant) => (own, variant),
        };
        self.unify(ty, own, site)?;
        if self.table.shallow(ty).head != own.head {
            return self.opaque(ty, &fields.iter().map(|it| it.1).collect_vec(), bound, site);
        }
        let (own, mut typed) = (self.table.shallow(ty), Vec::new());
        let count = own.def().map_or_else(
            || types.fields(own, 0).len(),
            |def| types.declared_fields(types.variants(def)[variant]).len(),
        );
        for (field, inner) in fields {
            let index = match field {
                Field::Named(member) => Some(self.field_index(own, variant, member)?),
                Field::Front(index) => Some(index),
                Field::Back(distance) => count.checked_sub(distance),
            };
            let index =
                index.filter(|&index| index < count).ok_or_else(|| site.ill_typed("a pattern with too many fields"))?;
            let ty = self.field_type(own, variant, index, site);
            typed.push((index, self.subpattern(inner, ty, mode, bound)?));
        }
        Ok(PatternKind::Variant(variant, typed))
    }

    /// A pattern on a value whose parts are not known.
    fn opaque(
        &mut self,
        ty: Ty<'a>,
        parts: &[&'a Pat],
        bound: &mut Bound<'a>,
        site: Site<'a>,
    ) -> Checked<'a, PatternKind<'a>> {
        let ty = self.resolve(ty);
        if self.types.holds_trees(ty) {
            return Err(site.unsupported(self.types.sealed(ty).unwrap_or(
                "a pattern whose name is not known to be a variant of this type; write the variant's own name",
            )));
        }
        self.table.give_up(self.types, ty, Origin::Unseen);
        let part = Some(ty)
            .filter(|it| it.foreign().is_some_and(|it| it.source.is_some()))
            .unwrap_or(self.types.derived(Origin::Std, &[ty]));
        parts
            .iter()
            .map(|pattern| self.subpattern(pattern, part, None, bound))
            .try_collect_vec()
            .map(PatternKind::Opaque)
    }

    /// Where a name cannot be looked up, its case decides, and rustc confirms that.
    fn is_binding(&self, binder: &'a syn::PatIdent) -> bool {
        if binder.by_ref.is_some() || binder.mutability.is_some() || binder.subpat.is_some() {
            return true;
        }
        let word = name(&binder.ident);
        let is_variable =
            match self.types.source.resolve_segments(self.scope, std::slice::from_ref(&word), Namespace::Value) {
                Resolved::Missing => return true,
                Resolved::Def { def, .. } if def.kind != Kind::Function => return false,
                Resolved::Def { guessed: false, .. } => return true,
                _ => !word.starts_with(char::is_uppercase),
            };
        self.types
            .claims
            .add(self.scope, if is_variable { Claim::Variable(&binder.ident) } else { Claim::Constant(&binder.ident) });
        is_variable
    }

    fn bind(
        &mut self,
        binder: &'a syn::PatIdent,
        ty: Ty<'a>,
        mode: Option<bool>,
        bound: &mut Bound<'a>,
        site: Site<'a>,
    ) -> Checked<'a, PatternKind<'a>> {
        let by_reference = if binder.by_ref.is_some() {
            Some(binder.mutability.is_some())
        } else {
            mode.filter(|_| binder.mutability.is_none())
        };
        let own = by_reference.map_or(ty, |mutable| self.types.reference(mutable, ty));
        let is_twin = |it: &&(&syn::Ident, LocalId)| {
            stamped_name(it.0) == stamped_name(&binder.ident)
                && super::variables::is_same_context(self.types.source, it.0, &binder.ident)
        };
        let local = match bound.iter().find(is_twin) {
            Some(&(_, local)) => self.unify(own, self.body.locals[local].ty, site).map(|_| local)?,
            None => {
                let local =
                    self.local(name(&binder.ident), own, binder.mutability.is_some() && binder.by_ref.is_none());
                bound.push((&binder.ident, local));
                local
            }
        };
        let inner = binder.subpat.as_ref().map(|inner| self.subpattern(&inner.1, ty, mode, bound)).transpose()?;
        Ok(PatternKind::Bind(local, by_reference, inner))
    }
}
