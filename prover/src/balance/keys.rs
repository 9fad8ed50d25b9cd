//! Keys on one way through a function: numbers that are linear in levels, tags, and unknowns.

use super::forest::{Asking, Forest};
use super::levels::FAR;
use crate::language::Operator;
use crate::linear::Linear;
use std::rc::Rc;

/// A variable of some call or, counted from the top, a node's payload; and up to seven steps into its fields.
#[derive(Clone, Copy, PartialEq)]
pub struct Symbol(pub usize, pub u64);

#[derive(Clone, PartialEq)]
pub enum Value {
    /// Any key, which cannot be told from any other.
    Opaque,
    Unknown(Symbol),
    Number(Linear),
    Tag(usize),
    Record(Rc<[Value]>),
    /// A part of a node's payload, so many steps along the path of this field of the invariant.
    Payload {
        node: usize,
        field: usize,
        depth: usize,
    },
    Tree(usize),
}

impl Symbol {
    /// The fields that lead to it, if it is this key or a part of it.
    pub fn steps_from(self, whole: Self) -> Option<Vec<usize>> {
        let count = (0..8).find(|steps| self.0 == whole.0 && self.1 >> (8 * steps) == whole.1)?;
        Some((0..count).rev().map(|step| (self.1 >> (8 * step)) as u8 as usize - 1).collect())
    }

    pub fn field(self, index: usize) -> Option<Self> {
        (index < 255 && self.1 >> 48 == 0).then(|| Self(self.0, self.1 << 8 | (index as u64 + 1)))
    }
}

impl Value {
    /// Large numbers are of no use, and might overflow.
    pub fn number(form: Linear) -> Self {
        let is_small = form.constant.unsigned_abs() < 1 << 20 && form.terms.iter().all(|term| term.1.abs() <= 16);
        if is_small { Self::Number(form) } else { Self::Opaque }
    }
}

impl Forest<'_> {
    pub fn field(&self, record: &Value, index: usize) -> Asking<Value> {
        Ok(match *record {
            Value::Record(ref fields) => fields.get(index).cloned().unwrap_or(Value::Opaque),
            Value::Unknown(symbol) => symbol.field(index).map_or(Value::Opaque, Value::Unknown),
            Value::Payload { node, field, depth } => {
                let fields = &self.rules.invariant.fields;
                let leads_on =
                    |path: &[usize]| path.get(depth) == Some(&index) && path[..depth] == fields[field].path[..depth];
                match fields.iter().position(|other| leads_on(&other.path)) {
                    Some(field) if fields[field].path.len() == depth + 1 => return self.content(node, field),
                    Some(field) => Value::Payload { node, field, depth: depth + 1 },
                    None if depth == 0 => self.key_of(node, index),
                    None => Value::Opaque,
                }
            }
            _ => Value::Opaque,
        })
    }

    /// A field of a node's payload of which the invariant says nothing.
    pub fn key_of(&self, node: usize, index: usize) -> Value {
        match self.payloads.iter().find(|built| built.0 == node).map(|built| &built.1) {
            _ if self.is_rekeyed => Value::Opaque,
            Some(Value::Record(fields)) if matches!(fields.get(index), Some(Value::Unknown(_))) => {
                fields[index].clone()
            }
            Some(&Value::Payload { node, depth: 0, .. }) => self.key_of(node, index),
            _ => Symbol(usize::MAX - node, 0).field(index).map_or(Value::Opaque, Value::Unknown),
        }
    }

    /// The tag of an `Ordering`.
    pub fn order(&self, a: &Linear, b: &Linear) -> Asking<usize> {
        let difference = a.plus(-1, b);
        if !self.is_not_negative(difference.clone())? {
            return Ok(0);
        }
        Ok(1 + usize::from(self.is_not_negative(difference.shifted(-1))?))
    }

    fn constant(&self, form: &Linear) -> Option<i64> {
        Some(self.levels.span(form)).filter(|span| span.0 == span.1).map(|span| span.0)
    }

    pub fn compute(&self, operator: Operator, operands: &[Value]) -> Asking<Value> {
        use Value::{Number, Opaque};
        Ok(match (operator, operands) {
            (Operator::Select, [flag, choices @ ..]) => {
                for (tag, choice) in choices.iter().enumerate() {
                    let later = (1u128 << choices.len()) - (2 << tag);
                    match self.has_tag(flag, 1 << tag, later as u64)? {
                        Some(true) => return Ok(choice.clone()),
                        Some(false) => {}
                        None => break,
                    }
                }
                Opaque
            }
            (Operator::Fit { least, most, is_cast }, [Number(form)]) => {
                if self.fits(form, (least, most), is_cast)? {
                    Number(form.clone())
                } else {
                    Opaque
                }
            }
            (Operator::Add, [Number(a), Number(b)]) => Value::number(a.plus(1, b)),
            (Operator::Sub, [Number(a), Number(b)]) => Value::number(a.plus(-1, b)),
            (Operator::Max | Operator::Min, [Number(a), Number(b)]) => {
                let (greater, lesser) =
                    match self.levels.holds(&b.plus(-1, a)) || !self.is_not_negative(a.plus(-1, b))? {
                        true => (b, a),
                        false => (a, b),
                    };
                Number(if operator == Operator::Max { greater } else { lesser }.clone())
            }
            (_, [Number(a), Number(b)]) => match (operator, self.constant(a), self.constant(b)) {
                (_, Some(a), Some(b)) => {
                    operator.apply(&[a, b]).map_or(Opaque, |it| Value::number(Linear::constant(it)))
                }
                (Operator::Mul, Some(factor), _) => Value::number(b.times(factor)),
                (Operator::Mul, _, Some(factor)) => Value::number(a.times(factor)),
                _ => Opaque,
            },
            _ => Opaque,
        })
    }

    /// Whether a number is within a type's range.
    fn fits(&self, form: &Linear, (least, most): (i64, i64), is_cast: bool) -> Asking<bool> {
        let (low, high) = self.levels.span_below(form, self.rules.cap.unwrap_or(FAR));
        let is_above = match least {
            _ if low > -FAR && low >= least => true,
            ..-1_000_000 => low == -FAR && !is_cast,
            _ if least < 0 && low == -FAR && !is_cast => true,
            _ => self.is_not_negative(form.shifted(-least))?,
        };
        let is_below = match most {
            _ if high == FAR => !is_cast || most == i64::MAX,
            1_000_000.. => high <= most,
            _ => high <= most || self.is_not_negative(form.times(-1).shifted(most))?,
        };
        Ok(is_above && is_below)
    }
}
