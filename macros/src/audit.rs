//! The code around the body of a marked function in an instrumented build. It records the call, and measures the
//! trees before and after when the runtime asks for an audit.

use crate::access::Accessors;
use amortised_analysis::annotation::print;
use amortised_analysis::language::CostModel;
use amortised_analysis::potential::{Basis, Potential};
use amortised_analysis::source::slots::Slot;
use amortised_analysis::source::types::Ty;
use amortised_analysis::source::{Routine, Source, is_primitive, name};
use amortised_analysis::verdict::{Bound, Goal};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::visit::Visit;
use syn::{FnArg, Ident, Item, Pat, ReturnType, Signature, Type, parse_quote};

/// The types of the standard library that borrow nothing unless an argument does.
const OWNED: [&str; 11] =
    ["Self", "Tree", "Option", "Result", "Box", "Rc", "Arc", "Vec", "String", "Ordering", "Infallible"];

pub struct Audit {
    function: TokenStream,
    before: TokenStream,
    after: Option<TokenStream>,
    /// For each parameter, whether it is a `&mut` that the body only reborrows, so that it can be measured afterwards.
    reborrowed: Vec<bool>,
    counts_all: bool,
}

fn terms(potential: &Potential) -> TokenStream {
    let terms = potential.0.iter().map(|(basis, coefficient)| {
        let basis = match basis {
            Basis::One => quote!(One),
            Basis::RankLeft(tree) => quote!(RankLeft(#tree)),
            Basis::RankRight(tree) => quote!(RankRight(#tree)),
            Basis::Size(tree) => quote!(Size(#tree)),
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
fn may_borrow(source: &Source, routine: &Routine) -> bool {
    struct Borrows<'b>(&'b dyn Fn(&str) -> bool, bool);
    impl Visit<'_> for Borrows<'_> {
        fn visit_type(&mut self, ty: &Type) {
            self.1 |= match ty {
                Type::Path(path) => {
                    let of_parameter = path.path.segments.len() > 1
                        && name(&path.path.segments[0].ident).starts_with(char::is_uppercase);
                    path.qself.is_some()
                        || of_parameter
                        || !path.path.segments.last().is_some_and(|last| self.0(&name(&last.ident)))
                }
                ty => !matches!(ty, Type::Tuple(_) | Type::Paren(_) | Type::Group(_) | Type::Array(_)),
            };
            syn::visit::visit_type(self, ty);
        }
    }
    let owned = |word: &str| {
        let own = source.items.iter().find_map(|item| match item {
            Item::Struct(syn::ItemStruct { ident, generics, .. })
            | Item::Enum(syn::ItemEnum { ident, generics, .. })
            | Item::Type(syn::ItemType { ident, generics, .. }) => {
                (ident == word).then(|| generics.lifetimes().next().is_none())
            }
            _ => None,
        });
        own.unwrap_or_else(|| {
            OWNED.contains(&word)
                || is_primitive(word)
                || routine.generics().iter().flat_map(|generics| generics.type_params()).any(|p| p.ident == word)
        })
    };
    let mut borrows = Borrows(&owned, false);
    borrows.visit_return_type(&routine.signature.output);
    borrows.1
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
    pub fn new(source: &Source, accessors: &Accessors, goal: &Goal, bound: &Bound, counts_all: bool) -> Self {
        let routine = &source.routines[goal.routine];
        let measure = |trees: &[(Option<usize>, Slot)], hook: TokenStream| {
            let walks = trees.iter().map(|(parameter, slot)| {
                let whole = parameter
                    .map_or(format_ident!("__result"), |index| outer_name(&routine.signature.inputs[index], index));
                accessors.tree(&quote!(&#whole), slot)
            });
            quote!(if __call.audited() { let __trees = [#(__call.tree(#walks)),*]; __call.#hook(&__trees); })
        };
        let lent: Vec<_> = goal.scopes.results.iter().filter_map(|(parameter, _)| *parameter).collect();
        let visible = lent.is_empty()
            || (!may_borrow(source, routine)
                && lent.iter().all(|&index| matches!(routine.parameters[index], Ty::Mut(_))));

        let owner = routine
            .owner
            .map(|owner| if let Type::Path(ty) = &*owner.self_ty { ty.path.segments.last() } else { None });
        let path = format!(
            "::{}{}",
            owner.flatten().map(|last| format!("{}::", last.ident)).unwrap_or_default(),
            routine.name
        );
        let (pot, result) = (
            print(&bound.signature.pot, &goal.scopes.going_in),
            print(&bound.signature.result, &goal.scopes.coming_out),
        );
        let (counts_calls, expected, assumed) =
            (goal.arguments.cost != Some(CostModel::Ticks), bound.expected, !bound.assumptions.is_empty());
        let [stored, allowance, handed_back] = [&bound.stored, &bound.allowance(), &bound.signature.result].map(terms);
        Self {
            function: quote! {
                ::amortised::__private::Function::new(::amortised::__private::Bound {
                    name: ::core::concat!(::core::module_path!(), #path),
                    pot_text: #pot,
                    result_text: #result,
                    counts_calls: #counts_calls,
                    expected: #expected,
                    assumed: #assumed,
                    stored: #stored,
                    allowance: #allowance,
                    result: #handed_back,
                })
            },
            before: measure(&goal.scopes.arguments, quote!(before)),
            after: visible.then(|| measure(&goal.scopes.results, quote!(after))),
            reborrowed: (0..routine.parameters.len()).map(|index| visible && lent.contains(&index)).collect(),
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
