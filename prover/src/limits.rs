//! Limits on work. All but one are counts, so that no bound depends on the machine, the profile or the clock.

/// A budget that ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Nesting,
    Lowering,
    Values,
    Trees,
    Paths,
    Terms,
    Solver,
    Numbers,
    /// The solver found neither a solution nor that there is none.
    Undecided,
}

/// Characters in one potential.
pub const ANNOTATION_LENGTH: usize = 2_000;
/// Digits in one number of an annotation, a `tick!` or a `coin!`.
pub const DIGITS: usize = 9;
/// Brackets around a token. A run of `CHAIN` tokens with no `,` or `;` weighs as much as one bracket.
pub const BRACKETS: usize = 64;
pub const CHAIN: usize = 32;
/// Expressions under evaluation at once, those of inlined helpers included.
pub const DEPTH: usize = 200;
/// Expressions evaluated while lowering one function.
pub const EVALUATIONS: usize = 100_000;
/// Statements evaluated for one call of a helper. Past these, its other calls are not inlined by lowering.
pub const INLINED: usize = 3_000;
/// Tokens that the crate's own macros expand to, in one analysis.
pub const EXPANDED_TOKENS: usize = 200_000;
/// Modules in files of their own that are read.
pub const FILES: usize = 10_000;
/// Files that are read for `include!`, in one analysis.
pub const INCLUDES: usize = 64;
/// Functions, with their generic arguments, that one analysis lowers.
pub const INSTANCES: usize = 2_000;
/// Parts of one value, and variables in scope.
pub const VALUE_PARTS: usize = 500;
/// Parts of one type, written out.
pub const TYPE_PARTS: usize = 2_000;
/// Trees that go into, or come out of, one function or loop.
pub const TREES: usize = 16;
/// Different paths through one function: on a route that has a coarser one to fall back on, and on the last.
pub const FINE_PATHS: usize = 400;
pub const PATHS: usize = 4_000;
/// Core expressions visited while listing paths, for each that is allowed.
pub const STEPS_PER_PATH: usize = 75;
/// Trees and subtrees that one path names.
pub const PATH_TREES: usize = 100;
/// Different logarithms on one path.
pub const LOGARITHMS: usize = 64;
/// Generators of the sizes that one path allows, and inequalities while the checker eliminates sizes.
pub const GENERATORS: usize = 600;
/// Unknowns of one linear system: on a route that has a coarser one to fall back on, and on the last.
pub const FINE_UNKNOWNS: usize = 5_000;
pub const UNKNOWNS: usize = 12_000;
/// Unknowns of all the systems that are solved for one function.
pub const ALL_UNKNOWNS: usize = 50_000;
/// Unknowns, those of weighted facts included, of a system that would only tighten an inferred bound.
pub const WEIGHTED_UNKNOWNS: usize = 15_000;
/// Multiplications in the search for one system's solution.
pub const SEARCH_WORK: usize = 60_000_000;
/// Unknowns of a system that z3 is given, and its `rlimit` for that.
pub const EXACT_UNKNOWNS: usize = 3_000;
pub const EXACT_WORK: u32 = 2_000_000;
/// z3's `rlimit` does not see its numbers grow. Past this time the answer is an error, and never another bound.
pub const EXACT_MILLISECONDS: u64 = 3_000;
/// Interpreter steps in one search for an invariant, or for a run that breaks it.
pub const GUESS_STEPS: usize = 1_000_000;
/// Steps in the proof of one invariant.
pub const BALANCE_STEPS: usize = 1_000_000;
/// Interpreter steps in one search for a counterexample.
pub const REFUTATION_STEPS: usize = 1_200_000;
