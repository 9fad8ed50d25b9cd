//! The paper's worked examples, with its numbers.

use crate::common::{SOLVER, SPLAY, assert_refused, certificate, core, errors, module, potential, signature};
use amortised_analysis::check::checker::{Flaw, check};
use amortised_analysis::check::fact::Fact;
use amortised_analysis::check::path::{Forest, Shape};
use amortised_analysis::linear::Linear;
use amortised_analysis::potential::{Potential, Signature};
use amortised_analysis::prove::{Attempt, Prover};
use amortised_analysis::rational::Rational;
use amortised_analysis::solve::Solver;

/// The paper charges `c_f = 1` to `f` itself. Here the caller pays it, so the 1 of equation (VII) is left over.
#[test]
fn section_2_2_composes_f_twice_into_h() {
    let text = module(
        r#"#[amortised(pot = "rk(x) + log|x| + rk(y) + log|y|", result = "rk")]
        fn f(x: Tree<u8>, d: u8, y: Tree<u8>) -> Tree<u8> { Tree::node(x, d, y) }

        #[amortised(
            pot = "rk(x) + log|x| + rk(y) + log|y| + rk(z) + log|z| + log(|x|+|y|) + log(|x|+|y|+|z|) + 2",
            result = "rk + log|result|"
        )]
        fn h(x: Tree<u8>, a: u8, y: Tree<u8>, b: u8, z: Tree<u8>) -> Tree<u8> { f(f(x, a, y), b, z) }"#,
    );
    assert_eq!(errors(&text), "");
    for (right, wrong) in [
        ("+ 2\"", "+ 1.99\""),
        ("+ log(|x|+|y|) ", "+ 0.99 log(|x|+|y|) "),
        ("+ log(|x|+|y|+|z|)", "+ 0.99 log(|x|+|y|+|z|)"),
        ("log|y|\"", "0.99 log|y|\""),
    ] {
        assert!(errors(&text.replace(right, wrong)).starts_with("bound does not hold"), "{wrong}");
    }
}

const NESTED: &str = r#"#[amortised(
        pot = "rk(br) + rk(cr) + rk(ar) + rk(al) + log(|br|+|cr|+|ar|) + log(|br|+|cr|)
            + log|br| + log|cr| + log|ar| + log|al| + 1",
        result = "rk + 1"
    )]
    fn e(br: Tree<u8>, cr: Tree<u8>, ar: Tree<u8>, al: Tree<u8>, a: u8, b: u8, c: u8) -> Tree<u8> {
        Tree::node(al, a, Tree::node(ar, b, Tree::node(br, c, cr)))
    }"#;

#[test]
fn section_6_1_has_the_let_normal_form() {
    // A payload is a record of the node's fields, with a blank for each child.
    let printed = core(&module(NESTED), "e").0.to_string().replace("{#0, ", "").replace(", #0}", "");
    let bound: Vec<_> = printed.lines().filter_map(|line| line.strip_prefix("  let ")?.split(' ').next()).collect();
    let [inner, middle, outer] = bound[..] else { panic!("{printed}") };
    let expected = format!(
        "e a b c br cr ar al =
  let {inner} = (br, c, cr) in
  let {middle} = (ar, b, {inner}) in
  let {outer} = (al, a, {middle}) in
  {outer}
"
    );
    assert_eq!(printed, expected);
}

#[test]
fn section_6_1_needs_the_shared_potential() {
    assert_eq!(errors(&module(NESTED)), "");
    assert!(errors(&module(&NESTED.replace("log(|br|+|cr|+|ar|) + ", ""))).starts_with("bound does not hold"));
    assert_refused(&errors(&module(&NESTED.replace("log(|br|+|cr|+|ar|)", "0.99 log(|br|+|cr|+|ar|)"))));
}

const Q: &str = "rk(t) + 3 log|t| + 1";
const Q1: &str = "rk(cl) + rk(cr) + 3 log(|cl|+|cr|) + log|cl| + log|cr| + 1";
const Q2: &str = "rk(cr) + rk(bl) + rk(br) + 3 log(|cr|+|bl|+|br|) + log(|bl|+|br|) + log|cr| + log|bl| + log|br| + 1";
const Q3: &str = "rk(cr) + rk(bl) + rk(br) + 3 log|bl| + log|cr| + log|br| + log(|cr|+|br|) + log(|cr|+|bl|+|br|) + 2";
const ZIG_ZIG: &[&str] = &["cr", "bl", "br"];

/// `Q` of the last tree, over the unknown ones.
fn matched(shapes: Vec<Shape>) -> Potential {
    let (whole, mut expanded) = (shapes.len() - 1, Potential::default());
    let forest = Forest::new(shapes, 100).unwrap();
    for (basis, coefficient) in potential(Q, &["t"]).0 {
        forest.expand(&basis, &[whole], &mut |part, times| expanded.add(part, coefficient * times.into()));
    }
    expanded
}

#[test]
fn section_6_2_matches_q_into_q1_and_q2() {
    use Shape::{Node, Unknown};
    assert_eq!(matched(vec![Unknown, Unknown, Node(0, 1)]), potential(Q1, &["cl", "cr"]));
    assert_eq!(matched(vec![Unknown, Unknown, Unknown, Node(1, 2), Node(3, 0)]), potential(Q2, ZIG_ZIG));
}

#[test]
fn section_6_2_weakens_q2_to_q3_by_the_lemma_and_monotonicity() {
    let text = "type T = Tree<u8>; #[amortised] fn same(cr: T, bl: T, br: T) -> (T, T, T) { (cr, bl, br) }";
    let (program, root) = core(&module(text), "same");
    let claim =
        |extra: &str| Signature { pot: potential(Q2, ZIG_ZIG), result: potential(&format!("{Q3} + {extra}"), ZIG_ZIG) };
    let found = certificate(&program, root, &claim("0"), Attempt::Inductive).unwrap();

    let lemma = Fact::Split { a: Linear::size(1), b: Linear::sum([0, 2]), whole: Linear::sum(0..3), p: Rational::HALF };
    let monotone = Fact::Ratio { small: Linear::size(1), large: Linear::sum([1, 2]), shift: 0 };
    let facts = [(lemma, Rational::from(2)), (monotone, Rational::ONE)];
    let mut prover = Prover::new(&program, SOLVER);
    let mut flaw = |facts: &[_]| {
        let mut by_hand = found.clone();
        by_hand.weakenings[0] = facts.to_vec();
        check(prover.derivation(root).unwrap(), by_hand).err()
    };
    assert_eq!(
        [&facts[..], &facts[..1], &facts[1..]].map(&mut flaw),
        [None, Some(Flaw::Inequality), Some(Flaw::Inequality)]
    );

    // The paper's last step gives away exactly 1.
    assert!(certificate(&program, root, &claim("1"), Attempt::Inductive).is_some());
    assert!(certificate(&program, root, &claim("1.01"), Attempt::Weighted).is_none());
}

#[test]
fn section_6_2_proves_splay() {
    assert_eq!(errors(SPLAY), "");
    assert!(errors(&SPLAY.replace("3log|t|+1", "log|t|+1")).starts_with("bound does not hold"));
}

/// With `t = (cl, c, cr)`, the inequality is `a1 log|t| + a2 log|cr| >= b1 log|t| + b2 log|cr|`.
#[test]
fn section_7_holds_exactly_when_farkas_finds_a_weight() {
    let text = "type T = Tree<u8>; #[amortised] fn same(cl: T, cr: T) -> (T, T) { (cl, cr) }";
    let (program, root) = core(&module(text), "same");
    let side = |whole: i32, part: i32| format!("{whole} log(|a|+|b|) + {part} log|b|");
    for &solver in Solver::ALL {
        let mut prover = Prover::new(&program, solver);
        for digits in 0..81 {
            let [a1, a2, b1, b2] = [1, 3, 9, 27].map(|place| digits / place % 3);
            let proof = prover.check(root, &signature(&side(a1, a2), &side(b1, b2)), Attempt::Inductive).unwrap();
            assert_eq!(proof.is_some(), (0..3).any(|f| b1 <= a1 - f && b2 <= a2 + f), "{a1} {a2} {b1} {b2}");
        }
    }
}
