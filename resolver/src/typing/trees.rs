//! Which types hold trees, and how.

use super::families::Roles;
use super::{Head, Memo, Ty, Types};
use crate::collections::{PushAll, Set};
use crate::language::Form;
use crate::limits;
use crate::source::{Def, Kind};
use std::rc::Rc;

/// How a value is made of trees and keys.
#[derive(Clone, Copy, PartialEq)]
pub enum Layout<'a> {
    Key,
    Tree(Form),
    /// By its fields: a tuple, an `Option`, a `Result`, or something that carries trees.
    Fields,
    /// A `&mut`.
    Loan,
    /// It holds trees in a way that is not supported, for this reason.
    Sealed(&'a str),
}

#[derive(Default)]
pub(super) struct Families<'a> {
    pub reached: Memo<'a, Rc<[Def<'a>]>>,
    pub roles: Memo<'a, Option<Roles<'a>>>,
    holds_trees: Memo<'a, bool>,
    yields: Memo<'a, bool>,
    numbers: std::cell::RefCell<Vec<Def<'a>>>,
}

const YIELDS: &str =
    "trees from an iterator, a callback or a conversion, whose sizes are unknown; pass each tree as a parameter";

/// The parts of a type that a value of it can hold or give.
fn parts<'a>(ty: Ty<'a>) -> &'a [Ty<'a>] {
    match ty.head {
        Head::Closure(..) | Head::Function(_) | Head::Imported(_) => &[],
        Head::Pointer => &ty.args()[ty.args.len() - 1..],
        _ if ty.is("PhantomData") => &[],
        _ => ty.args(),
    }
}

pub(super) fn holds<'a>(ty: Ty<'a>, test: &mut dyn FnMut(Ty<'a>) -> bool) -> bool {
    test(ty) || (ty.size <= limits::TYPE_PARTS && parts(ty).iter().any(|&part| holds(part, test)))
}

pub(super) fn container(name: &str) -> String {
    let advice = "own each child in a `Box` or an `Rc`";
    match name {
        "RefCell" | "Cell" | "Mutex" | "RwLock" | "UnsafeCell" | "OnceCell" => {
            format!("a tree in a `{name}`, which can change behind a shared reference; {advice}")
        }
        "*" | "NonNull" | "AtomicPtr" => format!("a raw pointer to a tree; {advice}"),
        "Weak" => format!("a `Weak` pointer to a tree; {advice}"),
        "dyn" | "dyn Fn" | "impl" | "::" => YIELDS.to_owned(),
        "[]" => {
            "trees in a slice, or in an array that is long or of unknown length; pass each tree by itself".to_owned()
        }
        "Vec" | "VecDeque" | "LinkedList" | "HashMap" | "BTreeMap" | "BinaryHeap" | "SmallVec" => {
            format!("trees in a `{name}`; give each child a field of its own, and recurse in place of a work list")
        }
        _ => format!(
            "a tree inside `{name}`, a type or smart pointer whose code is not analysed; use `Box`, `Rc` or `Arc`"
        ),
    }
}

impl<'a> Types<'a> {
    /// A recursive type that is no tree is a key, like a JSON value, unless the attribute stands around or on it.
    fn is_meant_as_tree(&self, def: Def<'a>) -> bool {
        let own = self.source.own();
        let subject = own.owner().unwrap_or(own);
        self.source.marked_container(def).is_some()
            || (subject.kind == Kind::Impl
                && self.declared(subject).def().is_some_and(|it| {
                    it == def || self.reached(it).contains(&def) && self.roles(it).is_some_and(|roles| roles.is_err())
                }))
    }

    /// Like [`Self::holds_trees`], with every generic parameter taken for a key.
    pub(super) fn mentions_trees(&self, ty: Ty<'a>) -> bool {
        let is_tree = |def: Def<'a>| {
            self.roles(def).is_some_and(|roles| roles.is_ok() || self.is_meant_as_tree(def))
                || self
                    .declared_types(def)
                    .into_iter()
                    .any(|field| holds(field, &mut |part| matches!(part.head, Head::Unknown(_))))
        };
        holds(ty, &mut |part| match part.head {
            Head::Adt(def) => self.families.holds_trees.get(
                def,
                || false,
                || is_tree(def) || self.reached(def).iter().any(|&it| is_tree(it)),
            ),
            head => matches!(head, Head::Unknown(_)) || part.size > limits::TYPE_PARTS,
        })
    }

    /// Whether a value of the type may hold or give a tree. What a closure captures is not counted.
    pub fn holds_trees(&self, ty: Ty<'a>) -> bool {
        if let Some(known) = ty.holds_trees.get() {
            return known;
        }
        ty.holds_trees.set(Some(true));
        let gives = |bounds: &[super::Predicate<'a>]| {
            let about = bounds.iter().filter(|it| it.args[0].any(&mut |part| part == ty));
            about.flat_map(|it| self.given_by(it)).any(|given| self.mentions_trees(given))
        };
        let by_itself = match ty.head {
            _ if ty.size > limits::TYPE_PARTS => true,
            Head::Param(owner, _) => gives(&self.predicates(owner)),
            Head::Assoc(_) => gives(&self.bounds_of_associated(ty)),
            Head::Adt(def) => {
                let has_projections =
                    !ty.has_vars && !ty.args.is_empty() && self.declared_types(def).iter().any(|it| it.has_assoc);
                self.mentions_trees(self.plain(ty.head))
                    || (has_projections && self.all_fields(ty).iter().flatten().any(|&it| self.holds_trees(it)))
            }
            head => matches!(head, Head::Unknown(_)),
        };
        let found = by_itself || parts(ty).iter().any(|&part| self.holds_trees(part));
        ty.holds_trees.set(Some(found));
        found
    }

    /// Whether outside code could get a tree out of a key of this type, as it can from an iterator over trees.
    pub fn yields_trees(&self, ty: Ty<'a>) -> bool {
        let by_impl = |def: Def<'a>| {
            let aliases = ["Item", "IntoIter", "Output", "Target", "Owned"]
                .into_iter()
                .flat_map(|name| self.source.named(name).to_vec());
            let mut aliases = aliases.filter_map(|alias| {
                Some((alias, alias.owner().filter(|it| it.kind == Kind::Impl && !it.is_library())?))
            });
            aliases.any(|(alias, owner)| {
                let header = self.implemented(owner).map(|it| it.args).unwrap_or_default();
                alias.kind == Kind::Alias
                    && header.iter().any(|part| part.any(&mut |part| part.def() == Some(def)))
                    && !header.iter().any(|&part| self.mentions_trees(part))
                    && holds(self.declared(alias), &mut |part| {
                        self.mentions_trees(part)
                            || (part.def() != Some(def) && part.def().is_some() && self.yields_trees(part))
                    })
            })
        };
        let of_def = |def: Def<'a>| !def.is_library() && self.families.yields.get(def, || false, || by_impl(def));
        holds(ty, &mut |part| {
            part.def().is_some_and(|def| of_def(def) || self.reached(def).iter().any(|&it| of_def(it)))
        })
    }

    /// The variant that ends a tree, if there is one, and the variant that leads on.
    pub fn empty_and_full(&self, ty: Ty<'a>) -> (Option<usize>, usize) {
        self.role(ty).map_or((Some(0), 1), |role| (role.empty, role.full))
    }

    /// The node type of a family, by its number in [`Form`].
    pub fn family(&self, number: usize) -> Def<'a> {
        self.families
            .numbers
            .borrow()
            .get(number.wrapping_sub(1))
            .copied()
            .unwrap_or_else(|| self.source.standard("Tree"))
    }

    /// `amortised::Tree` is family 0 in every crate.
    fn family_number(&self, node: Def<'a>) -> usize {
        let mut numbers = self.families.numbers.borrow_mut();
        if !node.is_library() && !numbers.contains(&node) {
            numbers.push(node);
        }
        numbers.iter().position(|&other| other == node).map_or(0, |index| index + 1)
    }

    pub fn is_shared_family(&self, form: Form) -> bool {
        self.role(self.plain(Head::Adt(self.family(form.family)))).is_some_and(|role| role.shared)
    }

    pub fn form(&self, ty: Ty<'a>) -> Option<Form> {
        if let Layout::Tree(form) = self.layout(ty) { Some(form) } else { None }
    }

    pub fn layout(&self, ty: Ty<'a>) -> Layout<'a> {
        if let Some(known) = ty.layout.get() {
            return known;
        }
        ty.layout.set(Some(Layout::Sealed("a type that holds itself through an associated type")));
        let layout = self.lay_out(ty);
        ty.layout.set(Some(layout));
        layout
    }

    fn lay_out(&self, ty: Ty<'a>) -> Layout<'a> {
        let sealed = |reason: String| Layout::Sealed(self.text(reason));
        match (ty.head, ty.pointee(), self.role(ty)) {
            _ if ty.size > limits::TYPE_PARTS => sealed(format!("a type of more than {} parts", limits::TYPE_PARTS)),
            (Head::Ref(true), ..) => Layout::Loan,
            (head, Some(inner), _) => match self.layout(inner) {
                Layout::Tree(form) if head == Head::Ref(false) => {
                    Layout::Tree(Form { stores: self.is_shared_family(form), ..form })
                }
                layout => layout,
            },
            (.., Some(role)) if role.is_node => {
                let (nonempty, list) = (role.empty.is_none(), role.children.len() == 1);
                Layout::Tree(Form { nonempty, list, stores: true, family: self.family_number(role.node), place: 0 })
            }
            (.., Some(role)) => match self.layout(self.fields(ty, role.full)[role.children[0][0]]) {
                Layout::Tree(form) => Layout::Tree(Form { nonempty: form.nonempty && role.empty.is_none(), ..form }),
                other => other,
            },
            _ if ty.is("Option") => match self.layout(ty.args[0]) {
                Layout::Tree(form) if form.nonempty => Layout::Tree(Form { nonempty: false, ..form }),
                _ => Layout::Fields,
            },
            (Head::Tuple, ..) => Layout::Fields,
            _ if ty.is("Result") => Layout::Fields,
            _ if !self.holds_trees(ty) => Layout::Key,
            (Head::Adt(def), ..) => match self.roles(def) {
                Some(Err(reason)) => Layout::Sealed(reason),
                _ if self.all_fields(ty).len() > 64 => sealed(format!("`{}` has more than 64 variants", def.name)),
                _ if self.lends_tree(ty) && self.has_drop(ty) => sealed(format!(
                    "the `Drop` of `{}`, which runs unseen and may change or walk a tree; make it a method",
                    def.name
                )),
                _ => Layout::Fields,
            },
            (Head::Array(Some(..=limits::TREES)), ..) => Layout::Fields,
            (Head::Array(_), ..) => sealed(container("[]")),
            (Head::Foreign(foreign), ..) => sealed(container(foreign.name)),
            (Head::Unknown(reason), ..) => Layout::Sealed(reason),
            _ => Layout::Sealed(YIELDS),
        }
    }

    /// Whether a value of the type may hold a `&mut` whose target passes the test. Nothing behind a `&` counts.
    pub fn lends(&self, ty: Ty<'a>, test: &dyn Fn(Ty<'a>) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![ty], Vec::new());
        while let Some(ty) = pending.pop().filter(|_| seen.len() < limits::TYPE_PARTS) {
            match ty.head {
                Head::Ref(true) if test(ty.args[0]) => return true,
                Head::Ref(false) | Head::Foreign(_) => {}
                _ if seen.contains(&ty) => {}
                _ => pending.push_all(ty.pointee().into_iter().chain(self.all_fields(ty).iter().flatten().copied())),
            }
            seen.push(ty);
        }
        seen.len() >= limits::TYPE_PARTS
    }

    /// Whether the type, or any in its arguments and its `fields`, passes the test. The search `ends` at some.
    pub fn may_lead_by(
        &self,
        ty: Ty<'a>,
        fields: &dyn Fn(Ty<'a>) -> &'a [Vec<Ty<'a>>],
        ends: &dyn Fn(Ty<'a>) -> bool,
        test: &dyn Fn(Ty<'a>) -> bool,
    ) -> bool {
        let (mut seen, mut pending) = (Set::default(), vec![ty]);
        while let Some(ty) = pending.pop() {
            if seen.len() > limits::TYPE_PARTS || ty.size > limits::TYPE_PARTS {
                return true;
            }
            if !ends(ty) && seen.is_new(ty) {
                if test(ty) {
                    return true;
                }
                pending.push_all(ty.args().iter().chain(fields(ty).iter().flatten()).copied());
            }
        }
        false
    }

    /// Whether a value of the type lets its holder change a tree that is someone else's.
    pub fn lends_tree(&self, ty: Ty<'a>) -> bool {
        self.holds_trees(ty) && self.lends(ty, &|target| self.holds_trees(target))
    }

    /// Why the trees in a type are not supported, if they are not.
    pub fn sealed(&self, ty: Ty<'a>) -> Option<&'a str> {
        super::slots::slots(self, ty).sealed.first().map(|sealed| sealed.1)
    }
}
