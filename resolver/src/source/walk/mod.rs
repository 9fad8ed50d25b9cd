//! A walk over syntax, in the order of the text. syn's visitors would add a second to every cold build.
//!
//! A *node* is a piece of syntax that some pass looks at. A pass calls `parts` to go on into the nearest nodes inside.

mod table;

use quote::ToTokens;
use syn::punctuated::Punctuated;

macro_rules! nodes {
    ($($variant:ident($ty:ty))*) => {
        #[derive(Clone, Copy)]
        pub enum Node<'a> {
            $($variant(&'a $ty),)*
            Attributes(&'a [syn::Attribute]),
            /// Syntax that syn leaves as tokens, or that is newer than this walk.
            Unknown(&'a dyn ToTokens),
        }

        pub enum NodeMut<'a> {
            $($variant(&'a mut $ty),)*
            Attributes(&'a mut Vec<syn::Attribute>),
        }

        impl<'a> Node<'a> {
            pub fn parts(self, visit: Visit<'_, 'a>) {
                match self {
                    $(Self::$variant(node) => node.parts(visit),)*
                    Self::Attributes(_) | Self::Unknown(_) => {}
                }
            }
        }

        impl NodeMut<'_> {
            pub fn parts(self, visit: VisitMut) {
                match self {
                    $(Self::$variant(node) => node.parts_mut(visit),)*
                    Self::Attributes(_) => {}
                }
            }
        }

        $(impl Walk for $ty {
            fn walk<'a>(&'a self, visit: Visit<'_, 'a>) {
                visit(Node::$variant(self));
            }
            fn walk_mut(&mut self, visit: VisitMut) {
                visit(NodeMut::$variant(self));
            }
        })*
    };
}

nodes! {
    Item(syn::Item) Member(syn::ImplItem) Declaration(syn::TraitItem) Parameter(syn::FnArg) Block(syn::Block)
    Expr(syn::Expr) Pat(syn::Pat) Type(syn::Type) Value(syn::ExprPath) Path(syn::Path) Macro(syn::Macro)
}

type Visit<'v, 'a> = &'v mut dyn FnMut(Node<'a>);
type VisitMut<'v> = &'v mut dyn FnMut(NodeMut);

/// Visits this syntax if it is a node, and otherwise the nearest nodes inside it.
trait Walk {
    fn walk<'a>(&'a self, visit: Visit<'_, 'a>);
    fn walk_mut(&mut self, visit: VisitMut);
}

trait Parts {
    fn parts<'a>(&'a self, visit: Visit<'_, 'a>);
    fn parts_mut(&mut self, visit: VisitMut);
}

impl Walk for Vec<syn::Attribute> {
    fn walk<'a>(&'a self, visit: Visit<'_, 'a>) {
        if !self.is_empty() {
            visit(Node::Attributes(self));
        }
    }
    fn walk_mut(&mut self, visit: VisitMut) {
        if !self.is_empty() {
            visit(NodeMut::Attributes(self));
        }
    }
}

/// By index, since syn boxes each iterator over a `Punctuated`.
macro_rules! lists {
    ($(<$($parameter:ident),*> $list:ty;)*) => {
        $(impl<$($parameter),*> Walk for $list where T: Walk {
            fn walk<'a>(&'a self, visit: Visit<'_, 'a>) {
                for at in 0..self.len() {
                    self[at].walk(visit);
                }
            }
            fn walk_mut(&mut self, visit: VisitMut) {
                for at in 0..self.len() {
                    self[at].walk_mut(visit);
                }
            }
        })*
    };
}

lists! { <T> Vec<T>; <T, P> Punctuated<T, P>; }

impl<T: Walk> Walk for Option<T> {
    fn walk<'a>(&'a self, visit: Visit<'_, 'a>) {
        if let Some(inner) = self {
            inner.walk(visit);
        }
    }
    fn walk_mut(&mut self, visit: VisitMut) {
        if let Some(inner) = self {
            inner.walk_mut(visit);
        }
    }
}

impl<T: Walk> Walk for Box<T> {
    fn walk<'a>(&'a self, visit: Visit<'_, 'a>) {
        T::walk(self, visit);
    }
    fn walk_mut(&mut self, visit: VisitMut) {
        T::walk_mut(self, visit);
    }
}

/// syn pairs optional syntax with the token in front of it. An impl's trait has a token on each side.
macro_rules! between_tokens {
    ($(<$($parameter:ident),*> $tuple:ty;)*) => {
        $(impl<$($parameter),*> Walk for $tuple where T: Walk {
            fn walk<'a>(&'a self, visit: Visit<'_, 'a>) {
                self.1.walk(visit);
            }
            fn walk_mut(&mut self, visit: VisitMut) {
                self.1.walk_mut(visit);
            }
        })*
    };
}

between_tokens! { <A, T> (A, T); <A, T, B> (A, T, B); }
