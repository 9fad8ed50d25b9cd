//! The checker or the random test notices a broken fact about logarithms, a broken size fact and a broken rule.

use crate::common::{SOLVER, certificate, core, module, signature};
use amortised_analysis::check::checker::{Certificate, Flaw, check};
use amortised_analysis::check::derivation::Derivation;
use amortised_analysis::check::fact::Fact;
use amortised_analysis::check::route::Route;
use amortised_analysis::language::{Expr, FunctionId, Program, Settled, Step};
use amortised_analysis::linear::Linear;
use amortised_analysis::potential::Signature;
use amortised_analysis::prove::{Attempt, Halt, Prover};
use amortised_analysis::rational::Rational;
use amortised_tests::soundness::{Tally, subject};
use fastrand::Rng;

fn is_violated(program: &Program, root: FunctionId, claim: &Signature) -> bool {
    !Tally::default().violations(program, root, std::slice::from_ref(claim), &mut Rng::with_seed(0)).is_empty()
}

fn pair() -> (Program, FunctionId) {
    core(&module("#[amortised] fn f(a: Tree<u8>, b: Tree<u8>) -> (Tree<u8>, Tree<u8>) { (a, b) }"), "f")
}

#[test]
fn a_logarithm_fact_outside_its_side_condition_is_caught_twice() {
    let (program, root) = pair();
    let honest = certificate(&program, root, &signature("0", "0"), Attempt::Inductive).unwrap();
    let mut prover = Prover::new(&program, SOLVER);
    let (a, b) = (|| Linear::size(0), || Linear::size(1));
    // Each fact would pay for its claim exactly.
    for (pot, result, fact) in [
        ("log|a|", "log|b|", Fact::Ratio { small: b(), large: a(), shift: 0 }),
        ("log|a| + 1", "log(3|a|)", Fact::Ratio { small: a().times(3), large: a(), shift: 1 }),
        ("log|a|", "1", Fact::AtLeast { form: a(), least: 2 }),
        ("2", "log|a|", Fact::AtMost { form: a(), most: 4 }),
        (
            "log(|a|+1)",
            "1/2 log|a| + 1/2 log|b| + 1",
            Fact::Split { a: a(), b: b(), whole: a().shifted(1), p: Rational::HALF },
        ),
    ] {
        let claim = signature(pot, result);
        assert!(is_violated(&program, root, &claim), "{pot} -> {result}");
        let mut forged = Certificate { claim, ..honest.clone() };
        forged.weakenings[0] = vec![(fact, Rational::ONE)];
        assert_eq!(check(prover.derivation(root).unwrap(), forged).err(), Some(Flaw::SideCondition), "{pot}");
    }
}

#[test]
fn a_lemma_with_too_large_a_constant_is_caught_twice() {
    let (program, root) = pair();
    let [sound, broken] = ["2", "2.001"].map(|c| signature("2 log(|a|+|b|)", &format!("log|a| + log|b| + {c}")));
    assert!(!is_violated(&program, root, &sound) && is_violated(&program, root, &broken));
    let forged = Certificate { claim: broken, ..certificate(&program, root, &sound, Attempt::Inductive).unwrap() };
    let mut derivation = Derivation::new(&program, Route::Exact);
    derivation.prepare(root).unwrap();
    assert_eq!(check(&derivation, forged).err(), Some(Flaw::Inequality));
}

/// `outer` calls `grow`, and the false fact says that `grow` adds no leaf.
fn growing() -> (Program, FunctionId, FunctionId, Vec<Linear>, Signature) {
    let text = module(
        r#"#[amortised(pot = "0")] fn grow(t: Tree<u8>) -> Tree<u8> { Tree::node(Leaf, 0, t) }
        #[amortised] fn outer(t: Tree<u8>) -> Tree<u8> { grow(t) }"#,
    );
    let ((program, outer), (_, grow)) = (core(&text, "outer"), core(&text, "grow"));
    let claim = signature("log|a| + 1", "log|a|");
    assert!(certificate(&program, outer, &claim, Attempt::Inductive).is_none());
    (program, outer, grow, vec![Linear::size(0).plus(-1, &Linear::size(1))], claim)
}

#[test]
fn the_checker_catches_a_false_size_fact() {
    let (program, outer, grow, facts, claim) = growing();
    let mut prover = Prover::new(&program, SOLVER);
    prover.derivation(outer).unwrap().sizes.insert(grow, facts);
    assert_eq!(prover.check(outer, &claim, Attempt::Inductive).err(), Some(Halt::Rejected(Flaw::SizeFact)));
}

#[test]
fn the_random_test_catches_a_false_size_fact_that_the_checker_trusts() {
    let (mut program, outer, grow, sizes, claim) = growing();
    program.functions[grow].settled = Some(Settled { sizes, ..Settled::default() });
    assert!(certificate(&program, outer, &claim, Attempt::Inductive).is_some());
    assert!(is_violated(&program, outer, &claim));
}

/// Whether, for some seed, a bound inferred from the misread program is broken by the real one.
fn is_caught(misread: impl Fn(&mut Expr)) -> bool {
    (1..20_000).step_by(2).any(|seed| {
        let (program, root, _) = subject(seed);
        let mut seen = program.clone();
        seen.functions.iter_mut().flat_map(|function| &mut function.body).for_each(&misread);
        let proof = (seen != program).then(|| Prover::new(&seen, SOLVER).infer(root));
        matches!(proof, Some(Ok(Some(proof))) if is_violated(&program, root, &proof.certificate().claim))
    })
}

fn dropping(is_dropped: fn(&Step) -> bool) -> impl Fn(&mut Expr) {
    move |expr| match expr {
        Expr::Let { step, .. } if is_dropped(step) => *step = Step::Tick(Rational::ZERO),
        _ => {}
    }
}

#[test]
fn the_random_test_catches_a_rule_that_drops_a_cost() {
    assert!(is_caught(dropping(|step| matches!(step, Step::Count))));
    assert!(is_caught(dropping(|step| matches!(step, Step::Tick(_)))));
    assert!(is_caught(dropping(|step| matches!(step, Step::Walk(_)))));
}

#[test]
fn the_random_test_catches_a_rule_that_exchanges_the_sides_of_a_coin() {
    assert!(is_caught(|expr| {
        if let Expr::Coin { probability, .. } = expr {
            *probability = Rational::ONE - *probability;
        }
    }));
}

#[test]
fn the_random_test_catches_a_rule_that_overlooks_a_branch() {
    assert!(is_caught(|expr| {
        if let Expr::If { then, otherwise, .. } = expr {
            *otherwise = *then;
        }
    }));
}

#[test]
fn the_random_test_catches_a_rule_that_remembers_a_stale_comparison() {
    let text = module("#[amortised] fn f(t: Tree<u8>, a: u8, b: u8) { if a < b { tick!(); if a > b { tick!(5); } } }");
    let (mut program, root) = core(&text, "f");
    let claim = signature("1", "0");
    assert!(certificate(&program, root, &claim, Attempt::Inductive).is_some() && !is_violated(&program, root, &claim));
    for expr in &mut program.functions[root].body {
        match expr {
            Expr::Let { step, .. } if *step == Step::Tick(Rational::ONE) => *step = Step::Forget,
            _ => {}
        }
    }
    assert!(certificate(&program, root, &claim, Attempt::Inductive).is_none() && is_violated(&program, root, &claim));
}
