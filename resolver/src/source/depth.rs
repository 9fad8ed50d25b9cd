//! One look over tokens before they are parsed, which guards against those that would overflow the stack.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

#[derive(PartialEq)]
pub enum Brackets {
    /// Brackets, or chains of operators, go too deep for the parser's and the analysis's recursion.
    TooDeep,
    /// Some stand around a `macro_rules!` fragment.
    Invisible,
    Written,
}

pub fn too_deep(tokens: TokenStream) -> bool {
    brackets(tokens) == Brackets::TooDeep
}

pub fn brackets(tokens: TokenStream) -> Brackets {
    use crate::limits::{BRACKETS, CHAIN};
    let (mut pending, mut found) = (vec![(tokens, 0)], Brackets::Written);
    while let Some((tokens, outer)) = pending.pop() {
        let (mut run, mut after_block) = (0, false);
        for token in tokens {
            run = match &token {
                TokenTree::Punct(punct) => match punct.as_char() {
                    ';' | ',' | '#' => 0,
                    // The parser recurses on each of these, where it loops over a binary operator.
                    '!' | '*' | '&' | '-' | '<' | '|' | '=' => run + 3,
                    _ => run + 1,
                },
                TokenTree::Ident(word) if after_block && word != "else" && word != "as" => 0,
                _ => run + 1,
            };
            if outer + run > BRACKETS * CHAIN {
                return Brackets::TooDeep;
            }
            after_block = false;
            if let TokenTree::Group(group) = token {
                match group.delimiter() {
                    Delimiter::Brace => after_block = true,
                    Delimiter::None => found = Brackets::Invisible,
                    _ => {}
                }
                pending.push((group.stream(), outer + run + CHAIN - 1));
            }
        }
    }
    found
}
