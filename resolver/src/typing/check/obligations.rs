//! What must hold of a body's types and cannot be decided yet: the bounds of its callees, and associated types.

use crate::collections::{CollectVec, PushAll};
use crate::source::{Def, Kind, Site};
use crate::typing::infer::{Fit, Table};
use crate::typing::traits::is_call_trait;
use crate::typing::{Head, Predicate, Selected, Ty, Types};

struct Obligation<'a> {
    /// A trait, or one of its associated types with what that must be.
    def: Def<'a>,
    args: Vec<Ty<'a>>,
    result: Option<Ty<'a>>,
    site: Site<'a>,
    /// The arguments when it was last tried. It is tried again once they change.
    tried: Vec<Ty<'a>>,
}

#[derive(Default)]
pub struct Obligations<'a>(Vec<Obligation<'a>>);

/// Two types that should have been one.
pub type Conflict<'a> = (Ty<'a>, Ty<'a>, Site<'a>);

impl<'a> Obligations<'a> {
    pub fn require(&mut self, types: &Types<'a>, table: &mut Table<'a>, predicate: &Predicate<'a>, site: Site<'a>) {
        let (Some(def), predicate) = (predicate.def, predicate.map(|ty| self.normalise(types, table, ty, site))) else {
            return;
        };
        for (name, ty) in &predicate.bindings {
            let member = types.source.member(def, name, |kind| kind == Kind::Alias);
            self.0.push_all(member.map(|def| Obligation {
                def,
                args: predicate.args.clone(),
                result: Some(*ty),
                site,
                tried: Vec::new(),
            }));
        }
        // Only a trait with arguments of its own, or one that few types have, can tell anything about a type.
        if predicate.args.len() > 1 && !matches!(def.name(), "PartialEq" | "PartialOrd")
            || !def.is_library()
            || predicate.args.len() > 1 && table.is_open(predicate.args[1]) && predicate.args[0] != predicate.args[1]
        {
            self.0.push(Obligation { def, args: predicate.args, result: None, site, tried: Vec::new() });
        }
    }

    /// Puts a variable in place of each associated type that cannot be worked out yet.
    pub fn normalise(&mut self, types: &Types<'a>, table: &mut Table<'a>, ty: Ty<'a>, site: Site<'a>) -> Ty<'a> {
        if !ty.has_assoc {
            return ty;
        }
        let args = ty.args().iter().map(|&argument| self.normalise(types, table, argument, site)).collect_vec();
        let Head::Assoc(def) = ty.head else { return types.ty(ty.head, args) };
        types.project(table, def, &args, 0).unwrap_or_else(|| {
            let result = table.fresh(types);
            self.0.push(Obligation { def, args, result: Some(result), site, tried: Vec::new() });
            result
        })
    }

    pub fn solve(&mut self, types: &Types<'a>, table: &mut Table<'a>) -> Result<(), Conflict<'a>> {
        let mut index = 0;
        while let Some(obligation) = self.0.get_mut(index) {
            let args = obligation.args.iter().map(|&argument| table.resolve(types, argument)).collect_vec();
            if std::mem::replace(&mut obligation.tried, args.clone()) == args || table.is_open(args[0]) {
                index += 1;
                continue;
            }
            let is_done = match obligation.result {
                Some(result) => match types.project(table, obligation.def, &args, 0) {
                    Some(found) => table.attempt(types, found, result, Fit::Unlikely).map(|_| true).ok_or((
                        found,
                        result,
                        obligation.site,
                    ))?,
                    None => false,
                },
                None => {
                    !matches!(types.select_in(table, obligation.def, &args, 0), Selected::Unknown | Selected::Several)
                        || args.iter().all(|it| !it.has_vars)
                }
            };
            if is_done {
                self.0.remove(index);
                index = 0;
            } else {
                index += 1;
            }
        }
        Ok(())
    }

    /// The parameters, as a tuple, and the result that a closure of this type must have.
    pub fn signature_of(&self, table: &Table<'a>, closure: Ty<'a>) -> Option<(Ty<'a>, Ty<'a>)> {
        self.0.iter().find_map(|it| {
            let is_about =
                it.def.parent.is_some_and(is_call_trait) && table.shallow(it.args[0]) == table.shallow(closure);
            Some((*it.args.get(1).filter(|_| is_about)?, it.result?))
        })
    }
}
