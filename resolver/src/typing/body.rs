//! A typed body. Its types may still name inference variables, whose values are in [`Body::solution`].

use super::{Head, Ty, Types};
use crate::collections::{CollectVec, PushAll};
use crate::language::Tags;
use crate::rational::Rational;
use crate::source::names::Origin;
use crate::source::{Def, Site};

pub type LocalId = usize;
/// A block, a loop or a body that can be left.
pub type Label = usize;

pub struct Body<'a> {
    pub def: Def<'a>,
    /// Those of its closures too.
    pub locals: Vec<Local<'a>>,
    /// The function itself comes first, and then its closures by their numbers.
    pub functions: Vec<Function<'a>>,
    /// The types that outside code may hold.
    pub hidden: Vec<(Ty<'a>, Site<'a>)>,
    pub labels: usize,
    pub(super) solution: Vec<Ty<'a>>,
}

pub struct Local<'a> {
    pub name: String,
    pub ty: Ty<'a>,
    pub mutable: bool,
    /// The number of the function or closure that declares it.
    pub owner: usize,
}

pub struct Function<'a> {
    pub parameters: Vec<Pattern<'a>>,
    pub value: Expr<'a>,
    pub output: Ty<'a>,
    /// What `return` leaves.
    pub label: Label,
    pub is_move: bool,
}

pub struct Expr<'a> {
    pub kind: Box<ExprKind<'a>>,
    pub ty: Ty<'a>,
    pub site: Site<'a>,
}

pub enum ExprKind<'a> {
    Local(LocalId),
    Field(Expr<'a>, usize),
    /// Of a reference or a pointer of the library.
    Deref(Expr<'a>),
    /// Of a foreign value: a field or `*` by its name, or an element by an index that is given.
    Part(Expr<'a>, Result<String, Expr<'a>>),
    /// Of an array that holds trees.
    Element(Expr<'a>, Expr<'a>),
    /// By `Deref`, or with an index by `Index`. The use decides on `DerefMut` or `IndexMut`.
    Overloaded(Expr<'a>, Option<Expr<'a>>),

    Number(i64),
    /// A key about which nothing is known, or a function, which its type tells.
    Unknown,
    /// A const parameter.
    Constant(Ty<'a>),
    Borrow(bool, Expr<'a>),
    /// A place that outside code takes by value, by `&` or by `&mut`.
    Lend(Expr<'a>),
    /// A variant, its fields in the order in which they are written, and the base of the others.
    Build(usize, Vec<(usize, Expr<'a>)>, Option<Expr<'a>>),
    Closure(usize),
    /// A coercion to or from a foreign type, which gives a new key.
    Convert(Expr<'a>),
    Cast(Expr<'a>),
    /// A function as a pointer.
    Reify(Expr<'a>),
    Call(Callee<'a>, Vec<Expr<'a>>),
    Assign(Expr<'a>, Expr<'a>),
    Not(Expr<'a>),
    /// `&&` if true, and `||` if false.
    Both(bool, Expr<'a>, Expr<'a>),
    /// A `let` in a condition.
    Test(Pattern<'a>, Expr<'a>),
    /// With its value, and the block of a `let … else`.
    Let(Pattern<'a>, Option<Expr<'a>>, Option<Expr<'a>>),
    Block(Option<Label>, Vec<Expr<'a>>, Option<Expr<'a>>),
    /// The arm that a failed proof would point at.
    Branch(Expr<'a>),
    /// Each condition with its value, and the value if none holds.
    If(Vec<(Expr<'a>, Expr<'a>)>, Option<Expr<'a>>),
    Match(Expr<'a>, Vec<Arm<'a>>),
    Loop(Loop<'a>),
    Break(Label, Expr<'a>),
    Continue(Label),
    Tick(Rational),
    Coin(Rational),
    Abort,
}

pub enum Callee<'a> {
    /// A function, a trait's method or a constant. It is `written` as a call where a probe can go.
    Def { def: Def<'a>, args: Vec<Ty<'a>>, written: bool },
    /// The first argument is called. A call that is `written` names its callee by a path.
    Value { written: bool },
    /// Code that is not analysed.
    Foreign(Unresolved<'a>),
    /// It makes a range or an array, and runs no other code.
    Pure,
    /// Arithmetic on numbers, by the name of its trait or its method.
    Arithmetic(&'static str),
    /// The same in a compound assignment, whose target is the first operand and is not given.
    Update(&'static str),
    /// A comparison of two references by a method of this name.
    Compare(&'static str),
    /// `clone` of a foreign value.
    Copy,
    /// A foreign method that gives the same view each time.
    View(String),
}

/// What is known of a call that was not resolved, to tell whether it could be of one of the crate's functions.
#[derive(Default)]
pub struct Unresolved<'a> {
    pub name: String,
    pub is_method: bool,
    /// It is only named, so no code runs.
    pub is_constant: bool,
    pub origin: Option<Origin>,
    /// Its generic arguments.
    pub mentions: Vec<Ty<'a>>,
}

pub struct Arm<'a> {
    pub pattern: Pattern<'a>,
    pub guard: Option<Expr<'a>>,
    pub value: Expr<'a>,
}

pub struct Loop<'a> {
    pub label: Label,
    /// Another round begins if this holds.
    pub condition: Option<Expr<'a>>,
    pub body: Expr<'a>,
    /// The block that a probe would count the rounds in.
    pub block: &'a syn::Block,
    pub each: Option<Each<'a>>,
}

/// The header of a `for`. Its loop's condition takes the next item from the iterator.
pub struct Each<'a> {
    pub site: Site<'a>,
    pub range: Option<LiteralRange>,
    /// If there are any, there is no iterator: the condition's pattern is matched with each of these variables in turn.
    pub places: Vec<Expr<'a>>,
}

#[derive(Clone, Copy)]
pub struct LiteralRange {
    pub first: i64,
    pub last: i64,
    /// As written, and so one more than `last` if the range leaves it out.
    pub end: i64,
    pub backwards: bool,
}

pub struct Pattern<'a> {
    pub kind: Box<PatternKind<'a>>,
    /// The type of the place that it matches.
    pub ty: Ty<'a>,
    pub site: Site<'a>,
}

pub enum PatternKind<'a> {
    Wild,
    /// By value, or by a reference that is `&mut` if true.
    Bind(LocalId, Option<bool>, Option<Pattern<'a>>),
    Variant(usize, Vec<(usize, Pattern<'a>)>),
    Deref(Pattern<'a>),
    Or(Vec<Pattern<'a>>),
    Number(i64),
    /// A range or a constant: comparisons by their methods, each with its right side.
    Compared(Vec<(&'static str, Expr<'a>)>),
    /// A test that may go either way. Its subpatterns match unknown keys, which may be `&mut`s into the place.
    Opaque(Vec<Pattern<'a>>),
}

impl<'a> Body<'a> {
    /// A type of this body with nothing left to infer.
    pub fn solved(&self, types: &Types<'a>, ty: Ty<'a>) -> Ty<'a> {
        match ty.head {
            _ if !ty.has_vars => ty,
            Head::Var(var) => self.solution[var],
            _ => types.map_args(ty, &|argument| self.solved(types, argument)),
        }
    }
}

impl<'a> Expr<'a> {
    /// The patterns and the expressions directly inside. A closure's are in its own function.
    pub fn parts(&self) -> (Vec<&Pattern<'a>>, Vec<&Self>) {
        use ExprKind as E;
        let (mut patterns, mut parts) = (Vec::new(), Vec::new());
        match &*self.kind {
            E::Local(_) | E::Number(_) | E::Unknown | E::Constant(_) | E::Closure(_) => {}
            E::Continue(_) | E::Tick(_) | E::Coin(_) | E::Abort => {}
            E::Field(it, _) | E::Deref(it) | E::Part(it, Ok(_)) | E::Borrow(_, it) | E::Lend(it) => parts.push(it),
            E::Convert(it) | E::Cast(it) | E::Reify(it) | E::Not(it) | E::Branch(it) | E::Break(_, it) => {
                parts.push(it)
            }
            E::Part(a, Err(b)) | E::Element(a, b) | E::Assign(a, b) | E::Both(_, a, b) => parts = vec![a, b],
            E::Overloaded(base, index) => parts.push_all([base].into_iter().chain(index)),
            E::Build(_, fields, base) => parts.push_all(fields.iter().map(|field| &field.1).chain(base)),
            E::Call(_, values) => parts.push_all(values),
            E::Test(pattern, place) => return (vec![pattern], vec![place]),
            E::Let(pattern, value, otherwise) => return (vec![pattern], value.iter().chain(otherwise).collect_vec()),
            E::Block(_, statements, tail) => parts.push_all(statements.iter().chain(tail)),
            E::If(arms, last) => parts.push_all(arms.iter().flat_map(|arm| [&arm.0, &arm.1]).chain(last)),
            E::Match(place, arms) => {
                parts.push(place);
                for arm in arms {
                    patterns.push(&arm.pattern);
                    parts.push_all(arm.guard.iter().chain([&arm.value]));
                }
            }
            E::Loop(repeat) => parts.push_all(repeat.condition.iter().chain([&repeat.body])),
        }
        (patterns, parts)
    }

    /// Whether it or any expression inside it passes the test. A closure's are in its own function.
    pub fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        let mut pending = vec![self];
        std::iter::from_fn(|| pending.pop().inspect(|expr| pending.push_all(expr.parts().1))).any(test)
    }

    /// A place, the place that it is a part of, and so on down to a variable or a value.
    pub fn bases(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |it| it.parts().1.first().copied().filter(|_| it.is_place()))
    }

    pub fn is_place(&self) -> bool {
        use ExprKind::{Deref, Element, Field, Local, Overloaded, Part};
        matches!(*self.kind, Local(_) | Field(..) | Deref(_) | Part(..) | Element(..) | Overloaded(..))
    }
}

impl<'a> Pattern<'a> {
    pub fn children(&self) -> Vec<&Self> {
        match &*self.kind {
            PatternKind::Wild | PatternKind::Number(_) | PatternKind::Compared(_) => Vec::new(),
            PatternKind::Bind(_, _, inner) => inner.iter().collect_vec(),
            PatternKind::Variant(_, fields) => fields.iter().map(|field| &field.1).collect_vec(),
            PatternKind::Deref(inner) => vec![inner],
            PatternKind::Or(inner) | PatternKind::Opaque(inner) => inner.iter().collect_vec(),
        }
    }

    pub fn borrows_mutably(&self) -> bool {
        self.any(&|kind| matches!(kind, PatternKind::Bind(_, Some(true), _)))
    }

    pub fn binds(&self) -> bool {
        self.any(&|kind| matches!(kind, PatternKind::Bind(..)))
    }

    fn any(&self, test: &dyn Fn(&PatternKind<'a>) -> bool) -> bool {
        test(&self.kind) || self.children().iter().any(|child| child.any(test))
    }
}

/// The answers for which a comparison's method gives true. `cmp` and `partial_cmp` have none.
pub fn answers(method: &str) -> Option<Tags> {
    use crate::language::{EQUAL, GREATER, LESS, UNORDERED};
    Some(match method {
        "lt" => LESS,
        "le" => LESS | EQUAL,
        "gt" => GREATER,
        "ge" => GREATER | EQUAL,
        "eq" => EQUAL,
        "ne" => LESS | GREATER | UNORDERED,
        _ => return None,
    })
}

pub const COMPARISONS: [&str; 8] = ["lt", "le", "gt", "ge", "eq", "ne", "cmp", "partial_cmp"];
