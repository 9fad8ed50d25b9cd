//! The bounds of the gallery's structures.

use crate::common::{SOLVER, agreed_errors, assert_refused, errors, module, transcript};
use amortised_analysis::solve::Solver;
use amortised_tests::driver::{File, Options};
use amortised_tests::soundness::gallery::{STORING, STRUCTURES, Structure};
use quote::ToTokens;
use std::sync::OnceLock;
use syn::visit_mut::VisitMut;

/// The structure, the function, its inferred `pot` and its `result`.
const TABLE: &[(&str, &str, &str, &str)] = &[
    ("splay_tree", "splay", "1/2 rk(t) + 3/2 log|t|", "1/2 rk"),
    ("splay_tree", "splay_max", "1/2 rk(t) + 3/2 log|t|", "1/2 rk"),
    ("splay_tree", "insert", "1/2 rk(t) + 2 log|t| + 3/2", "1/2 rk"),
    ("splay_tree", "delete", "1/2 rk(t) + 5/2 log|t| + 3/2", "1/2 rk"),
    ("splay_heap", "insert", "1/2 rk(t) + 1/2 log|t| + log(|t|+1) + 1/2", "1/2 rk"),
    ("splay_heap", "delete_min", "1/2 rk(t) + log|t|", "1/2 rk"),
    ("pairing_heap", "merge_pairs", "1/2 rk(heaps) + 3/2 log|heaps|", "1/2 rk"),
    ("pairing_heap", "delete_min", "1/2 rk(heap) + log|heap| + 1/2", "1/2 rk"),
    ("pairing_heap", "insert", "1/2 rk(heap) + 1/2 log|heap| + 1/2", "1/2 rk"),
    ("pairing_heap_calls", "merge_pairs", "3/2 rk(heaps) + 9/2 log|heaps|", "3/2 rk"),
    ("skew_heap", "merge", "1/2 rk_right(a) + 1/2 rk_right(b) + log|a| + log|b|", "1/2 rk_right"),
    ("skew_heap", "pop", "1/2 rk_right(heap) + 3/2 log|heap|", "1/2 rk_right"),
    ("boxed_skew_heap", "pop", "1/2 rk_right(self) + 3/2 log|self|", "1/2 rk_right"),
    ("meldable_heap", "meld", "log|a| + log|b|", ""),
    ("boxed_meldable_heap", "meld", "log|heap| + log|from|", ""),
    ("random_splay", "splay", "3/4 rk(t) + 9/8 log|t|", "3/4 rk"),
    ("random_splay", "insert", "3/4 rk(t) + 3/4 log|t| + 3/4 log(|t|+1)", "3/4 rk"),
    ("rotation_splay", "splay", "3/2 rk(top) + 9/2 log|top|", "3/2 rk"),
    ("splay_map", "get", "1/2 rk(self) + 3/2 log|self| + 1/2", "1/2 rk"),
    ("splay_map", "insert", "1/2 rk(self) + 2 log|self| + 1", "1/2 rk"),
    ("splay_map", "remove", "1/2 rk(self) + 5/2 log|self| + 1/2", "1/2 rk"),
    ("splay_map", "pop_first", "1/2 rk(self) + log|self| + 1/2", "1/2 rk"),
    ("queue", "push", "|self.back| + 1", "|self.back|"),
    ("queue", "pop", "|self.back| + 1", "|self.back|"),
    ("counter", "increment", "count(self, is_set) + 2", "count(self, is_set)"),
];

/// The same for bounds that rest on an invariant, and store nothing.
const BALANCED: &[(&str, &[&str], &str)] = &[
    ("avl_map", &["get", "insert", "remove", "pop_first"], "1.441 log|self|"),
    ("red_black_set", &["contains", "insert", "remove"], "2 log|self|"),
    ("leftist_heap", &["push"], "log|self|"),
    ("leftist_heap", &["pop"], "2 log|self|"),
    ("leftist_heap", &["append"], "log|self| + log|other|"),
];

fn inferred(structure: &str) -> Vec<(String, String)> {
    analysed(structure).1.clone()
}

/// The transcript of a structure, and the bound of each of its functions.
fn analysed(structure: &str) -> &'static (String, Vec<(String, String)>) {
    type Analysed = (String, Vec<(String, String)>);
    const COUNT: usize = STRUCTURES.len() + STORING.len();
    static FILES: [OnceLock<Analysed>; COUNT] = [const { OnceLock::new() }; COUNT];
    FILES[STRUCTURES.iter().chain(STORING).position(|it| it.name == structure).unwrap()].get_or_init(|| {
        let file = Structure::named(structure).analyse(SOLVER);
        assert_eq!(file.errors(), "", "{structure}");
        let functions = file.units.iter().flat_map(|unit| &unit.functions);
        (
            transcript(&file),
            functions.map(|function| (function.name.clone(), function.bound.clone().unwrap())).collect(),
        )
    })
}

fn arguments(pot: &str, result: &str) -> String {
    if result.is_empty() { format!("pot = {pot:?}") } else { format!("pot = {pot:?}, result = {result:?}") }
}

/// The errors of a structure with these bounds stated. Its other functions become helpers.
fn stating(structure: &str, bounds: &[(String, String)]) -> String {
    struct Stater<'a>(&'a [(String, String)], usize);
    impl Stater<'_> {
        fn state(&mut self, name: &syn::Ident, attributes: &mut Vec<syn::Attribute>) {
            let Some(at) = attributes.iter().position(|attribute| attribute.path().is_ident("amortised")) else {
                return;
            };
            let ticks = attributes.remove(at).to_token_stream().to_string().contains("ticks");
            if let Some((_, bound)) = self.0.iter().find(|bound| name == &bound.0) {
                let (bound, cost) =
                    (bound.parse::<proc_macro2::TokenStream>().unwrap(), if ticks { "ticks" } else { "calls" });
                attributes.push(syn::parse_quote!(#[amortised(#bound, cost = #cost)]));
                self.1 += 1;
            }
        }
    }
    impl VisitMut for Stater<'_> {
        fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
            self.state(&function.sig.ident, &mut function.attrs);
        }
        fn visit_impl_item_fn_mut(&mut self, function: &mut syn::ImplItemFn) {
            self.state(&function.sig.ident, &mut function.attrs);
        }
    }
    let mut stater = Stater(bounds, 0);
    let state = |&(path, text): &(&'static str, &str)| {
        let mut file = syn::parse_file(text).unwrap();
        stater.visit_file_mut(&mut file);
        (path, file.to_token_stream().to_string())
    };
    let texts: Vec<_> = Structure::named(structure).files.iter().map(state).collect();
    assert_eq!(stater.1, bounds.len());
    let files: Vec<_> = texts.iter().map(|(path, text)| (*path, text.as_str())).collect();
    agreed_errors(&format!("{structure}: {bounds:?}"), |solver| File::of_crate(&files, solver, Options::default()))
}

fn alone(structure: &str, function: &str, pot: &str, result: &str) -> String {
    stating(structure, &[(function.to_owned(), arguments(pot, result))])
}

#[test]
fn each_row_is_inferred() {
    for &(structure, function, pot, result) in TABLE {
        let found = inferred(structure).into_iter().find(|bound| bound.0 == function);
        assert_eq!(found.map(|bound| bound.1), Some(arguments(pot, result)), "{structure}::{function}");
    }
}

#[test]
fn each_row_is_refused_with_a_little_less() {
    for &(structure, function, pot, result) in TABLE {
        // A tree that is never empty has a logarithm of at least 1, which leaves a constant to spare.
        let less = if structure == "rotation_splay" { "4.51" } else { "0.01" };
        assert_refused(&alone(structure, function, &format!("{pot} - {less}"), result));
    }
}

#[test]
fn balanced_rows_are_inferred_and_proved_when_pasted() {
    for &(structure, functions, pot) in BALANCED {
        for function in functions {
            assert!(
                inferred(structure).contains(&(function.to_string(), arguments(pot, ""))),
                "{structure}::{function}"
            );
        }
        let text = Structure::named(structure).files[0].1;
        let stating = |pot: &str| {
            let signature = format!("pub fn {}(", functions[0]);
            errors(&text.replace(&format!("]\n        {signature}"), &format!("(pot = {pot:?})] {signature}")))
        };
        assert_eq!(stating(pot), "", "{structure}");
        assert_refused(&stating(&pot.replace("log|self|", "log|self| - 0.01")));
    }
}

/// The least coefficient of the logarithm is 1.4404…, the reciprocal of the golden ratio's logarithm.
#[test]
fn weighted_facts_beat_three_halves() {
    for (structure, function, pot, result) in [
        ("pairing_heap", "merge_pairs", "0.393 rk(heaps) + 1.441 log|heaps|", "0.393 rk"),
        ("skew_heap", "pop", "0.655 rk_right(heap) + 1.441 log|heap|", "0.655 rk_right"),
    ] {
        assert_eq!(alone(structure, function, pot, result), "");
        assert_refused(&alone(structure, function, &pot.replace("1.441", "1.439"), result));
    }
}

#[test]
fn each_inferred_bound_is_proved_when_pasted() {
    for &Structure { name: structure, .. } in STRUCTURES {
        for bound in inferred(structure) {
            assert_eq!(stating(structure, std::slice::from_ref(&bound)), "", "{structure}: {bound:?}");
        }
    }
}

#[test]
fn inferred_bounds_are_proved_when_pasted_together() {
    for &Structure { name: structure, .. } in STRUCTURES {
        assert_eq!(stating(structure, &inferred(structure)), "", "{structure}");
    }
}

/// With one solver in the build, this shows that a second run says the same.
#[test]
fn inference_says_the_same_with_each_solver() {
    for structure in STRUCTURES.iter().chain(STORING) {
        let file = structure.analyse(Solver::ALL[Solver::ALL.len() - 1]);
        assert_eq!(transcript(&file), analysed(structure.name).0, "{}", structure.name);
    }
}

#[test]
fn inference_says_the_same_on_each_run() {
    for structure in ["pairing_heap", "skew_heap", "splay_heap"] {
        assert_eq!(transcript(&Structure::named(structure).analyse(SOLVER)), analysed(structure).0, "{structure}");
    }
}

#[test]
fn a_constant_bound_through_a_linear_callee_is_proved_when_pasted() {
    let text = module(
        "#[amortised] fn walk(t: Tree<u8>) { if let Node(left, _, _) = t { walk(*left); } }
        #[amortised()] fn once(t: Tree<u8>) { walk(Leaf); }",
    );
    let bound = File::analyse(&text, SOLVER).function("once").1.bound.clone().unwrap();
    assert_eq!(bound, r#"pot = "1""#);
    assert_eq!(errors(&text.replace("amortised()", &format!("amortised({bound})"))), "");
}
