//! Linear bounds that need more than sizes that shrink: flanks, and results that outgrow their arguments.

use crate::common::{SOLVER, assert_refused, certificate, core, errors, module};
use amortised_analysis::check::checker::{Certificate, Flaw, check, check_sizes};
use amortised_analysis::check::derivation::Derivation;
use amortised_analysis::check::fact::Fact;
use amortised_analysis::check::route::Route;
use amortised_analysis::check::sizes::is_growth;
use amortised_analysis::potential::{Basis, Flank};
use amortised_analysis::prove::{Attempt, Prover};
use amortised_analysis::rational::Rational;
use amortised_tests::driver::File;
use amortised_tests::soundness::{Tally, search};
use fastrand::Rng;

const NODE: &str = "struct N { key: u8, left: Option<Box<N>>, right: Option<Box<N>> }";

const ROTATE: &str = "#[amortised] fn f(mut t: Box<N>) -> Box<N> {
    while let Some(under) = t.left.take() {
        let mut old = std::mem::replace(&mut t, under);
        old.left = t.right.take();
        t.right = Some(old);
    }
    t
}";

const DROP: &str = "#[amortised] fn f(mut t: Option<Box<N>>) {
    while let Some(mut n) = t.take() {
        if let Some(mut l) = n.left.take() { n.left = l.right.take(); l.right = Some(n); t = Some(l) }
        else { t = n.right.take() }
    }
}";

const RECURSIVE_DROP: &str = "#[amortised] fn f(t: Option<Box<N>>) {
    let Some(mut n) = t else { return };
    match n.left.take() {
        Some(mut l) => { n.left = l.right.take(); l.right = Some(n); f(Some(l)) }
        None => f(n.right.take()),
    }
}";

const RECURSIVE_ROTATE: &str = "#[amortised] fn f(mut t: Box<N>) -> Box<N> {
    let Some(mut l) = t.left.take() else { return t };
    t.left = l.right.take();
    l.right = Some(t);
    f(l)
}";

const NEXT: &str = "fn next(t: &mut Option<Box<N>>) -> Option<u8> {
    loop {
        let mut n = t.take()?;
        match n.left.take() {
            Some(mut l) => { n.left = l.right.take(); l.right = Some(n); *t = Some(l) }
            None => { *t = n.right.take(); return Some(n.key) }
        }
    }
}";

const DRAIN: &str = "#[amortised] fn f(mut t: Option<Box<N>>) { while t.is_some() { next(&mut t); } }";

const DOUBLE: &str = "fn double(t: Tree<u8>) -> Tree<u8> {
    match t { Leaf => Leaf, Node(l, k, _) => Tree::node(Tree::node(double(*l), k, Leaf), k, Leaf) }
}";

const TWICE: &str = "#[amortised] fn f(t: Tree<u8>) -> Tree<u8> { double(double(t)) }";

fn stating(items: &str, pot: &str) -> String {
    items.replace("#[amortised] fn f", &format!("#[amortised(pot = {pot:?})] fn f"))
}

/// `pot` is inferred for `f` and proved when stated, and the false bound `less` is refused.
fn assert_bound(text: &str, pot: &str, less: &str) {
    let file = File::analyse(text, SOLVER);
    assert_eq!(file.function("f").1.bound, Some(format!("pot = {pot:?}")), "{text}\n{}", file.errors());
    assert_eq!(errors(&stating(text, pot)), "", "{text}");
    assert_refused(&File::analyse(&stating(text, less), SOLVER).errors());
}

fn assert_bound_both_ways(items: &str, pot: &str, less: &str) {
    let mirrored = items.replace("left", "west").replace("right", "left").replace("west", "right");
    for items in [items, &mirrored] {
        assert_bound(&module(&format!("{NODE} {items}")), pot, less);
    }
}

#[test]
fn rotating_at_the_root_is_linear() {
    assert_bound_both_ways(ROTATE, "|t| - 2", "0.99|t| - 1.98");
    assert_bound_both_ways(RECURSIVE_ROTATE, "|t| - 2", "0.99|t| - 1.98");
}

#[test]
fn dropping_without_a_stack_is_linear() {
    assert_bound_both_ways(DROP, "2|t| - 2", "1.99|t| - 1.99");
    assert_bound_both_ways(RECURSIVE_DROP, "2|t| - 2", "1.99|t| - 1.99");
}

#[test]
fn iterating_without_a_stack_is_linear() {
    assert_bound_both_ways(&format!("#[amortised] {}", NEXT.replace("next", "f")), "|t|", "0.99|t|");
    assert_bound_both_ways(&format!("{NEXT} {DRAIN}"), "7|t|", "3.99|t| - 1.99");
}

#[test]
fn a_stated_bound_on_one_step_does_not_hide_its_flank() {
    let items = format!(r#"{NODE} #[amortised(pot = "|t|")] {NEXT} {DRAIN}"#);
    assert_eq!(errors(&module(&stating(&items, "7|t|"))), "");
}

#[test]
fn a_constant_pays_for_the_flank_of_a_known_tree() {
    let helper = DROP.replace("#[amortised] fn f", "fn clear");
    let spine =
        (0..4).fold("None".to_owned(), |it, _| format!("Some(Box::new(N {{ key: 0, left: {it}, right: None }}))"));
    assert_bound(&module(&format!("{NODE} {helper} #[amortised] fn f() {{ clear({spine}) }}")), "8", "7.99");
}

#[test]
fn rotating_back_and_forth_has_no_bound() {
    let back = "else if let Some(mut r) = n.right.take() { n.right = r.left.take(); r.left = Some(n); t = Some(r) }";
    let items = format!("{NODE} {}", DROP.replace("else { t = n.right.take() }", back));
    assert_refused(&errors(&module(&stating(&items, "100|t|"))));
    assert_ne!(errors(&module(&items)), "");
}

#[test]
fn tampered_flanks_are_rejected() {
    let (program, root) = core(&module(&stating(&format!("{NODE} {DROP}"), "2|t| - 2")), "f");
    let honest = certificate(&program, root, program.functions[root].stated.as_ref().unwrap(), Attempt::Weighted);
    let mut derivation = Derivation::new(&program, Route::Exact);
    derivation.prepare(root).unwrap();
    let flaw = |tamper: &dyn Fn(&mut Certificate)| {
        let mut forged = honest.clone().unwrap();
        tamper(&mut forged);
        check(&derivation, forged).err()
    };
    let with = |tree, has_root| {
        let fact = Fact::Flank { flank: Flank { tree, off_left: false }, has_root };
        flaw(&|forged| forged.weakenings.last_mut().unwrap().push((fact.clone(), Rational::ZERO)))
    };
    assert_eq!(with(0, false), None);
    assert_eq!(with(0, true), Some(Flaw::SideCondition));
    assert_eq!(with(Flank::FIRST, false), Some(Flaw::SideCondition));
    assert_eq!(flaw(&|forged| forged.weakenings.iter_mut().for_each(Vec::clear)), Some(Flaw::Inequality));
    let mirror = |forged: &mut Certificate| {
        for (basis, _) in forged.signatures.iter_mut().flat_map(|(_, signature)| &mut signature.pot.0) {
            if let Some(flank) = basis.flank() {
                *basis = Basis::Size(Flank { off_left: !flank.off_left, ..flank }.number());
            }
        }
    };
    assert_eq!(flaw(&mirror), Some(Flaw::Inequality));
}

#[test]
fn doubling_twice_is_linear() {
    assert_bound(&module(&format!("{DOUBLE} {TWICE}")), "3|t| - 1", "2.99|t| - 0.99");
    assert_bound(&format!(r#"#[amortised(pot = "|t| - 1")] {DOUBLE} {TWICE}"#), "3|t| - 1", "2.99|t| - 0.99");
}

#[test]
fn doubling_onto_an_accumulator_is_linear() {
    let items = "fn onto(t: Tree<u8>, done: Tree<u8>) -> Tree<u8> {
        match t { Leaf => done, Node(l, k, _) => onto(*l, Tree::node(Tree::node(done, k, Leaf), k, Leaf)) }
    }
    #[amortised] fn f(t: Tree<u8>) -> Tree<u8> { onto(onto(t, Leaf), Leaf) }";
    assert_bound(&module(items), "3|t| - 1", "2.99|t| - 0.99");
}

#[test]
fn growth_that_is_understated_is_rejected() {
    let (program, root) = core(&module(&format!("#[amortised] {DOUBLE}")), "double");
    let mut derivation = Derivation::new(&program, Route::Exact);
    derivation.prepare(root).unwrap();
    assert_eq!(check_sizes(&derivation, vec![root]), Ok(()));
    derivation.sizes.get_mut(&root).unwrap().iter_mut().find(|fact| is_growth(fact)).unwrap().constant -= 1;
    assert_eq!(check_sizes(&derivation, vec![root]), Err(Flaw::SizeFact));
}

#[test]
fn growth_beyond_the_limits_loses_no_other_bound() {
    let chain = format!("{}t{}", "double(".repeat(18), ")".repeat(18));
    let mark = r#"#[amortised(cost = "ticks", pot = "0")]"#;
    assert_eq!(errors(&module(&format!("{mark} {DOUBLE} {mark} fn f(t: Tree<u8>) -> Tree<u8> {{ {chain} }}"))), "");
}

/// A random tree of these parts. They are mostly in order, and now and then one more node is added.
fn arrangement(rng: &mut Rng, parts: &[&str]) -> String {
    let tree = match parts {
        [part] => (*part).to_owned(),
        _ => {
            let (left, right) = parts.split_at(rng.usize(1..parts.len()));
            let (left, right) = if rng.u8(..6) == 0 { (right, left) } else { (left, right) };
            format!("Tree::node({}, 0, {})", arrangement(rng, left), arrangement(rng, right))
        }
    };
    if rng.u8(..16) == 0 { format!("Tree::node({tree}, 0, Leaf)") } else { tree }
}

/// `g` rearranges the top of its tree or grows it, and `f` calls `g` once or twice.
fn reshaping(rng: &mut Rng) -> String {
    let (top, parts) = if rng.bool() { ("x, _, c", ["*a", "*b", "*c"]) } else { ("c, _, x", ["*c", "*a", "*b"]) };
    let bare = ["g(*c)", "*c", "Tree::node(Leaf, 0, g(*c))", "Tree::node(Tree::node(g(*c), 0, Leaf), 0, Leaf)"];
    let turned = match rng.u8(..3) {
        0 => arrangement(rng, &["g(*a)", "g(*b)", "g(*c)", "Leaf"]),
        _ => format!("g({})", arrangement(rng, &parts)),
    };
    let bare = bare[rng.usize(..bare.len())];
    let calls = if rng.u8(..3) == 0 { "g(t)" } else { "g(g(t))" };
    module(&format!(
        "fn g(t: Tree<u8>) -> Tree<u8> {{
            match t {{ Leaf => Leaf, Node({top}) => match *x {{ Leaf => {bare}, Node(a, _, b) => {turned} }} }}
        }}
        #[amortised(assume, pot = \"0\")] fn f(t: Tree<u8>) -> Tree<u8> {{ {calls} }}"
    ))
}

#[test]
fn no_run_breaks_a_bound_on_random_reshaping() {
    let (mut tally, mut flanked, mut grown) = (Tally::default(), 0, 0);
    for seed in 0..80 {
        let mut rng = Rng::with_seed(seed);
        let text = reshaping(&mut rng);
        let (mut program, root) = core(&text, "f");
        (program.functions[root].stated, program.functions[root].assumed) = (None, false);
        let findings = search(&program, root, SOLVER, &mut rng);
        let claims: Vec<_> = findings.proved.into_iter().map(|bound| bound.1).collect();
        let defects = [findings.defects, tally.violations(&program, root, &claims, &mut rng)].concat();
        assert!(defects.is_empty(), "{defects:?}\n{text}");

        let mut prover = Prover::new(&program, SOLVER);
        let Ok(Some(proof)) = prover.infer(root) else { continue };
        let mut terms = proof.certificate().signatures.values().flat_map(|signature| &signature.pot.0);
        flanked += usize::from(terms.any(|term| term.0.flank().is_some()));
        grown += usize::from(prover.derivation(root).unwrap().sizes.values().flatten().any(is_growth));
    }
    assert!(flanked > 8 && grown > 3, "{flanked} with flanks, {grown} with growth");
}
