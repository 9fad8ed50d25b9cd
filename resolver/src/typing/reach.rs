//! What a function on keys may come to run. Its body need not be understood for this: every function or macro that a
//! name in it could mean is taken to be called.

use super::{Head, Ty, Types};
use crate::collections::{CollectVec, PushAll};
use crate::source::names::{Namespace, Resolved};
use crate::source::walk::Node;
use crate::source::{Def, Kind, is_word, name};
use proc_macro2::{TokenStream, TokenTree};
use std::rc::Rc;

#[derive(Clone, Copy, Default)]
pub struct Effects {
    /// It ticks or tosses a coin.
    pub spends: bool,
    /// In its own annotated module, it calls a function that is marked, or that gets or gives a tree.
    pub calls_analysed: bool,
    /// It calls `seed`.
    pub seeds: bool,
}

/// The definitions that a body may use.
struct Uses<'t, 'a> {
    types: &'t Types<'a>,
    scope: Def<'a>,
    found: Vec<Def<'a>>,
    /// Those that can be called only with a tree at hand.
    on_trees: Vec<Def<'a>>,
    /// The types that it names.
    at_hand: Vec<Ty<'a>>,
}

impl<'a> Uses<'_, 'a> {
    fn members(&mut self, word: &str, test: &dyn Fn(Def<'a>) -> bool) {
        let types = self.types;
        for &def in
            types.source.named(word).iter().filter(|&&def| def.kind == Kind::Function && !def.is_library() && test(def))
        {
            let gets_tree = types.signature(def).inputs.iter().any(|&input| types.holds_trees(input));
            if gets_tree { self.on_trees.push(def) } else { self.found.push(def) }
        }
    }

    /// Notes the type that a path starts with.
    fn meet(&mut self, resolved: Resolved<'a>) {
        let Resolved::Def { def, .. } = resolved else { return };
        let def = def.parent.filter(|_| def.kind == Kind::Variant).unwrap_or(def);
        match def.kind {
            Kind::Struct | Kind::Enum => self.at_hand.push(self.types.plain(Head::Adt(def))),
            Kind::Alias if def.owner().is_none() => self.at_hand.push(self.types.declared(def)),
            _ => {}
        }
    }

    fn tokens(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Group(group) => self.tokens(group.stream()),
                TokenTree::Ident(ident) => self.word(&name(&ident)),
                _ => {}
            }
        }
    }

    /// Notes all that a name among unparsed tokens could mean.
    fn word(&mut self, word: &str) {
        let (source, path) = (self.types.source, [word.to_owned()]);
        let named = source.named(word);
        let is_free = |def: &Def<'a>| {
            matches!(def.kind, Kind::Function | Kind::Rules)
                && (!def.is_library() || def.parent.is_some_and(|it| it.name == "amortised"))
                && def.owner().is_none()
        };
        self.found.push_all(named.iter().copied().filter(is_free));
        self.members(word, &|def| def.owner().is_some());
        self.meet(source.resolve_segments(self.scope, &path, Namespace::Type));
        let renamed = named.iter().filter(|def| def.kind == Kind::Use).map(|&import| (import, Namespace::Value));
        for (scope, namespace) in renamed.chain([(self.scope, Namespace::Value), (self.scope, Namespace::Macro)]) {
            if let Resolved::Def { def, .. } = source.resolve_segments(scope, &path, namespace) {
                self.found.push(def);
            }
        }
    }

    fn visit(&mut self, node: Node<'a>) {
        let (source, outer) = (self.types.source, self.scope);
        match node {
            Node::Item(_) => return,
            Node::Block(block) => self.scope = source.scope(outer, block),
            Node::Path(path) => self.meet(source.resolve(outer, path, Namespace::Type)),
            Node::Expr(syn::Expr::MethodCall(call)) => self.members(&name(&call.method), &|def| {
                def.function().is_some_and(|it| it.signature.receiver().is_some())
            }),
            Node::Value(path) => self.value(path),
            Node::Macro(mac) => self.invocation(mac),
            Node::Unknown(syntax) => self.tokens(syntax.to_token_stream()),
            _ => {}
        }
        node.parts(&mut |part| self.visit(part));
        self.scope = outer;
    }

    fn value(&mut self, path: &'a syn::ExprPath) {
        let (types, last) = (self.types, name(&path.path.segments[path.path.segments.len() - 1].ident));
        let is_of_trait = |def: Def<'a>| def.owner().is_some_and(|owner| !owner.name.is_empty());
        let subject = |def: Def<'a>| {
            def.owner().filter(|owner| owner.kind == Kind::Impl).and_then(|owner| types.declared(owner).def())
        };
        match types.source.resolve(self.scope, &path.path, Namespace::Value) {
            Resolved::Def { def, rest: 0, .. } if path.qself.is_none() => self.found.push(def),
            Resolved::Def { def: owner, .. } if matches!(owner.kind, Kind::Struct | Kind::Enum) => {
                self.members(&last, &|def| subject(def).map_or(is_of_trait(def), |it| it == owner));
            }
            _ if path.path.segments.len() == 1 && path.qself.is_none() => {}
            Resolved::Outside(..) if path.path.segments[0].ident != "Self" && types.source.is_located() => {
                self.members(&last, &|def| is_of_trait(def) && subject(def).is_none())
            }
            _ => self.members(&last, &|_| true),
        }
    }

    fn invocation(&mut self, mac: &'a syn::Macro) {
        let found = match self.types.source.find_macro(self.scope, &mac.path) {
            Resolved::Def { def, .. } => Some(def),
            _ => None,
        };
        self.found.push_all(found);
        let is_local = |def: &&Def<'a>| def.kind == Kind::Rules && is_word(&mac.path, def.name());
        self.found.push_all(
            self.scope
                .ancestors()
                .take_while(|it| it.kind == Kind::Block)
                .flat_map(|it| self.types.source.members(it))
                .filter(is_local)
                .copied(),
        );
        match found.filter(|def| def.is_library()).and_then(|def| self.types.source.arguments(mac, def)) {
            Some(parsed) => parsed
                .arguments
                .iter()
                .chain(parsed.pattern.iter().flat_map(|it| &it.1))
                .for_each(|it| self.visit(Node::Expr(it))),
            None => self.tokens(mac.tokens.clone()),
        }
    }
}

impl<'a> Types<'a> {
    pub fn has_trees(&self, signature: &super::Signature<'a>) -> bool {
        signature.inputs.iter().chain([&signature.output]).any(|&ty| self.holds_trees(ty))
    }

    pub fn effects(&self, function: Def<'a>) -> Effects {
        self.effects.get(function, Effects::default, || self.search(function, true))
    }

    /// Whether a constant or a static may hold a function that ticks, tosses a coin or seeds one.
    pub fn hides_cost(&self, def: Def<'a>) -> bool {
        let holds_code = |part: Ty<'a>| part.head == Head::Pointer || part.foreign().is_some();
        let fields =
            |part: Ty<'a>| self.all_fields(part).iter().flatten().any(|it| it.any(&mut |part| holds_code(part)));
        self.signature(def).output.any(&mut |part| holds_code(part) || fields(part))
            && Some(self.effects(def)).is_some_and(|it| it.spends || it.seeds)
    }

    fn mentions_costs(&self) -> bool {
        *self.mentions_costs.get_or_init(|| {
            ["tick", "coin", "seed"].iter().any(|word| self.source.mentions(word)) || self.source.has_other_files()
        })
    }

    /// The crate's impls of traits from outside, which operators and outside code can call unseen. Drops are free.
    pub fn outside_impls(&self) -> impl Iterator<Item = Def<'a>> {
        let is_outside = |def: Def<'a>| self.implemented(def).is_some_and(|it| it.def.is_none_or(Def::is_library));
        let list = || {
            let all = self.source.impls().into_iter();
            all.filter(|&def| !["", "Drop"].contains(&def.name()) && is_outside(def)).collect_vec()
        };
        self.outside_impls.get_or_init(list).iter().copied()
    }

    /// An impl of a trait from outside that ticks or tosses a coin, for a part of this type.
    pub fn costly_impl(&self, ty: Ty<'a>, test: fn(Def<'a>) -> bool) -> Option<Def<'a>> {
        if !self.mentions_costs() {
            return None;
        }
        let spends = |&owner: &Def<'a>| {
            self.source.members(owner).iter().any(|&it| it.kind == Kind::Function && self.search(it, false).spends)
        };
        let costly = self.costly_impls.get(self.source.root(), Rc::default, || {
            self.outside_impls().filter(spends).filter(|&it| self.source.is_enabled(it)).collect_vec().into()
        });
        let has = |def: Def<'a>| {
            !def.is_library()
                && ty.any(&mut |part| part.def().is_some_and(|it| it == def || self.reached(it).contains(&def)))
        };
        let applies = |&owner: &Def<'a>| {
            self.implemented(owner)
                .is_some_and(|it| it.args.iter().any(|header| header.any(&mut |part| part.def().is_some_and(has))))
        };
        costly.iter().copied().filter(applies).find(|&owner| test(owner))
    }

    /// Whether a value of the type may be of any type that has one of the crate's traits.
    pub fn is_opaque(&self, ty: Ty<'a>) -> bool {
        match ty.head {
            Head::Param(owner, _) => {
                self.predicates(owner).iter().any(|it| it.def.is_some_and(|def| !def.is_library()))
            }
            Head::Foreign(foreign) => {
                ["dyn", "impl"].contains(&foreign.name)
                    || (foreign.name.is_empty() && *self.mentions_dyn.get_or_init(|| self.source.mentions("dyn")))
            }
            head => matches!(head, Head::Assoc(_)),
        }
    }

    /// With `implicit`, each type that is met is taken to run all its impls of traits from outside.
    fn search(&self, function: Def<'a>, implicit: bool) -> Effects {
        let (source, mut effects, may_cost) = (self.source, Effects::default(), self.mentions_costs());
        let module = source.marked_container(function).filter(|container| container.kind == Kind::Module);
        let mut seen = if may_cost || module.is_some() { vec![function] } else { Vec::new() };
        let (mut on_trees, mut has_tree) = (Vec::new(), false);
        for next in 0.. {
            let Some(&def) = seen.get(next) else { break };
            let mut uses = Uses { types: self, scope: def, found: Vec::new(), on_trees, at_hand: Vec::new() };
            match (def.function(), def.kind) {
                _ if def.is_library() => {
                    effects.spends |= def.kind == Kind::Rules && matches!(def.name(), "tick" | "coin");
                    effects.seeds |= def.name == "seed";
                }
                (Some(function), _) => {
                    if let Some(body) = function.body {
                        uses.visit(Node::Block(body))
                    }
                }
                (None, Kind::Rules) => uses.tokens(def.syntax().tokens().to_token_stream()),
                (None, Kind::Function) => effects.spends |= def.mentions("tick"),
                (None, _) => {
                    if let Some((_, Some(value))) = def.constant() {
                        uses.visit(Node::Expr(value))
                    }
                }
            }
            if may_cost
                && !def.is_library()
                && (def.function().is_some() || def.constant().is_some() || def.fields().is_some())
            {
                let signature = self.signature(def);
                uses.at_hand.extend_from_slice(&signature.inputs);
                uses.at_hand.push(signature.output);
            }
            for &ty in uses.at_hand.iter().filter(|_| may_cost) {
                has_tree |= self.holds_trees(ty) || ty.any(&mut |part| self.is_opaque(part));
                effects.spends |= implicit && self.costly_impl(ty, |_| true).is_some();
            }
            on_trees = uses.on_trees;
            for used in uses.found.into_iter().chain(if has_tree { std::mem::take(&mut on_trees) } else { Vec::new() })
            {
                let is_function = used.kind == Kind::Function && !used.is_library();
                let is_marked = is_function && source.is_marked(used);
                let is_inside = |def| module.is_some() && source.marked_container(def) == module;
                effects.calls_analysed |= is_function
                    && is_inside(def)
                    && is_inside(used)
                    && (is_marked || self.has_trees(&self.signature(used)));
                // A marked function that key code calls answers for its own cost.
                if !is_marked && !seen.contains(&used) && (may_cost || is_inside(used)) {
                    seen.push(used);
                }
            }
        }
        effects
    }
}
