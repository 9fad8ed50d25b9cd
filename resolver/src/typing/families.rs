//! Which recursive definitions are trees.
//!
//! A *family* is a set of mutually recursive definitions that spells one kind of tree. One of them is its *node*, and
//! the others, like `Option`, are *links* that lead to it.

use super::trees::{container, holds};
use super::{Head, Ty, Types};
use crate::collections::{CollectVec, PushAll, sorted_by};
use crate::limits;
use crate::source::{Def, Kind};
use std::rc::Rc;

/// The part that a definition plays in its family.
pub struct Role<'a> {
    /// The definition that names the family: its node, or the wrapper around `tuple`.
    pub node: Def<'a>,
    pub is_node: bool,
    /// The node's type, in a family like `struct Tree(Option<Box<(Tree, Key, Tree)>>)`.
    pub tuple: Option<Ty<'a>>,
    /// The variant that leads on, and the one that ends a tree.
    pub full: usize,
    pub empty: Option<usize>,
    /// The way to each child, left first: a field, and then elements of tuples and arrays.
    pub children: Vec<Vec<usize>>,
    /// Every link is an `Rc` or an `Arc`, so cloning copies no subtree.
    pub shared: bool,
}

pub(super) type Roles<'a, Reason = &'a str> = Result<Rc<[(Def<'a>, Rc<Role<'a>>)]>, Reason>;

impl<'a> Types<'a> {
    pub(super) fn declared_types(&self, def: Def<'a>) -> Vec<Ty<'a>> {
        let of_variant = |&variant: &Def<'a>| self.declared_fields(variant).iter().map(|field| field.2).collect_vec();
        self.variants(def).iter().flat_map(of_variant).collect_vec()
    }

    /// The definitions that a definition's fields lead to.
    pub(super) fn reached(&self, def: Def<'a>) -> Rc<[Def<'a>]> {
        self.families.reached.get(def, Rc::default, || {
            let (mut reached, mut pending) = (Vec::new(), vec![def]);
            while let Some(next) = pending.pop() {
                for ty in self.declared_types(next) {
                    holds(self.instantiate(ty, &self.identity(next)), &mut |part| {
                        let new = part.def().filter(|def| !reached.contains(def));
                        reached.push_all(new);
                        pending.push_all(new);
                        false
                    });
                }
            }
            reached.into()
        })
    }

    /// For a recursive definition, the roles in its family, or why it has none.
    pub(super) fn roles(&self, def: Def<'a>) -> Option<Roles<'a>> {
        let classify = || {
            let cycle =
                self.reached(def).iter().copied().filter(|&other| self.reached(other).contains(&def)).collect_vec();
            let cycle = sorted_by(&cycle, |a, b| a.id.cmp(&b.id));
            (!cycle.is_empty()).then(|| self.assign_roles(&cycle).map_err(|reason| self.text(reason)))
        };
        self.families.roles.get(def, || None, classify)
    }

    pub fn role(&self, ty: Ty<'a>) -> Option<Rc<Role<'a>>> {
        if ty.head == Head::Tuple {
            let of_child = |&child: &Ty<'a>| {
                let wrapper = self.role(child.def().map(|_| child)?)?;
                let children =
                    (0..ty.args.len()).filter(|&index| ty.args[index] == child).map(|index| vec![index]).collect_vec();
                (self.instantiate(wrapper.tuple?, child.args()) == ty)
                    .then(|| Rc::new(Role { is_node: true, children, ..*wrapper }))
            };
            return ty.args().iter().find_map(of_child);
        }
        let def = ty.def()?;
        self.roles(def)?.ok()?.iter().find(|role| role.0 == def).map(|role| role.1.clone())
    }

    /// Why a recursive type in this one is no tree.
    pub fn why_no_tree(&self, ty: Ty<'a>) -> Option<&'a str> {
        let mut reason = None;
        holds(ty, &mut |part| {
            reason = part.def().and_then(|def| self.reached(def).iter().find_map(|&other| self.roles(other)?.err()));
            reason.is_some()
        });
        reason
    }

    /// The role of a struct whose one link is an `Option` of a pointer to a tuple of its children and their key.
    fn wrapper_role(&self, def: Def<'a>) -> Option<Role<'a>> {
        let own = self.ty(Head::Adt(def), self.identity(def));
        let leads_on = |ty: Ty<'a>| holds(ty, &mut |part| part.def() == Some(def));
        let mut links = self.fields(own, 0).iter().enumerate().filter(|field| leads_on(*field.1));
        let ((index, link), None) = (links.next()?, links.next()) else { return None };
        let pointer =
            *link.args().first().filter(|it| def.kind == Kind::Struct && link.is("Option") && it.def().is_some())?;
        let tuple = pointer.pointee().filter(|it| it.head == Head::Tuple)?;
        let children = tuple.args().iter().filter(|&&it| leads_on(it)).collect_vec();
        let (shared, way) = (pointer.is_shared_pointer(), vec![vec![index]]);
        (children.len() <= 2 && children.iter().all(|&&child| child == own)).then_some(Role {
            node: def,
            is_node: false,
            tuple: Some(tuple),
            full: 0,
            empty: None,
            children: way,
            shared,
        })
    }

    fn assign_roles(&self, cycle: &[Def<'a>]) -> Roles<'a, String> {
        if let [only] = *cycle
            && let Some(role) = self.wrapper_role(only)
        {
            return Ok([(only, Rc::new(role))].into());
        }
        let leads_on = |ty: Ty<'a>| holds(ty, &mut |part| part.def().is_some_and(|def| cycle.contains(&def)));
        let (mut roles, mut links, mut all) = (Vec::new(), Vec::new(), Vec::new());
        for &def in cycle {
            let variants = self.all_fields(self.ty(Head::Adt(def), self.identity(def)));
            let (full, empty): (Vec<_>, Vec<_>) =
                (0..variants.len()).partition(|&it| variants[it].iter().any(|&ty| leads_on(ty)));
            for &field in variants.iter().flatten().filter(|&&field| leads_on(field)) {
                holds(field, &mut |part| {
                    all.push_all(leads_on(part).then_some(part));
                    false
                });
            }
            if let Some(foreign) = all.iter().find_map(|part| part.foreign()) {
                return Err(container(foreign.name));
            }
            if all.iter().any(|part| matches!(part.head, Head::Ref(_))) {
                return Err(format!(
                    "`{}` is linked by references, which can form a cycle; own each child in a `Box` or an `Rc`",
                    def.name
                ));
            }
            let (&[full], [] | [_]) = (&full[..], &empty[..]) else {
                return Err(format!("`{}` has several kinds of node or leaf; a tree has one of each", def.name));
            };
            let (mut pending, mut children) = (vec![(Vec::new(), &variants[full][..])], Vec::new());
            while let Some((path, fields)) = pending.pop() {
                for (index, &field) in fields.iter().enumerate().filter(|field| leads_on(*field.1)) {
                    match field.peeled().head {
                        Head::Tuple | Head::Array(Some(..=2)) => {
                            pending.push(([&path[..], &[index]].concat(), self.fields(field.peeled(), 0)))
                        }
                        Head::Array(Some(_)) => children.push_all(vec![(Vec::new(), field); 3]),
                        _ => children.push(([&path[..], &[index]].concat(), field)),
                    }
                }
            }
            if children.len() > 2 {
                return Err(format!("`{}` has more than two children; a node has one or two", def.name));
            }
            let children = sorted_by(&children, |a, b| a.0.cmp(&b.0));
            links.push(children.iter().map(|child| child.1).collect_vec());
            roles.push((
                full,
                empty.first().copied(),
                children.into_iter().map(|child| child.0).collect_vec(),
                variants[full].len(),
            ));
        }
        let is_pointed_to = |def: Def<'a>| all.iter().any(|part| part.pointee().and_then(Ty::def) == Some(def));
        let node =
            (0..cycle.len()).max_by_key(|&it| (roles[it].2.len(), is_pointed_to(cycle[it]), roles[it].3)).unwrap_or(0);
        // Each child must reach the node through links, exactly one of which can be empty.
        let ways_to_end = |mut ty: Ty<'a>| {
            let mut ways = 0;
            for _ in 0..limits::BRACKETS {
                let member = cycle.iter().position(|&def| Some(def) == ty.peeled().def());
                ways += usize::from(member.is_none_or(|member| roles[member].1.is_some()));
                ty = match member {
                    Some(member) if member == node => return Some(ways),
                    Some(member) if matches!(&roles[member].2[..], [only] if only.len() == 1) => links[member][0],
                    None if ty.peeled().is("Option") => ty.peeled().args[0],
                    _ => break,
                };
            }
            None
        };
        if links[node].is_empty() || !links[node].iter().all(|&child| ways_to_end(child) == Some(1)) {
            let name = &cycle[node].name;
            return Err(format!(
                "the way `{name}` holds its children; give each a field that can be empty in one way, like `Option<Box<{name}>>`"
            ));
        }
        let shared = !all.iter().any(|part| part.is("Box"));
        let role = |(&def, (full, empty, children, _))| {
            (
                def,
                Rc::new(Role {
                    node: cycle[node],
                    is_node: def == cycle[node],
                    tuple: None,
                    full,
                    empty,
                    children,
                    shared,
                }),
            )
        };
        Ok(cycle.iter().zip(roles).map(role).collect_vec().into())
    }
}
