//! The attribute where nothing is proved: with no solver, and in an editor. It needs no other crate.

use proc_macro::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};

const NAME: &str = "amortised";

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

/// The item, with a stated bound in its documentation. The marks inside it expand on their own.
pub fn attribute(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut tokens = Vec::from_iter(with_paths(item));
    if let Some(text) = documentation(&Vec::from_iter(arguments)) {
        let end = 2 * tokens.chunks(2).take_while(|pair| is(&pair[0], "#")).count();
        let added: TokenStream = format!("#[doc = \"\"] #[doc = {text:?}]").parse().unwrap_or_default();
        tokens.splice(end..end, added);
    }
    tokens.into_iter().collect()
}

fn documentation(arguments: &[TokenTree]) -> Option<String> {
    let value = |name: &str| {
        let literal = arguments.windows(3).find(|it| is(&it[0], name) && is(&it[1], "="))?[2].to_string();
        let text = literal.get(literal.find('"')? + 1..literal.rfind('"')?)?.replace("\\\n", "");
        Some(Vec::from_iter(text.split_whitespace()).join(" "))
    };
    let pot = value("pot").filter(|pot| pot != "?")?;
    let rest = value("result").map(|result| format!(", less the {result} that is handed back")).unwrap_or_default();
    Some(format!(" **Stated:** cost at most {pot}{rest}. This build did not check it."))
}

fn regrouped(group: &Group, tokens: TokenStream) -> TokenTree {
    let mut new = Group::new(group.delimiter(), tokens);
    new.set_span(group.span());
    new.into()
}

/// Whether a `use` among these tokens may bring in the attribute.
fn imports(tokens: &[TokenTree]) -> bool {
    tokens.split(|token| is(token, ";")).any(|statement| {
        let Some(start) = statement.iter().position(|token| is(token, "use")) else { return false };
        TokenStream::from_iter(statement[start..].iter().cloned()).to_string().matches(NAME).count() > 1
    })
}

/// Marks inside an annotated item need no import, so they get the attribute's full path.
fn with_paths(tokens: TokenStream) -> TokenStream {
    let mut tokens = Vec::from_iter(tokens);
    for at in 0..if imports(&tokens) { 0 } else { tokens.len() } {
        let TokenTree::Group(group) = &tokens[at] else { continue };
        tokens[at] = match group.delimiter() {
            Delimiter::Bracket if at > 0 && is(&tokens[at - 1], "#") => regrouped(group, with_path(group.stream())),
            Delimiter::Brace => regrouped(group, with_paths(group.stream())),
            _ => continue,
        };
    }
    tokens.into_iter().collect()
}

/// The same for a list of attributes, as in `cfg_attr`.
fn with_path(attributes: TokenStream) -> TokenStream {
    let (tokens, mut output) = (Vec::from_iter(attributes), TokenStream::new());
    for attribute in tokens.split_inclusive(|token| is(token, ",")) {
        match attribute {
            [name, TokenTree::Group(list), rest @ ..] if is(name, "cfg_attr") => {
                output
                    .extend([name.clone(), regrouped(list, with_path(list.stream()))].into_iter().chain(rest.to_vec()));
                continue;
            }
            [name, rest @ ..] if is(name, NAME) && !rest.first().is_some_and(|next| is(next, ":")) => {
                let colons = [Spacing::Joint, Spacing::Alone].map(|spacing| TokenTree::from(Punct::new(':', spacing)));
                output.extend(
                    colons.clone().into_iter().chain([Ident::new(NAME, Span::call_site()).into()]).chain(colons),
                );
            }
            _ => {}
        }
        output.extend(attribute.iter().cloned());
    }
    output
}
