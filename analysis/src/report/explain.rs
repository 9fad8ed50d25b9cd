//! The derivation behind a proof, path by path, under the names of the paper's rules.

use super::Wording;
use super::paths::written;
use crate::annotation::{Scope, print, print_form};
use crate::check::checker::{Certificate, Proof, Weakening};
use crate::check::derivation::{Derivation, Subject};
use crate::check::fact::Fact;
use crate::check::path::{Action, Forest, Path, Shape};
use crate::check::sizes;
use crate::collections::CollectVec;
use crate::linear::Linear;
use crate::potential::{Basis, Potential, Signature};
use crate::rational::Rational;
use std::fmt::Write;

/// `form >= 0`, with every term on the side where it is positive.
fn relation(form: &Linear, sign: &str, names: &Scope) -> String {
    let side = |form: &Linear| Linear {
        terms: form.terms.iter().copied().filter(|term| term.1 > 0).collect_vec(),
        constant: form.constant.max(0),
    };
    format!("{} {sign} {}", print_form(&side(&form.times(-1)), names), print_form(&side(form), names))
}

fn size_facts(facts: &[Linear], names: &Scope) -> String {
    let listed = facts.iter().enumerate().filter_map(|(index, fact)| {
        match facts.iter().position(|other| *other == fact.times(-1)) {
            Some(twin) => (index < twin).then(|| relation(fact, "=", names)),
            None => Some(relation(fact, "<=", names)),
        }
    });
    listed.collect_vec().join(", ")
}

fn weighted_fact(fact: &Fact, weight: Rational, names: &Scope) -> String {
    // The paper states its lemma with both sides doubled.
    let scale = if matches!(fact, Fact::Split { p: Rational::HALF, .. }) { Rational::from(2) } else { Rational::ONE };
    let side = |sign: Rational| -> Potential {
        let terms = fact.terms().into_iter().map(|(basis, coefficient)| (basis, coefficient * scale * sign));
        terms.filter(|(basis, c)| c.is_positive() && *basis != Basis::Log(Linear::constant(1))).collect()
    };
    format!("{} × [{} <= {}]", weight / scale, print(&side(-Rational::ONE), names), print(&side(Rational::ONE), names))
}

impl Wording<'_, '_> {
    pub fn explanation(&self, derivation: &Derivation, proof: &Proof) -> String {
        let certificate = proof.certificate();
        let mut text = format!(
            "derivation for `{}`: {}\n",
            self.goal.def.name,
            super::pasteable(&certificate.claim, &self.goal.scopes)
        );
        let lemmas = certificate
            .lemmas
            .iter()
            .map(|&(f, ref weakenings)| (Subject::Body(f), &certificate.signatures[&f], weakenings));
        for (subject, signature, weakenings) in
            [(certificate.root, &certificate.claim, &certificate.weakenings)].into_iter().chain(lemmas)
        {
            let name = &self.program.functions[subject.function()].name;
            for (index, (path, weakening)) in derivation.paths(subject).iter().zip(weakenings).enumerate() {
                let _ = match subject {
                    Subject::Body(_) => writeln!(text, "\npath {} through `{name}`", index + 1),
                    Subject::Entry(_) => writeln!(
                        text,
                        "\nthe signature of the recursive calls of `{name}` implies its bound ({})",
                        index + 1
                    ),
                };
                self.derive(&mut text, derivation, (certificate, signature), path, weakening);
            }
        }
        text
    }

    /// What is left after the first `count` events. Trees that are matched later are still whole.
    fn annotation(&self, (certificate, own): (&Certificate, &Signature), path: &Path, count: usize) -> Potential {
        let mut shapes = path.forest.shapes.clone();
        for event in &path.events[count..] {
            if let Action::Match(tree) = event.action {
                shapes[tree] = Shape::Unknown;
            }
        }
        let forest = Forest::new(shapes, i64::MAX).unwrap_or_else(|| path.forest.clone());
        let prefix = Path { events: path.events[..count].to_vec(), forest, ..path.clone() };
        let mut left = Potential::default();
        let model = self.goal.arguments.cost.unwrap_or_default();
        prefix.post(
            model,
            own,
            |callee| &certificate.signatures[&callee],
            |posting| left.add(posting.basis.clone(), posting.amount(&certificate.scales)),
        );
        left
    }

    fn derive(
        &self,
        text: &mut String,
        derivation: &Derivation,
        signatures: (&Certificate, &Signature),
        path: &Path,
        weakening: &Weakening,
    ) {
        let names = self.tree_names(path);
        let mut line = |rule: &str, content: String| text.push_str(&format!("  {rule:<14}{content}\n"));
        if sizes::cone(path, &derivation.sizes).is_ok_and(|cone| cone.is_empty()) {
            line("", self.route(path, &names).join("; "));
            return line("(let:tree:cf)", "the size facts rule this path out".to_owned());
        }
        let mut left = self.annotation(signatures, path, 0);
        line("given", print(&left, &names));
        for (index, event) in path.events.iter().enumerate() {
            let (choice, now) = (self.choice(event, path, &names), self.annotation(signatures, path, index + 1));
            let paid = print(&left.minus(&now), &names);
            match &event.action {
                Action::Match(_) => line("(match)", choice.unwrap_or_else(|| "a leaf".to_owned())),
                Action::Branch(_) => choice.into_iter().for_each(|choice| line("(ite)", choice)),
                Action::Coin(_) => {
                    line("(coin)", format!("{}, weighted by {}", choice.unwrap_or_default(), event.weight))
                }
                Action::Count if now == left => {}
                Action::Count => line("(app)", format!("the call or round costs {paid}")),
                Action::Tick(_) => line("(tick)", format!("costs {paid}")),
                Action::Walk(tree) => line("(share)", format!("walking {} costs {paid}", written(*tree, path, &names))),
                Action::Abort => line("(abort)", "nothing is handed back".to_owned()),
                Action::Call { callee, scale, results, .. } => {
                    let scale =
                        scale.and_then(|site| signatures.0.scales.get(&site)).filter(|&&scale| scale != Rational::ONE);
                    line(
                        "(app)",
                        choice.unwrap_or_default()
                            + &scale.map(|scale| format!(", with K = {scale}")).unwrap_or_default(),
                    );
                    let alone = Path { events: vec![event.clone()], nonempty: Vec::new(), ..path.clone() };
                    let facts = alone.constraints(|_| &derivation.sizes[callee]);
                    if results.is_some() && !facts.is_empty() {
                        line("(let:tree:cf)", size_facts(&facts, &names));
                    }
                }
                Action::Return(trees) => {
                    let built = trees.iter().map(|&tree| written(tree, path, &names)).collect_vec();
                    let rule = match built.first().map(String::as_str) {
                        Some("leaf") => "(leaf)",
                        Some(first) if first.starts_with('(') => "(node)",
                        _ => "(var)",
                    };
                    line(
                        rule,
                        format!(
                            "returning {} takes {paid}",
                            if built.is_empty() { "no tree".to_owned() } else { built.join(" and ") }
                        ),
                    );
                }
            }
            if now != left {
                line("", format!("⊢ {}", print(&now, &names)));
            }
            left = now;
        }
        for (fact, weight) in weakening {
            line("(w)", weighted_fact(fact, *weight, &names));
            fact.terms().into_iter().for_each(|(basis, coefficient)| left.add(basis, -*weight * coefficient));
        }
        left.0.retain(|term| term.0 != Basis::Log(Linear::constant(1)));
        line("(w)", format!("leaves {}, which is at least 0", print(&left, &names)));
    }
}
