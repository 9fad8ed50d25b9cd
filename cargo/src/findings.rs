//! What the analysis finds of each function, as text and as JSON.

use crate::marks::{self, Marked, Subject};
use crate::targets::Target;
use amortised_analysis::driver::{File, Options, Unit};
use amortised_analysis::solve::Solver;
use amortised_analysis::source::Position;
use serde_json::{Value, json};
use std::fmt;
use std::path::Path;

pub struct Request {
    pub filter: String,
    pub explain: bool,
    pub stages: Vec<String>,
}

#[derive(Default)]
pub struct Finding {
    name: String,
    file: String,
    line: usize,
    is_stated: bool,
    bound: Option<String>,
    invariant: Option<String>,
    bug: Option<String>,
    obstacle: Option<String>,
    errors: Vec<String>,
    explanation: Option<String>,
    stages: Vec<(&'static str, String)>,
}

fn is_expanded_at(subject: &Subject, file: &str, line: usize) -> bool {
    subject.file == file && subject.expanded.contains(&line)
}

pub fn of(target: &Target, request: &Request) -> Result<Vec<Finding>, String> {
    let is_asked = |path: &str| path.contains(&request.filter);
    let Marked { mut subjects, texts } =
        marks::mark(target, &|path| if request.explain && is_asked(path) { "explain" } else { "" })?;
    subjects.retain(|subject| is_asked(&subject.path));
    let texts = Vec::from_iter(texts.iter().map(|(path, text)| (path.as_str(), text.as_str())));
    let mut started = 0;
    let mut is_wanted = |at: &Position| {
        let file = at.file.display().to_string();
        let own = Vec::from_iter(subjects.iter().filter(|subject| is_expanded_at(subject, &file, at.line)));
        started += own.len();
        own.first()
            .inspect(|first| eprintln!("[{}/{}] {}", started.min(subjects.len()), subjects.len(), first.path))
            .is_some()
    };
    let options = Options { stages: !request.stages.is_empty(), ..Options::default() };
    let analysed =
        File::of_files(&target.files().with_texts(&texts), &texts, (Solver::Simplex, options), &mut is_wanted)?;
    let finding = |(index, subject): (usize, &Subject)| {
        let is_around = |unit: &&Unit| is_expanded_at(subject, &unit.place.0, unit.place.1);
        let is_namesake =
            |it: &&Subject| it.name == subject.name && it.file == subject.file && it.expanded == subject.expanded;
        let mut units = analysed.units.iter().filter(is_around);
        let unit = units.clone().find(|unit| unit.name == subject.name).or_else(|| units.next());
        let file = Path::new(&subject.file);
        let file = file.strip_prefix(&target.workspace).unwrap_or(file).display().to_string();
        let found = Finding::new(subject, unit, subjects[..index].iter().filter(is_namesake).count(), request);
        Finding { file, ..found }
    };
    Ok(subjects.iter().enumerate().map(finding).collect())
}

impl Finding {
    /// `namesakes` counts the unit's earlier functions of this name.
    fn new(subject: &Subject, unit: Option<&Unit>, namesakes: usize, request: &Request) -> Self {
        let mut finding = Self { name: subject.path.clone(), line: subject.line, ..Self::default() };
        let Some(unit) = unit else {
            return Self {
                errors: vec!["not supported: a function inside a body, or marked under another name".into()],
                ..finding
            };
        };
        finding
            .stages
            .extend(unit.stages.iter().filter(|stage| request.stages.iter().any(|it| it == stage.0)).cloned());
        if let Some(function) = unit.functions.iter().filter(|function| function.name == subject.name).nth(namesakes) {
            let obstacle = |is_bug| function.obstacle.clone().filter(|it| it.1 == is_bug).map(|it| it.0);
            (finding.bug, finding.obstacle, finding.is_stated) = (obstacle(true), obstacle(false), function.is_stated);
            (finding.bound, finding.invariant) = (function.bound.clone(), function.invariant.clone());
            finding.explanation = function.explanation.clone();
        }
        Self { errors: if finding.bound.is_none() { unit.errors.clone() } else { Vec::new() }, ..finding }
    }

    /// Whether the crate is shown to be wrong, or states a bound that is not proved.
    pub fn is_fault(&self) -> bool {
        self.bug.is_some() || (self.is_stated && self.bound.is_none())
    }

    pub fn json(&self) -> Value {
        json!({
            "name": self.name,
            "file": self.file,
            "line": self.line,
            "stated": self.is_stated,
            "bound": self.bound,
            "invariant": self.invariant,
            "balance_bug": self.bug,
            "obstacle": self.obstacle,
            "errors": self.errors,
            "explanation": self.explanation,
            "stages": Value::from_iter(self.stages.iter().cloned()),
        })
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{} ({}:{})", self.name, self.file, self.line)?;
        let labelled = [
            ("", &self.bound),
            ("since ", &self.invariant),
            ("balance bug: ", &self.bug),
            ("no invariant: ", &self.obstacle),
            ("", &self.explanation),
        ];
        let parts = labelled.into_iter().filter_map(|(label, text)| Some(format!("{label}{}", text.as_ref()?)));
        let stages = self.stages.iter().map(|(stage, text)| format!("after `{stage}`:\n{text}"));
        for part in parts.chain(self.errors.iter().cloned()).chain(stages) {
            part.lines().try_for_each(|line| writeln!(f, "{}", format!("    {line}").trim_end()))?;
        }
        Ok(())
    }
}
