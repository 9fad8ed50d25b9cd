//! Work on keys: any code that neither gets nor gives a tree. It is free, and little is known of its results.

use super::value::{State, Value};
use super::{At, Lowerer, Outs, Step};
use crate::language::{self, EQUAL, FALSE, GREATER, Key, LESS, TRUE, Tags, UNORDERED};
use crate::source::survey::may_assign;
use crate::source::types::{BOOL, Kind, OWN, TREE};

use syn::{BinOp, Expr, UnOp};

const ANSWERS: Tags = LESS | EQUAL | GREATER | UNORDERED;

/// The `bool` that says whether the key's tag is among `yes`.
pub fn is<'a>(key: Key, yes: Tags, all: Tags) -> Value<'a> {
    Value::Key(Key::Is(Box::new(key), yes, all & !yes), Kind::Enum(BOOL))
}

fn is_compound_assignment(op: &BinOp) -> bool {
    use BinOp::*;
    matches!(
        op,
        AddAssign(_)
            | SubAssign(_)
            | MulAssign(_)
            | DivAssign(_)
            | RemAssign(_)
            | BitXorAssign(_)
            | BitAndAssign(_)
            | BitOrAssign(_)
            | ShlAssign(_)
            | ShrAssign(_)
    )
}

impl<'a> Lowerer<'a> {
    /// Hands a value to code that is not analysed. It must hold no tree, and what it can change is forgotten.
    pub(super) fn escape(&mut self, state: &mut State<'a>, value: &Value<'a>, at: At<'a>) -> Step<()> {
        self.key_of(state, value, at).map(drop)
    }

    /// A value without trees, as one key.
    pub(super) fn key_of(&mut self, state: &mut State<'a>, value: &Value<'a>, at: At<'a>) -> Step<Key> {
        match value {
            Value::Key(key, _) => return Ok(key.clone()),
            Value::Shared(inner) => {
                let behind = self.referent(state, inner, at)?;
                return self.key_of(state, &behind, at);
            }
            Value::Sealed(_) | Value::Lent(_) | Value::Moved => return self.unusable(value, at),
            _ if self.holds_trees(state, value) => {
                if let sealed @ Value::Sealed(_) = self.referent(state, value, at)? {
                    return self.unusable(&sealed, at);
                }
                return self.refuse(at, "a tree given to code that is not analysed, such as a `Vec`, an operator, a format string or a closure; give it keys only");
            }
            Value::Data(def, variant, fields) if fields.is_empty() && self.types.defs[*def].is_enum => {
                return Ok(Key::Tag(*variant));
            }
            Value::Data(_, variant, fields) => {
                let fields = fields.iter().map(|field| self.key_of(state, field, at));
                return Ok(Key::Record([Ok(Key::Tag(*variant))].into_iter().chain(fields).collect::<Step<_>>()?));
            }
            Value::Choice(_, tag, variants) => {
                let fields = variants.iter().flatten().flatten().map(|field| self.key_of(state, field, at));
                return Ok(Key::Record([Ok(tag.clone())].into_iter().chain(fields).collect::<Step<_>>()?));
            }
            Value::Mut(place) => self.nested(|this| this.havoc(state, place, at))?,
            Value::Closure(..) | Value::Name(..) => self.release(state, value)?,
            Value::Default | Value::Tree(..) => {}
        }
        Ok(Key::Var(self.var()))
    }

    /// Runs unknown code on these values.
    pub(super) fn opaque<'v>(
        &mut self,
        state: &mut State<'a>,
        values: impl IntoIterator<Item = &'v Value<'a>>,
        at: At<'a>,
    ) -> Step<Value<'a>>
    where
        'a: 'v,
    {
        values.into_iter().try_for_each(|value| self.escape(state, value, at))?;
        self.emit(state, language::Step::Forget, at);
        Ok(self.unknown(Kind::Plain))
    }

    /// The expressions that can only be work on keys, and those that are refused.
    pub(super) fn on_keys(&mut self, state: State<'a>, expr: &'a Expr) -> Step<Outs<'a>> {
        let operands: Vec<&Expr> = match expr {
            Expr::Cast(cast) if !matches!(*cast.ty, syn::Type::Ptr(_)) => vec![&cast.expr],
            Expr::Array(array) => array.elems.iter().collect(),
            Expr::Repeat(repeat) => vec![&repeat.expr],
            Expr::Range(range) => range.start.iter().chain(&range.end).map(|end| &**end).collect(),
            Expr::Const(_) => Vec::new(),
            Expr::Cast(_) | Expr::RawAddr(_) => return self.refuse(expr, "a raw pointer; use a reference"),
            Expr::Unsafe(block) => {
                return self.refuse(&block.unsafe_token, "`unsafe` code; the proof relies on safe Rust's ownership");
            }
            Expr::Async(_) | Expr::Await(_) => {
                return self.refuse(expr, "`async` code; move it out of the annotated function");
            }
            _ => return self.refuse(expr, "this kind of expression; move it to a function on keys"),
        };
        let kind = match (expr, self.context().routine) {
            (Expr::Cast(cast), Some(routine))
                if self.written_type(routine, &cast.ty) == crate::source::types::Ty::Key(Kind::Integer) =>
            {
                Kind::Integer
            }
            _ => Kind::Plain,
        };
        let outs = self.eval_all(state, operands)?;
        self.map(outs, |this, state, values| {
            values.iter().try_for_each(|value| this.escape(state, value, expr))?;
            Ok(this.unknown(kind))
        })
    }

    pub(super) fn unary(&mut self, state: State<'a>, unary: &'a syn::ExprUnary) -> Step<Outs<'a>> {
        let outs = self.eval(state, &unary.expr)?;
        self.each(outs, |this, mut state, value| {
            let result = match (&unary.op, this.referent(&mut state, &value, unary)?) {
                (UnOp::Not(_), Value::Data(BOOL, truth, _)) => Value::boolean(truth == 0),
                (UnOp::Not(_), Value::Key(Key::Is(key, yes, no), Kind::Enum(BOOL))) => is(*key, no, yes | no),
                (UnOp::Not(_), Value::Key(key, Kind::Enum(BOOL))) => is(key, FALSE, FALSE | TRUE),
                (_, Value::Key(_, Kind::Integer)) => this.unknown(Kind::Integer),
                (op, operand) => match this.methods(&operand, "not")[..] {
                    [not] if matches!(op, UnOp::Not(_)) && !this.source.has_trees(not) => {
                        return this.key_helper(state, not, vec![value], unary);
                    }
                    _ => this.opaque(&mut state, [&value], unary)?,
                },
            };
            Ok(vec![(state, result)])
        })
    }

    pub(super) fn binary(&mut self, state: State<'a>, expr: &'a Expr, binary: &'a syn::ExprBinary) -> Step<Outs<'a>> {
        let answers = match binary.op {
            BinOp::And(_) | BinOp::Or(_) => return self.condition_value(state, expr),
            BinOp::Lt(_) => LESS,
            BinOp::Le(_) => LESS | EQUAL,
            BinOp::Gt(_) => GREATER,
            BinOp::Ge(_) => GREATER | EQUAL,
            BinOp::Eq(_) => EQUAL,
            BinOp::Ne(_) => ANSWERS & !EQUAL,
            _ => return self.arithmetic(state, binary),
        };
        let outs = self.borrow_all(state, [&*binary.left, &binary.right])?;
        self.each(outs, |this, state, operands| this.relation(state, &operands[0], &operands[1], answers, expr))
    }

    /// Evaluates operands that are taken by `&`.
    pub(super) fn borrow_all(
        &mut self,
        state: State<'a>,
        exprs: impl IntoIterator<Item = &'a Expr>,
    ) -> Step<Outs<'a, Vec<Value<'a>>>> {
        exprs.into_iter().try_fold(vec![(state, Vec::new())], |outs, expr| {
            self.each(outs, |this, state, earlier: Vec<Value<'a>>| {
                let places = this.place(state, expr)?;
                this.map(places, |this, state, place| {
                    Ok(earlier.iter().cloned().chain([this.borrow(state, &place, false, expr)?]).collect())
                })
            })
        })
    }

    fn arithmetic(&mut self, state: State<'a>, binary: &'a syn::ExprBinary) -> Step<Outs<'a>> {
        if is_compound_assignment(&binary.op) {
            if may_assign(&binary.left) {
                return self.refuse(&binary.left, "a change within the place of a compound assignment, whose order depends on types; bind that part with `let` first");
            }
            let values = self.eval(state, &binary.right)?;
            return self.each(values, |this, state, value| {
                let places = this.place(state, &binary.left)?;
                this.map(places, |this, state, place| {
                    this.escape(state, &value, binary)?;
                    this.havoc(state, &place, binary).map(|()| Value::UNIT)
                })
            });
        }
        let outs = self.eval_all(state, [&*binary.left, &binary.right])?;
        self.map(outs, |this, state, operands| match operands[..] {
            [Value::Key(_, Kind::Integer), Value::Key(_, Kind::Integer)] => Ok(this.unknown(Kind::Integer)),
            _ => this.opaque(state, &operands, binary),
        })
    }

    /// Whether comparing two values gives one of these answers.
    pub(super) fn relation(
        &mut self,
        mut state: State<'a>,
        left: &Value<'a>,
        right: &Value<'a>,
        answers: Tags,
        at: At<'a>,
    ) -> Step<Outs<'a>> {
        let (left, right) = (self.referent(&mut state, left, at)?, self.referent(&mut state, right, at)?);
        let equal = answers == EQUAL;
        // `==` with a variant that has no fields only looks at the tag.
        for (constant, other) in [(&right, &left), (&left, &right)] {
            let &Value::Data(def, variant, ref fields) = constant else { continue };
            if !(equal || answers == ANSWERS & !EQUAL) || !fields.is_empty() || other.def() != Some(def) {
                continue;
            }
            if def == TREE {
                self.claim(super::Claim::OwnTree(at, "eq"));
            } else if def >= OWN && !self.types.derives(def, "PartialEq") {
                continue;
            }
            if let Value::Key(key, _) = other {
                let all = u64::MAX >> (64 - self.types.defs[def].variants.len());
                return Ok(vec![(
                    state,
                    is(key.clone(), if equal { 1 << variant } else { all & !(1 << variant) }, all),
                )]);
            }
            let sides = self.test_variant(state, other, def, variant, at)?.into_iter().zip([equal, !equal]);
            return Ok(sides.filter_map(|(state, truth)| Some((state?, Value::boolean(truth)))).collect());
        }
        if let (&Value::Key(_, Kind::Enum(def)), Value::Key(_, Kind::Enum(_))) = (&left, &right)
            && (equal || answers == ANSWERS & !EQUAL)
            && right.def() == Some(def)
            && self.types.derives(def, "PartialEq")
            && self.types.defs[def].variants.len() <= 4
        {
            let (mut outs, mut rest) = (Vec::new(), Some(state));
            for variant in 0..self.types.defs[def].variants.len() {
                let Some(state) = rest.take() else { break };
                let [is, is_not] = self.test_variant(state, &left, def, variant, at)?;
                outs.extend(
                    is.map(|state| self.relation(state, &Value::Data(def, variant, Vec::new()), &right, answers, at))
                        .transpose()?,
                );
                rest = is_not;
            }
            rest.iter().for_each(|state| self.finish(state, language::Expr::Absurd));
            return Ok(outs.into_iter().flatten().collect());
        }
        if self.holds_trees(&state, &left) || self.holds_trees(&state, &right) {
            return self.refuse(
                at,
                "a comparison of whole trees, which walks them; compare keys, or write a recursive function",
            );
        }
        let answer = self.compare(&mut state, None, &left, &right, false, at)?;
        Ok(vec![(state, is(answer, answers, ANSWERS))])
    }

    /// The answer of a comparison. Unless its order is `total`, it may be "unordered".
    pub(super) fn compare(
        &mut self,
        state: &mut State<'a>,
        by: Option<Key>,
        left: &Value<'a>,
        right: &Value<'a>,
        total: bool,
        at: At<'a>,
    ) -> Step<Key> {
        let (left, right) = (self.referent(state, left, at)?, self.referent(state, right, at)?);
        let ordered = |value: &Value| matches!(value, Value::Key(key, Kind::Ordered | Kind::Integer) if !matches!(key, Key::Number(_)));
        let total = total || ordered(&left) || ordered(&right);
        let (left, right, to) = (self.key_of(state, &left, at)?, self.key_of(state, &right, at)?, self.var());
        self.emit(state, language::Step::Compare { to, by, left, right, total }, at);
        Ok(Key::Var(to))
    }
}
