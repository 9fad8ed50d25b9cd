//! Between the user's types and the core's trees: unfolding a tree into Rust data, and building one from it.

use super::value::{Parts, State, Value};
use super::{At, Interruption, Lowerer, Step};
use crate::language::{self, Expr, Key, Var};
use crate::source::types::{DefId, Kind, OPTION, OWN, TREE, TUPLE, Ty};

impl<'a> Lowerer<'a> {
    /// The tree in `var`, as a value of a type that is one tree.
    pub(super) fn tree_value(var: Var, ty: &Ty) -> Value<'a> {
        match ty {
            Ty::Shared(inner) => Self::tree_value(var, inner).shared(),
            _ => Value::Tree(var, ty.clone()),
        }
    }

    /// The states in which the tree is a leaf, and a node.
    fn match_tree(&mut self, mut state: State<'a>, tree: Var, at: At<'a>) -> [Option<State<'a>>; 2] {
        match state.shape(tree) {
            Some(None) => return [Some(state), None],
            Some(Some(_)) => return [None, Some(state)],
            None => {}
        }
        let (left, key, right, site) = (self.var(), self.var(), self.var(), self.site(at));
        let mut full = self.fork(&mut state, |leaf, node| Expr::Match { tree, leaf, left, key, right, node, site });
        state.shapes.push((tree, None));
        full.shapes.push((tree, Some((left, key, right))));
        [Some(state), Some(full)]
    }

    /// The parts of a tree that Rust's types make a node, or none of one that they make a leaf.
    fn assume_shape(&mut self, state: &mut State<'a>, tree: Var, node: bool, at: At<'a>) -> Option<Parts> {
        if let Some(known) = state.shape(tree) {
            return known;
        }
        for side in self.match_tree(state.clone(), tree, at).into_iter().flatten() {
            if side.shape(tree).flatten().is_some() == node { *state = side } else { self.finish(&side, Expr::Absurd) }
        }
        state.shape(tree).flatten()
    }

    /// A tree or a choice as the variant that it is known to be.
    pub(super) fn unfold(
        &mut self,
        state: &mut State<'a>,
        value: &Value<'a>,
        variant: usize,
        at: At<'a>,
    ) -> Step<Value<'a>> {
        let (tree, def, arguments) = match value {
            Value::Tree(tree, Ty::Named(def, arguments)) if variant < self.types.defs[*def].variants.len() => {
                (*tree, *def, arguments)
            }
            Value::Choice(def, _, variants) if variants.get(variant).is_some_and(Option::is_some) => {
                return Ok(Value::Data(*def, variant, variants[variant].clone().unwrap_or_default()));
            }
            _ => return self.unusable(value, at),
        };
        let role = self.types.defs[def].role.as_ref();
        let fields = self.types.fields(def, arguments, variant);
        let (mut children, mut payload) = (Vec::new(), None);
        match role {
            _ if variant != self.types.empty_and_full(def).1 => {}
            Some(role) if role.family == def => {
                let Some((left, key, right)) = self.assume_shape(state, tree, true, at) else {
                    return self.unusable(value, at);
                };
                if role.children.len() == 1 {
                    self.assume_shape(state, right, false, at);
                }
                (children, payload) = (role.children.iter().copied().zip([left, right]).collect(), Some(Key::Var(key)));
            }
            _ => children.push((role.map_or(0, |role| role.children[0]), tree)),
        }
        let mut values = Vec::new();
        for (field, ty) in fields.iter().enumerate() {
            values.push(match (children.iter().position(|child| child.0 == field), ty, &payload) {
                (Some(side), ..) => {
                    let child = children[side].1;
                    if self.work.names[child].is_empty() && child != tree {
                        let named = Some(self.types.field_name(def, variant, field))
                            .filter(|name| name.parse::<usize>().is_err());
                        self.work.names[child] = format!(
                            "{}.{}",
                            self.work.names[tree],
                            named.as_deref().unwrap_or(["left", "right"][side])
                        );
                    }
                    Self::tree_value(child, ty)
                }
                (None, Ty::Sealed(reason), _) => Value::Sealed(reason.clone()),
                (None, &Ty::Key(kind), Some(payload)) => Value::Key(payload.field(field), kind),
                (None, &Ty::Key(kind), None) => self.unknown(kind),
                (None, ..) => self.unknown(Kind::Plain),
            });
        }
        Ok(Value::Data(def, variant, values))
    }

    /// The states in which a value of the enum or struct `def` is this variant, and is not.
    pub(super) fn test_variant(
        &mut self,
        mut state: State<'a>,
        value: &Value<'a>,
        def: DefId,
        variant: usize,
        at: At<'a>,
    ) -> Step<[Option<State<'a>>; 2]> {
        let decided = |state, is| if is { [Some(state), None] } else { [None, Some(state)] };
        let count = self.types.defs[def].variants.len();
        if self.types.defs[def].is_enum && self.holds_trees(&state, value) {
            self.work.touches += 1;
        }
        Ok(match value {
            Value::Key(key, _) if self.types.defs[def].holds_trees => return self.not_a_tree(key, at),
            Value::Key(..) | Value::Default if count == 1 => decided(state, true),
            Value::Key(key, kind) if *kind == Kind::Enum(def) => {
                self.test_tag(state, key, 1 << variant, u64::MAX >> (64 - count) & !(1 << variant), at)
            }
            Value::Key(..) | Value::Default => {
                let other = self.either_way(&mut state, at);
                [Some(state), Some(other)]
            }
            _ if value.def() != Some(def) => return self.unusable(value, at),
            Value::Data(_, found, _) => decided(state, *found == variant),
            Value::Choice(_, tag, variants) => {
                let possible =
                    (0..count).filter(|&other| variants[other].is_some()).fold(0, |tags, other| tags | 1 << other);
                self.test_tag(state, tag, possible & 1 << variant, possible & !(1 << variant), at)
            }
            Value::Tree(tree, _) => match self.types.empty_and_full(def) {
                (None, _) => decided(state, true),
                (_, full) => {
                    let [leaf, node] = self.match_tree(state, *tree, at);
                    if variant == full { [node, leaf] } else { [leaf, node] }
                }
            },
            _ => return self.unusable(value, at),
        })
    }

    /// A key is used as a tree. If a call gave it, that call must have been to an annotated function.
    pub(super) fn not_a_tree<T>(&mut self, mut key: &Key, at: At) -> Step<T> {
        while let Key::Field(whole, _) = key {
            key = whole;
        }
        if let Key::Var(var) = key
            && let Some(&call) = self.work.doubtful.get(var)
            && self.learned.tree_makers.insert(call)
        {
            return Err(Interruption::Restart);
        }
        self.refuse(at, "a tree from code or a type that is not analysed; pass it as a parameter whose type is `Tree` or is defined in the annotated module")
    }

    /// The core tree for a value whose type is one tree.
    pub(super) fn build(&mut self, state: &mut State<'a>, value: &Value<'a>, at: At<'a>) -> Step<Var> {
        self.nested(|this| this.build_top(state, value, at))
    }

    fn build_top(&mut self, state: &mut State<'a>, value: &Value<'a>, at: At<'a>) -> Step<Var> {
        let (def, variant, fields) = match self.referent(state, value, at)? {
            Value::Tree(tree, _) => return Ok(tree),
            Value::Key(key, _) => return self.not_a_tree(&key, at),
            Value::Data(def, variant, fields) if def == OPTION || self.types.defs[def].role.is_some() => {
                (def, variant, fields)
            }
            other => return self.unusable(&other, at),
        };
        if variant != self.types.empty_and_full(def).1 {
            return Ok(self.leaf(state, at));
        }
        let role = self.types.defs[def].role.as_ref();
        let children = role.map_or(&[0][..], |role| &role.children);
        let mut payload = Vec::new();
        for (index, field) in fields.iter().enumerate() {
            let is_key = !children.contains(&index) && !matches!(field, Value::Sealed(_));
            payload.push(if is_key { self.key_of(state, field, at)? } else { Key::Tag(0) });
        }
        let left = self.build(state, &fields[children[0]], at)?;
        if role.is_none_or(|role| role.family != def) {
            return Ok(left);
        }
        let right = match children.get(1) {
            Some(&right) => self.build(state, &fields[right], at)?,
            None => self.leaf(state, at),
        };
        let to = self.var();
        self.emit(state, language::Step::Node { to, left, key: Key::Record(payload), right }, at);
        Ok(to)
    }

    pub(super) fn leaf(&mut self, state: &mut State<'a>, at: At<'a>) -> Var {
        let to = self.var();
        self.emit(state, language::Step::Leaf { to }, at);
        to
    }

    /// The value of a derived or standard `Default`.
    pub(super) fn default_of(&mut self, ty: &Ty, at: At<'a>) -> Step<Value<'a>> {
        let (def, arguments) = match ty {
            Ty::Named(def, arguments) => (*def, arguments),
            Ty::Key(kind) => return Ok(self.unknown(*kind)),
            Ty::Sealed(reason) => return Ok(Value::Sealed(reason.clone())),
            Ty::Shared(_) | Ty::Mut(_) => return Ok(self.unknown(Kind::Plain)),
        };
        if def == TREE {
            self.claim(super::Claim::OwnTree(at, "default"));
        }
        let own = &self.types.defs[def];
        if def >= OWN && !self.types.derives(def, "Default") {
            return self.refuse(
                at,
                format!(
                    "the `Default` of `{}` here, which is not derived; call it by name, or write the value out",
                    own.name
                ),
            );
        }
        let variant = own.variants.iter().position(|variant| variant.is_default).unwrap_or(0);
        let fields = self.types.fields(def, arguments, variant);
        let fields = fields.iter().map(|ty| self.default_of(ty, at)).collect::<Step<_>>()?;
        Ok(if def == TUPLE || own.is_enum || own.holds_trees {
            Value::Data(def, variant, fields)
        } else {
            self.unknown(Kind::Plain)
        })
    }
}
