//! A compact text form for what one macro call tells another: numbers, each followed by a space.
//!
//! The two ends may be different versions of this crate, so a change here needs a new `FORM` in the macro's `relay`.

use super::{CostModel, Expr, Form, Function, Key, KeyParameter, Operator, Program, Role, Settled, Step};
use crate::linear::Linear;
use crate::potential::{Basis, Count, Mark, Potential, Signature};
use crate::rational::Rational;
use std::fmt::Write;

pub type Words<'a> = std::str::SplitAsciiWhitespace<'a>;

pub trait Encode: Sized {
    fn write(&self, out: &mut String);
    fn read(words: &mut Words) -> Option<Self>;
}

macro_rules! encode_numbers {
    ($($ty:ty),*) => {$(
        impl Encode for $ty {
            fn write(&self, out: &mut String) {
                let _ = write!(out, "{self} ");
            }
            fn read(words: &mut Words) -> Option<Self> {
                words.next()?.parse().ok()
            }
        }
    )*};
}

/// Encodes a struct by its fields, or an enum by a variant's name and fields.
#[macro_export]
macro_rules! encode {
    (struct $ty:ident { $($field:tt),* }) => {
        impl $crate::language::encode::Encode for $ty {
            fn write(&self, out: &mut String) {
                $($crate::language::encode::Encode::write(&self.$field, out);)*
            }
            fn read(words: &mut $crate::language::encode::Words) -> Option<Self> {
                Some(Self { $($field: $crate::language::encode::Encode::read(words)?),* })
            }
        }
    };
    (enum $ty:ident { $($variant:ident $({ $($field:ident),* })? $(($($item:ident),*))?),* $(,)? }) => {
        impl $crate::language::encode::Encode for $ty {
            fn write(&self, out: &mut String) {
                match self {$(
                    Self::$variant $({ $($field),* })? $(($($item),*))? => {
                        out.push_str(concat!(stringify!($variant), " "));
                        $($($crate::language::encode::Encode::write($field, out);)*)?
                        $($($crate::language::encode::Encode::write($item, out);)*)?
                    }
                )*}
            }
            fn read(words: &mut $crate::language::encode::Words) -> Option<Self> {
                match words.next()? {
                    $(stringify!($variant) => {
                        $($(let $field = $crate::language::encode::Encode::read(words)?;)*)?
                        $($(let $item = $crate::language::encode::Encode::read(words)?;)*)?
                        Some(Self::$variant $({ $($field),* })? $(($($item),*))?)
                    })*
                    _ => None,
                }
            }
        }
    };
}
pub use crate::encode;

encode_numbers!(u64, i64, i128, bool);

/// Most words are these, and formatting is slow when unoptimised.
impl Encode for usize {
    fn write(&self, out: &mut String) {
        fn digits(number: usize, out: &mut String) {
            if number >= 10 {
                digits(number / 10, out);
            }
            out.push((b'0' + (number % 10) as u8) as char);
        }
        digits(*self, out);
        out.push(' ');
    }
    fn read(words: &mut Words) -> Option<Self> {
        words.next()?.parse().ok()
    }
}

impl Encode for String {
    fn write(&self, out: &mut String) {
        out.push('\'');
        out.extend(self.chars().map(|c| if c.is_ascii_whitespace() { '~' } else { c }));
        out.push(' ');
    }
    fn read(words: &mut Words) -> Option<Self> {
        Some(words.next()?.strip_prefix('\'')?.replace('~', " "))
    }
}

impl<T: Encode> Encode for Vec<T> {
    fn write(&self, out: &mut String) {
        self.len().write(out);
        self.iter().for_each(|item| item.write(out));
    }
    fn read(words: &mut Words) -> Option<Self> {
        (0..usize::read(words)?).map(|_| T::read(words)).collect()
    }
}

impl<T: Encode> Encode for Option<T> {
    fn write(&self, out: &mut String) {
        usize::from(self.is_some()).write(out);
        self.iter().for_each(|item| item.write(out));
    }
    fn read(words: &mut Words) -> Option<Self> {
        if usize::read(words)? == 0 { Some(None) } else { T::read(words).map(Some) }
    }
}

impl<T: Encode> Encode for Box<T> {
    fn write(&self, out: &mut String) {
        T::write(self, out);
    }
    fn read(words: &mut Words) -> Option<Self> {
        T::read(words).map(Box::new)
    }
}

impl<T: Encode> Encode for std::rc::Rc<T> {
    fn write(&self, out: &mut String) {
        T::write(self, out);
    }
    fn read(words: &mut Words) -> Option<Self> {
        T::read(words).map(Self::new)
    }
}

impl<A: Encode, B: Encode> Encode for (A, B) {
    fn write(&self, out: &mut String) {
        self.0.write(out);
        self.1.write(out);
    }
    fn read(words: &mut Words) -> Option<Self> {
        Some((A::read(words)?, B::read(words)?))
    }
}

impl Encode for Rational {
    fn write(&self, out: &mut String) {
        (self.numerator(), self.denominator()).write(out);
    }
    fn read(words: &mut Words) -> Option<Self> {
        Some(Self::new(i128::read(words)?, i128::read(words)?))
    }
}

encode!(struct Linear { terms, constant });
encode!(
    enum Basis {
        RankLeft(a),
        RankRight(a),
        Size(a),
        Count(a),
        Log(a),
        One,
    }
);
encode!(struct Potential { 0 });
encode!(struct Mark { field, tag });
encode!(struct Count { tree, mark, is_root });
encode!(struct Signature { pot, result });
encode!(struct Program { functions });
encode!(struct Function { name, site, role, trees, keys, results, body, names, stated, marks, cost, assumed, assumes_balance, identity, settled });
encode!(struct Settled { sizes, tosses_coins, assumptions });
encode!(struct KeyParameter { var, variants });
encode!(struct Form { nonempty, list, stores, family, place });
encode!(
    enum Role {
        Function,
        Loop,
        Join,
    }
);
encode!(
    enum CostModel {
        Calls,
        Ticks,
    }
);
encode!(
    enum Key {
        Var(a),
        Number(a),
        Tag(a),
        Record(a),
        Field(a, b),
        Is(a, b, c),
    }
);
encode!(enum Expr {
    Let { step, next, site },
    Match { tree, leaf, left, key, right, node, site },
    If { key, yes, no, then, otherwise, site },
    Coin { probability, heads, tails, site },
    Block { label, is_free, trees, keys, body, next },
    Jump { label, trees, keys },
    Return { trees, keys, site },
    Abort { site },
    Absurd,
});
encode!(enum Operator { Add, Sub, Mul, Max, Min, Div, Rem, And, Or, Xor, Select, Fit { least, most, is_cast }, });
encode!(enum Step {
    Leaf { to },
    Node { to, left, key, right },
    Call { function, trees, keys, to_trees, to_keys },
    Compare { to, by, left, right, total },
    Compute { to, operator, operands },
    Copy { to, from },
    Forget,
    Rekey { to, from },
    Count,
    Tick(a),
    Walk(a),
});
