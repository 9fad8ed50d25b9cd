//! Expressions by their kind, and those that name or build data.

use super::paths::Named;
use super::{Checked, Checker, by_value, node, unwrapped};
use crate::collections::{CollectVec, PushAll};
use crate::limits::{self, Limit};
use crate::source::names::Origin;
use crate::source::{Site, Source, name};
use crate::typing::body::{Callee, Expr, ExprKind, Pattern, PatternKind, Unresolved};
use crate::typing::infer::Fit;
use crate::typing::ty::FLOAT;
use crate::typing::{Head, Selected, Ty};
use syn::{Lit, Member, UnOp};

pub fn member_name(member: &Member) -> String {
    match member {
        Member::Named(ident) => name(ident),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

pub fn attributes(expr: &syn::Expr) -> &[syn::Attribute] {
    macro_rules! of {
        ($($kind:ident)*) => {
            match expr {
                $(syn::Expr::$kind(expr) => &expr.attrs,)*
                _ => &[],
            }
        };
    }
    let leftmost = match expr {
        syn::Expr::Assign(syn::ExprAssign { left, attrs, .. })
        | syn::Expr::Binary(syn::ExprBinary { left, attrs, .. })
            if attrs.is_empty() =>
        {
            left
        }
        syn::Expr::Cast(cast) if cast.attrs.is_empty() => &cast.expr,
        _ => {
            return of!(Array Assign Binary Block Break Call Cast Closure Const Continue Field ForLoop Group If Index Infer Let Lit
            Loop Macro Match MethodCall Paren Path Range Reference Repeat Return Struct Try Tuple Unary Unsafe While);
        }
    };
    attributes(leftmost)
}

impl<'a> Checker<'_, 'a> {
    /// The expected type is a hint. The caller coerces to it if the language says so.
    pub(super) fn expr(&mut self, expr: &'a syn::Expr, expected: Option<Ty<'a>>) -> Checked<'a> {
        let (expr, site) = (unwrapped(expr), self.site(unwrapped(expr)));
        if self.depth >= limits::DEPTH {
            return Err(site.limit(Limit::Nesting));
        }
        if !attributes(expr).is_empty() && !self.is_compiled(attributes(expr))? {
            return Err(site.unsupported("`#[cfg]` here; put it on a statement, an arm, a field or an item"));
        }
        self.depth += 1;
        let checked = self.by_kind(expr, expected.map(|ty| self.table.shallow(ty)), site);
        self.depth -= 1;
        checked.and_then(|it| {
            if self.resolve(it.ty).size > limits::TYPE_PARTS { Err(site.limit(Limit::Values)) } else { Ok(it) }
        })
    }

    fn by_kind(&mut self, expr: &'a syn::Expr, expected: Option<Ty<'a>>, site: Site<'a>) -> Checked<'a> {
        use syn::Expr as E;
        match expr {
            E::Paren(syn::ExprParen { expr, .. }) | E::Group(syn::ExprGroup { expr, .. }) => self.expr(expr, expected),
            E::Lit(literal) => Ok(self.literal(&literal.lit, site)),
            E::Path(path) => self.path(path, site),
            E::Field(field) => self.field(field, site),
            E::Index(index) => self.index(index, site),
            E::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. }) => self.star(expr, site),
            E::Unary(unary) => self.unary(unary, site),
            E::Binary(binary) => self.binary(binary, site),
            E::Reference(reference) => self.reference(reference, expected, site),
            E::Tuple(tuple) => self.tuple(tuple, expected, site),
            E::Array(array) => self.array(array, expected, site),
            E::Struct(literal) => self.structure(literal, expected, site),
            E::Assign(assign) => self.assignment(assign, site),
            E::Call(call) => self.call(call, expected, site),
            E::MethodCall(call) => self.method_call(call, expected, site),
            E::Closure(closure) => self.closure(closure, expected, site),
            E::Macro(invocation) => self.invocation(&invocation.mac, expected),
            E::Block(block) => self.block(&block.block, block.label.as_ref(), expected),
            E::If(branch) => self.if_else(branch, expected, site),
            E::Match(matching) => self.matching(matching, expected, site),
            E::Let(test) => self.test(test, site),
            E::Loop(_) | E::While(_) => self.looping(expr, expected, site),
            E::ForLoop(each) => self.each(each, site),
            E::Return(_) | E::Break(_) | E::Continue(_) => self.jump(expr, site),
            E::Try(attempt) => self.question_mark(attempt, site),
            _ => self.rest(expr, expected, site),
        }
    }

    fn rest(&mut self, expr: &'a syn::Expr, expected: Option<Ty<'a>>, site: Site<'a>) -> Checked<'a> {
        let types = self.types;
        match expr {
            syn::Expr::Cast(cast) if !matches!(*cast.ty, syn::Type::Ptr(_)) => {
                let (value, ty) = (self.expr(&cast.expr, None)?, self.written(&cast.ty));
                // A cast to `_` may change a number, whatever the type turns out to be.
                let from = self.resolve(value.ty);
                let is_number = matches!(from.head, Head::Scalar(_) | Head::Var(_)) || types.is_flag(from);
                if matches!(ty.head, Head::Scalar(_)) || (ty.is_var() && is_number && !types.holds_trees(from)) {
                    Ok(node(ExprKind::Cast(value), ty, site))
                } else {
                    self.coerce(value, ty).map(by_value)
                }
            }
            syn::Expr::Range(range) => {
                let ends = range.start.iter().chain(&range.end).map(|end| self.expr(end, None)).try_collect_vec()?;
                let item = ends.first().map(|end| end.ty).filter(|&first| {
                    ends.iter().all(|end| self.table.attempt(types, first, end.ty, Fit::Exact).is_some())
                });
                let ty = item.map_or(types.unnamed(Origin::Std), |item| types.named("Range", Origin::Std, vec![item]));
                Ok(node(ExprKind::Call(Callee::Pure, ends), ty, site))
            }
            syn::Expr::Repeat(repeat) => {
                let element = self.expr(&repeat.expr, None)?;
                let ty = types.ty(Head::Array(None), vec![element.ty]);
                Ok(node(ExprKind::Call(Callee::Pure, vec![element]), ty, site))
            }
            syn::Expr::Const(constant) => self.block(&constant.block, None, expected),
            syn::Expr::Cast(_) | syn::Expr::RawAddr(_) => Err(site.unsupported("a raw pointer; use a reference")),
            syn::Expr::Unsafe(block) => Err(self
                .site(&block.unsafe_token)
                .unsupported("`unsafe` code; the proof relies on safe Rust's ownership")),
            syn::Expr::Async(_) | syn::Expr::Await(_) => {
                Err(site.unsupported("`async` code; move it out of the annotated function"))
            }
            _ => Err(site.unsupported("this kind of expression; move it to a function on keys")),
        }
    }

    pub(super) fn literal(&mut self, literal: &Lit, site: Site<'a>) -> Expr<'a> {
        let types = self.types;
        let scalar = |suffix: &str| {
            crate::source::names::SCALARS.iter().find(|it| **it == suffix).map(|it| types.plain(Head::Scalar(it)))
        };
        let ty = match literal {
            Lit::Bool(truth) => return self.truth(truth.value, site),
            Lit::Int(number) => {
                let ty = scalar(number.suffix()).unwrap_or_else(|| self.table.fresh_integer(types));
                let value = number.base10_parse().ok().filter(|_| self.table.is_integer(ty));
                return node(value.map_or(ExprKind::Unknown, ExprKind::Number), ty, site);
            }
            Lit::Float(number) => scalar(number.suffix()).unwrap_or(types.plain(Head::Scalar(FLOAT))),
            Lit::Char(_) => types.plain(Head::Scalar("char")),
            Lit::Byte(_) => types.plain(Head::Scalar("u8")),
            Lit::Str(_) => types.reference(false, types.named("str", Origin::Std, Vec::new())),
            _ => types.unnamed(Origin::Std),
        };
        node(ExprKind::Unknown, ty, site)
    }

    fn reference(
        &mut self,
        reference: &'a syn::ExprReference,
        expected: Option<Ty<'a>>,
        site: Site<'a>,
    ) -> Checked<'a> {
        let hint = expected
            .filter(|it| matches!(it.head, Head::Ref(_)))
            .map(|it| it.args[0])
            .filter(|&it| self.table.shallow(it).foreign().is_none());
        let place = self.expr(&reference.expr, hint)?;
        Ok(Expr { site, ..self.borrow(reference.mutability.is_some(), place) })
    }

    fn star(&mut self, operand: &'a syn::Expr, site: Site<'a>) -> Checked<'a> {
        let place = self.expr(operand, None)?;
        match self.dereference(place)? {
            Ok(target) => Ok(Expr { site, ..target }),
            Err(place) => self.part(place, Ok("*".to_owned()), site),
        }
    }

    /// A part of something whose type has none that is known.
    fn part(&mut self, place: Expr<'a>, part: Result<String, Expr<'a>>, site: Site<'a>) -> Checked<'a> {
        let ty = self.resolve(place.ty);
        match ty.foreign().and_then(|it| it.source) {
            _ if self.types.holds_trees(ty) => Err(site.unsupported(
                self.types
                    .sealed(ty)
                    .unwrap_or("an overloaded `Deref` or `Index` on a tree that could not be read; name the field"),
            )),
            source => {
                self.table.give_up(self.types, ty, Origin::Std);
                Ok(node(
                    ExprKind::Part(place, part),
                    if source.is_some() { ty } else { self.types.derived(Origin::Std, &[ty]) },
                    site,
                ))
            }
        }
    }

    fn field(&mut self, field: &'a syn::ExprField, site: Site<'a>) -> Checked<'a> {
        let (types, word, mut place) = (self.types, member_name(&field.member), self.expr(&field.base, None)?);
        for _ in 0..limits::BRACKETS {
            let ty = self.known(place.ty)?;
            let index = match ty.head {
                Head::Tuple => word.parse().ok().filter(|&index| index < ty.args.len()),
                Head::Adt(def) if def.kind == crate::source::Kind::Struct => {
                    let is_visible =
                        |field: &syn::Field| Source::can_see(self.scope, types.source.reach(def, Some(&field.vis)));
                    types.declared_fields(def).iter().position(|field| field.0 == word && is_visible(field.1))
                }
                _ => None,
            };
            if let Some(index) = index {
                let ty = self.field_type(ty, 0, index, site);
                return Ok(node(ExprKind::Field(place, index), ty, site));
            }
            match self.dereference(place)? {
                Ok(inner) => place = inner,
                Err(last) if ty.def().is_none() || !types.source.is_located() => {
                    return self.part(last, Ok(word), site);
                }
                Err(_) => break,
            }
        }
        Err(site.ill_typed(format!("the field `{word}`, which was not found")))
    }

    pub(super) fn field_type(&mut self, ty: Ty<'a>, variant: usize, field: usize, site: Site<'a>) -> Ty<'a> {
        let Some(def) = ty.def() else { return ty.args[if ty.head == Head::Tuple { field } else { 0 }] };
        let declared = self.types.declared_fields(self.types.variants(def)[variant])[field].2;
        self.normalise(self.types.substitute(declared, ty.args()), site)
    }

    fn index(&mut self, index: &'a syn::ExprIndex, site: Site<'a>) -> Checked<'a> {
        let (types, mut place, position) = (self.types, self.expr(&index.expr, None)?, self.expr(&index.index, None)?);
        for _ in 0..limits::BRACKETS {
            let ty = self.known(place.ty).map(|ty| self.resolve(ty))?;
            let args = [ty, position.ty];
            if matches!(ty.head, Head::Array(_)) && types.holds_trees(ty) {
                self.unify(position.ty, types.plain(Head::Scalar("usize")), site)?;
                return Ok(node(ExprKind::Element(place, position), ty.args[0], site));
            }
            if let Selected::Impl(..) | Selected::Several =
                types.select_in(&mut self.table, types.source.standard("Index"), &args, 0)
            {
                let output =
                    self.normalise(types.ty(Head::Assoc(types.standard_member("Index", "Output")), args.into()), site);
                return Ok(node(ExprKind::Overloaded(place, Some(position)), output, site));
            }
            match self.dereference(place)? {
                Ok(inner) => place = inner,
                Err(last) => return self.part(last, Err(position), site),
            }
        }
        Err(site.limit(Limit::Nesting))
    }

    fn tuple(&mut self, tuple: &'a syn::ExprTuple, expected: Option<Ty<'a>>, site: Site<'a>) -> Checked<'a> {
        let hints = expected.filter(|it| it.head == Head::Tuple && it.args.len() == tuple.elems.len());
        let (mut fields, mut types) = (Vec::new(), Vec::new());
        for (index, element) in tuple.elems.iter().enumerate() {
            let ty = hints.map_or_else(|| self.fresh(), |hints| hints.args[index]);
            let value = self.expr(element, Some(ty))?;
            let value = self.try_coerce(value, ty)?;
            types.push(value.as_ref().map_or_else(|value| value.ty, |_| ty));
            fields.push((index, value.unwrap_or_else(|value| value)));
        }
        Ok(node(ExprKind::Build(0, fields, None), self.types.ty(Head::Tuple, types), site))
    }

    fn array(&mut self, array: &'a syn::ExprArray, expected: Option<Ty<'a>>, site: Site<'a>) -> Checked<'a> {
        let hint = expected.filter(|it| matches!(it.head, Head::Array(_))).map(|it| it.args[0]);
        let (mut element, mut values) = (hint.unwrap_or_else(|| self.fresh()), Vec::new());
        for written in &array.elems {
            let value = self.expr(written, Some(element))?;
            self.join(&mut values, &mut element, value, hint.is_some())?;
        }
        let ty = self.types.ty(Head::Array(Some(values.len())), vec![element]);
        Ok(node(ExprKind::Build(0, values.into_iter().enumerate().collect_vec(), None), ty, site))
    }

    fn structure(&mut self, literal: &'a syn::ExprStruct, expected: Option<Ty<'a>>, site: Site<'a>) -> Checked<'a> {
        let mut written = Vec::new();
        for field in &literal.fields {
            written.push_all(self.is_compiled(&field.attrs)?.then_some(field));
        }
        let (ty, variant) = match self.constructor(literal.qself.as_ref(), &literal.path, true, site)? {
            Named::Variant(ty, variant) => (ty, variant),
            Named::Other(ty) => {
                let values = written.iter().map(|field| &field.expr).chain(literal.rest.as_deref());
                return self.foreign_call(
                    Unresolved { mentions: vec![ty], ..Unresolved::default() },
                    Vec::new(),
                    values.collect_vec(),
                    site,
                );
            }
        };
        self.hint(ty, expected);
        let mut fields = Vec::new();
        for field in written {
            let index = self.field_index(ty, variant, &field.member)?;
            let wanted = self.field_type(ty, variant, index, site);
            fields.push((index, self.coerced(&field.expr, wanted)?));
        }
        let base = literal.rest.as_ref().map(|base| self.coerced(base, ty)).transpose()?;
        Ok(node(ExprKind::Build(variant, fields, base), ty, site))
    }

    /// Learns from the expected type of a value that no coercion applies to.
    fn hint(&mut self, ty: Ty<'a>, expected: Option<Ty<'a>>) {
        expected
            .filter(|it| it.head == ty.head)
            .and_then(|expected| self.table.attempt(self.types, ty, expected, Fit::Exact));
    }

    pub(super) fn field_index(&self, ty: Ty<'a>, variant: usize, member: &'a Member) -> Checked<'a, usize> {
        let (word, declared) =
            (member_name(member), ty.def().map(|def| self.types.declared_fields(self.types.variants(def)[variant])));
        let index = declared.and_then(|fields| fields.iter().position(|field| field.0 == word));
        index.ok_or_else(|| self.site(member).ill_typed(format!("the field `{word}`, which was not found")))
    }

    fn assignment(&mut self, assign: &'a syn::ExprAssign, site: Site<'a>) -> Checked<'a> {
        let unit = self.types.unit();
        if !matches!(unwrapped(&assign.left), syn::Expr::Tuple(_) | syn::Expr::Infer(_)) {
            let place = self.assignee(&assign.left)?;
            let value = self.coerced(&assign.right, place.ty)?;
            return Ok(node(ExprKind::Assign(place, value), unit, site));
        }
        let (value, mut statements) = (self.expr(&assign.right, None)?, Vec::new());
        let pattern = self.destructure(&assign.left, value.ty, &mut statements)?;
        statements.insert(0, node(ExprKind::Let(pattern, Some(value), None), unit, site));
        Ok(node(ExprKind::Block(None, statements, None), unit, site))
    }

    fn assignee(&mut self, target: &'a syn::Expr) -> Checked<'a> {
        let place = self.expr(target, None)?;
        if place.is_place() {
            Ok(place)
        } else {
            Err(place.site.unsupported("this destructuring assignment; use `let`, or assign to a tuple of places"))
        }
    }

    /// The pattern that takes a value apart for an assignment, and then the assignments of its parts.
    fn destructure(
        &mut self,
        target: &'a syn::Expr,
        ty: Ty<'a>,
        statements: &mut Vec<Expr<'a>>,
    ) -> Checked<'a, Pattern<'a>> {
        let site = self.site(target);
        let kind = match unwrapped(target) {
            syn::Expr::Infer(_) => PatternKind::Wild,
            syn::Expr::Tuple(tuple) => {
                let parts = self.table.fresh_all(self.types, tuple.elems.len());
                self.unify(ty, self.types.ty(Head::Tuple, parts.clone()), site)?;
                let fields =
                    tuple.elems.iter().zip(parts).map(|(element, part)| self.destructure(element, part, statements));
                let fields = fields.try_collect_vec()?;
                if self.table.shallow(ty).head == Head::Tuple {
                    PatternKind::Variant(0, fields.into_iter().enumerate().collect_vec())
                } else {
                    PatternKind::Opaque(fields)
                }
            }
            _ => {
                let ((pattern, value), place) = (self.temporary(ty, site), self.assignee(target)?);
                let value = self.coerce(value(), place.ty)?;
                statements.push(node(ExprKind::Assign(place, value), self.types.unit(), site));
                return Ok(pattern);
            }
        };
        Ok(Pattern { kind: Box::new(kind), ty, site })
    }
}
