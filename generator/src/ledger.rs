//! A ledger has one line for each marked function, with its bound or refusal, so that two checkouts can be compared.

use crate::Result;
use crate::judge::{Bound, Case, Verdict};
use crate::rig::{Measure, evaluate};
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

pub struct Entry<'a> {
    /// Starts with the seed.
    pub name: String,
    /// What sort of program it is.
    pub sort: String,
    pub source: String,
    pub verdict: &'a Verdict,
}

pub fn entries(cases: &[Case]) -> Vec<Entry<'_>> {
    let entries = cases.iter().map(|Case { program, verdict }| Entry {
        name: program.seed.to_string(),
        sort: format!("{:?}", program.form),
        source: program.marked(""),
        verdict,
    });
    entries.collect()
}

/// The columns are the name, a fingerprint of its program, the verdict and the details.
pub fn write(entries: &[Entry]) -> String {
    entries.iter().map(|it| format!("{}\t{}\t{}\n", it.name, fingerprint(&it.source), columns(it.verdict))).collect()
}

fn fingerprint(source: &str) -> String {
    let mut hasher = DefaultHasher::new();
    source.hash(&mut hasher);
    format!("{:08x}", hasher.finish() as u32)
}

fn columns(verdict: &Verdict) -> String {
    let (word, details) = match verdict {
        Verdict::Held(bound) => ("held", bound.to_string()),
        Verdict::Violated(bound, _) => ("violated", bound.to_string()),
        Verdict::Refused(message) => ("refused", message.clone()),
        Verdict::Defect(message) => ("defect", message.clone()),
    };
    format!("{word}\t{}", details.lines().next().unwrap_or_default())
}

/// One line for each seed whose bound held in the ledger, and is now missing or greater.
pub fn losses(ledger: &str, entries: &[Entry]) -> Result<Vec<String>> {
    let entries: BTreeMap<_, _> = entries.iter().map(|entry| (&*entry.name, entry)).collect();
    let mut losses = Vec::new();
    for line in ledger.lines() {
        let [seed, print, word, details] = line.splitn(4, '\t').collect::<Vec<_>>()[..] else {
            return Err(format!("not a line of a ledger: {line}").into());
        };
        let Some(Entry { sort, source, verdict, .. }) = entries.get(seed) else { continue };
        if print != fingerprint(source) {
            return Err(format!("seed {seed} was another program when the ledger was saved").into());
        }
        let Some(old) = Bound::parse(details).filter(|_| word == "held") else { continue };
        if !matches!(verdict, Verdict::Held(new) if !is_greater(&new.pot, &old.pot)) {
            losses.push(format!("seed {seed} ({sort}): had {old}; now {}", columns(verdict).replace('\t', ": ")));
        }
    }
    Ok(losses)
}

/// Whether `new` exceeds `old` when each tree is a leaf, a node, a long spine or a balanced tree.
fn is_greater(new: &str, old: &str) -> bool {
    let words = [new, old].into_iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && !"._".contains(c)));
    let is_name = |word: &&str| {
        word.starts_with(char::is_alphabetic) && !["log", "rk", "rk_left", "rk_right", "count"].contains(word)
    };
    let mut names: Vec<_> = words.filter(is_name).collect();
    names.sort_unstable();
    names.dedup();
    // A tree that goes by a prefix in one text may go by its full path in the other.
    let paths: Vec<_> =
        names.iter().filter(|name| !names.iter().any(|other| other.starts_with(&format!("{name}.")))).collect();
    let balanced = (0..10).fold(Measure::LEAF, |half, _| Measure::join(half, half));
    let samples = [Measure::LEAF, Measure::list(1), Measure::list(1000), balanced];
    (0..samples.len().pow(paths.len() as u32)).any(|choice| {
        let sample = |index: usize| samples[choice / samples.len().pow(index as u32) % samples.len()];
        let trees: Vec<_> = paths.iter().enumerate().map(|(index, path)| (**path, sample(index))).collect();
        evaluate(new, &trees).zip(evaluate(old, &trees)).is_none_or(|(new, old)| new > old + 1e-6)
    })
}

#[cfg(test)]
#[test]
fn a_bound_is_greater_if_some_input_makes_it_so() {
    assert!(is_greater("|a| + 1", "|a|") && is_greater("|b|", "|a|") && is_greater("|a|", "9 log|a| + 9"));
    assert!(!is_greater("log|a|", "|a|") && !is_greater("|w.tree|", "|w|") && !is_greater("1", "|a| + |b| - 1"));
}
