//! A file's outline: the kind, name and extent of each item.
//!
//! Cargo builds macros unoptimised, where syn parses about 15,000 lines a second, and rustc's tokens do not outlive
//! one macro call. So a file is outlined once for each process, and an item is parsed when its name comes up.

use super::lexer::{Lexer, Token};
use super::vocabulary::Vocabulary;
use crate::collections::CollectVec;
use crate::limits;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Module,
    /// A block that holds items.
    Block,
    /// What surrounds an item whose crate cannot be read.
    Unseen,
    Struct,
    Enum,
    Union,
    Variant,
    Trait,
    Impl,
    Function,
    Alias,
    Const,
    Static,
    Use,
    /// A `macro_rules!`.
    Rules,
    /// A macro's call, or anything else that may define names unseen.
    Invocation,
}

pub struct File {
    pub path: PathBuf,
    pub text: String,
    /// The text before it was made plain, unless it is all ASCII. rustc counts columns in this one.
    written: Option<String>,
    pub root: Stub,
    /// Where each line starts.
    lines: OnceLock<Vec<usize>>,
    forbidden: OnceLock<Vec<String>>,
}

pub struct Stub {
    pub kind: Kind,
    /// An impl has the last name in its trait's path, if any. A macro's call has the macro's.
    pub name: String,
    /// For an impl of no trait and without a `where`, the last name in its type's path.
    pub subject: Option<String>,
    pub range: Range<usize>,
    /// Up to the members of a module, trait or impl, and with their inner attributes.
    pub header: Range<usize>,
    pub members: Vec<Stub>,
    pub vocabulary: Vocabulary,
    pub has_inner_impl: OnceLock<bool>,
}

/// The lints that a text may forbid somewhere.
pub fn forbidden(text: &str) -> Vec<String> {
    let lists =
        text.split("forbid").skip(1).filter_map(|after| after.trim_start().strip_prefix('(')?.split(')').next());
    lists.flat_map(|list| list.split(',')).map(|lint| lint.split_whitespace().collect()).collect_vec()
}

impl File {
    pub fn new(path: PathBuf, text: &str) -> Self {
        let mut text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        if text.starts_with("#!") && Lexer::new(&text, 0..text.len()).attribute().is_none() {
            text.replace_range(..2, "//");
        }
        let written = (!text.is_ascii()).then(|| text.clone());
        super::lexer::make_plain(&mut text);
        let (range, mut lexer) = (0..text.len(), Lexer::new(&text, 0..text.len()));
        let (header, members) = members(&mut lexer, 0, 0);
        let root = Stub {
            kind: Kind::Module,
            name: String::new(),
            subject: None,
            range,
            header: 0..header,
            members,
            vocabulary: Vocabulary::default(),
            has_inner_impl: OnceLock::new(),
        };
        Self { path, text, written, root, lines: OnceLock::new(), forbidden: OnceLock::new() }
    }

    pub fn forbidden(&self) -> &[String] {
        self.forbidden.get_or_init(|| forbidden(&self.text))
    }

    /// The offset of a position whose line and column count from 1.
    pub fn offset(&self, line: usize, column: usize) -> Option<usize> {
        let starts = || [0].into_iter().chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect_vec();
        let start = *self.lines.get_or_init(starts).get(line.checked_sub(1)?)?;
        Some(start + self.written.as_ref().unwrap_or(&self.text)[start..].char_indices().nth(column.checked_sub(1)?)?.0)
    }
}

/// Where the inner attributes end, or else `header`, and the items after them.
fn members(lexer: &mut Lexer, mut header: usize, depth: usize) -> (usize, Vec<Stub>) {
    while lexer.clone().attribute() == Some(true) {
        header = (0..3).map(|_| lexer.skip()).last().unwrap_or(header);
    }
    let mut members = Vec::new();
    while !matches!(lexer.token, Token::Close | Token::End) {
        members.push(item(lexer, depth));
    }
    (header, members)
}

/// Passes what comes before an item's name.
fn keyword(lexer: &mut Lexer) -> Kind {
    while lexer.attribute().is_some() {}
    loop {
        let next = lexer.next();
        let qualifies = next.token == Token::Word || next.token == Token::Literal;
        let kind = match lexer.word() {
            _ if lexer.token == Token::Literal => None,
            word if !lexer.is(word) => return Kind::Invocation,
            "pub" if next.token == Token::Open(b'(') => {
                lexer.advance();
                None
            }
            "pub" => None,
            "extern" if next.is("crate") => Some(Kind::Use),
            "const" if ["fn", "unsafe", "async", "extern"].iter().any(|word| next.is(word)) => None,
            "default" | "unsafe" | "safe" | "async" | "auto" | "extern" if qualifies => None,
            "macro_rules" if next.token == Token::Punct(b'!') && next.next().token == Token::Word => {
                lexer.advance();
                Some(Kind::Rules)
            }
            "union" if qualifies => Some(Kind::Union),
            "mod" => Some(Kind::Module),
            "struct" => Some(Kind::Struct),
            "enum" => Some(Kind::Enum),
            "trait" => Some(Kind::Trait),
            "impl" => Some(Kind::Impl),
            "fn" => Some(Kind::Function),
            "type" => Some(Kind::Alias),
            "const" => Some(Kind::Const),
            "static" => Some(Kind::Static),
            "use" => Some(Kind::Use),
            _ => return Kind::Invocation,
        };
        lexer.skip();
        if let Some(kind) = kind {
            if lexer.is("mut") {
                lexer.advance();
            }
            return kind;
        }
    }
}

fn item(lexer: &mut Lexer, depth: usize) -> Stub {
    let (start, kind) = (lexer.start, keyword(lexer));
    let mut name = if matches!(kind, Kind::Impl | Kind::Use) { "" } else { lexer.word() };
    let ends_in_braces = !matches!(kind, Kind::Use | Kind::Const | Kind::Static | Kind::Alias);
    let (mut angles, mut previous, mut last_word) = (0, Token::End, "");
    let (mut header, mut inside, mut in_bounds) = (None, Vec::new(), false);
    let end = loop {
        match lexer.token {
            Token::Close | Token::End => break lexer.start,
            Token::Punct(b';') => break lexer.skip(),
            Token::Open(b'{') if ends_in_braces && angles == 0 => {
                if matches!(kind, Kind::Module | Kind::Trait | Kind::Impl) && depth < limits::BRACKETS {
                    let brace = lexer.end;
                    lexer.advance();
                    let (attributes, found) = members(lexer, brace, depth + 1);
                    (header, inside) = (Some(attributes), found);
                }
                break lexer.skip();
            }
            Token::Punct(b'<') => angles += 1,
            Token::Punct(b'>') if previous != Token::Punct(b'-') => angles -= 1,
            Token::Punct(b'!') if kind == Kind::Invocation => name = last_word,
            Token::Word if angles == 0 => {
                in_bounds |= lexer.is("where") || lexer.is("dyn");
                if kind == Kind::Impl && name.is_empty() && lexer.is("for") && !last_word.is_empty() && !in_bounds {
                    name = last_word;
                }
                last_word = lexer.word();
            }
            _ => {}
        }
        previous = lexer.token;
        lexer.skip();
    };
    let subject = (kind == Kind::Impl && name.is_empty() && !in_bounds).then(|| last_word.to_owned());
    Stub {
        kind,
        name: name.to_owned(),
        subject,
        range: start..end,
        header: start..header.unwrap_or(end),
        members: inside,
        vocabulary: Vocabulary::default(),
        has_inner_impl: OnceLock::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::File;

    #[test]
    fn columns_count_the_characters_as_written() {
        let file = File::new("lib.rs".into(), "\n\u{200e}\u{200e}struct \u{212a}; fn f() {}");
        assert_eq!(&file.text[file.offset(2, 13).unwrap()..], "fn f() {}");
    }
}
