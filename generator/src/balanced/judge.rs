//! Judging asks for the bounds of a program's operations, and runs its twin against them.
//!
//! Each program is a crate of its own, since what can forge a tree depends on all the code in its crate.

use super::program::Program;
use crate::Result;
use crate::judge::{Bound, Verdict, file, in_batches};
use crate::toolchain::{Complaint, Stage, Toolchain};
use std::ops::Range;

pub struct Case {
    pub program: Program,
    /// One for each of its operations.
    pub verdicts: Vec<Verdict>,
}

pub fn judge_all(toolchain: &Toolchain, seeds: Range<u64>, jobs: usize) -> Result<Vec<Case>> {
    let one = |program: Program| ask(toolchain, &program).and_then(|claims| judge(toolchain, program, claims));
    let mut cases = in_batches(seeds, 1, jobs, |seeds| seeds.into_iter().map(Program::new).map(one).collect())?;
    cases.sort_by_key(|case| case.program.seed);
    Ok(cases)
}

/// The answers to `pot = "?"`. Silence may be a dropped mark, so it is taken to claim that the cost is 0.
pub fn ask(toolchain: &Toolchain, program: &Program) -> Result<Vec<Verdict>> {
    let source = file(&program.marked());
    let compilation = toolchain.compile(&source, Stage::Expand)?;
    let (answers, errors): (Vec<_>, Vec<_>) =
        compilation.complaints.iter().partition(|complaint| complaint.message.starts_with("inferred bound:"));
    let claim = |name: &&str| {
        // Counted from 0, the function's line has the number of the attribute's.
        let line = source.lines().position(|line| line.contains(&format!("pub fn {name}(")));
        let is_own = |complaint: &&&Complaint| complaint.line == line;
        match (answers.iter().find(is_own), errors.iter().find(is_own).or(errors.first())) {
            (Some(Complaint { message, .. }), _) => {
                Bound::parse(message).map_or_else(|| Verdict::Defect(message.clone()), Verdict::Held)
            }
            (None, Some(error)) => Verdict::Refused(error.message.clone()),
            (None, None) if compilation.crashed => Verdict::Refused("rustc crashed".to_owned()),
            (None, None) => Verdict::Held(Bound::zero()),
        }
    };
    Ok(program.operations.iter().map(claim).collect())
}

/// Tests the bounds that are claimed to hold. The twin is built even if there is none, to show that it is valid Rust.
pub fn judge(toolchain: &Toolchain, program: Program, claims: Vec<Verdict>) -> Result<Case> {
    let bounds: Vec<_> = claims.iter().map(Verdict::bound).collect();
    let twin = toolchain.compile(&file(&program.twin(&bounds)), Stage::LinkChecked)?;
    if !twin.succeeded {
        let message = twin.complaints.first().map_or("rustc crashed", |complaint| &complaint.message);
        return Ok(Case { verdicts: claims.iter().map(|_| Verdict::Defect(message.to_owned())).collect(), program });
    }
    let output = twin.run()?;
    let verdicts =
        claims.into_iter().zip(&program.operations).map(|(claim, name)| claim.tried(&output, name)).collect();
    Ok(Case { program, verdicts })
}
