//! Prints a body in flow form.

use super::body::{Answer, Body, Callee, Cost, LocalId, Place, Projection, Rvalue, Statement, Stop, Test};
use crate::collections::CollectVec;
use std::fmt;

impl fmt::Display for Body<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{}({}) -> {}", self.instance, self.list(&self.parameters), self.local(self.result))?;
        self.block(f, &self.statements, 1)
    }
}

impl Body<'_> {
    fn local(&self, local: LocalId) -> String {
        Some(self.locals[local].name.clone()).filter(|name| !name.is_empty()).unwrap_or_else(|| format!("_{local}"))
    }

    fn list(&self, locals: &[LocalId]) -> String {
        locals.iter().map(|&local| self.local(local)).collect_vec().join(", ")
    }

    fn place(&self, place: &Place) -> String {
        place.path.iter().fold(self.local(place.local), |inner, projection| match projection {
            Projection::Field(ty, variant, field) if crate::typing::Types::is_enum(*ty) => {
                format!("{inner}#{variant}.{field}")
            }
            Projection::Field(_, _, field) => format!("{inner}.{field}"),
            Projection::Deref(_) => format!("(*{inner})"),
            Projection::Part(..) => format!("{inner}.?"),
        })
    }

    fn rvalue(&self, value: &Rvalue) -> String {
        match value {
            Rvalue::Move(place) => format!("move {}", self.place(place)),
            Rvalue::Copy(place) => format!("copy {}", self.place(place)),
            Rvalue::Share(place) => format!("&{}", self.place(place)),
            Rvalue::Borrow(place) => format!("&mut {}", self.place(place)),
            Rvalue::Build(variant, fields) => format!("#{variant}({})", self.list(fields)),
            Rvalue::Number(number) => number.to_string(),
            Rvalue::Unknown => "?".to_owned(),
            Rvalue::Function(instance) => instance.to_string(),
        }
    }

    fn block(&self, f: &mut fmt::Formatter, statements: &[Statement], depth: usize) -> fmt::Result {
        for statement in statements {
            let (line, inner): (_, &[Statement]) = match statement {
                Statement::Assign(place, value, _) => (format!("{} = {}", self.place(place), self.rvalue(value)), &[]),
                Statement::Call(result, callee, arguments, _) => {
                    (format!("{} = {callee}({})", self.local(*result), self.list(arguments)), &[])
                }
                Statement::Switch(switch) => {
                    let test = match &switch.test {
                        Test::Variant(place, variant) => format!("{} is #{variant}", self.place(place)),
                        Test::Equals(place, number) => format!("{} == {number}", self.place(place)),
                        Test::Index(place, index) => format!("{} is index {index}", self.place(place)),
                        Test::Coin(probability) => format!("coin {probability}"),
                        Test::Unknown => "?".to_owned(),
                    };
                    writeln!(f, "{}if {test}", "  ".repeat(depth))?;
                    self.block(f, &switch.then, depth + 1)?;
                    ("else".to_owned(), &switch.otherwise)
                }
                Statement::Block(label, body) => (format!("block '{label}"), body),
                Statement::Loop(repeat) => (format!("loop '{}", repeat.label), &repeat.body),
                Statement::Exit(label) => (format!("exit '{label}"), &[]),
                Statement::Spend(Cost::Round, _) => ("round".to_owned(), &[]),
                Statement::Spend(Cost::Tick(amount), _) => (format!("tick {amount}"), &[]),
                Statement::Stop(Stop::Abort(_)) => ("abort".to_owned(), &[]),
                Statement::Stop(Stop::Unreachable) => ("unreachable".to_owned(), &[]),
                Statement::Stop(Stop::Refused(_)) => ("refused".to_owned(), &[]),
                Statement::Dead(locals) => (format!("dead {}", self.list(locals)), &[]),
                Statement::Branch(_) => continue,
            };
            writeln!(f, "{}{line}", "  ".repeat(depth))?;
            self.block(f, inner, depth + 1)?;
        }
        Ok(())
    }
}

impl fmt::Display for Callee<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Free(instance) => return write!(f, "free {instance}"),
            Self::Counted(instance) => return write!(f, "call {instance}"),
            Self::Compare(super::body::Comparison { result: Answer::Among(answers), .. }) => {
                return write!(f, "compare {answers:04b}");
            }
            Self::Compare(_) | Self::CompareBy => "compare",
            Self::Pointer => "call",
            Self::Foreign { .. } => "foreign",
            Self::Seed => "seed",
            Self::Clone => "clone",
            Self::Size => "size",
            Self::Convert => "convert",
            Self::View(_) => "view",
            Self::Discriminant => "discriminant",
            Self::Compute(operator) | Self::Logic(operator) => return write!(f, "{operator:?}"),
            Self::Not => "not",
        })
    }
}
