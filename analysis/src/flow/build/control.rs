//! Blocks, conditions, `match` and loops.

use super::{Builder, Target};
use crate::collections::{CollectVec, PushAll};
use crate::flow::body::{Cost, Label, LocalId, Loop, Rvalue, Statement, Stop, Test};
use crate::flow::callees::RELEASED;
use crate::flow::probes::Probe;
use crate::limits::{self, Limit};
use crate::source::Site;
use crate::typing::body::{self as typed, Expr, ExprKind, Pattern, PatternKind};

/// The most rounds of a `for` that are written out.
const UNROLLED: i128 = 1_024;

impl<'a> Builder<'_, 'a> {
    fn unit(&mut self, result: LocalId, site: Site<'a>) {
        self.assign(result, Rvalue::Build(0, Vec::new()), site);
    }

    fn discard(&mut self, expr: &Expr<'a>) {
        self.operand(expr);
    }

    fn target_of(&self, label: Label) -> Target {
        self.targets[self.targets.iter().rposition(|target| target.typed == label).unwrap_or(0)]
    }

    /// Tries each of `ways` in turn. One that does not leave by the label that it is given is the one that is taken.
    fn first_of<T>(
        &mut self,
        ways: impl IntoIterator<Item = T>,
        mut build: impl FnMut(&mut Self, T, Label),
        last: impl FnOnce(&mut Self),
    ) {
        let done = self.label();
        self.block(done, |this| {
            for way in ways {
                let next = this.label();
                this.block(next, |this| {
                    build(this, way, next);
                    this.push(Statement::Exit(done));
                });
            }
            last(this);
        });
    }

    pub(super) fn control(&mut self, result: LocalId, expr: &Expr<'a>) {
        let site = expr.site;
        match &*expr.kind {
            ExprKind::Branch(arm) => {
                self.push(Statement::Branch(site));
                self.into(result, arm);
            }
            ExprKind::Block(label, statements, tail) => {
                let body = |this: &mut Self| {
                    for statement in statements.iter() {
                        this.statement(statement);
                    }
                    if let Some(tail) = tail { this.into(result, tail) } else { this.unit(result, site) }
                };
                let &Some(typed) = label else { return body(self) };
                let leaves = self.label();
                self.targets.push(Target { typed, leaves, repeats: leaves, result });
                self.block(leaves, body);
                self.targets.pop();
            }
            ExprKind::If(arms, last) => {
                let arm = |this: &mut Self, (condition, value): &(Expr<'a>, Expr<'a>), next| {
                    this.condition(condition, true, next);
                    this.into(result, value);
                };
                self.first_of(arms, arm, |this| {
                    if let Some(last) = last { this.into(result, last) } else { this.unit(result, site) }
                });
            }
            ExprKind::Match(scrutinee, arms) => {
                let place = self.place(scrutinee, arms.iter().any(|arm| arm.pattern.borrows_mutably()));
                let may_change = self.may_change(scrutinee);
                let arm = |this: &mut Self, arm: &typed::Arm<'a>, next| {
                    this.refutable(&arm.pattern, (&place, may_change), arm.guard.as_ref(), next);
                    this.into(result, &arm.value);
                };
                self.first_of(arms, arm, |this| this.push(Statement::Stop(Stop::Unreachable)));
            }
            ExprKind::Both(..) | ExprKind::Test(..) => {
                let truth =
                    |this: &mut Self, truth: bool| this.assign(result, Rvalue::Build(truth.into(), Vec::new()), site);
                let holds = |this: &mut Self, (), next| {
                    this.condition(expr, true, next);
                    truth(this, true);
                };
                self.first_of([()], holds, |this| truth(this, false));
            }
            ExprKind::Loop(repeat) => self.looping(result, repeat, site),
            ExprKind::Break(label, value) => {
                let target = self.target_of(*label);
                self.into(target.result, value);
                self.push(Statement::Exit(target.leaves));
            }
            ExprKind::Continue(label) => self.push(Statement::Exit(self.target_of(*label).repeats)),
            _ => self.refuse(site.ill_typed("a `let` outside a block or a condition")),
        }
    }

    fn statement(&mut self, statement: &Expr<'a>) {
        let ExprKind::Let(pattern, value, otherwise) = &*statement.kind else { return self.discard(statement) };
        let Some(value) = value else { return };
        if let (&PatternKind::Bind(local, None, None), None) = (&*pattern.kind, otherwise) {
            return self.into(local, value);
        }
        let (place, may_change) = (self.place(value, pattern.borrows_mutably()), self.may_change(value));
        let Some(otherwise) = otherwise else { return self.irrefutable(pattern, &place, may_change) };
        // rustc has checked that the block diverges, so a way out of it ended in a call that never returns.
        let diverge = |this: &mut Self| {
            this.discard(otherwise);
            this.push(Statement::Stop(Stop::Abort(otherwise.site)));
        };
        self.first_of([()], |this, (), next| this.refutable(pattern, (&place, may_change), None, next), diverge);
    }

    /// Goes on if the condition is `wanted`, and otherwise leaves the block `other`.
    pub(super) fn condition(&mut self, condition: &Expr<'a>, wanted: bool, other: Label) {
        match &*condition.kind {
            ExprKind::Both(all, left, right) if *all == wanted => {
                self.condition(left, wanted, other);
                self.condition(right, wanted, other);
            }
            ExprKind::Test(pattern, value) if wanted => {
                let place = self.place(value, pattern.borrows_mutably());
                self.refutable(pattern, (&place, self.may_change(value)), None, other);
            }
            ExprKind::Not(inner) if matches!(*inner.kind, ExprKind::Both(..)) => self.condition(inner, !wanted, other),
            ExprKind::Both(..) | ExprKind::Test(..) => {
                let unwanted = self.label();
                self.block(unwanted, |this| {
                    this.condition(condition, !wanted, unwanted);
                    this.push(Statement::Exit(other));
                });
            }
            _ => {
                let value = self.temporary(self.types.boolean());
                self.into(value, condition);
                let leave = |leaves: bool| {
                    move |this: &mut Self| this.statements.push_all(leaves.then_some(Statement::Exit(other)))
                };
                self.switch(Test::Variant(self.whole(value), 1), condition.site, leave(!wanted), leave(wanted));
            }
        }
    }

    fn looping(&mut self, result: LocalId, repeat: &typed::Loop<'a>, site: Site<'a>) {
        let (leaves, repeats, ends) = (self.label(), self.label(), self.label());
        self.targets.push(Target { typed: repeat.label, leaves, repeats, result });
        if let Some(each) = repeat.each.as_ref().filter(|each| !each.places.is_empty()) {
            self.visit_places(repeat, &each.places, site);
            self.targets.pop();
            return;
        }
        let outer = std::mem::replace(&mut self.facts.touches, false);
        (self.facts.has_loop, self.has_branched) = (true, true);
        let head =
            self.apart(|this| repeat.condition.iter().for_each(|condition| this.condition(condition, true, ends)));
        let is_driven_by_tree = self.facts.touches;
        let round = self.apart(|this| this.discard(&repeat.body));
        let is_counted = self.facts.touches;
        self.program
            .probes
            .place(Site { syntax: repeat.block, ..site }, if is_counted { Probe::Round } else { Probe::Free });
        // A keeper needs no bound, so it may go round any number of times.
        let needs_ends = |each: &typed::Each| {
            !self.program.follows_numbers
                || each.range.is_some_and(|it| i128::from(it.last.abs_diff(it.first)) < UNROLLED)
        };
        match &repeat.each {
            Some(each) if is_counted && !is_driven_by_tree && needs_ends(each) => self.unroll(repeat, each, site),
            _ => {
                let count = is_counted.then_some(Statement::Spend(Cost::Round, site));
                let round = head.into_iter().chain(count).chain(round).chain([Statement::Exit(repeats)]).collect_vec();
                let body = self.apart(|this| {
                    this.push(Statement::Block(ends, round));
                    this.unit(result, site);
                    this.push(Statement::Exit(leaves));
                });
                self.push(Statement::Loop(Box::new(Loop {
                    label: leaves,
                    body: vec![Statement::Block(repeats, body)],
                    is_counted,
                    site,
                })));
            }
        }
        self.targets.pop();
        self.facts.touches |= outer;
    }

    /// A `for` over a few places has a round for each that holds an item.
    fn visit_places(&mut self, repeat: &typed::Loop<'a>, places: &[Expr<'a>], site: Site<'a>) {
        let Some(ExprKind::Test(some, _)) = repeat.condition.as_ref().map(|it| &*it.kind) else {
            return self.refuse(site.ill_typed("a `for` without a pattern"));
        };
        let Target { leaves, repeats, result, .. } = self.target_of(repeat.label);
        let has_trees = self.types.holds_trees(self.ty(some.ty));
        let outer = std::mem::replace(&mut self.facts.touches, has_trees);
        if !has_trees {
            self.apart(|this| this.discard(&repeat.body));
        }
        let is_counted = self.facts.touches;
        self.facts.touches |= outer;
        let probe = if is_counted { Probe::Round } else { Probe::Free };
        self.program.probes.place(Site { syntax: repeat.block, ..site }, probe);
        self.block(leaves, |this| {
            for place in places {
                if this.count > limits::EVALUATIONS {
                    break;
                }
                this.block(repeats, |this| {
                    let place = this.place(place, true);
                    this.refutable(some, (&place, true), None, repeats);
                    this.statements.push_all(is_counted.then_some(Statement::Spend(Cost::Round, site)));
                    this.discard(&repeat.body);
                });
            }
            this.unit(result, site);
        });
    }

    /// A `for` that costs, over something that is no tree, must have literal ends. Each round is written out.
    fn unroll(&mut self, repeat: &typed::Loop<'a>, each: &typed::Each<'a>, site: Site<'a>) {
        if site.within.is_library() {
            return self.refuse(site.unsupported(format!("a closure that touches a tree or has a cost, {RELEASED}")));
        }
        let item = repeat
            .condition
            .iter()
            .find_map(|it| if let ExprKind::Test(some, _) = &*it.kind { some.children().pop() } else { None });
        let (Some(typed::LiteralRange { first, last, end, backwards }), Some(item)): (_, Option<&Pattern>) =
            (each.range, item)
        else {
            return self.refuse(each.site.unsupported(
                "a `for` loop with a cost or a tree in its body, whose number of rounds is unknown; give its range literal ends, or let a tree end the loop",
            ));
        };
        if !self.fits(first, self.ty(item.ty)) || !self.fits(end, self.ty(item.ty)) {
            return self
                .refuse(each.site.unsupported(
                    "a range with an end that may not fit its type; give it a suffix, as in `0..200u32`",
                ));
        }
        if i128::from(last) - i128::from(first) >= UNROLLED {
            return self.refuse(site.limit(Limit::Lowering));
        }
        let Target { leaves, repeats, result, .. } = self.target_of(repeat.label);
        self.block(leaves, |this| {
            for round in first..=last {
                if this.count > limits::EVALUATIONS {
                    break;
                }
                this.push(Statement::Spend(Cost::Round, site));
                let value = this.value(
                    this.ty(item.ty),
                    Rvalue::Number(if backwards { first + (last - round) } else { round }),
                    site,
                );
                this.irrefutable(item, &this.whole(value), false);
                this.block(repeats, |this| this.discard(&repeat.body));
            }
            this.unit(result, site);
        });
    }
}
