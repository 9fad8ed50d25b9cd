//! Rust values as the core language sees them: so many trees and keys.

use amortised::Tree::{self, Leaf};
use amortised_analysis::language::interpret::Value;
use std::cmp::Ordering;
use std::rc::Rc;
use std::sync::Arc;

pub type Model = Tree<i64>;

/// Few enough that equal keys are common.
const KEYS: i64 = 8;

/// Draws the arguments of one call, and keeps them for the interpreter.
pub struct Arguments {
    random: fastrand::Rng,
    pub trees: Vec<Model>,
    pub keys: Vec<Value>,
}

impl Arguments {
    pub fn new(seed: u64) -> Self {
        Self { random: fastrand::Rng::with_seed(seed), trees: Vec::new(), keys: Vec::new() }
    }

    /// A tree of at least so many nodes. Each node of a `list` has only a left child.
    pub fn tree(&mut self, least: usize, list: bool) -> &Model {
        let most = [1, 3, 7, 20][self.random.usize(..4)];
        let nodes = self.random.usize(least..=most);
        let tree = self.grow(nodes, list);
        self.trees.push(tree);
        &self.trees[self.trees.len() - 1]
    }

    fn grow(&mut self, nodes: usize, list: bool) -> Model {
        let Some(below) = nodes.checked_sub(1) else { return Leaf };
        let left = if list { below } else { self.random.usize(..=below) };
        Tree::node(self.grow(left, list), self.random.i64(0..KEYS), self.grow(below - left, list))
    }

    pub fn variant<T: Copy>(&mut self, variants: &[T]) -> T {
        let tag = self.random.usize(..variants.len());
        self.keys.push(Value::Tag(tag));
        variants[tag]
    }
}

pub trait Input {
    fn draw(arguments: &mut Arguments) -> Self;
}

pub trait Output {
    /// The trees in a value. An absent variant has leaves in their place.
    fn trees(value: Option<&Self>) -> Vec<Model>;
}

/// The only tree in a value.
pub fn model<T: Output>(value: &T) -> Model {
    T::trees(Some(value)).remove(0)
}

/// Rebuilds a tree from the bottom up.
pub fn fold<T>(tree: &Model, leaf: fn() -> T, node: fn(T, i64, T) -> T) -> T {
    match tree {
        Leaf => leaf(),
        Tree::Node(left, key, right) => node(fold(left, leaf, node), *key, fold(right, leaf, node)),
    }
}

impl Input for i64 {
    fn draw(arguments: &mut Arguments) -> Self {
        let key = arguments.random.i64(0..KEYS);
        arguments.keys.push(Value::Number(key));
        key
    }
}

impl Input for bool {
    fn draw(arguments: &mut Arguments) -> Self {
        arguments.variant(&[false, true])
    }
}

impl Input for Option<i64> {
    fn draw(arguments: &mut Arguments) -> Self {
        bool::draw(arguments).then_some(i64::draw(arguments))
    }
}

impl Input for Model {
    fn draw(arguments: &mut Arguments) -> Self {
        arguments.tree(0, false).clone()
    }
}

impl Output for Model {
    fn trees(value: Option<&Self>) -> Vec<Model> {
        vec![value.cloned().unwrap_or_default()]
    }
}

impl<T: Output> Output for Option<T> {
    fn trees(value: Option<&Self>) -> Vec<Model> {
        T::trees(value.and_then(Option::as_ref))
    }
}

impl<T: Output, E: Output> Output for Result<T, E> {
    fn trees(value: Option<&Self>) -> Vec<Model> {
        [T::trees(value.and_then(|it| it.as_ref().ok())), E::trees(value.and_then(|it| it.as_ref().err()))].concat()
    }
}

impl<A: Output, B: Output> Output for (A, B) {
    fn trees(value: Option<&Self>) -> Vec<Model> {
        [A::trees(value.map(|pair| &pair.0)), B::trees(value.map(|pair| &pair.1))].concat()
    }
}

macro_rules! keys {
    ($($key:ty),*) => {$(
        impl Output for $key {
            fn trees(_: Option<&Self>) -> Vec<Model> {
                Vec::new()
            }
        }
    )*};
}
keys!((), bool, i64, usize, String, Ordering);

macro_rules! pointers {
    ($($owner:ident),*; $($reference:ty),*) => {
        $(impl<T: Input> Input for $owner<T> {
            fn draw(arguments: &mut Arguments) -> Self {
                Self::new(T::draw(arguments))
            }
        })*
        pointers!($($owner<T>,)* $($reference),*);
    };
    ($($pointer:ty),*) => {$(
        impl<T: Output> Output for $pointer {
            fn trees(value: Option<&Self>) -> Vec<Model> {
                T::trees(value.map(|pointer| &**pointer))
            }
        }
    )*};
}
pointers!(Box, Rc, Arc; &T, &mut T);

/// Makes a type that may be empty an input and an output, given how to wrap a child, a leaf, and how to make and
/// match a node. A list names no right child.
macro_rules! tree_type {
    ($type:ty, $into:expr, $leaf:expr, |$left:ident, $key:ident $(, $right:ident)?| $node:expr, $pattern:pat) => {
        impl $crate::values::Input for $type {
            fn draw(arguments: &mut $crate::values::Arguments) -> Self {
                let list = stringify!($($right)?).is_empty();
                $crate::values::fold(arguments.tree(0, list), || $leaf, |left, $key, _right| {
                    let $left = $into(left);
                    $(let $right = $into(_right);)?
                    $node
                })
            }
        }

        impl $crate::values::Output for $type {
            fn trees(value: Option<&Self>) -> Vec<$crate::values::Model> {
                use $crate::values::model;
                let Some($pattern) = value else { return vec![amortised::Tree::Leaf] };
                let right = [$(model($right),)? amortised::Tree::Leaf].into_iter().next().unwrap();
                vec![amortised::Tree::node(model($left), *$key, right)]
            }
        }
    };
}

/// Makes a struct an input and an output, and also the `Option` of a pointer to it that its children are.
macro_rules! node_type {
    ($pointer:ident<$type:ty>, |$left:ident, $key:ident, $right:ident| $node:expr) => {
        node_type!($pointer<$type>, |$left, $key, $right| $node, |it| [&it.$left, &it.$right]);
    };
    ($pointer:ident<$type:ty>, |$left:ident, $key:ident, $right:ident| $node:expr, |$it:ident| $children:expr) => {
        const _: () = {
            use $crate::values::{Arguments, Input, Model, Output, fold, model};

            fn link(tree: &Model) -> Option<$pointer<$type>> {
                fold(tree, || None, |$left, $key, $right| Some($pointer::new($node)))
            }

            impl Input for Option<$pointer<$type>> {
                fn draw(arguments: &mut Arguments) -> Self {
                    link(arguments.tree(0, false))
                }
            }

            impl Input for $type {
                fn draw(arguments: &mut Arguments) -> Self {
                    let Model::Node(left, key, right) = arguments.tree(1, false) else { unreachable!() };
                    let ($left, $key, $right) = (link(left), *key, link(right));
                    $node
                }
            }

            impl Output for $type {
                fn trees(value: Option<&Self>) -> Vec<Model> {
                    vec![value.map_or(Model::Leaf, |$it| {
                        let [left, right] = $children.map(model);
                        Model::node(left, $it.$key, right)
                    })]
                }
            }
        };
    };
}
