//! Blocks, branches, loops and exits.

use super::expressions::attributes;
use super::sequences::Source;
use super::variables::is_same_context;
use super::{Checked, Checker, node, unwrapped};
use crate::collections::{CollectVec, PushAll};
use crate::source::names::Origin;
use crate::source::{Kind, Site, name, stamped_name};
use crate::typing::body::{Arm, Callee, Each, Expr, ExprKind, LiteralRange, Loop, Pattern, PatternKind, Unresolved};
use crate::typing::{Head, Ty};
use syn::{Pat, Stmt};

fn literal_range(expr: &syn::Expr) -> Option<LiteralRange> {
    fn literal(expr: &syn::Expr) -> Option<i64> {
        match unwrapped(expr) {
            syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }) => number.base10_parse().ok(),
            syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Neg(_), expr, .. }) => literal(expr).map(|it| -it),
            _ => None,
        }
    }
    let end = |end: &Option<Box<syn::Expr>>| literal(end.as_ref()?);
    match unwrapped(expr) {
        syn::Expr::Range(range) => {
            let (first, end) = (end(&range.start)?, end(&range.end)?);
            let last = end - i64::from(matches!(range.limits, syn::RangeLimits::HalfOpen(_)));
            Some(LiteralRange { first, last, end, backwards: false })
        }
        syn::Expr::MethodCall(call) if name(&call.method) == "rev" => {
            literal_range(&call.receiver).map(|range| LiteralRange { backwards: !range.backwards, ..range })
        }
        _ => None,
    }
}

fn calls_outside(expr: &Expr) -> bool {
    matches!(&*expr.kind, ExprKind::Call(Callee::Foreign(_) | Callee::Value { .. }, _)) && expr.ty.foreign().is_some()
}

impl<'a> Checker<'_, 'a> {
    /// Marks an arm by the part of it to underline: its last statement, if it is a block.
    pub(super) fn branch(&self, arm: Expr<'a>) -> Expr<'a> {
        let last = std::iter::successors(Some(&arm), |expr| match &*expr.kind {
            ExprKind::Block(_, statements, tail) => tail.as_ref().or(statements.last()),
            _ => None,
        });
        let (site, ty) = (last.last().map_or(arm.site, |last| last.site), arm.ty);
        node(ExprKind::Branch(arm), ty, site)
    }

    pub(super) fn condition(&mut self, expr: &'a syn::Expr) -> Checked<'a> {
        self.coerced(expr, self.types.boolean())
    }

    pub(super) fn block(
        &mut self,
        block: &'a syn::Block,
        label: Option<&'a syn::Label>,
        expected: Option<Ty<'a>>,
    ) -> Checked<'a> {
        let (height, outer) = (self.variables.height(), self.scope);
        let block = self.statements(block, label, expected);
        self.variables.leave(height);
        self.scope = outer;
        block
    }

    /// Leaves the block's variables in scope.
    pub(super) fn statements(
        &mut self,
        block: &'a syn::Block,
        label: Option<&'a syn::Label>,
        expected: Option<Ty<'a>>,
    ) -> Checked<'a> {
        let (source, site, outer) = (self.types.source, self.site(block), self.scope);
        self.scope = source.scope(outer, block);
        if self.scope != outer {
            self.variables.enter(self.scope);
        }
        let hint = expected.filter(|&ty| !self.table.is_open(ty));
        let result = hint.unwrap_or_else(|| self.fresh());
        let label = label.map(|label| self.enter(Some(label), false, result));
        let (mut statements, mut tail, mut items) = (Vec::new(), None, 0);
        let mut compiled = Vec::new();
        for stmt in &block.stmts {
            let attributes = match stmt {
                Stmt::Local(syn::Local { attrs, .. }) | Stmt::Macro(syn::StmtMacro { attrs, .. }) => attrs,
                Stmt::Expr(expr, _) => attributes(expr),
                Stmt::Item(_) => &[],
            };
            compiled.push_all((attributes.is_empty() || self.is_compiled(attributes)?).then_some(stmt));
        }
        let last = compiled.iter().rposition(|stmt| !matches!(stmt, Stmt::Item(_)));
        for (index, stmt) in compiled.into_iter().enumerate() {
            let is_last = Some(index) == last;
            match stmt {
                Stmt::Item(_) => {
                    let item = source.members(self.scope)[items];
                    items += 1;
                    if item.kind == Kind::Rules && source.is_enabled(item) {
                        self.variables.define(item);
                    }
                }
                Stmt::Local(local) => statements.push(self.binding(local)?),
                Stmt::Expr(syn::Expr::Verbatim(tokens), Some(_)) if tokens.is_empty() => {}
                Stmt::Expr(expr, None) if is_last => tail = Some(self.expr(expr, expected)?),
                Stmt::Macro(call) if is_last && call.semi_token.is_none() => {
                    tail = Some(self.invocation(&call.mac, expected)?)
                }
                Stmt::Expr(syn::Expr::Macro(syn::ExprMacro { mac, .. }), _)
                | Stmt::Macro(syn::StmtMacro { mac, .. }) => statements.push(self.statement_macro(mac)?),
                Stmt::Expr(expr, _) => statements.push(self.expr(expr, None)?),
            }
        }
        let diverges = statements.iter().any(|it| self.table.shallow(it.ty).head == Head::Never);
        let needs_value = hint.is_some_and(|ty| self.types.holds_trees(self.resolve(ty)) || ty.def().is_some());
        if tail.is_none() && !diverges && needs_value && statements.last().is_some_and(calls_outside) {
            // The block has no value of its type, so rustc has seen that this call never returns.
            tail = Some(node(ExprKind::Abort, self.never(), site));
        }
        let mut ty = tail.as_ref().map_or(if diverges { self.never() } else { self.types.unit() }, |tail| tail.ty);
        if label.is_some() && self.targets.pop().is_some_and(|target| target.is_left) {
            let value =
                tail.unwrap_or_else(|| if diverges { node(ExprKind::Abort, ty, site) } else { self.unit(site) });
            (tail, ty) = (Some(self.coerce(value, result)?), result);
        } else if let Some(value) = tail.take() {
            let value =
                if hint.is_some() { self.try_coerce(value, result)?.unwrap_or_else(|value| value) } else { value };
            (ty, tail) = (value.ty, Some(value));
        }
        Ok(node(ExprKind::Block(label, statements, tail), ty, site))
    }

    fn binding(&mut self, local: &'a syn::Local) -> Checked<'a> {
        let (written, declared) = match &local.pat {
            Pat::Type(typed) => (&*typed.pat, Some(self.written(&typed.ty))),
            pattern => (pattern, None),
        };
        let (mut value, mut otherwise) = (None, None);
        if let Some(init) = &local.init {
            let given = self.expr(&init.expr, declared)?;
            value = Some(match declared {
                Some(ty) if given.is_place() && super::patterns::has_ref_binding(written) => {
                    self.unify(given.ty, ty, given.site).map(|_| given)?
                }
                Some(ty) => self.coerce(given, ty)?,
                None => given,
            });
            otherwise = init
                .diverge
                .as_ref()
                .map(|(_, block)| self.expr(block, None).map(|block| self.branch(block)))
                .transpose()?;
        }
        let found = value.as_ref().map(|value| value.ty).filter(|&ty| self.table.shallow(ty).head != Head::Never);
        let is_never = value.is_some() && found.is_none();
        let ty = declared.or(found).unwrap_or_else(|| self.fresh());
        let pattern = self.pattern(written, ty)?;
        Ok(node(
            ExprKind::Let(pattern, value, otherwise),
            if is_never { self.never() } else { self.types.unit() },
            self.site(local),
        ))
    }

    pub(super) fn test(&mut self, test: &'a syn::ExprLet, site: Site<'a>) -> Checked<'a> {
        let place = self.expr(&test.expr, None)?;
        Ok(node(ExprKind::Test(self.pattern(&test.pat, place.ty)?, place), self.types.boolean(), site))
    }

    /// The type in which branches meet, and whether it was expected of them.
    fn meeting(&mut self, expected: Option<Ty<'a>>) -> (Ty<'a>, bool) {
        let hint = expected.filter(|&ty| !self.table.is_open(ty) && !ty.is_unnamed());
        (hint.unwrap_or_else(|| self.fresh()), hint.is_some())
    }

    fn met(&self, values: &[Expr<'a>], joined: Ty<'a>) -> Ty<'a> {
        if values.iter().all(|value| self.table.shallow(value.ty).head == Head::Never) { self.never() } else { joined }
    }

    /// A chain of `else if`s is a loop here, so that its length costs no stack.
    pub(super) fn if_else(&mut self, first: &'a syn::ExprIf, expected: Option<Ty<'a>>, site: Site<'a>) -> Checked<'a> {
        let ((mut joined, is_expected), mut link) = (self.meeting(expected), first);
        let (mut conditions, mut values) = (Vec::new(), Vec::new());
        let last = loop {
            let height = self.variables.height();
            conditions.push(self.condition(&link.cond)?);
            let value = self.block(&link.then_branch, None, Some(joined).filter(|_| is_expected))?;
            self.variables.leave(height);
            let value = self.branch(value);
            self.join(&mut values, &mut joined, value, is_expected)?;
            match link.else_branch.as_ref().map(|branch| &*branch.1) {
                Some(syn::Expr::If(next)) => link = next,
                Some(last) => {
                    break self.expr(last, Some(joined).filter(|_| is_expected)).map(|value| self.branch(value))?;
                }
                None => break self.unit(site),
            }
        };
        self.join(&mut values, &mut joined, last, is_expected)?;
        let (ty, last) = (self.met(&values, joined), values.pop());
        Ok(node(ExprKind::If(conditions.into_iter().zip(values).collect_vec(), last), ty, site))
    }

    pub(super) fn matching(
        &mut self,
        matching: &'a syn::ExprMatch,
        expected: Option<Ty<'a>>,
        site: Site<'a>,
    ) -> Checked<'a> {
        let (place, (mut joined, is_expected)) = (self.expr(&matching.expr, None)?, self.meeting(expected));
        let (mut heads, mut values) = (Vec::new(), Vec::new());
        for arm in &matching.arms {
            if self.is_compiled(&arm.attrs)? {
                let (height, pattern) = (self.variables.height(), self.pattern(&arm.pat, place.ty)?);
                heads.push((pattern, arm.guard.as_ref().map(|guard| self.condition(&guard.1)).transpose()?));
                let value =
                    self.expr(&arm.body, Some(joined).filter(|_| is_expected)).map(|value| self.branch(value))?;
                self.variables.leave(height);
                self.join(&mut values, &mut joined, value, is_expected)?;
            }
        }
        let ty = self.met(&values, joined);
        let arms = heads.into_iter().zip(values).map(|((pattern, guard), value)| Arm { pattern, guard, value });
        Ok(node(ExprKind::Match(place, arms.collect_vec()), ty, site))
    }

    pub(super) fn looping(&mut self, expr: &'a syn::Expr, expected: Option<Ty<'a>>, site: Site<'a>) -> Checked<'a> {
        let (label, condition, block) = match expr {
            syn::Expr::While(repeat) => (&repeat.label, Some(&*repeat.cond), &repeat.body),
            syn::Expr::Loop(repeat) => (&repeat.label, None, &repeat.body),
            _ => return Err(site.ill_typed("a loop")),
        };
        let result = if condition.is_some() { self.types.unit() } else { self.meeting(expected).0 };
        let (height, label) = (self.variables.height(), self.enter(label.as_ref(), true, result));
        let condition = condition.map(|condition| self.condition(condition)).transpose()?;
        let body = self.block(block, None, None).map(|body| self.branch(body))?;
        self.variables.leave(height);
        let ends = self.targets.pop().is_some_and(|target| target.is_left) || condition.is_some();
        Ok(node(
            ExprKind::Loop(Loop { label, condition, body, block, each: None }),
            if ends { result } else { self.never() },
            site,
        ))
    }

    /// `let mut iterator = into_iter(…); while let Some(pattern) = iterator.next() { … }`.
    pub(super) fn each(&mut self, each: &'a syn::ExprForLoop, site: Site<'a>) -> Checked<'a> {
        let (types, unit, at) = (self.types, self.types.unit(), self.site(&each.expr));
        let (mut statements, next, places) = match self.source(&each.expr)? {
            Source::Few(few) => {
                let current = self.temporary(types.standard("Option", vec![few.item]), at).1;
                (few.setup, current(), few.places)
            }
            Source::Value(source) => {
                let (at, ty) = (source.site, self.known(source.ty)?);
                let (source, ty) = (self.coerce_to_itself(source)?, self.resolve(ty));
                let made = self.call_trait(("IntoIterator", "into_iter"), vec![ty], vec![source], at)?;
                let ty = self.known(made.ty)?;
                let (variable, iterator) = self.temporary(ty, at);
                let next = self.call_trait(("Iterator", "next"), vec![ty], vec![self.borrow(true, iterator())], at)?;
                (vec![node(ExprKind::Let(variable, Some(made), None), unit, at)], next, Vec::new())
            }
        };
        let (height, label) = (self.variables.height(), self.enter(each.label.as_ref(), true, unit));
        let item = self.pattern(&each.pat, next.ty.args[0])?;
        let some = Pattern { kind: Box::new(PatternKind::Variant(1, vec![(0, item)])), ty: next.ty, site: at };
        let condition = Some(node(ExprKind::Test(some, next), types.boolean(), at));
        let body = self.block(&each.body, None, None).map(|body| self.branch(body))?;
        self.variables.leave(height);
        self.targets.pop();
        let range = literal_range(&each.expr).filter(|_| !self.has_rival("rev") && !self.has_rival("into_iter"));
        let header = Some(Each { site: at, range, places });
        let repeat = Loop { label, condition, body, block: &each.body, each: header };
        statements.push(node(ExprKind::Loop(repeat), unit, site));
        Ok(node(ExprKind::Block(None, statements, None), unit, site))
    }

    pub(super) fn jump(&mut self, expr: &'a syn::Expr, site: Site<'a>) -> Checked<'a> {
        let find = |label: &Option<syn::Lifetime>| {
            self.targets.iter().rposition(|target| match (label, target.name) {
                (Some(label), Some(own)) => {
                    stamped_name(&label.ident) == stamped_name(own)
                        && is_same_context(self.types.source, &label.ident, own)
                }
                (label, _) => label.is_none() && target.is_loop,
            })
        };
        let (target, operand) = match expr {
            syn::Expr::Break(exit) => (find(&exit.label), &exit.expr),
            syn::Expr::Continue(exit) => (find(&exit.label), &None),
            syn::Expr::Return(exit) => (Some(0), &exit.expr),
            _ => (None, &None),
        };
        let target = target.ok_or_else(|| site.ill_typed("a jump whose target was not found"))?;
        let (label, ty) = (self.targets[target].label, self.targets[target].ty);
        let kind = match (expr, operand) {
            (syn::Expr::Continue(_), _) => ExprKind::Continue(label),
            _ => {
                self.targets[target].is_left = true;
                let value = if let Some(operand) = operand { self.expr(operand, Some(ty))? } else { self.unit(site) };
                ExprKind::Break(label, self.coerce(value, ty)?)
            }
        };
        Ok(node(ExprKind::Branch(node(kind, self.never(), site)), self.never(), site))
    }

    /// `match operand { Ok(value) => value, Err(error) => return Err(From::from(error)) }`, or the same for `Option`.
    pub(super) fn question_mark(&mut self, attempt: &'a syn::ExprTry, site: Site<'a>) -> Checked<'a> {
        let (types, operand) = (self.types, self.expr(&attempt.expr, None)?);
        let (ty, label, output) = (self.known(operand.ty)?, self.targets[0].label, self.targets[0].ty);
        let pattern = |kind| Pattern { kind: Box::new(kind), ty, site };
        let inner = if ty.def().is_some() && !ty.args.is_empty() {
            ty.args[0]
        } else {
            Some(ty)
                .filter(|it| it.foreign().is_some_and(|it| it.source.is_some()))
                .unwrap_or(types.derived(Origin::Std, &[ty]))
        };
        let (bound, value) = self.temporary(inner, site);
        let error = if ty.is("Result") { ty.args[1] } else { types.derived(Origin::Std, &[ty]) };
        let (failure, error_value) = self.temporary(error, site);
        let (good, bad) = match ty {
            _ if ty.is("Option") => (PatternKind::Variant(1, vec![(0, bound)]), PatternKind::Wild),
            _ if ty.is("Result") => {
                (PatternKind::Variant(0, vec![(0, bound)]), PatternKind::Variant(1, vec![(0, failure)]))
            }
            _ if types.holds_trees(self.resolve(ty)) => {
                return Err(self.conflict(ty, types.standard("Option", vec![inner]), site));
            }
            _ => (PatternKind::Opaque(vec![bound]), PatternKind::Opaque(vec![failure])),
        };
        let returned = match self.table.shallow(output) {
            output if output.is("Option") || (ty.is("Option") && output.is_var()) => {
                node(ExprKind::Build(0, Vec::new(), None), types.standard("Option", vec![self.fresh()]), site)
            }
            output if output.is("Result") || (ty.is("Result") && output.is_var()) => {
                let args = if output.is_var() { self.table.fresh_all(types, 2) } else { output.args().to_vec() };
                let converted = self.call_trait(("From", "from"), vec![args[1], error], vec![error_value()], site)?;
                node(ExprKind::Build(1, vec![(0, converted)], None), types.standard("Result", args), site)
            }
            _ => self.foreign_call(
                Unresolved::default(),
                if ty.is("Option") { Vec::new() } else { vec![error_value()] },
                Vec::new(),
                site,
            )?,
        };
        let exit = node(ExprKind::Break(label, self.coerce(returned, output)?), self.never(), site);
        let arms = vec![
            Arm { pattern: pattern(good), guard: None, value: value() },
            Arm { pattern: pattern(bad), guard: None, value: node(ExprKind::Branch(exit), self.never(), site) },
        ];
        // The operand is a value, so a variable is moved and not just looked at.
        Ok(node(ExprKind::Match(node(ExprKind::Block(None, Vec::new(), Some(operand)), ty, site), arms), inner, site))
    }
}
