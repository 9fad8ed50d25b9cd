//! A body in flow form: a few kinds of statement on places, in nested blocks.

use crate::collections::CollectVec;
use crate::language::{Operator, Tags};
use crate::rational::Rational;
use crate::source::{Def, Refusal, Site};
use crate::typing::Ty;
pub use crate::typing::body::{Label, LocalId};

/// A function with its generic arguments, or a closure, as its type.
pub type Instance<'a> = Ty<'a>;

pub struct Body<'a> {
    pub instance: Instance<'a>,
    pub locals: Vec<Local<'a>>,
    /// A closure's first parameter is a `&mut` to its captures.
    pub parameters: Vec<LocalId>,
    pub result: LocalId,
    pub statements: Vec<Statement<'a>>,
    pub facts: Facts<'a>,
}

/// What holds of a body whatever values it is given, with the closures and library functions that it calls.
#[derive(Clone, Default)]
pub struct Facts<'a> {
    /// It tests or assigns a tree, or has a cost.
    pub touches: bool,
    pub has_loop: bool,
    pub seeds: bool,
    pub refusal: Option<Refusal<'a>>,
    /// The functions that it calls by name and that cost, each with whether it is called on every way.
    pub calls: Vec<(Def<'a>, bool)>,
}

#[derive(Clone)]
pub struct Local<'a> {
    /// Empty for a temporary.
    pub name: String,
    pub ty: Ty<'a>,
    /// The number of the function or closure that declares it.
    pub(super) owner: usize,
}

/// A `&`, a `Box` and an `Rc` need no projection: each stands for what it points to.
#[derive(Clone, PartialEq)]
pub struct Place<'a> {
    pub local: LocalId,
    pub path: Vec<Projection<'a>>,
    pub ty: Ty<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Projection<'a> {
    /// A variant of this type, and one of its fields.
    Field(Ty<'a>, usize, usize),
    /// Through a `&mut` to this type.
    Deref(Ty<'a>),
    /// Into a key of this type, by a number for the part's name. An element by its index has none.
    Part(Ty<'a>, Option<usize>),
}

pub enum Statement<'a> {
    Assign(Place<'a>, Rvalue<'a>, Site<'a>),
    /// The arguments are temporaries, which it consumes.
    Call(LocalId, Callee<'a>, Vec<LocalId>, Site<'a>),
    Switch(Box<Switch<'a>>),
    Block(Label, Vec<Statement<'a>>),
    /// Repeats until it is left.
    Loop(Box<Loop<'a>>),
    /// Leaves a block or a loop.
    Exit(Label),
    Spend(Cost, Site<'a>),
    Stop(Stop<'a>),
    /// No statement that can run from here reads these locals before assigning them.
    Dead(Vec<LocalId>),
    /// The branch that a failed proof would point at.
    Branch(Site<'a>),
}

pub enum Rvalue<'a> {
    Move(Place<'a>),
    Copy(Place<'a>),
    /// A `&`.
    Share(Place<'a>),
    /// A `&mut`.
    Borrow(Place<'a>),
    Build(usize, Vec<LocalId>),
    Number(i64),
    Unknown,
    /// A pointer to this function, which gets or gives a tree.
    Function(Instance<'a>),
}

#[derive(Clone, Copy)]
pub enum Callee<'a> {
    /// A closure, a function of the library or one on keys, which is inlined at no cost.
    Free(Instance<'a>),
    /// A function whose call costs.
    Counted(Instance<'a>),
    /// The first argument is a pointer to a function that gets or gives a tree.
    Pointer,
    /// Code that is not analysed. Unless it is `pure`, it may change a key in a `Cell`.
    Foreign {
        pure: bool,
    },
    /// Work on keys that calls `seed`.
    Seed,
    Compare(Comparison),
    /// The first argument is a comparator.
    CompareBy,
    /// A clone that no function of the crate takes part in, apart from those of keys.
    Clone,
    /// `Tree::size`.
    Size,
    /// A new key that equals the argument for now.
    Convert,
    /// A view of a key that is the same each time, by a number for its name.
    View(usize),
    /// The number of a variant.
    Discriminant,
    Compute(Operator),
    Not,
    /// `&`, `|` or `^` on two `bool`s, which is followed where one of them is known.
    Logic(Operator),
}

#[derive(Clone, Copy)]
pub struct Comparison {
    pub result: Answer,
    /// It never answers "unordered".
    pub total: bool,
    /// It is a derived `==`, which looks at the variants first.
    pub structural: bool,
    /// A number for the two types, if they differ.
    pub mixed: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Answer {
    /// Whether the answer is among these.
    Among(Tags),
    Ordering,
    PartialOrdering,
}

pub struct Switch<'a> {
    pub test: Test<'a>,
    pub then: Vec<Statement<'a>>,
    pub otherwise: Vec<Statement<'a>>,
    pub site: Site<'a>,
}

pub enum Test<'a> {
    Variant(Place<'a>, usize),
    Equals(Place<'a>, i64),
    /// An array's index is this one.
    Index(Place<'a>, usize),
    Coin(Rational),
    /// It may go either way.
    Unknown,
}

pub struct Loop<'a> {
    pub label: Label,
    pub body: Vec<Statement<'a>>,
    /// Its rounds cost. Otherwise it is work on keys.
    pub is_counted: bool,
    pub site: Site<'a>,
}

#[derive(Clone, Copy)]
pub enum Cost {
    /// One round of a loop.
    Round,
    Tick(Rational),
}

pub enum Stop<'a> {
    Abort(Site<'a>),
    /// rustc has checked that the patterns before it are exhaustive.
    Unreachable,
    Refused(Refusal<'a>),
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Use {
    Read,
    Change,
    Move,
}

impl<'a> Body<'a> {
    /// Visits each statement, at any depth.
    pub fn visit(&self, visitor: &mut dyn FnMut(&Statement<'a>)) {
        let mut pending = self.statements.iter().collect_vec();
        while let Some(statement) = pending.pop() {
            visitor(statement);
            match statement {
                Statement::Switch(switch) => pending.extend(switch.then.iter().chain(&switch.otherwise)),
                Statement::Block(_, body) => pending.extend(body),
                Statement::Loop(repeat) => pending.extend(&repeat.body),
                _ => {}
            }
        }
    }
}

impl<'a> Place<'a> {
    pub fn then(&self, projection: Projection<'a>, ty: Ty<'a>) -> Self {
        Self { local: self.local, path: [&self.path[..], &[projection]].concat(), ty }
    }
}

impl<'a> Statement<'a> {
    /// The places that this statement itself names.
    pub(super) fn places(&mut self) -> Vec<(&mut Place<'a>, Use)> {
        match self {
            Self::Assign(target, value, _) => {
                let source = match value {
                    Rvalue::Move(place) => Some((place, Use::Move)),
                    Rvalue::Borrow(place) => Some((place, Use::Change)),
                    Rvalue::Copy(place) | Rvalue::Share(place) => Some((place, Use::Read)),
                    _ => None,
                };
                [(target, Use::Change)].into_iter().chain(source).collect_vec()
            }
            Self::Switch(switch) => match &mut switch.test {
                Test::Variant(place, _) | Test::Equals(place, _) | Test::Index(place, _) => vec![(place, Use::Read)],
                Test::Coin(_) | Test::Unknown => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    pub(super) fn blocks(&mut self) -> Vec<&mut Vec<Self>> {
        match self {
            Self::Switch(switch) => vec![&mut switch.then, &mut switch.otherwise],
            Self::Block(_, body) => vec![body],
            Self::Loop(repeat) => vec![&mut repeat.body],
            _ => Vec::new(),
        }
    }
}
