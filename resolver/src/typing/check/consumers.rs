//! The methods of `Iterator` that are followed where their closure works on trees. Each becomes a call of the library.

use super::sequences::{MIXED, Sequence, Source, step};
use super::{Checked, Checker, node, unwrapped};
use crate::collections::{CollectVec, PushAll};
use crate::source::names::Origin;
use crate::source::{Def, Site, name};
use crate::typing::Ty;
use crate::typing::body::{ExprKind, Unresolved};
use quote::ToTokens;

impl<'a> Checker<'_, 'a> {
    /// A call that uses up a sequence of at most two places, unless its receiver cannot be one.
    pub(super) fn consumer(
        &mut self,
        call: &'a syn::ExprMethodCall,
        expected: Option<Ty<'a>>,
        site: Site<'a>,
    ) -> Option<Checked<'a>> {
        let word = name(&call.method);
        let map = match unwrapped(&call.receiver) {
            syn::Expr::MethodCall(map) if map.method == "map" && map.args.len() == 1 && map.attrs.is_empty() => {
                Some(map)
            }
            _ => None,
        };
        let (receiver, function) = match (&*word, map, call.args.first()) {
            ("for_each" | "any" | "all", _, Some(function)) if call.args.len() == 1 => (&*call.receiver, function),
            ("max" | "min" | "sum", Some(map), None) => (&*map.receiver, &map.args[0]),
            _ => return None,
        };
        step(receiver)?;
        let map = map.filter(|_| call.args.is_empty());
        Some(self.adapted(receiver).and_then(|source| match (source, map) {
            (Source::Few(few), _) if few.places.len() <= 2 && !self.has_rival(&word) && !self.has_rival("map") => {
                self.consume(few, call, function, expected, site)
            }
            (Source::Few(_), _) => Err(site.unsupported(MIXED)),
            (Source::Value(value), None) => self.method_of(value, call, expected, site),
            (Source::Value(value), Some(map)) => {
                let mapped = self.method_of(value, map, None, self.site(unwrapped(&call.receiver)))?;
                self.method_of(mapped, call, expected, site)
            }
        }))
    }

    fn consume(
        &mut self,
        few: Sequence<'a>,
        call: &'a syn::ExprMethodCall,
        function: &'a syn::Expr,
        expected: Option<Ty<'a>>,
        site: Site<'a>,
    ) -> Checked<'a> {
        let (types, word, mut places) = (self.types, name(&call.method), few.places);
        let nothing = node(ExprKind::Build(0, Vec::new(), None), places[0].ty, site);
        places.push_all((places.len() == 1).then_some(nothing));
        let helper = types.source.standard(&format!("{}_of_two", if word == "sum" { "map" } else { &word }));
        let args = [vec![few.item], self.table.fresh_all(types, types.parameters(helper).len() - 1)].concat();
        let mut value = self.call_def((helper, args), places, Some(vec![function]), None, site)?;
        if word == "sum" {
            let mentions = self.reader().written_arguments(call.turbofish.iter().flat_map(|angled| &angled.args));
            // Any other `Sum` may stop before the last term.
            let total = mentions.first().copied().or(expected).map(|ty| self.resolve(ty));
            if !total.is_some_and(Ty::is_integer) || !self.is_integer(value.ty.args[0].args[0]) {
                return Err(site.unsupported(
                    "a `sum` over trees that may not be one of integers; name its type, or write a `for`",
                ));
            }
            let sum = Unresolved { name: word, is_method: true, mentions, ..Unresolved::default() };
            value = self.foreign_call(sum, vec![value], Vec::new(), site)?;
        }
        let ty = value.ty;
        Ok(node(ExprKind::Block(None, few.setup, Some(value)), ty, site))
    }

    /// The library's loop for a standard `fold` that must give a tree, or a `for_each` whose closure names one. However an
    /// iterator overrides these, it can only call the closure some number of times.
    pub(super) fn key_loop(
        &self,
        receiver: Ty<'a>,
        call: &syn::ExprMethodCall,
        expected: Option<Ty<'a>>,
    ) -> Option<Def<'a>> {
        let (types, word) = (self.types, name(&call.method));
        let has_trees = |ty: Ty<'a>| types.holds_trees(self.resolve(ty));
        let names_a_tree = |closure: &syn::ExprClosure| {
            let text = closure.body.to_token_stream().to_string();
            let words = text.split(|it: char| !it.is_alphanumeric() && it != '_').collect_vec();
            self.body
                .locals
                .iter()
                .any(|local| !local.name.is_empty() && words.contains(&&*local.name) && has_trees(local.ty))
        };
        let is_needed = match (&*word, call.args.len(), call.args.last().map(unwrapped)) {
            ("fold", 2, _) => expected.is_some_and(has_trees),
            ("for_each", 1, Some(syn::Expr::Closure(closure))) => names_a_tree(closure),
            _ => false,
        };
        let is_iterator = || match receiver.foreign() {
            Some(foreign) => foreign.origin == Origin::Std,
            None => receiver.def().is_none() && types.has(receiver, "Iterator"),
        };
        (is_needed
            && !has_trees(receiver)
            && is_iterator()
            && types.source.named(&word).iter().all(|def| def.is_library()))
        .then(|| types.source.standard(&format!("{word}_trees")))
    }
}
