//! Patterns become tests, and then bindings.

use super::Builder;
use super::calls::Call;
use crate::collections::{CollectVec, PushAll};
use crate::flow::body::{Label, LocalId, Place, Projection, Rvalue, Statement, Stop, Test};
use crate::source::{Site, address};
use crate::typing::body::{Expr, Pattern, PatternKind};
use crate::typing::{Head, Ty, Types};

const ALTERNATIVES: usize = 64;

/// One alternative for each or-pattern that is written out, by its address.
type Chosen = Vec<(usize, usize)>;

struct Binding<'a> {
    local: LocalId,
    place: Place<'a>,
    generic: Ty<'a>,
    by_reference: Option<bool>,
    site: Site<'a>,
}

/// One attempt to match.
struct Attempt<'c, 'a> {
    chosen: &'c Chosen,
    /// None where rustc has checked that the pattern always matches.
    fails: Option<Label>,
    bindings: Vec<Binding<'a>>,
}

/// Every way to choose among the alternatives that bind or are guarded, in Rust's order, unless there are too many.
fn alternatives(pattern: &Pattern, is_guarded: bool) -> Option<Vec<Chosen>> {
    let mut all = Vec::new();
    if let PatternKind::Or(cases) = &*pattern.kind
        && (is_guarded || pattern.binds())
    {
        for (index, case) in cases.iter().enumerate() {
            all.push_all(
                alternatives(case, is_guarded)?
                    .into_iter()
                    .map(|inner| [inner, vec![(address(pattern), index)]].concat()),
            );
        }
    } else {
        all.push(Vec::new());
        for child in pattern.children() {
            let inner = alternatives(child, is_guarded).filter(|inner| inner.len() * all.len() <= ALTERNATIVES)?;
            all =
                all.iter().flat_map(|outer| inner.iter().map(move |inner| [&outer[..], inner].concat())).collect_vec();
        }
    }
    (all.len() <= ALTERNATIVES).then_some(all)
}

fn has_alternatives(pattern: &Pattern) -> bool {
    matches!(*pattern.kind, PatternKind::Or(_)) || pattern.children().into_iter().any(has_alternatives)
}

impl<'a> Builder<'_, 'a> {
    pub(super) fn irrefutable(&mut self, pattern: &Pattern<'a>, place: &Place<'a>, may_change: bool) {
        if !has_alternatives(pattern) {
            return self.attempt(pattern, (place, may_change), None, &Vec::new(), None);
        }
        let (fails, done) = (self.label(), self.label());
        self.block(done, |this| {
            this.block(fails, |this| {
                this.refutable(pattern, (place, may_change), None, fails);
                this.push(Statement::Exit(done));
            });
            this.push(Statement::Stop(Stop::Unreachable));
        });
    }

    /// Binds the variables, or leaves the block `fails`. If the guard fails, Rust tries the next alternative.
    pub(super) fn refutable(
        &mut self,
        pattern: &Pattern<'a>,
        place: (&Place<'a>, bool),
        guard: Option<&Expr<'a>>,
        fails: Label,
    ) {
        let Some(mut alternatives) = alternatives(pattern, guard.is_some()) else {
            return self.refuse(pattern.site.unsupported("a pattern with this many alternatives; split the arm"));
        };
        let last = alternatives.pop().unwrap_or_default();
        if alternatives.is_empty() {
            return self.attempt(pattern, place, guard, &last, Some(fails));
        }
        let done = self.label();
        self.block(done, |this| {
            for chosen in &alternatives {
                let next = this.label();
                this.block(next, |this| {
                    this.attempt(pattern, place, guard, chosen, Some(next));
                    this.push(Statement::Exit(done));
                });
            }
            this.attempt(pattern, place, guard, &last, Some(fails));
        });
    }

    fn attempt(
        &mut self,
        pattern: &Pattern<'a>,
        place: (&Place<'a>, bool),
        guard: Option<&Expr<'a>>,
        chosen: &Chosen,
        fails: Option<Label>,
    ) {
        let mut attempt = Attempt { chosen, fails, bindings: Vec::new() };
        self.test(pattern, place.0.clone(), place.1, &mut attempt);
        if let Some((guard, fails)) = guard.zip(fails) {
            // Nothing is moved until the guard holds.
            for Binding { local, place, by_reference, site, .. } in &attempt.bindings {
                self.assign(
                    *local,
                    if *by_reference == Some(true) {
                        Rvalue::Borrow(place.clone())
                    } else {
                        Rvalue::Share(place.clone())
                    },
                    *site,
                );
            }
            self.condition(guard, true, fails);
        }
        // In `whole @ Pair { part, .. }` the part is copied before the whole is moved.
        for Binding { local, place, generic, by_reference, site } in attempt.bindings {
            let value = match by_reference {
                Some(true) => Rvalue::Borrow(place),
                Some(false) => Rvalue::Share(place),
                None => self.taken(place, generic),
            };
            self.assign(local, value, site);
        }
    }

    fn require(&mut self, test: Test<'a>, site: Site<'a>, fails: Option<Label>) {
        self.switch(
            test,
            site,
            |_| {},
            |this| this.push(fails.map_or(Statement::Stop(Stop::Unreachable), Statement::Exit)),
        );
    }

    fn test(&mut self, pattern: &Pattern<'a>, place: Place<'a>, may_change: bool, attempt: &mut Attempt<'_, 'a>) {
        let (site, place) = (pattern.site, Place { ty: self.ty(pattern.ty), ..place });
        match &*pattern.kind {
            PatternKind::Wild => {}
            PatternKind::Number(number) => {
                let test = if self.fits(*number, place.ty) { Test::Equals(place, *number) } else { Test::Unknown };
                self.require(test, site, attempt.fails)
            }
            &PatternKind::Bind(local, by_reference, ref inner) => {
                for inner in inner.iter() {
                    self.test(inner, place.clone(), may_change, attempt);
                }
                attempt.bindings.push(Binding { local, place, generic: self.generic(pattern.ty), by_reference, site });
            }
            PatternKind::Deref(inner) => {
                let may_change = may_change && place.ty.head != Head::Ref(false);
                self.test(inner, Self::target(place, self.ty(inner.ty)), may_change, attempt);
            }
            PatternKind::Variant(variant, fields) => {
                if Types::is_enum(place.ty) && self.types.all_fields(place.ty).len() > 1 {
                    self.require(Test::Variant(place.clone(), *variant), site, attempt.fails);
                }
                for (index, inner) in fields {
                    self.test(
                        inner,
                        place.then(Projection::Field(place.ty, *variant, *index), inner.ty),
                        may_change,
                        attempt,
                    );
                }
            }
            PatternKind::Or(cases) => match attempt.chosen.iter().find(|choice| choice.0 == address(pattern)) {
                Some(&(_, index)) => self.test(&cases[index], place, may_change, attempt),
                None => self.any_of(cases, &place, attempt),
            },
            PatternKind::Compared(tests) if self.program.follows_numbers => {
                for (method, constant) in tests {
                    let left = self.value(self.types.reference(false, place.ty), Rvalue::Share(place.clone()), site);
                    let (arguments, result) =
                        (vec![left, self.operand(constant)], self.temporary(self.types.boolean()));
                    self.compare(Call { result, arguments, site, is_written: false }, method);
                    self.require(Test::Variant(self.whole(result), 1), site, attempt.fails);
                }
            }
            PatternKind::Compared(_) if attempt.fails.is_none() => {}
            PatternKind::Compared(_) => self.require(Test::Unknown, site, attempt.fails),
            PatternKind::Opaque(parts) => {
                if let Some(fails) = attempt.fails {
                    self.require(Test::Unknown, site, Some(fails));
                }
                if pattern.binds() {
                    self.opaque(place, may_change, site);
                }
                for part in parts {
                    let unknown = self.value(self.ty(part.ty), Rvalue::Unknown, site);
                    self.test(part, self.whole(unknown), false, attempt);
                }
            }
        }
    }

    /// What is bound in a foreign value may be a `&mut` into it, or one that it held.
    fn opaque(&mut self, place: Place<'a>, may_change: bool, site: Site<'a>) {
        match self.program.may_escape(place.ty, site) {
            Err(refusal) => self.refuse(refusal),
            Ok(()) if may_change => self.havoc(place, site),
            Ok(()) => {}
        }
    }

    /// Alternatives that bind nothing.
    fn any_of(&mut self, cases: &[Pattern<'a>], place: &Place<'a>, attempt: &mut Attempt<'_, 'a>) {
        let done = self.label();
        self.block(done, |this| {
            for case in cases {
                let next = this.label();
                this.block(next, |this| {
                    this.test(
                        case,
                        place.clone(),
                        false,
                        &mut Attempt { chosen: attempt.chosen, fails: Some(next), bindings: Vec::new() },
                    );
                    this.push(Statement::Exit(done));
                });
            }
            this.push(attempt.fails.map_or(Statement::Stop(Stop::Unreachable), Statement::Exit));
        });
    }
}
