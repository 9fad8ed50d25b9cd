//! Reads a potential, and resolves the names of its trees.

use super::lex::{Token, lex};
use super::{Mistake, MistakeKind, Scope};
use crate::collections::CollectVec;
use crate::limits;
use crate::linear::Linear;
use crate::potential::{Basis, Potential};
use crate::rational::Rational;
use std::ops::Range;

const TERMS: &str = "expected a term such as `rk(t)`, `log|t|`, `|t|` or a number";
/// The largest weight of a size inside a logarithm.
const WEIGHT: i64 = 1_000;

pub fn parse(text: &str, scope: &Scope) -> Result<Potential, Mistake> {
    let mut parser = Parser { tokens: lex(text)?, next: 0, scope };
    let mut potential = Potential::default();
    parser.sum(|parser, negative| {
        let start = parser.here().start;
        let (coefficient, bases) = parser.term()?;
        if negative && (scope.outgoing || bases != [Basis::One]) {
            return Err(Mistake::invalid(parser.since(start), "only a constant in `pot` may be negative"));
        }
        bases.into_iter().for_each(|basis| potential.add(basis, if negative { -coefficient } else { coefficient }));
        Ok(())
    })?;
    if *parser.peek() != Token::End {
        return parser.fail(match parser.peek() {
            Token::Symbol('*' | '/') => {
                "a coefficient goes before its term, as in `1/2 rk(t)`; terms cannot be multiplied"
            }
            _ => "expected `+` or the end",
        });
    }
    let small = |c: Rational| c.is_defined() && c.numerator().abs().max(c.denominator()) < 1 << 60;
    if !potential.0.iter().all(|term| small(term.1)) {
        let problem = "the coefficients add up to a fraction that is too long; round them".to_owned();
        return Err(Mistake { at: parser.since(0), kind: MistakeKind::Limit, problem });
    }
    Ok(potential)
}

struct Parser<'a> {
    tokens: Vec<(Token, Range<usize>)>,
    next: usize,
    scope: &'a Scope,
}

impl Parser<'_> {
    fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    fn here(&self) -> Range<usize> {
        self.tokens[self.next].1.clone()
    }

    fn since(&self, start: usize) -> Range<usize> {
        start..self.tokens[self.next.saturating_sub(1)].1.end
    }

    fn fail<T>(&self, problem: impl Into<String>) -> Result<T, Mistake> {
        Err(Mistake::invalid(self.here(), problem))
    }

    fn eat(&mut self, symbol: char) -> bool {
        let found = *self.peek() == Token::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, symbol: char) -> Result<(), Mistake> {
        if self.eat(symbol) { Ok(()) } else { self.fail(format!("expected `{symbol}`")) }
    }

    /// Reads summands, telling each whether it is subtracted.
    fn sum(&mut self, mut summand: impl FnMut(&mut Self, bool) -> Result<(), Mistake>) -> Result<(), Mistake> {
        loop {
            let negative = self.eat('-');
            summand(self, negative)?;
            if !self.eat('+') && *self.peek() != Token::Symbol('-') {
                return Ok(());
            }
        }
    }

    fn number(&mut self) -> Result<Option<Rational>, Mistake> {
        let Token::Number(numerator) = *self.peek() else { return Ok(None) };
        self.next += 1;
        if !self.eat('/') {
            return Ok(Some(numerator));
        }
        match *self.peek() {
            Token::Number(denominator) if denominator.is_zero() => self.fail("division by zero"),
            Token::Number(denominator) => {
                self.next += 1;
                Ok(Some(numerator / denominator))
            }
            _ => self.fail("expected a denominator"),
        }
    }

    /// Reads a coefficient, if there is one, and says whether it stands alone as a constant.
    fn coefficient(&mut self) -> Result<(Rational, bool), Mistake> {
        let bracketed = self.eat('(');
        let number = self.number()?;
        if bracketed && (number.is_none() || !self.eat(')')) {
            return self.fail("brackets go around a coefficient or an argument; multiply sums out");
        }
        let Some(number) = number else { return Ok((Rational::ONE, false)) };
        Ok((number, !self.eat('*') && !matches!(self.peek(), Token::Word(_) | Token::Symbol('|'))))
    }

    fn term(&mut self) -> Result<(Rational, Vec<Basis>), Mistake> {
        let (coefficient, alone) = self.coefficient()?;
        let at = self.here();
        let bases = match self.peek().clone() {
            _ if alone => vec![Basis::One],
            Token::Symbol('|') => vec![Basis::Size(self.size()?)],
            Token::Word(word) => {
                self.next += 1;
                match word.to_lowercase().as_str() {
                    "log" | "log2" | "log_2" => vec![Basis::Log(self.logarithm()?)],
                    "rk" | "rank" => self.ranked()?.into_iter().flat_map(Basis::rank).collect_vec(),
                    "rk_left" | "rank_left" => self.ranked()?.into_iter().map(Basis::RankLeft).collect_vec(),
                    "rk_right" | "rank_right" => self.ranked()?.into_iter().map(Basis::RankRight).collect_vec(),
                    "count" => vec![self.count()?],
                    "ln" | "lg" | "log10" | "log_10" => {
                        let problem = format!("`{word}` may mean another base; write `log`, which is to base 2");
                        return Err(Mistake::invalid(at, problem));
                    }
                    _ => return Err(Mistake::invalid(at, format!("unknown term `{word}`; {TERMS}"))),
                }
            }
            _ => return self.fail(TERMS),
        };
        Ok((coefficient, bases))
    }

    fn ranked(&mut self) -> Result<Vec<usize>, Mistake> {
        if self.eat('(') {
            let tree = self.tree()?;
            self.expect(')')?;
            Ok(vec![tree])
        } else if self.scope.outgoing && !self.scope.trees.is_empty() {
            Ok((0..self.scope.trees.len()).collect_vec())
        } else {
            self.next -= 1;
            self.fail(format!("a rank needs its tree, as in `rk(t)`; {}", self.choices()))
        }
    }

    fn count(&mut self) -> Result<Basis, Mistake> {
        self.expect('(')?;
        let tree = self.tree()?;
        let marks = &self.scope.trees[tree].marks;
        let choices = match &marks[..] {
            [] => "these nodes have no `bool` field, and none that is an enum without fields".to_owned(),
            _ => format!("it can count {}", marks.iter().map(|it| format!("`{}`", it.0)).collect_vec().join(", ")),
        };
        if !self.eat(',') {
            return self.fail(format!("expected `,` and what to count; {choices}"));
        }
        let (start, mut name) = (self.here().start, String::new());
        loop {
            match self.peek() {
                Token::Word(word) => name += word,
                Token::Number(number) => name += &number.to_string(),
                Token::Symbol(sign @ (':' | '!' | '.')) => name.push(*sign),
                _ => break,
            }
            self.next += 1;
        }
        let ends = |long: &str, short: &str| {
            long.strip_suffix(short).is_some_and(|rest| rest.is_empty() || rest.ends_with("::"))
        };
        let found = marks.iter().filter(|it| ends(&name, &it.0) || ends(&it.0, &name)).collect_vec();
        let at = if name.is_empty() { self.here() } else { self.since(start) };
        let [(_, mark)] = found[..] else {
            return Err(Mistake::invalid(at, format!("expected one `bool` field or one variant; {choices}")));
        };
        self.expect(')').map(|()| Basis::count(tree, *mark))
    }

    fn size(&mut self) -> Result<usize, Mistake> {
        self.expect('|')?;
        let tree = self.tree()?;
        self.expect('|')?;
        Ok(tree)
    }

    fn logarithm(&mut self) -> Result<Linear, Mistake> {
        if *self.peek() == Token::Symbol('|') {
            return Ok(Linear::size(self.size()?));
        }
        let start = self.here().start;
        if !self.eat('(') {
            return self.fail("expected `log|t|` or `log(…)`, as in `log(2|t| + 1)`");
        }
        let mut form = Linear::default();
        self.sum(|parser, negative| {
            let start = parser.here().start;
            let (weight, alone) = parser.coefficient()?;
            let part = if alone { Linear::constant(1) } else { Linear::size(parser.size()?) };
            let at = parser.since(start);
            if weight.denominator() != 1 || weight.numerator() >= 10i128.pow(limits::DIGITS as u32) {
                return Err(Mistake::invalid(at, "inside a logarithm, numbers are whole"));
            }
            if negative && !alone {
                return Err(Mistake::invalid(at, "inside a logarithm, only a constant may be negative"));
            }
            form = form.plus(weight.numerator() as i64 * if negative { -1 } else { 1 }, &part);
            if form.terms.iter().any(|term| term.1 > WEIGHT) {
                let problem = format!("inside a logarithm, a size weighs at most {WEIGHT}; add a constant outside it");
                return Err(Mistake { at, kind: MistakeKind::Limit, problem });
            }
            Ok(())
        })?;
        self.expect(')')?;
        let least = form.value(|tree| 1 + i64::from(self.scope.trees[tree].nonempty));
        if least < 1 {
            let problem = format!("the argument of a logarithm must stay at least 1, but this can be {least}");
            return Err(Mistake::invalid(self.since(start), problem));
        }
        Ok(form)
    }

    fn tree(&mut self) -> Result<usize, Mistake> {
        let start = self.here().start;
        let mut path = Vec::new();
        while path.is_empty() || self.eat('.') {
            let Token::Word(word) = self.peek() else { return self.fail("expected the name of a tree") };
            path.push(word.clone());
            self.next += 1;
        }
        let (at, name) = (self.since(start), path.join("."));
        let mut found = self.scope.under(&path);
        if found.is_empty() {
            found = self.scope.under(&path.iter().map(|part| part.to_lowercase()).collect_vec());
        }
        let sealed = self.scope.sealed.iter().find(|(other, _)| other.starts_with(&path) || path.starts_with(other));
        match (&found[..], sealed) {
            (&[tree], _) => Ok(tree),
            ([], Some((_, reason))) => Err(Mistake { at, kind: MistakeKind::Unsupported, problem: reason.clone() }),
            ([], None) => Err(Mistake::invalid(at, format!("`{name}` is not a tree here; {}", self.choices()))),
            _ => Err(Mistake::invalid(at, format!("`{name}` holds several trees; {}", self.choices()))),
        }
    }

    fn choices(&self) -> String {
        let way = if self.scope.outgoing { "come out" } else { "go in" };
        let names = (0..self.scope.trees.len()).map(|tree| format!("`{}`", self.scope.name(tree))).collect_vec();
        if names.is_empty() { format!("no trees {way}") } else { format!("the trees that {way}: {}", names.join(", ")) }
    }
}
