//! Arithmetic on whole numbers. Only a search for balance follows it: to any other proof, its results are unknown.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Max,
    Min,
    Div,
    Rem,
    And,
    Or,
    Xor,
    /// The first operand's tag chooses one of the others.
    Select,
    /// The operand if it is in this range, which is that of a type, and otherwise any number. Arithmetic on sizes
    /// is assumed to stay in range, but a cast is not.
    Fit {
        least: i64,
        most: i64,
        is_cast: bool,
    },
}

impl Operator {
    /// The result for known operands, if it has one.
    pub fn apply(self, operands: &[i64]) -> Option<i64> {
        match (self, operands) {
            (Self::Add, &[a, b]) => a.checked_add(b),
            (Self::Sub, &[a, b]) => a.checked_sub(b),
            (Self::Mul, &[a, b]) => a.checked_mul(b),
            (Self::Max, &[a, b]) => Some(a.max(b)),
            (Self::Min, &[a, b]) => Some(a.min(b)),
            (Self::Div, &[a, b]) => a.checked_div(b),
            (Self::Rem, &[a, b]) => a.checked_rem(b),
            (Self::And, &[a, b]) => Some(a & b),
            (Self::Or, &[a, b]) => Some(a | b),
            (Self::Xor, &[a, b]) => Some(a ^ b),
            (Self::Fit { least, most, .. }, &[number]) => (least..=most).contains(&number).then_some(number),
            _ => None,
        }
    }
}
