//! Splits source text into words, punctuation and brackets, which is enough to tell where each item ends.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Token {
    Word,
    Literal,
    Open(u8),
    Close,
    Punct(u8),
    End,
}

#[derive(Clone)]
pub struct Lexer<'t> {
    text: &'t str,
    pub token: Token,
    pub start: usize,
    pub end: usize,
}

#[inline(always)]
pub fn is_word_byte(byte: u8) -> bool {
    matches!(byte, b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | 0x80..)
}

/// The words of the text that are outside attributes.
pub fn words(text: &str) -> Vec<&str> {
    let (mut lexer, mut words) = (Lexer::new(text, 0..text.len()), Vec::new());
    loop {
        let token = lexer.token;
        match token {
            Token::End => return words,
            Token::Punct(b'#') if lexer.attribute().is_some() => continue,
            Token::Word => words.push(lexer.word()),
            _ => {}
        }
        lexer.advance();
    }
}

/// The spaces that rustc knows beyond ASCII.
const SPACES: [char; 5] = ['\u{85}', '\u{200e}', '\u{200f}', '\u{2028}', '\u{2029}'];
/// The one letter beyond ASCII that rustc takes for a letter of ASCII.
const KELVIN: char = '\u{212a}';

/// Puts ASCII for each of those outside literals and comments, and keeps every token's offset.
pub fn make_plain(text: &mut String) {
    let mut from = if text.contains(|it| it == KELVIN || SPACES.contains(&it)) { 0 } else { text.len() };
    while from < text.len() {
        let Lexer { start, end, .. } = Lexer::new(text, from..text.len());
        // This is a word, a lifetime's name or a literal's suffix, with any spaces that were taken for letters.
        let tail = end - text[start..end].bytes().rev().take_while(|&byte| is_word_byte(byte)).count();
        let (mut plain, has_space) = (text[tail..end].to_owned(), text[tail..end].contains(SPACES));
        for space in SPACES {
            plain = plain.replace(space, &" ".repeat(space.len_utf8()));
        }
        if !has_space {
            plain = plain.replace(KELVIN, "K");
            plain += &" ".repeat(end - tail - plain.len());
        }
        text.replace_range(tail..end, &plain);
        from = if has_space { start } else { end };
    }
}

/// Whether the text has a token that editions before 2021 would split otherwise.
pub fn has_new_tokens(text: &str) -> bool {
    let may_have_one = ["cr\"", "cr#", "'r#"].iter().any(|start| text.contains(start));
    let mut lexer = Lexer::new(text, 0..text.len());
    while may_have_one && lexer.token != Token::End {
        if lexer.token == Token::Literal && (lexer.word().starts_with("cr") || lexer.word().starts_with("'r#")) {
            return true;
        }
        lexer.advance();
    }
    false
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str, range: Range<usize>) -> Self {
        let mut lexer = Self { text: &text[..range.end], token: Token::End, start: range.start, end: range.start };
        lexer.advance();
        lexer
    }

    /// The current token's text, without the `r#` of a raw name.
    pub fn word(&self) -> &'t str {
        let word = &self.text[self.start..self.end];
        if let [b'r', b'#', ..] = word.as_bytes() { &word[2..] } else { word }
    }

    pub fn is(&self, keyword: &str) -> bool {
        matches!(self.token, Token::Word) && &self.text[self.start..self.end] == keyword
    }

    pub fn next(&self) -> Self {
        let mut next = self.clone();
        next.advance();
        next
    }

    /// Passes an attribute, if one is here, and says whether it is an inner one.
    pub fn attribute(&mut self) -> Option<bool> {
        if !matches!(self.token, Token::Punct(b'#')) {
            return None;
        }
        let mut after = self.next();
        let inner = after.token == Token::Punct(b'!');
        if inner {
            after.advance();
        }
        (after.token == Token::Open(b'[')).then(|| {
            after.skip();
            *self = after;
            inner
        })
    }

    /// Passes a token, or a whole group if one opens here. Returns where that ends.
    pub fn skip(&mut self) -> usize {
        let mut depth = 0;
        loop {
            match self.token {
                Token::Open(_) => depth += 1,
                Token::Close => depth -= 1,
                Token::End => depth = 0,
                _ => {}
            }
            let end = self.end;
            self.advance();
            if depth <= 0 {
                return end;
            }
        }
    }

    pub fn advance(&mut self) {
        let (bytes, mut at) = (self.text.as_bytes(), self.end);
        let length = bytes.len();
        (self.token, self.end) = loop {
            self.start = at;
            if at >= length {
                break (Token::End, length);
            }
            match bytes[at] {
                b' ' | b'\t'..=b'\r' => at += 1,
                b'/' if self.byte(at + 1) == b'/' => at = self.after(at, "\n"),
                b'/' if self.byte(at + 1) == b'*' => at = self.after_comment(at),
                byte @ (b'(' | b'[' | b'{') => break (Token::Open(byte), at + 1),
                b')' | b']' | b'}' => break (Token::Close, at + 1),
                b'"' => break self.literal(self.after_quote(at + 1, b'"')),
                b'\'' => break self.character(at),
                byte if is_word_byte(byte) => break self.word_or_raw_string(at),
                byte => break (Token::Punct(byte), at + 1),
            }
        };
    }

    fn byte(&self, at: usize) -> u8 {
        if at < self.text.len() { self.text.as_bytes()[at] } else { 0 }
    }

    fn after(&self, from: usize, closer: &str) -> usize {
        self.text[from..].find(closer).map_or(self.text.len(), |at| from + at + closer.len())
    }

    fn after_comment(&self, mut at: usize) -> usize {
        let mut depth = 0;
        while at < self.text.len() {
            match [self.byte(at), self.byte(at + 1)] {
                [b'/', b'*'] => (depth, at) = (depth + 1, at + 2),
                [b'*', b'/'] if depth == 1 => return at + 2,
                [b'*', b'/'] => (depth, at) = (depth - 1, at + 2),
                _ => at += 1,
            }
        }
        self.text.len()
    }

    fn after_quote(&self, mut at: usize, quote: u8) -> usize {
        while at < self.text.len() && self.byte(at) != quote {
            at += if self.byte(at) == b'\\' { 2 } else { 1 };
        }
        self.text.len().min(at + 1)
    }

    fn after_word(&self, mut at: usize) -> usize {
        let bytes = self.text.as_bytes();
        let length = bytes.len();
        while at < length && is_word_byte(bytes[at]) {
            at += 1;
        }
        at
    }

    /// A character, or else a lifetime.
    fn character(&self, at: usize) -> (Token, usize) {
        let width = self.text[at + 1..].chars().next().map_or(0, char::len_utf8);
        if self.byte(at + 1) == b'\\' || self.byte(at + 1 + width) == b'\'' {
            self.literal(self.after_quote(at + 1, b'\''))
        } else {
            self.literal(at + if self.text[at + 1..].starts_with("r#") { 3 } else { 1 })
        }
    }

    /// A word that touches a literal's end is its suffix, and starts no raw string.
    fn literal(&self, end: usize) -> (Token, usize) {
        let is_number = self.byte(end).is_ascii_digit();
        (Token::Literal, if is_number { end } else { self.after_word(end) })
    }

    fn word_or_raw_string(&self, start: usize) -> (Token, usize) {
        let end = self.after_word(start);
        if !matches!(self.byte(end), b'"' | b'#') || !["r", "br", "cr"].contains(&&self.text[start..end]) {
            return (Token::Word, end);
        }
        let hashes = self.text[end..].bytes().take_while(|&byte| byte == b'#').count();
        match self.byte(end + hashes) {
            b'"' => self.literal(self.after(end + hashes + 1, &format!("\"{}", "#".repeat(hashes)))),
            _ => (Token::Word, self.after_word(end + hashes)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Lexer, Token, make_plain};
    use proc_macro2::{Spacing, TokenStream, TokenTree};

    const PIECES: [&str; 24] = [
        "r", "b", "c", "x", "1", "#", "\"", "\"", "\\", "'", "'", " ", "\n", "/* ", " */", "// ", ".", "(x)", "\"x\"",
        "r\"", "r#\"", "\"#", "'x'", "é",
    ];

    /// Doc comments, and where `proc_macro2` reads a literal after a lifetime's quote.
    const QUIRKS: [&str; 10] = ["///", "'r\"", "'r#\"", "'r##", "'b\"", "'b'", "'br", "'c\"", "'cr", "'r#'"];

    /// The number of groups, and the names that are no lifetimes.
    fn outline(tokens: TokenStream, found: &mut (usize, Vec<String>)) {
        let mut is_lifetime = false;
        for token in tokens {
            match &token {
                TokenTree::Group(group) => {
                    found.0 += 1;
                    outline(group.stream(), found);
                }
                TokenTree::Ident(name) if !is_lifetime => found.1.push(name.to_string().replace("r#", "")),
                _ => {}
            }
            is_lifetime =
                matches!(&token, TokenTree::Punct(it) if it.as_char() == '\'' && it.spacing() == Spacing::Joint);
        }
    }

    #[test]
    fn spaces_and_letters_beyond_ascii_are_made_plain_outside_literals() {
        let mut text = "a\u{200e}r\"\u{85}\\\"\u{85}\u{212a}b\u{85}c '\u{85}' &'a\u{2028}é // \u{212a}".to_owned();
        make_plain(&mut text);
        assert_eq!(text, "a   r\"\u{85}\\\"  Kb    c '\u{85}' &'a   é // \u{212a}");
    }

    #[test]
    fn no_name_or_group_is_taken_for_a_literal_or_a_comment() {
        let (mut state, mut valid) = (1u64, 0);
        for _ in 0..200_000 {
            let mut piece = || {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
                PIECES[(state >> 33) as usize % PIECES.len()]
            };
            let text: String = (0..7).map(|_| piece()).collect();
            let Some(tokens) = text.parse().ok().filter(|_| !QUIRKS.iter().any(|it| text.contains(it))) else {
                continue;
            };
            let (mut wanted, mut found, mut lexer) =
                ((0, Vec::new()), (0, Vec::new()), Lexer::new(&text, 0..text.len()));
            outline(tokens, &mut wanted);
            while lexer.token != Token::End {
                found.0 += usize::from(lexer.token == Token::Close);
                found.1.extend((lexer.token == Token::Word).then(|| lexer.word()));
                lexer.advance();
            }
            let mut words = found.1.iter();
            assert!(found.0 == wanted.0 && wanted.1.iter().all(|name| words.any(|word| word == name)), "{text}");
            valid += 1;
        }
        assert!(valid > 10_000, "{valid}");
    }
}
