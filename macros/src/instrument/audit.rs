//! The code around the body of a marked function in an instrumented build. It records the call, and measures the
//! trees before and after when the runtime asks for an audit.

use super::access::Accessors;
use super::body::own_path;
use super::fields;
use super::loans::{may_borrow, may_elide, may_stay_lent};
use super::parameters::{conditions, outer_name};
use crate::lints::Lints;
use amortised_analysis::annotation::print;
use amortised_analysis::language::CostModel;
use amortised_analysis::potential::{Basis, Count, Potential};
use amortised_analysis::source::Def;
use amortised_analysis::typing::slots::Slot;
use amortised_analysis::typing::{Head, Types};
use amortised_analysis::verdict::balance::Premise;
use amortised_analysis::verdict::{Bound, Goal};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Signature, Type};

pub struct Audit {
    function: TokenStream,
    before: TokenStream,
    after: TokenStream,
    /// The function's own path, if it must call itself so that `after` sees what comes out. Otherwise that runs at once.
    again: Option<TokenStream>,
    /// The lints that this call may draw.
    allowed: TokenStream,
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

impl Audit {
    /// `unmarked` says what it would take to count every cost.
    pub fn new<'a>(
        types: &Types<'a>,
        goal: &Goal<'a>,
        bound: &Bound,
        counts_all: bool,
        mut unmarked: Vec<String>,
        lints: &Lints,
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
        let stays_lent = |index| goal.def.function().is_some_and(|it| may_stay_lent(it.signature, inputs[index]));
        let is_constant = bound.signature.result.0.iter().all(|term| term.0 == Basis::One);
        let may_elide = goal.def.function().is_none_or(|it| may_elide(it.signature));
        let visible = lent.is_empty()
            || (!may_borrow(signature.output, may_elide)
                && lent.iter().all(|&index| signature.inputs[index].head == Head::Ref(true) && !stays_lent(index)));
        let again = own_path(goal.def).filter(|_| visible && !is_constant && !super::diverges(goal.def));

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
            after: match (is_constant, again.is_some()) {
                (true, _) => quote!(__call.after(&[]);),
                (false, true) => after,
                (false, false) => quote!(),
            },
            reborrowed: (0..inputs.len()).map(|index| again.is_some() && lent.contains(&index)).collect(),
            counts_all,
            again,
            allowed: lints.allow("deprecated"),
        }
    }

    /// The statements before the body.
    pub fn start(&self, signature: &Signature) -> TokenStream {
        let Self { function, before, after, allowed, .. } = self;
        let enter = if self.again.is_some() { quote!(reenter) } else { quote!(enter) };
        let announce_all = self.counts_all.then(|| quote!(::amortised::__private::announce_all();));
        let start = quote! {
            let mut __call = ::amortised::__private::#enter({ static FUNCTION: ::amortised::__private::Function = #function; &FUNCTION });
            #announce_all
            #before
        };
        let Some(path) = &self.again else { return quote!(#start #after let __call = __call.until_return();) };
        let arguments = signature.inputs.iter().zip(&self.reborrowed).enumerate().map(|(index, (input, &is_lent))| {
            let (conditions, name) = (conditions(input), outer_name(input, index));
            if is_lent { quote!(#conditions &mut *#name) } else { quote!(#conditions #name) }
        });
        let call = quote!(#path(#(#arguments),*));
        let call = if signature.unsafety.is_some() { quote!(unsafe { #call }) } else { call };
        quote!(#start if __call.repeats() { #allowed let __result = #call; #after __call.finish(); return __result; })
    }
}
