//! What typing says: the calls and the named locals of each function of a program.

use crate::dump::{Local, Span};
use crate::spelling::Speller;
use crate::term::{Term, Trees};
use amortised_analysis::source::files::Files;
use amortised_analysis::source::{Def, Kind, Parsed, Position, Site, Source, Storage, Syntax};
use amortised_analysis::typing::body::{Body, Callee, Expr, ExprKind, Loop, Pattern, PatternKind};
use amortised_analysis::typing::{Arenas, Head, Ty, Types};

/// The marked item from which the crate is read. It follows the program's text.
const ANCHOR: &str = "#[amortised::amortised] fn anchor() {}";

pub struct Program {
    pub functions: Vec<Function>,
    /// The functions that typing refuses.
    pub refused: Vec<String>,
    pub trees: Trees,
}

pub struct Function {
    pub name: String,
    pub path: String,
    pub span: Span,
    pub calls: Vec<Call>,
    pub locals: Vec<Local>,
    /// The `for` headers and the chains of calls that go over a few trees without an iterator.
    pub sequences: Vec<Span>,
}

pub struct Call {
    pub target: Target,
    pub span: Span,
}

pub enum Target {
    Def(Term),
    /// A value of this type is called.
    Value(Term),
    /// `Deref` or `Index` on this type.
    Overloaded(Term),
    /// This method of `PartialEq`, `PartialOrd` or `Ord` on this type.
    Compare(&'static str, Term),
    Foreign,
}

/// Each item is parsed by itself, so a token's span counts from the item's start. A macro's tokens have no place in it.
fn span(site: Site) -> Span {
    let (item, (_, start)) = site.within.ancestors().find_map(|def| Some((def, def.place()?)))?;
    let origin = item.syntax().tokens().to_token_stream().into_iter().next()?.span();
    let tokens: Vec<_> = site.syntax.to_token_stream().into_iter().collect();
    let whole = tokens.first()?.span().join(tokens.last()?.span())?;
    let (range, origin) = (whole.byte_range(), origin.join(whole)?.byte_range().start);
    Some(start + range.start - origin..start + range.end - origin)
}

struct Walker<'w, 'a> {
    types: &'w Types<'a>,
    body: &'w Body<'a>,
    found: Function,
    /// A variable is bound once in each alternative of a pattern.
    bound: Vec<usize>,
}

impl<'a> Walker<'_, 'a> {
    fn term(&self, ty: Ty<'a>) -> Term {
        Speller(self.types).ty(self.body.solved(self.types, ty))
    }

    fn pattern(&mut self, pattern: &Pattern<'a>) {
        if let PatternKind::Bind(id, ..) = *pattern.kind {
            let local = &self.body.locals[id];
            if !local.name.is_empty() && !self.bound.contains(&id) {
                self.bound.push(id);
                let local = Local { name: local.name.clone(), ty: self.term(local.ty), span: span(pattern.site) };
                self.found.locals.push(local);
            }
        }
        pattern.children().into_iter().for_each(|child| self.pattern(child));
    }

    fn target(&self, expr: &Expr<'a>) -> Option<Target> {
        Some(match &*expr.kind {
            ExprKind::Overloaded(base, _) => Target::Overloaded(self.term(base.ty)),
            ExprKind::Call(Callee::Def { def, .. }, _) if def.kind != Kind::Function => return None,
            ExprKind::Call(Callee::Def { def, .. }, _) if def.is_library() && def.name.starts_with("flatten_") => {
                return None;
            }
            ExprKind::Call(Callee::Def { def, args, .. }, _) => {
                let args: Vec<_> = args.iter().map(|&ty| self.body.solved(self.types, ty)).collect();
                Target::Def(Speller(self.types).callee(*def, &args))
            }
            ExprKind::Call(Callee::Value { .. }, values) => Target::Value(self.term(values[0].ty)),
            ExprKind::Call(Callee::Compare(method), values) => Target::Compare(method, self.term(values[0].ty)),
            ExprKind::Call(..) => Target::Foreign,
            _ => return None,
        })
    }

    fn expr(&mut self, expr: &Expr<'a>) {
        let (patterns, parts) = expr.parts();
        patterns.into_iter().for_each(|pattern| self.pattern(pattern));
        parts.into_iter().for_each(|part| self.expr(part));
        if let ExprKind::Loop(Loop { each: Some(each), .. }) = &*expr.kind
            && !each.places.is_empty()
        {
            self.found.sequences.push(span(each.site));
        }
        if is_consumer(expr) {
            return self.found.sequences.push(span(expr.site));
        }
        if let Some(target) = self.target(expr) {
            self.found.calls.push(Call { target, span: span(expr.site) });
        }
    }
}

/// Whether it stands for a method that uses up a few trees. A `sum` is two calls.
fn is_consumer(expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Call(Callee::Def { def, .. }, _) => def.is_library() && def.name.ends_with("_of_two"),
        ExprKind::Call(Callee::Foreign(_), values) => values.first().is_some_and(is_consumer),
        _ => false,
    }
}

fn function<'a>(types: &Types<'a>, body: &Body<'a>) -> Function {
    let (def, (calls, locals, sequences)) = (body.def, Default::default());
    let span = span(Site { syntax: def.syntax().tokens(), within: def });
    let found = Function { name: def.name.clone(), path: def.to_string(), span, calls, locals, sequences };
    let mut walker = Walker { types, body, found, bound: Vec::new() };
    for function in &body.functions {
        function.parameters.iter().for_each(|parameter| walker.pattern(parameter));
        walker.expr(&function.value);
    }
    walker.found
}

fn definitions<'a>(source: &Source<'a>, def: Def<'a>) -> Vec<Def<'a>> {
    let members = source.members(def).iter().filter(|&&member| member != source.own() && source.is_enabled(member));
    [def].into_iter().chain(members.flat_map(|&member| definitions(source, member))).collect()
}

pub fn program(text: &str) -> Program {
    let (own, text) = (syn::parse_str(ANCHOR).unwrap(), format!("{text}\n{ANCHOR}"));
    let position = Position { file: "lib.rs".into(), line: text.lines().count(), column: 1 };
    let files = Files::of_texts(&[("lib.rs", &text)]);
    let (parsed, storage, arenas) = (Parsed::default(), Storage::default(), Arenas::default());
    let source = Source::new(&parsed, &storage, &files, Syntax::Item(&own), Some(&position));
    assert!(source.is_located());
    let (types, all) = (Types::new(&source, &arenas, &[]), definitions(&source, source.root()));

    let adts = all.iter().copied().filter(|def| matches!(def.kind, Kind::Struct | Kind::Enum));
    let trees = adts.filter(|&def| types.holds_trees(types.ty(Head::Adt(def), types.identity(def))));
    let trees = Trees(trees.chain([source.standard("Tree")]).map(|def| Speller(&types).path(def, &[])).collect());
    let mut program = Program { functions: Vec::new(), refused: Vec::new(), trees };
    for &def in all.iter().filter(|def| def.kind == Kind::Function) {
        match def.function().and_then(|it| it.body).map(|_| types.body(def)) {
            Some(Ok(body)) => program.functions.push(function(&types, &body)),
            Some(Err(_)) => program.refused.push(def.to_string()),
            None => {}
        }
    }
    program
}
