//! What a function on keys may come to run. Its body need not be understood for this: every function or macro that a
//! name in it could mean is taken to be called.

use super::Types;
use crate::source::names::{Namespace, Resolved};
use crate::source::{Def, Kind, name};
use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};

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
}

impl<'a> Uses<'_, 'a> {
    /// Without a tree at hand, no function that gets one can be called.
    fn members(&mut self, word: &str, test: impl Fn(Def<'a>) -> bool) {
        let types = self.types;
        let gets_no_tree = |def: Def<'a>| !types.signature(def).inputs.iter().any(|&input| types.holds_trees(input));
        let named = types.source.named(word);
        self.found.extend(
            named
                .iter()
                .filter(|&&def| def.kind == Kind::Function && !def.is_library() && test(def) && gets_no_tree(def)),
        );
    }

    fn tokens(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Group(group) => self.tokens(group.stream()),
                TokenTree::Ident(ident) => {
                    let word = name(&ident);
                    let is_named = |def: &&Def<'a>| {
                        matches!(def.kind, Kind::Function | Kind::Rules)
                            && (!def.is_library() || def.parent.is_some_and(|it| it.name == "amortised"))
                    };
                    self.found.extend(
                        self.types.source.named(&word).iter().filter(is_named).filter(|def| def.owner().is_none()),
                    );
                    self.members(&word, |def| def.owner().is_some());
                    for namespace in [Namespace::Value, Namespace::Macro] {
                        if let Resolved::Def { def, .. } =
                            self.types.source.resolve_segments(self.scope, std::slice::from_ref(&word), namespace)
                        {
                            self.found.push(def);
                        }
                    }
                }
                _ => {}
            }
        }
    }
}

impl<'a> Visit<'a> for Uses<'_, 'a> {
    fn visit_item(&mut self, _: &syn::Item) {}

    fn visit_block(&mut self, block: &'a syn::Block) {
        let outer = self.scope;
        self.scope = self.types.source.scope(outer, block);
        visit::visit_block(self, block);
        self.scope = outer;
    }

    fn visit_expr_method_call(&mut self, call: &'a syn::ExprMethodCall) {
        self.members(&name(&call.method), |def| def.function().is_some_and(|it| it.signature.receiver().is_some()));
        visit::visit_expr_method_call(self, call);
    }

    fn visit_expr_path(&mut self, path: &'a syn::ExprPath) {
        let (types, last) = (self.types, name(&path.path.segments[path.path.segments.len() - 1].ident));
        let is_of_trait = |def: Def<'a>| def.owner().is_some_and(|owner| !owner.name.is_empty());
        let subject = |def: Def<'a>| {
            def.owner().filter(|owner| owner.kind == Kind::Impl).and_then(|owner| types.declared(owner).def())
        };
        match types.source.resolve(self.scope, &path.path, Namespace::Value) {
            Resolved::Def { def, rest: 0, .. } if path.qself.is_none() => self.found.push(def),
            Resolved::Def { def: owner, .. } if matches!(owner.kind, Kind::Struct | Kind::Enum) => {
                self.members(&last, |def| subject(def).map_or(is_of_trait(def), |it| it == owner));
            }
            _ if path.path.segments.len() == 1 && path.qself.is_none() => {}
            Resolved::Outside(..) if path.path.segments[0].ident != "Self" && types.source.is_located() => {
                self.members(&last, |def| is_of_trait(def) && subject(def).is_none())
            }
            _ => self.members(&last, |_| true),
        }
    }

    fn visit_macro(&mut self, mac: &'a syn::Macro) {
        let found = match self.types.source.find_macro(self.scope, &mac.path) {
            Resolved::Def { def, .. } => Some(def),
            _ => None,
        };
        self.found.extend(found);
        let is_local = |def: &&Def<'a>| def.kind == Kind::Rules && mac.path.is_ident(def.name());
        self.found.extend(
            self.scope
                .ancestors()
                .take_while(|it| it.kind == Kind::Block)
                .flat_map(|it| self.types.source.members(it))
                .filter(is_local),
        );
        match found.filter(|def| def.is_library()).and_then(|def| self.types.source.arguments(mac, def)) {
            Some(parsed) => parsed
                .arguments
                .iter()
                .chain(parsed.pattern.iter().flat_map(|it| &it.1))
                .for_each(|it| self.visit_expr(it)),
            None => self.tokens(mac.tokens.clone()),
        }
    }
}

impl<'a> Types<'a> {
    pub fn has_trees(&self, signature: &super::Signature<'a>) -> bool {
        signature.inputs.iter().chain([&signature.output]).any(|&ty| self.holds_trees(ty))
    }

    pub fn effects(&self, function: Def<'a>) -> Effects {
        self.effects.get(function, Effects::default, || self.search(function))
    }

    fn search(&self, function: Def<'a>) -> Effects {
        let (source, mut effects) = (self.source, Effects::default());
        let module = source.marked_container(function).filter(|container| container.kind == Kind::Module);
        let may_cost =
            *self.mentions_costs.get_or_init(|| ["tick", "coin", "seed"].iter().any(|word| source.mentions(word)));
        let mut seen = Vec::from_iter((may_cost || module.is_some()).then_some(function));
        for next in 0.. {
            let Some(&def) = seen.get(next) else { break };
            let mut uses = Uses { types: self, scope: def, found: Vec::new() };
            match (def.function(), def.kind) {
                _ if def.is_library() => {
                    effects.spends |= def.kind == Kind::Rules && matches!(def.name(), "tick" | "coin");
                    effects.seeds |= def.name == "seed";
                }
                (Some(function), _) => function.body.into_iter().for_each(|body| uses.visit_block(body)),
                (None, Kind::Rules) => uses.tokens(def.syntax().tokens().to_token_stream()),
                (None, Kind::Function) => effects.spends |= def.mentions("tick"),
                (None, _) => def.constant().and_then(|it| it.1).into_iter().for_each(|value| uses.visit_expr(value)),
            }
            for used in uses.found {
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
