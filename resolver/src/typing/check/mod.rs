//! Checks one body: a walk over its syntax, in rustc's order, that passes expected types down and builds the typed tree.

mod calls;
mod coercions;
mod consumers;
mod control;
mod expressions;
mod macros;
mod numbers;
mod obligations;
mod operators;
mod order;
mod paths;
mod patterns;
mod sequences;
mod variables;

use super::body::{Body, Expr, ExprKind, Function, Label, Local, LocalId, Pattern, PatternKind};
use super::infer::Table;
use super::written::Reader;
use super::{Head, Ty, Types};
use crate::collections::CollectVec;
use crate::source::names::Origin;
use crate::source::{Def, Refusal, Site, is_inert, is_word, name};
use obligations::Obligations;
use quote::ToTokens;
use syn::FnArg;
use variables::{Target, Variables};

type Checked<'a, T = Expr<'a>> = Result<T, Refusal<'a>>;

struct Checker<'c, 'a> {
    types: &'c Types<'a>,
    def: Def<'a>,
    /// The innermost block with items, or else the definition.
    scope: Def<'a>,
    table: Table<'a>,
    obligations: Obligations<'a>,
    variables: Variables<'a>,
    /// Those of the innermost function or closure, whose body comes first.
    targets: Vec<Target<'a, Ty<'a>>>,
    /// The number of that function or closure.
    function: usize,
    /// The call of the crate's macro whose expansion is being checked. Errors are put on it.
    expanding: Option<Site<'a>>,
    depth: usize,
    body: Body<'a>,
    closures: Vec<Option<Function<'a>>>,
}

pub(super) fn body<'a>(types: &Types<'a>, def: Def<'a>) -> Checked<'a, Body<'a>> {
    let site = Site::of(def);
    if let Some(attribute) = types.source.rewriter(def) {
        return Err(site.unsupported(format!(
            "an attribute that may rewrite analysed code, `{attribute}`; remove it, or put it above `#[amortised]`"
        )));
    }
    let (locals, functions, hidden, solution) = Default::default();
    let mut checker = Checker {
        types,
        def,
        scope: def,
        table: Table::default(),
        obligations: Obligations::default(),
        variables: Variables::default(),
        targets: Vec::new(),
        function: 0,
        expanding: None,
        depth: 0,
        body: Body { def, locals, functions, hidden, labels: 0, solution },
        closures: vec![None],
    };
    checker.closures[0] = Some(checker.function(site)?);
    checker.solve()?;
    let Checker { table, body, closures, .. } = checker;
    Ok(Body { solution: table.solution(types), functions: closures.into_iter().flatten().collect_vec(), ..body })
}

impl<'a> Checker<'_, 'a> {
    fn function(&mut self, site: Site<'a>) -> Checked<'a, Function<'a>> {
        let (types, signature) = (self.types, self.types.signature(self.def));
        let output = self.normalise(signature.output, site);
        let label = self.enter(None, false, output);
        let Some(function) = self.def.function() else {
            let value = self.def.constant().and_then(|it| it.1);
            let value =
                self.coerced(value.ok_or_else(|| site.unsupported("an item that could not be parsed"))?, output)?;
            return Ok(Function { parameters: Vec::new(), value, output, label, is_move: false });
        };
        if let Some(token) = &function.signature.asyncness {
            return Err(self.site(token).unsupported("an `async` function; annotate a plain function, and call that"));
        }
        if let Some(token) = &function.signature.unsafety {
            return Err(self
                .site(token)
                .unsupported("an `unsafe` function; the proof relies on safe Rust's ownership"));
        }
        let mut parameters = Vec::new();
        for (input, &ty) in function.signature.inputs.iter().zip(&*signature.inputs) {
            let (ty, site) = (self.normalise(ty, site), self.site(input));
            let (FnArg::Receiver(syn::Receiver { attrs, .. }) | FnArg::Typed(syn::PatType { attrs, .. })) = input;
            if attrs.iter().any(|attribute| is_word(attribute.path(), "cfg")) || !self.is_compiled(attrs)? {
                return Err(site.unsupported("`#[cfg]` on a parameter; put it on the whole function"));
            }
            parameters.push(match input {
                FnArg::Typed(typed) => self.pattern(&typed.pat, ty)?,
                FnArg::Receiver(receiver) => {
                    let local = self.local(
                        "self".to_owned(),
                        ty,
                        receiver.mutability.is_some() && receiver.reference.is_none(),
                    );
                    self.variables.declare(&types.source.path_of(receiver.self_token.into()).segments[0].ident, local);
                    Pattern { kind: Box::new(PatternKind::Bind(local, None, None)), ty, site }
                }
            });
        }
        let block = function.body.ok_or_else(|| site.unsupported("a function without a body"))?;
        let value = self.block(block, None, Some(output))?;
        let value = self.branch(value);
        Ok(Function { parameters, value: self.coerce(value, output)?, output, label, is_move: false })
    }

    fn site(&self, syntax: &'a dyn ToTokens) -> Site<'a> {
        self.expanding.unwrap_or(Site { syntax, within: self.def })
    }

    fn reader(&mut self) -> Reader<'_, 'a> {
        Reader::in_body(self.types, self.def, self.scope, &mut self.table)
    }

    fn written(&mut self, ty: &'a syn::Type) -> Ty<'a> {
        let read = self.reader().read(ty);
        self.normalise(read, self.site(ty))
    }

    fn normalise(&mut self, ty: Ty<'a>, site: Site<'a>) -> Ty<'a> {
        self.obligations.normalise(self.types, &mut self.table, ty, site)
    }

    fn fresh(&mut self) -> Ty<'a> {
        self.table.fresh(self.types)
    }

    fn solve(&mut self) -> Checked<'a, ()> {
        self.obligations
            .solve(self.types, &mut self.table)
            .map_err(|(found, wanted, site)| self.conflict(found, wanted, site))
    }

    /// A type whose head rustc must know by now. If this inference does not, it is foreign from here on.
    fn known(&mut self, ty: Ty<'a>) -> Checked<'a, Ty<'a>> {
        if self.table.is_open(ty) {
            self.solve()?;
        }
        if self.table.is_open(ty) {
            self.table.give_up(self.types, ty, Origin::Unseen);
        }
        Ok(self.table.shallow(ty))
    }

    fn resolve(&self, ty: Ty<'a>) -> Ty<'a> {
        self.table.resolve(self.types, ty)
    }

    fn local(&mut self, name: String, ty: Ty<'a>, mutable: bool) -> LocalId {
        self.body.locals.push(Local { name, ty, mutable, owner: self.function });
        self.body.locals.len() - 1
    }

    fn enter(&mut self, name: Option<&'a syn::Label>, is_loop: bool, ty: Ty<'a>) -> Label {
        self.body.labels += 1;
        let name = name.map(|label| &label.name.ident);
        self.targets.push(Target { label: self.body.labels - 1, name, is_loop, ty, is_left: false });
        self.body.labels - 1
    }

    /// Whether what carries these attributes is compiled. One that may rewrite it is refused.
    fn is_compiled(&self, attributes: &'a [syn::Attribute]) -> Checked<'a, bool> {
        let conditions = &self.types.source.conditions;
        match attributes.first().zip(conditions.in_force(attributes, &|path| !is_inert(path)).first()) {
            Some((first, found)) => Err(self.site(first).unsupported(format!(
                "an attribute that may rewrite analysed code, `{}`; remove it",
                name(&found.path().segments[0].ident)
            ))),
            None => Ok(conditions.allow(attributes)),
        }
    }

    fn never(&self) -> Ty<'a> {
        self.types.plain(Head::Never)
    }

    fn unit(&self, site: Site<'a>) -> Expr<'a> {
        node(ExprKind::Build(0, Vec::new(), None), self.types.unit(), site)
    }

    fn truth(&self, truth: bool, site: Site<'a>) -> Expr<'a> {
        node(ExprKind::Build(truth.into(), Vec::new(), None), self.types.boolean(), site)
    }

    fn borrow(&self, mutable: bool, place: Expr<'a>) -> Expr<'a> {
        let (ty, site) = (self.types.reference(mutable, place.ty), place.site);
        node(ExprKind::Borrow(mutable, place), ty, site)
    }

    /// A variable that the user did not write, as a pattern and as a value.
    fn temporary(&mut self, ty: Ty<'a>, site: Site<'a>) -> (Pattern<'a>, impl Fn() -> Expr<'a> + use<'a>) {
        let local = self.local(String::new(), ty, true);
        (Pattern { kind: Box::new(PatternKind::Bind(local, None, None)), ty, site }, move || {
            node(ExprKind::Local(local), ty, site)
        })
    }
}

fn node<'a>(kind: ExprKind<'a>, ty: Ty<'a>, site: Site<'a>) -> Expr<'a> {
    Expr { kind: Box::new(kind), ty, site }
}

/// A place gives a copy of its value, or gives it up.
fn by_value(expr: Expr<'_>) -> Expr<'_> {
    let (ty, site) = (expr.ty, expr.site);
    if expr.is_place() { node(ExprKind::Block(None, Vec::new(), Some(expr)), ty, site) } else { expr }
}

fn unwrapped(expr: &syn::Expr) -> &syn::Expr {
    match expr {
        syn::Expr::Paren(syn::ExprParen { expr, attrs, .. }) | syn::Expr::Group(syn::ExprGroup { expr, attrs, .. })
            if attrs.is_empty() =>
        {
            unwrapped(expr)
        }
        expr => expr,
    }
}
