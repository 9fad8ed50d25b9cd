//! The checker: it has no solver in it, works in exact rationals, and alone can make a [`Proof`].
//!
//! It trusts the paths. It does not trust the size facts, the signatures, the choice of facts or their weights.

use super::derivation::{Derivation, Subject};
use super::entail::entails;
use super::fact::Fact;
use super::path::{CallSite, Path};
use super::route::Route;
use crate::collections::{CollectVec, PushAll, Set, SortedMap};
use crate::language::{CostModel, Expr, FunctionId, Step};
use crate::linear::Linear;
use crate::potential::{Basis, Signature};
use crate::rational::{Rational, gcd};

/// The facts that pay for one path, with their weights: the vector `f` of Farkas' lemma.
pub type Weakening = Vec<(Fact, Rational)>;

#[derive(Clone, Debug)]
pub struct Certificate {
    pub root: Subject,
    /// The bound to be proved of the root.
    pub claim: Signature,
    /// The signature for calls of each function. Those that are not stated are proved here, too.
    pub signatures: SortedMap<FunctionId, Signature>,
    /// The factor `K` of each call that scales its signature.
    pub scales: SortedMap<CallSite, Rational>,
    /// One for each of the root's paths.
    pub weakenings: Vec<Weakening>,
    /// The same for the body of each function whose signature is proved here.
    pub lemmas: SortedMap<FunctionId, Vec<Weakening>>,
}

/// A certificate that has passed the checker.
#[derive(Clone, Debug)]
pub struct Proof(Certificate, Route);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    SizeFact,
    Signature,
    SideCondition,
    Inequality,
    /// The numbers are too long to tell.
    Overflow,
}

impl Proof {
    pub fn certificate(&self) -> &Certificate {
        &self.0
    }

    /// The route whose paths the certificate speaks of.
    pub fn route(&self) -> Route {
        self.1
    }

    pub fn function(&self) -> FunctionId {
        self.0.root.function()
    }
}

fn require(holds: bool, flaw: Flaw) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(flaw) }
}

pub fn check(derivation: &Derivation, certificate: Certificate) -> Result<Proof, Flaw> {
    let functions = &derivation.program.functions;
    let root = certificate.root.function();
    let proved = |function| certificate.lemmas.contains_key(function);
    // A stated signature is proved where it is stated, by induction on the depth of calls. An entry adds no depth.
    require(certificate.root == Subject::Body(root) || proved(&root), Flaw::Signature)?;
    require(certificate.lemmas.keys().all(|function| certificate.signatures.contains_key(function)), Flaw::Signature)?;
    require(certificate.scales.values().all(|&scale| scale >= Rational::ONE), Flaw::Signature)?;
    for (function, signature) in &certificate.signatures {
        require(proved(function) || functions[*function].stated.as_ref() == Some(signature), Flaw::Signature)?;
    }
    let counts = certificate.signatures.values().chain([&certificate.claim]).any(|it| !it.marks().is_empty());
    require(!counts || can_count(derivation, root), Flaw::Signature)?;

    let checker = Checker { derivation, certificate: &certificate, model: functions[root].cost.unwrap_or_default() };
    check_sizes(derivation, certificate.signatures.keys().copied().collect_vec())?;
    checker.goal(certificate.root, &certificate.claim, &certificate.weakenings)?;
    for &(function, ref weakenings) in &certificate.lemmas {
        checker.goal(Subject::Body(function), &certificate.signatures[&function], weakenings)?;
    }
    Ok(Proof(certificate, derivation.route))
}

/// Merged ways, and a clone that may have other keys, take trees with different marks for one.
pub fn can_count(derivation: &Derivation, root: FunctionId) -> bool {
    let mut body = derivation.program.involved(root).filter(|it| it.settled.is_none()).flat_map(|it| &it.body);
    derivation.route == Route::Counting && !body.any(|expr| matches!(expr, Expr::Let { step: Step::Rekey { .. }, .. }))
}

/// Each size fact of these functions holds on each path that returns, given those of the calls on it.
pub fn check_sizes(derivation: &Derivation, mut pending: Vec<FunctionId>) -> Result<(), Flaw> {
    let mut seen = Set::default();
    seen.add_all(pending.iter().copied());
    while let Some(function) = pending.pop() {
        let facts = &derivation.sizes[&function];
        let settled = derivation.program.functions[function].settled.as_ref();
        if facts.is_empty() || settled.is_some_and(|settled| settled.sizes == *facts) {
            continue;
        }
        for path in derivation.size_paths(function).ok_or(Flaw::SizeFact)? {
            let Some(results) = path.returned() else { continue };
            pending.push_all(path.calls().filter(|&callee| seen.is_new(callee)));
            let known = path.constraints(|callee| &derivation.sizes[&callee]);
            let trees = [&(0..path.arguments).collect_vec(), results].concat();
            let holds = |fact: &Linear| entails(&known, &fact.substitute(|tree| &path.forest.sizes[trees[tree]]));
            require(facts.iter().all(holds), Flaw::SizeFact)?;
        }
    }
    Ok(())
}

struct Checker<'a> {
    derivation: &'a Derivation<'a>,
    certificate: &'a Certificate,
    model: CostModel,
}

impl Checker<'_> {
    fn goal(&self, subject: Subject, own: &Signature, weakenings: &[Weakening]) -> Result<(), Flaw> {
        let paths = self.derivation.paths(subject);
        require(own.result.0.iter().all(|term| term.1.is_nonnegative()), Flaw::Signature)?;
        require(paths.len() == weakenings.len(), Flaw::Inequality)?;
        for (path, weakening) in paths.iter().zip(weakenings) {
            let known = path.constraints(|callee| &self.derivation.sizes[&callee]);
            let paid = self.path(path, &known, own, weakening);
            if paid.is_err() && !entails(&known, &Linear::constant(-1)) {
                return paid;
            }
        }
        Ok(())
    }

    /// What is left on the path, less the weighted facts, is at least 0 term by term.
    fn path(&self, path: &Path, known: &[Linear], own: &Signature, weakening: &Weakening) -> Result<(), Flaw> {
        let Certificate { signatures, scales, .. } = self.certificate;
        require(path.calls().all(|callee| signatures.contains_key(&callee)), Flaw::Signature)?;
        let mut left: SortedMap<Basis, Rational> = SortedMap::new();
        path.post(
            self.model,
            own,
            |callee| &signatures[&callee],
            |posting| {
                let amount = posting.amount(scales);
                *left.get_or_insert_with(posting.basis, || Rational::ZERO) += amount;
            },
        );
        for (fact, weight) in weakening {
            require(weight.is_nonnegative() && entails(known, &fact.condition()), Flaw::SideCondition)?;
            for (basis, coefficient) in fact.terms() {
                *left.get_or_insert_with(basis, || Rational::ZERO) += -*weight * coefficient;
            }
        }

        let (mut sizes, mut constant) = (Vec::new(), Rational::ZERO);
        for (basis, coefficient) in left {
            require(coefficient.is_defined(), Flaw::Overflow)?;
            match basis {
                Basis::Size(_) if coefficient.is_zero() => {}
                Basis::Size(tree) => sizes.push((tree, coefficient)),
                Basis::One => constant = coefficient,
                Basis::Count(_) => require(coefficient.is_nonnegative(), Flaw::Inequality)?,
                Basis::RankLeft(tree) | Basis::RankRight(tree) => {
                    let vanishes = || entails(known, &Linear::size(tree).times(-1).shifted(2));
                    require(coefficient.is_nonnegative() || vanishes(), Flaw::Inequality)?;
                }
                Basis::Log(form) => {
                    require(entails(known, &form.shifted(-1)), Flaw::SideCondition)?;
                    require(coefficient.is_nonnegative() || form == Linear::constant(1), Flaw::Inequality)?;
                }
            }
        }
        let at_ones = sizes.iter().fold(constant, |sum, term| sum + term.1);
        if sizes.iter().all(|term| term.1.is_nonnegative()) && at_ones.is_nonnegative() {
            return Ok(());
        }
        require(entails(known, &in_whole_numbers(&sizes, constant).ok_or(Flaw::Overflow)?), Flaw::Inequality)
    }
}

/// A form with small whole coefficients that is at least 0 only if the given one is.
fn in_whole_numbers(sizes: &[(usize, Rational)], constant: Rational) -> Option<Linear> {
    let common = sizes.iter().try_fold(1i128, |common, (_, c)| {
        c.is_defined().then(|| (common / gcd(common, c.denominator())).checked_mul(c.denominator()))?
    })?;
    let whole = |c: Rational| {
        let scaled = (c * Rational::new(common, 1)).round_down(1);
        (scaled.is_defined() && scaled.numerator().abs() < 1 << 52).then_some(scaled.numerator() as i64)
    };
    let terms = sizes.iter().map(|&(tree, c)| Some((tree, whole(c)?))).collect::<Option<_>>()?;
    Some(Linear { terms, constant: whole(constant)? })
}
