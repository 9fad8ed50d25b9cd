//! The numbers and tags in a node, of which an invariant or a count may speak.

use crate::balance::invariant::Field;
use crate::collections::CollectVec;
use crate::flow::Program;
use crate::potential::Mark;
use crate::typing::slots::Access;
use crate::typing::{Head, Ty, Types};

const MOST: usize = 12;
const DEPTH: usize = 3;

pub struct Stored<'a> {
    pub field: Field,
    /// From the node to a value of type `ty`, which is the number or has the tag.
    pub route: Vec<Access<'a>>,
    pub ty: Ty<'a>,
}

/// The number of a node's fields that are no children, and which of their parts can be followed.
pub struct Payload<'a> {
    pub keys: usize,
    pub stored: Vec<Stored<'a>>,
}

impl<'a> Payload<'a> {
    pub fn of(program: &Program<'_, 'a>, family: usize) -> Self {
        let (types, def) = (program.types, program.types.family(family));
        let named = types.ty(Head::Adt(def), types.identity(def));
        Self::of_tree(program, named)
    }

    /// For a type that is one tree.
    pub fn of_tree(program: &Program<'_, 'a>, tree: Ty<'a>) -> Self {
        let types = program.types;
        let inner = |ty: &Ty<'a>| match types.role(*ty) {
            Some(role) => (!role.is_node).then(|| types.fields(*ty, role.full)[role.children[0][0]]),
            None => ty.args().first().copied(),
        };
        let node = std::iter::successors(Some(tree), inner).take(crate::limits::BRACKETS).last().unwrap_or(tree);
        let mut payload = Self { keys: 0, stored: Vec::new() };
        if let Some(role) = types.role(node) {
            let children = role.children.iter().map(Vec::as_slice).collect_vec();
            payload.spread(program, (node, role.full), &children, &[], &mut 0);
        }
        payload
    }

    /// Numbers the fields as lowering does, children included.
    fn spread(
        &mut self,
        program: &Program<'_, 'a>,
        (ty, variant): (Ty<'a>, usize),
        children: &[&[usize]],
        route: &[Access<'a>],
        count: &mut usize,
    ) {
        for (field, &part) in program.fields(ty, variant).iter().enumerate() {
            let route = [route, &[Access { ty, variant, field }]].concat();
            *count += 1;
            match &children.iter().filter_map(|path| path.strip_prefix(&[field])).collect_vec()[..] {
                [] => {
                    self.keys += 1;
                    self.add(program, part, route, Field { path: vec![*count - 1], is_tag: false, within: None });
                }
                [[]] => {}
                inner => self.spread(program, (part.peeled(), 0), inner, &route, count),
            }
        }
    }

    fn add(&mut self, program: &Program<'_, 'a>, ty: Ty<'a>, route: Vec<Access<'a>>, field: Field) {
        let (types, is_enum) = (program.types, Types::is_enum(ty));
        let is_data = ty.is_integer() || ty.head == Head::Tuple || (ty.def().is_some() && ty.pointee().is_none());
        // A derive on its holder shows that there is a `Clone`, even one that is not read.
        let is_held =
            route.last().and_then(|it| it.ty.def()).is_some_and(|it| !it.is_library() && types.derives(it, "Clone"));
        let may_clone =
            || is_held || types.has(ty, "Clone") || types.may_implement("Clone", &|header| header[0].head == ty.head);
        if !is_data || (!program.has_derived_clone(ty) && may_clone()) || field.path.len() > DEPTH {
            return;
        }
        if self.stored.len() >= MOST || types.all_fields(ty).len() > 64 || types.holds_trees(ty) {
            return;
        }
        let own = self.stored.len();
        if ty.is_integer() || is_enum {
            let tag = (is_enum && !types.is_flag(ty)).then_some(0);
            let path = field.path.iter().copied().chain(tag).collect_vec();
            self.stored.push(Stored { field: Field { path, is_tag: is_enum, ..field }, route: route.clone(), ty });
        }
        for (variant, fields) in types.all_fields(ty).iter().enumerate() {
            for (index, &part) in fields.iter().enumerate() {
                let path = [&field.path[..], &[program.key_index(ty, variant, index)]].concat();
                let within = if is_enum { Some((own, variant as i64)) } else { field.within };
                let route = [&route[..], &[Access { ty, variant, field: index }]].concat();
                self.add(program, part, route, Field { path, is_tag: false, within });
            }
        }
    }

    pub fn fields(&self) -> Vec<Field> {
        self.stored.iter().map(|stored| stored.field.clone()).collect_vec()
    }

    pub fn find(&self, path: &[usize]) -> Option<&Stored<'a>> {
        self.stored.iter().find(|stored| stored.field.path == path)
    }

    /// What a potential can count, with its name there.
    pub fn marks(&self, types: &Types<'a>) -> Vec<(String, Mark)> {
        let mut marks = Vec::new();
        for stored in self.stored.iter().filter(|it| it.field.is_tag && it.field.path.len() == 1) {
            let is_alone = self.stored.iter().filter(|other| other.ty == stored.ty).count() == 1;
            let owner = stored.ty.def().filter(|_| is_alone).map_or_else(|| stored.name(types), |def| def.name.clone());
            for (tag, variant) in stored.variants(types).into_iter().enumerate() {
                let name = match stored.ty.is("bool") {
                    true => format!("{}{}", if tag == 0 { "!" } else { "" }, stored.name(types)),
                    false => format!("{owner}::{variant}"),
                };
                marks.push((name, Mark { field: stored.field.path[0], tag }));
            }
        }
        marks
    }
}

impl<'a> Stored<'a> {
    pub fn name(&self, types: &Types<'a>) -> String {
        let names =
            self.route.iter().filter(|it| !it.ty.is("Option")).map(|it| types.field_name(it.ty, it.variant, it.field));
        names.collect_vec().join(".")
    }

    /// The name for each of its tags.
    pub fn variants(&self, types: &Types<'a>) -> Vec<String> {
        let name = |name: &str| if self.ty.is("bool") { name.to_lowercase() } else { name.to_owned() };
        self.ty.def().map(|def| types.variants(def).iter().map(|it| name(it.name())).collect_vec()).unwrap_or_default()
    }
}
