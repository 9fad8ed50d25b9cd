//! The calls that have no body to follow: the library's primitives, derived traits and comparisons.

use super::Builder;
use super::calls::Call;
use crate::flow::body::{Answer, Callee, Comparison, Place, Rvalue, Statement, Stop};
use crate::flow::probes::Probe;
use crate::flow::{WHOLE_TREES, hashed};
use crate::source::{Def, Site, is_word};
use crate::typing::body::{Unresolved, answers};
use crate::typing::claims::Claim;
use crate::typing::outside::MAKES_TREES;
use crate::typing::{Head, Selected, Ty, Types};

impl<'a> Builder<'_, 'a> {
    /// The library's functions without a body.
    pub(super) fn primitive(&mut self, call: Call<'a>, def: Def<'a>, args: &[Ty<'a>]) {
        let (types, site, first) = (self.types, call.site, call.arguments.first().map(|&it| self.whole(it)));
        match (def.name(), first) {
            ("new" | "reinterpret", Some(value)) => self.assign(call.result, Rvalue::Move(value), site),
            ("node", _) => self.assign(call.result, Rvalue::Build(1, call.arguments), site),
            ("unknown", _) => self.assign(call.result, Rvalue::Unknown, site),
            ("abort", _) => self.push(Statement::Stop(Stop::Abort(site))),
            ("seed", _) => {
                let callee = self.seed();
                self.emit(call, callee);
            }
            ("size", _) => {
                self.facts.touches = true;
                self.probe(&call, Probe::Walk(None));
                self.emit(call, Callee::Size);
            }
            ("unshare", Some(pointer))
                if self.program.unknown_clone(args[0]).is_none()
                    && types.costly_impl(args[0], |owner| owner.name == "Clone").is_none()
                    && !self.copies_trees(args[0]) =>
            {
                let target = Self::target(pointer, args[0]);
                let (original, copy) = (
                    self.value(types.reference(false, args[0]), Rvalue::Share(target.clone()), site),
                    self.temporary(args[0]),
                );
                self.facts.touches |= types.holds_trees(args[0]);
                self.push(Statement::Call(copy, Callee::Clone, vec![original], site));
                self.push(Statement::Assign(target, Rvalue::Move(self.whole(copy)), site));
            }
            ("unshare", _) => {
                self.inline(call, types.ty(Head::Function(types.source.standard("unshare_by_hand")), args.to_vec()))
            }
            (name, _) => {
                let name = if name == "escape" { String::new() } else { name.to_owned() };
                self.unresolved(
                    call,
                    &Unresolved { is_method: !name.is_empty(), name, ..Unresolved::default() },
                    Callee::Foreign { pure: false },
                );
            }
        }
    }

    fn copies_trees(&self, ty: Ty<'a>) -> bool {
        crate::typing::slots::slots(self.types, ty).trees.iter().any(|slot| slot.is_copied(self.types))
    }

    /// A `Tree` that was only guessed to be the library's could have any impl.
    fn claim_own_tree(&self, ty: Ty<'a>, name: &'a str, site: Site<'a>) {
        if ty.any(&mut |part| part.is("Tree")) {
            self.types.claims.add(
                self.types.source.own(),
                Claim::OwnTree(if site.is_own() { site.syntax } else { self.types.source.own().ident() }, name),
            );
        }
    }

    pub(super) fn clone_of(&mut self, call: Call<'a>, ty: Ty<'a>) {
        let (types, site) = (self.types, call.site);
        let resolved = types.resolve(types.standard_member("Clone", "clone"), &[ty]).ok();
        let instance = resolved.map(|(def, args)| types.ty(Head::Function(def), args));
        let is_pointer = ty.head == Head::Ref(false) || ty.is_shared_pointer();
        match (instance, self.program.unknown_clone(ty)) {
            (Some(instance), _) if self.program.is_counted(instance) => self.counted(call, instance),
            (_, None) if !is_pointer && types.costly_impl(ty, |owner| owner.name == "Clone").is_some() => {
                self.refuse(site.unsupported("a `Clone` with a cost inside a derived one; clone the parts yourself"));
            }
            (_, None) => {
                let copies = self.copies_trees(ty);
                self.facts.touches |= copies;
                self.claim_own_tree(ty, "clone", site);
                self.probe(&call, if copies { Probe::Walk(Some(ty)) } else { Probe::Free });
                self.emit(call, Callee::Clone);
                // A key's own `clone` may change another key through a `Cell`.
                if self.program.runs_written_clone(ty) {
                    let nothing = self.temporary(types.unit());
                    self.foreign(nothing, false, Vec::new(), site);
                }
            }
            (Some(instance), _) if ty.is("Option") || ty.is("Box") => self.inline(call, instance),
            (_, Some(part)) => self.refuse(site.unsupported(types.sealed(part).map_or_else(
                || format!("a clone of `{part}` inside a derived one, or one that could not be read; derive it, or clone the parts yourself"),
                str::to_owned,
            ))),
        }
    }

    pub(super) fn default_of(&mut self, call: Call<'a>, ty: Ty<'a>) {
        let (types, site) = (self.types, call.site);
        if !matches!(ty.head, Head::Adt(_) | Head::Tuple) && !types.holds_trees(ty) {
            let is_zero = self.program.follows_numbers && ty.is_integer();
            return self.assign(call.result, if is_zero { Rvalue::Number(0) } else { Rvalue::Unknown }, site);
        }
        let is_default = |variant: &Def<'a>| {
            !types.source.conditions.in_force(variant.attributes(), &|path| is_word(path, "default")).is_empty()
        };
        let variant = ty
            .def()
            .filter(|_| Types::is_enum(ty))
            .map_or(Some(0), |def| types.variants(def).iter().position(is_default));
        let (Some(variant), None) = (variant, types.sealed(ty)) else {
            return self.refuse(site.unsupported(types.sealed(ty).unwrap_or(MAKES_TREES)));
        };
        self.claim_own_tree(ty, "default", site);
        self.count += crate::limits::EVALUATIONS / crate::limits::VALUE_PARTS / 16;
        let mut fields = Vec::new();
        for &field in types.fields(ty, variant) {
            fields.push(self.temporary(field));
            let inner = Call { result: fields[fields.len() - 1], arguments: Vec::new(), site, is_written: false };
            if self.count <= crate::limits::EVALUATIONS {
                self.call_def(inner, types.standard_member("Default", "default"), &[field]);
            }
        }
        self.push(Statement::Assign(Place { ty, ..self.whole(call.result) }, Rvalue::Build(variant, fields), site));
    }

    pub(super) fn compare(&mut self, call: Call<'a>, method: &str) {
        if self.compute_by_trait(&call, "", method) {
            return;
        }
        let (types, site) = (self.types, call.site);
        let [mut a, mut b] = [0, 1].map(|side| self.locals[call.arguments[side]].ty.referent());
        while a.is("Box") && b.is("Box") && types.holds_trees(a) {
            (a, b) = (a.args[0].referent(), b.args[0].referent());
        }
        let (owner, required) = match method {
            "eq" | "ne" => ("PartialEq", "eq"),
            "cmp" => ("Ord", "cmp"),
            _ => ("PartialOrd", "partial_cmp"),
        };
        // The references are gone, and with them the choice of such an impl.
        let is_reference = |ty: &Ty<'a>| {
            let target = ty.referent();
            target != *ty && target.def().is_some() && [a, b].iter().any(|side| side.head == target.head)
        };
        if a.def().or(b.def()).is_some() && types.may_implement(owner, &|header| header.iter().any(is_reference)) {
            return self.unresolved(call, &Unresolved::default(), Callee::Foreign { pure: false });
        }
        let args = if owner == "Ord" { vec![a] } else { vec![a, b] };
        let (has_trees, selected) =
            (types.holds_trees(a) || types.holds_trees(b), types.select(types.source.standard(owner), &args));
        let costs = |name| {
            types
                .resolve(types.standard_member(owner, name), &args)
                .is_ok_and(|(def, _)| !def.is_library() && (has_trees || types.effects(def).spends))
        };
        if matches!(selected, Selected::Impl(..))
            && (costs(required) || costs(method))
            && let Ok((def, args)) = types.resolve(types.standard_member(owner, method), &args)
        {
            return self.call_resolved(call, def, args, "");
        }
        let is_derived =
            |args: &[Ty<'a>]| matches!(types.select(types.source.standard(owner), args), Selected::Derived);
        let structural = owner == "PartialEq"
            && matches!(selected, Selected::Derived)
            && Types::is_enum(a.peeled())
            && (a.peeled() == a || is_derived(&[a.peeled(), b.peeled()]));
        let operands = || call.arguments.iter().try_for_each(|&it| self.program.may_escape(self.locals[it].ty, site));
        if let Some(refusal) =
            if has_trees { (!structural).then(|| site.unsupported(WHOLE_TREES)) } else { operands().err() }
        {
            return self.refuse(refusal);
        }
        self.facts.touches |= has_trees;
        self.claim_own_tree(a, "eq", site);
        let is_same = a == b && !a.has_unnamed || (a.is_integer() && b.is_integer());
        let is_text = |ty: Ty<'a>| ty.foreign().is_some_and(|it| matches!(it.name, "str" | "String"));
        let is_ordered =
            || !a.any(&mut |part| part.foreign().is_some() && !is_text(part)) && (is_text(a) || types.has(a, "Ord"));
        let result = answers(method)
            .map_or(if method == "cmp" { Answer::Ordering } else { Answer::PartialOrdering }, Answer::Among);
        let mixed = (!is_same && !a.has_unnamed && !b.has_unnamed).then(|| hashed(&format!("{a} {b}")));
        self.probe(&call, Probe::Free);
        self.emit(
            call,
            Callee::Compare(Comparison {
                result,
                total: method == "cmp" || (is_same && is_ordered()),
                structural,
                mixed,
            }),
        );
    }
}
