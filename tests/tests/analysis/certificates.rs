//! The checker rejects a certificate that has been tampered with.

use crate::common::{SPLAY, assert_refused, certificate, core, errors, module, signature};
use amortised_analysis::check::checker::{Certificate, Flaw, check};
use amortised_analysis::check::derivation::{Derivation, Subject};
use amortised_analysis::check::route::Route;
use amortised_analysis::language::{FunctionId, Program};
use amortised_analysis::potential::Basis;
use amortised_analysis::prove::Attempt;
use amortised_analysis::rational::Rational;

struct Case {
    program: Program,
    root: FunctionId,
    honest: Certificate,
}

impl Case {
    fn new(text: &str, name: &str, attempt: Attempt) -> Self {
        let (program, root) = core(text, name);
        let honest = certificate(&program, root, program.functions[root].stated.as_ref().unwrap(), attempt).unwrap();
        let case = Self { program, root, honest };
        assert_eq!(case.flaw(|_| {}), None);
        case
    }

    /// The least bound of `splay`, which leaves nothing to spare.
    fn splay(attempt: Attempt) -> Self {
        let text =
            SPLAY.replace(r#""rk(t)+3log|t|+1", result = "rk""#, r#""1/2 rk(t) + 3/2 log|t|", result = "1/2 rk""#);
        assert_ne!(text, SPLAY);
        Self::new(&text, "splay", attempt)
    }

    fn flaw(&self, tamper: impl FnOnce(&mut Certificate)) -> Option<Flaw> {
        let (mut derivation, mut certificate) = (Derivation::new(&self.program, Route::Exact), self.honest.clone());
        derivation.prepare(self.root).unwrap();
        tamper(&mut certificate);
        check(&derivation, certificate).err()
    }
}

#[test]
fn tampered_weights_are_rejected() {
    let case = Case::splay(Attempt::Inductive);
    let times = |factor: Rational| {
        case.flaw(|forged| forged.weakenings.iter_mut().flatten().for_each(|fact| fact.1 = fact.1 * factor))
    };
    assert_eq!(times(Rational::ZERO), Some(Flaw::Inequality));
    assert_eq!(times(Rational::new(999, 1000)), Some(Flaw::Inequality));
    assert_eq!(times(Rational::new(1001, 1000)), Some(Flaw::Inequality));
    assert_eq!(times(-Rational::ONE), Some(Flaw::SideCondition));
    assert_eq!(times(Rational::UNDEFINED), Some(Flaw::SideCondition));
    assert!(times(Rational::new(i128::MAX, 1)).is_some());
}

#[test]
fn a_tampered_claim_is_rejected() {
    let (case, little) = (Case::splay(Attempt::Inductive), Rational::new(1, 1000));
    for basis in case.honest.claim.pot.0.iter().map(|term| term.0.clone()).chain([Basis::One]) {
        assert_eq!(case.flaw(|forged| forged.claim.pot.add(basis.clone(), -little)), Some(Flaw::Inequality));
        assert_eq!(case.flaw(|forged| forged.claim.result.add(basis.clone(), little)), Some(Flaw::Inequality));
    }
    assert_eq!(case.flaw(|forged| forged.claim.result.add(Basis::One, -little)), Some(Flaw::Signature));
}

#[test]
fn a_signature_that_is_neither_stated_nor_proved_is_rejected() {
    let (case, free) = (Case::splay(Attempt::Inductive), signature("0", "rk(a) + 9"));
    assert_eq!(case.flaw(|forged| drop(forged.signatures.insert(case.root, free.clone()))), Some(Flaw::Signature));
    assert_eq!(case.flaw(|forged| forged.signatures = Default::default()), Some(Flaw::Signature));

    let case = Case::splay(Attempt::Strengthened);
    assert_eq!(case.flaw(|forged| drop(forged.signatures.insert(case.root, free))), Some(Flaw::Inequality));
    assert_eq!(case.flaw(|forged| forged.signatures = Default::default()), Some(Flaw::Signature));
}

#[test]
fn a_stated_bound_cannot_prove_itself_through_an_entry() {
    let mut case = Case::splay(Attempt::Inductive);
    let free = signature("0", "0");
    case.program.functions[case.root].stated = Some(free.clone());
    let flaw = case.flaw(|forged| {
        (forged.root, forged.weakenings) = (Subject::Entry(case.root), vec![Vec::new(); 2]);
        (forged.claim, forged.signatures) = (free.clone(), [(case.root, free)].into_iter().collect());
    });
    assert_eq!(flaw, Some(Flaw::Signature));
}

#[test]
fn missing_paths_are_rejected() {
    let case = Case::splay(Attempt::Inductive);
    assert_eq!(case.flaw(|forged| drop(forged.weakenings.pop())), Some(Flaw::Inequality));
    assert_eq!(case.flaw(|forged| forged.weakenings.clear()), Some(Flaw::Inequality));

    let case = Case::splay(Attempt::Strengthened);
    assert_eq!(case.flaw(|forged| forged.lemmas.iter_mut().for_each(|lemma| lemma.1.clear())), Some(Flaw::Inequality));
    assert_eq!(case.flaw(|forged| forged.lemmas = Default::default()), Some(Flaw::Signature));
}

#[test]
fn a_scale_below_one_is_rejected() {
    let text = module(
        r#"#[amortised(pot = "4")] fn dear(t: Tree<u8>) -> Tree<u8> { tick!(4); t }
        #[amortised(pot = "5")] fn caller(t: Tree<u8>) -> Tree<u8> { dear(t) }"#,
    );
    let case = Case::new(&text, "caller", Attempt::Inductive);
    assert_eq!(case.honest.scales.len(), 1);
    for scale in [Rational::HALF, Rational::ZERO, -Rational::ONE, Rational::UNDEFINED] {
        let flaw = case.flaw(|forged| {
            forged.claim = signature("3", "0");
            forged.scales.iter_mut().for_each(|old| *old.1 = scale);
        });
        assert_eq!(flaw, Some(Flaw::Signature));
    }
}

#[test]
fn a_call_that_never_returns_pays_for_nothing() {
    let spin = "fn spin(t: Tree<u8>) -> Tree<u8> { spin(t) }";
    let spend = |pot: &str| {
        let caller = "fn spend(t: Tree<u8>) -> Tree<u8> { tick!(5); spin(t) }";
        errors(&module(&format!(r#"{spin} #[amortised(cost = "ticks", pot = "{pot}")] {caller}"#)))
    };
    assert_eq!(spend("5"), "");
    assert_refused(&spend("4.99"));
    assert_refused(&errors(&module(&format!(r#"#[amortised(cost = "ticks", pot = "-1")] {spin}"#))));
}
