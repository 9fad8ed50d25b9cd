//! The code around the body of a marked function in an instrumented build. It records the call, and measures the
//! trees before and after when the runtime asks for an audit.

use super::access::Accessors;
use super::fields;
use amortised_analysis::annotation::print;
use amortised_analysis::language::CostModel;
use amortised_analysis::potential::{Basis, Count, Potential};
use amortised_analysis::source::Def;
use amortised_analysis::source::names::Origin;
use amortised_analysis::typing::slots::Slot;
use amortised_analysis::typing::{Head, Ty, Types};
use amortised_analysis::verdict::balance::Premise;
use amortised_analysis::verdict::{Bound, Goal};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{FnArg, Ident, Pat, ReturnType, Signature, Type, parse_quote};

/// The types from outside that borrow nothing unless an argument does.
const OWNED: [&str; 3] = ["Vec", "String", "Infallible"];

pub struct Audit {
    function: TokenStream,
    before: TokenStream,
    after: Option<TokenStream>,
    /// For each parameter, whether it is a `&mut` that the body only reborrows, so that it can be measured afterwards.
    reborrowed: Vec<bool>,
    counts_all: bool,
}

fn counts(side: &Potential) -> Vec<Count> {
    side.0.iter().filter_map(|term| if let Basis::Count(count) = term.0 { Some(count) } else { None }).collect()
}

/// The measures of a side's `counts` follow those of its `trees`.
fn terms((potential, trees, counts): (&Potential, usize, &[Count])) -> TokenStream {
    let terms = potential.0.iter().map(|(basis, coefficient)| {
        let basis = match basis {
            Basis::One => quote!(One),
            Basis::RankLeft(tree) => quote!(RankLeft(#tree)),
            Basis::RankRight(tree) => quote!(RankRight(#tree)),
            Basis::Size(tree) => quote!(Size(#tree)),
            Basis::Count(count) => {
                let measure = trees + counts.iter().take_while(|other| *other != count).count();
                quote!(Count(#measure))
            }
            Basis::Log(form) => {
                let (trees, weights): (Vec<_>, Vec<_>) =
                    form.terms.iter().map(|&(tree, weight)| (tree, weight as f64)).unzip();
                let constant = form.constant as f64;
                quote!(Log(&[#((#trees, #weights)),*], #constant))
            }
        };
        let coefficient = coefficient.to_f64();
        quote!(::amortised::__private::Term(#coefficient, ::amortised::__private::Basis::#basis))
    });
    quote!(&[#(#terms),*])
}

/// Whether the result may still borrow an argument, which then cannot be measured.
fn may_borrow(result: Ty) -> bool {
    result.any(&mut |part| match part.head {
        Head::Adt(def) => def.generics().is_some_and(|generics| generics.lifetimes().next().is_some()),
        Head::Foreign(foreign) => foreign.origin != Origin::Std || !OWNED.contains(&foreign.name),
        head => !matches!(head, Head::Tuple | Head::Array(_) | Head::Scalar(_) | Head::Const(_) | Head::Param(..)),
    })
}

/// The name that a parameter has outside the body's closure.
fn outer_name(input: &FnArg, index: usize) -> Ident {
    match input {
        FnArg::Receiver(receiver) => Ident::new("self", receiver.self_token.span),
        FnArg::Typed(typed) => match &*typed.pat {
            Pat::Ident(binder) if binder.by_ref.is_none() && binder.subpat.is_none() => binder.ident.clone(),
            _ => format_ident!("__argument{index}", span = typed.colon_token.span),
        },
    }
}

impl Audit {
    /// `unmarked` says what it would take to count every cost.
    pub fn new<'a>(
        types: &Types<'a>,
        goal: &Goal<'a>,
        bound: &Bound,
        counts_all: bool,
        mut unmarked: Vec<String>,
    ) -> Self {
        let signature = types.own_signature(goal.def);
        let inputs: Vec<_> = goal.def.function().into_iter().flat_map(|function| &function.signature.inputs).collect();
        let (going_in, coming_out) = (counts(&bound.signature.pot), counts(&bound.signature.result));
        let assumed = bound.premise.as_ref().filter(|premise| premise.is_assumed);
        let measure = |trees: &[(Option<usize>, Slot<'a>)], counts: &[Count], premise: Option<&Premise>, hook| {
            let walks = trees.iter().map(|(parameter, slot)| {
                let whole = parameter.map_or(format_ident!("__result"), |index| outer_name(inputs[index], index));
                Accessors(types).tree(&quote!(&#whole), slot)
            });
            let walks = walks.collect::<Result<Vec<_>, _>>()?;
            let counts = counts.iter().map(|it| fields::count(types, &trees[it.tree].1, &walks[it.tree], it.mark));
            let check = |tree: usize| {
                let (premise, name) = (premise.filter(|it| it.trees[tree])?, goal.scopes.going_in.name(tree));
                Some(fields::check(types, (&trees[tree].1, &name), &walks[tree], premise))
            };
            let counts = counts.collect::<Result<Vec<_>, _>>()?;
            let (checks, hook): (TokenStream, TokenStream) =
                ((0..trees.len()).filter_map(check).collect::<Result<_, _>>()?, hook);
            Ok(quote!(if __call.audited() {
                let __trees = [#(__call.tree(#walks),)* #(#counts,)*];
                __call.#hook(&__trees);
                #checks
            }))
        };
        let hooks = measure(&goal.scopes.arguments, &going_in, assumed, quote!(before))
            .and_then(|before| Ok((before, measure(&goal.scopes.results, &coming_out, None, quote!(after))?)));
        let (before, after) = hooks.unwrap_or_else(|hidden: Def| {
            unmarked.push(format!("`#[amortised]` on the type `{}`, in a module that it can name", hidden.name));
            (quote!(__call.forgo();), TokenStream::new())
        });
        let lent: Vec<_> = goal.scopes.results.iter().filter_map(|(parameter, _)| *parameter).collect();
        let visible = lent.is_empty()
            || (!may_borrow(signature.output)
                && lent.iter().all(|&index| signature.inputs[index].head == Head::Ref(true)));

        let owner = goal.def.owner().map(|owner| match owner.implementation().map(|it| &*it.self_ty) {
            Some(Type::Path(ty)) => ty.path.segments.last().map(|last| format!("{}::", last.ident)).unwrap_or_default(),
            Some(_) => String::new(),
            None => format!("{}::", owner.name),
        });
        let (path, missing) = (format!("::{}{}", owner.unwrap_or_default(), goal.def.name), unmarked.join(", and "));
        let (pot, result) = (
            print(&bound.signature.pot, &goal.scopes.going_in),
            print(&bound.signature.result, &goal.scopes.coming_out),
        );
        let (counts_calls, expected, assumed) =
            (goal.arguments.cost != Some(CostModel::Ticks), bound.expected, bound.is_assumed());
        let [stored, allowance, handed_back] = [
            (&bound.stored, goal.scopes.arguments.len(), &going_in[..]),
            (&bound.allowance(), goal.scopes.arguments.len(), &going_in),
            (&bound.signature.result, goal.scopes.results.len(), &coming_out),
        ]
        .map(terms);
        Self {
            function: quote! {
                ::amortised::__private::Function::new(::amortised::__private::Bound {
                    name: ::core::concat!(::core::module_path!(), #path),
                    pot_text: #pot,
                    result_text: #result,
                    counts_calls: #counts_calls,
                    expected: #expected,
                    assumed: #assumed,
                    missing: #missing,
                    stored: #stored,
                    allowance: #allowance,
                    result: #handed_back,
                })
            },
            before,
            after: visible.then_some(after),
            reborrowed: (0..inputs.len()).map(|index| visible && lent.contains(&index)).collect(),
            counts_all,
        }
    }

    /// The body becomes a closure that takes the parameters, so that `return`, `?` and drops all stay inside it.
    pub fn wrap(self, signature: &mut Signature, body: &mut syn::Block) {
        let names = signature.inputs.iter().enumerate().map(|(index, input)| outer_name(input, index));
        let arguments: Vec<_> = names
            .zip(&self.reborrowed)
            .map(|(name, &lent)| if lent { quote!(&mut *#name) } else { quote!(#name) })
            .collect();
        let patterns = take_patterns(signature);
        let nameable = !signature
            .output
            .to_token_stream()
            .to_string()
            .split([' ', '<', '('])
            .any(|word| word == "impl" || word == "!");
        let output = matches!(signature.output, ReturnType::Type(..) if nameable).then_some(&signature.output);
        let inner =
            if signature.receiver().is_some() { rename_self(body.to_token_stream()) } else { body.to_token_stream() };
        let Self { function, before, after, counts_all, .. } = self;
        let announce_all = counts_all.then(|| quote!(::amortised::__private::announce_all();));
        body.stmts = vec![syn::Stmt::Expr(
            syn::Expr::Verbatim(quote! {
                let mut __call = ::amortised::__private::enter({ static FUNCTION: ::amortised::__private::Function = #function; &FUNCTION });
                #announce_all
                #before
                let __result = ::amortised::__private::run((#(#arguments,)*), |(#(#patterns,)*)| #output #inner);
                #after
                __call.finish();
                __result
            }),
            None,
        )];
    }
}

/// The body for a signature whose patterns were taken, when an error has left nothing to audit.
pub fn unaudited(signature: &mut Signature, body: &syn::Block) -> TokenStream {
    let names: Vec<_> = signature.inputs.iter().enumerate().map(|(index, input)| outer_name(input, index)).collect();
    let patterns = take_patterns(signature);
    quote!({ let (#(#patterns,)*) = (#(#names,)*); #body })
}

/// Gives each parameter a plain name, and returns the patterns that the body's closure binds instead.
pub fn take_patterns(signature: &mut Signature) -> Vec<TokenStream> {
    let patterns = signature.inputs.iter_mut().enumerate().map(|(index, input)| {
        let outer = outer_name(input, index);
        match input {
            FnArg::Receiver(receiver) => {
                let mutability = if receiver.reference.is_none() { receiver.mutability.take() } else { None };
                let inner = Ident::new("__self", outer.span());
                quote!(#mutability #inner)
            }
            FnArg::Typed(typed) => match std::mem::replace(&mut *typed.pat, parse_quote!(#outer)) {
                // A name keeps the parameter's place in the order of drops.
                Pat::Wild(_) => quote!(#outer),
                pattern => pattern.into_token_stream(),
            },
        }
    });
    patterns.collect()
}

/// `self` cannot be bound by a closure, so the body calls it `__self`. A path that starts with `self::` stays.
fn rename_self(tokens: TokenStream) -> TokenStream {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let renamed = tokens.iter().enumerate().map(|(index, token)| match token {
        TokenTree::Ident(word)
            if word == "self" && !matches!(tokens.get(index + 1), Some(TokenTree::Punct(p)) if p.as_char() == ':') =>
        {
            Ident::new("__self", word.span()).into()
        }
        TokenTree::Group(_) if is_import(&tokens[..index]) => token.clone(),
        TokenTree::Group(group) => {
            let mut inner = Group::new(group.delimiter(), rename_self(group.stream()));
            inner.set_span(group.span());
            inner.into()
        }
        token => token.clone(),
    });
    renamed.collect::<Vec<TokenTree>>().into_iter().collect()
}

/// Whether these tokens end inside a `use` declaration, where `self` names a module.
fn is_import(before: &[TokenTree]) -> bool {
    let statement = before.iter().rev().take_while(|token| !matches!(token, TokenTree::Punct(p) if p.as_char() == ';'));
    statement.into_iter().any(|token| matches!(token, TokenTree::Ident(word) if word == "use"))
}
