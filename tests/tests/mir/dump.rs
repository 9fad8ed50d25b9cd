//! What rustc says: the calls and the named locals in its dump of MIR.

use crate::notation::Reader;
use crate::term::{AS, LIBRARY, Term};
use std::collections::HashMap;
use std::ops::Range;

/// Bytes of the program's text. Code that comes from elsewhere has none.
pub type Span = Option<Range<usize>>;

/// A function or a closure.
pub struct Body {
    /// For a closure, that of the function around it.
    pub name: String,
    /// Of its result's type, which lies within the function.
    pub span: Span,
    pub calls: Vec<Call>,
    pub locals: Vec<Local>,
}

pub struct Call {
    pub callee: Term,
    /// The types of the result, and of the arguments that are not constants.
    pub values: Vec<Term>,
    pub span: Span,
}

pub struct Local {
    pub name: String,
    pub ty: Term,
    pub span: Span,
}

struct Dump<'t> {
    file: String,
    text: &'t str,
    lines: Vec<usize>,
}

/// The locals that a piece of a statement mentions.
fn mentioned(code: &str) -> impl Iterator<Item = &str> {
    let words = code.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(|word| word.strip_prefix('_').is_some_and(|number| number.parse::<u32>().is_ok()))
}

/// The two sides of a line that is a call.
fn split_call(code: &str) -> Option<(&str, &str)> {
    let (statement, targets) = code.rsplit_once(") -> ")?;
    ["[return:", "bb", "unwind"].iter().any(|it| targets.starts_with(it)).then(|| statement.split_once(" = "))?
}

impl Dump<'_> {
    fn offset(&self, position: &str) -> Option<usize> {
        let (line, column) = position.split_once(':')?;
        let start = self.lines[line.parse::<usize>().ok()? - 1];
        let characters = self.text[start..].chars().take(column.parse::<usize>().ok()? - 1);
        Some(start + characters.map(char::len_utf8).sum::<usize>())
    }

    fn span(&self, comment: &str) -> Span {
        let (start, end) = comment.split_once(&self.file)?.1.split_once(": ")?;
        Some(self.offset(start)?..self.offset(end)?)
    }

    fn body(&self, printed: &str) -> Option<Body> {
        let printed = printed.strip_prefix("fn ")?;
        let (path, parameters) = printed.lines().next()?.split_once('(')?;
        let name = path.rsplit("::").find(|segment| !segment.starts_with('{'))?.trim_start_matches("r#").to_owned();
        let lines = printed.lines().filter_map(|line| line.rsplit_once(" // "));
        let lines: Vec<_> = lines.map(|(code, comment)| (code.trim(), comment)).collect();

        let (mut types, mut parameters) = (HashMap::new(), Reader(parameters));
        while let Some((local, rest)) = parameters.0.split_once(": ").filter(|it| it.0.starts_with('_')) {
            parameters.0 = rest;
            types.insert(local, (parameters.ty(), ""));
            parameters.eat(", ");
        }
        for (code, comment) in &lines {
            if let Some((local, ty)) = code.strip_prefix("let ").and_then(|rest| rest.split_once(": ")) {
                types.insert(local.trim_start_matches("mut "), (Reader(ty).ty(), comment));
            }
        }

        let mut body = Body { name, span: self.span(types["_0"].1), calls: Vec::new(), locals: Vec::new() };
        let types_in = |code| mentioned(code).filter_map(|local| Some(types.get(local)?.0.clone()));
        for (code, comment) in lines {
            if let Some((name, place)) = code.strip_prefix("debug ").and_then(|rest| rest.split_once(" => ")) {
                // Any other place is a closure's capture.
                if let Some((ty, _)) = types.get(place.trim_end_matches(';')) {
                    let name = name.trim_start_matches("r#").to_owned();
                    body.locals.push(Local { name, ty: ty.clone(), span: self.span(comment) });
                }
            } else if let Some((result, call)) = split_call(code) {
                let mut call = Reader(call);
                let callee = if call.eat("move ") || call.eat("copy ") {
                    let owner = types_in(call.0).take(1).chain([Term::leaf(LIBRARY).child("Fn", [])]);
                    Term::new(AS, owner).child("call", [])
                } else {
                    call.path()
                };
                let values = types_in(result).chain(types_in(call.0)).collect();
                body.calls.push(Call { callee, values, span: self.span(comment) });
            }
        }
        Some(body)
    }
}

pub fn bodies(name: &str, text: &str) -> Vec<Body> {
    let lines = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let (dump, mir) = (Dump { file: format!(" at {name}.rs:"), text, lines }, crate::rustc::mir(name, text));
    // A `const fn` is printed twice, the second time after a comment.
    let items = mir.split("\n}\n").filter(|item| !item.contains("// MIR FOR CTFE"));
    items.filter_map(|item| dump.body(&item[item.find("\nfn ")? + 1..])).collect()
}
