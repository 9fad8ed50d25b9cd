//! What the tokens around a word say of its use, where a body has no types.

use crate::source::is_name;
use std::ops::RangeInclusive;

/// The macros of `std` that move their arguments, or borrow them with `&`. The last two may change their first.
const READERS: [&str; 11] =
    ["vec", "format", "print", "println", "eprint", "eprintln", "panic", "assert_eq", "assert_ne", "write", "writeln"];

/// The position of the bracket that a token stands in.
pub fn opening(tokens: &[&str], at: usize) -> Option<usize> {
    let mut depth = 0;
    tokens[..at].iter().rposition(|token| {
        depth += i32::from(matches!(*token, ")" | "]" | "}")) - i32::from(matches!(*token, "(" | "[" | "{"));
        depth < 0
    })
}

/// Whether the token stands as a field does in `Name { field: … }` or `Name { field }`.
pub fn is_in_braces(tokens: &[&str], at: usize) -> bool {
    let is_number = tokens[at].starts_with(|it: char| it.is_ascii_digit());
    matches!(tokens[at - 1], "{" | "," | "]" | "ref" | "mut")
        && tokens.get(at + 1).is_some_and(|&next| next == ":" || (!is_number && matches!(next, "," | "}")))
        && opening(tokens, at).is_some_and(|open| tokens[open] == "{")
}

/// Whether a place is one whole argument of a method, or of a macro that cannot change it.
pub fn is_handed_over(tokens: &[&str], place: RangeInclusive<usize>, is_standard: &dyn Fn(&str) -> bool) -> bool {
    let (start, Some(open)) = (*place.start(), opening(tokens, *place.start())) else { return false };
    let is_whole = is_name(tokens[start])
        && (start == open + 1 || tokens[start - 1] == ",")
        && matches!(tokens.get(place.end() + 1), Some(&("," | ")" | "]")));
    let reads =
        |name: &str| READERS.contains(&name) && (start > open + 1 || !name.starts_with("write")) && is_standard(name);
    match tokens[..=open] {
        [.., before, ".", method, "("] => is_whole && before != "." && is_name(method),
        [.., before, name, "!", _] => is_whole && before != ":" && reads(name),
        _ => false,
    }
}

/// Whether the token surely stands in a type: that of a `let`, or the first argument after a `::<`.
pub fn is_in_type(tokens: &[&str], at: usize) -> bool {
    let start = tokens[..at].iter().rposition(|token| matches!(*token, "=" | ";" | "{" | "}" | "[" | "]"));
    let statement = &tokens[start.map_or(0, |start| start + 1)..=at];
    let is_colon = |it: &[&str]| it[1] == ":" && it[0] != ":" && it[2] != ":";
    tokens[..at].ends_with(&[":", ":", "<"]) || (statement[0] == "let" && statement.windows(3).any(is_colon))
}

/// What follows the generic arguments that these tokens start with, unless an arrow or a block among them hides their end.
pub fn past_arguments<'t, 'a>(tokens: &'t [&'a str]) -> Option<&'t [&'a str]> {
    let mut depth = 0;
    let end = tokens.iter().take_while(|token| !matches!(**token, "-" | "{" | "[" | "!")).position(|token| {
        depth += i32::from(*token == "<") - i32::from(*token == ">");
        depth == 0
    });
    Some(&tokens[end? + 1..])
}

pub fn body<'t, 'a>(tokens: &'t [&'a str]) -> &'t [&'a str] {
    &tokens[tokens.iter().position(|token| *token == "{").unwrap_or(tokens.len())..]
}
