//! `macro_rules!`: matching a call against the rules, and writing out the first that fits.
//!
//! For hygiene, each name that a rule writes gets a *stamp*. Only variables and labels take notice of it.

use super::name;
use crate::collections::{CollectVec, Map, PushAll};
use proc_macro2::{Delimiter, Group, Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::discouraged::{AnyDelimiter, Speculative};
use syn::parse::{Parse, ParseStream, Parser};

pub(super) const STAMP: char = 'ǂ';

/// A text with its names as their macros spell them.
pub(super) fn unstamped(text: &str) -> String {
    let mut parts = text.split(STAMP);
    parts.next().into_iter().chain(parts.map(|part| part.trim_start_matches(|it: char| it.is_ascii_digit()))).collect()
}

/// The tokens with real brackets around each fragment that may assign or borrow, since printing drops the invisible ones.
pub(super) fn bracketed(tokens: TokenStream) -> TokenStream {
    let show = |token: TokenTree| {
        let TokenTree::Group(group) = token else { return token };
        let has_operator = || group.stream().into_iter().any(|it| is_punct(Some(&it), "=&*|"));
        let is_shown = group.delimiter() == Delimiter::None && has_operator();
        Group::new(if is_shown { Delimiter::Parenthesis } else { group.delimiter() }, bracketed(group.stream())).into()
    };
    tokens.into_iter().map(show).collect()
}

/// Words that syn takes for names, and that mean something in some places.
const CONTEXTUAL: [&str; 5] = ["macro_rules", "union", "raw", "safe", "gen"];

enum Piece {
    Token(TokenTree),
    Group(Group, Vec<Piece>),
    /// `$name`, with its fragment's kind in a matcher.
    Variable(Ident, String),
    /// `$( … ) separator operator`.
    Repetition(Vec<Piece>, Vec<TokenTree>, char),
}

#[derive(Clone)]
enum Bound {
    One(TokenStream),
    Many(Vec<Bindings>),
}

type Bindings = Map<String, Bound>;

fn is_punct(token: Option<&TokenTree>, among: &str) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if among.contains(punct.as_char()))
}

fn pieces(tokens: TokenStream, is_matcher: bool) -> Vec<Piece> {
    let (mut tokens, mut all) = (tokens.into_iter().peekable(), Vec::new());
    while let Some(token) = tokens.next() {
        let is_dollar = is_punct(Some(&token), "$");
        all.push(match (tokens.next_if(|_| is_dollar), token) {
            (Some(TokenTree::Ident(variable)), _) => {
                let kind = if is_matcher { tokens.nth(1) } else { None };
                Piece::Variable(
                    variable,
                    if let Some(TokenTree::Ident(kind)) = kind { name(&kind) } else { String::new() },
                )
            }
            (Some(TokenTree::Group(group)), _) => {
                let mut after =
                    std::iter::from_fn(|| tokens.next_if(|token| !is_punct(Some(token), "*+?"))).collect_vec();
                after.push_all(tokens.next());
                after.push_all(tokens.next_if(|token| after.len() == 1 && is_punct(Some(token), "*+")));
                let operator =
                    if let Some(TokenTree::Punct(operator)) = after.pop() { operator.as_char() } else { '*' };
                Piece::Repetition(pieces(group.stream(), is_matcher), after, operator)
            }
            (_, TokenTree::Group(group)) => Piece::Group(group.clone(), pieces(group.stream(), is_matcher)),
            (_, token) => Piece::Token(token),
        });
    }
    all
}

fn variables(pieces: &[Piece]) -> Vec<String> {
    let of_piece = |piece: &Piece| match piece {
        Piece::Token(_) => Vec::new(),
        Piece::Variable(variable, _) => vec![variable.to_string()],
        Piece::Group(_, inner) | Piece::Repetition(inner, ..) => variables(inner),
    };
    pieces.iter().flat_map(of_piece).collect_vec()
}

/// Whether a matcher has what may be a doc comment, which rustc skips there, and spells otherwise in a call.
fn has_doc(pieces: &[Piece]) -> bool {
    let is_inside =
        |piece: &Piece| matches!(piece, Piece::Group(_, inner) | Piece::Repetition(inner, ..) if has_doc(inner));
    matches!(pieces, [Piece::Token(doc), _, Piece::Token(TokenTree::Literal(_))] if doc.to_string() == "doc")
        || pieces.iter().any(is_inside)
}

/// One token as rustc counts them: `=>` and `'a` are one each.
fn token_tree(input: ParseStream) -> syn::Result<TokenStream> {
    const OPERATORS: &str = ":: -> <- => == != <= >= && || += -= *= /= %= ^= &= |= << >> <<= >>= .. ... ..=";
    let mut tokens = vec![input.parse::<TokenTree>()?];
    while let Some(TokenTree::Punct(last)) =
        tokens.last().filter(|last| matches!(last, TokenTree::Punct(p) if p.spacing() == Spacing::Joint))
    {
        let longer: String =
            tokens.iter().chain(&input.fork().parse::<TokenTree>().ok()).map(ToString::to_string).collect();
        if last.as_char() != '\'' && !OPERATORS.split(' ').any(|operator| operator == longer) {
            break;
        }
        tokens.push(input.parse()?);
    }
    Ok(tokens.into_iter().collect())
}

fn may_follow_visibility(input: ParseStream) -> bool {
    let next = token_tree(&input.fork()).into_iter().flatten().map(|token| token.to_string()).collect::<String>();
    [",", "!", "*", "&", "&&", "?", "<", "<<", "::"].contains(&&*next)
}

fn fragment(kind: &str, input: ParseStream) -> syn::Result<TokenStream> {
    fn parsed<T: Parse + ToTokens>(input: ParseStream) -> syn::Result<TokenStream> {
        input.parse::<T>().map(T::into_token_stream)
    }
    let is_called = |input: ParseStream| {
        let ahead = input.fork();
        ahead.parse::<syn::Path>().is_ok() && (ahead.peek(syn::token::Paren) || ahead.peek(syn::Token![::]))
    };
    let sealed = |tokens| TokenTree::from(Group::new(Delimiter::None, tokens)).into();
    match kind {
        "tt" => token_tree(input),
        "ident" => match input.parse()? {
            TokenTree::Ident(ident) if ident != "_" => Ok(ident.into_token_stream()),
            _ => Err(input.error("no name")),
        },
        "lifetime" => parsed::<syn::Lifetime>(input),
        // rustc takes more after these than syn does.
        "literal" if input.peek(syn::Token![-]) && !input.peek2(syn::LitInt) && !input.peek2(syn::LitFloat) => {
            Err(input.error(UNKNOWN))
        }
        "path" if is_called(input) => Err(input.error(UNKNOWN)),
        "literal" => parsed::<syn::Lit>(input).map(sealed),
        "expr" | "expr_2021" if input.peek(syn::Token![let]) => Err(input.error("no expression")),
        // These depend on the edition.
        "expr" | "expr_2021" if input.peek(syn::Token![_]) || input.peek(syn::Token![const]) => {
            Err(input.error(UNKNOWN))
        }
        "expr" | "expr_2021" => parsed::<syn::Expr>(input).map(sealed),
        "ty" => parsed::<syn::Type>(input).map(sealed),
        "path" => parsed::<syn::Path>(input),
        "block" => parsed::<syn::Block>(input).map(sealed),
        "item" => parsed::<syn::Item>(input),
        "meta" => parsed::<syn::Meta>(input),
        // An empty one is taken only before a comma, a name or a type.
        "vis" => match input.fork().parse::<TokenTree>() {
            Ok(TokenTree::Punct(next)) if next.as_char() != '\'' && !may_follow_visibility(input) => {
                Err(input.error("no visibility"))
            }
            Ok(TokenTree::Group(next)) if next.delimiter() == Delimiter::Brace => Err(input.error("no visibility")),
            Ok(TokenTree::Literal(_)) | Err(_) => Err(input.error("no visibility")),
            Ok(_) => parsed::<syn::Visibility>(input),
        },
        "pat" => syn::Pat::parse_multi_with_leading_vert(input).map(|pattern| quote::quote!((#pattern))),
        "pat_param" => syn::Pat::parse_single(input).map(ToTokens::into_token_stream),
        _ => Err(input.error(UNKNOWN)),
    }
}

/// The error for a rule that may or may not match, after which no other may be tried.
const UNKNOWN: &str = "a fragment that is not understood";

/// Passes these tokens, which must end where one of the input's does: `<` is no part of `<=`.
fn literally(expected: &[TokenTree], input: ParseStream) -> syn::Result<()> {
    let spelling = |tokens: TokenStream| -> Vec<String> {
        tokens.into_iter().map(|token| unstamped(&token.to_string())).collect_vec()
    };
    let compare = |wanted: ParseStream| {
        while !wanted.is_empty() {
            let (expected, found) = (token_tree(wanted)?, token_tree(input)?);
            let is_group = found.clone().into_iter().any(|token| matches!(token, TokenTree::Group(_)));
            let (expected, found) = (spelling(expected).concat(), spelling(found).concat());
            if is_group || expected != found {
                // A stamp takes the `r#` from a name.
                let is_alike = expected.trim_start_matches("r#") == found.trim_start_matches("r#");
                return Err(input.error(if is_alike { UNKNOWN } else { "another token" }));
            }
        }
        Ok(())
    };
    compare.parse2(expected.iter().cloned().collect())
}

fn matches(pieces: &[Piece], input: ParseStream, bindings: &mut Bindings) -> syn::Result<()> {
    for run in pieces.chunk_by(|a, b| matches!((a, b), (Piece::Token(_), Piece::Token(_)))) {
        match &run[0] {
            Piece::Token(_) => {
                let token = |piece: &Piece| if let Piece::Token(token) = piece { Some(token.clone()) } else { None };
                literally(&run.iter().filter_map(token).collect_vec(), input)?;
            }
            Piece::Variable(variable, kind) => {
                bindings.insert(variable.to_string(), Bound::One(fragment(kind, input)?))
            }
            Piece::Group(group, inner) => match input.parse_any_delimiter()? {
                (delimiter, _, content) if delimiter == group.delimiter() => {
                    let tokens: TokenStream = content.parse()?;
                    (|content: ParseStream| matches(inner, content, bindings)).parse2(tokens)?;
                }
                _ => return Err(input.error("other brackets")),
            },
            Piece::Repetition(inner, separator, operator) => {
                let mut rounds = Vec::new();
                while !input.is_empty() && (*operator != '?' || rounds.is_empty()) {
                    let (ahead, mut round) = (input.fork(), Bindings::default());
                    let separated = literally(if rounds.is_empty() { &[] } else { separator }, &ahead);
                    match separated.and_then(|()| matches(inner, &ahead, &mut round)) {
                        Err(error) if error.to_string().contains(UNKNOWN) => return Err(error),
                        Ok(()) if ahead.cursor() != input.cursor() => input.advance_to(&ahead),
                        _ => break,
                    }
                    rounds.push(round);
                }
                if *operator == '+' && rounds.is_empty() {
                    return Err(input.error("no repetition"));
                }
                variables(inner)
                    .into_iter()
                    .for_each(|variable| bindings.insert(variable, Bound::Many(rounds.clone())));
            }
        }
    }
    Ok(())
}

fn write(pieces: &[Piece], bindings: &Bindings, stamp: Option<usize>, out: &mut Vec<TokenTree>) -> Option<()> {
    for piece in pieces {
        match piece {
            Piece::Token(TokenTree::Ident(ident)) => {
                let is_name = syn::parse2::<Ident>(ident.to_token_stream()).is_ok()
                    && !CONTEXTUAL.iter().any(|word| ident == word);
                let stamped =
                    |stamp| Ident::new(&format!("{}{STAMP}{stamp}", super::stamped_name(ident)), ident.span());
                out.push(stamp.filter(|_| is_name).map_or_else(|| ident.clone(), stamped).into());
            }
            Piece::Token(token) => out.push(token.clone()),
            Piece::Variable(variable, _) => match bindings.get(&variable.to_string()) {
                Some(Bound::One(tokens)) => out.push_all(tokens.clone()),
                None if variable == "crate" => out.push(variable.clone().into()),
                _ => return None,
            },
            Piece::Group(group, inner) => {
                let (is_attribute, mut content) = (is_punct(out.last(), "#"), Vec::new());
                write(inner, bindings, stamp.filter(|_| !is_attribute), &mut content)?;
                let mut written = Group::new(group.delimiter(), content.into_iter().collect());
                written.set_span(group.span());
                out.push(written.into());
            }
            Piece::Repetition(inner, separator, _) => {
                let repeated = |variable: String| match bindings.get(&variable)? {
                    Bound::Many(rounds) => Some((variable, rounds)),
                    Bound::One(_) => None,
                };
                let repeated = variables(inner).into_iter().filter_map(repeated).collect_vec();
                for round in 0..repeated.first()?.1.len() {
                    let mut narrowed = bindings.clone();
                    for (variable, rounds) in &repeated {
                        narrowed.insert(variable.clone(), rounds.get(round)?.get(variable)?.clone());
                    }
                    out.push_all(separator.iter().filter(|_| round > 0).cloned());
                    write(inner, &narrowed, stamp, out)?;
                }
            }
        }
    }
    Some(())
}

/// `rules` are the tokens of the macro's definition.
///
/// rustc remembers the kind of a fragment that one macro hands to another, and tokens do not. So a call that a rule
/// wrote must fit just one rule.
pub(super) fn expand(rules: TokenStream, call: &syn::Macro, stamp: usize) -> Option<TokenStream> {
    let is_sealed = |token| matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::None);
    let may_have_fragments =
        call.to_token_stream().to_string().contains(STAMP) || call.tokens.clone().into_iter().any(is_sealed);
    let body = |token| if let TokenTree::Group(group) = token { Some(group.stream()) } else { None };
    let mut chosen = None;
    for rule in rules.into_iter().filter_map(body).collect_vec().chunks_exact(2) {
        let (matcher, mut bindings) = (pieces(rule[0].clone(), true), Bindings::default());
        (!has_doc(&matcher)).then_some(())?;
        match (|input: ParseStream| matches(&matcher, input, &mut bindings)).parse2(call.tokens.clone()) {
            Ok(()) if chosen.is_some() => return None,
            Ok(()) => chosen = Some((rule[1].clone(), bindings)),
            Err(error) if error.to_string().contains(UNKNOWN) => return None,
            Err(_) => {}
        }
        if chosen.is_some() && !may_have_fragments {
            break;
        }
    }
    let ((template, bindings), mut out) = (chosen?, Vec::new());
    write(&pieces(template, false), &bindings, Some(stamp), &mut out).map(|()| out.into_iter().collect())
}
