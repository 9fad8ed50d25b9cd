//! Prints typed bodies with all that rustc leaves implicit.

use super::body::{Body, Callee, Expr, ExprKind, Pattern, PatternKind};
use super::{Ty, Types};
use crate::collections::CollectVec;
use std::fmt;

fn list<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect_vec().join(", ")
}

struct Printer<'p, 'a> {
    types: &'p Types<'a>,
    body: &'p Body<'a>,
}

impl<'a> Body<'a> {
    pub fn print(&self, types: &Types<'a>) -> String {
        let printer = Printer { types, body: self };
        let print = |(number, function): (usize, &super::body::Function<'a>)| {
            let name = if number == 0 { self.def.name.clone() } else { format!("closure#{number}") };
            let parameters = list(function.parameters.iter().map(|it| printer.pattern(it)));
            format!("fn {name}({parameters}) -> {} {}\n", printer.ty(function.output), printer.expr(&function.value))
        };
        self.functions.iter().enumerate().map(print).collect()
    }
}

fn indented(lines: impl Iterator<Item = String>) -> String {
    format!("{{\n{}}}", lines.map(|line| format!("  {}\n", line.replace('\n', "\n  "))).collect::<String>())
}

impl<'a> Printer<'_, 'a> {
    fn ty(&self, ty: Ty<'a>) -> Ty<'a> {
        self.body.solved(self.types, ty)
    }

    fn local(&self, local: usize) -> String {
        Some(self.body.locals[local].name.clone())
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| format!("_{local}"))
    }

    fn variant(&self, ty: Ty<'a>, variant: usize) -> String {
        self.ty(ty).def().map(|def| self.types.variants(def)[variant].name.clone()).unwrap_or_default()
    }

    fn pattern(&self, pattern: &Pattern<'a>) -> String {
        let inner = || pattern.children().into_iter().map(|child| self.pattern(child));
        match &*pattern.kind {
            PatternKind::Wild => "_".to_owned(),
            PatternKind::Number(number) => number.to_string(),
            &PatternKind::Bind(local, mode, _) => {
                let mode = mode.map_or("", |mutable| if mutable { "ref mut " } else { "ref " });
                format!(
                    "{mode}{}: {}{}",
                    self.local(local),
                    self.ty(self.body.locals[local].ty),
                    list(inner().map(|it| format!(" @ {it}")))
                )
            }
            PatternKind::Variant(variant, fields) if fields.is_empty() => self.variant(pattern.ty, *variant),
            PatternKind::Variant(variant, _) => format!("{}({})", self.variant(pattern.ty, *variant), list(inner())),
            PatternKind::Deref(_) => format!("&{}", list(inner())),
            PatternKind::Or(_) => inner().collect_vec().join(" | "),
            PatternKind::Compared(tests) => list(tests.iter().map(|test| format!("{} {}", test.0, self.expr(&test.1)))),
            PatternKind::Opaque(_) => format!("?({})", list(inner())),
        }
    }

    fn callee(&self, callee: &Callee<'a>) -> String {
        match callee {
            Callee::Def { def, args, .. } if args.is_empty() => def.to_string(),
            Callee::Def { def, args, .. } => format!("{def}<{}>", list(args.iter().map(|&it| self.ty(it)))),
            Callee::Value { .. } => "call".to_owned(),
            Callee::Foreign(unresolved) => format!("foreign {}", unresolved.name).trim_end().to_owned(),
            Callee::Pure => "pure".to_owned(),
            Callee::Arithmetic(name) | Callee::Update(name) => name.to_lowercase(),
            Callee::Compare(method) => (*method).to_owned(),
            Callee::Copy => "copy".to_owned(),
            Callee::View(name) => format!("view {name}"),
        }
    }

    fn expr(&self, expr: &Expr<'a>) -> String {
        let show = |expr| self.expr(expr);
        let after = |word: &str, expr: &Option<Expr<'a>>| {
            expr.as_ref().map(|it| format!("{word}{}", self.expr(it))).unwrap_or_default()
        };
        match &*expr.kind {
            ExprKind::Local(local) => self.local(*local),
            ExprKind::Field(base, field) => {
                format!("({}).{}", show(base), self.types.field_name(self.ty(base.ty), 0, *field))
            }
            ExprKind::Deref(base) => format!("*{}", show(base)),
            ExprKind::Part(base, Ok(name)) => format!("({}).?{name}", show(base)),
            ExprKind::Part(base, Err(index)) | ExprKind::Element(base, index) => {
                format!("({})[{}]", show(base), show(index))
            }
            ExprKind::Overloaded(base, index) => format!("overloaded({}{})", show(base), after(", ", index)),
            ExprKind::Number(number) => number.to_string(),
            ExprKind::Unknown | ExprKind::Closure(_) => format!("<{}>", self.ty(expr.ty)),
            ExprKind::Constant(parameter) => parameter.to_string(),
            ExprKind::Borrow(mutable, place) => format!("&{}{}", if *mutable { "mut " } else { "" }, show(place)),
            ExprKind::Lend(place) => format!("lend {}", show(place)),
            ExprKind::Build(variant, fields, None) if fields.is_empty() && self.ty(expr.ty).def().is_some() => {
                self.variant(expr.ty, *variant)
            }
            ExprKind::Build(variant, fields, base) => format!(
                "{}({}{})",
                self.variant(expr.ty, *variant),
                list(fields.iter().map(|it| show(&it.1))),
                after(", ..", base)
            ),
            ExprKind::Convert(value) | ExprKind::Cast(value) | ExprKind::Reify(value) => {
                format!("{} as {}", show(value), self.ty(expr.ty))
            }
            ExprKind::Call(callee, arguments) => {
                format!("{}({})", self.callee(callee), list(arguments.iter().map(show)))
            }
            ExprKind::Assign(place, value) => format!("{} = {}", show(place), show(value)),
            ExprKind::Not(value) => format!("!{}", show(value)),
            ExprKind::Both(all, left, right) => {
                format!("({} {} {})", show(left), if *all { "&&" } else { "||" }, show(right))
            }
            ExprKind::Test(pattern, place) => format!("let {} = {}", self.pattern(pattern), show(place)),
            ExprKind::Let(pattern, value, otherwise) => {
                format!("let {}{}{}", self.pattern(pattern), after(" = ", value), after(" else ", otherwise))
            }
            ExprKind::Block(label, statements, tail) => {
                let lines = statements.iter().map(|it| show(it) + ";").chain(tail.iter().map(show));
                label.map(|label| format!("'{label}: ")).unwrap_or_default() + &indented(lines)
            }
            ExprKind::Branch(inner) => show(inner),
            ExprKind::If(arms, last) => {
                arms.iter().map(|it| format!("if {} {}", show(&it.0), show(&it.1))).collect_vec().join(" else ")
                    + &after(" else ", last)
            }
            ExprKind::Match(place, arms) => {
                let arms = arms.iter().map(|arm| {
                    format!("{}{} => {},", self.pattern(&arm.pattern), after(" if ", &arm.guard), show(&arm.value))
                });
                format!("match {} {}", show(place), indented(arms))
            }
            ExprKind::Loop(repeat) => {
                let places = repeat.each.iter().flat_map(|each| &each.places).map(|it| format!(" over {}", show(it)));
                let head = places.collect::<String>() + &after(" while ", &repeat.condition);
                format!("'{}: loop{head} {}", repeat.label, show(&repeat.body))
            }
            ExprKind::Break(label, value) => format!("break '{label} {}", show(value)),
            ExprKind::Continue(label) => format!("continue '{label}"),
            ExprKind::Tick(amount) => format!("tick {amount}"),
            ExprKind::Coin(probability) => format!("coin {probability}"),
            ExprKind::Abort => "abort".to_owned(),
        }
    }
}
