//! Soundness by random testing: bounds that the analysis proves of random programs are tried on real runs.

pub mod claims;
pub mod gallery;
pub mod generate;
pub mod mutants;
pub mod oracle;
mod search;
mod stock;
pub mod stored;
pub mod trees;

pub use search::{Findings, search};

use amortised_analysis::language::interpret::{Run, Value};
use amortised_analysis::language::{FunctionId, Program};
use amortised_analysis::potential::{Basis, Signature};
use amortised_analysis::refute;
use amortised_analysis::solve::Solver;
use fastrand::Rng;
use std::{fmt, panic};
use trees::{Input, Sums};

/// One program in this many is a mutant of the gallery.
const MUTANTS: u64 = 16;
const LARGE_INPUTS: usize = 8;
/// The oracle's steps for one input. After a few inputs that run out of them, the others get a tenth.
const FUEL: usize = 4_000;
const PATIENCE: usize = 8;

#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub programs: usize,
    pub mutants: usize,
    /// The programs with at least one proved bound.
    pub provable: usize,
    pub proved: usize,
    pub logarithmic: usize,
    pub unproved: usize,
    pub limits: usize,
    pub violated: usize,
    /// Small inputs, and those on which every outcome was followed to its end.
    pub inputs: usize,
    pub complete: usize,
    /// Violations, panics, certificates that the checker rejected, and inferred bounds that fail when stated.
    pub defects: Vec<String>,
}

/// The program of a seed, its root, and the random numbers for the rest of its trial.
pub fn subject(seed: u64) -> (Program, FunctionId, Rng) {
    let mut rng = Rng::with_seed(seed);
    let (program, root) =
        if seed.is_multiple_of(MUTANTS) { gallery::mutant(&mut rng) } else { generate::program(&mut rng) };
    (program, root, rng)
}

impl Tally {
    /// Looks for bounds on the program of this seed, and tries each that is proved.
    pub fn trial(&mut self, seed: u64, solver: Solver) {
        self.programs += 1;
        self.mutants += usize::from(seed.is_multiple_of(MUTANTS));
        let outcome = panic::catch_unwind(panic::AssertUnwindSafe(|| {
            let (program, root, mut rng) = subject(seed);
            let Findings { proved, unproved, limits, mut defects, .. } = search(&program, root, solver, &mut rng);
            self.provable += usize::from(!proved.is_empty());
            (self.unproved, self.limits) = (self.unproved + unproved, self.limits + limits);
            for function in 0..program.functions.len() {
                let own = proved.iter().filter(|bound| bound.0 == function).map(|bound| bound.1.clone());
                defects.extend(self.violations(&program, function, &own.collect::<Vec<_>>(), &mut rng));
            }
            (!defects.is_empty()).then(|| format!("{}\n{program}", defects.join("\n")))
        }));
        let defect = outcome.unwrap_or_else(|_| Some("a panic".to_owned()));
        self.defects.extend(defect.map(|defect| format!("seed {seed}: {defect}")));
    }

    /// Runs a function on every small input and some large ones, and describes each claim that a run breaks.
    pub fn violations(
        &mut self,
        program: &Program,
        root: FunctionId,
        claims: &[Signature],
        rng: &mut Rng,
    ) -> Vec<String> {
        if claims.is_empty() {
            return Vec::new();
        }
        let function = &program.functions[root];
        let small = Input::small(function.trees.len());
        let large: Vec<_> = (0..LARGE_INPUTS).map(|_| Input::large(function.trees.len(), rng)).collect();
        let (mut broken, mut cut) = (vec![None; claims.len()], 0);
        for (index, input) in small.iter().chain(&large).enumerate() {
            let (sums, is_small) = (input.sums(), index < small.len());
            if function.trees.iter().zip(&sums).any(|(tree, sums)| tree.1.nonempty && sums.leaves < 2.0) {
                continue;
            }
            let fuel = if is_small && cut > PATIENCE { FUEL / 10 } else { FUEL };
            let outcomes = oracle::run(program, root, &input.forest, &input.trees, fuel);
            cut += usize::from(!outcomes.complete);
            self.inputs += usize::from(is_small);
            self.complete += usize::from(is_small && outcomes.complete);
            for (which, claim) in claims.iter().enumerate() {
                let (before, mut needed) = (Sums::value(&claim.pot, &sums), outcomes.worst(&claim.result));
                if which == index % claims.len() {
                    needed = needed.max(interpreted(program, root, claim, input, rng));
                }
                if needed > before + 1e-9 * (1.0 + before.abs()) {
                    let (claim, trees) = (claims::text(function, claim), input.text());
                    broken[which]
                        .get_or_insert(format!("violated {claim}: on {trees} it has {before}, needs {needed}"));
                }
            }
        }
        let is_logarithmic = |claim: &&Signature| {
            let has_size = |side: &[(Basis, _)]| side.iter().any(|term| matches!(term.0, Basis::Size(_)));
            claim.pot.0.iter().any(|term| matches!(term.0, Basis::Log(_)))
                && (!has_size(&claim.pot.0) || has_size(&claim.result.0))
        };
        self.proved += claims.len();
        self.logarithmic += claims.iter().filter(is_logarithmic).count();
        self.violated += broken.iter().flatten().count();
        broken.into_iter().flatten().collect()
    }
}

/// What the analysis's own interpreter shows that a run with random keys needs, at least.
pub fn interpreted(program: &Program, root: FunctionId, claim: &Signature, input: &Input, rng: &mut Rng) -> f64 {
    let (mut heap, trees) = input.plant(rng);
    let key = |variants| if variants == 0 { Value::Number(rng.i64(0..8)) } else { Value::Tag(rng.usize(..variants)) };
    let keys: Vec<_> = program.functions[root].keys.iter().map(|key| key.variants).map(key).collect();
    let outcome = refute::outcome(Run::new(program, root, &trees, &keys), &claim.result, &mut heap, &mut 200, 8);
    outcome.map_or(f64::NEG_INFINITY, |outcome| outcome.cost + outcome.after)
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { programs, mutants, provable, proved, logarithmic, unproved, limits, inputs, complete, .. } = self;
        writeln!(f, "programs generated: {programs} ({mutants} mutants of the gallery; {provable} with a bound)")?;
        writeln!(f, "bounds proved: {proved} ({logarithmic} logarithmic; {unproved} not proved; {limits} at a limit)")?;
        writeln!(f, "small inputs run: {inputs} ({complete} to the end of every outcome, the others as prefixes)")?;
        writeln!(f, "bounds violated: {}", self.violated)?;
        write!(f, "programs that show a defect: {}", self.defects.len())
    }
}
