//! Puts probes where the proof counts: on calls, rounds and walks. They change neither what code does nor what it borrows.

use crate::access::Accessors;
use crate::audit::Audit;
use amortised_analysis::lower::Callee;
use amortised_analysis::source::macros::Macros;
use amortised_analysis::source::{Source, Trusted, address, slots};
use amortised_analysis::verdict::Analysis;
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Expr, Item, Signature, parse_quote};

/// The probes of one item, by the addresses of the syntax that they go on.
#[derive(Default)]
pub struct Plan {
    calls: BTreeMap<usize, Callee>,
    names: BTreeMap<usize, (Callee, usize)>,
    rounds: BTreeSet<usize>,
    /// For a clone, the leaves of `__whole`. A call of `size` gives the number itself.
    walks: BTreeMap<usize, Option<TokenStream>>,
    helpers: BTreeSet<usize>,
    audits: BTreeMap<usize, Audit>,
    macros: Macros,
}

impl Plan {
    pub fn new(source: &Source, analysis: &Analysis) -> Self {
        let (probes, program) = (&analysis.lowered.probes, &analysis.lowered.program);
        let in_signatures =
            analysis.verdicts.iter().flat_map(|verdict| &source.routines[verdict.goal.routine].mentions);
        let mut mentions = in_signatures.chain(source.types.defs.iter().flat_map(|def| &def.mentions));
        let accessors =
            Accessors { types: &source.types, tree: mentions.find(|m| m.trusted == Trusted::Tree).map(|m| m.written) };
        let leaves = |ty| {
            let slots = slots::slots(&source.types, ty).trees.into_iter().filter(|slot| slot.is_copied(&source.types));
            let trees = slots.map(|slot| accessors.tree(&quote!(__whole), &slot));
            quote!(#(::amortised::__private::leaves(#trees))+*)
        };
        let mut plan = Self {
            calls: probes.calls.clone(),
            names: probes.names.clone(),
            rounds: probes.rounds.clone(),
            walks: probes.walks.iter().map(|(&call, ty)| (call, ty.as_ref().map(leaves))).collect(),
            ..Self::default()
        };
        let is_opaque = |goal: &amortised_analysis::verdict::Goal| {
            goal.arguments.assume && program.functions[goal.id].body.is_empty()
        };
        let any_opaque = analysis.verdicts.iter().any(|verdict| is_opaque(&verdict.goal));
        let counted = (0..source.routines.len())
            .filter(|routine| probes.routines.contains(routine) || (any_opaque && source.has_trees(*routine)));
        plan.helpers = counted.map(|routine| address(source.routines[routine].body)).collect();
        for verdict in &analysis.verdicts {
            let audit = verdict
                .bound
                .as_ref()
                .map(|bound| Audit::new(source, &accessors, &verdict.goal, bound, is_opaque(&verdict.goal)));
            plan.audits.extend(audit.map(|audit| (address(source.routines[verdict.goal.routine].body), audit)));
        }
        plan
    }

    /// Probes may lie in the arguments of macros, as the analysis parsed them.
    pub fn with_macros(self, macros: Macros) -> Self {
        Self { macros, ..self }
    }

    pub fn audits(&self) -> bool {
        !self.audits.is_empty()
    }

    pub fn apply(mut self, items: &mut [Item]) {
        items.iter_mut().for_each(|item| self.visit_item_mut(item));
    }

    fn function(&mut self, attributes: &mut Vec<Attribute>, signature: &mut Signature, body: &mut Block) {
        if signature.constness.is_some() || signature.asyncness.is_some() {
            return;
        }
        let (audit, is_helper) = (self.audits.remove(&address(body)), self.helpers.contains(&address(body)));
        self.visit_block_mut(body);
        if audit.is_some() || is_helper {
            attributes.push(allowances());
        }
        match audit {
            Some(audit) => audit.wrap(signature, body),
            None if is_helper => body.stmts.insert(0, parse_quote!(let __call = ::amortised::__private::helper();)),
            None => {}
        }
    }
}

/// The lints that probes would draw.
pub fn allowances() -> Attribute {
    parse_quote!(#[allow(unreachable_patterns, unused_parens, unused_braces, clippy::all, clippy::pedantic, clippy::nursery)])
}

/// Makes the announcement just after the last code that `expr` runs, and says whether it runs any. Key code
/// in an argument may call annotated functions itself, so the announcement must not come before it.
fn announce_after(expr: &mut Expr) -> bool {
    match expr {
        Expr::Path(_) | Expr::Lit(_) | Expr::Closure(_) => false,
        // Inside the `&`, a call would keep a constant from being promoted.
        Expr::Reference(reference) if !is_place(&reference.expr) && !matches!(*reference.expr, Expr::Closure(_)) => {
            announce(expr)
        }
        Expr::Paren(syn::ExprParen { expr, .. })
        | Expr::Group(syn::ExprGroup { expr, .. })
        | Expr::Reference(syn::ExprReference { expr, .. })
        | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. })
        | Expr::Field(syn::ExprField { base: expr, .. }) => announce_after(expr),
        Expr::Index(index) => announce_after(&mut index.index) || announce_after(&mut index.expr),
        _ => announce(expr),
    }
}

fn announce(expr: &mut Expr) -> bool {
    *expr = Expr::Verbatim(quote!(::amortised::__private::announcing(#expr)));
    true
}

fn is_place(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Path(_) | Expr::Field(_) | Expr::Index(_) | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), .. })
    )
}

fn counted(mut call: Expr, callee: Callee) -> Expr {
    let (name, announced) = match &mut call {
        _ if callee == Callee::Const => {
            return Expr::Verbatim(quote!(::amortised::__private::then(::amortised::__private::round(), #call)));
        }
        Expr::Call(call) => (call.func.to_token_stream().to_string(), call.args.iter_mut().rev().any(announce_after)),
        Expr::MethodCall(call) => {
            (String::new(), call.args.iter_mut().rev().chain([&mut *call.receiver]).any(announce_after))
        }
        _ => (String::new(), false),
    };
    let call = if announced {
        quote!(#call)
    } else {
        quote!(::amortised::__private::then(::amortised::__private::announce(), #call))
    };
    Expr::Verbatim(if callee == Callee::Elsewhere {
        quote!(::amortised::__private::arrived(#call, #name))
    } else {
        call
    })
}

impl VisitMut for Plan {
    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        self.function(&mut function.attrs, &mut function.sig, &mut function.block);
    }

    fn visit_impl_item_fn_mut(&mut self, method: &mut syn::ImplItemFn) {
        self.function(&mut method.attrs, &mut method.sig, &mut method.block);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        if self.rounds.remove(&address(block)) {
            block.stmts.insert(0, parse_quote!(::amortised::__private::round();));
        }
    }

    fn visit_macro_mut(&mut self, mac: &mut syn::Macro) {
        let Some(mut invocation) = self.macros.take(mac) else { return };
        let probes = |plan: &Self| plan.calls.len() + plan.names.len() + plan.rounds.len() + plan.walks.len();
        let before = probes(self);
        invocation.expressions_mut().for_each(|expr| self.visit_expr_mut(expr));
        if probes(self) != before {
            mac.tokens = invocation.into_token_stream();
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        let name = if let Expr::Path(path) = &*expr { self.names.remove(&address(path)) } else { None };
        if let Some((callee, count)) = name {
            let arguments: Vec<_> = (0..count).map(|index| format_ident!("__{index}")).collect();
            let call = counted(parse_quote!(#expr(#(#arguments),*)), callee);
            *expr = parse_quote!(|#(#arguments),*| #call);
        } else if let Some(callee) = self.calls.remove(&address(expr)) {
            *expr = counted(std::mem::replace(expr, Expr::PLACEHOLDER), callee);
        } else if let Some(leaves) = self.walks.remove(&address(expr)) {
            *expr = Expr::Verbatim(match leaves {
                Some(leaves) => quote!(::amortised::__private::walking(#expr, |__whole| #leaves)),
                None => quote!(::amortised::__private::walked(#expr)),
            });
        }
    }
}
