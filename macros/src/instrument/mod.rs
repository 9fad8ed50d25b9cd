//! Puts probes where the proof counts: on calls, rounds and walks. They change neither what code does nor what it borrows.

mod access;
mod audit;
mod body;
mod calls;
mod fields;
mod loans;
mod parameters;

pub use body::in_place;

use crate::lints::Lints;
use crate::prove::body;
use access::Accessors;
use amortised_analysis::flow::probes::{Probe, Target};
use amortised_analysis::flow::{Program, definition};
use amortised_analysis::source::macros::{Invocation, Invocations};
use amortised_analysis::source::walk::NodeMut;
use amortised_analysis::source::{Def, Home, Kind, Parsed, address};
use amortised_analysis::typing::{Head, Ty, Types, slots};
use amortised_analysis::verdict::{Analysis, Goal};
use audit::Audit;
use calls::{Counter, Spans, counted};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};
use syn::{Attribute, Block, Expr, ImplItem, Item, Signature, TraitItem, parse_quote};

/// The probes of one item, by the addresses of the syntax that they go on.
#[derive(Default)]
pub struct Plan {
    calls: BTreeMap<usize, Counter>,
    /// A function that is named becomes a closure with this many parameters, and their types if they can be written.
    names: BTreeMap<usize, (Counter, Option<Vec<TokenStream>>, usize)>,
    rounds: BTreeSet<usize>,
    /// For a clone, the leaves of `__whole`. A call of `size` gives the number itself.
    walks: BTreeMap<usize, Option<TokenStream>>,
    helpers: BTreeSet<usize>,
    audits: BTreeMap<usize, Audit>,
    macros: Invocations,
}

/// Whether some attribute puts probes in the function.
fn has_probes<'a>(program: &Program<'_, 'a>, def: Def<'a>) -> bool {
    let source = program.types.source;
    let is_plain =
        def.function().is_some_and(|it| it.signature.constness.is_none() && it.signature.asyncness.is_none());
    let is_expanded =
        || def.place().is_some() && source.marked_container(def).is_some() && program.is_counted(program.generic(def));
    is_plain && (def.home() == Home::Own || (def.place().is_some() && source.is_marked(def)) || is_expanded())
}

fn diverges(function: Def) -> bool {
    let output = function.function().map(|it| &it.signature.output);
    matches!(output, Some(syn::ReturnType::Type(_, ty)) if matches!(**ty, syn::Type::Never(_)))
}

/// What it would take to count all that a function's proof counts.
fn unmarked<'a>(program: &Program<'_, 'a>, analysis: &Analysis<'a>, goal: &Goal<'a>) -> Vec<String> {
    let source = program.types.source;
    let leads_back = |def: Def<'a>| {
        let caller = |def: &Def<'a>| {
            def.ancestors().find_map(|def| analysis.functions.callers.get(&def)).map(|site| site.within)
        };
        let mut callers = std::iter::successors(Some(def), caller).take(analysis.functions.callers.len() + 1);
        analysis.verdicts.len() > 1 || callers.any(|caller| caller.ancestors().any(|it| it == goal.def))
    };
    let defs = program
        .bodies()
        .into_iter()
        .filter_map(|body| definition(body.instance).filter(|_| program.is_counted(body.instance)));
    let is_bare = |def: &Def<'a>| def.home() == Home::Crate && !has_probes(program, *def) && leads_back(*def);
    let names: BTreeSet<_> = defs.filter(is_bare).map(|def| format!("`{}`", def.name)).collect();
    let missed = source.within(source.own()).into_iter().filter(|&def| program.probes.misses(def));
    let missed = missed.map(|def| format!("a plain call for each cost in `{}`", def.name));
    (!names.is_empty())
        .then(|| format!("`#[amortised]` on {}, or on an `impl` or module around", Vec::from_iter(names).join(", ")))
        .into_iter()
        .chain(missed)
        .collect()
}

/// A closure takes references of any lifetime, as the function does, only if they are written. It can then return none.
fn parameters<'a>(types: &Types<'a>, target: Target<'a>, arity: usize) -> Option<Vec<TokenStream>> {
    let Target::Def(def) = target else { return Some(vec![TokenStream::new(); arity]) };
    let signature = types.signature(def);
    let written = |index| match signature.inputs.get(index).map(|input: &Ty| input.head) {
        Some(Head::Ref(false)) => quote!(: &_),
        Some(Head::Ref(true)) => quote!(: &mut _),
        _ => TokenStream::new(),
    };
    (!loans::may_borrow(signature.output, true)).then(|| (0..arity).map(written).collect())
}

impl Plan {
    /// With `has_strangers`, some callee's crate has a copy of `amortised` of its own, and so another meter.
    pub fn new<'a>(program: &Program<'_, 'a>, analysis: &Analysis<'a>, has_strangers: bool, lints: &Lints) -> Self {
        let (types, source, mut plan) = (program.types, program.types.source, Self::default());
        for verdict in &analysis.verdicts {
            let goal = &verdict.goal;
            let is_opaque = goal.arguments.assume && analysis.functions.program().functions[goal.id].body.is_empty();
            let audit = verdict.bound.as_ref().map(|bound| {
                let mut missing = unmarked(program, analysis, goal);
                missing
                    .extend(has_strangers.then(|| "one copy of `amortised` for all the crates that it calls".into()));
                Audit::new(types, goal, bound, is_opaque, missing, lints)
            });
            plan.audits.extend(audit.map(|audit| (body(goal.def), audit)));
        }
        // Other items' functions may call any helper here.
        for def in
            source.within(source.own()).into_iter().filter(|&def| def.kind == Kind::Function && source.is_enabled(def))
        {
            if program.is_counted(program.generic(def)) {
                _ = program.body(program.generic(def));
                plan.helpers.insert(body(def));
            }
        }
        let mut counter = |target| match target {
            Target::Def(def) if has_probes(program, def) => {
                plan.helpers.extend((def.home() == Home::Own).then(|| body(def)));
                Counter::Callee
            }
            Target::Imported { is_const: false } if !has_strangers => Counter::Imported,
            _ => Counter::Caller,
        };
        let leaves = |ty| {
            let slots = slots::slots(types, ty).trees.into_iter().filter(|slot| slot.is_copied(types));
            let trees = slots.filter_map(|slot| Accessors(types).tree(&quote!(__whole), &slot).ok());
            quote!(0 #(+ ::amortised::__private::leaves(#trees))*)
        };
        for (at, probe) in program.probes.placed() {
            match probe {
                // Code around such a call would be called unreachable.
                Probe::Call(Target::Def(def)) if diverges(def) => {}
                Probe::Call(target) => _ = plan.calls.insert(at, counter(target)),
                Probe::Name(target, arity) => {
                    _ = plan.names.insert(at, (counter(target), parameters(types, target, arity), arity))
                }
                Probe::Round => _ = plan.rounds.insert(at),
                Probe::Walk(ty) => _ = plan.walks.insert(at, ty.map(leaves)),
                Probe::Free => {}
            }
        }
        Self { macros: source.invocations(), ..plan }
    }

    pub fn audits(&self) -> bool {
        !self.audits.is_empty()
    }

    /// Probes may lie in the arguments of macros, as the analysis parsed them.
    pub fn apply(self, item: &mut Item, mut parsed: Parsed) {
        let macros = BTreeMap::from_iter(parsed.invocations(&self.macros));
        Prober { macros, plan: self, spans: Spans::Generated }.visit(NodeMut::Item(item));
    }
}

struct Prober<'p> {
    plan: Plan,
    macros: BTreeMap<usize, &'p mut Invocation>,
    spans: Spans,
}

impl Prober<'_> {
    fn function(&mut self, attributes: &mut [Attribute], signature: &mut Signature, body: &mut Block) {
        if signature.constness.is_some() || signature.asyncness.is_some() {
            return;
        }
        let (audit, is_helper) = (self.plan.audits.remove(&address(body)), self.plan.helpers.contains(&address(body)));
        self.block(body);
        match audit {
            Some(audit) => body::wrap(&audit, attributes, signature, body),
            None if is_helper => begin_with(body, parse_quote!(let __call = ::amortised::__private::helper();)),
            None => {}
        }
    }
}

/// A statement before the block's items would draw a lint.
fn begin_with(block: &mut Block, statement: syn::Stmt) {
    let items = block.stmts.iter().take_while(|it| matches!(it, syn::Stmt::Item(_))).count();
    block.stmts.insert(items, statement);
}

/// Makes a function's body that of a macro call, which gives the instrumented one.
pub fn defer(function: &mut syn::ItemFn, call: TokenStream) {
    parameters::allow_expected(&mut function.attrs);
    parameters::take_patterns(&mut function.sig);
    function.block.stmts = vec![syn::Stmt::Expr(Expr::Verbatim(call), None)];
}

impl Prober<'_> {
    fn visit(&mut self, node: NodeMut) {
        match node {
            NodeMut::Item(Item::Fn(function)) => {
                self.function(&mut function.attrs, &mut function.sig, &mut function.block)
            }
            NodeMut::Member(ImplItem::Fn(method)) => {
                self.function(&mut method.attrs, &mut method.sig, &mut method.block)
            }
            NodeMut::Declaration(TraitItem::Fn(method)) => {
                if let Some(body) = &mut method.default {
                    self.function(&mut method.attrs, &mut method.sig, body);
                }
            }
            // These run at compile time.
            NodeMut::Item(Item::Const(_) | Item::Static(_))
            | NodeMut::Member(ImplItem::Const(_))
            | NodeMut::Declaration(TraitItem::Const(_))
            | NodeMut::Expr(Expr::Const(_)) => {}
            NodeMut::Expr(Expr::Repeat(repeat)) => self.visit(NodeMut::Expr(&mut repeat.expr)),
            NodeMut::Block(block) => self.block(block),
            NodeMut::Macro(mac) => self.invocation(mac),
            NodeMut::Expr(expr) => self.expr(expr),
            node => node.parts(&mut |part| self.visit(part)),
        }
    }

    fn block(&mut self, block: &mut Block) {
        for statement in &block.stmts {
            // A closure in a variable takes its references for one lifetime only, unless their types are written.
            if let syn::Stmt::Local(syn::Local { init: Some(init), .. }) = statement
                && self.plan.names.get(&address(&*init.expr)).is_some_and(|name| name.1.is_none())
            {
                self.plan.names.remove(&address(&*init.expr));
            }
        }
        NodeMut::Block(block).parts(&mut |part| self.visit(part));
        if self.plan.rounds.remove(&address(block)) {
            begin_with(block, parse_quote!(::amortised::__private::round();));
        }
    }

    fn invocation(&mut self, mac: &mut syn::Macro) {
        let Some(invocation) = self.macros.remove(&address(mac)) else { return };
        let probes = |plan: &Plan| plan.calls.len() + plan.names.len() + plan.rounds.len() + plan.walks.len();
        let before = probes(&self.plan);
        invocation.expressions_mut().for_each(|expr| self.visit(NodeMut::Expr(expr)));
        if probes(&self.plan) != before {
            let written = std::mem::replace(&mut mac.tokens, invocation.to_token_stream());
            let is_assertion =
                mac.path.segments.last().is_some_and(|it| it.ident == "assert" || it.ident == "debug_assert");
            let mut written = Vec::from_iter(written);
            written.pop_if(|last| last.to_string() == ",");
            let written = TokenStream::from_iter(written);
            if is_assertion && syn::parse2::<Expr>(written.clone()).is_ok() {
                let probed = invocation.expressions_mut().next();
                let text = quote!(::core::concat!("assertion failed: ", ::core::stringify!(#written)));
                // A message that needs no formatting is a `&str`, as the usual one is.
                mac.tokens = if written.to_string().contains(['{', '}']) {
                    quote!(#probed, "{}", #text)
                } else {
                    quote!(#probed, #text)
                };
            }
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        let outer = self.spans;
        self.spans = match expr {
            Expr::Binary(_) | Expr::Unary(_) | Expr::Index(_) => Spans::Written,
            Expr::Call(_) | Expr::MethodCall(_) | Expr::Field(_) | Expr::Cast(_) | Expr::Try(_) => outer,
            _ => Spans::Generated,
        };
        NodeMut::Expr(expr).parts(&mut |part| self.visit(part));
        self.spans = outer;
        if let Some((callee, parameters, arity)) = self.plan.names.remove(&address(expr)) {
            let parameters = parameters.unwrap_or(vec![TokenStream::new(); arity]);
            let arguments: Vec<_> = (0..parameters.len()).map(|index| format_ident!("__{index}")).collect();
            let call = counted(parse_quote!(#expr(#(#arguments),*)), callee, self.spans);
            *expr = parse_quote!(|#(#arguments #parameters),*| #call);
        } else if let Some(callee) = self.plan.calls.remove(&address(expr)) {
            *expr = counted(std::mem::replace(expr, Expr::PLACEHOLDER), callee, self.spans);
        } else if let Some(leaves) = self.plan.walks.remove(&address(expr)) {
            *expr = match leaves {
                Some(leaves) => self.spans.around("walking", quote!(), expr, quote!(, |__whole| #leaves)),
                None => self.spans.around("walked", quote!(), expr, quote!()),
            };
        }
    }
}
