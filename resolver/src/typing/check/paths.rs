//! What a path in an expression or a pattern means.

use super::{Checked, Checker, node};
use crate::collections::{CollectVec, PushAll};
use crate::source::names::{Namespace, Origin, Resolved};
use crate::source::{Def, Home, Kind, Site, Syntax, name};
use crate::typing::body::{Callee, ExprKind, Unresolved};
use crate::typing::claims::Claim;
use crate::typing::probe::{Pick, Probe};
use crate::typing::{Foreign, Head, Ty};

pub enum Value<'a> {
    /// A function, a constructor, a constant or a static, with its generic arguments.
    Def(Def<'a>, Vec<Ty<'a>>),
    /// A const parameter.
    Parameter(Ty<'a>),
    /// A free function that cannot be read, by its number.
    Function(usize, Unresolved<'a>),
    Foreign(Unresolved<'a>),
}

pub enum Named<'a> {
    Variant(Ty<'a>, usize),
    /// A constant, or a constructor from outside. This is its type, as far as that is known.
    Other(Ty<'a>),
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn variable(&self, path: &'a syn::ExprPath) -> Checked<'a, Option<usize>> {
        let Some(ident) = path.path.get_ident().filter(|_| path.qself.is_none()) else { return Ok(None) };
        self.variables.find(self.types.source, ident).map_err(|()| {
            self.site(path).unsupported(format!("two names `{ident}` that only macro hygiene tells apart; rename one"))
        })
    }

    pub(super) fn path(&mut self, path: &'a syn::ExprPath, site: Site<'a>) -> Checked<'a> {
        if let Some(local) = self.variable(path)? {
            return Ok(node(ExprKind::Local(local), self.body.locals[local].ty, site));
        }
        let value = self.value(path.qself.as_ref(), &path.path, Namespace::Value, site)?;
        self.use_value(value, &path.path, site)
    }

    pub(super) fn use_value(&mut self, value: Value<'a>, path: &'a syn::Path, site: Site<'a>) -> Checked<'a> {
        let types = self.types;
        let (def, args) = match value {
            Value::Def(def, args) => (def, args),
            Value::Parameter(parameter) => {
                let declared = self.def.ancestors().take(2).filter_map(Def::generics).flat_map(|it| it.const_params());
                let declared = { declared }.find(|it| name(&it.ident) == name(&path.segments[0].ident));
                let ty = declared.map_or(types.unnamed(Origin::Std), |it| self.written(&it.ty));
                return Ok(node(ExprKind::Constant(parameter), ty, site));
            }
            Value::Function(function, _) if types.outside.summary(function).is_some() => {
                let interface = types.interface(function).ok_or_else(|| site.unsupported("a function whose types, or whose call of `seed`, only its own crate or module knows; put both functions in one"))?;
                let args = self.table.fresh_all(types, interface.generics);
                return Ok(node(ExprKind::Unknown, types.ty(Head::Imported(function), args), site));
            }
            Value::Function(function, unresolved) => {
                let ty = types.plain(Head::Foreign(Foreign {
                    name: "",
                    origin: unresolved.origin.unwrap_or(Origin::Unseen),
                    source: Some(function),
                }));
                if unresolved.mentions.iter().any(|&it| types.holds_trees(self.resolve(it))) {
                    return Err(types.outside.needs(function, site));
                }
                types.claims.add(self.scope, Claim::Unannotated(function));
                return Ok(node(
                    ExprKind::Call(Callee::Foreign(Unresolved { is_constant: true, ..unresolved }), Vec::new()),
                    ty,
                    site,
                ));
            }
            Value::Foreign(unresolved) => {
                return self.foreign_call(Unresolved { is_constant: true, ..unresolved }, Vec::new(), Vec::new(), site);
            }
        };
        let output = self.instantiate(def, &args, site).output;
        Ok(match def.kind {
            Kind::Const => node(ExprKind::Call(Callee::Def { def, args, written: false }, Vec::new()), output, site),
            Kind::Static if types.holds_trees(output) => {
                return Err(site.unsupported("a tree in a `static`, whose size is unknown; pass it as a parameter"));
            }
            Kind::Static if types.hides_cost(def) => return Err(site.unsupported(crate::typing::outside::HIDES_COST)),
            Kind::Static => {
                let number = match def.constant() {
                    Some((_, Some(syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. })))) => {
                        number.base10_parse().ok()
                    }
                    _ => None,
                };
                let is_fixed = matches!(def.syntax(), Syntax::Item(syn::Item::Static(it)) if matches!(it.mutability, syn::StaticMutability::None));
                node(
                    number.filter(|_| is_fixed && output.is_integer()).map_or(ExprKind::Unknown, ExprKind::Number),
                    output,
                    site,
                )
            }
            _ if matches!(def.fields(), Some(syn::Fields::Unit)) => {
                node(ExprKind::Build(self.variant_of(def), Vec::new(), None), output, site)
            }
            _ => node(ExprKind::Unknown, types.ty(Head::Function(def), args), site),
        })
    }

    pub(super) fn variant_of(&self, def: Def<'a>) -> usize {
        def.parent
            .filter(|_| def.kind == Kind::Variant)
            .and_then(|owner| self.types.variants(owner).iter().position(|&it| it == def))
            .unwrap_or(0)
    }

    /// A path in a pattern or a struct's literal. A `braced` one is followed by `{ fields }`.
    pub(super) fn constructor(
        &mut self,
        qself: Option<&'a syn::QSelf>,
        path: &'a syn::Path,
        braced: bool,
        site: Site<'a>,
    ) -> Checked<'a, Named<'a>> {
        let types = self.types;
        Ok(match self.value(qself, path, if braced { Namespace::Type } else { Namespace::Value }, site)? {
            Value::Def(def, args) if def.fields().is_some() => {
                let adt = def.parent.filter(|_| def.kind == Kind::Variant).unwrap_or(def);
                if let Some(attribute) =
                    types.source.rewriter(adt).filter(|_| types.holds_trees(types.plain(Head::Adt(adt))))
                {
                    return Err(site.unsupported(format!(
                        "`{}` is defined under an attribute macro, `{attribute}`, which may change it",
                        adt.name
                    )));
                }
                Named::Variant(types.ty(Head::Adt(adt), args), self.variant_of(def))
            }
            Value::Def(def, args) => Named::Other(self.instantiate(def, &args, site).output),
            Value::Parameter(_) => Named::Other(types.unnamed(Origin::Std)),
            Value::Function(_, unresolved) | Value::Foreign(unresolved) => {
                match unresolved.mentions.iter().find(|&&it| types.holds_trees(self.resolve(it))) {
                    Some(&sealed) => Named::Other(sealed),
                    None => Named::Other(types.derived(unresolved.origin.unwrap_or(Origin::Std), &unresolved.mentions)),
                }
            }
        })
    }

    /// `owner`'s generic arguments, and then those written on the last segment.
    pub(super) fn with_own_arguments(
        &mut self,
        def: Def<'a>,
        mut args: Vec<Ty<'a>>,
        written: Vec<Ty<'a>>,
        site: Site<'a>,
    ) -> Vec<Ty<'a>> {
        args.push_all(written);
        let args = self.reader().complete(def, args, true);
        args.into_iter().map(|argument| self.normalise(argument, site)).collect_vec()
    }

    pub(super) fn value(
        &mut self,
        qself: Option<&'a syn::QSelf>,
        path: &'a syn::Path,
        namespace: Namespace,
        site: Site<'a>,
    ) -> Checked<'a, Value<'a>> {
        let (types, count) = (self.types, path.segments.len());
        let (last, first) = (&path.segments[count - 1], name(&path.segments[0].ident));
        let written = self.reader().of_segment(last);
        let (mut subject, passed) =
            match (qself, self.reader().parameter(&first).filter(|_| path.leading_colon.is_none())) {
                (Some(qself), _) if qself.position > 0 && qself.position + 1 == count => {
                    let subject = self.written(&qself.ty);
                    let predicate = self.reader().qualifier(subject, path, qself.position, true);
                    return Ok(self.trait_member(predicate.def, predicate.args, last, written, site));
                }
                (Some(qself), _) if qself.position == 0 => (self.written(&qself.ty), 0),
                (Some(_), _) => return Err(site.unsupported("this qualified path; name its type with an alias")),
                (None, Some(parameter)) if count == 1 && first != "Self" => return Ok(Value::Parameter(parameter)),
                (None, Some(parameter)) => (parameter, 1),
                (None, None) => match types.source.resolve(self.scope, path, namespace) {
                    Resolved::Def { def, rest: 0, guessed } if def.kind != Kind::Alias => {
                        return self.item(def, guessed, path, written, site);
                    }
                    Resolved::Def { def, rest: 1, .. } if def.kind == Kind::Trait => {
                        let (subject, resolved) = (self.fresh(), Resolved::Def { def, rest: 0, guessed: false });
                        let predicate =
                            self.reader().applied(subject, &resolved, &path.segments[count.saturating_sub(2)], true);
                        return Ok(self.trait_member(Some(def), predicate.args, last, written, site));
                    }
                    Resolved::Def { def, rest, guessed } if rest < count => {
                        let subject = self.reader().definition(def, &path.segments[count - rest - 1], true);
                        let found = if rest == 1 && guessed {
                            self.member(subject, last, written.clone(), site)?
                        } else {
                            Value::Parameter(subject)
                        };
                        if let Value::Def(member, _) = found {
                            types.claims.add(self.scope, Claim::Path(path, member));
                            return Ok(found);
                        }
                        (subject, count - rest)
                    }
                    Resolved::Outside(origin, resolved) => {
                        match self.reader().foreign(origin, &resolved[..resolved.len() - 1], path) {
                            scalar if matches!(scalar.head, Head::Scalar(_)) && count == 2 => (scalar, 1),
                            _ => return self.outside(origin, &resolved, path),
                        }
                    }
                    _ => return Err(site.ill_typed(format!("the name `{}`, which was not found", name(&last.ident)))),
                },
            };
        for segment in path.segments.iter().take(count - 1).skip(passed) {
            subject = self.reader().associated(subject, &name(&segment.ident));
        }
        let subject = self.normalise(subject, site);
        match subject.def().filter(|_| passed == count) {
            Some(def) => Ok(Value::Def(def, subject.args().to_vec())),
            None => self.member(subject, last, written, site),
        }
    }

    fn item(
        &mut self,
        def: Def<'a>,
        guessed: bool,
        path: &'a syn::Path,
        mut written: Vec<Ty<'a>>,
        site: Site<'a>,
    ) -> Checked<'a, Value<'a>> {
        let source = self.types.source;
        if guessed {
            self.types.claims.add(self.scope, Claim::Path(path, def));
        }
        // An attribute macro runs before the callee's own attribute, whose summary then has the final code.
        if def.kind == Kind::Function
            && def.home() == Home::Crate
            && source.is_marked(def)
            && source.rewriter(def).is_some()
            && site.is_own()
        {
            return self.outside(Origin::Unseen, &path.segments.iter().map(|it| name(&it.ident)).collect_vec(), path);
        }
        if def.kind == Kind::Variant && written.is_empty() && path.segments.len() > 1 {
            written = self.reader().of_segment(&path.segments[path.segments.len() - 2]);
        }
        Ok(Value::Def(def, self.with_own_arguments(def, Vec::new(), written, site)))
    }

    pub(super) fn outside(
        &mut self,
        origin: Origin,
        resolved: &[String],
        path: &'a syn::Path,
    ) -> Checked<'a, Value<'a>> {
        let (types, word) = (self.types, resolved.last().cloned().unwrap_or_default());
        let mut mentions = path.segments.iter().flat_map(|segment| self.reader().of_segment(segment)).collect_vec();
        let leaves = origin == Origin::Unseen && resolved.len() > 2 && ["crate", "super"].contains(&&*resolved[0]);
        if leaves
            && resolved.contains(&types.source.own().name)
            && types.source.named(&word).iter().any(|def| !def.is_library())
        {
            return Err(self.site(path).unsupported("a path that may lead back to this module; write the plain name"));
        }
        if origin == Origin::Std && ["size_of", "align_of"].contains(&&*word) {
            mentions.clear();
        }
        let is_free = origin != Origin::Std && !resolved.iter().any(|segment| segment.starts_with(char::is_uppercase));
        let unresolved = Unresolved {
            name: if is_free { String::new() } else { word },
            origin: Some(origin),
            mentions,
            ..Unresolved::default()
        };
        Ok(if is_free {
            Value::Function(types.outside.number(resolved, path), unresolved)
        } else {
            Value::Foreign(unresolved)
        })
    }

    fn trait_member(
        &mut self,
        owner: Option<Def<'a>>,
        args: Vec<Ty<'a>>,
        last: &'a syn::PathSegment,
        written: Vec<Ty<'a>>,
        site: Site<'a>,
    ) -> Value<'a> {
        let word = name(&last.ident);
        match owner.and_then(|owner| self.types.source.member(owner, &word, |kind| kind != Kind::Alias)) {
            Some(member) => Value::Def(member, self.with_own_arguments(member, args, written, site)),
            None => Value::Foreign(Unresolved {
                name: word,
                origin: Some(Origin::Extern),
                mentions: [args, written].concat(),
                ..Unresolved::default()
            }),
        }
    }

    /// `Type::name`.
    fn member(
        &mut self,
        subject: Ty<'a>,
        last: &'a syn::PathSegment,
        written: Vec<Ty<'a>>,
        site: Site<'a>,
    ) -> Checked<'a, Value<'a>> {
        let (types, word, subject) = (self.types, name(&last.ident), self.known(subject)?);
        let variant = subject
            .def()
            .filter(|def| def.kind == Kind::Enum)
            .and_then(|def| types.source.member(def, &word, |_| true));
        if let Some(variant) = variant {
            return Ok(Value::Def(variant, if written.is_empty() { subject.args().to_vec() } else { written }));
        }
        match (Probe { types, table: &mut self.table, scope: self.scope, name: &word }).associated(subject) {
            Pick::Found(def, args, ()) => {
                self.claim_method(def, &args, &last.ident);
                Ok(Value::Def(def, self.with_own_arguments(def, args, written, site)))
            }
            Pick::Ambiguous if types.holds_trees(self.resolve(subject)) => {
                Err(site.unsupported(super::calls::AMBIGUOUS))
            }
            _ if subject.is_integer() && word == "from" => {
                Ok(Value::Def(types.standard_member("From", "from"), vec![subject, self.fresh()]))
            }
            _ if subject.is_integer() && (word == "max" || word == "min") => {
                Ok(Value::Def(types.standard_member("Ord", &word), vec![subject]))
            }
            _ => Ok(Value::Foreign(Unresolved {
                name: word,
                origin: Some(Origin::Std),
                mentions: [vec![subject], written].concat(),
                ..Unresolved::default()
            })),
        }
    }
}
