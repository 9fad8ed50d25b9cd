//! The trees within a value of some type, in the order in which they cross into a core function.

use super::trees::Layout;
use super::{Head, Ty, Types};
use crate::collections::PushAll;
use crate::language::Form;
use crate::limits;

/// A step from a value to one of its fields.
#[derive(Clone, Copy)]
pub struct Access<'a> {
    pub ty: Ty<'a>,
    pub variant: usize,
    pub field: usize,
}

#[derive(Clone)]
pub struct Slot<'a> {
    pub route: Vec<Access<'a>>,
    /// A type that is one tree.
    pub ty: Ty<'a>,
    pub form: Form,
    /// It is behind a `&`, an `Rc` or an `Arc`.
    pub is_shared: bool,
    /// The innermost `&mut` that it is behind, by a number that grows as the loans of a call do. It then comes out again.
    pub loan: Option<usize>,
}

impl<'a> Slot<'a> {
    /// The innermost of the crate's types that it stands in.
    pub fn holder(&self) -> Option<crate::source::Def<'a>> {
        self.route.iter().rev().find_map(|access| access.ty.def().filter(|def| !def.is_library()))
    }
}

#[derive(Default)]
pub struct Slots<'a> {
    pub trees: Vec<Slot<'a>>,
    pub sealed: Vec<(Vec<Access<'a>>, &'a str)>,
    visited: usize,
}

impl<'a> Slot<'a> {
    /// Whether cloning the value copies this tree node by node.
    pub fn is_copied(&self, types: &Types<'a>) -> bool {
        let is_pointer = |part: Ty<'a>| part.head == Head::Ref(false) || part.is_shared_pointer();
        let mut links =
            std::iter::successors(Some(self.ty), |ty| ty.pointee().or_else(|| ty.is("Option").then(|| ty.args[0])));
        !self.is_shared && !links.any(is_pointer) && !types.is_shared_family(self.form)
    }
}

/// The fields along a route, as an annotation names them. `Option` adds none.
pub fn path<'a>(types: &Types<'a>, route: &[Access<'a>]) -> Vec<String> {
    let mut path = Vec::new();
    for access in route.iter().filter(|access| !access.ty.is("Option")) {
        path.push_all(
            access
                .ty
                .def()
                .filter(|_| Types::is_enum(access.ty))
                .map(|def| types.variants(def)[access.variant].name.clone()),
        );
        path.push_all((!access.ty.is("Result")).then(|| types.field_name(access.ty, access.variant, access.field)));
    }
    path
}

pub fn slots<'a>(types: &Types<'a>, ty: Ty<'a>) -> Slots<'a> {
    let mut slots = Slots::default();
    slots.visit(types, Slot { route: Vec::new(), ty, form: Form::default(), is_shared: false, loan: None }, false);
    slots
}

impl<'a> Slots<'a> {
    /// Whether the type was too large to list.
    pub fn is_cut_short(&self) -> bool {
        self.visited > limits::TYPE_PARTS
    }

    fn visit(&mut self, types: &Types<'a>, at: Slot<'a>, frozen: bool) {
        self.visited += if at.route.len() > limits::BRACKETS { limits::TYPE_PARTS } else { 1 };
        self.visited += if at.ty.size > limits::TYPE_PARTS { limits::TYPE_PARTS } else { 0 };
        if self.is_cut_short() || !types.holds_trees(at.ty) {
            return;
        }
        match (at.ty.pointee(), types.layout(at.ty)) {
            (Some(ty), _) => {
                let frozen = frozen || at.ty.head == Head::Ref(false);
                let loan = if at.ty.head == Head::Ref(true) && !frozen { Some(self.visited) } else { at.loan };
                self.visit(
                    types,
                    Slot { ty, loan, is_shared: at.is_shared || frozen || at.ty.is_shared_pointer(), ..at },
                    frozen,
                );
            }
            (_, Layout::Sealed(reason)) => self.sealed.push((at.route, reason)),
            (_, Layout::Tree(form)) => {
                let optional = at.route.iter().any(|access| Types::is_enum(access.ty));
                self.trees.push(Slot { form: Form { nonempty: form.nonempty && !optional, ..form }, ..at });
            }
            _ => {
                for (variant, fields) in types.all_fields(at.ty).iter().enumerate() {
                    for (field, &ty) in fields.iter().enumerate() {
                        let route = [&at.route[..], &[Access { ty: at.ty, variant, field }]].concat();
                        self.visit(types, Slot { route, ty, ..at.clone() }, frozen);
                    }
                }
            }
        }
    }
}
