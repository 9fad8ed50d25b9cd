//! The guard against tokens that would overflow the stack.

use proc_macro2::{TokenStream, TokenTree};

/// Whether brackets, or chains of operators, go too deep for the parser's and the analysis's recursion.
pub fn too_deep(tokens: TokenStream) -> bool {
    use crate::limits::{BRACKETS, CHAIN};
    let mut pending = vec![(tokens, 0)];
    while let Some((tokens, outer)) = pending.pop() {
        let (mut run, mut after_block) = (0, false);
        for token in tokens {
            let new_statement =
                after_block && matches!(&token, TokenTree::Ident(word) if word != "else" && word != "as");
            after_block =
                matches!(&token, TokenTree::Group(group) if group.delimiter() == proc_macro2::Delimiter::Brace);
            run = match &token {
                TokenTree::Punct(punct) if matches!(punct.as_char(), ';' | ',' | '#') => 0,
                // The parser recurses on each of these, where it loops over a binary operator.
                TokenTree::Punct(punct) if matches!(punct.as_char(), '!' | '*' | '&' | '-' | '<' | '|' | '=') => {
                    run + 3
                }
                _ if new_statement => 0,
                _ => run + 1,
            };
            if outer + run > BRACKETS * CHAIN {
                return true;
            }
            if let TokenTree::Group(group) = token {
                pending.push((group.stream(), outer + run + CHAIN - 1));
            }
        }
    }
    false
}
