//! The code around the body of a marked function in an instrumented build. It records the call, and measures the
//! trees before and after when the runtime asks for an audit.

use super::access::Accessors;
use super::body::{Place, outer_name};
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
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{FnArg, Ident, Signature, Type};

/// The types from outside that borrow nothing unless an argument does.
const OWNED: [&str; 12] = [
    "Vec",
    "VecDeque",
    "LinkedList",
    "BinaryHeap",
    "BTreeMap",
    "BTreeSet",
    "HashMap",
    "HashSet",
    "String",
    "Reverse",
    "Range",
    "Infallible",
];

pub struct Audit {
    function: TokenStream,
    before: TokenStream,
    after: Option<TokenStream>,
    /// For each parameter, whether it is a `&mut` that the body only reborrows, so that it can be measured afterwards.
    reborrowed: Vec<bool>,
    counts_all: bool,
    pub place: Place,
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
pub fn may_borrow(result: Ty) -> bool {
    result.any(&mut |part| match part.head {
        Head::Adt(def) => def.generics().is_some_and(|generics| generics.lifetimes().next().is_some()),
        Head::Foreign(foreign) => foreign.origin != Origin::Std || !OWNED.contains(&foreign.name),
        head => !matches!(head, Head::Tuple | Head::Array(_) | Head::Scalar(_) | Head::Const(_) | Head::Param(..)),
    })
}

/// Whether a `&mut` parameter has a lifetime that something else can hold on to.
fn may_stay_lent(signature: &Signature, input: &FnArg) -> bool {
    let ty = match input {
        FnArg::Receiver(receiver) => &receiver.ty,
        FnArg::Typed(typed) => &typed.ty,
    };
    let Type::Reference(syn::TypeReference { lifetime: Some(lifetime), .. }) = &**ty else { return false };
    let (text, name) = (quote!(#signature).to_string(), lifetime.to_string());
    let uses = text.split(|it: char| !(it.is_alphanumeric() || "_'".contains(it))).filter(|word| *word == name).count();
    name != "'_" && (uses > 2 || !signature.generics.lifetimes().any(|own| own.lifetime == *lifetime))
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
        let stays_lent = |index| goal.def.function().is_some_and(|it| may_stay_lent(it.signature, inputs[index]));
        let visible = lent.is_empty()
            || (!may_borrow(signature.output)
                && lent.iter().all(|&index| signature.inputs[index].head == Head::Ref(true) && !stays_lent(index)));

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
            place: Place::of(goal.def),
        }
    }

    /// The new body, which passes on the parameters and gets the result from `call`.
    pub fn around(self, signature: &Signature, call: impl FnOnce(Vec<TokenStream>) -> TokenStream) -> TokenStream {
        let names = signature.inputs.iter().enumerate().map(|(index, input)| outer_name(input, index));
        let lend = |(name, &lent): (Ident, &bool)| if lent { quote!(&mut *#name) } else { quote!(#name) };
        let call = call(names.zip(&self.reborrowed).map(lend).collect());
        let Self { function, before, after, counts_all, .. } = self;
        let announce_all = counts_all.then(|| quote!(::amortised::__private::announce_all();));
        quote! {
            let mut __call = ::amortised::__private::enter({ static FUNCTION: ::amortised::__private::Function = #function; &FUNCTION });
            #announce_all
            #before
            let __result = #call;
            #after
            __call.finish();
            __result
        }
    }
}
