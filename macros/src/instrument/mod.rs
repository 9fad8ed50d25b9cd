//! Puts probes where the proof counts: on calls, rounds and walks. They change neither what code does nor what it borrows.

mod access;
mod audit;
mod body;
mod fields;
mod loans;
mod parameters;

pub use body::in_place;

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
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};
use syn::{Attribute, Block, Expr, ImplItem, Item, Signature, TraitItem, parse_quote};

/// Who counts a call.
#[derive(Clone, Copy, PartialEq)]
enum Counter {
    /// An instrumented function of this crate, to which the call is announced.
    Callee,
    /// The same, but known only by its summary, so that its arrival is checked.
    Imported,
    /// The callee has no probes: it is a `const fn`, or no attribute of this copy of the crate expands it.
    Caller,
}

/// The probes of one item, by the addresses of the syntax that they go on.
#[derive(Default)]
pub struct Plan {
    calls: BTreeMap<usize, Counter>,
    /// A function that is named becomes a closure with these parameters.
    names: BTreeMap<usize, (Counter, Vec<TokenStream>)>,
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
fn parameters<'a>(types: &Types<'a>, target: Target<'a>, arity: usize) -> Vec<TokenStream> {
    let Target::Def(def) = target else { return vec![TokenStream::new(); arity] };
    let signature = types.signature(def);
    let written = |index| match signature.inputs.get(index).map(|input: &Ty| input.head) {
        _ if loans::may_borrow(signature.output, true) => TokenStream::new(),
        Some(Head::Ref(false)) => quote!(: &_),
        Some(Head::Ref(true)) => quote!(: &mut _),
        _ => TokenStream::new(),
    };
    (0..arity).map(written).collect()
}

impl Plan {
    /// With `has_strangers`, some callee's crate has a copy of `amortised` of its own, and so another meter.
    pub fn new<'a>(program: &Program<'_, 'a>, analysis: &Analysis<'a>, has_strangers: bool) -> Self {
        let (types, source, mut plan) = (program.types, program.types.source, Self::default());
        for verdict in &analysis.verdicts {
            let goal = &verdict.goal;
            let is_opaque = goal.arguments.assume && analysis.functions.program().functions[goal.id].body.is_empty();
            let audit = verdict.bound.as_ref().map(|bound| {
                let mut missing = unmarked(program, analysis, goal);
                missing
                    .extend(has_strangers.then(|| "one copy of `amortised` for all the crates that it calls".into()));
                Audit::new(types, goal, bound, is_opaque, missing)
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
                Probe::Call(target) => _ = plan.calls.insert(at, counter(target)),
                Probe::Name(target, arity) => {
                    _ = plan.names.insert(at, (counter(target), parameters(types, target, arity)))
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

    /// Probes may lie in the arguments of macros, as the analysis parsed them. If the item is a method, this gives another
    /// to stand beside it.
    pub fn apply(self, item: &mut Item, mut parsed: Parsed) -> TokenStream {
        let macros = BTreeMap::from_iter(parsed.invocations(&self.macros));
        let mut prober = Prober { macros, plan: self, methods: TokenStream::new() };
        prober.visit(NodeMut::Item(item));
        prober.methods
    }
}

struct Prober<'p> {
    plan: Plan,
    macros: BTreeMap<usize, &'p mut Invocation>,
    /// The new methods of the impl that is being visited.
    methods: TokenStream,
}

impl Prober<'_> {
    fn function(&mut self, attributes: &mut [Attribute], signature: &mut Signature, body: &mut Block) {
        if signature.constness.is_some() || signature.asyncness.is_some() {
            return;
        }
        let (audit, is_helper) = (self.plan.audits.remove(&address(body)), self.plan.helpers.contains(&address(body)));
        self.block(body);
        match audit {
            Some(audit) => self.methods.extend(body::wrap(audit, attributes, signature, body)),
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
    parameters::take_patterns(&mut function.sig);
    function.block.stmts = vec![syn::Stmt::Expr(Expr::Verbatim(call), None)];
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

fn counted(mut call: Expr, callee: Counter) -> Expr {
    let (name, announced) = match &mut call {
        _ if callee == Counter::Caller => {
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
    Expr::Verbatim(if callee == Counter::Imported {
        quote!(::amortised::__private::arrived(#call, #name))
    } else {
        call
    })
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
            NodeMut::Item(Item::Impl(owner)) => {
                let outer = std::mem::take(&mut self.methods);
                owner.items.iter_mut().for_each(|member| self.visit(NodeMut::Member(member)));
                owner.items.push(ImplItem::Verbatim(std::mem::replace(&mut self.methods, outer)));
            }
            NodeMut::Block(block) => self.block(block),
            NodeMut::Macro(mac) => self.invocation(mac),
            NodeMut::Expr(expr) => self.expr(expr),
            node => node.parts(&mut |part| self.visit(part)),
        }
    }

    fn block(&mut self, block: &mut Block) {
        NodeMut::Block(block).parts(&mut |part| self.visit(part));
        if self.plan.rounds.remove(&address(block)) {
            begin_with(block, parse_quote!(::amortised::__private::round();));
        }
    }

    fn invocation(&mut self, mac: &mut syn::Macro) {
        let Some(invocation) = self.macros.remove(&address(mac)) else { return };
        let probes = |plan: &Plan| plan.calls.len() + plan.names.len() + plan.rounds.len() + plan.walks.len();
        let before = probes(&self.plan);
        invocation.expressions_mut().for_each(|expr| self.expr(expr));
        if probes(&self.plan) != before {
            let written = std::mem::replace(&mut mac.tokens, invocation.to_token_stream());
            let is_assertion =
                mac.path.segments.last().is_some_and(|it| it.ident == "assert" || it.ident == "debug_assert");
            if is_assertion && syn::parse2::<Expr>(written.clone()).is_ok() {
                let text = quote!(::core::concat!("assertion failed: ", ::core::stringify!(#written)));
                // A message that needs no formatting is a `&str`, as the usual one is.
                mac.tokens.extend(if written.to_string().contains('{') {
                    quote!(, "{}", #text)
                } else {
                    quote!(, #text)
                });
            }
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        NodeMut::Expr(expr).parts(&mut |part| self.visit(part));
        if let Some((callee, parameters)) = self.plan.names.remove(&address(expr)) {
            let arguments: Vec<_> = (0..parameters.len()).map(|index| format_ident!("__{index}")).collect();
            let call = counted(parse_quote!(#expr(#(#arguments),*)), callee);
            *expr = parse_quote!(|#(#arguments #parameters),*| #call);
        } else if let Some(callee) = self.plan.calls.remove(&address(expr)) {
            *expr = counted(std::mem::replace(expr, Expr::PLACEHOLDER), callee);
        } else if let Some(leaves) = self.plan.walks.remove(&address(expr)) {
            *expr = Expr::Verbatim(match leaves {
                Some(leaves) => quote!(::amortised::__private::walking(#expr, |__whole| #leaves)),
                None => quote!(::amortised::__private::walked(#expr)),
            });
        }
    }
}
