//! A path in the user's own words: the names of its trees, and the choices along it.

use super::Wording;
use crate::annotation::Scope;
use crate::check::path::{Action, Event, Path, Shape};
use crate::collections::CollectVec;
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

const WIDTH: usize = 92;
/// The choices shown of a long path: so many from each end.
const ENDS: usize = 6;

/// The items after a label, wrapped under one another.
pub fn listed(label: &str, items: &[String]) -> String {
    let mut shown = items.to_vec();
    if shown.len() > 2 * ENDS + 1 {
        shown.splice(ENDS..items.len() - ENDS, ["…".to_owned()]);
    }
    let (mut text, mut column) = (label.to_owned(), label.len());
    for (index, item) in shown.iter().enumerate() {
        if index > 0 && column + item.chars().count() > WIDTH {
            text += &format!("\n{}", " ".repeat(label.len()));
            column = label.len();
        }
        text += &format!(" {item}{}", if index + 1 < shown.len() { ";" } else { "" });
        column += item.chars().count() + 2;
    }
    text
}

/// Tokens with the spacing that rustfmt would mostly give them.
fn spaced(tokens: TokenStream, text: &mut String) {
    let (mut after_operand, mut glued) = (false, true);
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let (piece, before, after) = match &token {
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => ("{ ", " }"),
                    Delimiter::None => ("", ""),
                };
                let mut inner = open.to_owned();
                spaced(group.stream(), &mut inner);
                (inner + close, !after_operand || open == "{ ", true)
            }
            TokenTree::Punct(punct) => {
                let (mut operator, mut spacing) = (punct.to_string(), punct.spacing());
                while let (Spacing::Joint, Some(TokenTree::Punct(next))) = (spacing, tokens.peek()) {
                    operator.push(next.as_char());
                    spacing = next.spacing();
                    tokens.next();
                }
                let tight = [".", "::", "..", "..=", "!"].contains(&&*operator);
                (operator.clone(), !(after_operand && (tight || ",;:?".contains(&operator))), after_operand && !tight)
            }
            token => (token.to_string(), true, true),
        };
        *text += if before && !glued { " " } else { "" };
        after_operand = !matches!(token, TokenTree::Punct(_)) || piece == "?";
        *text += &piece;
        glued = !after;
    }
}

pub fn quoted(at: &dyn quote::ToTokens) -> String {
    let mut text = String::new();
    spaced(at.to_token_stream(), &mut text);
    match text.char_indices().nth(48) {
        Some((cut, _)) => format!("`{}…`", &text[..cut]),
        None => format!("`{text}`"),
    }
}

impl Wording<'_, '_> {
    /// A different name for each of the path's trees.
    pub(super) fn tree_names(&self, path: &Path) -> Scope {
        let mut names: Vec<String> = Vec::new();
        for tree in 0..path.forest.shapes.len() {
            let given =
                path.origins.get(tree).map(|&(function, var)| self.program.functions[function].names[var].as_str());
            let parent = path.forest.shapes[..tree].iter().zip(&names).find_map(|(shape, name)| match *shape {
                Shape::Node(left, right) if left == tree || right == tree => {
                    Some(format!("{name}.{}", if left == tree { "left" } else { "right" }))
                }
                _ => None,
            });
            let mut name = match (given, path.forest.shapes[tree]) {
                (Some("") | None, Shape::Leaf) => "leaf".to_owned(),
                (Some(""), _) => parent.unwrap_or_else(|| "node".to_owned()),
                (given, _) => given.unwrap_or("result").to_owned(),
            };
            while name != "leaf" && names.contains(&name) {
                name.push('\'');
            }
            names.push(name);
        }
        let (mut scope, named) =
            (Scope::of(names), self.goal.scopes.going_in.trees.iter().flat_map(|tree| &tree.marks));
        scope.trees.iter_mut().for_each(|tree| tree.marks = named.clone().cloned().collect_vec());
        scope
    }

    pub(super) fn route(&self, path: &Path, names: &Scope) -> Vec<String> {
        path.events.iter().filter_map(|event| self.choice(event, path, names)).collect_vec()
    }

    /// An event in words, if it is a choice or a call.
    pub(super) fn choice(&self, event: &Event, path: &Path, names: &Scope) -> Option<String> {
        let list = |trees: &[usize]| trees.iter().map(|&tree| written(tree, path, names)).collect_vec().join(", ");
        Some(match &event.action {
            &Action::Match(tree) => match path.forest.shapes[tree] {
                Shape::Node(left, right) => {
                    format!("{} = ({}, _, {})", names.name(tree), names.name(left), names.name(right))
                }
                // A list's missing right child has no name.
                Shape::Leaf if names.name(tree) == "leaf" => return None,
                Shape::Leaf => format!("{} is a leaf", names.name(tree)),
                Shape::Unknown => format!("{} is a node", names.name(tree)),
            },
            Action::Branch(taken) => {
                format!("{}{}", if *taken { "" } else { "not " }, quoted(self.functions.sites()[event.site?].syntax))
            }
            Action::Coin(heads) => format!("the coin is {heads}"),
            Action::Call { callee, arguments, results, .. } => {
                let call = format!("{}({})", self.program.functions[*callee].name, list(arguments));
                match results.as_deref() {
                    None => format!("up to {call}"),
                    Some([]) => call,
                    Some(results) => format!("{} = {call}", list(results)),
                }
            }
            Action::Abort => "a panic".to_owned(),
            Action::Count | Action::Tick(_) | Action::Walk(_) | Action::Return(_) => return None,
        })
    }
}

/// A tree by its name, or by its parts if the path built it.
pub fn written(tree: usize, path: &Path, names: &Scope) -> String {
    let given = tree < path.arguments || path.events.iter().any(|event| event.action == Action::Match(tree));
    match path.forest.shapes[tree] {
        Shape::Node(left, right) if !given => {
            format!("({}, _, {})", written(left, path, names), written(right, path, names))
        }
        _ => names.name(tree),
    }
}
