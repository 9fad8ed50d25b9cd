//! Bounds that rest on a structure's invariant.
//!
//! The levels give a logarithmic bound to a function, or else to the loops and recursive functions that it calls. The
//! usual prover takes those as lemmas, and does the rest.

mod members;
mod premise;
mod structure;

pub use premise::{Calls, Cause, Disproof, Doubt, Premise};

use super::decide::is_logarithmic;
use super::payload::Payload;
use super::{Goal, Inferred};
use crate::balance::guess::{Keys, Made, Workshop};
use crate::balance::{cost, lemmas};
use crate::collections::CollectVec;
use crate::flow::Program;
use crate::language::{self, Expr, FunctionId, Key, Step};
use crate::potential::{Potential, Signature};
use crate::prove::{Attempt, Prover};
use crate::refute;
use crate::solve::Solver;
use crate::source::Kind;
use structure::{Structure, Subject};

type Examined<'a> = Option<Result<Structure<'a>, Doubt>>;

/// The structures of one analysis, each examined when a function first needs it.
pub struct Balance<'b, 'a> {
    numbers: Program<'b, 'a>,
    /// The program that the goals were lowered to, without numbers.
    plain: &'b language::Program,
    goals: &'b [&'b Goal<'a>],
    solver: Solver,
    inferred: &'b Inferred,
    examined: Vec<(Subject<'a>, Examined<'a>)>,
}

impl<'b, 'a> Balance<'b, 'a> {
    pub fn new(request: &super::Request<'b, 'a>, plain: &'b language::Program, goals: &'b [&'b Goal<'a>]) -> Self {
        let numbers = Program::with_numbers(request.program.types);
        Self { numbers, plain, goals, solver: request.solver, inferred: request.inferred, examined: Vec::new() }
    }

    fn subject(&self, goal: &Goal<'a>) -> Option<Subject<'a>> {
        let subject = self.inferred.search(|| Subject::of(&self.numbers, goal))?;
        Some(Subject { checks_helpers: !self.recurses(goal), ..subject })
    }

    /// Whether to look for balance before anything else: the function recurses, and some node is given a constant.
    pub fn is_likely(&self, goal: &Goal<'a>) -> bool {
        let Some(subject) = self.subject(goal) else { return false };
        let stored = Payload::of(&self.numbers, subject.family).stored;
        let sets_constant = |expr: &Expr| match expr {
            Expr::Let { step: Step::Node { key: Key::Record(parts), .. }, .. } => stored
                .iter()
                .any(|it| matches!(parts.get(it.field.path[0]), Some(Key::Number(_) | Key::Tag(_) | Key::Record(_)))),
            _ => false,
        };
        self.recurses(goal)
            && (self.inferred.lemmas.get(goal.def).is_some()
                || self.plain.functions.iter().flat_map(|it| &it.body).any(sets_constant))
    }

    pub fn recurses(&self, goal: &Goal<'a>) -> bool {
        self.plain.recurses(goal.id)
    }

    fn examine(&mut self, goal: &Goal<'a>) -> Option<&Result<Structure<'a>, Doubt>> {
        let subject = self.subject(goal)?;
        if !self.examined.iter().any(|known| known.0 == subject) {
            let asking = self.goals.iter().filter(|goal| subject.is_of(&self.numbers, goal));
            let asking = asking.map(|goal| goal.def).collect_vec();
            let examined = self.numbers.types.claims.tentatively(|| {
                let given_up = self.inferred.limits[usize::from(subject.checks_helpers)]
                    .get(subject.guard.def)
                    .filter(|_| !subject.is_assumed);
                let examine = || self.inferred.search(|| subject.examine(&self.numbers, &asking));
                let examined = given_up.map(Err).or_else(examine);
                let is_used = matches!(examined, Some(Ok(_)));
                (examined, is_used)
            });
            if let (Some(Ok(structure)), Kind::Function) = (&examined, self.numbers.types.source.own().kind)
                && !subject.checks_helpers
            {
                self.publish(subject, structure);
            }
            if let Some(Err(doubt @ Doubt { cause: Cause::Limit { is_keeper: true, .. }, .. })) = &examined
                && !subject.is_assumed
            {
                self.inferred.limits[usize::from(subject.checks_helpers)].insert(subject.guard.def, doubt.clone());
            }
            self.examined.push((subject, examined));
        }
        self.examined.iter().find(|known| known.0 == subject)?.1.as_ref()
    }

    /// Leaves each marked member's lemma for its own attribute.
    fn publish(&self, subject: Subject<'a>, structure: &Structure<'a>) {
        let types = self.numbers.types;
        for (member, &def) in structure.members.iter().enumerate().filter(|it| types.source.is_goal(*it.1)) {
            let is_its_own = subject.is_of(&self.numbers, &Goal::read(types, def));
            let lemma =
                (is_its_own && !structure.bypassed.contains(&def)).then(|| self.own_lemma(structure, member)).flatten();
            lemma.into_iter().for_each(|lemma| self.inferred.lemmas.insert(def, lemma));
        }
    }

    fn own_lemma(&self, structure: &Structure<'a>, member: usize) -> Option<(Potential, Premise)> {
        let function = structure.operations[member].function;
        Some((self.pot(structure, function, function)?, structure.premise_of(member)))
    }

    /// What the levels give for a function, in the cost model of `root`.
    fn pot(&self, structure: &Structure<'a>, root: FunctionId, function: FunctionId) -> Option<Potential> {
        let functions = &structure.functions.program().functions;
        let (model, arguments) = (functions[root].cost.unwrap_or_default(), functions[function].trees.len());
        cost::bound(&structure.contracts, (function, arguments), model, self.solver).ok()?
    }

    fn lemma(&mut self, goal: &Goal<'a>) -> Option<(Potential, Premise)> {
        self.inferred.lemmas.get(goal.def).or_else(|| {
            self.examine(goal)?;
            self.structure(goal).and_then(|(structure, member)| self.own_lemma(structure, member))
        })
    }

    fn structure(&self, goal: &Goal<'a>) -> Option<(&Structure<'a>, usize)> {
        let subject = self.subject(goal)?;
        let structure = self.examined.iter().find(|known| known.0 == subject)?.1.as_ref()?.as_ref().ok()?;
        let member = structure.members.iter().position(|&def| def == goal.def)?;
        (!structure.bypassed.contains(&goal.def)).then_some((structure, member))
    }

    /// The goal with numbers, in a program whose callees state what the levels give them.
    fn with_lemmas(&mut self, goal: &Goal<'a>) -> Option<(language::Program, FunctionId, Premise)> {
        self.examine(goal)?;
        let (structure, member) = self.structure(goal)?;
        let operation = &structure.operations[member];
        let pot = |callee| {
            self.pot(structure, operation.function, callee).filter(|_| structure.contracts.has_contracts[callee])
        };
        let program = lemmas::for_callees(structure.functions.program(), operation.function, &pot)?;
        Some((program, operation.function, structure.premise_of(member)))
    }

    pub fn check(&mut self, goal: &Goal<'a>, claim: &Signature) -> Option<Premise> {
        let solver = self.solver;
        let holds = |program: &language::Program, root| {
            let mut prover = Prover::new(program, solver);
            let attempts = [Attempt::Inductive, Attempt::Strengthened, Attempt::Weighted];
            attempts.into_iter().any(|attempt| matches!(prover.check(root, claim, attempt), Ok(Some(_))))
        };
        let own =
            self.lemma(goal).filter(|own| holds(&lemmas::for_itself(&self.plain.functions[goal.id], own.0.clone()), 0));
        own.map(|own| own.1).or_else(|| Some(self.with_lemmas(goal).filter(|found| holds(&found.0, found.1))?.2))
    }

    /// A logarithmic bound that hands back `result`.
    pub fn infer(&mut self, goal: &Goal<'a>, result: &Potential) -> Option<(Signature, Premise)> {
        if let Some((pot, premise)) = self.lemma(goal).filter(|_| result.0.is_empty()) {
            return Some((Signature { pot, result: Potential::default() }, premise));
        }
        let (mut program, root, premise) = self.with_lemmas(goal)?;
        program.functions[root].stated = None;
        let proof = Prover::new(&program, self.solver).infer_pot(root, result).ok()??;
        Some((proof.certificate().claim.clone(), premise)).filter(|found| is_logarithmic(&found.0))
    }

    /// Whether the goal's structure has an invariant, or else what stands in the way of one that runs suggest.
    pub fn standing(&mut self, goal: &Goal<'a>) -> Option<Result<(), Box<Doubt>>> {
        Some(match self.examine(goal)? {
            Ok(structure) if structure.bypassed.contains(&goal.def) => Err(Box::new(Doubt {
                premise: Some(Box::new(structure.premise.clone())),
                cause: Cause::Bypassed(goal.def.name.clone()),
                is_faint: false,
            })),
            examined => examined.as_ref().map(|_| ()).map_err(|doubt| Box::new(doubt.clone())),
        })
    }

    /// Looks for a call that breaks the claim, among the trees that the keepers make.
    pub fn disprove(&self, goal: &Goal<'a>, claim: &Signature) -> Option<Disproof> {
        let (structure, member) = self.structure(goal)?;
        let (program, operation) = (structure.functions.program(), &structure.operations[member]);
        let mut found = None;
        let test = &mut |workshop: &mut Workshop, made: &Made| {
            found = made.keys().into_iter().find_map(|key| {
                let (run, trees) = workshop.call(operation, made.tree, key)?;
                let (before, outcome) = refute::excess(run, &trees, claim, &mut workshop.heap, &mut workshop.fuel)?;
                Some((key, before, outcome))
            });
            found.is_some()
        };
        let (grower, invariant) = (&structure.operations[structure.grower], &structure.premise.invariant);
        let made = Workshop::new(program, &structure.operations, Keys::Given).search(
            [grower; 2],
            &|heap, it| invariant.look(heap, it),
            test,
        )?;
        let (key, before, outcome) = found?;
        let key = Some(key).filter(|_| members::takes_key(&structure.functions, operation.function));
        let (calls, key) = members::calls(&structure.functions, &made, key);
        Some(Disproof { calls, key, before, outcome })
    }
}
