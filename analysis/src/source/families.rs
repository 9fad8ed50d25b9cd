//! Reads a module's definitions, and finds the trees among them.

use super::name;
use super::names::Imports;
use super::reader::{bound_kind, bounds};
use super::survey::foreign_attribute;
use super::types::{Def, DefId, Kind, OWN, Role, TREE, Ty, Types, Variant};
use crate::limits;
use std::collections::BTreeSet;
use std::rc::Rc;
use syn::punctuated::Punctuated;
use syn::visit::Visit;
use syn::{Attribute, Fields, Generics, Item, Token};

/// The attributes, generics and variants of a struct or enum.
type Parts<'a> = (&'a [Attribute], &'a Generics, Vec<(String, &'a [Attribute], &'a Fields)>);

fn parts(item: &Item) -> Option<(String, Parts<'_>)> {
    match item {
        Item::Struct(item) => {
            Some((name(&item.ident), (&item.attrs, &item.generics, vec![(String::new(), &[], &item.fields)])))
        }
        Item::Enum(item) => {
            let variants = item.variants.iter().map(|variant| (name(&variant.ident), &*variant.attrs, &variant.fields));
            Some((name(&item.ident), (&item.attrs, &item.generics, variants.collect())))
        }
        _ => None,
    }
}

fn declare<'a>(item: &'a Item, name: String, (attributes, _, variants): &Parts<'a>) -> Def<'a> {
    let derived = attributes.iter().filter(|attribute| attribute.path().is_ident("derive"));
    let derived =
        derived.filter_map(|list| list.parse_args_with(Punctuated::<syn::Path, Token![,]>::parse_terminated).ok());
    let derives = derived.flatten().filter_map(|path| Some(path.segments.last()?.ident.to_string())).collect();
    let inner = variants
        .iter()
        .flat_map(|(_, attributes, fields)| attributes.iter().chain(fields.iter().flat_map(|f| &f.attrs)));
    let conditional = inner.chain(*attributes).any(|attribute| attribute.path().is_ident("cfg"));
    let sealed = (conditional || foreign_attribute(attributes, true).is_some())
        .then(|| Rc::new(format!("`{name}` is defined under `#[cfg]` or an attribute macro, which may change it")));
    let variants = variants.iter().map(|(name, attributes, fields)| Variant {
        name: name.clone(),
        fields: fields
            .iter()
            .enumerate()
            .map(|(n, f)| (f.ident.as_ref().map_or(n.to_string(), super::name), Ty::KEY))
            .collect(),
        shares: vec![false; fields.len()],
        is_default: attributes.iter().any(|attribute| attribute.path().is_ident("default")),
    });
    let is_enum = matches!(item, Item::Enum(_));
    Def { name, item: Some(item), is_enum, variants: variants.collect(), derives, sealed, ..Def::default() }
}

#[derive(Default)]
struct Callables(Vec<(String, Kind)>);

impl Visit<'_> for Callables {
    fn visit_generics(&mut self, generics: &Generics) {
        self.0.extend(bounds(generics).filter_map(|(name, bound)| Some((name, bound_kind(bound)?))));
    }
    fn visit_block(&mut self, _: &syn::Block) {}
}

impl<'a> Types<'a> {
    pub(super) fn read(items: &'a [Item], imports: &Imports<'a>) -> Self {
        let mut types = Self::builtin();
        let mut written = Vec::new();
        let mut callables = Callables::default();
        for item in items {
            callables.visit_item(item);
            if let Item::Type(alias) = item {
                types.aliases.entry(name(&alias.ident)).or_default().push(alias);
            } else if let Some((name, parts)) = parts(item) {
                types.by_name.insert(name.clone(), types.defs.len());
                types.defs.push(declare(item, name, &parts));
                written.push(parts);
            }
        }
        let (comparators, others): (Vec<_>, Vec<_>) =
            callables.0.into_iter().partition(|bound| bound.1 == Kind::Comparator);
        types.comparators =
            comparators.into_iter().map(|c| c.0).filter(|name| others.iter().all(|o| o.0 != *name)).collect();

        // How a field reads depends on which definitions hold trees, and then on which of them are understood.
        let met = types.read_fields(&written, imports);
        let reach: Vec<_> = (0..met.len()).map(|def| reachable(&met, def)).collect();
        for def in OWN..met.len() {
            types.defs[def].holds_trees =
                reach[def].iter().any(|&other| other == TREE || reach[other].contains(&other));
        }
        types.read_fields(&written, imports);
        for item in items {
            if let Item::Impl(item) = item {
                types.note_impl(item, imports);
            }
        }
        for def in OWN..met.len() {
            let cycle: Vec<_> = reach[def].iter().copied().filter(|&other| reach[other].contains(&def)).collect();
            if cycle.first() == Some(&def) {
                types.classify(&cycle);
            }
        }
        types.seal_large();
        types.read_fields(&written, imports);
        types.seal_payloads();
        types
    }

    /// Notes a trait that is implemented by hand. One that runs unseen, and could change or walk a tree, seals its type.
    fn note_impl(&mut self, item: &'a syn::ItemImpl, imports: &Imports<'a>) {
        let mut reader = self.reader(imports, vec![&item.generics]);
        reader.read(&item.self_ty);
        let implemented = item.trait_.as_ref().and_then(|(_, path, _)| imports.expand(path).pop());
        let (Some(&def), Some(implemented)) = (reader.met.first(), implemented) else { return };
        let computes = |item: &syn::ImplItem| match item {
            syn::ImplItem::Fn(method) => {
                !matches!(&method.block.stmts[..], [syn::Stmt::Expr(expr, None)] if is_field_borrow(expr))
            }
            _ => false,
        };
        let unseen = match &*implemented {
            "Drop" => self.borrows_mutably(def),
            "Deref" | "DerefMut" => item.items.iter().any(computes),
            _ => false,
        };
        let own = &mut self.defs[def];
        if unseen && own.holds_trees {
            own.sealed = Some(Rc::new(format!(
                "the `{implemented}` of `{}`, which runs unseen and may change or walk a tree; make it a method",
                own.name
            )));
        }
        own.implements.push(implemented);
    }

    /// Returns the definitions that each definition's fields mention.
    fn read_fields(&mut self, written: &[Parts<'a>], imports: &Imports<'a>) -> Vec<Vec<DefId>> {
        let mut met = vec![Vec::new(); self.defs.len()];
        for (def, (_, generics, variants)) in (OWN..).zip(written) {
            self.defs[def].mentions.clear();
            for (variant, (_, _, fields)) in variants.iter().enumerate() {
                for (index, field) in fields.iter().enumerate() {
                    let mut reader = self.reader(imports, vec![generics]);
                    reader.self_type = Some(Ty::named(def, Vec::new()));
                    let ty = reader.read(&field.ty);
                    let (mentions, pointed, boxed) = (reader.mentions, reader.pointed, reader.boxed);
                    met[def].extend(reader.met);
                    pointed.into_iter().for_each(|target| self.defs[target].behind_pointer = true);
                    self.defs[def].mentions.extend(mentions);
                    self.defs[def].variants[variant].shares[index] = !boxed;
                    self.defs[def].variants[variant].fields[index].1 = ty;
                }
            }
        }
        met
    }

    /// Gives the definitions of a cycle their roles, or seals them all.
    fn classify(&mut self, cycle: &[DefId]) {
        if let Err(reason) = self.assign_roles(cycle) {
            for &def in cycle {
                (self.defs[def].role, self.defs[def].sealed) = (None, Some(reason.clone()));
            }
        }
    }

    fn assign_roles(&mut self, cycle: &[DefId]) -> Result<(), Rc<String>> {
        let leads_on = |ty: &Ty| ty.any(&|part| matches!(part, Ty::Named(def, _) if cycle.contains(def)));
        let mut roles = Vec::new();
        for def in cycle.iter().map(|&def| &self.defs[def]) {
            let fail = |problem: &str| Rc::new(format!("`{}` {problem}", def.name));
            def.sealed.clone().map_or(Ok(()), Err)?;
            let children = |variant: &Variant| {
                Vec::from_iter((0..variant.fields.len()).filter(|&f| leads_on(&variant.fields[f].1)))
            };
            let (full, empty): (Vec<_>, Vec<_>) =
                (0..def.variants.len()).partition(|&v| !children(&def.variants[v]).is_empty());
            let (&[full], [] | [_]) = (&full[..], &empty[..]) else {
                let mut fields = def.variants.iter().flat_map(|variant| &variant.fields);
                let sealed = fields
                    .find_map(|field| if let Ty::Sealed(reason) = &field.1 { Some(reason.clone()) } else { None });
                return Err(sealed.unwrap_or_else(|| fail("has several kinds of node or leaf; a tree has one of each")));
            };
            let children = children(&def.variants[full]);
            if children.len() > 2 {
                return Err(fail("has more than two children; a node has one or two"));
            }
            let shared = children.iter().all(|&child| def.variants[full].shares[child]);
            roles.push(Role { family: 0, full, children, empty: empty.first().copied(), shared });
        }
        let weight = |member: usize| {
            let (role, def) = (&roles[member], &self.defs[cycle[member]]);
            (role.children.len(), def.behind_pointer, def.variants[role.full].fields.len())
        };
        let node = cycle[(0..cycle.len()).max_by_key(|&member| weight(member)).unwrap_or(0)];
        let (shared, forks) =
            (roles.iter().all(|role| role.shared), roles.iter().filter(|role| role.children.len() > 1).count());
        for (&def, role) in cycle.iter().zip(roles) {
            self.defs[def].role = Some(Role { family: node, shared, ..role });
        }
        // Each wrapper must lead to the node, so that asking for a form comes to an end.
        let inner = |def: DefId| {
            let role = self.defs[def].role.as_ref()?;
            let field = &self.defs[def].variants[role.full].fields[role.children[0]].1;
            cycle.iter().copied().find(|&other| field.any(&|part| matches!(part, Ty::Named(def, _) if *def == other)))
        };
        let arrives =
            |&def: &DefId| std::iter::successors(Some(def), |&def| inner(def)).take(cycle.len()).any(|def| def == node);
        let tuples = |&def: &DefId| {
            self.children(def)
                .any(|ty| ty.any(&|part| part.def().is_some_and(|d| d < OWN && d != super::types::OPTION)))
        };
        if forks > 1
            || cycle.iter().any(tuples)
            || !cycle.iter().all(arrives)
            || !self.children(node).all(|ty| self.form(ty).is_some_and(|form| !form.nonempty))
        {
            let name = &self.defs[node].name;
            return Err(Rc::new(format!(
                "the way `{name}` holds its children; give each a field that can be empty in one way, like `Option<Box<{name}>>`"
            )));
        }
        Ok(())
    }

    fn children(&self, def: DefId) -> impl Iterator<Item = &Ty> {
        let def = &self.defs[def];
        def.role
            .iter()
            .flat_map(move |role| role.children.iter().map(move |&child| &def.variants[role.full].fields[child].1))
    }

    /// Seals the wrappers that are too large or too deep to write out.
    fn seal_large(&mut self) {
        fn fits(types: &Types, ty: &Ty, budget: &mut usize, depth: usize) -> bool {
            *budget = budget.saturating_sub(1);
            let parts = match ty.referent() {
                Ty::Named(def, arguments) if types.defs[*def].role.is_none() && types.defs[*def].sealed.is_none() => (0
                    ..types.defs[*def].variants.len())
                    .flat_map(|variant| types.fields(*def, arguments, variant))
                    .collect(),
                _ => Vec::new(),
            };
            *budget > 0 && depth < limits::BRACKETS && parts.iter().all(|part| fits(types, part, budget, depth + 1))
        }
        for def in OWN..self.defs.len() {
            if self.defs[def].variants.len() > 64
                || !fits(self, &Ty::named(def, Vec::new()), &mut { limits::TYPE_PARTS }, 0)
            {
                let reason =
                    format!("`{}` has more than 64 variants or {} parts", self.defs[def].name, limits::TYPE_PARTS);
                self.defs[def].sealed = Some(Rc::new(reason));
            }
        }
    }

    /// Within a family, every field but the children is a key, or sealed if it holds trees.
    fn seal_payloads(&mut self) {
        for def in OWN..self.defs.len() {
            let Some(role) = self.defs[def].role.clone() else { continue };
            for variant in 0..self.defs[def].variants.len() {
                for field in 0..self.defs[def].variants[variant].fields.len() {
                    let ty = match &self.defs[def].variants[variant].fields[field].1 {
                        Ty::Key(_) | Ty::Sealed(_) => continue,
                        _ if variant == role.full && role.children.contains(&field) => continue,
                        ty if self.holds_trees(ty) => {
                            Ty::sealed("a node that holds a tree of another type; keep the trees apart")
                        }
                        _ => Ty::KEY,
                    };
                    self.defs[def].variants[variant].fields[field].1 = ty;
                }
            }
        }
    }
}

fn reachable(edges: &[Vec<DefId>], from: DefId) -> BTreeSet<DefId> {
    let mut seen = BTreeSet::new();
    let mut pending = vec![from];
    while let Some(def) = pending.pop() {
        pending.extend(edges[def].iter().filter(|&&next| seen.insert(next)));
    }
    seen
}

fn is_field_borrow(expr: &syn::Expr) -> bool {
    match expr {
        syn::Expr::Reference(syn::ExprReference { expr, .. }) | syn::Expr::Field(syn::ExprField { base: expr, .. }) => {
            is_field_borrow(expr)
        }
        expr => matches!(expr, syn::Expr::Path(_)),
    }
}
