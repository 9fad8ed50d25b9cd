//! A pattern is what crosses a call of its trees and keys. There are finitely many.
//!
//! Each tree that has the invariant is a *piece*, known by its classes and by how its level compares with the others'.
//! Above the pieces a few nodes may be wrong.

use super::forest::{Asking, Forest, Tree};
use super::invariant::{Classes, Content, LEAF};
use super::keys::Value;
use super::orders::Orders;
use crate::collections::{CollectVec, PushAll};
use crate::linear::Linear;

/// How deep below a root the invariant may fail.
const WRONG: usize = 2;
const NESTING: usize = 4;

/// In preorder. A node is followed by its contents and its children.
#[derive(Clone, Copy, PartialEq)]
pub enum Token {
    Piece(Classes),
    Node,
    Wild,
    Unknown,
    Tag(usize),
    Record(usize),
    Constant(i64),
    /// The level of a piece, plus a constant.
    Relative(usize, i64),
}

#[derive(Clone, Default, PartialEq)]
pub struct Pattern {
    pub tokens: Vec<Token>,
    /// For each piece and each other, the most by which its level exceeds the other's.
    gaps: Vec<Vec<Option<i64>>>,
    /// Other forms over the pieces' levels that are 0.
    equations: Vec<Linear>,
    /// Of an outcome.
    pub orders: Orders,
}

/// A pattern under construction.
#[derive(Default)]
pub struct Sketch {
    pub tokens: Vec<Token>,
    pub pieces: Vec<usize>,
    /// Each number by the place of its token, and whether it is meant to be a level.
    numbers: Vec<(usize, Linear, bool)>,
    /// A tree was wrong too far down.
    pub is_lost: bool,
}

impl Sketch {
    pub fn piece(&mut self, forest: &Forest, tree: usize) {
        self.tokens.push(Token::Piece(forest.standing(tree).1));
        self.pieces.push(tree);
    }

    pub fn wild(&mut self) {
        self.tokens.push(Token::Wild);
    }

    pub fn tree(&mut self, forest: &mut Forest, tree: usize, depth: usize) -> Asking<()> {
        if forest.fold(tree)? {
            self.piece(forest, tree);
            return Ok(());
        }
        let Tree::Built { parts, contents } = forest.trees[tree].clone() else {
            self.wild();
            return Ok(());
        };
        self.is_lost |= depth == WRONG;
        if self.is_lost {
            return Ok(());
        }
        self.tokens.push(Token::Node);
        for (field, content) in contents.iter().enumerate() {
            let mut meant = forest.rules.invariant.classes.iter().map(|class| class.contents[field]);
            match content {
                Value::Number(form) if meant.any(|it| matches!(it, Content::Level(_))) => self.number(form, true),
                _ => self.key(forest, content, 0)?,
            }
        }
        parts.into_iter().try_for_each(|part| self.tree(forest, part, depth + 1))
    }

    fn number(&mut self, form: &Linear, is_level: bool) {
        self.numbers.push((self.tokens.len(), form.clone(), is_level));
        self.tokens.push(Token::Unknown);
    }

    pub fn key(&mut self, forest: &Forest, key: &Value, depth: usize) -> Asking<()> {
        match *key {
            Value::Number(ref form) => self.number(form, !form.terms.is_empty()),
            Value::Tag(tag) => self.tokens.push(Token::Tag(tag)),
            Value::Unknown(symbol) if forest.possible(symbol).is_power_of_two() => {
                self.tokens.push(Token::Tag(forest.possible(symbol).trailing_zeros() as usize));
            }
            Value::Record(ref fields) if depth < NESTING => {
                self.tokens.push(Token::Record(fields.len()));
                fields.iter().try_for_each(|field| self.key(forest, field, depth + 1))?;
            }
            Value::Payload { depth: inside, .. } if depth < NESTING => {
                let paths = forest.rules.invariant.fields.iter().filter_map(|field| field.path.get(inside));
                let fields = (0..=paths.max().copied().unwrap_or(0)).map(|index| forest.field(key, index));
                self.key(forest, &Value::Record(fields.collect::<Asking<_>>()?), depth)?;
            }
            _ => self.tokens.push(Token::Unknown),
        }
        Ok(())
    }

    /// The first `inputs` pieces went into the call that this is the outcome of.
    pub fn finish(&self, forest: &Forest, inputs: Option<usize>) -> Pattern {
        let (known, mut tokens) = (&forest.levels, self.tokens.clone());
        let pieces = self.pieces.iter().map(|&tree| forest.standing(tree)).collect_vec();
        for (at, form, is_level) in &self.numbers {
            let mut levels = pieces.iter().enumerate().filter(|_| *is_level);
            let relative =
                levels.find_map(|(piece, it)| Some(Token::Relative(piece, known.exactly(&form.plus(-1, &it.0))?)));
            tokens[*at] = relative.or_else(|| known.exactly(form).map(Token::Constant)).unwrap_or(Token::Unknown);
        }
        // A leaf's level is 0, so a loose gap to it would only tell small trees apart.
        let gap = |a: &(Linear, Classes), b: &(Linear, Classes)| match a.0.plus(-1, &b.0) {
            difference if a.1 == LEAF || b.1 == LEAF => known.exactly(&difference),
            difference => known.most(&difference),
        };
        let gaps = pieces.iter().map(|a| pieces.iter().map(|b| gap(a, b)).collect_vec()).collect_vec();

        let mut forms = Vec::new();
        if let Some(inputs) = inputs {
            // A constant that comes out may be the level of a small tree.
            let has_constant = tokens.iter().any(|token| matches!(token, Token::Constant(1..)));
            forms.push_all((inputs..pieces.len()).filter(|_| has_constant).map(Linear::size));
            let total = Linear::sum(inputs..pieces.len()).plus(-1, &Linear::sum(0..inputs));
            forms.push_all(forest.rules.cap.is_none().then_some(total));
        }
        let equation = |form: Linear| Some(form.shifted(-known.exactly(&form.substitute(|piece| &pieces[piece].0))?));
        let equations = forms.into_iter().filter_map(equation).collect_vec();
        Pattern { tokens, gaps, equations, orders: Orders::default() }
    }
}

impl Pattern {
    pub fn pieces(&self) -> impl Iterator<Item = Classes> {
        self.tokens.iter().filter_map(|token| if let Token::Piece(classes) = token { Some(*classes) } else { None })
    }

    /// The pattern that says of each piece only that it has the invariant. One with a wrong node stays as it is.
    pub fn loosened(mut self, classes: Classes) -> Self {
        if !self.tokens.contains(&Token::Node) {
            self.tokens
                .iter_mut()
                .filter(|it| matches!(it, Token::Piece(_)))
                .for_each(|it| *it = Token::Piece(classes));
            self.gaps.iter_mut().flatten().for_each(|gap| *gap = None);
            self.equations.clear();
        }
        self
    }

    /// Whether it says no more about levels than the other, which has as many pieces.
    pub fn is_looser(&self, other: &Self) -> bool {
        let mut pairs = self.gaps.iter().flatten().zip(other.gaps.iter().flatten());
        pairs.all(|(own, other)| own.is_none() || (other.is_some() && other <= own))
            && self.equations.iter().all(|equation| other.equations.contains(equation))
    }

    pub fn covers(&self, other: &Self) -> bool {
        let covers = |pair| match pair {
            (&Token::Piece(own), &Token::Piece(other)) => other & !own == 0,
            (own, other) => own == other,
        };
        self.tokens.len() == other.tokens.len()
            && self.tokens.iter().zip(&other.tokens).all(covers)
            && self.is_looser(other)
            && self.orders.covers(&other.orders)
    }

    /// The pattern for just what either stands for, if they differ only in the classes of one piece.
    pub fn union(&self, other: &Self) -> Option<Self> {
        (self.tokens.len() == other.tokens.len()).then_some(())?;
        let mut differences = (0..self.tokens.len()).filter(|&at| self.tokens[at] != other.tokens[at]);
        let at = differences.next().filter(|_| differences.next().is_none())?;
        let (Token::Piece(a), Token::Piece(b)) = (self.tokens[at], other.tokens[at]) else { return None };
        let is_alike = self.gaps == other.gaps && self.equations == other.equations && self.orders == other.orders;
        let mut union = is_alike.then(|| self.clone())?;
        union.tokens[at] = Token::Piece(a | b);
        Some(union)
    }

    /// Makes the pieces that follow the given ones, and then the pattern's other values, unless the forest rules it out.
    pub fn instantiate(&self, forest: &mut Forest, pieces: &mut Vec<usize>) -> Option<Vec<Value>> {
        let (given, mut levels) = (pieces.len(), Vec::<Linear>::new());
        for (piece, classes) in self.pieces().enumerate() {
            if piece >= given {
                let exact = |other: usize| {
                    let gap = self.gaps[piece][other].filter(|&gap| self.gaps[other][piece] == Some(-gap));
                    Some(levels[other].shifted(gap?))
                };
                let solved = |equation: &Linear| {
                    let rest =
                        (equation.terms.last() == Some(&(piece, 1))).then(|| Linear::size(piece).plus(-1, equation));
                    Some(rest?.substitute(|other| &levels[other]))
                };
                let level = (classes == LEAF).then(Linear::default).or_else(|| (0..piece).find_map(exact));
                let level = level.or_else(|| self.equations.iter().find_map(solved));
                let level = level.unwrap_or_else(|| forest.levels.fresh());
                pieces.push(forest.add(Tree::Kept { level, classes, parts: None }));
            }
            forest.narrow(pieces[piece], classes).then_some(())?;
            levels.push(forest.standing(pieces[piece]).0);
        }
        for (a, gaps) in levels.iter().zip(&self.gaps) {
            for (b, gap) in levels.iter().zip(gaps) {
                gap.is_none_or(|gap| forest.levels.assume(&b.plus(-1, a).shifted(gap))).then_some(())?;
            }
        }
        for equation in &self.equations {
            let form = equation.substitute(|piece| &levels[piece]);
            (forest.levels.assume(&form) && forest.levels.assume(&form.times(-1))).then_some(())?;
        }
        let mut reader = Reader { tokens: &self.tokens[given..], pieces: &pieces[given..], levels: &levels };
        Some(std::iter::from_fn(|| reader.value(forest)).collect_vec())
    }
}

struct Reader<'p> {
    tokens: &'p [Token],
    pieces: &'p [usize],
    levels: &'p [Linear],
}

impl Reader<'_> {
    fn value(&mut self, forest: &mut Forest) -> Option<Value> {
        Some(match *self.tokens.split_off_first()? {
            Token::Piece(_) => Value::Tree(*self.pieces.split_off_first()?),
            Token::Node => {
                let fields = 0..forest.rules.invariant.fields.len();
                let contents = fields.map(|_| self.value(forest)).collect::<Option<_>>()?;
                let (Value::Tree(left), Value::Tree(right)) = (self.value(forest)?, self.value(forest)?) else {
                    return None;
                };
                Value::Tree(forest.add(Tree::Built { parts: [left, right], contents }))
            }
            Token::Wild => Value::Tree(forest.add(Tree::Wild(None))),
            Token::Unknown => Value::Opaque,
            Token::Tag(tag) => Value::Tag(tag),
            Token::Record(count) => Value::Record((0..count).map(|_| self.value(forest)).collect::<Option<_>>()?),
            Token::Constant(number) => Value::Number(Linear::constant(number)),
            Token::Relative(piece, offset) => Value::Number(self.levels[piece].shifted(offset)),
        })
    }
}
