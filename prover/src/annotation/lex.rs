//! The tokens of an annotation. Symbols pasted from a typeset paper become their ASCII twins here.

use super::{Mistake, MistakeKind};
use crate::collections::CollectVec;
use crate::limits;
use crate::rational::Rational;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(Rational),
    Word(String),
    Symbol(char),
    End,
}

fn plain(c: char) -> char {
    match c {
        '·' | '×' | '⋅' | '∗' | '∙' => '*',
        '−' | '–' => '-',
        '∣' | '│' | '｜' => '|',
        '⁄' | '∕' => '/',
        '₂' => '2',
        '\u{feff}' | '\u{200b}' | '\u{2061}' | '\u{2062}' => ' ',
        c => c,
    }
}

fn vulgar_fraction(c: char) -> Option<Rational> {
    let known = [('½', 1, 2), ('⅓', 1, 3), ('⅔', 2, 3), ('¼', 1, 4), ('¾', 3, 4), ('⅛', 1, 8)];
    known.iter().find(|known| known.0 == c).map(|&(_, numerator, denominator)| Rational::new(numerator, denominator))
}

pub fn lex(text: &str) -> Result<Vec<(Token, Range<usize>)>, Mistake> {
    let chars: Vec<char> = text.chars().map(plain).collect_vec();
    let limit = |at, problem| Err(Mistake { at, kind: MistakeKind::Limit, problem });
    if chars.len() > limits::ANNOTATION_LENGTH {
        return limit(0..1, format!("a potential has at most {} characters; drop terms", limits::ANNOTATION_LENGTH));
    }
    let digit = |at: usize| chars.get(at).is_some_and(char::is_ascii_digit);
    let mut tokens: Vec<(Token, Range<usize>)> = Vec::new();
    let mut at = 0;
    while let Some(&c) = chars.get(at) {
        let start = at;
        let after = |wanted: fn(&Token) -> bool| tokens.last().is_some_and(|(token, _)| wanted(token));
        let in_path = after(|token| *token == Token::Symbol('.'));
        let continues_path = after(|token| matches!(token, Token::Word(_)));
        at += 1;
        let token = if c.is_whitespace() {
            continue;
        } else if let Some(fraction) = vulgar_fraction(c) {
            Token::Number(fraction)
        } else if c.is_alphabetic() || c == '_' || (in_path && c.is_ascii_digit()) {
            at += chars[at..].iter().take_while(|&&c| c.is_alphanumeric() || c == '_' || c == '#').count();
            let word: String = chars[start..at].iter().collect();
            Token::Word(word.trim_start_matches("r#").to_owned())
        } else if c.is_ascii_digit() || (c == '.' && digit(at) && !continues_path) {
            while digit(at) || (chars.get(at) == Some(&'.') && digit(at + 1)) {
                at += 1;
            }
            if chars.get(at) == Some(&',') && digit(at + 1) {
                let problem = "a comma in a number is ambiguous; write `1.5` or `3/2`, and `1500` for thousands";
                return Err(Mistake::invalid(start..at + 2, problem));
            }
            if (start..at).filter(|&at| digit(at)).count() > limits::DIGITS {
                return limit(start..at, format!("a number has at most {} digits; round it", limits::DIGITS));
            }
            let number = Rational::from_decimal(&chars[start..at].iter().collect::<String>());
            Token::Number(number.ok_or_else(|| Mistake::invalid(start..at, "this is not a number"))?)
        } else {
            Token::Symbol(c)
        };
        tokens.push((token, start..at));
    }
    tokens.push((Token::End, at..at + 1));
    Ok(tokens)
}
