//! The linear system of a proof: for each path, rule (w) by Farkas' lemma (the paper's section 7).
//!
//! What is left on a path must equal a weighted sum of facts, plus terms that are at least 0. The weights are
//! unknowns, beside the coefficients of inferred signatures and the scales of calls.

use super::checker::{Certificate, Weakening};
use super::cone::Cone;
use super::derivation::{Derivation, Subject};
use super::fact::Fact;
use super::knowledge::{self, Extras, Knowledge};
use super::path::{CallSite, Path};
use crate::collections::{CollectVec, PushAll, Set, SortedMap};
use crate::language::{CostModel, FunctionId};
use crate::limits::Limit;
use crate::linear::Linear;
use crate::potential::{Basis, Flank, Potential, Signature};
use crate::rational::Rational;
use crate::solve::{Affine, Part, Problem, Unknown};

/// The signatures of a proof, whose coefficients may be unknown.
pub struct Template {
    pub root: Subject,
    pub claim: Signature<Affine>,
    pub signatures: SortedMap<FunctionId, Signature<Affine>>,
    /// The functions whose signatures are proved along with the claim.
    pub lemmas: Vec<FunctionId>,
    /// The unknowns of the signatures, and any rows that tie them together.
    pub problem: Problem,
}

/// One path's inequality.
pub struct Obligation {
    pub subject: Subject,
    pub path: usize,
    /// The end of its rows in the problem.
    pub rows_end: usize,
    /// What is left at the end of the path.
    pub balance: SortedMap<Basis, Affine>,
    /// Whether it is the root's, or else a lemma's.
    of_root: bool,
    knowledge: Option<Knowledge>,
    /// The weight of the first fact. The others follow.
    weights: Unknown,
}

pub struct System {
    pub template: Template,
    pub obligations: Vec<Obligation>,
    scales: SortedMap<CallSite, Unknown>,
    seen: Set<Affine>,
    /// How many of the facts are weighted ones.
    pub weighted: usize,
}

pub fn known(potential: &Potential) -> Potential<Affine> {
    Potential(potential.0.iter().map(|(basis, coefficient)| (basis.clone(), (*coefficient).into())).collect_vec())
}

pub fn evaluate(potential: &Potential<Affine>, values: &[Rational]) -> Potential {
    potential.0.iter().map(|(basis, coefficient)| (basis.clone(), coefficient.value(values))).collect()
}

impl System {
    pub fn new(derivation: &mut Derivation, template: Template, extras: &Extras) -> Result<Self, Limit> {
        let model = derivation.program.functions[template.root.function()].cost.unwrap_or_default();
        let lemmas = template.lemmas.iter().map(|&function| (Subject::Body(function), false));
        let goals = [(template.root, true)].into_iter().chain(lemmas).collect_vec();
        let most = derivation.rooms[&template.root.function()].unknowns;
        let (obligations, scales, seen) = Default::default();
        let mut system = Self { template, obligations, scales, seen, weighted: 0 };
        for (subject, of_root) in goals {
            let (paths, cones) = (derivation.paths(subject), derivation.cones(subject)?);
            for (index, (path, cone)) in paths.iter().zip(cones.iter()).enumerate() {
                let balance =
                    if cone.is_empty() { SortedMap::new() } else { system.balance(path, subject, of_root, model) };
                let mut obligation =
                    Obligation { subject, path: index, rows_end: 0, balance, of_root, knowledge: None, weights: 0 };
                system.weaken(&mut obligation, cone, extras)?;
                system.obligations.push(obligation);
                if system.size() > most {
                    return Err(Limit::Solver);
                }
            }
        }
        Ok(system)
    }

    fn balance(&mut self, path: &Path, subject: Subject, of_root: bool, model: CostModel) -> SortedMap<Basis, Affine> {
        let Template { claim, signatures, problem, .. } = &mut self.template;
        let own = if of_root { claim } else { &signatures[&subject.function()] };
        let mut balance: SortedMap<Basis, Affine> = SortedMap::new();
        path.post(
            model,
            own,
            |callee| &signatures[&callee],
            |posting| {
                let sum = balance.get_or_default(posting.basis);
                let Some(coefficient) = posting.coefficient else { return sum.constant += posting.factor };
                sum.add(posting.factor, coefficient);
                // Only a known signature is scaled, by 1 plus an unknown, so the system stays linear.
                if let Some(site) = posting.scale {
                    let extra = *self.scales.get_or_insert_with(site, || problem.unknown().terms[0].0);
                    sum.add_unknown(extra, posting.factor * coefficient.constant);
                }
            },
        );
        balance
    }

    /// Adds the rows that make the obligation's balance at least 0 on the cone.
    pub fn weaken(&mut self, obligation: &mut Obligation, cone: &Cone, extras: &Extras) -> Result<(), Limit> {
        if !obligation.balance.values().all(Affine::is_nonnegative) {
            let mut knowledge = knowledge::gather(cone, &arguments(&obligation.balance), extras)?;
            let owed = obligation.balance.iter().filter(|(_, coefficient)| !coefficient.is_nonnegative());
            knowledge.facts.push_all(owed.filter_map(|(basis, _)| match *basis {
                Basis::Count(count) => Some(Fact::Count(count)),
                _ => Some(knowledge::bound_flank(cone, basis.flank()?)),
            }));
            obligation.weights = self.template.problem.unknowns;
            self.template.problem.unknowns += knowledge.facts.len();
            let first = self.template.problem.rows.len();
            self.farkas(obligation, &knowledge, cone);
            let problem = &mut self.template.problem;
            problem.parts.push(Part { rows: first..problem.rows.len(), own: obligation.weights..problem.unknowns });
            self.weighted += knowledge.facts.iter().filter(|fact| fact.is_weighted()).count();
            obligation.knowledge = Some(knowledge);
        }
        obligation.rows_end = self.template.problem.rows.len();
        Ok(())
    }

    fn farkas(&mut self, obligation: &Obligation, knowledge: &Knowledge, cone: &Cone) {
        let mut logarithms = vec![Affine::default(); knowledge.forms.len()];
        let mut sizes: SortedMap<usize, Affine> = SortedMap::new();
        let (mut counts, mut constant) = (SortedMap::new(), Affine::default());
        let mut classes = knowledge.classes.iter();
        for (basis, coefficient) in &obligation.balance {
            match basis {
                // Both halves of the rank are 0 for a tree that the size facts leave at most one node.
                Basis::RankLeft(tree) | Basis::RankRight(tree)
                    if cone.generators.iter().all(|g| g.sizes[*tree] <= 2 * g.scale) => {}
                Basis::RankLeft(_) | Basis::RankRight(_) => self.require(coefficient.clone()),
                Basis::Size(tree) => drop(sizes.insert(*tree, coefficient.clone())),
                Basis::Count(count) => drop(counts.insert(*count, coefficient.clone())),
                Basis::Log(_) => logarithms[*classes.next().unwrap_or(&0)].add(Rational::ONE, coefficient),
                Basis::One => constant = coefficient.clone(),
            }
        }
        for (weight, fact) in (obligation.weights..).zip(&knowledge.facts) {
            let (terms, offset) = fact.logarithms();
            for &(&class, coefficient) in &terms {
                logarithms[class].add_unknown(weight, -coefficient);
            }
            constant.add_unknown(weight, -offset);
            if let Fact::BelowSize { form } = fact {
                let form = &knowledge.forms[*form];
                form.terms
                    .iter()
                    .for_each(|&(tree, times)| sizes.get_or_default(tree).add_unknown(weight, (-times).into()));
                constant.add_unknown(weight, (-form.constant).into());
            }
            if let Fact::Flank { flank, .. } = fact {
                sizes.get_or_default(flank.tree).add_unknown(weight, -Rational::ONE);
                sizes.get_or_default(flank.number()).add_unknown(weight, Rational::ONE);
            }
            if let Fact::Count(count) = fact {
                counts.get_or_default(*count).add_unknown(weight, Rational::ONE);
                if !count.is_root {
                    sizes.get_or_default(count.tree).add_unknown(weight, -Rational::ONE);
                }
            }
        }
        for (_, row) in counts {
            self.require(row);
        }
        // The cone knows no flanks. Each may be any size from 1 up.
        for (_, coefficient) in sizes.iter().filter(|size| size.0 >= Flank::FIRST) {
            constant.add(Rational::ONE, coefficient);
            self.require(coefficient.clone());
        }
        logarithms.into_iter().skip(1).for_each(|row| self.require(row));
        // What is linear in the sizes is at least 0 on the cone if it is on each generator.
        for generator in &cone.generators {
            let mut row = Affine::default();
            if generator.scale != 0 {
                row.add(generator.scale.into(), &constant);
            }
            for &(tree, ref coefficient) in &sizes {
                if tree < Flank::FIRST && generator.sizes[tree] != 0 {
                    row.add(generator.sizes[tree].into(), coefficient);
                }
            }
            self.require(row);
        }
    }

    fn require(&mut self, row: Affine) {
        // A row with a fact's weight in it is new, and hashing is slow.
        if !row.is_nonnegative() && (row.terms.len() > 4 || self.seen.is_new(row.clone())) {
            self.template.problem.rows.push(row);
        }
    }

    /// The unknowns, without those of weighted facts: whether a system is too large does not depend on its extras.
    pub fn size(&self) -> usize {
        self.template.problem.unknowns - self.weighted
    }

    /// Keeps the first `count` obligations only.
    pub fn truncate(&mut self, count: usize, rows: usize) {
        self.obligations.truncate(count);
        self.template.problem.truncate(rows);
        self.seen = Set::default();
    }

    pub fn certificate(&self, values: &[Rational]) -> Certificate {
        let solved = |signature: &Signature<Affine>| Signature {
            pot: evaluate(&signature.pot, values),
            result: evaluate(&signature.result, values),
        };
        let mut certificate = Certificate {
            root: self.template.root,
            claim: solved(&self.template.claim),
            signatures: self
                .template
                .signatures
                .iter()
                .map(|(function, signature)| (*function, solved(signature)))
                .collect(),
            scales: self.scales.iter().map(|&(site, extra)| (site, Rational::ONE + values[extra])).collect(),
            weakenings: Vec::new(),
            lemmas: self.template.lemmas.iter().map(|&function| (function, Vec::new())).collect(),
        };
        for obligation in &self.obligations {
            let list = match obligation.of_root {
                true => &mut certificate.weakenings,
                false => certificate.lemmas.get_or_default(obligation.subject.function()),
            };
            list.push(obligation.weakening(values));
        }
        certificate
    }
}

/// The arguments of the balance's logarithms, in order, and then the size of each tree in them.
fn arguments(balance: &SortedMap<Basis, Affine>) -> Vec<Linear> {
    let logarithms = balance.keys().filter_map(|basis| if let Basis::Log(form) = basis { Some(form) } else { None });
    let mut forms: Vec<Linear> = logarithms.cloned().collect_vec();
    let mut trees = SortedMap::new();
    for form in &forms {
        for term in &form.terms {
            trees.insert(term.0, ());
        }
    }
    forms.push_all(trees.iter().map(|tree| Linear::size(tree.0)));
    forms
}

impl Obligation {
    fn weakening(&self, values: &[Rational]) -> Weakening {
        let Some(knowledge) = &self.knowledge else { return Vec::new() };
        let mut weakening = Vec::new();
        // The system took equal logarithms as one. The checker is told so by monotonicity.
        let logarithms = self
            .balance
            .iter()
            .filter_map(|(basis, c)| if let Basis::Log(form) = basis { Some((form, c)) } else { None });
        for ((form, coefficient), &class) in logarithms.zip(&knowledge.classes) {
            let (amount, twin) = (coefficient.value(values), &knowledge.forms[class]);
            if form != twin && !amount.is_zero() {
                let (small, large) = if amount.is_positive() { (twin, form) } else { (form, twin) };
                weakening.push((Fact::Ratio { small: small.clone(), large: large.clone(), shift: 0 }, amount.abs()));
            }
        }
        let used = knowledge.facts.iter().zip(&values[self.weights..]).filter(|(_, weight)| !weight.is_zero());
        weakening.push_all(used.map(|(fact, &weight)| (fact.map(|&class| knowledge.forms[class].clone()), weight)));
        weakening
    }
}
