//! What an associated type stands for.

use super::infer::Table;
use super::traits::{DEPTH, is_call_trait};
use super::{Head, Selected, Ty, Types};
use crate::collections::CollectVec;
use crate::source::names::Origin;
use crate::source::{Def, Kind};

impl<'a> Types<'a> {
    /// What an associated type stands for, unless that cannot be told yet.
    pub(super) fn project(
        &self,
        table: &mut Table<'a>,
        member: Def<'a>,
        args: &[Ty<'a>],
        depth: usize,
    ) -> Option<Ty<'a>> {
        let owner = member.parent?;
        let selected = self.select_in(table, owner, args, depth);
        let args = args.iter().map(|&argument| table.resolve(self, argument)).collect_vec();
        let found = match selected {
            Selected::Impl(found, own) => self
                .substitute(self.declared(self.source.member(found, member.name(), |kind| kind == Kind::Alias)?), &own),
            Selected::Bound(bound) => match bound.bindings.iter().find(|binding| binding.0 == member.name) {
                Some(binding) => binding.1,
                None => return Some(self.ty(Head::Assoc(member), args)),
            },
            Selected::Derived if is_call_trait(owner) => match args[0].pointee() {
                Some(inner) => return self.project(table, member, &[inner, args[1]], depth + 1),
                None => self.callable(args[0])?.output,
            },
            _ if table.is_open(args[0])
                || (matches!(selected, Selected::Several) && args.iter().any(|it| it.has_vars)) =>
            {
                return None;
            }
            _ => self.outside_member(member, &args),
        };
        Some(self.normalise_in(table, found, depth + 1))
    }

    fn outside_member(&self, member: Def<'a>, args: &[Ty<'a>]) -> Ty<'a> {
        let inputs = if member.parent.is_some_and(is_call_trait) { &args[..1] } else { args };
        let subject = std::iter::successors(Some(args[0]), |ty| ty.pointee()).last().unwrap_or(args[0]);
        match (subject.foreign(), subject.args()) {
            (Some(foreign), _) if foreign.source.is_some() && member.name == "Output" => subject,
            (Some(foreign), &[output, ..]) if foreign.name == "dyn Fn" && member.name == "Output" => output,
            (Some(foreign), &[item]) if foreign.name == "Range" && member.name == "Item" => item,
            (Some(foreign), _) if foreign.name == "Range" && member.name == "IntoIter" => args[0],
            _ if inputs.iter().any(|&input| self.holds_trees(input)) => {
                self.named("::", Origin::Extern, inputs.to_vec())
            }
            _ => self.derived(Origin::Std, inputs),
        }
    }

    pub(super) fn normalise_in(&self, table: &mut Table<'a>, ty: Ty<'a>, depth: usize) -> Ty<'a> {
        if !ty.has_assoc {
            return ty;
        }
        let args = ty.args().iter().map(|&argument| self.normalise_in(table, argument, depth)).collect_vec();
        match ty.head {
            Head::Assoc(_) if depth > DEPTH => self.unknown("an associated type that nests too deeply"),
            Head::Assoc(member) => self
                .project(table, member, &args, depth)
                .map_or_else(|| self.ty(ty.head, args), |found| table.resolve(self, found)),
            head => self.ty(head, args),
        }
    }

    /// Substitutes, and works out the associated types that no inference variable is in.
    pub fn instantiate(&self, ty: Ty<'a>, arguments: &[Ty<'a>]) -> Ty<'a> {
        let ty = self.substitute(ty, arguments);
        if !ty.has_assoc || ty.has_vars {
            return ty;
        }
        let mut table = Table::default();
        let normal = self.normalise_in(&mut table, ty, 0);
        table.give_up(self, normal, Origin::Unseen);
        table.resolve(self, normal)
    }
}
