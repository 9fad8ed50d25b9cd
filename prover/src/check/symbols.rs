//! Symbolic keys, and what a path has learned about them: their tags, and how they compared.

use crate::collections::{CollectVec, Map};
use crate::language::{EQUAL, FALSE, GREATER, LESS, TRUE, Tags, UNORDERED, reversed};

/// A key, by its place in [`Symbols`].
pub type Symbol = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Term {
    Unknown,
    Number(i64),
    Tag(usize),
    Record(Vec<Symbol>),
    Field(Symbol, usize),
    Is(Symbol, Tags, Tags),
    /// The answer of a comparison, with its operands exchanged.
    Reversed(Symbol),
}

/// Equal terms get one symbol, except that each unknown is new.
#[derive(Default)]
pub struct Symbols {
    terms: Vec<Term>,
    known: Map<Term, Symbol>,
}

#[derive(Clone, Default)]
pub struct Learned {
    tags: Vec<(Symbol, Tags)>,
    answers: Vec<(Option<Symbol>, Symbol, Symbol, Symbol)>,
}

impl Symbols {
    pub fn fresh(&mut self) -> Symbol {
        self.terms.push(Term::Unknown);
        self.terms.len() - 1
    }

    pub fn intern(&mut self, term: Term) -> Symbol {
        if let Term::Field(record, index) = term
            && let Term::Record(fields) = &self.terms[record]
            && let Some(&field) = fields.get(index)
        {
            return field;
        }
        if let Some(&known) = self.known.get(&term) {
            return known;
        }
        self.known.insert(term.clone(), self.terms.len());
        self.terms.push(term);
        self.terms.len() - 1
    }

    pub fn is_tag(&self, key: Symbol) -> bool {
        matches!(self.terms[key], Term::Tag(_))
    }

    /// The unknowns that these keys are made of.
    fn unknowns(&self, mut keys: Vec<Symbol>) -> Vec<Symbol> {
        let (mut seen, mut unknowns) = (Vec::new(), Vec::new());
        while let Some(key) = keys.pop() {
            match &self.terms[key] {
                Term::Unknown => unknowns.push(key),
                Term::Record(fields) if !seen.contains(&key) => {
                    seen.push(key);
                    keys.extend_from_slice(fields);
                }
                &Term::Field(inner, _) | &Term::Is(inner, ..) | &Term::Reversed(inner) => keys.push(inner),
                Term::Record(_) | Term::Number(_) | Term::Tag(_) => {}
            }
        }
        unknowns
    }

    /// The index of the field that a key is, or that it says something about.
    pub fn field_of(&self, key: Symbol) -> Option<usize> {
        match self.terms[key] {
            Term::Field(_, index) => Some(index),
            Term::Is(inner, ..) => self.field_of(inner),
            _ => None,
        }
    }

    /// A key that stands for either of two.
    pub fn either(&mut self, a: Symbol, b: Symbol) -> Symbol {
        if a == b { a } else { self.fresh() }
    }
}

impl Learned {
    /// Whether both have had the same answers to their questions about keys.
    pub fn agrees(&self, other: &Self, symbols: &Symbols) -> bool {
        self.tags.iter().chain(&other.tags).all(|&(key, _)| self.possible(symbols, key) == other.possible(symbols, key))
    }

    /// What both have learned.
    pub fn common(&self, other: &Self, symbols: &Symbols) -> Self {
        let either = |&(key, _): &(Symbol, Tags)| (key, self.possible(symbols, key) | other.possible(symbols, key));
        Self {
            tags: self.tags.iter().map(either).filter(|known| known.1 != Tags::MAX).collect_vec(),
            answers: self.answers.iter().filter(|answer| other.answers.contains(answer)).copied().collect_vec(),
        }
    }

    pub fn forget_comparisons(&mut self) {
        self.answers.clear();
    }

    /// Whether some comparison, or its answer, is made of no other unknowns than these keys are.
    pub fn is_within(&self, symbols: &Symbols, keys: Vec<Symbol>) -> bool {
        let given = symbols.unknowns(keys);
        let is_given = |keys| symbols.unknowns(keys).iter().all(|unknown| given.contains(unknown));
        self.answers.iter().any(|&(_, left, right, answer)| given.contains(&answer) || is_given(vec![left, right]))
    }

    pub fn has_compared(&self, by: Option<Symbol>, keys: [Symbol; 2]) -> bool {
        self.answers.iter().any(|&(other, a, b, _)| other == by && ([a, b] == keys || [b, a] == keys))
    }

    /// Whether a key is, or is a function of, the answer of a comparison that has been branched on.
    pub fn has_tested_answer(&self, symbols: &Symbols, key: Symbol) -> bool {
        let (key, ordered) = (Self::reduce(symbols, key, 0).0, LESS | EQUAL | GREATER);
        self.answers.iter().any(|known| known.3 == key) && self.possible(symbols, key) & ordered != ordered
    }

    /// The answer of a comparison: the same as last time, if these keys were compared before.
    pub fn compare(&mut self, symbols: &mut Symbols, by: Option<Symbol>, keys: [Symbol; 2], total: bool) -> Symbol {
        // Variants of different enums share their tags, and each enum has its own order.
        let is_tag = keys.iter().any(|&key| symbols.is_tag(key));
        let earlier = self.answers.iter().rev().find_map(|&(other, left, right, answer)| match [left, right] {
            _ if other != by || is_tag => None,
            same if same == keys => Some(answer),
            _ if by.is_none() && [right, left] == keys => Some(symbols.intern(Term::Reversed(answer))),
            _ => None,
        });
        let possible = LESS | EQUAL | GREATER | if total { 0 } else { UNORDERED };
        match earlier.filter(|&answer| self.allows(symbols, answer, possible)) {
            Some(answer) => {
                self.assume(symbols, answer, possible);
                answer
            }
            None => {
                let answer = symbols.fresh();
                self.tags.push((answer, possible));
                self.answers.push((by, keys[0], keys[1], answer));
                answer
            }
        }
    }

    /// Reduces "the tag of `key` is among `tags`" to a statement about a key that is no function of another.
    fn reduce(symbols: &Symbols, mut key: Symbol, mut tags: Tags) -> (Symbol, Tags) {
        let when = |tags: Tags, tag: Tags, then: Tags| if tags & tag == 0 { 0 } else { then };
        loop {
            (key, tags) = match symbols.terms[key] {
                Term::Is(inner, yes, no) => (inner, when(tags, TRUE, yes) | when(tags, FALSE, no)),
                Term::Reversed(inner) => (inner, reversed(tags)),
                _ => return (key, tags),
            };
        }
    }

    fn possible(&self, symbols: &Symbols, key: Symbol) -> Tags {
        match symbols.terms[key] {
            Term::Tag(tag) => 1 << tag,
            _ => self.tags.iter().rev().find(|known| known.0 == key).map_or(Tags::MAX, |known| known.1),
        }
    }

    pub fn allows(&self, symbols: &Symbols, key: Symbol, tags: Tags) -> bool {
        let (key, tags) = Self::reduce(symbols, key, tags);
        self.possible(symbols, key) & tags != 0
    }

    /// The tags that a key can have.
    pub fn tags_of(&self, symbols: &Symbols, key: Symbol) -> Tags {
        match symbols.terms[key] {
            Term::Is(..) | Term::Reversed(_) => {
                (0..4).map(|tag| Tags::from(self.allows(symbols, key, 1 << tag)) << tag).sum()
            }
            _ => self.possible(symbols, key),
        }
    }

    pub fn assume(&mut self, symbols: &Symbols, key: Symbol, tags: Tags) {
        let (key, tags) = Self::reduce(symbols, key, tags);
        self.tags.push((key, self.possible(symbols, key) & tags));
    }
}
