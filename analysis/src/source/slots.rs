//! The trees within a value of some type, in the order in which they cross into a core function.

use super::types::{DefId, OPTION, OWN, RESULT, Ty, Types};
use crate::language::Form;

/// A step from a value to one of its fields.
#[derive(Clone)]
pub struct Access {
    pub def: DefId,
    pub variant: usize,
    pub field: usize,
    /// The number of fields in the variant.
    pub fields: usize,
}

#[derive(Clone)]
pub struct Slot {
    pub route: Vec<Access>,
    /// A type that is one tree, with no reference at its top.
    pub ty: Ty,
    pub form: Form,
    pub behind_shared: bool,
    /// The `&mut` that it is behind, numbered as the loans of a call are.
    pub loan: Option<usize>,
}

#[derive(Default)]
pub struct Slots {
    pub trees: Vec<Slot>,
    pub sealed: Vec<(Vec<Access>, String)>,
    loans: usize,
}

impl Slot {
    /// Whether cloning the value copies this tree node by node.
    pub fn is_copied(&self, types: &Types) -> bool {
        !self.behind_shared && !self.ty.any(&|part| matches!(part, Ty::Shared(_))) && !types.shares(self.form.family)
    }
}

/// The fields along a route, as an annotation names them. `Option` adds none.
pub fn path(types: &Types, route: &[Access]) -> Vec<String> {
    let mut path = Vec::new();
    for access in route.iter().filter(|access| access.def != OPTION) {
        let def = &types.defs[access.def];
        path.extend(def.is_enum.then(|| def.variants[access.variant].name.clone()));
        path.extend((access.def != RESULT).then(|| types.field_name(access.def, access.variant, access.field)));
    }
    path
}

pub fn slots(types: &Types, ty: &Ty) -> Slots {
    let mut slots = Slots::default();
    slots.visit(
        types,
        ty,
        Slot { route: Vec::new(), ty: Ty::KEY, form: Form::default(), behind_shared: false, loan: None },
    );
    slots
}

impl Slots {
    fn visit(&mut self, types: &Types, ty: &Ty, at: Slot) {
        match (ty, types.form(ty)) {
            (Ty::Key(_), _) => {}
            (Ty::Sealed(reason), _) => self.sealed.push((at.route, reason.to_string())),
            (Ty::Shared(inner), _) => self.visit(types, inner.referent(), Slot { behind_shared: true, ..at }),
            (Ty::Mut(inner), _) => {
                self.loans += 1;
                self.visit(types, inner, Slot { loan: Some(self.loans - 1), ..at });
            }
            (_, Some(form)) => {
                let optional = at.route.iter().any(|access| types.defs[access.def].is_enum);
                self.trees.push(Slot {
                    ty: ty.clone(),
                    form: Form { nonempty: form.nonempty && !optional, ..form },
                    ..at
                });
            }
            (Ty::Named(def, arguments), None) => {
                for variant in 0..types.defs[*def].variants.len() {
                    let fields = types.fields(*def, arguments, variant);
                    for (field, ty) in fields
                        .iter()
                        .enumerate()
                        .filter(|(_, ty)| *def < OWN || types.holds_trees(ty) || matches!(ty, Ty::Mut(_)))
                    {
                        let access = Access { def: *def, variant, field, fields: fields.len() };
                        self.visit(types, ty, Slot { route: [&at.route[..], &[access]].concat(), ..at.clone() });
                    }
                }
            }
        }
    }
}
