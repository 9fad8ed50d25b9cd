//! A site is a piece of syntax to point at. A refusal is why a stage could not go on, and where.

use super::lexer::{Lexer, Token};
use super::walk::Node;
use super::{Def, Home, Syntax, address};
use crate::limits::Limit;
use quote::ToTokens;
use std::fmt::Display;
use std::path::Path;

#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub syntax: &'a dyn ToTokens,
    pub within: Def<'a>,
}

#[derive(Clone)]
pub struct Refusal<'a> {
    pub site: Site<'a>,
    pub problem: Problem,
}

#[derive(Clone)]
pub enum Problem {
    Unsupported(String),
    /// The code does not type-check. If that is its own fault, rustc will say why.
    IllTyped(String),
    Limit(Limit),
    /// The summary of the function with this path is needed first.
    Needs(Box<syn::Path>),
}

pub fn unsupported(at: &dyn ToTokens, problem: impl Display) -> syn::Error {
    syn::Error::new_spanned(at, format!("not supported: {problem}"))
}

impl<'a> Site<'a> {
    /// The name of a definition.
    pub fn of(def: Def<'a>) -> Self {
        Self { syntax: def.ident(), within: def }
    }

    pub fn is_own(self) -> bool {
        self.within.home() == Home::Own
    }

    pub fn unsupported(self, problem: impl Display) -> Refusal<'a> {
        Refusal { site: self, problem: Problem::Unsupported(problem.to_string()) }
    }

    pub fn ill_typed(self, problem: impl Display) -> Refusal<'a> {
        Refusal { site: self, problem: Problem::IllTyped(problem.to_string()) }
    }

    pub fn limit(self, limit: Limit) -> Refusal<'a> {
        Refusal { site: self, problem: Problem::Limit(limit) }
    }

    /// The file, the number and the text of its line. Parsed text has no spans, so its tokens are searched for.
    pub fn line(self) -> Option<(&'a Path, usize, &'a str)> {
        let (def, (file, stub)) = self.within.ancestors().find_map(|def| Some((def, def.0.text?)))?;
        let printed = self.syntax.to_token_stream().to_string();
        let mut twins = Twins { printed: &printed, address: address(self.syntax), before: 0, passed: false };
        match def.syntax() {
            Syntax::Item(item) => twins.visit(Node::Item(item)),
            Syntax::Member(item) => twins.visit(Node::Member(item)),
            _ => {}
        }
        let starts_here = |mut text: Lexer| {
            let mut sought = Lexer::new(&printed, 0..printed.len());
            while sought.token != Token::End && sought.word() == text.word() {
                sought.advance();
                text.advance();
            }
            sought.token == Token::End
        };
        let all = std::iter::successors(Some(Lexer::new(&file.text, stub.range.clone())), |at| Some(at.next()));
        let found = all.take_while(|at| at.token != Token::End).filter(|at| starts_here(at.clone()));
        let found = found.take(if twins.passed { twins.before + 1 } else { 1 }).last();
        let number = file.text[..found.map_or(stub.range.start, |at| at.start)].matches('\n').count();
        Some((&file.path, number + 1, file.text.lines().nth(number)?.trim()))
    }
}

/// Counts the expressions before a site that are spelt like it.
struct Twins<'t> {
    printed: &'t str,
    address: usize,
    before: usize,
    passed: bool,
}

impl Twins<'_> {
    fn visit(&mut self, node: Node) {
        if let Node::Expr(expr) = node {
            self.passed |= address(expr) == self.address;
            self.before += usize::from(!self.passed && expr.to_token_stream().to_string() == self.printed);
        }
        if !self.passed {
            node.parts(&mut |part| self.visit(part));
        }
    }
}
