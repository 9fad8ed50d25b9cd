//! Reads types and paths as rustc prints them.

use crate::term::{AS, CRATE, LIBRARY, Term};

const LIBRARIES: [&str; 5] = ["std", "core", "alloc", "amortised", "runtime"];

/// The text that is yet to be read.
pub struct Reader<'t>(pub &'t str);

impl<'t> Reader<'t> {
    pub fn eat(&mut self, prefix: &str) -> bool {
        self.0.strip_prefix(prefix).map(|rest| self.0 = rest).is_some()
    }

    fn expect(&mut self, prefix: &str) {
        assert!(self.eat(prefix), "expected `{prefix}` at `{}`", self.0);
    }

    fn word(&mut self) -> &'t str {
        let end = self.0.find(|c: char| !c.is_alphanumeric() && !"_'-#".contains(c)).unwrap_or(self.0.len());
        assert!(end > 0, "expected a name at `{}`", self.0);
        let word = &self.0[..end];
        self.0 = &self.0[end..];
        word.trim_start_matches("r#")
    }

    fn until(&mut self, end: &str) -> &'t str {
        let (before, after) = self.0.split_once(end).unwrap_or_else(|| panic!("expected `{end}` in `{}`", self.0));
        self.0 = after;
        before
    }

    /// Types up to the closing bracket, without lifetimes.
    fn list(&mut self, close: &str) -> Vec<Term> {
        let mut types = Vec::new();
        while !self.eat(close) {
            types.push(self.ty());
            if self.eat(" = ") {
                types.push(self.ty());
            }
            let _ = self.eat(", ") || self.eat(",");
        }
        types.retain(|ty| !ty.name.starts_with('\''));
        types
    }

    /// Parameters and a result, after the opening bracket.
    fn signature(&mut self) -> Vec<Term> {
        let mut parts = self.list(")");
        parts.push(if self.eat(" -> ") { self.ty() } else { Term::leaf("()") });
        parts
    }

    fn bounds(&mut self) -> Vec<Term> {
        let mut bounds = Vec::new();
        loop {
            self.eat("?");
            bounds.push(self.ty());
            if self.eat("(") {
                bounds.extend(self.signature());
            }
            if !self.eat(" + ") {
                return bounds;
            }
        }
    }

    pub fn ty(&mut self) -> Term {
        if self.eat("for<") {
            self.until("> ");
        }
        self.eat("unsafe ");
        if self.eat("extern ") {
            self.until(" ");
        }
        if self.eat("&") {
            if self.eat("'") {
                self.until(" ");
            }
            Term::new(if self.eat("mut ") { "&mut" } else { "&" }, [self.ty()])
        } else if self.eat("*const ") || self.eat("*mut ") {
            Term::new("*", [self.ty()])
        } else if self.eat("(") {
            Term::new("()", self.list(")"))
        } else if self.eat("[") {
            let element = self.ty();
            match self.until("]").strip_prefix("; ") {
                Some(length) => Term::new("[;]", [element, Term::word(length)]),
                None => Term::new("[]", [element]),
            }
        } else if self.eat("{") {
            self.until("}");
            Term::leaf("closure")
        } else if self.eat("!") {
            Term::leaf("!")
        } else if self.eat("dyn ") {
            Term::new("dyn", self.bounds())
        } else if self.eat("impl ") {
            Term::new("impl", self.bounds())
        } else if self.eat("fn(") {
            let pointer = Term::new("fn", self.signature());
            if !self.eat(" {") {
                return pointer;
            }
            let item = self.path();
            self.expect("}");
            Term::new("item", [item])
        } else {
            self.path()
        }
    }

    /// `Type>` or `Type as Trait>`.
    fn qualified(&mut self) -> Term {
        let first = self.ty();
        let owner = match () {
            () if self.eat(" as ") => Term::new(AS, [first, self.path()]),
            () if self.eat(" for ") => Term::new(AS, [self.ty(), first]),
            () => first,
        };
        self.expect(">");
        owner
    }

    pub fn path(&mut self) -> Term {
        let mut path = Term::leaf(CRATE);
        loop {
            if (path.name != CRATE && self.eat("<impl ")) || self.eat("<") {
                path = self.qualified();
            } else if self.eat("{") {
                self.until("}");
            } else {
                let name = self.word();
                let is_impl = self.0.starts_with("::<impl ") && self.is_before_member();
                let args = if !is_impl && (self.eat("::<") || self.eat("<")) { self.list(">") } else { Vec::new() };
                let is_module = self.0.starts_with("::") && name.starts_with(|c: char| !c.is_uppercase());
                path = match &*path.name {
                    CRATE if is_module && LIBRARIES.contains(&name) => Term::leaf(LIBRARY),
                    LIBRARY if is_module => path,
                    _ => path.child(name, args),
                };
            }
            if !self.eat("::") {
                return path;
            }
        }
    }

    /// Tells `module::<impl Type>::member` from `function::<impl Trait>`.
    fn is_before_member(&self) -> bool {
        let (text, mut depth) = (self.0.replace("->", ""), 0);
        let closes = |c: char| {
            depth += i32::from(c == '<') - i32::from(c == '>');
            c == '>' && depth == 0
        };
        text.split_once(closes).is_some_and(|(_, rest)| rest.starts_with("::"))
    }
}
