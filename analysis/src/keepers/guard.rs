//! The type whose privacy protects a structure: the wrapper around its trees if that has private fields, or else its node.

use crate::collections::{CollectVec, PushAll};
use crate::source::{Def, Kind, Source, is_standard_derive};
use crate::typing::slots::{Slot, slots};
use crate::typing::{Head, Ty, Types};
use syn::Visibility;

#[derive(Clone, Copy, PartialEq)]
pub struct Guard<'a> {
    pub def: Def<'a>,
    pub is_wrapper: bool,
    /// The module throughout which its trees can be reached. If they are public, it is the type's own.
    pub boundary: Def<'a>,
    pub is_public: bool,
}

/// A way to make or change a structure without a keeper.
#[derive(Clone)]
pub enum Exposure {
    /// This field or type.
    Public(String),
    /// This attribute, such as a derive, on this type.
    Attribute(String, String),
    /// This function has `unsafe` in it.
    Unsafe(String),
    /// This function hands out a `&mut` into a tree.
    Lends(String),
    /// A closure in this function may change a tree that has no known type.
    Closure(String),
    /// This function may do so itself.
    Untyped(String),
    /// This function may drop a structure that it has changed, and that a `Drop` may look at.
    Drops(String),
    /// The code within the boundary cannot be read.
    Unseen,
}

/// The module throughout which a field can be named, unless that is everywhere.
fn reach<'a>(source: &Source<'a>, def: Def<'a>, field: &syn::Field) -> Option<Def<'a>> {
    let field = Some(&field.vis).filter(|_| def.kind == Kind::Struct);
    let limited = [def.visibility(), field].into_iter().flatten().filter(|it| !matches!(it, Visibility::Public(_)));
    limited.map(|visibility| source.reach(def, Some(visibility))).max_by_key(|module| module.ancestors().count())
}

fn own_type<'a>(types: &Types<'a>, def: Def<'a>) -> Ty<'a> {
    types.ty(Head::Adt(def), types.identity(def))
}

/// Whether the type at this step of a slot's route knows that it holds the tree. To a generic type's own code, the trees
/// among its arguments and their associated types are keys.
fn vouches<'a>(types: &Types<'a>, slot: &Slot<'a>, step: usize) -> bool {
    let (ty, route) = (slot.route[step].ty, &slot.route[step..]);
    let is_same = |own: &Slot<'a>| {
        own.route.len() == route.len()
            && own.route.iter().zip(route).all(|(a, b)| (a.variant, a.field) == (b.variant, b.field))
    };
    let is_declared = |def: Def<'a>| slots(types, own_type(types, def)).trees.iter().any(is_same);
    ty.args().is_empty()
        || (!ty.args().iter().any(|&argument| types.holds_trees(argument)) && ty.def().is_some_and(is_declared))
}

impl<'a> Guard<'a> {
    fn new(types: &Types<'a>, def: Def<'a>, is_wrapper: bool) -> Self {
        let fields = types.variants(def).iter().flat_map(|&it| types.declared_fields(it).to_vec()).collect_vec();
        let mut reaches = fields.iter().filter(|it| types.holds_trees(it.2)).map(|it| reach(types.source, def, it.1));
        let widest = reaches.try_fold(def.module(), |widest, module| {
            module.map(|module| if Source::can_see(module, widest) { widest } else { module })
        });
        Self { def, is_wrapper, boundary: widest.unwrap_or(def.module()), is_public: widest.is_none() }
    }

    /// `amortised::Tree` has none.
    pub fn of(types: &Types<'a>, slot: &Slot<'a>) -> Option<Self> {
        let node = Some(types.family(slot.form.family)).filter(|node| !node.is_library())?;
        Some(Self::of_wrapper(types, slot).unwrap_or_else(|| Self::new(types, node, false)))
    }

    /// The innermost struct around a tree that keeps it private.
    pub fn of_wrapper(types: &Types<'a>, slot: &Slot<'a>) -> Option<Self> {
        let wrappers = (0..slot.route.len())
            .rev()
            .filter(|&step| vouches(types, slot, step))
            .filter_map(|step| slot.route[step].ty.def());
        let wrappers = wrappers.filter(|def| def.kind == Kind::Struct && !def.is_library());
        wrappers.map(|def| Self::new(types, def, true)).find(|guard| !guard.is_public)
    }

    /// The crate's types around a wrapper of one tree, up to the first that knows it has several. Where none does, or one
    /// is an enum, the last is public.
    pub fn around(self, types: &Types<'a>, slot: &Slot<'a>) -> Vec<Self> {
        let own = slot.route.iter().rposition(|access| self.is_wrapper && access.ty.def() == Some(self.def));
        let mut outer: Vec<Self> = Vec::new();
        for (step, access) in slot.route.iter().enumerate().take(own.map_or(0, |own| own + 1)).rev() {
            let Some(def) = access.ty.def().filter(|def| !def.is_library()) else { continue };
            let (wrapper, knows) = (Self::new(types, def, true), vouches(types, slot, step));
            let is_public = wrapper.is_public || def.kind != Kind::Struct;
            outer.push_all((def != self.def).then_some(Self { is_public: is_public && knows, ..wrapper }));
            if knows && slots(types, access.ty).trees.len() > 1 {
                return outer;
            }
        }
        outer.last_mut().into_iter().for_each(|last| last.is_public = true);
        outer
    }

    /// Whether a tree of the structure's family may be one of the structure's.
    pub fn may_protect(self, slot: &Slot<'a>) -> bool {
        !self.is_wrapper || slot.route.iter().any(|access| access.ty.def() == Some(self.def))
    }

    /// Whether it surely is. Anyone can make a node that is a tuple.
    pub fn protects(self, types: &Types<'a>, slot: &Slot<'a>) -> bool {
        let is_in_wrapper = |step: usize| slot.route[step].ty.def() == Some(self.def) && vouches(types, slot, step);
        let inner = |ty: &Ty<'a>| ty.pointee().or_else(|| ty.is("Option").then(|| ty.args[0]));
        match self.is_wrapper {
            true => (0..slot.route.len()).any(is_in_wrapper),
            false => std::iter::successors(Some(slot.ty), inner).all(|ty| ty.head != Head::Tuple),
        }
    }

    /// Whether a field of this type may bear on the structure's balance.
    pub fn depends_on(self, types: &Types<'a>, field: Ty<'a>) -> bool {
        types.holds_trees(field) || !(self.is_wrapper || matches!(field.head, Head::Param(..) | Head::Foreign(_)))
    }

    /// Whether it is a function that hands out a `&mut` to a part of a structure.
    pub fn is_lent_by(self, types: &Types<'a>, def: Def<'a>) -> bool {
        let is_part =
            |target: Ty<'a>| types.holds_trees(target) && !(self.is_wrapper && target.def() == Some(self.def));
        def.kind == Kind::Function && types.lends(types.signature(def).output, &is_part)
    }

    pub fn ty(self, types: &Types<'a>) -> Ty<'a> {
        own_type(types, self.def)
    }

    /// What lets outside code forge a structure. `marks` are the node's fields, by their places, that an invariant reads.
    pub fn exposure(self, types: &Types<'a>, marks: &[usize]) -> Option<Exposure> {
        let (source, name) = (types.source, &self.def.name);
        if self.boundary.kind == Kind::Unseen {
            return Some(Exposure::Unseen);
        }
        let is_open = |(index, field): &(usize, &(String, &syn::Field, Ty<'a>))| {
            (types.holds_trees(field.2) || (!self.is_wrapper && marks.contains(index)))
                && reach(source, self.def, field.1).is_none_or(|module| !Source::can_see(module, self.boundary))
        };
        match types.declared_fields(self.def).iter().enumerate().find(is_open) {
            Some((_, field)) => return Some(Exposure::Public(format!("{name}::{}", field.0))),
            None if self.is_public => return Some(Exposure::Public(name.clone())),
            None => {}
        }
        let is_made_up = types.derives(self.def, "Default") && self.behind_derive(types, "Default").is_none();
        let attribute = is_made_up.then(|| "derive(Default)".to_owned()).or_else(|| self.unread_attribute(types))?;
        Some(Exposure::Attribute(attribute, name.clone()))
    }

    /// An attribute or a derive of another crate's that may make or change a structure.
    pub fn unread_attribute(self, types: &Types<'a>) -> Option<String> {
        let forges = |derive: &String| !is_standard_derive(derive) && derive != "Serialize";
        let derive = types.source.derives(self.def).into_iter().find(forges).map(|derive| format!("derive({derive})"));
        derive.or_else(|| types.source.unknown_attribute(self.def))
    }

    /// The crate's own methods that make the trees for a derived `Clone` or `Default`. There is no list if a node is
    /// made up, or if such a method takes a tree for a key, or makes a node's child, whose level it would have to keep.
    pub fn behind_derive(self, types: &Types<'a>, derive: &str) -> Option<Vec<Def<'a>>> {
        let (member, is_default) = (types.standard_member(derive, &derive.to_lowercase()), derive == "Default");
        let mut seen = types.derives(self.def, derive).then(|| (self.ty(types), false)).into_iter().collect_vec();
        let mut written = Vec::new();
        for next in 0..crate::limits::VALUE_PARTS {
            let Some(&(ty, is_in_node)) = seen.get(next) else { return Some(written) };
            let is_node = types.role(ty).is_some_and(|role| role.is_node);
            let parts = match ty.def().filter(|def| !def.is_library() && !types.always_derives(*def, derive)) {
                Some(def)
                    if is_in_node || slots(types, own_type(types, def)).trees.len() != slots(types, ty).trees.len() =>
                {
                    return None;
                }
                Some(_) => {
                    written.push(types.resolve(member, &[ty]).ok()?.0);
                    continue;
                }
                None if if is_default { Types::is_enum(ty) } else { ty.is_shared_pointer() } => continue,
                None if is_default && is_node => return None,
                None => ty.pointee().into_iter().chain(types.all_fields(ty).iter().flatten().copied()),
            };
            let parts = parts
                .map(|part| (part, is_in_node || is_node))
                .filter(|part| types.holds_trees(part.0) && !seen.contains(part))
                .collect_vec();
            seen.push_all(parts);
        }
        None
    }
}
